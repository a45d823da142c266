//! Best first through the sums that single moves reach.
//!
//! The matches in a sum are scored before any node is added for them, and the best few wait in a
//! queue. Only those that come out of the queue are applied.

use std::{cmp::Reverse, collections::BinaryHeap};

use egg::Id;
use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::{
    budget::Allowance,
    task::{Next, Outcome, Task, View},
};
use crate::{
    control::Work,
    cost::{Prices, factored_price},
    expr::{Poly, Set},
    numeric::scramble,
    search::{
        rewrites::{Forecast, Kind, Match, MoveMatch, Scope, Scratch, Table},
        schedule::Guide,
    },
};

/// The matches in one sum that are priced exactly and queued.
const BREADTH: usize = 8;

/// A move that opens the way to a common factor often adds a term, and so ranks low. At the best
/// sum so far, a walk for common factors therefore prices more of them.
const FACTORED_BREADTH: usize = 48;

/// Each iteration of the `Runner` rebuilds the e-graph. So the longer a walk finds nothing, the
/// more matches it applies at once: one more for each so many sums without a gain.
const IDLE_FOR_EACH_EXTRA: usize = 8;

/// A flat sum of this many terms gets the whole patience.
const MANY_TERMS: usize = 8;

/// Patience is not cut below this, which takes well under a millisecond.
const LITTLE_PATIENCE: usize = 24;

/// The terms that the sums of one walk may hold together, which bounds its memory.
const MOST_TERMS: usize = 1 << 17;

/// A sum is returned beside the best only if its price is within this factor, and one bracket.
const CLOSE: f64 = 1.1;

/// The work of making and pricing a term, and of each bit by which its number exceeds a half word.
const TERM_WORK: Work = 20;
const BIT_WORK: Work = 4;

#[derive(Clone, Debug, Hash)]
pub struct Plan {
    pub guide: Guide,
    /// For each loaded identity, whether it is applied.
    pub identities: Vec<bool>,
    /// For the choice between equally good moves.
    pub seed: u64,
    /// Sums to look at without finding a better one, before giving up.
    pub patience: usize,
    /// How many of the best sums to return.
    pub keep: usize,
}

type Cost = OrderedFloat<f64>;

/// It returns the best sums that it has reached, best first.
pub struct Walk {
    start: Id,
    plan: Plan,
    allowance: Allowance,
    stage: Stage,
    /// The price that each match leads to, and its place in `matches`. The newest wins a tie.
    queue: BinaryHeap<(Reverse<Cost>, usize)>,
    /// Each with the position of its rewrite.
    matches: Vec<(usize, MoveMatch)>,
    reached: Vec<(Cost, Id)>,
    /// Fingerprints of the sums that were reached or queued.
    seen: Set<u64>,
    best: f64,
    best_terms: usize,
    idle: usize,
    terms: usize,
    scratch: Scratch,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    MatchPatterns,
    Start,
    Walking,
    /// The last matches are being applied, and no move is made from their sums.
    Closing,
}

impl Walk {
    pub fn new(start: Id, plan: Plan, allowance: Allowance) -> Walk {
        Walk {
            start,
            plan,
            allowance,
            stage: Stage::MatchPatterns,
            queue: BinaryHeap::new(),
            matches: Vec::new(),
            reached: Vec::new(),
            seen: Set::default(),
            best: f64::INFINITY,
            best_terms: 0,
            idle: 0,
            terms: 0,
            scratch: Scratch::default(),
        }
    }

    fn price(&self, view: &View, poly: &Poly) -> f64 {
        let (store, mut prices) = (view.store(), view.egraph.analysis.prices.borrow_mut());
        match self.plan.guide {
            Guide::Flat => prices.flat(store, poly),
            Guide::Terms => prices.poly(store, poly),
            Guide::Factored => factored_price(store, &mut prices, poly),
        }
    }

    fn visit(&mut self, view: &View, sum: Id) {
        let poly = view.poly(sum);
        let price = self.price(view, &poly);
        self.reached.push((OrderedFloat(price), sum));
        if price <= self.best {
            (self.best, self.best_terms) = (price, poly.len());
        }
        self.terms += poly.len();
        if self.stage == Stage::Closing || self.allowance.is_spent() {
            return;
        }
        self.idle += 1;
        let table = Table::new(view.store(), poly);
        self.seen.insert(table.fingerprint);
        for (rewrite, found) in self.promising(view, sum, &table) {
            let Some(after) = table.apply(found.step(view.egraph), found.scope) else {
                continue;
            };
            let price = self.price(view, &after);
            if price < self.best - Prices::NOTICEABLE {
                (self.best, self.idle) = (price, 0);
            }
            let bits = after
                .terms()
                .iter()
                .map(|term| term.1.bits().saturating_sub(u32::BITS.into()));
            self.scratch.work += TERM_WORK * after.len() as Work + BIT_WORK * bits.sum::<Work>();
            self.queue
                .push((Reverse(OrderedFloat(price)), self.matches.len()));
            self.matches.push((rewrite, found));
        }
        let work = std::mem::take(&mut self.scratch.work);
        view.egraph.analysis.journal.spend(work);
        self.allowance.spend(work);
    }

    /// The matches in a sum that leave the fewest terms and lead somewhere new, each with the
    /// position of its rewrite.
    fn promising(&mut self, view: &View, sum: Id, table: &Table) -> Vec<(usize, MoveMatch)> {
        // Ties go to whole-sum moves, and then by a hash, so that no rule is always first.
        let seed = self.plan.seed;
        let rank = |forecast: &Forecast| {
            let is_one_term = matches!(forecast.scope, Scope::Term(_));
            (
                forecast.rows,
                forecast.growth,
                is_one_term,
                scramble(forecast.fingerprint ^ seed),
            )
        };
        let journal = &view.egraph.analysis.journal;
        let is_wide = self.plan.guide == Guide::Factored && self.idle == 1;
        let breadth = if is_wide { FACTORED_BREADTH } else { BREADTH };

        let mut top: Vec<(_, Forecast, usize, MoveMatch)> = Vec::with_capacity(BREADTH + 1);
        let identities = view.rewrites.identities().zip(&self.plan.identities);
        for ((rewrite, identity), _) in identities.filter(|(_, is_applied)| **is_applied) {
            let (clock, mut count) = (journal.start_clock(), 0);
            identity.moves_in(
                view.egraph,
                sum,
                table,
                &mut self.scratch,
                |found, forecast| {
                    count += 1;
                    let ranked = rank(&forecast);
                    let is_outranked = top.get(breadth - 1).is_some_and(|worst| worst.0 <= ranked);
                    let is_known = || {
                        self.seen.contains(&forecast.fingerprint)
                            || top
                                .iter()
                                .any(|other| other.1.fingerprint == forecast.fingerprint)
                    };
                    if !is_outranked && !is_known() {
                        top.insert(
                            top.partition_point(|other| other.0 <= ranked),
                            (ranked, forecast, rewrite, found),
                        );
                        top.truncate(breadth);
                    }
                },
            );
            if count > 0 {
                journal.matched(view.rewrites.name(rewrite), count, clock);
            }
        }
        self.seen
            .extend(top.iter().map(|entry| entry.1.fingerprint));
        top.into_iter().map(|entry| (entry.2, entry.3)).collect()
    }

    fn pop(&mut self, view: &View, count: usize) -> Next {
        let cheapest = std::iter::from_fn(|| self.queue.pop()).take(count);
        let written_down = |(rewrite, found): (usize, MoveMatch)| {
            Some(Match {
                rewrite,
                eclass: view.egraph.find(found.sum),
                subst: found.subst(view.egraph)?,
            })
        };
        Next::Apply(
            cheapest
                .filter_map(|entry| written_down(self.matches[entry.1]))
                .collect(),
        )
    }

    /// How many queued matches lead to sums that are among those to return.
    fn worth_keeping(&self) -> usize {
        let reached = self.reached.iter().map(|reached| (reached.0, false));
        let queued = self.queue.iter().map(|queued| (queued.0.0, true));
        let best = reached.chain(queued).k_smallest(self.plan.keep);
        best.filter(|&(price, is_queued)| is_queued && self.is_close(price))
            .count()
    }

    /// A flat sum of few terms has few neighbours, and needs only a share of the patience. That does
    /// not hold where moves slide from one product to another, as at four points.
    fn patience(&self, view: &View) -> usize {
        let is_scaled =
            self.plan.guide == Guide::Flat && !view.egraph.analysis.relations.has_slides();
        let share = if is_scaled {
            MANY_TERMS.min(self.best_terms + 1)
        } else {
            MANY_TERMS
        };
        (self.plan.patience * share / MANY_TERMS).max(self.plan.patience.min(LITTLE_PATIENCE))
    }

    fn is_close(&self, price: Cost) -> bool {
        *price <= CLOSE * self.best + 1.0
    }
}

impl Task for Walk {
    fn resume(&mut self, view: &mut View, outcome: Outcome) -> Next {
        self.allowance.spend(outcome.work);
        match self.stage {
            Stage::MatchPatterns if view.store().has_unreduced(&view.poly(self.start)) => {
                return Next::Done(vec![self.start]);
            }
            Stage::MatchPatterns => {
                self.stage = Stage::Start;
                return view.apply(
                    Kind::MatchPatterns,
                    (!self.allowance.is_spent()).then_some(self.start),
                );
            }
            Stage::Start => self.visit(view, self.start),
            Stage::Walking | Stage::Closing => outcome
                .sums
                .into_iter()
                .for_each(|sum| self.visit(view, sum)),
        }
        if self.stage == Stage::Closing {
            let close = self
                .reached
                .iter()
                .filter(|reached| self.is_close(reached.0));
            let best = close
                .sorted_by_key(|reached| reached.0)
                .map(|reached| reached.1);
            return Next::Done(best.chain([self.start]).take(self.plan.keep).collect());
        }
        let has_run_out = self.allowance.is_spent() || self.terms > MOST_TERMS;
        view.notes.ran_out |= has_run_out;
        let patience = self.patience(view).saturating_sub(self.idle);
        if has_run_out || patience == 0 || self.queue.is_empty() {
            self.stage = Stage::Closing;
            return self.pop(view, self.worth_keeping());
        }
        self.stage = Stage::Walking;
        self.pop(view, patience.min(1 + self.idle / IDLE_FOR_EACH_EXTRA))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{guided::testing::run_steps, testing::Bench};

    /// <13><24><15><26>, after Schouten's identity on each of its halves.
    const TWO_MOVES_AWAY: &str =
        "<12><34><12><56> + <12><34><16><25> + <14><23><12><56> + <14><23><16><25>";

    fn walk(work: Work) -> (Vec<String>, Bench) {
        let steps = format!("(with :work {work} :patience 3 (walk terms))");
        run_steps(Bench::new(0, &[TWO_MOVES_AWAY]), &steps)
    }

    #[test]
    fn a_walk_applies_only_the_few_matches_that_it_needs() {
        let (found, mut bench) = walk(1_000_000);
        assert_eq!(found, ["<13><15><24><26>"]);
        let tally = bench
            .egraph()
            .analysis
            .journal
            .tally("schouten-angle".into());
        assert!(
            tally.applications <= 6 && tally.matches > 4 * tally.applications,
            "{tally:?}"
        );
    }

    #[test]
    fn a_walk_ends_when_its_work_is_spent() {
        let (one_move, _) = walk(1);
        assert_eq!(one_move[0].matches(['+', '-']).count(), 1, "{one_move:?}");
    }
}
