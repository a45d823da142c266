//! Tools for experiments with rules, at a number of massless legs that sum to zero.

mod discover;
mod scramble;

pub use discover::discover;
pub use scramble::Scrambler;
