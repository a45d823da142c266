//! What follows the keyword of each statement.

use itertools::Itertools;

use super::{Compiler, keywords::option};
use crate::{
    expr::{Error, Expr, Name, Result, Role, Sym, is_spinneys, validate::degree},
    notation::{constant::constant, parser::Parser},
    script::{Action, Choice, Definition, Print, calls::Count, pattern::Pattern},
};

impl Compiler<'_> {
    pub(super) fn expression(&self, parser: &mut Parser, runs: Option<&[Name]>) -> Result<Expr> {
        let mut expr = parser.sum()?;
        degree(&expr)?;
        self.names
            .check(&self.store, &mut expr, runs)
            .map(|()| expr)
    }

    pub(super) fn list(&self, parser: &mut Parser) -> Result<Vec<Expr>> {
        let mut all = Vec::new();
        while !parser.at_end() {
            all.push(self.expression(parser, Some(&[]))?);
            parser.eat(",");
        }
        Ok(all)
    }

    pub(super) fn functions(&self, list: &[Expr]) -> Result<Vec<Name>> {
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
    pub(super) fn choices(&self, parser: &mut Parser) -> Result<Vec<Choice>> {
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

    pub(super) fn one_function(&self, parser: &mut Parser, spinneys_too: bool) -> Result<Name> {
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

    pub(super) fn definition(&mut self, parser: &mut Parser, global: bool) -> Result<()> {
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

    pub(super) fn print(&mut self, parser: &mut Parser) -> Result<()> {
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

    pub(super) fn id(&mut self, parser: &mut Parser) -> Result<Action> {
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

    pub(super) fn tensor_statement(&mut self, parser: &mut Parser) -> Result<Action> {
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

    pub(super) fn count(&mut self, parser: &mut Parser) -> Result<Count> {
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
