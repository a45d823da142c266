//! The greedy Horner scheme: the letter that saves most is taken out first.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use crate::{
    fit::product::{Product, common, quotient},
    shorten::dictionary::Entry,
};

/// What is left of a product, with its place in the sum.
pub type Item = (Product, usize);

/// Groups of items, each with the factor that was taken out of them.
pub fn groups(letters: &[Entry], mut items: Vec<Item>) -> Vec<(Product, Vec<Item>)> {
    let mut all = Vec::new();
    while let Some((letter, is_above)) = best_letter(letters, &items) {
        let holds = |item: &mut Item| {
            item.0
                .iter()
                .any(|factor| (factor.0, factor.1 > 0) == (letter, is_above))
        };
        let mut group = items.extract_if(.., holds).collect_vec();
        let shared = group
            .iter()
            .fold(group[0].0.clone(), |all, item| common(&all, &item.0));
        group
            .iter_mut()
            .for_each(|item| item.0 = quotient(&item.0, &shared));
        all.push((shared, group));
    }
    all.extend(
        items
            .into_iter()
            .map(|(product, at)| (product, vec![(Product::new(), at)])),
    );
    all
}

/// With whether it stands in a numerator. `None` if no two items share a letter.
fn best_letter(letters: &[Entry], items: &[Item]) -> Option<(u16, bool)> {
    let held = items
        .iter()
        .flat_map(|item| &item.0)
        .map(|factor| (factor.0, factor.1 > 0));
    let counts = held
        .sorted_unstable()
        .dedup_with_count()
        .filter(|counted| counted.0 > 1);
    let saving = |&(count, (letter, _)): &(usize, (u16, bool))| {
        OrderedFloat((count - 1) as f64 * letters[usize::from(letter)].price)
    };
    counts.max_by_key(saving).map(|counted| counted.1)
}

/// The places of the items, in the order in which the scheme writes them.
pub fn order(letters: &[Entry], items: Vec<Item>) -> Vec<usize> {
    let within = |(_, group): (Product, Vec<Item>)| match &group[..] {
        [only] => vec![only.1],
        _ => order(letters, group),
    };
    groups(letters, items)
        .into_iter()
        .flat_map(within)
        .collect()
}
