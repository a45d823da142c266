//! Lines that are not what they seem: comments that a compiler obeys, and code that the C preprocessor removes.

use std::ops::Range;

use super::text::leading_name;

/// Why a compiler may not pass over a comment, given the text after its `!` or `c` in small letters.
pub fn as_directive(comment: &str) -> Option<&'static str> {
    let starts = |text: &str, all: &[&str]| {
        let text = text.trim_start();
        all.iter().any(|start| text.starts_with(start))
    };
    let Some(rest) = comment.strip_prefix('$') else {
        let (vendor, order) = comment.split_once('$')?;
        let is_vendor = (2..=4).contains(&vendor.len())
            && vendor.bytes().all(|byte| byte.is_ascii_alphabetic());
        let is_hint = starts(order, &["ivdep", "unroll", "vector", "novector"]);
        return (is_vendor && !is_hint).then_some("is a directive to a compiler");
    };
    if let Some(order) = rest.strip_prefix("omp").or(rest.strip_prefix("acc")) {
        // The directive that a continuation line belongs to has been judged already.
        let is_harmless = starts(order, &["threadprivate", "&", "+"]);
        return (!is_harmless).then_some("is a directive for threads, which may share variables");
    }
    // Emacs comments lines out with `c$$$`, and version control writes `$Id: … $`.
    let is_keyword = leading_name(rest).is_some_and(|(_, after)| after.starts_with(':'));
    let is_harmless = rest.starts_with('$') || is_keyword || rest.trim().is_empty();
    (!is_harmless).then_some("may be code that only OpenMP compiles")
}

/// What the C preprocessor does to a line.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Fate {
    #[default]
    Kept,
    /// It is a C comment, or it continues a directive.
    Removed,
    /// A C comment is a part of it, and what is left is not known.
    Shortened,
    /// Some of it is lost if the file is preprocessed, which the file does not tell.
    Doubtful,
}

/// Follows C comments and backslashes at the ends of lines. Both work inside Fortran's comments too.
pub struct Removals<'a> {
    source: &'a [u8],
    /// The place of the last `*/`. No comment begins after it.
    last_close: usize,
    /// The end of the text that an earlier line has begun to remove.
    until: usize,
    /// Whether that earlier line is one that only the preprocessor can read.
    is_certain: bool,
}

impl<'a> Removals<'a> {
    pub fn new(source: &'a [u8]) -> Self {
        let last_close = source.windows(2).rposition(|pair| pair == b"*/");
        Removals {
            source,
            last_close: last_close.unwrap_or(0),
            until: 0,
            is_certain: false,
        }
    }

    /// Takes the bytes of the next line, with its end, and the column in which any character marks a continuation.
    pub fn fate(&mut self, line: Range<usize>, marked_column: Option<usize>) -> Fate {
        let text = self.source[line.clone()].trim_ascii_end();
        let (end, indent) = (
            line.start + text.len(),
            text.len() - text.trim_ascii_start().len(),
        );
        let begins_with = |mark: &[u8]| {
            marked_column != Some(indent) && text.trim_ascii_start().starts_with(mark)
        };
        let is_inside = line.start < self.until;
        let is_directive = !is_inside && begins_with(b"#");
        let is_comment = !is_inside && begins_with(b"/*");
        if !is_inside {
            self.is_certain = is_directive || is_comment;
        }
        let mut first_end = is_inside.then_some(self.until);
        while let Some(close) = self.comment_within(self.until.max(line.start)..end) {
            first_end.get_or_insert(close);
            self.until = close;
        }
        if text.ends_with(b"\\") {
            self.until = self.until.max(line.end + 1);
        }
        let is_joined = first_end == Some(line.start + 1);
        let is_covered = is_joined || first_end.is_some_and(|close| close >= end);
        match (is_inside || is_comment, self.is_certain && is_covered) {
            (true, true) => Fate::Removed,
            (false, _) if is_directive || self.until <= end => Fate::Kept,
            _ if self.is_certain && first_end.is_some() => Fate::Shortened,
            _ => Fate::Doubtful,
        }
    }

    /// The end of the first C comment that begins among these bytes.
    fn comment_within(&self, bytes: Range<usize>) -> Option<usize> {
        let find = |text: &[u8], mark: &[u8]| text.windows(2).position(|pair| pair == mark);
        let inside = bytes.start + find(self.source.get(bytes)?, b"/*")? + 2;
        (inside <= self.last_close).then_some(())?;
        Some(inside + find(&self.source[inside..], b"*/")? + 2)
    }
}
