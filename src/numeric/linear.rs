//! Small linear systems over a prime field.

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
