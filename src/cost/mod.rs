//! What compact means.

mod choice;
mod digits;
mod horner;
mod marks;
mod prices;
mod shape;
mod weights;

pub use choice::Cost;
pub use digits::shorten_numbers;
pub use horner::{factored_price, horner};
pub use prices::Prices;
pub use shape::Shape;
pub use weights::{NodeCost, NodeKind, Weights};
