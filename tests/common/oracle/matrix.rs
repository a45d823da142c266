//! Sparse 8×8 matrices.

use std::collections::BTreeMap;

use super::field::{F, P, total};

/// The entries that are not zero. The first factor of 4 × 2 is the four-dimensional spinor index.
pub type Matrix = BTreeMap<(usize, usize), F>;

pub fn times(a: &Matrix, b: &Matrix) -> Matrix {
    let mut product = Matrix::new();
    for (&(i, k), &x) in a {
        for (&(_, j), &y) in b.range((k, 0)..(k + 1, 0)) {
            product
                .entry((i, j))
                .and_modify(|sum| *sum = *sum + x * y)
                .or_insert(x * y);
        }
    }
    product
}

pub fn combine<'a>(all: impl IntoIterator<Item = (F, &'a Matrix)>) -> Matrix {
    let mut sum = Matrix::new();
    for (factor, matrix) in all.into_iter().filter(|part| part.0 != F(0)) {
        matrix.iter().for_each(|(&at, &x)| {
            _ = sum
                .entry(at)
                .and_modify(|own| *own = *own + factor * x)
                .or_insert(factor * x)
        });
    }
    sum
}

/// A 4×4 matrix times the unit in the extra dimensions.
pub fn lift(entries: impl IntoIterator<Item = (usize, usize, F)>) -> Matrix {
    entries
        .into_iter()
        .flat_map(|(i, j, x)| [((2 * i, 2 * j), x), ((2 * i + 1, 2 * j + 1), x)])
        .collect()
}

/// Normalised to tr 1 = 4.
pub fn trace(matrix: &Matrix) -> F {
    total((0..8).filter_map(|i| matrix.get(&(i, i)).copied())) * F(P.div_ceil(2))
}
