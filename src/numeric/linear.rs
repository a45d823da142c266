//! Linear systems over any prime field.

use rayon::prelude::*;

use super::{Field, Prime};

/// Brings the rows to reduced echelon form, drops those that vanish, and returns the pivot columns.
pub fn echelon(f: &Prime, rows: &mut Vec<Vec<u64>>) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in 0..rows.first().map_or(0, Vec::len) {
        let Some(at) = (pivots.len()..rows.len()).find(|&at| rows[at][column] != 0) else {
            continue;
        };
        let mut pivot = rows.swap_remove(at);
        let scale = f.inv(pivot[column]).unwrap_or(0);
        pivot
            .iter_mut()
            .for_each(|entry| *entry = f.mul(*entry, scale));
        for row in rows.iter_mut().filter(|row| row[column] != 0) {
            let factor = row[column];
            row[column..]
                .iter_mut()
                .zip(&pivot[column..])
                .for_each(|(entry, &of_pivot)| *entry = f.sub(*entry, f.mul(factor, of_pivot)));
        }
        rows.insert(pivots.len(), pivot);
        pivots.push(column);
    }
    rows.truncate(pivots.len());
    pivots
}

/// Multiplications from which on an equation is shared between threads.
const SHARED_FROM: usize = 1 << 16;

/// A system that takes one equation at a time, and says what each has added.
pub struct Elimination {
    field: Prime,
    /// For each equation that was kept, its unknown, and the entries above its leading one.
    pivots: Vec<(usize, Vec<u64>)>,
    /// The other unknowns in order, with their entries in all those equations.
    open: Vec<(usize, Vec<u64>)>,
    right_sides: Vec<u64>,
}

pub struct Equation {
    /// Whether its left side is no combination of earlier ones.
    pub is_new: bool,
    /// Whether the solution so far obeys it.
    pub was_obeyed: bool,
}

impl Elimination {
    pub fn new(field: Prime, unknowns: usize) -> Elimination {
        Elimination {
            field,
            pivots: Vec::new(),
            open: (0..unknowns).map(|unknown| (unknown, Vec::new())).collect(),
            right_sides: Vec::new(),
        }
    }

    /// The unknowns that no equation has fixed yet. Each equation fixes the first that it can.
    pub fn open(&self) -> impl ExactSizeIterator<Item = usize> {
        self.open.iter().map(|column| column.0)
    }

    pub fn add(&mut self, left_side: &[u64], right_side: u64) -> Equation {
        let (f, mut multiples) = (self.field, Vec::with_capacity(self.pivots.len()));
        for (unknown, entries) in &self.pivots {
            multiples.push(f.sub(left_side[*unknown], f.dot(&multiples, entries)));
        }
        let reduced = |(unknown, entries): &(usize, Vec<u64>)| {
            f.sub(left_side[*unknown], f.dot(&multiples, entries))
        };
        let mut rest: Vec<u64> = match self.open.len() * multiples.len() < SHARED_FROM {
            true => self.open.iter().map(reduced).collect(),
            false => self.open.par_iter().map(reduced).collect(),
        };
        let right_side = f.sub(right_side, f.dot(&multiples, &self.right_sides));
        let first = rest.iter().position(|&entry| entry != 0);
        if let Some(first) = first {
            let scale = f.inv(rest.remove(first)).unwrap_or(0);
            self.pivots.push(self.open.remove(first));
            for (column, entry) in self.open.iter_mut().zip(rest) {
                column.1.push(f.mul(entry, scale));
            }
            self.right_sides.push(f.mul(right_side, scale));
        }
        Equation {
            is_new: first.is_some(),
            was_obeyed: right_side == 0,
        }
    }

    /// The solution in which all open unknowns are zero.
    pub fn solution(&self) -> Vec<u64> {
        let (f, mut right_sides) = (self.field, self.right_sides.clone());
        let mut solution = vec![0; self.pivots.len() + self.open.len()];
        for (row, (unknown, entries)) in self.pivots.iter().enumerate().rev() {
            solution[*unknown] = right_sides[row];
            for (right_side, &entry) in right_sides.iter_mut().zip(entries) {
                *right_side = f.sub(*right_side, f.mul(entry, solution[*unknown]));
            }
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::scramble;

    #[test]
    fn a_solution_in_early_unknowns_is_known_before_all_are_fixed() {
        // The largest prime below 2⁶³, whose sums of products overflow soonest.
        let f = Prime::of_any_form(9_223_372_036_854_775_783).unwrap();
        let wanted: Vec<u64> = (0..40)
            .map(|at| f.int(if at < 25 { at - 7 } else { 0 }))
            .collect();
        let mut system = Elimination::new(f, wanted.len());
        let needed = (0..).position(|row| {
            let left: Vec<u64> = (0..40)
                .map(|at| f.random(scramble(100 * row + at)))
                .collect();
            let right = f.sum(left.iter().zip(&wanted).map(|(&a, &b)| f.mul(a, b)));
            system.add(&left, right).was_obeyed
        });
        assert_eq!((needed, system.solution()), (Some(25), wanted));
    }
}
