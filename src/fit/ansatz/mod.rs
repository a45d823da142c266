//! Few products of letters that span all polynomials of one grade, or those of them that grow slowly.

mod growth;
mod numerators;
mod ranks;

pub use growth::{Along, Growth, heaviest_matching, leading_power};
pub use numerators::Numerators;
pub use ranks::Ranks;
