//! Horner's scheme on products of letters, by their marks.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use crate::{
    expr::horner,
    fit::{
        Letter,
        product::{Product, common, key, quotient},
    },
};

/// What is left of a product, with its place in the sum.
pub type Item = (Product, usize);

/// What the items of a group have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Shared {
    /// With whether it stands in the numerator.
    Letter(u16, bool),
    /// The whole denominator, by its key.
    Denominator(u64),
}

/// Groups of items, each with the factor that was taken out of them. Unless `splits_poles`, a
/// denominator comes out whole or not at all.
pub fn groups(
    letters: &[Letter],
    mut items: Vec<Item>,
    splits_poles: bool,
) -> Vec<(Product, Vec<Item>)> {
    let mut all = Vec::new();
    while let Some(places) = best(letters, &items, splits_poles) {
        let mut group = horner::take(&mut items, &places);
        let mut shared = group
            .iter()
            .fold(group[0].0.clone(), |all, item| common(&all, &item.0));
        if !splits_poles && !group.iter().map(|item| denominator(&item.0)).all_equal() {
            shared.retain(|factor| factor.1 > 0);
        }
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

/// The items that have in common what saves most.
fn best(letters: &[Letter], items: &[Item], splits_poles: bool) -> Option<Vec<usize>> {
    let price = |letter: u16| letters[usize::from(letter)].price;
    let saving = |&shared: &Shared, places: &[usize]| {
        let each = match shared {
            Shared::Letter(letter, _) => price(letter),
            Shared::Denominator(_) => (denominator(&items[places[0]].0).iter())
                .map(|factor| price(factor.0))
                .sum(),
        };
        Some((OrderedFloat((places.len() - 1) as f64 * each), shared))
    };
    horner::best(horner::choices(
        items,
        |item| factors(&item.0, splits_poles),
        saving,
    ))
}

fn factors(product: &Product, splits_poles: bool) -> impl Iterator<Item = Shared> {
    let single = product
        .iter()
        .filter(move |factor| splits_poles || factor.1 > 0);
    let whole = (!splits_poles)
        .then(|| denominator(product))
        .filter(|below| !below.is_empty());
    (single.map(|&(letter, power)| Shared::Letter(letter, power > 0)))
        .chain(whole.map(|below| Shared::Denominator(key(&below))))
}

fn denominator(product: &Product) -> Product {
    product
        .iter()
        .copied()
        .filter(|factor| factor.1 < 0)
        .collect()
}

/// The places of the items, in the order in which the scheme writes them.
pub fn order(letters: &[Letter], items: Vec<Item>) -> Vec<usize> {
    let within = |(_, group): (Product, Vec<Item>)| match &group[..] {
        [only] => vec![only.1],
        _ => order(letters, group),
    };
    groups(letters, items, true)
        .into_iter()
        .flat_map(within)
        .collect()
}
