//! The guided schedule: best first through the sums that single moves reach.

use std::{cmp::Reverse, collections::BinaryHeap};

use egg::Id;
use ordered_float::OrderedFloat;

use super::{
    Search,
    board::{Board, Forecast, Scope, Scratch},
    factor::quick_price,
    graph::Forms,
    rewrites::{matched_move, with_scope},
};
use crate::{
    expr::{Poly, Result, Set},
    numeric::scramble,
};

/// What a walk makes small.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guide {
    /// The numerator over one denominator.
    Flat,
    /// The terms as they stand.
    Terms,
    /// An estimate of the size once common factors are out.
    Factored,
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub guide: Guide,
    /// Sums to look at without finding a better one, before giving up.
    pub patience: usize,
    /// Moves to make from each sum.
    pub breadth: usize,
    /// How many of the best sums to return.
    pub keep: usize,
    /// Whether the sum is the whole expression, so that its progress is worth reporting.
    pub whole: bool,
}

/// A rewrite, one of its moves, and the scope.
type Step = (usize, usize, Scope);

struct State {
    poly: Poly,
    price: f64,
    from: Option<(usize, Step)>,
}

/// Terms that the sums of one walk may hold together, which bounds its memory.
const MOST_TERMS: usize = 1 << 20;

impl Search<'_> {
    fn guide_price(&mut self, poly: &Poly, guide: Guide) -> f64 {
        let store = &self.graph.analysis.store;
        match guide {
            Guide::Flat => self.prices.flat(store, poly),
            Guide::Terms => self.prices.poly(store, poly),
            Guide::Factored => quick_price(store, &mut self.prices, poly),
        }
    }

    /// The best sums that were reached, best first. The way to each is in the e-graph.
    pub(super) fn walk(&mut self, start: &Poly, plan: Plan) -> Result<Vec<Poly>> {
        if self.identities.is_empty()
            || start
                .terms()
                .iter()
                .any(|term| self.store().is_unreduced(&term.0))
        {
            return Ok(vec![start.clone()]);
        }
        let class = self.graph.insert(start);
        let mut states = vec![State {
            poly: start.clone(),
            price: self.guide_price(start, plan.guide),
            from: None,
        }];
        let mut queue = BinaryHeap::from([(Reverse(OrderedFloat(states[0].price)), 0)]);
        let (mut seen, mut scratch) = (Set::default(), Scratch::default());
        let (mut best, mut idle, mut held) = (states[0].price, 0, 0);
        while let Some((_, parent)) = queue
            .pop()
            .filter(|_| idle < plan.patience && held < MOST_TERMS && !self.budget.is_spent())
        {
            let values = &mut self.graph.analysis;
            let built = values.relations.built;
            values.relations.cover(
                &mut values.store,
                &mut values.points[0],
                &states[parent].poly,
            )?;
            values.board = Board::new(&values.store, states[parent].poly.clone());
            seen.insert(values.board.fingerprint);
            self.budget.spend(200 * (values.relations.built - built));
            idle += 1;
            for step in self.promising(class, plan.breadth, &mut seen, &mut scratch) {
                let values = &self.graph.analysis;
                let poly = values.board.apply(
                    values.relations.get(self.identities[step.0].0, step.1),
                    step.2,
                );
                let price = self.guide_price(&poly, plan.guide);
                if price < best - 0.01 {
                    (best, idle) = (price, 0);
                    if plan.whole {
                        self.report(&poly);
                    }
                }
                held += poly.len();
                scratch.work += poly
                    .terms()
                    .iter()
                    .map(|term| 20 + 4 * term.1.bits().saturating_sub(32))
                    .sum::<u64>();
                queue.push((Reverse(OrderedFloat(price)), states.len()));
                states.push(State {
                    poly,
                    price,
                    from: Some((parent, step)),
                });
            }
            self.budget.spend(std::mem::take(&mut scratch.work));
        }
        let mut order: Vec<usize> = (0..states.len())
            .filter(|&at| states[at].price <= 1.1 * best + 1.0)
            .collect();
        order.sort_by_key(|&at| OrderedFloat(states[at].price));
        let mut recorded = Set::from_iter([0]);
        order.truncate(plan.keep);
        order.retain(|&at| self.record(class, &states, at, &mut recorded));
        Ok(order
            .into_iter()
            .map(|at| states[at].poly.clone())
            .chain([start.clone()])
            .take(plan.keep)
            .collect())
    }

    /// The moves on the board that leave the fewest terms and lead somewhere new.
    fn promising(
        &mut self,
        class: Id,
        breadth: usize,
        seen: &mut Set<u64>,
        scratch: &mut Scratch,
    ) -> Vec<Step> {
        let values = &self.graph.analysis;
        // Ties go to whole-sum moves, and then by a hash, so that no rule is always first.
        let rank = |forecast: &Forecast| {
            (
                forecast.rows,
                forecast.growth,
                matches!(forecast.scope, Scope::Row(_)),
                scramble(forecast.fingerprint ^ self.seed),
            )
        };
        let mut top = BinaryHeap::with_capacity(breadth + 1);
        let mut offered = Set::default();
        for (position, (rule, rewrite)) in self.identities.iter().enumerate() {
            let clock = self.stats.start();
            let matches = rewrite
                .searcher
                .search_eclass(&self.graph, class)
                .map_or(Vec::new(), |matches| matches.substs);
            for at in matches.iter().map(matched_move) {
                values.board.forecast(
                    &values.store,
                    values.relations.get(*rule, at),
                    scratch,
                    |forecast| {
                        let outranked = top.len() == breadth
                            && top
                                .peek()
                                .is_some_and(|worst: &(_, _, _)| worst.0 <= rank(&forecast));
                        if !outranked
                            && !seen.contains(&forecast.fingerprint)
                            && offered.insert(forecast.fingerprint)
                        {
                            top.push((
                                rank(&forecast),
                                forecast.fingerprint,
                                (position, at, forecast.scope),
                            ));
                            (top.len() > breadth).then(|| top.pop());
                        }
                    },
                );
            }
            self.stats.matched(*rule, matches.len(), clock);
        }
        top.into_sorted_vec()
            .into_iter()
            .filter(|entry| seen.insert(entry.1))
            .map(|entry| entry.2)
            .collect()
    }

    /// Applies the rewrites on the way to a state. False if one leads through a zero denominator.
    fn record(
        &mut self,
        class: Id,
        states: &[State],
        last: usize,
        recorded: &mut Set<usize>,
    ) -> bool {
        let way = std::iter::successors(Some(last), |&at| states[at].from.map(|from| from.0))
            .take_while(|at| !recorded.contains(at));
        way.collect::<Vec<_>>().into_iter().rev().all(|at| {
            let Some((parent, (position, step, scope))) = states[at].from else {
                return true;
            };
            let (rule, rewrite) = &self.identities[position];
            self.graph.analysis.board =
                Board::new(&self.graph.analysis.store, states[parent].poly.clone());
            self.stats.applied(*rule);
            !rewrite
                .applier
                .apply_one(
                    &mut self.graph,
                    class,
                    &with_scope(step, scope),
                    None,
                    rewrite.name,
                )
                .is_empty()
                && recorded.insert(at)
        })
    }
}
