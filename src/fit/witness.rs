//! The test that every proposal must pass: its value in a field that had no part in finding it.

use crate::{
    expr::{Poly, SignedImage, Store},
    numeric::{Evaluate, Sampler, scramble},
};

pub struct Witness(Sampler);

impl Witness {
    /// In another field than this sampler's.
    pub fn new(solver: &Sampler) -> Witness {
        Witness(Sampler::new(scramble(solver.field.modulus())))
    }

    /// Whether the proposal has the value, at a fresh point.
    pub fn confirms(&mut self, store: &Store, value: &dyn Evaluate, proposal: &Poly) -> bool {
        let point = self.0.sample(store, &[value]);
        point.is_ok_and(|mut at| value.at(store, &mut at) == at.poly(store, proposal))
    }

    /// Whether two blocks agree, each with its images under these lines. `None` if one is not defined.
    pub fn compare_blocks(
        &mut self,
        store: &Store,
        block: &Poly,
        proposal: &Poly,
        lines: &[SignedImage],
    ) -> Option<bool> {
        let point = self.0.sample(store, &[block]).ok()?.point;
        Some(point.with_images(store, block, lines)? == point.with_images(store, proposal, lines)?)
    }
}
