//! Whether a condition of the schedule holds.

use egg::{Id, Language};

use super::{budget::Budget, task::View};
use crate::{
    cost::Shape,
    expr::Vocabulary,
    search::{
        egraph::{Fit, cheapest_sum},
        rewrites::Kind,
        schedule::{Condition, Measure},
    },
};

/// The forms that a step was given, and where in the schedule that is.
pub struct Situation<'a> {
    pub view: &'a View<'a>,
    pub forms: &'a [Id],
    pub budget: &'a Budget,
}

impl Situation<'_> {
    /// The forms for which the condition holds, and the others.
    pub fn partition(&self, condition: &Condition) -> (Vec<Id>, Vec<Id>) {
        (self.forms.iter()).partition(|&&form| self.holds(condition, form))
    }

    fn holds(&self, condition: &Condition, form: Id) -> bool {
        let (view, egraph) = (self.view, self.view.egraph);
        let holds = |inner: &Condition| self.holds(inner, form);
        match condition {
            Condition::Shape(Shape::Nested) => egraph.analysis.shape.is_nested(),
            Condition::Shape(shape) => egraph.analysis.shape == *shape,
            Condition::Letters => view.store().vocabulary > Vocabulary::Brackets,
            Condition::InGroup => self.budget.depth > 0,
            Condition::Zero => egraph[form].data.values == Some(Default::default()),
            Condition::Product => egraph.id_to_node(cheapest_sum(egraph, form).1).len() < 2,
            Condition::Computed => view.notes.computed.contains(&form),
            Condition::Fitted => matches!(egraph[form].data.fit, Fit::Done),
            Condition::Loaded(builtin) => view.rewrites.has(Kind::Builtin(*builtin)),
            Condition::Behind(factor) => {
                let is_rival = |other: &Id| *other != form && view.notes.computed.contains(other);
                let rival = view.cheapest(self.forms.iter().copied().filter(is_rival));
                rival.is_some_and(|(price, _)| factor * *price.cost < *view.price(form).cost)
            }
            Condition::Exceeds(measure, bound) => self.measure(*measure, form) > *bound,
            Condition::Not(inner) => !holds(inner),
            Condition::All(all) => all.iter().all(holds),
            Condition::Any(all) => all.iter().any(holds),
        }
    }

    fn measure(&self, measure: Measure, form: Id) -> u64 {
        let (view, store) = (self.view, self.view.store());
        match measure {
            Measure::Atoms => store.length(&view.poly(form)) as u64,
            Measure::Terms => store.expanded_length(&view.poly(form), &|_, _| true) as u64,
            Measure::Size => view.egraph[form].data.price.size,
            Measure::Effort => view.egraph.analysis.effort.level().into(),
        }
    }
}
