//! ε₊(k,q) = ⟨q|γ|k]/(√2⟨qk⟩) and ε₋(k,q) = ⟨k|γ|q]/(√2[kq]), as in Dixon, hep-ph/9601359.

use super::FreshIndices;
use crate::{
    elaborate::{Draft, draft::is_massive, is_unsettled},
    expr::{
        Error, Expr, Hand, Kind, Kinematics, Operation, Place, Result, Space, Unsettled, limits,
    },
    notation::{Style, names},
};

/// The current ⟨a|γ|b] that a polarisation vector is a multiple of.
struct Current {
    ends: [Expr; 2],
    factor: Expr,
}

impl Current {
    fn of(node: &Expr) -> Option<Current> {
        let (Some(Operation::Polarisation(hand)), [k, q]) = (node.as_operation(), node.children())
        else {
            return None;
        };
        let ends = if hand == Hand::Angle { [q, k] } else { [k, q] }.map(Expr::clone);
        let below = [
            names::root(Expr::num(2)),
            Expr::chain(hand, ends.to_vec(), hand).at(node.span),
        ];
        let factor = Expr::product(below.map(|factor| factor.pow(-1)).into());
        Some(Current { ends, factor })
    }

    /// With a vector or an index.
    fn with(&self, slot: Expr) -> Expr {
        let [a, b] = self.ends.clone();
        Expr::chain(Hand::Angle, vec![a, slot, b], Hand::Square)
    }
}

/// Replaces each polarisation vector, where it is contracted, by brackets and chains.
pub fn expand(draft: &mut Draft, kinematics: &Kinematics) -> Result<()> {
    let is_one = |node: &Expr| matches!(node.as_operation(), Some(Operation::Polarisation(_)));
    if !draft.holds(is_one) {
        return Ok(());
    }
    let has_mass = |node: &Expr| {
        is_one(node)
            && node
                .children()
                .iter()
                .any(|momentum| is_massive(momentum, draft.style, kinematics))
    };
    if let Some(massive) = draft.tree.find(&has_mass) {
        return Err(Error::at(
            massive.span,
            "the momentum and the reference of this must be massless",
        ));
    }
    let mut expander = Expander {
        indices: FreshIndices::new(draft.tree),
        made: 0,
    };
    draft.rewrite(|node, style| {
        if let Some(result) = expander.node(node, style)? {
            *node = result.at(node.span);
        }
        Ok(())
    })?;
    match draft.tree.find(&is_one) {
        Some(left) => Err(Error::at(
            left.span,
            "this is a vector: put it in a dot product, a chain or a matrix, or use its name there with --only",
        )),
        None => Ok(()),
    }
}

struct Expander {
    indices: FreshIndices,
    /// The nodes of all terms so far.
    made: usize,
}

impl Expander {
    /// What a node becomes, if it holds a polarisation vector itself.
    fn node(&mut self, node: &Expr, style: &mut Style) -> Result<Option<Expr>> {
        match (&node.kind, node.children()) {
            (Kind::Product(factors), _) => self.centred_dots(factors, style),
            (_, [inner]) if node.as_operation() == Some(Operation::Conjugate) => {
                Ok(match inner.as_operation() {
                    Some(Operation::Polarisation(hand)) => Some(Expr::operation(
                        Operation::Polarisation(hand.other()),
                        inner.children().to_vec(),
                    )),
                    _ => None,
                })
            }
            (Kind::Dot(_), all) if all.iter().any(Expr::holds_polarisation) => {
                style
                    .vectors
                    .extend(all.iter().filter_map(Expr::as_name).cloned());
                self.contracted(node).map(Some)
            }
            (Kind::Call(..), _)
                if node
                    .places()
                    .any(|place| place.0 == Place::Slot && place.1.holds_polarisation()) =>
            {
                self.contracted(node).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn centred_dots(&mut self, factors: &[Expr], style: &mut Style) -> Result<Option<Expr>> {
        let is_dot = |three: &[Expr]| {
            let is_centred = is_unsettled(&three[1], |kind| *kind == Unsettled::CentredDot);
            let is_scalar = |factor: &Expr| {
                !matches!(factor.kind, Kind::Name(_) | Kind::Sum(_) | Kind::Product(_))
                    && !factor.holds_polarisation()
            };
            is_centred
                && three.iter().any(Expr::holds_polarisation)
                && !is_scalar(&three[0])
                && !is_scalar(&three[2])
        };
        if !factors.windows(3).any(is_dot) {
            return Ok(None);
        }
        let mut factors = factors.to_vec();
        while let Some(at) = factors.windows(3).position(is_dot) {
            let dot = Expr::dot(factors[at].clone(), factors[at + 2].clone());
            let dot = self.node(&dot, style)?;
            factors.splice(at..at + 3, dot);
        }
        Ok(Some(Expr::product(factors)))
    }

    /// A dot product, chain, matrix or tensor, without the polarisation vectors in its slots.
    fn contracted(&mut self, node: &Expr) -> Result<Expr> {
        let is_due = |&at: &usize| {
            node.place(at).is_some_and(|place| place != Place::End)
                && node.children()[at].holds_polarisation()
        };
        let Some(at) = (0..node.children().len()).find(is_due) else {
            return Ok(node.clone());
        };
        self.made += node.nodes();
        if self.made > limits::COPIED_NODES {
            return Err(Error::too_many_copies());
        }
        let with = |slot: &Expr| {
            let mut filled = node.clone();
            filled.children_mut()[at] = slot.clone();
            filled
        };
        let slot = &node.children()[at];
        let mut parts = slot.children().to_vec();
        match (Current::of(slot), &slot.kind) {
            (Some(current), _) => self.with_current(node, at, current),
            (_, Kind::Sum(_)) => Ok(Expr::sum(
                parts
                    .iter()
                    .map(|term| self.contracted(&with(term)))
                    .collect::<Result<_>>()?,
            )),
            _ => {
                let vector = parts.iter().position(Expr::holds_polarisation).unwrap_or(0);
                parts[vector] = self.contracted(&with(&parts[vector]))?;
                Ok(Expr::product(parts))
            }
        }
    }

    fn with_current(&mut self, node: &Expr, at: usize, current: Current) -> Result<Expr> {
        let (name, args) = match &node.kind {
            Kind::Call(name, args) => (&**name, &args[..]),
            _ => ("d", node.children()),
        };
        let mut factors = match (Hand::of_chain(name), args) {
            // Fierz: the current is 2|b]⟨a| + 2|a⟩[b| between matrices.
            (Some((left, right)), _) => {
                let hand = left.after(at - 1);
                let [near, far] =
                    [hand, hand.other()].map(|side| current.ends[side as usize].clone());
                let first = Expr::chain(left, [&args[..at], &[near]].concat(), hand);
                let second = Expr::chain(hand.other(), [&[far], &args[at + 1..]].concat(), right);
                vec![Expr::num(2), first, second]
            }
            (_, [_, _])
                if name != "dEps" && Space::of_metric(name).is_some()
                    || name == "d_" && args.len() == 2 =>
            {
                vec![current.with(args[1 - at].clone())]
            }
            _ => {
                let (index, mut filled) = (Expr::name(self.indices.next()), node.clone());
                filled.children_mut()[at] = index.clone();
                vec![filled, current.with(index)]
            }
        };
        factors = factors
            .iter()
            .map(|factor| self.contracted(&factor.clone().at(node.span)))
            .collect::<Result<_>>()?;
        factors.push(current.factor);
        Ok(Expr::product(factors))
    }
}
