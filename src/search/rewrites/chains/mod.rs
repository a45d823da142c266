//! The rewrites between closed letters, such as ⟨1|2+3|4] and s₁₂₃, and the brackets inside them.
//!
//! They match only where the store has a vocabulary of letters, which is where the cost can tell
//! a letter from its opened form. Each acts on a sum and on all its groups.

mod complement;
mod join;
mod merge;
mod pairs;
mod pieces;

use egg::{Id, Symbol};

pub use join::join_poles;
pub use pieces::split;

use super::on_sums::{SumRewrite, write};
use crate::{
    control::Work,
    cost::{Prices, Shape},
    expr::{Poly, Result, Store, Vocabulary},
    passes::opened,
    search::egraph::{Context, EGraph, Equated, Read, Write},
};

/// The work of each factor of a sum that is rewritten.
const FACTOR_WORK: Work = 30;

fn has_letters(egraph: &EGraph) -> bool {
    egraph.analysis.store.vocabulary > Vocabulary::Brackets
}

/// A rewrite that is a function of flat sums.
pub struct Respell(fn(&mut Store, &mut Prices, &Poly) -> Result<Poly>);

impl Respell {
    /// ⟨1|2|3\] → ⟨12⟩\[23\]
    pub const SPLIT: Respell = Respell(|store, _, poly| pieces::split(store, poly));
    /// ⟨12⟩\[23\] → ⟨1|2|3\]
    pub const JOIN: Respell = Respell(|store, prices, poly| match prices.shape {
        Shape::Paper => pairs::join(store, prices, poly),
        _ => join::join(store, prices, poly),
    });
    /// ⟨1|2|4\] + ⟨1|3|4\] → ⟨1|2+3|4\]
    pub const MERGE: Respell = Respell(|store, _, poly| merge::merge(store, poly));
    /// ⟨1|5+6|4\] → −⟨1|2+3|4\]
    pub const COMPLEMENT: Respell = Respell(|store, _, poly| complement::shorten(store, poly));
}

impl SumRewrite for Respell {
    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        has_letters(egraph) && !egraph.analysis.store.has_unreduced(&egraph.poly(sum))
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let poly = egraph.poly(sum);
        let Context {
            store,
            prices,
            journal,
            ..
        } = &mut egraph.analysis;
        journal.spend(FACTOR_WORK * store.length(&poly) as Work);
        let after = store.deep(&poly, &mut |store, poly| {
            self.0(store, prices.get_mut(), poly)
        });
        let after = after.map(|after| store.ungroup(after));
        Vec::from_iter(
            after
                .ok()
                .and_then(|after| write(egraph, sum, &after, name)),
        )
    }
}

/// ⟨1|2+3|4\] → ⟨12⟩\[24\] + ⟨13⟩\[34\], in a numerator. Each letter joins the class of its opened
/// sum, so that extraction can close it again.
pub struct Open;

impl SumRewrite for Open {
    fn matches(&self, egraph: &EGraph, sum: Id) -> bool {
        let (store, poly) = (&egraph.analysis.store, egraph.poly(sum));
        let mut terms = store.sums_in(&poly).flat_map(Poly::terms);
        let opens = |&(id, power): &(_, i32)| power > 0 && store.facts(id).closed;
        has_letters(egraph) && terms.any(|term| term.0.factors().iter().any(opens))
    }

    fn apply(&self, egraph: &mut EGraph, sum: Id, name: Symbol) -> Vec<Equated> {
        let (poly, mut letters) = (egraph.poly(sum), Vec::new());
        let after = egraph.analysis.store.deep(&poly, &mut |store, poly| {
            let below = poly.floor();
            store.map_atoms(poly, |store, id| {
                if !store.facts(id).closed || below.exponent(id) < 0 {
                    return Ok(None);
                }
                let open = opened(store, id)?;
                letters.push((id, open.clone()));
                Ok(Some(store.group(open)))
            })
        });
        for (letter, open) in letters {
            let unit = open.content().pow(-1);
            let closed = egraph.add_sum(&Poly::atom(letter).scale(&unit));
            _ = egraph.equate(closed, &open.scale(&unit), name);
        }
        let after = after.map(|after| egraph.analysis.store.ungroup(after));
        Vec::from_iter(
            after
                .ok()
                .and_then(|after| write(egraph, sum, &after, name)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        cost::Cost,
        numeric::{Sampler, agree},
        testing::Sums,
    };

    fn assert_gives(rewrite: Respell, legs: usize, given: &str, expected: &str) {
        let mut sums = Sums::at(legs);
        sums.store.vocabulary = Vocabulary::Grams;
        let [given, expected] = [given, expected].map(|text| sums.read(text));
        let after = rewrite.0(&mut sums.store, &mut Prices::new(&Cost::Length), &given).unwrap();
        assert!(agree(&sums.store, &given, &after, &mut Sampler::new(1)));
        assert_eq!(after, expected);
    }

    #[test]
    fn a_chain_splits_at_each_massless_momentum() {
        assert_gives(
            Respell::SPLIT,
            6,
            "<1|2|3+4|5|6]s_12",
            "<12>^2[21][2|3+4|5>[56]",
        );
    }

    #[test]
    fn brackets_join_on_each_side_of_the_line() {
        assert_gives(
            Respell::JOIN,
            6,
            "<12>[32]<34>/(<56>[61])",
            "-<1|2|3|4>/<5|6|1]",
        );
        assert_gives(Respell::JOIN, 6, "<12>^3[21]^3", "s_12^3");
    }

    #[test]
    fn a_closed_loop_goes_into_a_chain_that_passes_it() {
        assert_gives(Respell::JOIN, 6, "<12>[23]s_24", "<1|2|4|2|3]");
    }

    #[test]
    fn terms_that_differ_in_one_momentum_merge() {
        assert_gives(
            Respell::MERGE,
            6,
            "3<12>[24]<56> - 3<13>[34]<56>",
            "3<1|2-3|4]<56>",
        );
        assert_gives(Respell::MERGE, 6, "<12>[21] + <13>[31] + <23>[32]", "s_123");
        assert_gives(
            Respell::MERGE,
            6,
            "s_13 + s_14 - s_23 - s_24",
            "tr(1-2|3+4)",
        );
    }

    #[test]
    fn conservation_picks_the_shorter_sum() {
        assert_gives(Respell::COMPLEMENT, 6, "<1|5+6|4]", "-<1|2+3|4]");
        assert_gives(Respell::COMPLEMENT, 5, "<1|2+3|4]s_123", "-<1|5|4]s_45");
    }
}
