//! Results and messages, on the standard streams or in files.

use std::{
    fmt::Display,
    io::{self, Write},
    path::Path,
};

use super::{Failure, destination::Destination};
use crate::{driver::files::failed, expr::Error};

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Failure::PipeClosed
        } else {
            Error::new(format!("cannot write the result: {error}")).into()
        }
    }
}

/// Writes to standard output if there is no path. A file appears whole or not at all, and a stream is added to.
pub fn deliver(
    text: &(impl AsRef<[u8]> + ?Sized),
    path: Option<&Path>,
) -> std::result::Result<(), Failure> {
    let destination = Destination::of(path);
    match (destination.write(text.as_ref()), path) {
        (Err(error), Some(path)) if !matches!(destination, Destination::StandardOutput) => {
            Err(failed("write", path, error).into())
        }
        (written, _) => Ok(written?),
    }
}

/// A line on standard error. If that is closed, there is nobody to tell.
pub fn tell(line: impl Display) {
    _ = writeln!(io::stderr(), "{line}");
}

pub fn complain(error: &dyn Display) {
    let red = anstyle::AnsiColor::Red.on_default().bold();
    _ = writeln!(anstream::stderr(), "{red}error:{red:#} {error}");
}
