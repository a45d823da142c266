//! All the options of one request.

use super::{
    KinematicsOptions, LimitOptions, ReadOptions, RuleOptions, SearchOptions, WriteOptions,
};

#[derive(clap::Args, Clone, Default)]
pub struct Options {
    /// Add the derivation of each result, as "steps"
    #[arg(long, help_heading = None::<&str>)]
    pub explain: bool,
    #[command(flatten)]
    pub kinematics: KinematicsOptions,
    #[command(flatten)]
    pub limit: LimitOptions,
    #[command(flatten)]
    pub read: ReadOptions,
    #[command(flatten)]
    pub write: WriteOptions,
    #[command(flatten)]
    pub search: SearchOptions,
    #[command(flatten)]
    pub rules: RuleOptions,
}
