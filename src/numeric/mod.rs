//! Prime fields, phase-space points, evaluation, slices and linear algebra.

mod check;
mod dirac;
pub mod direct;
mod eval;
mod field;
mod hash;
mod image;
pub mod kernels;
mod letters;
pub mod linear;
mod point;
pub mod real;
pub mod slice;
pub mod small;

pub use check::{Sampler, agree};
pub use eval::Evaluator;
pub use field::{Field, Prime};
pub use hash::{digest, scramble};
pub use point::{Draw, Motion, Point, Seeded, coordinate_keys};
