//! The denominators that a sum is fitted over.

use itertools::Itertools;

use crate::{
    expr::OrderedSet,
    fit::product::{Product, common, quotient},
    shorten::relations::Relations,
};

/// Each has a linear system of its own.
const MOST_WIDEST: usize = 300;
const MOST_PARTS: usize = 2000;

pub fn of(product: &Product) -> Product {
    let below = product.iter().filter(|factor| factor.1 < 0);
    below.map(|factor| (factor.0, -factor.1)).collect()
}

pub fn divides(part: &Product, whole: &Product) -> bool {
    common(part, whole) == *part
}

/// Those of some products, lowest dimension first, unless they are too many. One that only lacks
/// brackets of another is left out, since the numerators of that one span its own.
pub fn widest(relations: &Relations, products: &[&Product]) -> Option<Vec<Product>> {
    let is_bracket = |factor: &(u16, i16)| relations.dimension(&[(factor.0, 1)]) == 1;
    let all = products.iter().map(|product| of(product)).unique();
    let mut widest = Vec::<Product>::new();
    for denominator in all.sorted_by_cached_key(|denominator| -relations.dimension(denominator)) {
        let covers = |whole| {
            divides(&denominator, whole) && quotient(whole, &denominator).iter().all(is_bracket)
        };
        if !widest.iter().any(covers) {
            (widest.len() < MOST_WIDEST).then(|| widest.push(denominator))?;
        }
    }
    widest.reverse();
    Some(widest)
}

/// These with one pole less, then with two, and so on. If a numerator vanishes where two poles meet,
/// its fraction splits over such parts (De Laurentis and Page, arXiv:2203.04269).
pub fn parts(wholes: &[Product]) -> impl Iterator<Item = Product> + use<> {
    let mut all: OrderedSet<Product> = wholes.iter().cloned().collect();
    let mut next = 0;
    while let Some(whole) = all
        .get_index(next)
        .filter(|_| all.len() < MOST_PARTS)
        .cloned()
    {
        all.extend(
            whole
                .iter()
                .map(|factor| quotient(&whole, &[(factor.0, 1)])),
        );
        next += 1;
    }
    all.into_iter().skip(wholes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_with_more_poles_come_first() {
        let parts = parts(&[Product::from_slice(&[(0, 2), (5, 1)])]);
        let expected: [&[_]; 5] = [&[(0, 1), (5, 1)], &[(0, 2)], &[(5, 1)], &[(0, 1)], &[]];
        assert_eq!(parts.collect_vec(), expected.map(Product::from_slice));
    }
}
