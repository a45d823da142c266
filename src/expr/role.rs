//! What a name can stand for.

use super::Name;

/// What a name stands for, where it is more than a plain symbol or an undeclared index.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Massless,
    /// With the symbol of its mass.
    Massive(Name),
    /// Any four-dimensional vector.
    General,
    /// Any n-dimensional vector.
    NDim,
    /// The remaining roles are those that a FORM program declares.
    Index,
    Symbol,
    Function {
        commuting: bool,
        tensor: bool,
    },
}

impl Role {
    pub fn is_vector(&self) -> bool {
        matches!(
            self,
            Role::Massless | Role::Massive(_) | Role::General | Role::NDim
        )
    }

    pub(super) fn adjective(&self) -> String {
        match self {
            Role::Massless => "massless".into(),
            Role::Massive(mass) => format!("of mass {mass}"),
            Role::NDim => "n-dimensional".into(),
            _ => "general".into(),
        }
    }
}
