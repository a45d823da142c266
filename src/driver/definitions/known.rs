//! Assignments to what the kinematics knows too: a mass, a leg, an invariant or ε.
//!
//! Putting such a value in reaches only the places that are spelled like the left side. So the
//! assignment must hold anyway, or nothing else in the formula may depend on it.

use itertools::Itertools;

use super::needed::Definition;
use crate::{
    driver::{Driver, Expression},
    expr::{Error, Expr, Item, Kinematics, Name, Result, Set},
    notation::constant::constant,
};

/// The declarations after each `m = 0`, which makes the legs of that mass light-like. Bold ones keep their mass.
pub fn with_vanishing_masses(definitions: &[Definition], declared: &Kinematics) -> Kinematics {
    let (_, above) = definitions.split_last().unzip();
    let assigned = above.into_iter().flatten().filter_map(|definition| {
        let is_zero = constant(&definition.right.tree).is_some_and(|value| value.is_zero());
        Some((definition.left.as_ref()?.as_name()?, is_zero))
    });
    let is_bold = |mass: &Name| {
        let mut bold = definitions[0].right.style.bold.iter();
        bold.any(|leg| declared.mass_of(leg).is_none_or(|symbol| symbol == mass))
    };
    let masses = assigned.filter(|(name, _)| declared.is_mass(name) && !is_bold(name));
    let vanishing = masses
        .into_group_map()
        .into_iter()
        .filter(|(_, values)| values[..] == [true]);
    vanishing.fold(declared.clone(), |so_far, (mass, _)| so_far.with_zero(mass))
}

/// Refuses an assignment that the result depends on in a way that putting it in does not reach.
pub fn check_assignments(
    definitions: &[Definition],
    result: &Expression,
    driver: &Driver,
    declared: &Kinematics,
) -> Result<()> {
    // What cannot be settled is refused for that, where it is used.
    let Ok(settled) = result.settled(declared) else {
        return Ok(());
    };
    let mut names = Set::default();
    settled
        .tree
        .visit(&mut |node| names.extend(node.name_or_opaque_head().cloned()));
    let formula = Formula {
        settled,
        names,
        driver,
    };
    for definition in &definitions[..definitions.len() - 1] {
        let (Some(left), Some(label)) = (&definition.left, &definition.right.label) else {
            continue;
        };
        if let Some(advice) = formula.objection(left, definition.right) {
            let message = format!(
                "the kinematics knows {} too, so this value would not reach all that depends on it: {advice}",
                label.name
            );
            return Err(definition
                .right
                .locate(Error::at(definition.right.tree.span, message)));
        }
    }
    Ok(())
}

/// The wanted formula, with the definitions put in.
struct Formula<'a> {
    settled: Expression,
    names: Set<Name>,
    driver: &'a Driver,
}

impl Formula<'_> {
    /// What to do in place of an assignment, if that cannot be honoured.
    fn objection(&self, left: &Expr, right: &Expression) -> Option<&'static str> {
        const RENAME: &str = "give the quantity a name of its own, or remove the assignment";
        let kinematics = &self.settled.kinematics;
        match left.as_name() {
            Some(mass) if kinematics.is_mass(mass) => {
                let mut legs = kinematics
                    .roles()
                    .keys()
                    .filter(|leg| kinematics.mass_of(leg) == Some(mass));
                (self.names.contains(mass) || legs.any(|leg| self.depends_on(leg))).then_some(
                    "name the mass with --massive, and give a number to `spinegg eval` with --set",
                )
            }
            Some(name) if &**name == "eps" => {
                let holds_eps = |reduced: Expression| {
                    reduced
                        .tree
                        .find(&|node| node.as_name() == Some(name))
                        .is_some()
                };
                let arises = || {
                    !self.settled.is_reduced()
                        && self.driver.reduced(&self.settled).is_ok_and(holds_eps)
                };
                (self.names.contains(name) || arises())
                    .then_some("for eps = 0, add --scheme fdh; else rename it")
            }
            Some(name) if Item::constant(name).is_some() => Some(RENAME),
            Some(name) if self.is_constrained(name) => {
                let with_any = |vector: &Expr| {
                    Expr::dot(vector.clone(), Expr::name(Name::verbatim("any vector")))
                };
                let holds =
                    || self.is_identity(with_any(left), &right.with_tree(with_any(&right.tree)));
                let mut momenta = kinematics.roles().keys();
                (momenta.any(|momentum| {
                    self.names.contains(momentum) && kinematics.is_constrained(momentum)
                }) && !holds())
                .then_some(RENAME)
            }
            Some(name) => {
                // lips writes the square of the massive leg 5 as `s_5`.
                let leg = Name::of_label(name.strip_prefix("s_").or(name.strip_prefix('s'))?);
                (self.settled.notation().is_of_papers()
                    && kinematics.mass_of(&leg).is_some()
                    && self.depends_on(&leg))
                .then_some(RENAME)
            }
            None if left.as_opaque_call().is_some() => None,
            None => {
                let probe = self.settled.with_tree(left.clone());
                let quantity = Expression::settle(&[&self.settled, &probe], kinematics)
                    .ok()?
                    .pop()?;
                let mut momenta = Vec::new();
                quantity.tree.visit(&mut |node| {
                    momenta.extend(
                        node.as_name()
                            .filter(|name| quantity.kinematics.declares(name)),
                    )
                });
                let is_tied =
                    !momenta.is_empty() && momenta.iter().all(|momentum| self.depends_on(momentum));
                (is_tied && !self.is_identity(left.clone(), right)).then_some(RENAME)
            }
        }
    }

    /// Whether this is a momentum that is tied to others. On paper, `p_1` is also the leg 1.
    fn is_constrained(&self, name: &Name) -> bool {
        let kinematics = &self.settled.kinematics;
        let is_leg = match name.stem_and_digits() {
            ("p", digits)
                if self.settled.notation().is_of_papers() && !kinematics.declares(name) =>
            {
                kinematics.is_constrained(&Name::of_label(digits))
            }
            _ => false,
        };
        is_leg || kinematics.is_constrained(name)
    }

    fn depends_on(&self, momentum: &Name) -> bool {
        let kinematics = &self.settled.kinematics;
        self.names.contains(momentum)
            || kinematics.is_constrained(momentum)
                && self
                    .names
                    .iter()
                    .any(|name| kinematics.is_constrained(name))
    }

    fn is_identity(&self, left: Expr, right: &Expression) -> bool {
        let equal = self
            .driver
            .equal(&right.with_tree(left), right, &self.settled.kinematics);
        equal.unwrap_or(false)
    }
}
