//! From an expression as written to flat terms that are ready for values and for the search.

use super::Expression;
use crate::{
    expr::{
        Error, Expr, Item, Kind, Kinematics, Poly, Result, Store, Vocabulary, lower::Lowering,
        raise::raise, validate::validate,
    },
    numeric::{Sampler, Zeros},
    passes::{
        Passes, as_letters, cancel_symbols, colour::colour_algebra, compose, dirac_algebra,
        has_roots, preprocess, reduce_roots,
    },
};

/// The sum with what is known of its square roots put in.
pub(super) fn with_roots_reduced(
    store: &mut Store,
    poly: Poly,
    sampler: &mut Sampler,
) -> Result<Poly> {
    match has_roots(store, &poly)
        .then(|| Zeros::new(store, sampler))
        .flatten()
    {
        Some(mut zeros) => reduce_roots(store, &poly, &mut |store, sum| zeros.holds(store, sum)),
        None => Ok(poly),
    }
}

/// Sees the name of each pass that changed something, and its result.
pub type Observer<'a> = &'a mut dyn FnMut(&'static str, &Store, &Poly);

impl Expression {
    /// The flat terms of a settled expression, after the checks that need the places in the text.
    pub(crate) fn lower(&self, store: &mut Store) -> Result<Poly> {
        self.lower_as(store, false)
    }

    fn lower_as(&self, store: &mut Store, keeps_letters: bool) -> Result<Poly> {
        let lowered = validate(&self.tree, &self.kinematics).and_then(|free| {
            let in_structures = (self.tree.holds_colour()).then(|| colour_algebra(&self.tree));
            let free: Vec<_> = free.iter().map(|index| store.sym(index)).collect();
            let poly = Lowering {
                free: &free,
                keeps_letters,
                ..Lowering::new(store)
            }
            .scalar(in_structures.transpose()?.as_ref().unwrap_or(&self.tree))?;
            let poly = store.ungroup(poly);
            let fused = if self.kinematics.matrices().is_empty() {
                poly
            } else {
                store.fuse_matrices(&poly)?
            };
            store.reduce_roots(&fused, false)
        });
        lowered.map_err(|error| self.locate(error))
    }

    /// Flat terms as an expression over the same momenta and in the same style.
    pub(crate) fn with_terms(&self, store: &mut Store, poly: &Poly) -> Result<Expression> {
        let reduced = store.reduce_roots(poly, true)?;
        Ok(self.with_tree(raise(store, &reduced)))
    }

    /// Flat terms after the passes. No denominator of the expression is zero, even by an identity.
    pub(crate) fn prepare(
        &self,
        store: &mut Store,
        passes: Passes,
        sampler: &mut Sampler,
        observe: Observer,
    ) -> Result<Poly> {
        let keeps_letters = store.vocabulary > Vocabulary::Brackets && self.is_reduced();
        let lowered = self.lower_as(store, keeps_letters)?;
        self.check_denominators(store, sampler)
            .map_err(|error| self.locate(error))?;
        let lowered = with_roots_reduced(store, lowered, sampler)
            .map_err(|error| self.locate(error.or_at(self.tree.span)))?;
        let prepared = match keeps_letters && !store.has_unreduced(&lowered) {
            true => as_letters(store, &lowered),
            false => preprocess(store, &lowered, passes, observe),
        };
        let prepared = (prepared.and_then(|prepared| cancel_symbols(store, &prepared)))
            .map_err(|error| self.locate(self.at_subject(error)))?;
        match sampler.sample(store, &[&prepared]) {
            Ok(_) => Ok(prepared),
            Err(Some(_)) => {
                Err(self.locate(Error::at(self.tree.span, "a denominator in this is zero")))
            }
            Err(None) => Err(self.locate(Error::at(
                self.tree.span,
                "this has too many contracted indices to be evaluated: use --passes full",
            ))),
        }
    }

    /// A settled expression after the passes, with no search: in brackets, or else in chains and invariants.
    pub(crate) fn reshaped(&self, closed: bool) -> Result<Expression> {
        self.reshaped_in(Store::new(&self.kinematics), closed)
    }

    /// The flat terms of a settled expression after all the passes.
    pub(crate) fn in_brackets(&self, store: &mut Store) -> Result<Poly> {
        let lowered = self.lower(store)?;
        dirac_algebra(store, &lowered)
    }

    pub(super) fn reshaped_in(&self, mut store: Store, closed: bool) -> Result<Expression> {
        let open = self.in_brackets(&mut store)?;
        let shaped = if closed {
            compose(&mut store, &open)?
        } else {
            open
        };
        self.with_terms(&mut store, &shaped)
    }

    /// Whether it holds no matrix outside a trace of momenta, no spinor outside a chain, no index
    /// and no momentum that is decomposed.
    pub(super) fn is_reduced(&self) -> bool {
        is_reduced(&self.tree, &self.kinematics)
    }

    /// Each denominator is tested as written, since it may cancel against a numerator as it is read.
    fn check_denominators(&self, store: &mut Store, sampler: &mut Sampler) -> Result<()> {
        let mut denominators = Vec::new();
        self.tree.visit(&mut |node| match &node.kind {
            Kind::Pow(base, ..0) => denominators.push(&**base),
            Kind::Call(name, args) if &**name == "SpDenominator" => denominators.extend(args),
            _ => {}
        });
        let mut points = [0, 1].map(|_| sampler.sample(store, &[]).ok());
        // Innermost first, so that the place is that of the cause.
        for base in denominators.into_iter().rev() {
            let in_structures = base
                .holds_colour()
                .then(|| colour_algebra(base))
                .transpose()?;
            let lowered = Lowering::new(store).scalar(in_structures.as_ref().unwrap_or(base))?;
            let value = dirac_algebra(store, &lowered).map_err(|error| error.or_at(base.span))?;
            if points
                .iter_mut()
                .flatten()
                .all(|at| at.poly(store, &value).is_none_or(|value| value == 0))
            {
                return Err(Error::at(
                    base.span,
                    "this denominator is zero, by an identity or by the kinematics",
                ));
            }
        }
        Ok(())
    }

    /// Points an error of the passes at the name that it is about, or else at the whole.
    fn at_subject(&self, error: Error) -> Error {
        let span = error.subject().map(|name| self.tree.span_of(name));
        error.or_at(span.unwrap_or(self.tree.span))
    }
}

fn is_reduced(node: &Expr, resolved: &Kinematics) -> bool {
    let is_index = |arg: &Expr| {
        arg.as_name()
            .is_some_and(|name| !resolved.roles().contains_key(name))
    };
    if let Some((_, vectors)) = node.as_chiral_trace() {
        return vectors
            .into_iter()
            .all(|vector| !is_index(vector) && is_reduced(vector, resolved));
    }
    let is_unreduced = match &node.kind {
        Kind::Name(name) => {
            let is_heavy = resolved
                .decompositions()
                .iter()
                .any(|split| split.heavy == *name);
            is_heavy || Item::constant(name).is_some_and(|item| item.opens() || item.closes())
        }
        Kind::Call(name, args) => {
            let is_tensor = node.place(0).is_some() || resolved.roles().contains_key(name);
            matches!(&**name, "NCContainer" | "UbarSpa" | "UbarSpb" | "d_")
                || (is_tensor && args.iter().any(is_index))
        }
        _ => false,
    };
    !is_unreduced
        && node
            .children()
            .iter()
            .all(|child| is_reduced(child, resolved))
}
