//! Traces, scalar products and chains as papers and lips write them.

use super::{Translation, call, over};
use crate::{
    expr::{Expr, Hand, Kind, Name},
    notation::{Notation, constant::constant},
};

/// The terms of a sum of legs, each with whether it is subtracted, if it has no other coefficients.
pub fn signed_legs(vector: &Expr) -> Option<Vec<(bool, &Expr)>> {
    match (&vector.kind, vector.children()) {
        (Kind::Name(_), _) => Some(vec![(false, vector)]),
        (Kind::Sum(_), terms) => terms
            .iter()
            .map(signed_legs)
            .collect::<Option<Vec<_>>>()
            .map(|all| all.concat()),
        (Kind::Product(_), [sign, inner]) => {
            let negative = constant(sign)
                .filter(|sign| sign.abs().is_one())?
                .is_negative();
            Some(
                signed_legs(inner)?
                    .into_iter()
                    .map(|(is_negative, leg)| (is_negative != negative, leg))
                    .collect(),
            )
        }
        _ => None,
    }
}

impl Translation<'_> {
    /// A trace with a projector and slashed momenta, as papers and lips write it.
    pub(super) fn chiral_trace(&self, expr: &Expr) -> Option<Expr> {
        let (hand, vectors) = expr
            .as_chiral_trace()
            .filter(|_| self.notation.is_of_papers())?;
        let is_index = |slot: &&Expr| {
            slot.as_name()
                .is_some_and(|name| !self.speller.is_vector(name))
        };
        if vectors.iter().any(is_index) {
            return None;
        }
        let is_plus = hand == Hand::Angle;
        let mut vectors: Vec<Expr> = vectors.into_iter().cloned().collect();
        if self.is_typeset() {
            return Some(call(
                if is_plus {
                    "\\mathrm{tr}_+(|"
                } else {
                    "\\mathrm{tr}_-(|"
                },
                vectors,
            ));
        }
        vectors.rotate_left(usize::from(!is_plus));
        Some(self.for_lips(&vectors, &|all| self.trace(all)))
    }

    /// Whether the text is for LaTeX alone, and not for lips too.
    fn is_typeset(&self) -> bool {
        self.notation == Notation::Latex && !self.speller.in_result_file
    }

    pub(super) fn tr5(&self, vectors: &[Expr]) -> Expr {
        let head = if self.is_typeset() {
            "\\mathrm{tr}_5(|"
        } else {
            "tr5(|"
        };
        self.for_lips(vectors, &|all| call(head, all))
    }

    /// Only the newer files of antares define a macro for it.
    fn trace(&self, vectors: Vec<Expr>) -> Expr {
        let has_macro = self.speller.in_result_file && self.speller.style.macros.defines("\\tr");
        call(if has_macro { "\\tr(|" } else { "tr(|" }, vectors)
    }

    fn has_mass(&self, leg: &Expr) -> bool {
        let is_digit = |name: &&Name| name.label().is_some_and(|label| label.len() == 1);
        leg.as_name()
            .filter(is_digit)
            .is_some_and(|name| self.speller.kinematics.mass_of(name).is_some())
    }

    fn is_of_legs(&self, vectors: &[Expr]) -> bool {
        let is_other = |node: &Expr| {
            node.as_name()
                .is_some_and(|name| self.speller.is_vector(name) && name.label().is_none())
        };
        let is_leg = |node: &Expr| {
            node.as_name()
                .is_some_and(|name| self.speller.label(name).is_some())
        };
        vectors
            .iter()
            .all(|vector| vector.find(&is_other).is_none() && vector.find(&is_leg).is_some())
    }

    /// lips reads only sums and differences of legs between bars, and none that begins with a minus.
    fn for_lips(&self, vectors: &[Expr], build: &dyn Fn(Vec<Expr>) -> Expr) -> Expr {
        /// With more vectors that have coefficients, multiplying out could give too many terms.
        const MOST_EXPANDED: usize = 6;
        let scaled = || {
            vectors
                .iter()
                .enumerate()
                .filter(|vector| signed_legs(vector.1).is_none())
        };
        if self.is_typeset() || !self.is_of_legs(vectors) || scaled().count() > MOST_EXPANDED {
            return build(vectors.to_vec());
        }
        if let Some((at, vector)) = scaled().next() {
            let with = |part: Vec<Expr>| {
                self.for_lips(&[&vectors[..at], &part, &vectors[at + 1..]].concat(), build)
            };
            return self.multilinear(std::slice::from_ref(vector), &with);
        }
        let mut negative = false;
        let mut ordered = |mut legs: Vec<(bool, &Expr)>| {
            let first = legs.iter().position(|leg| !leg.0);
            legs[..=first.unwrap_or(0)].rotate_right(1);
            negative ^= first.is_none();
            let term = |(minus, leg): (bool, &Expr)| {
                if minus && first.is_some() {
                    leg.clone().times(-1)
                } else {
                    leg.clone()
                }
            };
            Expr::sum(legs.into_iter().map(term).collect())
        };
        let built = build(
            vectors
                .iter()
                .filter_map(signed_legs)
                .map(&mut ordered)
                .collect(),
        );
        if negative { built.times(-1) } else { built }
    }

    pub(super) fn on_paper(&self, name: &str, args: &[Expr]) -> Option<Expr> {
        let is_latex = self.is_typeset();
        let is_massless = |vector: &Expr| {
            vector
                .as_name()
                .is_some_and(|name| self.speller.kinematics.is_massless(name))
        };
        let is_label = |leg: &Expr| {
            leg.as_name().is_some_and(|name| {
                self.speller.label(name).is_some() || (name.is_word() && !is_latex)
            })
        };
        match (name, args) {
            ("e_", _) => Some(over(self.tr5(args), 4)),
            ("s", [_, _, ..]) if args.iter().all(is_label) => None,
            ("s", [leg]) if is_label(leg) && self.has_mass(leg) => None,
            ("s", [_, _, ..]) if is_latex => Some(Expr::sum(args.to_vec()).pow(2)),
            ("s", _) => {
                let total = [Expr::sum(args.to_vec()), Expr::sum(args.to_vec())];
                Some(
                    self.on_paper("dot", &total)
                        .unwrap_or_else(|| Expr::dot(total[0].clone(), total[1].clone())),
                )
            }
            ("dot", [p, q]) if !is_latex && self.is_of_legs(args) => Some(
                match is_massless(p) && is_massless(q) && p.as_name() != q.as_name() {
                    true => over(Kind::Invariant(args.to_vec()).into(), 2),
                    false => over(self.for_lips(args, &|all| self.trace(all)), 2),
                },
            ),
            _ => Hand::of_chain(name)
                .filter(|_| args.len() > 2)
                .map(|_| self.for_lips(args, &|all| Expr::call(name, all))),
        }
    }
}
