//! The values of letters at one point and at its images.

use super::relations::Relations;
use crate::{
    expr::{SignedImage, Store},
    fit::product::Terms,
    numeric::{Draw, Evaluator, Field, Point, Prime, Sampler},
};

/// Each letter and its inverse. Those that were not asked for are zero.
pub type Values = Vec<[u64; 2]>;

pub struct Sample {
    field: Prime,
    pub letters: Values,
    /// For each line, whether its image is subtracted, and the values of the images of the letters.
    pub images: Vec<(bool, Values)>,
}

impl Sample {
    /// `None` if one of the wanted letters vanishes there.
    pub fn new(
        store: &Store,
        relations: &Relations,
        wanted: &[u16],
        lines: &[SignedImage],
        sampler: &mut Sampler,
    ) -> Option<Sample> {
        let point = sampler.sample(store, &[]).ok()?.point;
        Sample::at(store, relations, wanted, lines, point)
    }

    /// The same at a given point.
    pub fn at(
        store: &Store,
        relations: &Relations,
        wanted: &[u16],
        lines: &[SignedImage],
        point: Point<Prime>,
    ) -> Option<Sample> {
        let image = |line: &SignedImage| {
            let at = point.image(store, &line.symmetry)?;
            Some((line.is_minus, values(store, relations, wanted, at)?))
        };
        Some(Sample {
            field: point.field,
            images: lines.iter().map(image).collect::<Option<_>>()?,
            letters: values(store, relations, wanted, Evaluator::new(point))?,
        })
    }

    /// The value of a product and its images together.
    pub fn product(&self, product: &[(u16, i16)]) -> u64 {
        let f = self.field;
        let at = |values: &Values| {
            product.iter().fold(f.one(), |so_far, &(letter, power)| {
                let base = values[usize::from(letter)][usize::from(power < 0)];
                f.mul(so_far, f.pow(base, power.unsigned_abs().into()))
            })
        };
        self.images.iter().fold(
            at(&self.letters),
            |total, (is_minus, values)| match is_minus {
                true => f.sub(total, at(values)),
                false => f.add(total, at(values)),
            },
        )
    }

    /// The same for a sum, whose numbers are given as elements of the field.
    pub fn sum(&self, terms: &Terms, numbers: &[u64]) -> u64 {
        let each = terms.iter().zip(numbers);
        self.field
            .sum(each.map(|(term, &number)| self.field.mul(number, self.product(&term.0))))
    }
}

fn values<D: Draw<Prime>>(
    store: &Store,
    relations: &Relations,
    wanted: &[u16],
    mut at: Evaluator<Prime, D>,
) -> Option<Values> {
    let value = |&letter: &u16| {
        let value = at.poly(store, &relations.letters[usize::from(letter)].poly);
        value.filter(|&value| value != 0)
    };
    let plain: Vec<u64> = wanted.iter().map(value).collect::<Option<_>>()?;
    let mut inverses = plain.clone();
    at.point.field.invert_all(&mut inverses);
    let mut all = vec![[0; 2]; relations.letters.len()];
    for (&letter, value, inverse) in itertools::izip!(wanted, plain, inverses) {
        all[usize::from(letter)] = [value, inverse];
    }
    Some(all)
}
