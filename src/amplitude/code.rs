//! |M|² as a kernel. Several ways to it are traced, and the one with the fewest operations is kept.

use itertools::Itertools;

use super::{
    Theory,
    colour_sum::ColourSum,
    formulas::Amplitude,
    helicities::Helicities,
    model::Spin,
    numbers::Numbers,
    orbits,
    spin_sum::{At, Factored, RealPoint, SpinSum},
    values::Values,
};
use crate::{
    circuit::{Interface, Kernel, Operand, Shell, Source, Trace, Vector, together},
    expr::{COLOURS, Coeff, Hand, Map, Mono, Name, Poly, Result, Set, Store},
    numeric::{
        Field, Prime,
        complex::{Complex, Parts, Reals},
        scramble,
    },
};

/// Code with more operations than this outgrows the caches and the compiler's patience, so it loops over identical legs if it can.
const MOST_WRITTEN: usize = 16_000;

/// The recursion is given up once it has recorded this many times the operations of the formulas, used or not.
const RECURSION_STEPS: usize = 60;

#[derive(Clone, Copy)]
enum Way {
    Formulas(Front, Sharing),
    /// With the most steps to record.
    Recursion(usize),
}

/// What the amplitudes of one state have in front.
#[derive(Clone, Copy, PartialEq)]
enum Front {
    /// The factors that all their terms have.
    Shared,
    /// Their common denominator too. For MHV amplitudes, all helicities then have one sum over colours.
    CommonDenominator,
}

#[derive(Clone, Copy)]
enum Sharing {
    /// Each product is taken in one order, so that many states share its start.
    Starts,
    /// The amplitudes of a state share their recurring pairs of factors and of terms.
    Pairs,
}

struct Candidates<'a> {
    theory: &'a Theory,
    store: Store,
    /// For each state, the amplitude of each independent structure of colour.
    formulas: Map<Helicities, Vec<Poly>>,
    colours: ColourSum,
    field: Prime,
    point: RealPoint<u64>,
}

pub fn kernel(theory: &Theory, amplitudes: &[Amplitude], seed: u64) -> Result<Kernel> {
    Numbers::new(theory)?.physical_point()?;
    let (matrix, mut sampler) = (
        theory.colour_matrix()?,
        orbits::sampler(&theory.recursion, seed),
    );
    let (colours, mut store, mut formulas) = (
        ColourSum::new(theory, &matrix)?,
        theory.recursion.rules.store.clone(),
        Map::default(),
    );
    for amplitude in amplitudes {
        if let Some(place) = colours
            .independent
            .iter()
            .position(|&colour| colour == amplitude.member.colour)
        {
            let all = formulas.entry(amplitude.member.helicities.clone());
            all.or_insert(vec![Poly::ZERO; colours.independent.len()])[place] =
                amplitude.formula.in_brackets(&mut store)?;
        }
    }
    let point = RealPoint::sample(theory, &mut sampler).ok_or_else(orbits::no_point)?;
    let candidates = Candidates {
        theory,
        store,
        formulas,
        colours,
        field: sampler.field,
        point,
    };
    let mut best = candidates.cheapest(vec![(0..theory.process.legs.len()).collect()])?;
    if best.written_operations() > MOST_WRITTEN {
        best = candidates.cheapest(rotations(theory))?;
    }
    check(theory, &best, &matrix, scramble(!seed)).map(|()| best)
}

/// The group that rotates the identical legs on each side of the process.
fn rotations(theory: &Theory) -> Vec<Vec<usize>> {
    let (process, count) = (&theory.process, theory.process.legs.len());
    let kind = |leg: usize| (process.sign(leg), process.legs[leg]);
    let mut orders = vec![(0..count).collect_vec()];
    for wanted in (0..count).map(kind).unique() {
        let same = (0..count).filter(|&leg| kind(leg) == wanted).collect_vec();
        let rotated = |(order, turn): (&Vec<usize>, usize)| {
            let mut order = order.clone();
            (0..same.len()).for_each(|at| order[same[at]] = same[(at + turn) % same.len()]);
            order
        };
        orders = orders
            .iter()
            .cartesian_product(0..same.len())
            .map(rotated)
            .collect();
    }
    orders
}

/// In the order of the kernel.
fn parameters(theory: &Theory) -> impl Iterator<Item = (&Name, &f64)> {
    theory
        .recursion
        .rules
        .symbols
        .iter()
        .filter(|symbol| &**symbol.0 != COLOURS)
        .sorted_by_key(|symbol| symbol.0)
}

fn interface(theory: &Theory) -> Interface {
    let (process, rules) = (&theory.process, &theory.recursion.rules);
    let vector = |(leg, &particle): (usize, &usize)| {
        let sign = process.sign(leg);
        let particle = if sign < 0 {
            theory.model.particles[particle].anti
        } else {
            particle
        };
        let mass = rules.kinematics.mass_of(rules.store.name(rules.legs[leg]));
        Vector {
            name: format!(
                "{}, {}",
                theory.model.particles[particle].name.to_lowercase(),
                if sign < 0 { "incoming" } else { "outgoing" }
            ),
            shell: parameters(theory)
                .position(|parameter| Some(parameter.0) == mass)
                .map_or(Shell::Massless, Shell::Massive),
            sign,
        }
    };
    Interface {
        remarks: vec![
            "|M|^2, summed over final and averaged over initial states, and divided by n! for n identical final particles.".into(),
            "All energies are positive. Parameters that the model derives from others must be kept consistent.".into(),
        ],
        momenta: process.legs.iter().enumerate().map(vector).collect(),
        parameters: parameters(theory).map(|(name, &value)| (name.to_string(), Some(value))).collect(),
        is_complex: false,
    }
}

impl Candidates<'_> {
    fn cheapest(&self, orders: Vec<Vec<usize>>) -> Result<Kernel> {
        let ways = [Front::Shared, Front::CommonDenominator]
            .into_iter()
            .cartesian_product([Sharing::Starts, Sharing::Pairs]);
        let formulas =
            ways.filter_map(|(front, sharing)| self.traced(Way::Formulas(front, sharing), &orders));
        let best = formulas
            .min_by_key(Kernel::operations)
            .ok_or_else(orbits::no_point)?;
        let recursion = self.traced(
            Way::Recursion(RECURSION_STEPS * best.written_operations()),
            &orders,
        );
        Ok(recursion
            .filter(|kernel| kernel.operations() < best.operations())
            .unwrap_or(best))
    }

    /// One state of each orbit under the orders, with the weight that it needs in a sum over all of them.
    fn states(&self, orders: &[Vec<usize>]) -> Vec<(Helicities, Coeff)> {
        let (mut states, mut covered) = (Vec::new(), Set::default());
        for state in Helicities::all(&self.theory.recursion.legs) {
            // The mirror image comes next, since it shares most of the work.
            let mirrored = Helicities(state.0.iter().map(|hand| hand.map(Hand::other)).collect());
            for state in [state, mirrored]
                .into_iter()
                .filter(|state| self.formulas.contains_key(state))
            {
                let images = orders
                    .iter()
                    .map(|order| Helicities(order.iter().map(|&leg| state.0[leg]).collect()));
                match images.filter(|image| covered.insert(image.clone())).count() {
                    0 => {}
                    orbit => {
                        states.push((state, Coeff::ratio(orbit as i128, orders.len() as i128)))
                    }
                }
            }
        }
        states
    }

    fn traced(&self, way: Way, orders: &[Vec<usize>]) -> Option<Kernel> {
        let trace = Trace::new(self.field);
        let f = Complex(&trace);
        let values = matches!(way, Way::Recursion(_))
            .then(|| Values::new(&self.theory.recursion, f))
            .flatten();
        let amplitudes = |at: &mut At<_>, state: &Helicities| match (way, &values) {
            (Way::Recursion(most), values) => {
                let values = values.as_ref()?;
                let waves = values.waves(at, state)?;
                let mut currents = values.currents(at, waves)?;
                let each =
                    self.colours.independent.iter().map(|&colour| {
                        (trace.steps() < most).then(|| currents.amplitude(colour))?
                    });
                Some((f.0.integer(1), each.collect::<Option<_>>()?))
            }
            (Way::Formulas(front, sharing), _) => {
                self.factored(at, &self.formulas[state], front, sharing)
            }
        };
        let in_colour = |amplitudes: &[[Operand; 2]]| {
            let square = |(weight, column): &(Coeff, Vec<Coeff>)| {
                let terms = column
                    .iter()
                    .zip(amplitudes)
                    .map(|(factor, &amplitude)| Some(f.mul(f.rational(factor)?, amplitude)));
                Some(f.0.times(
                    f.rational(weight)?[0],
                    f.norm(f.sum(terms.collect::<Option<Vec<_>>>()?)),
                ))
            };
            Some(
                f.0.total(
                    self.colours
                        .squares
                        .iter()
                        .map(square)
                        .collect::<Option<Vec<_>>>()?,
                ),
            )
        };
        let total = SpinSum::new(self.theory, &trace, &self.inputs(&trace)?)?.square(
            &self.states(orders),
            amplitudes,
            in_colour,
        )?;
        Some(Kernel::new(
            interface(self.theory),
            orders.to_vec(),
            trace,
            vec![total],
        ))
    }

    /// The steps from the components of the momenta to the coordinates of the point.
    fn inputs(&self, trace: &Trace) -> Option<RealPoint<Operand>> {
        let leg = |(leg, values): (usize, &[u64; 4])| {
            let mut steps = trace.momentum(leg);
            if self.theory.recursion.legs[leg].mass.is_none() {
                let [root, re, im] = trace.spinor(steps)?;
                steps = [root, re, im, trace.integer(0)];
            }
            Some(std::array::from_fn(|part| {
                trace.with_value(
                    Source::Coordinate(4 * leg + part),
                    &[steps[part]],
                    values[part],
                )
            }))
        };
        let parameter = |(place, (name, _)): (usize, (&Name, _))| {
            (
                name.clone(),
                trace.with_value(Source::Parameter(place), &[], self.point.symbols[name]),
            )
        };
        Some(RealPoint {
            symbols: parameters(self.theory)
                .enumerate()
                .map(parameter)
                .chain([(COLOURS.into(), trace.integer(3))])
                .collect(),
            legs: self
                .point
                .legs
                .iter()
                .enumerate()
                .map(leg)
                .collect::<Option<_>>()?,
        })
    }

    /// The modulus of a product in front needs only real numbers.
    fn factored<'t>(
        &self,
        at: &mut At<&'t Trace>,
        formulas: &[Poly],
        wanted: Front,
        sharing: Sharing,
    ) -> Option<Factored<&'t Trace>> {
        let (f, terms) = (
            at.point.field,
            formulas
                .iter()
                .flat_map(Poly::terms)
                .map(|term| &term.0)
                .collect_vec(),
        );
        let has_third_states = self
            .theory
            .recursion
            .legs
            .iter()
            .any(|leg| leg.mass.is_some() && leg.spin == Spin::Vector);
        let (mut front, mut sides) = (Mono::default(), [f.one(); 2]);
        let ids = terms.iter().flat_map(|term| term.atoms()).unique();
        for id in ids {
            let (least, most) = terms
                .iter()
                .map(|term| term.exponent(id))
                .minmax()
                .into_option()?;
            let power = if wanted == Front::CommonDenominator {
                least
            } else {
                0.clamp(least, most)
            };
            // A bold spinor stands in no denominator.
            if power < 0 || power > 0 && !(has_third_states && self.store.facts(id).kinematic) {
                let (side, norm) = (
                    usize::from(power < 0),
                    f.real(f.norm(at.atom(&self.store, id)?)),
                );
                sides[side] = f.mul(sides[side], f.pow(norm, power.unsigned_abs().into()));
                front = front.mul(&Mono::atom(id, power));
            }
        }
        let rest = formulas
            .iter()
            .map(|formula| formula.times(&front.pow(-1), &Coeff::ONE))
            .collect_vec();
        let rest = match sharing {
            Sharing::Starts => rest.iter().map(|poly| at.poly(&self.store, poly)).collect(),
            Sharing::Pairs => together(&self.store, &rest, at),
        }?;
        Some((f.div(sides[0], sides[1])?[0], rest))
    }
}

/// Runs the kernel at a point of another prime field, beside the recursion with all its states and the whole matrix of colour.
fn check(theory: &Theory, kernel: &Kernel, matrix: &[Vec<Coeff>], seed: u64) -> Result<()> {
    let mut sampler = orbits::sampler(&theory.recursion, seed);
    let (field, f) = (sampler.field, Complex(sampler.field));
    let mut point = RealPoint::sample(theory, &mut sampler).ok_or_else(orbits::no_point)?;
    point.symbols.insert(COLOURS.into(), field.int(3));
    let given = parameters(theory)
        .map(|parameter| point.symbols[parameter.0])
        .collect_vec();
    let run = |order: &Vec<usize>| {
        Some(
            kernel.run(
                field,
                &given,
                &order.iter().flat_map(|&leg| point.legs[leg]).collect_vec(),
            )?[0],
        )
    };
    let found = kernel
        .orders
        .iter()
        .map(run)
        .collect::<Option<Vec<_>>>()
        .map(|each| vec![field.sum(each)]);

    let expected = || {
        let values = Values::new(&theory.recursion, f)?;
        let entries = matrix
            .iter()
            .flatten()
            .map(|entry| field.rational(entry))
            .collect::<Option<Vec<_>>>()?;
        let amplitudes = |at: &mut At<_>, state: &Helicities| {
            let waves = values.waves(at, state)?;
            Some((field.one(), values.amplitudes(at, waves)?))
        };
        let in_colour =
            |all: &[Parts<Prime>]| {
                let pairs = all.iter().cartesian_product(all).zip(&entries);
                Some(field.sum(
                    pairs.map(|((&a, &b), &entry)| field.mul(entry, f.mul(a, f.conjugate(b))[0])),
                ))
            };
        let states = Helicities::all(&theory.recursion.legs)
            .into_iter()
            .map(|state| (state, Coeff::ONE))
            .collect_vec();
        Some(vec![
            SpinSum::new(theory, field, &point)?.square(&states, amplitudes, in_colour)?,
        ])
    };
    Kernel::confirm(found, expected())
}
