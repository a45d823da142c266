//! `spinegg._native`: the public interface of the crate, for the package beside this file.

mod fit;
mod process;

use std::{
    ffi::OsString,
    sync::{
        Arc,
        mpsc::{self, RecvTimeoutError},
    },
    time::Duration,
};

use num_complex::Complex64;
use pyo3::{
    exceptions::{PyRuntimeError, PyValueError},
    prelude::*,
};
use spinegg::{ErrorKind, Job, Simplified};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// How soon Ctrl-C is noticed.
const PATIENCE: Duration = Duration::from_millis(50);
/// Room for the deepest input that is accepted.
const STACK: usize = 64 << 20;

/// Each momentum by its name.
type Point = Vec<(String, [f64; 4])>;

fn raised(error: spinegg::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Check | ErrorKind::Unfinished => PyRuntimeError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// Does the work of a job on another thread. Ctrl-C interrupts the job.
fn waiting<T: Send + 'static>(
    py: Python<'_>,
    job: &Arc<Job>,
    work: impl FnOnce(&Job) -> Result<T, spinegg::Error> + Send + 'static,
) -> PyResult<T> {
    let shared_job = job.clone();
    in_thread(py, move || work(&shared_job), || job.interrupt())
}

/// Does the work on another thread, and waits for it without the GIL.
fn in_thread<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, spinegg::Error> + Send + 'static,
    on_interrupt: impl Fn(),
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    std::thread::Builder::new()
        .stack_size(STACK)
        .spawn(move || sender.send(work()).is_ok())
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start a thread: {error}")))?;
    loop {
        let shared = &mut receiver;
        match py.detach(move || shared.recv_timeout(PATIENCE)) {
            Ok(result) => return result.map_err(raised),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| on_interrupt())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "spinegg failed: please report this input",
                ));
            }
        }
    }
}

fn job(options: &str) -> PyResult<Arc<Job>> {
    Job::from_json(options).map(Arc::new).map_err(raised)
}

/// Its source, and its parameters with their defaults.
type NumpyModule = (String, Vec<(String, Option<f64>)>);

#[pyclass(frozen, module = "spinegg._native")]
struct Outcome {
    job: Arc<Job>,
    result: Arc<Simplified>,
}

impl Outcome {
    fn of(
        py: Python<'_>,
        options: &str,
        work: impl FnOnce(&Job) -> Result<Simplified, spinegg::Error> + Send + 'static,
    ) -> PyResult<Outcome> {
        let job = job(options)?;
        let result = Arc::new(waiting(py, &job, work)?);
        Ok(Outcome { job, result })
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&Job, &Simplified) -> Result<T, spinegg::Error> + Send + 'static,
    ) -> PyResult<T> {
        let result = self.result.clone();
        waiting(py, &self.job, move |job| question(job, &result))
    }
}

#[pymethods]
impl Outcome {
    fn notation(&self) -> String {
        self.result.expression().notation().to_string()
    }

    fn lengths(&self) -> Option<[u64; 2]> {
        self.result.lengths()
    }

    fn order(&self) -> Option<f64> {
        self.result.order()
    }

    fn sizes(&self, py: Python<'_>) -> PyResult<[u64; 2]> {
        self.ask(py, |_, result| Ok([result.size_before(), result.size()]))
    }

    fn remarks(&self, py: Python<'_>) -> PyResult<String> {
        self.ask(py, |_, result| Ok(result.remarks()))
    }

    fn write(&self, py: Python<'_>, to: Option<String>) -> PyResult<String> {
        self.ask(py, move |job, result| job.write(result, to.as_deref()))
    }

    fn write_plainly(&self, py: Python<'_>, notation: String) -> PyResult<String> {
        self.ask(py, move |_, result| {
            result.expression().write_plainly(notation.parse()?)
        })
    }

    fn steps(&self, py: Python<'_>) -> PyResult<Vec<(String, String)>> {
        self.ask(py, |_, result| {
            Ok(result
                .steps()
                .map(|(rule, form)| (rule, form.to_string()))
                .collect())
        })
    }

    fn numpy_module(&self, py: Python<'_>) -> PyResult<NumpyModule> {
        self.ask(py, |_, result| result.numpy_module())
    }

    fn evaluate(
        &self,
        py: Python<'_>,
        points: Vec<Point>,
        symbols: Vec<(String, Complex64)>,
    ) -> PyResult<Vec<Complex64>> {
        self.ask(py, move |_, result| {
            result
                .expression()
                .evaluate(result.assumed(), &points, &symbols)
        })
    }
}

#[pyfunction]
fn simplify(py: Python<'_>, options: &str, text: String) -> PyResult<Outcome> {
    Outcome::of(py, options, move |job| job.simplify(&text))
}

#[pyfunction]
fn restore(
    py: Python<'_>,
    options: &str,
    text: String,
    result: String,
    notation: String,
) -> PyResult<Outcome> {
    Outcome::of(py, options, move |job| {
        job.restore(&text, &result, &notation)
    })
}

#[pyfunction]
fn equal(py: Python<'_>, options: &str, left: String, right: String) -> PyResult<bool> {
    waiting(py, &job(options)?, move |job| job.equal(&left, &right))
}

#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| spinegg::command_with(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Outcome, command, equal, fit::Fit, process::Process, restore, simplify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
