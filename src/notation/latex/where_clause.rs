//! Names that are defined below their formula, after `\text{where}`.

use std::ops::Range;

use super::token::{Cursor, Token, tex};
use crate::{
    expr::{Error, Expr, Kind, Name, Result, limits},
    notation::{Style, equation::holds_algebra},
};

/// Each is put into all others, so the work grows as the square of their number.
const MOST_NAMES: usize = 200;

/// The tokens of the first `\text{where}`.
pub fn find(tokens: &[Token]) -> Option<Range<usize>> {
    (0..tokens.len()).find_map(|start| {
        tokens[start]
            .is_one_of("text intertext shortintertext mbox textrm")
            .then_some(())?;
        let mut cursor = Cursor::new(tokens);
        cursor.at = start + 1;
        let word = cursor.argument().ok()?.rest();
        (word.len() < 10 && tex(word) == "where").then_some(start..cursor.at)
    })
}

/// Puts the definitions, each a left and a right side, into the formulas and into each other.
pub fn put_in<'a>(
    mut definitions: Vec<[Expr; 2]>,
    formulas: impl Iterator<Item = &'a mut Expr>,
    style: &Style,
) -> Result<()> {
    let mut formulas: Vec<_> = formulas.collect();
    if let Some([left, _]) = definitions.get(MOST_NAMES) {
        return Err(Error::at(
            left.span,
            format!("at most {MOST_NAMES} names may follow `where`"),
        ));
    }
    while let Some([left, value]) = definitions.pop() {
        let is_short_for_algebra = |name: &&Name| {
            holds_algebra(&value) && !name.looks_like_mass() && !name.looks_like_momentum()
        };
        let name = left.as_name().filter(is_short_for_algebra).ok_or_else(|| {
            Error::at(
                left.span,
                "after `where`, each line must give a plain name to a part of the formula",
            )
        })?;
        let is_again = definitions
            .iter()
            .any(|[other, _]| other.as_name() == Some(name));
        if is_again || value.find(&|node| node.as_name() == Some(name)).is_some() {
            return Err(Error::at(
                left.span,
                "this name is defined twice, or by itself",
            ));
        }
        let others = definitions.iter_mut().map(|[_, value]| value);
        for tree in others.chain(formulas.iter_mut().map(|formula| &mut **formula)) {
            check_is_in_sight(tree, name, style)?;
            substitute(tree, name, &value)?;
        }
    }
    Ok(())
}

/// An opaque factor is written as it was typed, so nothing can be put into it.
fn check_is_in_sight(tree: &Expr, name: &Name, style: &Style) -> Result<()> {
    let key = |name: &Name| style.names.get(name).map(|spelling| spelling.key.clone());
    let wanted = key(name).unwrap_or_else(|| name.to_string());
    let hides = |node: &Expr| match (&node.kind, node.as_opaque_call()) {
        (_, Some((head, _))) => {
            head == name || node.find(&|inner| inner.as_name() == Some(name)).is_some()
        }
        (Kind::Name(other), _) => {
            other != name
                && other.verbatim_text().is_some()
                && key(other).is_some_and(|key| key.contains(&wanted))
        }
        _ => false,
    };
    tree.find(&hides).map_or(Ok(()), |node| {
        Err(Error::at(
            node.span,
            format!("this is opaque, so {wanted} cannot be put into it"),
        ))
    })
}

fn substitute(tree: &mut Expr, name: &Name, value: &Expr) -> Result<()> {
    let mut uses = 0usize;
    tree.visit(&mut |node| uses += usize::from(node.as_name() == Some(name)));
    if tree.nodes() + uses.saturating_mul(value.nodes()) > limits::COPIED_NODES {
        return Err(Error::too_many_copies());
    }
    // A level of parentheses is a sum, a product and a power.
    if uses > 0 && depth(tree) + depth(value) > 3 * limits::NESTING {
        return Err(Error::too_deep(value.span));
    }
    tree.rewrite(&mut |node| {
        if node.as_name() == Some(name) {
            *node = value.clone();
        }
        Ok(())
    })
}

fn depth(node: &Expr) -> usize {
    1 + node.children().iter().map(depth).max().unwrap_or(0)
}
