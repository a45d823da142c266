//! Finding the atoms that a pattern stands for, up to order, antisymmetry and reversal.
//!
//! Signs are not tracked here. A match only fixes the variables; the instance is then built from
//! the rule itself, with its own signs.

use std::ops::ControlFlow::{self, Break, Continue};

use itertools::Itertools;

use super::{Condition, End, Factor, Identity, Piece, Sort, Var};
use crate::expr::{Atom, AtomId, Item, Items, Poly, Slot, Space, Spinor, Store, Sym};

/// What a variable of a rule stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    #[default]
    Unbound,
    Slot(Slot),
    Spinor(Spinor),
    Run(Items),
}

impl Value {
    pub fn run(&self) -> &[Item] {
        if let Value::Run(items) = self {
            items
        } else {
            &[]
        }
    }
}

/// The value of each variable of a rule.
pub type Bindings = Vec<Value>;

/// Conservation with more momenta than this is split only into a few and the rest.
const ALL_SPLITS: usize = 9;

type Next<'n> = &'n mut dyn FnMut(&mut Bindings) -> ControlFlow<()>;

impl Identity {
    /// Calls `found` with the bindings and the atoms of every match of one pattern, until it breaks.
    /// Each atom may be used as often as its count says.
    pub fn matches(
        &self,
        store: &Store,
        pattern: &[Factor],
        atoms: &[(AtomId, i32)],
        found: &mut dyn FnMut(&Bindings, &[AtomId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let literal = |name| {
            store.lookup(name).map(|sym| {
                if store.role(sym).is_some() {
                    Slot::Vector(sym)
                } else {
                    Slot::Index(sym)
                }
            })
        };
        let start = self.variables.iter().map(|var| {
            if var.name.starts_with('?') {
                Some(Value::Unbound)
            } else {
                literal(&var.name).map(Value::Slot)
            }
        });
        let Some(mut bindings) = start.collect::<Option<Bindings>>() else {
            return Continue(());
        };
        Matcher {
            identity: self,
            store,
        }
        .product(pattern, atoms, &mut Vec::new(), &mut bindings, found)
    }

    /// Whether no condition fails on what is bound so far.
    pub fn allows(&self, store: &Store, bindings: &Bindings) -> bool {
        let length = |runs: &[Var]| {
            runs.iter()
                .map(|&run| (bindings[run] != Value::Unbound).then(|| bindings[run].run().len()))
                .sum::<Option<usize>>()
        };
        let slot = |var: Var| {
            if let Value::Slot(slot) = bindings[var] {
                Some(slot)
            } else {
                None
            }
        };
        let hand = |(spinor, runs): &(Var, Vec<Var>)| {
            if let Value::Spinor(spinor) = bindings[*spinor] {
                Some(spinor.hand.after(length(runs)?))
            } else {
                None
            }
        };
        self.conditions.iter().all(|condition| match condition {
            Condition::Index(var) => slot(*var).is_none_or(|slot| slot.index().is_some()),
            Condition::Massless(var) => slot(*var)
                .is_none_or(|slot| matches!(slot, Slot::Vector(k) if store.is_massless(k))),
            Condition::Parity(runs, parity) => {
                length(runs).is_none_or(|length| length % 2 == *parity)
            }
            Condition::Nonempty(runs) => length(runs) != Some(0),
            Condition::Extra(run) => bindings[*run]
                .run()
                .iter()
                .all(|item| matches!(item, Item::Gamma(Space::Extra, _))),
            Condition::SameHand([a, b]) => hand(a).zip(hand(b)).is_none_or(|(a, b)| a == b),
            Condition::AnyMass => true,
            Condition::Bold => !store.bold.is_empty(),
            Condition::Split(..) => !store.conserved.is_empty(),
            Condition::Conserving(legs) => {
                let is_leg = |slot: Slot| {
                    store
                        .conserved
                        .iter()
                        .any(|leg| Slot::Vector(leg.0) == slot)
                };
                legs.len() == store.conserved.len()
                    && store
                        .conserved
                        .iter()
                        .all(|leg| store.is_massless(leg.0) && leg.1 == store.conserved[0].1)
                    && legs.iter().filter_map(|&leg| slot(leg)).all(is_leg)
                    && legs.iter().filter_map(|&leg| slot(leg)).all_unique()
            }
        })
    }

    /// Every way to give values to the variables that the conditions bind.
    pub fn completions(&self, store: &mut Store, bindings: &Bindings) -> Vec<Bindings> {
        let legs = store.conserved.clone();
        let mut all = vec![bindings.clone()];
        for condition in &self.conditions {
            let (vars, choices): (Vec<Var>, Vec<Vec<Slot>>) = match condition {
                Condition::Split(left, right) => {
                    let most = if legs.len() <= ALL_SPLITS {
                        legs.len() / 2
                    } else {
                        usize::from(legs.len() < 6 * ALL_SPLITS)
                            + usize::from(legs.len() < 3 * ALL_SPLITS)
                    };
                    let mut slot = |part: Vec<&(Sym, i8)>| {
                        store
                            .combine(
                                part.into_iter()
                                    .map(|leg| (leg.0, Poly::constant(i64::from(leg.1)))),
                            )
                            .map(|sum| sum.1)
                    };
                    let parts = (1..=most).flat_map(|count| legs.iter().combinations(count));
                    let pairs = parts.filter_map(|part| {
                        Some(vec![
                            slot(legs.iter().filter(|leg| !part.contains(leg)).collect())?,
                            slot(part)?,
                        ])
                    });
                    (vec![*left, *right], pairs.collect())
                }
                Condition::Conserving(vars) => {
                    let spare = legs
                        .iter()
                        .map(|leg| Slot::Vector(leg.0))
                        .filter(|&leg| !vars.iter().any(|&var| bindings[var] == Value::Slot(leg)));
                    let open = vars
                        .iter()
                        .copied()
                        .filter(|&var| bindings[var] == Value::Unbound)
                        .collect_vec();
                    let choices = spare.permutations(open.len()).collect();
                    (open, choices)
                }
                _ => continue,
            };
            let assign = |(mut bindings, choice): (Bindings, &Vec<Slot>)| {
                vars.iter()
                    .zip(choice)
                    .for_each(|(&var, &slot)| bindings[var] = Value::Slot(slot));
                bindings
            };
            all = all
                .into_iter()
                .cartesian_product(&choices)
                .map(assign)
                .collect();
        }
        all.retain(|bindings| self.allows(store, bindings));
        all
    }
}

struct Matcher<'a> {
    identity: &'a Identity,
    store: &'a Store,
}

fn bind(var: Var, value: Value, bindings: &mut Bindings, next: Next) -> ControlFlow<()> {
    if bindings[var] != Value::Unbound {
        return if bindings[var] == value {
            next(bindings)
        } else {
            Continue(())
        };
    }
    bindings[var] = value;
    let flow = next(bindings);
    bindings[var] = Value::Unbound;
    flow
}

fn bind_slots(
    vars: &[Var],
    slots: &[Slot],
    bindings: &mut Bindings,
    next: Next,
) -> ControlFlow<()> {
    match vars {
        [] => next(bindings),
        [var, rest @ ..] => bind(*var, Value::Slot(slots[0]), bindings, &mut |bindings| {
            bind_slots(rest, &slots[1..], bindings, next)
        }),
    }
}

impl Matcher<'_> {
    fn product(
        &self,
        pattern: &[Factor],
        atoms: &[(AtomId, i32)],
        used: &mut Vec<AtomId>,
        bindings: &mut Bindings,
        found: &mut dyn FnMut(&Bindings, &[AtomId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if !self.identity.allows(self.store, bindings) {
            return Continue(());
        }
        let [factor, rest @ ..] = pattern else {
            return found(bindings, used);
        };
        for &(id, count) in atoms {
            if used.iter().filter(|&&earlier| earlier == id).count() < count.unsigned_abs() as usize
            {
                used.push(id);
                self.factor(factor, self.store.atom(id), bindings, &mut |bindings| {
                    self.product(rest, atoms, used, bindings, found)
                })?;
                used.pop();
            }
        }
        Continue(())
    }

    /// Whether an object in the space `own` with these slots is the same as one in the space `wanted`.
    fn same_space(&self, wanted: Space, actual: Space, slots: &[Slot]) -> bool {
        wanted == actual
            || (wanted != Space::Extra
                && actual != Space::Extra
                && slots
                    .iter()
                    .any(|&slot| self.store.is_four_dimensional(slot)))
    }

    fn factor(
        &self,
        factor: &Factor,
        atom: &Atom,
        bindings: &mut Bindings,
        next: Next,
    ) -> ControlFlow<()> {
        match (factor, atom) {
            (Factor::Metric(wanted, vars), Atom::Metric(_, [a, b]) | Atom::Dot([a, b])) => {
                let actual = if let Atom::Metric(actual, _) = atom {
                    *actual
                } else {
                    Space::Full
                };
                if self.same_space(*wanted, actual, &[*a, *b]) {
                    bind_slots(vars, &[*a, *b], bindings, next)?;
                    bind_slots(vars, &[*b, *a], bindings, next)?;
                }
                Continue(())
            }
            (Factor::Epsilon(vars), Atom::Epsilon(slots)) => slots
                .iter()
                .copied()
                .permutations(4)
                .try_for_each(|order| bind_slots(vars, &order, bindings, next)),
            (Factor::Line { pieces, .. }, &Atom::Bracket(hand, i, j)) => {
                [(i, j), (j, i)].into_iter().try_for_each(|(i, j)| {
                    self.line(
                        pieces,
                        &[
                            Item::Bra(Spinor::weyl(hand, i)),
                            Item::Ket(Spinor::weyl(hand, j)),
                        ],
                        bindings,
                        next,
                    )
                })
            }
            (Factor::Line { pieces, turns }, Atom::Line(items)) => {
                self.line(pieces, items, bindings, next)?;
                if *turns && atom.as_chain().is_some() {
                    self.line(
                        pieces,
                        &items
                            .iter()
                            .rev()
                            .map(|item| item.turned())
                            .collect::<Items>(),
                        bindings,
                        next,
                    )?;
                } else if *turns && items[0] == Item::TraceOpen {
                    let (mut rotated, length) = (items.clone(), items.len());
                    for _ in 3..length {
                        rotated[1..length - 1].rotate_left(1);
                        self.line(pieces, &rotated, bindings, next)?;
                    }
                }
                Continue(())
            }
            _ => Continue(()),
        }
    }

    fn line(
        &self,
        pieces: &[Piece],
        items: &[Item],
        bindings: &mut Bindings,
        next: Next,
    ) -> ControlFlow<()> {
        let [piece, rest @ ..] = pieces else {
            return if items.is_empty() {
                next(bindings)
            } else {
                Continue(())
            };
        };
        let mut go_on = |taken: usize, bindings: &mut Bindings| {
            self.line(rest, &items[taken..], bindings, next)
        };
        match (*piece, items.first()) {
            (Piece::Run { var, reversed }, _) => {
                let star = self.identity.variables[var].sort == Sort::Star;
                // Only the first run of a line takes its opening, and only the last its end.
                let fits =
                    |item: &&Item| item.is_four() || (star && (rest.is_empty() || !item.closes()));
                let least =
                    usize::from(items.first().is_some_and(|item| item.opens()) || rest.is_empty());
                (least..=items.iter().take_while(fits).count()).try_for_each(|length| {
                    let viable = match (rest.first(), items.get(length)) {
                        (Some(Piece::Constant(wanted)), actual) => actual == Some(wanted),
                        (Some(Piece::Gamma(..)), actual) => {
                            actual.is_some_and(|item| item.slot().is_some())
                        }
                        (Some(Piece::Ket(_)), actual) => actual.is_some_and(|item| item.closes()),
                        (after, actual) => after.is_some() == actual.is_some(),
                    };
                    if !viable {
                        return Continue(());
                    }
                    let run = if reversed {
                        items[..length].iter().rev().copied().collect()
                    } else {
                        Items::from_slice(&items[..length])
                    };
                    bind(var, Value::Run(run), bindings, &mut |bindings| {
                        go_on(length, bindings)
                    })
                })
            }
            (Piece::Constant(wanted), Some(&actual)) if wanted == actual => go_on(1, bindings),
            (Piece::Gamma(wanted, var), Some(&Item::Gamma(actual, slot))) if wanted == actual => {
                bind(var, Value::Slot(slot), bindings, &mut |bindings| {
                    go_on(1, bindings)
                })
            }
            (Piece::Bra(end), Some(&Item::Bra(spinor)))
            | (Piece::Ket(end), Some(&Item::Ket(spinor))) => match end {
                End::Any(var) => bind(var, Value::Spinor(spinor), bindings, &mut |bindings| {
                    go_on(1, bindings)
                }),
                End::Of(hand, var) if hand == spinor.hand => bind(
                    var,
                    Value::Slot(Slot::Vector(spinor.momentum)),
                    bindings,
                    &mut |bindings| go_on(1, bindings),
                ),
                End::Of(..) => Continue(()),
            },
            _ => Continue(()),
        }
    }
}

/// For a `found` that is done after the first match it likes.
pub fn stop_if(done: bool) -> ControlFlow<()> {
    if done { Break(()) } else { Continue(()) }
}
