//! The statements that give a file its structure.

use super::{
    actions::has_target,
    scope::{Entity, Scope},
    text::{leading_name, parenthesised, split, without_construct_name},
    types::Type,
};

/// Whether a statement begins with a keyword, and not with the name of a variable or of a construct.
pub fn has_keyword(text: &str) -> bool {
    !has_target(text) && without_construct_name(text) == text
}

pub fn is_end(text: &str) -> bool {
    const UNITS: [&str; 6] = [
        "subroutine",
        "function",
        "module",
        "submodule",
        "program",
        "blockdata",
    ];
    let names_unit =
        |rest: &str| rest.is_empty() || UNITS.iter().any(|unit| rest.starts_with(unit));
    text.strip_prefix("end").is_some_and(names_unit) && has_keyword(text)
}

pub fn module_name(text: &str) -> Option<&str> {
    leading_name(text.strip_prefix("module")?)
        .and_then(|(name, rest)| rest.is_empty().then_some(name))
}

/// The first statement of a routine.
pub struct Header<'a> {
    pub name: &'a str,
    pub arguments: Vec<&'a str>,
    /// The variable of a function's result.
    result: Option<&'a str>,
    /// The type of that variable, if the header gives it.
    declared: Option<Option<Type>>,
}

impl<'a> Header<'a> {
    pub fn parse(text: &'a str, scope: &Scope) -> Option<Header<'a>> {
        const PREFIXES: [&str; 5] = ["recursive", "non_recursive", "pure", "impure", "elemental"];
        let (mut rest, mut declared) = (has_keyword(text).then_some(text)?, None);
        loop {
            if let Some(after) = PREFIXES.iter().find_map(|word| rest.strip_prefix(word)) {
                rest = after;
            } else if let Some((found, after)) = scope.type_at_start(rest) {
                (declared, rest) = (Some(found), after);
            } else {
                break;
            }
        }
        let is_function = rest.starts_with("function");
        (is_function || declared.is_none()).then_some(())?;
        let starts = ["function", "subroutine", "program", "blockdata"];
        let named = starts.iter().find_map(|start| rest.strip_prefix(start))?;
        let (name, rest) = leading_name(named).or((rest == "blockdata").then_some(("", "")))?;
        let (list, mut rest) = parenthesised(rest).or((!is_function).then_some(("", rest)))?;
        let mut result = is_function.then_some(name);
        while !rest.is_empty() {
            let (suffix, after) = leading_name(rest)?;
            let (inside, after) = parenthesised(after)?;
            match suffix {
                "result" => result = Some(inside),
                "bind" => {}
                _ => return None,
            }
            rest = after;
        }
        Some(Header {
            name,
            arguments: split(list, b','),
            result,
            declared,
        })
    }

    /// Makes the arguments and the result local names, which hide those of the host.
    pub fn declare_names(&self, scope: &mut Scope) {
        for name in &self.arguments {
            scope.entry(name).is_argument = true;
        }
        if let Some(result) = self.result {
            if result != self.name && !scope.has_host {
                *scope.entry(self.name) = Entity::unknown();
            }
            scope.entry(result);
        }
    }

    /// The kind of the result may be a name from the specification part, so this comes after that.
    pub fn declare_type(self, scope: &mut Scope) {
        if let (Some(result), Some(declared)) = (self.result, self.declared) {
            scope.note_kind(declared.as_ref());
            scope.entry(result).declared = Some(declared);
        }
    }
}
