//! The values of several sums through one circuit, so that a trace records them with their recurring pairs shared.

use super::{
    Circuit, Flops,
    schedule::{Choices, First, schedule},
};
use crate::{
    expr::{AtomId, Coeff, Map, Mono, Poly, Store, Term},
    numeric::{Draw, Evaluator, Field, Prime},
};

/// For scalars after the passes. `None` at a pole.
pub fn together<F: Field, D: Draw<F>>(
    store: &Store,
    polys: &[Poly],
    at: &mut Evaluator<F, D>,
) -> Option<Vec<F::El>> {
    let mut loader = Loader {
        store,
        circuit: Circuit::new(Prime::random(0)),
        terms: Map::default(),
        inputs: Map::default(),
    };
    let output = |poly| {
        let (mono, coeff) = loader.sum(poly)?;
        Some(loader.circuit.output(Poly::term(mono, coeff)))
    };
    let outputs = polys.iter().map(output).collect::<Option<Vec<_>>>()?;
    let (plan, _) = schedule(
        &loader.circuit,
        &Choices::default(),
        &outputs,
        &Flops::default(),
        First::Pairs,
    )?;
    let f = at.point.field;
    plan.run(f, |id, _| at.poly(store, &loader.inputs[&id]))
}

struct Loader<'a> {
    store: &'a Store,
    circuit: Circuit,
    /// Each atom of the store, in classes.
    terms: Map<AtomId, Term>,
    /// What each input of the circuit stands for.
    inputs: Map<AtomId, Poly>,
}

impl Loader<'_> {
    fn sum(&mut self, poly: &Poly) -> Option<Term> {
        let term = |(mono, coeff): &Term| {
            // Factors with a summed index have a value only together.
            let has_index = |id: AtomId| !self.store.facts(id).indices.is_empty();
            let (tensors, scalars) = (
                mono.filter(|id, _| has_index(id)),
                mono.filter(|id, _| !has_index(id)),
            );
            let mut product = if tensors.is_one() {
                tensors
            } else {
                self.input(Poly::term(tensors, Coeff::ONE))
            };
            let mut number = coeff.clone();
            for &(id, power) in scalars.factors() {
                let (classes, factor) = self
                    .atom(id)
                    .filter(|term| power > 0 || !term.1.is_zero())?;
                (product, number) = (
                    product.mul(&classes.pow(power)),
                    &number * &factor.pow(power),
                );
            }
            Some((product, number))
        };
        let sum: Poly = poly.terms().iter().map(term).collect::<Option<_>>()?;
        Some(self.circuit.term(&sum))
    }

    fn atom(&mut self, id: AtomId) -> Option<Term> {
        if !self.terms.contains_key(&id) {
            let term = match self.store.as_group(id) {
                Some(inner) => self.sum(inner)?,
                None => (self.input(Poly::atom(id)), Coeff::ONE),
            };
            self.terms.insert(id, term);
        }
        self.terms.get(&id).cloned()
    }

    fn input(&mut self, meaning: Poly) -> Mono {
        let id = self.circuit.unknown();
        self.inputs.insert(id, meaning);
        Mono::atom(id, 1)
    }
}
