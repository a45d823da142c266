//! The cheapest tree of a class, as a flat sum.
//!
//! The analysis keeps the cheapest node of each class up to date, with the cost function that
//! `egg::Extractor` would use. So extraction only has to follow those nodes, and is cheap enough to
//! be done in the middle of a search.

use egg::Id;

use crate::{
    cost::Shape,
    expr::{Map, Poly, Result},
    rules::Builtin,
    search::egraph::{COLLECT, EGraph, Equated, Images, Read, Write, cheapest_sum, groups},
};

/// For some classes, a sum to take in place of the cheapest.
pub type Choices = Map<Id, Id>;

pub struct Extractor<'a> {
    egraph: &'a mut EGraph,
    choices: &'a Choices,
    done: Map<Id, Poly>,
}

impl<'a> Extractor<'a> {
    pub fn new(egraph: &'a mut EGraph, choices: &'a Choices) -> Self {
        Extractor {
            egraph,
            choices,
            done: Map::default(),
        }
    }

    /// The best form in a class. Its groups are the best of their classes.
    pub fn best(&mut self, class: Id) -> Result<Poly> {
        let class = self.egraph.find(class);
        if let Some(known) = self.done.get(&class) {
            return Ok(known.clone());
        }
        let (price, cheapest) = cheapest_sum(self.egraph, class);
        let sum = self.choices.get(&class).copied().unwrap_or(cheapest);
        let is_priced_as_spelled = !self.egraph.analysis.shape.is_nested() && !price.unshaped;
        let spelled = self.egraph.poly(sum);
        // Should the class turn up inside itself, it stays as it is spelled there.
        self.done.insert(class, spelled.clone());
        let images = if is_priced_as_spelled {
            Images::default()
        } else {
            self.images(&spelled)?
        };
        let (best, _) = self.substitute(sum, spelled, &images)?;
        self.done.insert(class, best.clone());
        Ok(best)
    }

    /// Adds to the class of a sum that very sum with the best form of each of its groups.
    pub fn collect(&mut self, sum: Id) -> Result<Equated> {
        let spelled = self.egraph.poly(sum);
        let images = self.images(&spelled)?;
        Ok(self.substitute(sum, spelled, &images)?.1)
    }

    fn images(&mut self, poly: &Poly) -> Result<Images> {
        let mut images = Images::default();
        for group in groups(&self.egraph.analysis.store, poly, |_| true) {
            let Some(class) = self.egraph.analysis.index.class_of(group) else {
                continue;
            };
            let best = self.best(class)?;
            // A single term needs no parentheses, even if it is no cheaper.
            if best.len() < 2 || self.egraph.analysis.store.as_group(group) != Some(&best) {
                images.insert(group, best);
            }
        }
        Ok(images)
    }

    /// Puts the images in, sorts and merges, and imposes the shape that the cost asks for.
    fn substitute(&mut self, sum: Id, spelled: Poly, images: &Images) -> Result<(Poly, Equated)> {
        let store = &mut self.egraph.analysis.store;
        let replaced = store.map_atoms(&spelled, |store, id| {
            Ok(images.get(&id).map(|image| store.group(image.clone())))
        })?;
        let mut after = store.ungroup(replaced);
        let mut rule = *COLLECT;
        if let Some(shaped) = self.egraph.analysis.reshaped(&after)? {
            (after, rule) = (shaped, Builtin::Expand.name().into());
        }
        // A node may be dearer than its spelling, in which like terms are merged.
        let is_canonical = after == spelled && self.egraph.is_spelled_by(sum, &spelled);
        let unchanged = Equated {
            sum,
            is_news: false,
        };
        if is_canonical {
            return Ok((after, unchanged));
        }
        Ok(
            match self.egraph.equate_collected(sum, images, &after, rule) {
                Ok(equated) => {
                    // The price of a tree does not know its depth, so a later tree may come out worse than this.
                    if self.egraph.analysis.shape == Shape::Paper {
                        let price = self.egraph.analysis.price(&after);
                        self.egraph[sum]
                            .data
                            .note_inserted(price, || after.clone().into());
                    }
                    (after, equated)
                }
                Err(_) => (spelled, unchanged),
            },
        )
    }
}
