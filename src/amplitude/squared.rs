//! |M|² as a formula in the physical momenta.

use itertools::Itertools;

use super::{Theory, formulas::Amplitude, numbers::Numbers};
use crate::{
    driver::{Driver, Expression, Simplified},
    expr::{
        AtomId, COLOURS, Coeff, Error, ErrorKind, Expr, Hand, Kind, Kinematics, Mono, Name,
        Operation, Place, Poly, Result, Store, raise::raise,
    },
    fit::Grading,
    numeric::{Evaluator, real},
};

/// How far the formula may be from the recursion at a real point.
const ROUNDING: f64 = 1e-7;

pub fn squared(theory: &Theory, amplitudes: &[Amplitude], driver: &Driver) -> Result<Simplified> {
    let outgoing = &theory.recursion.rules.kinematics;
    let incoming = &outgoing.conserved()[..theory.process.incoming]
        .iter()
        .map(|leg| &leg.0)
        .collect_vec();
    let sign = |name: &Name| if incoming.contains(&name) { 1 } else { -1 };
    let physical = outgoing.with_law(
        outgoing
            .conserved()
            .iter()
            .map(|leg| (leg.0.clone(), sign(&leg.0)))
            .collect(),
    );
    let (matrix, mut terms) = (theory.colour_matrix()?, Vec::new());
    for state in amplitudes.chunk_by(|a, b| a.member.helicities == b.member.helicities) {
        let trees = state
            .iter()
            .map(|amplitude| crossed(&amplitude.formula.tree, incoming, false))
            .collect_vec();
        for (left, tree) in state.iter().zip(&trees) {
            let entries = state
                .iter()
                .map(|right| &matrix[left.member.colour][right.member.colour])
                .zip(&trees);
            let others = entries
                .filter(|entry| !entry.0.is_zero())
                .map(|(entry, tree)| tree.clone().times(entry.clone()));
            terms.push(Expr::product(vec![
                tree.clone(),
                Expr::operation(Operation::Conjugate, vec![Expr::sum(others.collect())]),
            ]));
        }
    }
    let total = Expr::operation(Operation::SpinSum, vec![Expr::sum(terms)]).times(theory.average());
    let settled = Expression::of_settled(total, &physical).settled(&physical)?;
    let mut store = Store::new(&physical);
    let lowered = settled.in_brackets(&mut store)?;
    let real = with_real_denominators(&mut store, &lowered)?;
    let result = driver.search(
        &Expression::of_settled(raise(&store, &real), &physical),
        &mut |_, _, _| {},
    )?;
    check(theory, result.expression(), &physical).map(|()| result)
}

/// A formula for outgoing legs, with minus the momentum and minus the square spinor of each incoming one, and with three colours.
fn crossed(node: &Expr, incoming: &[&Name], is_vector: bool) -> Expr {
    let is_incoming = |node: &Expr| node.as_name().is_some_and(|name| incoming.contains(&name));
    match &node.kind {
        Kind::Name(name) if &**name == COLOURS => Expr::num(3),
        Kind::Name(_) if is_vector && is_incoming(node) => node.clone().times(-1),
        Kind::Polygon(polygon, corners) => {
            crossed(&polygon.in_invariants(corners), incoming, false)
        }
        Kind::Image(_, image) => crossed(image, incoming, false),
        Kind::Invariant(legs) if legs.iter().any(is_incoming) && !legs.iter().all(is_incoming) => {
            let sum = crossed(&Expr::sum(legs.clone()), incoming, true);
            Expr::dot(sum.clone(), sum)
        }
        Kind::Invariant(_) => node.clone(),
        _ => {
            let child = |(at, child): (usize, &Expr)| {
                crossed(
                    child,
                    incoming,
                    node.place(at)
                        .map_or(is_vector, |place| place != Place::End),
                )
            };
            let image = node.with_children(node.children().iter().enumerate().map(child).collect());
            let hands = if let Kind::Call(name, _) = &node.kind {
                Hand::of_chain(name)
            } else {
                None
            };
            let ends = hands.into_iter().flat_map(|(left, right)| {
                [
                    (left, node.children().first()),
                    (right, node.children().last()),
                ]
            });
            match ends
                .filter(|(hand, end)| *hand == Hand::Square && end.is_some_and(is_incoming))
                .count()
            {
                1 => image.times(-1),
                _ => image,
            }
        }
    }
}

/// Each propagator with a width as its conjugate over (p² − M²)² + M²Γ².
fn with_real_denominators(store: &mut Store, sum: &Poly) -> Result<Poly> {
    let mut terms = Vec::new();
    for (mut spectators, mut part) in Grading::new(store).split(store, sum) {
        for id in spectators.atoms().collect_vec() {
            let (power, Some(denominator)) = (spectators.exponent(id), store.as_group(id).cloned())
            else {
                continue;
            };
            let (imaginary, real): (Vec<_>, Vec<_>) = denominator
                .into_iter()
                .partition(|term| term.0.exponent(AtomId::IMAGINARY) != 0);
            if power >= 0 || imaginary.is_empty() {
                continue;
            }
            let (imaginary, real) = (Poly::from(imaginary), Poly::from(real));
            let (conjugate, real) = (store.group(real.sub(&imaginary)), store.group(real));
            let norm = real.mul(&real).sub(&imaginary.mul(&imaginary));
            let factor = store
                .power(norm, power)?
                .mul(&store.power(conjugate, -power)?);
            let product = factor.times(&spectators.div(&Mono::atom(id, power)), &Coeff::ONE);
            if let Some((mono, number)) = product.as_term() {
                (spectators, part) = (mono.clone(), part.scale(number));
            }
        }
        terms.extend(part.times(&spectators, &Coeff::ONE));
    }
    Ok(terms.into())
}

/// Compares the formula with the recursion's own sum over spins, at a real point if there is one.
fn check(theory: &Theory, formula: &Expression, physical: &Kinematics) -> Result<()> {
    let (numbers, mut store) = (Numbers::new(theory)?, Store::new(physical));
    let Some(momenta) = numbers.random_point(3) else {
        return Ok(());
    };
    let point = real::point(
        &store,
        theory
            .recursion
            .rules
            .legs
            .iter()
            .copied()
            .zip(momenta.clone())
            .collect(),
        numbers.symbols(),
    )?;
    let lowered = formula.in_brackets(&mut store)?;
    let (value, expected) = (
        Evaluator::new(point).poly(&store, &lowered),
        numbers.squares(&[momenta])?[0],
    );
    match value {
        Some(value)
            if (value - expected).norm() <= ROUNDING * expected.abs() + f64::EPSILON.powi(2) =>
        {
            Ok(())
        }
        _ => Err(Error::new(format!(
            "the result failed the final check and is withheld: it gives {value:?} for {expected}"
        ))
        .of_kind(ErrorKind::Check)),
    }
}
