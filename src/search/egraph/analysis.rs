//! The [`egg::Analysis`]: each class carries its values and its cheapest tree.

use egg::{Analysis, DidMerge, Id};

use super::{
    context::{Context, EGraph, at_each_point},
    cost_function::TreeCost,
    facts::{Facts, POINTS, Values},
    language::Node,
};
use crate::numeric::Field;

impl Analysis<Node> for Context {
    type Data = Facts;

    fn make(egraph: &mut EGraph, node: &Node, id: Id) -> Facts {
        let mut facts = Facts::new(values(egraph, node), TreeCost(egraph).of(node), id);
        match (node, facts.values) {
            (Node::Sum(..), _) => facts.sums.push(id),
            (Node::Product(..), Some(values)) => {
                egraph.analysis.index.directions.get_mut().add(id, values)
            }
            _ => {}
        }
        facts
    }

    /// A child of the node has become cheaper. Nothing but the price can follow from that.
    fn remake(egraph: &mut EGraph, node: &Node, class: Id) -> Facts {
        let (price, known) = (TreeCost(egraph).of(node), &egraph[class].data);
        if price >= known.price {
            return Facts::new(known.values, known.price, known.cheapest);
        }
        let spelled = known
            .sums
            .iter()
            .copied()
            .find(|&sum| egraph.id_to_node(sum) == node);
        Facts::new(known.values, price, spelled.unwrap_or(known.cheapest))
    }

    fn merge(&mut self, facts: &mut Facts, other: Facts) -> DidMerge {
        facts.merge(other)
    }
}

fn values(egraph: &mut EGraph, node: &Node) -> Option<Values> {
    let f = egraph.analysis.field();
    let Context { points, store, .. } = &mut egraph.analysis;
    match node {
        Node::Label(_) => None,
        Node::Atom(id) => at_each_point(|at| points[at].atom(store, *id)),
        Node::Tensor(mono) => at_each_point(|at| points[at].mono(store, mono)),
        Node::Product(powers, factors) => {
            let mut total = [f.one(); POINTS];
            for (&power, &factor) in powers.iter().zip(factors) {
                let facts = &egraph[factor].data;
                let base = if power < 0 {
                    facts.factor?.inverse?
                } else {
                    facts.values?
                };
                for (total, base) in total.iter_mut().zip(base) {
                    *total = f.mul(*total, f.pow(base, power.unsigned_abs().into()));
                }
            }
            Some(total)
        }
        Node::Sum(coeffs, products) => {
            let mut total = [0; POINTS];
            for (coeff, &product) in coeffs.iter().zip(products) {
                let coeff = egraph.analysis.points[0].coeff(coeff)?;
                for (total, term) in total.iter_mut().zip(egraph[product].data.values?) {
                    *total = f.add(*total, f.mul(coeff, term));
                }
            }
            Some(total)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::testing::Bench;

    #[test]
    fn the_price_of_each_class_is_what_eggs_extractor_finds() {
        let mut bench = Bench::new(
            5,
            &["[12]*(<12><34> + <14><23>)^2/(<13>[32] + <14>[42]) + <12>^2*<34>^2[12]/(<15>[52])"],
        );
        let before = bench.runner.egraph[bench.root].data.price;
        for rule in [
            "schouten-angle",
            "momentum",
            "common-factors",
            "collect terms",
        ] {
            bench.apply_all(rule);
        }
        let egraph = &bench.runner.egraph;
        let extractor = egg::Extractor::new(egraph, TreeCost(egraph));
        for class in egraph.classes() {
            assert_eq!(class.data.price, extractor.find_best_cost(class.id));
            assert_eq!(
                class.data.price,
                TreeCost(egraph).of(egraph.id_to_node(class.data.cheapest))
            );
        }
        assert!(egraph[bench.root].data.price.size < before.size);
    }
}
