//! The value near the surface on which one letter vanishes.
//!
//! At a point of the surface, the point is moved off it by ε, and everything is a Laurent series in
//! that. The leading coefficient of the value is its residue. Along curves within the surface it
//! has zeros and poles, and these tell which products can be part of it.

use itertools::Itertools;

use super::{
    chart::{Chart, Direction},
    probe::{MOST_POINTS, Probe, probes, product},
    problem::Problem,
    work,
};
use crate::{
    expr::{Hand, Map},
    fit::{
        letters::FIELD,
        product::{Product, power},
    },
    numeric::{
        Evaluator, Field, Point, coordinate_keys,
        kernels::{LANES, Lanes},
        scramble,
        slice::{Divisor, Places, interpolate},
        small::{LONGEST, Series, Small},
    },
};

/// Σ power × order ≥ bound, over the letters of a product, for it to be no more singular than
/// the residue at one place.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub orders: Vec<(u16, i16)>,
    pub bound: i16,
}

struct Curve {
    places: Places,
    /// The letters that vanish at each place. Places at infinity have none.
    orders: Vec<Vec<(u16, i16)>>,
}

/// The terms that were peeled off so far.
pub type Peeled = [(Product, u32)];

pub struct Surface {
    /// `None` for all of phase space, where the residue is the value itself.
    pub letter: Option<usize>,
    charts: Vec<Chart>,
    series: Series,
    /// Points anywhere on the surface, and then those on each curve.
    probes: [Vec<Probe>; 3],
    /// How many of each were asked for. They are made several at a time.
    used: [usize; 3],
    curves: Vec<Curve>,
    pub work: u64,
}

impl Surface {
    pub fn everywhere() -> Surface {
        let chart = Chart {
            seed: 0,
            solved: (Hand::Square, 0),
            direction: Direction::One(0),
            t: 0,
            u: 0,
        };
        Surface {
            letter: None,
            charts: vec![chart],
            series: Series(1),
            probes: Default::default(),
            used: [0; 3],
            curves: Vec::new(),
            work: 0,
        }
    }

    /// `None` unless the letter is linear in some coordinate, and vanishes alone.
    pub fn new(problem: &Problem, letter: usize, order: i16) -> Option<Surface> {
        let mut surface = Surface {
            letter: Some(letter),
            charts: Vec::new(),
            ..Surface::everywhere()
        };
        // A curve misses the places where the letter does not depend on u, and those where the
        // bracket of the two solved legs vanishes. Two curves miss different ones.
        for hand in Hand::BOTH {
            let turns = (0..4).map(|turn| turn + 2 * hand as usize);
            let whole = [hand, hand.other()]
                .into_iter()
                .cartesian_product(turns.clone())
                .map(|solved| (solved, Direction::All(solved.0)));
            let keys = [hand, hand.other()]
                .into_iter()
                .flat_map(|moving| coordinate_keys(problem.store, moving))
                .map(Direction::One)
                .collect_vec();
            let single = [hand, hand.other()]
                .into_iter()
                .cartesian_product(turns)
                .cartesian_product(keys);
            let seed = scramble(hand as u64 + 2 * letter as u64);
            let mut charts = whole.chain(single).map(|(solved, direction)| Chart {
                seed,
                solved,
                direction,
                t: 1,
                u: 0,
            });
            surface.charts.push(charts.find(|chart| {
                let values = [0, 1, 2].map(|u| surface.letter_at(problem, chart.with(u)));
                matches!(values, [Some(a), Some(b), Some(c)] if a != b && Small.sub(b, a) == Small.sub(c, b))
            })?);
        }
        for length in (order as usize + 1..=LONGEST).step_by(2) {
            (surface.series, surface.probes, surface.used) =
                (Series(length), Default::default(), [0; 3]);
            if let Some(probe) = surface
                .probe(problem, 1, 0, &[])
                .filter(|probe| probe.remainder.coeff(-1).is_some())
            {
                let alone = probe
                    .letters
                    .iter()
                    .enumerate()
                    .all(|(at, series)| series.order == i32::from(at == letter));
                return alone.then_some(surface);
            }
        }
        None
    }

    fn letter_at(&self, problem: &Problem, chart: Chart) -> Option<u32> {
        Evaluator::new(Point::new(Small, chart, problem.store)?)
            .poly(problem.store, &problem.letters[self.letter?].poly)
    }

    fn chart(&self, family: usize, number: usize) -> Chart {
        let (chart, bits) = (
            self.charts[family.saturating_sub(1)],
            scramble(number as u64),
        );
        Chart {
            seed: if family == 0 {
                chart.seed ^ bits
            } else {
                chart.seed
            },
            t: Small.random(bits),
            ..chart
        }
    }

    fn probe(
        &mut self,
        problem: &Problem,
        family: usize,
        number: usize,
        peeled: &Peeled,
    ) -> Option<&Probe> {
        while self.probes[family].len() <= number {
            let first = self.probes[family].len();
            let charts = std::array::from_fn(|lane| self.chart(family, first + lane));
            self.probes[family].extend(probes(problem, self.letter, charts, self.series)?);
        }
        let new = (number + 1).saturating_sub(self.used[family]);
        self.used[family] += new;
        self.work += new as u64 * work::probe(problem.length, problem.letters.len(), self.series.0);
        let (f, probe) = (self.series, &mut self.probes[family][number]);
        for (term, coeff) in &peeled[probe.subtracted..] {
            if self.letter.is_none_or(|letter| power(term, letter) < 0) {
                probe.remainder = f.sub(
                    probe.remainder,
                    f.mul(f.linear(*coeff, 0), product(f, &probe.letters, term)?),
                );
                self.work += work::SUBTRACTION;
            }
        }
        probe.subtracted = peeled.len();
        Some(probe)
    }

    /// The order of the remainder's pole, or zero. Everywhere, it is one unless the remainder is zero.
    pub fn order(&mut self, problem: &Problem, peeled: &Peeled) -> Option<i16> {
        let (everywhere, remainder) = (
            self.letter.is_none(),
            self.probe(problem, 0, 0, peeled)?.remainder,
        );
        Some(if everywhere {
            i16::from(remainder.leading() != 0)
        } else {
            -remainder.order.min(0) as i16
        })
    }

    /// The leading coefficients of the letters, and the residue of this order, at one block of points.
    pub fn block(
        &mut self,
        problem: &Problem,
        number: usize,
        order: i16,
        peeled: &Peeled,
    ) -> Option<(Vec<Lanes>, Lanes)> {
        let (mut letters, mut residue) = (vec![[0; LANES]; problem.letters.len()], [0; LANES]);
        for lane in 0..LANES {
            let probe = self.probe(problem, 0, number * LANES + lane, peeled)?;
            letters
                .iter_mut()
                .zip(&probe.letters)
                .for_each(|(lanes, series)| lanes[lane] = series.leading());
            residue[lane] = probe.remainder.coeff((-order).into())?;
        }
        Some((letters, residue))
    }

    fn divisor(
        &mut self,
        problem: &Problem,
        curve: usize,
        peeled: &Peeled,
        value: impl Fn(&Probe) -> Option<u32>,
    ) -> Option<Divisor> {
        interpolate(&FIELD, MOST_POINTS, |number| {
            let t = self.chart(curve + 1, number).t;
            Some(
                [t, value(self.probe(problem, curve + 1, number, peeled)?)?]
                    .map(|plain| FIELD.int(plain.into())),
            )
        })
    }

    fn curve(&mut self, problem: &Problem, curve: usize, peeled: &Peeled) -> Option<Curve> {
        let vanishing = self.letter?;
        let letter = |at: usize| {
            self.divisor(problem, curve, peeled, |probe| {
                Some(if at == vanishing {
                    1
                } else {
                    probe.letters[at].leading()
                })
            })
        };
        let divisors = (0..problem.letters.len())
            .map(letter)
            .collect::<Option<Vec<_>>>()?;
        let places = Places::new(&FIELD, divisors.iter().flatten());
        let mut orders = vec![Vec::new(); places.len()];
        for (letter, divisor) in divisors.iter().enumerate() {
            let all = places
                .orders(&FIELD, divisor)
                .0
                .into_iter()
                .zip(&mut orders);
            all.filter(|entry| entry.0 != 0)
                .for_each(|(order, list)| list.push((letter as u16, order as i16)));
        }
        orders
            .iter_mut()
            .filter(|list| list.iter().any(|entry| entry.1 < 0))
            .for_each(Vec::clear);
        self.work += work::curve(places.len(), divisors.len());
        Some(Curve { places, orders })
    }

    /// What the residue of this order asks of the products that have a pole of this order.
    pub fn constraints(
        &mut self,
        problem: &Problem,
        order: i16,
        peeled: &Peeled,
    ) -> Option<Vec<Constraint>> {
        let Some(vanishing) = self.letter else {
            return Some(Vec::new());
        };
        let mut bounds: Map<Vec<(u16, i16)>, i16> = Map::default();
        for curve in 0..2 {
            if self.curves.len() == curve {
                let new = self.curve(problem, curve, peeled)?;
                self.curves.push(new);
            }
            let residue = |probe: &Probe| {
                Some(Small.mul(
                    probe.remainder.coeff((-order).into())?,
                    Small.pow(probe.letters[vanishing].leading(), order as u64),
                ))
            };
            let divisor = self.divisor(problem, curve, peeled, residue)?;
            self.work += work::interpolation(divisor[0].degree());
            let Curve { places, orders } = &self.curves[curve];
            for (orders, bound) in orders
                .iter()
                .zip(places.least_orders(&FIELD, &divisor))
                .filter(|place| !place.0.is_empty())
            {
                bounds
                    .entry(orders.clone())
                    .and_modify(|least| *least = (bound as i16).min(*least))
                    .or_insert(bound as i16);
            }
        }
        Some(
            bounds
                .into_iter()
                .sorted()
                .map(|(orders, bound)| Constraint { orders, bound })
                .collect(),
        )
    }
}
