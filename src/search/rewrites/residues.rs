//! A value as the sum of its residues under a [`Shift`], as in the BCFW recursion.
//!
//! If the value vanishes at large z, it is a sum with one term for each pole that moves. The zeros and spurious poles of that
//! term are chains through the momentum P of the pole, which no fixed list holds at many legs.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use crate::{
    expr::{Atom, AtomId, Coeff, Error, Hand, Mono, Poly, Shift, Store, Sym},
    fit::{Fitter, GaveUp, ZerosAndPoles},
    numeric::{Evaluator, Field, Prime, Sampler},
    passes::opened,
};

/// A letter in brackets, with its negative power in the value.
type Pole = (Poly, i32);

/// The cheapest sum of residues under one shift, if each is a product of letters.
pub fn residues(store: &mut Store, sum: &Poly, fitter: &mut Fitter) -> Result<Poly, GaveUp> {
    let known = fitter.zeros_and_poles(store, sum)?;
    let powers = known.letters.iter().zip(known.powers().powers);
    let poles = powers.filter(|&(_, power)| power < 0).collect_vec();
    if known.unknown_poles > 0
        || !poles.iter().any(|(letter, _)| letter.is_sum())
        || known.product(store).is_ok()
    {
        return Err(GaveUp::NoSum);
    }
    let mut open = |poly: &Poly| in_brackets(store, poly).map_err(|_| GaveUp::ManyTerms);
    let poles: Vec<Pole> = (poles.iter())
        .map(|(letter, power)| Ok((open(&letter.poly)?, *power)))
        .try_collect()?;
    let sum = open(sum)?;
    let legs = store.conserved.iter().map(|&(leg, _)| leg).collect_vec();
    let pairs = legs.iter().cartesian_product(&legs).filter(|(i, j)| i != j);
    let forms = pairs
        .filter_map(|(&i, &j)| {
            let shift = Shift::new(store, [i, j])?;
            under_shift(store, &sum, &poles, &legs, shift, fitter)
        })
        .collect_vec();
    let price = |form: &Poly| OrderedFloat(fitter.prices.poly(store, form));
    forms.into_iter().min_by_key(price).ok_or(GaveUp::NoSum)
}

fn under_shift(
    store: &mut Store,
    sum: &Poly,
    poles: &[Pole],
    legs: &[Sym],
    shift: Shift,
    fitter: &mut Fitter,
) -> Option<Poly> {
    let mut at = (Sampler::new(fitter.settings.seed).sample(store, &[sum])).ok()?;
    let (mut moving, mut products) = (Vec::new(), Vec::new());
    for (pole, power) in poles {
        let slope = slope(store, shift, pole)?;
        if at.poly(store, &slope)? != 0 {
            (*power == -1).then(|| moving.push(pole))?;
        }
    }
    for pole in moving {
        (!fitter.settings.control.is_stopped()).then_some(())?;
        let term = term_of_pole(store, shift, sum, pole, &mut at)?;
        let chains = chains(store, shift, legs, pole).into_iter();
        let letters = chains.chain(poles.iter().map(|(pole, _)| pole.clone()));
        let priced = letters.map(|letter| (fitter.prices.poly(store, &letter), letter));
        let further = priced
            .sorted_by_key(|&(price, _)| OrderedFloat(price))
            .collect();
        let known =
            ZerosAndPoles::among(store, &term, &fitter.alphabet, further, &mut fitter.grading);
        products.push(known.ok()?.product(store).ok()?);
    }
    // The terms fall short of a value that does not vanish at large z.
    fitter.combine(store, sum, &products).ok()
}

/// The derivative of a letter that is linear in z.
fn slope(store: &mut Store, shift: Shift, letter: &Poly) -> Option<Poly> {
    let moved = shift.at(store, letter, &Poly::one()).ok()?;
    Some(store.expand(&moved, &|_, _| true).ok()?.sub(letter))
}

/// The term of one simple pole. `None` if some term of the sum has a higher one there.
fn term_of_pole(
    store: &mut Store,
    shift: Shift,
    sum: &Poly,
    pole: &Poly,
    at: &mut Evaluator<Prime>,
) -> Option<Poly> {
    let (f, of_pole) = (at.point.field, at.poly(store, pole)?);
    // Conservation gives a pole several spellings.
    let multiple = |id: AtomId| Some((id, f.reconstruct(f.div(at.atom(store, id)?, of_pole)?)?));
    let spellings = sum
        .distinct_atoms()
        .into_iter()
        .filter_map(multiple)
        .collect_vec();
    let mut residues = Vec::new();
    for (mono, number) in sum.terms() {
        let (mut rest, mut number, mut order) = (mono.clone(), number.clone(), 0);
        for (id, multiple) in &spellings {
            let power = mono.exponent(*id);
            rest = rest.filter(|atom, _| atom != *id);
            (number, order) = (&number * &multiple.pow(power), order + power);
        }
        match order {
            0.. => {}
            -1 => residues.push((rest, number)),
            _ => return None,
        }
    }
    let slope = slope(store, shift, pole)?;
    let z = store
        .group(pole.scale(&Coeff::from(-1)))
        .mul(&store.power(slope, -1).ok()?);
    let residue = shift.at(store, &residues.into(), &z).ok()?;
    Some(residue.mul(&store.power(pole.clone(), -1).ok()?))
}

/// ⟨k|P|i\], ⟨j|P|k\], ⟨j|P|P−i|k⟩ and \[i|P|P+j|k\] for each leg k, with the fewest terms.
fn chains(store: &mut Store, shift: Shift, legs: &[Sym], pole: &Poly) -> Vec<Poly> {
    let Shift { i, j, .. } = shift;
    let in_pole = |leg: &Sym| {
        pole.atoms()
            .any(|id| matches!(store.atom(id), Atom::Bracket(_, a, b) if a == leg || b == leg))
    };
    let through = legs
        .iter()
        .copied()
        .filter(|leg| in_pole(leg) == in_pole(&i))
        .collect_vec();
    let less = through
        .iter()
        .copied()
        .filter(|&leg| leg != i)
        .collect_vec();
    let more = through.iter().copied().chain([j]).collect_vec();
    let mut all = Vec::new();
    for &k in legs {
        let kinds: [(Hand, Sym, &[&[Sym]], Sym); 4] = [
            (Hand::Angle, k, &[&through], i),
            (Hand::Angle, j, &[&through], k),
            (Hand::Angle, j, &[&through, &less], k),
            (Hand::Square, i, &[&through, &more], k),
        ];
        for (hand, bra, sums, ket) in kinds {
            let other = |sum: &[Sym]| {
                legs.iter()
                    .copied()
                    .filter(|leg| !sum.contains(leg))
                    .collect_vec()
            };
            let spellings = sums
                .iter()
                .map(|sum| [sum.to_vec(), other(sum)])
                .multi_cartesian_product();
            let chains = spellings.map(|sums| chain(store, hand, bra, &sums, ket));
            all.extend(
                chains
                    .min_by_key(Poly::len)
                    .filter(|shortest| shortest.len() > 1),
            );
        }
    }
    let primitive = |sum: Poly| sum.times(&sum.common_factor().pow(-1), &sum.content().pow(-1));
    all.into_iter().map(primitive).unique().collect()
}

/// Each shift goes through all terms once for each pole.
const MOST_FURTHER_TERMS: usize = 5000;

/// A sum with its letters opened, and with no fraction inside parentheses in a numerator.
fn in_brackets(store: &mut Store, poly: &Poly) -> crate::expr::Result<Poly> {
    let open = |store: &mut Store, id: AtomId| match store.facts(id).closed {
        true => opened(store, id).map(|open| Some(store.group(open))),
        false => Ok(None),
    };
    let open = store.deep(poly, &mut |store, poly| store.map_atoms(poly, open))?;
    let has_fraction = |store: &Store, id: AtomId| store.facts(id).fraction_depth > 0;
    if store.expanded_length(&open, &has_fraction) > open.len() + MOST_FURTHER_TERMS {
        return Err(Error::new("too many terms"));
    }
    let flat = store.expand(&open, &has_fraction)?;
    Ok(store.ungroup(flat))
}

/// A chain through sums of massless momenta, in brackets.
fn chain(store: &mut Store, hand: Hand, bra: Sym, sums: &[Vec<Sym>], ket: Sym) -> Poly {
    let Some((first, rest)) = sums.split_first() else {
        return store.bracket(hand, bra, ket);
    };
    let through = |&leg: &Sym| {
        store
            .bracket(hand, bra, leg)
            .mul(&chain(store, hand.other(), leg, rest, ket))
    };
    first
        .iter()
        .flat_map(through)
        .collect::<Vec<(Mono, Coeff)>>()
        .into()
}
