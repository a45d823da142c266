//! The parameters of a model: their numbers, and how a formula writes what is made of them.

use num_complex::Complex64;

use super::python::{Python, decimal, small_power};
use crate::{
    expr::{Coeff, Error, Expr, Kind, Map, Name, OrderedMap, Result, limits},
    notation::{constant::constant, names},
};

pub struct Parameter {
    pub formula: Python,
    /// Whether a user may set it, and its place in a card.
    pub is_external: bool,
    pub place: Option<(String, Vec<i64>)>,
    pub is_real: bool,
}

#[derive(Default)]
pub struct Parameters {
    /// Each comes after those that its formula holds.
    pub all: OrderedMap<String, Parameter>,
    /// The model's own functions, each with the names of its arguments.
    pub functions: Map<String, (Vec<String>, Python)>,
    values: Map<String, Result<Complex64>>,
}

/// The real value of each name that a formula may hold.
pub type Symbols = OrderedMap<Name, f64>;

impl Parameters {
    /// Takes the values of a card in the format of Les Houches.
    pub fn read_card(&mut self, file: &str, text: &str) -> Result<()> {
        let mut block = String::new();
        for (number, line) in text.lines().enumerate() {
            let line = line.split('#').next().unwrap_or_default().to_lowercase();
            let mut words: Vec<&str> = line.split_whitespace().collect();
            match words[..] {
                [] => continue,
                ["block", name, ..] => {
                    block = name.into();
                    continue;
                }
                ["decay", ..] => block = words.remove(0).into(),
                // These are the branching ratios of the width above.
                _ if block == "decay" => continue,
                _ => {}
            }
            let value = words.pop().unwrap_or_default();
            let code = words
                .iter()
                .map(|word| word.parse().ok())
                .collect::<Option<Vec<i64>>>();
            let place = code.map(|code| (block.clone(), code));
            for parameter in self
                .all
                .values_mut()
                .filter(|parameter| place.is_some() && parameter.place == place)
            {
                // MadGraph's way to write 0 and 1, without taking the parameter out.
                let value = [("0.000001e-99", "0"), ("9.999999e-1", "1")]
                    .into_iter()
                    .find(|known| known.0 == value)
                    .map_or(value, |known| known.1);
                let refuse =
                    || Error::new(format!("{file}:{}: `{value}` is no number", number + 1));
                parameter.formula = Python::Number(decimal(value).ok_or_else(refuse)?);
            }
        }
        Ok(())
    }

    /// Takes `NAME=VALUE`.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let parts = assignment.split_once('=').and_then(|(name, value)| {
            Some((
                name.trim(),
                Python::Text(value.into()).formula().ok()?.constant()?,
            ))
        });
        let (name, value) = parts
            .ok_or_else(|| Error::new(format!("--set takes NAME=NUMBER, not `{assignment}`")))?;
        let place = self.all.get_index_of(name).or(self
            .all
            .keys()
            .position(|known| known.eq_ignore_ascii_case(name)));
        let external = self
            .all
            .iter()
            .filter(|entry| entry.1.is_external)
            .map(|entry| entry.0.as_str());
        let choices = itertools::Itertools::join(&mut external.take(40), ", ");
        match place.map(|place| &mut self.all[place]) {
            Some(parameter) if parameter.is_external => parameter.formula = Python::Number(value),
            Some(_) => {
                return Err(Error::new(format!(
                    "{name} follows from other parameters: set one of {choices}"
                )));
            }
            None => {
                return Err(Error::new(format!(
                    "the model has no parameter {name}: it has {choices}"
                )));
            }
        }
        Ok(())
    }

    /// Works out all values. One that has none is an error only where it is needed.
    pub fn evaluate(&mut self) {
        self.values.clear();
        for (name, parameter) in &self.all {
            let value = self
                .value(&parameter.formula)
                .and_then(|value| match parameter.is_real {
                    _ if !value.is_finite() => Err(Error::new("it is not finite")),
                    true if value.im.abs() > 1e-9 * value.re.abs() => {
                        Err(Error::new("it is not real"))
                    }
                    true => Ok(value.re.into()),
                    false => Ok(value),
                });
            let value = value
                .map_err(|error| Error::new(format!("the parameter {name} has no value: {error}")));
            self.values.insert(name.clone(), value);
        }
    }

    pub fn value(&self, formula: &Python) -> Result<Complex64> {
        self.value_with(formula, &Map::default(), 0)
    }

    fn value_with(
        &self,
        formula: &Python,
        bound: &Map<&str, Complex64>,
        depth: usize,
    ) -> Result<Complex64> {
        let inner = |part: &Python| self.value_with(part, bound, depth);
        let unsupported =
            |what: &str| Error::new(format!("{what} is not supported in a formula of a model"));
        Ok(match formula {
            Python::Number(number) => number.to_f64().unwrap_or(f64::NAN).into(),
            Python::Name(name) if bound.contains_key(&**name) => bound[&**name],
            Python::Name(name) if self.values.contains_key(name) => self.values[name].clone()?,
            _ if formula.last_name() == Some("pi") => std::f64::consts::PI.into(),
            Python::Attribute(number, part) if part == "real" => inner(number)?.re.into(),
            Python::Attribute(number, part) if part == "imag" => inner(number)?.im.into(),
            Python::Sum(terms) => terms.iter().map(inner).sum::<Result<_>>()?,
            Python::Product(factors) => factors.iter().map(inner).product::<Result<_>>()?,
            Python::Power(parts) => match small_power(&parts[1]) {
                Some(power) => inner(&parts[0])?.powi(power),
                None => above_the_cut(inner(&parts[0])?).powc(inner(&parts[1])?),
            },
            Python::Call(function, args, _) => {
                let (name, args) = (
                    function.last_name().unwrap_or_default(),
                    args.iter().map(inner).collect::<Result<Vec<_>>>()?,
                );
                match (&**function, self.functions.get(name), &args[..]) {
                    (Python::Attribute(number, _), _, []) if name == "conjugate" => {
                        inner(number)?.conj()
                    }
                    (_, _, &[real, imaginary]) if name == "complex" => {
                        real + Complex64::I * imaginary
                    }
                    (Python::Name(_), Some((names, body)), _)
                        if names.len() == args.len() && depth < limits::NESTING / 20 =>
                    {
                        self.value_with(
                            body,
                            &names.iter().map(String::as_str).zip(args).collect(),
                            depth + 1,
                        )?
                    }
                    (_, _, &[argument]) => built_in(name, above_the_cut(argument))
                        .ok_or_else(|| unsupported(&format!("the function {name}")))?,
                    _ => return Err(unsupported(&format!("the function {name}"))),
                }
            }
            _ => {
                return Err(unsupported(
                    &formula
                        .last_name()
                        .map_or("a list or a text".into(), |name| {
                            format!("{name}, which the model does not define,")
                        }),
                ));
            }
        })
    }

    /// The value that has this name, as a rational function of real symbols and i. If its formula is none, its parts get symbols of their own.
    pub fn tree(&self, name: &str, formula: &Python, symbols: &mut Symbols) -> Result<Expr> {
        let value = self.value(formula)?;
        if let Some(tree) = self.rational_tree(formula, symbols) {
            return Ok(tree);
        }
        let is_mixed = value.re != 0.0 && value.im != 0.0;
        let parts = [
            (value.re, "Re", Expr::num(1)),
            (value.im, "Im", Expr::name("i_")),
        ];
        let part = |(value, suffix, unit): (f64, &str, Expr)| {
            let name = format!(
                "{name}{}",
                if is_mixed || suffix == "Im" {
                    suffix
                } else {
                    ""
                }
            );
            Expr::product(vec![unit, symbol(&name, value, symbols)])
        };
        Ok(Expr::sum(
            parts
                .into_iter()
                .filter(|part| part.0 != 0.0)
                .map(part)
                .collect(),
        ))
    }

    fn rational_tree(&self, formula: &Python, symbols: &mut Symbols) -> Option<Expr> {
        let mut all = |parts: &[Python]| {
            parts
                .iter()
                .map(|part| self.rational_tree(part, symbols))
                .collect::<Option<Vec<_>>>()
        };
        Some(match formula {
            Python::Number(number) => Expr::num(number.clone()),
            Python::Name(name) if self.all.contains_key(name) => {
                let (parameter, value) = (&self.all[name], self.value(formula).ok()?);
                match &parameter.formula {
                    _ if value == Complex64::ZERO => Expr::num(0),
                    alias @ Python::Name(_) => self.rational_tree(alias, symbols)?,
                    _ if parameter.is_real => symbol(name, value.re, symbols),
                    complex => self.tree(name, complex, symbols).ok()?,
                }
            }
            _ if formula.last_name() == Some("pi") => symbol("pi", std::f64::consts::PI, symbols),
            Python::Sum(terms) => Expr::sum(all(terms)?),
            Python::Product(factors) => Expr::product(all(factors)?),
            Python::Power(parts) => all(&parts[..1])?.remove(0).pow(small_power(&parts[1])?),
            Python::Call(function, args, _) => match (function.last_name()?, &all(args)?[..]) {
                ("complex", [real, imaginary]) => Expr::sum(vec![
                    real.clone(),
                    Expr::product(vec![Expr::name("i_"), imaginary.clone()]),
                ]),
                ("complexconjugate", [inner]) => conjugate(inner),
                ("sqrt", [inner]) => {
                    let number = constant(inner)
                        .filter(|number: &Coeff| !number.is_negative() && number.bits() < 20)?;
                    if number.is_zero() {
                        Expr::num(0)
                    } else {
                        names::root(Expr::num(number))
                    }
                }
                _ => return None,
            },
            _ => return None,
        })
    }
}

fn symbol(name: &str, value: f64, symbols: &mut Symbols) -> Expr {
    symbols.insert(name.into(), value);
    Expr::name(name)
}

/// Of a tree whose symbols are real.
fn conjugate(tree: &Expr) -> Expr {
    match &tree.kind {
        Kind::Name(name) if &**name == "i_" => tree.clone().times(-1),
        _ => tree.with_children(tree.children().iter().map(conjugate).collect()),
    }
}

/// A real number may have gained an imaginary part of −0, which Python's floats lack.
fn above_the_cut(number: Complex64) -> Complex64 {
    Complex64::new(number.re, number.im + 0.0)
}

fn built_in(name: &str, z: Complex64) -> Option<Complex64> {
    Some(match name {
        "sqrt" => z.sqrt(),
        "exp" => z.exp(),
        "log" => z.ln(),
        "sin" => z.sin(),
        "cos" => z.cos(),
        "tan" => z.tan(),
        "asin" => z.asin(),
        "acos" => z.acos(),
        "atan" => z.atan(),
        "sinh" => z.sinh(),
        "cosh" => z.cosh(),
        "tanh" => z.tanh(),
        "abs" => z.norm().into(),
        "complex" | "float" => z,
        "complexconjugate" => z.conj(),
        _ => return None,
    })
}
