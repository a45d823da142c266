//! The identities and common factors on one sum and on its groups, in a fixed order.

use std::collections::VecDeque;

use egg::{Id, Language};
use itertools::Itertools;

use super::{
    close::Close,
    fit::Fit,
    task::{Allowance, Next, Outcome, Task, View},
    walk::{Guide, Plan, Walk},
};
use crate::{
    control::{Effort, Work},
    cost::{Prices, Shape},
    expr::Set,
    numeric::digest,
    rules::Builtin,
    search::{
        egraph::{Price, Read, groups},
        rewrites::{Kind, MOST_EXPANDED},
    },
};

/// The work allowed for one sum with all its groups, at the default effort.
const ALLOWANCE: Work = 30_000_000;

/// Groups nested deeper than this are left alone.
const DEEPEST: usize = 60;

/// The walk settles a group of up to this size, such as s₁₂₃, sooner than a fit does.
const SMALL_GROUP: u64 = 6;

/// A sum with closed letters and more factors than this is left to the local search, which gets
/// further in less time than a walk.
const LONG_WITH_LETTERS: usize = 600;

/// The best sums of a walk whose estimate is checked by factoring them.
const FACTORED_IN_FULL: usize = 3;

/// How many sums a walk looks at without finding a better one, at the default effort.
#[derive(Clone, Copy)]
pub struct Patience {
    of_sum: u64,
    of_group: u64,
    /// The rounds in a row without a gain that end the polish. Each breaks ties in its own way.
    chances: usize,
}

impl Patience {
    pub const THOROUGH: Patience = Patience {
        of_sum: 24,
        of_group: 3,
        chances: 1,
    };
    /// For a computed form, which is seldom far from the best.
    pub const LIGHT: Patience = Patience {
        of_sum: 4,
        of_group: 1,
        chances: 2,
    };
    /// The walk is all that a flat form gets, and its steps are quick.
    const FLAT: Patience = Patience {
        of_sum: 120,
        of_group: 8,
        chances: 1,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Which {
    /// A group below the line cannot be multiplied out, and a power should not be before it is short.
    StayingWhole,
    All,
}

/// Each acts on the current sum, and makes its result the current one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    FitGroups,
    PolishGroups(Which),
    Collect,
    /// Where there are closed letters: a rewrite that takes them apart.
    Unclose(Builtin),
    /// Closes the results of the last step, and leaves the current sum as it is.
    Close,
    Expand,
    Walk(Guide),
    /// Remember the current sum, and go back to it.
    Mark,
    Return,
    /// Factors all results since the last time, and goes on with the cheapest.
    Factor,
    /// Another round, if the last ones have gained.
    Repeat,
}

const WHOLE_GROUPS: [Step; 3] = [
    Step::FitGroups,
    Step::PolishGroups(Which::StayingWhole),
    Step::Collect,
];
const ALL_GROUPS: [Step; 2] = [Step::PolishGroups(Which::All), Step::Collect];

/// One round for a nested form. The walks start from the sum multiplied out, and as it stands.
const ROUND: [&[Step]; 7] = [
    &[Step::Mark, Step::Expand],
    &WHOLE_GROUPS,
    &[
        Step::Walk(Guide::Terms),
        Step::Walk(Guide::Factored),
        Step::Return,
    ],
    &ALL_GROUPS,
    &[Step::Walk(Guide::Terms), Step::Factor],
    &ALL_GROUPS,
    &[Step::Factor, Step::Repeat],
];

/// The same where there are closed letters, which the identities do not match. One pair of walks
/// leaves the sums of momenta in them whole, and the other opens those too.
const ROUND_WITH_LETTERS: [&[Step]; 11] = [
    &[
        Step::Unclose(Builtin::SplitChains),
        Step::Mark,
        Step::Expand,
    ],
    &WHOLE_GROUPS,
    &[
        Step::Walk(Guide::Terms),
        Step::Walk(Guide::Factored),
        Step::Return,
    ],
    &[Step::Unclose(Builtin::OpenLetters), Step::Expand],
    &WHOLE_GROUPS,
    &[
        Step::Walk(Guide::Terms),
        Step::Walk(Guide::Factored),
        Step::Return,
    ],
    &ALL_GROUPS,
    &[Step::Walk(Guide::Terms), Step::Factor, Step::Close],
    &ALL_GROUPS,
    &[Step::Factor, Step::Close],
    &[Step::Repeat],
];

/// It returns the cheapest sum that it has met.
pub struct Polish {
    patience: Patience,
    allowance: Allowance,
    depth: usize,
    steps: VecDeque<Step>,
    /// What the outcome that comes next is of. `None` before the start.
    last: Option<Step>,
    current: Id,
    marked: Id,
    unfactored: Vec<Id>,
    unclosed: Vec<Id>,
    best: Option<(Price, Id)>,
    /// The cost at the start of each round.
    rounds: Vec<f64>,
    /// Digests of the steps that were taken, each with its sum.
    taken: Set<u64>,
}

impl Polish {
    pub fn new(sum: Id, patience: Patience, effort: Effort) -> Polish {
        Polish::within(sum, patience, Allowance::new(effort.scale(ALLOWANCE)), 0)
    }

    fn within(sum: Id, patience: Patience, allowance: Allowance, depth: usize) -> Polish {
        Polish {
            patience,
            allowance,
            depth,
            steps: VecDeque::new(),
            last: None,
            current: sum,
            marked: sum,
            unfactored: Vec::new(),
            unclosed: Vec::new(),
            best: None,
            rounds: Vec::new(),
            taken: Set::default(),
        }
    }

    /// Groups are closed together with their sum.
    fn closes(&self, view: &View) -> bool {
        self.depth == 0 && view.has_letters()
    }

    fn script(&self, view: &View) -> Vec<Step> {
        let is_long = || {
            view.store()
                .expanded_length(&view.poly(self.current), &|_, _| true)
                > MOST_EXPANDED
        };
        let (walk, flat_walk) = (Step::Walk(Guide::Terms), [Step::Walk(Guide::Flat)]);
        match view.egraph.analysis.shape {
            Shape::Nested
                if self.closes(view)
                    && view.store().length(&view.poly(self.current)) > LONG_WITH_LETTERS =>
            {
                vec![
                    Step::Unclose(Builtin::SplitChains),
                    Step::Factor,
                    Step::Close,
                ]
            }
            Shape::Nested if self.closes(view) => {
                [&WHOLE_GROUPS[..], &[Step::Close, Step::Repeat]].concat()
            }
            Shape::Nested => [&WHOLE_GROUPS[..], &[Step::Repeat]].concat(),
            Shape::Flat if is_long() => [&ALL_GROUPS[..], &flat_walk].concat(),
            Shape::Flat => [&WHOLE_GROUPS[..], &flat_walk].concat(),
            Shape::Fractions => [
                &WHOLE_GROUPS[..],
                &[Step::Mark, walk, Step::Return, Step::Expand, walk],
            ]
            .concat(),
        }
    }

    /// Takes the results of the last step.
    fn receive(&mut self, view: &View, step: Step, sums: Vec<Id>) {
        if matches!(step, Step::FitGroups | Step::PolishGroups(_)) {
            return;
        }
        let priced = sums.iter().map(|&sum| (view.price(sum), sum)).collect_vec();
        self.best = self
            .best
            .into_iter()
            .chain(priced.iter().copied())
            .min_by_key(|own| own.0);
        let chosen = match step {
            Step::Factor => priced.iter().min_by_key(|own| own.0).or(self.best.as_ref()),
            Step::Close => None,
            _ => priced.first(),
        };
        self.current = chosen.map_or(self.current, |own| own.1);
        if matches!(step, Step::Expand | Step::Walk(_)) {
            self.unfactored.extend(sums);
        } else if step == Step::Factor {
            self.is_first_time(view, step, self.current);
            self.unclosed = sums;
        }
    }

    fn is_first_time(&mut self, view: &View, step: Step, sum: Id) -> bool {
        let guide = if let Step::Walk(guide) = step {
            Some((guide, self.rounds.len()))
        } else {
            None
        };
        self.taken.insert(digest(&(guide, view.poly(sum))))
    }

    /// The sums that spell the groups of the current one, if they are still to be polished.
    fn new_groups(&self, view: &View, which: Which) -> Vec<Id> {
        if self.depth == DEEPEST || view.egraph.group_classes(self.current).next().is_none() {
            return Vec::new();
        }
        let (store, index) = (view.store(), &view.egraph.analysis.index);
        let mut all = groups(store, &view.poly(self.current), |power| {
            which == Which::All || power != 1
        });
        all.retain(|&group| store.facts(group).kinematic);
        all.retain(|&group| {
            store
                .as_group(group)
                .is_some_and(|inner| !view.notes.polished.contains(&digest(inner)))
        });
        all.into_iter()
            .filter_map(|group| index.class_of(group))
            .collect()
    }

    fn take(&mut self, view: &View, step: Step) -> Next {
        match step {
            Step::FitGroups => {
                let mut all = self.new_groups(view, Which::StayingWhole);
                all.retain(|&group| {
                    view.egraph[group].data.price.size > SMALL_GROUP && !self.allowance.is_spent()
                });
                Next::run(all.into_iter().map(Fit::product))
            }
            Step::PolishGroups(which) => {
                let is_product =
                    |group: Id| view.egraph.id_to_node(view.cheapest_in_class(group)).len() < 2;
                let mut all = self.new_groups(view, which);
                all.retain(|&group| which == Which::All || !is_product(group));
                let polish = |group| {
                    Polish::within(group, self.patience, self.allowance.clone(), self.depth + 1)
                };
                Next::run(all.into_iter().map(polish))
            }
            Step::Collect => view.apply(Kind::CollectTerms, [self.current]),
            Step::Expand => view.apply(Kind::Builtin(Builtin::Expand), [self.current]),
            Step::Unclose(builtin) => view.apply(Kind::Builtin(builtin), [self.current]),
            Step::Close => {
                let mut sums = std::mem::take(&mut self.unclosed);
                sums.push(self.current);
                sums.retain(|&sum| self.taken.insert(digest(&("closed", view.poly(sum)))));
                Next::run(
                    sums.into_iter()
                        .flat_map(|sum| [Close::new(sum), Close::products(sum)]),
                )
            }
            Step::Walk(guide) => self.walk(view, guide),
            Step::Mark => {
                self.marked = self.current;
                self.unfactored.push(self.current);
                Next::SKIP
            }
            Step::Return => {
                self.current = self.marked;
                Next::SKIP
            }
            Step::Factor => {
                let mut sums = std::mem::take(&mut self.unfactored);
                sums.push(self.current);
                sums.retain(|&sum| self.is_first_time(view, step, sum));
                view.apply(Kind::Builtin(Builtin::CommonFactors), sums)
            }
            Step::Repeat => {
                self.start_round(view);
                Next::SKIP
            }
        }
    }

    fn walk(&mut self, view: &View, guide: Guide) -> Next {
        let has_factors = view.rewrites.has(Kind::Builtin(Builtin::CommonFactors))
            && view.egraph.id_to_node(self.current).len() > 1;
        if (guide == Guide::Factored && !has_factors)
            || !self.is_first_time(view, Step::Walk(guide), self.current)
        {
            return Next::SKIP;
        }
        let own = if guide == Guide::Flat {
            Patience::FLAT
        } else {
            self.patience
        };
        let patience = if self.depth == 0 {
            own.of_sum
        } else {
            own.of_group
        };
        let plan = Plan {
            guide,
            seed: view.notes.seed.wrapping_add(self.rounds.len() as u64),
            patience: view.egraph.analysis.effort.scale(patience) as usize,
            keep: if guide == Guide::Factored && self.depth == 0 {
                FACTORED_IN_FULL
            } else {
                1
            },
        };
        Next::run([Walk::new(self.current, plan, self.allowance.clone())])
    }

    fn start_round(&mut self, view: &View) {
        /// A group gets no more than this, since there are so many of them.
        const ROUNDS_OF_GROUP: usize = 2;
        let Some((price, best)) = self.best else {
            return;
        };
        let chances = if self.depth == 0 {
            self.patience.chances
        } else {
            1
        };
        if let Some(before) = self.rounds.iter().rev().take(chances).next_back() {
            let has_gained = *price.cost <= before - Prices::GAIN;
            let has_had_enough = self.depth > 0 && self.rounds.len() == ROUNDS_OF_GROUP;
            if !has_gained || has_had_enough || self.allowance.is_spent() {
                return;
            }
            self.current = best;
        }
        self.rounds.push(*price.cost);
        let round = if self.closes(view) {
            &ROUND_WITH_LETTERS[..]
        } else {
            &ROUND
        };
        self.steps.extend(round.concat());
    }
}

impl Task for Polish {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        self.allowance.spend(outcome.work);
        if let Some(step) = self.last {
            self.receive(view, step, outcome.sums);
        } else if view.notes.polished.insert(digest(&view.poly(self.current))) {
            self.best = Some((view.price(self.current), self.current));
            self.steps = self.script(view).into();
        }
        self.last = self.steps.pop_front();
        match self.last {
            Some(step) => self.take(view, step),
            None => {
                let best = self.best.map_or(self.current, |best| best.1);
                view.notes.polished.insert(digest(&view.poly(best)));
                Next::Done(vec![best])
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{guided::testing::run, testing::Bench};

    #[test]
    fn groups_are_polished_and_factors_taken_out() {
        let text = "[12][13]/(<12><34> + <14><23>) + [12][14]/(<13><24>)";
        let (found, _) = run(Bench::new(0, &[text]), |root| {
            Polish::new(root, Patience::LIGHT, Effort::DEFAULT)
        });
        assert_eq!(found, ["[12]([13] + [14])/(<13><24>)"]);
    }
}
