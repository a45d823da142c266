//! Complex numbers as pairs, whose real and imaginary parts can be told apart even over a prime field.

use std::fmt::Debug;

use super::{Field, Prime};

/// The arithmetic of real and imaginary parts.
pub trait Reals: Copy {
    type Real: Copy + PartialEq + Debug;

    fn integer(&self, n: i64) -> Self::Real;
    fn plus(&self, a: Self::Real, b: Self::Real) -> Self::Real;
    fn negated(&self, a: Self::Real) -> Self::Real;
    fn times(&self, a: Self::Real, b: Self::Real) -> Self::Real;
    /// `None` if b is zero.
    fn over(&self, a: Self::Real, b: Self::Real) -> Option<Self::Real>;
    fn root_of_integer(&self, n: i64) -> Option<Self::Real>;

    fn minus(&self, a: Self::Real, b: Self::Real) -> Self::Real {
        self.plus(a, self.negated(b))
    }

    fn total(&self, all: impl IntoIterator<Item = Self::Real>) -> Self::Real {
        all.into_iter()
            .fold(self.integer(0), |so_far, next| self.plus(so_far, next))
    }
}

impl Reals for Prime {
    type Real = u64;

    fn integer(&self, n: i64) -> u64 {
        self.int(n)
    }

    fn plus(&self, a: u64, b: u64) -> u64 {
        self.add(a, b)
    }

    fn negated(&self, a: u64) -> u64 {
        self.neg(a)
    }

    fn times(&self, a: u64, b: u64) -> u64 {
        self.mul(a, b)
    }

    fn over(&self, a: u64, b: u64) -> Option<u64> {
        self.div(a, b)
    }

    fn root_of_integer(&self, n: i64) -> Option<u64> {
        self.sqrt(n)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Complex<R>(pub R);

/// The real and the imaginary part.
pub type Parts<R> = [<R as Reals>::Real; 2];

impl<R: Reals> Complex<R> {
    pub fn real(&self, a: R::Real) -> Parts<R> {
        [a, self.0.integer(0)]
    }

    pub fn conjugate(&self, [re, im]: Parts<R>) -> Parts<R> {
        [re, self.0.negated(im)]
    }

    /// The square of the modulus.
    pub fn norm(&self, a: Parts<R>) -> R::Real {
        self.0.total(a.map(|part| self.0.times(part, part)))
    }

    /// The matrix of the vector with these real components.
    pub fn matrix(&self, [energy, x, y, z]: [R::Real; 4]) -> [Parts<R>; 4] {
        let (plus, minus) = (self.0.plus(energy, z), self.0.minus(energy, z));
        [
            self.real(plus),
            self.conjugate([x, y]),
            [x, y],
            self.real(minus),
        ]
    }
}

impl<R: Reals> Field for Complex<R> {
    type El = Parts<R>;

    fn int(&self, n: i64) -> Parts<R> {
        self.real(self.0.integer(n))
    }

    fn imaginary(&self) -> Parts<R> {
        [0, 1].map(|n| self.0.integer(n))
    }

    fn add(&self, a: Parts<R>, b: Parts<R>) -> Parts<R> {
        [0, 1].map(|part| self.0.plus(a[part], b[part]))
    }

    fn sub(&self, a: Parts<R>, b: Parts<R>) -> Parts<R> {
        [0, 1].map(|part| self.0.minus(a[part], b[part]))
    }

    fn mul(&self, [a, b]: Parts<R>, [c, d]: Parts<R>) -> Parts<R> {
        let r = self.0;
        [
            r.minus(r.times(a, c), r.times(b, d)),
            r.plus(r.times(a, d), r.times(b, c)),
        ]
    }

    fn inv(&self, a: Parts<R>) -> Option<Parts<R>> {
        let (r, one) = (self.0, self.0.integer(1));
        if a[1] == r.integer(0) {
            return Some(self.real(r.over(one, a[0])?));
        }
        let scale = r.over(one, self.norm(a))?;
        Some(self.conjugate(a).map(|part| r.times(part, scale)))
    }

    fn sqrt(&self, n: i64) -> Option<Parts<R>> {
        Some(self.real(self.0.root_of_integer(n)?))
    }

    fn random(&self, bits: u64) -> Parts<R> {
        self.int((bits >> 12) as i64)
    }

    fn bits(&self, a: Parts<R>) -> u64 {
        super::digest(&format!("{a:?}"))
    }
}
