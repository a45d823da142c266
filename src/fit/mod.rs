//! A short form from values alone. `docs/search.md` has the method. Nothing here knows of an e-graph,
//! and only `hints` reads the expression that is fitted, if there is one.

pub mod ansatz;
pub mod black_box;
mod catalogue;
mod coefficients;
mod fitter;
mod gave_up;
mod grade;
mod hints;
mod invariants;
mod letters;
mod orbits;
pub mod product;
mod scaling;
mod settings;
mod sparse;
pub mod symmetries;
mod witness;
mod zeros_and_poles;

pub use catalogue::is_four_point;
pub use fitter::Fitter;
pub use gave_up::GaveUp;
pub use grade::{Grade, Grading};
pub use invariants::in_invariants;
pub use letters::{Alphabet, Letter, slices};
pub use orbits::Orbits;
pub use settings::Settings;
#[cfg(test)]
pub use witness::Witness;
pub use zeros_and_poles::ZerosAndPoles;
