//! The tasks that carry out each step of a schedule.

use std::mem::take;

use egg::Id;
use itertools::Itertools;

use super::{
    budget::Budget,
    conditions::Situation,
    reduce::Reduce,
    task::{Next, Outcome, Task, View},
    walk::{Plan, Walk},
};
use crate::{
    cost::Prices,
    numeric::digest,
    rules::Builtin,
    search::{
        egraph::{Price, Read, cheapest_sum, groups},
        rewrites::Kind,
        schedule::{Guide, Pieces, Selection, Step, StepId},
    },
};

/// Groups that are nested deeper than this are left alone.
const DEEPEST: usize = 60;

type Tasks = Vec<Box<dyn Task>>;

/// Tasks that run side by side. What they return, in their order, is what the step gives.
fn start(view: &mut View, step: StepId, forms: Vec<Id>, budget: &Budget) -> Tasks {
    fn one(task: impl Task + 'static) -> Tasks {
        vec![Box::new(task)]
    }
    fn each<T: Task + 'static>(forms: Vec<Id>, task: impl Fn(Id) -> T) -> Tasks {
        forms.into_iter().flat_map(|form| one(task(form))).collect()
    }
    if forms.is_empty() {
        return Vec::new();
    }
    let (egraph, schedule) = (view.egraph, view.schedule);
    let partition = |view: &View, condition| {
        let situation = Situation {
            view,
            forms: &forms,
            budget,
        };
        situation.partition(condition)
    };
    match schedule.step(step) {
        Step::Apply(builtin) => each(forms, |form| {
            Apply::new(Kind::Builtin(*builtin), form, budget)
        }),
        Step::Collect => each(forms, |form| Apply::new(Kind::CollectTerms, form, budget)),
        Step::Everywhere(builtin) => one(Everywhere(Some(*builtin), forms)),
        Step::Reduce => each(forms, Reduce::new),
        Step::Walk(guide, rules) => forms
            .into_iter()
            .map(|form| walk(view, form, *guide, rules, budget))
            .collect(),
        Step::Extract => one(Ready(vec![cheapest_sum(egraph, forms[0]).1])),
        Step::Cheapest if forms.len() == 1 => one(Ready(forms)),
        Step::Cheapest => one(Ready(Vec::from_iter(
            view.cheapest(forms).map(|(_, form)| form),
        ))),
        Step::Prefer(condition) => match partition(view, condition) {
            (preferred, others) if preferred.is_empty() => one(Ready(others)),
            (preferred, _) => one(Ready(preferred)),
        },
        Step::Drop(condition) => one(Ready(partition(view, condition).1)),
        Step::Sequence(_) => one(Sequence::new(step, forms, budget)),
        Step::Fork(branches) => branches
            .iter()
            .flat_map(|&branch| start(view, branch, forms.clone(), budget))
            .collect(),
        Step::If(condition, then, otherwise) => {
            let (meeting, others) = partition(view, condition);
            let mut tasks = start(view, *then, meeting, budget);
            tasks.extend(start(view, *otherwise, others, budget));
            tasks
        }
        Step::With(settings, body) => forms
            .into_iter()
            .flat_map(|form| {
                let budget = budget.with(settings, egraph.analysis.effort);
                start(view, *body, vec![form], &budget)
            })
            .collect(),
        &Step::Inside(pieces, body) => each(forms, |form| Inside {
            pieces,
            body,
            form,
            budget: budget.clone(),
            phase: Phase::Split,
        }),
        &Step::Improve(body) => each(forms, |form| Improve {
            step,
            body,
            form,
            budget: Some(budget.clone()),
        }),
        &Step::Repeat(body) => one(Repeat {
            body,
            forms,
            budget: budget.clone(),
            best: None,
            costs: Vec::new(),
        }),
    }
}

/// A walk that was made before has left its sums in the e-graph, so it is not made again.
fn walk(
    view: &mut View,
    form: Id,
    guide: Guide,
    rules: &Selection,
    budget: &Budget,
) -> Box<dyn Task> {
    let identities = view.rewrites.identities();
    let plan = Plan {
        guide,
        identities: identities
            .map(|(_, identity)| rules.includes(&identity.rule))
            .collect(),
        seed: view.notes.seed.wrapping_add(budget.round as u64),
        patience: budget.patience(view.egraph.analysis.effort),
        keep: if guide == Guide::Factored {
            budget.keep
        } else {
            1
        },
    };
    let can_factor = view.rewrites.has(Kind::Builtin(Builtin::CommonFactors))
        && egg::Language::len(view.egraph.id_to_node(form)) > 1;
    let is_new = |view: &mut View| view.notes.walked.insert(digest(&(&plan, view.poly(form))));
    if (guide != Guide::Factored || can_factor) && is_new(view) {
        Box::new(Walk::new(form, plan, budget.work.clone()))
    } else {
        Box::new(Ready(vec![form]))
    }
}

/// A step whose forms are known at once.
struct Ready(Vec<Id>);

impl Task for Ready {
    fn resume(&mut self, _: &mut View, _: Outcome) -> Next {
        Next::Done(take(&mut self.0))
    }
}

/// The steps of a sequence in turn. Any other step is a sequence of one.
pub struct Sequence {
    step: StepId,
    /// What the first step is given.
    forms: Vec<Id>,
    budget: Budget,
    started: usize,
}

impl Sequence {
    pub fn new(step: StepId, forms: Vec<Id>, budget: &Budget) -> Sequence {
        Sequence {
            step,
            forms,
            budget: budget.clone(),
            started: 0,
        }
    }
}

impl Task for Sequence {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        let mut forms = match self.started {
            0 => take(&mut self.forms),
            _ => outcome.sums,
        };
        if forms.len() > 1 {
            forms = forms.into_iter().unique().collect();
        }
        let next = match view.schedule.step(self.step) {
            Step::Sequence(steps) => steps.get(self.started).copied(),
            _ => (self.started == 0).then_some(self.step),
        };
        self.started += 1;
        match next {
            Some(step) => Next::Run(start(view, step, forms, &self.budget)),
            None => Next::Done(forms),
        }
    }
}

/// One rewrite on one form. It returns what the rewrite wrote, or else the form.
struct Apply {
    kind: Kind,
    form: Id,
    budget: Budget,
    is_applied: bool,
}

impl Apply {
    fn new(kind: Kind, form: Id, budget: &Budget) -> Apply {
        Apply {
            kind,
            form,
            budget: budget.clone(),
            is_applied: false,
        }
    }

    fn is_computed(&self) -> bool {
        matches!(self.kind, Kind::Builtin(builtin) if builtin.is_computed())
    }

    /// The key of what it writes, if that depends only on the spelling of the form.
    fn key(&self, view: &View) -> Option<(Kind, u64)> {
        let is_repeatable = matches!(self.kind, Kind::Builtin(_)) && !self.is_computed();
        is_repeatable.then(|| (self.kind, view.digest(self.form)))
    }
}

impl Task for Apply {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        if !self.is_applied {
            self.is_applied = true;
            let known = self
                .key(view)
                .and_then(|key| view.notes.rewritten.get(&key));
            return match known {
                Some(written) => Next::Done(written.clone()),
                None if self.is_computed() && self.budget.work.is_spent() => {
                    Next::Done(vec![self.form])
                }
                None => view.apply(self.kind, [self.form]),
            };
        }
        self.budget.work.spend(outcome.work);
        let written = outcome.sums;
        if written.is_empty() {
            return Next::Done(vec![self.form]);
        }
        if self.is_computed() {
            view.notes.computed.extend(&written);
        }
        if self.kind == Kind::Builtin(Builtin::CommonFactors) {
            // A sum whose factors were taken out has none left to take.
            let key = (self.kind, view.digest(written[0]));
            view.notes.rewritten.entry(key).or_insert(written.clone());
        }
        let key = self.key(view);
        (view.notes.rewritten).extend(key.map(|key| (key, written.clone())));
        Next::Done(written)
    }
}

/// One rewrite on every sum of the e-graph. It returns the forms that it was given.
struct Everywhere(Option<Builtin>, Vec<Id>);

impl Task for Everywhere {
    fn resume(&mut self, view: &mut View, _: Outcome) -> Next {
        let Some(builtin) = self.0.take() else {
            return Next::Done(take(&mut self.1));
        };
        let sums = view.egraph.classes().flat_map(|class| &class.data.sums);
        view.apply(Kind::Builtin(builtin), sums.copied().sorted())
    }
}

/// A step on each part or group of a form. It returns the form with the best of each put in.
struct Inside {
    pieces: Pieces,
    body: StepId,
    form: Id,
    budget: Budget,
    phase: Phase,
}

enum Phase {
    Split,
    Run,
    /// With the pieces that the step was run on.
    Collect(Vec<Id>),
    Done {
        is_computed: bool,
    },
}

impl Inside {
    /// The sums that spell the pieces of the form, which are its groups once it is split.
    fn groups(&self, view: &View) -> Vec<Id> {
        let (context, store) = (&view.egraph.analysis, view.store());
        if self.budget.depth == DEEPEST || view.egraph.group_classes(self.form).next().is_none() {
            return Vec::new();
        }
        let mut all = groups(store, &view.poly(self.form), |power| {
            self.pieces != Pieces::WholeGroups || power != 1
        });
        all.retain(|&group| match self.pieces {
            Pieces::Parts => context.grading.borrow_mut().atom(store, group).is_some(),
            _ => store.facts(group).kinematic,
        });
        let sums = all.into_iter().map(|group| context.index.class_of(group));
        sums.flatten().collect()
    }
}

impl Task for Inside {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        self.budget.work.spend(outcome.work);
        let (is_of_parts, written) = (self.pieces == Pieces::Parts, outcome.sums.last().copied());
        match &self.phase {
            Phase::Split => {
                self.phase = Phase::Run;
                view.apply(Kind::SplitByGrade, is_of_parts.then_some(self.form))
            }
            Phase::Run => {
                self.form = written.unwrap_or(self.form);
                let (pieces, budget) = match (is_of_parts, written) {
                    (true, None) => (vec![self.form], self.budget.clone()),
                    (true, Some(_)) => (self.groups(view), self.budget.clone()),
                    (false, _) => (self.groups(view), self.budget.in_group()),
                };
                let tasks = (pieces.iter())
                    .flat_map(|&piece| start(view, self.body, vec![piece], &budget))
                    .collect();
                self.phase = Phase::Collect(pieces);
                Next::Run(tasks)
            }
            Phase::Collect(pieces) => {
                let has_computed_form = |piece: &Id| {
                    let mut sums = view.egraph[*piece].data.sums.iter();
                    sums.any(|sum| view.notes.computed.contains(sum))
                };
                let is_computed =
                    is_of_parts && !pieces.is_empty() && pieces.iter().all(has_computed_form);
                if pieces[..] == [self.form] {
                    self.form = cheapest_sum(view.egraph, self.form).1;
                }
                self.phase = Phase::Done { is_computed };
                view.apply(Kind::CollectTerms, [self.form])
            }
            Phase::Done { is_computed } => {
                let collected = written.unwrap_or(self.form);
                (view.notes.computed).extend(is_computed.then_some(collected));
                Next::Done(vec![collected])
            }
        }
    }
}

/// It returns the cheapest of a form and of what a step makes of it, unless it has met that form before.
struct Improve {
    step: StepId,
    body: StepId,
    form: Id,
    /// `None` once the body has started.
    budget: Option<Budget>,
}

impl Task for Improve {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        let is_new = |view: &mut View, form| {
            let key = (self.step, view.digest(form));
            view.notes.improved.insert(key)
        };
        match self.budget.take() {
            Some(budget) if is_new(view, self.form) => {
                Next::Run(start(view, self.body, vec![self.form], &budget))
            }
            Some(_) => Next::Done(vec![self.form]),
            None => {
                let best = view.cheapest([self.form].into_iter().chain(outcome.sums));
                let best = best.map_or(self.form, |(_, form)| form);
                is_new(view, best);
                Next::Done(vec![best])
            }
        }
    }
}

/// Rounds of a step for as long as they gain. Each but the first starts from the cheapest form so far, which it returns.
struct Repeat {
    body: StepId,
    /// What the first round is given.
    forms: Vec<Id>,
    budget: Budget,
    best: Option<(Price, Id)>,
    /// The least cost at the start of each round.
    costs: Vec<f64>,
}

impl Task for Repeat {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        let newest = view.cheapest(self.forms.iter().copied().chain(outcome.sums));
        self.best = (self.best.into_iter().chain(newest)).min_by_key(|&(price, _)| price);
        let Some((price, best)) = self.best else {
            return Next::Done(Vec::new());
        };
        let mut recent = self.costs.iter().rev().take(self.budget.chances);
        if let Some(before) = recent.next_back() {
            let has_gained = *price.cost <= before - Prices::GAIN && *price.cost < *before;
            if !has_gained || self.costs.len() == self.budget.rounds || self.budget.work.is_spent()
            {
                return Next::Done(vec![best]);
            }
            self.forms = vec![best];
        }
        self.costs.push(*price.cost);
        self.budget.round = self.costs.len();
        Next::Run(start(view, self.body, take(&mut self.forms), &self.budget))
    }
}

#[cfg(test)]
mod tests {
    use crate::search::{guided::testing::run_steps, testing::Bench};

    fn gives(legs: usize, text: &str, steps: &str) -> Vec<String> {
        run_steps(Bench::new(legs, &[text]), steps).0
    }

    const SCHOUTEN: &str = "<12><34> + <14><23>";

    #[test]
    fn a_form_that_a_rule_does_not_match_is_handed_on() {
        assert_eq!(gives(0, SCHOUTEN, "expand"), [SCHOUTEN]);
        assert_eq!(gives(0, SCHOUTEN, "expand factors"), ["<13><24>"]);
    }

    #[test]
    fn conditions_choose_among_the_forms() {
        let both = [SCHOUTEN, "<13><24>"];
        assert_eq!(gives(0, SCHOUTEN, "(also factors)"), both);
        for choice in ["cheapest", "(prefer computed)", "(drop (behind 1.5))"] {
            let steps = format!("(also factors) {choice}");
            assert_eq!(gives(0, SCHOUTEN, &steps), both[1..], "{choice}");
        }
        assert_eq!(gives(0, SCHOUTEN, "(also factors) (drop (behind 3))"), both);
        assert_eq!(gives(0, SCHOUTEN, "(prefer computed)"), both[..1]);
        assert_eq!(gives(0, SCHOUTEN, "(when (> terms 2) factors)"), both[..1]);
        assert_eq!(gives(0, SCHOUTEN, "(when (> terms 1) factors)"), both[1..]);
    }

    #[test]
    fn a_walk_takes_only_the_identities_that_it_names() {
        assert_eq!(gives(0, SCHOUTEN, "(walk terms momentum)"), [SCHOUTEN]);
        assert_eq!(gives(0, SCHOUTEN, "(walk terms schouten)"), ["<13><24>"]);
    }

    #[test]
    fn only_groups_that_stay_whole_are_taken_as_such() {
        let text = "([12][34] + [14][23])/(<12><34> + <14><23>) + x";
        assert_eq!(
            gives(0, text, "(groups all factors)"),
            ["[13][24]/(<13><24>) + x"]
        );
        assert_eq!(
            gives(0, text, "(groups whole factors)"),
            ["([12][34] + [14][23])/(<13><24>) + x"]
        );
    }

    #[test]
    fn parts_share_their_iterations() {
        let iterations = |parts: usize| {
            let part = |at| format!("x{at}*(<12>^{at}<34> + <12>^{}<14><23>)", at - 1);
            let text = (1..=parts).map(part).collect::<Vec<_>>().join(" + ");
            let bench = Bench::new(0, &[&format!("y*<56> + {text}")]);
            let (found, bench) = run_steps(bench, "(parts expand (walk terms))");
            assert!(!found[0].contains("<34>"), "{found:?}");
            bench.runner.iterations.len()
        };
        assert!(iterations(12) < 3 * iterations(2));
    }
}
