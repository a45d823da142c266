//! Fortran rounds a quotient of integers. One of numbers is refused, and one that may be of integers is opaque.

use std::ops::Range;

use super::{
    constant::constant,
    fortran::{number, words},
};
use crate::expr::{Coeff, Expr};

/// Whether a piece of text could be of integer type. Names are taken for integers as
/// Fortran takes them, by their first letter, but those that begin with m are masses.
#[derive(Clone, Copy, Default)]
pub struct Typing {
    has_rounding: bool,
    has_real: bool,
}

impl Typing {
    pub fn of(text: &[(char, u32)]) -> Typing {
        let mut typing = Typing::default();
        for (word, next) in words(text) {
            let is_call_of = |heads: &[&str]| next == '(' && heads.contains(&&*word);
            let is_variable = word.starts_with(['i', 'j', 'k', 'l', 'n'])
                && next != '('
                && number(&word).is_none()
                && !["im", "i_"].contains(&&*word);
            typing.has_rounding |= is_call_of(&["int", "nint", "floor", "ceiling", "size"]);
            typing.has_real |= !is_variable
                && !is_call_of(&["mod", "modulo", "abs", "iabs", "max", "min", "sign"])
                && !word.bytes().all(|byte| byte.is_ascii_digit());
        }
        typing
    }

    fn times(self, other: Typing) -> Typing {
        Typing {
            has_rounding: self.has_rounding || other.has_rounding,
            has_real: self.has_real || other.has_real,
        }
    }

    pub fn may_be_integer(self) -> bool {
        self.has_rounding || !self.has_real
    }
}

/// The first factors of a product, up to its last division that may be rounded.
pub struct Rounded {
    pub count: usize,
    pub chars: Range<usize>,
    /// Whether those characters hold an odd number of leading minus signs.
    pub is_negative: bool,
}

/// Follows a product from left to right, and looks at each factor once.
pub struct Quotients {
    typing: Typing,
    /// The product so far, while it is a number.
    value: Option<Coeff>,
    pub rounded: Option<Rounded>,
}

impl Default for Quotients {
    fn default() -> Quotients {
        Quotients {
            typing: Typing::default(),
            value: Some(Coeff::ONE),
            rounded: None,
        }
    }
}

impl Quotients {
    /// Takes the next factor, which ends `so_far`. Tells whether it makes a quotient of numbers that is rounded.
    pub fn rounds_a_number(
        &mut self,
        typing: Typing,
        factor: &Expr,
        is_divisor: bool,
        so_far: Rounded,
    ) -> bool {
        let is_of_integers = is_divisor && self.typing.may_be_integer() && typing.may_be_integer();
        self.typing = self.typing.times(typing);
        self.value = self
            .value
            .take()
            .and_then(|value| Some(&value * &constant(factor)?))
            .filter(|value| value.bits() < 999);
        match &self.value {
            Some(value) => is_of_integers && !value.parts().1.is_one(),
            None => {
                self.rounded = is_of_integers.then_some(so_far).or(self.rounded.take());
                false
            }
        }
    }
}
