//! The command's main jobs on texts, for other languages.

use std::sync::atomic::Ordering;

use crate::{
    driver::{
        Driver, Expression, Options, Request, Simplified,
        black_box::{Fitted, Source},
        options::{FitOptions, Layout, Target},
        threads,
    },
    expr::{Error, Result},
    rules::Rules,
};

/// `spinegg simplify` and `spinegg equal` on texts, with their flags. It is for bindings to other languages.
///
/// ```
/// let job = spinegg::Job::from_json(r#"{"legs": 4, "to": "form"}"#)?;
/// let result = job.simplify("<12>[23] + <14>[43] + <13>")?;
/// assert_eq!(job.write(&result, None)?, "Spa2(k1,k3)");
/// assert_eq!(job.write(&result, Some("unicode"))?, "⟨13⟩");
/// assert!(job.equal("<12>[21]", "<34>[43]")?);
/// # Ok::<(), spinegg::Error>(())
/// ```
pub struct Job(Request);

pub(super) fn object(options: &str) -> Result<serde_json::Map<String, serde_json::Value>> {
    serde_json::from_str(options)
        .map_err(|error| Error::new(format!("the options are no JSON object: {error}")))
}

impl Job {
    /// Takes an object of flags by their names, as the key `spinegg` of a batch record does.
    pub fn from_json(options: &str) -> Result<Job> {
        let object = object(options)?;
        let mut options = Options::default();
        options.update(&object)?;
        Request::new(options, Rules::default(), Layout::Line).map(Job)
    }

    /// Ends the searches of this job, on any thread, with their best forms so far.
    pub fn interrupt(&self) {
        (self.0.driver.control.interrupted).store(true, Ordering::Relaxed);
    }

    /// On threads of its own, which have room for the deepest input, and of which none is left for a fork to lose.
    fn run<T: Send>(&self, work: impl FnOnce(&Request) -> Result<T> + Send) -> Result<T> {
        threads::pool(self.0.options.search.threads)?.install(|| work(&self.0))
    }

    fn read(&self, text: &str, driver: &Driver) -> Result<Expression> {
        let declared = self.0.options.kinematics.kinematics()?;
        let settled = self.0.reader.settled("input", text, &declared, driver)?;
        settled.in_limit(&self.0.options.limit)
    }

    /// The checked result for a text.
    pub fn simplify(&self, text: &str) -> Result<Simplified> {
        self.run(|request| {
            let driver = request.driver.started();
            let input = self.read(text, &driver)?;
            let result =
                (request.with_cost_for(&input, driver)).search(&input, &mut |_, _, _| {})?;
            request
                .text(&result, &request.options.write)
                .map(|_| result)
        })
    }

    /// `spinegg fit`, with the options that only it has. It gives the formulas, whether the values come as a list,
    /// and the number of points that were asked for. It is for the Python package, and no promised interface.
    #[doc(hidden)]
    pub fn fit(
        &self,
        options: &str,
        source: &mut dyn Source,
    ) -> Result<(Vec<Fitted>, bool, usize)> {
        let options = FitOptions::from_json(&object(options)?)?;
        self.run(|request| {
            let mut all =
                request.reconstruct(&options, source, &request.driver.started().control)?;
            all.failure.take().map_or(Ok(()), Err)?;
            let checked = |fitted: Result<Fitted>| {
                let fitted = fitted?;
                request
                    .text(&fitted.result, &request.options.write)
                    .map(|_| fitted)
            };
            let formulas = request.shorten(&all).map(checked).collect::<Result<_>>()?;
            Ok((formulas, all.is_list, all.asked))
        })
    }

    /// A result again, without its steps and statistics, from its input and from [`Job::write`] in `notation`. It is checked anew.
    pub fn restore(&self, text: &str, result: &str, notation: &str) -> Result<Simplified> {
        let notation = notation.parse()?;
        self.run(
            |Request {
                 driver, options, ..
             }| {
                let input = self.read(text, driver)?;
                driver.restore(&input, result, notation, options.read.sign_convention)
            },
        )
    }

    /// A result on one line, as the flag `--to` would have it, or else as the options say. The text is checked.
    pub fn write(&self, result: &Simplified, to: Option<&str>) -> Result<String> {
        let mut write = self.0.options.write.clone();
        write.to = to.map(str::parse::<Target>).transpose()?.or(write.to);
        self.run(|request| request.text(result, &write).map(|(text, _)| text))
    }

    /// Whether two texts are equal.
    pub fn equal(&self, left: &str, right: &str) -> Result<bool> {
        self.run(
            |Request {
                 driver,
                 options,
                 reader,
                 ..
             }| {
                if options.limit.soft.is_some() || !options.limit.collinear.is_empty() {
                    return Err(Error::new("a comparison takes no limit: take that first"));
                }
                let mut kinematics = options.kinematics.kinematics()?;
                let left = reader.one("the first", left, &mut kinematics, driver)?;
                let right = reader.one("the second", right, &mut kinematics, driver)?;
                driver.equal(&left, &right, &kinematics)
            },
        )
    }
}
