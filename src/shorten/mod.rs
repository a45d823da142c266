//! The local search: a long sum of products of letters, made shorter by relations of three terms.
//!
//! It starts from the sum's own terms, or from their `refit` if that is cheaper, so it never gives up
//! whole. Two methods take turns. `anneal` minimises an estimate of the marks, but sees only gains
//! that are a few steps away. `relax` minimises a convex stand-in, and so finds far ones. Last,
//! `anneal` minimises the marks themselves, in a `nest` of common factors.

mod anneal;
mod block;
mod exact;
mod filter;
mod images;
mod moves;
mod nest;
mod refit;
mod relations;
mod relax;
mod sample;
mod search;
mod shortener;
mod space;
mod spelling;
mod tariff;

#[cfg(test)]
mod tests;

pub use shortener::Shortener;
