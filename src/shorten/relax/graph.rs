//! The products that are on offer, and the relations among them.

use itertools::Itertools;
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::{
    control::Control,
    expr::{Map, OrderedMap},
    fit::product::{Product, Terms, key, times},
    numeric::scramble,
    shorten::{
        filter::Filter,
        images::Images,
        moves::{Move, Moves, Part},
        space::Space,
        tariff::Tariff,
    },
};

/// Where the typical coefficient is 1: the least that counts as a term, the least that keeps a
/// product in the graph, and the least that may be more than an error of the descent.
const TERM: f64 = 0.03;
const KEPT: f64 = 0.002;
const NOISE: f64 = 1e-4;
/// A product with this much traffic is kept as a way between others, and any for its first rounds.
const BUSY: f32 = 0.2;
const TRIAL_ROUNDS: u8 = 2;
/// What it counts for a product to be one step from a term, beside what the duals say of it.
const NEXT_TO_A_TERM: f32 = 0.03;
/// The share of a sum that lies in numbers below the typical one.
const SMALL_SHARE: f64 = 0.1;
/// The products that are handed on.
const SUPPORT_FOR_EACH_TERM: usize = 3;
const LEAST_SUPPORT: usize = 50;
/// The nodes that one thread surveys at a time.
const CHUNK: usize = 2000;

pub struct Node {
    product: Product,
    /// The keys of the products that may stand for it, each with whether the sign changes.
    images: SmallVec<[(u64, bool); 2]>,
    /// Where the mean term of the start has 1.
    pub price: f32,
    pub number: f64,
    /// By how much the norm would change with the number. It is within the price.
    pub dual: f32,
    /// What has lately moved along its relations.
    pub traffic: f32,
    rounds: u8,
}

/// Nodes whose weighted sum is zero.
pub struct Link {
    pub nodes: [u32; 3],
    pub weights: [f32; 3],
}

/// A product outside the graph, as a part of a move of some node.
#[derive(Clone, Copy)]
struct Candidate {
    node: u32,
    part: Part,
    /// The range of the duals that its relations with two nodes imply.
    duals: [f32; 2],
    terms_near: u32,
}

impl Candidate {
    fn merge(&mut self, other: &Candidate) {
        self.duals = [
            self.duals[0].min(other.duals[0]),
            self.duals[1].max(other.duals[1]),
        ];
        self.terms_near += other.terms_near;
    }

    /// It can lower the norm if it would have a dual beyond a usual price, or two different ones.
    fn promise(&self) -> f32 {
        let [low, high] = self.duals;
        let breach = if low <= high {
            (high.max(-low) - 1.0).max(0.0) + (high - low) / 2.0
        } else {
            0.0
        };
        breach + NEXT_TO_A_TERM * self.terms_near as f32
    }
}

pub struct Graph<'a> {
    moves: &'a Moves,
    images: &'a Images,
    tariff: &'a Tariff,
    pub control: &'a Control,
    /// The common denominator.
    poles: Product,
    pub nodes: OrderedMap<u64, Node>,
    /// The node that each image of a node is, and its factor.
    places: Map<u64, (u32, f32)>,
    pub links: Vec<Link>,
    /// What was left on the products that were dropped. Some of it may be terms with small numbers.
    dropped: OrderedMap<u64, (Product, f64)>,
    /// Of the keys of the nodes. Most products that are looked for are not there.
    filter: Filter,
    /// What a price and a number of 1 stand for.
    price_unit: f32,
    number_unit: f64,
}

impl<'a> Graph<'a> {
    /// `None` if the coefficients are beyond the range of floats.
    pub fn new(space: &'a Space, tariff: &'a Tariff, terms: &Terms) -> Option<Self> {
        let poles = (0..)
            .zip(&space.floor)
            .filter(|entry| *entry.1 < 0)
            .map(|(letter, power)| (letter, -power))
            .collect();
        let price_unit = terms
            .iter()
            .map(|term| tariff.product(&term.0))
            .sum::<f32>()
            / terms.len() as f32;
        let number_unit = typical(
            terms
                .iter()
                .filter_map(|term| term.1.to_f64())
                .map(f64::abs),
        )?;
        let mut graph = Graph {
            moves: &space.relations.moves,
            images: &space.images,
            tariff,
            control: &space.settings.control,
            poles,
            places: Map::default(),
            nodes: OrderedMap::default(),
            links: Vec::new(),
            dropped: OrderedMap::default(),
            filter: Filter::new(),
            price_unit,
            number_unit,
        };
        for (product, number) in terms {
            graph.insert(
                product.clone(),
                Some(number.to_f64()? / number_unit)
                    .filter(|scaled| (*scaled as f32).is_normal())?,
            );
        }
        graph.link_from(0);
        Some(graph)
    }

    fn insert(&mut self, product: Product, number: f64) {
        let of_product = key(&product);
        if self.places.contains_key(&of_product) {
            return;
        }
        let images: SmallVec<_> = self
            .images
            .keys(&product)
            .chain([(of_product, false)])
            .collect();
        // A product that its images cancel is free.
        let price = match images.contains(&(of_product, true)) {
            true => 0.0,
            false => self.tariff.product(&product) / self.price_unit,
        };
        let dual = if number == 0.0 {
            0.0
        } else {
            price.copysign(number as f32)
        };
        self.nodes.insert(
            of_product,
            Node {
                product,
                images,
                price,
                number,
                dual,
                traffic: 0.0,
                rounds: 0,
            },
        );
        self.enter(self.nodes.len() - 1);
    }

    /// Makes a node known under all its keys.
    fn enter(&mut self, at: usize) {
        for &(key, is_minus) in &self.nodes[at].images {
            self.places
                .insert(key, (at as u32, if is_minus { -1.0 } else { 1.0 }));
            self.filter.insert(key);
        }
    }

    pub fn terms(&self) -> usize {
        self.nodes
            .values()
            .filter(|node| node.number.abs() > TERM && node.price > 0.0)
            .count()
    }

    pub fn norm(&self) -> f64 {
        self.number_unit
            * self
                .nodes
                .values()
                .map(|node| f64::from(node.price) * node.number.abs())
                .sum::<f64>()
    }

    /// The terms, and after them those that may be terms with a small coefficient.
    pub fn into_support(self) -> Vec<Product> {
        let most = SUPPORT_FOR_EACH_TERM * self.terms() + LEAST_SUPPORT;
        let kept = self
            .nodes
            .into_iter()
            .map(|(key, node)| (key, (node.product, node.number)));
        let mut all = self.dropped;
        for (key, (product, number)) in kept {
            all.entry(key).or_insert((product, 0.0)).1 += number;
        }
        let largest = all
            .into_values()
            .k_largest_by(most, |a, b| a.1.abs().total_cmp(&b.1.abs()));
        largest.map(|entry| entry.0).collect()
    }

    /// Drops the products that are of no use, and makes the typical coefficient 1 again.
    pub fn prune(&mut self) {
        let is_kept = |node: &Node| {
            node.number.abs() > KEPT || node.traffic > BUSY || node.rounds < TRIAL_ROUNDS
        };
        let mut next = 0..;
        let places = self
            .nodes
            .values()
            .map(|node| is_kept(node).then(|| next.next()).flatten())
            .collect_vec();
        self.nodes.retain(|&key, node| {
            if !is_kept(node) && node.number.abs() > NOISE {
                self.dropped
                    .entry(key)
                    .or_insert((node.product.clone(), 0.0))
                    .1 += node.number;
            }
            is_kept(node)
        });
        self.links.retain_mut(|link| {
            link.nodes
                .iter_mut()
                .all(|at| places[*at as usize].map(|place| *at = place).is_some())
        });
        let unit = typical(self.nodes.values().map(|node| node.number.abs())).unwrap_or(1.0);
        self.number_unit *= unit;
        self.dropped
            .values_mut()
            .for_each(|dropped| dropped.1 /= unit);
        for node in self.nodes.values_mut() {
            node.number /= unit;
            node.traffic /= 2.0;
        }
        self.filter = Filter::new();
        self.places.clear();
        (0..self.nodes.len()).for_each(|at| self.enter(at));
    }

    /// Adds the most promising products.
    pub fn grow(&mut self, count: usize) {
        let known = self.nodes.len();
        let starts = (0..known).step_by(CHUNK).collect_vec();
        let surveys: Vec<_> = starts
            .into_par_iter()
            .map(|start| self.survey(start..known.min(start + CHUNK)))
            .collect();
        let mut candidates = Map::<u64, Candidate>::default();
        for (key, candidate) in surveys.into_iter().flatten() {
            candidates
                .entry(key)
                .and_modify(|known| known.merge(&candidate))
                .or_insert(candidate);
        }
        // Without noise, the products that were just dropped would all come back.
        let noise = |key: u64| 0.5 + (scramble(key ^ known as u64) >> 40) as f32 / (1 << 24) as f32;
        let ranked = candidates
            .into_iter()
            .map(|(key, candidate)| (candidate.promise() * noise(key), key, candidate));
        for (_, _, candidate) in
            ranked.k_largest_relaxed_by(count, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
        {
            self.insert(
                times(
                    &self.nodes[candidate.node as usize].product,
                    self.moves.ratio(candidate.part),
                ),
                0.0,
            );
        }
        self.nodes
            .values_mut()
            .for_each(|node| node.rounds = node.rounds.saturating_add(1));
        self.link_from(known);
    }

    /// The products that one of these nodes and another node are related to, or one term alone.
    fn survey(&self, nodes: std::ops::Range<usize>) -> Vec<(u64, Candidate)> {
        let mut found = Vec::new();
        for at in nodes.take_while(|_| !self.control.is_stopped()) {
            let (node, is_term) = (&self.nodes[at], self.nodes[at].number.abs() > TERM);
            self.moves_of(at, |of_product, (first, second)| {
                let Some(second) = second else { return };
                let [first, second] =
                    [first, second].map(|part| (part, self.find(of_product, part)));
                for ((part, known), (_, other)) in [(first, second), (second, first)] {
                    if known.is_some()
                        || !(is_term || other.is_some_and(|other| other.0 as usize > at))
                    {
                        continue;
                    }
                    let implied = |(other, number): (u32, f32)| {
                        [(node.dual - number * self.nodes[other as usize].dual)
                            / self.moves.float(part); 2]
                    };
                    let duals = other.map_or([f32::INFINITY, f32::NEG_INFINITY], implied);
                    let candidate = Candidate {
                        node: at as u32,
                        part,
                        duals,
                        terms_near: is_term.into(),
                    };
                    found.push((of_product.wrapping_add(self.moves.key(part)), candidate));
                }
            });
        }
        found
    }

    /// Adds the relations whose last node is at `first` or later.
    fn link_from(&mut self, first: usize) {
        let links_of = |at: usize| {
            let mut links = Vec::new();
            self.moves_of(at, |of_product, (first, second)| {
                let earlier = |part| {
                    self.find(of_product, part)
                        .filter(|other| other.0 as usize <= at)
                };
                let parts = earlier(first)
                    .and_then(|first| Some((first, second.map_or(Some((first.0, 0.0)), earlier)?)));
                links.extend(parts.map(|(a, b)| Link {
                    nodes: [at as u32, a.0, b.0],
                    weights: [-1.0, a.1, b.1],
                }));
            });
            links
        };
        let links: Vec<Link> = (first..self.nodes.len())
            .into_par_iter()
            .filter(|_| !self.control.is_stopped())
            .flat_map_iter(links_of)
            .collect();
        self.links.extend(links);
    }

    /// Visits the moves of a node that make no pole worse, each with the node's key.
    fn moves_of(&self, at: usize, mut visit: impl FnMut(u64, Move)) {
        if let Some((&of_product, node)) = self.nodes.get_index(at) {
            self.moves
                .within(&times(&node.product, &self.poles), &mut |step| {
                    visit(of_product, step)
                });
        }
    }

    /// The node that is a part of a move of the product with this key, and the number of that part.
    #[inline]
    fn find(&self, of_product: u64, part: Part) -> Option<(u32, f32)> {
        let key = of_product.wrapping_add(self.moves.key(part));
        let &(at, sign) = self.filter.may_hold(key).then(|| self.places.get(&key))??;
        Some((at, sign * self.moves.float(part)))
    }
}

/// The size above which most of the sum lies. Unlike the median, it does not follow the many tiny
/// numbers that the descent leaves behind.
fn typical(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let sorted = numbers.sorted_by(f64::total_cmp).collect_vec();
    let mut below = SMALL_SHARE * sorted.iter().sum::<f64>();
    sorted.into_iter().find(|size| {
        below -= size;
        below < 0.0
    })
}
