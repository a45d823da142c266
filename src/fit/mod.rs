//! A short form from values alone. `docs/search.md` has the method. Nothing here knows of an e-graph.

mod catalogue;
mod coefficients;
mod fitter;
mod gave_up;
mod grade;
mod letters;
mod lifting;
mod local;
mod orbits;
mod references;
mod shifts;
mod sparse;
pub mod symmetries;
mod zeros_and_poles;

pub use fitter::Fitter;
pub use gave_up::GaveUp;
pub use grade::Grading;
pub use letters::Alphabet;
pub use orbits::Orbits;
pub use sparse::Settings;
pub use zeros_and_poles::ZerosAndPoles;
