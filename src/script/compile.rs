//! From statements as text to modules. All that is not supported is refused here, before the run.

use std::slice::Iter;

use itertools::Itertools;

use super::{
    Action, Choice, Definition, Module, Print, Statement,
    calls::Count,
    declare::{Names, function},
    dialect::DIALECT,
    header::ADVICE,
    pattern::Pattern,
    preprocess::Piece,
    procedures::Calls,
};
use crate::{
    expr::{
        Error, Expr, Kinematics, Name, Program, RECIPROCAL, Result, Role, Span, Store, Sym,
        is_spinneys, limits, validate::degree,
    },
    notation::{constant::constant, parser::Parser, source::span},
};

/// Each keyword that may be cut short, and how short.
const ABBREVIATED: [(&str, usize); 18] = [
    ("symbols", 1),
    ("vectors", 1),
    ("indices", 1),
    ("index", 1),
    ("functions", 1),
    ("nfunctions", 1),
    ("cfunctions", 1),
    ("commuting", 2),
    ("tensors", 1),
    ("ctensors", 2),
    ("ntensors", 2),
    ("local", 1),
    ("global", 1),
    ("print", 1),
    ("identify", 2),
    ("multiply", 2),
    ("antisymmetrize", 2),
    ("sets", 3),
];

struct Compiler<'a> {
    store: Store,
    names: Names,
    calls: Calls,
    pieces: Iter<'a, Piece>,
    module: Module,
    depth: usize,
}

/// What a piece turned out to be.
enum Read {
    Nothing,
    Statement(Statement),
    /// A word that ends a block or a module.
    Close(String, Span),
}

pub fn compile(pieces: &[Piece], kinematics: &Kinematics) -> Result<(Store, Vec<Module>)> {
    let mut store = Store::new(&Kinematics::new());
    (store.verbatim, store.program) = (true, Some(Program::default()));
    store.declare(&RECIPROCAL.into(), function(false, false));
    let mut compiler = Compiler {
        store,
        names: Names::default(),
        calls: Calls::new(pieces, kinematics),
        pieces: pieces.iter(),
        module: Module::default(),
        depth: 0,
    };
    let mut modules = Vec::new();
    loop {
        let (statements, word, place) = compiler.block()?;
        match &*word {
            ".sort" | ".store" | ".end" | ".global" => modules.push(Module {
                statements,
                stores: word == ".store",
                ..std::mem::take(&mut compiler.module)
            }),
            _ if word.starts_with('.') => {
                return Err(Error::at(place, format!("{word} is not supported")));
            }
            _ => return Err(Error::at(place, "this closes nothing")),
        }
        if word == ".end" {
            return Ok((compiler.store, modules));
        }
    }
}

impl Compiler<'_> {
    /// The statements up to a closing word, and that word.
    fn block(&mut self) -> Result<(Vec<Statement>, String, Span)> {
        let mut statements = Vec::new();
        while let Some(piece) = self.pieces.next() {
            match piece {
                Piece::Spinney => self.names.include_spinney(&mut self.store),
                Piece::End(word, span) => return Ok((statements, format!(".{word}"), *span)),
                Piece::Call {
                    name,
                    args,
                    span,
                    flip,
                } => {
                    let action = self
                        .calls
                        .action(&mut self.store, &self.names, name, args, *flip)
                        .map_err(|error| error.or_at(*span))?;
                    statements.extend(action.map(|action| Statement {
                        action,
                        span: *span,
                    }));
                }
                Piece::Statement(source) => {
                    let (mut parser, place) = (Parser::new(source, &DIALECT), span(&source.0));
                    match self
                        .statement(&mut parser, place)
                        .map_err(|error| error.or_at(place))?
                    {
                        _ if !parser.at_end() => return Err(parser.expected("`;`")),
                        Read::Nothing => {}
                        Read::Statement(statement) => statements.push(statement),
                        Read::Close(word, span) => return Ok((statements, word, span)),
                    }
                }
            }
        }
        Ok((statements, ".end".into(), Span::default()))
    }

    /// The rest of this statement as a body, or else the block up to one of these words, and which.
    fn body(
        &mut self,
        parser: &mut Parser,
        place: Span,
        closers: &[&str],
    ) -> Result<(Vec<Statement>, String)> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(Error::new(format!(
                "blocks are nested more than {} deep here",
                limits::NESTING
            )));
        }
        let body = if parser.at_end() {
            let (statements, word, _) = self.block()?;
            closers
                .contains(&&*word)
                .then_some((statements, word))
                .ok_or_else(|| {
                    Error::at(place, format!("this has no {} in its module", closers[0]))
                })?
        } else if let Read::Statement(only) = self.statement(parser, place)? {
            (vec![only], String::new())
        } else {
            return Err(Error::new("expected a statement that acts on terms"));
        };
        self.depth -= 1;
        Ok(body)
    }

    fn statement(&mut self, parser: &mut Parser, span: Span) -> Result<Read> {
        let (start, typed) = (parser.mark(), parser.word());
        let lower = typed.to_lowercase();
        let keyword = ABBREVIATED
            .iter()
            .find(|(full, least)| lower.len() >= *least && full.starts_with(&lower))
            .map_or(&*lower, |known| known.0);
        let place = parser.since(start);
        parser.eat(",");
        let role = match keyword {
            "symbols" => Some(Role::Symbol),
            "vectors" => Some(Role::General),
            "indices" | "index" | "indexes" => Some(Role::Index),
            "functions" | "nfunctions" => Some(function(false, false)),
            "cfunctions" | "commuting" => Some(function(true, false)),
            "tensors" | "ctensors" => Some(function(true, true)),
            "ntensors" => Some(function(false, true)),
            _ => None,
        };
        if let Some(role) = role {
            return self
                .names
                .declare(&mut self.store, parser, &role)
                .map(|()| Read::Nothing);
        }
        let action = match keyword {
            "endrepeat" | "endargument" | "endif" | "else" => return Ok(Read::Close(lower, place)),
            "off" if ["statistics", "stats"].contains(&&*parser.word().to_lowercase()) => {
                return Ok(Read::Nothing);
            }
            "sets" => {
                let name = parser.word();
                _ = parser.eat(":") || parser.eat(",");
                let members = self.list(parser)?;
                self.names.sets.insert(name, members);
                return Ok(Read::Nothing);
            }
            "local" | "global" | "print" if self.depth > 0 => {
                return Err(Error::at(
                    place,
                    format!("{typed} cannot stand inside a block"),
                ));
            }
            "local" | "global" => {
                return self
                    .definition(parser, keyword == "global")
                    .map(|()| Read::Nothing);
            }
            "print" => return self.print(parser).map(|()| Read::Nothing),
            "identify" => self.id(parser)?,
            "multiply" => Action::Multiply {
                left: option(parser, &["left", "right"]) == Some("left"),
                factor: self.expression(parser, Some(&[]))?,
            },
            "repeat" => Action::Repeat(self.body(parser, span, &["endrepeat"])?.0),
            "argument" => Action::Argument {
                choices: self.choices(parser)?,
                body: self.body(parser, span, &["endargument"])?.0,
            },
            "if" => {
                let count = self.count(parser)?;
                let (then, closer) = self.body(parser, span, &["endif", "else"])?;
                let otherwise = if closer == "else" {
                    self.body(parser, span, &["endif"])?.0
                } else {
                    Vec::new()
                };
                Action::If {
                    count,
                    then,
                    otherwise,
                }
            }
            "totensor" => self.tensor_statement(parser)?,
            "chainout" => Action::ChainOut(self.one_function(parser, true)?),
            "chainin" => Action::ChainIn(
                self.one_function(parser, false)
                    .map(|name| self.store.sym(&name))?,
            ),
            "antisymmetrize" => Action::AntiSymmetrize(self.one_function(parser, false)?),
            "factarg" => Action::FactArg(self.list(parser).and_then(|list| self.functions(&list))?),
            "" => return Err(parser.expected("a statement")),
            _ => {
                return Err(Error::at(
                    place,
                    format!(
                        "the statement {typed} is not supported{}{ADVICE}",
                        if keyword == "off" {
                            ", except as Off statistics"
                        } else {
                            ""
                        }
                    ),
                ));
            }
        };
        Ok(Read::Statement(Statement { action, span }))
    }

    fn expression(&self, parser: &mut Parser, runs: Option<&[Name]>) -> Result<Expr> {
        let mut expr = parser.sum()?;
        degree(&expr)?;
        self.names
            .check(&self.store, &mut expr, runs)
            .map(|()| expr)
    }

    fn list(&self, parser: &mut Parser) -> Result<Vec<Expr>> {
        let mut all = Vec::new();
        while !parser.at_end() {
            all.push(self.expression(parser, Some(&[]))?);
            parser.eat(",");
        }
        Ok(all)
    }

    fn functions(&self, list: &[Expr]) -> Result<Vec<Name>> {
        let is_function =
            |name: &&Name| matches!(self.store.role_of(name), Some(Role::Function { .. }));
        list.iter()
            .map(|item| {
                item.as_name()
                    .filter(is_function)
                    .cloned()
                    .ok_or_else(|| Error::at(item.span, "expected the name of a function"))
            })
            .collect()
    }

    /// The list of `Argument`. Numbers belong to the functions before them, and at the start to all.
    fn choices(&self, parser: &mut Parser) -> Result<Vec<Choice>> {
        let mut choices = vec![Choice::default()];
        for item in self.list(parser)? {
            let position =
                constant(&item).and_then(|number| usize::try_from(number.to_integer()?).ok());
            if position.is_none()
                && choices
                    .last()
                    .is_some_and(|last| !last.positions.is_empty())
            {
                choices.push(Choice::default());
            }
            let Some(last) = choices.last_mut() else {
                break;
            };
            match position {
                Some(position @ 1..) => last.positions.push(position),
                _ => last.functions.extend(self.functions(&[item])?),
            }
        }
        Ok(choices)
    }

    fn one_function(&self, parser: &mut Parser, spinneys_too: bool) -> Result<Name> {
        match self
            .functions(&self.list(parser)?)?
            .into_iter()
            .exactly_one()
        {
            Ok(name)
                if !is_spinneys(&name)
                    || (spinneys_too && (name.starts_with("Sm") || &*name == "SpDenominator")) =>
            {
                Ok(name)
            }
            _ => Err(Error::new(
                "this is supported for exactly one function of the program's own",
            )),
        }
    }

    fn definition(&mut self, parser: &mut Parser, global: bool) -> Result<()> {
        let target = parser.sum()?;
        let name = target.as_name().filter(|name| {
            self.store.role_of(name).is_none() && !is_spinneys(name) && !name.ends_with('_')
        });
        let name = name
            .ok_or_else(|| {
                Error::at(
                    target.span,
                    "expected a new name for the expression, without arguments",
                )
            })?
            .clone();
        parser.expect("=")?;
        let value = self.expression(parser, Some(&[]))?;
        self.names.expressions.push(name.clone());
        self.module.definitions.push(Definition {
            name,
            global,
            value,
        });
        Ok(())
    }

    fn print(&mut self, parser: &mut Parser) -> Result<()> {
        let mut print = Print {
            names: Vec::new(),
            term_a_line: false,
        };
        while !parser.at_end() {
            let start = parser.mark();
            let (flag, word) = (
                parser.eat("+"),
                if parser.peek() == '[' {
                    parser.sum()?.as_name().cloned().unwrap_or_default()
                } else {
                    parser.word()
                },
            );
            match flag {
                true if word.eq_ignore_ascii_case("s") => print.term_a_line = true,
                true if word.eq_ignore_ascii_case("f") => {}
                false if self.names.expressions.contains(&word) => print.names.push(word),
                _ => {
                    return Err(Error::at(
                        parser.since(start),
                        "Print is supported with +s and with names of expressions",
                    ));
                }
            }
            parser.eat(",");
        }
        self.module.prints.push(print);
        Ok(())
    }

    fn id(&mut self, parser: &mut Parser) -> Result<Action> {
        let mode = option(
            parser,
            &[
                "once",
                "many",
                "only",
                "multi",
                "all",
                "select",
                "ifmatch",
                "ifnomatch",
                "disorder",
            ],
        )
        .unwrap_or("many");
        if !["once", "many"].contains(&mode) {
            return Err(Error::new(format!(
                "the option {mode} of Id is not supported"
            )));
        }
        let left = self.expression(parser, None)?;
        parser.expect("=")?;
        let mut runs = Vec::new();
        left.visit(&mut |node| {
            runs.extend(node.as_name().filter(|name| name.starts_with('?')).cloned())
        });
        let image = self.expression(parser, Some(&runs))?;
        Ok(match left.as_name().and_then(|name| self.vector(name)) {
            Some(vector) if mode == "many" => Action::IdVector { vector, image },
            _ => Action::Id {
                pattern: Pattern::new(
                    &mut self.store,
                    &self.names,
                    &left,
                    &parser.restrictions,
                    mode == "once",
                )?,
                image,
            },
        })
    }

    fn vector(&self, name: &Name) -> Option<Sym> {
        self.store
            .lookup(name)
            .filter(|&sym| self.store.role(sym).is_some_and(Role::is_vector))
    }

    fn tensor_statement(&mut self, parser: &mut Parser) -> Result<Action> {
        let functions = option(parser, &["functions"]).is_some();
        let names = self
            .list(parser)?
            .iter()
            .filter_map(Expr::as_name)
            .cloned()
            .collect_vec();
        let tensor = names
            .iter()
            .find(|name| {
                matches!(
                    self.store.role_of(name),
                    Some(Role::Function { tensor: true, .. })
                )
            })
            .cloned();
        match (
            names.iter().find_map(|name| self.vector(name)),
            tensor,
            names.len(),
        ) {
            (Some(vector), Some(tensor), 2) => Ok(Action::ToTensor {
                vector,
                tensor,
                functions,
            }),
            _ => Err(Error::new(
                "ToTensor takes a vector and a tensor, with the option Functions at most",
            )),
        }
    }

    fn count(&mut self, parser: &mut Parser) -> Result<Count> {
        parser.expect("(")?;
        let start = parser.mark();
        if !parser.word().eq_ignore_ascii_case("count") {
            return Err(Error::at(
                parser.since(start),
                "If is supported with count(…) only",
            ));
        }
        parser.expect("(")?;
        let number =
            |expr: &Expr| constant(expr).and_then(|value| i32::try_from(value.to_integer()?).ok());
        let number = |expr: &Expr| {
            number(expr)
                .map(i64::from)
                .ok_or_else(|| Error::at(expr.span, "expected an integer"))
        };
        let mut weights = Vec::new();
        for pair in parser.list(")")?.chunks_mut(2) {
            self.names.check(&self.store, &mut pair[0], Some(&[]))?;
            let (Some(name), [_, weight]) = (pair[0].as_name(), &*pair) else {
                return Err(Error::at(pair[0].span, "expected a name and its weight"));
            };
            weights.push((name.clone(), number(weight)?));
        }
        let tests = [
            ("==", [false, true, false]),
            ("!=", [true, false, true]),
            ("<=", [true, true, false]),
            (">=", [false, true, true]),
        ];
        let short = [
            ("=", tests[0].1),
            ("<", [true, false, false]),
            (">", [false, false, true]),
        ];
        let count = match tests
            .into_iter()
            .chain(short)
            .find(|test| parser.eat(test.0))
        {
            Some((_, passes)) => Count {
                weights,
                bound: number(&parser.sum()?)?,
                passes,
            },
            None => Count {
                weights,
                bound: 0,
                passes: tests[1].1,
            },
        };
        parser.expect(")").map(|()| count)
    }
}

/// Reads one of these words, if it comes next and is not the start of an expression.
fn option<'a>(parser: &mut Parser, words: &[&'a str]) -> Option<&'a str> {
    let (start, word) = (parser.mark(), parser.word());
    let found = words
        .iter()
        .find(|known| word.eq_ignore_ascii_case(known))
        .filter(|_| parser.eat(",") || parser.peek().is_alphanumeric() || parser.peek() == '[');
    found.copied().or_else(|| {
        parser.rewind(start);
        None
    })
}
