//! The statements that give a file its structure.

use super::{
    scope::Scope,
    source::Statement,
    text::{leading_name, parenthesised, sides, split},
    types::Type,
};

/// They may stand anywhere, and do nothing where they stand.
const INERT: [&str; 4] = ["data", "format(", "namelist/", "entry"];

pub fn included(statement: &Statement) -> Option<&str> {
    statement.lower.strip_prefix("include")?;
    let quoted = statement.text["include".len()..].trim();
    quoted
        .strip_prefix(['\'', '"', '<'])?
        .strip_suffix(['\'', '"', '>'])
}

pub fn is_inert(text: &str) -> bool {
    sides(text).is_none() && INERT.iter().any(|start| text.starts_with(start))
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
    text.strip_prefix("end").is_some_and(names_unit) && sides(text).is_none()
}

pub fn module_name(text: &str) -> Option<&str> {
    leading_name(text.strip_prefix("module")?)
        .and_then(|(name, rest)| rest.is_empty().then_some(name))
}

/// `Some` if the statement opens a construct, with whether that has rules of its own.
pub fn opened_construct(text: &str) -> Option<bool> {
    match leading_name(text)? {
        ("block", "") => Some(true),
        ("selectcase", _) => Some(false),
        ("associate" | "selecttype" | "selectrank" | "where" | "forall", rest) => {
            parenthesised(rest)?.1.is_empty().then_some(true)
        }
        _ => None,
    }
}

/// The first statement of a routine.
pub struct Header<'a> {
    pub name: &'a str,
    arguments: Vec<&'a str>,
    /// The variable of a function's result, if the header gives its type.
    result: Option<(&'a str, Option<Type>)>,
}

impl<'a> Header<'a> {
    pub fn parse(text: &'a str, scope: &Scope) -> Option<Header<'a>> {
        const PREFIXES: [&str; 4] = ["recursive", "pure", "impure", "elemental"];
        let (mut rest, mut declared) = (sides(text).is_none().then_some(text)?, None);
        loop {
            if let Some(after) = PREFIXES.iter().find_map(|own| rest.strip_prefix(own)) {
                rest = after;
            } else if let Some((own, after)) = scope.type_at_start(rest) {
                (declared, rest) = (Some(own), after);
            } else {
                break;
            }
        }
        let starts = ["function", "subroutine", "program", "blockdata"];
        let starts = &starts[..if declared.is_some() { 1 } else { starts.len() }];
        let (name, rest) = leading_name(starts.iter().find_map(|own| rest.strip_prefix(own))?)?;
        let (list, rest) = parenthesised(rest).or(declared.is_none().then_some(("", rest)))?;
        let result = rest
            .split_once("result")
            .and_then(|own| parenthesised(own.1));
        Some(Header {
            name,
            arguments: split(list, b','),
            result: declared.map(|declared| (result.map_or(name, |own| own.0), declared)),
        })
    }

    pub fn declare(self, scope: &mut Scope) {
        for name in self.arguments {
            scope.entry(name).is_argument = true;
        }
        if let Some((name, declared)) = self.result {
            scope.entry(name).declared = Some(declared);
        }
    }
}
