//! What the rules of an on-shell operation replace, and whether they reach all that depends on that.

use itertools::Itertools;

use super::Context;
use crate::{
    elaborate::{Draft, index_names, is_doubtful},
    expr::{Error, Expr, Hand, Kind, Kinematics, Name, OnShell, POWER, Replaced, Result, Uses},
    notation::{constant::constant, mentions, names::relabel, transform::is_vector},
};

/// Tells the rules for momenta from those for symbols, and the matrices before a ket from its factors.
pub fn read(draft: &mut Draft, kinematics: &Kinematics, uses: &Uses) -> Result<()> {
    draft.rewrite(|node, style| {
        let context = Context {
            style,
            kinematics,
            uses,
        };
        match node.as_on_shell() {
            Some(OnShell::Gluon { hand, is_reversed }) => {
                let (label, is_minus) = signed_label(&node.children()[0])
                    .ok_or_else(|| Error::new("a gluon needs a single momentum, or minus one"))?;
                let is_reversed = is_reversed != is_minus;
                node.kind = OnShell::Gluon { hand, is_reversed }.of(vec![label]).kind;
            }
            Some(OnShell::Replace) => context.read_rules(node)?,
            _ => {}
        }
        match node.as_on_shell().is_some_and(OnShell::is_whole) {
            true => context.check_reach(node),
            false => Ok(()),
        }
    })
}

/// The label, and whether minus stands before it.
fn signed_label(expr: &Expr) -> Option<(Expr, bool)> {
    match (&expr.kind, expr.children()) {
        (Kind::Name(_), _) => Some((expr.clone(), false)),
        (Kind::Product(_), [sign, rest]) if constant(sign) == Some((-1).into()) => {
            signed_label(rest).map(|(label, is_minus)| (label, !is_minus))
        }
        _ => None,
    }
}

impl Context<'_> {
    fn is_momentum(&self, name: &Name) -> bool {
        self.is_vector(name) || name.label().is_some()
    }

    fn read_rules(&self, replace: &mut Expr) -> Result<()> {
        let in_slots = index_names(&replace.children()[0], &self.with_vectors());
        for rule in &mut replace.children_mut()[1..] {
            let (replaced, [left, right]) = (rule.as_on_shell(), rule.children_mut()) else {
                continue;
            };
            relabel(left);
            let Some(name) = left.as_name() else {
                return Err(Error::at(
                    rule.span,
                    "only a symbol, a label or one spinor can be replaced",
                ));
            };
            let stands_in_slot = in_slots.contains_key(name);
            if stands_in_slot && !is_doubtful(name, self.style, self.kinematics) {
                return Err(Error::at(left.span, "an index cannot be replaced"));
            }
            let is_momentum = |name: &Name| self.is_momentum(name);
            let replaced = match replaced {
                Some(OnShell::Rule(Replaced::Spinor(hand))) => {
                    self.with_matrices(right, hand);
                    continue;
                }
                _ if !(stands_in_slot || is_momentum(name) || is_vector(right, &is_momentum)) => {
                    continue;
                }
                _ => {
                    relabel(right);
                    match signed_label(right).filter(|_| self.uses.ends.contains_key(name)) {
                        Some((label, is_reversed)) => {
                            *right = label;
                            Replaced::Label { is_reversed }
                        }
                        None => Replaced::Momentum,
                    }
                }
            };
            rule.kind = OnShell::Rule(replaced).of(rule.children().to_vec()).kind;
        }
        Ok(())
    }

    /// Marks the vectors among the factors of a ket. One that only looks like a momentum counts where the hand asks for it.
    fn with_matrices(&self, ket: &mut Expr, hand: Hand) {
        let factors = match &mut ket.kind {
            Kind::Sum(terms) => {
                return terms
                    .iter_mut()
                    .for_each(|term| self.with_matrices(term, hand));
            }
            Kind::Product(factors) => factors,
            _ => return,
        };
        let slash = |factor: &mut Expr| {
            relabel(factor);
            *factor = OnShell::Slashed.of(vec![factor.clone()]).at(factor.span);
        };
        let is_sure = |factor: &&mut Expr| {
            let is_labels = matches!(factor.kind, Kind::Sum(_)) && constant(factor).is_some();
            !factor.is_ket() && (is_labels || is_vector(factor, &|name| self.is_momentum(name)))
        };
        factors.iter_mut().filter(is_sure).for_each(slash);
        let matrices = factors
            .iter()
            .filter(|factor| factor.as_on_shell() == Some(OnShell::Slashed));
        let inner_hand = hand.after(matrices.count());
        let Some(inner) = factors.iter_mut().find(|factor| factor.is_ket()) else {
            return;
        };
        self.with_matrices(inner, inner_hand);
        if inner.as_on_shell() == Some(OnShell::Ket(inner_hand.other())) {
            let is_likely = |name: &Name| {
                Name::from(&*name.to_lowercase()).looks_like_momentum() || name.letter() == "K"
            };
            let likely = factors
                .iter_mut()
                .filter(|factor| is_vector(factor, &is_likely));
            likely.exactly_one().into_iter().for_each(slash);
        }
    }

    /// Refuses what may hold something that the operation changes, where it cannot be changed.
    fn check_reach(&self, operation: &Expr) -> Result<()> {
        let [operand, rest @ ..] = operation.children() else {
            return Ok(());
        };
        let bound = rest
            .iter()
            .enumerate()
            .filter_map(|(at, part)| match part.as_on_shell() {
                Some(OnShell::Rule(_) | OnShell::Loop) => part.children().first(),
                _ => Some(part).filter(|_| at == 0),
            });
        let bound = bound.filter_map(Expr::as_name).unique().collect_vec();
        let mut outcome = Ok(());
        operation.visit(&mut |node| {
            outcome = outcome
                .clone()
                .and_then(|()| self.check_is_not_assigned(node));
        });
        outcome?;
        for &name in &bound {
            if let Some(hiding) = operand.find(&|node| self.hides(node, name)) {
                let advice = "write it in brackets and invariants, or take it out of the operation";
                return Err(Error::at(
                    hiding.span,
                    format!("this is opaque, and may depend on {name}: {advice}"),
                ));
            }
            let is_kin = |node: &Expr| {
                let other = node.as_name().filter(|other| {
                    self.uses.ends.contains_key(*other) && !self.uses.loops.contains(*other)
                });
                other.is_some_and(|other| name.label() == Some(other.stem_and_digits().1))
            };
            let is_absent = operand.find(&|node| node.as_name() == Some(name)).is_none();
            if let Some(kin) = operand
                .find(&is_kin)
                .filter(|_| is_absent && !self.style.names.contains_key(name))
            {
                return Err(Error::at(
                    kin.span,
                    "the number in the operation may stand for this label: write its name there",
                ));
            }
        }
        let is_exchanged = |rule: &&Expr| {
            matches!(
                rule.as_on_shell(),
                Some(OnShell::Rule(Replaced::Label { .. }))
            )
        };
        let labels = rest
            .iter()
            .filter(is_exchanged)
            .filter_map(|rule| rule.children()[0].as_name());
        self.check_labels_show(
            operand,
            &labels
                .filter(|name| name.label().is_some())
                .cloned()
                .collect_vec(),
        )
    }

    fn hides(&self, node: &Expr, name: &Name) -> bool {
        let own = node
            .name_or_opaque_head()
            .filter(|own| *own != name && !self.is_vector(own));
        own.is_some_and(|own| {
            hides_label(node, name)
                || own
                    .verbatim_text()
                    .is_some_and(|text| mentions(text, name, self.style.notation))
        })
    }
}

/// Whether an opaque factor seems to hold a numbered leg, as `A(1,2)` and `s45` do. Other plain symbols, such as `c1`, do not.
pub fn hides_label(node: &Expr, label: &Name) -> bool {
    let (Some(own), digits) = (node.name_or_opaque_head(), label.stem_and_digits().1) else {
        return false;
    };
    let is_label =
        |arg: &Expr| constant(arg).is_some_and(|number| number.abs().to_string() == digits);
    let is_arithmetic = node.is_root() || node.as_call_of(POWER).is_some();
    let in_text = own
        .verbatim_text()
        .and_then(|text| text.split_once(['(', '[']));
    let is_invariant = matches!(own.stem_and_digits(), ("s" | "s_" | "t" | "t_", legs) if legs.len() > 1 && legs.contains(digits));
    label.looks_like_momentum()
        && !digits.is_empty()
        && (is_invariant
            || !is_arithmetic && node.children().iter().any(is_label)
            || in_text.is_some_and(|parts| parts.1.contains(digits)))
}
