//! `Replace` where its rules only permute labels. That needs no algebra, so it is done on the text, which
//! keeps its spelling and may hold anything. Exchanges and sums over orderings are sums of such replacements.

use itertools::Itertools;

use crate::expr::{Expr, Kind, Kinematics, Name, OnShell, Replaced, Span};

/// Each label with the one that takes its place.
pub struct Relabelling(Vec<(Name, Name)>);

/// Whether this is a `Replace` with a label or a name on each side of each rule, before its rules are read.
pub fn may_permute_labels(node: &Expr) -> bool {
    let is_plain = |rule: &Expr| {
        rule.children()
            .iter()
            .all(|side| side.children().is_empty())
    };
    node.as_on_shell() == Some(OnShell::Replace) && node.children()[1..].iter().all(is_plain)
}

impl Relabelling {
    pub fn new(labels: &[Name], order: Vec<Name>) -> Relabelling {
        Relabelling(labels.iter().cloned().zip(order).collect())
    }

    /// The rules of a `Replace`, if they permute momenta that the kinematics treat alike.
    pub fn of_rules(replace: &Expr, kinematics: &Kinematics) -> Option<Relabelling> {
        const RULE: OnShell = OnShell::Rule(Replaced::Label { is_reversed: false });
        let pair = |rule: &Expr| match (rule.as_on_shell()?, rule.children()) {
            (RULE, [from, to]) => Some((from.as_name()?.clone(), to.as_name()?.clone())),
            _ => None,
        };
        (replace.as_on_shell()? == OnShell::Replace).then_some(())?;
        let rules = replace.children()[1..].iter().map(pair);
        let pairs: Vec<(Name, Name)> = rules.collect::<Option<_>>()?;
        let (labels, images) = (
            pairs.iter().map(|pair| &pair.0),
            pairs.iter().map(|pair| &pair.1),
        );
        let is_permutation = labels.clone().all_unique() && labels.sorted().eq(images.sorted());
        let are_alike = |(from, to): &(Name, Name)| kinematics.is_symmetric_in(from, to);
        (is_permutation && pairs.iter().all(are_alike)).then_some(Relabelling(pairs))
    }

    fn image_of(&self, label: &Name) -> Option<&Name> {
        let pair = self.0.iter().find(|pair| pair.0 == *label)?;
        Some(&pair.1)
    }

    pub fn apply(&self, node: &Expr) -> Expr {
        if let Kind::Image(_, image) = &node.kind {
            return self.apply(image);
        }
        let children = node.children().iter().map(|child| self.apply(child));
        let mut image = node.with_children(children.collect());
        match &mut image.kind {
            Kind::Name(name) | Kind::Call(name, _) => {
                if let Some(other) = self.image_of(name) {
                    *name = other.clone();
                }
            }
            Kind::Polygon(polygon, _) => polygon.is_abridged = false,
            _ => {}
        }
        // A call is written as it was typed at its place.
        let is_label = |inner: &Expr| {
            (inner.name_or_opaque_head()).is_some_and(|name| self.image_of(name).is_some())
        };
        if node.as_opaque_call().is_some() && node.find(&is_label).is_some() {
            image.span = Span::default();
        }
        image
    }
}
