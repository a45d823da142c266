//! Tensors of SU(N) as sums of products of traces and strings of generators, with no summed index.
//!
//! For general N such products are independent. tr(TᵃTᵇ) = δᵃᵇ/2 and [Tᵃ,Tᵇ] = i fᵃᵇᶜTᶜ.

use itertools::Itertools;

use crate::expr::{COLOURS, Coeff, Colour, Error, Expr, Name, OrderedMap, Result, Store};

/// (TᵃTᵇ…)ᵢⱼ, or the trace if it has no ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Line {
    pub ends: Option<[Name; 2]>,
    pub generators: Vec<Name>,
}

/// A product of lines, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Structure(pub Vec<Line>);

/// A rational, times a power of N, and perhaps times i.
#[derive(Clone, Debug)]
pub struct Weight {
    pub number: Coeff,
    pub power_of_n: i32,
    pub is_imaginary: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Tensor(pub Vec<(Structure, Weight)>);

/// The terms so far, by structure, power of N and i.
type Terms = OrderedMap<(Structure, i32, bool), Coeff>;

impl Weight {
    pub fn of(number: impl Into<Coeff>) -> Weight {
        Weight {
            number: number.into(),
            power_of_n: 0,
            is_imaginary: false,
        }
    }

    pub fn times(&self, other: &Weight) -> Weight {
        Weight {
            number: &(&self.number * &other.number)
                * &Coeff::sign(self.is_imaginary && other.is_imaginary),
            power_of_n: self.power_of_n + other.power_of_n,
            is_imaginary: self.is_imaginary != other.is_imaginary,
        }
    }

    pub fn tree(&self) -> Expr {
        let of_n = (self.power_of_n != 0).then(|| Expr::name(COLOURS).pow(self.power_of_n));
        let factors = of_n
            .into_iter()
            .chain(self.is_imaginary.then(|| Expr::name("i_")));
        Expr::product(factors.collect()).times(self.number.clone())
    }
}

impl Line {
    fn trace(generators: Vec<Name>) -> Line {
        Line {
            ends: None,
            generators,
        }
    }

    fn with(&self, parts: &[&[Name]]) -> Line {
        Line {
            ends: self.ends.clone(),
            generators: parts.concat(),
        }
    }

    fn tree(&self) -> Expr {
        let indices = self
            .generators
            .iter()
            .chain(self.ends.iter().flatten())
            .cloned()
            .map(Expr::name)
            .collect();
        match (&self.ends, self.generators.len()) {
            (None, 2) => Expr::call(Colour::AdjointDelta.name(), indices).times(Coeff::ratio(1, 2)),
            (None, _) => Expr::call(Colour::Trace.name(), indices),
            (_, 0) => Expr::call(Colour::FundamentalDelta.name(), indices),
            _ => Expr::call(Colour::Generators.name(), indices),
        }
    }
}

impl Structure {
    pub fn tree(&self) -> Expr {
        Expr::product(self.0.iter().map(Line::tree).collect())
    }

    pub fn indices(&self) -> impl Iterator<Item = &Name> {
        self.0
            .iter()
            .flat_map(|line| line.ends.iter().flatten().chain(&line.generators))
    }

    pub fn renamed(&self, name: impl Fn(&Name) -> Name) -> Structure {
        let line = |line: &Line| Line {
            ends: line.ends.as_ref().map(|ends| ends.each_ref().map(&name)),
            generators: line.generators.iter().map(&name).collect(),
        };
        Structure(self.0.iter().map(line).collect())
    }

    pub fn conjugate(&self) -> Structure {
        let line = |line: &Line| Line {
            ends: line.ends.clone().map(|[i, j]| [j, i]),
            generators: line.generators.iter().rev().cloned().collect(),
        };
        Structure(self.0.iter().map(line).collect())
    }
}

impl From<Structure> for Tensor {
    fn from(structure: Structure) -> Tensor {
        Tensor(vec![(structure, Weight::of(1))])
    }
}

impl Tensor {
    pub fn one() -> Tensor {
        Structure::default().into()
    }

    /// The indices are as many as that kind takes.
    pub fn new(kind: Colour, indices: &[Name]) -> Result<Tensor> {
        let trace = |order: [usize; 3], number: i64| {
            let line = Line::trace(order.map(|at| indices[at].clone()).into());
            (
                Structure(vec![line]),
                Weight {
                    is_imaginary: kind == Colour::F,
                    ..Weight::of(number)
                },
            )
        };
        let (generators, ends) = indices.split_at(indices.len() - kind.fundamental());
        let line = Line {
            ends: ends.first_chunk().cloned(),
            generators: generators.into(),
        };
        let terms = match kind {
            Colour::F => vec![trace([0, 1, 2], -2), trace([0, 2, 1], 2)],
            Colour::D => vec![trace([0, 1, 2], 2), trace([0, 2, 1], 2)],
            Colour::AdjointDelta => vec![(Structure(vec![line]), Weight::of(2))],
            _ => vec![(Structure(vec![line]), Weight::of(1))],
        };
        Tensor(terms).times(&Tensor::one())
    }

    /// The product, with each index summed that stands twice.
    pub fn times(&self, other: &Tensor) -> Result<Tensor> {
        let mut terms = Terms::default();
        for (left, right) in self.0.iter().cartesian_product(&other.0) {
            let lines = joined([&left.0.0[..], &right.0.0].concat())?;
            add_without_summed_generators(lines, left.1.times(&right.1), &mut terms)?;
        }
        let kept = terms.into_iter().filter(|term| !term.1.is_zero());
        let term = |((structure, power_of_n, is_imaginary), number)| {
            (
                structure,
                Weight {
                    number,
                    power_of_n,
                    is_imaginary,
                },
            )
        };
        Ok(Tensor(kept.map(term).collect()))
    }
}

/// Sums the fundamental indices. A δ has no direction.
fn joined(mut lines: Vec<Line>) -> Result<Vec<Line>> {
    loop {
        lines
            .iter_mut()
            .for_each(|line| _ = line.ends.take_if(|[i, j]| i == j));
        let ends = lines
            .iter()
            .enumerate()
            .flat_map(|(at, line)| line.ends.iter().flatten().map(move |end| (at, end)));
        let shared = ends
            .collect_vec()
            .into_iter()
            .array_combinations()
            .find(|[a, b]| a.1 == b.1);
        let Some((first, second, index)) = shared.map(|[a, b]| (a.0, b.0, a.1.clone())) else {
            return Ok(lines);
        };
        let mut pair = [lines.remove(second), lines.remove(first)];
        let stands_at = |line: &Line, end: usize| {
            line.generators.is_empty() || line.ends.as_ref().is_some_and(|ends| ends[end] == index)
        };
        if !(stands_at(&pair[0], 1) && stands_at(&pair[1], 0)) {
            pair.reverse();
        }
        if !(stands_at(&pair[0], 1) && stands_at(&pair[1], 0)) {
            return Err(Error::new(format!(
                "the colour index {index} stands twice for a row, or twice for a column"
            )));
        }
        let outer = pair
            .iter()
            .flat_map(|line| line.ends.iter().flatten().find(|end| **end != index));
        let ends = outer.cloned().collect_array();
        lines.push(Line {
            ends,
            generators: [&pair[0].generators[..], &pair[1].generators].concat(),
        });
    }
}

/// Fierz's identity, TᵃᵢⱼTᵃₖₗ = (δᵢₗδₖⱼ − δᵢⱼδₖₗ/N)/2, for as long as an index stands twice.
fn add_without_summed_generators(
    mut lines: Vec<Line>,
    mut weight: Weight,
    terms: &mut Terms,
) -> Result<()> {
    let is_trace_of =
        |line: &Line, count: usize| line.ends.is_none() && line.generators.len() == count;
    if lines.iter().any(|line| is_trace_of(line, 1)) {
        return Ok(());
    }
    weight.power_of_n += lines.extract_if(.., |line| is_trace_of(line, 0)).count() as i32;
    // Traces come first.
    lines.sort_by_key(|line| line.ends.is_some());
    let places = lines.iter().enumerate().flat_map(|(line, of_line)| {
        of_line
            .generators
            .iter()
            .enumerate()
            .map(move |(at, index)| (index, line, at))
    });
    let pair = places
        .collect_vec()
        .into_iter()
        .array_combinations()
        .find(|[a, b]| a.0 == b.0);
    let Some([(first, p), (second, q)]) = pair.map(|pair| pair.map(|place| (place.1, place.2)))
    else {
        let total = terms
            .entry((canonical(lines), weight.power_of_n, weight.is_imaginary))
            .or_insert(Coeff::ZERO);
        *total = &*total + &weight.number;
        return Store::check_expansion(terms.len());
    };
    let right = lines.remove(second);
    let (z, w) = (&right.generators[..q], &right.generators[q + 1..]);
    let (exchanged, apart) = if first == second {
        let (x, y) = (&z[..p], &z[p + 1..]);
        (
            vec![right.with(&[x, w]), Line::trace(y.into())],
            vec![right.with(&[x, y, w])],
        )
    } else {
        let left = lines.remove(first);
        let (x, y) = (&left.generators[..p], &left.generators[p + 1..]);
        let exchanged = match (left.ends.clone(), right.ends.clone()) {
            (Some([i, j]), Some([k, l])) => vec![
                Line {
                    ends: Some([i, l]),
                    generators: [x, w].concat(),
                },
                Line {
                    ends: Some([k, j]),
                    generators: [z, y].concat(),
                },
            ],
            _ => vec![right.with(&[z, y, x, w])],
        };
        (exchanged, vec![left.with(&[x, y]), right.with(&[z, w])])
    };
    let over_n = Weight {
        power_of_n: -1,
        ..Weight::of(Coeff::ratio(-1, 2))
    };
    add_without_summed_generators(
        [&lines[..], &exchanged].concat(),
        weight.times(&Weight::of(Coeff::ratio(1, 2))),
        terms,
    )?;
    add_without_summed_generators([lines, apart].concat(), weight.times(&over_n), terms)
}

/// Each trace starts at its first index, and each δ has its own in order.
fn canonical(mut lines: Vec<Line>) -> Structure {
    for line in &mut lines {
        match &mut line.ends {
            None => {
                let first = line.generators.iter().position_min().unwrap_or(0);
                line.generators.rotate_left(first);
            }
            Some(ends) if line.generators.is_empty() => ends.sort(),
            Some(_) => {}
        }
    }
    lines.sort();
    Structure(lines)
}
