//! Horner's scheme on products of letters, by their marks.

use ordered_float::OrderedFloat;

use crate::{
    expr::horner,
    fit::{
        Letter,
        product::{Product, common, quotient},
    },
};

/// What is left of a product, with its place in the sum.
pub type Item = (Product, usize);

/// Groups of items, each with the factor that was taken out of them.
pub fn groups(letters: &[Letter], mut items: Vec<Item>) -> Vec<(Product, Vec<Item>)> {
    let mut all = Vec::new();
    while let Some(places) = best(letters, &items) {
        let mut group = horner::take(&mut items, &places);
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

/// The items that hold the letter that saves most, in their numerators or else in their denominators.
fn best(letters: &[Letter], items: &[Item]) -> Option<Vec<usize>> {
    let saving = |&side: &(u16, bool), places: &[usize]| {
        let marks = (places.len() - 1) as f64 * letters[usize::from(side.0)].price;
        Some((OrderedFloat(marks), side))
    };
    horner::best(horner::choices(
        items,
        |item| item.0.iter().map(|&(letter, power)| (letter, power > 0)),
        saving,
    ))
}

/// The places of the items, in the order in which the scheme writes them.
pub fn order(letters: &[Letter], items: Vec<Item>) -> Vec<usize> {
    let within = |(_, group): (Product, Vec<Item>)| match &group[..] {
        [only] => vec![only.1],
        _ => order(letters, group),
    };
    groups(letters, items)
        .into_iter()
        .flat_map(within)
        .collect()
}
