//! The e-graph for Graphviz, with a box around each class.

use std::fmt::Write;

use egg::Language;
use itertools::Itertools;

use super::egraph::{EGraph, Node};
use crate::{
    expr::{Coeff, Poly, Store, raise::raise},
    notation::{Notation, write},
};

pub fn dot(egraph: &mut EGraph) -> String {
    egraph.rebuild();
    let mut boxes =
        String::from("digraph egraph {\n  compound=true\n  node [shape=box, style=rounded]\n");
    let mut edges = String::new();
    // Labels and atoms that stand in no product are only there for matches to bind.
    let drawn = egraph
        .classes()
        .filter(|class| class.parents().len() > 0 || !class.data.sums.is_empty());
    for class in drawn.sorted_by_key(|class| class.id) {
        let id = class.id;
        _ = writeln!(boxes, "  subgraph cluster_{id} {{\n    style=dotted");
        for (at, node) in class.iter().enumerate() {
            _ = writeln!(
                boxes,
                "    n{id}_{at} [label=\"{}\"]",
                label(&egraph.analysis.store, node)
            );
            for (position, child) in node.children().iter().enumerate() {
                let mark = mark(node, position);
                _ = writeln!(
                    edges,
                    "  n{id}_{at} -> n{child}_0 [lhead=cluster_{child}, label=\"{mark}\"]"
                );
            }
        }
        boxes += "  }\n";
    }
    boxes + &edges + "}\n"
}

fn label(store: &Store, node: &Node) -> String {
    let poly = match node {
        Node::Atom(id) => Poly::atom(*id),
        Node::Tensor(mono) => Poly::term((**mono).clone(), Coeff::ONE),
        Node::Sum(..) => return if node.is_leaf() { "0" } else { "+" }.into(),
        Node::Product(..) => return if node.is_leaf() { "1" } else { "×" }.into(),
        Node::Label(_) => return String::new(),
    };
    let text = write(&raise(store, &poly), Notation::Unicode).unwrap_or_default();
    text.replace('\\', "\\\\").replace('"', "\\\"")
}

/// The coefficient or the power of a child, unless that is one.
fn mark(node: &Node, position: usize) -> String {
    match node {
        Node::Sum(coeffs, _) if !coeffs[position].is_one() => format!("×{}", coeffs[position]),
        Node::Product(powers, _) if powers[position] != 1 => format!("^{}", powers[position]),
        _ => String::new(),
    }
}
