//! What has the values of a small multiple of something else in the e-graph is that multiple.

use egg::{Id, Language, Symbol};

use super::on_sums::{SumRewrite, write};
use crate::{
    expr::{Coeff, Mono, Poly, Term},
    fit::GaveUp,
    numeric::Field,
    search::egraph::{Context, EGraph, Equated, Node, Read},
};

/// Bits in the numerator or denominator of a ratio. A random residue is that small once in 10⁹.
const RATIO_BITS: u64 = 15;

pub struct EqualValues;

fn small(egraph: &EGraph, residue: u64) -> Option<Coeff> {
    let ratio = if residue == 0 {
        Some(Coeff::ZERO)
    } else {
        egraph.analysis.field().reconstruct(residue)
    };
    ratio.filter(|ratio| ratio.bits() < RATIO_BITS)
}

fn as_number(egraph: &EGraph, class: Id) -> Option<Term> {
    let values = egraph[class].data.values?;
    let is_constant = values.iter().all(|&value| value == values[0]);
    Some((
        Mono::default(),
        is_constant.then(|| small(egraph, values[0]))??,
    ))
}

/// The class as a multiple of a product or a factor whose values are proportional to its own.
fn as_multiple(egraph: &EGraph, class: Id, other: Id) -> Option<Term> {
    let [values, others] = [class, other].map(|id| egraph[id].data.values);
    let ratio = small(egraph, egraph.analysis.field().div(values?[0], others?[0])?)?;
    match egraph[other].data.factor {
        Some(factor) => Some((Mono::atom(factor.atom, 1), ratio)),
        None => Some((egraph.mono(other), ratio)),
    }
}

/// The other products and factors whose values are proportional to those of a class.
fn proportional(egraph: &EGraph, class: Id) -> Vec<Id> {
    let (class, mut directions) = (
        egraph.find(class),
        egraph.analysis.index.directions.borrow_mut(),
    );
    let like = |values| {
        directions
            .like(&egraph.analysis.field(), class, values)
            .to_vec()
    };
    let mut all = egraph[class].data.values.map(like).unwrap_or_default();
    all.retain(|&other| egraph.find(other) != class);
    all
}

/// A number, or else a multiple of the cheapest product that is cheaper than this class. Among
/// equals the oldest counts as cheapest, so that proportional terms come out alike.
fn as_cheaper_term(egraph: &EGraph, class: Id) -> Option<Term> {
    let rank = |id: Id| (egraph[id].data.price.cost, egraph.find(id));
    let multiple = || {
        let mut products = proportional(egraph, class);
        products.retain(|&other| {
            matches!(egraph.id_to_node(other), Node::Product(..)) && rank(other) < rank(class)
        });
        as_multiple(
            egraph,
            class,
            products.into_iter().min_by_key(|&other| rank(other))?,
        )
    };
    let is_one = egraph.id_to_node(class).is_leaf();
    if is_one {
        None
    } else {
        as_number(egraph, class).or_else(multiple)
    }
}

/// The sum with a cheaper term for each that has one, if any has.
fn with_cheaper_terms(egraph: &EGraph, sum: Id) -> Option<Poly> {
    let Node::Sum(coeffs, products) = egraph.id_to_node(sum) else {
        return None;
    };
    let cheaper: Vec<_> = products
        .iter()
        .map(|&product| as_cheaper_term(egraph, product))
        .collect();
    let has_any = cheaper.iter().any(Option::is_some);
    let terms = itertools::izip!(cheaper, products, &**coeffs).map(|(cheaper, &product, coeff)| {
        let (mono, ratio) = cheaper.unwrap_or_else(|| (egraph.mono(product), Coeff::ONE));
        (mono, &ratio * coeff)
    });
    has_any.then(|| terms.collect())
}

fn proposals(egraph: &EGraph, sum: Id) -> Vec<Poly> {
    let facts = &egraph[sum].data;
    let is_cheapest =
        |form: &Poly| facts.price.unshaped || egraph.analysis.price(form).cost < facts.price.cost;
    let mut forms = Vec::from_iter(with_cheaper_terms(egraph, sum).filter(is_cheapest));
    // What goes by the values of the whole class is proposed for one of its sums only.
    if sum == facts.cheapest {
        let as_sum = |term: Term| Poly::from(vec![term]);
        forms.extend(as_cheaper_term(egraph, sum).map(as_sum).filter(is_cheapest));
        // A multiple of a group is of use even if it is no cheaper, since the two can then be shared.
        let factors = proportional(egraph, sum)
            .into_iter()
            .filter(|&other| egraph[other].data.factor.is_some());
        forms.extend(
            factors
                .filter_map(|other| as_multiple(egraph, sum, other))
                .map(as_sum),
        );
    }
    forms
}

impl SumRewrite for EqualValues {
    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        !proposals(egraph, sum).is_empty()
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let (value, mut results) = (egraph.poly(sum), Vec::new());
        for proposal in proposals(egraph, sum) {
            // The values of the e-graph are in one field, where a multiple of the prime is zero.
            let Context {
                store,
                fitter,
                journal,
                ..
            } = &mut egraph.analysis;
            if !fitter.witness.confirms(store, &value, &proposal) {
                journal.gave_up(name, GaveUp::Refuted);
                continue;
            }
            let is_same = proposal.as_term().is_some_and(|term| term.1.is_one());
            let form = if is_same {
                store.ungroup(proposal)
            } else {
                proposal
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
    fn a_term_becomes_a_number_or_merges_with_its_like() {
        for (text, expected) in [
            ("(x + y)^2/(x^2 + 2*x*y + y^2) + 1/(1 + x)", "1 + 1/(1 + x)"),
            (
                "x*(<12><34> + <14><23>)/[12] + x*<13><24>/[12] + y",
                "2*x*<13><24>/[12] + y",
            ),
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
