//! The user's cost, as an [`egg::CostFunction`].

use egg::{CostFunction, Id};
use ordered_float::OrderedFloat;

use super::{context::EGraph, facts::Price, language::Node, read::Read};

/// The cost of a tree, in which a part is paid for wherever it stands.
pub struct TreeCost<'a>(pub &'a EGraph);

impl TreeCost<'_> {
    /// The price of a node over the cheapest trees of its children.
    pub fn of(&mut self, node: &Node) -> Price {
        let egraph = self.0;
        self.cost(node, |child| egraph[child].data.price)
    }
}

/// The cheapest sum of a class, and its price.
///
/// Where sums are priced as they are spelled, a group that gets a cheaper spelling changes the
/// price of a sum without any union that would tell the analysis. So those are priced afresh.
pub fn cheapest_sum(egraph: &EGraph, class: Id) -> (Price, Id) {
    let facts = &egraph[class].data;
    if egraph.analysis.shape.is_nested() {
        return (facts.price, facts.cheapest);
    }
    let may_be_cheapest =
        |&&sum: &&Id| sum == facts.cheapest || egraph.group_classes(sum).next().is_some();
    let priced = facts
        .sums
        .iter()
        .filter(may_be_cheapest)
        .map(|&sum| (TreeCost(egraph).of(egraph.id_to_node(sum)), sum));
    priced.min().unwrap_or((facts.price, facts.cheapest))
}

impl CostFunction<Node> for TreeCost<'_> {
    type Cost = Price;

    fn cost<C: FnMut(Id) -> Price>(&mut self, node: &Node, mut price_of: C) -> Price {
        let context = &self.0.analysis;
        if matches!(node, Node::Sum(..)) && !context.shape.is_nested() {
            // What a better group saves shows only once it is multiplied out. So such a sum has
            // the price of its own spelling, and `collect terms` brings the better groups in.
            return context.price(&self.0.poly_of(node));
        }
        let (store, mut prices) = (&context.store, context.prices.borrow_mut());
        let (mut cost, mut nodes, mut size) = (0.0, 1u64, 0u64);
        match node {
            Node::Label(_) => {}
            Node::Atom(id) => (cost, size) = (prices.atom(store, *id), store.facts(*id).size),
            Node::Tensor(mono) => {
                (cost, size) = (prices.tensor(store, mono), store.mono_size(mono))
            }
            Node::Product(powers, factors) => {
                cost = prices.product(powers.iter().copied());
                for (&power, &factor) in powers.iter().zip(factors) {
                    let base = price_of(factor);
                    cost += prices.power(*base.cost, power);
                    nodes = nodes.saturating_add(base.nodes);
                    size =
                        size.saturating_add(base.size.saturating_mul(power.unsigned_abs().into()));
                }
            }
            Node::Sum(coeffs, products) => {
                cost = prices.sum(coeffs.iter());
                for term in products.iter().map(|&product| price_of(product)) {
                    cost += *term.cost;
                    nodes = nodes.saturating_add(term.nodes);
                    size = size.saturating_add(term.size);
                }
            }
        }
        Price {
            unshaped: false,
            cost: OrderedFloat(cost),
            nodes,
            size,
        }
    }
}
