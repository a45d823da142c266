//! The searches that an effort makes of one input, and the choice among their answers.
//!
//! The length that one search reaches is partly luck, and larger budgets alone soon stop paying. So
//! under the costs that count marks, each effort above the default adds searches to those of the one below. It
//! then never ends longer, and has a good answer whenever it is stopped.

use super::{
    Driver, Expression, Lines, Simplified, blocks::Blocks, prepared::Observer, solving::Scope,
};
use crate::{
    control::{Control, Effort},
    expr::{Error, ErrorKind, Result},
    numeric::digest,
    search::{Statistics, Step},
};

/// An effort starts afresh once, and goes on once, for each so many times the default's work that it allows.
const WORK_FOR_EACH_RESTART: u64 = 3;

/// An answer, with what the search of the whole did.
struct Attempt {
    answer: Expression,
    steps: Vec<Step>,
    statistics: Statistics,
    dot: Option<String>,
}

impl Attempt {
    /// The input itself, which is all there is if the time is up before the search starts.
    fn of_no_search(input: &Expression) -> Attempt {
        Attempt {
            answer: input.clone(),
            steps: Vec::new(),
            statistics: Statistics::of_no_search(input.size()),
            dot: None,
        }
    }
}

/// A search after the first.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Retry {
    start: Start,
    effort: Effort,
    seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Start {
    Input,
    BestAnswer,
}

/// What one effort adds: the input with other seeds and with its own budgets, and then the best answer.
fn retries(effort: Effort, seed: u64) -> impl Iterator<Item = Retry> {
    let times = effort.scale(1);
    let with_new_seeds = move |start: Start| {
        (0..times / WORK_FOR_EACH_RESTART).map(move |count| Retry {
            start,
            effort: Effort::DEFAULT,
            seed: digest(&(seed, times, count)),
        })
    };
    let thorough = Retry {
        start: Start::Input,
        effort,
        seed,
    };
    with_new_seeds(Start::Input)
        .chain([thorough])
        .chain(with_new_seeds(Start::BestAnswer))
}

impl Driver {
    /// The cheapest form of a settled input. The caller must confirm the text that it prints with the result's check.
    pub fn search(&self, input: &Expression, observe: Observer) -> Result<Simplified> {
        let control = self.started().control;
        let (best, lengths) = if self.options.cost.counts_marks() {
            let (best, length) = self.shortest(input, &control, observe)?;
            (best, Some([self.page.length(input)?, length]))
        } else {
            (self.attempt(input, &control, observe)?, None)
        };
        Ok(Simplified {
            expression: best.answer,
            size_before: input.size(),
            lengths,
            input: input.clone(),
            check: self.check_within(input, &control)?,
            stopped: control.is_stopped(),
            statistics: best.statistics,
            steps: best.steps,
            dot: best.dot,
        })
    }

    /// One search of the whole, and then of its blocks.
    fn attempt(&self, input: &Expression, control: &Control, observe: Observer) -> Result<Attempt> {
        let mut solved = match self.solve(input, Scope::Whole, control, observe) {
            Err(error) if error.is_stop() => return Ok(Attempt::of_no_search(input)),
            solved => solved?,
        };
        let in_blocks = (self.page.has_lines(input) && !control.is_stopped())
            .then(|| Blocks::new(self, input, control).best(&mut solved))
            .filter(|best| !best.as_ref().is_err_and(Error::is_stop));
        let mut attempt = Attempt {
            answer: solved.answer,
            steps: solved.found.steps,
            statistics: solved.found.statistics,
            dot: solved.found.dot,
        };
        if let Some(in_blocks) = in_blocks.transpose()?.flatten() {
            let step = self
                .options
                .explain
                .then(|| Step::symmetries(&in_blocks.tree));
            attempt.steps.extend(step);
            attempt.answer = in_blocks;
        }
        Ok(attempt)
    }

    /// The attempt with the shortest answer, and the length of that.
    fn shortest(
        &self,
        input: &Expression,
        control: &Control,
        observe: Observer,
    ) -> Result<(Attempt, u64)> {
        let (effort, seed) = (self.options.effort, self.options.seed);
        let mut searcher = self.clone();
        // An answer may allow lines where its input does not, and the other way round.
        searcher.page.lines = match self.page.has_lines(input) {
            true => Lines::Always,
            false => Lines::Never,
        };
        searcher.options.effort = effort.min(Effort::DEFAULT);
        let mut best = searcher.attempt(input, control, observe)?;
        let mut least = self.page.length(&best.answer)?;
        let all = effort
            .above_default()
            .flat_map(|level| retries(level, seed));
        for retry in all.take_while(|_| !control.is_stopped()) {
            (searcher.options.effort, searcher.options.seed) = (retry.effort, retry.seed);
            let start = match retry.start {
                Start::Input => input,
                Start::BestAnswer => &best.answer,
            };
            let next = match searcher.attempt(start, control, &mut |_, _, _| {}) {
                // A limit that only this search has met is no reason to withhold the answer.
                Err(error) if error.kind() == ErrorKind::Input => continue,
                next => next?,
            };
            let length = self.page.length(&next.answer)?;
            if length >= least {
                continue;
            }
            least = length;
            match retry.start {
                Start::Input => best = next,
                Start::BestAnswer => {
                    best.answer = next.answer;
                    best.steps.extend(next.steps);
                }
            }
        }
        Ok((best, least))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn no_search_repeats_another() {
        let efforts = Effort::new(3).above_default();
        let all = efforts.flat_map(|effort| retries(effort, 7)).collect_vec();
        let first = Retry {
            start: Start::Input,
            effort: Effort::DEFAULT,
            seed: 7,
        };
        assert_eq!(all.len(), (2 + 1 + 2) + (12 + 1 + 12));
        assert!(
            all.iter()
                .chain([&first])
                .array_combinations()
                .all(|[a, b]| a != b)
        );
    }
}
