//! Simulated annealing on some terms of a sum.
//!
//! A step takes one term, and writes it as others by a relation. If one of those is in the sum
//! already, the number of terms does not grow, and if its coefficient then cancels, it falls.

use fastrand::Rng;
use smallvec::SmallVec;

use super::{
    proposer::{Mover, Proposal, Proposer, noise},
    rows::Rows,
};
use crate::{
    expr::Coeff,
    fit::{
        Settings,
        product::{Terms, key, times},
    },
    shorten::{
        moves::Part,
        nest::{self, Nest, Written},
        relations::Relations,
        space::Space,
        tariff::{Tariff, price_of_number},
    },
};

/// The steps between two looks at the clock.
const STEPS_FOR_EACH_LOOK: u64 = 4096;

/// The numbers of a move are not worked out if it would fail even by losing its digits and this much
/// more. The tariff says less about a nested sum.
const SLACK: f32 = 3.0;
const NESTED_SLACK: f32 = 15.0;
/// In a nested sum: the temperature at which moves are proposed, the share of steps that only move
/// parentheses, and the marks of a term for being one, which are its sign and a bias towards few.
const PROPOSING: f32 = 2.5;
const RELOCATIONS: f32 = 0.2;
const TERM: f32 = 1.5;

/// What one part of a move does to the sum.
struct Update {
    part: Part,
    key: u64,
    /// The number that the product then has.
    total: Coeff,
    /// Its row, if it is in the sum already, and else its new leaf.
    known: Option<usize>,
    leaf: nest::Id,
}

pub struct Window<'a> {
    relations: &'a Relations,
    settings: &'a Settings,
    rows: Rows<'a>,
    proposer: Proposer<'a>,
    /// If it is there, the tariff only proposes moves, and this decides on them.
    nest: Option<Nest<'a>>,
    rng: Rng,
}

impl<'a> Window<'a> {
    /// No two of the terms may have the same product.
    pub fn new(space: &'a Space, tariff: &'a Tariff, terms: Terms, seed: u64) -> Self {
        let mut rows = Rows::new(space.relations.moves.field, tariff);
        for (product, number) in terms {
            rows.set(key(&product), number, || (product, nest::ROOT));
        }
        Window {
            relations: space.relations,
            settings: space.settings,
            rows,
            proposer: Proposer::new(space),
            nest: None,
            rng: Rng::with_seed(seed),
        }
    }

    /// Takes the common factors out, and from then on counts the marks of the nested sum.
    pub fn nest(&mut self) {
        let items = self
            .rows
            .terms
            .iter()
            .map(|term| term.product.clone())
            .zip(0..);
        let (nest, leaves) = Nest::new(
            &self.relations.letters,
            self.settings.shape,
            items.collect(),
        );
        for (term, leaf) in self.rows.terms.iter_mut().zip(leaves) {
            term.leaf = leaf;
        }
        self.nest = Some(nest);
    }

    pub fn into_terms(self) -> Terms {
        self.rows
            .terms
            .into_iter()
            .map(|term| (term.product, term.number))
            .collect()
    }

    /// `None` unless it is nested.
    pub fn into_written(self) -> Option<Written> {
        let numbers = self
            .rows
            .terms
            .into_iter()
            .map(|term| (term.leaf, term.number));
        Some(Written::new(&self.nest?, nest::ROOT, &numbers.collect()))
    }

    pub fn run(&mut self, steps: u64, temperature: f32) {
        let proposing = if self.nest.is_some() {
            PROPOSING
        } else {
            temperature
        };
        for step in 0..steps {
            if self.rows.terms.is_empty()
                || step % STEPS_FOR_EACH_LOOK == 0 && self.settings.control.is_stopped()
            {
                return;
            }
            if self.nest.is_some() && self.rng.f32() < RELOCATIONS {
                self.relocate();
            } else if let Some(proposal) =
                self.proposer.propose(&self.rows, proposing, &mut self.rng)
            {
                self.attempt(proposal, temperature);
            }
        }
    }

    /// Looks for a better place for a term, or less often for some parentheses around it.
    fn relocate(&mut self) {
        let leaf = self.rows.terms[self.rng.usize(..self.rows.terms.len())].leaf;
        if let Some(nest) = &mut self.nest {
            let height = self.rng.u32(..).trailing_zeros() as usize;
            let id = nest.way_up(leaf).take(height + 1).last().unwrap_or(leaf);
            nest.relocate(id);
        }
    }

    /// Makes a move if it passes Metropolis's test, once its numbers are worked out.
    fn attempt(
        &mut self,
        Proposal {
            mover,
            step,
            change,
        }: Proposal,
        temperature: f32,
    ) {
        let (moves, terms) = (&self.relations.moves, &self.rows.terms);
        let allowed = noise(&mut self.rng, temperature);
        let slack = if self.nest.is_some() {
            NESTED_SLACK
        } else {
            SLACK
        };
        if change > allowed + 2.0 * terms[mover.row].digits + slack {
            return;
        }
        // The change in digits, less the part of it that `change` holds.
        let mut digits = 0.0;
        let update = |part: Part| {
            let key = mover.key.wrapping_add(moves.key(part));
            let added = &terms[mover.row].number * moves.number(part);
            let added = if mover.is_minus { -&added } else { added };
            let known = self.rows.find(key);
            let total = known.map_or(added.clone(), |other| &terms[other].number + &added);
            if !total.is_zero() {
                digits += price_of_number(&total) - terms[known.unwrap_or(mover.row)].digits;
            }
            Update {
                part,
                key,
                total,
                known,
                leaf: nest::ROOT,
            }
        };
        let mut updates: SmallVec<[Update; 2]> =
            [step.0].into_iter().chain(step.1).map(update).collect();
        let is_accepted = match self.nest.is_some() {
            true => self.change_nest(&mover, &mut updates, allowed - digits),
            false => change + digits <= allowed,
        };
        if is_accepted {
            self.rows.remove(mover.row);
            for Update {
                part,
                key,
                total,
                leaf,
                ..
            } in updates
            {
                self.rows.set(key, total, || {
                    (times(&mover.product, moves.ratio(part)), leaf)
                });
            }
        }
    }

    /// Makes the move in the nest, unless it adds more marks there than are allowed.
    fn change_nest(&mut self, mover: &Mover, updates: &mut [Update], mut allowed: f32) -> bool {
        let (Some(nest), terms) = (&mut self.nest, &self.rows.terms) else {
            return false;
        };
        let cancelled = updates
            .iter()
            .filter(|update| update.total.is_zero())
            .filter_map(|update| update.known);
        for term in cancelled.chain([mover.row]).map(|row| &terms[row]) {
            allowed += TERM + term.digits - nest.remove(term.leaf);
        }
        let new = updates
            .iter()
            .filter(|update| update.known.is_none())
            .count();
        allowed -= new as f32 * (TERM + terms[mover.row].digits);
        for update in updates.iter_mut().filter(|update| update.known.is_none()) {
            let product = times(&mover.product, self.relations.moves.ratio(update.part));
            let placed = (allowed > 0.0).then(|| nest.insert(&product, allowed));
            let Some((leaf, marks)) = placed.flatten() else {
                nest.undo();
                return false;
            };
            (update.leaf, allowed) = (leaf, allowed - marks);
        }
        if allowed >= 0.0 {
            nest.keep()
        } else {
            nest.undo()
        }
        allowed >= 0.0
    }
}
