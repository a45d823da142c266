//! Whether two expressions that differ in value do so whatever their opaque factors are.

use itertools::Itertools;

use super::{Driver, Expression};
use crate::{
    elaborate::opaque_factors,
    expr::{Expr, Kinematics, Result, Set},
    numeric::Field,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Equal,
    Unequal,
    /// A relation among the opaque factors, such as log xy = log x + log y, could make them equal.
    Undecided,
}

impl Expression {
    /// The opaque factors that are more than a plain symbol, which is a variable of its own.
    fn functions(&self) -> Vec<&Expr> {
        let mut all = opaque_factors(&self.tree, &self.kinematics);
        all.retain(|factor| is_function(factor, &self.kinematics));
        all
    }

    /// The expression with a power of each such factor in its place.
    fn with_raised_functions(&self, power: i32) -> Expression {
        fn raised(node: &Expr, power: i32, kinematics: &Kinematics) -> Expr {
            if is_function(node, kinematics) {
                return node.clone().pow(power);
            }
            let raise = |(at, child): (usize, &Expr)| match node.place(at) {
                Some(_) if child.as_name().is_some() => child.clone(),
                _ => raised(child, power, kinematics),
            };
            node.with_children(node.children().iter().enumerate().map(raise).collect())
        }
        self.with_tree(raised(&self.tree, power, &self.kinematics))
    }
}

fn is_function(node: &Expr, kinematics: &Kinematics) -> bool {
    node.name_or_opaque_head().is_some_and(|name| {
        let is_plain_symbol = node.as_name().is_some() && name.verbatim_text().is_none();
        !is_plain_symbol
            && !kinematics.declares(name)
            && !kinematics.is_mass(name)
            && node.as_root().is_none()
    })
}

impl Driver {
    /// With the k-th power of each opaque factor in its place, let the difference be Dₖ. If D₁ = D₃, the
    /// difference holds none of them. If D₁D₅ = D₃², it holds them only as an overall factor, which is
    /// not taken to vanish where both sides have the same ones. Any other difference is undecided.
    /// The powers are odd, so that a square root stays one.
    pub fn compare(
        &self,
        left: &Expression,
        right: &Expression,
        kinematics: &Kinematics,
    ) -> Result<Verdict> {
        if self.equal(left, right, kinematics)? {
            return Ok(Verdict::Equal);
        }
        let sides = Expression::settle(&[left, right], kinematics)?;
        if sides.iter().all(|side| side.functions().is_empty()) {
            return Ok(Verdict::Unequal);
        }
        let differs_anyway = self.differ_whatever_the_functions(&sides).unwrap_or(false);
        Ok(if differs_anyway {
            Verdict::Unequal
        } else {
            Verdict::Undecided
        })
    }

    fn differ_whatever_the_functions(&self, sides: &[Expression]) -> Option<bool> {
        let powers = [1, 3, 5].into_iter().flat_map(|power| {
            sides
                .iter()
                .map(move |side| side.with_raised_functions(power))
        });
        let functions = sides.iter().flat_map(|side| {
            side.functions()
                .into_iter()
                .map(|function| side.with_tree(function.clone()))
        });
        let all = powers.chain(functions).collect_vec();
        let (store, polys, mut sampler) = self
            .prepared(&all.iter().collect_vec(), &sides[0].kinematics)
            .ok()?;
        let mut at = sampler
            .sample(&store, &polys.iter().map(|poly| poly as _).collect_vec())
            .ok()?;
        let values: Vec<u64> = polys
            .iter()
            .map(|poly| at.poly(&store, poly))
            .collect::<Option<_>>()?;
        let (field, (values, functions)) = (sampler.field, values.split_at(6));
        let [first, second, third] = [0, 2, 4].map(|at| field.sub(values[at], values[at + 1]));
        let (on_left, on_right) = functions.split_at(sides[0].functions().len());
        let are_shared = Set::from_iter(on_left) == Set::from_iter(on_right);
        Some(first == second || are_shared && field.mul(first, third) == field.mul(second, second))
    }
}
