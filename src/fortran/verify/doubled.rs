//! Complex numbers with twice the digits of double precision.

use num_complex::{Complex, Complex64};
use twofloat::TwoFloat;

use crate::numeric::{Field, scramble};

#[derive(Clone, Copy)]
pub struct Doubled;

type Number = Complex<TwoFloat>;

pub fn rounded(number: Number) -> Complex64 {
    Complex::new(number.re.hi(), number.im.hi())
}

fn exactly(re: f64, im: f64) -> Number {
    Complex::new(re.into(), im.into())
}

impl Field for Doubled {
    type El = Number;

    fn int(&self, n: i64) -> Number {
        Complex::new(n.into(), 0.0.into())
    }

    fn imaginary(&self) -> Number {
        exactly(0.0, 1.0)
    }

    fn add(&self, a: Number, b: Number) -> Number {
        a + b
    }

    fn sub(&self, a: Number, b: Number) -> Number {
        a - b
    }

    fn mul(&self, a: Number, b: Number) -> Number {
        a * b
    }

    /// One step of Newton's method doubles the digits of the plain inverse.
    fn inv(&self, a: Number) -> Option<Number> {
        let plain = Some(rounded(a).finv()).filter(|inverse| inverse.is_finite())?;
        let start = exactly(plain.re, plain.im);
        Some(start + start * (self.one() - a * start))
    }

    /// Both parts are between −1 and 1.
    fn random(&self, bits: u64) -> Number {
        let part = |bits: u64| bits as i64 as f64 / i64::MAX as f64;
        exactly(part(bits), part(scramble(bits)))
    }

    fn bits(&self, a: Number) -> u64 {
        a.re.hi().to_bits() ^ a.im.hi().to_bits().rotate_left(32)
    }
}
