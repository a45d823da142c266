//! Takes the bold font off what may be the label of a leg. Anywhere else it stays a part of its symbol.

use super::token::{Cursor, Token};
use crate::notation::{bold::plain, source::Text};

pub const FONTS: &str = "mathbf boldsymbol bm textbf pmb mathbfit";

/// Whether a subscript on this token lists legs.
fn takes_legs(token: &Token) -> bool {
    ["s", "m", "p", "k", "Δ", "Π", "Ω", "\\Delta", "}"].contains(&&*token.text)
}

#[derive(Default)]
struct Unbolder {
    out: Vec<Token>,
    bold: Text,
    in_bracket: bool,
    /// For each open brace, whether it is in a script that lists no legs.
    in_script: Vec<bool>,
}

/// The tokens, and the characters that were bold, in order.
pub fn unbold(tokens: &[Token]) -> (Vec<Token>, Text) {
    let (mut unbolder, mut cursor) = (Unbolder::default(), Cursor::new(tokens));
    while let Some(token) = cursor.take() {
        unbolder.token(token, &mut cursor);
    }
    unbolder.bold.sort_by_key(|place| place.1);
    (unbolder.out, unbolder.bold)
}

impl Unbolder {
    fn token(&mut self, token: &Token, cursor: &mut Cursor) {
        match &*token.text {
            "\\langle" | "<" | "[" => self.in_bracket = true,
            "\\rangle" | ">" | "]" => self.in_bracket = false,
            "{" => self.in_script.push(self.is_in_other_script()),
            "}" => _ = self.in_script.pop(),
            _ => {}
        }
        let mut ahead = *cursor;
        let argument = token
            .is_one_of(FONTS)
            .then(|| ahead.argument().ok())
            .flatten();
        let letter = token.character().and_then(plain);
        let letter = letter.map(|letter| [Token::new(&letter.to_string(), token.span)]);
        match argument
            .map(|inner| inner.rest())
            .or(letter.as_ref().map(|letter| &letter[..]))
        {
            Some(inner) if self.may_be_labels(inner) => {
                self.put(inner, token);
                *cursor = ahead;
            }
            _ => self.out.push(token.clone()),
        }
    }

    fn is_in_other_script(&self) -> bool {
        match &self.out[..] {
            [.., mark] if mark.is("^") => true,
            [.., base, mark] if mark.is("_") => !takes_legs(base),
            _ => self.in_script.last() == Some(&true),
        }
    }

    fn may_be_labels(&self, inner: &[Token]) -> bool {
        let is_number = inner.iter().all(|token| token.is_digit() || token.is(" "));
        (is_number || self.in_bracket) && !self.is_in_other_script()
    }

    fn put(&mut self, inner: &[Token], font: &Token) {
        let is_script = self.out.last().is_some_and(|last| last.is("_"));
        let brace = |text| is_script.then(|| Token::new(text, font.span));
        let tokens = brace("{").into_iter().chain(inner.iter().cloned());
        self.out.extend(tokens.chain(brace("}")));
        // Of a control sequence such as `\ell`, the last letter stands in the name.
        let mark = |token: &Token| Some((token.text.chars().last()?, token.span.0));
        let marks = inner.iter().filter_map(mark);
        self.bold
            .extend(marks.filter(|mark| mark.0.is_alphanumeric()));
    }
}
