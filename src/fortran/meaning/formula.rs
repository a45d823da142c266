//! Arithmetic in the precision of a routine, on numbers whose types are known.

use crate::{circuit::Sort, expr::Coeff};

#[derive(Clone, Debug)]
pub enum Formula {
    Number {
        value: Coeff,
        is_complex: bool,
    },
    Input(Input),
    Bracket(Table, Box<[Leg; 2]>),
    /// A continuous intrinsic such as `conjg`, whose argument may be rewritten. The input is what follows that argument.
    Apply {
        name: String,
        argument: Box<Formula>,
        takes_complex: bool,
        result: Input,
    },
    /// Each term with whether it is subtracted.
    Sum(Vec<(bool, Formula)>),
    /// Each factor with whether it divides.
    Product(Vec<(bool, Formula)>),
    Power(Box<Formula>, i32),
}

/// Something opaque, which is written again as it stood.
#[derive(Clone, Debug)]
pub struct Input {
    pub text: String,
    /// The same for inputs that have the same value.
    pub key: u64,
    pub sort: Sort,
    pub handling: Handling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handling {
    /// A variable, or an element of an array.
    Load,
    /// Work without effects, which is worth sharing.
    Computed,
    /// An integer or a number of lower precision. It is converted before it meets another operand.
    Converted,
    /// It calls a procedure, and so is evaluated as often as it was written.
    Call,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Table {
    Angle,
    Square,
    /// s(i,j) = za(i,j)·zb(j,i).
    Invariant,
}

impl Table {
    pub const ALL: [Table; 3] = [Table::Angle, Table::Square, Table::Invariant];

    pub fn sort(self) -> Sort {
        match self {
            Table::Invariant => Sort::REAL,
            _ => Sort::COMPLEX,
        }
    }
}

/// An index of a bracket. Two with different keys may still be equal.
#[derive(Clone, Debug)]
pub struct Leg {
    pub text: String,
    pub key: u64,
    /// If its momentum is conserved, the key that all such legs share for now.
    pub family: Option<u64>,
}

impl Leg {
    pub fn conserved_key(family: u64, place: usize) -> u64 {
        crate::numeric::digest(&(family, place))
    }
}

impl Formula {
    /// Calls `visit` on each part, parents first.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Formula)) {
        visit(self);
        match self {
            Formula::Apply {
                argument: inner, ..
            }
            | Formula::Power(inner, _) => inner.visit(visit),
            Formula::Sum(all) | Formula::Product(all) => {
                all.iter().for_each(|operand| operand.1.visit(visit))
            }
            _ => {}
        }
    }

    pub fn has_operations(&self) -> bool {
        !matches!(
            self,
            Formula::Number { .. } | Formula::Input(_) | Formula::Bracket(..)
        )
    }

    pub fn is_complex(&self) -> bool {
        match self {
            Formula::Number { is_complex, .. } => *is_complex,
            Formula::Input(input) | Formula::Apply { result: input, .. } => input.sort.is_complex,
            Formula::Bracket(table, _) => table.sort().is_complex,
            Formula::Sum(all) | Formula::Product(all) => {
                all.iter().any(|operand| operand.1.is_complex())
            }
            Formula::Power(base, _) => base.is_complex(),
        }
    }
}
