//! A sum over the little-group indices of bold legs, with explicit spinors for each index.
//!
//! With |𝐩⟩ = |p¹⟩ + t|p²⟩ and its conjugate in u, the operand is a polynomial of one degree n in each. The sum is that of
//! its coefficients of tᵏuᵏ, each over n choose k. The conjugate spinors are those for which Σ |pᴵ⟩[p_I| = p.

use super::{
    Direct,
    tower::{Number, Tower},
    unknown::{Outcome, Unknown},
};
use crate::{
    expr::{Expr, Hand, Sym},
    numeric::{
        Field, Momentum, digest,
        point::{bracket, slash},
    },
};

/// The angle and the square spinor.
type Spinors = [[Number; 2]; 2];

/// The highest degree in the spinors of one leg.
const HIGHEST: usize = 4;

impl<'a> Direct<'a> {
    pub(super) fn spin_sum(&mut self, operand: &Expr) -> Outcome<Number> {
        if !self.partners.is_empty() || self.f.is_conjugated {
            return Err(Unknown::OutOfReach);
        }
        let outer = self.at.point.clone();
        let (mut legs, mut states) = (Vec::new(), Vec::new());
        for &leg in &self.store.bold.clone() {
            let momentum = outer.momentum(leg).ok_or(Unknown::Malformed)?;
            states.push(self.states(leg, momentum).ok_or(Unknown::Pole)?);
            legs.push(leg);
        }
        let (f, [one, two]) = (self.f, [1, 2].map(|number| self.f.int(number)));
        let value = |direct: &mut Self, factors: &[[[Number; 2]; 2]]| {
            let mut point = outer.clone();
            direct.partners.clear();
            for ((&leg, states), factors) in legs.iter().zip(&states).zip(factors) {
                let [own, conjugate] =
                    [0, 1].map(|side| combined(&f, &states[side], factors[side]));
                let mut momentum = outer.momentum(leg).ok_or(Unknown::Malformed)?.clone();
                momentum.spinors = own;
                point.set(leg, momentum);
                direct.partners.push((leg, conjugate));
            }
            let value = direct.scalar_at(point, operand);
            direct.partners.clear();
            value
        };
        let generic = vec![[[one, self.random(1)], [one, self.random(2)]]; legs.len()];
        let (before, mut rules) = (value(self, &generic)?, Vec::new());
        for at in 0..legs.len() {
            let mut doubled = generic.clone();
            doubled[at][0] = generic[at][0].map(|factor| f.mul(two, factor));
            let after = f.constant(value(self, &doubled)?);
            let degree = (0..=HIGHEST)
                .find(|&degree| f.constant(f.mul(before, f.pow(two, degree as u64))) == after);
            rules.push(quadrature(&f, degree.ok_or(Unknown::OutOfReach)?).ok_or(Unknown::Pole)?);
        }
        let mut total = f.zero();
        for nodes in
            itertools::Itertools::multi_cartesian_product(rules.iter().map(|rule| rule.iter()))
        {
            let factors: Vec<_> = nodes
                .iter()
                .map(|node| [[one, node.0], [one, node.1]])
                .collect();
            let weight = nodes
                .iter()
                .fold(one, |product, node| f.mul(product, node.2));
            total = f.add(total, f.mul(weight, value(self, &factors)?));
        }
        Ok(total)
    }

    /// The spinors for the two indices, and then their conjugates, as a mirrored point holds them.
    fn states(&self, leg: Sym, momentum: &Momentum<Tower<'a>>) -> Option<[[Spinors; 2]; 2]> {
        let (f, mut point) = (self.f, self.at.point.clone());
        point.set_bold(
            self.store,
            leg,
            [0, 1].map(|part| self.random(digest(&(leg, part)))),
        )?;
        let own = [momentum.spinors, point.momentum(leg)?.spinors];
        let dual = |index: usize, hand: Hand| {
            let (this, other) = (own[index][hand as usize], own[1 - index][hand as usize]);
            let scale = f.inv(bracket(&f, hand, other, this))?;
            Some(slash(&f, hand, other, momentum.four).map(|part| f.mul(part, scale)))
        };
        let conjugate =
            |index: usize| Some([dual(index, Hand::Angle)?, dual(index, Hand::Square)?]);
        Some([own, [conjugate(0)?, conjugate(1)?]])
    }
}

fn combined(f: &Tower, states: &[Spinors; 2], factors: [Number; 2]) -> Spinors {
    [0, 1].map(|hand| {
        [0, 1]
            .map(|part| f.sum([0, 1].map(|index| f.mul(factors[index], states[index][hand][part]))))
    })
}

/// Values of t and u, with the weights that give the sum for a polynomial of this degree.
fn quadrature(f: &Tower, degree: usize) -> Option<Vec<(Number, Number, Number)>> {
    let nodes = 0..=degree as i64;
    // The coefficients of the polynomial that is 1 at one node and 0 at the others.
    let lagrange = |node: i64| {
        let mut coeffs = vec![f.one()];
        for other in nodes.clone().filter(|&other| other != node) {
            let (scale, entry) = (f.inv(f.int(node - other))?, |at: usize| {
                coeffs.get(at).copied().unwrap_or(f.zero())
            });
            let next = |at: usize| {
                f.mul(
                    scale,
                    f.sub(entry(at.wrapping_sub(1)), f.mul(f.int(other), entry(at))),
                )
            };
            coeffs = (0..=coeffs.len()).map(next).collect();
        }
        Some(coeffs)
    };
    let bases: Vec<Vec<Number>> = nodes.clone().map(lagrange).collect::<Option<_>>()?;
    let mut all = Vec::new();
    for (t, of_t) in nodes.clone().zip(&bases) {
        for (u, of_u) in nodes.clone().zip(&bases) {
            let term = |k: usize| {
                f.div(
                    f.mul(of_t[k], of_u[k]),
                    f.int(num_integer::binomial(degree, k) as i64),
                )
            };
            all.push((
                f.int(t),
                f.int(u),
                f.sum((0..=degree).map(term).collect::<Option<Vec<_>>>()?),
            ));
        }
    }
    Some(all)
}
