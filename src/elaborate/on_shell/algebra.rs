//! The scalars that spinors and vectors make. Each is one factor, and is zero if its value is.

use itertools::Itertools;

use super::spinors::{Dyad, Ket, Path, Vector};
use crate::{
    expr::{
        Atom, Coeff, Error, Expr, Hand, Item, Name, Poly, Result, Slot, Space, Spinor, Store, Sym,
        lower::Lowering,
    },
    notation::names,
    numeric::Zeros,
};

pub struct Algebra {
    pub store: Store,
    pub zeros: Zeros,
}

impl Algebra {
    pub fn is_zero(&mut self, sum: &Poly) -> bool {
        sum.is_zero() || self.zeros.holds(&self.store, sum)
    }

    pub fn factor(&mut self, sum: Poly) -> Poly {
        if self.is_zero(&sum) {
            return Poly::ZERO;
        }
        let common = sum.common_factor();
        let rest = self.store.ungroup(sum.times(&common.pow(-1), &Coeff::ONE));
        self.store.group(rest).times(&common, &Coeff::ONE)
    }

    pub fn inverse(&mut self, sum: &Poly) -> Result<Poly> {
        let factor = self.factor(sum.clone());
        (self.store.power(factor, -1)).map_err(|_| Error::new("this makes a denominator zero"))
    }

    pub fn quotient(&mut self, above: &Poly, below: &Poly) -> Result<Poly> {
        Ok(self.factor(above.clone()).mul(&self.inverse(below)?))
    }

    /// The root of a number is the positive one, as it is read.
    pub fn root(&mut self, radicand: Poly) -> Result<Poly> {
        match self.zeros.number(&self.store, &radicand) {
            Some(number) if number.is_zero() => Ok(Poly::ZERO),
            Some(number) => Lowering::new(&mut self.store).scalar(&names::root(Expr::num(number))),
            None => Ok(Poly::atom(self.store.root_of(radicand))),
        }
    }

    /// ⟨ab⟩ or \[ab\].
    pub fn bracket(&mut self, a: &Ket, b: &Ket) -> Poly {
        let mut terms = Vec::new();
        for ((x, bra), (y, ket)) in a.terms.iter().cartesian_product(&b.terms) {
            let chain = self.chain(a.hand, bra, ket);
            terms.extend(
                chain
                    .mul(&self.factor(x.clone()))
                    .mul(&self.factor(y.clone())),
            );
        }
        self.factor(terms.into())
    }

    /// The bra of P|c\] is −\[c|P.
    fn chain(&mut self, hand: Hand, bra: &Path, ket: &Path) -> Poly {
        let [first, last] =
            [bra, ket].map(|path| Spinor::weyl(hand.after(path.slots.len()), path.label));
        let slots = bra.slots.iter().chain(ket.slots.iter().rev());
        let items = [Item::Bra(first)]
            .into_iter()
            .chain(slots.copied().map(Item::four));
        let atom = match bra.slots.len() + ket.slots.len() {
            0 => Atom::Bracket(hand, bra.label, ket.label),
            _ => Atom::Line(items.chain([Item::Ket(last)]).collect()),
        };
        let chain = self
            .store
            .build(atom)
            .scale(&Coeff::sign(bra.slots.len() % 2 == 1));
        self.factor(chain)
    }

    /// The plain part of a vector, as sums of momenta that share a factor up to its sign.
    fn slots(&mut self, vector: &Vector) -> Vec<(Poly, Slot)> {
        let (mut all, mut shared) = (Vec::new(), Vec::<(Poly, Vec<(Sym, Poly)>)>::new());
        for (&name, factor) in &vector.plain {
            let sign = Poly::constant(Coeff::sign(factor.content().is_negative()));
            let unsigned = self.factor(factor.mul(&sign));
            match shared.iter_mut().find(|known| known.0 == unsigned) {
                _ if self.store.role(name).is_none() => {
                    all.push((unsigned.mul(&sign), Slot::Index(name)))
                }
                Some(known) => known.1.push((name, sign)),
                None => shared.push((unsigned, vec![(name, sign)])),
            }
        }
        for (factor, parts) in shared {
            all.extend(
                self.store
                    .combine(parts)
                    .map(|(sign, slot)| (factor.mul(&sign), slot)),
            );
        }
        all
    }

    /// v̸ on a ket, which gives one of the other hand.
    pub fn slashed(&mut self, vector: &Vector, ket: &Ket) -> Ket {
        let (hand, other) = (ket.hand, ket.hand.other());
        let (mut image, mut dyads) = (Ket::zero(other), vector.dyads.clone());
        let mut plain = vector.without_dyads();
        if let [(_, path)] = &ket.terms[..]
            && path.slots.is_empty()
            && self.store.is_massless(path.label)
        {
            plain.plain.remove(&path.label);
        }
        for (factor, slot) in self.slots(&plain) {
            match slot {
                Slot::Vector(leg) if self.store.is_massless(leg) => {
                    dyads.push((factor, Hand::BOTH.map(|hand| Ket::of(hand, leg))))
                }
                _ => {
                    let mut longer = ket.clone();
                    longer
                        .terms
                        .iter_mut()
                        .for_each(|term| term.1.slots.push(slot));
                    image = image.plus(&factor, &longer);
                }
            }
        }
        for (factor, dyad) in dyads {
            let factor = self
                .factor(factor)
                .mul(&self.bracket(&dyad[hand as usize], ket));
            image = image.plus(&factor, &dyad[other as usize]);
        }
        for term in &mut image.terms {
            term.0 = self.factor(std::mem::take(&mut term.0));
        }
        image.terms.retain(|term| !term.0.is_zero());
        image
    }

    pub fn through(&mut self, vectors: &[&Vector], ket: &Ket) -> Ket {
        let step = |ket: Ket, vector: &&Vector| self.slashed(vector, &ket);
        vectors.iter().rev().fold(ket.clone(), step)
    }

    /// ⟨a|v̸…|b\] and its kin.
    pub fn sandwich(&mut self, bra: &Ket, vectors: &[&Vector], ket: &Ket) -> Poly {
        let image = self.through(vectors, ket);
        self.bracket(bra, &image)
    }

    /// The sum over some dyads |a⟩\[b| of their factor times ⟨a|v̸…|b\].
    fn around(&mut self, dyads: &[(Poly, Dyad)], vectors: &[&Vector]) -> Poly {
        let term = |(factor, [angle, square]): &(Poly, Dyad)| {
            self.factor(factor.clone())
                .mul(&self.sandwich(angle, vectors, square))
        };
        dyads.iter().flat_map(term).collect()
    }

    /// A tensor with the plain parts of these vectors in its slots.
    fn filled(&mut self, shape: Atom, vectors: &[&Vector]) -> Result<Poly> {
        let mut choices = Vec::new();
        for vector in vectors {
            choices.push(
                self.slots(vector)
                    .into_iter()
                    .map(|(factor, slot)| (slot, factor))
                    .collect(),
            );
        }
        self.store.distribute(&shape, &choices)
    }

    pub fn metric(&mut self, space: Space, v: &Vector, w: &Vector) -> Result<Poly> {
        let mut sum = self.filled(Atom::Metric(space, [Slot::Sum(0); 2]), &[v, w])?;
        if space != Space::Extra {
            let twice = self
                .around(&v.dyads, &[w])
                .add(&self.around(&w.dyads, &[&v.without_dyads()]));
            sum = sum.add(&twice.scale(&Coeff::ratio(1, 2)));
        }
        Ok(self.factor(sum))
    }

    pub fn dot(&mut self, v: &Vector, w: &Vector) -> Result<Poly> {
        self.metric(Space::Full, v, w)
    }

    /// 4ε(k,a,b,c) = ⟨k|cba − abc|k\].
    pub fn epsilon(&mut self, mut vectors: Vec<Vector>) -> Result<Poly> {
        let mut sum = Poly::ZERO;
        for at in 0..vectors.len() {
            let dyads = std::mem::take(&mut vectors[at].dyads);
            let mut others = vectors[..at].iter().chain(&vectors[at + 1..]).collect_vec();
            let forward = self.around(&dyads, &others);
            others.reverse();
            let odd = self.around(&dyads, &others).sub(&forward);
            sum = sum.add(&odd.scale(&Coeff::ratio(if at % 2 == 0 { 1 } else { -1 }, 4)));
        }
        let plain = self.filled(
            Atom::Epsilon([Slot::Sum(0); 4]),
            &vectors.iter().collect_vec(),
        )?;
        Ok(self.factor(sum.add(&plain)))
    }

    pub fn vanishes(&mut self, vector: &Vector) -> Result<bool> {
        let index = self.store.sym(&Name::verbatim("any index"));
        Ok(self.dot(vector, &Vector::of(index))?.is_zero())
    }

    /// Whether nothing of a vector lies outside four dimensions.
    pub fn is_four_dimensional(&self, vector: &Vector) -> bool {
        let mut names = vector.plain.keys();
        names.all(|&name| self.store.is_four_dimensional(Slot::Vector(name)))
    }
}
