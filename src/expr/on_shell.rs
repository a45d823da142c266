//! The operations of on-shell algebra, and the parts that they are written with.

use super::{Expr, Hand, Kind, Place, Unsettled};

/// The children of each are listed in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnShell {
    /// The operand, and rules that all act at once.
    Replace,
    /// What is replaced, and by what.
    Rule(Replaced),
    /// |k⟩ or |k\]: the label.
    Ket(Hand),
    /// A matrix before a ket: its vector.
    Slashed,
    /// What is linear in a symbol, and that symbol.
    Root,
    /// The operand, the variable, the point, and the order if one is due.
    Expansion(Wanted),
    Infinity,
    /// The gluons.
    Tree,
    /// The label. The hand is that of its spinor in the numerator, so angle for a negative helicity.
    Gluon {
        hand: Hand,
        is_reversed: bool,
    },
    /// The integrand, and the loop momenta.
    Cut,
    /// The label, and for all but the first what it equals.
    Loop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replaced {
    Symbol,
    /// A momentum with its spinors, by another one or by minus that.
    Label {
        is_reversed: bool,
    },
    /// A momentum by any vector, which leaves it no spinors.
    Momentum,
    Spinor(Hand),
}

/// What is taken from a Laurent series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Series,
    Coefficient,
    Residue,
    Limit,
}

impl OnShell {
    pub fn of(self, children: Vec<Expr>) -> Expr {
        Kind::Unsettled(Unsettled::OnShell(self), children).into()
    }

    /// Whether it stands for a scalar, and is no mere part of an operation.
    pub fn is_whole(self) -> bool {
        use OnShell::*;
        matches!(self, Replace | Root | Expansion(_) | Tree | Cut)
    }

    /// As [`Expr::place`].
    pub(super) fn place(self, at: usize) -> Option<Place> {
        use OnShell::*;
        match (self, at) {
            (Rule(Replaced::Label { .. }) | Ket(_) | Gluon { .. }, _) => Some(Place::End),
            (Rule(Replaced::Spinor(_)) | Loop, 0) => Some(Place::End),
            (Rule(Replaced::Momentum) | Slashed | Loop, _) => Some(Place::Vector),
            _ => None,
        }
    }
}

impl Expr {
    pub fn as_on_shell(&self) -> Option<OnShell> {
        match self.kind {
            Kind::Unsettled(Unsettled::OnShell(operation), _) => Some(operation),
            _ => None,
        }
    }

    /// Whether this is a linear combination of kets.
    pub fn is_ket(&self) -> bool {
        match &self.kind {
            Kind::Sum(parts) | Kind::Product(parts) => parts.iter().any(Expr::is_ket),
            _ => matches!(self.as_on_shell(), Some(OnShell::Ket(_))),
        }
    }

    pub fn is_on_shell(&self) -> bool {
        self.as_on_shell().is_some()
    }
}
