//! The rewrites that no rule file names, because they only keep the e-graph in order.

use egg::{Id, Symbol};

use super::on_sums::{SumRewrite, write};
use crate::{
    control::Work,
    expr::{Coeff, Poly},
    search::{
        egraph::{COLLECT, Context, EGraph, Equated, Read, Write},
        extract::{Choices, Extractor},
    },
};

/// The work of making and testing one instance of an identity.
const INSTANCE_WORK: Work = 200;

/// Puts the best form of each group into a sum, and restores the canonical form: egg renames the
/// children of a node after a union, but neither sorts nor merges them.
pub struct CollectTerms;

impl SumRewrite for CollectTerms {
    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        egraph.group_classes(sum).next().is_some()
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, _: Symbol) -> Vec<Equated> {
        // A sum that is too long to multiply out gains no form.
        Vec::from_iter(
            Extractor::new(egraph, &Choices::default())
                .collect(sum)
                .ok(),
        )
    }
}

/// Writes a sum as spectators times groups of one grade each. No identity mixes these, so each
/// is then searched in a class of its own.
pub struct SplitByGrade;

impl SumRewrite for SplitByGrade {
    fn is_once_per_class(&self) -> bool {
        true
    }

    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        let (poly, context) = (egraph.poly(sum), &egraph.analysis);
        !poly.is_zero()
            && context
                .grading
                .borrow_mut()
                .poly(&context.store, &poly)
                .is_none()
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, _: Symbol) -> Vec<Equated> {
        let poly = egraph.poly(sum);
        let Context { store, grading, .. } = &mut egraph.analysis;
        let parts = grading.get_mut().split(store, &poly);
        let enclosed = |(spectators, part)| store.enclose(part).times(&spectators, &Coeff::ONE);
        let grouped: Poly = parts.into_iter().flat_map(enclosed).collect();
        Vec::from_iter(write(egraph, sum, &grouped, *COLLECT))
    }
}

/// Matches the patterns of the identities against atoms that stand together for the first time,
/// and adds the labels that they bind to the e-graph. Searchers then only compare exponents.
pub struct MatchPatterns;

impl MatchPatterns {
    pub fn cover(egraph: &mut EGraph, poly: &Poly) {
        let Context {
            store,
            points,
            relations,
            reductions,
            journal,
            ..
        } = &mut egraph.analysis;
        if store.has_unreduced(poly) {
            journal.spend(INSTANCE_WORK * reductions.cover(store, poly) as Work);
            return;
        }
        match relations.cover(store, &mut points[0], poly) {
            Ok(0) => return,
            Ok(instances) => journal.spend(INSTANCE_WORK * instances as Work),
            Err(false_rule) => journal.fault = Some(false_rule),
        }
        egraph.add_vocabulary();
    }
}

impl SumRewrite for MatchPatterns {
    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        let (
            poly,
            Context {
                store,
                relations,
                reductions,
                ..
            },
        ) = (egraph.poly(sum), &egraph.analysis);
        if store.has_unreduced(&poly) {
            !reductions.covers(store, &poly)
        } else {
            !relations.covers(store, &poly)
        }
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, _: Symbol) -> Vec<Equated> {
        let is_news = self.matches(egraph, sum);
        MatchPatterns::cover(egraph, &egraph.poly(sum));
        vec![Equated { sum, is_news }]
    }
}

#[cfg(test)]
mod tests {
    use crate::search::testing::Bench;

    #[test]
    fn terms_merge_once_a_group_is_a_product() {
        let mut bench = Bench::new(0, &["[12]*(<12><34> + <14><23>) - [12]<13><24>"]);
        bench.apply_all("schouten-angle");
        bench.apply_all("collect terms");
        assert_eq!(bench.cheapest(), "0");
    }

    #[test]
    fn terms_of_one_grade_and_one_function_become_a_group() {
        let mut bench = Bench::new(0, &["x*<12><34> + x*<14><23> + y*<13><24> + y*<14><23>"]);
        assert_eq!(
            bench.apply_all("split by grade"),
            ["x*(<12><34> + <14><23>) + y*(<13><24> + <14><23>)"]
        );
    }
}
