//! What statements mean: their arithmetic, what they read and change, and what is known of brackets.

mod assumptions;
mod calls;
mod constants;
mod cuts;
mod effects;
mod formula;
mod point;
mod resolver;
mod setting;
mod tables;
mod versions;

pub use assumptions::{Assumptions, Conservation};
pub use effects::Effects;
pub use formula::{Formula, Handling, Input, Leg, Table};
pub use point::Point;
pub use resolver::Resolver;
pub use setting::Setting;
pub use tables::TableNames;
pub use versions::{Access, Versions};
