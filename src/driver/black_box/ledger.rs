//! A program as a black box: each point is asked for once, and each answer is checked for its form and kept.

use itertools::Itertools;

use super::{
    Source, news,
    protocol::{self, Reply},
    samples_file::SamplesFile,
};
use crate::{
    control::Control,
    driver::options::FitOptions,
    expr::{Error, ErrorKind, Kinematics, OrderedMap, Result, Store},
    fit::black_box::{Answer, BlackBox, News, Place},
    numeric::Prime,
};

/// The points that are asked for a second time, to tell a faulty program from a hard function.
const REPEATED: usize = 3;

/// The characters of a line that an error shows.
const SHOWN: usize = 80;

pub struct Ledger<'a> {
    source: &'a mut dyn Source,
    kinematics: &'a Kinematics,
    control: &'a Control,
    file: Option<SamplesFile>,
    /// By question.
    replies: OrderedMap<String, Reply>,
    /// The values of each answer, once one is known, and whether they come as a list.
    pub shape: Option<(usize, bool)>,
    /// The values that this run has asked for, that it may ask for, and that the file had.
    pub asked: usize,
    most: usize,
    pub stored: usize,
    /// Whether the program itself has failed, or must not be asked again.
    is_closed: bool,
}

impl<'a> Ledger<'a> {
    pub fn new(
        source: &'a mut dyn Source,
        options: &FitOptions,
        kinematics: &'a Kinematics,
        control: &'a Control,
    ) -> Result<Self> {
        let opened = options
            .samples
            .as_deref()
            .map(|path| SamplesFile::open(path, kinematics.to_string()));
        let (file, stored) = opened.transpose()?.unzip();
        let mut ledger = Ledger {
            source,
            kinematics,
            control,
            file: None,
            replies: OrderedMap::default(),
            shape: None,
            asked: 0,
            most: options.max_samples.unwrap_or(usize::MAX),
            stored: 0,
            is_closed: false,
        };
        for (question, reply) in stored.into_iter().flatten() {
            ledger.take(question, reply)?;
        }
        ledger.stored = ledger.replies.len();
        if let Some(mut file) = file {
            let name = ledger.source.name();
            if file
                .program
                .as_ref()
                .is_some_and(|program| *program != name)
            {
                let advice = format!(
                    "; {} is from another command, so name another file",
                    file.path.display()
                );
                ledger
                    .repeat(1)
                    .map_err(|error| Error::new(format!("{error}{advice}")))?;
            }
            file.name(&name)?;
            ledger.file = Some(file);
        }
        Ok(ledger)
    }

    pub fn say(&mut self, line: &str) {
        self.source.tell(line, None);
    }

    /// The fault of the program, if it no longer gives its first answers, and else the error of the fit.
    pub fn blame(&mut self, error: Error) -> Error {
        if self.is_closed || self.control.is_stopped() {
            return error;
        }
        let repeated = self.repeat(REPEATED.min(self.most - self.asked));
        repeated.err().unwrap_or(error)
    }

    fn repeat(&mut self, count: usize) -> Result<()> {
        let answered = self
            .replies
            .iter()
            .filter(|entry| entry.1.count().is_some());
        self.ask(answered.map(|entry| entry.0.clone()).take(count).collect())
    }

    fn ask(&mut self, mut questions: Vec<String>) -> Result<()> {
        let is_too_many = questions.len() > self.most - self.asked;
        questions.truncate(self.most - self.asked);
        self.is_closed = true;
        self.source.ask(&questions);
        for _ in &questions {
            let (at, line) =
                self.source
                    .answer()
                    .map_err(|reason| match self.control.is_stopped() {
                        true => {
                            Error::new("the time limit or an interrupt came before the formula")
                                .of_kind(ErrorKind::Unfinished)
                        }
                        false => Error::new(reason),
                    })?;
            let reply = serde_json::from_str(line.trim_start_matches('\u{feff}')).ok().and_then(Reply::new).ok_or_else(|| {
                Error::new(format!(
                    "the program answered `{}`, which is no integer, no JSON list of integers, and not null; \
                     anything else must go to its standard error",
                    shortened(&line)
                ))
            })?;
            self.asked += 1;
            self.take(questions[at].clone(), reply)?;
        }
        if is_too_many {
            let message = format!(
                "--max-samples allows {} values, and the fit needs more",
                self.most
            );
            return Err(Error::new(message).of_kind(ErrorKind::Unfinished));
        }
        self.is_closed = false;
        Ok(())
    }

    fn take(&mut self, question: String, reply: Reply) -> Result<()> {
        if let Some(count) = reply.count() {
            let (expected, _) = *self.shape.get_or_insert((count, reply.0.is_array()));
            if count != expected {
                return Err(Error::new(format!(
                    "the program gave {expected} values at one point, and {count} at another"
                )));
            }
        }
        let Some(earlier) = self.replies.get(&question) else {
            self.file
                .as_mut()
                .map(|file| file.keep(&question, &reply))
                .transpose()?;
            self.replies.insert(question, reply);
            return Ok(());
        };
        let point: serde_json::Value = serde_json::from_str(&question).unwrap_or_default();
        let field = point["prime"].as_u64().and_then(Prime::of_any_form);
        if field.is_some_and(|field| earlier.answer(&field) == reply.answer(&field)) {
            return Ok(());
        }
        let [earlier, later] = [earlier, &reply].map(|reply| shortened(&reply.0.to_string()));
        Err(Error::new(format!(
            "the program gave two answers for one point, {earlier} and then {later}, at {question}"
        )))
    }
}

fn shortened(line: &str) -> String {
    let visible = |mark: char| match mark.is_control() {
        true => mark.escape_debug().collect(),
        false => vec![mark],
    };
    let mut characters = line.trim().chars().flat_map(visible);
    let start: String = characters.by_ref().take(SHOWN).collect();
    start + characters.next().map_or("", |_| "…")
}

impl BlackBox for Ledger<'_> {
    fn answers(
        &mut self,
        store: &Store,
        needed: &[Place],
        likely: &mut dyn Iterator<Item = Place>,
    ) -> Result<Vec<Answer>> {
        let questions = needed
            .iter()
            .map(|point| protocol::question(store, point))
            .collect_vec();
        let is_new = |question: &String| !self.replies.contains_key(question);
        let mut new = questions
            .iter()
            .filter(|question| is_new(question))
            .unique()
            .cloned()
            .collect_vec();
        if !new.is_empty() {
            let room = (self.most - self.asked).saturating_sub(new.len());
            new.extend(
                likely
                    .map(|point| protocol::question(store, &point))
                    .filter(is_new)
                    .take(room),
            );
            self.ask(new)?;
        }
        let answer =
            |(question, point): (&String, &Place)| self.replies.get(question)?.answer(&point.field);
        Ok(questions.iter().zip(needed).map(answer).collect())
    }

    fn width(&self) -> usize {
        self.source.width().max(1)
    }

    fn tell(&mut self, store: &Store, news: News) {
        let expected = match news {
            News::Plan { values, .. } => Some(values),
            _ => None,
        };
        let is_one_of_many = self.shape.is_some_and(|shape| shape.0 > 1);
        self.source.tell(
            &news::line(store, self.kinematics, news, is_one_of_many),
            expected,
        );
    }
}
