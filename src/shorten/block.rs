//! Samples side by side in a small field: the rows that one step of an elimination takes in.

use itertools::Itertools;
use rayon::prelude::*;

use super::{
    sample::{Sample, Values},
    space::Space,
};
use crate::{
    expr::SignedImage,
    fit::product::Product,
    numeric::{
        Prime, Sampler,
        kernels::{LANES, Lanes, products_modulo},
        scramble,
    },
};

/// In so small a field, a letter vanishes now and then. So each lane has this many points to choose from.
const TRIES: usize = 3;

pub struct Block {
    prime: u32,
    letters: Vec<Lanes>,
    /// For each line, whether its image is subtracted, and the values of the images of the letters.
    images: Vec<(bool, Vec<Lanes>)>,
}

impl Block {
    /// Blocks with different numbers have different points. The prime must be below 2²⁹.
    pub fn new(
        space: &Space,
        wanted: &[u16],
        lines: &[SignedImage],
        field: Prime,
        number: usize,
    ) -> Option<Block> {
        let sample = |lane: usize| {
            let seed = space.settings.seed ^ scramble((number * LANES + lane) as u64);
            let mut sampler = Sampler::in_field(field, seed);
            (0..TRIES).find_map(|_| {
                Sample::new(space.store, space.relations, wanted, lines, &mut sampler)
            })
        };
        let samples: Vec<_> = (0..LANES)
            .into_par_iter()
            .map(sample)
            .collect::<Option<_>>()?;
        let side_by_side = |values: &dyn Fn(&Sample) -> &Values| {
            let lanes = |letter: usize| {
                std::array::from_fn(|lane| field.residue(values(&samples[lane])[letter][0]) as u32)
            };
            (0..space.relations.letters.len()).map(lanes).collect_vec()
        };
        let image = |(at, line): (usize, &SignedImage)| {
            (line.is_minus, side_by_side(&|sample| &sample.images[at].1))
        };
        Some(Block {
            prime: field.modulus() as u32,
            letters: side_by_side(&|sample| &sample.letters),
            images: lines.iter().enumerate().map(image).collect(),
        })
    }

    /// The values of each product and its images together.
    pub fn products(&self, products: &[&Product]) -> Vec<Lanes> {
        let prime = self.prime;
        let at =
            |letters| products_modulo(prime, letters, products.iter().map(|product| &product[..]));
        let mut totals = at(&self.letters);
        for (is_minus, letters) in &self.images {
            let image = at(letters);
            for (total, &of_image) in totals
                .as_flattened_mut()
                .iter_mut()
                .zip(image.as_flattened())
            {
                let sum = *total
                    + if *is_minus {
                        prime - of_image
                    } else {
                        of_image
                    };
                *total = if sum < prime { sum } else { sum - prime };
            }
        }
        totals
    }

    /// The same for a sum, whose numbers are given as residues.
    pub fn sum(&self, products: &[&Product], numbers: &[u64]) -> Lanes {
        let values = self.products(products);
        std::array::from_fn(|lane| {
            let terms = values.iter().zip(numbers);
            let terms = terms.map(|(lanes, number)| u128::from(u64::from(lanes[lane]) * number));
            (terms.sum::<u128>() % u128::from(self.prime)) as u32
        })
    }
}
