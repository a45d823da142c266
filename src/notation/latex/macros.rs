//! Macros: their definitions, their expansion, and calls of them for a result.

use std::sync::Arc;

use itertools::Itertools;
use smol_str::SmolStr;

use super::token::{Cursor, Token, tex, tokenize};
use crate::{
    expr::{Error, Hand, OrderedMap, Result, Span, limits},
    notation::Alias,
};

/// Macros that put a slash through a letter. A paper's own definition of one only says how to draw that.
pub const SLASHES: &str = "slashed fmslash cancel not slash Slash";

/// Tokens that expansion may produce for each one of the input, and for any input. Real macros stay far below.
const GROWTH: (usize, usize) = (50, 1 << 20);

#[derive(Clone, Debug, Default)]
pub struct Macro {
    /// With its backslash.
    name: SmolStr,
    /// What must follow the name, before the first argument.
    opener: Vec<SmolStr>,
    /// For each parameter, the tokens that end its argument, as in `\def\spa#1.#2`.
    delimiters: Vec<Vec<SmolStr>>,
    /// The value of the first parameter, if that is optional.
    default: Option<Vec<Token>>,
    body: Vec<Token>,
}

impl Macro {
    fn new(name: &str, parameters: usize, body: Vec<Token>) -> Macro {
        Macro {
            name: name.into(),
            delimiters: vec![Vec::new(); parameters],
            body,
            ..Macro::default()
        }
    }

    /// The number of arguments that a call must give.
    pub fn arity(&self) -> usize {
        self.delimiters.len() - usize::from(self.default.is_some())
    }

    /// Whether this is only another name for one of these tokens, at some size.
    pub fn stands_for(&self, texts: &[&str]) -> bool {
        let mut marks = self
            .body
            .iter()
            .filter(|token| !token.is_one_of("left right") && !token.is(" "));
        self.delimiters.is_empty()
            && marks
                .next()
                .is_some_and(|token| texts.contains(&&*token.text))
            && marks.next().is_none()
    }

    /// The text of a call with these arguments.
    pub fn call(&self, args: &[String]) -> String {
        let is_delimited = self
            .delimiters
            .iter()
            .any(|delimiter| !delimiter.is_empty());
        let mut text = format!("{}{}", self.name, self.opener.concat());
        for (arg, delimiter) in args
            .iter()
            .zip(&self.delimiters[self.delimiters.len() - self.arity()..])
        {
            let is_bare = is_delimited
                && (matches!(arg.as_bytes(), [b'0'..=b'9']) || !self.opener.is_empty());
            text += &if is_bare {
                arg.clone()
            } else {
                format!("{{{arg}}}")
            };
            text += &delimiter.concat();
        }
        text
    }

    /// Takes the arguments of a call, and gives what it stands for.
    fn expand(&self, call: Span, cursor: &mut Cursor) -> Result<Vec<Token>> {
        let misfit = || {
            Error::at(
                call,
                format!("this does not fit the definition of {}", self.name),
            )
        };
        self.opener
            .iter()
            .all(|text| cursor.eat(text))
            .then_some(())
            .ok_or_else(misfit)?;
        let mut args: Vec<&[Token]> = Vec::new();
        for delimiter in &self.delimiters {
            args.push(match (&self.default, &delimiter[..]) {
                (Some(default), _) if args.is_empty() => {
                    cursor.optional().map_or(&default[..], |given| given.rest())
                }
                (_, []) => cursor.argument().map_err(|_| misfit())?.rest(),
                (_, [first, rest @ ..]) => {
                    let given = cursor
                        .until(first)
                        .filter(|_| rest.iter().all(|text| cursor.eat(text)))
                        .ok_or_else(misfit)?;
                    let mut ahead = given;
                    let group = ahead.argument().ok().filter(|_| ahead.peek().is_none());
                    group.unwrap_or(given).rest()
                }
            });
        }
        let whole = cursor.tokens[..cursor.at]
            .last()
            .map_or(call, |last| call.to(last.span));
        let (mut expansion, mut body) = (Vec::new(), self.body.iter());
        while let Some(token) = body.next() {
            let parameter = token.is("#").then(|| body.next()).flatten();
            match parameter
                .and_then(|digit| args.get(digit.text.parse::<usize>().ok()?.checked_sub(1)?))
            {
                Some(arg) => expansion.extend_from_slice(arg),
                None => expansion.push(Token {
                    text: token.text.clone(),
                    span: whole,
                }),
            }
        }
        Ok(expansion)
    }
}

/// The macros that are defined, and those that a text has used.
#[derive(Clone, Debug, Default)]
pub struct Macros {
    defined: Arc<OrderedMap<SmolStr, Arc<Macro>>>,
    used: OrderedMap<(SmolStr, usize), Arc<Macro>>,
}

impl Macros {
    /// Takes the definitions from a preamble or a whole paper, and passes over all else.
    pub fn learn(&mut self, text: &str) {
        self.learn_tokens(&tokenize(text));
    }

    pub fn defines(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub(super) fn learn_tokens(&mut self, tokens: &[Token]) {
        let mut cursor = Cursor::new(tokens);
        while let Some(token) = cursor.take() {
            self.define(token, &mut cursor);
        }
    }

    /// The macros that a result may be written in, with those of the input first.
    pub fn for_writing(&self) -> impl Iterator<Item = &Macro> {
        let others = self
            .defined
            .values()
            .filter(|definition| definition.arity() > 0 && !self.used.is_empty());
        self.used
            .values()
            .chain(others)
            .map(|definition| &**definition)
    }

    /// Takes the definition that this token begins, if it begins one.
    fn define(&mut self, token: &Token, cursor: &mut Cursor) -> bool {
        let mut ahead = *cursor;
        let Some(mut definition) = token
            .command()
            .and_then(|command| self.definition(command, &mut ahead))
        else {
            return false;
        };
        *cursor = ahead;
        let draws = |token: &Token| token.is_one_of("setbox rlap llap ooalign mathrlap mathllap");
        if definition.arity() == 1
            && definition.body.iter().any(draws)
            && definition.body.iter().any(|token| token.is("/"))
        {
            definition.body = tokenize("\\slashed{#1}");
        }
        let is_kept = token.is("\\providecommand") && self.defined.contains_key(&definition.name);
        let is_slash =
            Token::new(&definition.name, token.span).is_one_of(SLASHES) && definition.arity() == 1;
        if !is_kept && !is_slash {
            Arc::make_mut(&mut self.defined).insert(definition.name.clone(), Arc::new(definition));
        }
        true
    }

    fn definition(&self, command: &str, cursor: &mut Cursor) -> Option<Macro> {
        let name = |cursor: &mut Cursor| {
            cursor.eat("*");
            cursor
                .argument()
                .ok()?
                .peek()
                .filter(|token| token.command().is_some())
                .map(|token| token.text.clone())
        };
        let group = |cursor: &mut Cursor| cursor.argument().ok().map(|inner| inner.rest().to_vec());
        match command {
            "newcommand" | "renewcommand" | "providecommand" | "DeclareRobustCommand" => {
                let name = name(cursor)?;
                let count = cursor
                    .optional()
                    .map_or(Some(0), |count| tex(count.rest()).parse::<u8>().ok())?;
                let default = cursor
                    .optional()
                    .filter(|_| count > 0)
                    .map(|given| given.rest().to_vec());
                Some(Macro {
                    default,
                    ..Macro::new(&name, count.into(), group(cursor)?)
                })
            }
            "def" | "gdef" | "edef" => {
                let name = name(cursor)?;
                let pattern = cursor.until("{")?.rest();
                let mut parts = pattern.split(|token| token.is("#"));
                let marks = |tokens: &[Token]| {
                    tokens
                        .iter()
                        .filter(|token| !token.is(" "))
                        .map(|token| token.text.clone())
                        .collect()
                };
                let opener = marks(parts.next()?);
                let delimiters = parts
                    .map(|part| part.get(1..).map(marks))
                    .collect::<Option<_>>()?;
                Some(Macro {
                    name,
                    opener,
                    delimiters,
                    default: None,
                    body: cursor.until("}")?.rest().to_vec(),
                })
            }
            "let" => {
                let name = name(cursor)?;
                cursor.eat("=");
                let other = group(cursor)?;
                let known = self.defined.get(&other.first()?.text);
                Some(known.map_or_else(
                    || Macro::new(&name, 0, other),
                    |known| Macro {
                        name: name.clone(),
                        ..(**known).clone()
                    },
                ))
            }
            "DeclareMathOperator" => {
                let name = name(cursor)?;
                Some(Macro::new(
                    &name,
                    0,
                    tokenize(&format!("\\operatorname{{{}}}", tex(&group(cursor)?))),
                ))
            }
            "DeclarePairedDelimiter" => {
                let (name, open, close) = (name(cursor)?, group(cursor)?, group(cursor)?);
                Some(Macro::new(&name, 1, [open, tokenize("#1"), close].concat()))
            }
            _ => None,
        }
    }

    /// Carries out the definitions among these tokens, and puts in what each macro stands for.
    pub(super) fn expand(&mut self, tokens: &[Token], aliases: &[Alias]) -> Result<Vec<Token>> {
        let allowance = GROWTH.0 * tokens.len() + GROWTH.1;
        let mut expansion = Expansion {
            macros: self,
            aliases,
            out: Vec::with_capacity(tokens.len()),
            allowance,
        };
        expansion.all(Cursor::new(tokens), 0)?;
        Ok(expansion.out)
    }
}

struct Expansion<'a> {
    macros: &'a mut Macros,
    aliases: &'a [Alias],
    out: Vec<Token>,
    allowance: usize,
}

impl Expansion<'_> {
    fn all(&mut self, mut cursor: Cursor, depth: usize) -> Result<()> {
        while let Some(token) = cursor.take() {
            if token.command().is_none() {
                self.out.push(token.clone());
            } else if !self.macros.define(token, &mut cursor) {
                self.command(token, &mut cursor, depth)?;
            }
        }
        Ok(())
    }

    fn command(&mut self, token: &Token, cursor: &mut Cursor, depth: usize) -> Result<()> {
        let Some(definition) = self.find(token, *cursor) else {
            self.out.push(token.clone());
            return Ok(());
        };
        self.macros
            .used
            .entry((definition.name.clone(), definition.arity()))
            .or_insert_with(|| definition.clone());
        let body = definition.expand(token.span, cursor)?;
        self.allowance = self.allowance.saturating_sub(1 + body.len());
        if depth == limits::NESTING || self.allowance == 0 {
            return Err(Error::at(
                token.span,
                format!("the macro {} expands without end", definition.name),
            ));
        }
        // A body that is only another macro's name leaves the arguments to that macro.
        if let [only] = &body[..]
            && only.command().is_some()
        {
            return self.command(only, cursor, depth + 1);
        }
        // A square bracket from a macro holds no arguments of the name before it.
        if body.iter().take(3).any(|token| token.is("[")) {
            self.out
                .push(Token::new(" ", Span(token.span.0, token.span.0)));
        }
        self.all(Cursor::new(&body), depth + 1)
    }

    fn find(&mut self, token: &Token, ahead: Cursor) -> Option<Arc<Macro>> {
        if let Some(known) = self.macros.defined.get(&token.text) {
            return Some(known.clone());
        }
        let name = token.command()?;
        let alias = self
            .aliases
            .iter()
            .find(|alias| alias.name.trim_start_matches('\\') == name);
        if let Some(alias) = alias {
            return Some(Arc::new(match Hand::of_chain(&alias.target) {
                Some(hands) => bracket(&token.text, hands, labels_ahead(ahead)),
                None => Macro::new(
                    &token.text,
                    0,
                    tokenize(&format!("\\operatorname{{{}}}", name)),
                ),
            }));
        }
        let body = match name {
            "la" | "lan" => "\\langle",
            "ra" | "ran" => "\\rangle",
            "lb" => "[",
            "rb" => "]",
            "tr" | "Tr" => "\\operatorname{tr}",
            "trfive" => "\\operatorname{tr5}",
            "bra" => "\\langle#1|",
            "ket" => "|#1\\rangle",
            "braket" => {
                return Some(Arc::new(bracket(
                    &token.text,
                    (Hand::Angle, Hand::Angle),
                    labels_ahead(ahead),
                )));
            }
            _ => return self.customary_bracket(name, ahead),
        };
        Some(Arc::new(Macro::new(
            &token.text,
            body.matches('#').count(),
            tokenize(body),
        )))
    }

    /// `\spa1.2`, `\spb{1}{2}`, `\spab1.{(2+3)}.4`, `\Spaa{12}` and their kin.
    fn customary_bracket(&mut self, name: &str, ahead: Cursor) -> Option<Arc<Macro>> {
        let letters = name.strip_prefix("sp").or(name.strip_prefix("Sp"))?;
        let hands =
            Hand::of_chain(&format!("Sp{letters}")).or(Hand::of_chain(&format!("Sp{letters}2")))?;
        let shape = labels_ahead(ahead);
        // A result may need the other kind of bracket too.
        let twin: String = letters
            .chars()
            .map(|letter| if letter == 'a' { 'b' } else { 'a' })
            .collect();
        let twin = bracket(
            &format!("\\{}{twin}", &name[..2]),
            (hands.0.other(), hands.1.other()),
            shape,
        );
        if hands.0 == hands.1 && !self.macros.defined.contains_key(&twin.name) {
            self.macros
                .used
                .entry((twin.name.clone(), twin.arity()))
                .or_insert(Arc::new(twin));
        }
        Some(Arc::new(bracket(&format!("\\{name}"), hands, shape)))
    }
}

/// How many arguments follow, and whether dots stand between them.
fn labels_ahead(mut ahead: Cursor) -> (usize, bool) {
    let is_dotted = |ahead: &Cursor| matches!(ahead.rest(), [dot, next, ..] if dot.is(".") && !next.is(" ") && !next.is("$"));
    let is_group = ahead.next_is(&["{"]);
    let first = ahead.argument().map_or(0, |first| first.rest().len());
    if is_dotted(&ahead) {
        let more = std::iter::from_fn(|| {
            (is_dotted(&ahead) && ahead.eat(".")).then(|| ahead.argument().ok())?
        });
        return (1 + more.take(8).count(), true);
    }
    let is_adjacent = |ahead: &Cursor| ahead.rest().first().is_some_and(|next| next.is("{"));
    let more = std::iter::from_fn(|| is_adjacent(&ahead).then(|| ahead.argument().ok())?)
        .take(8)
        .count();
    (
        1 + if is_group && (first > 1 || more > 0) {
            more
        } else {
            1
        },
        false,
    )
}

fn bracket(name: &str, (left, right): (Hand, Hand), (count, dotted): (usize, bool)) -> Macro {
    let labels = (1..=count).map(|at| format!("#{at}")).join("|");
    let body = format!(
        "{}{labels}{}",
        ["\\langle", "["][left as usize],
        ["\\rangle", "]"][right as usize]
    );
    let mut definition = Macro::new(name, count, tokenize(&body));
    definition.delimiters[..count - 1].fill(if dotted { vec![".".into()] } else { Vec::new() });
    definition
}
