//! From the tree to flat terms. Sums are multiplied out only where a matrix or an index ties
//! them to the rest of their term.

use itertools::Itertools;
use smallvec::smallvec;

use super::{
    Arg, Atom, Coeff, Error, Expr, Hand, Item, Items, Kind, Mono, Name, POWER, Poly, RECIPROCAL,
    Result, Role, Slot, Space, Spinor, Store, Sym, limits,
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
}

impl<'a> Lowering<'a> {
    pub fn new(store: &'a mut Store) -> Self {
        Lowering {
            store,
            free: &[],
            bindings: &[],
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

    fn node(&mut self, expr: &Expr) -> Result<Poly> {
        match &expr.kind {
            Kind::Num(number) => Ok(Poly::constant(number.clone())),
            Kind::Name(name) => match (self.bound(name), self.role(name)) {
                (Some(Binding::One(Arg::Scalar(value))), _) => Ok(value.clone()),
                (Some(Binding::Head(_)), _) | (None, Some(Role::Function { .. })) => self
                    .call(name, &[])
                    .inspect(|value| self.store.remember(value, expr)),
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
                .inspect(|value| self.store.remember(value, expr)),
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
                .and_then(|base| self.power(base, *exponent)),
        }
    }

    fn power(&mut self, mut base: Poly, exponent: i32) -> Result<Poly> {
        if self.store.program.is_some() && exponent < 0 {
            return self
                .power(base, -exponent)
                .and_then(|raised| self.store.reciprocal(&raised));
        }
        if self.store.program.is_some() && exponent > 1 {
            base = self.store.pair_within(&base)?;
        }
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
        let is_open = indices != 2 * self.store.contracted(first).len()
            || (self.store.verbatim && !self.is_closed(&base));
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
            let (mono, own) = self
                .store
                .group(value)
                .into_iter()
                .next()
                .unwrap_or((Mono::default(), Coeff::ZERO));
            plain.extend_from_slice(mono.factors());
            coeff = &coeff * &own;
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

    fn is_closed(&self, poly: &Poly) -> bool {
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
                if !self.store.verbatim
                    && scale
                        .terms()
                        .iter()
                        .any(|term| self.store.is_unreduced(&term.0) || !self.is_closed(&scale))
                {
                    return Err(Error::at(
                        expr.span,
                        "the factor of a momentum may hold no matrix and no index",
                    ));
                }
                Ok(self
                    .vector(&factors[at])?
                    .into_iter()
                    .map(|(vector, own)| (vector, own.mul(&scale)))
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
                Arg::Scalar(match (self.store.verbatim, &self.store.program) {
                    (_, Some(_)) => self
                        .store
                        .multiplied_out(&value)
                        .and_then(|flat| self.store.contract(&flat))?,
                    (true, _) => self.store.expand(&value, &|_, _| true)?,
                    _ => value,
                })
            }
        };
        Ok((Poly::one(), arg))
    }

    fn call(&mut self, name: &Name, args: &[Expr]) -> Result<Poly> {
        let name = if let Some(Binding::Head(head)) = self.bound(name) {
            head
        } else {
            name
        };
        let takes_slots = &**name == "NCContainer" || self.is_linear(name);
        let (mut lowered, mut in_place_of_indices) = (Vec::with_capacity(args.len()), Vec::new());
        for (at, arg) in args.iter().enumerate() {
            let is_index =
                |name: &Name| self.bound(name).is_some() && self.role(name) == Some(&Role::Index);
            in_place_of_indices
                .extend(arg.as_name().is_some_and(is_index).then_some(lowered.len()));
            if let Some(Binding::Run(run)) = arg.as_name().and_then(|name| self.bound(name)) {
                lowered.extend(run.iter().map(|arg| (Poly::one(), arg.clone())));
            } else {
                lowered
                    .push(self.argument(arg, takes_slots && (at > 0 || &**name != "NCContainer"))?);
            }
        }
        self.apply_linearly(name, lowered, &in_place_of_indices)
    }

    /// Any function is linear in a vector that an index wildcard has matched.
    fn apply_linearly(
        &mut self,
        name: &Name,
        mut args: Vec<(Poly, Arg)>,
        places: &[usize],
    ) -> Result<Poly> {
        let [at, others @ ..] = places else {
            return self.apply(name, args);
        };
        let (factor, Arg::Slot(slot @ (Slot::Vector(_) | Slot::Sum(_)))) = args[*at].clone() else {
            return self.apply_linearly(name, args, others);
        };
        let mut terms = Vec::new();
        for (vector, own) in self.store.parts(slot) {
            args[*at] = (Poly::one(), Arg::Slot(Slot::Vector(vector)));
            terms.extend(
                self.apply_linearly(name, args.clone(), others)?
                    .mul(&own)
                    .mul(&factor),
            );
        }
        Ok(terms.into())
    }

    /// Whether the function with this name is linear in vectors.
    pub fn is_linear(&self, name: &Name) -> bool {
        (Hand::of_chain(name).is_some() && (self.store.program.is_none() || name.ends_with('2')))
            || Space::of_gamma(name).or(Space::of_metric(name)).is_some()
            || matches!(&**name, "e_" | "d_")
            || matches!(self.bound(name), Some(Binding::One(Arg::Slot(_))))
            || self.role(name).is_some_and(|role| {
                role.is_vector() || matches!(role, Role::Function { tensor: true, .. })
            })
    }

    /// The function with this name, at arguments from which these factors were taken.
    pub fn apply(&mut self, name: &Name, args: Vec<(Poly, Arg)>) -> Result<Poly> {
        let is_one = |factor: &Poly| factor.as_constant().is_some_and(|number| number.is_one());
        let linear = self.is_linear(name);
        let keep_inside = |(factor, arg): (Poly, Arg)| match arg {
            Arg::Slot(slot) if !linear && !is_one(&factor) => {
                (Poly::one(), self.store.scaled_argument(slot, &factor))
            }
            _ => (factor, arg),
        };
        let (factors, args): (Vec<Poly>, Vec<Arg>) = args.into_iter().map(keep_inside).unzip();
        if Hand::of_chain(name).is_some()
            && !factors
                .first()
                .into_iter()
                .chain(factors.last())
                .all(is_one)
        {
            return Err(Error::new(format!(
                "each end of {name} must be a single massless momentum"
            )));
        }
        let value = self.function(name, args)?;
        Ok(factors
            .into_iter()
            .filter(|factor| !is_one(factor))
            .fold(value, |value, factor| value.mul(&self.store.group(factor))))
    }

    fn function(&mut self, name: &Name, args: Vec<Arg>) -> Result<Poly> {
        let takes = |what: &str| Error::new(format!("{name} takes {what}"));
        let slots: Option<smallvec::SmallVec<[Slot; 8]>> = args
            .iter()
            .map(|arg| {
                if let Arg::Slot(slot) = arg {
                    Some(*slot)
                } else {
                    None
                }
            })
            .collect();
        let slots = slots.as_deref();
        let atom = if self.stays_as_typed(name, &args) {
            return self.own_function(name, args);
        } else if let Some((left, right)) = Hand::of_chain(name) {
            match (slots, name.ends_with('2')) {
                (Some(&[Slot::Vector(i), Slot::Vector(j)]), true) => Atom::Bracket(left, i, j),
                (_, true) => return Err(takes("two arguments, each a single massless momentum")),
                (Some([_, inner @ .., _]), _) if inner.len() > limits::LINE_LENGTH => {
                    return Err(takes(&format!("at most {} matrices", limits::LINE_LENGTH)));
                }
                (Some(&[Slot::Vector(i), ref inner @ .., Slot::Vector(j)]), _) => {
                    let (bra, ket) = (
                        Item::Bra(Spinor::massless(left, i)),
                        Item::Ket(Spinor::massless(right, j)),
                    );
                    Atom::Line(
                        [bra]
                            .into_iter()
                            .chain(inner.iter().copied().map(Item::four))
                            .chain([ket])
                            .collect(),
                    )
                }
                _ => {
                    return Err(takes(
                        "a single massless momentum at each end, and vectors or indices between them",
                    ));
                }
            }
        } else if let Some(space) = Space::of_gamma(name) {
            let slots = slots.filter(|slots| {
                (1..=limits::LINE_LENGTH).contains(&slots.len())
                    && (self.store.verbatim || slots.len() == 1)
            });
            Atom::Word(
                slots
                    .ok_or_else(|| takes("one vector or index"))?
                    .iter()
                    .map(|&slot| Item::Gamma(space, slot))
                    .collect(),
            )
        } else if Space::of_metric(name).is_some() || &**name == "d_" {
            let pair = slots
                .and_then(|slots| slots.try_into().ok())
                .ok_or_else(|| takes("two vectors or indices"))?;
            Space::of_metric(name).map_or(Atom::Dot(pair), |space| Atom::Metric(space, pair))
        } else if let Some((barred, hand)) = Item::spinor_kind(name) {
            let rho = |value: &Poly| {
                value
                    .as_constant()?
                    .to_integer()
                    .filter(|rho| rho.abs() == 1)
            };
            let spinor = match &args[..] {
                [Arg::Slot(Slot::Vector(momentum))] => Some(Spinor::massless(hand, *momentum)),
                [Arg::Slot(Slot::Vector(momentum)), Arg::Scalar(sign)] => {
                    rho(sign).map(|rho| Spinor {
                        hand,
                        momentum: *momentum,
                        rho: rho as i8,
                    })
                }
                _ => None,
            };
            let spinor =
                spinor.ok_or_else(|| takes("one momentum, and +1 or -1 after a massive one"))?;
            Atom::Word(smallvec![if barred {
                Item::Bra(spinor)
            } else {
                Item::Ket(spinor)
            }])
        } else if let Some(item) = Item::constant(name) {
            Atom::Word(
                args.is_empty()
                    .then(|| smallvec![item])
                    .ok_or_else(|| takes("no arguments"))?,
            )
        } else {
            match (&**name, &args[..]) {
                // FORM sums over the index before it sees that this is zero.
                ("e_", _)
                    if self.store.program.is_some()
                        && !slots
                            .into_iter()
                            .flatten()
                            .filter_map(|slot| slot.index())
                            .all_unique() =>
                {
                    return Err(takes("no index twice"));
                }
                ("e_", _) => Atom::Epsilon(
                    slots
                        .and_then(|slots| slots.try_into().ok())
                        .ok_or_else(|| takes("four vectors or indices"))?,
                ),
                ("SpDenominator", [Arg::Scalar(base)]) => return self.denominator(base.clone()),
                (RECIPROCAL, [Arg::Scalar(base)]) => return self.store.reciprocal(base),
                (RECIPROCAL, _) => return Err(takes("one scalar")),
                (POWER, [Arg::Scalar(base), Arg::Scalar(exponent)])
                    if self.store.program.is_some() =>
                {
                    let exponent = exponent
                        .as_constant()
                        .and_then(|number| number.to_integer());
                    let exponent = exponent.filter(|own| {
                        own.unsigned_abs() <= limits::DEGREE && (*own != 0 || !base.is_zero())
                    });
                    return self.power(
                        base.clone(),
                        exponent.ok_or_else(|| Error::new("an exponent must be a small integer"))?
                            as i32,
                    );
                }
                ("SpDenominator", _) => return Err(takes("one scalar")),
                ("NCContainer", [Arg::Scalar(content), ends @ ..]) if ends.len() <= 2 => {
                    return self.link(content, ends);
                }
                ("NCContainer", _) => {
                    return Err(takes("a spinor or a matrix, and one or two spinor indices"));
                }
                _ if self.is_vector(&Expr::name(name.clone())) => {
                    let (factor, vector) = self.argument(&Expr::name(name.clone()), true)?;
                    let (Arg::Slot(vector), Some(&[other])) = (vector, slots) else {
                        return Err(takes("one index"));
                    };
                    return Ok(self.store.build(Atom::Dot([vector, other])).mul(&factor));
                }
                _ => return self.own_function(name, args),
            }
        };
        Ok(self.store.build(atom))
    }

    /// Whether a program has this as a plain function, which FORM gives no meaning until a procedure is called.
    fn stays_as_typed(&self, name: &Name, args: &[Arg]) -> bool {
        let is_plain = |arg: &Arg| matches!(arg, Arg::Slot(Slot::Vector(_) | Slot::Index(_)));
        let is_vector = |arg: Option<&Arg>| matches!(arg, Some(Arg::Slot(Slot::Vector(_))));
        let is_chain = || {
            args.len() > 1
                && args.iter().all(is_plain)
                && is_vector(args.first())
                && is_vector(args.last())
        };
        self.store.program.is_some()
            && (matches!(&**name, "SpDenominator" | "NCContainer")
                || (Space::of_gamma(name).is_some() && args.len() != 1)
                || (Hand::of_chain(name).is_some() && !name.ends_with('2') && !is_chain()))
    }

    fn own_function(&mut self, name: &Name, args: Vec<Arg>) -> Result<Poly> {
        let is_slot = |arg: &Arg| match arg {
            Arg::Scalar(value) => value
                .as_constant()
                .and_then(|number| number.to_integer())
                .is_some_and(|n| (0..128).contains(&n)),
            Arg::Slot(_) => true,
        };
        if matches!(self.role(name), Some(Role::Function { tensor: true, .. }))
            && !args.iter().all(is_slot)
        {
            return Err(Error::new(format!(
                "the tensor {name} takes only vectors and indices"
            )));
        }
        let function = Atom::Function(self.store.sym(name), args);
        let id = self.store.intern(function);
        let Some(Role::Function {
            commuting: false, ..
        }) = self.role(name)
        else {
            return Ok(Poly::atom(id));
        };
        // Sums of vectors cannot stay whole inside a word's functions.
        let sum = self.store.expand_slots(id)?.unwrap_or(Poly::atom(id));
        let head = self.store.sym(name);
        self.store.map_atoms(&sum, |store, id| {
            let is_own = matches!(store.atom(id), Atom::Function(own, _) if *own == head);
            Ok(is_own.then(|| store.word(smallvec![Item::Function(id)])))
        })
    }

    /// Where FORM is followed, `SpDenominator(x)` does not cancel against `x`.
    fn denominator(&mut self, base: Poly) -> Result<Poly> {
        let bare = base.as_term().is_some_and(|term| {
            term.0.factors().iter().any(|&(id, power)| {
                power < 0 || matches!(self.store.atom(id), Atom::Symbol(_) | Atom::Dot(_))
            })
        });
        let base = if self.store.verbatim && bare {
            self.store.enclose(base)
        } else {
            base
        };
        self.store.power(base, -1)
    }

    fn link(&mut self, content: &Poly, ends: &[Arg]) -> Result<Poly> {
        let index = |end: &Arg| {
            if let Arg::Slot(Slot::Index(index)) = end {
                Some(*index)
            } else {
                None
            }
        };
        let ends: smallvec::SmallVec<_> = ends
            .iter()
            .map(index)
            .collect::<Option<_>>()
            .ok_or_else(|| Error::new("a spinor index must be a plain name"))?;
        self.store.map_terms(content, |store, mono| {
            let word = store.word_of(mono);
            let items: Items = word.map_or(Items::new(), |word| store.atom(word).items().into());
            Ok(Some(store.build(Atom::Link(items, ends.clone())).times(
                &mono.filter(|id, _| Some(id) != word),
                &Coeff::ONE,
            )))
        })
    }
}
