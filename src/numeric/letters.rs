//! The values of chains and invariants, from 2×2 matrices.

use smallvec::SmallVec;

use super::{
    Draw, Evaluator, Field,
    point::{Four, Two, bracket, slash, twice_dot},
};
use crate::expr::{Coeff, Hand, Invariant, Slot, Spinor, Store};

type Matrices<F> = SmallVec<[Four<F>; 6]>;

impl<F: Field, D: Draw<F>> Evaluator<F, D> {
    /// The four-dimensional part of each slot, none of which is an index.
    fn matrices(&mut self, store: &Store, slots: &[Slot]) -> Option<Matrices<F>> {
        let f = self.point.field;
        let matrix = |&slot: &Slot| {
            let Slot::Sum(at) = slot else {
                return self.vector(store, slot).map(|momentum| momentum.four);
            };
            let mut total = [f.zero(); 4];
            for (vector, factor) in store.terms_of_sum(at) {
                let four = self.point.momentum(*vector)?.four;
                total = match factor.as_constant() {
                    Some(Coeff::Small(1, 1)) => {
                        std::array::from_fn(|at| f.add(total[at], four[at]))
                    }
                    Some(Coeff::Small(-1, 1)) => {
                        std::array::from_fn(|at| f.sub(total[at], four[at]))
                    }
                    _ => {
                        let factor = self.poly(store, factor)?;
                        std::array::from_fn(|at| f.add(total[at], f.mul(factor, four[at])))
                    }
                };
            }
            Some(total)
        };
        slots.iter().map(matrix).collect()
    }

    pub(super) fn chain(
        &mut self,
        store: &Store,
        ends: [Spinor; 2],
        slots: &[Slot],
    ) -> Option<F::El> {
        let (f, matrices) = (self.point.field, self.matrices(store, slots)?);
        let [bra, ket] = ends.map(|end| {
            let momentum = self.point.momentum(end.momentum);
            momentum.map(|momentum| momentum.spinors[end.hand as usize])
        });
        Some(match ends[0].hand.after(slots.len()) == ends[1].hand {
            true => bracket(
                &f,
                ends[1].hand,
                through(&f, ends[0].hand, bra?, &matrices),
                ket?,
            ),
            false => f.zero(),
        })
    }

    pub(super) fn invariant(
        &mut self,
        store: &Store,
        invariant: Invariant,
        slots: &[Slot],
    ) -> Option<F::El> {
        let (f, mut matrices) = (self.point.field, self.matrices(store, slots)?);
        Some(match invariant {
            Invariant::Square => {
                let p = matrices[0];
                f.cross(p[0], p[3], p[1], p[2])
            }
            Invariant::Trace => trace(&f, &matrices),
            Invariant::Trace5 => {
                let plus = trace(&f, &matrices);
                matrices.rotate_left(1);
                f.sub(plus, trace(&f, &matrices))
            }
            Invariant::Gram => {
                let rows = &matrices[..slots.len() - 1];
                let sign = if slots.len() % 2 == 1 { -1 } else { 1 };
                let scale = self.coeff(&Coeff::ratio(sign, 1 << rows.len()))?;
                f.mul(scale, determinant(&f, rows, rows))
            }
        })
    }
}

/// A bra of this hand, after it has met each matrix in turn.
fn through<F: Field>(f: &F, hand: Hand, bra: Two<F>, matrices: &[Four<F>]) -> Two<F> {
    let step = |bra, (at, &matrix)| slash(f, hand.after(at), bra, matrix);
    matrices.iter().enumerate().fold(bra, step)
}

fn trace<F: Field>(f: &F, matrices: &[Four<F>]) -> F::El {
    if let &[p, q] = matrices {
        return twice_dot(f, p, q);
    }
    let [upper, lower] = [[f.one(), f.zero()], [f.zero(), f.one()]]
        .map(|unit| through(f, Hand::Angle, unit, matrices));
    f.add(upper[0], lower[1])
}

/// det(2 pᵢ·qⱼ).
fn determinant<F: Field>(f: &F, rows: &[Four<F>], columns: &[Four<F>]) -> F::El {
    let [first, rest @ ..] = rows else {
        return f.one();
    };
    (0..columns.len()).fold(f.zero(), |total, at| {
        let others: Matrices<F> = columns[..at]
            .iter()
            .chain(&columns[at + 1..])
            .copied()
            .collect();
        let term = f.mul(
            twice_dot(f, *first, columns[at]),
            determinant(f, rest, &others),
        );
        if at % 2 == 0 {
            f.add(total, term)
        } else {
            f.sub(total, term)
        }
    })
}
