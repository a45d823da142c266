//! The size of a tree: its brackets as written.

use super::{Expr, Kind, Unsettled};

impl Expr {
    /// Brackets as written: a power counts its base that many times, 1/x as x, `p.q` 2, `e_` 8,
    /// and a chain what it would open into. Numbers and symbols are free.
    pub fn size(&self) -> u64 {
        let widths = |slots: &[Expr]| slots.iter().map(Expr::width).fold(1, u64::saturating_mul);
        match &self.kind {
            Kind::Num(_) | Kind::Name(_) => 0,
            Kind::Sum(all) | Kind::Product(all) => {
                all.iter().map(Expr::size).fold(0, u64::saturating_add)
            }
            Kind::Pow(base, exponent) => base.size().saturating_mul(exponent.unsigned_abs().into()),
            Kind::Dot(pair) => widths(&**pair).saturating_mul(2),
            Kind::Invariant(momenta)
            | Kind::Unsettled(Unsettled::Channel | Unsettled::Pairs, momenta) => {
                (momenta.len() * momenta.len().saturating_sub(1)).max(2) as u64
            }
            Kind::Polygon(polygon, corners) => polygon.in_invariants(corners).size(),
            Kind::Image(_, image) => image.size(),
            Kind::Unsettled(..) => 0,
            Kind::Call(name, args) => match (&**name, &args[..]) {
                ("Spa2" | "Spb2" | "Sm" | "Sm4" | "SmEps", _) => 1,
                ("d" | "d4" | "dEps", _) => 2,
                ("e_", _) => 8,
                ("SpDenominator", [base]) => base.size(),
                ("Spaa" | "Spab" | "Spba" | "Spbb", [_, inner @ .., _]) => {
                    widths(inner).saturating_mul(inner.len() as u64 + 1)
                }
                _ => 0,
            },
        }
    }

    /// How many momenta a sum of vectors holds.
    fn width(&self) -> u64 {
        match &self.kind {
            Kind::Sum(terms) => terms.iter().map(Expr::width).sum(),
            Kind::Product(factors) => factors.iter().map(Expr::width).max().unwrap_or(1),
            _ => 1,
        }
    }
}
