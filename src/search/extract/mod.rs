//! Extraction: the result is what is found in the class of the input.

mod dag;
mod tree;

use egg::Id;
use ordered_float::OrderedFloat;
pub use tree::{Choices, Extractor};

use super::egraph::EGraph;
use crate::{
    cost::{Cost, Prices},
    expr::{Poly, Result, raise::raise},
    notation::code::Program,
};

pub struct Extraction {
    pub form: Poly,
    /// Whether it is cheaper than every single form that a rule wrote into the class.
    pub beats_inserted: bool,
}

/// The cheapest form in the class.
pub fn extract(egraph: &mut EGraph, root: Id, cost: &Cost) -> Result<Extraction> {
    let inserted = egraph[root]
        .data
        .inserted
        .filter(|(price, _)| !price.unshaped);
    let mut spelled = |(price, sum)| -> Result<_> {
        Ok((
            price,
            Extractor::new(egraph, &Choices::default()).spelled(sum)?,
        ))
    };
    let inserted = inserted.map(&mut spelled).transpose()?;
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
    forms.extend(inserted.map(|(_, form)| form));
    let priced = forms.into_iter().map(|form| (exact_cost(&form), form));
    let (least, form) = priced.min_by_key(|own| own.0).unwrap_or_default();
    let beats_inserted = to_beat.is_none_or(|other| *least < *other - Prices::NOTICEABLE);
    Ok(Extraction {
        form,
        beats_inserted,
    })
}
