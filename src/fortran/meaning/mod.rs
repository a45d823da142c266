//! What statements mean: their arithmetic, what they read and change, and what is known of brackets.

mod assumptions;
mod constants;
mod cuts;
mod formula;
mod point;
mod resolver;
mod setting;
mod versions;

pub use assumptions::{Assumptions, Conservation};
pub use formula::{Formula, Handling, Input, Leg, Table};
pub use point::Point;
pub use resolver::Resolver;
pub use setting::Setting;
pub use versions::{Access, Versions};
