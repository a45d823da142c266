//! `spinegg eval`.

use std::path::{Path, PathBuf};

use fastrand::Rng;
use itertools::Itertools;
use num_complex::Complex64;

use super::{Outcome, idle, input::Input, io};
use crate::{
    driver::{
        CONJUGATES, Numbers, Reader, files,
        options::{KinematicsOptions, ReadOptions, SchemeOption},
    },
    expr::{Error, Map, Name, Poly, Result, Role, Store, Sym},
    numeric::{
        Evaluator, Field, Point, Prime, Seeded,
        real::{self, FourVector, Symbols},
    },
};

/// Work out an expression at a point of phase space
#[derive(clap::Args)]
#[command(after_help = "\
The value goes to standard output. The point goes to standard error, as --momenta reads it: a line
`k1 E px py pz` for each momentum, or only the four numbers, in order, and `m = 1.5` for each symbol.

With p± = E ± pz and p⊥ = px + i py, the spinors are λ = (√p+, p⊥/√p+) and λ~ = (√p+, p⊥*/√p+), with
the principal root. <ij> = λi0 λj1 - λi1 λj0 and [ij] = λ~j0 λ~i1 - λ~j1 λ~i0, so s_ij = <ij>[ji].
A bold spinor has spin up along z in the rest frame: |p> = (p+ + μ, p⊥)/√(2E + 2μ), where μ is the
mass with the sign of E. The Dirac equation gives |p].

Conj, |X|^2 and c.c. exchange <ij> and [ji]. That is the complex conjugate where all energies are positive,
as under --conserve 'k1+k2=k3+k4'. Each spinor of an incoming leg, whose energy is negative under -n, adds a sign.

Examples:
  spinegg eval -e '<12>^3/(<23><34><41>)' -n 4
  spinegg eval amplitude.txt --momenta point.txt --set m=173
  spinegg eval amplitude.txt -n 5 --prime")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// A file with the momenta [default: a random real point]
    #[arg(long, value_name = "FILE")]
    momenta: Option<PathBuf>,
    /// The value of a symbol, such as m=1.5 or g=1+2i [default: that of a constant such as π, or else random]; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Give the exact value at a random point of the field with this prime, of the form 4k+1
    #[arg(long, value_name = "P", num_args = 0..=1, default_missing_value = "2147483629", conflicts_with_all = ["momenta", "set"])]
    prime: Option<u64>,
    /// Seed of the random point
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    scheme: SchemeOption,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    kinematics: KinematicsOptions,
}

pub fn run(args: &Args) -> Outcome {
    let mut kinematics = args.kinematics.kinematics()?;
    let driver = args.scheme.driver();
    let inputs = args
        .input
        .read(&Reader::new(&args.read)?, &mut kinematics, &driver)?;
    let numbers = Numbers::new(&driver, &inputs.iter().collect_vec(), &kinematics)?;
    let values = match args.prime {
        Some(prime) => exact(&numbers, prime, args.seed)?,
        None => floating(args, &numbers)?,
    };
    let idle = [
        idle::of_reading(&numbers.inputs, &args.read, &args.kinematics, None),
        idle::of_names(&numbers.inputs, &args.kinematics),
    ];
    idle.iter()
        .flatten()
        .for_each(|remark| io::tell(format_args!("# {remark}")));
    if numbers.has_conjugates() {
        io::tell(format_args!("# {CONJUGATES}"));
    }
    let lines = inputs.iter().zip(values).map(|(input, value)| {
        input.label.as_ref().map_or(format!("{value}\n"), |label| {
            format!("{} = {value}\n", label.name)
        })
    });
    io::deliver(&lines.collect::<String>(), None).map(|()| true)
}

fn exact(numbers: &Numbers, prime: u64, seed: u64) -> Result<Vec<String>> {
    let (store, polys, symbols) = (&numbers.store, &numbers.polys, numbers.symbols());
    let field = Prime::new(prime).ok_or_else(|| {
        Error::new(format!(
            "{prime} is not a prime of the form 4k+1 below 2^63, as i_ needs"
        ))
    })?;
    let radicands = polys
        .iter()
        .flat_map(|poly| store.sums_in(poly))
        .flat_map(Poly::distinct_atoms)
        .filter_map(|id| store.radicand(id));
    if let Some(radicand) = radicands
        .into_iter()
        .find(|&radicand| field.sqrt(radicand).is_none())
    {
        return Err(Error::new(format!(
            "{radicand} has no square root modulo {prime}: choose another prime"
        )));
    }
    let found = (0..200).find_map(|attempt| {
        let mut at = Evaluator::new(Point::new(
            field,
            Seeded(seed.wrapping_mul(200).wrapping_add(attempt)),
            store,
        )?);
        Some((
            polys
                .iter()
                .map(|poly| {
                    at.poly(store, poly)
                        .map(|value| field.residue(value).to_string())
                })
                .collect::<Option<Vec<_>>>()?,
            at.point,
        ))
    });
    let (values, point) = found.ok_or_else(|| {
        Error::new(format!(
            "a denominator vanishes modulo {prime} at every point tried"
        ))
    })?;
    let residues = |all: &[u64]| all.iter().map(|&element| field.residue(element)).join(" ");
    io::tell(format_args!(
        "# modulo {prime}; a massless momentum by λ and λ~, any other by its 2×2 matrix"
    ));
    for (sym, momentum) in store
        .with_role(Role::is_vector)
        .into_iter()
        .filter_map(|sym| Some((sym, point.momentum(sym)?)))
    {
        io::tell(format_args!(
            "{} {}",
            store.name(sym),
            residues(if store.is_massless(sym) {
                momentum.spinors.as_flattened()
            } else {
                &momentum.four
            })
        ));
        if store.is_bold(sym) {
            let spinors = residues(momentum.spinors.as_flattened());
            io::tell(format_args!("# its bold spinors: {spinors}"));
        }
    }
    symbols
        .iter()
        .copied()
        .chain([&"i_".into()])
        .for_each(|name| {
            io::tell(format_args!(
                "{name} = {}",
                field.residue(point.symbol(name))
            ))
        });
    Ok(values)
}

fn assignment(text: &str) -> Option<(Name, Complex64)> {
    let (name, value) = text.split_once('=')?;
    Some((
        name.trim().into(),
        value
            .replace(' ', "")
            .parse()
            .ok()
            .filter(|value: &Complex64| value.is_finite())?,
    ))
}

fn read_point(path: &Path, store: &Store, symbols: &mut Symbols) -> Result<Map<Sym, FourVector>> {
    let mut in_order = real::independent(store);
    let (text, mut momenta) = (files::read(path)?.replace('−', "-"), Map::default());
    for (number, line) in text
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default())
        .enumerate()
        .filter(|line| !line.1.trim().is_empty())
    {
        let words = line
            .split(|c: char| c.is_whitespace() || ",;:=(){}[]".contains(c))
            .filter(|word| !word.is_empty())
            .collect_vec();
        let component = |word: &&str| {
            word.replace(['d', 'D'], "e")
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
        };
        let four = words.last_chunk::<4>().and_then(|four| {
            FourVector::try_from(four.iter().map(component).collect::<Option<Vec<_>>>()?).ok()
        });
        match (four, words.len(), assignment(line)) {
            (Some(four), count @ (4 | 5), _) => {
                let momentum = match count {
                    4 => in_order.next(),
                    _ => store.lookup(&Name::of_momentum(words[0])),
                };
                match momentum {
                    Some(momentum) => _ = momenta.insert(momentum, four),
                    None => io::tell(format_args!(
                        "# {}:{} has no effect: the input has no such momentum",
                        files::label(path),
                        number + 1
                    )),
                }
            }
            (_, _, Some((name, value))) => _ = symbols.0.insert(name, value),
            _ => {
                return Err(Error::new(format!(
                    "{}:{}: expected `k1 E px py pz` or `m = 1.5`",
                    files::label(path),
                    number + 1
                )));
            }
        }
    }
    Ok(momenta)
}

fn floating(args: &Args, numbers: &Numbers) -> Result<Vec<String>> {
    let store = &numbers.store;
    let (mut symbols, mut rng) = (Symbols::default(), Rng::with_seed(args.seed));
    let given = args
        .momenta
        .as_ref()
        .map(|path| read_point(path, store, &mut symbols))
        .transpose()?;
    for text in &args.set {
        symbols.0.extend([assignment(text)
            .ok_or_else(|| Error::new(format!("--set takes NAME=NUMBER, not `{text}`")))?]);
    }
    let (mut symbols, unknown) = numbers.named(symbols.0);
    for name in unknown.iter().sorted() {
        io::tell(format_args!(
            "# the value of {name} has no effect: the input has no such symbol"
        ));
    }
    if let Some(momenta) = &given {
        numbers.take_masses(momenta, &mut symbols);
    }
    numbers.draw_symbols(&mut symbols, &mut rng);
    let momenta = given.map_or_else(|| real::random_momenta(store, &symbols, &mut rng), Ok)?;
    let values = numbers.at(momenta.clone(), symbols.clone())?;
    momenta
        .iter()
        .sorted_by_key(|entry| entry.0)
        .for_each(|(&sym, p)| {
            io::tell(format_args!(
                "{} {:?}",
                store.name(sym),
                p.iter().format(" ")
            ))
        });
    numbers.symbols().into_iter().for_each(|name| {
        io::tell(format_args!(
            "{name} = {}",
            symbols.0[name].to_string().trim_end_matches("+0i")
        ))
    });
    Ok(values
        .iter()
        .map(|value| format!("{:e}{:+e}j", value.re, value.im))
        .collect())
}
