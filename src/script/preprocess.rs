//! FORM's preprocessor: files, procedures, loops and variables become a row of statements.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::{Loader, calculator, lists, ranges, variables::Variables};
use crate::{
    expr::{Error, Map, Result, Span, limits},
    notation::source::{Source, Text, span, string, trim},
};

pub enum Piece {
    Statement(Source),
    /// An instruction such as `.sort`, in lower case and without the dot.
    End(String, Span),
    /// A call of a procedure that the program does not define.
    Call {
        name: String,
        args: Vec<Source>,
        span: Span,
        flip: bool,
    },
    /// `#include spinney.hh`.
    Spinney,
}

/// The files read, laid end to end, so that one offset names a place in any of them.
#[derive(Default)]
pub struct Files(Vec<(u32, String, String)>);

impl Files {
    pub fn locate(&self, error: Error) -> Error {
        match self.0.iter().rfind(|file| file.0 <= error.span().0) {
            Some((start, name, text)) => error.moved_back(*start).in_source(name, text),
            None => error,
        }
    }
}

struct Preprocessor<'a> {
    load: Loader<'a>,
    files: &'a mut Files,
    folder: PathBuf,
    variables: Variables,
    procedures: Map<String, (Vec<String>, Vec<Text>)>,
    pending: Text,
    pieces: Vec<Piece>,
    /// Characters handled, which bounds loops and recursion.
    volume: usize,
    ended: bool,
}

pub fn expand(path: &Path, load: Loader, files: &mut Files) -> Result<Vec<Piece>> {
    let folder = path.parent().unwrap_or(Path::new("")).into();
    let (variables, procedures, pending, pieces) = Default::default();
    let mut preprocessor = Preprocessor {
        load,
        files,
        folder,
        variables,
        procedures,
        pending,
        pieces,
        volume: 0,
        ended: false,
    };
    preprocessor.file(path, 0)?;
    preprocessor
        .between_statements()
        .map(|()| preprocessor.pieces)
}

/// The leading word, and the rest.
fn word(text: &[(char, u32)]) -> (String, &[(char, u32)]) {
    let text = trim(text);
    let (word, rest) = text.split_at(
        text.iter()
            .take_while(|place| place.0.is_alphanumeric() || place.0 == '_')
            .count(),
    );
    (string(word), trim(rest))
}

/// The parts between commas, without the blanks around them.
fn commas(text: &[(char, u32)]) -> impl Iterator<Item = &[(char, u32)]> {
    text.split(|place| place.0 == ',').map(trim)
}

fn inside(text: &[(char, u32)], open: char, close: char) -> Option<&[(char, u32)]> {
    if let [(first, _), inner @ .., (last, _)] = trim(text) {
        ((*first, *last) == (open, close)).then_some(inner)
    } else {
        None
    }
}

fn integer(text: &[(char, u32)]) -> Option<i64> {
    calculator::evaluate(&string(text))
}

fn placed(text: &str, offset: u32) -> Text {
    text.chars().map(|c| (c, offset)).collect()
}

/// The directive on a line, in lower case, and what follows it.
fn directive(line: &[(char, u32)]) -> Option<(String, &[(char, u32)])> {
    trim(line)
        .split_first()
        .filter(|split| split.0.0 == '#')
        .map(|split| word(split.1))
        .map(|(name, rest)| (name.to_lowercase(), rest))
}

impl Preprocessor<'_> {
    fn file(&mut self, path: &Path, depth: usize) -> Result<()> {
        let text = (self.load)(path)?;
        let start = self
            .files
            .0
            .last()
            .map_or(1, |last| last.0 + last.2.len() as u32 + 1);
        let chars: Text = Source::new(&text)
            .0
            .into_iter()
            .map(|(c, at)| (c, at + start))
            .collect();
        self.files.0.push((start, path.display().to_string(), text));
        let lines = chars
            .split_inclusive(|place| place.0 == '\n')
            .filter(|line| line[0].0 != '*')
            .map(<[_]>::to_vec)
            .collect_vec();
        self.lines(&lines, depth + 1)
    }

    fn spend(&mut self, characters: usize, place: Span) -> Result<()> {
        self.volume += characters;
        if self.volume > limits::INPUT_BYTES {
            return Err(Error::at(
                place,
                format!(
                    "the program grows past {} MiB here, which is the limit",
                    limits::INPUT_BYTES >> 20
                ),
            ));
        }
        Ok(())
    }

    fn lines(&mut self, lines: &[Text], depth: usize) -> Result<()> {
        let mut rest = lines;
        while let ([raw, after @ ..], false) = (rest, self.ended) {
            rest = after;
            let place = span(raw);
            if depth > limits::NESTING {
                return Err(Error::at(
                    place,
                    format!(
                        "files, procedures and loops are nested more than {} deep here",
                        limits::NESTING
                    ),
                ));
            }
            let line = self.substituted(raw)?;
            let Some((name, args)) = directive(&line) else {
                self.text(&line)?;
                continue;
            };
            let mut block = || {
                let mut open = 1;
                let closes = |line: &Text| {
                    open += directive(line).map_or(0, |(inner, _)| {
                        i32::from(inner == name) - i32::from(inner == format!("end{name}"))
                    });
                    open == 0
                };
                let length = rest
                    .iter()
                    .position(closes)
                    .ok_or_else(|| Error::at(place, format!("this has no #end{name}")))?;
                let body = &rest[..length];
                rest = &rest[length + 1..];
                Ok(body)
            };
            let args = trim(args.strip_suffix(&[(';', place.1 - 1)]).unwrap_or(args));
            let outcome = match &*name {
                "" if matches!(args, [('-' | '+', _)]) => Ok(()),
                "include" => self.include(args, depth),
                "define" | "redefine" => self.define(args, name == "redefine"),
                "call" => self.call(args, place, depth),
                "do" => block().and_then(|body| self.repeat(args, body, depth)),
                "procedure" => block().map(|body| {
                    let (name, list) = word(args);
                    let parameters = commas(inside(list, '(', ')').unwrap_or_default())
                        .filter(|parameter| !parameter.is_empty())
                        .map(string)
                        .collect();
                    self.procedures.insert(name, (parameters, body.to_vec()));
                }),
                _ => Err(Error::new(format!(
                    "#{name} is not supported here{}",
                    super::header::ADVICE
                ))),
            };
            outcome.map_err(|error| error.or_at(place))?;
        }
        Ok(())
    }

    /// The line with `` `name' `` and `{1+2}` worked out, innermost first.
    fn substituted(&mut self, raw: &[(char, u32)]) -> Result<Text> {
        let (mut line, mut open) = (Text::with_capacity(raw.len()), Vec::new());
        let is_loop = directive(raw).is_some_and(|(name, _)| name == "do");
        for (column, &(c, at)) in raw.iter().enumerate() {
            let start = open
                .last()
                .copied()
                .filter(|&start: &usize| matches!((line[start].0, c), ('`', '\'') | ('{', '}')));
            let Some(start) = start else {
                open.extend(matches!(c, '`' | '{').then_some(line.len()));
                line.push((c, at));
                continue;
            };
            open.pop();
            let (inner, origin) = (&line[start + 1..], line[start].1);
            let value = if c == '}' {
                let is_set = matches!(line[..start], [.., ('?' | '!', _)]);
                let is_list = is_loop
                    && matches!(trim(&line[..start]), [.., ('=', _)])
                    && matches!(trim(&raw[column + 1..]), [] | [(';', _)]);
                integer(inner)
                    .filter(|_| !is_set && !is_list)
                    .map(|value| placed(&value.to_string(), origin))
            } else {
                let name = string(inner);
                let known = self.variables.get(&name);
                Some(
                    known
                        .ok_or_else(|| {
                            Error::at(
                                Span(origin, at + 1),
                                format!("the preprocessor variable {name} is not defined"),
                            )
                        })?
                        .clone(),
                )
            };
            match value {
                Some(value) => {
                    self.spend(value.len(), span(raw))?;
                    line.truncate(start);
                    line.extend(value.into_iter().map(|place| (place.0, origin)));
                }
                None => line.push((c, at)),
            }
        }
        self.spend(raw.len() + 16, span(raw)).map(|()| line)
    }

    fn text(&mut self, line: &[(char, u32)]) -> Result<()> {
        if let [('.', _), rest @ ..] = trim(line)
            && rest.first().is_some_and(|next| next.0.is_alphabetic())
            && trim(&self.pending)
                .last()
                .is_none_or(|_| ["sort", "end", "store"].contains(&&*word(rest).0.to_lowercase()))
        {
            self.between_statements()?;
            let (name, after) = word(rest);
            if !matches!(after.first(), None | Some((':' | ';' | '*', _))) {
                return Err(Error::at(
                    span(after),
                    format!("nothing is supported after .{name}"),
                ));
            }
            self.ended = name.eq_ignore_ascii_case("end");
            self.pieces
                .push(Piece::End(name.to_lowercase(), span(line)));
            return Ok(());
        }
        // A line that ends in a backslash goes on with the next one, inside a name or a number.
        let mut rest = if self.pending.pop_if(|last| last.0 == '\\').is_some() {
            trim(line)
        } else {
            line
        };
        while let Some(end) = rest.iter().position(|place| place.0 == ';') {
            self.pending.extend_from_slice(&rest[..end]);
            let statement = ranges::expand(std::mem::take(&mut self.pending))?;
            self.spend(statement.len(), span(line))?;
            self.pieces.extend(
                (!trim(&statement).is_empty()).then_some(Piece::Statement(Source(statement))),
            );
            rest = if matches!(trim(&rest[end + 1..]), [('*', _), ..]) {
                &[]
            } else {
                &rest[end + 1..]
            };
        }
        self.pending
            .extend_from_slice(if matches!(trim(rest), [.., ('\\', _)]) {
                trim(rest)
            } else {
                rest
            });
        Ok(())
    }

    fn between_statements(&mut self) -> Result<()> {
        if trim(&self.pending).is_empty() {
            Ok(())
        } else {
            Err(Error::at(
                span(&self.pending),
                "this statement does not end in `;`",
            ))
        }
    }

    fn include(&mut self, args: &[(char, u32)], depth: usize) -> Result<()> {
        let name = string(args);
        let name = Path::new(name.trim_start_matches(['-', '+']).trim().trim_matches('"'));
        if name.file_name().is_some_and(|file| file == "spinney.hh") {
            self.variables.set("SPCANCEL", placed("1", 0), false)?;
            self.pieces.push(Piece::Spinney);
            return Ok(());
        }
        self.file(&self.find(name), depth)
    }

    /// A file is looked for beside the program, unless it is in the working folder.
    fn find(&self, name: &Path) -> PathBuf {
        if name.exists() {
            name.into()
        } else {
            self.folder.join(name)
        }
    }

    fn define(&mut self, args: &[(char, u32)], reaches_out: bool) -> Result<()> {
        let (name, rest) = word(args);
        let value = if rest.is_empty() {
            Some(placed("1", 0))
        } else {
            inside(rest, '"', '"').map(<[_]>::to_vec)
        };
        let value = value
            .filter(|_| !name.is_empty())
            .ok_or_else(|| Error::new("expected a name, and its value in double quotes"))?;
        self.variables.set(&name, value, reaches_out)
    }

    /// One round of a loop.
    fn round(&mut self, name: &str, value: Text, body: &[Text], depth: usize) -> Result<()> {
        self.spend(16, Span::default())?;
        self.variables.enter_loop(name, value);
        self.lines(body, depth + 1)
            .map(|()| self.variables.leave_loop())
    }

    fn repeat(&mut self, args: &[(char, u32)], body: &[Text], depth: usize) -> Result<()> {
        let malformed = || Error::new("expected #do i = 1,3 or #do x = {a,b}");
        let (name, [('=', origin), range @ ..]) = word(args) else {
            return Err(malformed());
        };
        if let Some(list) = inside(range, '{', '}') {
            if lists::has_closing_brace(list) {
                return Err(Error::new("FORM ends this list at its first `}`"));
            }
            return lists::values(&ranges::expand(list.to_vec())?)
                .into_iter()
                .try_for_each(|value| self.round(&name, value, body, depth));
        }
        let (first, last, step) = match commas(range)
            .map(integer)
            .collect::<Option<Vec<_>>>()
            .as_deref()
        {
            Some(&[first, last]) => (first, last, 1),
            Some(&[first, last, step]) if step != 0 => (first, last, step),
            _ => return Err(malformed()),
        };
        let mut values = std::iter::successors(Some(first), |value| value.checked_add(step))
            .take_while(|&value| {
                if step > 0 {
                    value <= last
                } else {
                    value >= last
                }
            });
        values.try_for_each(|value| {
            self.round(&name, placed(&value.to_string(), *origin), body, depth)
        })
    }

    fn call(&mut self, args: &[(char, u32)], span: Span, depth: usize) -> Result<()> {
        let (name, list) = word(args);
        let list = if list.is_empty() {
            Some(list)
        } else {
            inside(list, '(', ')')
        };
        let values = lists::values(&ranges::expand(
            list.ok_or_else(|| Error::new("expected the arguments in parentheses"))?
                .to_vec(),
        )?);
        let procedure_file = self.find(Path::new(&format!("{name}.prc")));
        if !self.procedures.contains_key(&name) && procedure_file.is_file() {
            self.file(&procedure_file, depth)?;
        }
        let Some((parameters, body)) = self.procedures.get(&name).cloned() else {
            self.between_statements()?;
            if name == "SpOpen"
                && self
                    .variables
                    .get("SPCANCEL")
                    .is_some_and(|value| string(value) != "1")
            {
                return Err(Error::new("SpOpen is supported only with SPCANCEL as 1"));
            }
            let args = values.iter().map(|value| trim(value).to_vec());
            let flip = self.variables.get("NOSPFLIP").is_none();
            self.pieces.push(Piece::Call {
                name,
                args: args.filter(|arg| !arg.is_empty()).map(Source).collect(),
                span,
                flip,
            });
            return Ok(());
        };
        let given = values.len();
        let values = lists::for_parameters(values, &parameters).ok_or_else(|| {
            Error::new(format!(
                "{name} takes {} arguments, not {given}: each `,` and `|` with no backslash before it ends one",
                parameters.len(),
            ))
        })?;
        self.spend(16, span)?;
        self.variables
            .enter_procedure(parameters.into_iter().zip(values));
        self.lines(&body, depth + 1)
            .map(|()| self.variables.leave_procedure())
    }
}
