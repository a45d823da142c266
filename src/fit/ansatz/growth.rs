//! How fast the letters and a value grow when two spinors are shifted far.
//!
//! A [`Shift`] keeps pᵢ + pⱼ. What depends on the two legs
//! mostly through that sum, as on the corner of a triangle, grows slowly with z.

use smallvec::SmallVec;

use crate::{
    expr::{Shift, Store, Sym},
    fit::{Letter, product::degree},
    numeric::{Evaluator, Field, Point, Prime, scramble, slice::interpolate},
};

/// The points that a letter may need.
const LETTER_POINTS: usize = 24;

/// The leading powers of z. Each pair of legs has two in a row, one for each direction of its shift.
pub type Degrees = SmallVec<[i32; 8]>;

pub struct Growth {
    pub letters: Vec<Degrees>,
    pub value: Degrees,
}

/// The degrees under the shift of one pair, in one direction.
#[derive(Clone)]
pub struct Along {
    pub letters: Vec<i32>,
    pub value: i32,
}

impl Growth {
    /// Under the shifts of disjoint pairs of legs, each in both directions. With none, nothing is bounded.
    pub fn new(letters: usize, shifts: &[Along]) -> Growth {
        let letter = |at: usize| shifts.iter().map(|shift| shift.letters[at]).collect();
        Growth {
            letters: (0..letters).map(letter).collect(),
            value: shifts.iter().map(|shift| shift.value).collect(),
        }
    }

    pub fn of(&self, product: &[(u16, i16)]) -> Degrees {
        let under = |shift: usize| degree(product, |letter| self.letters[letter][shift]);
        (0..self.value.len()).map(under).collect()
    }

    pub fn total(&self, product: &[(u16, i16)]) -> i32 {
        self.of(product).into_iter().sum()
    }

    /// Whether a product grows no faster than the value, under any of the shifts.
    pub fn is_slow(&self, product: &[(u16, i16)]) -> bool {
        let mut each = self.of(product).into_iter().zip(&self.value);
        each.all(|(degree, &most)| degree <= most)
    }
}

impl Along {
    /// For a value of this degree.
    pub fn new(
        store: &Store,
        letters: &[Letter],
        start: &Point<Prime>,
        shift: Shift,
        value: i32,
    ) -> Option<Along> {
        let (f, mut points) = (start.field, Vec::new());
        let mut of_letter = |letter: &Letter| {
            leading_power(&f, LETTER_POINTS, |at| {
                let z = f.random(scramble(at as u64));
                if at == points.len() {
                    points.push(Evaluator::new(start.shifted(shift, z)?));
                }
                Some([z, points[at].poly(store, &letter.poly)?])
            })
        };
        Some(Along {
            letters: letters.iter().map(&mut of_letter).collect::<Option<_>>()?,
            value,
        })
    }
}

/// The places of the most pairs that share no leg, and of those the heaviest.
pub fn heaviest_matching(pairs: &[([Sym; 2], i64)]) -> Vec<usize> {
    matching_from(pairs, 0, &mut Vec::new()).1
}

/// The most pairs from `first` on that share no leg with each other or with those taken, and of
/// those the heaviest. It returns their count and weight, and their places.
fn matching_from(
    pairs: &[([Sym; 2], i64)],
    first: usize,
    taken: &mut Vec<Sym>,
) -> ((usize, i64), Vec<usize>) {
    let mut best = ((0, 0), Vec::new());
    for (at, (legs, weight)) in pairs.iter().enumerate().skip(first) {
        if legs.iter().all(|leg| !taken.contains(leg)) {
            taken.extend(legs);
            let ((count, rest), mut places) = matching_from(pairs, at + 1, taken);
            taken.truncate(taken.len() - legs.len());
            places.push(at);
            best = best.max(((count + 1, rest + weight), places));
        }
    }
    best
}

/// The degree of a rational function, from at most so many samples of its argument and its value.
pub fn leading_power(
    f: &Prime,
    most: usize,
    sample: impl FnMut(usize) -> Option<[u64; 2]>,
) -> Option<i32> {
    let [zeros, poles] = interpolate(f, most, sample)?;
    Some(zeros.degree() as i32 - poles.degree() as i32)
}
