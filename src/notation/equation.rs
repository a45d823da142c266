//! Texts with an equals sign between two expressions.

use super::{Statement, constant};
use crate::expr::{Error, Expr, Kind, Span};

pub fn equation(span: Span) -> Error {
    Error::at(
        span,
        "this is an equation: give it to `spinegg equal`, or keep one of its sides",
    )
}

/// Whether this is more than a name for a formula, such as `A(1,2,3)`, `i A` or `J^\mu`.
pub fn holds_algebra(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Call(name, _) => expr.as_opaque_call().is_none() && &**name != "d4",
        _ if expr.is_operation() => expr.children().iter().any(holds_algebra),
        Kind::Sum(_)
        | Kind::Dot(_)
        | Kind::Invariant(_)
        | Kind::Polygon(..)
        | Kind::Image(..)
        | Kind::Unsettled(..) => true,
        _ => expr.children().iter().any(holds_algebra),
    }
}

/// The sides of an equation. In `A = … = …`, the first is only a name.
pub fn sides(mut all: Vec<Expr>) -> Vec<Statement> {
    if all.len() > 2 && !holds_algebra(&all[0]) && constant::constant(&all[0]).is_none() {
        all.remove(0);
    }
    all.into_iter()
        .map(|tree| Statement { label: None, tree })
        .collect()
}
