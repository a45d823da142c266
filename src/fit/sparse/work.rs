//! What each step of the fit counts as [`Work`], so that budgets follow time and yet repeat.
//! The weights are rough timings.

use crate::control::Work;

/// Listing candidates: a denominator, a letter tried above it, and a product found.
pub const DENOMINATOR: Work = 10;
pub const LETTER: Work = 4;
pub const PRODUCT: Work = 30;

/// Subtracting one term at one point.
pub const SUBTRACTION: Work = 50;

/// Finding the places that a denominator makes too singular.
pub fn excess(places: usize) -> Work {
    places as Work / 4
}

/// One branch of the search for a numerator.
pub fn branch(deficits: usize) -> Work {
    6 + deficits as Work
}

/// Listing the products of one grade.
pub fn fillings(steps: u64, found: usize) -> Work {
    3 * steps + 20 * found as Work
}

/// Evaluating the value and the letters at one point, as series of so many coefficients.
pub fn probe(length: usize, letters: usize, coefficients: usize) -> Work {
    ((length + 5 * letters + 300) * (1 + coefficients / 2)) as Work
}

/// The orders of the letters at the places of one curve.
pub fn curve(places: usize, letters: usize) -> Work {
    ((300 + 4 * places) * letters) as Work
}

/// Interpolating a residue of this degree along a curve.
pub fn interpolation(degree: usize) -> Work {
    2000 + 20 * (degree as Work).pow(2)
}

/// Adding one block of points to a linear system.
pub fn block(columns: usize, rank: usize) -> Work {
    (columns * (10 + rank / 5)) as Work
}

/// Copying the system into a tableau.
pub fn tableau(columns: usize, rank: usize) -> Work {
    (columns * rank / 8) as Work
}

/// Subtracting one column from another, in vector lanes.
pub fn column_update(rank: usize) -> Work {
    2 + rank as Work / 40
}

/// Ranking all exchanges from a solution of so many terms.
pub fn shortlist(entries: usize, columns: usize, terms: usize) -> Work {
    (entries / 80 + columns * (1 + terms / 8) + 20 * terms) as Work
}

/// Pricing a solution.
pub fn price(terms: usize) -> Work {
    40 + 30 * terms as Work
}
