//! The options of a request, as plain values. The command line and JSON both fill these very structs.

mod fit;
mod json;
mod kinematics;
mod limit;
mod model;
mod read;
mod request;
mod rules;
mod search;
mod write;

pub use fit::FitOptions;
pub use kinematics::KinematicsOptions;
pub use limit::LimitOptions;
pub use model::ModelOptions;
pub use read::ReadOptions;
pub use request::Options;
pub use rules::{RuleOptions, rule_files};
pub use search::{SchemeOption, SearchOptions, cost_file, seconds};
pub use write::{Layout, Target, WriteOptions, plain_notation};
