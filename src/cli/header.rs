//! `spinegg form-header`.

use std::path::PathBuf;

use super::{Outcome, io};
use crate::driver::files;
use crate::script::{HEADER, format_definitions};

/// Print a FORM procedure that sends an expression to spinegg and reads its compact form back
#[derive(clap::Args)]
pub struct Args {
    /// Print what the procedure needs to know about the `Format` in which FORM wrote this sample
    #[arg(long, value_name = "FILE", hide = true)]
    format_sample: Option<PathBuf>,
}

pub fn run(args: &Args) -> Outcome {
    let text = match &args.format_sample {
        Some(path) => format_definitions(&files::read(path)?)?,
        None => HEADER.into(),
    };
    io::deliver(&text, None).map(|()| true)
}
