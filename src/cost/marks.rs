//! The marks on the page that an atom or a number takes.

use crate::expr::{Atom, Coeff, Invariant, Slot, Store};

/// The digits of a coefficient. A factor of one is not written.
pub fn of_number(number: &Coeff) -> u64 {
    let small = |n: u64| if n < 2 { 0 } else { u64::from(n.ilog10()) + 1 };
    match number {
        Coeff::Small(above, below) => small(above.unsigned_abs()) + small((*below).into()),
        Coeff::Big(big) => {
            let parts = [big.numer(), big.denom()].map(|part| part.magnitude().to_string());
            parts
                .iter()
                .filter(|part| *part != "1")
                .map(|part| part.len() as u64)
                .sum()
        }
    }
}

/// The digits of an exponent. Standing in a denominator is free.
pub fn of_power(power: i32) -> u64 {
    of_number(&i64::from(power).into())
}

/// One mark for the name or the pair of brackets, and one for each label.
pub fn of_atom(store: &Store, atom: &Atom) -> u64 {
    let labels = |slots: &[Slot]| -> u64 {
        slots
            .iter()
            .map(|&slot| store.vectors_in(slot).len().max(1) as u64)
            .sum()
    };
    1 + match atom {
        Atom::Symbol(_) | Atom::Group(_) => 0,
        Atom::Function(_, args) => args.len() as u64,
        Atom::Invariant(Invariant::Gram, slots) if store.consecutive_corners(slots).is_some() => 3,
        Atom::Invariant(_, slots) => labels(slots),
        // These are written as a fraction of a trace.
        Atom::Dot(_) | Atom::Metric(..) | Atom::Epsilon(_) => 1 + labels(&atom.slots()),
        _ => 2 + labels(&atom.slots()),
    }
}
