//! From a text to its expressions.

use super::{Driver, Expression, files, options::ReadOptions};
use crate::{
    expr::{Kinematics, Result},
    notation::Style,
};

/// The options for input, with their files read.
#[derive(Clone)]
pub struct Reader {
    style: Style,
    detects: bool,
    only: Option<String>,
}

impl Reader {
    pub fn new(options: &ReadOptions) -> Result<Reader> {
        let mut style = Style {
            aliases: options.alias.clone(),
            other_sign: options.sign_convention,
            ..Style::of(options.from.unwrap_or_default())
        };
        for path in &options.macros {
            style.macros.learn(&files::read(path)?);
        }
        Ok(Reader {
            style,
            detects: options.from.is_none(),
            only: options.only.clone(),
        })
    }

    /// A reader that gives the sides of an equation.
    pub fn for_equation(mut self) -> Reader {
        self.style.is_equation = true;
        self
    }

    /// The kinematics gain what is known of definitions that were put in, which the driver may shorten first.
    pub fn all(
        &self,
        file: &str,
        text: &str,
        kinematics: &mut Kinematics,
        driver: &Driver,
    ) -> Result<Vec<Expression>> {
        let all = Expression::read_in_style(file, text, self.style.clone(), self.detects)?;
        let has_names = all.iter().any(|statement| statement.label.is_some());
        let Some(name) = self.only.as_ref().filter(|_| has_names) else {
            return Ok(all);
        };
        let (only, known) = driver.defined(&all, name, kinematics)?;
        *kinematics = known;
        Ok(vec![only])
    }

    pub fn one(
        &self,
        file: &str,
        text: &str,
        kinematics: &mut Kinematics,
        driver: &Driver,
    ) -> Result<Expression> {
        self.all(file, text, kinematics, driver)
            .and_then(Expression::only)
    }

    pub fn settled(
        &self,
        file: &str,
        text: &str,
        declared: &Kinematics,
        driver: &Driver,
    ) -> Result<Expression> {
        let mut kinematics = declared.clone();
        self.one(file, text, &mut kinematics, driver)?
            .settled(&kinematics)
    }
}
