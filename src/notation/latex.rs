//! LaTeX, put into the characters that the parser reads for `ascii`.

use super::{
    clean::{before, lines},
    source::{Source, Text, string, trim},
};
use crate::expr::{Error, Result, Span, limits};

pub const GREEK: &str = "alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega \
                         Gamma Theta Lambda Xi Pi Sigma Phi Psi Omega";
const SPACING: &str =
    "quad qquad displaystyle textstyle scriptstyle scriptscriptstyle nonumber notag allowbreak thinspace small tiny not";
const SIZES: &str = "left right middle big Big bigg Bigg bigl Bigl biggl Biggl bigr Bigr biggr Biggr bigm Bigm";
const DROPPED: &str = "label tag phantom hphantom vphantom hspace vspace end";
const UPRIGHT: &str = "text textrm mathrm mathit mathcal mathsf operatorname";

fn is_one_of(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|known| known == name)
}

type Chars<'a> = &'a [(char, u32)];

/// What stands between `\begin{name}` and `\end{name}`.
fn environment<'a>(text: Chars<'a>, name: &str) -> Option<Chars<'a>> {
    let find = |mark: String| text.windows(mark.len()).position(|window| window.iter().map(|place| place.0).eq(mark.chars()));
    text.get(find(format!("\\begin{{{name}}}"))? + name.len() + 8..find(format!("\\end{{{name}}}"))?)
}

pub fn translate(source: Source) -> Result<Source> {
    let text: Text = lines(&source).flat_map(|line| before(line, '%')).copied().collect();
    let body = environment(&text, "document").map_or(&text[..], |document| environment(document, "gathered").unwrap_or(document));
    // What a formula is said to be equal to is noise, whatever macros it is written with.
    let formula = match body.iter().enumerate().filter(|place| place.1.0 == '=').collect::<Vec<_>>()[..] {
        [] => body,
        [(at, _)] => &body[at + 1..],
        [_, (_, second), ..] => return Err(Error::at(Span(second.1, second.1 + 1), "this is a second `=`: keep one formula")),
    };
    let mut translator = Translator { rest: formula, out: Text::new(), depth: 0, in_bracket: false };
    translator.all()?;
    let mut out = translator.out;
    while out.pop_if(|last| matches!(last.0, ' ' | '.' | ',' | ';')).is_some() {}
    Ok(Source(out))
}

struct Translator<'a> {
    rest: Chars<'a>,
    out: Text,
    depth: usize,
    /// Whether labels are being read, where braces and subscripts are only decoration.
    in_bracket: bool,
}

impl<'a> Translator<'a> {
    fn put(&mut self, text: &str, at: u32) {
        self.out.extend(text.chars().map(|c| (c, at)));
    }

    fn peek(&self) -> char {
        self.rest.iter().map(|place| place.0).find(|c| !c.is_whitespace()).unwrap_or('\0')
    }

    fn take(&mut self, length: usize) -> Chars<'a> {
        let (taken, rest) = self.rest.split_at(length.min(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn skip(&mut self, wanted: char) -> bool {
        let blank = self.rest.iter().take_while(|place| place.0.is_whitespace()).count();
        self.rest.get(blank).is_some_and(|place| place.0 == wanted) && !self.take(blank + 1).is_empty()
    }

    /// A group without its braces, a macro, or one character.
    fn argument(&mut self, at: u32) -> Result<Chars<'a>> {
        self.take(self.rest.iter().take_while(|place| place.0.is_whitespace()).count());
        match self.rest {
            [('{', open), ..] => {
                let (mut depth, mut escaped) = (0, false);
                let closes = |place: &(char, u32)| {
                    depth += if escaped { 0 } else { i32::from(place.0 == '{') - i32::from(place.0 == '}') };
                    escaped = !escaped && place.0 == '\\';
                    depth == 0
                };
                let end = self
                    .rest
                    .iter()
                    .position(closes)
                    .ok_or_else(|| Error::at(Span(*open, open + 1), "this is never closed with `}`"))?;
                Ok(&self.take(end + 1)[1..end])
            }
            [('\\', _), after @ ..] => {
                Ok(self.take(1 + after.iter().take_while(|place| place.0.is_ascii_alphabetic()).count().max(1)))
            }
            [] => Err(Error::at(Span(at, at + 1), "this lacks an argument")),
            _ => Ok(self.take(1)),
        }
    }

    /// Translates some text between two marks.
    fn nested(&mut self, open: &str, inner: Chars<'a>, close: &str, at: u32) -> Result<()> {
        if self.depth >= limits::NESTING {
            return Err(Error::at(
                Span(at, at + 1),
                format!("this is nested more than {} levels deep, which is the limit", limits::NESTING),
            ));
        }
        self.put(open, at);
        let (rest, outer) = (std::mem::replace(&mut self.rest, inner), self.in_bracket);
        (self.depth, self.in_bracket) = (self.depth + 1, outer || open.ends_with(['<', '[', '|']));
        self.all()?;
        (self.rest, self.depth, self.in_bracket) = (rest, self.depth - 1, outer);
        self.put(close, inner.last().map_or(at, |last| last.1));
        Ok(())
    }

    fn all(&mut self) -> Result<()> {
        let (start, mut over) = (self.out.len(), None);
        while let Some(&(c, at)) = self.rest.first() {
            let token = if c == ' ' || c == '\n' { self.take(1) } else { self.argument(at)? };
            match c {
                '\\' if string(token) == "\\over" && over.replace(at).is_none() => {
                    self.out.insert(start, ('(', at));
                    self.put(")/(", at);
                }
                '\\' => self.command(&string(&token[1..]), Span(at, at + token.len() as u32))?,
                '{' if self.in_bracket || trim(token).is_empty() => self.nested(" ", token, " ", at)?,
                '{' => self.nested(" (", token, ")", at)?,
                '^' => match self.argument(at)? {
                    [('+' | '-', _)] => {
                        return Err(Error::at(Span(at, at + 1), "helicity labels are not read: write ⟨1⁻|2|3⁻⟩ as ⟨1|2|3]"));
                    }
                    power => self.nested("^(", power, ")", at)?,
                },
                '$' | '&' | '~' | '\n' => self.put(" ", at),
                '(' if self.image(at) => {}
                '\u{1d7ce}'..='\u{1d7ff}' => return Err(bold(Span(at, at + 4))),
                '0'..='9' if !self.in_bracket && trim(&self.out).last().is_some_and(|last| matches!(last.0, ')' | ']' | '>')) => {
                    self.put(&format!("*{c}"), at)
                }
                't' if self.rest.iter().map(|place| place.0).take(2).eq("r5".chars()) => {
                    self.take(2);
                    self.name("tr5", true, at)?;
                }
                _ if c.is_alphabetic() => self.name(&c.to_string(), false, at)?,
                _ => {
                    let holds_labels = || {
                        self.rest
                            .iter()
                            .map(|place| place.0)
                            .find(|c| "[]<>+-^".contains(*c) || *c == '|')
                            .is_some_and(|c| c == '|' || c == ']')
                    };
                    self.in_bracket = c == '<' || (c == '[' && holds_labels()) || (self.in_bracket && !matches!(c, '>' | ']'));
                    self.out.push((c, at));
                }
            }
        }
        over.into_iter().for_each(|at| self.put(")", at));
        Ok(())
    }

    /// Reads the rest of an antares line such as `(23145,\;\text{True},\;-)`, if that is what comes.
    fn image(&mut self, at: u32) -> bool {
        let length = self.rest.iter().take(60).position(|place| place.0 == ')').unwrap_or(0);
        let text = string(&self.rest[..length]).replace("\\text", "").replace(['\\', ';', '{', '}', ' ', '\''], "");
        let (digits, swap, sign) = match text.split(',').collect::<Vec<_>>()[..] {
            [digits, swap @ ("True" | "False")] | [digits, swap @ ("True" | "False"), "+"] => (digits, swap, 1),
            [digits, swap @ ("True" | "False"), "-"] => (digits, swap, -1),
            _ => return false,
        };
        self.put(&format!(" image_(k{digits},{swap},{sign})"), at);
        self.take(length + 1);
        true
    }

    /// If a parenthesis comes next, what it holds up to the next bracket of any kind.
    fn parenthesised(&self) -> Option<String> {
        let after: String = self.rest.iter().map(|place| place.0).take(400).collect();
        let after = SIZES.split(' ').find_map(|size| after.strip_prefix(&format!("\\{size}("))).or(after.strip_prefix('('))?;
        after.split([')', '(', '<', '[']).next().map(String::from)
    }

    /// A name with its subscript: `k_1` is `k1`, and `m_t` and `s_{12}` stay as they are.
    fn name(&mut self, stem: &str, upright: bool, at: u32) -> Result<()> {
        let mut name = stem.to_string();
        if self.skip('_') {
            let written = string(self.argument(at)?);
            let lower = UPRIGHT
                .split(' ')
                .fold(written, |text, font| text.replace(&format!("\\{font}{{"), ""))
                .replace("\\vert", "|")
                .replace(['\\', '{', '}', ' '], "");
            name += &match lower.chars().all(|c| c.is_ascii_digit()) {
                true if lower.len() == 1 || !matches!(stem, "s" | "tr5") => lower,
                _ if stem == "s" && lower.contains(',') => format!("_{{{lower}}}"),
                _ => format!("_{lower}"),
            };
        }
        if name == "tr5" && self.skip('_') {
            name += &format!("_{}", string(self.argument(at)?));
        }
        // `m(…)` is a product, unless what is in the parentheses can only be arguments.
        let is_call = self.parenthesised().is_some_and(|inside| {
            upright || name == "tr5" || inside.contains(',') || inside.chars().all(char::is_alphanumeric) && !inside.is_empty()
        });
        self.put(&format!(" {name}{}", if is_call { "" } else { " " }), at);
        Ok(())
    }

    fn command(&mut self, name: &str, span: Span) -> Result<()> {
        let at = span.0;
        let plain = match name {
            "langle" | "la" | "lan" => "<",
            "rangle" | "ra" | "ran" => ">",
            "lbrack" | "lb" => "[",
            "rbrack" | "rb" => "]",
            "vert" | "mid" | "lvert" | "rvert" => "|",
            "{" | "lbrace" => " (",
            "}" | "rbrace" => ")",
            "times" => "*",
            "imath" => " i ",
            "cdot" => {
                self.dot(at);
                ""
            }
            "\\" => {
                let length = self.rest.iter().take(12).position(|place| place.0 == ']').map_or(0, |end| end + 1);
                let is_skip = ["pt]", "mm]", "ex]", "em]", "cm]"].iter().any(|unit| string(&self.rest[..length]).ends_with(unit));
                self.take(if is_skip && self.peek() == '[' { length } else { 0 });
                " "
            }
            "," | ";" | ":" | "!" | " " | "\n" | "[" | "]" | "(" | ")" => " ",
            _ if is_one_of(SPACING, name) || (is_one_of(SIZES, name) && self.skip('.')) => " ",
            _ if is_one_of(SIZES, name) => "",
            _ if is_one_of(DROPPED, name) => self.argument(at).map(|_| " ")?,
            "begin" => {
                let has_columns = ["array", "alignat", "alignedat"].contains(&string(self.argument(at)?).trim_end_matches('*'));
                has_columns.then(|| self.argument(at)).transpose().map(|_| " ")?
            }
            _ => return self.construct(name, span),
        };
        self.in_bracket = matches!(plain, "<" | "[") || (self.in_bracket && !matches!(plain, ">" | "]"));
        self.put(plain, at);
        Ok(())
    }

    /// Between two momenta, `\cdot` is their dot product.
    fn dot(&mut self, at: u32) {
        let is_momentum = |c: char| "kplqKPLQ".contains(c);
        let last = trim(&self.out).rsplit(|place| !place.0.is_ascii_alphanumeric()).next().unwrap_or_default();
        let follows = matches!(trim(self.rest), [(first, _), rest @ ..] if is_momentum(*first) && rest.first().is_none_or(|next| !next.0.is_alphabetic()));
        let is_dot = follows
            && matches!(last, [(first, _), digits @ ..] if is_momentum(*first) && digits.iter().all(|place| place.0.is_ascii_digit()));
        self.put(if is_dot { "." } else { "*" }, at);
    }

    /// A macro that takes arguments, or is a name.
    fn construct(&mut self, name: &str, span: Span) -> Result<()> {
        let at = span.0;
        let hands = name
            .to_lowercase()
            .strip_prefix("sp")
            .filter(|hands| (1..=2).contains(&hands.len()) && hands.chars().all(|c| "ab".contains(c)))
            .map(String::from);
        if let Some(hands) = hands {
            let mut open = if hands.starts_with('a') { " <" } else { " [" };
            loop {
                let label = self.argument(at)?;
                self.nested(open, label, "", at)?;
                let is_first = std::mem::replace(&mut open, "|") != "|";
                // \spa1.2 has dots between its labels, \spa{1}{2} none, and \Spaa{12} one argument.
                let dotted =
                    matches!(self.rest, [('.', _), (next, _), ..] if !next.is_whitespace() && *next != '$') && self.skip('.');
                if !(dotted || is_first && name.len() == 3 && self.peek() == '{') {
                    break;
                }
            }
            self.put(if hands.ends_with('a') { ">" } else { "]" }, at);
            return Ok(());
        }
        match name {
            "frac" | "dfrac" | "tfrac" | "cfrac" => {
                let (above, below) = (self.argument(at)?, self.argument(at)?);
                self.nested(" ((", above, ")", at).and_then(|()| self.nested("/(", below, "))", at))
            }
            "slashed" | "fmslash" => match self.argument(at)? {
                [(letter, _)] if letter.is_alphabetic() => self.name(&letter.to_string(), false, at),
                inner if string(inner) == "\\ell" => self.name("l", false, at),
                inner => self.nested(" ", inner, " ", at),
            },
            "ell" => self.name("l", false, at),
            "ln" | "log" | "exp" if self.parenthesised().is_some() => self.name(name, true, at),
            "ln" | "log" | "exp" => {
                Err(Error::at(span, "put the argument in parentheses right after this, and any power after those"))
            }
            "mathbf" | "boldsymbol" | "bm" | "bf" | "textbf" => Err(bold(span)),
            "Delta" => self.name("Δ", false, at),
            _ if is_one_of(GREEK, name) => self.name(name, false, at),
            _ if is_one_of(UPRIGHT, name) => {
                let inner = string(self.argument(at)?).replace("\\_", "_");
                self.name(inner.trim(), true, at)
            }
            _ => Err(Error::at(span, format!("the macro \\{name} is not known"))),
        }
    }
}

fn bold(span: Span) -> Error {
    Error::at(span, "a bold label is a massive leg with spinors of its own, which is not supported")
}
