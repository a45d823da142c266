//! Runs modules on the active expressions.

use super::{Action, Definition, Module, Named, Statement, calls, compact, print, tensor};
use crate::{
    api::Simplifier,
    expr::{
        Arg, Atom, Error, Expr, Kind, Name, Poly, Result, Role, Slot, Store, Sym,
        lower::{Binding, Lowering},
    },
    passes::contract_dots,
};

/// Rounds, and factors handled in all, after which a `Repeat` counts as one that never settles.
const MOST_ROUNDS: usize = 20_000;
const MOST_WORK: usize = 30_000_000;

pub struct Machine<'a> {
    store: Store,
    scope: Scope<'a>,
}

/// What statements can read but not change.
struct Scope<'a> {
    simplifier: &'a Simplifier,
    expressions: Vec<Named>,
    /// The index that a vector is given while it is treated as an expression, inside `Argument`.
    marker: Slot,
}

impl<'a> Machine<'a> {
    pub fn new(mut store: Store, simplifier: &'a Simplifier) -> Self {
        let marker = Slot::Index(store.declare(&"vector_".into(), Role::Index));
        Machine { store, scope: Scope { simplifier, expressions: Vec::new(), marker } }
    }

    pub fn run(mut self, modules: &[Module], printed: &mut String) -> Result<()> {
        for module in modules {
            module.definitions.iter().try_for_each(|definition| self.define(definition))?;
            let mut results = Vec::new();
            for named in self.scope.expressions.iter().filter(|named| named.active) {
                let (mut value, mut compact) = (named.value.clone(), named.compact);
                for statement in &module.statements {
                    let next = self.scope.statement(&mut self.store, statement, &value)?;
                    compact = matches!(statement.action, Action::Compact(_)) || (compact && next == value);
                    value = next;
                }
                results.push((value, compact));
            }
            for (named, result) in self.scope.expressions.iter_mut().filter(|named| named.active).zip(results) {
                (named.value, named.compact) = result;
                if let Some(wish) =
                    module.prints.iter().rfind(|print| print.names.is_empty() || print.names.contains(&named.name))
                {
                    print::print(&mut self.store, named, wish.term_a_line, printed)?;
                }
            }
            if module.stores {
                self.scope.expressions.retain(|named| named.global);
                self.scope.expressions.iter_mut().for_each(|named| named.active = false);
            }
        }
        if !printed.is_empty() {
            printed.push('\n');
        }
        Ok(())
    }

    fn define(&mut self, definition: &Definition) -> Result<()> {
        let value = self.scope.lower(&mut self.store, &definition.value)?;
        let store = &self.store;
        let clash = |mono: &crate::expr::Mono| {
            let all = mono.factors().iter().flat_map(|&(id, power)| store.facts(id).indices.repeat(power.clamp(0, 3) as usize));
            itertools::Itertools::counts(all).into_iter().any(|(index, count)| count > 2 && tensor::is_dummy(store.name(index)))
        };
        if value.terms().iter().any(|term| clash(&term.0)) {
            return Err(Error::at(
                definition.value.span,
                "a product of expressions that both hold indices from ToTensor is not supported",
            ));
        }
        let named = Named { name: definition.name.clone(), global: definition.global, active: true, value, compact: false };
        match self.scope.expressions.iter_mut().find(|known| known.name == named.name) {
            Some(known) => *known = named,
            None => self.scope.expressions.push(named),
        }
        Ok(())
    }
}

impl Scope<'_> {
    /// The expressions that this names, with their values at the start of the module.
    fn named_in(&self, store: &Store, expr: &Expr) -> Result<Vec<(Name, Binding)>> {
        let (mut bindings, mut lost) = (Vec::<(Name, Binding)>::new(), None);
        expr.visit(&mut |node| {
            let Kind::Name(name) = &node.kind else { return };
            if store.role_of(name).is_none() && !name.starts_with('?') && !name.ends_with('_') && !crate::expr::is_spinneys(name)
            {
                match self.expressions.iter().find(|named| named.name == *name) {
                    Some(named) => bindings.push((name.clone(), Binding::One(Arg::Scalar(named.value.clone())))),
                    None => lost = Some(Error::at(node.span, format!("{name} was a Local expression, and is gone since .store"))),
                }
            }
        });
        lost.map_or(Ok(bindings), Err)
    }

    fn lower(&self, store: &mut Store, expr: &Expr) -> Result<Poly> {
        let bindings = self.named_in(store, expr)?;
        let value = Lowering { store, free: &[], bindings: &bindings }.scalar(expr)?;
        contract_dots(store, &store.ungroup(value))
    }

    fn block(&self, store: &mut Store, statements: &[Statement], poly: &Poly) -> Result<Poly> {
        statements.iter().try_fold(poly.clone(), |poly, statement| self.statement(store, statement, &poly))
    }

    fn statement(&self, store: &mut Store, statement: &Statement, poly: &Poly) -> Result<Poly> {
        self.act(store, &statement.action, poly)
            .and_then(|after| contract_dots(store, &after))
            .map_err(|error| error.or_at(statement.span))
    }

    fn act(&self, store: &mut Store, action: &Action, poly: &Poly) -> Result<Poly> {
        match action {
            Action::Id { pattern, image } => pattern.replace(store, poly, image, &self.named_in(store, image)?),
            Action::IdVector { vector, image } => self.replace_vector(store, poly, *vector, image),
            Action::Multiply { left, factor } => {
                let factor = self.lower(store, factor)?;
                let factor = if factor.atoms().all(|id| !store.facts(id).loose && store.facts(id).indices.is_empty()) {
                    store.group(factor)
                } else {
                    factor
                };
                if *left { store.product(&factor, poly) } else { store.product(poly, &factor) }
            }
            Action::Repeat(body) => self.repeat(store, body, poly),
            Action::Argument { functions, positions, body } => {
                let wanted = |store: &Store, name: &Name| {
                    (functions.is_empty() || functions.contains(name)) && !calls::is_tensor(store, name)
                };
                calls::map_calls(store, poly, &wanted, &mut |store, (name, args)| {
                    let chosen = |at: usize| positions.is_empty() || positions.contains(&(at + 1));
                    let args = args
                        .into_iter()
                        .enumerate()
                        .map(|(at, arg)| if chosen(at) { self.argument(store, body, arg) } else { Ok((Poly::one(), arg)) });
                    let args = args.collect::<Result<Vec<_>>>()?;
                    Lowering::new(store).apply(&name, args)
                })
            }
            Action::If { count, then, otherwise } => {
                let [passed, others] = count.partition(store, poly)?;
                Ok(self.block(store, then, &passed)?.add(&self.block(store, otherwise, &others)?))
            }
            Action::ToTensor { vector, tensor, functions } => tensor::to_tensor(store, poly, *vector, tensor, *functions),
            Action::ChainIn(function) => calls::chain_in(store, poly, *function),
            Action::ChainOut(function) => calls::chain_out(store, poly, function),
            Action::AntiSymmetrize(function) => calls::antisymmetrize(store, poly, function),
            Action::FactArg(functions) => calls::factor_arguments(store, poly, functions),
            Action::Call(procedure) => procedure.apply(store, poly),
            Action::Compact(kinematics) => compact::compact(store, poly, self.simplifier, kinematics),
        }
    }

    fn repeat(&self, store: &mut Store, body: &[Statement], poly: &Poly) -> Result<Poly> {
        let (mut current, mut work) = (poly.clone(), 0);
        for _ in 0..MOST_ROUNDS {
            let known = store.weight();
            let next = self.block(store, body, &current)?;
            if next == current {
                return Ok(next);
            }
            work += next.atoms().count()
                + 4 * (store.weight() - known)
                + next.terms().iter().map(|term| term.1.bits() as usize / 8).sum::<usize>();
            if work > MOST_WORK.max(1000 * poly.len()) || next.terms().iter().any(|term| term.0.clone().within_limit().is_err()) {
                break;
            }
            current = next;
        }
        Err(Error::new("this Repeat does not settle"))
    }

    /// FORM puts vectors into tensors and dot products, but not into functions or below the line.
    fn replace_vector(&self, store: &mut Store, poly: &Poly, vector: Sym, image: &Expr) -> Result<Poly> {
        let bindings = self.named_in(store, image)?;
        let is_zero = matches!(&image.kind, Kind::Num(number) if number.is_zero());
        let parts = if is_zero { Vec::new() } else { Lowering { store, free: &[], bindings: &bindings }.vector(image)? };
        let takes = |store: &Store, id| {
            let atom = store.atom(id);
            store.is_linear(atom)
                && !matches!(atom, Atom::Line(_) | Atom::Link(..))
                && atom.slots().into_iter().any(|slot| store.vectors_in(slot).contains(&vector))
        };
        let exposed = calls::expose(store, poly, false, &|store, id, below| !below && takes(store, id))?;
        store.map_terms(&exposed, |store, mono| {
            let taken = mono.filter(|id, power| power > 0 && takes(store, id));
            let replaced = store.map_atoms(&Poly::term(taken.clone(), crate::expr::Coeff::ONE), |store, id| {
                store.substitute_vector(id, vector, &parts)
            })?;
            Ok(Some(replaced.times(&mono.div(&taken), &crate::expr::Coeff::ONE)))
        })
    }

    /// Runs statements on one argument. A vector p goes through them as the expression p(marker).
    fn argument(&self, store: &mut Store, body: &[Statement], arg: Arg) -> Result<(Poly, Arg)> {
        let flat =
            |store: &mut Store, value: &Poly| self.block(store, body, value).and_then(|after| store.expand(&after, &|_, _| true));
        let slot = match &arg {
            Arg::Scalar(value) => return Ok((Poly::one(), Arg::Scalar(flat(store, value)?))),
            Arg::Slot(Slot::Index(_)) => return Ok((Poly::one(), arg)),
            Arg::Slot(slot) => *slot,
        };
        let marked = store.build(Atom::Dot([slot, self.marker]));
        let after = flat(store, &marked)?;
        let mut parts = Vec::new();
        for (mono, coeff) in after.terms() {
            let carrier = mono.atoms().find_map(|id| {
                if let Atom::Dot([own, marker]) = *store.atom(id) { (marker == self.marker).then_some((id, own)) } else { None }
            });
            let (id, own) =
                carrier.ok_or_else(|| Error::new("this turns a vector argument into something else, which is not supported"))?;
            parts.extend(
                store
                    .parts(own)
                    .into_iter()
                    .map(|(vector, factor)| (vector, factor.times(&mono.filter(|other, _| other != id), coeff))),
            );
        }
        let (factor, slot) = store.combine(parts).unwrap_or((Poly::ZERO, slot));
        Ok((factor, Arg::Slot(slot)))
    }
}
