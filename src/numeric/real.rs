//! Complex floating-point values at real momenta.
//!
//! With p± = E ± p_z and p⊥ = p_x + i p_y, the spinors are λ = (√p₊, p⊥/√p₊) and λ̃ = (√p₊, p̄⊥/√p₊),
//! with the principal root. Along the negative z axis both are (0, √p₋).
//!
//! A bold spinor has spin up along z in the rest frame: |𝐩⟩ = (p₊ + μ, p⊥)/√(2E + 2μ), where μ is
//! the mass with the sign of the energy.

use fastrand::Rng;
use num_complex::Complex64;

use super::{
    Draw, Field, Momentum, Motion, Point,
    complex::{Complex, Parts, Reals},
};
use crate::expr::{Coeff, Error, Hand, Map, Name, Result, Role, Store, Sym};

/// Energy first.
pub type FourVector = [f64; 4];

/// How far given momenta may be from their mass shell and from conservation, relative to their size.
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Floats;

impl Field for Floats {
    type El = Complex64;

    fn int(&self, n: i64) -> Complex64 {
        (n as f64).into()
    }

    fn rational(&self, number: &Coeff) -> Option<Complex64> {
        number.to_f64().map(Into::into)
    }

    fn sqrt(&self, n: i64) -> Option<Complex64> {
        Some((n as f64).sqrt().into())
    }

    fn imaginary(&self) -> Complex64 {
        Complex64::I
    }

    fn add(&self, a: Complex64, b: Complex64) -> Complex64 {
        a + b
    }

    fn sub(&self, a: Complex64, b: Complex64) -> Complex64 {
        a - b
    }

    fn mul(&self, a: Complex64, b: Complex64) -> Complex64 {
        a * b
    }

    fn inv(&self, a: Complex64) -> Option<Complex64> {
        (a != Complex64::ZERO).then(|| a.finv())
    }

    fn random(&self, bits: u64) -> Complex64 {
        (bits as f64 / u64::MAX as f64).into()
    }

    fn bits(&self, a: Complex64) -> u64 {
        a.re.to_bits() ^ a.im.to_bits().rotate_left(32)
    }
}

/// The values of the symbols.
#[derive(Clone, Debug, Default)]
pub struct Symbols<T = Complex64>(pub Map<Name, T>);

/// For a point whose momenta and symbols are all given.
impl<R: Reals> Draw<Complex<R>> for Symbols<Parts<R>> {
    fn coordinate(&self, f: &Complex<R>, key: u64, _: Motion) -> Parts<R> {
        f.random(key)
    }

    fn symbol(&self, f: &Complex<R>, name: &Name) -> Parts<R> {
        self.0.get(name).copied().unwrap_or_else(|| f.zero())
    }

    fn solved(&self) -> (Hand, usize) {
        (Hand::Square, 0)
    }
}

impl Draw<Floats> for Symbols {
    fn coordinate(&self, _: &Floats, _: u64, _: Motion) -> Complex64 {
        f64::NAN.into()
    }

    fn symbol(&self, _: &Floats, name: &Name) -> Complex64 {
        self.0.get(name).copied().unwrap_or(f64::NAN.into())
    }

    fn solved(&self) -> (Hand, usize) {
        (Hand::Square, 0)
    }
}

/// E, x, y, z from the matrix of a point.
pub fn cartesian<F: Field>(
    f: &F,
    [plus, across_bar, across, minus]: [F::El; 4],
) -> Option<[F::El; 4]> {
    let half = f.inv(f.int(2))?;
    let parts = [
        f.add(plus, minus),
        f.add(across, across_bar),
        f.mul(f.imaginary(), f.sub(across_bar, across)),
        f.sub(plus, minus),
    ];
    Some(parts.map(|part| f.mul(half, part)))
}

/// The Minkowski product.
pub fn dot(p: FourVector, q: FourVector) -> f64 {
    p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3]
}

/// p + factor·q.
fn add(p: FourVector, factor: f64, q: FourVector) -> FourVector {
    std::array::from_fn(|at| p[at] + factor * q[at])
}

fn mass(store: &Store, symbols: &Symbols, sym: Sym) -> Option<f64> {
    match store.role(sym)? {
        Role::Massless => Some(0.0),
        Role::Massive(mass) => symbols.0.get(mass).map(|mass| mass.re),
        _ => None,
    }
}

/// A momentum of this mass and length in a random direction.
fn isotropic(mass: f64, length: f64, rng: &mut Rng) -> FourVector {
    let (cosine, angle) = (2.0 * rng.f64() - 1.0, std::f64::consts::TAU * rng.f64());
    let across = length * (1.0 - cosine * cosine).sqrt();
    [
        mass.hypot(length),
        across * angle.cos(),
        across * angle.sin(),
        length * cosine,
    ]
}

/// Momenta of these masses that add up to a total of mass `whole`, by one decay into two after another.
pub fn decay(total: FourVector, whole: f64, masses: &[f64], rng: &mut Rng) -> Vec<FourVector> {
    let [first_mass, rest @ ..] = masses else {
        return Vec::new();
    };
    if rest.is_empty() {
        return vec![total];
    }
    let least: f64 = rest.iter().sum();
    let other = least
        + if rest.len() == 1 {
            0.0
        } else {
            (whole - first_mass - least) * (0.5 + 0.4 * rng.f64())
        };
    let length = ((whole.powi(2) - (first_mass + other).powi(2))
        * (whole.powi(2) - (first_mass - other).powi(2)))
    .sqrt()
        / (2.0 * whole);
    let at_rest = isotropic(*first_mass, length, rng);
    let energy = (2.0 * total[0] * at_rest[0] - dot(total, at_rest)) / whole;
    let mut first = add(at_rest, (at_rest[0] + energy) / (total[0] + whole), total);
    first[0] = energy;
    [
        vec![first],
        decay(add(total, -1.0, first), other, rest, rng),
    ]
    .concat()
}

/// The momenta that no decomposition fixes.
pub fn independent(store: &Store) -> impl Iterator<Item = Sym> {
    store
        .with_role(Role::is_vector)
        .into_iter()
        .filter(|&sym| store.decompositions.iter().all(|split| split.light != sym))
}

/// Random values for the independent momenta. Every mass must have a value.
/// If all legs are outgoing, the first two get negative energy.
pub fn random_momenta(
    store: &Store,
    symbols: &Symbols,
    rng: &mut Rng,
) -> Result<Map<Sym, FourVector>> {
    if store.laws().count() > 1 {
        return Err(Error::new(
            "a random real point obeys one law of conservation: give --momenta, or use --prime",
        ));
    }
    let masses: Map<Sym, f64> = independent(store)
        .map(|sym| {
            (
                sym,
                mass(store, symbols, sym)
                    .unwrap_or_else(|| 0.1 + 0.1 * rng.f64())
                    .abs(),
            )
        })
        .collect();
    let mut momenta: Map<Sym, FourVector> = masses
        .iter()
        .map(|(&sym, &mass)| (sym, isotropic(mass, 0.5 + rng.f64(), rng)))
        .collect();
    let alike = store
        .conserved
        .iter()
        .all(|leg| leg.1 == store.conserved[0].1);
    let is_first = |at: usize| {
        if alike {
            at < (store.conserved.len() / 2).min(2)
        } else {
            store.conserved[at].1 > 0
        }
    };
    let sides = [true, false].map(|side| {
        (0..store.conserved.len())
            .filter(|&at| is_first(at) == side)
            .map(|at| store.conserved[at].0)
            .collect::<Vec<_>>()
    });
    let least = sides
        .iter()
        .map(|side| side.iter().map(|sym| masses[sym]).sum::<f64>())
        .fold(0.0, f64::max);
    let fixed = sides.iter().find_map(|side| {
        if let [only] = side[..] {
            mass(store, symbols, only)
        } else {
            None
        }
    });
    let whole = fixed.map_or(1.5 * least + 2.0 + rng.f64(), f64::abs);
    if fixed.is_some()
        && (whole == 0.0
            || sides.iter().any(|side| {
                side.len() > 1 && side.iter().map(|sym| masses[sym]).sum::<f64>() >= whole
            }))
    {
        return Err(Error::new(
            "these kinematics have no real point: put the heaviest leg alone on one side of --conserve, --set the masses, or use --prime",
        ));
    }
    for (side, sign) in sides.iter().zip([if alike { -1.0 } else { 1.0 }, 1.0]) {
        let products = decay(
            [whole, 0.0, 0.0, 0.0],
            whole,
            &side.iter().map(|sym| masses[sym]).collect::<Vec<_>>(),
            rng,
        );
        momenta.extend(
            side.iter()
                .copied()
                .zip(products.into_iter().map(|p| add([0.0; 4], sign, p))),
        );
    }
    Ok(momenta)
}

/// The angle spinors of a massive momentum, with spin up and with spin down.
pub fn bold_angles(p @ [energy, x, y, z]: FourVector) -> [[Complex64; 2]; 2] {
    let mass = dot(p, p).abs().sqrt().copysign(energy);
    let (norm, across) = (
        Complex64::from(2.0 * (energy + mass)).sqrt(),
        Complex64::new(x, y),
    );
    let columns = [
        [(energy + z + mass).into(), across],
        [across.conj(), (energy - z + mass).into()],
    ];
    columns.map(|column| column.map(|part| part / norm))
}

/// The point with these momenta, if they obey what the store assumes.
pub fn point(
    store: &Store,
    mut momenta: Map<Sym, FourVector>,
    symbols: Symbols,
) -> Result<Point<Floats, Symbols>> {
    let given = |momenta: &Map<Sym, FourVector>, sym: Sym| {
        momenta
            .get(&sym)
            .copied()
            .ok_or_else(|| Error::new(format!("no momentum is given for {}", store.name(sym))))
    };
    for split in &store.decompositions {
        let (heavy, reference) = (
            given(&momenta, split.heavy)?,
            given(&momenta, split.reference)?,
        );
        momenta.insert(
            split.light,
            add(
                heavy,
                -dot(heavy, heavy) / (2.0 * dot(heavy, reference)),
                reference,
            ),
        );
    }
    let scale = momenta
        .values()
        .flatten()
        .fold(0.0, |most: f64, part| most.max(part.abs()));
    for law in store.laws() {
        let total = law.iter().try_fold([0.0; 4], |total, leg| {
            given(&momenta, leg.0).map(|p| add(total, leg.1.into(), p))
        })?;
        if total.iter().any(|part| part.abs() > TOLERANCE * scale) {
            return Err(Error::new(format!(
                "these momenta are not conserved as declared: their sum is {total:?}"
            )));
        }
    }
    let mut all = Vec::new();
    for sym in store.with_role(Role::is_vector) {
        let p @ [energy, x, y, z] = given(&momenta, sym)?;
        if let Some(mass) = mass(store, &symbols, sym)
            .filter(|mass| (dot(p, p) - mass * mass).abs() > TOLERANCE * scale * scale)
        {
            return Err(Error::new(format!(
                "{} should have the square {}, but has {}",
                store.name(sym),
                mass * mass,
                dot(p, p)
            )));
        }
        let (plus, minus, across) = (
            Complex64::from(energy + z),
            Complex64::from(energy - z),
            Complex64::new(x, y),
        );
        let spinor = |across: Complex64| {
            // E + pz has lost its digits near −z.
            let plus = if plus.norm() < minus.norm() {
                Complex64::from(across.norm_sqr() / minus.re)
            } else {
                plus
            };
            if plus.norm() > 1e-28 * minus.norm() {
                [plus.sqrt(), across / plus.sqrt()]
            } else {
                [Complex64::ZERO, minus.sqrt()]
            }
        };
        let general = Momentum::general(&Floats, [plus, across.conj(), across, minus]);
        all.push((
            sym,
            if store.is_massless(sym) {
                Momentum::massless(&Floats, [across, across.conj()].map(spinor))
            } else {
                general
            },
        ));
    }
    let mut point = Point::given(Floats, symbols, all);
    for &sym in &store.bold {
        let [angle, _] = bold_angles(given(&momenta, sym)?);
        point.set_bold(store, sym, angle).ok_or_else(|| {
            Error::new(format!(
                "the spinors of {} need a mass other than zero",
                store.name(sym)
            ))
        })?;
    }
    Ok(point)
}
