//! The options that ask for a limit.

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Limit")]
pub struct LimitOptions {
    /// The leading term as both spinors of this leg shrink by √ε
    #[arg(long, value_name = "LEG", conflicts_with = "collinear")]
    pub soft: Option<String>,
    /// The leading term as these legs become z and 1 − z times a new momentum P
    #[arg(long, value_name = "LEG,LEG", value_delimiter = ',')]
    pub collinear: Vec<String>,
}
