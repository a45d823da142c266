//! The factors of a term as FORM sees them, and the statements that act on functions.

use super::{
    expose::expose,
    order::{self, Rank},
    semantics::Form,
};
use crate::expr::{
    Arg, Atom, AtomId, Coeff, Item, Name, Poly, Result, Role, Slot, Store, Sym, lower::Lowering,
};

/// A function with its arguments.
pub type Call = (Name, Vec<Arg>);

fn slots(all: impl IntoIterator<Item = Slot>) -> Vec<Arg> {
    all.into_iter().map(Arg::Slot).collect()
}

/// A commuting factor as a function. Symbols, dot products, words and sums in parentheses are none.
pub fn call_of(store: &mut Store, id: AtomId) -> Option<Call> {
    let atom = store.atom(id).clone();
    Some(match (&atom, atom.as_chain()) {
        (
            Atom::Symbol(_)
            | Atom::Word(_)
            | Atom::Invariant(..)
            | Atom::Dot([Slot::Vector(_) | Slot::Sum(_), _]),
            _,
        ) => {
            return None;
        }
        (Atom::Function(name, args), _) => (store.name(*name).clone(), args.clone()),
        (&Atom::Bracket(hand, i, j), _) => {
            (hand.bracket_name().into(), slots([i, j].map(Slot::Vector)))
        }
        (_, Some((bra, _, ket))) => (
            bra.hand.chain_name(ket.hand).into(),
            slots(
                [Slot::Vector(bra.momentum)]
                    .into_iter()
                    .chain(atom.slots())
                    .chain([Slot::Vector(ket.momentum)]),
            ),
        ),
        (Atom::Metric(space, pair), _) => (space.metric_name().into(), slots(*pair)),
        (Atom::Dot(pair), _) => ("d_".into(), slots(*pair)),
        (Atom::Epsilon(four), _) => ("e_".into(), slots(*four)),
        (Atom::Link(items, ends), _) => (
            "NCContainer".into(),
            [
                vec![Arg::Scalar(store.word(items.clone()))],
                slots(ends.iter().copied().map(Slot::Index)),
            ]
            .concat(),
        ),
        (Atom::Line(_) | Atom::Group(_), _) => return None,
    })
}

pub fn call_of_item(store: &mut Store, item: Item) -> Call {
    let args = match item {
        Item::Function(id) => return call_of(store, id).unwrap_or_default(),
        Item::Bra(spinor) | Item::Ket(spinor) => {
            let rho = (spinor.rho != 0).then(|| Arg::Scalar(Poly::constant(i64::from(spinor.rho))));
            slots([Slot::Vector(spinor.momentum)])
                .into_iter()
                .chain(rho)
                .collect()
        }
        _ => slots(item.slot()),
    };
    (item.name().into(), args)
}

pub fn build(store: &mut Store, name: &Name, args: Vec<Arg>) -> Result<Poly> {
    Lowering::under(&Form::default(), store).apply(
        name,
        args.into_iter().map(|arg| (Poly::one(), arg)).collect(),
    )
}

/// Whether FORM substitutes vectors in this function unasked, and skips it in `Argument`.
pub fn is_tensor(store: &Store, name: &Name) -> bool {
    matches!(
        store.role_of(name),
        Some(Role::Function { tensor: true, .. })
    ) || matches!(&**name, "e_" | "d_")
}

/// Whether a factor is, or as a word holds, a function whose name passes the test.
pub fn has_call(store: &mut Store, id: AtomId, test: &dyn Fn(&Store, &Name) -> bool) -> bool {
    match store.atom(id).clone() {
        Atom::Word(items) => items.into_iter().any(|item| {
            let name = call_of_item(store, item).0;
            test(store, &name)
        }),
        _ => call_of(store, id).is_some_and(|call| test(store, &call.0)),
    }
}

/// Replaces each function whose name passes the test by what `change` makes of it.
pub fn map_calls(
    store: &mut Store,
    poly: &Poly,
    wanted: &dyn Fn(&Store, &Name) -> bool,
    change: &mut dyn FnMut(&mut Store, Call) -> Result<Poly>,
) -> Result<Poly> {
    let exposed = expose(store, poly, true, &|store, id, _| {
        has_call(store, id, wanted)
    })?;
    let mut known = crate::expr::Map::<AtomId, Option<Poly>>::default();
    store.map_terms(&exposed, |store, mono| {
        let (mut kept, mut images) = (Vec::new(), Vec::new());
        for &(id, power) in mono.factors() {
            if let std::collections::hash_map::Entry::Vacant(place) = known.entry(id) {
                place.insert(match store.atom(id).clone() {
                    _ if !has_call(store, id, wanted) => None,
                    Atom::Word(items) => {
                        Some(items.into_iter().try_fold(Poly::one(), |product, item| {
                            let call = call_of_item(store, item);
                            let image = if wanted(store, &call.0) {
                                change(store, call)?
                            } else {
                                store.word(smallvec::smallvec![item])
                            };
                            store.product(&product, &image)
                        })?)
                    }
                    _ => call_of(store, id)
                        .map(|call| change(store, call))
                        .transpose()?,
                });
            }
            match &known[&id] {
                Some(image) => images.extend(std::iter::repeat_n(
                    image.clone(),
                    power.unsigned_abs() as usize,
                )),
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
    map_calls(store, poly, &|_, name| name == function, &mut |store,
                                                              (
        name,
        args,
    )| {
        let lists = if args.is_empty() {
            vec![args]
        } else {
            args.into_iter().map(|arg| vec![arg]).collect()
        };
        let factors = lists
            .into_iter()
            .map(|args| build(store, &name, args))
            .collect::<Result<Vec<_>>>()?;
        store.product_of(factors)
    })
}

/// f(a) f(b) → f(a,b), for neighbours if f does not commute.
pub fn chain_in(store: &mut Store, poly: &Poly, function: Sym) -> Result<Poly> {
    let arguments_of = |atom: &Atom| {
        if let Atom::Function(name, args) = atom {
            (*name == function).then(|| args.clone())
        } else {
            None
        }
    };
    let exposed = expose(store, poly, true, &|store, id, below| {
        !below && arguments_of(store.atom(id)).is_some()
    })?;
    store.map_terms(&exposed, |store, mono| {
        let (mut atoms, rest) = store.pick(mono, |atom, _| {
            arguments_of(atom).is_some() || matches!(atom, Atom::Word(_))
        });
        let mut commuting: Vec<Vec<Arg>> = atoms.iter().filter_map(arguments_of).collect();
        let key = |args: &Vec<Arg>| order::key(store, args, is_tensor(store, store.name(function)));
        commuting.sort_by_cached_key(key);
        if commuting
            .windows(2)
            .any(|pair| pair[0] != pair[1] && key(&pair[0]) == key(&pair[1]))
        {
            return Err(order::unknown());
        }
        atoms.retain(|atom| arguments_of(atom).is_none());
        for atom in &mut atoms {
            let Atom::Word(items) = atom else { continue };
            items.dedup_by(|next, kept| {
                let (Item::Function(first), Item::Function(second)) = (*kept, *next) else {
                    return false;
                };
                let joined = arguments_of(store.atom(first))
                    .zip(arguments_of(store.atom(second)))
                    .map(|(a, b)| [a, b].concat());
                joined
                    .map(|args| {
                        *kept = Item::Function(store.intern(Atom::Function(function, args)))
                    })
                    .is_some()
            });
        }
        atoms.extend((!commuting.is_empty()).then(|| Atom::Function(function, commuting.concat())));
        Ok(Some(store.assemble(atoms, &rest, Coeff::ONE)))
    })
}

pub fn antisymmetrize(store: &mut Store, poly: &Poly, function: &Name) -> Result<Poly> {
    map_calls(store, poly, &|_, name| name == function, &mut |store,
                                                              (
        name,
        args,
    )| {
        let mut ranked: Vec<_> = args
            .into_iter()
            .map(|arg| (order::rank(store, &arg, is_tensor(store, &name)), arg))
            .collect();
        let Some(odd) = crate::expr::sort_antisymmetric(&mut ranked) else {
            return Ok(Poly::ZERO);
        };
        if ranked.iter().filter(|entry| entry.0 == Rank::Long).count() > 1 {
            return Err(order::unknown());
        }
        Ok(build(
            store,
            &name,
            ranked.into_iter().map(|entry| entry.1).collect(),
        )?
        .scale(&Coeff::sign(odd)))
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
            .filter_map(Arg::slot)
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
        self.weights
            .iter()
            .filter(|known| known.0 == *name)
            .map(|known| known.1)
            .sum()
    }

    fn of_factor(&self, store: &mut Store, id: AtomId, power: i32) -> i64 {
        match store.atom(id).clone() {
            Atom::Symbol(sym) => i64::from(power) * self.weight(store.name(sym)),
            Atom::Dot(pair) => {
                i64::from(power)
                    * pair
                        .iter()
                        .map(|&slot| self.of_slot(store, slot))
                        .sum::<i64>()
            }
            Atom::Word(items) => items.into_iter().fold(0, |total, item| {
                let call = call_of_item(store, item);
                total + self.of_call(store, &call)
            }),
            _ => call_of(store, id).map_or(0, |call| {
                i64::from(power.abs()) * self.of_call(store, &call)
            }),
        }
    }

    /// The terms that pass, and the others.
    pub fn partition(&self, store: &mut Store, poly: &Poly) -> Result<[Poly; 2]> {
        let holds_counted = |store: &mut Store, id: AtomId, below: bool| {
            let vectors: Vec<Sym> = store
                .atom(id)
                .slots()
                .into_iter()
                .flat_map(|slot| store.vectors_in(slot))
                .collect();
            vectors
                .into_iter()
                .any(|vector| self.weight(store.name(vector)) != 0)
                || self.of_factor(store, id, if below { -1 } else { 1 }) != 0
        };
        let (passed, others): (Vec<_>, Vec<_>) = expose(store, poly, true, &holds_counted)?
            .into_iter()
            .partition(|term| {
                let count: i64 = term
                    .0
                    .factors()
                    .iter()
                    .map(|&(id, power)| self.of_factor(store, id, power))
                    .sum();
                self.passes[(count.cmp(&self.bound) as i8 + 1) as usize]
            });
        Ok([passed.into(), others.into()])
    }
}
