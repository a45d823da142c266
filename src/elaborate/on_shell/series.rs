//! Laurent series of a sum. Each factor has a series of its own, so nothing is multiplied out, and a
//! coefficient is worked out only when it is asked for.

use super::algebra::Algebra;
use crate::expr::{Arg, Atom, AtomId, Coeff, Error, Map, Mono, Poly, Result, Sym, limits};

/// A longer sum becomes one factor before it is multiplied.
const LONGEST_FLAT: usize = 8;

/// The coefficients of an atom from its order on. The first is not zero, unless the atom is.
#[derive(Clone)]
struct Known {
    order: i32,
    coefficients: Vec<Poly>,
    /// Whether all further ones are zero.
    is_whole: bool,
}

pub struct Series<'a> {
    algebra: &'a mut Algebra,
    /// `None` for an atom that does not depend on the variable.
    atoms: Map<AtomId, Option<Known>>,
    /// The coefficients of an atom's power, over the first of them.
    powers: Map<(AtomId, i32), Vec<Poly>>,
}

fn too_far() -> Error {
    Error::new(format!(
        "this needs more than {} terms of a series after its first, which is the limit",
        limits::SERIES_TERMS
    ))
}

impl<'a> Series<'a> {
    /// In powers of the variable's distance from a point. With no point, in powers of its inverse.
    pub fn new(algebra: &'a mut Algebra, variable: AtomId, centre: Option<Poly>) -> Self {
        let (order, coefficients) = match centre.map(|centre| algebra.factor(centre)) {
            None => (-1, vec![Poly::one()]),
            Some(centre) if centre.is_zero() => (1, vec![Poly::one()]),
            Some(centre) => (0, vec![centre, Poly::one()]),
        };
        let known = Known {
            order,
            coefficients,
            is_whole: true,
        };
        Series {
            algebra,
            atoms: Map::from_iter([(variable, Some(known))]),
            powers: Map::default(),
        }
    }

    /// The least order among the terms. They may still cancel there.
    pub fn lowest(&mut self, sum: &Poly) -> Result<i32> {
        let mut orders = sum.terms().iter().map(|term| self.order(&term.0));
        let first = orders.next().unwrap_or(Ok(0))?;
        orders.try_fold(first, |least, order| Ok(least.min(order?)))
    }

    /// The first order whose coefficient is not zero, with that. `None` if the sum is zero.
    pub fn leading(&mut self, sum: &Poly) -> Result<Option<(i32, Poly)>> {
        if self.algebra.is_zero(sum) {
            return Ok(None);
        }
        let mut order = self.lowest(sum)?;
        loop {
            match self.coefficient(sum, order)? {
                zero if zero.is_zero() => order += 1,
                first => return Ok(Some((order, first))),
            }
        }
    }

    pub fn coefficient(&mut self, sum: &Poly, order: i32) -> Result<Poly> {
        match order.saturating_sub(self.lowest(sum)?) {
            beyond if beyond > limits::SERIES_TERMS => Err(too_far()),
            _ => self.of_sum(sum, order),
        }
    }

    fn of_sum(&mut self, sum: &Poly, order: i32) -> Result<Poly> {
        let mut terms = Vec::new();
        for (mono, coeff) in sum.terms() {
            if let Ok(beyond) = usize::try_from(order.saturating_sub(self.order(mono)?)) {
                terms.extend(self.of_product(mono, beyond)?.scale(coeff));
            }
        }
        let total = self.algebra.store.ungroup(terms.into());
        Ok(if self.algebra.is_zero(&total) {
            Poly::ZERO
        } else {
            total
        })
    }

    fn order(&mut self, mono: &Mono) -> Result<i32> {
        mono.factors().iter().try_fold(0i32, |total, &(id, power)| {
            let order = self.atom(id)?.map_or(0, |known| known.order);
            Ok(total.saturating_add(order.saturating_mul(power)))
        })
    }

    /// The coefficient so far beyond the first.
    fn of_product(&mut self, mono: &Mono, beyond: usize) -> Result<Poly> {
        let (mut first, mut rest) = (Poly::one(), vec![Poly::ZERO; beyond + 1]);
        rest[0] = Poly::one();
        for &(id, power) in mono.factors() {
            let Some(leading) = self.atom(id)?.map(|known| known.coefficients[0].clone()) else {
                continue;
            };
            first = first.mul(&self.algebra.store.power(leading, power)?);
            if first.is_zero() {
                return Ok(first);
            }
            let further = self.of_power(id, power, beyond)?;
            for at in (1..=beyond).rev() {
                let pairs = rest[..=at].iter().zip(further[..=at].iter().rev());
                rest[at] = self.short(pairs.flat_map(|(a, b)| a.mul(b)).collect());
            }
        }
        let constant = mono.filter(|id, _| self.atoms[&id].is_none());
        let last = self.algebra.store.group(std::mem::take(&mut rest[beyond]));
        Ok(last.mul(&first).times(&constant, &Coeff::ONE))
    }

    fn short(&mut self, sum: Poly) -> Poly {
        match sum.len() > LONGEST_FLAT {
            true => self.algebra.factor(sum),
            false => sum,
        }
    }

    /// By J. C. P. Miller's recurrence: (1 + Σ uₖwᵏ)ᵖ has bₙ = Σ (k(p + 1) − n) uₖ bₙ₋ₖ / n.
    fn of_power(&mut self, id: AtomId, power: i32, beyond: usize) -> Result<Vec<Poly>> {
        let mut known = self
            .powers
            .remove(&(id, power))
            .unwrap_or(vec![Poly::one()]);
        while known.len() <= beyond {
            let (n, mut terms) = (known.len(), Vec::new());
            let first = self.of_atom(id, 0)?;
            let over_first = self.algebra.store.power(first, -1)?;
            for k in 1..=n {
                let weight =
                    Coeff::ratio(k as i128 * (i128::from(power) + 1) - n as i128, n as i128);
                terms.extend(
                    self.of_atom(id, k)?
                        .mul(&over_first)
                        .mul(&known[n - k])
                        .scale(&weight),
                );
            }
            known.push(self.short(terms.into()));
        }
        self.powers.insert((id, power), known.clone());
        Ok(known)
    }

    /// The coefficient so far beyond the first, as one factor.
    fn of_atom(&mut self, id: AtomId, beyond: usize) -> Result<Poly> {
        loop {
            let known = match self.atom(id)? {
                Some(known) if !known.is_whole && known.coefficients.len() <= beyond => {
                    known.clone()
                }
                known => {
                    return Ok(known
                        .and_then(|known| known.coefficients.get(beyond))
                        .cloned()
                        .unwrap_or_default());
                }
            };
            let (store, so_far) = (&self.algebra.store, &known.coefficients);
            let order = known.order + so_far.len() as i32;
            let next = match (store.as_group(id).cloned(), store.under_root(id).cloned()) {
                (Some(inner), _) => self.of_sum(&inner, order)?,
                (_, radicand) => {
                    let pairs = so_far[1..].iter().zip(so_far[1..].iter().rev());
                    let rest: Poly = pairs.flat_map(|(a, b)| a.mul(b)).collect();
                    let above = self
                        .of_sum(&radicand.unwrap_or_default(), order)?
                        .sub(&rest);
                    self.algebra.quotient(&above, &so_far[0].scale(&2.into()))?
                }
            };
            let next = self.algebra.factor(next);
            if let Some(Some(known)) = self.atoms.get_mut(&id) {
                known.coefficients.push(next);
            }
        }
    }

    fn atom(&mut self, id: AtomId) -> Result<Option<&Known>> {
        if !self.atoms.contains_key(&id) {
            let known = self.examine(id)?;
            self.atoms.insert(id, known);
        }
        Ok(self.atoms[&id].as_ref())
    }

    fn varies(&mut self, sum: &Poly) -> Result<bool> {
        let mut atoms = sum.atoms();
        atoms.try_fold(false, |so_far, id| Ok(self.atom(id)?.is_some() || so_far))
    }

    fn examine(&mut self, id: AtomId) -> Result<Option<Known>> {
        let known = |order: i32, first: Poly, is_whole: bool| Known {
            order,
            coefficients: vec![first],
            is_whole,
        };
        let store = &self.algebra.store;
        Ok(
            match (store.atom(id).clone(), store.under_root(id).cloned()) {
                (Atom::Group(inner), _) | (_, Some(inner)) if !self.varies(&inner)? => None,
                (Atom::Group(inner), _) => Some(match self.leading(&inner)? {
                    Some((order, first)) => known(order, self.algebra.factor(first), false),
                    None => known(0, Poly::ZERO, true),
                }),
                (_, Some(radicand)) => match self.leading(&radicand)? {
                    Some((0, first)) => Some(known(0, self.algebra.root(first)?, false)),
                    _ => {
                        return Err(Error::new(
                            "a square root is zero or infinite at this point, so its series depends on its sign",
                        ));
                    }
                },
                (Atom::Function(name, args), _) => {
                    let constants: Vec<Arg> = args
                        .iter()
                        .map(|arg| self.constant(arg, name))
                        .collect::<Result<_>>()?;
                    let same = self.algebra.store.intern(Atom::Function(name, constants));
                    (same != id).then(|| known(0, Poly::atom(same), true))
                }
                _ => None,
            },
        )
    }

    /// The argument of an opaque function without the variable, on which its value must not depend.
    fn constant(&mut self, arg: &Arg, function: Sym) -> Result<Arg> {
        let without = match arg {
            Arg::Scalar(inner) if self.varies(inner)? => {
                let first = self.coefficient(inner, 0)?;
                self.algebra
                    .is_zero(&inner.sub(&first))
                    .then_some(Arg::Scalar(first))
            }
            Arg::Scalar(_) => Some(arg.clone()),
            Arg::Slot(slot) => {
                let factors: Poly = self
                    .algebra
                    .store
                    .parts(*slot)
                    .into_iter()
                    .flat_map(|part| part.1.into_iter().map(|term| (term.0, Coeff::ONE)))
                    .collect();
                (!self.varies(&factors)?).then(|| arg.clone())
            }
        };
        without.ok_or_else(|| {
            let name = self.algebra.store.name(function);
            Error::new(format!(
                "{name} is opaque and depends on the variable, so its series is not known"
            ))
        })
    }
}
