//! Horner's scheme with one order of the factors for a whole sum, which makes many of its inner sums equal.
//!
//! The order is found by a local search, as by Ruijl, Vermaseren, Plaat and van den Herik (arXiv:1409.5223). A quick count of the
//! different inner sums guides it at first, and the operations of the whole program at the end.

use std::{cmp::Reverse, collections::HashMap};

use fastrand::Rng;
use itertools::Itertools;

use crate::{
    circuit::Program,
    control::{Control, Effort},
    expr::{AtomId, Coeff, Map, Mono, Poly, Set, Store, Term, raise::raise},
    numeric::{digest, scramble},
};

/// A shorter sum gains nothing over the greedy scheme.
const FEWEST_TERMS: usize = 30;

/// The most terms of the expanded form for each term of the form, or each operation of the best one.
const MOST_GROWTH: usize = 4;

/// The most different factors, since each may nest the sum deeper, and the most terms times those.
const MOST_FACTORS: usize = 300;
const MOST_ENTRIES: usize = 5_000_000;

/// At the default effort: the most orders that are counted, and the most entries of all those.
const COUNTED: [u64; 2] = [1500, 300_000_000];

/// The same for the orders whose program is made, and their terms.
const SCHEDULED: [u64; 2] = [40, 200_000];

/// The local searches, each from a start of its own.
const STARTS: u64 = 4;

/// The best form or the given one, with its numerator multiplied out and nested anew, if that has fewer operations than the best.
/// Identities that shorten a sum may spoil the pattern of its terms, so both are tried.
pub fn reordered(
    store: &mut Store,
    [best, given]: [&Poly; 2],
    effort: Effort,
    seed: u64,
    control: &Control,
) -> Option<Poly> {
    let terms = [best, given].map(|form| store.expanded_length(form, &|_, _| true));
    let to_beat = (terms[0].max(terms[1]) >= FEWEST_TERMS).then(|| operations(store, best))?;
    let is_worthwhile = |&(form, terms): &(&Poly, usize)| {
        terms >= FEWEST_TERMS && terms <= MOST_GROWTH * form.len().max(to_beat)
    };
    let forms = [best, given].into_iter().zip(terms).filter(is_worthwhile);
    let flat = forms
        .filter_map(|(form, _)| store.expand(form, &|_, _| true).ok())
        .dedup()
        .collect_vec();
    let found = flat
        .iter()
        .filter_map(|flat| in_best_order(store, flat, effort, seed, control));
    found
        .min_by_key(|found| found.0)
        .filter(|found| found.0 < to_beat)
        .map(|found| found.1)
}

fn operations(store: &Store, form: &Poly) -> usize {
    Program::new(&raise(store, form)).cost()
}

/// The operations, and the nested form.
fn in_best_order(
    store: &mut Store,
    flat: &Poly,
    effort: Effort,
    seed: u64,
    control: &Control,
) -> Option<(usize, Poly)> {
    let (table, rng) = (Table::new(flat)?, &mut Rng::with_seed(seed));
    let trials = |[most, work]: [u64; 2], each: usize| effort.scale(most.min(work / each as u64));

    let counted = trials(COUNTED, table.powers.len() * table.atoms.len()) / STARTS;
    let from_start = |start: u64| {
        let mut order = (0..table.atoms.len()).collect_vec();
        match start {
            0 => {}
            1 => order.reverse(),
            _ => rng.shuffle(&mut order),
        }
        improved(vec![order], counted, rng, control, |order| {
            table.count(order)
        })
        .1
    };
    let orders = (0..STARTS).map(from_start).collect();
    let nested = |store: &mut Store, order: &[usize]| {
        nest(
            store,
            flat.clone(),
            &order.iter().map(|&at| table.atoms[at]).collect_vec(),
        )
    };
    let (least, order) = improved(
        orders,
        trials(SCHEDULED, flat.len()),
        rng,
        control,
        |order| {
            let mut scratch = store.clone();
            let form = nested(&mut scratch, order);
            operations(&scratch, &form)
        },
    );
    Some((least, nested(store, &order)))
}

/// The cheapest of the orders, after trials that each swap two factors or move one.
fn improved(
    orders: Vec<Vec<usize>>,
    trials: u64,
    rng: &mut Rng,
    control: &Control,
    price: impl Fn(&[usize]) -> usize,
) -> (usize, Vec<usize>) {
    let mut tried: Set<Vec<usize>> = orders.iter().cloned().collect();
    let mut best = orders
        .into_iter()
        .map(|order| (price(&order), order))
        .min()
        .unwrap_or_default();
    for _ in (0..trials).take_while(|_| !control.is_stopped()) {
        let mut order = best.1.clone();
        // Once the nearest orders have been tried, the moves add up.
        for _ in 0..order.len() {
            let [from, to] = [(); 2].map(|()| rng.usize(..order.len()));
            if rng.bool() {
                order.swap(from, to);
            } else {
                let moved = order.remove(from);
                order.insert(to, moved);
            }
            if tried.insert(order.clone()) {
                let own = price(&order);
                best = if own <= best.0 { (own, order) } else { best };
                break;
            }
        }
    }
    best
}

/// The sum in this order, with parentheses only where a factor is taken out or a part recurs.
fn nest(store: &mut Store, sum: Poly, order: &[AtomId]) -> Poly {
    let (known, nested) = (store.groups_in(&sum), in_two_parts(store, sum, order));
    let inner = store
        .groups_in(&nested)
        .into_iter()
        .filter_map(|id| store.as_group(id));
    let mut uses = inner.chain([&nested]).flat_map(Poly::atoms).counts();
    uses.retain(|id, _| store.as_group(*id).is_some() && !known.contains(id));
    without_idle_parentheses(store, &nested, &uses, &mut Map::default())
}

/// Its common factor, times the terms with and the terms without the first factor that is left.
fn in_two_parts(store: &mut Store, sum: Poly, order: &[AtomId]) -> Poly {
    let common = sum.common_factor();
    let is_left = |&atom: &AtomId| {
        sum.terms()
            .iter()
            .any(|term| term.0.exponent(atom) > common.exponent(atom))
    };
    let Some(first) = order.iter().position(is_left) else {
        return sum;
    };
    let terms = sum
        .into_iter()
        .map(|(mono, coeff)| (mono.div(&common), coeff));
    let parts: (Vec<_>, Vec<_>) = terms.partition(|term| term.0.exponent(order[first]) > 0);
    let inner = [parts.0, parts.1]
        .into_iter()
        .flat_map(|part| in_two_parts(store, part.into(), &order[first..]))
        .collect();
    store.group(inner).times(&common, &Coeff::ONE)
}

fn without_idle_parentheses(
    store: &mut Store,
    sum: &Poly,
    uses: &HashMap<AtomId, usize>,
    known: &mut Map<AtomId, Poly>,
) -> Poly {
    let mut terms = Vec::new();
    for (mono, coeff) in sum.terms() {
        let group = mono
            .atoms()
            .find_map(|id| Some((id, uses.get(&id)?, store.as_group(id)?.clone())));
        let Some((id, &count, inner)) = group else {
            terms.push((mono.clone(), coeff.clone()));
            continue;
        };
        let inner = match known.get(&id) {
            Some(done) => done.clone(),
            None => without_idle_parentheses(store, &inner, uses, known),
        };
        known.insert(id, inner.clone());
        let rest = mono.div(&Mono::atom(id, 1));
        let is_idle = rest.is_one() && (count == 1 || coeff.abs().is_one());
        terms.extend(if is_idle { inner } else { store.group(inner) }.times(&rest, coeff));
    }
    terms.into()
}

/// A flat sum as rows of powers, with the commonest factor first.
struct Table {
    atoms: Vec<AtomId>,
    powers: Vec<Vec<u8>>,
    coefficients: Vec<f64>,
}

/// A number times a product times a sum, which goes by its digest. That is 0 if there is no sum.
struct Part {
    number: f64,
    powers: Vec<u8>,
    sum: u64,
}

impl Table {
    fn new(flat: &Poly) -> Option<Table> {
        let (counts, common) = (flat.atoms().counts(), flat.common_factor());
        let atoms = counts
            .keys()
            .copied()
            .sorted_by_key(|id| (Reverse(counts[id]), *id))
            .collect_vec();
        ((2..=MOST_FACTORS).contains(&atoms.len()) && atoms.len() * flat.len() <= MOST_ENTRIES)
            .then_some(())?;
        let row = |term: &Term| {
            atoms
                .iter()
                .map(|&id| u8::try_from(term.0.exponent(id) - common.exponent(id)).ok())
                .collect()
        };
        Some(Table {
            powers: flat.terms().iter().map(row).collect::<Option<_>>()?,
            coefficients: flat
                .terms()
                .iter()
                .map(|term| term.1.to_f64())
                .collect::<Option<_>>()?,
            atoms,
        })
    }

    /// The different sums and products of the scheme with this order.
    fn count(&self, order: &[usize]) -> usize {
        let part = |(powers, &number): (&Vec<u8>, &f64)| Part {
            number,
            powers: order.iter().map(|&at| powers[at]).collect(),
            sum: 0,
        };
        let rows = self
            .powers
            .iter()
            .zip(&self.coefficients)
            .map(part)
            .sorted_unstable_by(|a, b| b.powers.cmp(&a.powers))
            .collect_vec();
        // Two neighbours are joined the sooner, the more of their first powers are equal.
        let equal_powers = |(a, b): (&Part, &Part)| {
            a.powers
                .iter()
                .zip(&b.powers)
                .take_while(|(a, b)| a == b)
                .count()
                + 1
        };
        let depths = rows
            .iter()
            .tuple_windows()
            .map(equal_powers)
            .chain([0])
            .collect_vec();
        let (mut open, mut steps) = (Vec::<(Part, usize)>::new(), Set::default());
        for (mut part, depth) in rows.into_iter().zip(depths) {
            while let Some((earlier, _)) = open.pop_if(|earlier| earlier.1 >= depth) {
                part = joined(earlier, part, &mut steps);
            }
            open.push((part, depth));
        }
        steps.len()
    }
}

/// The sum of two parts, with its common factor out. Its steps join the set.
fn joined(left: Part, mut right: Part, steps: &mut Set<u64>) -> Part {
    let (mut products, mut degrees) = ([0u64; 2], [0; 2]);
    for (at, (&a, b)) in left
        .powers
        .iter()
        .zip(&mut right.powers)
        .enumerate()
        .filter(|pair| *pair.1.0 != *pair.1.1)
    {
        let (side, excess) = (usize::from(a < *b), a.abs_diff(*b));
        products[side] =
            products[side].wrapping_add(scramble((at as u64 + 1) << 8 | u64::from(excess)));
        (degrees[side], *b) = (degrees[side] + usize::from(excess), a.min(*b));
    }
    let mut terms = [left.sum, right.sum];
    for side in (0..2).filter(|&side| degrees[side] > 0) {
        steps.extend((degrees[side] > 1).then_some(products[side]));
        let term = scramble(terms[side]) ^ products[side];
        steps.extend((terms[side] != 0).then_some(term));
        terms[side] = term;
    }
    let ratio = (left.number / right.number) as f32;
    steps.extend((ratio.abs() != 1.0).then(|| digest(&(terms[0], ratio.abs().to_bits()))));
    right.sum = digest(&(terms, ratio.to_bits()));
    steps.insert(right.sum);
    right
}
