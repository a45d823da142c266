//! What can be said of an expression without simplifying it.

use itertools::Itertools;

use super::{Driver, Expression};
use crate::{
    expr::{
        Error, Expr, Kind, Kinematics, Name, Poly, Result, Store, Symmetry, Vocabulary,
        lower::Lowering, raise::raise, validate::validate,
    },
    fit::{Grading, symmetries},
    passes::{Passes, preprocess},
};

/// A mass dimension, the little-group weight of each massless momentum, and the number of spinors
/// of each bold one.
pub type Weights = (i64, Vec<(Name, i64)>);

pub struct Info {
    /// One entry, unless the terms differ.
    pub weights: Vec<Weights>,
    /// Each factor of the true denominator with its order, and whether those are all.
    pub poles: Vec<(Expression, i32)>,
    pub complete: bool,
    /// The lines whose image is the value itself.
    pub symmetries: Vec<Expression>,
    /// Terms whose weights are not those of most terms of their sum, each with its place.
    pub outliers: Vec<Error>,
}

/// The weights of each part, leaving out parts that hold a sum of mixed weights.
fn weights(store: &Store, grading: &mut Grading, poly: &Poly) -> Vec<Weights> {
    let mut all = Vec::new();
    for (mono, _) in poly.terms() {
        let (grade, spectators) = grading.mono(store, mono);
        let mixed = spectators
            .factors()
            .iter()
            .filter(|factor| store.facts(factor.0).kinematic);
        let grades = mixed.fold(vec![grade], |sums, &(id, power)| {
            let inner = store.as_group(id).map(|inner| {
                inner
                    .terms()
                    .iter()
                    .map(|term| grading.mono(store, &term.0).0)
                    .unique()
                    .collect_vec()
            });
            let inner = inner.unwrap_or_else(|| grading.of_tensor(store, id).into_iter().collect());
            sums.iter()
                .cartesian_product(&inner)
                .map(|(a, b)| {
                    a.iter()
                        .zip(b)
                        .map(|(a, b)| a + b * i64::from(power))
                        .collect()
                })
                .unique()
                .take(16)
                .collect()
        });
        all.extend(grades.into_iter().map(|grade| {
            (
                grade[0],
                grading
                    .massless
                    .iter()
                    .zip(&grade[1..])
                    .chain(
                        grading
                            .bold
                            .iter()
                            .zip(&grade[grade.len() - grading.bold.len()..]),
                    )
                    .map(|(&leg, &weight)| (store.name(leg).clone(), weight))
                    .collect(),
            )
        }));
    }
    all.into_iter().unique().collect()
}

pub fn describe(weights: &[(Name, i64)]) -> String {
    weights
        .iter()
        .map(|(leg, weight)| format!("{leg}: {weight}"))
        .join(", ")
}

impl Driver {
    pub fn inspect(&self, input: &Expression, kinematics: &Kinematics) -> Result<Info> {
        let input = &input.settled(kinematics)?;
        let setup = self.setup(&input.kinematics, Vocabulary::Brackets)?;
        let (mut store, mut sampler) = (setup.store.clone(), self.sampler(&[input], "search"));
        let given = input.prepare(&mut store, Passes::Full, &mut sampler, &mut |_, _, _| {})?;
        let (mut grading, mut outliers) = (Grading::new(&store), Vec::new());
        input.tree.visit(&mut |node| {
            let Kind::Sum(terms) = &node.kind else { return };
            let weigh = |term: &Expr| {
                let lowered = validate(term, &input.kinematics)
                    .and_then(|_| Lowering::new(&mut store).scalar(term))
                    .ok()?;
                let reduced =
                    preprocess(&mut store, &lowered, Passes::Full, &mut |_, _, _| {}).ok()?;
                Some((
                    weights(&store, &mut grading, &reduced)
                        .into_iter()
                        .map(|grade| grade.1)
                        .unique()
                        .exactly_one()
                        .ok()?,
                    term.span,
                ))
            };
            let weighed = terms.iter().filter_map(weigh).collect_vec();
            let counts = weighed.iter().map(|term| &term.0).counts();
            let Some(usual) = weighed
                .iter()
                .map(|term| &term.0)
                .rev()
                .max_by_key(|weights| counts[weights])
            else {
                return;
            };
            for (weights, span) in weighed.iter().filter(|term| term.0 != *usual) {
                let differences = weights
                    .iter()
                    .zip(usual)
                    .filter(|(a, b)| a != b)
                    .map(|(a, b)| format!("{} in {}, not {}", a.1, a.0, b.1));
                outliers.push(Error::at(
                    *span,
                    format!(
                        "this term disagrees in weight with its sum: {}",
                        differences.format("; ")
                    ),
                ));
            }
        });
        let all = weights(&store, &mut grading, &given);
        let mut fitter = setup.fitter(&self.options, self.control.clone(), &store, &sampler);
        let (poles, complete) = fitter.poles(&mut store, &given);
        let poles = poles
            .iter()
            .map(|(letter, order)| (input.with_tree(raise(&store, letter)), *order))
            .collect();
        let is_known =
            Symmetry::obstacle(&input.tree).is_none() && input.kinematics.matrices().is_empty();
        let lines =
            is_known.then(|| symmetries::of_value(&store, &input.kinematics, &given, &mut sampler));
        let line =
            |symmetry: Symmetry| input.with_tree(symmetry.line(&Expr::num(0), &input.kinematics));
        Ok(Info {
            symmetries: lines.into_iter().flatten().map(line).collect(),
            weights: all,
            poles,
            complete,
            outliers,
        })
    }
}
