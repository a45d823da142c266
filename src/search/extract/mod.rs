//! Extraction: the result is what is found in the class of the input.

mod dag;
mod tree;

use egg::Id;
use ordered_float::OrderedFloat;
pub use tree::{Choices, Extractor};

use super::egraph::EGraph;
use crate::{
    circuit::Program,
    cost::{Cost, Prices},
    expr::{Poly, Result, raise::raise},
};

pub struct Extraction {
    pub form: Poly,
    /// Whether it is cheaper than every single form that a rule wrote into the class.
    pub beats_inserted: bool,
}

/// The cheapest form in the class.
pub fn extract(egraph: &mut EGraph, root: Id, cost: &Cost) -> Result<Extraction> {
    let inserted = egraph[root].data.inserted.clone();
    let inserted = inserted.filter(|(price, _)| !price.unshaped);
    let mut forms = vec![Extractor::new(egraph, &Choices::default()).best(root)?];
    if *cost == Cost::Ops {
        egraph.rebuild();
        let choices = dag::choose(egraph, root);
        forms.push(Extractor::new(egraph, &choices).best(root)?);
    }
    let context = &egraph.analysis;
    let exact_cost = |form: &Poly| match cost {
        Cost::Ops => OrderedFloat(Program::new(&raise(&context.store, form)).cost() as f64),
        _ => context.price(form).cost,
    };

    let to_beat = inserted.as_ref().map(|(price, form)| match cost {
        Cost::Ops => exact_cost(form),
        _ => price.cost,
    });
    // Weights on denominators can make a tree dearer than this once its factors are merged.
    forms.extend(inserted.map(|(_, form)| (*form).clone()));
    let priced = forms.into_iter().map(|form| (exact_cost(&form), form));
    let (least, form) = priced.min_by_key(|priced| priced.0).unwrap_or_default();
    let beats_inserted = to_beat.is_none_or(|other| *least < *other - Prices::NOTICEABLE);
    Ok(Extraction {
        form,
        beats_inserted,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Options, testing::Bench};

    #[test]
    fn the_best_forms_of_parts_combine() {
        let mut bench = Bench::new(0, &["(<12><34> + <14><23>)/([12][34] + [14][23])"]);
        bench.apply_all("schouten-angle");
        bench.apply_all("schouten-square");
        let root = bench.root;
        let found = extract(bench.egraph(), root, &Cost::Size).unwrap();
        assert_eq!(bench.text(&found.form), "<13><24>/([13][24])");
        assert!(found.beats_inserted);
    }

    #[test]
    fn a_form_that_a_rule_wrote_is_no_gain_of_extraction() {
        let mut bench = Bench::new(0, &["<12><34> + <14><23>"]);
        bench.apply_all("schouten-angle");
        let root = bench.root;
        assert!(
            !extract(bench.egraph(), root, &Cost::Size)
                .unwrap()
                .beats_inserted
        );
    }

    #[test]
    fn operations_are_counted_on_a_graph() {
        let options = Options {
            cost: Cost::Ops,
            ..Options::default()
        };
        // The second group is twice the first. No spelling of it is a shorter tree, but that one is shared.
        let text = "x*(<12>[24] + <13>[34]) + y*(<12>[24] + <13>[34] + <15>[45] + <16>[46])^2";
        let mut bench = Bench::with(&options, 6, &[text]);
        bench.apply_all("momentum");
        bench.apply_all("equal-values");
        let root = bench.root;
        let found = extract(bench.egraph(), root, &Cost::Ops).unwrap();
        let text = bench.text(&found.form);
        assert_eq!(text.matches("<12>[24] + <13>[34]").count(), 2, "{text}");
    }
}
