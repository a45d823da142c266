//! Common factors, nested to any depth.
//!
//! A sum is split as P = Q·D + R, where D is a product of atoms that several terms share, or a sum
//! that divides several groups of terms, and the three are factored in turn.

use std::cmp::Reverse;

use itertools::Itertools;
use ordered_float::OrderedFloat;

use crate::{
    cost::Prices,
    expr::{AtomId, Coeff, Map, Mono, OrderedMap, Poly, Set, Store, Term, horner},
    numeric::digest,
};

pub struct Factorer<'a> {
    store: &'a mut Store,
    prices: &'a mut Prices,
    known: Map<Poly, Poly>,
    /// Terms handled. Past `thorough`, only the first choice is tried at each step.
    pub work: u64,
    thorough: u64,
}

/// The choices that are tried at each step while the work allows it.
const THOROUGH_CHOICES: usize = 3;

/// Sorting this many pairs takes as long as handling one term.
const PAIRS_FOR_EACH_TERM: u64 = 16;

/// Sums longer than this are not searched for pairs of terms.
const PAIRS_UP_TO: usize = 150;

/// Factors nested deeper than this are left as they are, so that the result can be read back.
const DEEPEST: usize = 60;

impl<'a> Factorer<'a> {
    pub fn new(store: &'a mut Store, prices: &'a mut Prices, thorough: u64) -> Self {
        Factorer {
            store,
            prices,
            known: Map::default(),
            work: 0,
            thorough,
        }
    }

    /// Collects the symbols in front of each product of brackets, and factors that.
    pub fn factor(&mut self, poly: &Poly) -> Poly {
        if self.store.has_unreduced(poly) {
            return poly.clone();
        }
        let mut by_kinematics: OrderedMap<Mono, Vec<Term>> = OrderedMap::default();
        for (mono, coeff) in poly.terms() {
            let kinematic = mono.filter(|id, _| self.store.facts(id).kinematic);
            by_kinematics
                .entry(kinematic.clone())
                .or_default()
                .push((mono.div(&kinematic), coeff.clone()));
        }
        let mut collected = Vec::new();
        for (kinematic, terms) in by_kinematics {
            let coefficient = self.sum(terms.into(), 0);
            collected.extend(
                self.store
                    .group(coefficient)
                    .terms_times(&kinematic, &Coeff::ONE),
            );
        }
        self.sum(collected.into(), 0)
    }

    fn sum(&mut self, poly: Poly, depth: usize) -> Poly {
        if poly.len() < 2 || depth > DEEPEST {
            return poly;
        }
        let (common, content) = (poly.common_factor(), poly.content());
        let primitive = poly.times(&common.pow(-1), &content.pow(-1));
        let inner = self.known.get(&primitive).cloned().unwrap_or_else(|| {
            let inner = self.primitive(&primitive, depth);
            self.known.insert(primitive, inner.clone());
            inner
        });
        if common.is_one() {
            inner.scale(&content)
        } else {
            self.store.group(inner).times(&common, &content)
        }
    }

    fn primitive(&mut self, poly: &Poly, depth: usize) -> Poly {
        self.work += poly.len() as u64;
        if poly.len() == 2 {
            return poly.clone();
        }
        if poly.len() > PAIRS_UP_TO {
            return self.long(poly, depth);
        }
        let tries = if self.work < self.thorough {
            THOROUGH_CHOICES
        } else {
            1
        };
        let mut options = Vec::new();
        for [quotient, divisor, rest] in self.divisions(poly, tries) {
            let [quotient, divisor] = [quotient, divisor].map(|part| {
                let factored = self.sum(part, depth + 1);
                self.store.group(factored)
            });
            options.push(quotient.mul(&divisor).add(&self.sum(rest, depth + 1)));
        }
        let exact = options.iter().any(|option| option.len() == 1);
        for places in self.sharing(poly.terms(), if exact { 0 } else { tries }) {
            let mut without = poly.terms().to_vec();
            let with = horner::take(&mut without, &places);
            options.push(
                self.sum(with.into(), depth + 1)
                    .add(&self.sum(without.into(), depth + 1)),
            );
        }
        options
            .into_iter()
            .min_by_key(|option| OrderedFloat(self.prices.poly(self.store, option)))
            .unwrap_or_else(|| poly.clone())
    }

    /// Takes groups off a long sum in a loop, where the recursion would be as deep as it is long.
    fn long(&mut self, poly: &Poly, depth: usize) -> Poly {
        let (mut rest, mut done) = (poly.terms().to_vec(), Vec::new());
        while rest.len() > PAIRS_UP_TO {
            let Some(places) = self.sharing(&rest, 1).pop() else {
                return done.into_iter().chain(rest).collect();
            };
            let with = horner::take(&mut rest, &places).into();
            self.work += rest.len() as u64;
            done.extend(self.sum(with, depth + 1));
        }
        done.into_iter()
            .chain(self.sum(rest.into(), depth + 1))
            .collect()
    }

    /// The groups of terms that hold one atom, and save most by having all that they share taken out.
    fn sharing(&mut self, terms: &[Term], count: usize) -> Vec<Vec<usize>> {
        let mut seen = Set::default();
        let saving = |&side: &(AtomId, bool), places: &[usize]| {
            seen.insert(digest(&places)).then_some(())?;
            let common = match terms.len() > PAIRS_UP_TO {
                true => Mono::atom(side.0, 1),
                false => Mono::common(places.iter().map(|&place| &terms[place].0)),
            };
            let saved = self.prices.mono(self.store, &common) * (places.len() - 1) as f64;
            Some((Reverse(OrderedFloat(saved)), side))
        };
        let choices = horner::choices(
            if count > 0 { terms } else { &[] },
            |term| term.0.factors().iter().map(|&(id, power)| (id, power > 0)),
            saving,
        );
        choices.k_smallest(count).map(|choice| choice.1).collect()
    }

    /// Ways to write the sum as Q·D + R with sums Q and D, found from pairs of terms whose ratio recurs.
    fn divisions(&mut self, poly: &Poly, count: usize) -> Vec<[Poly; 3]> {
        let terms = poly.terms();
        if terms.len() < 4 {
            return self.square(poly).into_iter().collect();
        }
        let hash = |mono: &Mono| {
            mono.factors().iter().fold(0u64, |hash, &(id, power)| {
                hash.wrapping_add(digest(&id).wrapping_mul(i64::from(power) as u64))
            })
        };
        let hashes = terms.iter().map(|term| hash(&term.0)).collect_vec();
        let mut pairs = (0..terms.len())
            .array_combinations()
            .map(|[i, j]| {
                if hashes[j].wrapping_sub(hashes[i]) >> 63 == 0 {
                    (i, j)
                } else {
                    (j, i)
                }
            })
            .map(|(i, j)| (hashes[j].wrapping_sub(hashes[i]), i, j))
            .collect_vec();
        pairs.sort_unstable();
        self.work += pairs.len() as u64 / PAIRS_FOR_EACH_TERM;
        let mut divisors = Vec::new();
        for run in pairs
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|run| run.len() > 1)
        {
            let ratios = run
                .iter()
                .map(|&(_, i, j)| (&terms[j].1 / &terms[i].1, i, j))
                .sorted()
                .collect_vec();
            for same in ratios.chunk_by(|a, b| a.0 == b.0) {
                let (_, i, j) = same[0];
                let saving = (same.len() - 1) as f64
                    * self.prices.mono(self.store, &terms[i].0.div(&terms[j].0));
                let shared: f64 = same
                    .iter()
                    .map(|&(_, i, j)| {
                        self.prices
                            .mono(self.store, &Mono::common([&terms[i].0, &terms[j].0]))
                    })
                    .sum();
                divisors.extend((same.len() > 1).then_some((
                    OrderedFloat(-saving - shared / 2.0),
                    i,
                    j,
                )));
            }
        }
        let divisions = divisors
            .into_iter()
            .k_smallest(2 * count)
            .filter_map(|(_, i, j)| {
                let seed = cube_free(&Poly::from(vec![terms[i].clone(), terms[j].clone()]));
                if let Some(quotient) = divide_exactly(poly, &seed) {
                    return Some([quotient, seed, Poly::ZERO]);
                }
                let quotient = cube_free(&divide_weakly(poly, &seed));
                let divisor = divide_weakly(poly, &quotient);
                let rest = poly.sub(&quotient.mul(&divisor));
                (quotient.len() > 1 && divisor.len() > 1 && rest.len() < poly.len())
                    .then_some([quotient, divisor, rest])
            });
        self.square(poly)
            .into_iter()
            .chain(
                divisions
                    .unique_by(|division| digest(&division[2]))
                    .take(count),
            )
            .collect()
    }

    /// A factor a + cb of the whole sum whose powers overlap, as in (a + b)³. It shows in the
    /// first terms along an edge, where the coefficient of the second is a multiple of c.
    fn square(&mut self, poly: &Poly) -> Option<[Poly; 3]> {
        let first = poly
            .terms()
            .iter()
            .max_by(|a, b| lexicographic(&a.0, &b.0))?;
        let present: Set<&Mono> = poly.terms().iter().map(|term| &term.0).collect();
        poly.terms()
            .iter()
            .filter(|second| second.0 != first.0)
            .find_map(|second| {
                let step = second.0.div(&first.0);
                let length =
                    std::iter::successors(Some(second.0.clone()), |mono| Some(mono.mul(&step)))
                        .take_while(|mono| present.contains(mono))
                        .count();
                let ratio = &second.1 / &first.1;
                let guesses = [
                    &ratio / &Coeff::from(length as i64),
                    Coeff::ONE,
                    Coeff::from(-1),
                ];
                guesses
                    .into_iter()
                    .filter(|_| length > 1)
                    .find_map(|guess| {
                        let divisor = cube_free(
                            &vec![(first.0.clone(), Coeff::ONE), (second.0.clone(), guess)].into(),
                        );
                        divide_exactly(poly, &divisor)
                            .map(|quotient| [quotient, divisor, Poly::ZERO])
                    })
            })
    }
}

fn cube_free(poly: &Poly) -> Poly {
    poly.times(&poly.common_factor().pow(-1), &poly.content().pow(-1))
}

/// The terms q for which every term of q·divisor is a term of the sum, none used twice.
fn divide_weakly(poly: &Poly, divisor: &Poly) -> Poly {
    let Some(first) = divisor.terms().first() else {
        return Poly::ZERO;
    };
    let mut unused: Map<&Mono, &Coeff> =
        poly.terms().iter().map(|term| (&term.0, &term.1)).collect();
    let quotients = poly
        .terms()
        .iter()
        .filter(|term| Mono::common([&term.0, &first.0]) == first.0)
        .map(|(mono, coeff)| (mono.div(&first.0), coeff / &first.1));
    let fits = |(mono, coeff): &Term| {
        let fits = divisor
            .terms_times(mono, coeff)
            .all(|term| unused.get(&term.0) == Some(&&term.1));
        divisor
            .terms_times(mono, coeff)
            .take_while(|_| fits)
            .for_each(|term| _ = unused.remove(&term.0));
        fits
    };
    quotients.filter(fits).collect()
}

/// An order of monomials that multiplication keeps.
fn lexicographic(a: &Mono, b: &Mono) -> std::cmp::Ordering {
    let differs = |id: &AtomId| a.exponent(*id) != b.exponent(*id);
    let first = a.atoms().merge(b.atoms()).find(differs);
    first.map_or(std::cmp::Ordering::Equal, |id| {
        a.exponent(id).cmp(&b.exponent(id))
    })
}

/// The quotient by a sum of two terms, if there is no remainder and it is no longer than the sum.
fn divide_exactly(poly: &Poly, divisor: &Poly) -> Option<Poly> {
    let [lead, other] = divisor.terms() else {
        return None;
    };
    let (step, ratio) = (other.0.div(&lead.0), &other.1 / &lead.1);
    let mut unused: Map<&Mono, &Coeff> =
        poly.terms().iter().map(|term| (&term.0, &term.1)).collect();
    let starts = poly
        .terms()
        .iter()
        .filter(|term| !unused.contains_key(&term.0.div(&step)))
        .collect_vec();
    let mut quotient = Vec::new();
    // Along each run of terms in the direction of the step, this is synthetic division.
    for (start, _) in starts {
        let (mut mono, mut carried) = (start.clone(), Coeff::ZERO);
        while let Some(number) = unused.remove(&mono) {
            carried = number + &-&(&carried * &ratio);
            quotient.push((mono.div(&lead.0), &carried / &lead.1));
            mono = mono.mul(&step);
        }
        carried.is_zero().then_some(())?;
    }
    Some(quotient.into())
}
