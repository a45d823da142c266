use itertools::Itertools;
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

use super::*;
use crate::{
    control::{Control, Effort},
    expr::{AtomId, Poly},
    numeric::{Field, Prime, complex::Reals, scramble},
};

/// The inputs 1 to 4 are complex, and 5 and 6 are real.
fn circuit() -> Circuit {
    let field = Prime::random(1);
    let mut circuit = Circuit::new(field);
    for at in 1..=6 {
        let sort = if at <= 4 { Sort::COMPLEX } else { Sort::REAL };
        circuit.input(
            sort,
            [at, at + 9].map(|seed| field.random(scramble(seed))),
            None,
        );
    }
    circuit
}

/// Each term is a coefficient and its inputs, with those in a denominator negative.
fn sum<T: AsRef<[i32]>>(terms: &[(i64, T)]) -> Poly {
    let mono = |all: &[i32]| {
        all.iter()
            .map(|input| (AtomId(input.unsigned_abs()), input.signum()))
            .collect()
    };
    terms
        .iter()
        .map(|term| (mono(term.1.as_ref()), term.0.into()))
        .collect()
}

fn plan(circuit: &mut Circuit, sums: &[Poly]) -> Plan {
    let outputs = sums
        .iter()
        .map(|sum| circuit.output(sum.clone()))
        .collect_vec();
    cheapest(
        circuit,
        &outputs,
        super::Forms::Refactored,
        &Flops::default(),
        Effort::DEFAULT,
        &Control::default(),
    )
    .unwrap()
    .0
}

fn flops(sums: &[Poly]) -> f64 {
    plan(&mut circuit(), sums).flops(&Flops::default())
}

fn value(circuit: &Circuit, plan: &Plan, operand: Operand) -> u64 {
    let (field, step) = (circuit.field, &plan.steps[operand.index()]);
    let unflipped = |operand: Operand| value(circuit, plan, Operand::of(operand.index()));
    let factor = |so_far, &operand: &Operand| match operand.is_flipped {
        true => field.div(so_far, unflipped(operand)).unwrap(),
        false => field.mul(so_far, unflipped(operand)),
    };
    let unsigned = match step {
        Step::Input(id, _) => circuit.class(*id).values.unwrap()[0],
        Step::Number(number) => field.rational(number).unwrap(),
        Step::Sum(terms) => field.sum(terms.iter().map(|&operand| value(circuit, plan, operand))),
        Step::Product(factors) => factors.iter().fold(field.one(), factor),
    };
    if operand.is_flipped {
        field.neg(unsigned)
    } else {
        unsigned
    }
}

#[test]
fn a_product_of_sums_is_found() {
    assert_eq!(
        flops(&[sum(&[(1, [1, 3]), (1, [1, 4]), (1, [2, 3]), (1, [2, 4])])]),
        10.0
    );
}

#[test]
fn divisions_are_merged_or_shared_as_is_cheaper() {
    assert_eq!(flops(&[sum(&[(1, [1, -2, -3])])]), 6.0 + 24.0);
    assert_eq!(
        flops(&[sum(&[(1, [1, -2, -3])]), sum(&[(1, [1, -2, -4])])]),
        2.0 * (6.0 + 24.0)
    );
    let three = [2, 3, 4].map(|input| sum(&[(1, [input, -1])]));
    assert_eq!(flops(&three), 20.0 + 3.0 * 6.0);
}

#[test]
fn a_form_with_a_new_pole_is_not_taken() {
    let mut circuit = circuit();
    let id = circuit.output(sum(&[(1, [1, -2]), (1, [3, -2])]));
    circuit.add_form(id, sum(&[(1, [1, -4])]));
    circuit.add_form(id, sum(&[(1, [4, -2])]));
    assert_eq!(circuit.class(id).forms[1..], [sum(&[(1, [4, -2])])]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_plan_has_the_values_of_its_sums(
        all in vec(vec((-3..4i64, vec(prop_oneof![3 => 1..7, 1 => -6..0], 0..6)), 0..8), 1..5),
    ) {
        let (mut circuit, sums) = (circuit(), all.iter().map(|terms| sum(terms)).collect_vec());
        let (plan, field) = (plan(&mut circuit, &sums), circuit.field);
        let factor = |so_far, &input: &i32| {
            let value = circuit.classes[input.unsigned_abs() as usize].values.unwrap()[0];
            if input < 0 { field.div(so_far, value).unwrap() } else { field.mul(so_far, value) }
        };
        for (terms, &result) in all.iter().zip(&plan.results) {
            let expected = field.sum(terms.iter().map(|term| term.1.iter().fold(field.int(term.0), factor)));
            prop_assert_eq!(value(&circuit, &plan, result), expected);
        }
    }
}

/// The numbers, and then the result of each operation on two earlier ones.
fn played<R: Reals>(r: R, mut all: Vec<R::Real>, moves: &[(i32, usize, usize)]) -> Vec<R::Real> {
    all.extend([r.integer(0), r.integer(-3), r.integer(i64::MAX)]);
    for &(kind, a, b) in moves {
        let (a, b) = (all[a % all.len()], all[b % all.len()]);
        all.push(match kind {
            0 => r.plus(a, b),
            1 => r.minus(a, b),
            2 => r.times(a, b),
            _ => r.over(a, b).unwrap_or(a),
        });
    }
    all
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// Steps that were merged at one point of one field still give the right value in another.
    #[test]
    fn a_trace_holds_beyond_its_point(moves in vec((0..4, 0..40usize, 0..40usize), 1..40)) {
        let (trace, other) = (Trace::new(Prime::random(1)), Prime::random(2));
        let inputs = (0..3).map(|place| trace.call(Source::Parameter(place), &[])).collect();
        let results = played(&trace, inputs, &moves);
        let interface = Interface { remarks: Vec::new(), momenta: Vec::new(), parameters: Vec::new(), is_complex: false };
        let kernel = Kernel::new(interface, Vec::new(), trace, results);
        let values = [5, 6, 7].map(|seed| other.random(scramble(seed)));
        let expected = Some(played(other, values.to_vec(), &moves));
        prop_assert!(Kernel::confirm(kernel.run(other, &values, &[]), expected.clone()).is_ok());
        prop_assert!(Kernel::confirm(kernel.run(other, &[1, 2, 3], &[]), expected).is_err());
    }
}
