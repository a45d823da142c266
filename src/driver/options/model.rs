//! The options that say which model a process is in.

use std::path::PathBuf;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Model")]
pub struct ModelOptions {
    /// A folder with a model in the UFO format, which is read and never run [default: the Standard Model]
    #[arg(long, value_name = "DIR")]
    pub model: Option<PathBuf>,
    /// Change a parameter. A mass or width of 0 is left out of the formulas; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    pub set: Vec<String>,
}
