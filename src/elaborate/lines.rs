//! Unknown functions inside a spinor line, which may be Dirac matrices of the user's.

use super::Draft;
use crate::{
    expr::{Error, Expr, Item, Kind, Kinematics, POWER, Result, Space},
    notation::{is_function, transform::is_vector},
};

/// Refuses an unknown function in a line if it has a vector or an index as an argument, or if the
/// line would vanish with a number in its place. Any other is a scalar.
pub fn check_functions_are_scalars(draft: &mut Draft, resolved: &Kinematics) -> Result<()> {
    let is_unknown = |node: &Expr| {
        node.as_opaque_call().is_some_and(|(head, _)| {
            !is_function(head)
                && &**head != POWER
                && !resolved.declares(head)
                && !resolved.matrices().contains(head)
                && !draft.style.scalars.contains(head)
        })
    };
    let is_slot = |arg: &Expr| {
        is_vector(arg, &|name| {
            resolved.declares(name) || name.looks_like_momentum()
        }) || arg.as_name().is_some_and(|name| {
            name.looks_like_index() || resolved.declared_indices().contains(name)
        })
    };
    let mut doubtful = None;
    draft.tree.visit(&mut |node| {
        for line in lines(node) {
            let has_no_value = vanishes_by_chirality(line);
            let may_be_matrix = |inner: &Expr| {
                is_unknown(inner) && (has_no_value || inner.children().iter().any(is_slot))
            };
            doubtful = doubtful.or(line.iter().find_map(|factor| factor.find(&may_be_matrix)));
        }
    });
    doubtful.map_or(Ok(()), |function| {
        Err(Error::at(
            function.span,
            "this could be a number or a Dirac matrix: move a number out of the line, or write a matrix with Sm",
        ))
    })
}

/// Whether a factor opens a line or a trace, if it opens or closes one.
fn end_of_line(factor: &Expr) -> Option<bool> {
    match &factor.kind {
        Kind::Call(name, _) => Item::spinor_kind(name).map(|(is_barred, _)| is_barred),
        Kind::Name(name) => Item::constant(name)
            .filter(|item| item.opens() || item.closes())
            .map(Item::opens),
        _ => None,
    }
}

/// The runs of a product's factors from an opening spinor or `trL` to the closing one.
fn lines(product: &Expr) -> Vec<&[Expr]> {
    let (Kind::Product(factors), mut start, mut all) = (&product.kind, None, Vec::new()) else {
        return Vec::new();
    };
    for (at, factor) in factors.iter().enumerate() {
        match end_of_line(factor) {
            Some(true) => start = Some(at),
            Some(false) => all.extend(start.take().map(|start| &factors[start..=at])),
            None => {}
        }
    }
    all
}

/// Whether the number of γ matrices does not fit the ends of a line. With a sum of matrices or a massive spinor, it may.
fn vanishes_by_chirality(line: &[Expr]) -> bool {
    let is_gamma =
        |node: &Expr| matches!(&node.kind, Kind::Call(name, _) if Space::of_gamma(name).is_some());
    let [first, inner @ .., last] = line else {
        return false;
    };
    if inner
        .iter()
        .any(|factor| !is_gamma(factor) && factor.find(&is_gamma).is_some())
    {
        return false;
    }
    let count = inner.iter().filter(|factor| is_gamma(factor)).count();
    let hand = |end: &Expr| match &end.kind {
        Kind::Call(name, args) if args.len() == 1 => Item::spinor_kind(name).map(|kind| kind.1),
        _ => None,
    };
    match hand(first).zip(hand(last)) {
        Some((bra, ket)) => bra.after(count) != ket,
        None => first.as_name().is_some() && count % 2 == 1,
    }
}
