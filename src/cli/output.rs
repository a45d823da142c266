//! The flags that say how an expression is written, and the writing.

use std::{path::PathBuf, str::FromStr};

use super::flags::ReadFlags;
use crate::{
    api::Expression,
    expr::{Error, Result, Role, validate::validate},
    notation::{
        self, Notation,
        code::{Language, generate},
    },
};

#[derive(Clone, Copy)]
pub enum Target {
    Notation(Notation),
    Code(Language),
}

impl FromStr for Target {
    type Err = Error;

    fn from_str(name: &str) -> Result<Target> {
        match name {
            "c" => Ok(Target::Code(Language::C)),
            "fortran" => Ok(Target::Code(Language::Fortran)),
            "python" => Ok(Target::Code(Language::Python)),
            _ => name
                .parse()
                .map(Target::Notation)
                .map_err(|error| Error::new(format!("{error}, or c, fortran or python for code"))),
        }
    }
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub struct WriteFlags {
    /// A notation as for --from, or c, fortran or python for a function [default: that of the input; in batch, form]
    #[arg(long, value_name = "NOTATION")]
    pub to: Option<Target>,
    /// Write plain brackets only
    #[arg(long, conflicts_with = "close")]
    open: bool,
    /// Write chains and invariants
    #[arg(long)]
    close: bool,
    /// Write to this file; a result appears there whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl WriteFlags {
    /// The text on one line, unless it is code.
    pub fn text(&self, expression: &Expression, read: &ReadFlags, default: Notation) -> Result<String> {
        let target = self.to.unwrap_or(Target::Notation(default));
        let mut shaped = match (self.open || matches!(target, Target::Code(_)), self.close) {
            (true, _) => expression.reshaped(false)?,
            (_, true) => expression.reshaped(true)?,
            _ => expression.clone(),
        };
        match target {
            Target::Notation(notation) if read.sign_convention && notation.is_of_papers() => {
                shaped =
                    if shaped.write(notation).is_ok() && !shaped.holds_channels() { shaped } else { shaped.reshaped(false)? };
                notation::transform::flip_squares(&mut shaped.tree);
                shaped.write(notation)
            }
            _ if read.sign_convention && !expression.notation.is_of_papers() => Err(Error::new(
                "--sign-convention is for ascii, unicode and latex; the other notations have the sign of their tool",
            )),
            Target::Notation(notation) => shaped.write(notation),
            Target::Code(language) => {
                let resolved = Expression::resolve(&[&shaped], &shaped.kinematics)?;
                if let Some(index) = validate(&shaped.tree, &resolved)?.first() {
                    return Err(Error::new(format!(
                        "the index {index} is free, so this is no number that a function could return"
                    )));
                }
                let legs: Vec<_> =
                    resolved.roles().iter().filter(|entry| *entry.1 == Role::Massless).map(|entry| entry.0).collect();
                generate(&shaped.tree, shaped.name.as_ref(), &legs, language)
            }
        }
    }

    /// The text with its name and its line breaks.
    pub fn statement(&self, expression: &Expression, read: &ReadFlags) -> Result<String> {
        let text = self.text(expression, read, expression.notation)?;
        Ok(match self.to.unwrap_or(Target::Notation(expression.notation)) {
            Target::Notation(notation) => notation::statement(expression.name.as_ref(), &text, notation),
            Target::Code(_) => text,
        })
    }
}
