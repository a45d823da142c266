//! Where the search for one sum takes place.

use super::{images::Images, relations::Relations, tariff::Tariff};
use crate::{
    expr::{SignedImage, Store},
    fit::{Settings, product::Terms},
};

/// More terms than this lose more common factors by being spread over their images than they gain.
const MOST_AMONG_IMAGES: usize = 1200;
/// See [`Tariff::new`]. The terms move far, so what they share now says little.
pub const SHARING: f32 = 0.15;

/// The products that the terms of one sum may become.
pub struct Space<'a> {
    pub store: &'a Store,
    pub relations: &'a Relations,
    pub lines: &'a [SignedImage],
    pub images: Images,
    /// The lowest power of each letter. No term may get a worse pole than some term or image has already.
    pub floor: Vec<i16>,
    pub settings: &'a Settings,
}

impl<'a> Space<'a> {
    /// With the terms, of which those that are images of each other are added up.
    pub fn new(
        store: &'a Store,
        relations: &'a Relations,
        lines: &'a [SignedImage],
        terms: Terms,
        settings: &'a Settings,
    ) -> (Self, Terms) {
        let mut images = Images::new(store, relations, lines);
        let terms = images.collect(terms);
        if terms.len() > MOST_AMONG_IMAGES {
            images = Images::default();
        }
        let mut floor = vec![0; relations.letters.len()];
        for &(letter, power) in terms.iter().flat_map(|term| &term.0) {
            for image in images.orbit(letter) {
                let lowest = &mut floor[usize::from(image)];
                *lowest = power.min(*lowest);
            }
        }
        (
            Space {
                store,
                relations,
                lines,
                images,
                floor,
                settings,
            },
            terms,
        )
    }

    pub fn tariff(&self, terms: &Terms, sharing: f32) -> Tariff {
        Tariff::new(&self.relations.letters, &self.floor, terms, sharing)
    }

    pub fn price(&self, terms: &Terms) -> f32 {
        self.tariff(terms, SHARING).sum(terms)
    }
}
