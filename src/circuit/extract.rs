//! A form for each class, such that the plan of all of them is cheap.
//!
//! It starts from the forms that are cheapest by an estimate, and exchanges one at a time. Each
//! exchange is judged by the flops of the whole plan, so what is shared is paid for once.

use std::rc::Rc;

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::{
    classes::Circuit,
    plan::Plan,
    schedule::{Choices, First, schedule},
};
use crate::{
    circuit::flops::Flops,
    control::{Control, Effort},
    expr::{AtomId, Map, Mono, Poly, Set},
    numeric::digest,
};

/// The steps of all plans that are tried at the default effort: for each step of the first, and at most.
const STEPS_FOR_EACH: u64 = 1000;
const MOST_STEPS: u64 = 2_000_000;
/// The rounds of exchanges in a row that may gain nothing. Each factors with a seed of its own.
const PATIENCE: u64 = 4;

/// Which forms a class may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Forms {
    AsGiven,
    /// Also those with their factors taken out in other ways.
    Refactored,
}

/// The cheapest plan that is found for these classes, and the forms that it is made of.
pub fn cheapest(
    circuit: &mut Circuit,
    outputs: &[AtomId],
    forms: Forms,
    flops: &Flops,
    effort: Effort,
    control: &Control,
) -> Option<(Plan, Choices)> {
    let mut extractor = Extractor {
        uses: circuit.classes.iter().map(|class| class.uses).collect(),
        circuit,
        outputs,
        forms,
        flops,
        choices: Choices::default(),
        first: First::Pairs,
        estimates: Map::default(),
        tried: Set::default(),
    };
    let start = extractor.start()?;
    let mut best = extractor.in_better_order(start);
    let size = best.plan.steps.len() as u64;
    let mut trials = effort.scale(MOST_STEPS.min(STEPS_FOR_EACH * size)) / size.max(1);
    let mut last_gain = 0;
    for round in 0.. {
        for class in extractor.largest_first(&best.sums) {
            for form in extractor.alternatives(class, round) {
                if trials == 0 || control.is_stopped() {
                    return Some((extractor.in_better_order(best).plan, extractor.choices));
                }
                trials -= 1;
                if let Some(better) = extractor.exchange(class, form, best.flops) {
                    last_gain = if better.flops < best.flops {
                        round
                    } else {
                        last_gain
                    };
                    best = better;
                }
            }
        }
        best = extractor.in_better_order(best);
        if round >= last_gain + PATIENCE {
            break;
        }
    }
    Some((best.plan, extractor.choices))
}

struct Priced {
    plan: Plan,
    flops: f64,
    sums: Vec<AtomId>,
}

struct Extractor<'a> {
    circuit: &'a mut Circuit,
    outputs: &'a [AtomId],
    forms: Forms,
    flops: &'a Flops,
    /// How often each class stood in the input.
    uses: Vec<u32>,
    choices: Choices,
    first: First,
    /// The flops of a class for each of its uses. It is infinite while it is being worked out.
    estimates: Map<AtomId, f64>,
    /// The digest of each class with each form that it has had.
    tried: Set<u64>,
}

impl Extractor<'_> {
    fn priced(&self) -> Option<Priced> {
        let (plan, sums) = schedule(
            self.circuit,
            &self.choices,
            self.outputs,
            self.flops,
            self.first,
        )?;
        let flops = plan.flops(self.flops);
        Some(Priced { plan, flops, sums })
    }

    /// The cheaper of the forms as written and those of the estimate.
    fn start(&mut self) -> Option<Priced> {
        let written = self.priced()?;
        for &output in self.outputs {
            self.estimate(output);
        }
        let estimated = self.priced().filter(|priced| priced.flops <= written.flops);
        if estimated.is_none() {
            self.choices.retain(|id, _| !written.sums.contains(id));
        }
        estimated.or(Some(written))
    }

    /// Goes on with the other order of scheduling, if that is cheaper now.
    fn in_better_order(&mut self, current: Priced) -> Priced {
        let before = self.first;
        self.first = if before == First::Pairs {
            First::Divisions
        } else {
            First::Pairs
        };
        self.priced()
            .filter(|other| other.flops < current.flops)
            .unwrap_or_else(|| {
                self.first = before;
                current
            })
    }

    /// Chooses a form for a class and for all in it, where they have none yet.
    fn estimate(&mut self, id: AtomId) -> f64 {
        if let Some(&known) = self.estimates.get(&id) {
            return known;
        }
        self.estimates.insert(id, f64::INFINITY);
        let class = self.circuit.class(id).clone();
        let mut least = class
            .argument
            .map_or(0.0, |argument| self.estimate(argument));
        let priced = class.forms.iter().map(|form| {
            let form = match self.forms {
                Forms::AsGiven => form.clone(),
                Forms::Refactored => self.circuit.factored(form, self.flops, 0),
            };
            (self.estimate_of(&form), form)
        });
        if let Some((flops, form)) = priced.min_by_key(|candidate| OrderedFloat(candidate.0)) {
            least = flops;
            self.choices.insert(id, Rc::new(form));
        }
        least /= f64::from(self.uses.get(id.index()).map_or(1, |&uses| uses.max(1)));
        self.estimates.insert(id, least);
        least
    }

    fn estimate_of(&mut self, form: &Poly) -> f64 {
        let inner: f64 = form.atoms().map(|id| self.estimate(id)).sum();
        inner + self.circuit.own_flops(form, self.flops)
    }

    fn largest_first(&self, classes: &[AtomId]) -> Vec<AtomId> {
        let size = |id: &AtomId| OrderedFloat(-self.estimates.get(id).unwrap_or(&0.0));
        classes.iter().copied().sorted_by_key(size).collect()
    }

    /// The forms of a class that have not been tried, with their factors taken out or not.
    fn alternatives(&mut self, id: AtomId, seed: u64) -> Vec<Poly> {
        let mut all = Vec::new();
        for form in self.circuit.class(id).forms.clone() {
            if self.forms == Forms::Refactored {
                for sum in [Some(form.clone()), self.opened(&form)].iter().flatten() {
                    all.push(self.circuit.factored(sum, self.flops, seed));
                }
            }
            all.push(form);
        }
        let current = self.choices.get(&id).map(Rc::as_ref);
        self.tried
            .insert(digest(&(id, current.or(self.circuit.written(id)))));
        all.retain(|form| self.tried.insert(digest(&(id, Some(form)))));
        all
    }

    /// The sum with one factor of each term multiplied out, where the input had that factor once.
    fn opened(&self, sum: &Poly) -> Option<Poly> {
        let inner = |&(id, power): &(AtomId, i32)| {
            let is_single = power == 1 && self.uses.get(id.index()).is_none_or(|&uses| uses <= 1);
            Some((id, self.circuit.written(id).filter(|_| is_single)?))
        };
        let mut terms = Vec::new();
        for (mono, coeff) in sum.terms() {
            match mono
                .factors()
                .iter()
                .filter_map(inner)
                .max_by_key(|factor| factor.1.len())
            {
                // Parentheses around a whole term are there to fix the order of additions.
                Some((id, inner)) if mono.factors().len() > 1 => {
                    terms.extend(inner.times(&mono.div(&Mono::atom(id, 1)), coeff))
                }
                _ => terms.push((mono.clone(), coeff.clone())),
            }
        }
        (terms.len() > sum.len()).then(|| terms.into())
    }

    /// Gives a class another form, if the plan is then no dearer.
    fn exchange(&mut self, id: AtomId, form: Poly, to_beat: f64) -> Option<Priced> {
        self.estimate_of(&form);
        let previous = self.choices.insert(id, Rc::new(form));
        let priced = self.priced().filter(|priced| priced.flops <= to_beat);
        match (&priced, previous) {
            (Some(_), _) => {}
            (None, Some(previous)) => _ = self.choices.insert(id, previous),
            (None, None) => _ = self.choices.remove(&id),
        }
        priced
    }
}
