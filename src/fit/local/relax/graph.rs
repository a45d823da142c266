//! The products that are on offer, and the relations among them.

use itertools::Itertools;
use rayon::prelude::*;

use crate::{
    expr::{Map, OrderedMap},
    fit::local::{
        filter::Filter,
        product::{Product, Terms, key, times},
        relations::{Move, Part, Relations},
        tariff::Tariff,
    },
    numeric::scramble,
};

/// Where the median coefficient is 1: the least that counts as a term, the least that keeps a
/// product in the graph, and the least that may be more than an error of the descent.
const TERM: f64 = 0.03;
const KEPT: f64 = 0.002;
const NOISE: f64 = 1e-4;
/// A product with this much traffic is kept as a way between others, and any for its first rounds.
const BUSY: f32 = 0.2;
const TRIAL_ROUNDS: u8 = 2;
/// What it counts for a product to be one step from a term, beside what the duals say of it.
const NEXT_TO_A_TERM: f32 = 0.03;
/// The nodes that one thread surveys at a time.
const CHUNK: usize = 2000;

pub struct Node {
    product: Product,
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
    relations: &'a Relations,
    tariff: &'a Tariff,
    /// The common denominator.
    poles: Product,
    pub nodes: OrderedMap<u64, Node>,
    pub links: Vec<Link>,
    /// Of the keys of the nodes. Most products that are looked for are not there.
    filter: Filter,
    /// What a price and a number of 1 stand for.
    price_unit: f32,
    number_unit: f64,
}

impl<'a> Graph<'a> {
    /// `None` if the coefficients are beyond the range of floats.
    pub fn new(
        relations: &'a Relations,
        tariff: &'a Tariff,
        floor: &[i16],
        terms: &Terms,
    ) -> Option<Self> {
        let poles = (0..)
            .zip(floor)
            .filter(|own| *own.1 < 0)
            .map(|(letter, power)| (letter, -power))
            .collect();
        let price_unit = terms
            .iter()
            .map(|term| tariff.product(&term.0))
            .sum::<f32>()
            / terms.len() as f32;
        let number_unit = median(
            terms
                .iter()
                .filter_map(|term| term.1.to_f64())
                .map(f64::abs),
        )?;
        let mut graph = Graph {
            relations,
            tariff,
            poles,
            nodes: OrderedMap::default(),
            links: Vec::new(),
            filter: Filter::new(),
            price_unit,
            number_unit,
        };
        for (product, number) in terms {
            graph.insert(
                product.clone(),
                Some(number.to_f64()? / number_unit).filter(|own| (*own as f32).is_normal())?,
            );
        }
        graph.link_from(0);
        Some(graph)
    }

    fn insert(&mut self, product: Product, number: f64) {
        let price = self.tariff.product(&product) / self.price_unit;
        let dual = if number == 0.0 {
            0.0
        } else {
            price.copysign(number as f32)
        };
        self.nodes.insert(
            key(&product),
            Node {
                product,
                price,
                number,
                dual,
                traffic: 0.0,
                rounds: 0,
            },
        );
    }

    pub fn terms(&self) -> usize {
        self.nodes
            .values()
            .filter(|node| node.number.abs() > TERM)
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

    /// The terms, and after them up to half as many that may be terms with a small coefficient.
    pub fn into_support(self) -> Vec<Product> {
        let most = self.terms() * 3 / 2 + 20;
        let nodes = self
            .nodes
            .into_values()
            .filter(|node| node.number.abs() > NOISE);
        nodes
            .sorted_by(|a, b| b.number.abs().total_cmp(&a.number.abs()))
            .take(most)
            .map(|node| node.product)
            .collect()
    }

    /// Drops the products that are of no use, and makes the median coefficient 1 again.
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
        self.nodes.retain(|_, node| is_kept(node));
        self.links.retain_mut(|link| {
            link.nodes
                .iter_mut()
                .all(|at| places[*at as usize].map(|place| *at = place).is_some())
        });
        let unit = median(
            self.nodes
                .values()
                .map(|node| node.number.abs())
                .filter(|&own| own > TERM),
        )
        .unwrap_or(1.0);
        self.number_unit *= unit;
        for node in self.nodes.values_mut() {
            node.number /= unit;
            node.traffic /= 2.0;
        }
        self.fill_filter();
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
        for (key, own) in surveys.into_iter().flatten() {
            candidates
                .entry(key)
                .and_modify(|known| known.merge(&own))
                .or_insert(own);
        }
        // Without noise, the products that were just dropped would all come back.
        let noise = |key: u64| 0.5 + (scramble(key ^ known as u64) >> 40) as f32 / (1 << 24) as f32;
        let ranked = candidates
            .into_iter()
            .map(|(key, own)| (own.promise() * noise(key), key, own));
        for (_, _, own) in
            ranked.k_largest_relaxed_by(count, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
        {
            self.insert(
                times(
                    &self.nodes[own.node as usize].product,
                    self.relations.ratio(own.part),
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
        for at in nodes {
            let (node, is_term) = (&self.nodes[at], self.nodes[at].number.abs() > TERM);
            self.moves_of(at, |own, (first, second)| {
                let Some(second) = second else { return };
                let [first, second] = [first, second].map(|part| (part, self.find(own, part)));
                for ((part, known), (other_part, other)) in [(first, second), (second, first)] {
                    if known.is_some() || !(is_term || other.is_some_and(|other| other > at)) {
                        continue;
                    }
                    let implied = |other: usize| {
                        [(node.dual - self.relations.float(other_part) * self.nodes[other].dual)
                            / self.relations.float(part); 2]
                    };
                    let duals = other.map_or([f32::INFINITY, f32::NEG_INFINITY], implied);
                    let candidate = Candidate {
                        node: at as u32,
                        part,
                        duals,
                        terms_near: is_term.into(),
                    };
                    found.push((own.wrapping_add(self.relations.key(part)), candidate));
                }
            });
        }
        found
    }

    /// Adds the relations whose last node is at `first` or later.
    fn link_from(&mut self, first: usize) {
        self.fill_filter();
        let links_of = |at: usize| {
            let mut links = Vec::new();
            self.moves_of(at, |own, (first, second)| {
                let earlier = |part| {
                    Some((
                        self.find(own, part).filter(|&other| other < at)? as u32,
                        self.relations.float(part),
                    ))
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
            .flat_map_iter(links_of)
            .collect();
        self.links.extend(links);
    }

    /// Visits the moves of a node that make no pole worse, each with the node's key.
    fn moves_of(&self, at: usize, mut visit: impl FnMut(u64, Move)) {
        if let Some((&own, node)) = self.nodes.get_index(at) {
            self.relations
                .within(&times(&node.product, &self.poles), &mut |step| {
                    visit(own, step)
                });
        }
    }

    fn fill_filter(&mut self) {
        self.filter = Filter::new();
        self.nodes.keys().for_each(|&key| self.filter.insert(key));
    }

    /// The node that is a part of a move of the product with this key.
    #[inline]
    fn find(&self, own: u64, part: Part) -> Option<usize> {
        let key = own.wrapping_add(self.relations.key(part));
        self.filter
            .may_hold(key)
            .then(|| self.nodes.get_index_of(&key))
            .flatten()
    }
}

fn median(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let sorted = numbers.sorted_by(f64::total_cmp).collect_vec();
    sorted.get(sorted.len() / 2).copied()
}
