//! Parentheses on paper that do more than group: `(a·b)` pairs two vectors, and `⟨12⟩(z)` may hold an argument.

use super::{names, parser::Parser};
use crate::expr::{Error, Expr, Kind, Name, Result, Unsettled};

fn may_be_vector(name: &Name) -> bool {
    !name.looks_like_mass() && !matches!(name.letter(), "s" | "t" | "u" | "i" | "pi")
}

impl Parser<'_> {
    /// Whether the parenthesis at this place stands on the page, and is none that a fraction was translated to.
    fn is_typed_parenthesis(&self, at: usize) -> bool {
        self.dialect.is_of_papers() && !self.in_chain && self.text(at..at + 1).0 == "("
    }

    /// What the parentheses that were read since `start` make of their content.
    pub(super) fn paired(&mut self, inner: Expr, start: usize) -> Result<Expr> {
        let is_short =
            matches!(inner.kind, Kind::Num(_) | Kind::Product(_)) && inner.children().len() <= 3;
        if !is_short || !self.is_typed_parenthesis(start) {
            return Ok(inner);
        }
        let is = |expr: &Expr, test: fn(&Name) -> bool| expr.as_name().is_some_and(test);
        let is_number = |expr: &Expr| matches!(expr.kind, Kind::Num(_));
        let is_pair_of_digits = |at: usize| {
            let chars = self.source.0.get(at..at + 4).unwrap_or_default();
            matches!(chars, [('(', _), ('1'..='9', _), ('1'..='9', _), (')', _)])
        };
        let is_unclear = match inner.children() {
            [
                p,
                Expr {
                    kind: Kind::Unsettled(Unsettled::CentredDot, _),
                    ..
                },
                q,
            ] => {
                if is(p, may_be_vector) && is(q, may_be_vector) {
                    return Ok(names::dot(p, q));
                }
                is_number(p) && is_number(q)
            }
            [p, q] => {
                self.dialect.is_latex()
                    && is(p, Name::looks_like_momentum)
                    && is(q, Name::looks_like_momentum)
            }
            _ => is_pair_of_digits(start) && is_pair_of_digits(self.at),
        };
        if is_unclear {
            let advice = "write a dot product as k_1\\cdot k_2, and a product with no parentheses";
            return Err(Error::at(
                self.since(start),
                format!("this could be a product, or a pair of momenta: {advice}"),
            ));
        }
        Ok(inner)
    }

    /// Refuses one character in parentheses after a bracket or an invariant, as in a shifted `⟨12⟩(z)`.
    pub(super) fn check_no_argument(&self, last: &Expr) -> Result<()> {
        let is_lone = (self.ahead(0), self.ahead(2)) == ('(', ')')
            && !matches!(self.ahead(1), '1'..='9' | 'i');
        if is_lone
            && (last.is_chain() || matches!(last.kind, Kind::Invariant(_)))
            && self.is_typed_parenthesis(self.at)
        {
            let advice = "this could be a factor or an argument: write out the shifted momenta, or remove the parentheses";
            return Err(Error::at(self.source.span(self.at, self.at + 3), advice));
        }
        Ok(())
    }
}
