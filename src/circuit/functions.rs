//! Spinors, roots and logarithms as real steps with no branch, which vector instructions can do.

use super::{
    Operand,
    trace::{Source, Trace},
};
use crate::numeric::complex::{Complex, Reals};

impl Trace {
    pub fn if_positive(&self, test: Operand, yes: Operand, no: Operand) -> Operand {
        self.call(Source::IfPositive, &[test, yes, no])
    }

    /// The components of the momentum at this place.
    pub fn momentum(&self, place: usize) -> [Operand; 4] {
        std::array::from_fn(|part| self.call(Source::Component(4 * place + part), &[]))
    }

    pub fn sign(&self, a: Operand) -> Operand {
        self.if_positive(self.negated(a), self.integer(-1), self.integer(1))
    }

    pub fn modulus(&self, a: Operand) -> Operand {
        self.if_positive(a, a, self.negated(a))
    }

    /// √p₊ and the two parts of p⊥/√p₊, for a massless momentum of positive energy. Along −z they are 0, √p₋ and 0.
    pub fn spinor(&self, [energy, x, y, z]: [Operand; 4]) -> Option<[Operand; 3]> {
        let (larger, across) = (
            self.plus(energy, self.modulus(z)),
            Complex(self).norm([x, y]),
        );
        // E + pz would lose its digits near −z.
        let plus = self.if_positive(z, larger, self.over(across, larger)?);
        let root = self.call(Source::Sqrt, &[self.if_positive(plus, plus, larger)]);
        let inverse = self.over(self.integer(1), root)?;
        Some([
            self.if_positive(plus, root, self.integer(0)),
            self.if_positive(plus, self.times(x, inverse), root),
            self.times(y, inverse),
        ])
    }

    /// The principal square root, which is +i√|a| for a negative real number.
    pub fn complex_root(&self, [re, im]: [Operand; 2]) -> Option<[Operand; 2]> {
        let (zero, two) = (self.integer(0), self.integer(2));
        if im == zero {
            let root = self.call(Source::Sqrt, &[self.modulus(re)]);
            return Some([
                self.if_positive(re, root, zero),
                self.if_positive(re, zero, root),
            ]);
        }
        let modulus = self.call(Source::Sqrt, &[Complex(self).norm([re, im])]);
        let larger = self.call(
            Source::Sqrt,
            &[self.over(self.plus(modulus, self.modulus(re)), two)?],
        );
        let smaller = self.over(im, self.if_positive(larger, self.times(two, larger), two))?;
        Some([
            self.if_positive(re, larger, self.modulus(smaller)),
            self.if_positive(re, smaller, self.times(self.sign(im), larger)),
        ])
    }

    /// The principal logarithm, which has +iπ for a negative real number.
    pub fn logarithm(&self, a @ [re, im]: [Operand; 2]) -> Option<[Operand; 2]> {
        let of_norm = self.call(Source::Log, &[Complex(self).norm(a)]);
        Some([
            self.over(of_norm, self.integer(2))?,
            self.call(Source::Atan2, &[im, re]),
        ])
    }

    /// π in whatever precision the code has, and any other constant as the double that it is.
    pub fn constant(&self, value: f64) -> Option<Operand> {
        const SCALE: i64 = 1 << 54;
        match value == std::f64::consts::PI {
            true => Some(self.call(Source::Atan2, &[self.integer(0), self.integer(-1)])),
            false => self.over(
                self.integer((value * SCALE as f64) as i64),
                self.integer(SCALE),
            ),
        }
    }
}
