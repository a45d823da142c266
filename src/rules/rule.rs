//! A rule, as it is compiled from its file.

use crate::expr::{Coeff, Hand, Item, Name, Space, Span};

/// The number of a variable within its rule.
pub type Var = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// `?a`: a vector or an index.
    Slot,
    /// `?x` at the end of a `chain`: a momentum with a hand.
    Spinor,
    /// `?A...`: any number of four-dimensional matrices.
    Run,
    /// `?A*`: any number of matrices of any kind. In a `line`, the first and last take its ends too.
    Star,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// A name without `?` stands for that very momentum.
    pub name: Name,
    pub sort: Sort,
}

/// The end of a chain.
#[derive(Clone, Copy, Debug)]
pub enum End {
    Any(Var),
    Of(Hand, Var),
}

/// A part of a line.
#[derive(Clone, Copy, Debug)]
pub enum Piece {
    Bra(End),
    Ket(End),
    Gamma(Space, Var),
    Constant(Item),
    Run { var: Var, reversed: bool },
}

/// What stands for one atom.
#[derive(Clone, Debug)]
pub enum Factor {
    /// With `turns`, a chain matches backwards too, and a trace from any of its matrices on.
    Line {
        pieces: Vec<Piece>,
        turns: bool,
    },
    Metric(Space, [Var; 2]),
    Epsilon([Var; 4]),
}

/// One side of a rule.
#[derive(Clone, Debug)]
pub enum Template {
    Num(Coeff),
    Symbol(Name),
    /// n − 4.
    ExtraDimensions,
    Factor(Factor),
    Mass(Var),
    /// The sign in the Dirac equation.
    DiracSign,
    /// −1 to the length of these runs.
    Sign(Vec<Var>),
    Sum(Vec<Template>),
    Product(Vec<Template>),
    Pow(Box<Template>, i32),
    /// The sum over the conserved momenta, with their signs.
    Conserved(Var, Box<Template>),
    /// The sum over the ways to take one matrix out of a run, with alternating signs.
    Each {
        taken: Var,
        from: Var,
        body: Box<Template>,
    },
}

#[derive(Clone, Debug)]
pub enum Condition {
    Index(Var),
    Massless(Var),
    /// The runs together have this length, modulo two.
    Parity(Vec<Var>, usize),
    Nonempty(Vec<Var>),
    /// The run holds only extra-dimensional matrices.
    Extra(Var),
    /// Two spinors have the same hand after the runs that follow each.
    SameHand([(Var, Vec<Var>); 2]),
    /// Binds two sums of momenta that together are the conserved ones.
    Split(Var, Var),
    /// These are all the conserved momenta, massless and outgoing. Binds those that are not yet bound.
    Conserving(Vec<Var>),
    /// Spinors may be massive. Without this or the next, a rule takes only massless ones.
    AnyMass,
    /// At least one spinor is massive.
    Bold,
}

#[derive(Clone, Debug)]
pub struct Identity {
    pub sides: [Template; 2],
    /// Whether it only goes from left to right.
    pub one_way: bool,
    pub conditions: Vec<Condition>,
    pub variables: Vec<Variable>,
    /// Products of atoms, each of which is enough to fix an instance. Those of the left side come first.
    pub patterns: Vec<Vec<Factor>>,
}

/// A rewrite that is written in Rust.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    CommonFactors,
    Expand,
    EqualValues,
    Factors,
    SparseFit,
    OpenLetters,
    SplitChains,
    JoinChains,
    MergeChains,
    Complement,
    LocalSearch,
    References,
    Residues,
}

impl Builtin {
    /// Whether values vouch for it, and not an identity.
    pub fn is_computed(self) -> bool {
        matches!(
            self,
            Builtin::EqualValues
                | Builtin::Factors
                | Builtin::SparseFit
                | Builtin::LocalSearch
                | Builtin::References
                | Builtin::Residues
        )
    }

    pub const ALL: [Builtin; 13] = [
        Builtin::CommonFactors,
        Builtin::Expand,
        Builtin::EqualValues,
        Builtin::Factors,
        Builtin::SparseFit,
        Builtin::OpenLetters,
        Builtin::SplitChains,
        Builtin::JoinChains,
        Builtin::MergeChains,
        Builtin::Complement,
        Builtin::LocalSearch,
        Builtin::References,
        Builtin::Residues,
    ];

    pub fn named(name: &str) -> Option<Builtin> {
        Builtin::ALL
            .into_iter()
            .find(|builtin| builtin.name() == name)
    }

    pub fn name(self) -> &'static str {
        [
            "common-factors",
            "expand",
            "equal-values",
            "factors",
            "sparse-fit",
            "open-letters",
            "split-chains",
            "join-chains",
            "merge-chains",
            "momentum-complement",
            "local-search",
            "reference-spinors",
            "shift-residues",
        ][self as usize]
    }

    pub(super) fn formula(self) -> &'static str {
        match self {
            Builtin::CommonFactors => "ab + ac → a(b + c)",
            Builtin::References => {
                "a value that does not depend on a spinor → the same with a leg in its place"
            }
            Builtin::Residues => "a value → the sum of its residues under a shift of two spinors",
            Builtin::OpenLetters => "⟨i|j+k|l] → ⟨i j⟩[j l] + ⟨i k⟩[k l], and so for s, tr and Δ",
            Builtin::SplitChains => "⟨i|k|l] → ⟨i k⟩[k l]   if k is massless",
            Builtin::JoinChains => "⟨i k⟩[k l] → ⟨i|k|l]   if k is massless",
            Builtin::MergeChains => "⟨i|j|l] + ⟨i|k|l] → ⟨i|j+k|l]",
            Builtin::Complement => "⟨i|P|j] → -⟨i|Q|j]   if i + j + P + Q = 0",
            Builtin::LocalSearch => {
                "a → a shorter sum, by many relations of three terms among letters"
            }
            Builtin::Expand => "a(b + c) → ab + ac",
            Builtin::EqualValues => "a → r b   if the values agree, with a small rational r",
            Builtin::Factors => "a → a product of letters with the same zeros and poles",
            Builtin::SparseFit => "a → a short sum of products of letters with the same values",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Body {
    Identity(Identity),
    Builtin(Builtin),
}

/// The file that rules came from.
#[derive(Debug)]
pub struct Origin {
    pub path: String,
    pub group: String,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub body: Body,
    pub origin: std::sync::Arc<Origin>,
    /// Of its name.
    pub span: Span,
}

impl Rule {
    /// Whether this is its name, or that of its group.
    pub fn is_named(&self, name: &str) -> bool {
        self.name == name || self.origin.group == name
    }

    pub fn identity(&self) -> Option<&Identity> {
        if let Body::Identity(identity) = &self.body {
            Some(identity)
        } else {
            None
        }
    }
}

impl Identity {
    pub fn needs_bold(&self) -> bool {
        self.conditions
            .iter()
            .any(|condition| matches!(condition, Condition::Bold))
    }

    pub fn takes_bold(&self) -> bool {
        let allows =
            |condition: &Condition| matches!(condition, Condition::AnyMass | Condition::Bold);
        self.conditions.iter().any(allows)
    }
}
