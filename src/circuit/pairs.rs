//! Two factors, or two terms, that stand together several times become a step of their own.

use itertools::Itertools;
use smallvec::smallvec;

use super::plan::{Operand, Operands, Plan, Step};
use crate::circuit::flops::{Flops, Operation};

/// One count of all pairs serves for each pair that saves this share of what the best one does.
const NEAR_THE_BEST: f64 = 0.7;
/// In a longer list, an operand is paired only with so many of those that follow it.
const REACH: usize = 24;

/// The first is not flipped. It stands for the pair in which both are flipped too.
type Pair = [Operand; 2];

/// Does that for all sums, or all products, for as long as it pays.
pub fn share_pairs(plan: &mut Plan, operation: Operation, flops: &Flops) {
    let uses = plan.uses();
    let is_list = |&at: &usize| {
        let is_own = match &plan.steps[at] {
            Step::Sum(_) => operation == Operation::Sum,
            Step::Product(_) => operation == Operation::Product,
            _ => false,
        };
        is_own && uses[at] > 0 && !plan.sorts[at].is_constant
    };
    let lists = (0..plan.steps.len()).filter(is_list).collect();
    let mut pairs = Pairs {
        plan,
        operation,
        flops,
        lists,
    };
    while pairs.round() {}
}

struct Pairs<'a> {
    plan: &'a mut Plan,
    operation: Operation,
    flops: &'a Flops,
    lists: Vec<usize>,
}

impl Pairs<'_> {
    /// Returns whether a pair was shared.
    fn round(&mut self) -> bool {
        let places = self.places();
        let mut candidates = places
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|places| places.len() > 1)
            .map(|places| (self.saving(places[0].0, places.len()), places))
            .filter(|candidate| candidate.0 > 0.0)
            .collect_vec();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut best, mut has_shared) = (0.0, false);
        for (saving, places) in candidates {
            if saving < NEAR_THE_BEST * best {
                break;
            }
            let lists = || places.iter().map(|place| place.1 as usize).dedup();
            let pair = places[0].0;
            let left = self.saving(pair, lists().map(|list| self.count(list, pair)).sum());
            if left > 0.0 && left >= NEAR_THE_BEST * best {
                self.share(pair, &lists().collect_vec());
                (best, has_shared) = (left.max(best), true);
            }
        }
        has_shared
    }

    /// Each pair with a list that holds it, once for each time that it does, in order.
    fn places(&self) -> Vec<(Pair, u32)> {
        let mut counts = vec![0u32; self.plan.steps.len()];
        let operands = |list: usize| self.plan.steps[list].operands();
        for operand in self.lists.iter().flat_map(|&list| operands(list)) {
            counts[operand.index()] += 1;
        }
        let (mut places, mut powers) = (Vec::new(), Vec::new());
        for &list in &self.lists {
            let recurring = operands(list)
                .iter()
                .filter(|operand| counts[operand.index()] > 1);
            powers.clear();
            powers.extend(recurring.copied().dedup_with_count());
            for (at, &(power, first)) in powers.iter().enumerate() {
                let others = powers[at + 1..].iter().take(REACH);
                let others =
                    others.map(|&(second_power, second)| (second_power.min(power), second));
                for (times, second) in others.chain([(power / 2, first)]) {
                    // To divide by a quotient would bring in a pole.
                    if self.operation == Operation::Sum || first.is_flipped == second.is_flipped {
                        let pair = [first, second].map(|operand| operand.flipped(first.is_flipped));
                        places.extend(std::iter::repeat_n((pair, list as u32), times));
                    }
                }
            }
        }
        places.sort_unstable();
        places
    }

    fn saving(&self, pair: Pair, times: usize) -> f64 {
        let [left, right] = pair.map(|operand| self.plan.sort(operand).is_complex);
        let of_pair = self.flops.of(self.operation, left, right);
        // A list with a second real operand saves only a real operation.
        let each = match left == right {
            true => of_pair,
            false => (of_pair + self.flops.of(self.operation, false, false)) / 2.0,
        };
        match times {
            0 | 1 => 0.0,
            _ => each * times as f64 - of_pair,
        }
    }

    fn count(&self, list: usize, pair: Pair) -> usize {
        let all = self.plan.steps[list].operands();
        let power = |operand: Operand| all.iter().filter(|&&other| other == operand).count();
        let times = |flips: bool| match pair.map(|operand| operand.flipped(flips)) {
            [first, second] if first == second => power(first) / 2,
            [first, second] => power(first).min(power(second)),
        };
        times(false) + times(true)
    }

    fn share(&mut self, pair: Pair, lists: &[usize]) {
        let is_the_pair = |&&list: &&usize| self.plan.steps[list].operands() == pair;
        let shared = match lists.iter().find(is_the_pair) {
            Some(&list) => Operand::of(list),
            None => self.add(pair),
        };
        for &list in lists.iter().filter(|&&list| list != shared.index()) {
            let Some(all) = self.plan.steps[list].operands_mut() else {
                continue;
            };
            for flips in [false, true] {
                while take(all, pair.map(|operand| operand.flipped(flips))) {
                    all.push(shared.flipped(flips));
                }
            }
            all.sort_unstable();
        }
    }

    fn add(&mut self, [first, second]: Pair) -> Operand {
        let step = match self.operation {
            Operation::Sum => Step::Sum(smallvec![first, second]),
            _ => Step::Product(smallvec![first, second]),
        };
        self.lists.push(self.plan.steps.len());
        self.plan.push(step, self.plan.sort_of(&[first, second]))
    }
}

/// Removes the pair from the list, if it is there.
fn take(all: &mut Operands, pair: Pair) -> bool {
    let first = all.iter().position(|&operand| operand == pair[0]);
    let second = all.iter().rposition(|&operand| operand == pair[1]);
    match first.zip(second).filter(|places| places.0 != places.1) {
        Some((first, second)) => {
            all.remove(first.max(second));
            all.remove(first.min(second));
            true
        }
        None => false,
    }
}
