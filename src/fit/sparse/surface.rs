//! The value near the surface on which one letter vanishes.
//!
//! At a point of the surface, the point is moved off it by ε, and everything is a Laurent series in
//! that. The leading coefficient of the value is its residue. Along curves within the surface it
//! has zeros and poles, and these tell which products can be part of it.

use itertools::Itertools;

use super::problem::{Problem, Product, power};
use super::work;
use crate::{
    expr::{Hand, Map},
    fit::letters::FIELD,
    numeric::{
        Draw, Evaluator, Field, Motion, Point, Prime, coordinate_keys,
        kernels::{LANES, Lanes},
        scramble,
        slice::{Divisor, Places, interpolate},
        small::{LONGEST, Laurent, Series, Small},
    },
};

/// Points on a curve that a residue may need.
const MOST_POINTS: usize = 700;

/// The coordinates that move in order to reach the surface.
#[derive(Clone, Copy)]
enum Direction {
    All(Hand),
    One(u64),
}

/// A plane through phase space: a line in `t`, and a direction in which the point is moved by `u`.
#[derive(Clone, Copy)]
struct Chart<E> {
    seed: u64,
    solved: (Hand, usize),
    direction: Direction,
    t: u32,
    u: E,
}

impl<E> Chart<E> {
    fn with<T>(self, u: T) -> Chart<T> {
        Chart {
            seed: self.seed,
            solved: self.solved,
            direction: self.direction,
            t: self.t,
            u,
        }
    }
}

impl<F: Field> Draw<F> for Chart<F::El> {
    fn coordinate(&self, field: &F, key: u64, motion: Motion) -> F::El {
        let (bits, Motion::With(hand)) = (scramble(self.seed ^ key), motion) else {
            return field.random(scramble(self.seed ^ key));
        };
        let on_line = field.int(
            Small
                .add(
                    Small.random(bits),
                    Small.mul(self.t, Small.random(scramble(bits))),
                )
                .into(),
        );
        match self.direction {
            Direction::All(own) if own == hand => {
                field.add(on_line, field.mul(self.u, field.random(scramble(!bits))))
            }
            Direction::One(own) if own == key => self.u,
            _ => on_line,
        }
    }

    fn solved(&self) -> (Hand, usize) {
        self.solved
    }
}

struct Probe {
    letters: Vec<Laurent>,
    /// The value less the first `subtracted` terms.
    remainder: Laurent,
    subtracted: usize,
}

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
    charts: Vec<Chart<()>>,
    series: Series,
    /// Points anywhere on the surface, and then those on each curve.
    probes: [Vec<Probe>; 3],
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
            u: (),
        };
        Surface {
            letter: None,
            charts: vec![chart],
            series: Series(1),
            probes: Default::default(),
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
                .flat_map(|own| coordinate_keys(problem.store, own))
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
                u: (),
            });
            surface.charts.push(charts.find(|chart| {
                let values = [0, 1, 2].map(|u| surface.letter_at(problem, chart.with(u)));
                matches!(values, [Some(a), Some(b), Some(c)] if a != b && Small.sub(b, a) == Small.sub(c, b))
            })?);
        }
        for length in (order as usize + 1..=LONGEST).step_by(2) {
            (surface.series, surface.probes) = (Series(length), Default::default());
            if let Some(probe) = surface
                .probe(problem, 0, 0, &[])
                .filter(|probe| probe.remainder.coeff(-1).is_some())
            {
                let alone = probe
                    .letters
                    .iter()
                    .enumerate()
                    .all(|(at, own)| own.order == i32::from(at == letter));
                return alone.then_some(surface);
            }
        }
        None
    }

    fn letter_at(&self, problem: &Problem, chart: Chart<u32>) -> Option<u32> {
        Evaluator::new(Point::new(Small, chart, problem.store)?)
            .poly(problem.store, &problem.letters[self.letter?].poly)
    }

    fn chart(&self, family: usize, number: usize) -> Chart<()> {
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

    fn new_probe(&self, problem: &Problem, chart: Chart<()>) -> Option<Probe> {
        // Most series are short, and copying the room for a long one would take most of the time.
        match self.series.0 {
            ..=2 => self.probe_with_room::<2>(problem, chart),
            ..=4 => self.probe_with_room::<4>(problem, chart),
            ..=6 => self.probe_with_room::<6>(problem, chart),
            _ => self.probe_with_room::<LONGEST>(problem, chart),
        }
    }

    fn probe_with_room<const N: usize>(
        &self,
        problem: &Problem,
        chart: Chart<()>,
    ) -> Option<Probe> {
        let (f, store) = (Series::<N>(self.series.0), problem.store);
        let mut root = 0;
        if self.letter.is_some() {
            let (a, b) = (
                self.letter_at(problem, chart.with(0))?,
                self.letter_at(problem, chart.with(1))?,
            );
            root = Small.div(a, Small.sub(a, b))?;
        }
        let mut at = Evaluator::new(Point::new(f, chart.with(f.linear(root, 1)), store)?);
        let letters = problem
            .letters
            .iter()
            .map(|letter| at.poly(store, &letter.poly).map(Laurent::widened))
            .collect::<Option<Vec<_>>>()?;
        let value = match problem.value.expression() {
            Some(sum) => at.poly(store, sum)?.widened(),
            None => interpolated(problem, chart, self.series, root)?,
        };
        let overall = product(self.series, &letters, &problem.overall)?;
        let remainder = self.series.div(value, overall)?;
        Some(Probe {
            letters,
            remainder,
            subtracted: 0,
        })
    }

    fn probe(
        &mut self,
        problem: &Problem,
        family: usize,
        number: usize,
        peeled: &Peeled,
    ) -> Option<&Probe> {
        while self.probes[family].len() <= number {
            let probe = self.new_probe(problem, self.chart(family, self.probes[family].len()))?;
            self.probes[family].push(probe);
            self.work += work::probe(problem.length, problem.letters.len(), self.series.0);
        }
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
                .for_each(|(lanes, own)| lanes[lane] = own.leading());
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
        let own = self.letter?;
        let letter = |at: usize| {
            self.divisor(problem, curve, peeled, |probe| {
                Some(if at == own {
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
        let Some(own) = self.letter else {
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
                    Small.pow(probe.letters[own].leading(), order as u64),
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

/// The coordinates of a chart, as elements of [`FIELD`].
struct InField(Chart<u32>);

impl Draw<Prime> for InField {
    fn coordinate(&self, field: &Prime, key: u64, motion: Motion) -> u64 {
        field.int(self.0.coordinate(&Small, key, motion).into())
    }

    fn solved(&self) -> (Hand, usize) {
        self.0.solved
    }
}

/// The series of a black box around u = `root`, from the rational function of u through its values.
fn interpolated(problem: &Problem, chart: Chart<()>, series: Series, root: u32) -> Option<Laurent> {
    let f = &*FIELD;
    let sample = |number: usize| {
        let u = Small.random(scramble(!(number as u64)));
        let mut at = Evaluator::new(Point::new(*f, InField(chart.with(u)), problem.store)?);
        Some([f.int(u.into()), problem.value.at(problem.store, &mut at)?])
    };
    // Both polynomials are monic, so one value fixes the number in front.
    let ([u, value], divisor) = (sample(0)?, interpolate(f, MOST_POINTS, sample)?);
    let [above, below] = divisor.each_ref().map(|side| side.at(f, u, |coeff| coeff));
    let embed = |element: u64| series.int(f.residue(element) as i64);
    let number = embed(f.div(f.mul(value, below), above)?);
    let [above, below] = divisor.map(|side| side.at(&series, series.linear(root, 1), embed));
    series.div(series.mul(number, above), below)
}

fn product(f: Series, letters: &[Laurent], product: &Product) -> Option<Laurent> {
    let mut sides = [f.one(); 2];
    for &(letter, power) in product {
        let side = &mut sides[usize::from(power < 0)];
        *side = f.mul(
            *side,
            f.pow(letters[usize::from(letter)], power.unsigned_abs().into()),
        );
    }
    f.div(sides[0], sides[1])
}
