//! The operations of on-shell algebra as nodes of a tree.

use super::{Expr, Kind, OnShell, Place, Replaced, Unsettled};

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
