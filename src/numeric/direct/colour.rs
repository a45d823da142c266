//! Tensors of SU(N) from explicit matrices, for one small N.
//!
//! The generators are the matrix units off the diagonal, and orthogonal traceless matrices on it. They need no
//! square roots, and a summed index meets the dual generator at one of its two places.

use itertools::Itertools;

use crate::{
    expr::{Colour, Map, Name},
    numeric::{Field, Quadratic, digest},
};

type Number = [u64; 2];

/// The entries that are not zero, by row and column.
type Matrix = Vec<(u8, u8, Number)>;

/// An index as it is written, or one between two generators of a factor.
#[derive(Clone, PartialEq)]
enum Index {
    Named(Name),
    Inner(usize, usize),
}

/// The entries that are not zero, by the values of the indices.
struct Sparse {
    indices: Vec<Index>,
    entries: Map<Vec<u8>, Number>,
}

/// The most entries of a tensor on the way.
const MOST_ENTRIES: usize = 2_000_000;

pub struct Group {
    f: Quadratic,
    size: u8,
    /// The generators and their duals, with tr(generator · dual) = 1/2.
    bases: [Vec<Matrix>; 2],
}

impl Group {
    pub fn new(f: Quadratic, size: u8) -> Option<Group> {
        let (half, mut bases) = (f.inv(f.int(2))?, [Vec::new(), Vec::new()]);
        for (i, j) in (0..size).cartesian_product(0..size).filter(|(i, j)| i != j) {
            bases[0].push(vec![(i, j, f.one())]);
            bases[1].push(vec![(j, i, half)]);
        }
        for last in 1..size {
            let entry = |at: u8| f.int(if at < last { 1 } else { -i64::from(last) });
            let scales = [f.one(), f.inv(f.int(2 * i64::from(last * (last + 1))))?];
            for (basis, scale) in bases.iter_mut().zip(scales) {
                basis.push(
                    (0..=last)
                        .map(|at| (at, at, f.mul(scale, entry(at))))
                        .collect(),
                );
            }
        }
        Some(Group { f, size, bases })
    }

    /// The value of a product in which each index that stands once meets a random vector. `None` if that is too much work.
    pub fn contract(&self, factors: &[(Colour, Vec<Name>)], seed: u64) -> Option<Number> {
        let (f, mut all, mut seen) = (self.f, Vec::new(), Vec::new());
        let counts = factors.iter().flat_map(|factor| &factor.1).counts();
        for (place, (kind, names)) in factors.iter().enumerate() {
            let adjoint = names.len() - kind.fundamental();
            let mut bases = Vec::new();
            for (at, name) in names.iter().enumerate() {
                bases.push(&self.bases[usize::from(seen.contains(name))]);
                seen.push(name.clone());
                if counts[name] == 1 {
                    let values = 0..if at < adjoint {
                        self.size * self.size - 1
                    } else {
                        self.size
                    };
                    let entries =
                        values.map(|value| (vec![value], f.random(digest(&(seed, name, value)))));
                    all.push(self.sparse(vec![Index::Named(name.clone())], entries));
                }
            }
            all.extend(self.pieces(place, *kind, names, &bases[..adjoint]));
        }
        let mut total = self.sparse(Vec::new(), [(Vec::new(), f.one())]);
        while !all.is_empty() {
            let new_indices = |next: &Sparse| {
                let change = |index| if total.indices.contains(index) { -1 } else { 1 };
                next.indices.iter().map(change).sum::<i32>()
            };
            let next = all.swap_remove(all.iter().map(new_indices).position_min()?);
            total = self.product(&total, &next)?;
        }
        Some(f.sum(total.entries.into_values()))
    }

    /// A factor as tensors of up to three indices.
    fn pieces(
        &self,
        place: usize,
        kind: Colour,
        names: &[Name],
        bases: &[&Vec<Matrix>],
    ) -> Vec<Sparse> {
        let (f, named) = (
            self.f,
            names.iter().cloned().map(Index::Named).collect_vec(),
        );
        let (two, minus_two_i) = (f.int(2), f.mul(f.int(-2), f.imaginary()));
        let from_traces = |value: &dyn Fn(&[&Matrix]) -> Number| {
            let choices = bases
                .iter()
                .map(|basis| basis.iter().enumerate())
                .multi_cartesian_product();
            let entries = choices.map(|choice| {
                let (values, matrices): (Vec<_>, Vec<_>) = choice
                    .into_iter()
                    .map(|(at, matrix)| (at as u8, matrix))
                    .unzip();
                (values, value(&matrices))
            });
            vec![self.sparse(named.clone(), entries)]
        };
        let reversed = |all: &[&Matrix]| self.trace(&[all[0], all[2], all[1]]);
        let between = |at: usize| match (kind, at) {
            (Colour::Trace, _) => Index::Inner(place, at % bases.len()),
            (_, 0) => named[bases.len()].clone(),
            _ if at == bases.len() => named[at + 1].clone(),
            _ => Index::Inner(place, at),
        };
        let generator = |(at, basis): (usize, &&Vec<Matrix>)| {
            let entries = basis.iter().enumerate().flat_map(|(value, matrix)| {
                matrix
                    .iter()
                    .map(move |&(row, column, entry)| (vec![value as u8, row, column], entry))
            });
            self.sparse(
                vec![named[at].clone(), between(at), between(at + 1)],
                entries,
            )
        };
        match kind {
            Colour::F => {
                from_traces(&|all| f.mul(minus_two_i, f.sub(self.trace(all), reversed(all))))
            }
            Colour::D => from_traces(&|all| f.mul(two, f.add(self.trace(all), reversed(all)))),
            Colour::AdjointDelta => from_traces(&|all| f.mul(two, self.trace(all))),
            Colour::FundamentalDelta => vec![self.sparse(
                named.clone(),
                (0..self.size).map(|at| (vec![at, at], f.one())),
            )],
            Colour::Generators | Colour::Trace => bases.iter().enumerate().map(generator).collect(),
        }
    }

    fn trace(&self, matrices: &[&Matrix]) -> Number {
        let paths = matrices
            .iter()
            .map(|matrix| matrix.iter())
            .multi_cartesian_product();
        let closed = paths
            .filter(|path| (0..path.len()).all(|at| path[at].1 == path[(at + 1) % path.len()].0));
        self.f.sum(closed.map(|path| {
            path.iter()
                .fold(self.f.one(), |product, entry| self.f.mul(product, entry.2))
        }))
    }

    /// With each index summed that stands twice.
    fn sparse(
        &self,
        indices: Vec<Index>,
        entries: impl IntoIterator<Item = (Vec<u8>, Number)>,
    ) -> Sparse {
        let pairs = (0..indices.len())
            .array_combinations()
            .filter(|&[a, b]| indices[a] == indices[b])
            .collect_vec();
        let kept = (0..indices.len())
            .filter(|at| !pairs.as_flattened().contains(at))
            .collect_vec();
        let mut summed = Map::default();
        for (values, entry) in entries {
            if entry != self.f.zero() && pairs.iter().all(|&[a, b]| values[a] == values[b]) {
                let total = summed
                    .entry(kept.iter().map(|&at| values[at]).collect())
                    .or_insert(self.f.zero());
                *total = self.f.add(*total, entry);
            }
        }
        Sparse {
            indices: kept.iter().map(|&at| indices[at].clone()).collect(),
            entries: summed,
        }
    }

    fn product(&self, left: &Sparse, right: &Sparse) -> Option<Sparse> {
        let shared = (0..left.indices.len()).cartesian_product(0..right.indices.len());
        let shared = shared
            .filter(|&(a, b)| left.indices[a] == right.indices[b])
            .collect_vec();
        let pairs = left
            .entries
            .iter()
            .cartesian_product(right.entries.iter().collect_vec());
        let matching = pairs.filter(|(a, b)| shared.iter().all(|&(i, j)| a.0[i] == b.0[j]));
        let entries = matching.map(|(a, b)| ([&a.0[..], b.0].concat(), self.f.mul(*a.1, *b.1)));
        (left.entries.len() <= MOST_ENTRIES)
            .then(|| self.sparse([&left.indices[..], &right.indices].concat(), entries))
    }
}
