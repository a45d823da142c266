//! What a search can tell about itself: the derivation, the counts, and a picture of the e-graph.

use std::fmt::Write;

use egg::{FlatTerm, Language};
use itertools::Itertools;

use super::{
    Search,
    graph::{COLLECT, Forms, Node, flatten},
    rules::Builtin,
    stats::Stats,
};
use crate::{
    expr::{Coeff, Expr, Poly, Result, Store, raise::raise},
    notation::{Notation, write},
};

/// A rule, and the whole expression after it.
#[derive(Clone, Debug)]
pub struct Step {
    pub rule: String,
    pub expr: Expr,
}

impl Step {
    /// Whether values vouch for the step, and not an identity.
    pub fn is_computed(&self) -> bool {
        [Builtin::EqualValues, Builtin::Factors, Builtin::SparseFit]
            .iter()
            .any(|builtin| builtin.name() == self.rule)
    }
}

fn as_poly(store: &mut Store, term: &FlatTerm<Node>) -> Result<Poly> {
    let children = term
        .children
        .iter()
        .map(|child| as_poly(store, child))
        .try_collect()?;
    flatten(store, &term.node, children)
}

fn rule_of(term: &FlatTerm<Node>) -> Option<egg::Symbol> {
    term.forward_rule
        .or(term.backward_rule)
        .or_else(|| term.children.iter().find_map(rule_of))
}

impl Search<'_> {
    /// The steps from one form to an equal one. Explanations must be on.
    pub fn derivation(&mut self, from: &Poly, to: &Poly) -> Result<Vec<Step>> {
        let (first, last) = (self.graph.insert(from), self.graph.insert(to));
        self.graph.rebuild();
        let mut explanation = self.graph.explain_id_equivalence(first, last);
        let store = &mut self.graph.analysis.store;
        let mut forms = crate::expr::OrderedMap::from_iter([(from.clone(), None)]);
        for term in explanation.make_flat_explanation().iter().skip(1) {
            // Coming back to an earlier form makes all steps since then a detour.
            let entry = forms.entry(as_poly(store, term)?);
            let position = entry.index();
            entry.or_insert(rule_of(term));
            forms.truncate(position + 1);
        }
        let step = |(form, rule): (&Poly, &Option<egg::Symbol>)| Step {
            rule: rule.map_or(COLLECT, |rule| rule.as_str()).into(),
            expr: raise(store, form),
        };
        Ok(forms.iter().skip(1).map(step).collect())
    }

    pub fn stats(&self) -> Stats {
        let (nodes, classes) = (
            self.graph.total_number_of_nodes(),
            self.graph.number_of_classes(),
        );
        let ending = match (self.budget.control.is_stopped(), self.budget.exhausted) {
            (true, _) => "the time limit or an interrupt",
            (_, true) => "the work budget; a higher --effort may find more",
            _ => "no move led to a cheaper form",
        };
        Stats {
            nodes,
            classes,
            ending,
            work: self.budget.spent,
            ..self.stats.clone()
        }
    }

    /// The e-graph for Graphviz, with a box around each class.
    pub fn dot(&mut self) -> String {
        self.graph.rebuild();
        let text = |poly: Poly| {
            write(&raise(self.store(), &poly), Notation::Unicode)
                .unwrap_or_default()
                .replace('\\', "\\\\")
                .replace('"', "\\\"")
        };
        let (mut dot, mut edges) = (
            String::from("digraph egraph {\n  compound=true\n  node [shape=box, style=rounded]\n"),
            String::new(),
        );
        for class in self.graph.classes().sorted_by_key(|class| class.id) {
            _ = writeln!(dot, "  subgraph cluster_{} {{\n    style=dotted", class.id);
            for (at, node) in class.iter().enumerate() {
                let (label, marks) = match node {
                    Node::Atom(id) => (text(Poly::atom(*id)), Vec::new()),
                    Node::Tensor(mono) => {
                        (text(Poly::term((**mono).clone(), Coeff::ONE)), Vec::new())
                    }
                    Node::Sum(coeffs, _) => (
                        if coeffs.is_empty() { "0" } else { "+" }.into(),
                        coeffs.iter().map(|coeff| format!("×{coeff}")).collect(),
                    ),
                    Node::Product(powers, _) => (
                        if powers.is_empty() { "1" } else { "×" }.into(),
                        powers.iter().map(|power| format!("^{power}")).collect(),
                    ),
                };
                _ = writeln!(dot, "    n{}_{at} [label=\"{label}\"]", class.id);
                for (child, mark) in node.children().iter().zip(marks) {
                    let mark = if mark.ends_with("×1") || mark == "^1" {
                        ""
                    } else {
                        &mark
                    };
                    _ = writeln!(
                        edges,
                        "  n{}_{at} -> n{child}_0 [lhead=cluster_{child}, label=\"{mark}\"]",
                        class.id
                    );
                }
            }
            dot += "  }\n";
        }
        dot + &edges + "}\n"
    }
}
