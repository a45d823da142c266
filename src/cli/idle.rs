//! The flags that have no effect on an input. Each is reported, since the user expects one.

use itertools::Itertools;

use super::io;
use crate::{
    driver::{
        Expression, Page,
        options::WriteOptions,
        options::{KinematicsOptions, ReadOptions},
    },
    expr::{Expr, Name},
    notation::Notation,
};

fn idle(flag: &str, reason: impl std::fmt::Display) -> String {
    format!("{flag} has no effect: {reason}")
}

/// Says on standard error which flags for input and kinematics these settled inputs do not heed.
pub fn report(
    inputs: &[Expression],
    read: &ReadOptions,
    kinematics: &KinematicsOptions,
    write: Option<&WriteOptions>,
) {
    let all = [
        of_reading(inputs, read, kinematics, write),
        of_names(inputs, kinematics),
    ];
    all.iter().flatten().for_each(io::tell);
}

/// Those of the flags for input and kinematics that none of these settled inputs heeds.
pub fn of_reading(
    inputs: &[Expression],
    read: &ReadOptions,
    kinematics: &KinematicsOptions,
    write: Option<&WriteOptions>,
) -> Vec<String> {
    let none = |test: &dyn Fn(&Expression) -> bool| !inputs.iter().any(test);
    let mut all = Vec::new();
    if read.only.is_some() && none(&|input| input.label.is_some()) {
        all.push(idle("--only", "the input has no assignment"));
    }
    if !read.macros.is_empty() && none(&|input| input.notation() == Notation::Latex) {
        all.push(idle("--macros", "the input is not read as LaTeX"));
    }
    // Where a result is written, the flag may be meant for that.
    if read.sign_convention && write.is_none() && none(&|input| input.notation().is_of_papers()) {
        all.push(idle(
            "--sign-convention",
            "it is for ascii, unicode and latex",
        ));
    }
    for alias in &read.alias {
        let is_read = |input: &Expression| {
            input.notation() != Notation::Sexp
                && (input.style.source.1.contains(&alias.name) || !read.macros.is_empty())
        };
        if none(&is_read) {
            all.push(idle(
                &format!("--alias {}", alias.name),
                "the input has no such name",
            ));
        }
    }
    if kinematics.dirac_sign.is_some() && none(&|input| !input.kinematics.bold().is_empty()) {
        all.push(idle("--dirac-sign", "the input has no bold spinor"));
    }
    if kinematics.legs.is_some() && !kinematics.conserve.is_empty() {
        all.push("--conserve takes the place of the conservation law of -n".into());
    }
    if kinematics
        .kinematics()
        .is_ok_and(|declared| declared != Default::default())
    {
        all.extend(inputs.iter().filter(|input| !input.dummies().is_empty()).map(|input| {
            let dummies = input.dummies().iter().join(", ");
            format!("the declarations are not about {dummies}, where those are the arguments of a definition")
        }).unique());
    }
    all
}

/// The names of `--vectors`, `--indices` and `--noncommuting` that stand in none of these inputs.
pub fn of_names(inputs: &[Expression], kinematics: &KinematicsOptions) -> Vec<String> {
    let stands = |declared: &str| {
        let letters = |text: &str| text.replace(|c: char| !c.is_alphanumeric(), "");
        let (wanted, momentum) = (letters(declared), Name::of_momentum(declared.trim()));
        let is_it = |node: &Expr| {
            let mut names = node.name_or_opaque_head().into_iter();
            names.any(|name| *name == momentum || letters(name).contains(&wanted))
        };
        inputs.iter().any(|input| {
            input.tree.find(&is_it).is_some()
                || input.kinematics.is_constrained(&momentum)
                || input
                    .style
                    .names
                    .values()
                    .any(|spelling| letters(&spelling.typed) == wanted)
        })
    };
    let declared = [
        ("--vectors", &kinematics.vectors),
        ("--ndim", &kinematics.ndim),
        ("--indices", &kinematics.indices),
        ("--noncommuting", &kinematics.noncommuting),
    ];
    let each = declared
        .into_iter()
        .flat_map(|(flag, names)| names.iter().map(move |name| (flag, name)));
    each.filter(|(_, name)| !stands(name))
        .map(|(flag, name)| idle(&format!("{flag} {name}"), "the input has no such name"))
        .collect()
}

/// Those of the flags for output that the results for these inputs cannot follow.
pub fn of_writing(
    inputs: &[Expression],
    write: &WriteOptions,
    page: &Page,
    symmetries: bool,
) -> Vec<String> {
    let mut all = Vec::new();
    if symmetries && !inputs.iter().any(|input| page.has_lines(input)) {
        all.push(idle(
            "--symmetries",
            "it needs ascii, unicode or latex with no --open, --close or --sign-convention, and an input with no index, matrix or opaque function",
        ));
    }
    if write.close && write.is_code() {
        all.push(idle("--close", "code takes plain brackets"));
    }
    all
}
