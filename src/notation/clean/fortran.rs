//! Fortran statements, in fixed or free form.

use super::{assigns, before, head, lines, separate};
use crate::{
    expr::{Error, Map, Result, Span},
    notation::source::{Source, Text, span, string, trim},
};

/// The statements of a source that was made of this text. Each name is given the letter case in which it first appears.
pub fn clean(source: &Source, text: &str) -> Result<Source> {
    let has_free_marks =
        lines(source).any(|line| matches!(trim(before(line, '!')), [_, .., ('&', _)]));
    let source = &match has_free_marks {
        true => source.clone(),
        false => expand_tabs(source, text),
    };
    let is_code =
        |line: &String| !line.starts_with(['c', 'C', '*', '!']) && !line.trim().is_empty();
    let first_statement = lines(source).map(head).find(is_code);
    let is_fixed =
        !has_free_marks && first_statement.is_some_and(|line| line.starts_with("      "));
    let mut out = Text::with_capacity(source.0.len());
    for (number, line) in lines(source).enumerate() {
        let (text, mut code) = (head(line), trim(before(line, '!')));
        check_no_sentinel(line, is_fixed)?;
        if is_fixed && matches!(line[0].0, 'c' | 'C' | '*') {
            check_is_comment(line)?;
            continue;
        }
        if !is_fixed
            && !has_free_marks
            && number > 0
            && is_continued(&text)
            && !"&!".contains(line[5].0)
        {
            let advice = "this could be a mark of continuation or a part of the formula: for a mark, indent the first line by six blanks too";
            return Err(Error::at(Span(line[5].1, line[5].1 + 1), advice));
        }
        let follows_mark = out
            .pop_if(|last| last.0 == '&' && !code.is_empty())
            .is_some();
        if is_fixed && is_continued(&text) {
            code = trim(before(&line[6..], '!'));
        } else if let [('&', _), rest @ ..] = code {
            code = rest;
        } else if !follows_mark && assigns(&text) {
            separate(&mut out);
        } else {
            out.extend(code.first().map(|first| (' ', first.1)));
        }
        out.extend_from_slice(code);
    }
    unify_case(&mut out);
    Ok(Source(out))
}

/// Whether a line of fixed form has a mark of continuation in its sixth column.
fn is_continued(line: &str) -> bool {
    line.strip_prefix("     ")
        .is_some_and(|rest| !rest.starts_with([' ', '0', '\n']) && !rest.is_empty())
}

/// In fixed form, a tab among the first columns moves on to the statement. A digit after it is a mark of continuation.
fn expand_tabs(source: &Source, text: &str) -> Source {
    let is_tab = |place: &(char, u32)| text.as_bytes()[place.1 as usize] == b'\t';
    let mut out = Text::with_capacity(source.0.len());
    for line in lines(source) {
        let mut indent = line.iter().take(6).take_while(|place| place.0 == ' ');
        let Some(tab) = indent.position(is_tab) else {
            out.extend_from_slice(line);
            continue;
        };
        let is_mark = !out.is_empty() && matches!(line.get(tab + 1), Some(('1'..='9', _)));
        out.extend(std::iter::repeat_n(line[tab], if is_mark { 5 } else { 6 }));
        out.extend_from_slice(&line[tab + 1..]);
    }
    Source(out)
}

/// Refuses a line that is a comment or code, depending on whether OpenMP is on.
fn check_no_sentinel(line: &[(char, u32)], is_fixed: bool) -> Result<()> {
    let is_sentinel = match line {
        [('c' | 'C' | '*', _), ('$', _), (' ', _), ..] => is_fixed,
        _ => matches!(trim(line), [('!', _), ('$', _), (' ' | '&', _), ..]),
    };
    if is_sentinel {
        let advice = "this line is code under OpenMP, and else a comment: remove its sentinel, or the whole line";
        return Err(Error::at(span(line), advice));
    }
    Ok(())
}

/// Refuses a comment of fixed form that is also an assignment which lacks its indentation, as `coeff = za(1,2)` is.
fn check_is_comment(line: &[(char, u32)]) -> Result<()> {
    let text = head(line);
    let is_statement = text.split_once('=').is_some_and(|(left, right)| {
        let name = left.split('(').next().unwrap_or_default().trim_end();
        let is_name = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        is_name && assigns(&text) && !right.starts_with(['=', '>'])
    });
    if is_statement {
        let advice = "this line could be a comment or a statement: remove a comment, or indent a statement by six blanks";
        return Err(Error::at(span(line), advice));
    }
    Ok(())
}

fn unify_case(text: &mut Text) {
    let in_word = |place: &(char, u32)| place.0.is_ascii_alphanumeric() || place.0 == '_';
    let mut spellings: Map<String, Vec<char>> = Map::default();
    let words = text.chunk_by_mut(|a, b| in_word(a) && in_word(b));
    for word in words.filter(|word| word[0].0.is_ascii_alphabetic()) {
        let first = spellings
            .entry(string(word).to_ascii_lowercase())
            .or_insert_with(|| word.iter().map(|place| place.0).collect());
        for (place, &letter) in word.iter_mut().zip(first.iter()) {
            place.0 = letter;
        }
    }
}
