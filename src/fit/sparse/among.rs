//! A few of some given products that span a value.

use fastrand::Rng;
use itertools::Itertools;

use super::exchange::Tableau;
use crate::{
    control::Work,
    expr::{Mono, Poly, Store},
    numeric::{
        Evaluator, Point, Seeded,
        kernels::{Echelon, LANES},
        small::Small,
    },
};

/// The exchanges without a gain that end the search, and its most work.
const PATIENCE: usize = 150;
const WORK: Work = 30_000_000;

/// The rank at which a system is given up.
const HIGHEST_RANK: usize = 1500;

/// The search starts from the earliest products. Each costs one, and one more for each of its factors.
pub fn few_among(store: &Store, value: &Poly, products: &[Mono]) -> Option<Vec<Mono>> {
    let (mut echelon, mut seeds) = (Echelon::new(products.len() + 1), 0..);
    let row = |seed: u64| {
        let mut at = Evaluator::new(Point::new(Small, Seeded(seed), store)?);
        let mut row: Vec<u32> = products
            .iter()
            .map(|product| at.mono(store, product))
            .collect::<Option<_>>()?;
        row.push(at.poly(store, value)?);
        Some(row)
    };
    loop {
        let rows: [Vec<u32>; LANES] = seeds
            .by_ref()
            .take(2 * LANES)
            .filter_map(row)
            .next_array()?;
        let columns = (0..=products.len()).map(|column| rows.each_ref().map(|row| row[column]));
        if !echelon.extend(&columns.collect_vec()) {
            break;
        }
        (echelon.pivots.len() < HIGHEST_RANK).then_some(())?;
    }
    (!echelon.pivots.is_empty() && !echelon.pivots.contains(&products.len())).then_some(())?;
    let weights = products
        .iter()
        .map(|product| 1 + product.factors().len() as u32)
        .collect_vec();
    let price = |support: &[usize]| {
        support
            .iter()
            .map(|&column| f64::from(weights[column]))
            .sum()
    };
    let mut tableau = Tableau::new(&echelon, products.len(), products.len());
    let (_, solution) = tableau
        .search(&weights, &price, PATIENCE, WORK, &mut Rng::with_seed(0))
        .into_iter()
        .next()?;
    Some(
        solution
            .into_iter()
            .map(|term| products[term.0].clone())
            .collect(),
    )
}
