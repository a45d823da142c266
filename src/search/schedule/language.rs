//! A schedule, as it is compiled from its file. `docs/schedules.md` describes each construct.

use crate::{
    control::Work,
    cost::Shape,
    expr::Span,
    rules::{Builtin, Rule},
};

/// The position of a step among all steps of its schedule.
pub type StepId = usize;

/// A stage starts a new e-graph from the best form so far.
#[derive(Debug)]
pub enum Stage {
    Guided(StepId),
    Saturate(Saturation),
    Repeat(Vec<Stage>),
    /// It needs no e-graph, and does nothing unless the cost is `ops`.
    Horner,
}

/// All matches of some rules, under one of egg's own schedulers.
#[derive(Debug)]
pub struct Saturation {
    pub backs_off: bool,
    pub rules: Selection,
    /// An e-graph may double and gain this many nodes more, at the default effort. egg's schedulers
    /// reach any limit within a few iterations, and get further by starting again than by growing on.
    pub nodes: u64,
    /// The work of all its e-graphs together, at the default effort.
    pub work: Work,
    /// The most iterations of one e-graph.
    pub iterations: usize,
}

/// Names of rules and of groups, each with its place. With none, all rules are selected.
#[derive(Clone, Debug, Default)]
pub struct Selection(pub Vec<(String, Span)>);

impl Selection {
    pub fn includes(&self, rule: &Rule) -> bool {
        self.0.is_empty() || self.0.iter().any(|(name, _)| rule.is_named(name))
    }
}

/// What a walk makes small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guide {
    /// The numerator over one denominator.
    Flat,
    /// The terms as they stand.
    Terms,
    /// An estimate of the size once common factors are out.
    Factored,
}

/// The sums inside a form that a step is run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pieces {
    /// The terms of each mass dimension and set of little-group weights.
    Parts,
    /// The sums in parentheses that stand in a denominator or have a power.
    WholeGroups,
    AllGroups,
}

/// A step takes forms of one value, and gives forms of that value.
#[derive(Debug)]
pub enum Step {
    Apply(Builtin),
    Everywhere(Builtin),
    Walk(Guide, Selection),
    Reduce,
    Collect,
    Extract,
    Cheapest,
    Prefer(Condition),
    Drop(Condition),
    Sequence(Vec<StepId>),
    Fork(Vec<StepId>),
    If(Condition, StepId, StepId),
    Inside(Pieces, StepId),
    Improve(StepId),
    Repeat(StepId),
    With(Vec<(Setting, u64)>, StepId),
}

impl Step {
    /// The steps that this one starts.
    pub fn children(&self) -> Vec<StepId> {
        match self {
            Step::Sequence(steps) | Step::Fork(steps) => steps.clone(),
            &Step::If(_, then, otherwise) => vec![then, otherwise],
            &(Step::Inside(_, body)
            | Step::Improve(body)
            | Step::Repeat(body)
            | Step::With(_, body)) => vec![body],
            _ => Vec::new(),
        }
    }
}

/// What `with` can set.
#[derive(Clone, Copy, Debug)]
pub enum Setting {
    Work,
    Patience,
    GroupPatience,
    Keep,
    Rounds,
    Chances,
}

/// A fact about one form, or about the search.
#[derive(Debug)]
pub enum Condition {
    Shape(Shape),
    Letters,
    InGroup,
    Zero,
    Product,
    Computed,
    Fitted,
    Loaded(Builtin),
    Behind(f64),
    Exceeds(Measure, u64),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

#[derive(Clone, Copy, Debug)]
pub enum Measure {
    /// The factors of all terms of the form, those of its groups included.
    Atoms,
    /// The terms of the form, once it is multiplied out.
    Terms,
    /// The brackets of the cheapest form of the same value.
    Size,
    Effort,
}
