//! Soft and collinear limits, each as a replacement that conserves momentum all the way.

use std::fmt;

use itertools::Itertools;

use super::{Reduce, Worker, replace::Frame, series::Series};
use crate::{
    elaborate::operations::hides_label,
    expr::{
        Coeff, Error, Expr, Hand, Kinematics, Name, OnShell, Poly, Replaced, Result, Role, Wanted,
    },
    notation::names::root,
};

pub enum Limit {
    Soft(Name),
    Collinear([Name; 2]),
}

/// The way to a limit, in a symbol that is √ε.
pub struct Approach {
    /// Where the result holds.
    pub kinematics: Kinematics,
    /// The new names, for a user.
    legend: String,
    rules: Vec<Expr>,
}

pub struct LeadingTerm {
    pub tree: Expr,
    /// The power of √ε, unless the expression is zero.
    order: Option<i32>,
    pub approach: Approach,
}

/// It displays as a clause for a user.
#[derive(Clone, Debug)]
pub struct Order {
    /// The power of √ε, unless the expression is zero.
    of_root: Option<i32>,
    legend: String,
}

impl Order {
    /// The power of ε.
    pub fn power(&self) -> Option<f64> {
        self.of_root.map(|power| f64::from(power) / 2.0)
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.of_root.map(|power| Coeff::ratio(power.into(), 2)) {
            Some(power) => write!(
                f,
                "leading term, of order ε^({power}), where {}",
                self.legend
            ),
            None => f.write_str("it is zero at every order of the limit"),
        }
    }
}

fn small() -> Expr {
    Expr::name(Name::verbatim("root of epsilon"))
}

fn ket(hand: Hand, label: &Name) -> Expr {
    OnShell::Ket(hand).of(vec![Expr::name(label.clone())])
}

fn bracket(hand: Hand, a: &Name, b: &Name) -> Expr {
    Expr::chain(
        hand,
        [a, b].map(|label| Expr::name(label.clone())).into(),
        hand,
    )
}

fn rule(replaced: Replaced, label: &Name, terms: Vec<Expr>) -> Expr {
    OnShell::Rule(replaced).of(vec![Expr::name(label.clone()), Expr::sum(terms)])
}

fn sign_of(leg: &Name, kinematics: &Kinematics) -> Option<i64> {
    let mut law = kinematics.conserved().iter();
    law.find(|known| known.0 == *leg)
        .map(|known| known.1.into())
}

/// The legs other than these that have a role, each with its sign.
fn others<'a>(kinematics: &'a Kinematics, legs: &[&Name], role: &Role) -> Vec<(&'a Name, i64)> {
    let law = kinematics
        .conserved()
        .iter()
        .filter(|leg| !legs.contains(&&leg.0));
    let having = law.filter(|leg| kinematics.roles()[&leg.0] == *role);
    having.map(|leg| (&leg.0, leg.1.into())).collect()
}

fn soft(leg: &Name, kinematics: &Kinematics) -> Result<Approach> {
    let shrunk = |hand: Hand| {
        rule(
            Replaced::Spinor(hand),
            leg,
            vec![Expr::product(vec![small(), ket(hand, leg)])],
        )
    };
    let mut rules = Hand::BOTH.map(shrunk).to_vec();
    if let Some(sign) = sign_of(leg, kinematics) {
        let recoil = |of_other: i64, rest: Vec<Expr>| {
            Expr::product([vec![small().pow(2)], rest].concat()).times(-sign * of_other)
        };
        match (
            &others(kinematics, &[leg], &Role::General)[..],
            &others(kinematics, &[leg], &Role::Massless)[..],
        ) {
            (&[(free, own), ..], _) => {
                let terms = vec![
                    Expr::name(free.clone()),
                    recoil(own, vec![Expr::name(leg.clone())]),
                ];
                rules.push(rule(Replaced::Momentum, free, terms));
            }
            (_, &[first, second, ..]) => {
                // By Schouten's identity, these shares of |s⟩ add up.
                for ((a, own), (b, _)) in [(first, second), (second, first)] {
                    let share = vec![
                        bracket(Hand::Angle, b, leg),
                        bracket(Hand::Angle, b, a).pow(-1),
                        ket(Hand::Square, leg),
                    ];
                    rules.push(rule(
                        Replaced::Spinor(Hand::Square),
                        a,
                        vec![ket(Hand::Square, a), recoil(own, share)],
                    ));
                }
            }
            _ => {
                return Err(Error::new(
                    "a soft limit needs two other massless legs, or a general vector, to take the recoil",
                ));
            }
        }
    }
    let law = kinematics
        .conserved()
        .iter()
        .filter(|other| other.0 != *leg);
    Ok(Approach {
        kinematics: kinematics.with_law(law.cloned().collect()),
        legend: format!("both spinors of {leg} shrink by √ε"),
        rules,
    })
}

/// The spinors turn, by the angle of z, out of those of P and a small multiple of those of another leg, as
/// Stieberger and Taylor have it (arXiv:1508.01116). That multiple is such that ⟨ab⟩ and \[ab\] shrink by √ε.
fn collinear([a, b]: &[Name; 2], kinematics: &Kinematics, tree: &Expr) -> Result<Approach> {
    let sign = sign_of(a, kinematics);
    if a == b || sign != sign_of(b, kinematics) {
        return Err(Error::new(
            "a collinear limit needs two different legs, both incoming or both outgoing",
        ));
    }
    let is_free = |name: &Name| {
        !kinematics.names().contains(name)
            && tree
                .find(&|node| node.name_or_opaque_head() == Some(name))
                .is_none()
    };
    let free = |letters: &str| {
        let name = letters.split(' ').map(Name::from).find(is_free);
        name.ok_or_else(|| {
            Error::new(format!(
                "the limit needs one of the names {letters} for itself"
            ))
        })
    };
    let (parent, fraction) = (free("P Q R")?, free("z x y")?);
    let is_other = |name: &&Name| {
        kinematics.is_massless(name)
            && ![a, b].contains(name)
            && sign_of(name, kinematics).is_some() == sign.is_some()
    };
    let reference = (kinematics.roles().keys().find(is_other)).ok_or_else(|| {
        Error::new("a collinear limit needs another massless leg to take the recoil")
    })?;
    let z = Expr::name(fraction.clone());
    let [cos, sin] = [z.clone(), Expr::sum(vec![Expr::num(1), z.times(-1)])].map(root);
    let angle = |hand: Hand| {
        Expr::product(vec![
            small(),
            bracket(hand, a, b),
            bracket(hand, &parent, reference).pow(-1),
        ])
    };
    let mut rules = Vec::new();
    for (hand, (leg, along, across)) in Hand::BOTH
        .into_iter()
        .cartesian_product([(a, &cos, &sin.clone().times(-1)), (b, &sin, &cos)])
    {
        let terms = [
            vec![along.clone(), ket(hand, &parent)],
            vec![across.clone(), angle(hand), ket(hand, reference)],
        ];
        rules.push(rule(
            Replaced::Spinor(hand),
            leg,
            terms.map(Expr::product).into(),
        ));
    }
    if let Some((own, other)) = sign.zip(sign_of(reference, kinematics)) {
        let whole = ket(Hand::Square, reference);
        let recoil = Expr::product(vec![angle(Hand::Angle), angle(Hand::Square), whole.clone()]);
        rules.push(rule(
            Replaced::Spinor(Hand::Square),
            reference,
            vec![whole, recoil.times(-own * other)],
        ));
    }
    let law = kinematics.conserved().iter().filter(|leg| leg.0 != *b);
    let law = law.map(|(leg, sign)| (if leg == a { &parent } else { leg }.clone(), *sign));
    let mut after = kinematics.with_law(law.collect());
    after.imply([parent.clone()], &Role::Massless);
    Ok(Approach {
        kinematics: after,
        legend: format!(
            "{a} → {fraction} {parent} and {b} → (1 − {fraction}) {parent}, while their invariant shrinks by ε"
        ),
        rules,
    })
}

impl LeadingTerm {
    pub fn order(&self) -> Order {
        Order {
            of_root: self.order,
            legend: self.approach.legend.clone(),
        }
    }

    /// The operations that give this term from a tree.
    pub fn as_operations(&self, tree: &Expr) -> Expr {
        let moved = OnShell::Replace.of([vec![tree.clone()], self.approach.rules.clone()].concat());
        let finite = Expr::product(vec![moved, small().pow(-self.order.unwrap_or(0))]);
        OnShell::Expansion(Wanted::Limit).of(vec![finite, small(), Expr::num(0)])
    }
}

/// For a settled tree.
pub fn leading_term(
    tree: &Expr,
    kinematics: &Kinematics,
    limit: &Limit,
    reduce: Reduce,
) -> Result<LeadingTerm> {
    if kinematics.laws().count() > 1 {
        return Err(Error::new("a limit takes one law of conservation"));
    }
    let legs = match limit {
        Limit::Soft(leg) => std::slice::from_ref(leg),
        Limit::Collinear(legs) => legs,
    };
    if let Some(opaque) = tree.find(&|node| legs.iter().any(|leg| hides_label(node, leg))) {
        return Err(Error::at(
            opaque.span,
            "this is opaque, and may depend on the legs of the limit: write it in brackets and invariants",
        ));
    }
    let approach = match limit {
        Limit::Soft(leg) => soft(leg, kinematics)?,
        Limit::Collinear(legs) => collinear(legs, kinematics, tree)?,
    };
    let after = &approach.kinematics.resolved()?;
    if after.conserved().len() == 3
        && after
            .conserved()
            .iter()
            .all(|leg| after.is_massless(&leg.0))
    {
        return Err(Error::new(
            "three massless legs would be left, and the limit depends on which of their brackets vanish",
        ));
    }
    let mut worker = Worker::new(tree, after, &[], reduce)?;
    let (name, variable) = (worker.name(&small())?, worker.fresh_symbol());
    let outer = Frame::default().with_symbol(name, Poly::atom(variable));
    let frame = worker.frame_after(&approach.rules, &outer)?;
    let value = worker.scalar(tree, &frame)?;
    let leading = Series::new(&mut worker.algebra, variable, Some(Poly::ZERO)).leading(&value)?;
    let (order, first) = leading.unzip();
    Ok(LeadingTerm {
        tree: worker.raised(&first.unwrap_or_default())?,
        order,
        approach,
    })
}
