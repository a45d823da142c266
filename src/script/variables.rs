//! The variables of the preprocessor, and how long each lives.

use crate::{
    expr::{Error, Result},
    notation::source::Text,
};

struct Variable {
    name: String,
    value: Text,
    is_counter: bool,
}

/// One list for the program, and one for each procedure that is running.
pub struct Variables(Vec<Vec<Variable>>);

impl Default for Variables {
    fn default() -> Self {
        Variables(vec![Vec::new()])
    }
}

impl Variables {
    pub fn get(&self, name: &str) -> Option<&Text> {
        self.0
            .iter()
            .flatten()
            .rfind(|variable| variable.name == name)
            .map(|variable| &variable.value)
    }

    fn innermost(&mut self) -> &mut Vec<Variable> {
        self.0.last_mut().expect("the program's list is never left")
    }

    /// `#define` makes a variable of the running procedure, and `#redefine` reaches those outside it too.
    pub fn set(&mut self, name: &str, value: Text, reaches_out: bool) -> Result<()> {
        let first = if reaches_out { 0 } else { self.0.len() - 1 };
        match self.0[first..]
            .iter_mut()
            .flatten()
            .rfind(|variable| variable.name == name)
        {
            Some(known) if known.is_counter => {
                return Err(Error::new(format!(
                    "changing {name} inside its loop is not supported"
                )));
            }
            Some(known) => known.value = value,
            None => self.innermost().push(Variable {
                name: name.into(),
                value,
                is_counter: false,
            }),
        }
        Ok(())
    }

    pub fn enter_procedure(&mut self, parameters: impl Iterator<Item = (String, Text)>) {
        self.0.push(
            parameters
                .map(|(name, value)| Variable {
                    name,
                    value,
                    is_counter: false,
                })
                .collect(),
        );
    }

    pub fn leave_procedure(&mut self) {
        self.0.pop();
    }

    pub fn enter_loop(&mut self, name: &str, value: Text) {
        self.innermost().push(Variable {
            name: name.into(),
            value,
            is_counter: true,
        });
    }

    pub fn leave_loop(&mut self) {
        let scope = self.innermost();
        scope
            .iter()
            .rposition(|variable| variable.is_counter)
            .into_iter()
            .for_each(|at| _ = scope.remove(at));
    }
}
