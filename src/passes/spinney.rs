//! Where spinney's own ways differ from those that suit a search.

use crate::expr::{
    Arg, Atom, Expr, Item, Name, Poly, Result, Space, Store, limits,
    lower::{Lowering, Semantics},
};

/// How far a procedure goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// It leaves the fewest terms.
    Shortest,
    /// It leaves the terms that spinney does.
    Spinney,
}

/// The meaning of a tree that is to go through the procedures one by one.
pub struct Spinney;

impl Semantics for Spinney {
    fn power(&self, lowering: &mut Lowering, base: Poly, exponent: i32) -> Result<Poly> {
        match usize::try_from(exponent) {
            Ok(count @ 1..) if !lowering.is_closed(&base) => {
                lowering.store.product_of(std::iter::repeat_n(base, count))
            }
            _ => lowering.power(base, exponent),
        }
    }

    /// `Sm` takes a row of vectors, and `SpDenominator(x)` does not cancel against `x`.
    fn function(&self, lowering: &mut Lowering, name: &Name, args: Vec<Arg>) -> Result<Poly> {
        let store = &mut *lowering.store;
        if let Some(space) = Space::of_gamma(name)
            && (1..=limits::LINE_LENGTH).contains(&args.len())
            && let Some(items) = (args.iter())
                .map(|arg| Some(Item::Gamma(space, arg.slot()?)))
                .collect()
        {
            return Ok(store.word(items));
        }
        match (&**name, &args[..]) {
            ("SpDenominator", [Arg::Scalar(base)]) if would_cancel(store, base) => {
                let enclosed = store.enclose(base.clone());
                store.power(enclosed, -1)
            }
            _ => lowering.function(name, args),
        }
    }

    fn argument(&self, store: &mut Store, value: Poly) -> Result<Poly> {
        store.expand(&value, &|_, _| true)
    }

    fn check_factor_of_vector(&self, _: &Lowering, _: &Poly) -> Result<()> {
        Ok(())
    }

    /// The procedures change the arguments of functions, so no spelling would stay true.
    fn note_spelling(&self, _: &mut Store, _: &Poly, _: &Expr) {}
}

fn would_cancel(store: &Store, denominator: &Poly) -> bool {
    let mut factors = denominator
        .as_term()
        .into_iter()
        .flat_map(|term| term.0.factors());
    factors
        .any(|&(id, power)| power < 0 || matches!(store.atom(id), Atom::Symbol(_) | Atom::Dot(_)))
}
