//! Why a fit has no form to offer.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum GaveUp {
    MixedGrades,
    HighDegree,
    UnknownPole,
    UnknownZero,
    NoProduct,
    HighDimension,
    HighOrder,
    ManyLetters,
    ManyPoles,
    ManyTerms,
    NoSum,
    WorkSpent,
    Undefined,
    Refuted,
    LongNumbers,
    Stopped,
}

impl fmt::Display for GaveUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            GaveUp::MixedGrades => "the terms differ in weight or dimension",
            GaveUp::HighDegree => "the degree along a slice of phase space is too high",
            GaveUp::UnknownPole => "a pole is no known letter",
            GaveUp::UnknownZero => "a zero is no known letter",
            GaveUp::NoProduct => "no product of letters has these zeros and poles",
            GaveUp::HighDimension => "the mass dimension is too high",
            GaveUp::HighOrder => "the order of a pole is too high",
            GaveUp::ManyLetters => "there are too many letters",
            GaveUp::ManyPoles => "there are too many poles",
            GaveUp::ManyTerms => "multiplied out, there would be too many terms",
            GaveUp::NoSum => "the candidates do not span the value; a higher --effort lists more",
            GaveUp::WorkSpent => "its work budget ran out; a higher --effort allows more",
            GaveUp::Undefined => "a denominator vanishes at a sample point",
            GaveUp::Refuted => "a second prime refuted the proposal",
            GaveUp::LongNumbers => "a coefficient is longer than the limit for numbers",
            GaveUp::Stopped => "the time limit or an interrupt came first",
        })
    }
}
