//! Prime fields, phase-space points, evaluation, slices and linear algebra.

pub mod bundle;
mod check;
pub mod complex;
mod conservation;
mod dirac;
pub mod direct;
mod eval;
mod evaluate;
mod field;
mod hash;
mod image;
pub mod kernels;
mod letters;
mod lifting;
pub mod line;
pub mod linear;
mod point;
mod quadratic;
pub mod real;
pub mod slice;
pub mod small;

pub use check::{Sampler, Zeros, agree};
pub use conservation::with_total;
pub use eval::Evaluator;
#[cfg(test)]
pub use evaluate::AtPoint;
pub use evaluate::Evaluate;
pub use field::{Field, Prime};
pub use hash::{digest, scramble};
pub use image::Derived;
pub use lifting::{Residues, is_short, lift};
pub use point::{Draw, Momentum, Motion, Point, Seeded, bracket, coordinate_keys, slash, wedge};
pub use quadratic::Quadratic;
