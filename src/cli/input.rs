//! The expression that a subcommand is given.

use std::{
    io::{IsTerminal, stdin},
    path::{Path, PathBuf},
};

use crate::{
    driver::{
        Driver, Expression, Reader,
        files::{failed, label, read},
    },
    expr::{Error, Kinematics, Result},
};

/// Where an expression comes from.
#[derive(clap::Args)]
pub struct Input {
    /// A file with the expression, or - for standard input
    #[arg(value_name = "FILE", conflicts_with = "expr")]
    file: Option<PathBuf>,
    /// The expression itself
    #[arg(short, long, allow_hyphen_values = true)]
    expr: Option<String>,
}

impl Input {
    /// The file that is read, which is `-` for standard input.
    pub fn path(&self) -> Option<&Path> {
        self.expr
            .is_none()
            .then(|| self.file.as_deref().unwrap_or(Path::new("-")))
    }

    pub fn read(
        &self,
        reader: &Reader,
        kinematics: &mut Kinematics,
        driver: &Driver,
    ) -> Result<Vec<Expression>> {
        match (&self.expr, &self.file) {
            (Some(text), _) => reader.all("-e", text, kinematics, driver),
            (None, None) if stdin().is_terminal() => Err(Error::new(
                "no input: name a file, or give an expression with -e",
            )),
            (None, Some(path))
                if !path.exists() && path.to_string_lossy().contains(['<', '⟨', '[', '(']) =>
            {
                Err(failed(
                    "read",
                    path,
                    "there is no such file; put -e before an expression",
                ))
            }
            (None, file) => {
                let path = file.as_deref().unwrap_or(Path::new("-"));
                reader.all(&label(path), &read(path)?, kinematics, driver)
            }
        }
    }
}
