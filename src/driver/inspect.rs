//! What can be said of an expression without simplifying it.

use itertools::Itertools;

use super::{Driver, Expression};
use crate::{
    cost::Cost,
    expr::{
        Atom, Error, Expr, Invariant, Kind, Kinematics, Name, OrderedMap, Poly, Result, Store, Sym,
        Symmetry, lower::Lowering, validate::validate,
    },
    fit::{Grading, is_four_point, symmetries},
    notation::{Fraction, Notation},
    passes::{Passes, preprocess},
};

/// A mass dimension, the little-group weight of each massless momentum, and the number of spinors
/// of each bold one.
pub type Weights = (i64, Vec<(Name, i64)>);

pub struct Info {
    /// One entry, unless the terms differ.
    pub weights: Vec<Weights>,
    /// Each factor of the true denominator with its order, and whether those are all.
    pub poles: Vec<(String, i32)>,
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

/// That of the input, unless it has no words for a paper's poles.
fn notation_of_poles(input: &Expression) -> Notation {
    Some(input.notation())
        .filter(|notation| notation.is_for_people())
        .unwrap_or(Notation::Unicode)
}

/// The poles with sᵢⱼ for two conjugate brackets of one order. At four legs it stands for all four brackets of its channel.
fn with_invariants(store: &mut Store, poles: Vec<(Poly, i32)>) -> OrderedMap<Poly, i32> {
    let legs_of =
        |store: &Store, letter: &Poly| match store.atom(letter.atoms().exactly_one().ok()?) {
            &Atom::Bracket(_, i, j) if store.is_massless(i) && store.is_massless(j) => Some([i, j]),
            _ => None,
        };
    let conserved = store.conserved.iter().map(|leg| leg.0).collect_vec();
    let mut named = OrderedMap::default();
    for (letter, order) in &poles {
        let channel = legs_of(store, letter).and_then(|legs| {
            if is_four_point(store) && legs.iter().all(|leg| conserved.contains(leg)) {
                let others = conserved.iter().copied().filter(|leg| !legs.contains(leg));
                return Some(
                    others
                        .collect_array()
                        .filter(|_| legs.contains(&conserved[3]))
                        .unwrap_or(legs),
                );
            }
            let of_legs = poles
                .iter()
                .filter(|other| other.1 == *order && legs_of(store, &other.0) == Some(legs));
            (of_legs.count() == 2).then_some(legs)
        });
        let slot = channel.and_then(|legs: [Sym; 2]| store.slot_of(&legs.map(|leg| (leg, false))));
        let name = slot.map_or(letter.clone(), |(slot, _)| {
            store.invariant(Invariant::Square, &[slot])
        });
        let highest = named.entry(name).or_insert(0);
        *highest = *order.max(highest);
    }
    named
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
        let mut paper = self.with_cost(Cost::Paper);
        paper.page.notation = Some(notation_of_poles(input));
        let setup = paper.setup(&input.kinematics, paper.page.writer(input).vocabulary())?;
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
        let mut fitter = setup.fitter(&paper.options, self.control.clone(), &store, &sampler);
        let (poles, complete) = fitter.poles(&mut store, &given);
        let mut named = Vec::new();
        for (letter, order) in with_invariants(&mut store, poles) {
            let inverse = store.power(letter, -1)?;
            let answer = paper
                .page
                .answer(input, &mut store, &inverse, &Cost::Paper)?;
            let Fraction { below, .. } = Fraction::of(&answer.tree);
            for (pole, _) in below {
                named.push((
                    answer
                        .with_tree(pole.clone())
                        .write(notation_of_poles(input))?,
                    order,
                ));
            }
        }
        let is_known =
            Symmetry::obstacle(&input.tree).is_none() && input.kinematics.matrices().is_empty();
        let lines =
            is_known.then(|| symmetries::of_value(&store, &input.kinematics, &given, &mut sampler));
        let line =
            |symmetry: Symmetry| input.with_tree(symmetry.line(&Expr::num(0), &input.kinematics));
        Ok(Info {
            symmetries: lines.into_iter().flatten().map(line).collect(),
            weights: all,
            poles: named,
            complete,
            outliers,
        })
    }
}
