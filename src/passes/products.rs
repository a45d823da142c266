//! Chains, traces and Gram determinants that are products under the kinematics, and so hide their factors.
//!
//! A sum of momenta in a chain is known only up to conservation, and up to the momentum of a massless
//! spinor next to it. The letter is a product if that freedom turns one sum into a single massless
//! momentum or into that of a massive spinor next to it, or makes two neighbours proportional.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{letters::opened, weyl::Weyl};
use crate::expr::{Atom, AtomId, Coeff, Hand, Invariant, Poly, Result, Role, Slot, Store, Sym};

/// Whether the atom is such a product. Invariants and tr₅ never count as one.
pub fn is_product(store: &Store, id: AtomId) -> bool {
    splitting(store, id).is_some()
}

/// The sum with each such product as its factors, at any depth.
pub fn in_factors(store: &mut Store, poly: &Poly) -> Result<Poly> {
    store.deep(poly, &mut |store, poly| {
        store.map_atoms(poly, |store, id| {
            let Some(splitting) = splitting(store, id) else {
                return Ok(None);
            };
            let factors = splitting.factors(store, id)?;
            in_factors(store, &factors).map(|all| Some(store.group(all)))
        })
    })
}

enum Splitting {
    /// The letter is a multiple of this line, which has a massless momentum at a place.
    AtMassless(Coeff, Weyl, usize, Sym),
    /// It is a multiple of this chain times the mass of its last spinor.
    Mass(Coeff, Weyl),
    /// It is a multiple of this line times the square of a vector.
    Square(Coeff, Weyl, Vector),
    /// It is a Gram determinant with so many massless corners that it factorises.
    Gram,
}

impl Splitting {
    fn factors(self, store: &mut Store, id: AtomId) -> Result<Poly> {
        Ok(match self {
            Splitting::AtMassless(multiple, line, at, k) => {
                let (before, after) = (&line.slots[..at], &line.slots[at + 1..]);
                let hand = line.hand.after(at + 1);
                let pieces = match line.ends {
                    Some([bra, ket]) => vec![
                        Weyl::chain(line.hand, bra, before.iter().copied(), k),
                        Weyl::chain(hand, k, after.iter().copied(), ket),
                    ],
                    None => vec![Weyl::chain(hand, k, [after, before].concat(), k)],
                };
                let times = |all: Poly, piece: &Weyl| all.mul(&piece.canonical(store));
                pieces.iter().fold(Poly::constant(multiple), times)
            }
            Splitting::Mass(multiple, chain) => {
                let mass = chain.ends.and_then(|[_, ket]| store.mass(ket));
                let number = &multiple * &store.dirac_sign.coeff();
                let chain = chain.canonical(store).scale(&number);
                chain.mul(&mass.unwrap_or_default())
            }
            Splitting::Square(multiple, line, vector) => {
                (square(store, vector)?.mul(&as_letter(store, line)?)).scale(&multiple)
            }
            Splitting::Gram => opened(store, id)?,
        })
    }
}

fn splitting(store: &Store, id: AtomId) -> Option<Splitting> {
    let (unit, line) = match store.atom(id) {
        _ if !store.facts(id).indices.is_empty() => return None,
        Atom::Invariant(Invariant::Gram, corners) => {
            let is_massless =
                |corner: &&Slot| matches!(corner, Slot::Vector(k) if store.is_massless(*k));
            let massless = corners.iter().filter(is_massless).count();
            return (massless + 2 >= corners.len()).then_some(Splitting::Gram);
        }
        Atom::Invariant(Invariant::Trace, slots) => {
            (Coeff::ONE, Weyl::trace(Hand::Angle, slots.clone()))
        }
        Atom::Dot([p, q]) if p != q => (Coeff::ratio(1, 2), Weyl::trace(Hand::Angle, [*p, *q])),
        other => (
            Coeff::ONE,
            Weyl::of(other).filter(|line| !line.slots.is_empty())?,
        ),
    };
    let vectors = line.slots.iter().map(|&slot| Vector::of(store, slot));
    let letter = Letter {
        store,
        unit,
        vectors: vectors.collect::<Option<_>>()?,
        line,
    };
    (letter.at_massless())
        .or_else(|| letter.with_mass())
        .or_else(|| letter.with_square())
        .or_else(|| letter.around_one_spinor())
}

/// A multiple of a chain or a trace.
struct Letter<'a> {
    store: &'a Store,
    unit: Coeff,
    line: Weyl,
    vectors: Vec<Vector>,
}

impl Letter<'_> {
    /// The momenta of the massless spinors next to a place, which are nothing there.
    fn void_at(&self, at: usize) -> Vec<Sym> {
        let ends = self.line.ends.into_iter().flatten();
        let beside = ends.zip([at == 0, at + 1 == self.vectors.len()]);
        let massless = beside.filter(|&(end, is_beside)| is_beside && self.store.is_massless(end));
        massless.map(|(end, _)| end).collect()
    }

    fn massless(&self) -> Vec<Sym> {
        self.store.with_role(|role| *role == Role::Massless)
    }

    /// ⟨1|2+3|4\] = −⟨15⟩\[54\] at five legs.
    fn at_massless(&self) -> Option<Splitting> {
        let mut choices = (0..self.vectors.len()).cartesian_product(self.massless());
        choices.find_map(|(at, k)| {
            let multiple =
                self.vectors[at].over(self.store, &Vector::unit(k), &self.void_at(at))?;
            Some(Splitting::AtMassless(
                &self.unit * &multiple,
                self.line.clone(),
                at,
                k,
            ))
        })
    }

    /// The Dirac equation, ⟨1|𝐩|𝐩\] = ∓m⟨1𝐩⟩, at either end.
    fn with_mass(&self) -> Option<Splitting> {
        let last = self.vectors.len() - 1;
        let readings = [
            (last, (self.line.clone(), false)),
            (0, self.line.reversed()),
        ];
        readings
            .into_iter()
            .find_map(|(at, (mut chain, is_negative))| {
                let ket = chain.ends?[1];
                self.store.is_bold(ket).then_some(())?;
                let multiple =
                    self.vectors[at].over(self.store, &Vector::unit(ket), &self.void_at(at))?;
                chain.slots.pop();
                Some(Splitting::Mass(
                    &multiple * &Coeff::sign(is_negative),
                    chain,
                ))
            })
    }

    /// ⟨1|2+3|4+5|6⟩ = −s₁₂₃⟨16⟩ at six legs.
    fn with_square(&self) -> Option<Splitting> {
        let (store, count) = (self.store, self.vectors.len());
        let pairs = count - usize::from(self.line.ends.is_some());
        (0..pairs).find_map(|at| {
            let next = (at + 1) % count;
            let (first, second) = (&self.vectors[at], &self.vectors[next]);
            let (before, after) = (self.void_at(at), self.void_at(next));
            let multiple = second.over(store, first, &[&before[..], &after].concat())?;
            // The first vector takes as much of the spinor before it as the second has.
            let mut vector = first.clone();
            if let Some(&k) = before.first().filter(|_| !multiple.is_zero()) {
                let excess =
                    second
                        .plus(&-&multiple, first)
                        .over(store, &Vector::unit(k), &after)?;
                vector = vector.plus(&(&excess / &multiple), &Vector::unit(k));
            }
            let rest = match next {
                0 => Weyl::trace(
                    self.line.hand.other(),
                    self.line.slots[1..at].iter().copied(),
                ),
                _ => self.line.spliced(at..at + 2, []),
            };
            Some(Splitting::Square(&self.unit * &multiple, rest, vector))
        })
    }

    /// ⟨1|P|P+2|1⟩ = ⟨1|P|2|1⟩.
    fn around_one_spinor(&self) -> Option<Splitting> {
        let (Some([i, ket]), [first, second]) = (self.line.ends, &self.vectors[..]) else {
            return None;
        };
        (i == ket && self.store.is_massless(i)).then_some(())?;
        self.massless().into_iter().find_map(|k| {
            let along = second.over(self.store, first, &[i, k])?;
            let multiple =
                (second.plus(&-&along, first)).over(self.store, &Vector::unit(k), &[i])?;
            Some(Splitting::AtMassless(multiple, self.line.clone(), 1, k))
        })
    }
}

/// A sum of four-dimensional momenta, with numbers that are not zero.
#[derive(Clone, PartialEq)]
struct Vector(BTreeMap<Sym, Coeff>);

impl Vector {
    fn of(store: &Store, slot: Slot) -> Option<Vector> {
        let parts = store.parts(slot).into_iter();
        let numbers = parts.map(|(momentum, factor)| Some((momentum, factor.as_constant()?)));
        (store.is_four_dimensional(slot)).then(|| numbers.collect::<Option<_>>().map(Vector))?
    }

    fn unit(momentum: Sym) -> Vector {
        Vector([(momentum, Coeff::ONE)].into())
    }

    fn plus(&self, multiple: &Coeff, other: &Vector) -> Vector {
        let mut sum = self.0.clone();
        for (&momentum, number) in &other.0 {
            let total = sum.entry(momentum).or_insert(Coeff::ZERO);
            *total = &*total + &(multiple * number);
        }
        sum.retain(|_, number| !number.is_zero());
        Vector(sum)
    }

    /// One vector for all that differ from this by conservation and by `void` momenta.
    fn reduced(&self, store: &Store, void: &[Sym]) -> Vector {
        let signed = |&(leg, sign): &(Sym, i8)| (leg, Coeff::from(i64::from(sign)));
        let total = Vector(store.conserved.iter().map(signed).collect());
        let pivot = total.0.iter().find(|(leg, _)| !void.contains(leg));
        let held = pivot.and_then(|(leg, sign)| Some(self.0.get(leg)? * sign));
        let mut reduced = self.plus(&-&held.unwrap_or(Coeff::ZERO), &total);
        reduced.0.retain(|momentum, _| !void.contains(momentum));
        reduced
    }

    /// The number that this is of the other, up to conservation and `void` momenta.
    fn over(&self, store: &Store, other: &Vector, void: &[Sym]) -> Option<Coeff> {
        let [this, other] = [self, other].map(|vector| vector.reduced(store, void));
        let Some((momentum, number)) = this.0.first_key_value() else {
            return Some(Coeff::ZERO);
        };
        let ratio = number / other.0.get(momentum)?;
        this.plus(&-&ratio, &other).0.is_empty().then_some(ratio)
    }
}

fn square(store: &mut Store, vector: Vector) -> Result<Poly> {
    let parts = (vector.0.into_iter()).map(|(momentum, number)| (momentum, Poly::constant(number)));
    let Some((factor, slot)) = store.combine(parts) else {
        return Ok(Poly::ZERO);
    };
    let square = invariant(store, Invariant::Square, &[slot])?;
    Ok(square.mul(&factor).mul(&factor))
}

fn as_letter(store: &mut Store, mut line: Weyl) -> Result<Poly> {
    match line.ends {
        Some(_) => Ok(line.canonical(store)),
        None if line.slots.is_empty() => Ok(Poly::constant(2)),
        None => {
            line.slots.rotate_left(line.hand as usize);
            invariant(store, Invariant::Trace, &line.slots)
        }
    }
}

/// A square or a trace, which is opened if the vocabulary lacks it.
fn invariant(store: &mut Store, kind: Invariant, slots: &[Slot]) -> Result<Poly> {
    if store.can_spell(kind, slots) {
        return Ok(store.invariant(kind, slots));
    }
    let closed = match kind {
        Invariant::Square => store.build(Atom::Dot([slots[0]; 2])),
        _ => store.invariant(kind, slots),
    };
    store.map_atoms(&closed, |store, id| {
        opened(store, id).map(|open| Some(store.group(open)))
    })
}
