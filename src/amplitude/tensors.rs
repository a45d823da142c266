//! Dirac matrices and vertices in components, over any field.
//!
//! A vector has the components E, x, y, z with an upper index. A barred spinor is an angle bra and a square one. A
//! spinor that closes a line has the four brackets with the unit bras, so the two meet in a plain sum.

use std::array::from_fn;

use itertools::Itertools;
use num_complex::Complex64;
use smallvec::SmallVec;

use super::structures::{Factor, Index};
use crate::{
    expr::{Coeff, Hand, OrderedMap, sort_antisymmetric},
    numeric::{Field, bracket, real::Floats, slash},
};

pub type Components<F> = [<F as Field>::El; 4];

/// The diagonal of the metric.
pub const METRIC: [i64; 4] = [1, -1, -1, -1];

/// A bra times p̸.
pub fn times_slash<F: Field>(
    f: &F,
    bra: Components<F>,
    [e, x, y, z]: Components<F>,
) -> Components<F> {
    let iy = f.mul(f.imaginary(), y);
    let matrix = [f.add(e, z), f.sub(x, iy), f.add(x, iy), f.sub(e, z)];
    let ([a, b], [c, d]) = (
        slash(f, Hand::Square, [bra[2], bra[3]], matrix),
        slash(f, Hand::Angle, [bra[0], bra[1]], matrix),
    );
    [a, b, c, d]
}

pub fn unit<F: Field>(f: &F, place: usize) -> Components<F> {
    from_fn(|at| f.int((at == place).into()))
}

pub fn plain_sum<F: Field>(f: &F, left: Components<F>, right: Components<F>) -> F::El {
    f.sum(left.into_iter().zip(right).map(|(a, b)| f.mul(a, b)))
}

pub fn with_other_index<F: Field>(f: &F, vector: Components<F>) -> Components<F> {
    from_fn(|at| {
        if at == 0 {
            vector[at]
        } else {
            f.neg(vector[at])
        }
    })
}

/// The spinor that closes a line, from its angle and square parts.
pub fn ket<F: Field>(f: &F, parts: Components<F>) -> Components<F> {
    from_fn(|at| {
        let (hand, first) = (Hand::BOTH[at / 2], at / 2 * 2);
        bracket(
            f,
            hand,
            from_fn(|part| f.int((part == at % 2).into())),
            [parts[first], parts[first + 1]],
        )
    })
}

/// A bra and a ket around γ^μ.
pub fn around_gamma<F: Field>(f: &F, bra: Components<F>, ket: Components<F>) -> Components<F> {
    with_other_index(
        f,
        from_fn(|mu| plain_sum(f, times_slash(f, bra, unit(f, mu)), ket)),
    )
}

/// An entry of a vertex that is not zero. Each Lorentz index of a slot is lower.
pub struct Entry<F: Field> {
    /// For each slot. A scalar has only the first.
    pub components: SmallVec<[u8; 5]>,
    /// The slots and components of the momenta that multiply it.
    pub momenta: SmallVec<[(u8, u8); 2]>,
    pub number: F::El,
}

pub fn entries<F: Field>(
    f: &F,
    products: &[(Coeff, Vec<Factor>)],
    slots: usize,
) -> Option<Vec<Entry<F>>> {
    let mut all = OrderedMap::default();
    for (number, factors) in products {
        let number = f.rational(number)?;
        let lorentz = factors
            .iter()
            .flat_map(Factor::lorentz_indices)
            .map(|&index| (index, true));
        let indices = lorentz
            .chain(
                factors
                    .iter()
                    .flat_map(Factor::spinor_indices)
                    .map(|&index| (index, false)),
            )
            .unique()
            .collect_vec();
        for values in indices.iter().map(|_| 0..4).multi_cartesian_product() {
            let value = |index: Index, is_lorentz: bool| {
                indices
                    .iter()
                    .position(|known| *known == (index, is_lorentz))
                    .map_or(0, |at| values[at])
            };
            let mut product: Complex64 = indices
                .iter()
                .zip(&values)
                .map(|(index, &at)| if index.1 { METRIC[at] as f64 } else { 1.0 })
                .product::<f64>()
                .into();
            let mut momenta = SmallVec::<[(u8, u8); 2]>::new();
            for factor in factors {
                if product == Complex64::ZERO {
                    break;
                }
                product *= match *factor {
                    Factor::Momentum(mu, slot) => {
                        momenta.push((slot as u8, value(mu, true) as u8));
                        Complex64::ONE
                    }
                    _ => component(factor, &value),
                };
            }
            if product != Complex64::ZERO {
                momenta.sort();
                let components = (1..=slots as Index)
                    .map(|slot| (value(slot, true) + value(slot, false)) as u8)
                    .collect::<SmallVec<_>>();
                let gaussian = f.add(
                    f.int(product.re as i64),
                    f.mul(f.imaginary(), f.int(product.im as i64)),
                );
                let total = all.entry((components, momenta)).or_insert(f.zero());
                *total = f.add(*total, f.mul(number, gaussian));
            }
        }
    }
    let kept = all.into_iter().filter(|entry| entry.1 != f.zero());
    Some(
        kept.map(|((components, momenta), number)| Entry {
            components,
            momenta,
            number,
        })
        .collect(),
    )
}

/// Of a factor with upper indices. It is 0, ±1 or ±i, so floats hold it exactly.
fn component(factor: &Factor, value: &dyn Fn(Index, bool) -> usize) -> Complex64 {
    let real = |number: i64| Complex64::from(number as f64);
    match *factor {
        Factor::Metric([mu, nu]) => real(if value(mu, true) == value(nu, true) {
            METRIC[value(mu, true)]
        } else {
            0
        }),
        Factor::Epsilon(indices) => real(
            sort_antisymmetric(&mut indices.map(|mu| value(mu, true)))
                .map_or(0, |is_odd| if is_odd { 1 } else { -1 }),
        ),
        Factor::Gamma(mu, [row, column]) => {
            let slashed = times_slash(
                &Floats,
                unit(&Floats, value(row, false)),
                unit(&Floats, value(mu, true)),
            );
            slashed[value(column, false)] * real(METRIC[value(mu, true)])
        }
        Factor::Projector(hand, [row, column]) => real(
            (value(row, false) == value(column, false) && value(row, false) / 2 == hand as usize)
                .into(),
        ),
        Factor::Momentum(..) => Complex64::ONE,
    }
}
