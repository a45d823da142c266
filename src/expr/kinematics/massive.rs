//! The conventions for massive spinors.

use std::collections::BTreeSet;

use super::{DiracSign, Kinematics};
use crate::expr::{Name, Role};

impl Kinematics {
    /// Sets the sign in the Dirac equation of massive spinors.
    pub fn dirac_sign(self, dirac_sign: DiracSign) -> Kinematics {
        Kinematics { dirac_sign, ..self }
    }

    /// Declares that a massive fermion has a lower little-group index. That turns the sign of each
    /// symmetry line that exchanges angle and square spinors.
    pub fn lower_index(mut self, leg: &str) -> Kinematics {
        self.lower_indices.insert(Name::of_momentum(leg.trim()));
        self
    }

    pub(crate) fn sign_of_dirac_equation(&self) -> DiracSign {
        self.dirac_sign
    }

    /// Whether a flipped symmetry line stands for minus the image.
    pub(crate) fn flips_negate(&self) -> bool {
        self.lower_indices.len() % 2 == 1
    }

    /// The massive momenta whose spinors are in use.
    pub(crate) fn bold(&self) -> &BTreeSet<Name> {
        &self.bold
    }

    /// Gives a massive momentum its spinors, as if an expression held one.
    pub(crate) fn with_spinors(mut self, momentum: &str) -> Kinematics {
        self.bold.insert(momentum.into());
        self
    }

    pub(crate) fn mass_of(&self, name: &Name) -> Option<&Name> {
        match self.roles.get(name)? {
            Role::Massive(mass) => Some(mass),
            _ => None,
        }
    }
}
