//! What each tool puts around an expression: comments, statistics, and marks for long lines.

use itertools::Itertools;

use super::{
    Dialect,
    dialect::Language,
    parser::Parser,
    source::{Source, Text, string, trim},
};
use crate::expr::{Error, Map, Result, Span};

/// Removes comments, continuation marks and whatever else is not expression.
pub fn clean(source: Source, language: Language) -> Result<Source> {
    match language {
        Language::Form => form(source),
        Language::Script => script(source),
        Language::Mathematica => mathematica(source),
        Language::Fortran => fortran(source),
    }
}

pub fn lines(source: &Source) -> impl Iterator<Item = &[(char, u32)]> + Clone {
    source.0.split_inclusive(|place| place.0 == '\n')
}

/// The start of a line, which is enough to tell what it is.
fn head(line: &[(char, u32)]) -> String {
    string(&line[..line.len().min(80)])
}

pub fn before(line: &[(char, u32)], mark: char) -> &[(char, u32)] {
    &line[..line
        .iter()
        .position(|place| place.0 == mark)
        .unwrap_or(line.len())]
}

/// Appends a line. After a closing backslash it goes on within the same token.
fn append(out: &mut Text, line: &[(char, u32)]) {
    let joined = matches!(trim(out), [.., ('\\', _)]);
    if joined {
        out.truncate(out.iter().rposition(|place| place.0 == '\\').unwrap_or(0));
    }
    out.extend_from_slice(
        &line[if joined {
            line.iter().take_while(|place| place.0 == ' ').count()
        } else {
            0
        }..],
    );
}

/// The name that a line assigns to, as in `F =` or `amp(1,2) =`.
fn assigns(line: &str) -> bool {
    let name = line
        .split_once('=')
        .map_or("", |parts| parts.0.trim_end_matches(':').trim());
    name.starts_with(|c: char| c.is_alphabetic() || matches!(c, '[' | '\\'))
        && (name.ends_with([']', ')'])
            || name
                .chars()
                .all(|c| c.is_alphanumeric() || "_\\[]".contains(c)))
}

/// Ends the statement so far, unless it has ended or there is none.
fn separate(out: &mut Text) {
    if let Some(&(last, at)) = trim(out).last() {
        out.extend((last != ';').then_some((';', at)));
    }
}

/// A log with statistics and an echo of the program, or statements of a program, or a bare expression.
fn form(source: Source) -> Result<Source> {
    const STATISTICS: [&str; 5] = [
        "Generated terms",
        "Terms in output",
        "Bytes used",
        "Terms left",
        "Terms active",
    ];
    const DECLARATIONS: &str = "s symbol symbols v vector vectors i index indices f function functions cf cfunction cfunctions \
                                nf nfunction nfunctions nt ntensor ntensors t tensor tensors ct ctensor ctensors auto autodeclare print off on format bracket brackets b";
    let is_noise = |text: &str| {
        STATISTICS.iter().any(|words| text.contains(words))
            || text.contains(" sec out of ")
            || text.starts_with("FORM ")
            || text.starts_with("TFORM ")
    };
    let is_result = |text: &str| {
        text.strip_prefix("   ")
            .is_some_and(|rest| !rest.starts_with(' ') && assigns(rest))
    };
    let is_log = lines(&source).map(head).any(|text| is_noise(&text))
        && lines(&source).map(head).any(|text| is_result(&text));
    let (mut out, mut skipping) = (Text::with_capacity(source.0.len()), false);
    for line in lines(&source).flat_map(statements_in) {
        let (text, between) = (
            head(line),
            trim(&out).last().is_none_or(|last| last.0 == ';'),
        );
        let (first, rest) = text.trim().split_once([' ', ',', ';']).unwrap_or_default();
        let is_instruction = text.trim_start().starts_with('#')
            || (between
                && text
                    .trim_start()
                    .strip_prefix('.')
                    .is_some_and(|rest| rest.starts_with(char::is_alphabetic)));
        let is_listed = rest
            .trim_start()
            .chars()
            .next()
            .is_none_or(|c| c.is_alphanumeric() || (c == '+' && first.len() > 1))
            && text.contains([';', ',']);
        skipping |= between
            && is_listed
            && DECLARATIONS
                .split_whitespace()
                .contains(&&*first.to_lowercase());
        if skipping {
            skipping = !line.iter().any(|place| place.0 == ';');
        } else if !(is_noise(&text)
            || is_instruction
            || (is_log && between && !is_result(&text))
            || is_comment(line, &out, between)?)
        {
            append(&mut out, line);
        }
    }
    Ok(Source(out))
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
fn is_comment(line: &[(char, u32)], so_far: &[(char, u32)], between: bool) -> Result<bool> {
    let [('*', at), rest @ ..] = trim(line) else {
        return Ok(false);
    };
    if between || line[0].0 != '*' {
        return Ok(between);
    }
    let rest = Source(before(rest, ';').to_vec());
    let mut parser = Parser::new(&rest, &Dialect::FORM);
    match parser.sum().ok().filter(|_| {
        parser.at_end()
            && trim(so_far)
                .last()
                .is_some_and(|last| last.0.is_alphanumeric() || ")]_".contains(last.0))
    }) {
        Some(factor) if factor.as_name().is_some() => Err(Error::at(
            Span(*at, at + 1),
            "this line could be a comment or a factor: remove it, or indent it",
        )),
        factor => Ok(factor.is_none()),
    }
}

/// Python and plain text, with `#` comments.
fn script(source: Source) -> Result<Source> {
    Ok(statements(&source, |line| before(line, '#')))
}

/// A backslash before a line break joins two lines, and an assignment begins a statement.
fn statements(source: &Source, code: impl Fn(&[(char, u32)]) -> &[(char, u32)]) -> Source {
    let mut out = Text::with_capacity(source.0.len());
    for line in lines(source) {
        if assigns(&head(line)) {
            separate(&mut out);
        }
        let code = code(line);
        append(&mut out, code);
        out.extend(
            line.last()
                .filter(|_| code.len() < line.len())
                .map(|last| ('\n', last.1)),
        );
    }
    Source(out)
}

fn mathematica(source: Source) -> Result<Source> {
    let (mut code, mut open, mut rest) = (
        Text::with_capacity(source.0.len()),
        Vec::new(),
        &source.0[..],
    );
    while let [first, after @ ..] = rest {
        rest = match (first.0, after) {
            ('(', [('*', _), after @ ..]) => (open.push(first.1), after).1,
            ('*', [(')', _), after @ ..]) if open.pop().is_some() => {
                (code.push((' ', first.1)), after).1
            }
            _ => (code.extend(open.is_empty().then_some(*first)), after).1,
        };
    }
    match open.first() {
        Some(&at) => Err(Error::at(Span(at, at + 2), "this comment is never closed")),
        None => Ok(statements(&Source(code), |line| line)),
    }
}

/// Fixed or free form. Each name is given the letter case in which it first appears.
fn fortran(source: Source) -> Result<Source> {
    let is_continued = |text: &str| {
        text.strip_prefix("     ")
            .is_some_and(|rest| !rest.starts_with([' ', '0', '\n']) && !rest.is_empty())
    };
    let code = || {
        lines(&source)
            .map(head)
            .filter(|text| !text.starts_with(['c', 'C', '*', '!']) && !text.trim().is_empty())
    };
    let has_free_marks =
        lines(&source).any(|line| matches!(trim(before(line, '!')), [_, .., ('&', _)]));
    let fixed = !has_free_marks
        && code()
            .next()
            .is_some_and(|text| text.starts_with("      ") || text.starts_with('\t'));
    let is_unclear = |line: &&[(char, u32)]| {
        !fixed && !has_free_marks && is_continued(&head(line)) && line[5].0 != '&'
    };
    if let Some(line) = lines(&source)
        .skip(1)
        .find(|line| is_unclear(line) && !matches!(line[5].0, '!'))
    {
        let advice = "this could be a mark of continuation or a part of the formula: indent the first line by six blanks too";
        return Err(Error::at(Span(line[5].1, line[5].1 + 1), advice));
    }
    let mut out = Text::with_capacity(source.0.len());
    for line in lines(&source).filter(|line| !(fixed && matches!(line[0].0, 'c' | 'C' | '*'))) {
        let (text, mut own) = (head(line), trim(before(line, '!')));
        let marked = out
            .pop_if(|last| last.0 == '&' && !own.is_empty())
            .is_some();
        if fixed && is_continued(&text) {
            own = trim(before(&line[6..], '!'));
        } else if let [('&', _), rest @ ..] = own {
            own = rest;
        } else if !marked && assigns(&text) {
            separate(&mut out);
        } else {
            out.extend(own.first().map(|first| (' ', first.1)));
        }
        out.extend_from_slice(own);
    }
    let mut spellings: Map<String, Vec<char>> = Map::default();
    for word in out
        .chunk_by_mut(|a, b| {
            [a.0, b.0]
                .iter()
                .all(|c| c.is_ascii_alphanumeric() || *c == '_')
        })
        .filter(|word| word[0].0.is_ascii_alphabetic())
    {
        let first = spellings
            .entry(string(word).to_ascii_lowercase())
            .or_insert_with(|| word.iter().map(|place| place.0).collect());
        word.iter_mut()
            .zip(first.iter())
            .for_each(|(place, &c)| place.0 = c);
    }
    Ok(Source(out))
}
