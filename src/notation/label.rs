//! An expression with the name that its text gives it.

use crate::expr::{Expr, Name};

/// The left side that names a formula.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: Name,
    /// `=` or one of its kin, as it was typed.
    pub relation: String,
    /// The arguments, if it defines a function. They are no legs, whatever they are called.
    pub dummies: Vec<Name>,
}

impl Label {
    pub fn plain(name: Name) -> Label {
        Label {
            name,
            relation: "=".into(),
            dummies: Vec::new(),
        }
    }
}

pub struct Statement {
    pub label: Option<Label>,
    pub tree: Expr,
}
