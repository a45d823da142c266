//! Works out the operations of on-shell algebra.
//!
//! An operation makes a [`Frame`] for its operand, so the outermost comes first. A tree inside a cut thus
//! knows what its legs are, and which of its brackets vanish. All is done on flat terms whose sums stay
//! in parentheses, and whether something is zero is decided by its value.

mod algebra;
mod cuts;
mod expansions;
mod limits;
mod replace;
mod series;
mod solutions;
mod spinors;
mod trees;

use itertools::Itertools;

use super::operations::FreshIndices;
use crate::{
    expr::{
        Arg, Atom, AtomId, Error, Expr, Kind, Kinematics, Map, Name, OnShell, POWER, Poly, Result,
        Role, Set, Store, Sym, limits::COPIED_NODES, lower::Lowering, raise::raise,
        validate::validate,
    },
    notation::names::reread,
    numeric::{Sampler, Zeros, digest},
};
use algebra::Algebra;
pub use limits::{Limit, Order, leading_term};
use replace::{Frame, Substitution};
use spinors::Vector;

/// The Dirac algebra, which leaves no matrix outside a chain and no summed index.
pub type Reduce = fn(&mut Store, &Poly) -> Result<Poly>;

/// Stands for n − 4, which depends on the scheme.
const EXTRA_DIMENSIONS: &str = "[n - 4]";

/// The massless momenta that the solutions of cuts may be written with, legs first. New ones are declared where two are lacking.
pub fn references(trees: &[&Expr], kinematics: &mut Kinematics) -> Vec<Name> {
    let (mut loops, mut taken) = (Set::default(), Set::default());
    for tree in trees {
        tree.visit(&mut |node| {
            taken.extend(node.name_or_opaque_head());
            loops.extend(
                (node.as_on_shell() == Some(OnShell::Loop))
                    .then(|| node.children()[0].as_name())
                    .flatten(),
            );
        });
    }
    let is_usable = |name: &&Name| kinematics.is_massless(name) && !loops.contains(name);
    let (mut legs, others): (Vec<_>, Vec<_>) =
        (kinematics.roles().keys().filter(is_usable).cloned())
            .partition(|name| kinematics.is_constrained(name));
    if legs.len() < 2 {
        legs.extend(others);
    }
    let names = (1..).map(|number| Name::from(&*format!("q{number}")));
    let free = names.filter(|name| !taken.contains(name) && !kinematics.names().contains(name));
    let lacking = if loops.is_empty() {
        0
    } else {
        2usize.saturating_sub(legs.len())
    };
    legs.extend(free.take(lacking));
    kinematics.imply(legs.clone(), &Role::Massless);
    legs
}

/// A settled tree with the result of each operation in its place.
pub fn work_out(
    tree: &Expr,
    kinematics: &Kinematics,
    references: &[Name],
    reduce: Reduce,
) -> Result<Expr> {
    let mut worker = Worker::new(tree, kinematics, references, reduce)?;
    with_results(tree, &mut |operation| {
        let value = worker.operation(operation, &Frame::default())?;
        worker
            .raised(&value)
            .map_err(|error| error.or_at(operation.span))
    })
}

/// The tree with something else for each outermost operation.
fn with_results(node: &Expr, result: &mut dyn FnMut(&Expr) -> Result<Expr>) -> Result<Expr> {
    if node.is_on_shell() {
        return result(node);
    }
    let children = node
        .children()
        .iter()
        .map(|child| with_results(child, result));
    let image = node.with_children(children.collect::<Result<_>>()?);
    // A call is written as it was typed at its place.
    Ok(
        match node.as_opaque_call().is_some() && node.find(&Expr::is_on_shell).is_some() {
            true => reread(image.at(Default::default()))?,
            false => image,
        },
    )
}

struct Worker<'a> {
    algebra: Algebra,
    kinematics: &'a Kinematics,
    references: Vec<Sym>,
    reduce: Reduce,
    indices: FreshIndices,
    fresh_symbols: usize,
    /// The nodes of all results so far.
    copied: usize,
}

impl<'a> Worker<'a> {
    fn new(
        tree: &Expr,
        kinematics: &'a Kinematics,
        references: &[Name],
        reduce: Reduce,
    ) -> Result<Self> {
        let (mut store, mut seed) = (Store::new(kinematics), 0);
        store.extra_dimensions = Some(store.symbol(EXTRA_DIMENSIONS));
        // The prime depends on the numbers, so that none can be written with it in mind.
        tree.visit(&mut |node| {
            if let Kind::Num(number) = &node.kind {
                seed = digest(&(seed, number));
            }
        });
        let zeros = Zeros::new(&store, &mut Sampler::new(seed))
            .ok_or_else(|| Error::new(format!("no point of phase space has {kinematics}")))?;
        Ok(Worker {
            references: references.iter().map(|name| store.sym(name)).collect(),
            algebra: Algebra { store, zeros },
            kinematics,
            reduce,
            indices: FreshIndices::new(tree),
            fresh_symbols: 0,
            copied: 0,
        })
    }

    fn operation(&mut self, node: &Expr, frame: &Frame) -> Result<Poly> {
        let value = match (node.as_on_shell(), node.children()) {
            (Some(OnShell::Replace), [operand, rules @ ..]) => self.replace(operand, rules, frame),
            (Some(OnShell::Root), [line, variable]) => self.root(line, variable, frame),
            (Some(OnShell::Expansion(wanted)), args) => self.expansion(wanted, args, frame),
            (Some(OnShell::Tree), gluons) => self.tree(gluons, frame),
            (Some(OnShell::Cut), [integrand, loops @ ..]) => self.cut(integrand, loops, frame),
            _ => Err(Error::new("a scalar is needed here")),
        };
        value.map_err(|error| error.or_at(node.span))
    }

    fn name(&mut self, node: &Expr) -> Result<Sym> {
        let name = node
            .as_name()
            .ok_or_else(|| Error::at(node.span, "a name is needed here"))?;
        Ok(self.algebra.store.sym(name))
    }

    /// A symbol that an operation may give a value.
    fn variable(&mut self, node: &Expr) -> Result<Sym> {
        match node.as_name() {
            Some(name) if self.kinematics.is_mass(name) => Err(Error::at(
                node.span,
                "this is the mass of a momentum, which would not follow it: declare that momentum with --vectors",
            )),
            Some(name) if !self.kinematics.declares(name) && &**name != "i_" => self.name(node),
            _ => Err(Error::at(node.span, "a symbol is needed here")),
        }
    }

    fn fresh_symbol(&mut self) -> AtomId {
        self.fresh_symbols += 1;
        let name = Name::verbatim(&format!("bound {}", self.fresh_symbols));
        let symbol = Atom::Symbol(self.algebra.store.sym(&name));
        self.algebra.store.intern(symbol)
    }

    /// The tree with a symbol for each operation, and the frame in which those have their values.
    fn without_operations(&mut self, node: &Expr, frame: &Frame) -> Result<(Expr, Frame)> {
        let mut inner = frame.clone();
        let plain = with_results(node, &mut |operation| {
            let (value, symbol) = (self.operation(operation, frame)?, self.fresh_symbol());
            self.check_no_index(&value, operation)?;
            let name = raise(&self.algebra.store, &Poly::atom(symbol));
            inner.symbols.insert(self.name(&name)?, value);
            Ok(name.at(operation.span))
        })?;
        Ok((plain, inner))
    }

    fn check_no_index(&self, value: &Poly, node: &Expr) -> Result<()> {
        let store = &self.algebra.store;
        let mut atoms = store.sums_in(value).flat_map(Poly::atoms);
        match atoms.any(|id| !store.facts(id).indices.is_empty()) {
            true => Err(Error::at(
                node.span,
                "an index is free in this: contract it with a vector",
            )),
            false => Ok(()),
        }
    }

    fn scalar(&mut self, node: &Expr, frame: &Frame) -> Result<Poly> {
        let value = self.tensor(node, frame)?;
        self.check_no_index(&value, node).map(|()| value)
    }

    /// The value of a tree in a frame. It may have free indices.
    fn tensor(&mut self, node: &Expr, frame: &Frame) -> Result<Poly> {
        if let Some(matrix) = node.first_matrix(self.kinematics) {
            return Err(Error::at(
                matrix.span,
                "this does not commute: take it out of the operation",
            ));
        }
        let (plain, frame) = self.without_operations(node, frame)?;
        let store = &mut self.algebra.store;
        let free = validate(&plain, self.kinematics)?
            .iter()
            .map(|index| store.sym(index))
            .collect_vec();
        let lowered = Lowering {
            free: &free,
            ..Lowering::new(store)
        }
        .scalar(&plain)?;
        let reduced = self.reduced(lowered, &frame)?;
        Substitution::new(&mut self.algebra, &frame).sum(&reduced)
    }

    /// The Dirac algebra would also open chains and invariants, so it runs only where it must.
    fn reduced(&mut self, sum: Poly, frame: &Frame) -> Result<Poly> {
        let store = &mut self.algebra.store;
        if !store.sums_in(&sum).any(|inner| store.has_unreduced(inner)) {
            return Ok(sum);
        }
        let reduced = (self.reduce)(store, &sum)?;
        let (eps, extra) = (store.sym(&"eps".into()), store.symbol(EXTRA_DIMENSIONS));
        let mut atoms = store.sums_in(&reduced).flat_map(Poly::atoms);
        if frame.symbols.contains_key(&eps) && atoms.any(|id| Poly::atom(id) == extra) {
            return Err(Error::new(
                "the Dirac algebra in this depends on eps: simplify that first",
            ));
        }
        drop(atoms);
        Ok(reduced)
    }

    fn vector(&mut self, node: &Expr, frame: &Frame) -> Result<Vector> {
        let (plain, frame) = self.without_operations(node, frame)?;
        let parts = Lowering::new(&mut self.algebra.store).vector(&plain)?;
        Substitution::new(&mut self.algebra, &frame).vector(&parts)
    }

    fn raised(&mut self, value: &Poly) -> Result<Expr> {
        let value = if self.algebra.is_zero(value) {
            &Poly::ZERO
        } else {
            value
        };
        let store = &self.algebra.store;
        self.copied = self
            .copied
            .saturating_add(nodes(store, value, &mut Map::default()));
        if self.copied > COPIED_NODES {
            return Err(Error::too_many_copies());
        }
        let mut tree = raise(store, value);
        tree.rewrite(&mut |node| {
            if node
                .as_name()
                .is_some_and(|name| &**name == EXTRA_DIMENSIONS)
            {
                *node = Expr::call("dEps", vec![Expr::name(self.indices.next()); 2]);
            } else if node.as_call_of(POWER).is_some() {
                *node = reread(node.clone())?;
            }
            Ok(())
        })?;
        Ok(tree)
    }
}

/// About the nodes of a sum's tree, in which each part stands as often as it is used.
fn nodes(store: &Store, sum: &Poly, known: &mut Map<AtomId, usize>) -> usize {
    let of_atom = |id: AtomId| {
        if let Some(&count) = known.get(&id) {
            return count;
        }
        let count = match store.atom(id) {
            Atom::Group(inner) => nodes(store, inner, known),
            Atom::Function(_, args) => args.iter().fold(1, |total: usize, arg| match arg {
                Arg::Scalar(inner) => total.saturating_add(nodes(store, inner, known)),
                Arg::Slot(_) => total.saturating_add(1),
            }),
            other => {
                3 + other
                    .slots()
                    .iter()
                    .map(|&slot| store.vectors_in(slot).len())
                    .sum::<usize>()
            }
        };
        *known.entry(id).or_insert(count)
    };
    sum.atoms()
        .map(of_atom)
        .fold(sum.len(), usize::saturating_add)
}
