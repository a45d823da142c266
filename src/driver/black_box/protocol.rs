//! A point as a line of JSON, and the line that answers it. `docs/fit.md` has both.

use itertools::Itertools;
use num_bigint::BigInt;
use serde_json::{Map as Object, Value, json};

use crate::{
    expr::{Hand, Role, Store, Sym},
    fit::black_box::{Answer, Place},
    numeric::{Field, Momentum, Prime},
};

/// The vectors in the order of a point: as they stand in the laws, and then the others.
pub fn legs(store: &Store) -> Vec<Sym> {
    let conserved = store.laws().flatten().map(|leg| leg.0);
    conserved
        .chain(store.with_role(Role::is_vector))
        .unique()
        .collect()
}

pub fn question(store: &Store, point: &Place) -> String {
    let (f, legs) = (point.field, legs(store));
    let momenta = legs
        .iter()
        .filter_map(|&leg| point.momentum(leg))
        .collect_vec();
    // The protocol has [ij] = bᵢ∧bⱼ, where a point has λ̃ⱼ∧λ̃ᵢ. So the components of a square spinor change places.
    let pair = |[first, second]: [u64; 2], hand: Hand| match hand {
        Hand::Angle => [f.residue(first), f.residue(second)],
        Hand::Square => [f.residue(second), f.residue(first)],
    };
    let spinors = |hand: Hand| {
        let of_leg = |momentum: &&Momentum<Prime>| pair(momentum.spinors[hand as usize], hand);
        momenta.iter().map(of_leg).collect_vec()
    };
    let mut line = json!({"prime": f.modulus(), "angle": spinors(Hand::Angle), "square": spinors(Hand::Square)});
    if !legs.iter().all(|&leg| store.is_massless(leg)) {
        let matrix = |momentum: &&Momentum<Prime>| {
            let [a, b, c, d] = momentum.four;
            [[a, b], [c, d]].map(|row| pair(row, Hand::Square))
        };
        line["momenta"] = json!(momenta.iter().map(matrix).collect_vec());
        let masses = point.masses(store).into_iter();
        line["masses"] = Value::Object(
            masses
                .map(|(name, mass)| (name.to_string(), f.residue(mass).into()))
                .collect::<Object<_, _>>(),
        );
    }
    line.to_string()
}

/// What a program has answered, as integers.
#[derive(Clone, PartialEq)]
pub struct Reply(pub Value);

impl Reply {
    /// `None` for what is no integer, no list of integers, and not `null`.
    pub fn new(value: Value) -> Option<Reply> {
        let is_entry = |entry: &Value| entry.is_null() || integer(entry).is_some();
        let is_valid = match &value {
            Value::Array(entries) => !entries.is_empty() && entries.iter().all(is_entry),
            single => is_entry(single),
        };
        is_valid.then_some(Reply(value))
    }

    fn entries(&self) -> &[Value] {
        self.0
            .as_array()
            .map_or(std::slice::from_ref(&self.0), |entries| entries)
    }

    /// How many values it has, unless it is `null`.
    pub fn count(&self) -> Option<usize> {
        (!self.0.is_null()).then(|| self.entries().len())
    }

    pub fn answer(&self, field: &Prime) -> Answer {
        self.entries()
            .iter()
            .map(|entry| Some(field.big(&integer(entry)?)))
            .collect()
    }
}

fn integer(value: &Value) -> Option<BigInt> {
    value.as_number()?.as_str().parse().ok()
}
