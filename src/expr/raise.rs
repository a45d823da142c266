//! From flat terms back to a tree, in the order in which a physicist would write them.

use super::{
    Arg, Atom, AtomId, Coeff, Expr, Invariant, Item, Kind, Mono, Poly, Polygon, Slot, Store, Sym,
};

/// The tree of a sum.
pub fn raise(store: &Store, poly: &Poly) -> Expr {
    Expr::sum(
        poly.terms()
            .iter()
            .map(|(mono, coeff)| term(store, mono, coeff))
            .collect(),
    )
}

/// Where a factor stands in its term: symbols first and sums last.
pub fn rank(store: &Store, id: AtomId) -> (u8, AtomId) {
    let rank = match store.atom(id) {
        Atom::Symbol(_) => 0,
        Atom::Function(..) => 1,
        Atom::Group(_) if !store.facts(id).kinematic => 2,
        Atom::Bracket(hand, ..) => 3 + *hand as u8,
        Atom::Group(_) => 6,
        Atom::Word(_) => 7,
        _ => 5,
    };
    (rank, id)
}

fn term(store: &Store, mono: &Mono, coeff: &Coeff) -> Expr {
    let mut factors = mono.factors().to_vec();
    factors.sort_by_key(|&(id, power)| (power < 0, rank(store, id)));
    let number = (!coeff.is_one()).then(|| Expr::num(coeff.clone()));
    Expr::product(
        number
            .into_iter()
            .chain(
                factors
                    .into_iter()
                    .map(|(id, power)| atom(store, id).pow(power)),
            )
            .collect(),
    )
}

fn name(store: &Store, sym: Sym) -> Expr {
    Expr::name(store.name(sym).clone())
}

fn slot(store: &Store, slot: Slot) -> Expr {
    let part = |(vector, factor): (Sym, Poly)| match factor.as_constant() {
        Some(number) if number.is_one() => name(store, vector),
        _ => Expr::product(vec![raise(store, &factor), name(store, vector)]),
    };
    slot.index().map_or_else(
        || Expr::sum(store.parts(slot).into_iter().map(part).collect()),
        |index| name(store, index),
    )
}

fn word(store: &Store, items: &[Item]) -> Expr {
    let one = |&item: &Item| match item {
        Item::Bra(spinor) | Item::Ket(spinor) => {
            let rho = (spinor.rho != 0).then(|| Expr::num(i64::from(spinor.rho)));
            Expr::call(
                item.name(),
                [name(store, spinor.momentum)]
                    .into_iter()
                    .chain(rho)
                    .collect(),
            )
        }
        Item::Gamma(_, inner) => Expr::call(item.name(), vec![slot(store, inner)]),
        Item::Function(function) => atom(store, function),
        _ => Expr::name(item.name()),
    };
    Expr::product(items.iter().map(one).collect())
}

fn invariant(store: &Store, invariant: Invariant, slots: &[Slot]) -> Expr {
    let names = |legs: &[Sym]| legs.iter().map(|&leg| name(store, leg)).collect::<Vec<_>>();
    let vectors = slots.iter().map(|&inner| slot(store, inner));
    match invariant {
        Invariant::Square => Kind::Invariant(names(&store.vectors_in(slots[0]))).into(),
        Invariant::Trace => {
            let matrices = vectors.map(|vector| Expr::call("Sm", vec![vector]));
            let opening = ["trL", "ProjPlus"].map(Expr::name).into_iter();
            Expr::product(opening.chain(matrices).chain([Expr::name("trR")]).collect())
        }
        Invariant::Trace5 => Expr::call("e_", vectors.collect()).times(4),
        Invariant::Gram => {
            let runs = store.consecutive_corners(slots);
            let polygon = Polygon {
                letter: 'Δ',
                is_abridged: runs.is_some(),
            };
            let corners = match runs {
                Some(runs) => runs.iter().map(|legs| Expr::sum(names(legs))).collect(),
                None => vectors.collect(),
            };
            Kind::Polygon(polygon, corners).into()
        }
    }
}

/// The tree of one atom.
pub fn atom(store: &Store, id: AtomId) -> Expr {
    if let Some(written) = store.written(id) {
        return written.clone();
    }
    let atom = store.atom(id);
    let slots = || atom.slots().into_iter().map(|inner| slot(store, inner));
    match atom {
        Atom::Symbol(sym) => name(store, *sym),
        Atom::Function(sym, args) if args.is_empty() => name(store, *sym),
        Atom::Function(sym, args) => {
            let arg = |arg: &Arg| match arg {
                Arg::Slot(inner) => slot(store, *inner),
                Arg::Scalar(inner) => raise(store, inner),
            };
            Expr::call(store.name(*sym), args.iter().map(arg).collect())
        }
        Atom::Bracket(hand, i, j) => {
            Expr::call(hand.bracket_name(), vec![name(store, *i), name(store, *j)])
        }
        Atom::Line(items) | Atom::Word(items) => match atom.as_chain() {
            Some((bra, _, ket)) => {
                let args = [name(store, bra.momentum)]
                    .into_iter()
                    .chain(slots())
                    .chain([name(store, ket.momentum)]);
                Expr::call(bra.hand.chain_name(ket.hand), args.collect())
            }
            None => word(store, items),
        },
        Atom::Metric(space, _) => Expr::call(space.metric_name(), slots().collect()),
        Atom::Dot([Slot::Vector(vector), Slot::Index(index)]) => {
            Expr::call(store.name(*vector), vec![name(store, *index)])
        }
        Atom::Dot([_, Slot::Index(_)]) => Expr::call("d_", slots().collect()),
        &Atom::Dot([a @ Slot::Sum(_), b])
            if a == b && store.parts(a).iter().all(|part| part.1 == Poly::one()) =>
        {
            Kind::Invariant(
                store
                    .vectors_in(a)
                    .into_iter()
                    .map(|vector| name(store, vector))
                    .collect(),
            )
            .into()
        }
        Atom::Dot([a, b]) => Expr::dot(slot(store, *a), slot(store, *b)),
        Atom::Invariant(kind, slots) => invariant(store, *kind, slots),
        Atom::Epsilon(_) => Expr::call("e_", slots().collect()),
        Atom::Link(items, ends) => Expr::call(
            "NCContainer",
            [word(store, items)]
                .into_iter()
                .chain(ends.iter().map(|&end| name(store, end)))
                .collect(),
        ),
        Atom::Group(inner) => raise(store, inner),
    }
}
