//! Which products of letters are combinations of others.

use itertools::Itertools;

use crate::{
    fit::{
        letters::FIELD,
        local::{Space, product::Product, sample::Sample},
    },
    numeric::{
        Sampler,
        kernels::{self, Echelon, LANES, Lanes},
    },
};

pub struct Ranks<'a> {
    space: &'a Space<'a>,
    /// The values of all letters, at as many points as were needed.
    values: Vec<Vec<Lanes>>,
    sampler: Sampler,
    /// The multiplications that may yet be spent.
    work: u64,
}

impl<'a> Ranks<'a> {
    pub fn new(space: &'a Space, work: u64) -> Self {
        Ranks {
            space,
            values: Vec::new(),
            sampler: Sampler::in_field(*FIELD, space.settings.seed),
            work,
        }
    }

    /// `None` if so many multiplications are not left, or if the search is stopped.
    pub fn spend(&mut self, work: u64) -> Option<()> {
        self.work = self.work.checked_sub(work)?;
        (!self.space.settings.control.is_stopped()).then_some(())
    }

    /// For each product, whether it is no combination of earlier ones. `None` once the work is spent.
    pub fn independent(&mut self, products: &[&Product]) -> Option<Vec<bool>> {
        let mut echelon = Echelon::new(products.len());
        for block in 0.. {
            self.spend((2 * LANES * (echelon.pivots.len() + 1) * products.len()) as u64)?;
            let values = self.block(block)?;
            if !echelon.extend(&kernels::products(
                values,
                products.iter().map(|own| &own[..]),
            )) {
                break;
            }
        }
        let mut is_pivot = vec![false; products.len()];
        echelon.pivots.iter().for_each(|&at| is_pivot[at] = true);
        Some(is_pivot)
    }

    /// Blocks are asked for in order.
    fn block(&mut self, block: usize) -> Option<&[Lanes]> {
        if block == self.values.len() {
            let Space {
                store, dictionary, ..
            } = self.space;
            let all = (0..dictionary.letters.len() as u16).collect_vec();
            let sample = |_| Sample::new(store, dictionary, &all, &[], &mut self.sampler);
            // In so small a field, a letter vanishes now and then.
            let samples = (0..2 * LANES).filter_map(sample).next_array::<LANES>()?;
            let lanes = |at: usize| {
                samples
                    .each_ref()
                    .map(|own| FIELD.residue(own.own[at][0]) as u32)
            };
            self.values.push((0..all.len()).map(lanes).collect());
        }
        Some(&self.values[block])
    }
}
