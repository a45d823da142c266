//! Advice on a flag that would shorten a result.

use itertools::Itertools;

use crate::{
    control::Effort,
    cost::Cost,
    driver::{Driver, Simplified},
    expr::{Kinematics, Name, Role},
    search::Options,
};

/// The numbers of legs that are tried.
const LEGS: std::ops::RangeInclusive<usize> = 4..=20;

/// A result is much shorter under `paper` if it loses this share of its marks, and at least so many.
const MUCH_SHORTER: (f64, u64) = (0.3, 10);
/// A result of more brackets takes too long to be tried.
const LARGEST_TRIED: u64 = 3000;

fn quick(driver: &Driver, cost: Cost) -> Driver {
    driver.changed(|quick| {
        quick.options = Options {
            rules: quick.options.rules.clone(),
            cost,
            seed: quick.options.seed,
            effort: Effort::new(0),
            ..Options::default()
        }
    })
}

/// The advice to use the cost `paper`, if chains and invariants alone make a result much shorter.
pub fn paper(driver: &Driver, result: &Simplified) -> Option<String> {
    let (share, least) = MUCH_SHORTER;
    let is_worth_a_try = (least / 2..=LARGEST_TRIED).contains(&result.size());
    (is_worth_a_try && !driver.control.is_stopped()).then_some(())?;
    let mut quick = quick(driver, Cost::Paper);
    quick.options.rules = quick
        .options
        .rules
        .clone()
        .without("computed")
        .unwrap_or(quick.options.rules);
    let shorter = quick.search(result.expression(), &mut |_, _, _| {}).ok()?;
    let [before, after] = shorter.lengths?;
    (before.saturating_sub(after) >= least.max((share * before as f64) as u64))
        .then(|| format!("; --cost paper takes its length from {before} to {after} or less"))
}

/// The flags to add, if the momenta summing to zero would shorten the result.
pub fn conservation(driver: &Driver, result: &Simplified) -> Option<String> {
    let (flags, kinematics) =
        conserving(result.assumed()).filter(|_| !driver.control.is_stopped())?;
    let quick = quick(driver, driver.options.cost.clone());
    let shorter = quick.simplify(result.expression(), &kinematics).ok()?;
    let (measure, before, after) = match result.lengths.zip(shorter.lengths) {
        Some(([_, before], [_, after])) => ("length", before, after),
        None => ("size", result.size(), shorter.size()),
    };
    (after < before)
        .then(|| format!("; if momentum is conserved, add {flags} for {measure} {after} or less"))
}

/// Flags that declare conservation and nothing else, and their kinematics. `-n` by itself would make each leg massless.
fn conserving(assumed: &Kinematics) -> Option<(String, Kinematics)> {
    let numbered = assumed.roles().keys().filter_map(|name| {
        let (stem, digits) = name.stem_and_digits();
        Some((stem, digits.parse::<usize>().ok()?))
    });
    let families = numbered.into_group_map().into_iter();
    let largest =
        families.max_by_key(|(stem, labels)| (labels.len(), labels.iter().copied().max(), *stem));
    let has_role =
        |name: &&Name, general: bool| (assumed.roles()[*name] == Role::General) == general;
    let Some((stem, labels)) = largest else {
        let legs = assumed
            .roles()
            .keys()
            .filter(|name| has_role(name, false))
            .collect_vec();
        let equation = legs.iter().join("+");
        let kinematics = Kinematics::new().conserve(&equation);
        return LEGS
            .contains(&legs.len())
            .then(|| (format!("--conserve '{equation}'"), kinematics));
    };
    let legs = labels
        .into_iter()
        .max()
        .filter(|legs| LEGS.contains(legs))?;
    let is_general_leg = |name: &&Name| name.stem_and_digits().0 == stem && has_role(name, true);
    let general = assumed
        .roles()
        .keys()
        .filter(is_general_leg)
        .map(|name| &**name)
        .collect_vec();
    let flags = match general[..] {
        [] => format!("-n {legs}"),
        _ => format!("--vectors {} -n {legs}", general.join(",")),
    };
    Some((flags, Kinematics::legs(legs).vectors(general)))
}
