//! What the characters of a translation stand for, and which tokens they came from.

use std::ops::Range;

use super::{
    layout::{BREAK, LARGE_SQUARE},
    token::{Token, tex},
};
use crate::expr::{Error, Hand, Map, Name, Result};

/// The first of the characters that stand for entries. Unicode leaves them for private use.
const FIRST_MARK: u32 = 0xf0000;

/// What one character of a translation stands for.
#[derive(Clone, Debug)]
pub enum Entry {
    Symbol {
        name: Name,
        /// Whether parentheses after it surely hold arguments.
        is_function: bool,
        /// For `1^-`: the label, and the hand that it has in a bra.
        spinor: Option<(Name, Hand)>,
    },
    Fault(Error),
}

/// What the parser needs to know about a translation.
#[derive(Default)]
pub struct Glossary<'a> {
    pub(super) tokens: &'a [Token],
    raw: &'a str,
    entries: Vec<Entry>,
    marks: Map<(Name, bool), char>,
    /// For each character, the first and the last token that it stands for.
    pub(super) origins: Vec<(u32, u32)>,
    /// The digits that follow a letter with no blank between, as in `k1`.
    pub(super) glued: Vec<usize>,
}

impl<'a> Glossary<'a> {
    pub(super) fn new(tokens: &'a [Token], raw: &'a str) -> Self {
        Glossary {
            tokens,
            raw,
            ..Glossary::default()
        }
    }

    pub(super) fn add(&mut self, entry: Entry) -> Result<char> {
        let next = char::from_u32(FIRST_MARK + self.entries.len() as u32);
        let next =
            next.ok_or_else(|| Error::new("this formula holds too many different symbols"))?;
        let mark = match &entry {
            Entry::Symbol {
                name, is_function, ..
            } => *self
                .marks
                .entry((name.clone(), *is_function))
                .or_insert(next),
            Entry::Fault(_) => next,
        };
        self.entries.extend((mark == next).then_some(entry));
        Ok(mark)
    }

    pub fn entry(&self, mark: char) -> Option<&Entry> {
        self.entries
            .get(u32::from(mark).checked_sub(FIRST_MARK)? as usize)
    }

    pub fn is_glued(&self, at: usize) -> bool {
        self.glued.binary_search(&at).is_ok()
    }

    /// These characters in TeX, with their macros expanded and as they were typed.
    pub fn text(&self, chars: Range<usize>) -> Option<(String, String)> {
        let origins = self.origins.get(chars)?;
        let tokens = origins.iter().map(|origin| origin.0).min()? as usize
            ..origins.iter().map(|origin| origin.1).max()? as usize + 1;
        Some((self.expanded(tokens.clone()), self.typed_tokens(tokens)))
    }

    fn expanded(&self, tokens: Range<usize>) -> String {
        let shown = |token: &Token| match &*token.text {
            BREAK => Token::new(" ", token.span),
            LARGE_SQUARE => Token::new("[", token.span),
            _ => token.clone(),
        };
        tex(&self.tokens[tokens].iter().map(shown).collect::<Vec<_>>())
    }

    /// The source of these tokens, unless it holds more than they do, as where they are a part of a macro.
    pub(super) fn typed_tokens(&self, tokens: Range<usize>) -> String {
        let is_shown = |token: &&Token| !token.is(" ");
        let spans = || {
            self.tokens[tokens.clone()]
                .iter()
                .filter(is_shown)
                .map(|token| token.span)
        };
        let (start, end) = (
            spans().map(|span| span.0).min().unwrap_or(0),
            spans().map(|span| span.1).max().unwrap_or(0),
        );
        let (before, after) = (
            self.tokens[..tokens.start].iter().rfind(is_shown),
            self.tokens[tokens.end..].iter().find(is_shown),
        );
        let is_whole = before.is_none_or(|token| token.span.1 <= start)
            && after.is_none_or(|token| token.span.0 >= end);
        let is_clean = |text: &&str| {
            let count = |mark: &str| text.matches(mark).count();
            !text.contains(['%', '&', '$'])
                && count(BREAK) == 0
                && count("{") == count("}")
                && count("\\left") == count("\\right")
        };
        match self
            .raw
            .get(start as usize..end as usize)
            .filter(|_| is_whole)
            .filter(is_clean)
        {
            Some(text) => itertools::join(text.split_whitespace(), " "),
            None => self.expanded(tokens),
        }
    }
}
