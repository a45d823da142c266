use fastrand::Rng;
use itertools::Itertools;
use proptest::{prelude::ProptestConfig, prop_assert, proptest, test_runner::RngSeed};

use super::{
    Shortener, anneal, exact,
    nest::Written,
    refit, relax,
    search::{self, RELAXED},
    space::Space,
    spelling::{Spelt, spell},
};
use crate::{
    Kinematics,
    control::{Control, Effort},
    cost::{Cost, Prices, Shape},
    expr::{SignedImage, Symmetry},
    fit::{
        Alphabet, Grading, Settings, Witness,
        product::{Product, Terms},
    },
    numeric::Sampler,
    testing::Sums,
};

/// Applies a method to a block, and returns the terms before and after. Its sum with its images must stay.
fn terms_in(
    mut sums: Sums,
    lines: &[SignedImage],
    text: &str,
    method: impl Fn(&Space, Terms) -> Written,
) -> [usize; 2] {
    let mut prices = Prices::new(&Cost::Length);
    let shortener = Shortener::new(Alphabet::new(&mut sums.store, prices.clone()).into());
    let value = sums.read(text);
    let (store, shared) = (
        &mut sums.store,
        &*shortener.relations(&Default::default()).unwrap(),
    );
    let mut grading = Grading::new(store);
    let Spelt { relations, terms } =
        spell(store, &value, shared, &mut grading, &mut prices).unwrap();
    let settings = Settings {
        shape: Shape::Nested,
        effort: Effort::DEFAULT,
        seed: 1,
        control: Control::default(),
    };
    let before = terms.len();
    let (space, terms) = Space::new(store, &relations, lines, terms, &settings);
    let after = method(&space, terms);
    let result = after.poly(store, &relations).unwrap();
    assert_eq!(
        Witness::new(&Sampler::new(2)).compare_blocks(store, &value, &result, lines),
        Some(true),
        "{text}"
    );
    [before, store.expand(&result, &|_, _| true).unwrap().len()]
}

/// For six free legs.
fn terms_under(
    lines: &[SignedImage],
    text: &str,
    method: impl Fn(&Space, Terms) -> Written,
) -> [usize; 2] {
    terms_in(Sums::at(0), lines, text, method)
}

fn terms_after(text: &str, method: impl Fn(&Space, Terms) -> Written) -> [usize; 2] {
    terms_under(&[], text, method)
}

fn side_by_side(terms: Terms) -> Written {
    let each = terms.into_iter().map(|term| Written::Term(term.0, term.1));
    Written::Sum(Product::new(), each.collect())
}

fn annealed(space: &Space, terms: Terms) -> Written {
    side_by_side(anneal::flat(space, terms, &mut Rng::with_seed(1)))
}

fn nested(space: &Space, terms: Terms) -> Written {
    anneal::nested(space, terms, &mut Rng::with_seed(1))
}

fn relaxed(space: &Space, terms: Terms) -> Written {
    side_by_side(search::relaxed(space, &terms).unwrap())
}

fn refitted(space: &Space, terms: Terms) -> Written {
    side_by_side(refit::refit(space, &terms).unwrap_or(terms))
}

fn line(labels: [u8; 6], is_minus: bool) -> SignedImage {
    let symmetry = Symmetry {
        labels: labels.into(),
        flipped: false,
        negative: is_minus,
    };
    SignedImage { symmetry, is_minus }
}

/// One product of four brackets, hidden among large multiples of Schouten's identity.
fn hidden(identities: usize, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut text = "30*<12>^2<34><56>".to_string();
    for _ in 0..identities {
        let mut legs = [1, 1, 2, 2, 3, 4, 5, 6];
        while legs[0] == legs[1] || legs[2] == legs[3] || !legs[4..].iter().all_unique() {
            rng.shuffle(&mut legs);
        }
        let ([a, b, c, d, i, j, k, l], number) = (legs, rng.u32(50..500));
        text += &format!(
            " + {number}*<{a}{b}><{c}{d}>(<{i}{j}><{k}{l}> - <{i}{k}><{j}{l}> + <{i}{l}><{j}{k}>)"
        );
    }
    text
}

#[test]
fn annealing_takes_out_a_pole_that_cancels() {
    let text = "<13>/(<12><23>) + <34>/(<32><24>) + <45>/(<42><25>) + <56>/(<52><26>)";
    assert_eq!(terms_after(text, annealed), [4, 1]);
    assert_eq!(terms_after(text, nested), [4, 1]);
}

#[test]
fn the_relaxation_alone_removes_large_terms_that_cancel() {
    let [before, after] = terms_after(&hidden(30, 5), relaxed);
    assert!(
        RELAXED.contains(&before) && after == 1,
        "{before} → {after}"
    );
}

#[test]
fn a_term_meets_the_image_of_another() {
    // The image of the second term makes Schouten's identity with the first.
    let text = "<12><34>[15] + <24><13>[25]";
    let swap = [2, 1, 3, 4, 5, 6];
    assert_eq!(terms_after(text, annealed), [2, 2]);
    assert_eq!(terms_under(&[line(swap, false)], text, annealed), [2, 1]);
    assert_eq!(terms_under(&[line(swap, false)], text, nested), [2, 1]);
}

#[test]
fn a_term_that_its_image_cancels_is_dropped() {
    let lines = [line([2, 1, 3, 4, 5, 6], false)];
    assert_eq!(terms_under(&lines, "<12><34> + <13><24>", annealed), [2, 1]);
}

#[test]
fn lines_that_are_no_group_move_no_term() {
    let lines = [line([2, 3, 1, 4, 5, 6], false)];
    assert_eq!(
        terms_under(&lines, "<14>[15] + 2*<24>[25]", annealed),
        [2, 2]
    );
}

#[test]
fn the_relaxation_keeps_the_sum_with_the_images() {
    let lines = [line([1, 2, 5, 6, 3, 4], false)];
    // The line leaves fewer orbits than the search would relax.
    let method = |space: &Space, terms: Terms| {
        let support = relax::support(space, &terms).unwrap();
        assert!((10..*RELAXED.start()).contains(&terms.len()));
        side_by_side(exact::in_support(space, &terms, support).unwrap())
    };
    assert_eq!(terms_under(&lines, &hidden(30, 5), method)[1], 1);
}

/// A fraction over the corners 12, 34 and 56, beside terms that cancel only between two denominators.
/// The sign is that of leg 3 in the sum of all legs.
fn across_fractions(sign: char) -> String {
    let pole = format!("({sign}<13>[32] + <14>[42])");
    let mut text = format!("<12>[12]<34>[34]<13>[32]/{pole}");
    for ([a, b], number) in ["13", "15", "24", "36"]
        .into_iter()
        .array_combinations()
        .zip(3..)
    {
        let extra = format!("{number}*<{a}>[{a}]<{b}>[{b}]");
        text += &format!(" + {extra}<15>[52]/{pole} + {extra}<16>[62]/{pole} + {extra}");
    }
    text
}

#[test]
fn a_refit_removes_what_cancels_between_fractions() {
    let terms = terms_in(Sums::at(6), &[], &across_fractions('+'), refitted);
    assert_eq!(terms, [19, 1]);
}

#[test]
fn a_refit_shifts_an_incoming_leg_against_an_outgoing_one() {
    let legs = Kinematics::new().massless(["k1", "k2", "k3", "k4", "k5", "k6"]);
    let sums = Sums::under(legs.conserve("k1+k3=k2+k4+k5+k6"));
    assert_eq!(
        terms_in(sums, &[], &across_fractions('-'), refitted),
        [19, 1]
    );
}

#[test]
fn a_refit_removes_what_cancels_between_images() {
    // The line turns the second part into minus itself, and the first into itself.
    let text = "<12>[12]<34>[34] + (<13>[13] - <15>[15] + 3*<24>[24] - 3*<26>[26])*(<35>[35] + <46>[46]) \
                + 7*<13>[13]*<15>[15]*(<23>[23] - <25>[25])/<12>/[12]";
    let lines = [line([1, 2, 5, 6, 3, 4], false)];
    assert_eq!(terms_in(Sums::at(6), &lines, text, refitted)[1], 1);
}

#[test]
fn a_sum_that_grows_no_faster_than_its_value_has_no_refit() {
    let method = |space: &Space, terms: Terms| {
        assert!(refit::refit(space, &terms).is_none());
        side_by_side(terms)
    };
    terms_in(Sums::at(6), &[], "<12>[12] + 2*<34>[34]", method);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn annealing_keeps_the_value_and_loses_terms(identities in 3..12usize, seed: u64) {
        let [before, after] = terms_after(&hidden(identities, seed), annealed);
        prop_assert!(after < before, "{before} → {after}");
    }

    #[test]
    fn a_refit_finds_the_one_term_among_identities(identities in 5..40usize, seed: u64) {
        let [before, after] = terms_after(&hidden(identities, seed), refitted);
        prop_assert!(after == 1, "{before} → {after}");
    }

    #[test]
    fn nesting_keeps_the_value_and_loses_terms(identities in 3..8usize, seed: u64) {
        let [before, after] = terms_after(&hidden(identities, seed), nested);
        prop_assert!(after < before, "{before} → {after}");
    }
}
