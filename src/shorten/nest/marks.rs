//! The marks of a product of letters, once its pieces are joined into chains.

use crate::shorten::dictionary::Entry;

/// Two ends that meet become one label inside a chain.
const JOINT: f32 = 2.0;

/// The pieces that have one power, which is one or two, on one side of the line.
#[derive(Clone, Copy, Default)]
struct Layer {
    pieces: u32,
    /// For each hand, the legs that are an end at least once, and at least twice.
    ends: [[u32; 2]; 2],
}

impl Layer {
    #[inline]
    fn add(&mut self, ends: [u32; 2]) {
        self.pieces += u32::from(ends != [0; 2]);
        for (known, added) in self.ends.iter_mut().zip(ends) {
            known[1] |= known[0] & added;
            known[0] |= added;
        }
    }

    /// A closed loop needs the name of a trace. Joined squares share their exponent.
    #[inline]
    fn saving(&self, exponent_marks: f32) -> f32 {
        let [angle, square] = self.ends;
        let joints = (angle[0] & square[0]).count_ones() + (angle[1] & square[1]).count_ones();
        let is_loop = joints > 0 && joints >= self.pieces;
        joints as f32 * (JOINT + exponent_marks) - f32::from(is_loop) * (1.0 + exponent_marks)
    }
}

#[inline]
pub fn of_product(letters: &[Entry], factors: impl Iterator<Item = (u16, i16)>) -> f32 {
    let (mut total, mut layers) = (0.0, [[Layer::default(); 2]; 2]);
    for (letter, power) in factors.filter(|factor| factor.1 != 0) {
        let (letter, size) = (
            &letters[usize::from(letter)],
            usize::from(power.unsigned_abs()),
        );
        total += letter.price as f32 + f32::from(size > 1);
        if let Some(layer) = layers[usize::from(power < 0)].get_mut(size - 1) {
            layer.add(letter.ends);
        }
    }
    let savings = layers
        .iter()
        .map(|[first, second]| first.saving(0.0) + second.saving(1.0));
    total - savings.sum::<f32>()
}
