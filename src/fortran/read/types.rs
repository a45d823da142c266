//! The types of numbers, and how they are spelled.

use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Spelling {
    Default,
    Double,
    /// A name or a number, as in `real(dp)` and `1._dp`.
    Parameter(String),
}

/// The precision of a real or complex number.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Kind {
    /// Of a real number, unless its name comes from a module that was not found.
    pub bytes: Option<u8>,
    pub spelling: Spelling,
}

impl Kind {
    pub const SINGLE: Kind = Kind {
        bytes: Some(4),
        spelling: Spelling::Default,
    };
    pub const DOUBLE: Kind = Kind {
        bytes: Some(8),
        spelling: Spelling::Double,
    };

    pub fn of_bytes(bytes: u8) -> Kind {
        match bytes {
            4 => Kind::SINGLE,
            8 => Kind::DOUBLE,
            _ => Kind {
                bytes: Some(bytes),
                spelling: Spelling::Parameter(bytes.to_string()),
            },
        }
    }

    /// An unknown kind ranks just above double precision. If it is less, only roundings change.
    pub fn compare(&self, other: &Kind) -> Option<Ordering> {
        match (self.bytes, other.bytes) {
            (Some(first), Some(other)) => Some(first.cmp(&other)),
            (None, Some(..=8)) => Some(Ordering::Greater),
            (Some(..=8), None) => Some(Ordering::Less),
            _ => (self.spelling == other.spelling).then_some(Ordering::Equal),
        }
    }

    /// The literal for a whole number.
    pub fn literal(&self, digits: &str) -> String {
        match &self.spelling {
            Spelling::Default => format!("{digits}.0"),
            Spelling::Double => format!("{digits}d0"),
            Spelling::Parameter(name) => format!("{digits}._{name}"),
        }
    }

    /// The start of a declaration.
    pub fn declaration(&self, is_complex: bool) -> String {
        let base = if is_complex { "complex" } else { "real" };
        match &self.spelling {
            Spelling::Default => base.into(),
            Spelling::Double => format!("{base}(kind(1d0))"),
            Spelling::Parameter(name) => format!("{base}({name})"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Integer,
    Float { is_complex: bool, kind: Kind },
}

impl Type {
    pub fn float(is_complex: bool, kind: Kind) -> Type {
        Type::Float { is_complex, kind }
    }

    pub fn is_complex(&self) -> bool {
        matches!(
            self,
            Type::Float {
                is_complex: true,
                ..
            }
        )
    }

    pub fn kind(&self) -> Option<&Kind> {
        match self {
            Type::Integer => None,
            Type::Float { kind, .. } => Some(kind),
        }
    }

    /// Whether both are the same, however their kinds are spelled.
    pub fn is_same(&self, other: &Type) -> bool {
        let is_same_kind = match (self.kind(), other.kind()) {
            (Some(first), Some(second)) => first.compare(second).is_some_and(Ordering::is_eq),
            (first, second) => first == second,
        };
        is_same_kind && self.is_complex() == other.is_complex()
    }

    /// That of their sum or product.
    pub fn join(self, other: Type) -> Option<Type> {
        let kind = match (self.kind(), other.kind()) {
            (Some(first), Some(other)) if first.compare(other)?.is_lt() => other,
            (Some(first), _) | (None, Some(first)) => first,
            (None, None) => return Some(Type::Integer),
        };
        Some(Type::float(
            self.is_complex() || other.is_complex(),
            kind.clone(),
        ))
    }
}
