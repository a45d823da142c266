//! The sum over colours as a sum of squares of the independent amplitudes.

use itertools::Itertools;

use super::{Theory, orbits, values::Values};
use crate::{
    expr::{Coeff, Result},
    numeric::{Field, linear::echelon},
};

pub struct ColourSum {
    /// The structures whose amplitudes give all others, as by the relations of Kleiss and Kuijf.
    pub independent: Vec<usize>,
    /// The matrix among those is L·D·Lᵀ. Each square has its entry of D, and its column of L.
    pub squares: Vec<(Coeff, Vec<Coeff>)>,
}

impl ColourSum {
    pub fn new(theory: &Theory, matrix: &[Vec<Coeff>]) -> Result<ColourSum> {
        let (independent, relations) = relations(theory).ok_or_else(orbits::no_point)?;
        let dot = |left: &[Coeff], right: &[Coeff]| {
            let pairs = left.iter().zip(right).filter(|pair| !pair.0.is_zero());
            pairs.fold(Coeff::ZERO, |sum, (a, b)| &sum + &(a * b))
        };
        let reduced = |left: &Vec<Coeff>| {
            let product = matrix.iter().map(|row| dot(left, row)).collect_vec();
            relations
                .iter()
                .map(|right| dot(right, &product))
                .collect_vec()
        };
        let (mut rest, mut squares) = (relations.iter().map(reduced).collect_vec(), Vec::new());
        // The matrix is positive semidefinite, so a zero on its diagonal has a row of zeros.
        for at in 0..rest.len() {
            let weight = rest[at][at].clone();
            if weight.is_zero() {
                continue;
            }
            let column = rest[at]
                .iter()
                .map(|entry| entry * &weight.pow(-1))
                .collect_vec();
            for row in &mut rest[at..] {
                let factor = -&row[at];
                row.iter_mut()
                    .zip(&column)
                    .for_each(|(entry, of_column)| *entry = &*entry + &(&factor * of_column));
            }
            squares.push((weight, column));
        }
        Ok(ColourSum {
            independent,
            squares,
        })
    }
}

/// The independent structures, and for each its rational factor in the amplitude of every structure.
fn relations(theory: &Theory) -> Option<(Vec<usize>, Vec<Vec<Coeff>>)> {
    let (recursion, mut sampler) = (&theory.recursion, orbits::sampler(&theory.recursion, 0));
    let (f, count) = (sampler.field, recursion.trees.len());
    let (values, rng) = (Values::new(recursion, f)?, &mut fastrand::Rng::with_seed(0));
    let row = |_| {
        let mut at = sampler.sample(&recursion.rules.store, &[]).ok()?;
        values.mixed_amplitudes(&mut at, || f.random(rng.u64(..)))
    };
    let mut rows = (0..count).map(row).collect::<Option<Vec<_>>>()?;
    let independent = echelon(&f, &mut rows);
    let rational = rows
        .iter()
        .map(|row| row.iter().map(|&entry| f.reconstruct(entry)).collect());
    let unit = |row: usize| {
        (0..count)
            .map(|column| Coeff::from(i64::from(row == column)))
            .collect()
    };
    Some(match rational.collect() {
        Some(factors) => (independent, factors),
        None => ((0..count).collect(), (0..count).map(unit).collect()),
    })
}
