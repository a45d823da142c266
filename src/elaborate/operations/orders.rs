//! The same expression with its labels in other orders.

use itertools::Itertools;

use super::{Context, relabelling::Relabelling};
use crate::{
    elaborate::{index_names, is_doubtful},
    expr::{Error, Expr, Name, OrderedMap, POWER, ROOT, Result, Span, is_spinneys},
    notation::constant::constant,
};

pub fn rotations(labels: &[Name]) -> impl Iterator<Item = Vec<Name>> {
    (0..labels.len()).map(|start| [&labels[start..], &labels[..start]].concat())
}

/// What tells a label from its kin: `2` for `k2`, and `a` for `a`.
fn mark(label: &Name) -> &str {
    Some(label.stem_and_digits().1)
        .filter(|part| !part.is_empty())
        .unwrap_or(label)
}

impl Context<'_> {
    /// A number is the label of `p2` or `j2`, where all numbered momenta have that one letter.
    pub(super) fn label(&self, name: &Name) -> Name {
        let all = self
            .uses
            .ends
            .keys()
            .chain(self.uses.vectors.keys())
            .map(Name::stem_and_digits);
        let stems = all
            .filter(|entry| !entry.1.is_empty())
            .map(|entry| entry.0)
            .unique();
        match (
            name.label()
                .filter(|_| !self.style.names.contains_key(name)),
            stems.exactly_one(),
        ) {
            (Some(digits), Ok(stem)) => format!("{stem}{digits}").as_str().into(),
            _ => name.clone(),
        }
    }

    pub(super) fn sum(
        &self,
        operand: &Expr,
        labels: &[Name],
        orders: impl Iterator<Item = Vec<Name>>,
    ) -> Result<Expr> {
        self.check_labels_show(operand, labels)?;
        Ok(Expr::sum(
            orders
                .map(|order| Relabelling::new(labels, order).apply(operand))
                .collect(),
        ))
    }

    /// The labels come in pairs.
    pub(super) fn exchanged(&self, operand: &Expr, labels: &[Name]) -> Result<Expr> {
        let is_absent = |label: &&Name| {
            operand
                .find(&|node| node.as_name() == Some(label))
                .is_none()
        };
        if labels
            .iter()
            .filter(is_absent)
            .any(|label| label.label().is_some_and(|digits| digits.len() > 1))
        {
            return Err(Error::new(
                "this could be one label or several: write each pair, as in (1 ↔ 3, 2 ↔ 4)",
            ));
        }
        let order = labels
            .chunks(2)
            .flat_map(|pair| pair.iter().rev())
            .cloned()
            .collect_vec();
        self.sum(operand, labels, [order].into_iter())
    }

    /// Refuses what may hold one of the labels where it cannot be changed, as `x2` and `A(1,2)` may.
    pub(super) fn check_labels_show(&self, operand: &Expr, labels: &[Name]) -> Result<()> {
        let (mut outcome, indices) = (Ok(()), index_names(operand, &self.with_vectors()));
        operand.visit(&mut |node| {
            if outcome.is_ok() && labels.iter().any(|label| self.may_hide(node, label, labels, &indices)) {
                let advice = "write an invariant as s_12 and a function as f(k1,k2), or take this out of the sum";
                outcome = Err(Error::at(node.span, format!("this is opaque, and may depend on the labels: {advice}")));
            }
            outcome = outcome.clone().and_then(|()| self.check_is_not_assigned(node));
        });
        outcome
    }

    fn may_hide(
        &self,
        node: &Expr,
        label: &Name,
        labels: &[Name],
        indices: &OrderedMap<Name, Span>,
    ) -> bool {
        let Some(name) = node
            .name_or_opaque_head()
            .filter(|head| ![POWER, ROOT].contains(&&***head))
        else {
            return false;
        };
        let is_plain = labels.contains(name)
            || self.uses.loops.contains(name)
            || is_spinneys(name)
            || indices.contains_key(name) && !is_doubtful(name, self.style, self.kinematics);
        let is_in_name = if name.looks_like_momentum() && self.is_vector(name) {
            mark(name) == mark(label)
        } else if label.stem_and_digits().1.is_empty() {
            name.split(['_', '^', '('])
                .skip(1)
                .any(|script| script.contains(mark(label)))
        } else {
            name.contains(mark(label))
        };
        let is_mandelstam =
            ["s", "t", "u"].contains(&&**name) && node.as_name().is_some() && !self.is_vector(name);
        let is_label = |arg: &Expr| {
            constant(arg).is_some_and(|number| number.abs().to_string() == mark(label))
        };
        (is_in_name || is_mandelstam) && !is_plain || node.children().iter().any(is_label)
    }
}
