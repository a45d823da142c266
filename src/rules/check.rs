//! Testing a rule on random instances.

use fastrand::Rng;

use super::{Bindings, Condition, Factor, Identity, Instance, Piece, Rule, Sort, Value, patterns};
use crate::{
    expr::{
        Error, ErrorKind, Hand, Item, Items, Kinematics, Name, Result, Role, Slot, Space, Spinor,
        Store, Sym, raise::raise,
    },
    notation::{self, Notation},
    numeric::Sampler,
};

/// Draws before a rule counts as one that can never match.
const DRAWS: usize = 6000;

impl Rule {
    /// The error for an instance whose sides differ.
    pub fn refuted(&self, store: &Store, instance: &Instance) -> Error {
        let [left, right] = instance.each_ref().map(|side| {
            notation::write(&raise(store, side), Notation::Unicode).unwrap_or_default()
        });
        self.fault(format!("the rule {} is false: {left} ≠ {right}", self.name))
            .of_kind(ErrorKind::FalseRule)
    }

    fn fault(&self, message: String) -> Error {
        Error::at(self.span, message).in_source(&self.origin.path, &self.origin.text)
    }

    /// Compares the two sides of up to `wanted` instances, short runs first, and returns how many.
    pub fn check(&self, wanted: usize, seed: u64) -> Result<usize> {
        let Some(identity) = self.identity() else {
            return Ok(0);
        };
        let mut drawer = Drawer {
            identity,
            rng: Rng::with_seed(seed),
            store: Store::new(&Kinematics::new()),
            indices: 0,
        };
        let (mut sampler, mut tested) = (Sampler::new(seed), 0);
        for draw in 0..DRAWS {
            if draw % 8 == 0 {
                drawer.store = Store::new(&drawer.kinematics(draw / 8));
            }
            let longest = (1 + 6 * tested / wanted).max(draw / 300).min(6);
            let Some(instance) = drawer
                .bindings(longest)
                .and_then(|bindings| identity.written(&mut drawer.store, &bindings))
            else {
                continue;
            };
            let store = &drawer.store;
            let thrice = |side: &crate::expr::Poly| {
                side.terms().iter().any(|term| {
                    let all: Vec<_> = term
                        .0
                        .factors()
                        .iter()
                        .flat_map(|&(id, power)| {
                            store
                                .facts(id)
                                .indices
                                .repeat(power.unsigned_abs() as usize)
                        })
                        .collect();
                    all.iter()
                        .any(|index| all.iter().filter(|other| *other == index).count() > 2)
                })
            };
            // A left side that vanishes as it is built is no atom, so a rewrite never meets it.
            if (instance[0].is_zero() && (identity.one_way || instance[1].is_zero()))
                || instance.iter().any(thrice)
            {
                continue;
            }
            let Ok(mut at) = sampler.sample(store, &[&instance[0], &instance[1]]) else {
                continue;
            };
            if at.poly(store, &instance[0]) != at.poly(store, &instance[1]) {
                return Err(self.refuted(store, &instance));
            }
            tested += usize::from(!instance[0].is_zero());
            if tested == wanted {
                break;
            }
        }
        if tested == 0 {
            Err(self.fault(format!(
                "the rule {} can never match: its left side always vanishes, or its conditions never hold",
                self.name
            )))
        } else {
            Ok(tested)
        }
    }
}

struct Drawer<'a> {
    identity: &'a Identity,
    rng: Rng,
    store: Store,
    /// The indices handed out for this instance.
    indices: usize,
}

impl Drawer<'_> {
    /// Conservation holds, as it might in a run, but never alone: other momenta stand beside it.
    fn kinematics(&self, round: usize) -> Kinematics {
        let fixed = self.identity.conditions.iter().find_map(|condition| {
            if let Condition::Conserving(legs) = condition {
                Some(legs.len())
            } else {
                None
            }
        });
        let legs = |count: usize| (1..=count).map(|leg| format!("k{leg}")).collect::<Vec<_>>();
        let literal = self
            .identity
            .variables
            .iter()
            .filter(|var| !var.name.starts_with('?') && var.name.looks_like_momentum());
        let kinematics = Kinematics::new()
            .massless(legs(8))
            .massless(literal.map(|var| &*var.name))
            .massive("P", "m")
            .massive("K", "M")
            .with_spinors("P")
            .with_spinors("K")
            .vectors(["R", "S"])
            .ndim(["Q", "T"]);
        kinematics.conserve(&match (fixed, round % 3) {
            (Some(count), _) => legs(count).join("+"),
            (None, 0) => legs(6).join("+"),
            (None, 1) => "k1+k2=k3+k4+P".into(),
            (None, _) => legs(4).join("+"),
        })
    }

    fn index(&mut self) -> Slot {
        self.indices += 1;
        let name = ["mu", "nu", "rho", "sigma"]
            .get(self.indices - 1)
            .map_or(format!("mu{}", self.indices), |name| name.to_string());
        Slot::Index(self.store.sym(&Name::from(name.as_str())))
    }

    /// Only a momentum with spinors, or else anything.
    fn slot(&mut self, at_end: bool) -> Slot {
        if at_end {
            return Slot::Vector(self.label());
        }
        let massless = self.rng.u8(..3) == 0;
        let vectors = self
            .store
            .with_role(|role| (*role == Role::Massless) == massless);
        if !massless && self.rng.u8(..3) == 0 {
            self.index()
        } else {
            Slot::Vector(vectors[self.rng.usize(..vectors.len())])
        }
    }

    /// A momentum whose spinors the rule takes.
    fn label(&mut self) -> Sym {
        let is_bold = self.identity.takes_bold() && self.rng.u8(..3) == 0;
        let all = match is_bold {
            true => self.store.bold.clone(),
            false => self.store.with_role(|role| *role == Role::Massless),
        };
        all[self.rng.usize(..all.len())]
    }

    fn spinor(&mut self) -> Spinor {
        Spinor::weyl(Hand::BOTH[self.rng.usize(..2)], self.label())
    }

    fn matrix(&mut self, space: Option<Space>) -> Item {
        match (space, self.rng.u8(..8)) {
            (Some(Space::Extra), _) | (None, 0) => Item::Gamma(Space::Extra, self.index()),
            (None, 1) => Item::Gamma5,
            (None, 2) => Item::Projector(Hand::BOTH[self.rng.usize(..2)]),
            (None, 3) => Item::Gamma(Space::Full, self.index()),
            _ => Item::four(self.slot(false)),
        }
    }

    fn bindings(&mut self, longest: usize) -> Option<Bindings> {
        let identity = self.identity;
        let factors: Vec<Factor> = identity
            .sides
            .iter()
            .filter_map(patterns::products)
            .flatten()
            .flatten()
            .collect();
        let lines = || {
            factors.iter().filter_map(|factor| {
                if let Factor::Line { pieces, .. } = factor {
                    Some(&pieces[..])
                } else {
                    None
                }
            })
        };
        let has = |test: &dyn Fn(&Condition) -> bool| identity.conditions.iter().any(test);
        let (mut bindings, in_trace) = (Bindings::new(), self.rng.u8(..3) == 0);
        self.indices = 0;
        for (var, variable) in identity.variables.iter().enumerate() {
            let is_run = |piece: Option<&Piece>| matches!(piece, Some(&Piece::Run { var: other, .. }) if other == var);
            let at_end = lines().flatten().any(
                |piece| matches!(*piece, Piece::Bra(super::End::Of(_, other)) | Piece::Ket(super::End::Of(_, other)) if other == var),
            );
            bindings.push(match variable.sort {
                Sort::Slot if !variable.name.starts_with('?') => {
                    let sym = self.store.sym(&variable.name);
                    self.store.role(sym).is_none().then(|| self.store.declare(&variable.name, Role::Massless));
                    Value::Slot(Slot::Vector(sym))
                }
                _ if has(&|condition| matches!(condition, Condition::Conserving(legs) if legs.contains(&var))) => Value::Unbound,
                _ if has(&|condition| matches!(*condition, Condition::Index(other) if other == var)) => Value::Slot(self.index()),
                Sort::Slot => Value::Slot(self.slot(at_end)),
                Sort::Spinor => Value::Spinor(self.spinor()),
                Sort::Run | Sort::Star => {
                    let extra = has(&|condition| matches!(*condition, Condition::Extra(other) if other == var));
                    let space = if extra { Some(Space::Extra) } else { (variable.sort == Sort::Run).then_some(Space::Four) };
                    let mut run: Items =
                        (0..self.rng.usize(..=if extra || variable.sort == Sort::Run { longest } else { longest / 2 }))
                            .map(|_| self.matrix(space))
                            .collect();
                    if lines().any(|pieces| is_run(pieces.first())) {
                        run.insert(0, if in_trace { Item::TraceOpen } else { Item::Bra(self.spinor()) });
                    } else if lines().any(|pieces| is_run(pieces.last())) {
                        run.push(if in_trace { Item::TraceClose } else { Item::Ket(self.spinor()) });
                    }
                    Value::Run(run)
                }
            });
        }
        let mut all = identity.completions(&mut self.store, &bindings);
        (!all.is_empty()).then(|| all.swap_remove(self.rng.usize(..all.len())))
    }
}
