//! The e-graph: an n-ary language, with values as its analysis.

use egg::{Analysis, DidMerge, EGraph, Id, Language, RecExpr};

use super::{board::Board, cost::Prices, relations::Relations};
use crate::{
    expr::{AtomId, Coeff, Map, Mono, Poly, Result, Store},
    numeric::{Evaluator, Field, Prime},
};

/// Points at which every e-class carries its value.
pub const POINTS: usize = 3;

pub type Value = [u64; POINTS];

/// Sums and products are n-ary, and are built sorted and merged from a [`Poly`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    Atom(AtomId),
    /// Factors that contracted indices tie together, which have a value only as a whole.
    Tensor(Box<Mono>),
    Product(Box<[i32]>, Box<[Id]>),
    Sum(Box<[Coeff]>, Box<[Id]>),
}

impl Language for Node {
    type Discriminant = std::mem::Discriminant<Node>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Node) -> bool {
        match (self, other) {
            (Node::Product(a, _), Node::Product(b, _)) => a == b,
            (Node::Sum(a, _), Node::Sum(b, _)) => a == b,
            _ => self == other,
        }
    }

    fn children(&self) -> &[Id] {
        if let Node::Product(_, children) | Node::Sum(_, children) = self {
            children
        } else {
            &[]
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        if let Node::Product(_, children) | Node::Sum(_, children) = self {
            children
        } else {
            &mut []
        }
    }
}

/// The analysis, and with it all that a rewrite can reach through the e-graph.
pub struct Values {
    pub store: Store,
    pub points: [Evaluator<Prime>; POINTS],
    pub relations: Relations,
    /// The sum that the schedule is looking at.
    pub board: Board,
    groups: Map<AtomId, Id>,
}

impl Values {
    pub fn field(&self) -> Prime {
        self.points[0].point.field
    }

    /// The value of a sum that need not be in the e-graph.
    pub fn of(&mut self, poly: &Poly) -> Option<Value> {
        all(|at| self.points[at].poly(&self.store, poly))
    }
}

fn all(mut value: impl FnMut(usize) -> Option<u64>) -> Option<Value> {
    Some([value(0)?, value(1)?, value(2)?])
}

impl Analysis<Node> for Values {
    /// `None` where a denominator vanishes.
    type Data = Option<Value>;

    fn make(egraph: &mut EGraph<Node, Values>, node: &Node, _id: Id) -> Option<Value> {
        let f = egraph.analysis.field();
        all(|at| match node {
            Node::Atom(id) => egraph.analysis.points[at].atom(&egraph.analysis.store, *id),
            Node::Tensor(mono) => egraph.analysis.points[at].mono(&egraph.analysis.store, mono),
            Node::Sum(coeffs, terms) => {
                coeffs
                    .iter()
                    .zip(terms)
                    .try_fold(0, |total, (coeff, &term)| {
                        Some(f.add(
                            total,
                            f.mul(
                                egraph.analysis.points[at].coeff(coeff)?,
                                egraph[term].data?[at],
                            ),
                        ))
                    })
            }
            Node::Product(powers, factors) => {
                let mut sides = [f.one(); 2];
                for (&power, &factor) in powers.iter().zip(factors) {
                    let side = &mut sides[usize::from(power < 0)];
                    *side = f.mul(
                        *side,
                        f.pow(egraph[factor].data?[at], power.unsigned_abs().into()),
                    );
                }
                if sides[1] == f.one() {
                    Some(sides[0])
                } else {
                    f.div(sides[0], sides[1])
                }
            }
        })
    }

    /// Only classes of equal value are ever merged, so a value never changes.
    fn merge(&mut self, _: &mut Option<Value>, _: Option<Value>) -> DidMerge {
        DidMerge(false, false)
    }
}

/// How an attempt to merge two forms ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Equal,
    Unequal,
    /// One of them divides by zero.
    Undefined,
}

/// The name of the step that only sorts factors and merges like terms.
pub const COLLECT: &str = "collect";

pub type Graph = EGraph<Node, Values>;

pub fn new(
    store: Store,
    points: [Evaluator<Prime>; POINTS],
    relations: Relations,
    explain: bool,
) -> Graph {
    let graph = Graph::new(Values {
        store,
        points,
        relations,
        board: Board::default(),
        groups: Map::default(),
    });
    if explain {
        graph
            .with_explanations_enabled()
            .without_explanation_length_optimization()
    } else {
        graph
    }
}

/// What the search does with an e-graph, in terms of flat sums.
pub trait Forms {
    fn insert(&mut self, poly: &Poly) -> Id;
    /// Merges the classes of two forms under the name of a rule, if their values agree.
    fn equate(&mut self, before: &Poly, after: &Poly, rule: &str) -> Verdict;
    /// Puts equal forms in place of groups. Each must be in its group's class already.
    fn substitute(&mut self, poly: &Poly, images: &Map<AtomId, Poly>) -> Result<Poly>;
    /// The cheapest form in a class, sorted and merged.
    fn extract(&mut self, class: Id, prices: &mut Prices) -> Result<Poly>;
}

fn insert_with(graph: &mut Graph, poly: &Poly, images: &Map<AtomId, Poly>) -> Id {
    let terms: Box<[Id]> = poly
        .terms()
        .iter()
        .map(|term| product(graph, &term.0, images))
        .collect();
    match poly.as_term() {
        Some((_, coeff)) if coeff.is_one() => terms[0],
        _ => graph.add_uncanonical(Node::Sum(
            poly.terms().iter().map(|term| term.1.clone()).collect(),
            terms,
        )),
    }
}

fn product(graph: &mut Graph, mono: &Mono, images: &Map<AtomId, Poly>) -> Id {
    let store = &graph.analysis.store;
    let tensor = if store.contracted(mono).is_empty() {
        Mono::default()
    } else {
        mono.filter(|id, _| !store.facts(id).indices.is_empty())
    };
    let plain = mono.div(&tensor);
    let (mut powers, mut factors): (Vec<i32>, Vec<Id>) = plain
        .factors()
        .iter()
        .map(|&(id, power)| (power, factor(graph, id, images)))
        .unzip();
    if !tensor.is_one() {
        powers.push(1);
        factors.push(graph.add_uncanonical(Node::Tensor(Box::new(tensor))));
    }
    if powers == [1] {
        factors[0]
    } else {
        graph.add_uncanonical(Node::Product(powers.into(), factors.into()))
    }
}

fn factor(graph: &mut Graph, id: AtomId, images: &Map<AtomId, Poly>) -> Id {
    if let Some(image) = images.get(&id) {
        return graph.insert(image);
    }
    if let Some(&known) = graph.analysis.groups.get(&id) {
        return known;
    }
    let class = match graph.analysis.store.as_group(id).cloned() {
        Some(inner) => graph.insert(&inner),
        None => graph.add_uncanonical(Node::Atom(id)),
    };
    graph.analysis.groups.insert(id, class);
    class
}

/// A node as a flat sum, given its children as such.
pub fn flatten(store: &mut Store, node: &Node, children: Vec<Poly>) -> Result<Poly> {
    Ok(match node {
        Node::Atom(id) => Poly::atom(*id),
        Node::Tensor(mono) => Poly::term((**mono).clone(), Coeff::ONE),
        Node::Sum(coeffs, _) => store.ungroup(
            coeffs
                .iter()
                .zip(children)
                .flat_map(|(coeff, term)| term.scale(coeff))
                .collect(),
        ),
        Node::Product(powers, _) => {
            let mut product = Poly::one();
            for (&power, factor) in powers.iter().zip(children) {
                let factor = if factor.len() == 1 && power == 1 {
                    factor
                } else {
                    store.group(factor)
                };
                product = product.mul(&store.power(factor, power)?);
            }
            store.ungroup(product)
        }
    })
}

impl Forms for Graph {
    fn insert(&mut self, poly: &Poly) -> Id {
        insert_with(self, poly, &Map::default())
    }

    fn equate(&mut self, before: &Poly, after: &Poly, rule: &str) -> Verdict {
        let (before, after) = (self.insert(before), self.insert(after));
        match (self[before].data, self[after].data) {
            (Some(a), Some(b)) if a == b => {
                // Names are interned for good and across threads, so only explanations pay for that.
                _ = if self.are_explanations_enabled() {
                    self.union_trusted(before, after, rule)
                } else {
                    self.union(before, after)
                };
                Verdict::Equal
            }
            (Some(_), Some(_)) => Verdict::Unequal,
            _ => Verdict::Undefined,
        }
    }

    fn substitute(&mut self, poly: &Poly, images: &Map<AtomId, Poly>) -> Result<Poly> {
        let store = &mut self.analysis.store;
        let replaced = store.map_atoms(poly, |store, id| {
            Ok(images.get(&id).map(|image| store.group(image.clone())))
        })?;
        let after = store.ungroup(replaced);
        if self.are_explanations_enabled() {
            // The form before it is merged is equal by congruence, which keeps the inner steps.
            let (unmerged, merged) = (insert_with(self, poly, images), self.insert(&after));
            self.insert(poly);
            self.rebuild();
            self.union_trusted(unmerged, merged, COLLECT);
        } else {
            self.equate(poly, &after, COLLECT);
        }
        Ok(after)
    }

    fn extract(&mut self, class: Id, prices: &mut Prices) -> Result<Poly> {
        self.rebuild();
        let tree: RecExpr<Node> =
            egg::Extractor::new(self, prices.extraction(&self.analysis.store))
                .find_best(class)
                .1;
        let mut flat: Vec<Poly> = Vec::with_capacity(tree.len());
        for node in &tree {
            let children = node
                .children()
                .iter()
                .map(|&child| flat[usize::from(child)].clone())
                .collect();
            flat.push(flatten(&mut self.analysis.store, node, children)?);
        }
        let best = flat.pop().unwrap_or_default();
        let (unmerged, merged) = (self.add_expr_uncanonical(&tree), self.insert(&best));
        self.union_trusted(unmerged, merged, COLLECT);
        Ok(best)
    }
}
