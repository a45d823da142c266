//! The tensors of spin and of colour in a vertex, from the formulas of a UFO.
//!
//! A positive index is that of the slot with this number, and a negative one is summed.

use itertools::Itertools;

use super::model::{Particle, Python, Spin, small_power};
use crate::{
    expr::{Coeff, Colour, Error, Hand, Name, Result},
    passes::colour::{Tensor, Weight},
};

/// A Lorentz index, or a spinor index.
pub type Index = i8;

/// The most terms of one structure, and the most indices of one term, each of which takes four values.
const MOST_TERMS: usize = 100_000;
const MOST_INDICES: usize = 12;

/// A Dirac matrix has its row before its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Factor {
    Metric([Index; 2]),
    /// The momentum of a slot, by its place.
    Momentum(Index, usize),
    /// With ε⁰¹²³ = −1.
    Epsilon([Index; 4]),
    Gamma(Index, [Index; 2]),
    Projector(Hand, [Index; 2]),
}

impl Factor {
    pub fn lorentz_indices(&self) -> &[Index] {
        match self {
            Factor::Metric(indices) => indices,
            Factor::Epsilon(indices) => indices,
            Factor::Momentum(index, _) | Factor::Gamma(index, _) => std::slice::from_ref(index),
            Factor::Projector(..) => &[],
        }
    }

    pub fn spinor_indices(&self) -> &[Index] {
        match self {
            Factor::Gamma(_, ends) | Factor::Projector(_, ends) => ends,
            _ => &[],
        }
    }
}

/// A product of calls, each a name and its indices.
type Calls<'a> = Vec<(&'a str, Vec<Index>)>;

fn imaginary(number: impl Into<Coeff>) -> Weight {
    Weight {
        is_imaginary: true,
        ..Weight::of(number)
    }
}

fn products<T: Clone>(
    factors: impl Iterator<Item = Result<Vec<(Weight, Vec<T>)>>>,
) -> Result<Vec<(Weight, Vec<T>)>> {
    let mut so_far = vec![(Weight::of(1), Vec::new())];
    for factor in factors {
        let factor = factor?;
        if so_far.len() * factor.len() > MOST_TERMS {
            return Err(Error::new(format!(
                "a structure with more than {MOST_TERMS} terms is not supported"
            )));
        }
        let pairs = so_far.iter().cartesian_product(&factor);
        so_far = pairs
            .map(|(a, b)| (a.0.times(&b.0), [&a.1[..], &b.1].concat()))
            .collect();
    }
    Ok(so_far)
}

fn multiplied_out(formula: &Python) -> Result<Vec<(Weight, Calls<'_>)>> {
    let unsupported = |what: String| {
        Error::new(format!(
            "{what} is not supported in the structure of a vertex"
        ))
    };
    match (formula, formula.constant()) {
        (_, Some(number)) => Ok(vec![(Weight::of(number), Vec::new())]),
        (Python::Sum(terms), _) => terms.iter().map(multiplied_out).flatten_ok().collect(),
        (Python::Product(factors), _) => products(factors.iter().map(multiplied_out)),
        (Python::Power(parts), _) => match small_power(&parts[1]) {
            Some(2) => products([&parts[0]; 2].into_iter().map(multiplied_out)),
            _ => Err(unsupported(
                "a form factor, or any other power than a square,".into(),
            )),
        },
        (Python::Call(function, args, _), _) => {
            let name = function.last_name().unwrap_or_default();
            if let ("complex", Some([Some(real), Some(other)])) =
                (name, args.iter().map(Python::constant).collect_array())
            {
                return Ok(vec![
                    (Weight::of(real), Vec::new()),
                    (imaginary(other), Vec::new()),
                ]);
            }
            let indices = args.iter().map(|index| {
                index
                    .as_integer()?
                    .try_into()
                    .ok()
                    .filter(|&index: &Index| index > -FIRST_SPARE && index != 0)
            });
            let indices = indices
                .collect::<Option<_>>()
                .ok_or_else(|| unsupported(format!("the form factor {name}")))?;
            Ok(vec![(Weight::of(1), vec![(name, indices)])])
        }
        (Python::Text(text), _) => Err(unsupported(format!("`{text}`"))),
        _ => Err(unsupported(format!(
            "the form factor {}",
            formula.last_name().unwrap_or_default()
        ))),
    }
}

/// Summed indices from minus this on are left for what a structure is spelled out with.
const FIRST_SPARE: Index = 64;

/// The products of a Lorentz structure among these particles.
pub fn lorentz(formula: &Python, particles: &[&Particle]) -> Result<Vec<(Weight, Vec<Factor>)>> {
    let mut all = Vec::new();
    for (weight, calls) in multiplied_out(formula)?
        .into_iter()
        .filter(|term| !term.0.number.is_zero())
    {
        let spelled = calls
            .iter()
            .zip(FIRST_SPARE..Index::MAX)
            .map(|((name, indices), spare)| spelled_out(name, indices, -spare, particles.len()));
        for (of_factors, mut factors) in products(spelled)? {
            factors.sort();
            check_indices(&factors, particles)?;
            all.push((weight.times(&of_factors), factors));
        }
    }
    Ok(all)
}

fn spelled_out(
    name: &str,
    indices: &[Index],
    spare: Index,
    slots: usize,
) -> Result<Vec<(Weight, Vec<Factor>)>> {
    let single = |factor| vec![(Weight::of(1), vec![factor])];
    let projectors = |ends, sign: i64| {
        [(Hand::Angle, 1), (Hand::Square, sign)]
            .map(|(hand, sign)| (Weight::of(sign), vec![Factor::Projector(hand, ends)]))
            .into()
    };
    let is_slot = |slot: Index| (1..=slots as Index).contains(&slot);
    Ok(match (name, indices) {
        ("Metric", &[mu, nu]) => single(Factor::Metric([mu.min(nu), mu.max(nu)])),
        ("P", &[mu, slot]) if is_slot(slot) => single(Factor::Momentum(mu, slot as usize - 1)),
        ("Epsilon", &[a, b, c, d]) => single(Factor::Epsilon([a, b, c, d])),
        ("Gamma", &[mu, i, j]) => single(Factor::Gamma(mu, [i, j])),
        ("PSlash", &[slot, i, j]) if is_slot(slot) => vec![(
            Weight::of(1),
            vec![
                Factor::Momentum(spare, slot as usize - 1),
                Factor::Gamma(spare, [i, j]),
            ],
        )],
        ("ProjP", &[i, j]) => single(Factor::Projector(Hand::Angle, [i, j])),
        ("ProjM", &[i, j]) => single(Factor::Projector(Hand::Square, [i, j])),
        ("Identity", &[i, j]) => projectors([i, j], 1),
        ("Gamma5", &[i, j]) => projectors([i, j], -1),
        ("Sigma", _) => {
            return Err(Error::new(
                "Sigma is not supported, since programs differ in it by a factor 2: write it with Gamma",
            ));
        }
        _ => {
            return Err(Error::new(format!(
                "{name} with {} indices is not supported in a Lorentz structure",
                indices.len()
            )));
        }
    })
}

/// Each slot with spin has its index once, and each other index stands twice.
fn check_indices(factors: &[Factor], particles: &[&Particle]) -> Result<()> {
    type Indices = fn(&Factor) -> &[Index];
    let kinds: [(Spin, Indices); 2] = [
        (Spin::Vector, Factor::lorentz_indices),
        (Spin::Fermion, Factor::spinor_indices),
    ];
    let mut distinct = 0;
    for (spin, indices) in kinds {
        let counts = factors.iter().flat_map(indices).counts();
        let slots = (1..)
            .zip(particles)
            .filter(|slot: &(Index, _)| slot.1.spin == spin)
            .map(|slot| slot.0);
        let free = counts
            .iter()
            .filter(|count| *count.1 == 1)
            .map(|count| **count.0)
            .sorted();
        if !free.eq(slots)
            || counts
                .iter()
                .any(|(index, &count)| count > 1 + usize::from(**index < 0))
        {
            return Err(Error::new(
                "the indices of a Lorentz structure do not match its particles",
            ));
        }
        distinct += counts.len();
    }
    match distinct > MOST_INDICES {
        true => Err(Error::new(format!(
            "a Lorentz structure with more than {MOST_INDICES} indices is not supported"
        ))),
        false => Ok(()),
    }
}

/// For each line of fermions, the places of the slots of its row and of its column.
pub fn lines(factors: &[Factor], particles: &[&Particle]) -> Result<Vec<[usize; 2]>> {
    let matrices = factors
        .iter()
        .map(Factor::spinor_indices)
        .filter(|ends| !ends.is_empty())
        .collect_vec();
    let line = |row: usize| {
        let next = |index: &Index| {
            matrices
                .iter()
                .find(|ends| ends[0] == *index)
                .map(|ends| ends[1])
        };
        let column = std::iter::successors(next(&(row as Index + 1)), next)
            .take(matrices.len())
            .find(|&index| index > 0)? as usize
            - 1;
        particles[column].is_anti.then_some([row, column])
    };
    let fermions = (0..particles.len())
        .filter(|&slot| particles[slot].spin == Spin::Fermion)
        .collect_vec();
    let lines = fermions
        .iter()
        .filter(|&&slot| !particles[slot].is_anti)
        .map(|&row| line(row))
        .collect::<Option<Vec<_>>>();
    (lines.filter(|lines| 2 * lines.len() == fermions.len())).ok_or_else(|| {
        Error::new("a vertex that does not conserve fermion number is not supported")
    })
}

/// The index of colour that [`colour`] gives a slot.
pub fn colour_index(index: Index) -> Name {
    format!("slot {index}").as_str().into()
}

pub fn colour(formula: &Python, particles: &[&Particle]) -> Result<Tensor> {
    let mut total = Tensor::default();
    for (weight, calls) in multiplied_out(formula)? {
        let mut product = Tensor(vec![(Default::default(), weight)]);
        for (name, indices) in calls {
            let is_adjoint = |index: &Index| {
                usize::try_from(*index - 1)
                    .ok()
                    .and_then(|slot| particles.get(slot))
                    .is_some_and(|particle| particle.colour == 8)
            };
            let kind = match (name, indices.len()) {
                ("T", 3..) => Colour::Generators,
                ("Tr", 1..) => Colour::Trace,
                ("f", 3) => Colour::F,
                ("d", 3) => Colour::D,
                ("Identity", 2) if indices.iter().any(is_adjoint) => Colour::AdjointDelta,
                ("Identity", 2) => Colour::FundamentalDelta,
                _ => {
                    return Err(Error::new(format!(
                        "the colour structure {name} is not supported"
                    )));
                }
            };
            product = product.times(&Tensor::new(
                kind,
                &indices.into_iter().map(colour_index).collect_vec(),
            )?)?;
        }
        total.0.extend(product.0);
    }
    let slots = (1..)
        .zip(particles)
        .filter(|slot| slot.1.colour != 1)
        .map(|slot| colour_index(slot.0))
        .sorted()
        .collect_vec();
    match total
        .0
        .iter()
        .all(|term| term.0.indices().sorted().eq(&slots))
    {
        true => Ok(total),
        false => Err(Error::new(
            "the indices of a colour structure do not match its particles",
        )),
    }
}
