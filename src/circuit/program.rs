//! A tree as a straight-line program, in which what is shared is worked out once.

use ordered_float::OrderedFloat;

use super::{
    classes::Circuit,
    flops::Flops,
    plan::Plan,
    schedule::{Choices, First, schedule},
};
use crate::{
    expr::{AtomId, Coeff, Expr, Kind, Mono, OrderedMap, Poly, Term},
    notation::{self, Notation, sexp},
    numeric::Prime,
};

/// Brackets, symbols and all else that is not arithmetic, by their text in FORM notation.
pub type Leaves = OrderedMap<String, (AtomId, Expr)>;

pub struct Program {
    pub leaves: Leaves,
    /// It has one result.
    pub plan: Plan,
}

impl Program {
    /// A complex division takes about as long as this many products.
    pub const DIVISION: usize = 4;

    pub fn new(tree: &Expr) -> Program {
        let (mut circuit, mut leaves) = (Circuit::new(Prime::random(0)), Leaves::default());
        let (mono, coeff) = term(tree, &mut circuit, &mut leaves);
        let (output, flops) = (circuit.output(Poly::term(mono, coeff)), Program::flops());
        let plans = [First::Divisions, First::Pairs]
            .into_iter()
            .filter_map(|first| schedule(&circuit, &Choices::default(), &[output], &flops, first));
        let (plan, _) = plans
            .min_by_key(|(plan, _)| OrderedFloat(plan.flops(&flops)))
            .expect("a tree has no cycle");
        Program { leaves, plan }
    }

    pub fn flops() -> Flops {
        Flops::counting(Program::DIVISION as f64)
    }

    /// Additions, multiplications and divisions. A change of sign is free.
    pub fn operations(&self) -> usize {
        self.plan.flops(&Flops::counting(1.0)) as usize
    }

    /// The operations, with each division counted as [`Program::DIVISION`].
    pub fn cost(&self) -> usize {
        self.plan.flops(&Program::flops()) as usize
    }
}

/// The tree as a number times a product of classes.
fn term(tree: &Expr, circuit: &mut Circuit, leaves: &mut Leaves) -> Term {
    let mut lowered = |child: &Expr| term(child, circuit, leaves);
    match &tree.kind {
        Kind::Num(number) => (Mono::default(), number.clone()),
        Kind::Sum(terms) => {
            let sum: Poly = terms.iter().map(lowered).collect();
            circuit.term(&sum)
        }
        Kind::Product(factors) => factors.iter().map(lowered).fold(
            (Mono::default(), Coeff::ONE),
            |(product, number), (mono, coeff)| (product.mul(&mono), &number * &coeff),
        ),
        Kind::Pow(base, power) => match lowered(base) {
            (mono, coeff) if coeff.is_zero() && *power != 0 => (mono, coeff),
            (mono, coeff) => (mono.pow(*power), coeff.pow(*power)),
        },
        _ => {
            let text = notation::write(tree, Notation::Form).unwrap_or_else(|_| sexp::print(tree));
            let (id, _) = (leaves.entry(text)).or_insert_with(|| (circuit.unknown(), tree.clone()));
            (Mono::atom(*id, 1), Coeff::ONE)
        }
    }
}
