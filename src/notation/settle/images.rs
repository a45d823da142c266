//! The symmetry lines of antares.

use std::sync::Arc;

use itertools::Itertools;

use super::{Draft, is_unsettled};
use crate::expr::{Error, Expr, Hand, Kind, Name, Result, Unsettled, limits};

fn is_line(node: &Expr) -> bool {
    is_unsettled(node, |what| matches!(what, Unsettled::Image { .. }))
}

/// Whether this is opaque and may hide labels, so that its image is not known.
fn hides_labels(node: &Expr) -> bool {
    let is_numbered =
        |name: &Name| name.stem_and_digits().1.len() > usize::from(!name.looks_like_momentum());
    let is_opaque = |name: &Name| {
        name.label().is_none() && (name.verbatim_text().is_some() || is_numbered(name))
    };
    node.as_name().is_some_and(is_opaque)
        || (node.as_opaque_call().is_some() && node.as_root().is_none())
}

/// Leg i becomes the i-th of `legs`, and if `flipped`, ⟨ij⟩ ↔ [ji].
fn image(node: &mut Expr, legs: &[Expr], flipped: bool) {
    let negative = match &mut node.kind {
        Kind::Name(name) => {
            let leg = name.label().and_then(|label| {
                legs.get(label.parse::<usize>().ok()?.checked_sub(1)?)?
                    .as_name()
            });
            let mirrored = [("ProjPlus", "ProjMinus"), ("ProjMinus", "ProjPlus")]
                .into_iter()
                .find(|pair| flipped && pair.0 == &**name);
            let is_odd = flipped && &**name == "Gamma5";
            *name = leg
                .cloned()
                .or(mirrored.map(|pair| pair.1.into()))
                .unwrap_or(name.clone());
            is_odd
        }
        Kind::Call(name, args) if flipped => match Hand::of_chain(name) {
            Some((left, right)) => {
                *name = if name.ends_with('2') {
                    left.other().bracket_name()
                } else {
                    left.other().chain_name(right.other())
                }
                .into();
                args.len() % 2 == 0
            }
            None => &**name == "e_",
        },
        _ => false,
    };
    if negative {
        *node = node.clone().times(-1);
    }
}

/// Puts in the images that the lines stand for. Each is one of the nearest run of terms above it.
pub fn add_images(draft: &mut Draft) -> Result<()> {
    if !draft.style.notation.is_of_papers() || !draft.holds(is_line) {
        return Ok(());
    }
    if let Kind::Sum(terms) = &mut Arc::make_mut(draft.tree).kind {
        let (mut run, mut closed, mut copied) = (Vec::new(), false, 0);
        for term in terms {
            let Kind::Unsettled(Unsettled::Image { flipped, negative }, legs) = &term.kind else {
                run.truncate(if std::mem::take(&mut closed) {
                    0
                } else {
                    run.len()
                });
                run.push(term.clone());
                continue;
            };
            let is_permutation = legs
                .iter()
                .filter_map(Expr::as_name)
                .sorted()
                .cloned()
                .eq((1..=legs.len()).map(Name::of_label));
            let mut copy = Expr::sum(run.clone());
            copy.visit(&mut |_| copied += 1);
            if run.is_empty() || !is_permutation || copied > 4 * limits::TERMS {
                return Err(Error::at(
                    term.span,
                    "a symmetry line needs a permutation of the labels, and fractions above it",
                ));
            }
            if let Some(opaque) = copy.find(&hides_labels) {
                return Err(Error::at(
                    opaque.span,
                    "this is opaque, so its image under the symmetry line below is not known",
                ));
            }
            copy.rewrite(&mut |node| {
                image(node, legs, *flipped);
                Ok(())
            })?;
            (*term, closed) = (
                copy.times(if *negative { -1 } else { 1 }).at(term.span),
                true,
            );
        }
    }
    let stray = draft.tree.find(&is_line);
    stray.map_or(Ok(()), |line| {
        Err(Error::at(
            line.span,
            "a symmetry line must be a term of its own, after a fraction",
        ))
    })
}
