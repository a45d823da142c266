//! Horner's scheme: the factor that saves most is taken out of the terms that hold it.
//!
//! What a term, a factor and a saving are is up to the caller.

use std::hash::Hash;

use itertools::Itertools;

use super::OrderedMap;

/// For each factor that several terms hold and that has a saving: that, and the places of those terms.
pub fn choices<'a, T, F: Hash + Eq, I: IntoIterator<Item = F>, S>(
    terms: &'a [T],
    factors: impl Fn(&'a T) -> I,
    mut saving: impl FnMut(&F, &[usize]) -> Option<S>,
) -> impl Iterator<Item = (S, Vec<usize>)> {
    let mut holders = OrderedMap::<F, Vec<usize>>::default();
    for (place, term) in terms.iter().enumerate() {
        for factor in factors(term) {
            holders.entry(factor).or_default().push(place);
        }
    }
    let shared = holders.into_iter().filter(|(_, places)| places.len() > 1);
    shared.filter_map(move |(factor, places)| Some((saving(&factor, &places)?, places)))
}

/// The places of the choice that saves most. The last wins a tie.
pub fn best<S: Ord>(choices: impl Iterator<Item = (S, Vec<usize>)>) -> Option<Vec<usize>> {
    let best = choices.max_by(|a, b| a.0.cmp(&b.0));
    best.map(|(_, places)| places)
}

/// Takes out the terms at these places, which are in order.
pub fn take<T>(terms: &mut Vec<T>, places: &[usize]) -> Vec<T> {
    let (mut all, mut wanted) = (0.., places.iter().peekable());
    let is_wanted = |_: &mut T| wanted.next_if_eq(&&all.next().unwrap_or(0)).is_some();
    terms.extract_if(.., is_wanted).collect_vec()
}
