//! TeX's tokens, and a cursor over them.

use smol_str::SmolStr;

use crate::{
    expr::{Error, Result, Span},
    notation::source::Source,
};

#[derive(Clone, Debug)]
pub struct Token {
    /// One character, or a control sequence with its backslash.
    pub text: SmolStr,
    /// For a token from the body of a macro, this is the whole call.
    pub span: Span,
}

impl Token {
    pub fn new(text: &str, span: Span) -> Token {
        Token {
            text: text.into(),
            span,
        }
    }

    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    /// The name of a control sequence.
    pub fn command(&self) -> Option<&str> {
        self.text.strip_prefix('\\')
    }

    pub fn character(&self) -> Option<char> {
        self.text.chars().next().filter(|&c| c != '\\')
    }

    pub fn is_digit(&self) -> bool {
        self.character().is_some_and(|c| c.is_ascii_digit())
    }

    pub fn is_letter(&self) -> bool {
        self.character().is_some_and(char::is_alphabetic)
    }

    /// Whether this is a control sequence from a list with blanks between its names.
    pub fn is_one_of(&self, list: &str) -> bool {
        self.command().is_some_and(|name| is_one_of(list, name))
    }
}

pub fn is_one_of(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

/// The tokens of a text, without its comments. As in TeX, blanks after a control word are dropped.
pub fn tokenize(text: &str) -> Vec<Token> {
    let source = Source::new(text);
    let (mut tokens, mut rest) = (Vec::with_capacity(source.0.len()), &source.0[..]);
    let run = |chars: &[(char, u32)], test: fn(char) -> bool| {
        chars.iter().take_while(|place| test(place.0)).count()
    };
    while let [(first, start), after @ ..] = rest {
        let (length, skipped) = match first {
            '%' => (0, run(rest, |c| c != '\n')),
            '\\' => match run(after, |c| c.is_ascii_alphabetic() || c == '@') {
                0 => (rest.len().min(2), 0),
                letters => (1 + letters, run(&after[letters..], char::is_whitespace)),
            },
            ' ' | '\n' => (1, run(after, char::is_whitespace)),
            _ => (1, 0),
        };
        if let Some(&(_, last)) = rest[..length].last() {
            let end = last
                + text[last as usize..]
                    .chars()
                    .next()
                    .map_or(1, char::len_utf8) as u32;
            let text = rest[..length]
                .iter()
                .map(|place| if place.0 == '\n' { ' ' } else { place.0 })
                .collect();
            tokens.push(Token {
                text,
                span: Span(*start, end),
            });
        }
        rest = &rest[length + skipped..];
    }
    tokens
}

/// The tokens as text, with a blank only where one is needed.
pub fn tex(tokens: &[Token]) -> String {
    let (mut text, mut last, mut spaced) = (String::new(), None::<&Token>, false);
    for token in tokens {
        if token.is(" ") {
            spaced = true;
            continue;
        }
        let after_word = last
            .and_then(Token::command)
            .is_some_and(|name| name.starts_with(char::is_alphabetic));
        if (after_word && token.is_letter())
            || (spaced && token.is_digit() && last.is_some_and(Token::is_digit))
        {
            text.push(' ');
        }
        text += &token.text;
        (last, spaced) = (Some(token), false);
    }
    text
}

/// A place in a row of tokens, which ends before `end`.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub tokens: &'a [Token],
    pub at: usize,
    pub end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        Cursor {
            tokens,
            at: 0,
            end: tokens.len(),
        }
    }

    pub fn rest(&self) -> &'a [Token] {
        &self.tokens[self.at..self.end]
    }

    pub fn skip_blanks(&mut self) {
        self.at += self.rest().iter().take_while(|token| token.is(" ")).count();
    }

    /// The next token that is not blank.
    pub fn peek(&self) -> Option<&'a Token> {
        self.rest().iter().find(|token| !token.is(" "))
    }

    pub fn next_is(&self, texts: &[&str]) -> bool {
        self.peek()
            .is_some_and(|token| texts.contains(&&*token.text))
    }

    /// Takes the next token, also if it is blank.
    pub fn take(&mut self) -> Option<&'a Token> {
        self.rest().first().inspect(|_| self.at += 1)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.next_is(&[text]);
        if found {
            self.skip_blanks();
            self.at += 1;
        }
        found
    }

    /// Takes the tokens before the first of these outside braces, and then that one.
    pub fn until(&mut self, text: &str) -> Option<Cursor<'a>> {
        let mut depth = 0;
        let length = self.rest().iter().position(|token| {
            let found = depth == 0 && token.is(text);
            depth += i32::from(token.is("{")) - i32::from(token.is("}"));
            found
        })?;
        let inner = Cursor {
            end: self.at + length,
            ..*self
        };
        self.at += length + 1;
        Some(inner)
    }

    /// Takes a group without its braces, or one token.
    pub fn argument(&mut self) -> Result<Cursor<'a>> {
        let before = self.tokens[..self.at]
            .last()
            .map_or(Span::default(), |token| token.span);
        self.skip_blanks();
        match self.take() {
            Some(open) if open.is("{") => self
                .until("}")
                .ok_or_else(|| Error::at(open.span, "this is never closed with `}`")),
            Some(token) if !token.is("}") => Ok(Cursor {
                at: self.at - 1,
                end: self.at,
                ..*self
            }),
            _ => Err(Error::at(before, "this lacks an argument")),
        }
    }

    /// Takes an optional argument in square brackets.
    pub fn optional(&mut self) -> Option<Cursor<'a>> {
        let mut ahead = *self;
        let inner = ahead.eat("[").then(|| ahead.until("]"))??;
        *self = ahead;
        Some(inner)
    }
}
