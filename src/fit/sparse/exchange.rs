//! From some solution of a linear system to a cheap one, by exchanging basis columns.

use fastrand::Rng;
use itertools::Itertools;
use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use super::work;
use crate::{
    cost::Prices,
    expr::{Map, Set},
    numeric::{
        Field, digest,
        kernels::{Echelon, subtract, weigh},
        small::Small,
    },
};

/// Brackets that are added to the price of a solution for each earlier visit, and at most at
/// random. Both keep the search from circling.
const REVISIT: f64 = 3.0;
const NOISE: f64 = 2.0;

/// A solution within this factor of the cheapest, and one bracket, may yet win once it is polished.
const CLOSE: f64 = 1.15;

/// After so many exchanges without a gain, the search returns to one of the cheapest solutions.
const WANDER: usize = 25;

/// Columns with their coefficients.
pub type Solution = Vec<(usize, u32)>;

/// Every column, and the target, in terms of the basis columns.
#[derive(Clone)]
pub struct Tableau {
    basis: Vec<usize>,
    /// Column after column.
    entries: Vec<u32>,
    target: Vec<u32>,
    pub work: u64,
}

/// A column that enters the basis, and the rows whose terms it cancels.
struct Exchange {
    column: usize,
    rows: SmallVec<[usize; 4]>,
}

/// Exchanges that are priced in full at each step.
const SHORTLIST: usize = 10;

impl Tableau {
    /// From the first `columns` columns and the target column.
    pub fn new(echelon: &Echelon, columns: usize, target: usize) -> Tableau {
        let basis = echelon
            .pivots
            .iter()
            .copied()
            .take_while(|&pivot| pivot < columns)
            .collect_vec();
        let column = |column: usize| (0..basis.len()).map(move |row| echelon.entry(row, column));
        Tableau {
            entries: (0..columns).flat_map(column).collect(),
            target: column(target).collect(),
            work: work::tableau(columns, basis.len()),
            basis,
        }
    }

    fn column(&self, column: usize) -> &[u32] {
        &self.entries[column * self.basis.len()..][..self.basis.len()]
    }

    pub fn solution(&self) -> Solution {
        self.basis
            .iter()
            .copied()
            .zip(self.target.iter().copied())
            .filter(|term| term.1 != 0)
            .sorted()
            .collect()
    }

    fn pivot(&mut self, column: usize, row: usize) {
        let scale = Small.inv(self.column(column)[row]).unwrap_or(0);
        let mut entering = self
            .column(column)
            .iter()
            .map(|&entry| Small.mul(entry, scale))
            .collect_vec();
        entering[row] = Small.sub(1, scale);
        for other in self
            .entries
            .chunks_exact_mut(entering.len())
            .chain([&mut self.target[..]])
            .filter(|other| other[row] != 0)
        {
            subtract(other, other[row], &entering);
            self.work += work::column_update(entering.len());
        }
        self.basis[row] = column;
    }

    /// Walks from solution to solution, mostly downhill, and returns the cheapest ones that it met.
    /// `weights` are the prices of single columns, which `price` refines for whole solutions.
    pub fn search(
        &mut self,
        weights: &[u32],
        price: &dyn Fn(&[usize]) -> f64,
        patience: usize,
        most_work: u64,
        rng: &mut Rng,
    ) -> Vec<(f64, Solution)> {
        let support = |solution: &Solution| solution.iter().map(|term| term.0).collect_vec();
        let start = self.solution();
        let mut best = vec![(price(&support(&start)), start)];
        let mut visits: Map<u64, f64> = Map::from_iter([(digest(&support(&best[0].1)), 1.0)]);
        let mut prices = Map::default();
        let (mut sums, mut idle, mut lowest) = (Vec::new(), 0, best[0].0);
        while idle < patience && self.work < most_work && best[0].1.len() > 1 {
            idle += 1;
            let mut options = Vec::new();
            for exchange in self.shortlist(weights, &mut sums, rng) {
                let entering = self.column(exchange.column);
                let stays = (0..self.basis.len()).filter(|row| {
                    (self.target[*row] != 0 || entering[*row] != 0) && !exchange.rows.contains(row)
                });
                let after = stays
                    .map(|row| self.basis[row])
                    .chain([exchange.column])
                    .sorted()
                    .collect_vec();
                self.work += work::price(after.len());
                let key = digest(&after);
                let cost = *prices.entry(key).or_insert_with(|| price(&after));
                options.push((
                    OrderedFloat(
                        cost + REVISIT * visits.get(&key).unwrap_or(&0.0) + NOISE * rng.f64(),
                    ),
                    cost,
                    key,
                    exchange,
                ));
            }
            let Some((_, cost, key, exchange)) = options.into_iter().min_by_key(|option| option.0)
            else {
                break;
            };
            self.pivot(
                exchange.column,
                exchange.rows[rng.usize(..exchange.rows.len())],
            );
            *visits.entry(key).or_default() += 1.0;
            if cost < lowest - Prices::GAIN {
                (lowest, idle) = (cost, 0);
            }
            if cost <= CLOSE * lowest + 1.0 && visits[&key] == 1.0 {
                best.push((cost, self.solution()));
            }
            if (idle + 1) % WANDER == 0 && cost > lowest {
                let near = best
                    .iter()
                    .filter(|entry| entry.0 <= lowest + 1.0)
                    .collect_vec();
                self.go_back(&support(&near[rng.usize(..near.len())].1), rng);
            }
        }
        best.sort_by_key(|entry| OrderedFloat(entry.0));
        best
    }

    /// Brings the columns of an earlier solution back into the basis.
    fn go_back(&mut self, wanted: &[usize], rng: &mut Rng) {
        for &column in wanted {
            let rows = (0..self.basis.len())
                .filter(|&row| self.column(column)[row] != 0 && !wanted.contains(&self.basis[row]))
                .collect_vec();
            if !rows.is_empty() {
                self.pivot(column, rows[rng.usize(..rows.len())]);
            }
        }
    }

    /// The exchanges that lower the sum of the weights most, or raise it least, with some noise.
    fn shortlist(&mut self, weights: &[u32], sums: &mut Vec<u32>, rng: &mut Rng) -> Vec<Exchange> {
        let used = (0..self.basis.len())
            .filter_map(|row| Some((row, Small.inv(self.target[row])?, weights[self.basis[row]])))
            .collect_vec();
        let newcomers = self
            .basis
            .iter()
            .zip(&self.target)
            .map(|(&column, &in_target)| if in_target == 0 { weights[column] } else { 0 })
            .collect_vec();
        weigh(&self.entries, &newcomers, sums);
        self.work += work::shortlist(self.entries.len(), sums.len(), used.len());
        let in_basis: Set<usize> = used.iter().map(|entry| self.basis[entry.0]).collect();
        let total: i64 = used.iter().map(|entry| i64::from(entry.2)).sum();
        let noise = 1 + total / used.len().max(1) as i64 / 2;
        let mut top: Vec<(i64, Exchange)> = Vec::new();
        let mut ratios: Vec<(u32, usize, u32)> = Vec::new();
        for (column, &added) in sums.iter().enumerate() {
            let (added, bar) = (
                i64::from(added + weights[column]),
                if top.len() < SHORTLIST {
                    i64::MAX
                } else {
                    top[SHORTLIST - 1].0
                },
            );
            let entries = self.column(column);
            let touched = || used.iter().filter(|entry| entries[entry.0] != 0);
            if added - total >= bar
                || added - touched().map(|entry| i64::from(entry.2)).sum::<i64>() >= bar
                || in_basis.contains(&column)
            {
                continue;
            }
            ratios.clear();
            ratios
                .extend(touched().map(|&(row, inverse, weight)| {
                    (Small.mul(entries[row], inverse), row, weight)
                }));
            ratios.sort_unstable();
            for same in ratios.chunk_by(|a, b| a.0 == b.0) {
                let change = added - same.iter().map(|entry| i64::from(entry.2)).sum::<i64>()
                    + rng.i64(0..noise);
                let at = top.partition_point(|entry| entry.0 <= change);
                if at < SHORTLIST {
                    top.insert(
                        at,
                        (
                            change,
                            Exchange {
                                column,
                                rows: same.iter().map(|entry| entry.1).collect(),
                            },
                        ),
                    );
                    top.truncate(SHORTLIST);
                }
            }
        }
        top.into_iter().map(|entry| entry.1).collect()
    }
}
