//! The choice of a step: a term, perhaps as one of its images, and a relation that it is in.

use fastrand::Rng;

use super::rows::Rows;
use crate::{
    fit::product::{Product, key},
    numeric::Field,
    shorten::{
        images::Image,
        moves::{Move, Moves, Part},
        space::Space,
    },
};

/// The share of steps that split a term in two, though it has a partner to move towards.
const SPLITS: f32 = 0.3;
/// The share of steps that move an image of a term, where there are symmetry lines.
const IMAGES: f32 = 0.35;

/// The term of a row as it is moved: itself, or one of its images.
pub struct Mover {
    pub row: usize,
    pub product: Product,
    pub key: u64,
    pub is_minus: bool,
    residue: u64,
    price: f32,
}

pub struct Proposal {
    pub mover: Mover,
    pub step: Move,
    /// By the tariff, if each new term has the digits of the moved one.
    pub change: f32,
}

pub struct Proposer<'a> {
    moves: &'a Moves,
    images: &'a [Image],
    /// The power of each letter in the term that is moved.
    powers: Vec<i16>,
    /// Room for the rows that may be related to it.
    near: Vec<u32>,
}

/// A random amount that is exceeded with the chance exp(−amount/temperature).
pub fn noise(rng: &mut Rng, temperature: f32) -> f32 {
    -temperature * (1.0 - rng.f32()).ln()
}

impl<'a> Proposer<'a> {
    pub fn new(space: &'a Space) -> Self {
        Proposer {
            moves: &space.relations.moves,
            images: &space.images.0,
            powers: vec![0; space.relations.letters.len()],
            near: Vec::new(),
        }
    }

    /// There must be a row.
    pub fn propose(&mut self, rows: &Rows, temperature: f32, rng: &mut Rng) -> Option<Proposal> {
        let mover = self.pick(rows, rng);
        for &(letter, power) in &mover.product {
            self.powers[usize::from(letter)] = power;
        }
        let split = (rng.f32() < SPLITS).then(|| self.split(rows, &mover, rng));
        let chosen = split
            .flatten()
            .or_else(|| self.towards_a_partner(rows, &mover, temperature, rng))
            .or_else(|| self.split(rows, &mover, rng));
        for &(letter, _) in &mover.product {
            self.powers[usize::from(letter)] = 0;
        }
        chosen.map(|(step, change)| Proposal {
            mover,
            step,
            change,
        })
    }

    fn pick(&self, rows: &Rows, rng: &mut Rng) -> Mover {
        let row = rng.usize(..rows.terms.len());
        let term = &rows.terms[row];
        let image = (!self.images.is_empty() && rng.f32() < IMAGES)
            .then(|| rng.choice(self.images)?.of(&term.product));
        let Some((product, is_minus)) = image.flatten() else {
            return Mover {
                row,
                product: term.product.clone(),
                key: rows.keys[row],
                is_minus: false,
                residue: term.residue,
                price: term.price,
            };
        };
        Mover {
            row,
            key: key(&product),
            is_minus,
            residue: if is_minus {
                self.moves.field.neg(term.residue)
            } else {
                term.residue
            },
            price: rows.tariff.product(&product),
            product,
        }
    }

    /// Of the moves that have a part in the sum already, the best after noise. An image may also stay as it is.
    fn towards_a_partner(
        &mut self,
        rows: &Rows,
        mover: &Mover,
        temperature: f32,
        rng: &mut Rng,
    ) -> Option<(Move, f32)> {
        self.near.resize(rows.keys.len(), 0);
        let count = self.moves.partners(mover.key, &rows.keys, &mut self.near);
        let steps = self.near[..count].iter().flat_map(|&other| {
            self.moves
                .with_partner(rows.keys[other as usize].wrapping_sub(mover.key))
        });
        let stay = (mover.key != rows.keys[mover.row]).then_some(&Moves::STAY);
        let priced = steps
            .chain(stay)
            .map(|&step| (step, self.change(rows, mover, step)));
        let ranked = priced
            .filter(|priced| priced.1 < f32::INFINITY)
            .map(|priced| (priced.1 - noise(rng, temperature), priced));
        ranked.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// Any move of one, two or three factors in a numerator.
    fn split(&self, rows: &Rows, mover: &Mover, rng: &mut Rng) -> Option<(Move, f32)> {
        let picked = (0..rng.usize(1..=3)).filter_map(|_| rng.choice(&mover.product[..]));
        let lead = picked
            .filter(|factor| factor.1 > 0)
            .fold(0u64, |all, factor| all.wrapping_add(key(&[(factor.0, 1)])));
        let &step = rng.choice(self.moves.with_lead(lead))?;
        Some((step, self.change(rows, mover, step)))
    }

    fn change(&self, rows: &Rows, mover: &Mover, (first, second): Move) -> f32 {
        let (moves, term) = (self.moves, &rows.terms[mover.row]);
        let of_part = |part: Part| match rows.find(mover.key.wrapping_add(moves.key(part))) {
            Some(other) if other == mover.row => f32::INFINITY,
            Some(other) => {
                let (f, other) = (&moves.field, &rows.terms[other]);
                let total = f.add(other.residue, f.mul(mover.residue, moves.residue(part)));
                if total == 0 {
                    -other.price - other.digits
                } else {
                    0.0
                }
            }
            None => mover.price + term.digits + rows.tariff.change(&self.powers, moves.ratio(part)),
        };
        of_part(first) + second.map_or(0.0, of_part) - term.price - term.digits
    }
}
