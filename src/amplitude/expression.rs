//! The recursion on spinors: the sum of the diagrams as an expression, with other legs as the reference spinors.
//!
//! Each current has an index that is named after its legs. The Dirac algebra runs on each current of a boson, so its terms
//! are few vectors with their coefficients in parentheses.

use itertools::Itertools;

use super::{
    diagrams::{Legs, members},
    helicities::{Helicities, Reference},
    model::Spin,
    recursion::{Current, Recursion, Term},
    rules::slot,
    structures::{Factor, Index},
};
use crate::{
    control::Control,
    expr::{
        Atom, AtomId, Coeff, Expr, Hand, Item, Map, Mono, OrderedMap, Poly, Result, Slot, Space,
        Spinor, Store, Sym, lower::Lowering,
    },
    notation::names,
    passes::dirac_algebra,
};

pub struct Builder<'a> {
    recursion: &'a Recursion,
    helicities: &'a Helicities,
    pub store: Store,
    /// For each current, whether its value is zero.
    vanishes: Vec<bool>,
    known: Map<usize, Poly>,
}

impl<'a> Builder<'a> {
    pub fn new(
        recursion: &'a Recursion,
        helicities: &'a Helicities,
        vanishes: Vec<bool>,
        control: &Control,
    ) -> Self {
        let mut store = recursion.rules.store.clone();
        store.control = control.clone();
        Builder {
            recursion,
            helicities,
            store,
            vanishes,
            known: Map::default(),
        }
    }

    /// With a symbol for each front.
    pub fn amplitude(&mut self, colour: usize) -> Result<Poly> {
        let (recursion, mut total) = (self.recursion, Poly::ZERO);
        let last = recursion.legs.len() - 1;
        let index = self.index("leg", 1 << last);
        for &tree in &recursion.trees[colour].1 {
            total = total.add(&self.vertices(&recursion.currents[tree], index)?);
        }
        let factors = [
            Poly::term(Mono::atom(AtomId::IMAGINARY, 1), (-1).into()),
            total,
            self.wave(last)?,
        ];
        let closed = self.store.product_of(factors)?;
        dirac_algebra(&mut self.store, &closed)
    }

    fn index(&mut self, kind: &str, legs: Legs) -> Sym {
        self.store.sym(&format!("mu{kind}{legs}").as_str().into())
    }

    fn link(&mut self, items: &[Item], ends: &[Sym]) -> Poly {
        self.store.build(Atom::Link(items.into(), ends.into()))
    }

    fn chain(
        &mut self,
        (left, first): (Hand, Sym),
        slots: &[Slot],
        (right, last): (Hand, Sym),
    ) -> Poly {
        if slots.is_empty() {
            return self.store.bracket(left, first, last);
        }
        let inner = slots.iter().map(|&slot| Item::four(slot));
        let items = [Item::Bra(Spinor::weyl(left, first))]
            .into_iter()
            .chain(inner)
            .chain([Item::Ket(Spinor::weyl(right, last))]);
        self.store.build(Atom::Line(items.collect()))
    }

    fn wave(&mut self, leg: usize) -> Result<Poly> {
        let (legs, species) = (&self.recursion.rules.legs, &self.recursion.legs[leg]);
        let (k, index, hand) = (
            legs[leg],
            self.index("leg", 1 << leg),
            self.helicities.0[leg],
        );
        let (above, below) = match (species.spin, hand, &species.mass) {
            (Spin::Fermion, ..) => {
                let item = if species.is_anti {
                    Item::Ket
                } else {
                    Item::Bra
                };
                let hands = Hand::BOTH
                    .into_iter()
                    .filter(|&own| hand.is_none_or(|hand| hand == own));
                return Ok(hands
                    .flat_map(|hand| self.link(&[item(Spinor::weyl(hand, k))], &[index]))
                    .collect());
            }
            (Spin::Vector, _, Some(mass)) => (
                self.chain((Hand::Angle, k), &[Slot::Index(index)], (Hand::Square, k)),
                mass.clone(),
            ),
            (Spin::Vector, Some(hand), _) => {
                let (bra, through) = match self.helicities.reference(leg, &self.recursion.legs) {
                    Reference::Leg(other) => ((hand.other(), legs[other]), Vec::new()),
                    Reference::Through(other) => ((hand, k), vec![Slot::Vector(legs[other])]),
                };
                let above = self.chain(
                    bra,
                    &[&through[..], &[Slot::Index(index)]].concat(),
                    (hand, k),
                );
                (
                    above,
                    self.chain(bra, &through, (hand.other(), k))
                        .scale(&Coeff::sign(hand == Hand::Angle)),
                )
            }
            _ => return Ok(Poly::one()),
        };
        let root = Lowering::new(&mut self.store).scalar(&names::root(Expr::num(2)))?;
        Ok(above.mul(&self.store.power(below.mul(&root), -1)?))
    }

    /// With its propagator.
    fn current(&mut self, place: usize) -> Result<Poly> {
        if let Some(known) = self.known.get(&place) {
            return Ok(known.clone());
        }
        let current = &self.recursion.currents[place];
        let value = match &current.inverse_denominator {
            None => self.wave(members(current.legs).next().unwrap_or(0))?,
            Some(inverse_denominator) => {
                let [inner, outer] = ["inner", "leg"].map(|kind| self.index(kind, current.legs));
                let scale = inverse_denominator
                    .in_symbols
                    .mul(&Poly::atom(AtomId::IMAGINARY));
                let factors = [
                    self.vertices(current, inner)?,
                    self.numerator(current, inner, outer)?,
                ];
                let product = self.store.product_of(factors)?;
                match current.species.spin {
                    Spin::Fermion => product.mul(&scale),
                    _ => self.collected(&product)?.mul(&scale),
                }
            }
        };
        self.known.insert(place, value.clone());
        Ok(value)
    }

    /// p^μ for the sum of some legs.
    fn momentum(&mut self, legs: Legs, index: Sym) -> Poly {
        let (sign, vectors) = self.recursion.rules.momentum(legs);
        let component = |vector: Sym| {
            self.store.build(Atom::Metric(
                Space::Four,
                [Slot::Vector(vector), Slot::Index(index)],
            ))
        };
        vectors
            .into_iter()
            .flat_map(component)
            .collect::<Poly>()
            .scale(&sign)
    }

    /// Of the propagator from the vertices of a current to the next one, without its i.
    fn numerator(&mut self, current: &Current, inner: Sym, outer: Sym) -> Result<Poly> {
        let mass = current.species.mass.clone().unwrap_or(Poly::ZERO);
        Ok(match current.species.spin {
            Spin::Scalar => Poly::one(),
            Spin::Fermion => {
                let (sign, vectors) = self.recursion.rules.momentum(current.legs);
                let (ends, sign) = if current.species.is_anti {
                    ([outer, inner], -&sign)
                } else {
                    ([inner, outer], sign)
                };
                let slashed = Item::four(slot(&mut self.store, &vectors));
                self.link(&[slashed], &ends)
                    .scale(&sign)
                    .add(&self.link(&[], &ends).mul(&mass))
            }
            Spin::Vector => {
                let metric = self
                    .store
                    .build(Atom::Metric(Space::Four, [inner, outer].map(Slot::Index)));
                match mass.is_zero() {
                    true => Poly::ZERO.sub(&metric),
                    false => self
                        .momentum(current.legs, inner)
                        .mul(&self.momentum(current.legs, outer))
                        .mul(&self.store.power(mass, -2)?)
                        .sub(&metric),
                }
            }
        })
    }

    /// After the Dirac algebra, with each tensor once.
    fn collected(&mut self, sum: &Poly) -> Result<Poly> {
        let mut coefficients = OrderedMap::<Mono, Vec<_>>::default();
        for (mono, number) in dirac_algebra(&mut self.store, sum)? {
            let tensor = mono.filter(|id, _| !self.store.facts(id).indices.is_empty());
            coefficients
                .entry(tensor.clone())
                .or_default()
                .push((mono.div(&tensor), number));
        }
        let term = |(tensor, terms): (Mono, Vec<_>)| {
            let sum = Poly::from(terms);
            let common = sum.common_factor();
            self.store
                .group(sum.times(&common.pow(-1), &Coeff::ONE))
                .times(&common.mul(&tensor), &Coeff::ONE)
        };
        Ok(coefficients.into_iter().flat_map(term).collect())
    }

    /// The sum of the terms of a current, with this index in the slot that they leave open.
    fn vertices(&mut self, current: &Current, open: Sym) -> Result<Poly> {
        let mut all = Vec::new();
        for term in &current.terms {
            if term
                .inputs
                .iter()
                .flatten()
                .any(|&input| self.vanishes[input])
            {
                continue;
            }
            let mut factors = vec![
                term.factor
                    .mul(&self.recursion.vertices[term.rule].coupling.in_symbols),
                self.vertex(current, term, open),
            ];
            for &input in term.inputs.iter().flatten() {
                factors.push(self.current(input)?);
            }
            all.extend(self.store.product_of(factors)?);
        }
        Ok(all.into())
    }

    fn vertex(&mut self, current: &Current, term: &Term, open: Sym) -> Poly {
        let momenta = self.recursion.momenta(current, term).collect_vec();
        let index = |builder: &mut Self, index: Index, kind: &str| match usize::try_from(index - 1)
        {
            Ok(slot) if term.inputs[slot].is_none() => open,
            Ok(slot) => builder.index("leg", momenta[slot].1),
            Err(_) => builder.index(&format!("{kind}{}of", -index), current.legs),
        };
        let mut all = Vec::new();
        for (number, factors) in &self.recursion.vertices[term.rule].products {
            let mut product = Poly::constant(number.clone());
            for factor in factors {
                let lorentz = factor
                    .lorentz_indices()
                    .iter()
                    .map(|&mu| index(self, mu, "lorentz"))
                    .collect_vec();
                let ends = factor
                    .spinor_indices()
                    .iter()
                    .map(|&end| index(self, end, "spinor"))
                    .collect_vec();
                let slot = |at: usize| Slot::Index(lorentz[at]);
                product = product.mul(&match *factor {
                    Factor::Metric(_) => self
                        .store
                        .build(Atom::Metric(Space::Four, [0, 1].map(slot))),
                    Factor::Momentum(_, of) => self
                        .momentum(momenta[of].1, lorentz[0])
                        .scale(&momenta[of].0.into()),
                    // tr(γ₅γγγγ) is 4 e_, and −4i ε.
                    Factor::Epsilon(_) => self
                        .store
                        .build(Atom::Epsilon([0, 1, 2, 3].map(slot)))
                        .mul(&Poly::atom(AtomId::IMAGINARY)),
                    Factor::Gamma(..) => self.link(&[Item::four(slot(0))], &ends),
                    Factor::Projector(hand, _) => self.link(&[Item::Projector(hand)], &ends),
                });
            }
            all.extend(product);
        }
        all.into()
    }
}
