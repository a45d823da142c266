//! From tokens to the characters that the parser reads. A symbol becomes one character, which a
//! [`Glossary`] explains. So does a fault, since inside an opaque factor it does no harm.

use super::{
    glossary::{Entry, Glossary},
    layout::{BREAK, END, LARGE_SQUARE},
    symbol::{FUNCTIONS, Face, Symbol},
    token::{Cursor, Token, is_one_of, tex},
};
use crate::{
    expr::{Error, Hand, Name, Result, is_spinneys},
    notation::{
        Style, juxtaposition, names,
        parser::{LARGE_BRACKET, OPAQUE_SCRIPT},
        source::{Source, Text},
        words::{self, prose},
    },
};

const BOLD: &str = "mathbf boldsymbol bm textbf pmb";
const LORENTZ_INDICES: &str = "mu nu rho sigma lambda kappa tau alpha beta";

struct Translator<'a, 's> {
    out: Text,
    glossary: Glossary<'a>,
    style: &'s mut Style,
    /// The Greek letters that stand in some superscript. Elsewhere, `p_\mu` may be the momentum of a muon.
    raised: Vec<&'a str>,
}

pub fn translate<'a>(
    cursor: Cursor<'a>,
    raw: &'a str,
    style: &mut Style,
) -> Result<(Source, Glossary<'a>)> {
    let scripts = cursor.rest().split(|token| token.is("^")).skip(1);
    let raised = scripts
        .filter_map(|after| Cursor::new(after).argument().ok())
        .flat_map(|script| script.rest());
    let raised = raised
        .filter(|token| token.is_one_of(LORENTZ_INDICES))
        .filter_map(Token::command)
        .collect();
    let mut translator = Translator {
        out: Text::new(),
        glossary: Glossary::new(cursor.tokens, raw),
        style,
        raised,
    };
    translator.all(cursor)?;
    Ok((Source(translator.out), translator.glossary))
}

/// Whether these tokens hold this one outside all braces and parentheses, and whether those match.
fn holds_at_top(tokens: &[Token], test: impl Fn(&Token) -> bool) -> Option<bool> {
    let (mut depth, mut found) = (0, false);
    for token in tokens {
        found |= depth == 0 && test(token);
        depth += match &*token.text {
            "{" | "(" | "[" | "<" | "\\langle" | "\\{" | LARGE_SQUARE => 1,
            "}" | ")" | "]" | ">" | "\\rangle" | "\\}" => -1,
            _ => 0,
        };
        if depth < 0 {
            return None;
        }
    }
    (depth == 0).then_some(found)
}

/// What follows a leading `d` or `d^2`.
fn after_d(mut cursor: Cursor) -> Option<Cursor> {
    let first = Symbol::read(&mut cursor)?;
    (matches!(&*first.base, "d" | "\\mathrm{d}") && first.lower.is_none()).then_some(cursor)
}

/// Whether all that remains is the number of an equation, such as `(2.3)`.
fn is_equation_number(rest: Cursor) -> bool {
    let text = if rest.rest().len() < 12 {
        tex(rest.rest())
    } else {
        String::new()
    };
    let inner = text
        .trim()
        .strip_prefix('(')
        .and_then(|open| open.strip_suffix(')'));
    inner.is_some_and(|inner| {
        inner.contains(|c: char| c.is_ascii_digit())
            && inner.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
    })
}

impl<'a> Translator<'a, '_> {
    /// Writes text for the tokens from `first` to `last`.
    fn put(&mut self, text: &str, first: usize, last: usize) {
        let span = self.glossary.tokens[first]
            .span
            .to(self.glossary.tokens[last].span);
        let count = text.chars().count();
        for (at, c) in text.chars().enumerate() {
            let closes = at + 1 == count && (count > 1 || matches!(c, ')' | ']' | '>' | '}'));
            self.out.push((
                c,
                if closes {
                    span.1.saturating_sub(1).max(span.0)
                } else {
                    span.0
                },
            ));
            self.glossary.origins.push((first as u32, last as u32));
        }
    }

    fn put_entry(&mut self, entry: Entry, first: usize, last: usize) -> Result<()> {
        let mark = self
            .glossary
            .add(entry)
            .map_err(|error| error.or_at(self.glossary.tokens[first].span))?;
        self.put(mark.encode_utf8(&mut [0; 4]), first, last);
        Ok(())
    }

    fn fault(&mut self, error: Error, at: usize) -> Result<()> {
        self.put_entry(Entry::Fault(error), at, at)
    }

    fn last(&self) -> char {
        self.out
            .iter()
            .map(|place| place.0)
            .rfind(|&c| c != ' ')
            .unwrap_or('(')
    }

    fn all(&mut self, mut cursor: Cursor<'a>) -> Result<()> {
        let mut ahead = cursor;
        if let Some(above) = ahead.until("\\over") {
            let over = ahead.at - 1;
            return match { ahead }.until("\\over") {
                Some(_) => Err(Error::at(
                    cursor.tokens[over].span,
                    "a group may hold only one \\over",
                )),
                None => self.fraction(above, ahead, above.at.min(over), cursor.end - 1),
            };
        }
        while let Some(token) = cursor.rest().first() {
            if !self.word_of_prose(&mut cursor)? && !self.symbol(&mut cursor)? {
                self.other(token, &mut cursor)?;
            }
        }
        Ok(())
    }

    fn fraction(
        &mut self,
        above: Cursor<'a>,
        below: Cursor<'a>,
        first: usize,
        last: usize,
    ) -> Result<()> {
        let is_derivative = after_d(above).is_some()
            && after_d(below).is_some_and(|mut rest| Symbol::read(&mut rest).is_some());
        if is_derivative && after_d(above).is_some_and(|rest| rest.peek().is_none()) {
            return self.fault(
                Error::at(
                    self.glossary.tokens[first].span,
                    "this is a derivative, which is not supported",
                ),
                first,
            );
        }
        self.put("{", first, first);
        self.put("(", first, first);
        self.all(above)?;
        self.put(")/(", first, first);
        self.all(below)?;
        self.put(")}", last, last);
        self.put(if is_derivative { OPAQUE_SCRIPT } else { "" }, first, last);
        Ok(())
    }

    /// Letters in a row are a product, unless they spell a word.
    fn word_of_prose(&mut self, cursor: &mut Cursor<'a>) -> Result<bool> {
        let is_ascii = |token: &&Token| token.character().is_some_and(|c| c.is_ascii_alphabetic());
        let starts = !cursor.tokens[..cursor.at]
            .last()
            .is_some_and(|token| is_ascii(&token));
        let length = if starts {
            cursor.rest().iter().take_while(is_ascii).count()
        } else {
            0
        };
        let mut after = Cursor {
            at: cursor.at + length,
            ..*cursor
        };
        let is_enclosed =
            "<[(|".contains(self.last()) && after.next_is(&["\\rangle", ">", "]", ")", "|"]);
        let word = tex(&cursor.rest()[..length]);
        let is_long = length > 3 && word.contains(['a', 'e', 'o', 'u']) && !after.eat("_");
        if is_enclosed || !(is_long || words::is_prose(&word)) {
            return Ok(false);
        }
        self.fault(
            prose(cursor.rest()[0].span.to(cursor.rest()[length - 1].span)),
            cursor.at,
        )?;
        cursor.at += length;
        Ok(true)
    }

    fn other(&mut self, token: &'a Token, cursor: &mut Cursor<'a>) -> Result<()> {
        let at = cursor.at;
        if token.is("{") {
            return self.group(cursor);
        }
        cursor.at += 1;
        let plain = match &*token.text {
            "\\langle" => "<",
            "\\rangle" => ">",
            "\\lbrack" => "[",
            "\\rbrack" => "]",
            "\\vert" | "\\mid" | "\\lvert" | "\\rvert" => "|",
            "\\{" | "\\lbrace" => "(",
            "\\}" | "\\rbrace" => ")",
            // A sign of multiplication may be repeated after a line break.
            "\\times" | "\\ast" | "\\cdot" | "*" if self.last() == '*' => " ",
            "\\times" | "\\ast" => "*",
            "\\cdot" => "·",
            LARGE_SQUARE => LARGE_BRACKET,
            BREAK if self.last() == '-' && cursor.next_is(&["-"]) => {
                return self.fault(
                    Error::at(
                        token.span,
                        "a minus stands on both sides of this break: keep one",
                    ),
                    at,
                );
            }
            BREAK if !"+-*".contains(self.last()) && is_equation_number(*cursor) => {
                return self.fault(
                    Error::at(
                        token.span,
                        "what follows looks like the number of an equation: remove it",
                    ),
                    at,
                );
            }
            BREAK | "\\cancel" => " ",
            // A long sum may be set as several formulas.
            END if "+-".contains(self.last())
                || cursor
                    .rest()
                    .iter()
                    .find(|next| !matches!(&*next.text, " " | END | BREAK))
                    .is_some_and(|next| next.is("+") || next.is("-")) =>
            {
                " "
            }
            END => {
                return self.fault(
                    Error::at(
                        token.span,
                        "a formula ends here, and another follows: keep one",
                    ),
                    at,
                );
            }
            "^" | "_" | "'" => return self.script(token, cursor),
            "\\frac" | "\\dfrac" | "\\tfrac" | "\\cfrac" | "\\nicefrac" => {
                let (above, below) = (cursor.argument()?, cursor.argument()?);
                return self.fraction(above, below, at, cursor.at - 1);
            }
            "\\sqrt" => {
                let (is_square, inner) = (cursor.optional().is_none(), cursor.argument()?);
                self.put("√", at, at);
                self.enclosed(inner, at, cursor.at - 1)?;
                self.put(
                    if is_square { "" } else { OPAQUE_SCRIPT },
                    at,
                    cursor.at - 1,
                );
                return Ok(());
            }
            _ if token.is_digit()
                && self
                    .out
                    .last()
                    .is_some_and(|last| self.glossary.entry(last.0).is_some()) =>
            {
                self.glossary.glued.push(self.out.len());
                &token.text
            }
            _ if token.is_one_of(BOLD)
                || token
                    .character()
                    .is_some_and(|c| ('\u{1d7ce}'..='\u{1d7ff}').contains(&c)) =>
            {
                return self.fault(
                    Error::at(token.span, "a bold label is a massive leg with spinors of its own, which is not supported"),
                    at,
                );
            }
            _ if token.command().is_some() => return self.fault(unknown(token), at),
            text => text,
        };
        self.put(plain, at, at);
        Ok(())
    }

    fn enclosed(&mut self, inner: Cursor<'a>, first: usize, last: usize) -> Result<()> {
        self.put("(", first, first);
        self.all(inner)?;
        self.put(")", last, last);
        Ok(())
    }

    /// Braces do not show on the page, so around a sum they must not matter.
    fn group(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let first = cursor.at;
        let inner = cursor.argument()?;
        let (tokens, last) = (inner.rest(), cursor.at - 1);
        let is_fraction = { inner }.until("\\over").is_some();
        let has_sign = holds_at_top(tokens, |token| {
            matches!(&*token.text, "+" | "-" | "|" | "\\times" | "\\cdot" | ",")
        });
        if !is_fraction
            && (has_sign.is_none() || (has_sign == Some(false) && inner.next_is(&["("])))
        {
            return self.all(inner);
        }
        let is_sum = holds_at_top(tokens, |token| matches!(&*token.text, "+" | "-")) == Some(true)
            && tokens.len() > 1;
        let stands_alone = "({+|<[".contains(self.last())
            && (cursor.peek().is_none()
                || cursor.next_is(&["+", "-", ")", "]", "|", "\\rangle", "\\vert", BREAK]));
        if is_sum && !is_fraction && !stands_alone && self.last() != '/' {
            let advice = "these braces do not show, so the page reads otherwise than the source: write parentheses";
            return self.fault(Error::at(cursor.tokens[first].span, advice), first);
        }
        if has_sign == Some(true) && !is_fraction && (tokens.len() == 1 || !is_sum) {
            return self.all(inner);
        }
        self.put("{", first, first);
        self.all(inner)?;
        self.put("}", last, last);
        Ok(())
    }

    /// A script on something that is no symbol: an exponent, or else a mark that makes the whole opaque.
    fn script(&mut self, mark: &Token, cursor: &mut Cursor<'a>) -> Result<()> {
        let first = cursor.at - 1;
        let inner = if mark.is("'") {
            None
        } else {
            Some(cursor.argument()?)
        };
        let is_label = |inner: &Cursor| {
            let is_sign = matches!(inner.rest(), [only] if matches!(&*only.text, "+" | "-"));
            is_sign
                || inner.next_is(&[
                    "(", "*", "T", "\\ast", "\\star", "\\dagger", "\\prime", "\\flat", "\\mathrm",
                    "\\text",
                ])
        };
        match inner.filter(|inner| mark.is("^") && !is_label(inner)) {
            Some(exponent) => {
                self.put("^", first, first);
                self.enclosed(exponent, first, cursor.at - 1)?;
            }
            None => self.put(OPAQUE_SCRIPT, first, cursor.at - 1),
        }
        Ok(())
    }

    fn symbol(&mut self, cursor: &mut Cursor<'a>) -> Result<bool> {
        let (first, next) = (cursor.at, &cursor.rest()[0]);
        // In `\langle 12'\rangle`, the prime is on the second label alone.
        let opens_bracket = "<[".contains(self.last())
            && next.is_digit()
            && cursor.rest().get(1).is_some_and(Token::is_digit);
        let mut ahead = *cursor;
        let Some(symbol) = (!next.is(" ")).then(|| Symbol::read(&mut ahead)).flatten() else {
            return Ok(false);
        };
        if opens_bracket && !ahead.next_is(&["|", "\\vert"]) {
            return Ok(false);
        }
        *cursor = ahead;
        let last = symbol
            .tokens
            .as_ref()
            .map_or(cursor.at, |tokens| tokens.end)
            - 1;
        let word = symbol.word.as_deref().unwrap_or_default();
        let is_alone =
            symbol.lower.is_none() && symbol.upper.is_none() && !cursor.next_is(&["(", "["]);
        let is_words = words::is_listed(word)
            || (symbol.face == Face::Text
                && is_alone
                && word.len() > 2
                && !juxtaposition::is_function(word));
        if let Some(text) = self.known(&symbol, cursor) {
            self.put(" ", first, first);
            self.put(&text, first, last);
            if !cursor.next_is(&["(", "[", LARGE_SQUARE, "\\{"]) || text.ends_with('}') {
                self.put(" ", last, last);
            }
        } else if is_words && symbol.face != Face::Italic {
            self.fault(prose(next.span.to(cursor.tokens[last].span)), first)?;
        } else if !self.tensor(&symbol, first, last)? {
            self.named(&symbol, first, last)?;
        }
        if let Some(power) = &symbol.power {
            self.put(&format!("^({power})"), cursor.at - 1, cursor.at - 1);
        }
        if is_one_of(FUNCTIONS, word) && symbol.face != Face::Italic {
            self.bare_argument(cursor, first)?;
        }
        Ok(true)
    }

    /// What the parser knows by a word of its own.
    fn known(&self, symbol: &Symbol, after: &Cursor) -> Option<String> {
        let word = symbol.word.as_deref().filter(|_| !symbol.slashed)?;
        let is_labels = |text: &str, marks: &[char]| {
            text.chars()
                .all(|c| c.is_ascii_digit() || marks.contains(&c))
        };
        let has_arguments = after.next_is(&["(", "[", LARGE_SQUARE, "\\{"]);
        let is_upright = symbol.face != Face::Italic;
        let lower = symbol.lower.as_ref().map(|lower| lower.replace(' ', ""));
        Some(match (word, lower.as_deref(), symbol.upper.as_deref()) {
            ("i" | "imath", None, None) if symbol.face != Face::Operator => "i".into(),
            ("s", Some(labels), None)
                if names::suffix_labels(&format!("s_{{{labels}}}"), "s").is_some() =>
            {
                format!("s_{{{labels}}}")
            }
            ("Δ" | "Π" | "Ω", Some(legs), None) if is_labels(legs, &['|']) => {
                format!("{word}_{{{legs}}}")
            }
            ("Delta", Some(legs), None) if legs.contains('|') && is_labels(legs, &['|']) => {
                format!("Δ_{{{legs}}}")
            }
            ("tr5", Some(legs), None) if is_labels(legs, &[]) => format!("tr5_{legs}"),
            ("tr" | "Tr", Some(mark @ ("+" | "-" | "5")), None)
            | ("tr" | "Tr", None, Some(mark @ ("+" | "-")))
                if has_arguments =>
            {
                format!("tr_{mark}")
            }
            ("tr" | "Tr" | "tr5", None, None) if has_arguments => word.into(),
            ("gamma", Some("5"), None) | ("gamma", None, Some("5")) => "Gamma5".into(),
            ("True" | "False", None, None) => word.into(),
            (_, None, None)
                if is_upright && (is_spinneys(word) || matches!(word, "e_" | "d_" | "MP")) =>
            {
                word.into()
            }
            (_, None, None) if self.style.alias(word).is_some() => word.into(),
            _ => return None,
        })
    }

    /// The indices in a script, if it holds nothing else.
    fn indices(&mut self, script: &str, is_upper: bool, on_gamma: bool) -> Option<Vec<Name>> {
        let tokens = super::token::tokenize(script);
        let mut cursor = Cursor::new(&tokens);
        let all: Vec<Symbol> = std::iter::from_fn(|| Symbol::read(&mut cursor)).collect();
        let is_index = |symbol: &Symbol| {
            let word = symbol.word.as_deref().unwrap_or_default();
            let is_greek = is_one_of(LORENTZ_INDICES, word)
                && (is_upper || on_gamma || self.raised.contains(&word));
            symbol.power.is_none() && (is_greek || (on_gamma && is_upper && !word.is_empty()))
        };
        if cursor.peek().is_some() || all.is_empty() || !all.iter().all(is_index) {
            return None;
        }
        Some(
            all.iter()
                .map(|symbol| self.style.name(symbol.name(), &symbol.key(), &symbol.key()))
                .collect(),
        )
    }

    /// `\slashed{k}`, `\gamma^\mu`, `k^\mu` and `g^{\mu\nu}`, in spinney's terms and four dimensions.
    fn tensor(&mut self, symbol: &Symbol, first: usize, last: usize) -> Result<bool> {
        let letter = symbol.name().letter().to_string();
        // Between Weyl spinors, σ is what γ is.
        let is_in_chain = || {
            self.out
                .iter()
                .rfind(|place| "<[|>]".contains(place.0))
                .is_some_and(|place| place.0 == '|')
        };
        let is_gamma = symbol.base == "\\gamma"
            || (matches!(&*symbol.base, "\\sigma" | "\\bar{\\sigma}") && is_in_chain());
        let is_metric = matches!(&*symbol.base, "g" | "\\eta");
        let is_vector = is_one_of("k p l q K P Q ell epsilon varepsilon", &letter);
        let mut rest = Symbol {
            slashed: false,
            tokens: None,
            ..symbol.clone()
        };
        let mut indices = Vec::new();
        for (script, is_upper) in [(&mut rest.upper, true), (&mut rest.lower, false)] {
            let takes_indices = !symbol.slashed && (is_gamma || is_metric || is_vector);
            let Some(text) = script.as_ref().filter(|_| takes_indices) else {
                continue;
            };
            // In `p_{2\mu}`, the number is that of the leg.
            let digits = if is_vector && !is_upper {
                text.bytes().take_while(u8::is_ascii_digit).count()
            } else {
                0
            };
            let (leg, others) = text.split_at(digits);
            if let Some(found) = self.indices(others, is_upper, is_gamma) {
                indices.extend(found.into_iter().map(|index| (index, is_upper)));
                *script = (!leg.is_empty()).then(|| leg.into());
            }
        }
        let is_bare = rest.upper.is_none() && rest.lower.is_none();
        let head = match indices.len() {
            0 if symbol.slashed => " Sm(",
            1 if is_gamma && is_bare => " Sm4(",
            1 if is_vector => " d4(",
            2 if is_metric && is_bare => " d4(",
            _ => return Ok(false),
        };
        self.put(head, first, first);
        if symbol.slashed || is_vector {
            let vector = self.named(&rest, first, last)?;
            self.style.vectors.insert(vector);
            self.put(if symbol.slashed { "" } else { "," }, last, last);
        }
        for (at, (index, is_upper)) in indices.into_iter().enumerate() {
            self.put(if at == 0 { "" } else { "," }, last, last);
            self.style.indices.entry(index.clone()).or_insert(is_upper);
            self.put_entry(
                Entry::Symbol {
                    name: index,
                    is_function: false,
                    spinor: None,
                },
                first,
                last,
            )?;
        }
        self.put(")", last, last);
        Ok(true)
    }

    fn name(&mut self, symbol: &Symbol) -> Name {
        if symbol.word.as_ref().is_some_and(|word| {
            *word == symbol.key() && word.starts_with(|c: char| c.is_ascii_digit())
        }) {
            return symbol.name();
        }
        if symbol.face == Face::Operator && symbol.word.is_some() && symbol.name().is_word() {
            return symbol.name();
        }
        let key = symbol.key();
        let typed = symbol
            .tokens
            .clone()
            .map_or(key.clone(), |tokens| self.glossary.typed_tokens(tokens));
        self.style.name(symbol.name(), &key, &typed)
    }

    fn named(&mut self, symbol: &Symbol, first: usize, last: usize) -> Result<Name> {
        let name = self.name(symbol);
        let word = symbol.word.as_deref().unwrap_or_default();
        let is_known = juxtaposition::is_function(word)
            && (symbol.lower.is_none() || symbol.face != Face::Italic);
        // ⟨1⁻| is an angle spinor.
        let hand = ["-", "+"]
            .iter()
            .position(|sign| symbol.upper.as_deref() == Some(sign))
            .map(|at| Hand::BOTH[at]);
        let spinor = hand.map(|hand| {
            (
                self.name(&Symbol {
                    upper: None,
                    tokens: None,
                    ..symbol.clone()
                }),
                hand,
            )
        });
        let is_function = symbol.face == Face::Operator || is_known;
        self.put_entry(
            Entry::Symbol {
                name: name.clone(),
                is_function,
                spinor,
            },
            first,
            last,
        )
        .map(|()| name)
    }

    /// The argument of `\ln x` or `\ln\frac{a}{b}`. It must end its term, or else its extent is not clear.
    fn bare_argument(&mut self, cursor: &mut Cursor<'a>, head: usize) -> Result<()> {
        if cursor.next_is(&["(", "[", LARGE_SQUARE, "\\{"]) {
            return Ok(());
        }
        let mut ahead = *cursor;
        let is_closed = if ahead.eat("\\frac") || ahead.eat("\\dfrac") {
            ahead.argument().and_then(|_| ahead.argument()).is_ok()
        } else {
            ahead.next_is(&["{"]) && ahead.argument().is_ok()
        };
        let is_taken = is_closed
            || Symbol::read(&mut ahead).is_some()
            || ahead.peek().is_some_and(Token::is_digit) && ahead.argument().is_ok();
        let is_function = ahead.peek().is_some_and(|next| next.is_one_of(FUNCTIONS));
        let ends_term = ahead.peek().is_none()
            || is_function
            || ahead.next_is(&["+", "-", ")", "]", "\\}", BREAK]);
        if !is_taken || !ends_term {
            return self.fault(
                Error::at(
                    cursor.tokens[head].span,
                    "put the argument of this in parentheses",
                ),
                head,
            );
        }
        self.enclosed(
            Cursor {
                end: ahead.at,
                ..*cursor
            },
            cursor.at,
            ahead.at - 1,
        )?;
        *cursor = ahead;
        Ok(())
    }
}

fn unknown(token: &Token) -> Error {
    let span = token.span;
    if token.is_one_of("text textrm textit mbox hbox mathrm") {
        return prose(span);
    }
    let is_open_ended =
        token.is_one_of("sum prod int ldots cdots dots leftrightarrow pm mp partial vec");
    let advice = if is_open_ended {
        "cannot be worked out: write out what it stands for"
    } else {
        "is not known: define it with \\newcommand, or add --macros FILE"
    };
    Error::at(span, format!("the macro {} {advice}", token.text))
}
