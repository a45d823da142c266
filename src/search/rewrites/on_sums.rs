//! The searcher and the applier of every rewrite that takes one whole sum.

use std::sync::{Arc, LazyLock};

use egg::{Applier, Id, PatternAst, SearchMatches, Searcher, Subst, Symbol, Var};

use crate::{
    cost::Shape,
    expr::Poly,
    search::egraph::{Context, EGraph, Equated, Node, Read, Write},
};

/// The variable that is bound to the `Sum` node.
pub static SUM: LazyLock<Var> = LazyLock::new(|| variable("?sum"));

pub fn variable(name: &str) -> Var {
    name.parse().expect("the name starts with a question mark")
}

pub fn bind(var: Var, id: Id) -> Subst {
    let mut subst = Subst::with_capacity(1);
    subst.insert(var, id);
    subst
}

pub trait SumRewrite: Send + Sync {
    /// Whether it depends on the values alone, so that one sum of each class is enough.
    fn is_once_per_class(&self) -> bool {
        false
    }

    fn matches(&self, egraph: &EGraph, sum: Id) -> bool;

    /// Adds forms to the class of the sum.
    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated>;
}

/// Adds a form that was worked out from a sum, unless it is that sum.
pub fn write(egraph: &mut EGraph, sum: Id, after: &Poly, name: Symbol) -> Option<Equated> {
    // A paper's shape changes a form little, so the search goes on from the form in that shape.
    let is_for_paper = egraph.analysis.shape == Shape::Paper;
    let shaped = is_for_paper
        .then(|| egraph.analysis.reshaped(after).ok().flatten())
        .flatten();
    let after = shaped.as_ref().unwrap_or(after);
    if *after == egraph.poly(sum) {
        return Some(Equated {
            sum,
            is_news: false,
        });
    }
    egraph.equate(sum, after, name).ok()
}

/// Notes the sums that an applier arrived at, and returns the ids that egg is to count as changed.
pub fn report(egraph: &mut EGraph, results: impl IntoIterator<Item = Equated>) -> Vec<Id> {
    let mut changed = Vec::new();
    for Equated { sum, is_news } in results {
        egraph.analysis.journal.written.push(sum);
        changed.extend(is_news.then_some(sum));
    }
    changed
}

#[derive(Clone)]
pub struct OnSums(pub Arc<dyn SumRewrite>);

impl Searcher<Node, Context> for OnSums {
    fn search_eclass_with_limit(
        &self,
        egraph: &EGraph,
        eclass: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, Node>> {
        let facts = &egraph[eclass].data;
        if facts.sums.is_empty() || facts.values.is_none() {
            return None;
        }
        let sums = if self.0.is_once_per_class() {
            &[facts.cheapest][..]
        } else {
            &facts.sums
        };
        let matching = sums.iter().filter(|&&sum| self.0.matches(egraph, sum));
        let substs: Vec<Subst> = matching.take(limit).map(|&sum| bind(*SUM, sum)).collect();
        (!substs.is_empty()).then_some(SearchMatches {
            eclass,
            substs,
            ast: None,
        })
    }

    fn vars(&self) -> Vec<Var> {
        vec![*SUM]
    }
}

impl Applier<Node, Context> for OnSums {
    fn apply_one(
        &self,
        egraph: &mut EGraph,
        _: Id,
        subst: &Subst,
        _: Option<&PatternAst<Node>>,
        name: Symbol,
    ) -> Vec<Id> {
        let results = self.0.apply(egraph, subst[*SUM], name);
        report(egraph, results)
    }

    fn vars(&self) -> Vec<Var> {
        vec![*SUM]
    }
}
