//! Sums of flat terms: Laurent polynomials in atoms, with exact coefficients.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Coeff, Error, Result, limits};

/// An atom of a [`Store`](super::Store).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AtomId(pub u32);

impl AtomId {
    /// `i_`, the first atom of every store. A [`Poly`] holds it at most to the first power.
    pub const IMAGINARY: AtomId = AtomId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A product of atoms with non-zero exponents, sorted by atom.
#[derive(Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mono(SmallVec<[(AtomId, i32); 14]>);

impl Clone for Mono {
    fn clone(&self) -> Self {
        Mono(SmallVec::from_slice(&self.0))
    }
}

impl Mono {
    pub fn atom(atom: AtomId, exponent: i32) -> Mono {
        Mono(
            (exponent != 0)
                .then_some((atom, exponent))
                .into_iter()
                .collect(),
        )
    }

    pub fn factors(&self) -> &[(AtomId, i32)] {
        &self.0
    }

    pub fn atoms(&self) -> impl Iterator<Item = AtomId> + '_ {
        self.0.iter().map(|factor| factor.0)
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub fn exponent(&self, atom: AtomId) -> i32 {
        self.0
            .iter()
            .find(|factor| factor.0 == atom)
            .map_or(0, |factor| factor.1)
    }

    /// Combines the exponents of each atom, absent ones being zero.
    #[inline]
    pub fn zip(&self, other: &Mono, combine: impl Fn(i32, i32) -> i32) -> Mono {
        let (mut left, mut right, mut out) = (&self.0[..], &other.0[..], SmallVec::new());
        loop {
            let order = match (left.first(), right.first()) {
                (Some(a), Some(b)) => a.0.cmp(&b.0),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
                (None, None) => return Mono(out),
            };
            let factor = match order {
                Ordering::Less => (left[0].0, combine(left[0].1, 0)),
                Ordering::Greater => (right[0].0, combine(0, right[0].1)),
                Ordering::Equal => (left[0].0, combine(left[0].1, right[0].1)),
            };
            left = &left[usize::from(order.is_le())..];
            right = &right[usize::from(order.is_ge())..];
            if factor.1 != 0 {
                out.push(factor);
            }
        }
    }

    pub fn mul(&self, other: &Mono) -> Mono {
        self.zip(other, i32::saturating_add)
    }

    pub fn div(&self, other: &Mono) -> Mono {
        self.zip(other, i32::saturating_sub)
    }

    pub fn pow(&self, exponent: i32) -> Mono {
        self.zip(&Mono::default(), |power, _| power.saturating_mul(exponent))
    }

    /// Refuses an exponent that is on its way to overflow.
    pub fn within_limit(self) -> Result<Mono> {
        if self
            .0
            .iter()
            .any(|factor| u64::from(factor.1.unsigned_abs()) > 4 * limits::DEGREE)
        {
            return Err(Error::new(format!(
                "this gives a power above {}, which is the limit",
                limits::DEGREE
            )));
        }
        Ok(self)
    }

    /// The factors that stand in all of them, in the numerator or the denominator.
    pub fn common<'a>(all: impl IntoIterator<Item = &'a Mono>) -> Mono {
        Mono::fold(all, |a, b| a.min(b).max(0) + a.max(b).min(0))
    }

    fn fold<'a>(
        all: impl IntoIterator<Item = &'a Mono>,
        combine: impl Fn(i32, i32) -> i32 + Copy,
    ) -> Mono {
        let mut all = all.into_iter();
        let first = all.next().cloned().unwrap_or_default();
        all.fold(first, |so_far, next| so_far.zip(next, combine))
    }

    /// The factors that pass the test.
    pub fn filter(&self, test: impl Fn(AtomId, i32) -> bool) -> Mono {
        Mono(
            self.0
                .iter()
                .copied()
                .filter(|&(atom, exponent)| test(atom, exponent))
                .collect(),
        )
    }
}

impl FromIterator<(AtomId, i32)> for Mono {
    fn from_iter<T: IntoIterator<Item = (AtomId, i32)>>(factors: T) -> Self {
        let mut all: SmallVec<[(AtomId, i32); 14]> = factors.into_iter().collect();
        if all.is_sorted_by(|a, b| a.0 < b.0) && all.iter().all(|factor| factor.1 != 0) {
            return Mono(all);
        }
        all.sort_unstable_by_key(|factor| factor.0);
        all.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 = kept.1.saturating_add(if same { next.1 } else { 0 });
            same
        });
        all.retain(|factor| factor.1 != 0);
        Mono(all)
    }
}

pub type Term = (Mono, Coeff);

/// Terms sorted by monomial, with like terms merged and none zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Poly(Vec<Term>);

impl Poly {
    pub const ZERO: Poly = Poly(Vec::new());

    pub fn one() -> Poly {
        Poly::constant(1)
    }

    pub fn constant(value: impl Into<Coeff>) -> Poly {
        Poly::term(Mono::default(), value.into())
    }

    pub fn atom(atom: AtomId) -> Poly {
        Poly::term(Mono::atom(atom, 1), Coeff::ONE)
    }

    pub fn term(mono: Mono, coeff: Coeff) -> Poly {
        vec![(mono, coeff)].into()
    }

    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_term(&self) -> Option<&Term> {
        (self.len() == 1).then(|| &self.0[0])
    }

    pub fn as_constant(&self) -> Option<Coeff> {
        match &self.0[..] {
            [] => Some(Coeff::ZERO),
            [(mono, coeff)] if mono.is_one() => Some(coeff.clone()),
            _ => None,
        }
    }

    /// Every factor of every term, with repeats.
    pub fn atoms(&self) -> impl Iterator<Item = AtomId> + '_ {
        self.0.iter().flat_map(|term| term.0.atoms())
    }

    /// Each atom once, in order.
    pub fn distinct_atoms(&self) -> Vec<AtomId> {
        let mut atoms: Vec<AtomId> = self
            .atoms()
            .collect::<super::Set<_>>()
            .into_iter()
            .collect();
        atoms.sort_unstable();
        atoms
    }

    pub fn add(&self, other: &Poly) -> Poly {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn sub(&self, other: &Poly) -> Poly {
        self.0
            .iter()
            .cloned()
            .chain(other.0.iter().map(|(mono, coeff)| (mono.clone(), -coeff)))
            .collect()
    }

    pub fn scale(&self, by: &Coeff) -> Poly {
        if by.is_zero() {
            Poly::ZERO
        } else {
            Poly(
                self.0
                    .iter()
                    .map(|(mono, coeff)| (mono.clone(), coeff * by))
                    .collect(),
            )
        }
    }

    /// The terms times one term, not yet sorted or merged.
    pub fn terms_times<'a>(
        &'a self,
        mono: &'a Mono,
        coeff: &'a Coeff,
    ) -> impl Iterator<Item = Term> + 'a {
        self.0
            .iter()
            .map(move |term| (term.0.mul(mono), &term.1 * coeff))
    }

    pub fn times(&self, mono: &Mono, coeff: &Coeff) -> Poly {
        self.terms_times(mono, coeff).collect()
    }

    /// The product of commuting terms. [`Store::product`](super::Store::product) knows matrices.
    pub fn mul(&self, other: &Poly) -> Poly {
        other
            .0
            .iter()
            .flat_map(|(mono, coeff)| self.terms_times(mono, coeff))
            .collect()
    }

    /// The rational whose removal leaves coprime integers, the first of them positive.
    pub fn content(&self) -> Coeff {
        let Some(first) = self.0.first() else {
            return Coeff::ONE;
        };
        let common = self
            .0
            .iter()
            .fold(Coeff::ZERO, |common, term| common.gcd(&term.1));
        if first.1.is_negative() {
            -&common
        } else {
            common
        }
    }

    /// The least exponent of each atom: the common factor over the common denominator.
    pub fn floor(&self) -> Mono {
        Mono::fold(self.0.iter().map(|term| &term.0), i32::min)
    }

    pub fn common_factor(&self) -> Mono {
        Mono::common(self.0.iter().map(|term| &term.0))
    }
}

impl From<Vec<Term>> for Poly {
    fn from(mut terms: Vec<Term>) -> Self {
        for (mono, coeff) in &mut terms {
            if let Some(&(AtomId::IMAGINARY, power @ (..0 | 2..))) = mono.0.first() {
                *mono = mono.div(&Mono::atom(AtomId::IMAGINARY, power - power.rem_euclid(2)));
                *coeff = &*coeff * &Coeff::sign(power.rem_euclid(4) >= 2);
            }
        }
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|next, kept| {
            let like = next.0 == kept.0;
            if like {
                kept.1 = &kept.1 + &next.1;
            }
            like
        });
        terms.retain(|term| !term.1.is_zero());
        Poly(terms)
    }
}

impl FromIterator<Term> for Poly {
    fn from_iter<T: IntoIterator<Item = Term>>(terms: T) -> Self {
        Vec::from_iter(terms).into()
    }
}

impl IntoIterator for Poly {
    type Item = Term;
    type IntoIter = std::vec::IntoIter<Term>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
