//! The distributive law, in both directions.

use egg::{Id, Language, Symbol};

use super::{
    factorer::Factorer,
    on_sums::{SumRewrite, write},
};
use crate::{
    control::Work,
    expr::{AtomId, Store},
    search::egraph::{Context, EGraph, Equated, Read, groups},
};

/// The most terms that are multiplied out in order to look for a shorter form.
const MOST_EXPANDED: usize = 5000;

/// The work of each term that multiplying out gives.
const EXPANDED_TERM_WORK: Work = 20;

/// The work of each term that the factorer handles.
const FACTORED_TERM_WORK: Work = 300;

/// The terms that the factorer may handle while it still tries several choices at each step.
const THOROUGH_TERMS: u64 = 120;

/// a(b + c) → ab + ac
pub struct Expand;

fn can_open(store: &Store, group: AtomId) -> bool {
    !store.facts(group).loose
}

impl SumRewrite for Expand {
    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        if egraph.group_classes(sum).next().is_none() {
            return false;
        }
        let (poly, store) = (egraph.poly(sum), &egraph.analysis.store);
        let above = groups(store, &poly, |power| power > 0);
        above.into_iter().any(|group| can_open(store, group))
            && store.expanded_length(&poly, &can_open) <= MOST_EXPANDED.max(2 * poly.len())
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let poly = egraph.poly(sum);
        let Ok(flat) = egraph.analysis.store.expand(&poly, &can_open) else {
            return Vec::new();
        };
        egraph
            .analysis
            .journal
            .spend(EXPANDED_TERM_WORK * flat.len() as Work);
        Vec::from_iter(write(egraph, sum, &flat, name))
    }
}

/// ab + ac → a(b + c), nested to any depth.
pub struct CommonFactors;

impl SumRewrite for CommonFactors {
    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        egraph.analysis.shape.is_nested() && egraph.id_to_node(sum).len() > 1
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let poly = egraph.poly(sum);
        let Context {
            store,
            prices,
            effort,
            journal,
            ..
        } = &mut egraph.analysis;
        let mut factorer = Factorer::new(store, prices.get_mut(), effort.scale(THOROUGH_TERMS));
        let factored = factorer.factor(&poly);
        journal.spend(FACTORED_TERM_WORK * factorer.work);
        let factored = store.ungroup(factored);
        Vec::from_iter(write(egraph, sum, &factored, name))
    }
}

#[cfg(test)]
mod tests {
    use crate::search::testing::Bench;

    #[test]
    fn factoring_undoes_multiplying_out() {
        let mut bench = Bench::new(0, &["[12]*(<12> + <13>)*(<34> - <56>)"]);
        let given = bench.cheapest();
        let expanded = bench.apply_all("expand");
        assert_eq!(expanded[0].matches(['+', '-']).count(), 3);
        assert!(bench.apply_all("common-factors").contains(&given));
    }
}
