//! A black box in the process itself, which knows the protocol and nothing of the crate.

use std::{
    collections::VecDeque,
    ops::{Add, Div, Mul, Sub},
};

use serde_json::Value;
use spinegg::{Job, Source};

/// A number and its modulus.
#[derive(Clone, Copy)]
pub struct Residue(u128, u128);

impl Residue {
    pub fn pow(self, exponent: u128) -> Residue {
        let step = |power: Residue, bit: u32| {
            power
                * power
                * if exponent >> bit & 1 == 1 {
                    self
                } else {
                    Residue(1, self.1)
                }
        };
        (0..64).rev().fold(Residue(1, self.1), step)
    }
}

impl Add for Residue {
    type Output = Residue;
    fn add(self, other: Residue) -> Residue {
        Residue((self.0 + other.0) % self.1, self.1)
    }
}

impl Sub for Residue {
    type Output = Residue;
    fn sub(self, other: Residue) -> Residue {
        Residue((self.0 + self.1 - other.0) % self.1, self.1)
    }
}

impl Mul for Residue {
    type Output = Residue;
    fn mul(self, other: Residue) -> Residue {
        Residue(self.0 * other.0 % self.1, self.1)
    }
}

impl Div for Residue {
    type Output = Residue;
    fn div(self, other: Residue) -> Residue {
        self.mul(other.pow(self.1.saturating_sub(2)))
    }
}

pub struct Point(pub Value);

impl Point {
    pub fn number(&self, number: i128) -> Residue {
        let prime = i128::from(self.0["prime"].as_u64().unwrap());
        Residue(number.rem_euclid(prime) as u128, prime as u128)
    }

    pub fn entry(&self, value: &Value) -> Residue {
        self.number(value.as_u64().unwrap().into())
    }

    fn wedge(&self, u: &Value, v: &Value) -> Residue {
        self.entry(&u[0]) * self.entry(&v[1]) - self.entry(&u[1]) * self.entry(&v[0])
    }

    pub fn ab(&self, i: usize, j: usize) -> Residue {
        self.wedge(&self.0["angle"][i - 1], &self.0["angle"][j - 1])
    }

    pub fn sb(&self, i: usize, j: usize) -> Residue {
        self.wedge(&self.0["square"][i - 1], &self.0["square"][j - 1])
    }

    pub fn s(&self, i: usize, j: usize) -> Residue {
        self.ab(i, j) * self.sb(j, i)
    }

    /// ⟨i|p|j], where the matrix of a massless momentum is aᵣbₛ.
    pub fn chain(&self, i: usize, p: usize, j: usize) -> Residue {
        let row = |at: usize| self.wedge(&self.0["momenta"][p - 1][at], &self.0["square"][j - 1]);
        let angle = &self.0["angle"][i - 1];
        self.entry(&angle[0]) * row(1) - self.entry(&angle[1]) * row(0)
    }
}

pub type Function<'a> = &'a (dyn Fn(&Point) -> Vec<Residue> + Sync);

struct BlackBox<'a> {
    function: Function<'a>,
    width: usize,
    answers: VecDeque<(usize, String)>,
}

impl Source for BlackBox<'_> {
    fn name(&self) -> String {
        "test".into()
    }

    fn width(&self) -> usize {
        self.width
    }

    /// The last point is answered first.
    fn ask(&mut self, points: &[String]) {
        for (place, point) in points.iter().enumerate() {
            let values = (self.function)(&Point(serde_json::from_str(point).unwrap()));
            let values: Vec<u128> = values.iter().map(|value| value.0).collect();
            let line = if values.is_empty() {
                "null".into()
            } else {
                format!("{values:?}")
            };
            self.answers.push_front((place, line));
        }
    }

    fn answer(&mut self) -> Result<(usize, String), String> {
        Ok(self.answers.pop_front().unwrap())
    }

    fn tell(&mut self, _: &str, _: Option<usize>) {}
}

/// The formulas and the count of values, or the error. The options are two JSON objects: those of `simplify`, and of the fit.
pub fn fit(
    options: [&str; 2],
    width: usize,
    function: Function,
) -> Result<(Vec<String>, usize), String> {
    let mut black_box = BlackBox {
        function,
        width,
        answers: VecDeque::new(),
    };
    let job = Job::from_json(options[0]).unwrap();
    let (formulas, _, asked) = job
        .fit(options[1], &mut black_box)
        .map_err(|error| error.to_string())?;
    Ok((
        formulas
            .iter()
            .map(|formula| formula.result.to_string())
            .collect(),
        asked,
    ))
}
