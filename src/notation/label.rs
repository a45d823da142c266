//! An expression with the name that its text gives it.

use crate::expr::{Expr, Name};

/// The left side that names a formula.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: Name,
    /// `=` or one of its kin, as it was typed.
    pub relation: String,
    /// Whether it defines a function, whose labels are then dummies and no legs.
    pub is_definition: bool,
}

impl Label {
    pub fn plain(name: Name) -> Label {
        Label {
            name,
            relation: "=".into(),
            is_definition: false,
        }
    }
}

pub struct Statement {
    pub label: Option<Label>,
    pub tree: Expr,
}
