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
    /// Over the little-group indices of each bold leg.
    SpinSum,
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
            "SpinSum" => Operation::SpinSum,
            "CyclicSum" => Operation::CyclicSum,
            "PermutationSum" => Operation::PermutationSum,
            "EpsPlus" => Operation::Polarisation(Hand::Angle),
            "EpsMinus" => Operation::Polarisation(Hand::Square),
            _ => return None,
        })
    }
}

/// An operation of on-shell algebra, or a part of one. The children of each are listed in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnShell {
    /// The operand, and rules that all act at once.
    Replace,
    /// What is replaced, and by what.
    Rule(Replaced),
    /// |k⟩ or |k\]: the label.
    Ket(Hand),
    /// A matrix before a ket: its vector.
    Slashed,
    /// What is linear in a symbol, and that symbol.
    Root,
    /// The operand, the variable, the point, and the order if one is due.
    Expansion(Wanted),
    Infinity,
    /// The gluons.
    Tree,
    /// The label. The hand is that of its spinor in the numerator, so angle for a negative helicity.
    Gluon {
        hand: Hand,
        is_reversed: bool,
    },
    /// The integrand, and the loop momenta.
    Cut,
    /// The label, and for all but the first what it equals.
    Loop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Replaced {
    Symbol,
    /// A momentum with its spinors, by another one or by minus that.
    Label {
        is_reversed: bool,
    },
    /// A momentum by any vector, which leaves it no spinors.
    Momentum,
    Spinor(Hand),
}

/// What is taken from a Laurent series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Series,
    Coefficient,
    Residue,
    Limit,
}
