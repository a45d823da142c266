//! The way into the local search, and what all sums of one kinematics share in it.

use std::sync::{Arc, Mutex, PoisonError};

use super::{relations::Relations, search::shorten, spelling::spell};
use crate::{
    control::Control,
    expr::{Coeff, Poly, SignedImage, Store},
    fit::{Alphabet, Fitter, GaveUp},
};

pub struct Shortener {
    alphabet: Arc<Alphabet>,
    /// The relations among the letters are listed when the first sum needs them.
    relations: Mutex<Option<Arc<Relations>>>,
}

impl Shortener {
    pub fn new(alphabet: Arc<Alphabet>) -> Shortener {
        Shortener {
            alphabet,
            relations: Mutex::default(),
        }
    }

    /// A search that is stopped while it lists the relations leaves that to the next.
    pub(super) fn relations(&self, control: &Control) -> Result<Arc<Relations>, GaveUp> {
        let mut known = (self.relations.lock()).unwrap_or_else(PoisonError::into_inner);
        if let Some(relations) = &*known {
            return Ok(relations.clone());
        }
        let Alphabet { store, prices, .. } = &*self.alphabet;
        let relations =
            Relations::new(store, self.alphabet.letters(), &mut prices.clone(), control)?;
        Ok(known.insert(Arc::new(relations)).clone())
    }

    /// A shorter sum of products of letters, reached from this very sum. It has the same value once
    /// the images under the symmetry lines are added to both, which the fitter confirms.
    pub fn sum(
        &self,
        store: &mut Store,
        sum: &Poly,
        lines: &[SignedImage],
        fitter: &mut Fitter,
    ) -> Result<Poly, GaveUp> {
        let relations = self.relations(&fitter.settings.control)?;
        let spelt = spell(
            store,
            sum,
            &relations,
            &mut fitter.grading,
            &mut fitter.prices,
        )?;
        let proposal = shorten(store, spelt, lines, &fitter.settings)?;
        match fitter.witness.compare_blocks(store, sum, &proposal, lines) {
            Some(true) => Ok(proposal),
            _ => Err(GaveUp::Refuted),
        }
    }

    /// The same for each part of one grade in a block. A part that cannot be shortened stays.
    pub fn block(
        &self,
        store: &mut Store,
        block: &Poly,
        lines: &[SignedImage],
        fitter: &mut Fitter,
    ) -> Poly {
        let mut terms = Vec::new();
        for (spectators, part) in fitter.grading.split(store, block) {
            // The symmetry lines would change a factor that holds labels.
            let is_plain = spectators.atoms().all(|id| !store.facts(id).kinematic);
            let shorter = is_plain.then(|| self.sum(store, &part, lines, fitter).ok());
            let part = shorter.flatten().unwrap_or(part);
            terms.extend(part.times(&spectators, &Coeff::ONE));
        }
        terms.into()
    }
}
