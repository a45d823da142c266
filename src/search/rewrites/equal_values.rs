//! A class whose values are a small multiple of another's gains that multiple.

use egg::{Id, Symbol};

use super::on_sums::{SumRewrite, write};
use crate::{
    expr::{Coeff, Mono, Poly},
    fit::GaveUp,
    numeric::Field,
    search::egraph::{Context, EGraph, Equated, Read},
};

/// Bits in the numerator or denominator of a ratio. A random residue is that small once in 10⁹.
const RATIO_BITS: u64 = 15;

pub struct EqualValues;

/// What has the values of the class: a number, or multiples of factors that stand elsewhere.
fn multiples(egraph: &EGraph, class: Id) -> Vec<Poly> {
    let (facts, f) = (&egraph[class].data, egraph.analysis.field());
    let Some(values) = facts.values else {
        return Vec::new();
    };
    let small = |ratio: u64| {
        f.reconstruct(ratio)
            .filter(|ratio| ratio.bits() < RATIO_BITS)
    };
    if values.iter().all(|&own| own == values[0]) {
        let is_known = egraph.poly(facts.cheapest).as_constant().is_some();
        let number = if values[0] == 0 {
            Some(Coeff::ZERO)
        } else {
            small(values[0])
        };
        return Vec::from_iter(number.filter(|_| !is_known).map(Poly::constant));
    }
    let others = egraph.analysis.proportional_to(values).iter();
    let others = others.filter(|&&other| egraph.find(other) != egraph.find(class));
    let multiple = |&other: &Id| {
        let factor = egraph[other].data.factor?;
        let ratio = small(f.mul(values[0], factor.inverse?[0]))?;
        Some(Poly::term(Mono::atom(factor.atom, 1), ratio))
    };
    others.filter_map(multiple).collect()
}

impl SumRewrite for EqualValues {
    fn is_once_per_class(&self) -> bool {
        true
    }

    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        !multiples(egraph, sum).is_empty()
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let (value, mut results) = (egraph.poly(sum), Vec::new());
        for multiple in multiples(egraph, sum) {
            // The values of the e-graph are in one field, where a multiple of the prime is zero.
            let Context {
                store,
                fitter,
                journal,
                ..
            } = &mut egraph.analysis;
            if !fitter.confirm(store, &value, &multiple) {
                journal.gave_up(name, GaveUp::Refuted);
                continue;
            }
            let is_same = multiple.as_term().is_some_and(|term| term.1.is_one());
            let form = if is_same {
                store.ungroup(multiple)
            } else {
                multiple
            };
            results.extend(write(egraph, sum, &form, name));
        }
        results
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use crate::search::{egraph::Read, testing::Bench};

    #[test]
    fn zero_and_a_number_are_found_by_their_values() {
        for (text, expected) in [
            ("<12><34> + <14><23> - <13><24>", "0"),
            ("3*(<12><34> + <14><23>)/(<13><24>)", "3"),
        ] {
            let mut bench = Bench::new(0, &[text]);
            bench.apply_all("equal-values");
            assert_eq!(bench.cheapest(), expected);
        }
    }

    #[test]
    fn groups_of_equal_value_become_one_class() {
        let mut bench = Bench::new(6, &["x/(<12>[24] + <13>[34]) + y/(<15>[45] + <16>[46])"]);
        let classes = |bench: &Bench| {
            bench
                .runner
                .egraph
                .group_classes(bench.root)
                .unique()
                .count()
        };
        assert_eq!(classes(&bench), 2);
        bench.apply_all("equal-values");
        assert_eq!(classes(&bench), 1);
    }
}
