//! Simulated annealing on some terms of a sum.
//!
//! A step takes one term, and writes it as others by a relation. If one of those is in the sum
//! already, the number of terms does not grow, and if its coefficient then cancels, it falls.

use fastrand::Rng;

use crate::{
    expr::{Coeff, Map},
    fit::local::{
        product::{Product, Terms, key, times},
        relations::{Move, Part, Relations},
        tariff::{Tariff, price_of_number},
    },
    numeric::Field,
};

/// The share of steps that split a term in two, though it has a partner to move towards.
const SPLITS: f32 = 0.4;
/// The numbers of a move are not worked out if it would fail even by losing its digits and this much more.
const SLACK: f32 = 3.0;

struct Term {
    product: Product,
    number: Coeff,
    residue: u64,
    /// Of the product, and of the number.
    price: f32,
    digits: f32,
}

pub struct Window<'a> {
    relations: &'a Relations,
    tariff: &'a Tariff,
    terms: Vec<Term>,
    keys: Vec<u64>,
    rows: Map<u64, usize>,
    /// The power of each letter in the term that is moved.
    powers: Vec<i16>,
    /// Room for the rows that may be related to it.
    near: Vec<u32>,
    rng: Rng,
}

impl<'a> Window<'a> {
    pub fn new(relations: &'a Relations, tariff: &'a Tariff, terms: Terms, seed: u64) -> Self {
        let mut window = Window {
            relations,
            tariff,
            terms: Vec::new(),
            keys: Vec::new(),
            rows: Map::default(),
            powers: vec![0; tariff.letters()],
            near: Vec::new(),
            rng: Rng::with_seed(seed),
        };
        for (product, number) in terms {
            let own = key(&product);
            let total = window
                .number_at(own)
                .map_or(number.clone(), |known| known + &number);
            window.set(own, total, || product);
        }
        window
    }

    pub fn into_terms(self) -> Terms {
        self.terms
            .into_iter()
            .map(|term| (term.product, term.number))
            .collect()
    }

    fn number_at(&self, key: u64) -> Option<&Coeff> {
        self.rows.get(&key).map(|&row| &self.terms[row].number)
    }

    fn set(&mut self, key: u64, number: Coeff, product: impl FnOnce() -> Product) {
        let row = self.rows.get(&key).copied();
        if number.is_zero() {
            return row.into_iter().for_each(|row| self.remove(row));
        }
        let residue = self.relations.field.rational(&number).unwrap_or(0);
        let digits = price_of_number(&number);
        match row {
            Some(row) => {
                let term = &mut self.terms[row];
                (term.number, term.residue, term.digits) = (number, residue, digits);
            }
            None => {
                let product = product();
                self.rows.insert(key, self.terms.len());
                self.keys.push(key);
                self.terms.push(Term {
                    price: self.tariff.product(&product),
                    product,
                    number,
                    residue,
                    digits,
                });
            }
        }
    }

    fn remove(&mut self, row: usize) {
        self.rows.remove(&self.keys.swap_remove(row));
        self.terms.swap_remove(row);
        if let Some(&moved) = self.keys.get(row) {
            self.rows.insert(moved, row);
        }
    }

    pub fn run(&mut self, steps: u64, temperature: f32) {
        for _ in 0..steps {
            if self.terms.is_empty() {
                return;
            }
            let row = self.rng.usize(..self.terms.len());
            self.terms[row]
                .product
                .iter()
                .for_each(|&(letter, power)| self.powers[usize::from(letter)] = power);
            let chosen = self.choose(row, temperature);
            self.terms[row]
                .product
                .iter()
                .for_each(|factor| self.powers[usize::from(factor.0)] = 0);
            if let Some((chosen, change)) = chosen {
                self.attempt(row, chosen, change, temperature);
            }
        }
    }

    /// A random amount that is exceeded with the chance exp(−amount/temperature).
    fn noise(&mut self, temperature: f32) -> f32 {
        -temperature * (1.0 - self.rng.f32()).ln()
    }

    /// The best move of a term, after noise, with its change in price apart from that of the numbers.
    fn choose(&mut self, row: usize, temperature: f32) -> Option<(Move, f32)> {
        let (relations, own) = (self.relations, self.keys[row]);
        let mut near = std::mem::take(&mut self.near);
        near.resize(self.keys.len(), 0);
        let mut count = 0;
        for (other, &key) in self.keys.iter().enumerate() {
            near[count] = other as u32;
            count += usize::from(relations.may_join(key.wrapping_sub(own)));
        }
        let mut best: Option<(f32, Move, f32)> = None;
        let mut consider = |window: &mut Self, step: Move| {
            let change = window.change(row, step);
            if change < f32::INFINITY {
                let ranked = change - window.noise(temperature);
                if best.is_none_or(|best| ranked < best.0) {
                    best = Some((ranked, step, change));
                }
            }
        };
        for &other in &near[..count] {
            for &step in relations.with_partner(self.keys[other as usize].wrapping_sub(own)) {
                consider(self, step);
            }
        }
        self.near = near;
        if best.is_none() || self.rng.f32() < SPLITS {
            let splits = relations.with_lead(self.some_factors(row));
            if let Some(&step) = self.rng.choice(splits) {
                let change = self.change(row, step);
                return Some((step, change));
            }
        }
        best.map(|best| (best.1, best.2))
    }

    /// The key of one, two or three factors above the line.
    fn some_factors(&mut self, row: usize) -> u64 {
        let product = &self.terms[row].product;
        let picked = (0..self.rng.usize(1..=3)).filter_map(|_| self.rng.choice(&product[..]));
        picked
            .filter(|factor| factor.1 > 0)
            .fold(0, |all, factor| all.wrapping_add(key(&[(factor.0, 1)])))
    }

    fn change(&self, row: usize, (first, second): Move) -> f32 {
        let (f, term) = (&self.relations.field, &self.terms[row]);
        let of_part = |part: Part| match self
            .rows
            .get(&self.keys[row].wrapping_add(self.relations.key(part)))
        {
            Some(&other) => {
                let other = &self.terms[other];
                let total = f.add(
                    other.residue,
                    f.mul(term.residue, self.relations.residue(part)),
                );
                if total == 0 {
                    -other.price - other.digits
                } else {
                    0.0
                }
            }
            None => {
                term.price
                    + term.digits
                    + self.tariff.change(&self.powers, self.relations.ratio(part))
            }
        };
        of_part(first) + second.map_or(0.0, of_part) - term.price - term.digits
    }

    /// Makes a move if it passes Metropolis's test, once its numbers are worked out.
    fn attempt(&mut self, row: usize, (first, second): Move, mut change: f32, temperature: f32) {
        let (relations, allowed) = (self.relations, self.noise(temperature));
        if change > allowed + 2.0 * self.terms[row].digits + SLACK {
            return;
        }
        let mut update = |part: Part| {
            let key = self.keys[row].wrapping_add(relations.key(part));
            let added = &self.terms[row].number * relations.number(part);
            let (total, before) = match self.rows.get(&key) {
                Some(&other) => (&self.terms[other].number + &added, self.terms[other].digits),
                None => (added, self.terms[row].digits),
            };
            if !total.is_zero() {
                change += price_of_number(&total) - before;
            }
            (part, key, total)
        };
        let updates = [Some(first), second].map(|part| part.map(&mut update));
        if change <= allowed {
            let product = std::mem::take(&mut self.terms[row].product);
            self.remove(row);
            for (part, key, total) in updates.into_iter().flatten() {
                self.set(key, total, || times(&product, relations.ratio(part)));
            }
        }
    }
}
