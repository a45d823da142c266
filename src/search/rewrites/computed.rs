//! The rewrites that call the fit. They write forms that no short chain of identities reaches.

use std::rc::Rc;

use egg::{Id, Symbol};

use super::{
    chains::split as split_chains,
    on_sums::{SumRewrite, write},
    references::without_references,
    residues::residues,
};
use crate::{
    expr::{Poly, Vocabulary},
    fit::{GaveUp, ZerosAndPoles},
    search::egraph::{Context, EGraph, Equated, Fit, Read},
};

/// Whether the class has a value that letters could spell: of one grade, and not zero.
fn is_worth_a_fit(egraph: &EGraph, sum: Id) -> bool {
    let (poly, context) = (egraph.poly(sum), &egraph.analysis);
    let is_zero = egraph[sum]
        .data
        .values
        .is_none_or(|values| values.iter().all(|&value| value == 0));
    !is_zero
        && poly.as_constant().is_none()
        && context
            .grading
            .borrow_mut()
            .poly(&context.store, &poly)
            .is_some()
}

/// The value as one product of letters. If it is none, the class keeps its zeros and poles.
fn product(egraph: &mut EGraph, sum: Id, value: &Poly) -> Result<Poly, GaveUp> {
    egraph[sum].data.fit = Fit::Done;
    let Context { store, fitter, .. } = &mut egraph.analysis;
    let known = fitter.zeros_and_poles(store, value)?;
    let product = fitter.product(store, value, &known);
    if product.is_err() {
        egraph[sum].data.fit = Fit::NoProduct(Rc::new(known));
    }
    product
}

fn sums(
    egraph: &mut EGraph,
    sum: Id,
    value: &Poly,
    known: &ZerosAndPoles,
) -> Result<Vec<Poly>, GaveUp> {
    egraph[sum].data.fit = Fit::Done;
    let Context {
        store,
        fitter,
        journal,
        ..
    } = &mut egraph.analysis;
    let mut work = 0;
    let sums = fitter.sums(store, value, known, &mut work);
    journal.spend(work);
    sums
}

fn propose(
    egraph: &mut EGraph,
    sum: Id,
    forms: Result<Vec<Poly>, GaveUp>,
    name: Symbol,
) -> Vec<Equated> {
    let forms = forms.unwrap_or_else(|reason| {
        egraph.analysis.journal.gave_up(name, reason);
        Vec::new()
    });
    forms
        .iter()
        .filter_map(|form| write(egraph, sum, form, name))
        .collect()
}

/// A value that has only the zeros and poles of letters is their product.
pub struct Factors;

impl SumRewrite for Factors {
    fn is_once_per_class(&self) -> bool {
        true
    }

    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        matches!(egraph[sum].data.fit, Fit::Untried) && is_worth_a_fit(egraph, sum)
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        if !matches!(egraph[sum].data.fit, Fit::Untried) {
            return Vec::new();
        }
        let found = product(egraph, sum, &egraph.poly(sum));
        propose(egraph, sum, found.map(|product| vec![product]), name)
    }
}

/// Short sums of products of letters.
pub struct SparseFit;

impl SumRewrite for SparseFit {
    fn is_once_per_class(&self) -> bool {
        true
    }

    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        !matches!(egraph[sum].data.fit, Fit::Done) && is_worth_a_fit(egraph, sum)
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let value = egraph.poly(sum);
        // Without the rule `factors`, the sum of one term is this rule's to find.
        let is_untried = matches!(egraph[sum].data.fit, Fit::Untried);
        let single = is_untried.then(|| product(egraph, sum, &value));
        let found = match (egraph[sum].data.fit.clone(), single) {
            (Fit::NoProduct(known), _) => sums(egraph, sum, &value, &known),
            (_, Some(single)) => single.map(|product| vec![product]),
            (_, None) => Ok(Vec::new()),
        };
        propose(egraph, sum, found, name)
    }
}

/// A shorter sum of products of letters, reached from this one by many small relations.
pub struct LocalSearch;

impl LocalSearch {
    /// With fewer terms, the identities find as much, without the time that it takes to list the relations.
    const LEAST_TERMS: usize = 8;
}

impl SumRewrite for LocalSearch {
    fn is_once_per_class(&self) -> bool {
        true
    }

    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        let Context {
            store, has_images, ..
        } = &egraph.analysis;
        store.vocabulary > Vocabulary::Brackets
            && !has_images
            && store.expanded_length(&egraph.poly(sum), &|_, _| true) >= Self::LEAST_TERMS
            && is_worth_a_fit(egraph, sum)
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let value = egraph.poly(sum);
        let Context {
            store,
            fitter,
            shortener,
            ..
        } = &mut egraph.analysis;
        let split = store.deep(&value, &mut split_chains).unwrap_or(value);
        let found = shortener.sum(store, &split, &[], fitter);
        propose(egraph, sum, found.map(|form| vec![form]), name)
    }
}

/// A spinor that the value does not depend on may be any leg's.
pub struct References;

impl SumRewrite for References {
    fn is_once_per_class(&self) -> bool {
        true
    }

    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        let Context { store, grading, .. } = &egraph.analysis;
        let mut grading = grading.borrow_mut();
        let has_free_spinor = grading.free.iter().any(|&vector| store.is_massless(vector));
        has_free_spinor && grading.poly(store, &egraph.poly(sum)).is_some()
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let value = egraph.poly(sum);
        let Context { store, fitter, .. } = &mut egraph.analysis;
        let found = without_references(store, &value, fitter);
        propose(egraph, sum, Ok(Vec::from_iter(found)), name)
    }
}

/// One product of letters for each pole that a shift of two spinors moves.
pub struct Residues;

impl Residues {
    /// With fewer legs, the alphabet has the letters of these products, and the sparse fit finds them.
    const LEAST_LEGS: usize = 7;

    /// With one leg less, it misses some of the forms that have the fewest marks. So a sum of up to so many factors is tried too.
    const SHORT: usize = 300;
}

impl SumRewrite for Residues {
    fn is_once_per_class(&self) -> bool {
        true
    }

    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        let store = &egraph.analysis.store;
        let is_short = || {
            store.vocabulary > Vocabulary::Brackets
                && store.length(&egraph.poly(sum)) <= Self::SHORT
        };
        (store.conserved.len() >= Self::LEAST_LEGS
            || store.conserved.len() + 1 == Self::LEAST_LEGS && is_short())
            && store.conserved.iter().all(|leg| store.is_massless(leg.0))
            && is_worth_a_fit(egraph, sum)
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let value = egraph.poly(sum);
        let Context { store, fitter, .. } = &mut egraph.analysis;
        let found = residues(store, &value, fitter);
        propose(egraph, sum, found.map(|form| vec![form]), name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::testing::Bench;

    #[test]
    fn a_class_is_fitted_once() {
        let mut bench = Bench::new(5, &["<12>[23] + <14>[43]"]);
        assert_eq!(bench.apply_all("factors"), ["<15>[35]"]);
        assert!(bench.apply_all("factors").is_empty() && bench.apply_all("sparse-fit").is_empty());
    }

    #[test]
    fn a_rewrite_that_gives_up_says_why() {
        let mut bench = Bench::new(5, &["<12>[23] + 3*<14>[43]"]);
        assert!(bench.apply_all("factors").is_empty());
        let tally = bench.egraph().analysis.journal.tally("factors".into());
        assert_eq!(Vec::from_iter(tally.gave_up), [(GaveUp::UnknownZero, 1)]);
        assert!(!bench.apply_all("sparse-fit").is_empty());
    }
}
