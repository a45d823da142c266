//! What a term is expected to cost, once its sum is factored and its brackets are joined.

use crate::{
    expr::Coeff,
    fit::{
        Letter,
        product::{Product, Terms},
    },
};

/// The marks of a term for being one.
const TERM: f32 = 2.0;
/// What a letter saves by being joined into a chain.
const JOINED: f32 = 1.0;
/// The weights of a letter in the numerator and in the denominator, and of each further power.
const ABOVE: f32 = 1.8;
const BELOW: f32 = 1.5;
const POWER: f32 = 0.5;
/// The digits of a denominator are mostly shared with other terms.
const DENOMINATOR: f32 = 0.5;

pub struct Tariff {
    /// For each letter, the price in the numerator and in the denominator, and its lowest power.
    above: Vec<f32>,
    below: Vec<f32>,
    floor: Vec<i16>,
}

impl Tariff {
    /// A letter that n of the terms hold will be a common factor, so its price falls as (1 + n)^−sharing.
    pub fn new(letters: &[Letter], floor: &[i16], terms: &Terms, sharing: f32) -> Tariff {
        let mut counts = vec![[0f32; 2]; letters.len()];
        for &(letter, power) in terms.iter().flat_map(|term| &term.0) {
            counts[usize::from(letter)][usize::from(power < 0)] += 1.0;
        }
        let prices = |side: usize, weight: f32| {
            let price = |(letter, counts): (&Letter, &[f32; 2])| {
                weight
                    * (letter.price as f32 - JOINED).max(0.0)
                    * (1.0 + counts[side]).powf(-sharing)
            };
            letters.iter().zip(&counts).map(price).collect()
        };
        Tariff {
            above: prices(0, ABOVE),
            below: prices(1, BELOW),
            floor: floor.to_vec(),
        }
    }

    #[inline]
    fn factor(&self, letter: u16, power: i16) -> f32 {
        let letter = usize::from(letter);
        match power {
            0 => 0.0,
            1.. => self.above[letter] * (1.0 + POWER * f32::from(power - 1)),
            _ if power < self.floor[letter] => f32::INFINITY,
            _ => self.below[letter] * (1.0 + POWER * f32::from(-power - 1)),
        }
    }

    pub fn product(&self, product: &Product) -> f32 {
        TERM + product
            .iter()
            .map(|&(letter, power)| self.factor(letter, power))
            .sum::<f32>()
    }

    pub fn sum(&self, terms: &Terms) -> f32 {
        terms
            .iter()
            .map(|(product, number)| self.product(product) + price_of_number(number))
            .sum()
    }

    /// The change in price when a product with these powers is multiplied by a ratio.
    #[inline]
    pub fn change(&self, powers: &[i16], ratio: &Product) -> f32 {
        let change = |&(letter, more): &(u16, i16)| {
            let power = powers[usize::from(letter)];
            self.factor(letter, power + more) - self.factor(letter, power)
        };
        ratio.iter().map(change).sum()
    }
}

/// Its digits, as a smooth function.
pub fn price_of_number(number: &Coeff) -> f32 {
    match number {
        Coeff::Small(above, below) => {
            (above.unsigned_abs() as f32).log10() + DENOMINATOR * (*below as f32).log10()
        }
        Coeff::Big(big) => {
            (big.numer().bits() as f32 + DENOMINATOR * big.denom().bits() as f32)
                * std::f32::consts::LOG10_2
        }
    }
}
