//! What compact means.

mod choice;
mod depth;
mod digits;
mod file;
mod horner;
pub mod marks;
mod prices;
mod raised;
mod shape;
mod tidy;
mod weights;

pub use choice::Cost;
pub use digits::shorten_numbers;
pub use file::CostFile;
pub use horner::{factored_price, horner};
pub use prices::Prices;
pub use shape::Shape;
pub use tidy::tidy;
pub use weights::{NodeCost, NodeKind, Weights};
