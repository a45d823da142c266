//! A value on a line through phase space, where it is a ratio of polynomials in one variable.

use smallvec::{SmallVec, smallvec};

use super::{
    Evaluate, Evaluator, Field, Prime,
    line::{Line, OnLine},
};
use crate::expr::Store;

type Coeffs = SmallVec<[u64; 6]>;

/// A polynomial in t, lowest power first, without leading zeros.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Univariate(Coeffs);

impl Univariate {
    fn trimmed(mut coeffs: Coeffs) -> Univariate {
        coeffs.truncate(
            coeffs
                .iter()
                .rposition(|&coeff| coeff != 0)
                .map_or(0, |top| top + 1),
        );
        Univariate(coeffs)
    }

    /// Zero for a constant.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// The value at an element of another field, into which `embed` takes the coefficients.
    pub fn at<F: Field>(&self, f: &F, t: F::El, embed: impl Fn(u64) -> F::El) -> F::El {
        let step = |higher, &coeff: &u64| f.add(f.mul(higher, t), embed(coeff));
        self.0.iter().rev().fold(f.zero(), step)
    }

    fn monic(mut self, f: &Prime) -> Univariate {
        let scale = self.0.last().and_then(|&lead| f.inv(lead)).unwrap_or(0);
        self.0
            .iter_mut()
            .for_each(|coeff| *coeff = f.mul(*coeff, scale));
        self
    }

    fn times(&self, f: &Prime, other: &Univariate) -> Univariate {
        let mut all: Coeffs = smallvec![0; self.0.len() + other.degree()];
        for (shift, &factor) in other.0.iter().enumerate() {
            all[shift..]
                .iter_mut()
                .zip(&self.0)
                .for_each(|(coeff, &term)| *coeff = f.add(*coeff, f.mul(factor, term)));
        }
        Univariate(all)
    }

    /// Quotient and remainder, for a monic divisor.
    fn divide(&self, f: &Prime, by: &Univariate) -> (Univariate, Univariate) {
        let (mut all, degree) = (Coeffs::from_slice(&self.0), by.degree());
        for top in (degree..all.len()).rev() {
            let lead = all[top];
            all[top - degree..top]
                .iter_mut()
                .zip(&by.0)
                .for_each(|(coeff, &term)| *coeff = f.sub(*coeff, f.mul(lead, term)));
        }
        let quotient = all.drain(degree.min(all.len())..).collect();
        (Univariate(quotient), Univariate::trimmed(all))
    }

    /// Whether a monic polynomial divides this one.
    pub fn is_multiple_of(&self, f: &Prime, factor: &Univariate) -> bool {
        match factor.0[..] {
            _ if self.degree() < factor.degree() => false,
            [constant, _] => {
                self.0
                    .iter()
                    .rev()
                    .fold(0, |value, &coeff| f.sub(coeff, f.mul(value, constant)))
                    == 0
            }
            _ => self.divide(f, factor).1.0.is_empty(),
        }
    }

    /// Divides by a monic polynomial of positive degree as often as that is exact, and counts.
    pub fn remove(&mut self, f: &Prime, factor: &Univariate) -> i32 {
        let mut count = 0;
        while self.is_multiple_of(f, factor) {
            (*self, count) = (self.divide(f, factor).0, count + 1);
        }
        count
    }

    /// Divides by the greatest common divisor with a monic polynomial until none is left, and counts.
    pub fn remove_common(&mut self, f: &Prime, other: &Univariate) -> i32 {
        let mut count = 0;
        while let Some(common) = Some(self.gcd(f, other)).filter(|common| common.degree() > 0) {
            (*self, count) = (self.divide(f, &common).0, count + 1);
        }
        count
    }

    /// The monic greatest common divisor with a monic polynomial.
    pub fn gcd(&self, f: &Prime, other: &Univariate) -> Univariate {
        let remainder = self.divide(f, other).1;
        match remainder.0.len() {
            0 => other.clone(),
            1 => Univariate(smallvec![f.one()]),
            _ => other.gcd(f, &remainder.monic(f)),
        }
    }
}

/// Numerator and denominator, both monic: the zeros and the poles.
pub type Divisor = [Univariate; 2];

/// Polynomials without common factors, of whose powers some given ones are products.
/// Each stands for points of a line that those cannot tell apart.
pub struct Places(Vec<Univariate>);

impl Places {
    pub fn new<'a>(f: &Prime, polys: impl IntoIterator<Item = &'a Univariate>) -> Places {
        let mut pending: Vec<Univariate> = polys
            .into_iter()
            .filter(|poly| poly.degree() > 0)
            .cloned()
            .collect();
        let mut places: Vec<Univariate> = Vec::new();
        pending.sort_by_key(|poly| std::cmp::Reverse(poly.degree()));
        // Their product tells at once whether any of them shares a factor with the next.
        let mut product = Univariate(smallvec![f.one()]);
        while let Some(mut next) = pending.pop() {
            places.iter().for_each(|place| _ = next.remove(f, place));
            let shares = next.degree() > 0 && product.gcd(f, &next).degree() > 0;
            let mut shared = places
                .iter()
                .enumerate()
                .filter(|place| shares && place.1.degree() > 1)
                .map(|(at, place)| (at, place.gcd(f, &next)));
            match shared.find(|common| common.1.degree() > 0) {
                Some((at, common)) => {
                    let cofactor = places.swap_remove(at).divide(f, &common).0;
                    pending.extend([next, cofactor, common]);
                }
                None if next.degree() > 0 => {
                    product = product.times(f, &next);
                    places.push(next);
                }
                None => {}
            }
        }
        Places(places)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The least order among the points of each place.
    pub fn least_orders(&self, f: &Prime, divisor: &Divisor) -> Vec<i32> {
        let [mut zeros, mut poles] = divisor.clone();
        let least = |place: &Univariate| {
            let order = -poles.remove_common(f, place);
            if order < 0 {
                order
            } else {
                zeros.remove(f, place)
            }
        };
        self.0.iter().map(least).collect()
    }

    /// The order at each place, and the degrees of the zeros and of the poles that are left over.
    pub fn orders(&self, f: &Prime, divisor: &Divisor) -> (Vec<i32>, [usize; 2]) {
        let [mut zeros, mut poles] = divisor.clone();
        let orders = self
            .0
            .iter()
            .map(|place| zeros.remove(f, place) - poles.remove(f, place))
            .collect();
        (orders, [zeros.degree(), poles.degree()])
    }
}

/// The points of one line, made as they are needed.
pub struct Slice {
    pub line: Line,
    points: Vec<Evaluator<Prime, OnLine>>,
}

impl Slice {
    pub fn new(line: Line) -> Slice {
        Slice {
            line,
            points: Vec::new(),
        }
    }

    /// The zeros and poles of a value on this line.
    pub fn divisor(&mut self, store: &Store, value: &dyn Evaluate, most: usize) -> Option<Divisor> {
        interpolate(&self.line.field, most, |number| {
            if number == self.points.len() {
                let point = self.line.point(store, number)?;
                self.points.push(Evaluator::new(point));
            }
            let at = &mut self.points[number];
            Some([at.point.draw.t, value.at(store, at)?])
        })
    }
}

/// The zeros and poles of a rational function, from Thiele's continued fraction through its
/// samples, each an argument and a value. `None` if it is zero or undefined, or needs more than `most`.
pub fn interpolate(
    f: &Prime,
    most: usize,
    mut sample: impl FnMut(usize) -> Option<[u64; 2]>,
) -> Option<Divisor> {
    let mut nodes: SmallVec<[(u64, u64); 16]> = SmallVec::new();
    loop {
        let [t, value] = (nodes.len() < most).then(|| sample(nodes.len()))??;
        let step = |(above, below), &(node, a): &(u64, u64)| {
            (f.mul(f.sub(t, node), below), f.sub(above, f.mul(a, below)))
        };
        let (above, below) = nodes.iter().fold((value, f.one()), step);
        match f.div(above, below) {
            Some(a) => nodes.push((t, a)),
            None => break,
        }
    }
    // From the inside out, a + (t − node)·below/above.
    let (mut above, mut below): (Coeffs, Coeffs) = (smallvec![nodes.pop()?.1], smallvec![f.one()]);
    for (node, a) in nodes.into_iter().rev() {
        let term = |poly: &[u64], at: usize| poly.get(at).copied().unwrap_or(0);
        let coeff = |at: usize| {
            f.add(
                f.cross(a, term(&above, at), node, term(&below, at)),
                term(&below, at.wrapping_sub(1)),
            )
        };
        below = (0..above.len().max(below.len() + 1)).map(coeff).collect();
        std::mem::swap(&mut above, &mut below);
    }
    let divisor = [above, below].map(|coeffs| Univariate::trimmed(coeffs).monic(f));
    (!divisor[0].0.is_empty()).then_some(divisor)
}
