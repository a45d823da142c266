//! Which currents the trees of a process have, before colour and spin.
//!
//! A current is the sum of all ways to join some legs into one particle, as in the recursion of Berends and Giele.
//! The last leg is in none, so the currents of all the others are the trees.

use itertools::Itertools;
use smallvec::SmallVec;

use super::{model::Model, process::Process};
use crate::expr::{Error, Map, OrderedMap, Result};

/// A set of legs, with a bit for each.
pub type Legs = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub legs: Legs,
    /// As it leaves the next vertex.
    pub particle: usize,
    pub orders: Vec<u32>,
}

/// The terms of a vertex that have some orders, with a current in each slot but one.
pub struct Join {
    pub vertex: usize,
    pub orders: Vec<u32>,
    pub inputs: SmallVec<[Option<usize>; 5]>,
}

pub struct Diagrams {
    /// Each comes after those that it is made of. The legs are first.
    pub currents: OrderedMap<Key, Vec<Join>>,
    pub trees: Vec<usize>,
}

impl Diagrams {
    pub fn new(process: &Process, model: &Model) -> Result<Diagrams> {
        let mut vertices = Map::<Vec<usize>, Vec<(usize, usize)>>::default();
        for (place, vertex) in model.vertices.iter().enumerate() {
            for output in (0..vertex.particles.len()).unique_by(|&slot| vertex.particles[slot]) {
                let others = vertex
                    .particles
                    .iter()
                    .enumerate()
                    .filter(|slot| slot.0 != output);
                vertices
                    .entry(others.map(|slot| *slot.1).sorted().collect())
                    .or_default()
                    .push((place, output));
            }
        }
        let (last, widest) = (
            process.legs.len() - 1,
            vertices.keys().map(Vec::len).max().unwrap_or(0),
        );
        let leg = |at: usize| {
            (
                Key {
                    legs: 1 << at,
                    particle: process.legs[at],
                    orders: vec![0; model.orders.len()],
                },
                Vec::new(),
            )
        };
        let mut currents: OrderedMap<Key, Vec<Join>> = (0..last).map(leg).collect();
        let mut by_legs: Map<Legs, Vec<usize>> = (0..last).map(|at| (1 << at, vec![at])).collect();
        let all: Legs = (1 << last) - 1;
        for legs in (1..=all).filter(|legs| legs.count_ones() > 1) {
            let first = currents.len();
            for parts in partitions(legs, widest)
                .into_iter()
                .filter(|parts| parts.len() > 1)
            {
                for inputs in parts
                    .iter()
                    .map(|part| by_legs[part].iter().copied())
                    .multi_cartesian_product()
                {
                    let keys = inputs
                        .iter()
                        .filter_map(|&input| Some(currents.get_index(input)?.0.clone()))
                        .collect_vec();
                    let particles = keys.iter().map(|key| key.particle).sorted().collect_vec();
                    for &(place, output) in vertices.get(&particles).into_iter().flatten() {
                        let vertex = &model.vertices[place];
                        let mut left = inputs.iter().zip(&keys).collect_vec();
                        let mut fill = |(slot, &particle): (usize, &usize)| {
                            let at = left
                                .iter()
                                .position(|input| slot != output && input.1.particle == particle)?;
                            Some(*left.remove(at).0)
                        };
                        let inputs: SmallVec<_> =
                            vertex.particles.iter().enumerate().map(&mut fill).collect();
                        for orders in vertex.terms.iter().map(|term| &term.orders).unique() {
                            let total = |order: usize| {
                                orders[order]
                                    + keys.iter().map(|key| key.orders[order]).sum::<u32>()
                            };
                            let key = Key {
                                legs,
                                particle: model.particles[vertex.particles[output]].anti,
                                orders: (0..orders.len()).map(total).collect(),
                            };
                            let is_excluded =
                                legs != all && process.excluded.contains(&key.particle);
                            if !is_excluded
                                && key
                                    .orders
                                    .iter()
                                    .zip(&process.highest)
                                    .all(|(power, highest)| power <= highest)
                            {
                                currents.entry(key).or_default().push(Join {
                                    vertex: place,
                                    orders: orders.clone(),
                                    inputs: inputs.clone(),
                                });
                            }
                        }
                    }
                }
            }
            by_legs.insert(legs, (first..currents.len()).collect());
        }
        let weight = |key: &Key| {
            key.orders
                .iter()
                .zip(&model.orders)
                .map(|(power, order)| power * order.hierarchy)
                .sum::<u32>()
        };
        let closing = model.particles[process.legs[last]].anti;
        let trees = currents
            .keys()
            .enumerate()
            .filter(|(_, key)| key.legs == all && key.particle == closing);
        let trees =
            trees.min_set_by_key(|(_, key)| if process.is_bounded { 0 } else { weight(key) });
        let trees = trees.into_iter().map(|tree| tree.0).collect_vec();
        match trees.is_empty() {
            true => Err(Error::new(format!(
                "this process has no tree diagram in the model{}; a coupling or mass that is 0 can be given a value with --set",
                if process.is_bounded {
                    ", within these orders"
                } else {
                    ""
                }
            ))),
            false => Ok(Diagrams { currents, trees }),
        }
    }

    /// For each current, whether some tree has it.
    pub fn used(&self) -> Vec<bool> {
        let mut used = (0..self.currents.len())
            .map(|at| self.trees.contains(&at))
            .collect_vec();
        for (at, joins) in self.currents.values().enumerate().rev() {
            for &input in joins.iter().flat_map(|join| join.inputs.iter().flatten()) {
                used[input] |= used[at];
            }
        }
        used
    }
}

/// All ways to split a set into at most so many parts.
fn partitions(legs: Legs, most: usize) -> Vec<Vec<Legs>> {
    if legs == 0 || most == 0 {
        return Vec::from_iter((legs == 0).then(Vec::new));
    }
    let lowest = 1 << legs.trailing_zeros();
    let firsts = (lowest..=legs).filter(|part| part & lowest != 0 && part & !legs == 0);
    let with_first = |first: Legs| {
        partitions(legs & !first, most - 1)
            .into_iter()
            .map(move |rest| [vec![first], rest].concat())
    };
    firsts.flat_map(with_first).collect()
}

/// The places of the legs in a set.
pub fn members(legs: Legs) -> impl Iterator<Item = usize> + Clone {
    (0..Legs::BITS as usize).filter(move |leg| legs >> leg & 1 == 1)
}
