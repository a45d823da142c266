//! Each operation on generated input, against plain numbers: those of the tests' own evaluator, or those of the check.

use fastrand::Rng;
use itertools::Itertools;
use proptest::prelude::*;

use super::{assert_equal, checked};
use crate::common::{cases::of_legs, config, oracle::Oracle};

const QUICK: &str = "simplify --effort 0 --cost size --to form";

/// A sum of products of brackets among five legs, each of which this function writes.
fn brackets(seed: u64, write: impl Fn(char, usize, usize) -> String) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut bracket = || {
        let legs = rng.choose_multiple(1..=5, 2);
        write(['a', 'b'][rng.usize(..2)], legs[0], legs[1])
    };
    let term = |_| {
        format!(
            "{}^2*{}/({} + 3*{})",
            bracket(),
            bracket(),
            bracket(),
            bracket()
        )
    };
    format!("({})", (0..3).map(term).join(" - "))
}

fn plain(hand: char, i: usize, j: usize) -> String {
    format!("Sp{hand}2(k{i},k{j})")
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn a_shift_moves_each_bracket(seed: u64) {
        let by_hand = brackets(seed, |hand, i, j| {
            let (moving, along, sign) = if hand == 'a' { (4, 2, '-') } else { (2, 4, '+') };
            let [a, b] = [i, j].map(|leg| if leg == moving { along } else { leg });
            let slope = if [a, b] == [i, j] { "0".into() } else { plain(hand, a, b) };
            format!("({} {sign} x*{slope})", plain(hand, i, j))
        });
        let result = checked(&format!("{QUICK} -n 5"), &format!("Shift({},2,4,x)", brackets(seed, plain)));
        let mut oracle = Oracle::new(5, seed);
        prop_assert_eq!(oracle.value(&result), oracle.value(&by_hand));
    }

    #[test]
    fn the_coefficients_of_a_series_come_back(seed: u64, order in 1..4i32) {
        let [a, b, c, centre] = [0, 1, 2, 3].map(|at| brackets(seed ^ at, plain));
        let (step, one) = (format!("(x - {centre})"), format!("(x - {centre} + {c})"));
        // The factor that cancels gives each term a whole series.
        let function = format!("({a}*{one} + {b}*(x*{one} - {centre}*{one})^{order}/{one}^{})/({step}^{order}*{one})", order - 1);
        let mut oracle = Oracle::new(5, seed);
        for (operation, expected) in [
            (format!("SeriesCoefficient({function},x,{centre},{})", -order), a.clone()),
            (format!("Series({function},x,{centre},1)"), format!("{a}/{step}^{order} + {b}")),
            (format!("Residue({function}*{step}^{},x,{centre})", order - 1), a.clone()),
            (format!("Limit({function},x,Infinity)"), b.clone()),
            (format!("Root({a}*{step},x)"), centre.clone()),
        ] {
            let result = checked(&format!("{QUICK} --iter-limit 1"), &operation);
            prop_assert_eq!(oracle.value(&result), oracle.value(&expected), "{}", operation);
        }
    }

    #[test]
    fn a_replaced_spinor_carries_its_momentum_along(seed: u64) {
        let operand = of_legs(&mut Rng::with_seed(seed), 6, 2);
        let rules = "|1> -> (k2+k6)|3] + x*|1>, |1] -> |4|5|2], |3] -> y*|3] - |1]";
        checked(&format!("{QUICK} --iter-limit 1 --massless 1,2,3,4,5,6"), &format!("Replace({operand}, {rules})"));
    }

    #[test]
    fn a_cut_agrees_with_its_solutions_in_components(seed: u64, corners in 3..5usize) {
        let rng = &mut Rng::with_seed(seed);
        let ends = rng.choose_multiple(1..8, corners - 1).into_iter().sorted().collect_vec();
        let runs = [0].iter().chain(&ends).tuple_windows().map(|(from, to)| (from + 1..=*to).map(|leg| format!("-k{leg}")).join(""));
        let rules = runs.enumerate().map(|(at, run)| format!("l{} -> l{at}{run}", at + 1)).join(", ");
        let [a, b, c] = [0; 3].map(|_| rng.usize(1..=8));
        let cut = |integrand: &str| format!("Cut({integrand}, l0, {rules})");
        checked(&format!("{QUICK} --iter-limit 1 -n 8"), &cut(&format!("<{a}|l1|{b}]*<l0|{c}>/<l0|r>")));
        let first = (1..=ends[0]).map(|leg| format!("k{leg}")).join("+");
        assert_equal("-n 8", &cut(&format!("2*l0.({first})")), &format!("({first}).({first})"));
    }
}
