//! Extraction for the count of operations, in which a part that is shared is paid for once.
//!
//! The cheapest such graph is hard to find. This starts from the cheapest tree, and exchanges the
//! sum of one class at a time for as long as that saves operations.

use egg::{Id, Language};
use itertools::Itertools;

use super::tree::Choices;
use crate::{
    circuit::Program,
    expr::{Coeff, Map},
    search::egraph::{EGraph, Node, TreeCost},
};

/// The sums of a class that are tried, cheapest trees first.
const ALTERNATIVES: usize = 8;

/// Nodes that all counts together may visit, which takes about a tenth of a second.
const MOST_VISITS: usize = 3_000_000;

pub fn choose(egraph: &EGraph, root: Id) -> Choices {
    let mut choices = Choices::default();
    let Some(mut best) = Count::of(egraph, &choices, root) else {
        return choices;
    };
    let mut visits = 0;
    loop {
        let before = best.operations;
        for class in best.sums.clone() {
            for sum in alternatives(egraph, class) {
                visits += best.states.len();
                if visits > MOST_VISITS {
                    return choices;
                }
                let previous = choices.insert(class, sum);
                match Count::of(egraph, &choices, root) {
                    Some(count) if count.operations < best.operations => best = count,
                    _ => _ = choices.insert(class, previous.unwrap_or(egraph[class].data.cheapest)),
                }
            }
        }
        if best.operations == before {
            return choices;
        }
    }
}

fn alternatives(egraph: &EGraph, class: Id) -> Vec<Id> {
    let sums = &egraph[class].data.sums;
    let priced = sums
        .iter()
        .map(|&sum| (TreeCost(egraph).of(egraph.id_to_node(sum)), sum));
    let cheapest = priced.filter(|_| sums.len() > 1).k_smallest(ALTERNATIVES);
    cheapest.map(|priced| priced.1).collect()
}

/// The operations of the graph that some choices give.
#[derive(Default)]
struct Count {
    operations: usize,
    /// The classes of sums in it.
    sums: Vec<Id>,
    /// Each class in it, and whether its count is complete.
    states: Map<Id, bool>,
}

impl Count {
    /// `None` if the choices form a cycle.
    fn of(egraph: &EGraph, choices: &Choices, root: Id) -> Option<Count> {
        let mut count = Count::default();
        count.visit(egraph, choices, root)?;
        Some(count)
    }

    fn visit(&mut self, egraph: &EGraph, choices: &Choices, class: Id) -> Option<()> {
        let class = egraph.find(class);
        if let Some(&is_complete) = self.states.get(&class) {
            return is_complete.then_some(());
        }
        self.states.insert(class, false);
        let node = egraph.id_to_node(
            choices
                .get(&class)
                .copied()
                .unwrap_or(egraph[class].data.cheapest),
        );
        self.operations += operations(node);
        if matches!(node, Node::Sum(..)) {
            self.sums.push(class);
        }
        for &child in node.children() {
            self.visit(egraph, choices, child)?;
        }
        self.states.insert(class, true);
        Some(())
    }
}

/// Those of one node, as a [`Program`] counts them.
fn operations(node: &Node) -> usize {
    match node {
        Node::Sum(coeffs, _) => {
            let numbers = coeffs
                .iter()
                .filter(|coeff| !matches!(coeff, Coeff::Small(1 | -1, 1)));
            coeffs.len().saturating_sub(1) + numbers.count()
        }
        Node::Product(powers, _) => {
            // A power is a product of repeated squares.
            let steps = |power: u32| (power.ilog2() + power.count_ones()) as usize;
            let factors: usize = powers.iter().map(|power| steps(power.unsigned_abs())).sum();
            let (above, below) = (
                powers.iter().any(|&power| power > 0),
                powers.iter().any(|&power| power < 0),
            );
            factors - usize::from(above) - usize::from(below)
                + usize::from(below) * Program::DIVISION
        }
        _ => 0,
    }
}
