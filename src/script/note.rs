//! What a run tells on standard error, beside its results.

use std::fmt;

/// Each is told once, however often it applies.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Note {
    TracedMetric,
    /// A module that ends in `.global` had statements.
    DroppedStatements,
    /// Spinney normalised a denominator in which each term has a number other than ±1.
    NumberInDenominator,
    /// Spinney normalised a denominator in which only some terms have a number other than ±1.
    NumberInPartOfDenominator,
}

const NORMALIZE: &str = "spinney's SpOpen and LightConeDecomposition multiply by the number of the first term in \
    SpDenominator, where they should divide by it. The value here is the right one. For FORM, write the number outside";

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Note::TracedMetric => f.write_str("d_(mu,mu) was taken as 4, as in FORM"),
            Note::DroppedStatements => f.write_str(
                "the statements of a module that ends in .global were not executed, as in FORM",
            ),
            Note::NumberInDenominator => write!(f, "FORM's result would differ: {NORMALIZE}"),
            Note::NumberInPartOfDenominator => write!(f, "FORM's result may differ: {NORMALIZE}"),
        }
    }
}
