//! Further forms of a sum, from the search with the spinor identities.

use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;

use super::lower::{Leaf, Lowering};
use crate::{
    control::{Control, Effort},
    driver::{Driver, Expression},
    expr::{AtomId, Expr, Hand, Kind, Kinematics, Map, Mono, OrderedSet, Poly, Term},
    fortran::meaning::{Conservation, Leg, Table},
    notation::Notation,
};

/// The most brackets of a sum that is searched at the default effort. Without conservation, a long one seldom shrinks.
const LARGEST: u64 = 400;
const LARGEST_CONSERVED: u64 = 50_000;

/// The answer to each question, by its kinematics and its text.
type Answers = Map<(Kinematics, String), Option<Arc<Expr>>>;

pub struct Proposer {
    quick: Driver,
    thorough: Driver,
    effort: Effort,
    known: Mutex<Answers>,
}

impl Proposer {
    pub fn new(effort: u8, seed: u64, control: &Control) -> Proposer {
        let driver = |effort| {
            let mut driver = Driver::default();
            driver.options.effort = Effort::new(effort);
            driver.options.seed = seed;
            driver.control = control.clone();
            driver
        };
        Proposer {
            quick: driver(effort.saturating_sub(1)),
            thorough: driver(effort),
            effort: Effort::new(effort),
            known: Mutex::default(),
        }
    }

    /// Adds the most compact form of a class to it.
    pub fn propose(
        &self,
        lowering: &mut Lowering,
        id: AtomId,
        conserved: &[Leg],
        conservation: &Conservation,
    ) {
        let mut names = Names {
            legs: conserved.to_vec(),
            symbols: OrderedSet::default(),
            has_choice: !conserved.is_empty(),
        };
        let Some(sum) = lowering.circuit.written(id) else {
            return;
        };
        let tree = names.tree(lowering, sum);
        let (driver, largest) = match conserved {
            [] => (&self.quick, LARGEST),
            _ => (&self.thorough, LARGEST_CONSERVED),
        };
        if !names.has_choice || !(2..=self.effort.scale(largest)).contains(&tree.size()) {
            return;
        }
        let answer = self.answer(driver, tree, kinematics(conservation));
        if let Some(form) = answer.and_then(|tree| names.sum(lowering, &tree)) {
            lowering.circuit.add_form(id, form);
        }
    }

    fn answer(&self, driver: &Driver, tree: Expr, kinematics: Kinematics) -> Option<Arc<Expr>> {
        let question = Expression::of_tree(tree);
        let key = (kinematics, question.write(Notation::Form).ok()?);
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(answer) = known().get(&key) {
            return answer.clone();
        }
        let result = driver.simplify(&question, &key.0).ok();
        let answer = result.map(|simplified| simplified.expression().tree.clone());
        known().insert(key, answer.clone());
        answer
    }
}

fn kinematics(conservation: &Conservation) -> Kinematics {
    let term = |(at, leg): (usize, &(String, bool))| {
        format!("{}k{}", if leg.1 { '-' } else { '+' }, at + 1)
    };
    match &*conservation.0.iter().enumerate().map(term).join("") {
        "" => Kinematics::new(),
        equation => Kinematics::new().conserve(equation),
    }
}

/// What `k1`, `k2` … and `c1`, `c2` … stand for in one question.
struct Names {
    legs: Vec<Leg>,
    symbols: OrderedSet<AtomId>,
    /// Whether an identity could apply.
    has_choice: bool,
}

impl Names {
    fn tree(&mut self, lowering: &Lowering, sum: &Poly) -> Expr {
        let mut terms = Vec::new();
        for (mono, coeff) in sum.terms() {
            let factors = mono
                .factors()
                .iter()
                .map(|&(id, power)| self.factor(lowering, id).pow(power));
            terms.push(Expr::product(factors.collect()).times(coeff.clone()));
        }
        self.has_choice |= terms.iter().filter(|term| term.size() > 1).count() > 1;
        Expr::sum(terms)
    }

    fn factor(&mut self, lowering: &Lowering, id: AtomId) -> Expr {
        match (lowering.leaves.get(&id), lowering.circuit.written(id)) {
            (Some(&Leaf::Bracket(table, legs)), _) => {
                let [i, j] = lowering.legs_of(table, legs).map(|leg| self.momentum(leg));
                let bracket =
                    |hand, i: &Expr, j: &Expr| Expr::chain(hand, vec![i.clone(), j.clone()], hand);
                match table {
                    Table::Angle => bracket(Hand::Angle, &i, &j),
                    Table::Square => bracket(Hand::Square, &i, &j),
                    Table::Invariant => Expr::product(vec![
                        bracket(Hand::Angle, &i, &j),
                        bracket(Hand::Square, &j, &i),
                    ]),
                }
            }
            (_, Some(sum)) if has_only_brackets(lowering, id) => self.tree(lowering, sum),
            _ => Expr::name(&*format!("c{}", self.symbols.insert_full(id).0 + 1)),
        }
    }

    fn momentum(&mut self, leg: &Leg) -> Expr {
        let known = self.legs.iter().position(|other| other.key == leg.key);
        self.legs.extend(known.is_none().then(|| leg.clone()));
        Expr::name(&*format!("k{}", known.map_or(self.legs.len(), |at| at + 1)))
    }

    fn sum(&self, lowering: &mut Lowering, tree: &Expr) -> Option<Poly> {
        match &tree.kind {
            Kind::Sum(terms) => terms.iter().map(|term| self.term(lowering, term)).collect(),
            _ => self
                .term(lowering, tree)
                .map(|(mono, coeff)| Poly::term(mono, coeff)),
        }
    }

    fn term(&self, lowering: &mut Lowering, tree: &Expr) -> Option<Term> {
        let number = |tree: &Expr| {
            tree.as_name()?
                .stem_and_digits()
                .1
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
        };
        match &tree.kind {
            Kind::Num(value) => Some((Mono::default(), value.clone())),
            Kind::Name(_) => Some((
                Mono::atom(*self.symbols.get_index(number(tree)?)?, 1),
                1.into(),
            )),
            Kind::Sum(_) => self
                .sum(lowering, tree)
                .map(|sum| lowering.circuit.term(&sum)),
            Kind::Pow(base, power) => self
                .term(lowering, base)
                .and_then(|lowered| lowering.product([(lowered, *power)])),
            Kind::Product(factors) => {
                let all = factors
                    .iter()
                    .map(|factor| Some((self.term(lowering, factor)?, 1)));
                all.collect::<Option<Vec<_>>>()
                    .and_then(|all| lowering.product(all))
            }
            Kind::Call(name, ends) => {
                let table = [Table::Angle, Table::Square][Hand::of_chain(name)?.0 as usize];
                let [i, j] = &ends[..] else { return None };
                Some(lowering.bracket(
                    table,
                    [self.legs.get(number(i)?)?, self.legs.get(number(j)?)?],
                ))
            }
            _ => None,
        }
    }
}

fn has_only_brackets(lowering: &Lowering, id: AtomId) -> bool {
    match lowering.circuit.written(id) {
        Some(sum) => sum.atoms().all(|inner| has_only_brackets(lowering, inner)),
        None => matches!(lowering.leaves.get(&id), Some(Leaf::Bracket(..))),
    }
}
