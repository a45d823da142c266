//! What the sparse fit is asked, and the products that it answers in.

use crate::{
    control::Control,
    cost::horner,
    expr::Store,
    fit::{grade::Grade, letters::Letter, product::Product},
    numeric::Evaluate,
};

/// The most letters in one fit.
pub const MOST_LETTERS: usize = 512;

/// The most poles in one fit, spurious ones among them.
pub const MOST_POLES: usize = 32;

/// Orders of poles and zeros, and mass dimensions, above which no fit is tried.
pub const HIGHEST_ORDER: i32 = 12;
pub const HIGHEST_DIMENSION: i64 = 60;

// A letter's number is kept in 16 bits.
const _: () = assert!(MOST_LETTERS <= u16::MAX as usize);

/// What is to be fitted: the value over its overall factors.
pub struct Problem<'a> {
    pub store: &'a Store,
    pub value: &'a dyn Evaluate,
    /// The work of evaluating the value.
    pub length: usize,
    pub letters: Vec<Letter>,
    pub overall: Product,
    pub grade: Grade,
    pub control: &'a Control,
    /// Whether the products are to stand side by side, without common factors taken out.
    pub side_by_side: bool,
}

impl Problem<'_> {
    pub fn price(&self, product: &Product) -> f64 {
        product
            .iter()
            .map(|&(letter, power)| {
                self.letters[usize::from(letter)].price * f64::from(power.abs())
            })
            .sum()
    }

    /// The price of a sum once its common factors are out.
    pub fn nested_price<'p>(&self, products: impl Iterator<Item = &'p Product>) -> f64 {
        if self.side_by_side {
            return products
                .map(|product| self.price(product) + self.price(&self.overall))
                .sum();
        }
        let terms = products
            .map(|product| (product.iter()).map(|&(letter, power)| (letter.into(), power.into())));
        horner(terms, |letter| self.letters[letter as usize].price)
    }
}
