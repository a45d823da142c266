//! Expressions as one kernel, with the spinors of `spinegg eval`.

use itertools::Itertools;

use super::{Numbers, numbers::all_sums};
use crate::{
    circuit::{Interface, Kernel, Operand, Shell, Source, Trace, Vector, together},
    expr::{Arg, Atom, AtomId, Coeff, Error, Name, POWER, Poly, ROOT, Result, Role, Store, Sym},
    numeric::{
        Evaluator, Field, Momentum, Point, Prime, Sampler,
        complex::{Complex, Reals},
        digest,
        real::{self, Symbols, cartesian},
        scramble,
    },
};

const LOGARITHMS: [&str; 7] = ["log", "Log", "ln", "ln_", "\\log", "\\ln", "Ln"];

/// The real and the imaginary part.
type Steps = [Operand; 2];

/// Values of the parameters go by any of their spellings.
pub fn kernel(numbers: &Numbers, defaults: Vec<(Name, f64)>, seed: u64) -> Result<Kernel> {
    let (store, constants) = (&numbers.store, numbers.named([]).0);
    let parameters = numbers
        .symbols()
        .into_iter()
        .filter(|name| !constants.0.contains_key(*name))
        .collect_vec();
    let (vectors, functions) = (vectors(store)?, functions(numbers)?);
    let interface = interface(numbers, &vectors, &parameters, defaults)?;
    let all = functions
        .iter()
        .map(|function| function.1)
        .chain(&numbers.polys)
        .collect_vec();
    let record = |seed: u64| {
        let mut sampler = Sampler::new(seed);
        let undefined = || Error::new("a denominator is zero at every point");
        let needed = all.iter().map(|&poly| poly as _).collect_vec();
        let at = sampler.sample(store, &needed).map_err(|_| undefined())?;
        let trace = Trace::new(sampler.field);
        let mut recorder = Recorder {
            store,
            trace: &trace,
            at,
            coordinates: Vec::new(),
        };
        let results = recorder
            .results(numbers, &vectors, &parameters, &constants, &functions)
            .ok_or_else(undefined)?;
        let (at, coordinates) = (recorder.at, recorder.coordinates);
        Ok::<_, Error>((trace, results, at, coordinates))
    };
    let (trace, results, ..) = record(seed)?;
    let mut kernel = Kernel::new(
        interface,
        vec![(0..vectors.len()).collect()],
        trace,
        results,
    );

    // The check, in another field, is also of the argument of each function.
    let (Trace { field: f, .. }, _, mut at, coordinates) = record(scramble(!seed))?;
    let given = parameters
        .iter()
        .map(|name| at.point.symbol(name))
        .collect_vec();
    let joined = |parts: Vec<u64>| {
        parts
            .chunks(2)
            .map(|parts| f.add(parts[0], f.mul(f.imaginary(), parts[1])))
            .collect()
    };
    let checked = numbers
        .polys
        .iter()
        .chain(functions.iter().map(|function| function.1));
    Kernel::confirm(
        kernel.run(f, &given, &coordinates).map(joined),
        checked.map(|poly| at.poly(store, poly)).collect(),
    )?;
    kernel.keep_results(2 * numbers.polys.len());
    Ok(kernel)
}

fn vectors(store: &Store) -> Result<Vec<Sym>> {
    if store.laws().count() > 1 {
        return Err(Error::new("code takes one law of conservation"));
    }
    let vectors = real::independent(store)
        .sorted_by_key(|&sym| store.name(sym))
        .collect_vec();
    match vectors
        .iter()
        .find(|&&sym| store.role(sym) == Some(&Role::NDim))
    {
        Some(&sym) => Err(Error::new(format!(
            "{} is n-dimensional, and code takes four components",
            store.name(sym)
        ))),
        None => Ok(vectors),
    }
}

/// Each root and logarithm with its argument, the inner ones first. All else must be arithmetic that doubles can do.
fn functions(numbers: &Numbers) -> Result<Vec<(AtomId, &Poly)>> {
    let (store, sums) = (&numbers.store, all_sums(&numbers.store, &numbers.polys));
    let fits = |part: Coeff| part.to_f64().is_some_and(f64::is_finite);
    if !sums
        .iter()
        .flat_map(|sum| sum.terms())
        .all(|term| <[Coeff; 2]>::from(term.1.parts()).into_iter().all(fits))
    {
        return Err(Error::new(
            "a coefficient is outside the range of double precision",
        ));
    }
    let function = |id: AtomId| {
        let Atom::Function(name, arguments) = store.atom(id) else {
            return None;
        };
        let name = &**store.name(*name);
        Some(match &arguments[..] {
            [Arg::Scalar(argument)] if argument.is_zero() && LOGARITHMS.contains(&name) => {
                Err(Error::new("the argument of a logarithm is zero"))
            }
            [Arg::Scalar(argument)] if name == ROOT || LOGARITHMS.contains(&name) => {
                Ok((id, argument))
            }
            _ if name == POWER => Err(Error::new("code takes only whole and half powers")),
            _ => Err(Error::new(format!(
                "the function {name} has no numerical value: define it, or replace it by a symbol"
            ))),
        })
    };
    sums.into_iter()
        .flat_map(Poly::distinct_atoms)
        .sorted()
        .dedup()
        .filter_map(function)
        .collect()
}

fn interface(
    numbers: &Numbers,
    vectors: &[Sym],
    parameters: &[&Name],
    defaults: Vec<(Name, f64)>,
) -> Result<Interface> {
    let (store, (defaults, unknown)) = (
        &numbers.store,
        numbers.named(
            defaults
                .into_iter()
                .map(|(name, value)| (name, value.into())),
        ),
    );
    if let Some(name) = unknown.first() {
        return Err(Error::new(format!(
            "--set names {name}, and the input has no such symbol"
        )));
    }
    let vector = |&sym: &Sym| {
        let (shell, remark) = match store.role(sym) {
            Some(Role::Massless) => (Shell::Massless, ", massless".into()),
            Some(Role::Massive(mass)) => (
                parameters
                    .iter()
                    .position(|name| *name == mass)
                    .map_or(Shell::Free, Shell::Massive),
                format!(", of mass {mass}"),
            ),
            _ => (Shell::Free, String::new()),
        };
        let sign = store
            .conserved
            .iter()
            .find(|leg| leg.0 == sym)
            .map_or(0, |leg| leg.1);
        Vector {
            name: format!("{}{remark}", store.name(sym)),
            shell,
            sign,
        }
    };
    let names = numbers
        .inputs
        .iter()
        .enumerate()
        .map(|(at, input)| match &input.label {
            Some(label) => format!("  {}: {}", at + 1, label.name),
            None => format!("  {}: the expression", at + 1),
        });
    let assumed = numbers
        .inputs
        .first()
        .map(|input| format!("Assumed: {}.", input.kinematics));
    Ok(Interface {
        remarks: assumed
            .into_iter()
            .chain(["Results, each as a real and an imaginary part:".into()])
            .chain(names)
            .collect(),
        momenta: vectors.iter().map(vector).collect(),
        parameters: parameters
            .iter()
            .map(|&name| (name.to_string(), defaults.0.get(name).map(|value| value.re)))
            .collect(),
        is_complex: true,
    })
}

/// Records the steps to each coordinate, beside its value at one point of a prime field.
struct Recorder<'a> {
    store: &'a Store,
    trace: &'a Trace,
    at: Evaluator<Prime>,
    coordinates: Vec<u64>,
}

impl<'a> Recorder<'a> {
    /// Those of the expressions, and then those of the arguments of the functions.
    fn results(
        &mut self,
        numbers: &Numbers,
        vectors: &[Sym],
        parameters: &[&Name],
        constants: &Symbols,
        functions: &[(AtomId, &Poly)],
    ) -> Option<Vec<Operand>> {
        let (store, trace, f, mut symbols) = (
            self.store,
            self.trace,
            Complex(self.trace),
            Symbols::<Steps>(Default::default()),
        );
        for (place, &name) in parameters.iter().enumerate() {
            symbols.0.insert(
                name.clone(),
                f.real(trace.with_value(Source::Parameter(place), &[], self.at.point.symbol(name))),
            );
        }
        for (name, value) in constants.0.iter().sorted_by_key(|constant| constant.0) {
            let constant = self.coordinate(trace.constant(value.re)?, self.at.point.symbol(name));
            symbols.0.insert(name.clone(), f.real(constant));
        }
        let mut at = Evaluator::new(self.point(vectors, symbols)?);
        let mut arguments = Vec::new();
        for &(id, argument) in functions {
            let (steps, value) = (at.poly(store, argument)?, self.at.atom(store, id)?);
            let result = match (store.radicand(id), store.under_root(id)) {
                (Some(_), _) => {
                    f.real(self.coordinate(trace.call(Source::Sqrt, &steps[..1]), value))
                }
                (None, Some(_)) => self.complex_coordinate(trace.complex_root(steps)?, value),
                (None, None) => self.complex_coordinate(trace.logarithm(steps)?, value),
            };
            at.assume(id, result);
            arguments.push(steps);
        }
        let results = together(store, &numbers.polys, &mut at)?;
        Some([results, arguments].concat().concat())
    }

    fn coordinate(&mut self, step: Operand, value: u64) -> Operand {
        self.coordinates.push(value);
        self.trace.with_value(
            Source::Coordinate(self.coordinates.len() - 1),
            &[step],
            value,
        )
    }

    /// An element that no identity knows.
    fn random(&self) -> u64 {
        self.trace
            .field
            .random(digest(&("coordinate", self.coordinates.len())))
    }

    /// From the value of a number, and that which its conjugate is to have.
    fn conjugate_coordinates(&mut self, [re, im]: Steps, [value, conjugate]: [u64; 2]) -> Steps {
        let f = self.trace.field;
        let half = |sum| f.mul(sum, f.rational(&Coeff::ratio(1, 2)).unwrap_or(0));
        [
            self.coordinate(re, half(f.add(value, conjugate))),
            self.coordinate(im, half(f.mul(f.imaginary(), f.sub(conjugate, value)))),
        ]
    }

    fn complex_coordinate(&mut self, steps: Steps, value: u64) -> Steps {
        self.conjugate_coordinates(steps, [value, self.random()])
    }

    fn point(
        &mut self,
        vectors: &[Sym],
        symbols: Symbols<Steps>,
    ) -> Option<Point<Complex<&'a Trace>, Symbols<Steps>>> {
        let (store, t, f) = (self.store, self.trace, Complex(self.trace));
        let mut all = vectors
            .iter()
            .enumerate()
            .map(|(place, &sym)| (sym, t.momentum(place)))
            .collect_vec();
        let dot = |p: [Operand; 4], q: [Operand; 4]| {
            (1..4).fold(t.times(p[0], q[0]), |sum, at| {
                t.minus(sum, t.times(p[at], q[at]))
            })
        };
        for split in &store.decompositions {
            let [heavy, reference] = [split.heavy, split.reference]
                .map(|sym| all.iter().find(|known| known.0 == sym).map(|known| known.1));
            let (heavy, reference) = (heavy?, reference?);
            let share = t.over(
                dot(heavy, heavy),
                t.times(t.integer(2), dot(heavy, reference)),
            )?;
            all.push((
                split.light,
                std::array::from_fn(|at| t.minus(heavy[at], t.times(share, reference[at]))),
            ));
        }
        let mut point = Point::given(f, symbols, Vec::new());
        for (sym, steps) in all {
            let known = self.at.point.momentum(sym)?.clone();
            if store.is_massless(sym) {
                point.set(sym, self.massless(steps, &known)?);
                continue;
            }
            let values = cartesian(&t.field, known.four)?;
            point.set(
                sym,
                Momentum::general(
                    &f,
                    f.matrix(std::array::from_fn(|at| {
                        self.coordinate(steps[at], values[at])
                    })),
                ),
            );
            if let (true, Some(Role::Massive(mass))) = (store.is_bold(sym), store.role(sym)) {
                let mass = f.real(t.times(t.sign(steps[0]), t.modulus(point.symbol(mass)[0])));
                let [plus, _, across, minus] = f.matrix(steps);
                let norm = t.complex_root(f.sum([plus, minus, mass, mass]))?;
                let angle = [f.div(f.add(plus, mass), norm)?, f.div(across, norm)?];
                point.set_bold(
                    store,
                    sym,
                    [0, 1].map(|at| self.complex_coordinate(angle[at], known.spinors[0][at])),
                )?;
            }
        }
        Some(point)
    }

    /// With σ the sign of the energy and φ its root, λ = φ·(r, w) and λ̃ = σ·φ̄·(r, w̄). In this form the trace knows
    /// that an invariant is real, so no rounding can put it on the other side of a logarithm's cut.
    fn massless(
        &mut self,
        steps: [Operand; 4],
        known: &Momentum<Prime>,
    ) -> Option<Momentum<Complex<&'a Trace>>> {
        let (t, f, field, [angle, square]) = (
            self.trace,
            Complex(self.trace),
            self.trace.field,
            known.spinors,
        );
        let (sign, [zero, one]) = (t.sign(steps[0]), [0, 1].map(|n| t.integer(n)));
        let [root, re, im] = t.spinor(steps.map(|part| t.times(sign, part)))?;
        let r = self.random();
        let phase = field.div(angle[0], r)?;
        let across = [
            field.div(angle[1], phase)?,
            field.div(field.mul(r, square[1]), square[0])?,
        ];
        let plain = [
            f.real(self.coordinate(root, r)),
            self.conjugate_coordinates([re, im], across),
        ];
        let phase_steps = [
            t.if_positive(sign, one, zero),
            t.if_positive(sign, zero, one),
        ];
        let sign = f.real(self.coordinate(sign, field.div(field.mul(square[0], phase), r)?));
        let phase = self.conjugate_coordinates(phase_steps, [phase, field.inv(phase)?]);
        let signed = plain.map(|part| f.mul(sign, f.conjugate(part)));
        Some(Momentum {
            spinors: [
                plain.map(|part| f.mul(phase, part)),
                signed.map(|part| f.mul(f.conjugate(phase), part)),
            ],
            ..Momentum::massless(&f, [plain, signed])
        })
    }
}
