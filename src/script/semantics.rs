//! What a tree means to FORM. Its denominators never cancel, and spinney's functions stay as they were typed.

use std::cell::RefCell;

use itertools::Itertools;

use crate::{
    expr::{
        Arg, Atom, Error, Expr, Hand, Item, Name, POWER, Poly, Result, Slot, Space, Store, limits,
        lower::{Lowering, Semantics},
    },
    passes::{Spinney, Summation},
};

/// The name of FORM's own denominator, which `1/(x+y)` makes. It is a function that never cancels, and does not commute.
pub const RECIPROCAL: &str = "1/";

#[derive(Default)]
pub struct Form {
    pub summation: RefCell<Summation>,
}

impl Form {
    /// Ends a statement by summing over its indices.
    pub fn finish(&self, store: &mut Store, poly: &Poly) -> Result<Poly> {
        let mut summation = self.summation.borrow_mut();
        let summed = summation.contract(store, poly)?;
        summation.paired.clear();
        Ok(summed)
    }

    /// One over this. Numbers, symbols and dot products are inverted, and all else goes into [`RECIPROCAL`].
    fn reciprocal(&self, store: &mut Store, base: Poly) -> Result<Poly> {
        let base = self.argument(store, base)?;
        if (base.atoms()).any(|id| store.facts(id).loose || !store.facts(id).indices.is_empty()) {
            return Err(Error::new(
                "a denominator that holds an index, a matrix or another 1/(…) is not supported",
            ));
        }
        let is_plain = |id, _| matches!(store.atom(id), Atom::Symbol(_) | Atom::Dot(_));
        let plain = match base.terms() {
            [] => Poly::ZERO,
            [(mono, coeff)] => Poly::term(mono.filter(is_plain), coeff.clone()),
            _ => Poly::one(),
        };
        let inverse = store.power(plain, -1)?;
        let rest = base.mul(&inverse);
        if rest == Poly::one() {
            return Ok(inverse);
        }
        let function = Atom::Function(store.sym(&RECIPROCAL.into()), vec![Arg::Scalar(rest)]);
        let item = Item::Function(store.intern(function));
        Ok(store.word(smallvec::smallvec![item]).mul(&inverse))
    }
}

impl Semantics for Form {
    fn power(&self, lowering: &mut Lowering, base: Poly, exponent: i32) -> Result<Poly> {
        let base = match exponent.abs() {
            2.. => (self.summation.borrow_mut()).pair_within(lowering.store, &base)?,
            _ => base,
        };
        let raised = Spinney.power(lowering, base, exponent.abs())?;
        match exponent {
            ..0 => self.reciprocal(lowering.store, raised),
            _ => Ok(raised),
        }
    }

    fn function(&self, lowering: &mut Lowering, name: &Name, args: Vec<Arg>) -> Result<Poly> {
        let mut indices = args.iter().filter_map(|arg| arg.slot()?.index());
        match (&**name, &args[..]) {
            _ if stays_as_typed(name, &args) => lowering.own_function(name, args),
            // FORM sums over the index before it sees that this is zero.
            ("e_", _) if !indices.all_unique() => Err(Error::new("e_ takes no index twice")),
            (RECIPROCAL, [Arg::Scalar(base)]) => self.reciprocal(lowering.store, base.clone()),
            (RECIPROCAL, _) => Err(Error::new(format!("{RECIPROCAL} takes one scalar"))),
            (POWER, [Arg::Scalar(base), Arg::Scalar(exponent)]) => {
                let is_allowed = |power: &i64| {
                    power.unsigned_abs() <= limits::DEGREE && (*power != 0 || !base.is_zero())
                };
                let exponent = (exponent.as_constant())
                    .and_then(|number| number.to_integer().filter(is_allowed))
                    .ok_or_else(|| Error::new("an exponent must be a small integer"))?;
                self.power(lowering, base.clone(), exponent as i32)
            }
            _ => Spinney.function(lowering, name, args),
        }
    }

    fn is_linear(&self, lowering: &Lowering, name: &Name) -> bool {
        !is_long_chain(name) && lowering.is_linear(name)
    }

    fn argument(&self, store: &mut Store, value: Poly) -> Result<Poly> {
        let flat = store.multiplied_out(&value)?;
        self.summation.borrow_mut().contract(store, &flat)
    }

    fn check_factor_of_vector(&self, _: &Lowering, _: &Poly) -> Result<()> {
        Ok(())
    }

    fn note_spelling(&self, _: &mut Store, _: &Poly, _: &Expr) {}
}

/// Whether this is `Spab` or its kin, and no bracket.
fn is_long_chain(name: &Name) -> bool {
    Hand::of_chain(name).is_some() && !name.ends_with('2')
}

/// Whether a program has this as a plain function, which FORM gives no meaning until a procedure is called.
fn stays_as_typed(name: &Name, args: &[Arg]) -> bool {
    let is_plain = |arg: &Arg| matches!(arg, Arg::Slot(Slot::Vector(_) | Slot::Index(_)));
    let has_ends = matches!(
        args,
        [Arg::Slot(Slot::Vector(_)), .., Arg::Slot(Slot::Vector(_))]
    );
    matches!(&**name, "SpDenominator" | "NCContainer")
        || (Space::of_gamma(name).is_some() && args.len() != 1)
        || (is_long_chain(name) && !(has_ends && args.iter().all(is_plain)))
}
