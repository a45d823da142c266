//! One statement, beside the statements that replace it.

use crate::fortran::{
    meaning::{Formula, Handling, Resolver, Setting, Versions},
    read::{Assignment, Statement},
};

pub struct Change<'a> {
    pub old: &'a Formula,
    /// Each new variable, by the key that its readers have, with its value.
    pub steps: Vec<(u64, Formula)>,
    pub new: Formula,
}

impl<'a> Change<'a> {
    /// `None` unless the new statements set only new variables and then the old target, lose no
    /// imaginary part on the way, and call the same procedures as often.
    pub fn read(
        setting: &Setting,
        versions: &Versions,
        assignment: &Assignment,
        old: &'a Formula,
        statements: &[Statement],
    ) -> Option<Change<'a>> {
        let resolver = Resolver::new(setting, versions);
        let (last, others) = statements.split_last()?;
        let mut steps = Vec::new();
        for statement in others {
            let Assignment { target, value } = Assignment::parse(statement)?;
            let (is_complex, value) = (
                setting.as_temporary(&target.name()?)?,
                resolver.formula(&value)?,
            );
            let Formula::Input(variable) = resolver.formula(&target)? else {
                return None;
            };
            (is_complex || !value.is_complex()).then_some(())?;
            steps.push((variable.key, value));
        }
        let last = Assignment::parse(last).filter(|parsed| parsed.target == assignment.target)?;
        let new = resolver.formula(&last.value)?;
        let is_faithful = calls([old]) == calls(steps.iter().map(|step| &step.1).chain([&new]));
        is_faithful.then_some(Change { old, steps, new })
    }
}

fn calls<'a>(all: impl IntoIterator<Item = &'a Formula>) -> Vec<u64> {
    let mut keys = Vec::new();
    for formula in all {
        formula.visit(&mut |part| match part {
            Formula::Input(input) if input.handling == Handling::Call => keys.push(input.key),
            _ => {}
        });
    }
    keys.sort_unstable();
    keys
}
