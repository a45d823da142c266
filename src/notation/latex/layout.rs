//! Removes what only says how a formula is set: spaces, sizes, environments and labels.

use super::token::{Cursor, Token, is_one_of, tex};
use crate::{
    expr::{Error, Result, Span, limits},
    notation::words::prose,
};

/// A line break or a wide space, which may stand between two equations.
pub const BREAK: &str = "\\\\";
/// The end of a displayed or inline formula.
pub const END: &str = "\\]";
/// A square bracket that is set larger than a spinor bracket ever is.
pub const LARGE_SQUARE: &str = "\\Big[";

const SPACES: &str = ", ; : > thinspace medspace thickspace enspace enskip hfill hfil";
const SILENT: &str = "displaystyle textstyle scriptstyle scriptscriptstyle nonumber notag allowbreak small tiny footnotesize \
    scriptsize normalsize large xspace relax limits nolimits negthinspace negmedspace negthickspace noindent allowdisplaybreaks protect \
    mathstrut strut nobreak smash ensuremath mathop mathord mathinner mathopen mathclose mathbin mathrel mathclap mathrlap mathllap";
/// These may hold a whole equation, or a part of a sum.
const FRAMES: &str = "boxed fbox lefteqn shoveleft shoveright";
const SIZES: &str = "middle big bigl bigr bigm";
const LARGE_SIZES: &str = "Big bigg Bigg Bigl biggl Biggl Bigr biggr Biggr Bigm biggm Biggm";
const WITH_ARGUMENT: &str =
    "label tag phantom hphantom vphantom hspace vspace mspace color textcolor";
const WITH_LENGTH: &str = "hskip vskip mskip kern mkern raise lower";
const DISPLAYS: &str =
    "equation align eqnarray gather multline displaymath math flalign alignat dmath subequations";
const INNER_DISPLAYS: &str = "split aligned gathered alignedat multlined array my";
/// Fonts that hold to the end of their group, each with the macro that takes an argument instead.
const FONTS: [(&str, &str); 6] = [
    ("rm", "\\mathrm"),
    ("cal", "\\mathcal"),
    ("it", "\\mathit"),
    ("sf", "\\mathsf"),
    ("tt", "\\mathtt"),
    ("bf", "\\mathbf"),
];

/// A group in braces, or between `\left` and `\right`.
struct Scope {
    is_brace: bool,
    /// Whether its braces are left out.
    is_frame: bool,
    /// Where its content begins in the output.
    start: usize,
    /// Braces that were put in and must be closed with it.
    owed: usize,
}

struct Stripper<'a> {
    cursor: Cursor<'a>,
    out: Vec<Token>,
    scopes: Vec<Scope>,
    /// Whether the text has formulas between dollars, and this is outside them.
    in_prose: Option<bool>,
}

pub fn strip(tokens: &[Token]) -> Result<Vec<Token>> {
    let is_display = |token: &Token| token.is_one_of("begin [ (");
    let first_mark = tokens
        .iter()
        .find(|token| token.is("$") || token.is("{") || is_display(token));
    let mut stripper = Stripper {
        cursor: Cursor::new(tokens),
        out: Vec::with_capacity(tokens.len()),
        scopes: vec![Scope {
            is_brace: true,
            is_frame: false,
            start: 0,
            owed: 0,
        }],
        in_prose: (first_mark.is_some_and(|mark| mark.is("$")) && !tokens.iter().any(is_display))
            .then_some(true),
    };
    while let Some(token) = stripper.cursor.take() {
        stripper.token(token)?;
    }
    stripper.close(
        true,
        tokens.last().map_or(Span::default(), |last| last.span),
    );
    Ok(stripper.out)
}

impl<'a> Stripper<'a> {
    fn put(&mut self, text: &str, span: Span) {
        self.out.push(Token::new(text, span));
    }

    /// A blank has no extent, so that it belongs to neither of its neighbours.
    fn blank(&mut self, span: Span) {
        self.put(" ", Span(span.0, span.0));
    }

    fn open(&mut self, is_brace: bool, span: Span) -> Result<()> {
        self.scopes.push(Scope {
            is_brace,
            is_frame: false,
            start: self.out.len(),
            owed: 0,
        });
        if self.scopes.len() > limits::NESTING {
            Err(Error::too_deep(span))
        } else {
            Ok(())
        }
    }

    fn close(&mut self, is_brace: bool, span: Span) {
        while let Some(scope) = self.scopes.pop_if(|scope| is_brace || !scope.is_brace) {
            (0..scope.owed).for_each(|_| self.put("}", span));
            if scope.is_brace == is_brace {
                break;
            }
        }
    }

    fn token(&mut self, token: &'a Token) -> Result<()> {
        let span = token.span;
        match &*token.text {
            "{" => {
                self.out.push(token.clone());
                self.open(true, span)?;
            }
            "}" => self.close_brace(span),
            "$" => {
                self.cursor.at +=
                    usize::from(self.cursor.rest().first().is_some_and(|next| next.is("$")));
                if self.scopes.iter().filter(|scope| scope.is_brace).count() == 1 {
                    self.in_prose = self.in_prose.map(|outside| !outside);
                    self.put(END, span);
                }
            }
            "&" | "~" | " " | "\\ " => self.blank(span),
            _ if token.is_letter() && self.in_prose == Some(true) => {
                return Err(prose(span));
            }
            _ => match token.command() {
                Some(name) => self.command(token, name)?,
                None => self.out.push(token.clone()),
            },
        }
        Ok(())
    }

    /// An empty group is dropped, unless it is an argument or carries the first script of ₂F₁.
    fn close_brace(&mut self, span: Span) {
        let (start, is_frame) = self
            .scopes
            .iter()
            .rfind(|scope| scope.is_brace)
            .map_or((0, false), |scope| (scope.start, scope.is_frame));
        if self.scopes.iter().filter(|scope| scope.is_brace).count() > 1 {
            self.close(true, span);
        }
        if is_frame {
            return;
        }
        let is_script = start >= 2 && matches!(&*self.out[start - 2].text, "^" | "_");
        let mut ahead = self.cursor;
        let has_prescript =
            ahead.eat("_") && ahead.argument().is_ok() && ahead.eat("F") && ahead.eat("_");
        if start > 0
            && !is_script
            && !has_prescript
            && self.out[start..].iter().all(|token| token.is(" "))
        {
            self.out.truncate(start - 1);
        } else {
            self.put("}", span);
        }
    }

    fn command(&mut self, token: &'a Token, name: &str) -> Result<()> {
        let span = token.span;
        match name {
            "left" | "right" => self.fence(name == "left", span)?,
            "over" => {
                // The fraction fills its scope, which needs braces if it is one of `\left`.
                if let Some(scope) = self
                    .scopes
                    .last_mut()
                    .filter(|scope| !scope.is_brace || scope.is_frame)
                {
                    scope.owed += 1;
                    self.out.insert(scope.start, Token::new("{", span));
                }
                self.out.push(token.clone());
            }
            "\\" | "cr" | "quad" | "qquad" | "newline" => {
                let mut ahead = self.cursor;
                let is_length = |inner: Cursor| {
                    let has_unit = |unit: &&str| tex(inner.rest()).ends_with(unit);
                    inner.rest().iter().any(Token::is_digit)
                        && ["pt", "mm", "ex", "em", "cm", "in"].iter().any(has_unit)
                };
                if name == "\\" && ahead.optional().is_some_and(is_length) {
                    self.cursor = ahead;
                }
                self.put(BREAK, span);
            }
            "[" | "]" | "(" | ")" => self.put(END, span),
            "displaybreak" => _ = self.cursor.optional(),
            "!" => self.negative_space(span),
            "begin" | "end" => self.environment(name == "begin", span)?,
            "hbox" | "mbox" | "text"
                if self
                    .cursor
                    .rest()
                    .iter()
                    .take(12)
                    .take_while(|next| !next.is("}"))
                    .any(|next| next.is("$")) => {}
            _ if is_one_of(FRAMES, name) && self.cursor.eat("{") => {
                self.open(true, span)?;
                self.scopes
                    .last_mut()
                    .into_iter()
                    .for_each(|scope| scope.is_frame = true);
            }
            _ if is_one_of(SPACES, name) => self.blank(span),
            _ if is_one_of(SILENT, name) => {}
            _ if is_one_of(SIZES, name) => _ = self.cursor.eat("."),
            _ if is_one_of(LARGE_SIZES, name) => {
                if !self.cursor.eat(".") && self.cursor.eat("[") {
                    self.put(
                        LARGE_SQUARE,
                        span.to(self.cursor.tokens[self.cursor.at - 1].span),
                    );
                }
            }
            _ if is_one_of(WITH_ARGUMENT, name) => {
                self.cursor.eat("*");
                self.cursor.argument()?;
            }
            _ if is_one_of(WITH_LENGTH, name) => {
                let is_number =
                    |next: &&Token| next.is_digit() || matches!(&*next.text, "-" | "+" | "." | " ");
                let number = self.cursor.rest().iter().take_while(is_number).count();
                let unit = self.cursor.rest()[number..]
                    .iter()
                    .take(2)
                    .take_while(|next| next.is_letter())
                    .count();
                self.cursor.at += number + unit;
                self.blank(span);
            }
            _ => match FONTS
                .iter()
                .find(|font| font.0 == name)
                .zip(self.scopes.last_mut())
            {
                Some((font, scope)) => {
                    scope.owed += 1;
                    self.put(font.1, span);
                    self.put("{", span);
                }
                None => self.out.push(token.clone()),
            },
        }
        Ok(())
    }

    /// `\left` or `\right`, with its delimiter.
    fn fence(&mut self, is_left: bool, span: Span) -> Result<()> {
        if !is_left {
            self.close(false, span);
        }
        self.cursor.skip_blanks();
        if let Some(delimiter) = self.cursor.take().filter(|delimiter| !delimiter.is(".")) {
            self.put(&delimiter.text, span.to(delimiter.span));
        }
        if is_left {
            self.open(false, span)
        } else {
            Ok(())
        }
    }

    /// In `k\!\!\!/` and `/\!\!\!k`, the stroke goes through the letter.
    fn negative_space(&mut self, span: Span) {
        let more = std::iter::from_fn(|| self.cursor.eat("\\!").then_some(())).count();
        let letter = self
            .out
            .iter()
            .rposition(|token| !token.is(" "))
            .filter(|_| more > 0);
        match letter {
            Some(at) if self.out[at].is("/") => self.out[at].text = "\\slashed".into(),
            Some(at) if self.cursor.eat("/") => self.out.insert(at, Token::new("\\slashed", span)),
            _ if self.out.last().is_some_and(Token::is_digit) => self.blank(span),
            _ => {}
        }
    }

    fn environment(&mut self, begins: bool, span: Span) -> Result<()> {
        let name = tex(self.cursor.argument()?.rest());
        let name = name.trim_end_matches('*');
        if begins && is_one_of("array alignat alignedat", name) {
            let columns = self
                .cursor
                .argument()?
                .rest()
                .iter()
                .filter(|mark| mark.is_letter())
                .count();
            let before = self.out.iter().rfind(|token| !token.is(" "));
            let is_enclosed =
                before.is_some_and(|token| matches!(&*token.text, "(" | "[" | "|" | LARGE_SQUARE));
            if name == "array" && columns > 1 && is_enclosed {
                return Err(Error::at(
                    span,
                    "this looks like a matrix, which is not supported",
                ));
            }
        }
        if !is_one_of(DISPLAYS, name) && !is_one_of(INNER_DISPLAYS, name) {
            return Err(Error::at(
                span,
                format!("the environment {name} holds no single formula"),
            ));
        }
        self.put(
            if is_one_of(DISPLAYS, name) {
                END
            } else {
                BREAK
            },
            span,
        );
        Ok(())
    }
}
