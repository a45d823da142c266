//! The classes of products and factors, sorted into those whose values are proportional.

use egg::Id;

use super::facts::Values;
use crate::{
    expr::{Map, OrderedMap},
    numeric::{Field, Prime},
};

/// Sorting takes a division, and many searches never ask. So it is done on demand, all at once.
#[derive(Default)]
pub struct Directions {
    unsorted: Vec<(Id, Values)>,
    /// By the values over the first of them.
    classes: OrderedMap<Values, Vec<Id>>,
    /// The place of each class in that.
    places: Map<Id, usize>,
}

impl Directions {
    pub fn add(&mut self, class: Id, values: Values) {
        self.unsorted
            .extend((values[0] != 0).then_some((class, values)));
    }

    fn sort(&mut self, f: &Prime) {
        if self.unsorted.is_empty() {
            return;
        }
        let mut inverses: Vec<u64> = self.unsorted.iter().map(|class| class.1[0]).collect();
        f.invert_all(&mut inverses);
        for ((class, values), inverse) in self.unsorted.drain(..).zip(inverses) {
            let entry = self
                .classes
                .entry(values.map(|value| f.mul(value, inverse)));
            self.places.insert(class, entry.index());
            entry.or_default().push(class);
        }
    }

    /// The classes whose values are proportional to those of this one, which need not have been added.
    pub fn like(&mut self, f: &Prime, class: Id, values: Values) -> &[Id] {
        self.sort(f);
        let find = || {
            let inverse = f.inv(values[0])?;
            self.classes
                .get_index_of(&values.map(|value| f.mul(value, inverse)))
        };
        let place = self.places.get(&class).copied().or_else(find);
        place.map_or(&[], |place| &self.classes[place])
    }
}
