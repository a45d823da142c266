//! FORM: a log with statistics and an echo of the program, statements of a program, or a bare expression.

use itertools::Itertools;

use super::{append, assigns, before, head, lines};
use crate::{
    expr::{Error, Result, Span},
    notation::{
        Dialect,
        parser::Parser,
        source::{Source, Text, span, trim},
    },
};

const STATISTICS: [&str; 5] = [
    "Generated terms",
    "Terms in output",
    "Bytes used",
    "Terms left",
    "Terms active",
];

/// The keywords that a list of names follows.
const DECLARATIONS: &str = "s symbol symbols v vector vectors i index indices f function functions \
    cf cfunction cfunctions nf nfunction nfunctions nt ntensor ntensors t tensor tensors ct ctensor \
    ctensors auto autodeclare print off on format bracket brackets b";

pub fn clean(source: &Source) -> Result<Source> {
    let is_log = lines(source).map(head).any(|text| is_report(&text))
        && lines(source).map(head).any(|text| is_result(&text));
    let (mut out, mut in_declaration) = (Text::with_capacity(source.0.len()), false);
    let mut in_echoed_statement = false;
    for line in lines(source).flat_map(statements_in) {
        let text = head(line);
        let is_between = trim(&out).last().is_none_or(|last| last.0 == ';');
        if is_report(&text) {
            continue;
        }
        if is_log && is_between && !is_result(&text) {
            // `Format O1` prints its first temporaries as far in as the echo of the program.
            let is_temporary = !in_echoed_statement && is_assignment(&text);
            if !is_temporary {
                in_echoed_statement = match trim(line) {
                    [] | [('*', _), ..] => in_echoed_statement,
                    [('#' | '.' | '~', _), ..] => false,
                    [.., last] => text.starts_with("    ") && last.0 != ';',
                };
                continue;
            }
        }
        in_declaration |= is_between && is_declaration(&text);
        if in_declaration {
            in_declaration = !line.iter().any(|place| place.0 == ';');
        } else if !is_instruction(line, is_between)? && !is_comment(line, &out, is_between)? {
            in_echoed_statement = false;
            append(&mut out, line);
        }
    }
    Ok(Source(out))
}

/// Whether FORM says this of itself: its version, its statistics or its time.
fn is_report(line: &str) -> bool {
    let is_version = |program: &str| {
        line.strip_prefix(program)
            .is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
    };
    STATISTICS.iter().any(|words| line.contains(words))
        || line.contains(" sec out of ")
        || ["FORM ", "TFORM "].into_iter().any(is_version)
}

/// Whether this is the first line of an expression that `Print` wrote.
fn is_result(line: &str) -> bool {
    line.strip_prefix("   ")
        .is_some_and(|rest| !rest.starts_with(' ') && assigns(rest))
}

/// Whether a line assigns to a name with no keyword before it, as no statement of a program does.
fn is_assignment(line: &str) -> bool {
    let left = line.split('=').next().unwrap_or_default().trim();
    line.starts_with("   ") && assigns(line) && !left.contains([' ', '?'])
}

/// Whether a statement declares names or says how to print. `CF + x` and `t;` are formulas.
fn is_declaration(line: &str) -> bool {
    let Some((keyword, rest)) = line.trim().split_once([' ', ',', ';']) else {
        return false;
    };
    let keyword = keyword.to_lowercase();
    let fits = match rest.trim_start().chars().next() {
        Some('+') => keyword == "print",
        Some(next) => next.is_alphanumeric(),
        None => keyword.len() > 2,
    };
    fits && line.contains([';', ',']) && DECLARATIONS.split_whitespace().contains(&&*keyword)
}

/// Whether this is for the preprocessor, or ends a module. Inside a formula, the preprocessor would change it.
fn is_instruction(line: &[(char, u32)], is_between: bool) -> Result<bool> {
    match trim(line) {
        [('#', _), (next, _), ..] if !is_between && next.is_alphabetic() => Err(Error::at(
            span(line),
            "FORM's preprocessor would change the formula here: give the program to `spinegg run`, or paste what FORM prints",
        )),
        [('#', _), ..] => Ok(true),
        [('.', _), (next, _), ..] => Ok(is_between && next.is_alphabetic()),
        _ => Ok(false),
    }
}

/// A line in pieces that each end with a statement, unless it is a comment or an instruction.
fn statements_in(line: &[(char, u32)]) -> impl Iterator<Item = &[(char, u32)]> {
    let mut rest = line;
    std::iter::from_fn(move || {
        let is_whole = matches!(trim(rest), [('*' | '#', _), ..]);
        let end = rest
            .iter()
            .position(|place| place.0 == ';')
            .filter(|&end| !is_whole && !trim(&rest[end + 1..]).is_empty());
        let piece;
        (piece, rest) = rest.split_at(end.map_or(rest.len(), |end| end + 1));
        Some(piece).filter(|piece| !piece.is_empty())
    })
}

/// A star at the start of a line begins a comment, except where `Print +ss` wrote a factor.
fn is_comment(line: &[(char, u32)], so_far: &[(char, u32)], is_between: bool) -> Result<bool> {
    let [('*', at), rest @ ..] = trim(line) else {
        return Ok(false);
    };
    if is_between || line[0].0 != '*' {
        return Ok(is_between);
    }
    let is_signed = matches!(trim(rest), [('+' | '-', _), ..]);
    let follows_factor = trim(so_far)
        .last()
        .is_some_and(|last| last.0.is_alphanumeric() || ")]_".contains(last.0));
    let rest = Source(before(rest, ';').to_vec());
    let mut parser = Parser::new(&rest, &Dialect::FORM);
    match parser
        .sum()
        .ok()
        .filter(|_| parser.at_end() && follows_factor)
    {
        Some(factor) if is_signed || factor.as_name().is_some() => Err(Error::at(
            Span(*at, at + 1),
            "this line could be a comment or a factor: remove a comment, or indent a factor",
        )),
        factor => Ok(factor.is_none()),
    }
}
