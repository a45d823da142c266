//! What the symmetry lines of a block do to products of letters.
//!
//! If the lines form a group, a term may stand in the block as any of its images: the sum of the
//! block and its images stays the same. So the search needs one term of each orbit.

use itertools::Itertools;

use super::{relations::Relations, sample::Sample};
use crate::{
    expr::{Coeff, Map, OrderedMap, SignedImage, Store},
    fit::product::{Product, Terms, key},
    numeric::{Field, Prime, Sampler, scramble},
};

/// One line, as a map of letters.
pub struct Image {
    is_minus: bool,
    /// The image of each letter, with whether it is minus that. A letter of one sum alone may have none.
    letters: Vec<Option<(u16, bool)>>,
}

impl Image {
    /// The product that may stand for this one, and whether its number changes sign.
    pub fn of(&self, product: &[(u16, i16)]) -> Option<(Product, bool)> {
        let (mut image, mut is_minus) = (Product::with_capacity(product.len()), self.is_minus);
        for &(letter, power) in product {
            let (mapped, is_odd) = self.letters[usize::from(letter)]?;
            is_minus ^= is_odd && power % 2 != 0;
            image.push((mapped, power));
        }
        image.sort_unstable();
        Some((image, is_minus))
    }

    /// Whether a product of all letters, with random powers, has the same sum as its image.
    fn keeps_sums(&self, f: &Prime, sample: &Sample) -> bool {
        let mapped = self.letters.iter().positions(Option::is_some);
        let probe = mapped
            .map(|at| (at as u16, 1 + (scramble(at as u64) >> 56) as i16))
            .collect_vec();
        self.of(&probe).is_some_and(|(image, is_minus)| {
            let value = sample.product(&image);
            sample.product(&probe) == if is_minus { f.neg(value) } else { value }
        })
    }
}

/// The lines under which a term may be moved.
#[derive(Default)]
pub struct Images(pub Vec<Image>);

impl Images {
    pub fn new(store: &Store, relations: &Relations, lines: &[SignedImage]) -> Images {
        let (mut sampler, all) = (
            Sampler::new(0),
            (0..relations.letters.len() as u16).collect_vec(),
        );
        let sample =
            (!lines.is_empty()).then(|| Sample::new(store, relations, &all, lines, &mut sampler));
        let (f, Some(sample)) = (sampler.field, sample.flatten()) else {
            return Images::default();
        };
        let signed = |(&letter, values): (&u16, &[u64; 2])| {
            [
                (values[0], (letter, false)),
                (f.neg(values[0]), (letter, true)),
            ]
        };
        let by_value: Map<_, _> = all.iter().zip(&sample.letters).flat_map(signed).collect();
        let images = sample.images.iter().map(|(is_minus, values)| Image {
            is_minus: *is_minus,
            letters: values
                .iter()
                .map(|values| by_value.get(&values[0]).copied())
                .collect(),
        });
        Images(
            images
                .filter(|image| image.keeps_sums(&f, &sample))
                .collect(),
        )
    }

    /// The keys of the products that may stand for this one, each with whether the sign changes.
    pub fn keys<'a>(&'a self, product: &'a Product) -> impl Iterator<Item = (u64, bool)> + 'a {
        let images = self.0.iter().filter_map(|image| image.of(product));
        images.map(|(image, is_minus)| (key(&image), is_minus))
    }

    /// The letter and its images.
    pub fn orbit(&self, letter: u16) -> impl Iterator<Item = u16> {
        let images = self
            .0
            .iter()
            .filter_map(move |image| image.letters[usize::from(letter)]);
        images.map(|image| image.0).chain([letter])
    }

    /// Adds each term to the first of its orbit, and drops those that their images cancel.
    pub fn collect(&self, terms: Terms) -> Terms {
        let mut all = OrderedMap::<u64, (Product, Coeff)>::default();
        for (product, number) in terms {
            let of_product = key(&product);
            let keys = self
                .keys(&product)
                .chain([(of_product, false)])
                .collect_vec();
            if keys.contains(&(of_product, true)) {
                continue;
            }
            match keys.into_iter().find(|known| all.contains_key(&known.0)) {
                Some((known, is_minus)) => {
                    let total = &mut all[&known].1;
                    *total = &*total + &if is_minus { -&number } else { number };
                }
                None => _ = all.insert(of_product, (product, number)),
            }
        }
        all.into_values().filter(|term| !term.1.is_zero()).collect()
    }
}
