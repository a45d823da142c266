//! Lines into statements, in fixed and in free form. Each statement keeps its place in the file.

use std::{mem::take, ops::Range, path::Path};

use super::{
    comments::{Fate, Removals, as_directive},
    text::{is_balanced, leading_name, split, without_strings},
};

/// The columns of a line in fixed form that the compiler reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Width {
    /// As far as the file shows it. Where it does not, a statement that goes past column 72 stays.
    #[default]
    Detected,
    Columns(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Fixed(Width),
    Free,
}

const CARD: usize = 72;
/// A line that the preprocessor removes is kept as this directive, which does nothing.
const REMOVED: &[u8] = b"line";
pub const LONG: &str = "goes past column 72: give --fixed-line-length";
const DOUBTFUL: &str = "would be changed by the preprocessor, for a C comment or a backslash";

impl Form {
    /// The form that compilers take from a file's name.
    pub fn of_path(path: &Path, width: Width) -> Option<Form> {
        match &*path.extension()?.to_str()?.to_lowercase() {
            "f" | "for" | "ftn" | "f77" | "fpp" => Some(Form::Fixed(width)),
            "f90" | "f95" | "f03" | "f08" => Some(Form::Free),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StatementKind {
    #[default]
    Code,
    /// A line for the preprocessor, without its `#`.
    Preprocessor,
    /// The reason why a line keeps its routine as it is. A lasting one also keeps all later routines.
    Obstacle { is_lasting: bool },
    /// What follows `spinegg:` in a comment.
    Note,
}

#[derive(Clone, Debug, Default)]
pub struct Statement {
    pub kind: StatementKind,
    /// Without its label, and without blanks outside strings.
    pub text: String,
    /// The same in small letters, and with empty strings.
    pub lower: String,
    /// The words in which the preprocessor looks for macros, with the blanks between them.
    pub spelled: String,
    /// Its lines, with their ends.
    pub bytes: Range<usize>,
    pub line: usize,
    pub indent: usize,
    /// Those among its lines, each as a line of its own without an end.
    pub comments: Vec<Vec<u8>>,
    /// It has a label, shares a line or comes from another file, so its lines must stay.
    pub is_pinned: bool,
    /// Why what the compiler reads may differ from `text`.
    pub unclear: Option<&'static str>,
    /// It goes past column 72, and may be cut there.
    pub is_long: bool,
    /// What follows that column looks like the number of a card.
    pub(super) is_numbered: bool,
}

impl Statement {
    pub fn is_code(&self) -> bool {
        self.kind == StatementKind::Code
    }
}

pub fn statements(source: &[u8], form: Form) -> Vec<Statement> {
    let columns = match form {
        Form::Fixed(Width::Columns(columns)) => columns,
        _ => usize::MAX,
    };
    let mut whole = scan(source, form, columns);
    let is_long = |statement: &Statement| statement.is_long;
    if !whole.iter().any(is_long) {
        return whole;
    }
    let is_detected = form == Form::Fixed(Width::Detected);
    let cut = scan(source, form, CARD);
    if is_detected
        && whole
            .iter()
            .filter(|statement| statement.is_code())
            .all(|statement| statement.is_numbered)
    {
        return cut;
    }
    let is_whole = !is_detected || broken(&cut) > broken(&whole);
    for statement in &mut whole {
        statement.is_long &= !is_whole;
        if statement.is_numbered && !is_whole {
            statement.unclear = Some(LONG);
        }
    }
    whole
}

/// How many statements no compiler would take.
fn broken(all: &[Statement]) -> usize {
    let is_broken = |statement: &&Statement| {
        !is_balanced(&statement.text)
            || statement.text.ends_with(['+', '-', '*', ',', '='])
            || statement.text.contains(",,")
    };
    all.iter().filter(is_broken).count()
}

fn scan(source: &[u8], form: Form, columns: usize) -> Vec<Statement> {
    let (mut scanner, mut removals) = (Scanner::default(), Removals::new(source));
    let marked_column = (form != Form::Free).then_some(5);
    let mut start = if source.starts_with(b"\xef\xbb\xbf") {
        3
    } else {
        0
    };
    for (at, whole) in source[start..]
        .split_inclusive(|&byte| byte == b'\n')
        .enumerate()
    {
        (scanner.line, scanner.bytes) = (at + 1, start..start + whole.len());
        start += whole.len();
        let line = whole.strip_suffix(b"\n").unwrap_or(whole);
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        scanner.fate = removals.fate(scanner.bytes.clone(), marked_column);
        match form {
            _ if scanner.fate == Fate::Removed => scanner.directive(REMOVED),
            _ if scanner.fate == Fate::Shortened => scanner.obstruct(DOUBTFUL),
            Form::Fixed(_) => scanner.fixed(line, columns),
            Form::Free => scanner.free(line),
        }
    }
    scanner.all.into_iter().flat_map(parts).collect()
}

/// The statements between semicolons.
fn parts(mut whole: Statement) -> Vec<Statement> {
    let (text, mut spelled) = (take(&mut whole.text), take(&mut whole.spelled));
    let all = match whole.kind {
        StatementKind::Code => split(&text, b';'),
        _ => vec![&*text],
    };
    let part = |text: &&str| Statement {
        text: text.to_string(),
        lower: match whole.kind {
            StatementKind::Code => without_strings(text).to_ascii_lowercase(),
            _ => text.to_ascii_lowercase(),
        },
        spelled: take(&mut spelled),
        is_pinned: whole.is_pinned || all.len() > 1,
        ..whole.clone()
    };
    all.iter()
        .filter(|text| !text.is_empty())
        .map(part)
        .collect()
}

#[derive(Default)]
struct Scanner {
    all: Vec<Statement>,
    /// The place of the current line.
    line: usize,
    bytes: Range<usize>,
    fate: Fate,
    /// The first words of the comments since the last line of code. In column 1, such a word may be a macro.
    first_words: String,
    /// The statement that a continuation line belongs to, and the comments since its last line.
    open: Option<usize>,
    comments: Vec<Vec<u8>>,
    quote: Option<u8>,
    /// In free form, whether the last line of code ended with `&`.
    goes_on: bool,
}

impl Scanner {
    fn fixed(&mut self, line: &[u8], columns: usize) {
        let indent = line.len() - line.trim_ascii_start().len();
        let tab = line.iter().take(6).position(|&byte| byte == b'\t');
        let is_marked = indent == 5 && tab.is_none();
        match (line.first(), line.get(indent)) {
            (_, None) => return,
            (Some(b'c' | b'C' | b'*'), _) => {
                if let Some((word, _)) = leading_name(&String::from_utf8_lossy(line)) {
                    self.first_words.extend([word, " "]);
                }
                return self.comment(line, &line[1..]);
            }
            (_, Some(b'!')) if !is_marked => return self.comment(line, &line[indent + 1..]),
            (_, Some(b'#')) if !is_marked => return self.directive(&line[indent + 1..]),
            _ => {}
        }
        let (label, is_continued, start) = match tab {
            Some(tab) => {
                let is_continued = matches!(line.get(tab + 1), Some(b'1'..=b'9'));
                (
                    &line[..tab],
                    is_continued,
                    tab + 1 + usize::from(is_continued),
                )
            }
            None => {
                let is_continued = !matches!(line.get(5), None | Some(b' ' | b'0'));
                (&line[..line.len().min(5)], is_continued, line.len().min(6))
            }
        };
        let (label, body) = (label.trim_ascii(), &line[start..]);
        let body = &body[..body.len().min(columns.saturating_sub(6))];
        let (statement, used) = self.code(body, is_continued, 6);
        let tail = body[..used].get(CARD - 6..).unwrap_or_default();
        let is_word = tail.trim_ascii().iter().all(u8::is_ascii_alphanumeric);
        statement.is_long |= !tail.is_empty();
        statement.is_numbered |= is_word && matches!(tail, [.., b'0'..=b'9', b'0'..=b'9']);
        statement.is_pinned |= !label.is_empty();
        if label.iter().any(|byte| !matches!(byte, b'0'..=b'9' | b' ')) {
            statement.unclear = Some("has a label that is no number");
        }
    }

    fn free(&mut self, line: &[u8]) {
        let body = line.trim_ascii_start();
        let (skipped, has_label) = match (body.first(), self.goes_on) {
            (None, _) => return,
            (Some(b'!'), _) => return self.comment(line, &body[1..]),
            (Some(b'#'), _) => return self.directive(&body[1..]),
            (Some(b'&'), true) => (1, false),
            (Some(b'0'..=b'9'), false) => (
                body.iter().take_while(|byte| byte.is_ascii_digit()).count(),
                true,
            ),
            _ => (0, false),
        };
        let (statement, _) = self.code(&body[skipped..], self.goes_on, line.len() - body.len());
        statement.is_pinned |= has_label;
        let goes_on = statement.text.ends_with('&');
        statement
            .text
            .truncate(statement.text.len() - usize::from(goes_on));
        self.goes_on = goes_on;
    }

    fn push(&mut self, kind: StatementKind, text: &[u8]) {
        let text = text
            .iter()
            .filter(|byte| byte.is_ascii())
            .map(|&byte| char::from(byte));
        self.all.push(Statement {
            kind,
            text: text.collect(),
            bytes: self.bytes.clone(),
            line: self.line,
            ..Statement::default()
        });
    }

    fn obstruct(&mut self, reason: &str) {
        let kind = StatementKind::Obstacle { is_lasting: false };
        self.push(kind, reason.as_bytes());
    }

    fn directive(&mut self, text: &[u8]) {
        if self.fate == Fate::Doubtful {
            self.obstruct(DOUBTFUL);
        }
        self.push(StatementKind::Preprocessor, text.trim_ascii());
    }

    fn comment(&mut self, line: &[u8], text: &[u8]) {
        let lower = String::from_utf8_lossy(text).to_ascii_lowercase();
        // With or without this line, the names of OpenMP's library are unknown.
        if lower.split_whitespace().eq(["$", "use", "omp_lib"]) {
            return self.push(StatementKind::Code, b"useomp_lib,only:");
        }
        self.comments.push(line.to_vec());
        if let Some(reason) = as_directive(&lower) {
            self.obstruct(reason);
        }
        self.note(lower.as_bytes());
    }

    fn note(&mut self, comment: &[u8]) {
        let is_mark = |byte: &&u8| !byte.is_ascii_alphanumeric();
        let start = comment.iter().take_while(is_mark).count();
        if let Some(note) = comment[start..].strip_prefix(b"spinegg:") {
            self.push(StatementKind::Note, note.trim_ascii());
        }
    }

    /// Adds a line of code. Returns its statement, and how many of its columns hold code.
    fn code(&mut self, body: &[u8], is_continued: bool, margin: usize) -> (&mut Statement, usize) {
        let comments = take(&mut self.comments);
        if self.fate == Fate::Doubtful {
            self.obstruct(DOUBTFUL);
        }
        let at = match self.open.filter(|_| is_continued) {
            Some(at) => {
                let is_note = |between: &Statement| between.kind == StatementKind::Note;
                if !self.all[at + 1..].iter().all(is_note) {
                    self.all[at].unclear = Some("is continued across a directive or a C comment");
                }
                self.all[at].comments.extend(comments);
                at
            }
            None => {
                self.push(StatementKind::Code, &[]);
                let at = self.all.len() - 1;
                self.all[at].indent = margin + body.len() - body.trim_ascii_start().len();
                (self.open, self.quote) = (Some(at), None);
                at
            }
        };
        self.all[at].bytes.end = self.bytes.end;
        let mut used = 0;
        for (column, &byte) in body.iter().enumerate() {
            match (self.quote, byte) {
                (None, b'!') => {
                    let comment = &body[column..];
                    // On a line of its own, a comment such as `!$ x` would become a directive.
                    let guard: &[u8] = if comment.iter().take(6).any(|&byte| byte == b'$') {
                        b"! "
                    } else {
                        b""
                    };
                    self.all[at].comments.push([guard, comment].concat());
                    self.note(&comment.to_ascii_lowercase());
                    break;
                }
                (_, b' ' | b'\t')
                    if self.quote.is_none() || body[column..].trim_ascii().is_empty() =>
                {
                    continue;
                }
                (None, b'\'' | b'"') => self.quote = Some(byte),
                (Some(open), _) if byte == open => self.quote = None,
                _ => {}
            }
            self.all[at]
                .text
                .push(if byte.is_ascii() { byte.into() } else { '?' });
            used = column + 1;
        }
        let spelled = String::from_utf8_lossy(&body[..used]);
        let first_words = take(&mut self.first_words);
        self.all[at].spelled.extend([&*first_words, &spelled, " "]);
        (&mut self.all[at], used)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIXED: Form = Form::Fixed(Width::Detected);

    fn texts(source: &str, form: Form) -> Vec<(String, bool)> {
        let all = statements(source.as_bytes(), form).into_iter();
        all.map(|statement| (statement.text, statement.is_long))
            .collect()
    }

    #[test]
    fn continuation_lines_are_joined_across_comments() {
        let expected = [("x=a+b".to_string(), false)];
        assert_eq!(
            texts("      x = a ! one\r\nc two\r\n     ! + b\r\n", FIXED),
            expected
        );
        assert_eq!(texts("\tx = a\n\t1 + b", FIXED), expected);
        assert_eq!(
            texts("x = a & ! one\n! two\n  & + b\n", Form::Free),
            expected
        );
    }

    #[test]
    fn what_follows_column_72_is_code_only_if_the_file_shows_that() {
        let long = |start: &str, end: &str| format!("      {start:66}{end}\n");
        assert_eq!(
            texts(&(long("x=(a", "+b)") + "      end"), FIXED)[0],
            ("x=(a+b)".into(), false)
        );
        assert_eq!(
            texts(&(long("x=a", "+b") + "      end"), FIXED)[0],
            ("x=a+b".into(), true)
        );
        let cards = long("x=a", "AMP00010") + &long("end", "AMP00020");
        assert_eq!(texts(&cards, FIXED)[0], ("x=a".into(), false));
    }
}
