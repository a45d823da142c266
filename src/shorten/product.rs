//! Products of letters, with a key from which that of a quotient follows by subtraction.

use std::{iter::Sum, ops::Mul};

pub use crate::fit::Product;
use crate::{expr::Coeff, numeric::scramble};

pub type Terms = Vec<(Product, Coeff)>;

pub fn key(product: &[(u16, i16)]) -> u64 {
    let own = |&(letter, power): &(u16, i16)| {
        scramble(u64::from(letter) + 1).wrapping_mul(i64::from(power) as u64)
    };
    product.iter().map(own).fold(0, u64::wrapping_add)
}

/// What a product comes to, if each letter counts some amount for each of its powers.
pub fn degree<T: From<i16> + Mul<Output = T> + Sum>(
    product: &[(u16, i16)],
    of_letter: impl Fn(usize) -> T,
) -> T {
    let factor = |&(letter, power): &(u16, i16)| T::from(power) * of_letter(letter.into());
    product.iter().map(factor).sum()
}

pub fn times(left: &[(u16, i16)], right: &[(u16, i16)]) -> Product {
    times_power(left, right, 1)
}

#[inline]
pub fn times_power(left: &[(u16, i16)], right: &[(u16, i16)], exponent: i16) -> Product {
    let (mut all, mut right) = (
        Product::new(),
        right.iter().map(|own| (own.0, own.1 * exponent)).peekable(),
    );
    for &(letter, power) in left {
        while let Some(before) = right.next_if(|own| own.0 < letter) {
            all.push(before);
        }
        let power = power + right.next_if(|own| own.0 == letter).map_or(0, |own| own.1);
        if power != 0 {
            all.push((letter, power));
        }
    }
    right.for_each(|own| all.push(own));
    all
}

pub fn quotient(above: &[(u16, i16)], below: &[(u16, i16)]) -> Product {
    times_power(above, below, -1)
}

/// The factor that both have, above the line and below it.
pub fn common(left: &[(u16, i16)], right: &[(u16, i16)]) -> Product {
    let share = |&(letter, power): &(u16, i16)| {
        let other = right.iter().find(|own| own.0 == letter)?;
        Some((letter, other.1.clamp(power.min(0), power.max(0)))).filter(|own| own.1 != 0)
    };
    left.iter().filter_map(share).collect()
}
