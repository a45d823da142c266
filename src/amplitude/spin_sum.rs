//! The square of the amplitudes at a real point, in any arithmetic of real numbers.

use itertools::Itertools;

use super::{Theory, helicities::Helicities, model::Spin};
use crate::{
    expr::{Coeff, Map, Name},
    numeric::{
        Evaluator, Field, Momentum, Point, Prime, Sampler,
        complex::{Complex, Parts, Reals},
        real::{Symbols, cartesian},
    },
};

pub type At<R> = Evaluator<Complex<R>, Symbols<Parts<R>>>;

/// A real factor of the square, and the rest of the amplitude for each structure of colour.
pub type Factored<R> = (<R as Reals>::Real, Vec<Parts<R>>);

/// Physical momenta. A massless one has √p₊, the parts of p⊥/√p₊ and a zero, and a massive one its components.
pub struct RealPoint<T> {
    pub legs: Vec<[T; 4]>,
    pub symbols: Map<Name, T>,
}

impl RealPoint<u64> {
    /// Any element counts as real, but each p₊ must be a square.
    pub fn sample(theory: &Theory, sampler: &mut Sampler) -> Option<Self> {
        let (rules, f): (_, Prime) = (&theory.recursion.rules, sampler.field);
        let attempt = |_| {
            let point = sampler.sample(&rules.store, &[]).ok()?.point;
            let leg = |(at, &sym): (usize, _)| {
                let sign = f.int(theory.process.sign(at).into());
                let four = point.momentum(sym)?.four.map(|part| f.mul(sign, part));
                let components @ [_, x, y, _] = cartesian(&f, four)?;
                if !rules.store.is_massless(sym) {
                    return Some(components);
                }
                let root = f.root_of_square(four[0])?;
                Some([root, f.div(x, root)?, f.div(y, root)?, 0])
            };
            Some(RealPoint {
                legs: rules
                    .legs
                    .iter()
                    .enumerate()
                    .map(leg)
                    .collect::<Option<_>>()?,
                symbols: rules
                    .symbols
                    .keys()
                    .map(|name| (name.clone(), point.symbol(name)))
                    .collect(),
            })
        };
        (0..64 << rules.legs.len()).find_map(attempt)
    }
}

/// The bold spinor of a massive leg. A vector's amplitude is quadratic in that, so the sum of both gives its third state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Projection {
    Up,
    Down,
    Both,
}

pub struct SpinSum<'a, R: Reals> {
    theory: &'a Theory,
    f: Complex<R>,
    /// The places of the massive legs that have a spin.
    bold: Vec<usize>,
    points: Vec<(Vec<Projection>, At<R>)>,
    /// The bold spinors lack their factor 1/√(2E + 2m), and this makes up for it.
    norm: R::Real,
}

impl<'a, R: Reals> SpinSum<'a, R> {
    pub fn new(theory: &'a Theory, reals: R, point: &RealPoint<R::Real>) -> Option<Self> {
        let (f, rules, legs) = (
            Complex(reals),
            &theory.recursion.rules,
            &theory.recursion.legs,
        );
        let momentum = |(at, &coordinates): (usize, &[R::Real; 4])| {
            let outgoing = |part| f.mul(f.int(theory.process.sign(at).into()), part);
            let angle = [f.real(coordinates[0]), [coordinates[1], coordinates[2]]];
            let momentum = match legs[at].mass {
                None => {
                    Momentum::massless(&f, [angle, angle.map(|part| outgoing(f.conjugate(part)))])
                }
                Some(_) => Momentum::general(&f, f.matrix(coordinates).map(outgoing)),
            };
            (rules.legs[at], momentum)
        };
        let symbols = Symbols(
            point
                .symbols
                .iter()
                .map(|(name, &value)| (name.clone(), f.real(value)))
                .collect(),
        );
        let mut plain = Evaluator::new(Point::given(
            f,
            symbols,
            point.legs.iter().enumerate().map(momentum).collect(),
        ));
        let bold = legs
            .iter()
            .positions(|leg| leg.mass.is_some() && leg.spin != Spin::Scalar)
            .collect_vec();
        let (mut points, mut norm) = (vec![(Vec::new(), plain.point.clone())], f.one());
        for &leg in &bold {
            let mass = plain.poly(&rules.store, legs[leg].mass.as_ref()?)?;
            let [plus, across_bar, across, minus] = f.matrix(point.legs[leg]);
            let (up, down) = (
                [f.add(plus, mass), across],
                [across_bar, f.add(minus, mass)],
            );
            let all = [
                (Projection::Up, up),
                (Projection::Down, down),
                (Projection::Both, [0, 1].map(|at| f.add(up[at], down[at]))),
            ];
            let states = &all[..legs[leg].spin_states()];
            norm = f.mul(norm, f.pow(f.add(up[0], down[1]), states.len() as u64 - 1));
            let extended = points.iter().cartesian_product(states).map(
                |((projections, point), &(projection, angle))| {
                    let mut point = point.clone();
                    point.set_bold(&rules.store, rules.legs[leg], angle)?;
                    Some(([&projections[..], &[projection]].concat(), point))
                },
            );
            points = extended.collect::<Option<_>>()?;
        }
        let points = points
            .into_iter()
            .map(|(projections, point)| (projections, Evaluator::new(point)))
            .collect();
        Some(SpinSum {
            theory,
            f,
            bold,
            points,
            norm: norm[0],
        })
    }

    /// The average of |M|² over the initial states, from these weighted helicities. `in_colour` squares the amplitudes of one state.
    pub fn square(
        &mut self,
        states: &[(Helicities, Coeff)],
        amplitudes: impl Fn(&mut At<R>, &Helicities) -> Option<Factored<R>>,
        in_colour: impl Fn(&[Parts<R>]) -> Option<R::Real>,
    ) -> Option<R::Real> {
        let (f, r, mut parts) = (self.f, self.f.0, Vec::<(Coeff, R::Real, R::Real)>::new());
        for (helicities, weight) in states {
            let each = self
                .points
                .iter_mut()
                .map(|(_, at)| amplitudes(at, helicities));
            let mut table: Vec<Factored<R>> = each.collect::<Option<_>>()?;
            self.separate_third_states(&mut table)?;
            for ((projections, _), (factor, rest)) in self.points.iter().zip(table) {
                let thirds = projections
                    .iter()
                    .filter(|&&projection| projection == Projection::Both)
                    .count();
                let (weight, square) = (
                    weight * &Coeff::from(2).pow(-(thirds as i32)),
                    in_colour(&rest)?,
                );
                // States that differ only in their factors share the sum over colours.
                match parts
                    .iter_mut()
                    .find(|part| part.0 == weight && part.1 == square)
                {
                    Some(part) => part.2 = r.plus(part.2, factor),
                    None => parts.push((weight, square, factor)),
                }
            }
        }
        let mut total = r.integer(0);
        for weight in parts.iter().map(|part| &part.0).unique() {
            let sum = r.total(
                parts
                    .iter()
                    .filter(|part| part.0 == *weight)
                    .map(|part| r.times(part.1, part.2)),
            );
            total = r.plus(
                total,
                r.times(f.rational(&(weight * &self.theory.average()))?[0], sum),
            );
        }
        r.over(total, self.norm)
    }

    /// Takes the amplitudes for up and for down out of those for their sum. The factors must not depend on a bold spinor.
    fn separate_third_states(&self, table: &mut [Factored<R>]) -> Option<()> {
        for leg in 0..self.bold.len() {
            for (both, (projections, _)) in self
                .points
                .iter()
                .enumerate()
                .filter(|point| point.1.0[leg] == Projection::Both)
            {
                for pure in [Projection::Up, Projection::Down] {
                    let mut wanted = projections.clone();
                    wanted[leg] = pure;
                    let other = &table[self.points.iter().position(|point| point.0 == wanted)?].1;
                    table[both].1 = table[both]
                        .1
                        .iter()
                        .zip(other)
                        .map(|(&a, &b)| self.f.sub(a, b))
                        .collect();
                }
            }
        }
        Some(())
    }
}
