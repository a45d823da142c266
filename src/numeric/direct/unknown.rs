//! The ways in which a direct evaluation fails.

/// Why a tree has no value here.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unknown {
    /// It divides by zero at this point.
    Pole,
    /// It has too many matrices or summed indices, or lines that must be flipped.
    OutOfReach,
    Malformed,
}

pub type Outcome<T> = Result<T, Unknown>;
