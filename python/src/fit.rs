//! A fit that runs on a thread of its own, while Python's thread works out the values.

use std::sync::{
    Arc, Mutex, PoisonError,
    mpsc::{self, Receiver, RecvTimeoutError, Sender},
};

use pyo3::{exceptions::PyRuntimeError, prelude::*};
use spinegg::{Error, Fitted, Job, Source};

use super::{Outcome, PATIENCE, STACK, job, raised};

enum Message {
    Points(Vec<String>),
    Line(String),
    Done(Result<(Vec<Fitted>, bool, usize), Error>),
}

/// Python's function, as the fit sees it.
struct Function {
    name: String,
    width: usize,
    messages: Sender<Message>,
    answers: Receiver<(usize, String)>,
}

impl Source for Function {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn width(&self) -> usize {
        self.width
    }

    fn ask(&mut self, points: &[String]) {
        _ = self.messages.send(Message::Points(points.to_vec()));
    }

    fn answer(&mut self) -> Result<(usize, String), String> {
        self.answers
            .recv()
            .map_err(|_| "the function has failed".into())
    }

    fn tell(&mut self, line: &str, _: Option<usize>) {
        _ = self.messages.send(Message::Line(line.into()));
    }
}

/// Each formula with its place and its text before the search; whether the values come as a list; the points asked for.
type Formulas = (Vec<(usize, String, Outcome)>, bool, usize);

#[derive(IntoPyObject)]
enum Step {
    Points(Vec<String>),
    Line(String),
    Done(Formulas),
}

#[pyclass(module = "spinegg._native")]
pub struct Fit {
    job: Arc<Job>,
    messages: Mutex<Receiver<Message>>,
    answers: Option<Sender<(usize, String)>>,
    thread: Option<std::thread::JoinHandle<()>>,
}

#[pymethods]
impl Fit {
    #[new]
    fn new(options: &str, own_options: String, name: String, width: usize) -> PyResult<Fit> {
        let (job, messages, answers) = (job(options)?, mpsc::channel(), mpsc::channel());
        let mut function = Function {
            name,
            width,
            messages: messages.0,
            answers: answers.1,
        };
        let shared_job = job.clone();
        let work = move || {
            let outcome = shared_job.fit(&own_options, &mut function);
            _ = function.messages.send(Message::Done(outcome));
        };
        let thread = (std::thread::Builder::new().stack_size(STACK).spawn(work))
            .map_err(|error| PyRuntimeError::new_err(format!("cannot start a thread: {error}")))?;
        Ok(Fit {
            job,
            messages: Mutex::new(messages.1),
            answers: Some(answers.0),
            thread: Some(thread),
        })
    }

    /// Waits for points to answer, a line for the user, or the formulas.
    fn step(&self, py: Python<'_>) -> PyResult<Step> {
        let receive = || {
            self.messages
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .recv_timeout(PATIENCE)
        };
        loop {
            match py.detach(receive) {
                Ok(Message::Points(points)) => return Ok(Step::Points(points)),
                Ok(Message::Line(line)) => return Ok(Step::Line(line)),
                Ok(Message::Done(outcome)) => {
                    let (formulas, is_list, asked) = outcome.map_err(raised)?;
                    let plain = |Fitted {
                                     index,
                                     text,
                                     result,
                                     ..
                                 }| {
                        (
                            index,
                            text,
                            Outcome {
                                job: self.job.clone(),
                                result: Arc::new(result),
                            },
                        )
                    };
                    return Ok(Step::Done((
                        formulas.into_iter().map(plain).collect(),
                        is_list,
                        asked,
                    )));
                }
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "spinegg failed: please report this input",
                    ));
                }
            }
        }
    }

    fn answer(&self, place: usize, line: String) {
        if let Some(answers) = &self.answers {
            _ = answers.send((place, line));
        }
    }

    /// Ends the fit, once all answers so far are in the file of samples.
    fn stop(&mut self, py: Python<'_>) {
        self.answers = None;
        self.job.interrupt();
        py.detach(|| self.thread.take().map(|thread| thread.join().is_ok()));
    }
}
