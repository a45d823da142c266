//! What a text means under given kinematics: which names are vectors, legs, indices and matrices.
//!
//! A settled tree has no [`Unsettled`] node, except for an invariant of GoSam's where no legs are incoming.

mod draft;
mod images;
mod indices;
mod legs;
mod lines;
mod masses;
mod opaque;
mod operations;
mod spellings;
mod vectors;

use std::sync::Arc;

pub use draft::Draft;
use draft::{is_known_vector, is_unsettled};
pub use indices::{index_names, is_doubtful, summed};
use itertools::Itertools;
pub use opaque::opaque_factors;

use crate::{
    expr::{Error, Expr, Kinematics, Result, Role},
    notation::transform::flip_squares,
};

/// Does one step on each draft, and shows an error in its own text.
fn each(drafts: &mut [Draft], mut step: impl FnMut(&mut Draft) -> Result<()>) -> Result<()> {
    drafts
        .iter_mut()
        .try_for_each(|draft| step(draft).map_err(|error| draft.style.locate(error)))
}

/// Settles trees that belong together, and gives the declarations together with what the trees imply.
pub fn settle(drafts: &mut [Draft], declared: &Kinematics) -> Result<Kinematics> {
    declared.well_formed()?;
    let mut kinematics = declared.renamed(&spellings::of_declarations(drafts, declared));
    spellings::identify(drafts, &kinematics);
    masses::imply_by_bold(drafts, &mut kinematics)?;
    each(drafts, |draft| {
        masses::spell_out_squares(draft, &kinematics)?;
        legs::close_polygons(draft, &kinematics)?;
        images::add_images(draft, &kinematics)?;
        if draft.style.other_sign {
            images::write_out(Arc::make_mut(draft.tree));
            flip_squares(Arc::make_mut(draft.tree));
            Arc::make_mut(draft.style).other_sign = false;
        }
        operations::polarisations(draft, &kinematics)?;
        draft.use_synonyms()
    })?;
    let mut uses = vectors::settle(drafts, &kinematics)?;
    legs::identify(drafts, &mut kinematics, &mut uses)?;
    if drafts.iter().any(|draft| draft.holds(Expr::is_operation)) {
        each(drafts, |draft| {
            operations::expand(draft, &kinematics, &uses)
        })?;
        // A label may now stand where it did not.
        uses = vectors::settle(drafts, &kinematics)?;
    }
    each(drafts, |draft| {
        indices::settle(draft, &kinematics, &mut uses)?;
        masses::check_spinors_are_massless(draft, &kinematics, &uses)
    })?;
    for draft in &*drafts {
        let undeclared = draft
            .style
            .massless
            .iter()
            .filter(|name| uses.holds(name) && !kinematics.declares(name));
        kinematics.imply(undeclared.cloned().collect_vec(), &Role::Massless);
    }
    let mut resolved = kinematics
        .resolve(&uses)
        .map_err(|error| in_its_text(error, drafts))?;
    each(drafts, |draft| {
        legs::spell_out_invariants(draft, &resolved)?;
        opaque::settle(draft, &mut resolved)?;
        lines::check_functions_are_scalars(draft, &resolved)?;
        indices::check_opaque(draft, &resolved)
    })?;
    Ok(resolved)
}

/// An error about a label, in the first text that has a label at its place.
fn in_its_text(error: Error, drafts: &[Draft]) -> Error {
    let holder = drafts
        .iter()
        .find(|draft| draft.holds(|node| node.span == error.span() && node.as_name().is_some()));
    holder.map_or(error.clone(), |draft| draft.style.locate(error))
}
