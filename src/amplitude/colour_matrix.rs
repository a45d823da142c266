//! The sums over three colours of each structure times the conjugate of each.

use itertools::Itertools;

use crate::{
    expr::{Coeff, Map, Name, Result},
    passes::colour::{Structure, Tensor},
};

pub fn colour_matrix(structures: &[&Structure]) -> Result<Vec<Vec<Coeff>>> {
    // Most entries are others with their indices renamed.
    let mut known = Map::<[Structure; 2], Coeff>::default();
    let mut entry = |left: &Structure, right: &Structure, names: &Map<&Name, Name>| {
        let pair = [left, right].map(|structure| structure.renamed(|name| names[name].clone()));
        if let Some(known) = known.get(&pair) {
            return Ok(known.clone());
        }
        let product = Tensor::from(pair[0].clone()).times(&pair[1].conjugate().into())?;
        let terms = product
            .0
            .iter()
            .map(|(_, weight)| &weight.number * &Coeff::from(3).pow(weight.power_of_n));
        Ok(known
            .entry(pair)
            .or_insert(terms.fold(Coeff::ZERO, |sum, term| &sum + &term))
            .clone())
    };
    let row = |&left: &&Structure| {
        let names = left.indices().zip((1..).map(Name::of_label)).collect();
        structures
            .iter()
            .map(|right| entry(left, right, &names))
            .try_collect()
    };
    structures.iter().map(row).collect()
}
