use proptest::{prelude::ProptestConfig, prop_assert, proptest, test_runner::RngSeed};

use super::*;
use crate::{
    control::{Control, Effort},
    cost::{Cost, Prices, Shape},
    fit::{Alphabet, Grading},
    numeric::Sampler,
    testing::Sums,
};

/// Applies a method to a sum of six free legs, and returns the terms before and after. The value must stay.
fn terms_after(text: &str, method: impl Fn(&mut Search, &mut Store, Terms) -> Terms) -> [usize; 2] {
    let (mut sums, mut prices) = (Sums::at(0), Prices::new(&Cost::Length));
    let alphabet = Alphabet::new(&mut sums.store, prices.clone());
    let value = sums.read(text);
    let (store, shared) = (&mut sums.store, alphabet.dictionary().unwrap());
    let mut grading = Grading::new(store);
    let Spelt { dictionary, terms } =
        spell(store, &value, shared, &mut grading, &mut prices).unwrap();
    let settings = Settings {
        shape: Shape::Nested,
        effort: Effort::DEFAULT,
        seed: 1,
        control: Control::default(),
    };
    let mut search = Search {
        floor: floor(&dictionary, &terms),
        dictionary: &dictionary,
        settings: &settings,
        rng: Rng::with_seed(1),
    };
    let (before, after) = (terms.len(), method(&mut search, store, terms));
    let result = dictionary.poly(store, &after).unwrap();
    assert!(coefficients().confirm(store, &value, &result), "{text}");
    [before, after.len()]
}

fn coefficients() -> Coefficients {
    Coefficients::new(&Sampler::new(2))
}

fn annealed(search: &mut Search, _: &mut Store, terms: Terms) -> Terms {
    search.anneal(terms)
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
}

#[test]
fn the_relaxation_alone_removes_large_terms_that_cancel() {
    let relaxed = |search: &mut Search, store: &mut Store, terms: Terms| {
        search.relax(store, &mut coefficients(), &terms).unwrap()
    };
    let [before, after] = terms_after(&hidden(30, 5), relaxed);
    assert!(before >= FEW_TERMS && after == 1, "{before} → {after}");
}

#[test]
fn windows_hold_each_term_once() {
    let term = |at: u16| {
        (
            Product::from_slice(&[(at % 7, 1), (7 + at, -1)]),
            Coeff::ONE,
        )
    };
    let terms = (0..100).map(term).collect_vec();
    let windows = windows::cut(terms.clone(), 30, &mut Rng::with_seed(0));
    assert_eq!(windows.iter().map(Vec::len).collect_vec(), [25; 4]);
    assert!(
        windows
            .concat()
            .into_iter()
            .sorted()
            .eq(terms.into_iter().sorted())
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn annealing_keeps_the_value_and_loses_terms(identities in 3..12usize, seed: u64) {
        let [before, after] = terms_after(&hidden(identities, seed), annealed);
        prop_assert!(after < before, "{before} → {after}");
    }
}
