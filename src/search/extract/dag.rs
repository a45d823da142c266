//! Extraction for the count of operations, in which a part that is shared is paid for once.
//!
//! The cheapest sums of each class become the forms of a class of a [`Circuit`], which chooses among them.

use egg::Id;
use itertools::Itertools;

use super::tree::Choices;
use crate::{
    circuit::{Circuit, Forms, Program, cheapest},
    expr::{AtomId, Map, Mono, Poly},
    numeric::Prime,
    search::egraph::{EGraph, Read, TreeCost},
};

pub fn choose(egraph: &EGraph, root: Id) -> Choices {
    let mut loader = Loader {
        egraph,
        circuit: Circuit::new(Prime::random(0)),
        inputs: Map::default(),
        classes: Map::default(),
        sums: Map::default(),
    };
    let (context, flops) = (&egraph.analysis, Program::flops());
    let found = loader.class(root).and_then(|output| {
        let (circuit, forms) = (&mut loader.circuit, Forms::AsGiven);
        cheapest(
            circuit,
            &[output],
            forms,
            &flops,
            context.effort,
            &context.control,
        )
    });
    let chosen = found.into_iter().flat_map(|(_, choices)| choices);
    let sums = chosen.filter_map(|(class, form)| loader.sums.get(&(class, (*form).clone())));
    sums.map(|&sum| (egraph.find(sum), sum)).collect()
}

struct Loader<'a> {
    egraph: &'a EGraph,
    circuit: Circuit,
    inputs: Map<AtomId, AtomId>,
    /// `None` while a class is being loaded, so that no form holds its own class.
    classes: Map<Id, Option<AtomId>>,
    /// The sum behind each form of each class of the circuit.
    sums: Map<(AtomId, Poly), Id>,
}

impl Loader<'_> {
    fn class(&mut self, class: Id) -> Option<AtomId> {
        let (egraph, class) = (self.egraph, self.egraph.find(class));
        if let Some(&known) = self.classes.get(&class) {
            return known;
        }
        self.classes.insert(class, None);
        let price = |sum: &&Id| TreeCost(egraph).of(egraph.id_to_node(**sum));
        let sums = (egraph[class].data.sums.iter()).k_smallest_by_key(Circuit::MOST_FORMS, price);
        let forms = sums
            .filter_map(|&sum| Some((self.form(sum)?, sum)))
            .collect_vec();
        let id = self.circuit.output(forms.first()?.0.clone());
        for (form, sum) in forms {
            self.circuit.add_form(id, form.clone());
            self.sums.insert((id, form), sum);
        }
        self.classes.insert(class, Some(id));
        Some(id)
    }

    fn form(&mut self, sum: Id) -> Option<Poly> {
        let poly = self.egraph.poly(sum);
        let mut factor = |&(atom, power): &(AtomId, i32)| {
            let id = match self.egraph.analysis.index.class_of(atom) {
                Some(class) if self.egraph.analysis.store.as_group(atom).is_some() => {
                    self.class(class)?
                }
                _ => *(self.inputs.entry(atom)).or_insert_with(|| self.circuit.unknown()),
            };
            Some((id, power))
        };
        let terms = poly.into_iter().map(|(mono, coeff)| {
            let mono: Option<Mono> = mono.factors().iter().map(&mut factor).collect();
            Some((mono?, coeff))
        });
        terms.collect()
    }
}
