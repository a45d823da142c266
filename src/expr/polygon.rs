//! The letters that lips makes of the corners of a polygon.

use itertools::Itertools;

use super::{Error, Expr, Kind, Polygon, Result};

/// The most corners of a Gram determinant. One with more than five vanishes in four dimensions.
const MOST_CORNERS: usize = 7;

impl Polygon {
    /// The node with these legs at its corners, if they fit the letter.
    pub fn of(self, corners: Vec<Vec<Expr>>) -> Result<Expr> {
        let letter = self.letter;
        match (letter, &corners[..]) {
            ('Δ', _) if corners.len() > MOST_CORNERS => Err(Error::new(format!(
                "Δ takes at most {MOST_CORNERS} corners"
            ))),
            ('Δ', [_, _, ..]) | ('Ω', [_, _, _]) => Ok(()),
            ('Π', [first, _, _]) if first.len() > 1 => Ok(()),
            _ => Err(Error::new(format!(
                "{letter} takes three corners, as in {letter}_12|34|56"
            ))),
        }?;
        Ok(Kind::Polygon(self, corners.into_iter().map(Expr::sum).collect()).into())
    }

    /// The legs at one corner.
    pub fn legs(corner: &Expr) -> &[Expr] {
        match &corner.kind {
            Kind::Sum(legs) => legs,
            _ => std::slice::from_ref(corner),
        }
    }

    /// Δ is (−1)ⁿ det(Kᵢ·Kⱼ) over all corners but the last. For the corners 12|34|56, Π is
    /// s₅₆₁ − s₅₆₂ and Ω is 2 s₅₆ s₃₄ − (s₅₆ + s₃₄ − s₁₂) s₅₆₁.
    pub fn in_invariants(self, corners: &[Expr]) -> Expr {
        let with = |corner: &Expr, leg: &Expr| {
            Kind::Invariant([Polygon::legs(corner), std::slice::from_ref(leg)].concat()).into()
        };
        match (self.letter, corners) {
            ('Π', [first, _, third]) => {
                let [a, b]: [Expr; 2] = [0, 1].map(|at| with(third, &Polygon::legs(first)[at]));
                Expr::sum(vec![a, b.times(-1)])
            }
            ('Ω', [first, second, third]) => {
                let differences = Expr::sum(vec![s(third), s(second), s(first).times(-1)]);
                let products = [
                    vec![Expr::num(2), s(third), s(second)],
                    vec![
                        Expr::num(-1),
                        differences,
                        with(third, &Polygon::legs(first)[0]),
                    ],
                ];
                Expr::sum(products.map(Expr::product).into())
            }
            (_, [rows @ .., _]) if corners.len() % 2 == 1 => gram(rows).times(-1),
            _ => gram(&corners[..corners.len() - 1]),
        }
    }
}

fn s(corner: &Expr) -> Expr {
    Kind::Invariant(Polygon::legs(corner).to_vec()).into()
}

fn gram(rows: &[Expr]) -> Expr {
    let entry = |i: usize, j: usize| match i == j {
        true => s(&rows[i]),
        false => Expr::dot(rows[i.min(j)].clone(), rows[i.max(j)].clone()),
    };
    let term = |order: Vec<usize>| {
        let entries = order.iter().enumerate().map(|(i, &j)| entry(i, j));
        let product = Expr::product(entries.collect());
        let inversions = order.iter().array_combinations().filter(|[a, b]| a > b);
        if inversions.count() % 2 == 1 {
            product.times(-1)
        } else {
            product
        }
    };
    Expr::sum((0..rows.len()).permutations(rows.len()).map(term).collect())
}
