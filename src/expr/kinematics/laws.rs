//! The laws of momentum conservation.

use itertools::Itertools;

use super::{Kinematics, is_name};
use crate::expr::{Error, Name, Result, Role};

/// Momenta that sum to zero, with their signs.
pub type Law = Vec<(Name, i8)>;

/// All their orders are tried.
const MOST_LAWS: usize = 6;

fn read(equation: &str) -> Option<Law> {
    let (left, right) = equation.split_once('=').unwrap_or((equation, "0"));
    let mut law = Law::new();
    for (side, text) in [(1, left), (-1, right)] {
        if text.trim() == "0" {
            continue;
        }
        let spaced = text.trim().replace('-', "+-");
        for term in spaced.strip_prefix('+').unwrap_or(&spaced).split('+') {
            let (sign, label) = match term.trim().strip_prefix('-') {
                Some(rest) => (-side, rest.trim()),
                None => (side, term.trim()),
            };
            is_name(label).then(|| law.push((Name::of_momentum(label), sign)))?;
        }
    }
    law.iter().map(|leg| &leg.0).all_unique().then_some(law)
}

pub fn equation(law: &Law) -> String {
    let [left, right] = [1, -1].map(|sign| {
        let of_side = law.iter().filter(|leg| leg.1 == sign);
        of_side.map(|leg| &leg.0).join("+")
    });
    match left.is_empty() || right.is_empty() {
        true => format!("{left}{right}=0"),
        false => format!("{left}={right}"),
    }
}

/// The law without a shorter one that is part of it.
fn without(law: &Law, part: &Law) -> Option<Law> {
    let holds = |sign: i8| {
        part.iter()
            .all(|leg| law.contains(&(leg.0.clone(), sign * leg.1)))
    };
    let is_left = |leg: &&(Name, i8)| part.iter().all(|other| other.0 != leg.0);
    (holds(1) || holds(-1)).then(|| law.iter().filter(is_left).cloned().collect())
}

impl Kinematics {
    /// Declares conservation, as `k1+k2+k3+k4` (sums to zero) or `k1+k2=k3+k4`, in place of any that was
    /// declared before. Those of its momenta that are not declared otherwise are massless.
    pub fn conserve(mut self, equation: &str) -> Kinematics {
        (self.conserved, self.further_laws) = Default::default();
        self.conserve_too(equation)
    }

    /// As [`Kinematics::conserve`], but beside the laws that were declared in that way.
    pub fn conserve_too(mut self, equation: &str) -> Kinematics {
        match read(equation) {
            Some(law) if self.conserved.is_empty() => self.conserved = law,
            Some(law) => self.further_laws.push(law),
            None => {
                return self.refuse(format!(
                    "cannot read `{equation}` as conservation: write each momentum once, as in k1+k2=k3+k4"
                ));
            }
        }
        self
    }

    /// The first law, which is the one that rules and letters know.
    pub(crate) fn conserved(&self) -> &[(Name, i8)] {
        &self.conserved
    }

    pub(crate) fn laws(&self) -> impl Iterator<Item = &Law> {
        let first = Some(&self.conserved).filter(|law| !law.is_empty());
        first.into_iter().chain(&self.further_laws)
    }

    pub(super) fn legs_of_laws(&self) -> impl Iterator<Item = &Name> {
        self.laws().flatten().map(|leg| &leg.0)
    }

    /// The same declarations with another first law.
    pub(crate) fn with_law(&self, conserved: Law) -> Kinematics {
        Kinematics {
            conserved,
            ..self.clone()
        }
    }

    /// Puts several laws into an order in which each can be solved for momenta that no earlier one has.
    pub(super) fn order_laws(&mut self) -> Result<()> {
        if self.further_laws.is_empty() {
            return Ok(());
        }
        let mut laws = self.laws().cloned().collect_vec();
        while let Some((at, rest)) = (0..laws.len()).permutations(2).find_map(|pair| {
            let (law, part) = (&laws[pair[0]], &laws[pair[1]]);
            Some((pair[0], without(law, part)?))
        }) {
            laws[at] = rest;
            laws.retain(|law| !law.is_empty());
        }
        let has_branches =
            |law: &&Law| law.len() < 4 && law.iter().all(|leg| self.is_massless(&leg.0));
        if let Some(law) = laws.iter().find(has_branches) {
            return Err(Error::new(format!(
                "{} has only massless momenta, and too few to stand beside another law: declare any that is not massless",
                equation(law)
            )));
        }
        let is_solvable =
            |order: &Vec<&Law>| (0..order.len()).all(|at| self.can_solve(order[at], &order[..at]));
        let mut orders = laws.iter().permutations(laws.len());
        let order = (laws.len() <= MOST_LAWS).then(|| orders.find(is_solvable));
        let mut order = order.flatten().into_iter().flatten().cloned();
        self.conserved = order.next().ok_or_else(|| {
            Error::new(format!(
                "there may be {MOST_LAWS} laws of conservation, and each needs a general vector, two massless or two massive momenta that those before it lack"
            ))
        })?;
        self.further_laws = order.collect();
        Ok(())
    }

    fn can_solve(&self, law: &Law, earlier: &[&Law]) -> bool {
        let is_own = |name: &&Name| earlier.iter().copied().flatten().all(|leg| leg.0 != **name);
        let own = law.iter().map(|leg| &leg.0).filter(is_own);
        let roles = own.map(|name| &self.roles[name]).collect_vec();
        let count = |test: fn(&Role) -> bool| roles.iter().filter(|role| test(role)).count();
        count(|role| matches!(role, Role::General | Role::NDim)) > 0
            || count(|role| *role == Role::Massless) > 1
            || count(|role| matches!(role, Role::Massive(_))) > 1
    }
}
