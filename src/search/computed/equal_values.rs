//! Merging e-classes whose values agree up to a small rational.

use egg::Id;
use itertools::Itertools;

use crate::{
    expr::{Map, Poly},
    numeric::Field,
    search::{
        Search,
        graph::{Forms, Node, Value},
        rules::Builtin,
    },
};

/// Bits in the numerator or denominator of a ratio. A random residue is that small once in 10⁹.
const SMALL: u64 = 15;

impl Search<'_> {
    pub(in crate::search) fn merge_equal_values(&mut self) {
        if !self.rules.has(Builtin::EqualValues) {
            return;
        }
        let zero = self.graph.insert(&Poly::ZERO);
        self.graph.insert(&Poly::one());
        self.graph.rebuild();
        let f = self.graph.analysis.field();
        let classes: Vec<(Id, Value)> = self
            .graph
            .classes()
            .filter_map(|class| Some((class.id, class.data?)))
            .sorted()
            .collect();
        let mut inverses = classes.iter().map(|class| class.1[0]).collect_vec();
        f.invert_all(&mut inverses);
        let mut first_of: Map<Value, (Id, u64)> = Map::default();
        for (&(class, value), inverse) in classes.iter().zip(inverses) {
            let equal = if value.iter().all(|&own| own == 0) {
                zero
            } else {
                let (first, scale) = *first_of
                    .entry(value.map(|own| f.mul(own, inverse)))
                    .or_insert((class, inverse));
                let ratio = (first != class && inverse != 0)
                    .then(|| f.reconstruct(f.mul(value[0], scale)))
                    .flatten();
                let Some(ratio) = ratio.filter(|ratio| ratio.bits() < SMALL) else {
                    continue;
                };
                // Either may hold the cheaper form, so each gets a multiple of the other.
                let back = self
                    .graph
                    .add_uncanonical(Node::Sum([ratio.pow(-1)].into(), [class].into()));
                self.graph
                    .union_trusted(first, back, Builtin::EqualValues.name());
                if ratio.is_one() {
                    first
                } else {
                    self.graph
                        .add_uncanonical(Node::Sum([ratio].into(), [first].into()))
                }
            };
            if self
                .graph
                .union_trusted(class, equal, Builtin::EqualValues.name())
            {
                self.stats
                    .applied(self.rules.position(Builtin::EqualValues));
            }
        }
    }
}
