//! Tree amplitudes of gluons, by the recursion of Britto, Cachazo, Feng and Witten (hep-th/0501052).

use itertools::Itertools;

use super::{
    Worker,
    algebra::Algebra,
    replace::{Frame, Substitution},
    spinors::{Dyad, Vector},
};
use crate::expr::{Coeff, Error, Expr, Hand, Map, OnShell, Poly, Result, limits};

#[derive(Clone)]
struct Gluon {
    /// Angle for a negative helicity.
    hand: Hand,
    spinors: Dyad,
    momentum: Vector,
}

impl Gluon {
    /// The gluon of minus the momentum. An amplitude with it is minus that with i times both spinors.
    fn reversed(mut self) -> Gluon {
        let minus = Poly::constant(-1);
        (self.spinors[1], self.momentum) =
            (self.spinors[1].times(&minus), self.momentum.times(&minus));
        self
    }
}

impl Worker<'_> {
    pub(super) fn tree(&mut self, legs: &[Expr], frame: &Frame) -> Result<Poly> {
        if !(3..=limits::GLUONS).contains(&legs.len()) {
            return Err(Error::new(format!(
                "a tree has from 3 to {} gluons",
                limits::GLUONS
            )));
        }
        let (mut gluons, mut is_negative) = (Vec::new(), false);
        for leg in legs {
            let (Some(OnShell::Gluon { hand, is_reversed }), [label]) =
                (leg.as_on_shell(), leg.children())
            else {
                return Err(Error::at(leg.span, "a gluon is needed here, such as 1^-"));
            };
            let label = self.name(label)?;
            if !self.algebra.store.is_massless(label) {
                return Err(Error::at(leg.span, "a gluon must be massless"));
            }
            let gluon = Gluon {
                hand,
                spinors: Substitution::new(&mut self.algebra, frame).spinors(label)?,
                momentum: frame.leg(label).momentum,
            };
            gluons.push(if is_reversed { gluon.reversed() } else { gluon });
            is_negative ^= is_reversed;
        }
        if !self.algebra.vanishes(&total(&gluons))? {
            return Err(Error::new(
                "the momenta of this tree do not sum to zero: declare their conservation with -n or --conserve",
            ));
        }
        let mut recursion = Recursion {
            algebra: &mut self.algebra,
            terms: Map::default(),
        };
        Ok(recursion
            .amplitude(&gluons)?
            .scale(&Coeff::sign(is_negative)))
    }
}

fn total(gluons: &[Gluon]) -> Vector {
    let add = |total: Vector, gluon: &Gluon| total.plus(&Poly::one(), &gluon.momentum);
    gluons.iter().fold(Vector::default(), add)
}

/// The momentum of a run of gluons, or minus that of all others if that is simpler.
fn momentum_of(gluons: &[Gluon], run: std::ops::Range<usize>) -> Vector {
    if let [only] = &gluons[run.clone()]
        && !only.momentum.dyads.is_empty()
    {
        return Vector::dyad(only.spinors.clone());
    }
    let others = total(&gluons[..run.start]).plus(&Poly::one(), &total(&gluons[run.end..]));
    let [own, other] = [total(&gluons[run]), Vector::default().minus(&others)];
    let weight = |vector: &Vector| (vector.dyads.len(), vector.plain.len());
    if weight(&other) < weight(&own) {
        other
    } else {
        own
    }
}

/// The helicities on the two sides of each pole that a shift of the first and the last gluon has, and can have a residue at.
fn channels(hands: &[Hand]) -> impl Iterator<Item = [Vec<Hand>; 2]> {
    let splits = (2..hands.len() - 1).cartesian_product(Hand::BOTH);
    let sides = splits.map(|(at, hand)| {
        [
            [&hands[..at], &[hand]].concat(),
            [&[hand.other()], &hands[at..]].concat(),
        ]
    });
    // At the pole, three legs with the first have only angle brackets, and three with the last only square ones.
    let can_be = |side: &[Hand], alive: Hand| match side.len() {
        3 => count(side, alive) == 2,
        _ => Hand::BOTH.iter().all(|&hand| count(side, hand) > 1),
    };
    sides.filter(move |[left, right]| can_be(left, Hand::Angle) && can_be(right, Hand::Square))
}

fn count(hands: &[Hand], hand: Hand) -> usize {
    hands.iter().filter(|&&own| own == hand).count()
}

/// The hand of the brackets in the formula of Parke and Taylor, if that is the amplitude.
fn mhv(hands: &[Hand]) -> Option<Hand> {
    Hand::BOTH.into_iter().find(|&hand| count(hands, hand) == 2)
}

/// A rotation, which may be followed by a reflection.
#[derive(Clone, Copy)]
struct Order {
    start: usize,
    is_reflected: bool,
}

impl Order {
    fn of<T: Clone>(self, all: &[T]) -> Vec<T> {
        let mut ordered = [&all[self.start..], &all[..self.start]].concat();
        if self.is_reflected {
            ordered.reverse();
        }
        ordered
    }
}

struct Recursion<'a> {
    algebra: &'a mut Algebra,
    terms: Map<Vec<Hand>, usize>,
}

impl Recursion<'_> {
    /// The orders in which the amplitude falls off under the shift, each with the terms that it then has.
    fn orders(&mut self, hands: &[Hand]) -> Vec<(usize, Order)> {
        let mut all = Vec::new();
        for (is_reflected, start) in [false, true].into_iter().cartesian_product(0..hands.len()) {
            let order = Order {
                start,
                is_reflected,
            };
            let hands = order.of(hands);
            if [hands[0], hands[hands.len() - 1]] != [Hand::Square, Hand::Angle] {
                let terms =
                    channels(&hands).map(|[left, right]| self.terms(&left) * self.terms(&right));
                all.push((terms.sum(), order));
            }
        }
        all
    }

    fn terms(&mut self, hands: &[Hand]) -> usize {
        if let Some(known) = mhv(hands).map(|_| 1).or(self.terms.get(hands).copied()) {
            return known;
        }
        let least = self
            .orders(hands)
            .into_iter()
            .map(|order| order.0)
            .min()
            .unwrap_or(0);
        self.terms.insert(hands.to_vec(), least);
        least
    }

    fn amplitude(&mut self, gluons: &[Gluon]) -> Result<Poly> {
        let hands = gluons.iter().map(|gluon| gluon.hand).collect_vec();
        if let Some(hand) = mhv(&hands) {
            return self.parke_taylor(gluons, hand);
        }
        if Hand::BOTH.iter().any(|&hand| count(&hands, hand) < 2) {
            return Ok(Poly::ZERO);
        }
        // Among shifts with as few terms, that of the simplest spinors gives the shortest ones.
        let weight = |&(terms, order): &(usize, Order)| {
            let ordered = order.of(&gluons.iter().collect_vec());
            let ends = [ordered[0], ordered[gluons.len() - 1]];
            (
                terms,
                ends.iter()
                    .map(|end| end.momentum.dyads.len())
                    .sum::<usize>(),
            )
        };
        let Some((_, order)) = self.orders(&hands).into_iter().min_by_key(weight) else {
            return Ok(Poly::ZERO);
        };
        let (gluons, mut terms) = (order.of(gluons), Vec::new());
        for [left, _] in channels(&order.of(&hands)) {
            terms.extend(self.residue(&gluons, left.len() - 1, left[left.len() - 1])?);
        }
        let sign = Coeff::sign(order.is_reflected && gluons.len() % 2 == 1);
        Ok(Poly::from(terms).scale(&sign))
    }

    /// The term of the pole between the first `split` gluons and the others. The first is i, the last is j, and
    /// K and L are the momenta of the other gluons on their sides. The left side gets a gluon of this hand.
    fn residue(&mut self, gluons: &[Gluon], split: usize, hand: Hand) -> Result<Poly> {
        let (algebra, last) = (&mut *self.algebra, gluons.len() - 1);
        let [of_i, of_j] = [&gluons[0].spinors[0], &gluons[last].spinors[1]];
        let [k, l, p] = [1..split, split..last, 0..split].map(|run| momentum_of(gluons, run));
        let (k_i, l_j) = (algebra.slashed(&k, of_i), algebra.slashed(&l, of_j));
        let slope = algebra.bracket(of_j, &k_i);
        let over_slope = algebra.inverse(&slope)?;
        let square = algebra.dot(&p, &p)?;
        let z = square.mul(&over_slope).scale(&Coeff::from(-1));
        let shift = Vector::dyad([of_i.clone(), of_j.clone()]).times(&z);

        let (mut left, mut right) = (gluons[..split].to_vec(), gluons[split..].to_vec());
        left[0].spinors[1] = algebra.slashed(&k, &l_j).times(&over_slope);
        left[0].momentum = left[0].momentum.clone().plus(&Poly::one(), &shift);
        let j = &mut right[last - split];
        j.spinors[0] = algebra
            .slashed(&l, &k_i)
            .times(&over_slope.scale(&Coeff::from(-1)));
        j.momentum = j.momentum.clone().minus(&shift);
        let exchanged = |hand: Hand| Gluon {
            hand,
            spinors: [l_j.clone(), k_i.times(&over_slope)],
            momentum: p.clone().plus(&Poly::one(), &shift),
        };
        left.push(exchanged(hand).reversed());
        right.insert(0, exchanged(hand.other()));
        let (left, right) = (self.amplitude(&left)?, self.amplitude(&right)?);
        let sides = self.algebra.factor(left).mul(&self.algebra.factor(right));
        self.algebra.quotient(&sides, &square)
    }

    fn parke_taylor(&mut self, gluons: &[Gluon], hand: Hand) -> Result<Poly> {
        let mut bracket = |a: &Gluon, b: &Gluon| {
            self.algebra
                .bracket(&a.spinors[hand as usize], &b.spinors[hand as usize])
        };
        let pair = gluons
            .iter()
            .filter(|gluon| gluon.hand == hand)
            .collect_vec();
        let above = bracket(pair[0], pair[1]);
        if above.is_zero() && gluons.len() == 3 {
            return Ok(above);
        }
        let ring = gluons.iter().circular_tuple_windows();
        let below = ring.fold(Poly::one(), |product, (a, b)| product.mul(&bracket(a, b)));
        let above = self.algebra.store.power(above, 4)?;
        let sign = Coeff::sign(hand == Hand::Square && gluons.len() % 2 == 1);
        Ok(self.algebra.quotient(&above, &below)?.scale(&sign))
    }
}
