//! The terms of a window, each found by the key of its product.

use crate::{
    expr::{Coeff, Map},
    fit::product::Product,
    numeric::{Field, Prime},
    shorten::{
        nest,
        tariff::{Tariff, price_of_number},
    },
};

pub struct Term {
    pub product: Product,
    pub number: Coeff,
    pub residue: u64,
    /// Of the product, and of the number.
    pub price: f32,
    pub digits: f32,
    /// Its node, if the window is nested.
    pub leaf: nest::Id,
}

pub struct Rows<'a> {
    field: Prime,
    pub tariff: &'a Tariff,
    pub terms: Vec<Term>,
    pub keys: Vec<u64>,
    by_key: Map<u64, usize>,
}

impl<'a> Rows<'a> {
    pub fn new(field: Prime, tariff: &'a Tariff) -> Self {
        Rows {
            field,
            tariff,
            terms: Vec::new(),
            keys: Vec::new(),
            by_key: Map::default(),
        }
    }

    #[inline]
    pub fn find(&self, key: u64) -> Option<usize> {
        self.by_key.get(&key).copied()
    }

    /// Gives the product with this key a number. `new` is asked for it if it is not there yet.
    pub fn set(&mut self, key: u64, number: Coeff, new: impl FnOnce() -> (Product, nest::Id)) {
        let row = self.find(key);
        if number.is_zero() {
            return row.into_iter().for_each(|row| self.remove(row));
        }
        let residue = self.field.rational(&number).unwrap_or(0);
        let digits = price_of_number(&number);
        match row {
            Some(row) => {
                let term = &mut self.terms[row];
                (term.number, term.residue, term.digits) = (number, residue, digits);
            }
            None => {
                let (product, leaf) = new();
                self.by_key.insert(key, self.terms.len());
                self.keys.push(key);
                self.terms.push(Term {
                    price: self.tariff.product(&product),
                    product,
                    number,
                    residue,
                    digits,
                    leaf,
                });
            }
        }
    }

    pub fn remove(&mut self, row: usize) {
        self.by_key.remove(&self.keys.swap_remove(row));
        self.terms.swap_remove(row);
        if let Some(&moved) = self.keys.get(row) {
            self.by_key.insert(moved, row);
        }
    }
}
