//! Puts the results of operations in their place.

mod conjugate;
mod orders;
mod polarisations;
mod relabelling;
mod replacements;
mod spin_sums;

use itertools::Itertools;

use super::{Draft, draft::with_vectors, is_known_vector};
use crate::{
    expr::{Error, Expr, Kind, Kinematics, Name, Operation, Result, Role, Set, Uses, limits},
    notation::Style,
};
pub use polarisations::expand as polarisations;
use relabelling::Relabelling;
pub use relabelling::may_permute_labels;
pub use replacements::hides_label;
pub use replacements::read as replacements;

/// Names for summed indices, which stand nowhere else.
pub(super) struct FreshIndices {
    taken: Set<Name>,
    last: usize,
}

impl FreshIndices {
    pub(super) fn new(tree: &Expr) -> FreshIndices {
        let mut taken = Set::default();
        tree.visit(&mut |node| taken.extend(node.name_or_opaque_head().cloned()));
        FreshIndices { taken, last: 0 }
    }

    pub(super) fn next(&mut self) -> Name {
        loop {
            self.last += 1;
            let name = Name::from(&*format!("nu{}", self.last));
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }
}

/// What the operations need to know of names.
struct Context<'a> {
    style: &'a Style,
    kinematics: &'a Kinematics,
    uses: &'a Uses,
}

impl Context<'_> {
    fn is_vector(&self, name: &Name) -> bool {
        is_known_vector(name, self.kinematics, self.uses)
    }

    fn with_vectors(&self) -> Kinematics {
        with_vectors(self.kinematics, self.uses)
    }

    fn check_is_not_assigned(&self, node: &Expr) -> Result<()> {
        match node
            .name_or_opaque_head()
            .filter(|name| self.style.assigned.contains(*name))
        {
            Some(name) => Err(Error::at(
                node.span,
                format!("{name} is assigned in this text: put it in with --only"),
            )),
            None => Ok(()),
        }
    }
}

/// Leaves the operations in place, and gives their labels the names that [`expand`] would.
pub fn name_labels(draft: &mut Draft, kinematics: &Kinematics, uses: &Uses) -> Result<()> {
    draft.rewrite(|node, style| {
        let context = Context {
            style,
            kinematics,
            uses,
        };
        if node.as_operation().is_some_and(Operation::relabels) {
            for label in &mut node.children_mut()[1..] {
                if let Kind::Name(name) = &mut label.kind {
                    *name = context.label(name);
                }
            }
        }
        Ok(())
    })
}

/// Conjugates, permutations of labels and sums over those. Each vector must have its one name by now.
pub fn expand(draft: &mut Draft, kinematics: &Kinematics, uses: &Uses) -> Result<()> {
    let (mut indices, mut copied) = (FreshIndices::new(draft.tree), 0usize);
    let mut with_ends = kinematics.clone();
    with_ends.imply(uses.ends.keys().cloned(), &Role::Massless);
    draft.rewrite(|node, style| {
        if let Some(relabelling) = Relabelling::of_rules(node, &with_ends) {
            *node = relabelling.apply(&node.children()[0]);
            return Ok(());
        }
        let (Some(operation), [operand, labels @ ..]) = (node.as_operation(), node.children())
        else {
            return Ok(());
        };

        copied =
            copied.saturating_add(copies(operation, labels.len()).saturating_mul(operand.nodes()));
        if copied > limits::COPIED_NODES {
            return Err(Error::too_many_copies());
        }
        style.has_conjugates |= labels.is_empty();
        let context = Context {
            style,
            kinematics,
            uses,
        };
        let labels = labels
            .iter()
            .filter_map(Expr::as_name)
            .map(|label| context.label(label))
            .collect_vec();
        let with = |image: Expr, is_minus: bool| {
            Expr::sum(vec![
                operand.clone(),
                if is_minus { image.times(-1) } else { image },
            ])
        };
        let result = match operation {
            Operation::Conjugate => context.conjugate(operand, &mut indices)?,
            Operation::Norm => Expr::product(vec![
                operand.clone(),
                context.conjugate(operand, &mut indices)?,
            ]),
            Operation::WithConjugate { is_minus } => {
                with(context.conjugate(operand, &mut indices)?, is_minus)
            }
            Operation::WithExchange { is_minus } => {
                with(context.exchanged(operand, &labels)?, is_minus)
            }
            Operation::SpinSum => context.spin_sum(operand)?,
            Operation::CyclicSum => context.sum(operand, &labels, orders::rotations(&labels))?,
            Operation::PermutationSum => context.sum(
                operand,
                &labels,
                labels.iter().cloned().permutations(labels.len()),
            )?,
            Operation::Polarisation(_) => return Ok(()),
        };
        // The place of a call would give it the spelling of another.
        *node = if result.as_opaque_call().is_some() {
            result
        } else {
            result.at(node.span)
        };
        Ok(())
    })?;
    spin_sums::settle_conjugates(draft)
}

/// How many further copies an operation makes.
fn copies(operation: Operation, labels: usize) -> usize {
    match operation {
        Operation::Conjugate | Operation::SpinSum => 0,
        Operation::CyclicSum => labels,
        Operation::PermutationSum => (1..=labels).fold(1, usize::saturating_mul),
        _ => 1,
    }
}
