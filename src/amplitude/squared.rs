//! |M|² as a formula in the physical momenta.

use itertools::Itertools;

use super::{Theory, formulas::Amplitude, fronts::Fronts, numbers::Numbers};
use crate::{
    control::Control,
    driver::{Driver, Expression},
    expr::{
        Atom, AtomId, COLOURS, Coeff, Error, ErrorKind, Expr, Hand, Kind, Kinematics, Map, Mono,
        Name, Operation, Place, Poly, Result, Store, raise::raise,
    },
    fit::{Grading, in_invariants},
    notation::constant::constant,
    numeric::{Evaluator, Field, Sampler, real},
};

/// How far the formula may be from the recursion at a real point.
const ROUNDING: f64 = 1e-7;

pub fn squared(theory: &Theory, amplitudes: &[Amplitude], driver: &Driver) -> Result<Expression> {
    let numbers = Numbers::new(theory)?;
    let momenta = numbers.physical_point()?;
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
    let (matrix, mut fronts, mut store) = (
        theory.colour_matrix()?,
        Fronts::default(),
        Store::new(&physical),
    );
    let mut states = Vec::new();
    for state in amplitudes.chunk_by(|a, b| a.member.helicities == b.member.helicities) {
        let tree = |amplitude: &Amplitude| {
            with_fronts(
                &crossed(&amplitude.formula.tree, incoming, false),
                &physical,
                &mut fronts,
            )
        };
        let trees = state.iter().map(tree).collect_vec();
        let row = |(left, tree): (&Amplitude, &Expr)| {
            let entries = state
                .iter()
                .map(|right| &matrix[left.member.colour][right.member.colour])
                .zip(&trees);
            let others = entries
                .filter(|entry| !entry.0.is_zero())
                .map(|(entry, tree)| tree.clone().times(entry.clone()));
            Expr::product(vec![
                tree.clone(),
                Expr::operation(Operation::Conjugate, vec![Expr::sum(others.collect())]),
            ])
        };
        let square = Expr::operation(
            Operation::SpinSum,
            vec![Expr::sum(state.iter().zip(&trees).map(row).collect())],
        );
        let lowered = Expression::of_settled(square, &physical)
            .settled(&physical)?
            .in_brackets(&mut store)?;
        states.push(lowered.scale(&theory.average()));
    }
    // The states have more factors each, and their sum may have fewer terms.
    let (whole, mut forms) = (
        states
            .iter()
            .flat_map(|state| state.terms().to_vec())
            .collect(),
        Vec::new(),
    );
    for parts in [states, vec![whole]] {
        let each = parts
            .iter()
            .map(|part| converted(&mut store, part, &driver.control));
        let sum: Poly = each.flatten_ok().try_collect()?;
        let sum = with_equal_sums_merged(&mut store, &sum)?;
        for front in [Mono::default(), sum.common_factor()].into_iter().dedup() {
            let rest = sum.times(&front.pow(-1), &Coeff::ONE);
            let tree = nested(&mut store, &rest, &front, &physical, &mut fronts, driver)?;
            let formula = Expression::of_settled(tree, &physical);
            forms.push((formula.length()?, formula));
        }
    }
    let shortest = forms.iter().position_min_by_key(|form| form.0);
    let formula = forms.swap_remove(shortest.unwrap_or(0)).1;
    check(theory, &numbers, momenta, &formula).map(|()| formula)
}

/// To the search, each invariant and each polynomial is a symbol, so it only takes out common factors.
fn nested(
    store: &mut Store,
    sum: &Poly,
    front: &Mono,
    kinematics: &Kinematics,
    fronts: &mut Fronts,
    driver: &Driver,
) -> Result<Expr> {
    let mut hidden = |store: &mut Store, poly: &Poly| {
        store.map_atoms(poly, |store, id| {
            let is_hidden = matches!(
                store.atom(id),
                Atom::Group(_) | Atom::Invariant(..) | Atom::Epsilon(_)
            );
            let tree = is_hidden.then(|| raise(store, &Poly::atom(id)));
            Ok(tree.map(|tree| fronts.symbol(store, tree)))
        })
    };
    let (sum, front) = (
        hidden(store, sum)?,
        hidden(store, &Poly::term(front.clone(), Coeff::ONE))?,
    );
    let result = driver.search(
        &Expression::of_settled(raise(store, &sum), kinematics),
        &mut |_, _, _| {},
    )?;
    let factors = [(*result.expression().tree).clone(), raise(store, &front)];
    let factors = factors.iter().flat_map(|tree| match &tree.kind {
        Kind::Product(inner) => &inner[..],
        _ => std::slice::from_ref(tree),
    });
    // Numbers come first, and sums last.
    let rank = |factor: &&Expr| {
        (
            constant(factor).is_none(),
            matches!(factor.kind, Kind::Sum(_)),
        )
    };
    let factors = factors
        .filter(|factor| constant(factor).is_none_or(|number| !number.is_one()))
        .sorted_by_key(rank);
    Ok(fronts.put_in(&Expr::product(factors.cloned().collect())))
}

/// The tree with a symbol for each real sum of couplings, which would otherwise be multiplied out.
fn with_fronts(node: &Expr, kinematics: &Kinematics, fronts: &mut Fronts) -> Expr {
    let is_needed = |inner: &Expr| {
        inner.as_name().is_some_and(|name| {
            kinematics.declares(name) || kinematics.is_mass(name) || &**name == "i_"
        })
    };
    match node.kind {
        Kind::Sum(_) if node.find(&is_needed).is_none() && constant(node).is_none() => {
            fronts.for_tree(node.clone())
        }
        _ => node.with_children(
            node.children()
                .iter()
                .map(|child| with_fronts(child, kinematics, fronts))
                .collect(),
        ),
    }
}

/// In scalar products, as far as each part allows, and with real denominators.
fn converted(store: &mut Store, sum: &Poly, control: &Control) -> Result<Poly> {
    let mut terms = Vec::new();
    for (spectators, part) in Grading::new(store).split(store, sum) {
        if Sampler::new(0)
            .sample(store, &[&part])
            .is_ok_and(|mut at| at.poly(store, &part) == Some(0))
        {
            continue;
        }
        let front = store.map_atoms(&Poly::term(spectators, Coeff::ONE), |store, id| {
            let denominator = store
                .as_group(id)
                .cloned()
                .filter(|_| store.facts(id).kinematic);
            let converted = denominator
                .map(|sum| converted(store, &sum, control))
                .transpose()?;
            converted
                .map(|sum| {
                    store
                        .expand(&sum, &|_, _| true)
                        .map(|flat| store.group(flat))
                })
                .transpose()
        })?;
        let part = in_invariants(store, &part, control).unwrap_or(part);
        for (product, number) in front {
            terms.extend(
                part.mul(&with_real_denominators(store, &product)?)
                    .scale(&number),
            );
        }
    }
    Ok(terms.into())
}

/// With one spelling for sums that are equal up to a sign. Else i·MΓ·(K − K) does not cancel between a propagator and its conjugate.
fn with_equal_sums_merged(store: &mut Store, sum: &Poly) -> Result<Poly> {
    let (Ok(mut at), mut first) = (Sampler::new(0).sample(store, &[sum]), Map::default()) else {
        return Ok(sum.clone());
    };
    store.map_atoms(sum, |store, id| {
        let value = store.as_group(id).and_then(|_| at.atom(store, id));
        Ok(value.map(|value| {
            let negative = Poly::atom(id).scale(&Coeff::sign(true));
            first.entry(at.point.field.neg(value)).or_insert(negative);
            first.entry(value).or_insert(Poly::atom(id)).clone()
        }))
    })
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
fn with_real_denominators(store: &mut Store, product: &Mono) -> Result<Poly> {
    let (mut rest, mut factors) = (product.clone(), Poly::one());
    for id in product.atoms() {
        let (power, Some(denominator)) = (rest.exponent(id), store.as_group(id).cloned()) else {
            continue;
        };
        let (imaginary, real): (Vec<_>, Vec<_>) = denominator
            .into_iter()
            .partition(|term| term.0.exponent(AtomId::IMAGINARY) != 0);
        if power >= 0 || imaginary.is_empty() {
            continue;
        }
        let (imaginary, real) = (Poly::from(imaginary), Poly::from(real));
        let (partner, real) = (store.group(real.sub(&imaginary)), store.group(real));
        let (norm, conjugate) = (
            real.mul(&real).sub(&imaginary.mul(&imaginary)),
            real.sub(&imaginary),
        );
        for _ in power..0 {
            rest = rest.mul(&Mono::atom(id, 1));
            let numerator = match partner
                .as_term()
                .filter(|term| term.0.atoms().all(|id| rest.exponent(id) < 0))
            {
                Some((mono, number)) => {
                    rest = rest.mul(mono);
                    Poly::constant(number.clone())
                }
                None => conjugate.clone(),
            };
            factors = factors.mul(&numerator).mul(&store.power(norm.clone(), -1)?);
        }
    }
    Ok(factors.times(&rest, &Coeff::ONE))
}

/// Compares the formula with the recursion's own sum over spins, at a real point.
fn check(
    theory: &Theory,
    numbers: &Numbers,
    momenta: Vec<real::FourVector>,
    formula: &Expression,
) -> Result<()> {
    let mut store = Store::new(&formula.kinematics);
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
