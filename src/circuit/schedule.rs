//! From a form for each class to a plan in which nothing is worked out twice.

use std::rc::Rc;

use smallvec::smallvec;

use super::{
    classes::Circuit,
    divisions,
    pairs::share_pairs,
    plan::{Operand, Operands, Plan, Step},
};
use crate::{
    circuit::flops::{Flops, Operation},
    expr::{AtomId, Coeff, Map, Mono, Poly, Term},
};

/// A higher power is squared at once. A lower one is left to the sharing of pairs.
const MOST_REPEATED: u32 = 256;

/// The form of each class that does not have its first.
pub type Choices = Map<AtomId, Rc<Poly>>;

/// A reciprocal in a shared pair can no longer join a division, so the order matters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum First {
    Pairs,
    Divisions,
}

/// The plan, and the classes of sums in it. `None` if the choices form a cycle.
pub fn schedule(
    circuit: &Circuit,
    choices: &Choices,
    outputs: &[AtomId],
    flops: &Flops,
    first: First,
) -> Option<(Plan, Vec<AtomId>)> {
    let mut builder = Builder {
        circuit,
        choices,
        plan: Plan::default(),
        known: Map::default(),
        states: Map::default(),
        sums: Vec::new(),
    };
    for &output in outputs {
        let result = builder.operand(output)?;
        builder.plan.results.push(result);
    }
    let Builder { mut plan, sums, .. } = builder;
    if first == First::Pairs {
        share_pairs(&mut plan, Operation::Product, flops);
    }
    divisions::merge(&mut plan, flops);
    share_pairs(&mut plan, Operation::Product, flops);
    share_pairs(&mut plan, Operation::Sum, flops);
    Some((plan, sums))
}

#[derive(Clone)]
enum State {
    Open,
    Step(Operand),
    /// A class of one term, which goes into the products that hold it.
    Factors(Rc<Term>),
}

struct Builder<'a> {
    circuit: &'a Circuit,
    choices: &'a Choices,
    plan: Plan,
    known: Map<Step, Operand>,
    states: Map<AtomId, State>,
    sums: Vec<AtomId>,
}

impl Builder<'_> {
    fn intern(&mut self, step: Step) -> Operand {
        let plan = &mut self.plan;
        let add = |step: &Step| plan.push(step.clone(), plan.sort_of(step.operands()));
        *self.known.entry(step).or_insert_with_key(add)
    }

    fn operand(&mut self, id: AtomId) -> Option<Operand> {
        let term = self.in_steps(&(Mono::atom(id, 1), Coeff::ONE))?;
        self.product(&term)
    }

    fn state(&mut self, id: AtomId) -> Option<State> {
        if let Some(known) = self.states.get(&id) {
            return Some(known.clone());
        }
        self.states.insert(id, State::Open);
        let (circuit, choices) = (self.circuit, self.choices);
        let state = match choices.get(&id).map(Rc::as_ref).or(circuit.written(id)) {
            Some(form) => {
                self.sums.push(id);
                self.sum(form)?
            }
            None => {
                let class = circuit.class(id);
                let argument = class
                    .argument
                    .iter()
                    .map(|&argument| self.operand(argument));
                let step = Step::Input(id, argument.collect::<Option<_>>()?);
                State::Step(self.plan.push(step, class.sort))
            }
        };
        self.states.insert(id, state.clone());
        Some(state)
    }

    fn sum(&mut self, form: &Poly) -> Option<State> {
        Some(match form.terms() {
            [] => State::Step(self.intern(Step::Number(Coeff::ZERO))),
            [only] => State::Factors(Rc::new(self.in_steps(only)?)),
            terms => {
                let mut all = Operands::new();
                for term in terms {
                    let term = self.in_steps(term)?;
                    all.push(self.product(&term)?);
                }
                all.sort_unstable();
                State::Step(self.intern(Step::Sum(all)))
            }
        })
    }

    /// The term with only such factors as have a step of their own.
    fn in_steps(&mut self, term: &Term) -> Option<Term> {
        let (mut mono, mut coeff) = term.clone();
        for &(id, power) in term.0.factors() {
            match self.state(id)? {
                State::Open => return None,
                State::Step(_) => {}
                State::Factors(inner) => {
                    mono = mono.div(&Mono::atom(id, power)).mul(&inner.0.pow(power));
                    coeff = &coeff * &inner.1.pow(power);
                }
            }
        }
        Some((mono, coeff))
    }

    /// Constants are multiplied first, since the compiler does that. Each divisor is a reciprocal for now.
    fn product(&mut self, (mono, coeff): &Term) -> Option<Operand> {
        let (mut constants, mut factors) = (Operands::new(), Operands::new());
        if !coeff.abs().is_one() || mono.is_one() {
            constants.push(self.intern(Step::Number(coeff.abs())));
        }
        for &(id, power) in mono.factors() {
            let State::Step(base) = self.state(id)? else {
                return None;
            };
            let (all, factor) = match (self.plan.sort(base).is_constant, power < 0) {
                (true, is_below) => (&mut constants, base.flipped(is_below)),
                (false, false) => (&mut factors, base),
                (false, true) => {
                    let reciprocal = Step::Product(smallvec![base.flipped(true)]);
                    (&mut factors, self.intern(reciprocal))
                }
            };
            let (mut square, mut power) = (factor, power.unsigned_abs());
            while power > MOST_REPEATED {
                all.extend((power % 2 == 1).then_some(square));
                square = self.intern(Step::Product(smallvec![square, square]));
                power /= 2;
            }
            all.extend(std::iter::repeat_n(square, power as usize));
        }
        if !constants.is_empty() {
            factors.push(self.multiplied(constants));
        }
        Some(self.multiplied(factors).flipped(coeff.is_negative()))
    }

    fn multiplied(&mut self, mut factors: Operands) -> Operand {
        factors.sort_unstable();
        match factors[..] {
            [only] if !only.is_flipped => only,
            _ => self.intern(Step::Product(factors)),
        }
    }
}
