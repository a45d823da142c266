//! Known results that the operations must give.

use itertools::Itertools;
use rayon::prelude::*;

use super::{assert_equal, checked, run};
use crate::common::on_shell::{currents, tree};

const SIX: [usize; 6] = [1, 2, 3, 4, 5, 6];

/// The term of this order in a limit of each six-gluon tree is as expected under the law that is left.
fn check_limits(limit: &str, order: &str, law: &str, expected: impl Fn(usize) -> String + Sync) {
    let at_order = (0..64).into_par_iter().filter(|&negative| {
        let run = run(
            &format!("limit -n 6 --effort 0 {limit}"),
            &tree(&SIX, negative),
        );
        assert!(run.err.contains("check passed\n"), "{}", run.err);
        let has_order = run.err.contains(&format!("ε^({order})"));
        assert_equal(
            law,
            if has_order { &run.out } else { "0" },
            &expected(negative),
        );
        has_order
    });
    assert!(at_order.count() >= 40);
}

#[test]
fn a_soft_gluon_gives_the_eikonal_factor() {
    check_limits("--soft 6", "-1", "--conserve k1+k2+k3+k4+k5", |negative| {
        let factor = ["<51>/(<56><61>)", "-[51]/([56][61])"][negative >> 5];
        format!("{factor}*{}", tree(&SIX[..5], negative))
    });
}

/// As in Dixon, hep-ph/9601359.
#[test]
fn collinear_gluons_give_the_splitting_amplitudes() {
    check_limits(
        "--collinear 5,6",
        "-1/2",
        "--conserve k1+k2+k3+k4+P",
        |negative| {
            let [with_plus, with_minus] = [
                ["1/<56>", "0"],
                ["-(1-z)^2/[56]", "z^2/<56>"],
                ["-z^2/[56]", "(1-z)^2/<56>"],
                ["0", "-1/[56]"],
            ][negative >> 4];
            let [plus, minus] = [0, 16]
                .map(|of_parent| tree(&["1", "2", "3", "4", "P"], negative & 15 | of_parent));
            format!("(({with_plus})*{plus} + ({with_minus})*{minus})/(sqrt(z)*sqrt(1-z))")
        },
    );
}

/// The box with the massless corners 1 and 2 and a third one up to this leg, summed over the helicities of its gluons.
fn box_coefficient(legs: usize, negative: usize, last: usize) -> String {
    let corners = [1..=1, 2..=2, 3..=last, last + 1..=legs];
    let product = |inner: usize| {
        let corner = |(at, own): (usize, &std::ops::RangeInclusive<usize>)| {
            let next = (at + 1) % 4;
            let outer = own
                .clone()
                .map(|leg| (leg.to_string(), negative >> (leg - 1) & 1));
            let all = [(format!("-l{at}"), 1 - (inner >> at & 1))]
                .into_iter()
                .chain(outer);
            let (labels, bits): (Vec<_>, Vec<_>) =
                all.chain([(format!("l{next}"), inner >> next & 1)]).unzip();
            tree(
                &labels,
                bits.iter().rev().fold(0, |high, low| 2 * high + low),
            )
        };
        corners.iter().enumerate().map(corner).join("*")
    };
    let third = (3..=last).map(|leg| format!("-k{leg}")).join("");
    format!(
        "Cut({}, l0, l1 -> l0-k1, l2 -> l1-k2, l3 -> l2{third})",
        (0..16).map(product).join(" + ")
    )
}

/// The infrared equation of Roiban, Spradlin and Volovich (hep-th/0412265). Where legs 1 and 2 have one helicity,
/// only the gluons of the N = 4 multiplet pass through these cuts.
#[test]
fn the_boxes_of_maximal_supersymmetry_add_up_to_the_tree() {
    let cases = [
        (5, 0b11),
        (5, 0b10100),
        (5, 0b1011),
        (6, 0b100100),
        (6, 0b11),
        (6, 0b111),
        (6, 0b110100),
        (6, 0b1011),
    ];
    cases.into_par_iter().for_each(|(legs, negative)| {
        let scaled = |last: usize| {
            format!(
                "{}/s_{}",
                box_coefficient(legs, negative, last),
                (2..=last).join("")
            )
        };
        let boxes = (3..legs).map(scaled).join(" + ");
        let relation = format!("({boxes})/s_12 + {}", tree(&SIX[..legs], negative));
        assert_eq!(
            checked(&format!("simplify -n {legs}"), &relation),
            "0",
            "{negative:b}"
        );
    });
}

/// Section 4.3 of the spinney paper, arXiv:1008.0803.
#[test]
fn the_box_of_bhabha_scattering_comes_from_its_cut() {
    let lines = "Spab(k1,mu,l0,nu,k4)*Spba(k2,mu,l2,nu,k3)";
    let both_diagrams =
        format!("Cut({lines}, l0, l1 -> l0-k1, l2 -> l1-k2, l3 -> l0+k4) + (2 <-> 4)");
    let published =
        "2*<14>^3<23>[41]^2/<24>^2 - 2*<12>^3<34>[21]^2/<24>^2 + 2*<13>[42]*(<12>[21] - <14>[41])";
    assert_equal("-n 4", &checked("simplify -n 4", &both_diagrams), published);
}

#[test]
fn typed_currents_give_the_formula_of_parke_and_taylor() {
    assert_eq!(
        checked("simplify -n 5 --only A --to ascii", &currents(5, 0b1010)),
        "<24>^4/(<12><23><34><45><51>)"
    );
}

#[test]
fn trees_of_up_to_nine_gluons_agree_with_their_currents() {
    for (legs, negative) in [
        (3, 0b11),
        (3, 0b100),
        (4, 0b101),
        (7, 0b1010100),
        (8, 0b10101010),
        (9, 0b101010100),
    ] {
        let flags = format!("simplify -n {legs} --cost size --iter-limit 1");
        assert_ne!(
            checked(&flags, &tree(&(1..=legs).collect_vec(), negative)),
            "0"
        );
    }
}

#[test]
fn a_three_mass_triangle_of_trees_is_within_reach() {
    let trees = "Tree(-l1^-,1^-,2^+,l2^+)*Tree(-l2^-,3^-,4^+,l3^+)*Tree(-l3^-,5^-,6^+,l1^+)";
    let cut = format!("Cut({trees}, l1, l2 -> l1-k1-k2, l3 -> l2-k3-k4)");
    assert_equal(
        "-n 6",
        &cut,
        &format!("Replace({cut}, 1->3, 2->4, 3->5, 4->6, 5->1, 6->2)"),
    );
}
