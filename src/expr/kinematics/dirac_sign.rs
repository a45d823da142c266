//! The one convention for massive spinors that a user must state.

use crate::expr::Coeff;

/// The sign in the Dirac equation, in which papers differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DiracSign {
    /// ⟨1|𝐩|𝐩\] = −m⟨1𝐩⟩, as in lips and antares.
    #[default]
    Minus,
    /// ⟨1|𝐩|𝐩\] = +m⟨1𝐩⟩.
    Plus,
}

impl DiracSign {
    pub(crate) fn coeff(self) -> Coeff {
        Coeff::sign(self == DiracSign::Minus)
    }

    pub(super) fn equation(self) -> &'static str {
        match self {
            DiracSign::Minus => "p|p] = -m|p>",
            DiracSign::Plus => "p|p] = +m|p>",
        }
    }
}
