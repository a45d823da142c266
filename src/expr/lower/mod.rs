//! From the tree to flat terms. Sums are multiplied out only where a matrix or an index ties
//! them to the rest of their term.

mod call;
mod semantics;

pub use semantics::Semantics;

use super::{
    Arg, Atom, Coeff, Error, Expr, Invariant, Item, Kind, Mono, Name, Poly, Result, Role, Slot,
    Store, Sym, limits,
};

/// What a name stands for in place of itself.
#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    One(Arg),
    /// Any number of arguments.
    Run(Vec<Arg>),
    /// The name of a function.
    Head(Name),
}

pub struct Lowering<'a> {
    pub store: &'a mut Store,
    /// Indices that are contracted with nothing, and so may stay inside parentheses.
    pub free: &'a [Sym],
    pub bindings: &'a [(Name, Binding)],
    /// Whether traces and Gram determinants stay whole, where the store's vocabulary has them.
    pub keeps_letters: bool,
    pub semantics: &'a dyn Semantics,
}

impl<'a> Lowering<'a> {
    pub fn new(store: &'a mut Store) -> Self {
        Lowering::under(&semantics::Mathematics, store)
    }

    pub fn under(semantics: &'a dyn Semantics, store: &'a mut Store) -> Self {
        Lowering {
            store,
            semantics,
            free: &[],
            bindings: &[],
            keeps_letters: false,
        }
    }

    fn bound(&self, name: &Name) -> Option<&'a Binding> {
        self.bindings
            .iter()
            .rfind(|binding| binding.0 == *name)
            .map(|binding| &binding.1)
    }

    fn role(&self, name: &Name) -> Option<&Role> {
        self.store.role_of(name)
    }

    /// Lowers a scalar, or a string of matrices.
    pub fn scalar(&mut self, expr: &Expr) -> Result<Poly> {
        self.node(expr).map_err(|error| error.or_at(expr.span))
    }

    /// A trace or a Gram determinant as one atom, if it is to stay whole.
    fn letter(&mut self, expr: &Expr) -> Option<Poly> {
        let (invariant, vectors) = match (&expr.kind, expr.as_chiral_trace()) {
            (Kind::Polygon(polygon, corners), _) if polygon.letter == 'Δ' => {
                (Invariant::Gram, corners.iter().collect())
            }
            (_, Some((hand, mut vectors))) => {
                vectors.rotate_left(hand as usize);
                (Invariant::Trace, vectors)
            }
            _ => return None,
        };
        let (mut slots, mut factor) = (Vec::new(), Poly::one());
        for vector in vectors {
            let (of_vector, Arg::Slot(slot)) = self.argument(vector, true).ok()? else {
                return None;
            };
            slots.push(slot);
            factor = factor.mul(&of_vector);
        }
        let is_linear = invariant == Invariant::Trace || factor == Poly::one();
        (is_linear && self.store.can_spell(invariant, &slots))
            .then(|| self.store.invariant(invariant, &slots).mul(&factor))
    }

    fn node(&mut self, expr: &Expr) -> Result<Poly> {
        if let Some(letter) = self.keeps_letters.then(|| self.letter(expr)).flatten() {
            return Ok(letter);
        }
        match &expr.kind {
            Kind::Num(number) => Ok(Poly::constant(number.clone())),
            Kind::Name(name) => match (self.bound(name), self.role(name)) {
                (Some(Binding::One(Arg::Scalar(value))), _) => Ok(value.clone()),
                (Some(Binding::Head(_)), _) | (None, Some(Role::Function { .. })) => self
                    .call(name, &[])
                    .inspect(|value| self.semantics.note_spelling(self.store, value, expr)),
                (None, _) if Item::constant(name).is_some() => self.call(name, &[]),
                (None, role)
                    if !role.is_some_and(|role| role.is_vector() || *role == Role::Index) =>
                {
                    Ok(self.store.symbol(name))
                }
                _ => Err(Error::new(format!(
                    "{name} is a vector or an index, and a scalar is needed here"
                ))),
            },
            Kind::Unsettled(..) => Err(Error::new(
                "the signs in this invariant depend on which legs are incoming: add --conserve, as in 'k1+k2=k3+k4'",
            )),
            Kind::Call(name, args) => self
                .call(name, args)
                .inspect(|value| self.semantics.note_spelling(self.store, value, expr)),
            Kind::Dot(pair) => {
                let (a, b) = (
                    self.argument(&pair[0], true)?,
                    self.argument(&pair[1], true)?,
                );
                self.apply(&"d_".into(), vec![a, b])
            }
            Kind::Invariant(momenta) => {
                let total = self.argument(&Expr::sum(momenta.clone()), true)?;
                self.apply(&"d_".into(), vec![total.clone(), total])
            }
            Kind::Polygon(polygon, corners) => self.scalar(&polygon.in_invariants(corners)),
            Kind::Image(_, image) => self.scalar(image),
            Kind::Sum(terms) => {
                let mut all = Vec::with_capacity(terms.len());
                for term in terms {
                    let term = self.scalar(term)?;
                    all.extend(self.store.ungroup(term));
                }
                Ok(self.store.sum(all))
            }
            Kind::Product(factors) => self.product(factors),
            Kind::Pow(base, exponent) => self
                .scalar(base)
                .and_then(|base| self.semantics.power(self, base, *exponent)),
        }
    }

    /// A power is multiplied out only if its base has an open line or a free index.
    pub fn power(&mut self, base: Poly, exponent: i32) -> Result<Poly> {
        let (mut repeat, Some((first, _))) = (false, base.terms().first()) else {
            return self.store.power(base, exponent);
        };
        for id in base.atoms() {
            let items = self.store.atom(id).items();
            repeat |= matches!(self.store.atom(id), Atom::Word(_))
                && !(items[0].opens() && items[items.len() - 1].closes());
        }
        let indices: usize = first
            .atoms()
            .map(|id| {
                self.store.facts(id).indices.len() * first.exponent(id).unsigned_abs() as usize
            })
            .sum();
        let is_open = indices != 2 * self.store.contracted(first).len();
        if exponent > 0 && (repeat || is_open) {
            return self
                .store
                .product_of(std::iter::repeat_n(base, exponent as usize));
        }
        self.store.power(base, exponent)
    }

    fn product(&mut self, factors: &[Expr]) -> Result<Poly> {
        let (mut plain, mut coeff, mut open) =
            (Vec::with_capacity(factors.len()), Coeff::ONE, Vec::new());
        for factor in factors {
            let value = self.scalar(factor)?;
            if !self.is_closed(&value) {
                open.push(value);
                continue;
            }
            let (mono, content) = self
                .store
                .group(value)
                .into_iter()
                .next()
                .unwrap_or((Mono::default(), Coeff::ZERO));
            plain.extend_from_slice(mono.factors());
            coeff = &coeff * &content;
            if coeff.bits() > limits::NUMBER_BITS {
                return Err(Error::new(format!(
                    "this product gives a number of more than {} bits",
                    limits::NUMBER_BITS
                )));
            }
        }
        let plain = Poly::term(Mono::from_iter(plain).within_limit()?, coeff);
        if open.is_empty() {
            Ok(plain)
        } else {
            Ok(self.store.product_of(open)?.mul(&plain))
        }
    }

    /// Whether no matrix and no contracted index ties the sum to the rest of its term.
    pub fn is_closed(&self, poly: &Poly) -> bool {
        poly.atoms().all(|id| {
            let facts = self.store.facts(id);
            (!facts.loose || self.store.as_group(id).is_some())
                && facts.indices.iter().all(|index| self.free.contains(index))
        })
    }

    pub fn is_vector(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Name(name) => match self.bound(name) {
                Some(binding) => matches!(
                    binding,
                    Binding::One(Arg::Slot(Slot::Vector(_) | Slot::Sum(_)))
                ),
                None => self.role(name).is_some_and(Role::is_vector),
            },
            Kind::Sum(all) | Kind::Product(all) => all.iter().any(|part| self.is_vector(part)),
            _ => false,
        }
    }

    /// Lowers a linear combination of vectors.
    pub fn vector(&mut self, expr: &Expr) -> Result<Vec<(Sym, Poly)>> {
        let refuse = || Error::at(expr.span, "a momentum or a sum of momenta is needed here");
        match &expr.kind {
            _ if !self.is_vector(expr) => Err(refuse()),
            Kind::Name(name) => match self.bound(name) {
                Some(Binding::One(Arg::Slot(slot))) => Ok(self.store.parts(*slot)),
                _ => Ok(vec![(self.store.sym(name), Poly::one())]),
            },
            Kind::Sum(terms) => {
                itertools::process_results(terms.iter().map(|term| self.vector(term)), |parts| {
                    parts.flatten().collect()
                })
            }
            Kind::Product(factors) => {
                let at = factors
                    .iter()
                    .rposition(|factor| self.is_vector(factor))
                    .ok_or_else(refuse)?;
                let scale = self
                    .product(&factors[..at])?
                    .mul(&self.product(&factors[at + 1..])?);
                (self.semantics.check_factor_of_vector(self, &scale))
                    .map_err(|error| error.or_at(expr.span))?;
                Ok(self
                    .vector(&factors[at])?
                    .into_iter()
                    .map(|(vector, of_vector)| (vector, of_vector.mul(&scale)))
                    .collect())
            }
            _ => Err(refuse()),
        }
    }

    /// An argument, and the factor taken out of it if it is a multiple of a vector.
    /// In a `slot`, a name that is no vector is an index.
    pub fn argument(&mut self, expr: &Expr, slot: bool) -> Result<(Poly, Arg)> {
        if self.is_vector(expr) {
            let parts = self.vector(expr)?;
            let zero = (
                Poly::ZERO,
                Slot::Vector(parts.first().map_or(Sym(0), |part| part.0)),
            );
            let (factor, slot) = self.store.combine(parts).unwrap_or(zero);
            return Ok((factor, Arg::Slot(slot)));
        }
        let arg = match expr
            .as_name()
            .map(|name| (name, self.bound(name), self.role(name)))
        {
            Some((_, Some(Binding::One(arg)), _)) => arg.clone(),
            Some((name, None, role)) if role == Some(&Role::Index) || (slot && role.is_none()) => {
                Arg::Slot(Slot::Index(self.store.sym(name)))
            }
            _ => {
                let value = self.scalar(expr)?;
                Arg::Scalar(self.semantics.argument(self.store, value)?)
            }
        };
        Ok((Poly::one(), arg))
    }
}
