//! Tree amplitudes of gluons from the off-shell currents of Berends and Giele (Nucl. Phys. B 306, 759).

use super::{
    Direct,
    tower::{Number, Tower},
    unknown::{Outcome, Unknown},
};
use crate::{
    expr::{Expr, Map, OnShell},
    numeric::{
        Field,
        point::{Four, Two, twice_dot},
    },
};

/// The current of a run of gluons, and their momentum.
#[derive(Clone, Copy)]
struct Current<'a> {
    vector: Four<Tower<'a>>,
    momentum: Four<Tower<'a>>,
}

/// Σ factor × vector.
pub fn combination<'a>(f: &Tower<'a>, terms: &[(Number, Four<Tower<'a>>)]) -> Four<Tower<'a>> {
    [0, 1, 2, 3].map(|at| {
        f.sum(
            terms
                .iter()
                .map(|(factor, vector)| f.mul(*factor, vector[at])),
        )
    })
}

impl<'a> Direct<'a> {
    /// Two spinors that have nothing to do with any others.
    pub(super) fn reference(&self) -> [Two<Tower<'a>>; 2] {
        [[2, 3], [4, 5]].map(|keys| keys.map(|key| self.random(key)))
    }

    pub(super) fn tree(&mut self, gluons: &[Expr]) -> Outcome<Number> {
        let f = self.f;
        let mut currents = Map::default();
        for (at, gluon) in gluons.iter().enumerate() {
            let (Some(OnShell::Gluon { hand, is_reversed }), [label]) =
                (gluon.as_on_shell(), gluon.children())
            else {
                return Err(Unknown::Malformed);
            };
            let leg = self.signed_leg(label, is_reversed)?;
            let vector = self
                .polarisation(hand.other(), leg.spinors, self.reference())?
                .four;
            currents.insert(
                (at, at + 1),
                Current {
                    vector,
                    momentum: leg.four,
                },
            );
        }
        let inner = gluons
            .len()
            .checked_sub(1)
            .filter(|&inner| inner > 1)
            .ok_or(Unknown::Malformed)?;
        let half = f.inv(f.int(2)).ok_or(Unknown::Pole)?;
        let over_root = f.mul(half, self.root(f.int(2))?);
        let dot = |a, b| f.mul(half, twice_dot(&f, a, b));
        for length in 2..=inner {
            for (start, end) in (0..=inner - length).map(|start| (start, start + length)) {
                let mut terms = Vec::new();
                for first in start + 1..end {
                    let (a, b): (Current, Current) =
                        (currents[&(start, first)], currents[&(first, end)]);
                    let both = dot(a.vector, b.vector);
                    let three = [
                        (both, a.momentum),
                        (f.neg(both), b.momentum),
                        (twice_dot(&f, b.momentum, a.vector), b.vector),
                        (f.neg(twice_dot(&f, a.momentum, b.vector)), a.vector),
                    ];
                    terms.push((over_root, combination(&f, &three)));
                    for second in first + 1..end {
                        let [a, b, c] = [(start, first), (first, second), (second, end)]
                            .map(|run| currents[&run].vector);
                        let less = |x, y| f.neg(f.mul(half, dot(x, y)));
                        terms.extend([(dot(a, c), b), (less(a, b), c), (less(b, c), a)]);
                    }
                }
                let parts = [(start, start + 1), (start + 1, end)]
                    .map(|run| (f.one(), currents[&run].momentum));
                let momentum = combination(&f, &parts);
                let propagator = match length == inner {
                    true => f.one(),
                    false => f.inv(dot(momentum, momentum)).ok_or(Unknown::Pole)?,
                };
                let vector = combination(&f, &terms).map(|part| f.mul(part, propagator));
                currents.insert((start, end), Current { vector, momentum });
            }
        }
        Ok(dot(
            currents[&(0, inner)].vector,
            currents[&(inner, inner + 1)].vector,
        ))
    }
}
