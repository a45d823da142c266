//! Products of letters, with a key from which that of a quotient follows by subtraction.

use smallvec::SmallVec;

use crate::{expr::Coeff, numeric::scramble};

/// Letters, by their number and in order, with their powers.
pub type Product = SmallVec<[(u16, i16); 6]>;

pub type Terms = Vec<(Product, Coeff)>;

pub fn key(product: &[(u16, i16)]) -> u64 {
    let own = |&(letter, power): &(u16, i16)| {
        scramble(u64::from(letter) + 1).wrapping_mul(i64::from(power) as u64)
    };
    product.iter().map(own).fold(0, u64::wrapping_add)
}

pub fn times(left: &[(u16, i16)], right: &[(u16, i16)]) -> Product {
    let mut all = Product::with_capacity(left.len() + right.len());
    for &(letter, power) in itertools::merge(left, right) {
        match all.last_mut() {
            Some(last) if last.0 == letter => last.1 += power,
            _ => all.push((letter, power)),
        }
    }
    all.retain(|factor| factor.1 != 0);
    all
}

pub fn power(base: &[(u16, i16)], exponent: i16) -> Product {
    base.iter()
        .map(|&(letter, own)| (letter, own * exponent))
        .collect()
}

pub fn quotient(above: &[(u16, i16)], below: &[(u16, i16)]) -> Product {
    let mut all = times(above, &power(below, -1));
    all.shrink_to_fit();
    all
}

/// The factor that both have, above the line and below it.
pub fn common(left: &[(u16, i16)], right: &[(u16, i16)]) -> Product {
    let share = |&(letter, power): &(u16, i16)| {
        let other = right.iter().find(|own| own.0 == letter)?;
        Some((letter, other.1.clamp(power.min(0), power.max(0)))).filter(|own| own.1 != 0)
    };
    left.iter().filter_map(share).collect()
}
