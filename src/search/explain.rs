//! The derivation of a result, from egg's explanation.

use egg::{FlatTerm, Id, Symbol};
use itertools::Itertools;

use super::egraph::{COLLECT, EGraph, Node, Write};
use crate::{
    expr::{Coeff, Error, Expr, OrderedMap, Poly, Result, Store, raise::raise},
    rules::Builtin,
};

/// The step to a form with symmetry lines.
const SYMMETRIES: &str = "symmetries";

/// A rule, and the whole expression after it.
#[derive(Clone, Debug)]
pub struct Step {
    pub rule: String,
    pub expr: Expr,
}

impl Step {
    pub(super) fn collect(store: &Store, form: &Poly) -> Step {
        Step {
            rule: COLLECT.to_string(),
            expr: raise(store, form),
        }
    }

    pub fn symmetries(form: &Expr) -> Step {
        Step {
            rule: SYMMETRIES.into(),
            expr: form.clone(),
        }
    }

    /// Whether values vouch for the step, and not an identity.
    pub fn is_computed(&self) -> bool {
        self.rule == SYMMETRIES
            || Builtin::ALL
                .iter()
                .any(|builtin| builtin.is_computed() && builtin.name() == self.rule)
    }
}

/// The steps from the input, whose id is `root`, to a form in its class. Explanations must be on.
pub fn derivation(egraph: &mut EGraph, root: Id, from: &Poly, to: &Poly) -> Result<Vec<Step>> {
    let last = egraph.add_sum(to);
    egraph.rebuild();
    if egraph.find(last) != egraph.find(root) {
        return Err(Error::new(
            "no derivation of the result was kept; leave out --explain",
        ));
    }
    let mut explanation = egraph.explain_id_equivalence(root, last);
    let store = &mut egraph.analysis.store;
    let mut forms = OrderedMap::from_iter([(from.clone(), *COLLECT)]);
    for term in explanation.make_flat_explanation().iter().skip(1) {
        // Coming back to an earlier form makes all steps since then a detour.
        let entry = forms.entry(flatten(store, term)?);
        let position = entry.index();
        entry.or_insert(rule_of(term).unwrap_or(*COLLECT));
        forms.truncate(position + 1);
    }
    let step = |(form, rule): (&Poly, &Symbol)| Step {
        rule: rule.to_string(),
        expr: raise(store, form),
    };
    Ok(forms.iter().skip(1).map(step).collect())
}

fn rule_of(term: &FlatTerm<Node>) -> Option<Symbol> {
    let at_top = term.forward_rule.or(term.backward_rule.map(reversed));
    at_top.or_else(|| term.children.iter().find_map(rule_of))
}

/// What a rule is called when it is read from right to left.
fn reversed(rule: Symbol) -> Symbol {
    let pairs = [
        [Builtin::Expand, Builtin::CommonFactors],
        [Builtin::SplitChains, Builtin::JoinChains],
        [Builtin::OpenLetters, Builtin::MergeChains],
    ];
    let other = |pair: [Builtin; 2]| {
        let at = pair
            .iter()
            .position(|builtin| builtin.name() == rule.as_str())?;
        Some(pair[1 - at].name().into())
    };
    pairs.into_iter().find_map(other).unwrap_or(rule)
}

/// A tree as a flat sum.
fn flatten(store: &mut Store, term: &FlatTerm<Node>) -> Result<Poly> {
    let children: Vec<Poly> = term
        .children
        .iter()
        .map(|child| flatten(store, child))
        .try_collect()?;
    Ok(match &term.node {
        Node::Label(_) => Poly::one(),
        Node::Atom(id) => Poly::atom(*id),
        Node::Tensor(mono) => Poly::term((**mono).clone(), Coeff::ONE),
        Node::Sum(coeffs, _) => {
            let terms = coeffs
                .iter()
                .zip(children)
                .flat_map(|(coeff, term)| term.scale(coeff));
            store.ungroup(terms.collect())
        }
        Node::Product(powers, _) => {
            let mut product = Poly::one();
            for ((&power, factor), child) in powers.iter().zip(children).zip(&term.children) {
                let is_group = matches!(child.node, Node::Sum(..));
                let factor = if is_group {
                    store.group(factor)
                } else {
                    factor
                };
                product = product.mul(&store.power(factor, power)?);
            }
            product
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        cost::Cost,
        search::{Options, egraph::Read, extract::extract, testing::Bench},
    };

    #[test]
    fn a_step_inside_a_group_keeps_its_rule() {
        let options = Options {
            explain: true,
            ..Options::default()
        };
        let mut bench = Bench::with(
            &options,
            6,
            &["x*(<12>[24] + <13>[34]) + y/(<15>[45] + <16>[46])"],
        );
        let (root, from) = (bench.root, bench.runner.egraph.poly(bench.root));
        bench.apply_all("momentum");
        let to = extract(bench.egraph(), root, &Cost::Ops).unwrap().form;
        let steps = derivation(bench.egraph(), root, &from, &to).unwrap();
        assert_eq!(
            steps.iter().map(|step| &step.rule).collect_vec(),
            ["momentum"]
        );
    }
}
