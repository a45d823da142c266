//! The factors of a term as FORM sees them, and the statements that act on functions.

use crate::expr::{
    Arg, Atom, AtomId, Coeff, Error, Item, Mono, Name, Poly, Result, Role, Slot, Space, Store, Sym, is_spinneys, lower::Lowering,
};

/// A function with its arguments.
pub type Call = (Name, Vec<Arg>);

fn slots(all: impl IntoIterator<Item = Slot>) -> Vec<Arg> {
    all.into_iter().map(Arg::Slot).collect()
}

/// A commuting factor as a function. Below the line, one is `SpDenominator` of it.
/// Symbols, dot products, words and sums in parentheses are none.
pub fn call_of(store: &mut Store, id: AtomId, below: bool) -> Option<Call> {
    let atom = store.atom(id).clone();
    Some(match (&atom, atom.as_chain()) {
        (Atom::Symbol(_) | Atom::Word(_) | Atom::Dot([Slot::Vector(_) | Slot::Sum(_), _]), _) => return None,
        (Atom::Group(inner), _) if below => ("SpDenominator".into(), vec![Arg::Scalar(inner.clone())]),
        _ if below => ("SpDenominator".into(), vec![Arg::Scalar(Poly::atom(id))]),
        (Atom::Function(name, args), _) => (store.name(*name).clone(), args.clone()),
        (&Atom::Bracket(hand, i, j), _) => (hand.bracket_name().into(), slots([i, j].map(Slot::Vector))),
        (_, Some((bra, _, ket))) => (
            bra.hand.chain_name(ket.hand).into(),
            slots([Slot::Vector(bra.momentum)].into_iter().chain(atom.slots()).chain([Slot::Vector(ket.momentum)])),
        ),
        (Atom::Metric(space, pair), _) => (space.metric_name().into(), slots(*pair)),
        (Atom::Dot(pair), _) => ("d_".into(), slots(*pair)),
        (Atom::Epsilon(four), _) => ("e_".into(), slots(*four)),
        (Atom::Link(items, ends), _) => (
            "NCContainer".into(),
            [vec![Arg::Scalar(store.word(items.clone()))], slots(ends.iter().copied().map(Slot::Index))].concat(),
        ),
        (Atom::Line(_) | Atom::Group(_), _) => return None,
    })
}

pub fn call_of_item(store: &mut Store, item: Item) -> Call {
    let args = match item {
        Item::Function(id) => return call_of(store, id, false).unwrap_or_default(),
        Item::Bra(spinor) | Item::Ket(spinor) => {
            let rho = (spinor.rho != 0).then(|| Arg::Scalar(Poly::constant(i64::from(spinor.rho))));
            slots([Slot::Vector(spinor.momentum)]).into_iter().chain(rho).collect()
        }
        _ => slots(item.slot()),
    };
    (item.name().into(), args)
}

pub fn build(store: &mut Store, name: &Name, args: Vec<Arg>) -> Result<Poly> {
    Lowering::new(store).apply(name, args.into_iter().map(|arg| (Poly::one(), arg)).collect())
}

/// Whether FORM substitutes vectors in this function unasked, and skips it in `Argument`.
pub fn is_tensor(store: &Store, name: &Name) -> bool {
    let own = matches!(store.role_of(name), Some(Role::Function { tensor: true, .. }));
    own || Space::of_gamma(name).or(Space::of_metric(name)).is_some() || matches!(&**name, "e_" | "d_")
}

/// Multiplies out the parentheses that hold a factor which `sees` picks, and, if `slots`, the sums
/// of vectors in such a factor. All others stay whole.
pub fn expose(store: &mut Store, poly: &Poly, slots: bool, sees: &dyn Fn(&mut Store, AtomId, bool) -> bool) -> Result<Poly> {
    let mut holding = crate::expr::Set::default();
    let mut groups = store.groups_in(poly);
    groups.sort_unstable();
    for group in groups {
        let factors: crate::expr::Set<_> = store
            .as_group(group)
            .iter()
            .flat_map(|inner| inner.terms())
            .flat_map(|term| term.0.factors())
            .map(|factor| (factor.0, factor.1 < 0))
            .collect();
        if factors.into_iter().any(|(id, below)| (!below && holding.contains(&id)) || sees(store, id, below)) {
            holding.insert(group);
        }
    }
    let flat = if holding.is_empty() { poly.clone() } else { store.expand(poly, &|_, id| holding.contains(&id))? };
    store.map_atoms(&flat, |store, id| if slots && sees(store, id, false) { store.expand_slots(id) } else { Ok(None) })
}

/// Whether a factor is, or as a word holds, a function whose name passes the test.
pub fn has_call(store: &mut Store, id: AtomId, below: bool, test: &dyn Fn(&Store, &Name) -> bool) -> bool {
    match store.atom(id).clone() {
        Atom::Word(items) => items.into_iter().any(|item| {
            let name = call_of_item(store, item).0;
            test(store, &name)
        }),
        _ => call_of(store, id, below).is_some_and(|call| test(store, &call.0)),
    }
}

/// Replaces each function whose name passes the test by what `change` makes of it.
pub fn map_calls(
    store: &mut Store,
    poly: &Poly,
    wanted: &dyn Fn(&Store, &Name) -> bool,
    change: &mut dyn FnMut(&mut Store, Call) -> Result<Poly>,
) -> Result<Poly> {
    let exposed = expose(store, poly, false, &|store, id, below| has_call(store, id, below, wanted))?;
    let mut known = crate::expr::Map::<(AtomId, bool), Option<Poly>>::default();
    store.map_terms(&exposed, |store, mono| {
        let (mut kept, mut images) = (Vec::new(), Vec::new());
        for &(id, power) in mono.factors() {
            let key = (id, power < 0);
            if let std::collections::hash_map::Entry::Vacant(place) = known.entry(key) {
                place.insert(match store.atom(id).clone() {
                    _ if !has_call(store, id, key.1, wanted) => None,
                    Atom::Word(items) => Some(items.into_iter().try_fold(Poly::one(), |product, item| {
                        let call = call_of_item(store, item);
                        let image =
                            if wanted(store, &call.0) { change(store, call)? } else { store.word(smallvec::smallvec![item]) };
                        store.product(&product, &image)
                    })?),
                    _ => call_of(store, id, key.1).map(|call| change(store, call)).transpose()?,
                });
            }
            match &known[&key] {
                Some(image) => images.extend(std::iter::repeat_n(image.clone(), power.unsigned_abs() as usize)),
                None => kept.push((id, power)),
            }
        }
        let changed = !images.is_empty();
        images.insert(0, Poly::term(kept.into_iter().collect(), Coeff::ONE));
        changed.then(|| store.product_of(images)).transpose()
    })
}

/// f(a,b,c) → f(a) f(b) f(c).
pub fn chain_out(store: &mut Store, poly: &Poly, function: &Name) -> Result<Poly> {
    map_calls(store, poly, &|_, name| name == function && !is_spinneys(name), &mut |store, (name, args)| {
        let lists = if args.is_empty() { vec![args] } else { args.into_iter().map(|arg| vec![arg]).collect() };
        let factors = lists.into_iter().map(|args| build(store, &name, args)).collect::<Result<Vec<_>>>()?;
        store.product_of(factors)
    })
}

/// f(a) f(b) → f(a,b), for neighbours if f does not commute.
pub fn chain_in(store: &mut Store, poly: &Poly, function: Sym) -> Result<Poly> {
    let own = |atom: &Atom| if let Atom::Function(name, args) = atom { (*name == function).then(|| args.clone()) } else { None };
    let exposed = expose(store, poly, true, &|store, id, below| !below && own(store.atom(id)).is_some())?;
    store.map_terms(&exposed, |store, mono| {
        let (mut atoms, rest) = store.pick(mono, |atom, _| own(atom).is_some() || matches!(atom, Atom::Word(_)));
        let mut commuting: Vec<Vec<Arg>> = atoms.iter().filter_map(own).collect();
        commuting.sort_by_cached_key(|args| args.iter().map(rank).collect::<Vec<_>>());
        atoms.retain(|atom| own(atom).is_none());
        for atom in &mut atoms {
            let Atom::Word(items) = atom else { continue };
            items.dedup_by(|next, kept| {
                let (Item::Function(first), Item::Function(second)) = (*kept, *next) else { return false };
                let joined = own(store.atom(first)).zip(own(store.atom(second))).map(|(a, b)| [a, b].concat());
                joined.map(|args| *kept = Item::Function(store.intern(Atom::Function(function, args)))).is_some()
            });
        }
        atoms.extend((!commuting.is_empty()).then(|| Atom::Function(function, commuting.concat())));
        Ok(Some(store.assemble(atoms, &rest, Coeff::ONE)))
    })
}

/// FORM's order of arguments: numbers, indices, vectors, and then the rest.
fn rank(arg: &Arg) -> (u8, i64, Arg) {
    let number = if let Arg::Scalar(value) = arg { value.as_constant().and_then(|value| value.to_integer()) } else { None };
    let kind = match arg {
        Arg::Slot(slot) => 1 + u8::from(slot.index().is_none()),
        Arg::Scalar(_) => 3 * u8::from(number.is_none()),
    };
    (kind, number.unwrap_or(0), arg.clone())
}

pub fn antisymmetrize(store: &mut Store, poly: &Poly, function: &Name) -> Result<Poly> {
    map_calls(store, poly, &|_, name| name == function, &mut |store, (name, args)| {
        let mut ranked: Vec<_> = args.iter().map(rank).collect();
        let Some(odd) = crate::expr::sort_antisymmetric(&mut ranked) else { return Ok(Poly::ZERO) };
        Ok(build(store, &name, ranked.into_iter().map(|entry| entry.2).collect())?.scale(&Coeff::sign(odd)))
    })
}

/// Splits each argument into its number, its common factors and the rest.
pub fn factor_arguments(store: &mut Store, poly: &Poly, functions: &[Name]) -> Result<Poly> {
    let wanted = |store: &Store, name: &Name| {
        (functions.is_empty() || functions.contains(name))
            && !is_tensor(store, name)
            && (&**name == "SpDenominator" || !is_spinneys(name))
    };
    map_calls(store, poly, &wanted, &mut |store, (name, args)| {
        let mut parts = Vec::new();
        for arg in args {
            let Arg::Scalar(value) = &arg else {
                parts.push(arg);
                continue;
            };
            let (common, content) = (value.floor(), value.content());
            let rest = value.times(&common.pow(-1), &content.pow(-1));
            let is_linear = rest.terms().iter().all(|term| matches!(term.0.factors(), [] | [(_, 1)]));
            if !is_linear && &*name != "SpDenominator" {
                return Err(Error::new("FactArg splits off common factors only, and this argument might factorize further"));
            }
            parts.extend((!content.is_one() || *value == Poly::one()).then(|| Arg::Scalar(Poly::constant(content))));
            for &(id, power) in common.factors() {
                parts.extend(std::iter::repeat_n(
                    Arg::Scalar(Poly::term(Mono::atom(id, power.signum()), Coeff::ONE)),
                    power.unsigned_abs() as usize,
                ));
            }
            parts.extend((rest != Poly::one()).then_some(Arg::Scalar(rest)));
        }
        if &*name != "SpDenominator" {
            return build(store, &name, parts);
        }
        // A product of denominators is already what ChainOut would make of this.
        parts.into_iter().try_fold(Poly::one(), |product, part| match &part {
            Arg::Scalar(value) if value.as_term().is_some_and(|term| matches!(term.0.factors(), [(_, ..0)])) => {
                Ok(product.mul(&store.power(value.clone(), -1)?))
            }
            _ => Ok(product.mul(&build(store, &name, vec![part])?)),
        })
    })
}

/// `count(x,1,f,2) >= 3`.
pub struct Count {
    pub weights: Vec<(Name, i64)>,
    pub bound: i64,
    /// Whether a count below, at and above the bound passes.
    pub passes: [bool; 3],
}

impl Count {
    fn of_call(&self, store: &Store, (name, args): &Call) -> i64 {
        let vectors = args
            .iter()
            .filter_map(|arg| if let Arg::Slot(slot) = arg { Some(*slot) } else { None })
            .filter(|_| is_tensor(store, name));
        self.weight(name) + vectors.map(|slot| self.of_slot(store, slot)).sum::<i64>()
    }

    fn of_slot(&self, store: &Store, slot: Slot) -> i64 {
        store
            .vectors_in(slot)
            .iter()
            .map(|&vector| self.weight(store.name(vector)))
            .fold(0, |most, next| if next != 0 { next } else { most })
    }

    fn weight(&self, name: &Name) -> i64 {
        self.weights.iter().filter(|known| known.0 == *name).map(|known| known.1).sum()
    }

    fn of_factor(&self, store: &mut Store, id: AtomId, power: i32) -> i64 {
        match store.atom(id).clone() {
            Atom::Symbol(sym) => i64::from(power) * self.weight(store.name(sym)),
            Atom::Dot(pair) => i64::from(power) * pair.iter().map(|&slot| self.of_slot(store, slot)).sum::<i64>(),
            Atom::Word(items) => items.into_iter().fold(0, |total, item| {
                let call = call_of_item(store, item);
                total + self.of_call(store, &call)
            }),
            _ => call_of(store, id, power < 0).map_or(0, |call| i64::from(power.abs()) * self.of_call(store, &call)),
        }
    }

    /// The terms that pass, and the others.
    pub fn partition(&self, store: &mut Store, poly: &Poly) -> Result<[Poly; 2]> {
        let holds_counted = |store: &mut Store, id: AtomId, below: bool| {
            let vectors: Vec<Sym> = store.atom(id).slots().into_iter().flat_map(|slot| store.vectors_in(slot)).collect();
            vectors.into_iter().any(|vector| self.weight(store.name(vector)) != 0)
                || self.of_factor(store, id, if below { -1 } else { 1 }) != 0
        };
        let (passed, others): (Vec<_>, Vec<_>) = expose(store, poly, true, &holds_counted)?.into_iter().partition(|term| {
            let count: i64 = term.0.factors().iter().map(|&(id, power)| self.of_factor(store, id, power)).sum();
            self.passes[(count.cmp(&self.bound) as i8 + 1) as usize]
        });
        Ok([passed.into(), others.into()])
    }
}
