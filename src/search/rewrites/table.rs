//! The exponents of one sum as a table, in which moves are matched, scored and made.
//!
//! Terms that differ only in symbols share a row, as they share a term once they are collected.
//! A move is scored on the [`TermHash`]es of the rows, without being made.

use crate::{
    control::Work,
    expr::{AtomId, Map, Mono, OrderedMap, Poly, Store},
    numeric::{Field, scramble},
    rules::{HASH_FIELD, Move, Signature, TermHash},
};

/// The work of a forecast: for the move, for counting its lead in the rows, for each term of a
/// power of its image, and for each change to a row.
const MOVE_WORK: Work = 4;
const ROWS_COUNTED_AT_ONCE: Work = 4;
const POWER_TERM_WORK: Work = 4;
const CHANGE_WORK: Work = 2;

/// The terms that a move is applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// Every term, as often as the lead divides it over the common denominator.
    Repeatedly,
    /// The same, with the factors that all terms share left alone.
    WithinCommonFactor,
    /// Every term once.
    Everywhere,
    /// The terms with this [`TermHash::key`], once.
    Term(u64),
}

/// What a move would lead to.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    pub scope: Scope,
    pub rows: usize,
    /// The change in brackets, before like terms merge.
    pub growth: i64,
    /// The [`Table::fingerprint`] afterwards.
    pub fingerprint: u64,
}

struct Column {
    atom: AtomId,
    least: i32,
    size: i64,
    powers: Vec<i32>,
    /// Whether any row has this atom above the common denominator, and any in a denominator.
    present: [bool; 2],
}

#[derive(Default)]
pub struct Table {
    poly: Poly,
    /// The row of each term.
    row_of: Vec<usize>,
    /// The key and the coefficient of each row.
    rows: OrderedMap<u64, u64>,
    column_of: Vec<Option<u32>>,
    columns: Vec<Column>,
    pub signature: Signature,
    /// A hash of the sum.
    pub fingerprint: u64,
}

/// How often a lead divides a row: over the common denominator, and within the common factor.
type Count = [u32; 2];

/// Room for scoring, kept from move to move.
#[derive(Default)]
pub struct Scratch {
    changes: Map<u64, u64>,
    counts: Vec<Count>,
    /// The square of the image, its cube and so on.
    powers: Vec<Vec<TermHash>>,
    pub work: Work,
}

/// What one row adds to a fingerprint.
fn stamp(key: u64, coefficient: u64) -> u64 {
    if coefficient == 0 {
        0
    } else {
        scramble(key ^ coefficient.rotate_left(17))
    }
}

impl Table {
    pub fn new(store: &Store, poly: Poly) -> Table {
        let mut table = Table::default();
        for term in poly.terms() {
            let hash = TermHash::of(store, term);
            let entry = table.rows.entry(hash.key);
            table.row_of.push(entry.index());
            let total = entry.or_insert(0);
            *total = HASH_FIELD.add(*total, hash.coefficient);
        }
        for (at, (mono, _)) in poly.terms().iter().enumerate() {
            for &(id, power) in mono
                .factors()
                .iter()
                .filter(|factor| store.facts(factor.0).kinematic)
            {
                let (column, row) = (table.add_column(store, id), table.row_of[at]);
                table.columns[column].powers[row] = power;
            }
        }
        for column in &mut table.columns {
            column.least = column.powers.iter().copied().min().unwrap_or(0);
            let is_above = |&power: &i32| power > column.least.min(0);
            column.present = [column.powers.iter().any(is_above), column.least < 0];
            for is_below in [false, true]
                .into_iter()
                .filter(|&side| column.present[usize::from(side)])
            {
                table.signature.add(column.atom, is_below);
            }
        }
        let stamps = table
            .rows
            .iter()
            .map(|(&key, &coefficient)| stamp(key, coefficient));
        Table {
            poly,
            fingerprint: stamps.fold(0, u64::wrapping_add),
            ..table
        }
    }

    fn add_column(&mut self, store: &Store, id: AtomId) -> usize {
        self.column_of
            .resize(self.column_of.len().max(id.index() + 1), None);
        *self.column_of[id.index()].get_or_insert_with(|| {
            let (size, powers) = (store.facts(id).size as i64, vec![0; self.rows.len()]);
            self.columns.push(Column {
                atom: id,
                least: 0,
                size,
                powers,
                present: [false; 2],
            });
            self.columns.len() as u32 - 1
        }) as usize
    }

    fn column(&self, id: AtomId) -> Option<&Column> {
        Some(&self.columns[(*self.column_of.get(id.index())?)? as usize])
    }

    /// The terms that one move may make before they merge. Beyond that it is no match: a high
    /// power of a sum is never the way to a short form.
    fn room(&self) -> usize {
        const AT_LEAST: usize = 200;
        const FOR_EACH_ROW: usize = 12;
        AT_LEAST + FOR_EACH_ROW * self.rows.len()
    }

    /// A quick test that every move passes which has a forecast.
    pub fn may_take(&self, step: &Move) -> bool {
        let has = |id, power: i32| {
            self.column(id)
                .is_some_and(|column| column.present[usize::from(power < 0)])
        };
        if step.slides {
            step.image.terms()[0]
                .0
                .factors()
                .iter()
                .any(|&(id, power)| has(id, -power))
        } else {
            step.lead
                .factors()
                .iter()
                .all(|&(id, power)| has(id, power))
        }
    }

    fn count(&self, lead: &Mono, counts: &mut Vec<Count>) {
        counts.clear();
        counts.resize(self.rows.len(), [u32::MAX; 2]);
        for &(id, wanted) in lead.factors() {
            let Some(column) = self.column(id) else {
                return counts.fill([0; 2]);
            };
            let floors = if wanted > 0 {
                [column.least.min(0), column.least]
            } else {
                [0; 2]
            };
            let times = |power: i32| if wanted == 1 { power } else { (power / wanted).max(0) } as u32;
            for (count, &power) in counts.iter_mut().zip(&column.powers) {
                *count = [0, 1].map(|at| count[at].min(times(power - floors[at])));
            }
        }
    }

    /// How often a move is made on the row with this key.
    fn times(scope: Scope, key: u64, count: Count) -> usize {
        match scope {
            Scope::Repeatedly => count[0] as usize,
            Scope::WithinCommonFactor => count[1] as usize,
            Scope::Everywhere => 1,
            Scope::Term(only) => usize::from(only == key),
        }
    }

    /// The change in brackets when a row is multiplied by a product.
    fn growth(&self, store: &Store, row: usize, by: &Mono) -> i64 {
        let change = |&(id, power): &(AtomId, i32)| match self.column(id) {
            Some(column) => {
                let more = (column.powers[row] + power).abs() - column.powers[row].abs();
                column.size.saturating_mul(more.into())
            }
            None => store.facts(id).size as i64 * i64::from(power.abs()),
        };
        by.factors().iter().map(change).sum()
    }

    /// Reports each scope in which a move matches. One that slides matches also a term that lacks
    /// its lead, if that term gets no longer or merges with another.
    pub fn forecast(
        &self,
        store: &Store,
        step: &Move,
        scratch: &mut Scratch,
        mut report: impl FnMut(Forecast),
    ) {
        let (f, rows) = (&*HASH_FIELD, self.rows.len());
        self.count(&step.lead, &mut scratch.counts);
        scratch.work += MOVE_WORK + rows as Work / ROWS_COUNTED_AT_ONCE;
        scratch.powers.clear();
        let single = step.image.as_term().map(|term| &term.0);
        let mut touched = 0u32;
        for (row, (&key, &coefficient)) in self.rows.iter().enumerate() {
            let count = scratch.counts[row][0];
            touched = touched.saturating_add(count);
            if count == 0 && !step.slides {
                continue;
            }
            let mut forecast = Forecast {
                scope: Scope::Term(key),
                rows: rows - 1,
                growth: single.map_or(0, |by| self.growth(store, row, by)),
                fingerprint: self.fingerprint.wrapping_sub(stamp(key, coefficient)),
            };
            for &part in &step.hashes {
                self.account(&mut forecast, TermHash { key, coefficient }.times(part, f));
            }
            scratch.work += step.hashes.len() as Work;
            if count > 0 || forecast.growth <= 0 || forecast.rows < rows {
                report(forecast);
            }
        }
        let counts = &scratch.counts;
        let differ = counts.iter().any(|count| count[0] != count[1])
            && counts.iter().any(|count| count[1] > 0);
        let scopes = [
            (Scope::Repeatedly, touched > 1),
            (Scope::WithinCommonFactor, touched > 1 && differ),
            (Scope::Everywhere, step.slides && rows > 1),
        ];
        for (scope, _) in scopes.into_iter().filter(|scope| scope.1) {
            if let Some(forecast) = self.forecast_whole(store, step, scope, scratch) {
                report(forecast);
            }
        }
    }

    /// Adds a term to the row with its key.
    #[inline]
    fn account(&self, forecast: &mut Forecast, term: TermHash) {
        let before = self.rows.get(&term.key).copied().unwrap_or(0);
        let after = HASH_FIELD.add(before, term.coefficient);
        forecast.rows =
            (forecast.rows + usize::from(after != 0)).saturating_sub(usize::from(before != 0));
        let change = stamp(term.key, after).wrapping_sub(stamp(term.key, before));
        forecast.fingerprint = forecast.fingerprint.wrapping_add(change);
    }

    fn forecast_whole(
        &self,
        store: &Store,
        step: &Move,
        scope: Scope,
        scratch: &mut Scratch,
    ) -> Option<Forecast> {
        let (f, mut room, mut growth) = (&*HASH_FIELD, self.room(), 0);
        let Scratch {
            changes,
            counts,
            powers,
            work,
        } = scratch;
        changes.clear();
        for (row, (&key, &coefficient)) in self.rows.iter().enumerate() {
            let times = Table::times(scope, key, counts[row]);
            if times == 0 {
                continue;
            }
            while powers.len() + 1 < times {
                let next = product(
                    powers.last().map_or(&step.hashes[..], |last| last),
                    &step.hashes,
                );
                room = room.checked_sub(next.len() + 1)?;
                *work += POWER_TERM_WORK * next.len() as Work;
                powers.push(next);
            }
            let parts = if times == 1 {
                &step.hashes[..]
            } else {
                &powers[times - 2]
            };
            room = room.checked_sub(parts.len())?;
            *work += CHANGE_WORK * (1 + parts.len()) as Work;
            let gained = parts
                .iter()
                .map(|&part| TermHash { key, coefficient }.times(part, f));
            for term in gained.chain([TermHash {
                key,
                coefficient: f.neg(coefficient),
            }]) {
                let total = changes.entry(term.key).or_insert(0);
                *total = f.add(*total, term.coefficient);
            }
            growth += step
                .image
                .as_term()
                .map_or(0, |by| self.growth(store, row, &by.0));
        }
        // A row that goes was counted before, so adding first keeps the count from dipping below zero.
        let rows = self.rows.len() + changes.len();
        let mut forecast = Forecast {
            scope,
            rows,
            growth,
            fingerprint: self.fingerprint,
        };
        for (&key, &coefficient) in &*changes {
            self.account(&mut forecast, TermHash { key, coefficient });
        }
        forecast.rows -= changes.len();
        Some(forecast)
    }

    /// Makes a move, exactly, if there is room for it.
    pub fn apply(&self, step: &Move, scope: Scope) -> Option<Poly> {
        let mut counts = Vec::new();
        self.count(&step.lead, &mut counts);
        let (mut powers, mut room) = (Vec::<Poly>::new(), self.room());
        let mut terms = Vec::with_capacity(self.poly.len() + step.image.len());
        for ((mono, coeff), &row) in self.poly.terms().iter().zip(&self.row_of) {
            let times = Table::times(scope, *self.rows.get_index(row)?.0, counts[row]);
            while powers.len() + 1 < times {
                let next = powers.last().unwrap_or(&step.image).mul(&step.image);
                room = room.checked_sub(1 + next.len() / step.image.len().max(1))?;
                powers.push(next);
            }
            match times {
                0 => terms.push((mono.clone(), coeff.clone())),
                1 => terms.extend(step.image.terms_times(mono, coeff)),
                _ => terms.extend(powers[times - 2].terms_times(mono, coeff)),
            }
        }
        Some(terms.into())
    }
}

/// The product of two sums, with like terms merged.
fn product(left: &[TermHash], right: &[TermHash]) -> Vec<TermHash> {
    let (f, mut totals) = (&*HASH_FIELD, OrderedMap::<u64, u64>::default());
    for (a, &b) in itertools::iproduct!(left, right) {
        let term = a.times(b, f);
        let total = totals.entry(term.key).or_insert(0);
        *total = f.add(*total, term.coefficient);
    }
    totals
        .into_iter()
        .map(|(key, coefficient)| TermHash { key, coefficient })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{egraph::Read, testing::Bench};

    #[test]
    fn a_forecast_is_what_the_move_leads_to() {
        let mut scopes = crate::expr::Set::default();
        for legs in [4, 5] {
            let text = "x*<12>^3<34>^2[14]/<13> + y*<12>^3<34>^2[14]/<13> - 2*<12>^2<14><23><34>[14]/<13> + <12><34>^2[12]";
            let bench = Bench::new(legs, &[text]);
            let (egraph, mut scratch) = (&bench.runner.egraph, Scratch::default());
            let store = &egraph.analysis.store;
            let table = Table::new(store, egraph.poly(bench.root));
            for step in bench
                .setup
                .rewrites
                .identities()
                .flat_map(|entry| egraph.analysis.relations.moves(entry.1.number))
            {
                table.forecast(store, step, &mut scratch, |forecast| {
                    let after = Table::new(store, table.apply(step, forecast.scope).unwrap());
                    assert_eq!(
                        (forecast.rows, forecast.fingerprint),
                        (after.rows.len(), after.fingerprint)
                    );
                    scopes.insert(std::mem::discriminant(&forecast.scope));
                });
            }
        }
        assert_eq!(scopes.len(), 4);
    }
}
