//! Square roots. Each is a function whose square is known.

use super::{Arg, Atom, AtomId, Coeff, Error, Map, Mono, Poly, ROOT, Result, Store};

/// Tells whether a sum vanishes, if only by an identity.
pub type IsZero<'a> = &'a mut dyn FnMut(&Store, &Poly) -> bool;

impl Store {
    pub fn root_of(&mut self, radicand: Poly) -> AtomId {
        let root = Atom::Function(self.sym(&ROOT.into()), vec![Arg::Scalar(radicand)]);
        self.intern(root)
    }

    /// What stands under this square root.
    pub fn under_root(&self, id: AtomId) -> Option<&Poly> {
        match self.atom(id) {
            Atom::Function(name, args) if &**self.name(*name) == ROOT => match &args[..] {
                [Arg::Scalar(inner)] => Some(inner),
                _ => None,
            },
            _ => None,
        }
    }

    /// The sum as a + b·root, with the root in neither a nor b.
    pub fn split_at_root(
        &mut self,
        poly: &Poly,
        root: AtomId,
        is_zero: IsZero,
    ) -> Result<[Poly; 2]> {
        let radicand = self.under_root(root).cloned().unwrap_or_default();
        let mut splitter = Splitter {
            square: self.group(radicand),
            store: self,
            is_zero,
            known: Map::from_iter([(root, Some([Poly::ZERO, Poly::one()]))]),
        };
        Ok(splitter.sum(poly)?.unwrap_or([poly.clone(), Poly::ZERO]))
    }

    /// The integer under this square root.
    pub fn radicand(&self, id: AtomId) -> Option<i64> {
        let number = self.under_root(id)?.as_constant()?;
        number.to_integer().filter(|&number| number > 1)
    }

    /// Leaves each root of a prime at most once in a term: in a denominator if that shortens the number, as in 1/√2.
    /// Equal terms then have equal monomials unless their numbers differ, so `shortest` is for results only.
    pub fn reduce_roots(&mut self, poly: &Poly, shortest: bool) -> Result<Poly> {
        if self.lookup(&ROOT.into()).is_none() {
            return Ok(poly.clone());
        }
        let reduced = self.deep(poly, &mut |store, poly| {
            let reduce = |(mono, coeff): &(Mono, Coeff)| {
                let roots = mono
                    .factors()
                    .iter()
                    .filter_map(|&(id, power)| Some((id, power, Coeff::from(store.radicand(id)?))));
                roots.fold(
                    (mono.clone(), coeff.clone()),
                    |(mono, coeff), (id, power, square)| {
                        let above = &coeff * &square.pow(power.div_euclid(2));
                        let below = &above * &square;
                        let is_odd = power % 2 != 0;
                        let (left, coeff) =
                            if is_odd && shortest && below.parts().1 != above.parts().1 {
                                (-1, below)
                            } else {
                                (is_odd.into(), above)
                            };
                        (mono.mul(&Mono::atom(id, left - power)), coeff)
                    },
                )
            };
            let sum: Poly = poly.terms().iter().map(reduce).collect();
            // A root that all terms have leaves their parentheses, to meet the others of its product.
            let shared =
                (sum.common_factor()).filter(|id, _| !shortest && store.radicand(id).is_some());
            if shared.is_one() || store.has_unreduced(&sum) {
                return Ok(sum);
            }
            let rest = store.group(sum.times(&shared.pow(-1), &Coeff::ONE));
            Ok(rest.times(&shared, &Coeff::ONE))
        })?;
        let Some((mono, coeff)) = reduced.as_term().filter(|_| poly.len() > 1) else {
            return Ok(reduced);
        };
        let roots = mono.filter(|id, _| self.radicand(id).is_some());
        Ok(self
            .ungroup(Poly::term(mono.div(&roots), coeff.clone()))
            .times(&roots, &Coeff::ONE))
    }
}

/// a and b of a + b·root.
type Parts = [Poly; 2];

struct Splitter<'a> {
    store: &'a mut Store,
    is_zero: IsZero<'a>,
    square: Poly,
    /// `None` for an atom without the root.
    known: Map<AtomId, Option<Parts>>,
}

impl Splitter<'_> {
    fn sum(&mut self, poly: &Poly) -> Result<Option<Parts>> {
        let (mut sums, mut has_root) = ([Vec::new(), Vec::new()], false);
        for (mono, coeff) in poly.terms() {
            let (mut plain, mut factors) = (Poly::constant(coeff.clone()), Vec::new());
            for &(id, power) in mono.factors() {
                let Some([a, b]) = self.atom(id)? else {
                    plain = plain.times(&Mono::atom(id, power), &Coeff::ONE);
                    continue;
                };
                has_root = true;
                // The norm of a denominator stays outside, where it is written once.
                if power < 0 {
                    let norm = self.factor(a.mul(&a).sub(&b.mul(&b).mul(&self.square)));
                    let below = self.store.power(norm, power);
                    plain = plain.mul(&below.map_err(|_| {
                        Error::new("a denominator is zero for one sign of a square root")
                    })?);
                }
                let above = [a, b.scale(&Coeff::sign(power < 0))];
                factors.push(self.power(&above, power.unsigned_abs()));
            }
            for (sum, part) in sums.iter_mut().zip(self.product(factors)) {
                sum.extend(part.mul(&plain));
            }
        }
        Ok(has_root.then(|| sums.map(|terms| self.store.ungroup(terms.into()))))
    }

    fn atom(&mut self, id: AtomId) -> Result<Option<Parts>> {
        if let Some(known) = self.known.get(&id) {
            return Ok(known.clone());
        }
        let parts = match self.store.as_group(id).cloned() {
            Some(inner) => self.sum(&inner)?,
            None => None,
        };
        let parts = parts.map(|parts| parts.map(|part| self.factor(part)));
        self.known.insert(id, parts.clone());
        Ok(parts)
    }

    fn factor(&mut self, sum: Poly) -> Poly {
        match sum.len() > 1 && (self.is_zero)(self.store, &sum) {
            true => Poly::ZERO,
            false => {
                let common = sum.common_factor();
                let rest = sum.times(&common.pow(-1), &Coeff::ONE);
                self.store.group(rest).times(&common, &Coeff::ONE)
            }
        }
    }

    fn times(&mut self, [a, b]: &Parts, [c, d]: &Parts) -> Parts {
        let even = a.mul(c).add(&b.mul(d).mul(&self.square));
        [even, a.mul(d).add(&b.mul(c))].map(|part| self.factor(part))
    }

    /// Each part of a product holds both parts of each factor. So the smallest factors meet first, as in Huffman's code.
    fn product(&mut self, mut factors: Vec<Parts>) -> Parts {
        loop {
            let size = |[a, b]: &Parts| self.store.size(a).saturating_add(self.store.size(b));
            factors.sort_by_cached_key(|parts| std::cmp::Reverse(size(parts)));
            match (factors.pop(), factors.pop()) {
                (Some(first), Some(second)) => factors.push(self.times(&first, &second)),
                (only, _) => return only.unwrap_or([Poly::one(), Poly::ZERO]),
            }
        }
    }

    fn power(&mut self, base: &Parts, exponent: u32) -> Parts {
        if exponent == 1 {
            return base.clone();
        }
        let half = self.power(base, exponent / 2);
        let even = self.times(&half, &half);
        match exponent % 2 {
            0 => even,
            _ => self.times(&even, base),
        }
    }
}
