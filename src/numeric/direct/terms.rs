//! The value of a part of a tree, whose terms may still wait for a matrix or an index.

use itertools::Itertools;

use super::{
    tower::{Number, Tower},
    unknown::{Outcome, Unknown},
};
use crate::{
    expr::{Atom, Colour, Item, Name},
    numeric::{Field, dirac::Filling, point::Momentum},
};

#[derive(Clone)]
pub enum Factor<'a> {
    Item(Item, Option<Filling<Tower<'a>>>),
    Tensor(Atom, Vec<Filling<Tower<'a>>>),
    Colour(Colour, Vec<Name>),
    /// A matrix of the user's, by a key for its name and arguments.
    Matrix(u64),
    /// A piece of a line, with its spinor indices.
    Link(Vec<Factor<'a>>, Vec<Name>),
}

pub type Terms<'a> = Vec<(Number, Vec<Factor<'a>>)>;

pub enum Value<'a> {
    Scalar(Number),
    Vector(Momentum<Tower<'a>>),
    /// What still waits for a matrix or an index elsewhere in its term.
    Open(Terms<'a>),
}

impl<'a> Value<'a> {
    pub fn single(factor: Factor<'a>, one: Number) -> Self {
        Value::Open(vec![(one, vec![factor])])
    }

    pub fn into_terms(self) -> Outcome<Terms<'a>> {
        match self {
            Value::Scalar(number) => Ok(vec![(number, Vec::new())]),
            Value::Vector(_) => Err(Unknown::Malformed),
            Value::Open(terms) => Ok(terms),
        }
    }
}

/// Adds a term to a sum. Matrices of vectors become one matrix of their sum, which keeps a product of propagators short.
pub fn push_merged<'a>(
    f: &Tower<'a>,
    terms: &mut Terms<'a>,
    (number, factors): (Number, Vec<Factor<'a>>),
) {
    if let (Some((first, last)), [Factor::Item(item, Some(Filling::Vector(vector)))]) =
        (terms.last_mut(), &factors[..])
        && let [Factor::Item(known, Some(Filling::Vector(total)))] = &mut last[..]
        && known == item
    {
        let mut sum = Momentum::general(f, [f.zero(); 4]);
        sum.add(f, *first, total);
        sum.add(f, number, vector);
        (*first, *total) = (f.one(), sum);
    } else {
        terms.push((number, factors));
    }
}

/// Gives each index of colour that stands twice in a term a name that no other factor can have.
pub fn rename_summed_colours(factors: &mut [Factor], renamed: &mut usize) {
    let indices = factors.iter_mut().flat_map(|factor| match factor {
        Factor::Colour(_, names) => &mut names[..],
        _ => &mut [],
    });
    let by_name = indices.into_group_map_by(|name| (**name).clone());
    for places in by_name.into_values().filter(|places| places.len() == 2) {
        *renamed += 1;
        let fresh = Name::from(format!("#{renamed}").as_str());
        places.into_iter().for_each(|name| *name = fresh.clone());
    }
}

pub fn is_closed(factors: &[Factor]) -> bool {
    let (mut in_line, mut indices) = (false, Vec::new());
    let mut colours = Vec::new();
    for factor in factors {
        let fillings = match factor {
            Factor::Colour(_, names) => {
                colours.extend(names);
                continue;
            }
            Factor::Matrix(_) | Factor::Link(..) => return false,
            Factor::Item(item, _) if item.opens() == in_line => return false,
            Factor::Item(item, filling) => (in_line = !item.closes(), filling.as_slice()).1,
            Factor::Tensor(_, fillings) => fillings,
        };
        indices.extend(fillings.iter().filter_map(Filling::index));
    }
    let is_summed = |count: usize| count == 2;
    !in_line
        && indices
            .iter()
            .counts()
            .into_values()
            .chain(colours.iter().counts().into_values())
            .all(is_summed)
}

/// The links in the order of their spinor indices. A line that would have to be flipped is out of reach.
pub fn unlinked(factors: Vec<Factor>) -> Outcome<Vec<Factor>> {
    let (mut links, mut ordered): (Vec<_>, Vec<_>) =
        factors.into_iter().partition_map(|factor| match factor {
            Factor::Link(inner, ends) => itertools::Either::Left((inner, ends)),
            other => itertools::Either::Right(other),
        });
    let holds = |inner: &[Factor], test: fn(Item) -> bool| {
        inner
            .iter()
            .any(|factor| matches!(factor, Factor::Item(item, _) if test(*item)))
    };
    while !links.is_empty() {
        let (mut line, ends) = links.remove(
            links
                .iter()
                .position(|link| holds(&link.0, Item::opens))
                .unwrap_or(0),
        );
        let (start, mut at) = match &ends[..] {
            [end] if holds(&line, Item::opens) => (None, Some(end.clone())),
            [start, end] => (Some(start.clone()), Some(end.clone())),
            _ => return Err(Unknown::OutOfReach),
        };
        while at.is_some() && at != start {
            let follows = |link: &(Vec<Factor>, Vec<Name>)| {
                link.1.first() == at.as_ref() && (link.1.len() == 2 || holds(&link.0, Item::closes))
            };
            let (inner, ends) =
                links.remove(links.iter().position(follows).ok_or(Unknown::OutOfReach)?);
            line.extend(inner);
            at = ends.get(1).cloned();
        }
        let [open, close] = [Item::TraceOpen, Item::TraceClose]
            .map(|item| start.is_some().then_some(Factor::Item(item, None)));
        ordered.extend(open.into_iter().chain(line).chain(close));
    }
    Ok(ordered)
}
