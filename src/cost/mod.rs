//! What compact means.

mod choice;
mod horner;
mod prices;
mod shape;
mod weights;

pub use choice::Cost;
pub use horner::{factored_price, horner};
pub use prices::Prices;
pub use shape::Shape;
pub use weights::{NodeCost, NodeKind, Weights};
