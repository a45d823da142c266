//! Products of letters, with a key from which that of a quotient follows by subtraction.

use std::{iter::Sum, ops::Mul};

use smallvec::SmallVec;

use crate::{expr::Coeff, numeric::scramble};

/// Letters, by their number and in order, with their powers.
pub type Product = SmallVec<[(u16, i16); 14]>;

pub type Terms = Vec<(Product, Coeff)>;

pub fn product_of(factors: impl IntoIterator<Item = (u16, i16)>) -> Product {
    let mut all: Product = factors.into_iter().collect();
    all.sort_unstable();
    all.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
        next.0 == kept.0
    });
    all.retain(|factor| factor.1 != 0);
    all
}

pub fn power(product: &Product, letter: usize) -> i16 {
    product
        .iter()
        .find(|factor| usize::from(factor.0) == letter)
        .map_or(0, |factor| factor.1)
}

pub fn key(product: &[(u16, i16)]) -> u64 {
    let of_factor = |&(letter, power): &(u16, i16)| {
        scramble(u64::from(letter) + 1).wrapping_mul(i64::from(power) as u64)
    };
    product.iter().map(of_factor).fold(0, u64::wrapping_add)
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
        right
            .iter()
            .map(|factor| (factor.0, factor.1 * exponent))
            .peekable(),
    );
    for &(letter, power) in left {
        while let Some(before) = right.next_if(|factor| factor.0 < letter) {
            all.push(before);
        }
        let power = power
            + right
                .next_if(|factor| factor.0 == letter)
                .map_or(0, |factor| factor.1);
        if power != 0 {
            all.push((letter, power));
        }
    }
    right.for_each(|factor| all.push(factor));
    all
}

pub fn quotient(above: &[(u16, i16)], below: &[(u16, i16)]) -> Product {
    times_power(above, below, -1)
}

/// The factor that both have, in the numerator and in the denominator.
pub fn common(left: &[(u16, i16)], right: &[(u16, i16)]) -> Product {
    let share = |&(letter, power): &(u16, i16)| {
        let other = right.iter().find(|factor| factor.0 == letter)?;
        Some((letter, other.1.clamp(power.min(0), power.max(0)))).filter(|factor| factor.1 != 0)
    };
    left.iter().filter_map(share).collect()
}
