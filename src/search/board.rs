//! One sum, laid out so that a move can be scored without being made.
//!
//! A term is scored by its shadow: a hash that is additive in its kinematic factors, and its
//! coefficient in a prime field, with every other factor folded into that. So terms that differ
//! only in symbols count as one, as they do once they are collected.

use std::sync::LazyLock;

use super::relations::Move;
use crate::{
    expr::{AtomId, Coeff, Map, Mono, OrderedMap, Poly, Store, Term},
    numeric::{Field, Prime, scramble},
};

pub type Shadow = (u64, u64);

static FIELD: LazyLock<Prime> = LazyLock::new(|| Prime::random(0));

pub fn shadow(store: &Store, (mono, coeff): &Term) -> Shadow {
    let f = &*FIELD;
    mono.factors().iter().fold(
        (0, f.rational(coeff).unwrap_or(1)),
        |(hash, value), &(id, power)| {
            let key = scramble(id.0.into());
            if store.facts(id).kinematic {
                return (
                    hash.wrapping_add(key.wrapping_mul(i64::from(power) as u64)),
                    value,
                );
            }
            let symbol = if id == AtomId::IMAGINARY {
                f.imaginary()
            } else {
                f.random(key)
            };
            (
                hash,
                f.mul(
                    value,
                    f.pow(
                        if power < 0 {
                            f.inv(symbol).unwrap_or(1)
                        } else {
                            symbol
                        },
                        power.unsigned_abs().into(),
                    ),
                ),
            )
        },
    )
}

/// The terms that a move is applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// Every term, as often as the lead divides it over the common denominator.
    Repeatedly,
    /// The same, with the factors that all terms share left alone.
    WithinCommonFactor,
    /// Every term once.
    Everywhere,
    Row(usize),
}

/// What a move would lead to.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    pub scope: Scope,
    pub rows: usize,
    /// The change in brackets, before like terms merge.
    pub growth: i64,
    pub fingerprint: u64,
}

struct Column {
    least: i32,
    size: i64,
    powers: Vec<i32>,
    /// Whether any row has this atom above the common denominator, and any below the line.
    present: [bool; 2],
}

#[derive(Default)]
pub struct Board {
    pub poly: Poly,
    /// The row of each term.
    row_of: Vec<usize>,
    rows: OrderedMap<u64, u64>,
    column_of: Vec<Option<u32>>,
    columns: Vec<Column>,
    pub fingerprint: u64,
}

/// Room for scoring, kept from move to move.
#[derive(Default)]
pub struct Scratch {
    changes: Map<u64, u64>,
    counts: Vec<[u32; 2]>,
    powers: Vec<Vec<Shadow>>,
    pub work: u64,
}

fn stamp(hash: u64, value: u64) -> u64 {
    if value == 0 {
        0
    } else {
        scramble(hash ^ value.rotate_left(17))
    }
}

impl Board {
    pub fn new(store: &Store, poly: Poly) -> Board {
        let mut board = Board::default();
        for term in poly.terms() {
            let (hash, value) = shadow(store, term);
            let entry = board.rows.entry(hash);
            board.row_of.push(entry.index());
            entry
                .and_modify(|total| *total = FIELD.add(*total, value))
                .or_insert(value);
        }
        for ((mono, _), &row) in poly.terms().iter().zip(&board.row_of) {
            for &(id, power) in mono
                .factors()
                .iter()
                .filter(|factor| store.facts(factor.0).kinematic)
            {
                board
                    .column_of
                    .resize(board.column_of.len().max(id.index() + 1), None);
                let column = *board.column_of[id.index()].get_or_insert_with(|| {
                    board.columns.push(Column {
                        least: 0,
                        size: store.facts(id).size as i64,
                        powers: vec![0; board.rows.len()],
                        present: [false; 2],
                    });
                    board.columns.len() as u32 - 1
                });
                board.columns[column as usize].powers[row] = power;
            }
        }
        for column in &mut board.columns {
            column.least = column.powers.iter().copied().min().unwrap_or(0);
            column.present = [
                column
                    .powers
                    .iter()
                    .any(|&power| power > column.least.min(0)),
                column.least < 0,
            ];
        }
        board.fingerprint = board.rows.iter().fold(0, |total, (&hash, &value)| {
            total.wrapping_add(stamp(hash, value))
        });
        Board { poly, ..board }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    fn column(&self, id: AtomId) -> Option<&Column> {
        Some(&self.columns[(*self.column_of.get(id.index())?)? as usize])
    }

    /// A quick test that every move passes which has a forecast.
    pub fn may_take(&self, step: &Move) -> bool {
        let has = |&(id, power): &(AtomId, i32)| {
            self.column(id)
                .is_some_and(|column| column.present[usize::from(power < 0)])
        };
        if step.slides {
            step.image.terms()[0]
                .0
                .factors()
                .iter()
                .any(|&(id, power)| has(&(id, -power)))
        } else {
            step.lead.factors().iter().all(has)
        }
    }

    /// How often the lead divides each row, with and without the common factor.
    fn count(&self, lead: &Mono, counts: &mut Vec<[u32; 2]>) {
        counts.clear();
        counts.resize(self.rows(), [u32::MAX; 2]);
        for &(id, wanted) in lead.factors() {
            let Some(column) = self.column(id) else {
                return counts.fill([0; 2]);
            };
            let floors = if wanted > 0 {
                [column.least.min(0), column.least]
            } else {
                [0; 2]
            };
            for (count, &power) in counts.iter_mut().zip(&column.powers) {
                let times =
                    floors.map(|floor| if wanted == 1 { power - floor } else { ((power - floor) / wanted).max(0) } as u32);
                *count = [count[0].min(times[0]), count[1].min(times[1])];
            }
        }
    }

    fn times(scope: Scope, row: usize, count: [u32; 2]) -> u32 {
        match scope {
            Scope::Repeatedly => count[0],
            Scope::WithinCommonFactor => count[1],
            Scope::Everywhere => 1,
            Scope::Row(only) => u32::from(only == row),
        }
    }

    /// The change in brackets when a row is multiplied by a product.
    fn growth(&self, store: &Store, row: usize, by: &Mono) -> i64 {
        let change = |&(id, power): &(AtomId, i32)| match self.column(id) {
            Some(column) => column.size.saturating_mul(i64::from(
                (column.powers[row] + power).abs() - column.powers[row].abs(),
            )),
            None => store.facts(id).size as i64 * i64::from(power.abs()),
        };
        by.factors().iter().map(change).sum()
    }

    /// Scores each way to make a move.
    pub fn forecast(
        &self,
        store: &Store,
        step: &Move,
        scratch: &mut Scratch,
        mut report: impl FnMut(Forecast),
    ) {
        let f = &*FIELD;
        self.count(&step.lead, &mut scratch.counts);
        scratch.work += 4 + self.rows() as u64 / 4;
        scratch.powers.clear();
        let only = step.image.as_term().map(|term| &term.0);
        let mut touched = 0;
        for (row, (&hash, &value)) in self.rows.iter().enumerate() {
            touched += scratch.counts[row][0];
            if scratch.counts[row][0] == 0 && !step.slides {
                continue;
            }
            let mut forecast = Forecast {
                scope: Scope::Row(row),
                rows: self.rows() - 1,
                growth: 0,
                fingerprint: self.fingerprint.wrapping_sub(stamp(hash, value)),
            };
            step.shadow.iter().for_each(|part| {
                self.account(
                    &mut forecast,
                    hash.wrapping_add(part.0),
                    f.mul(value, part.1),
                )
            });
            forecast.growth = only.map_or(0, |by| self.growth(store, row, by));
            scratch.work += step.shadow.len() as u64;
            if scratch.counts[row][0] > 0 || forecast.growth <= 0 || forecast.rows < self.rows() {
                report(forecast);
            }
        }
        let differ = scratch.counts.iter().any(|count| count[0] != count[1])
            && scratch.counts.iter().any(|count| count[1] > 0);
        let scopes = [
            (Scope::Repeatedly, touched > 1),
            (Scope::WithinCommonFactor, touched > 1 && differ),
            (Scope::Everywhere, step.slides && self.rows() > 1),
        ];
        scopes
            .into_iter()
            .filter(|scope| scope.1)
            .filter_map(|scope| self.whole(store, step, scope.0, scratch))
            .for_each(report);
    }

    /// Adds a shadow to the row with its hash.
    #[inline]
    fn account(&self, forecast: &mut Forecast, hash: u64, change: u64) {
        let before = self.rows.get(&hash).copied().unwrap_or(0);
        let after = FIELD.add(before, change);
        forecast.rows =
            (forecast.rows + usize::from(after != 0)).saturating_sub(usize::from(before != 0));
        forecast.fingerprint = forecast
            .fingerprint
            .wrapping_add(stamp(hash, after))
            .wrapping_sub(stamp(hash, before));
    }

    fn whole(
        &self,
        store: &Store,
        step: &Move,
        scope: Scope,
        scratch: &mut Scratch,
    ) -> Option<Forecast> {
        let f = &*FIELD;
        let mut forecast = Forecast {
            scope,
            rows: self.rows(),
            growth: 0,
            fingerprint: self.fingerprint,
        };
        let mut room = 200 + 12 * self.rows();
        scratch.changes.clear();
        for (row, (&hash, &value)) in self.rows.iter().enumerate() {
            let times = Board::times(scope, row, scratch.counts[row]) as usize;
            if times == 0 {
                continue;
            }
            while scratch.powers.len() + 1 < times {
                let mut next: OrderedMap<u64, u64> = OrderedMap::default();
                for (a, b) in itertools::iproduct!(
                    scratch.powers.last().map_or(&step.shadow[..], |last| last),
                    &step.shadow
                ) {
                    next.entry(a.0.wrapping_add(b.0))
                        .and_modify(|total| *total = f.add(*total, f.mul(a.1, b.1)))
                        .or_insert(f.mul(a.1, b.1));
                }
                room = room.checked_sub(next.len() + 1)?;
                scratch.work += 4 * next.len() as u64;
                scratch.powers.push(next.into_iter().collect());
            }
            let parts = if times == 1 {
                &step.shadow[..]
            } else {
                &scratch.powers[times - 2]
            };
            room = room.checked_sub(parts.len())?;
            scratch.work += 2 * (1 + parts.len()) as u64;
            for (hash, change) in parts
                .iter()
                .map(|part| (hash.wrapping_add(part.0), f.mul(value, part.1)))
                .chain([(hash, f.neg(value))])
            {
                scratch
                    .changes
                    .entry(hash)
                    .and_modify(|total| *total = f.add(*total, change))
                    .or_insert(change);
            }
            forecast.growth += step
                .image
                .as_term()
                .map_or(0, |by| self.growth(store, row, &by.0));
        }
        // A row that goes was counted before, so adding first keeps the count from dipping below zero.
        forecast.rows += scratch.changes.len();
        scratch
            .changes
            .iter()
            .for_each(|(&hash, &change)| self.account(&mut forecast, hash, change));
        forecast.rows -= scratch.changes.len();
        Some(forecast)
    }

    /// Makes a move, exactly.
    pub fn apply(&self, step: &Move, scope: Scope) -> Poly {
        let mut counts = Vec::new();
        self.count(&step.lead, &mut counts);
        let (mut powers, mut terms) = (Vec::<Poly>::new(), Vec::with_capacity(self.poly.len() + 4));
        for ((mono, coeff), &row) in self.poly.terms().iter().zip(&self.row_of) {
            let times = Board::times(scope, row, counts[row]) as usize;
            while powers.len() + 1 < times {
                powers.push(powers.last().unwrap_or(&step.image).mul(&step.image));
            }
            match times {
                0 => terms.push((mono.clone(), Coeff::clone(coeff))),
                1 => terms.extend(step.image.terms_times(mono, coeff)),
                _ => terms.extend(powers[times - 2].terms_times(mono, coeff)),
            }
        }
        terms.into()
    }
}
