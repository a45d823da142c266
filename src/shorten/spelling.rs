//! A sum of any shape, as flat terms in the letters of the relations.

use std::{borrow::Cow, cmp::Reverse};

use itertools::Itertools;

use super::relations::{Relations, values};
use crate::{
    cost::Prices,
    expr::{AtomId, Coeff, Map, Mono, Poly, Set, Store},
    fit::{
        GaveUp, Grading, Letter,
        product::{Product, Terms, times_power},
        slices,
    },
};

/// A sum in parentheses with up to this many terms and this mass dimension may stay whole, as a letter.
const LETTER_TERMS: usize = 4;
const LETTER_DIMENSION: i64 = 2;
/// Each new letter is compared with all small products, so there cannot be many.
const MOST_KEPT_WHOLE: usize = 12;
const MOST_NEW_LETTERS: usize = 80;
const MOST_TERMS: usize = 100_000;
const HIGHEST_POWER: u32 = 100;

pub struct Spelt<'a> {
    /// With the letters that only this sum has.
    pub(super) relations: Cow<'a, Relations>,
    pub(super) terms: Terms,
}

pub fn spell<'a>(
    store: &mut Store,
    value: &Poly,
    shared: &'a Relations,
    grading: &mut Grading,
    prices: &mut Prices,
) -> Result<Spelt<'a>, GaveUp> {
    let flat = flatten(store, value, shared, grading)?;
    let (mut relations, mut at, mut atoms) =
        (Cow::Borrowed(shared), shared.evaluators(), Map::default());
    let mut slices = slices();
    for id in flat.distinct_atoms() {
        let poly = Poly::atom(id);
        let grade = grading.atom(store, id).ok_or(GaveUp::MixedGrades)?;
        let values = values(store, &mut at, &poly).ok_or(GaveUp::Undefined)?;
        let listed = relations
            .letters
            .iter()
            .position(|letter| letter.poly == poly);
        let alone = |letter: u16| (Product::from_slice(&[(letter, 1)]), Coeff::ONE);
        let spelling = match (relations.moves.find(&grade, values), listed) {
            (Some(known), _) => known,
            (None, Some(letter)) => alone(letter as u16),
            (None, None) => {
                let price = prices.poly(store, &poly);
                let letter = Letter::new(store, poly, price, grading, &mut slices);
                alone(
                    relations
                        .to_mut()
                        .add(letter.ok_or(GaveUp::HighDegree)?, values),
                )
            }
        };
        if relations.letters.len() > shared.letters.len() + MOST_NEW_LETTERS {
            return Err(GaveUp::ManyLetters);
        }
        atoms.insert(id, spelling);
    }
    if let Cow::Owned(extended) = &mut relations {
        extended.moves.relate(&store.control)?;
    }
    let terms = flat
        .terms()
        .iter()
        .map(|(mono, number)| term(mono, number, &atoms))
        .collect();
    Ok(Spelt { relations, terms })
}

/// Multiplies out all but the small sums that most terms share. One that is zero is no letter.
fn flatten(
    store: &mut Store,
    value: &Poly,
    shared: &Relations,
    grading: &mut Grading,
) -> Result<Poly, GaveUp> {
    let mut at = shared.evaluators();
    let small: Set<AtomId> = store
        .groups_in(value)
        .into_iter()
        .filter(|&group| is_small(store, group, grading))
        .filter(|&group| values(store, &mut at, &Poly::atom(group)).is_some())
        .collect();
    let mut flat = expand_but(store, value, &small)?;
    let uses = flat.atoms().filter(|id| small.contains(id)).counts();
    if uses.len() > MOST_KEPT_WHOLE {
        let most_used = uses
            .into_iter()
            .k_smallest_by_key(MOST_KEPT_WHOLE, |&(id, count)| (Reverse(count), id));
        flat = expand_but(store, value, &most_used.map(|group| group.0).collect())?;
    }
    let is_high = |term: &(Mono, Coeff)| {
        term.0
            .factors()
            .iter()
            .any(|factor| factor.1.unsigned_abs() > HIGHEST_POWER)
    };
    match flat.terms().iter().any(is_high) {
        true => Err(GaveUp::HighOrder),
        false => Ok(flat),
    }
}

fn is_small(store: &Store, group: AtomId, grading: &mut Grading) -> bool {
    let is_plain = |&(id, power): &(AtomId, i32)| power > 0 && store.as_group(id).is_none();
    let is_short = |inner: &Poly| {
        inner.len() <= LETTER_TERMS
            && inner
                .terms()
                .iter()
                .flat_map(|term| term.0.factors())
                .all(is_plain)
    };
    store.as_group(group).is_some_and(is_short)
        && grading
            .atom(store, group)
            .is_some_and(|grade| grade[0] <= LETTER_DIMENSION)
}

fn expand_but(store: &mut Store, value: &Poly, whole: &Set<AtomId>) -> Result<Poly, GaveUp> {
    let opens = |_: &Store, id| !whole.contains(&id);
    if store.expanded_length(value, &opens) > MOST_TERMS {
        return Err(GaveUp::ManyTerms);
    }
    store.expand(value, &opens).map_err(|_| GaveUp::ManyTerms)
}

/// Each atom is given as a multiple of a product of letters.
fn term(mono: &Mono, number: &Coeff, atoms: &Map<AtomId, (Product, Coeff)>) -> (Product, Coeff) {
    mono.factors().iter().fold(
        (Product::new(), number.clone()),
        |(product, number), &(id, exponent)| {
            let (spelling, unit) = &atoms[&id];
            (
                times_power(&product, spelling, exponent as i16),
                &number * &unit.pow(exponent),
            )
        },
    )
}
