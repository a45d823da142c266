//! From flat sums to nodes, and the one place where classes are merged.

use std::{rc::Rc, sync::LazyLock};

use egg::{Id, Language, Symbol};
use itertools::Itertools;
use smallvec::SmallVec;

use super::{
    context::EGraph,
    facts::{Factor, Price, Values},
    language::{Children, Node},
};
use crate::{
    control::Work,
    expr::{AtomId, Map, Mono, Poly},
};

/// The name, in derivations, of a step that only regroups terms and merges like ones.
pub static COLLECT: LazyLock<Symbol> = LazyLock::new(|| "collect".into());

/// The work of adding one term to the e-graph.
const TERM_WORK: Work = 30;

/// Why two forms were not merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mismatch {
    Unequal,
    /// One of them divides by zero.
    Undefined,
}

/// A sum that is in the class of the one that it was made from.
#[derive(Clone, Copy, Debug)]
pub struct Equated {
    pub sum: Id,
    /// Whether the e-graph did not know that yet.
    pub is_news: bool,
}

/// An equal form for each of some groups, which is in the group's class.
pub type Images = Map<AtomId, Poly>;

pub trait Write {
    /// Adds the expression that is to be simplified.
    fn add_input(&mut self, poly: &Poly) -> Id;
    /// Adds a sum, and returns the id of its very node.
    fn add_sum(&mut self, poly: &Poly) -> Id;
    /// Adds what a rule makes of a sum to the sum's class, if their values agree.
    fn equate(&mut self, sum: Id, after: &Poly, rule: Symbol) -> Result<Equated, Mismatch>;
    /// The same, for the sum with these images in place of its groups, sorted and merged.
    fn equate_collected(
        &mut self,
        sum: Id,
        images: &Images,
        after: &Poly,
        rule: Symbol,
    ) -> Result<Equated, Mismatch>;
    /// Adds the labels and factors that the matches of the known relations bind.
    fn add_vocabulary(&mut self);
}

impl Write for EGraph {
    fn add_input(&mut self, poly: &Poly) -> Id {
        let (sum, price) = (self.add_sum(poly), self.analysis.price(poly));
        self[sum].data.note_inserted(price, || poly.clone().into());
        sum
    }

    fn add_sum(&mut self, poly: &Poly) -> Id {
        let products = poly
            .terms()
            .iter()
            .map(|term| add_product(self, &term.0))
            .collect();
        let coeffs = poly.terms().iter().map(|term| term.1.clone()).collect();
        self.add_uncanonical(Node::Sum(coeffs, products))
    }

    fn equate(&mut self, sum: Id, after: &Poly, rule: Symbol) -> Result<Equated, Mismatch> {
        let equated = union(self, sum, &Images::default(), after, rule)?;
        if equated.is_news {
            let price = self.analysis.price(after);
            self[sum].data.note_inserted(price, || after.clone().into());
        }
        Ok(equated)
    }

    fn equate_collected(
        &mut self,
        sum: Id,
        images: &Images,
        after: &Poly,
        rule: Symbol,
    ) -> Result<Equated, Mismatch> {
        union(self, sum, images, after, rule)
    }

    fn add_vocabulary(&mut self) {
        let (relations, [labels, factors]) =
            (&self.analysis.relations, self.analysis.index.vocabulary);
        let new_labels = relations.labels().skip(labels).cloned().collect_vec();
        let new_factors = relations.factors().skip(factors).collect_vec();
        self.analysis.index.vocabulary = [labels + new_labels.len(), factors + new_factors.len()];
        for label in new_labels {
            let id = self.add(Node::Label(Rc::new(label.clone())));
            self.analysis.index.labels.insert(label, id);
        }
        for atom in new_factors {
            add_atom(self, atom);
        }
    }
}

fn union(
    egraph: &mut EGraph,
    sum: Id,
    images: &Images,
    after: &Poly,
    rule: Symbol,
) -> Result<Equated, Mismatch> {
    egraph
        .analysis
        .journal
        .spend(TERM_WORK * after.len() as Work);
    let before = if egraph.are_explanations_enabled() {
        restate(egraph, sum, images)
    } else {
        sum
    };
    let after = egraph.add_sum(after);
    match (egraph[sum].data.values, egraph[after].data.values) {
        (Some(a), Some(b)) if a == b => Ok(Equated {
            sum: after,
            is_news: egraph.union_trusted(before, after, rule),
        }),
        (Some(_), Some(_)) => Err(Mismatch::Unequal),
        _ => Err(Mismatch::Undefined),
    }
}

/// The node with its groups as a rule has read them, or with their images. It is equal to the
/// node by congruence, so a derivation shows the steps inside the groups.
fn restate(egraph: &mut EGraph, sum: Id, images: &Images) -> Id {
    let restated = map_children(egraph, sum, |egraph, product| {
        map_children(egraph, product, |egraph, factor| {
            let Some(Factor { atom, .. }) = egraph[factor].data.factor else {
                return factor;
            };
            let image = images.get(&atom).map(|image| egraph.add_sum(image));
            let image = image.filter(|&image| egraph.find(image) == egraph.find(factor));
            image
                .or(egraph.analysis.index.class_of(atom))
                .unwrap_or(factor)
        })
    });
    if egraph.find(restated) != egraph.find(sum) {
        egraph.rebuild();
    }
    restated
}

fn map_children(egraph: &mut EGraph, id: Id, mut map: impl FnMut(&mut EGraph, Id) -> Id) -> Id {
    let node = egraph
        .id_to_node(id)
        .clone()
        .map_children(|child| map(egraph, child));
    egraph.add_uncanonical(node)
}

fn add_product(egraph: &mut EGraph, mono: &Mono) -> Id {
    let store = &egraph.analysis.store;
    let has_index = |id, _| !store.facts(id).indices.is_empty();
    let tensor = (!store.contracted(mono).is_empty()).then(|| mono.filter(has_index));
    let plain = tensor.as_ref().map(|tensor| mono.div(tensor));

    let (mut powers, mut factors) = (SmallVec::<[i32; 16]>::new(), Children::new());
    for &(atom, power) in plain.as_ref().unwrap_or(mono).factors() {
        powers.push(power);
        factors.push(add_atom(egraph, atom));
    }
    if let Some(tensor) = tensor {
        powers.push(1);
        factors.push(egraph.add_uncanonical(Node::Tensor(Rc::new(tensor))));
    }
    egraph.add_uncanonical(Node::Product(powers[..].into(), factors))
}

fn add_atom(egraph: &mut EGraph, atom: AtomId) -> Id {
    if let Some(known) = egraph.analysis.index.class_of(atom) {
        return known;
    }
    let (id, price) = match egraph.analysis.store.as_group(atom).cloned() {
        Some(inner) => (egraph.add_sum(&inner), egraph.analysis.price(&inner)),
        None => (egraph.add_uncanonical(Node::Atom(atom)), Price::default()),
    };

    let inverse = match egraph[id].data.factor {
        Some(known) => known.inverse,
        None => index_values(egraph, id),
    };
    egraph[id].data.note_factor(Factor {
        atom,
        price,
        inverse,
    });
    let atoms = &mut egraph.analysis.index.atoms;
    atoms.resize(atoms.len().max(atom.index() + 1), None);
    atoms[atom.index()] = Some(id);
    id
}

/// Files a class that has become a factor under its values, and returns their inverses.
fn index_values(egraph: &mut EGraph, class: Id) -> Option<Values> {
    let values = egraph[class]
        .data
        .values
        .filter(|values| !values.contains(&0))?;
    let (f, mut inverse) = (egraph.analysis.field(), values);
    f.invert_all(&mut inverse);
    egraph
        .analysis
        .index
        .directions
        .get_mut()
        .add(class, values);
    Some(inverse)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{egraph::Read, testing::Bench};

    #[test]
    fn a_sum_reads_back_as_it_was_added() {
        let mut bench = Bench::new(0, &["1", "2*x*<12>^2/(<13>[34] + <15>[54]) - [12]/3 + 7"]);
        let poly = bench.others[0].clone();
        let sum = bench.egraph().add_sum(&poly);
        assert_eq!(bench.egraph().poly(sum), poly);
        assert_eq!(bench.egraph().add_sum(&poly), sum);
    }

    #[test]
    fn only_forms_of_equal_value_are_merged() {
        let mut bench = Bench::new(0, &["<12><34> + <14><23>", "<13><24>", "-<13><24>"]);
        let (root, [right, wrong]) = (bench.root, [0, 1].map(|at| bench.others[at].clone()));
        assert_eq!(
            bench.egraph().equate(root, &wrong, *COLLECT).err(),
            Some(Mismatch::Unequal)
        );
        assert!(
            bench
                .egraph()
                .equate(root, &right, *COLLECT)
                .unwrap()
                .is_news
        );
        assert!(
            !bench
                .egraph()
                .equate(root, &right, *COLLECT)
                .unwrap()
                .is_news
        );
        assert_eq!(bench.egraph()[root].data.sums.len(), 2);
    }
}
