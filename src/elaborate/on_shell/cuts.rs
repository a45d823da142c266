//! The coefficients of boxes and triangles.

use itertools::Itertools;

use super::{
    Worker,
    replace::Frame,
    series::Series,
    solutions::{Solution, Solutions, Solver},
    spinors::{Leg, Vector},
};
use crate::expr::{AtomId, Coeff, Error, Expr, Poly, Result, Sym};

/// A loop momentum is sign × (l − offset), where l is the first one.
struct Loop {
    label: Sym,
    sign: Poly,
    offset: Vector,
}

/// The spinors of the loop momenta are scaled by these, to see that the integrand does not change.
const SCALES: [i64; 4] = [2, 3, 5, 7];

impl Worker<'_> {
    pub(super) fn cut(&mut self, integrand: &Expr, loops: &[Expr], frame: &Frame) -> Result<Poly> {
        let fault = match loops.len() {
            ..=1 => Some("one condition is too few, and tadpoles are not supported"),
            2 => Some("two conditions are too few, and bubbles are not supported"),
            5.. => Some("these conditions are too many for four dimensions"),
            _ => None,
        };
        if let Some(fault) = fault {
            return Err(Error::new(format!(
                "{fault}: a triangle has three, and a box four"
            )));
        }
        let loops = self.loops(loops, frame)?;
        let offsets = loops[1..]
            .iter()
            .map(|next| next.offset.clone())
            .collect_vec();
        let t = self.fresh_symbol();
        match self.solver().solve(&offsets, &Poly::atom(t))? {
            Solutions::Rational([first, second]) => {
                let first = self.on_solution(integrand, &loops, &first.into(), t, frame)?;
                let second = self.on_solution(integrand, &loops, &second.into(), t, frame)?;
                Ok(first.add(&second).scale(&Coeff::ratio(1, 2)))
            }
            Solutions::Conjugate(first, root) => {
                let value = self.on_solution(integrand, &loops, &first, t, frame)?;
                let algebra = &mut self.algebra;
                let [even, _] =
                    (algebra.store).split_at_root(&value, root, &mut |store, sum| {
                        algebra.zeros.holds(store, sum)
                    })?;
                Ok(even)
            }
        }
    }

    fn solver(&mut self) -> Solver<'_> {
        Solver {
            algebra: &mut self.algebra,
            references: &self.references,
        }
    }

    fn loops(&mut self, written: &[Expr], frame: &Frame) -> Result<Vec<Loop>> {
        let (mut inner, mut loops) = (frame.clone(), Vec::<Loop>::new());
        let labels: Vec<Sym> = written
            .iter()
            .map(|next| self.name(&next.children()[0]))
            .try_collect()?;
        labels.iter().for_each(|label| _ = inner.legs.remove(label));
        for (at, (next, &label)) in written.iter().zip(&labels).enumerate() {
            let store = &self.algebra.store;
            if store.is_conserved(label)
                || !store.is_massless(label)
                || labels[..at].contains(&label)
            {
                return Err(Error::at(
                    next.span,
                    "a loop momentum needs a name of its own, and is light-like",
                ));
            }
            let momentum = match next.children().get(1) {
                Some(rule) => self.vector(rule, &inner)?,
                None => Vector::of(label),
            };
            let sign = momentum.plain.get(&labels[0]).cloned().unwrap_or_default();
            let offset = Vector::of(labels[0]).minus(&momentum.times(&sign));
            if labels.iter().any(|label| offset.plain.contains_key(label)) {
                return Err(Error::at(
                    next.span,
                    "this must be plus or minus an earlier loop momentum, and other momenta",
                ));
            }
            if !self.algebra.is_four_dimensional(&offset) {
                return Err(Error::at(
                    next.span,
                    "the corners of a cut must be four-dimensional",
                ));
            }
            inner.legs.insert(
                label,
                Leg {
                    momentum,
                    spinors: None,
                },
            );
            loops.push(Loop {
                label,
                sign,
                offset,
            });
        }
        Ok(loops)
    }

    /// The term t⁰ of the integrand at t → ∞. For a box, that is all of it.
    fn on_solution(
        &mut self,
        integrand: &Expr,
        loops: &[Loop],
        solution: &Solution,
        t: AtomId,
        frame: &Frame,
    ) -> Result<Poly> {
        let (mut inner, mut scaled) = (frame.clone(), frame.clone());
        for (at, (next, scale)) in loops.iter().zip(SCALES).enumerate() {
            let momentum = solution.first.clone().minus(&next.offset).times(&next.sign);
            let [angle, square] = match solution.spinors.get(at) {
                Some([angle, square]) => [angle.clone(), square.times(&next.sign)],
                None => self.solver().spinors(&momentum)?,
            };
            let [up, down] = [1, -1].map(|power| Poly::constant(Coeff::from(scale).pow(power)));
            let leg = |spinors| Leg {
                momentum: momentum.clone(),
                spinors: Some(spinors),
            };
            scaled
                .legs
                .insert(next.label, leg([angle.times(&up), square.times(&down)]));
            inner.legs.insert(next.label, leg([angle, square]));
        }
        let value = self.scalar(integrand, &inner)?;
        let change = self.scalar(integrand, &scaled)?.sub(&value);
        if !self.algebra.is_zero(&change) {
            return Err(Error::at(
                integrand.span,
                "this has a little-group weight in a loop momentum, so it has no value on the cut",
            ));
        }
        Series::new(&mut self.algebra, t, None).coefficient(&value, 0)
    }
}
