//! What a user may write in place of its result.

use super::Hand;

/// Unless it is a polarisation vector, its first child is what it acts on, and any others are labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Conjugate,
    /// |X|².
    Norm,
    /// X ± c.c.
    WithConjugate {
        is_minus: bool,
    },
    /// X ± (1 ↔ 2), with the labels in pairs.
    WithExchange {
        is_minus: bool,
    },
    CyclicSum,
    PermutationSum,
    /// Of a momentum and a reference. The hand is that of the reference's spinor: angle for ε₊.
    Polarisation(Hand),
}

impl Operation {
    /// The name of the conjugate, also where it stays opaque.
    pub const CONJUGATE: &str = "Conj";

    /// Whether it adds copies in which labels are exchanged.
    pub fn relabels(self) -> bool {
        self.takes_pairs() || matches!(self, Operation::CyclicSum | Operation::PermutationSum)
    }

    pub fn takes_pairs(self) -> bool {
        matches!(self, Operation::WithExchange { .. })
    }

    pub fn named(name: &str) -> Option<Operation> {
        Some(match name {
            Operation::CONJUGATE => Operation::Conjugate,
            "CyclicSum" => Operation::CyclicSum,
            "PermutationSum" => Operation::PermutationSum,
            "EpsPlus" => Operation::Polarisation(Hand::Angle),
            "EpsMinus" => Operation::Polarisation(Hand::Square),
            _ => return None,
        })
    }
}
