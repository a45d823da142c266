//! Which reciprocals are worked out once and kept, and which join the one division of a product.

use itertools::Itertools;

use super::plan::{Operand, Operands, Plan, Step};
use crate::circuit::flops::Flops;

/// A division that one reciprocal leaves behind may make the next one's free.
const PASSES: usize = 2;

/// Turns each reciprocal into a divisor of the products that use it, where that is cheaper.
pub fn merge(plan: &mut Plan, flops: &Flops) {
    flatten(plan);
    let uses = plan.uses();
    let mut users = vec![Vec::new(); plan.steps.len()];
    for (at, step) in plan.steps.iter().enumerate() {
        if let (Step::Product(factors), 1..) = (step, uses[at]) {
            factors
                .iter()
                .for_each(|factor| users[factor.index()].push(at));
        }
    }
    let only_in_products = |&at: &usize| uses[at] > 0 && users[at].len() == uses[at] as usize;
    let mut reciprocals = (0..plan.steps.len())
        .filter(only_in_products)
        .filter_map(|at| Some((at, divisor(plan, at)?)))
        .sorted_by_key(|reciprocal| uses[reciprocal.0])
        .collect_vec();
    for _ in 0..PASSES {
        reciprocals.retain(|&(at, divisor)| {
            !divide_instead(plan, Operand::of(at), divisor, &users[at], flops)
        });
    }
}

/// What a step is the reciprocal of.
fn divisor(plan: &Plan, at: usize) -> Option<Operand> {
    match (&plan.steps[at], plan.steps[at].operands()) {
        (Step::Product(_), &[only]) if only.is_flipped && !plan.sorts[at].is_constant => Some(only),
        _ => None,
    }
}

/// Returns whether that saves flops, and so was done.
fn divide_instead(
    plan: &mut Plan,
    reciprocal: Operand,
    divisor: Operand,
    users: &[usize],
    flops: &Flops,
) -> bool {
    let divided = |plan: &Plan, user: usize| -> Operands {
        let factors = plan.steps[user].operands().iter();
        let replaced = factors.map(|&factor| {
            if factor == reciprocal {
                divisor
            } else {
                factor
            }
        });
        replaced.collect()
    };
    let mut saving = plan.flops_of_product(&[divisor], flops);
    for &user in users.iter().dedup() {
        saving += plan.flops_of_product(plan.steps[user].operands(), flops);
        saving -= plan.flops_of_product(&divided(plan, user), flops);
    }
    // At equal cost the division is better, since it rounds once less.
    if saving < 0.0 {
        return false;
    }
    for &user in users.iter().dedup() {
        let mut factors = divided(plan, user);
        factors.sort_unstable();
        plan.steps[user] = Step::Product(factors);
    }
    true
}

/// Puts each product that one other product alone uses into that one.
fn flatten(plan: &mut Plan) {
    let uses = plan.uses();
    for at in 0..plan.steps.len() {
        let Step::Product(factors) = &plan.steps[at] else {
            continue;
        };
        let is_inner = |factor: Operand| {
            let is_product = matches!(plan.steps[factor.index()], Step::Product(_));
            let is_plain =
                divisor(plan, factor.index()).is_none() && !plan.sort(factor).is_constant;
            is_product && is_plain && uses[factor.index()] == 1
        };
        let (mut pending, mut flat) = (factors.clone(), Operands::new());
        while let Some(factor) = pending.pop() {
            match is_inner(factor) {
                true => pending.extend_from_slice(plan.steps[factor.index()].operands()),
                false => flat.push(factor),
            }
        }
        flat.sort_unstable();
        plan.steps[at] = Step::Product(flat);
    }
}
