//! From s-expressions to rules. `docs/rules.md` describes the language.

use std::sync::Arc;

use itertools::Itertools;

use super::{
    Body, Builtin, Condition, End, Factor, Identity, Origin, Piece, Rule, Sort, Template, Var,
    Variable,
    patterns::{mentions, opened, products},
};
use crate::{
    expr::{Coeff, Error, Hand, Item, Name, Result, Space, Span},
    notation::sexp::{self, Form},
};

pub fn compile(origin: &Arc<Origin>) -> Result<Vec<Rule>> {
    sexp::read(&origin.text)?
        .iter()
        .map(|form| rule(form, origin))
        .collect()
}

fn rule(form: &Form, origin: &Arc<Origin>) -> Result<Rule> {
    let (name, span, body) = match form.call() {
        Some(("builtin", [word @ Form::Word(name, span)])) => match Builtin::named(name) {
            Some(builtin) => (name, span, Body::Builtin(builtin)),
            None => {
                return word.refuse(format!(
                    "no rewrite of this name is built in: there are {}",
                    Builtin::ALL.map(Builtin::name).join(", ")
                ));
            }
        },
        Some((
            kind @ ("identity" | "rewrite"),
            [Form::Word(name, span), left, right, conditions @ ..],
        )) if conditions.len() < 2 => (
            name,
            span,
            Body::Identity(Compiler::default().identity(
                kind == "rewrite",
                [left, right],
                conditions.first(),
            )?),
        ),
        _ => {
            return form
                .refuse("expected (identity NAME LEFT RIGHT) or (rewrite NAME LEFT RIGHT), with (if …) at most after them");
        }
    };
    Ok(Rule {
        name: name.clone(),
        body,
        origin: origin.clone(),
        span: *span,
    })
}

#[derive(Default)]
struct Compiler {
    variables: Vec<Variable>,
    first_seen: Vec<Span>,
    /// The variables that a `conserved`, an `each` or a condition gives values to.
    generated: Vec<Var>,
}

impl Compiler {
    fn identity(
        mut self,
        one_way: bool,
        forms: [&Form; 2],
        conditions: Option<&Form>,
    ) -> Result<Identity> {
        let sides = [self.template(forms[0])?, self.template(forms[1])?];
        let conditions = match conditions.map(|form| (form, form.call())) {
            None => Vec::new(),
            Some((_, Some(("if", all)))) => all
                .iter()
                .map(|condition| self.condition(condition))
                .try_collect()?,
            Some((form, _)) => return form.refuse("expected (if CONDITION…)"),
        };
        let mut patterns = Vec::new();
        for (side, form) in sides.iter().zip(forms).take(if one_way { 1 } else { 2 }) {
            patterns.extend(products(side).ok_or_else(|| {
                Error::at(form.span(), "this has too many terms or factors for a rule")
            })?);
        }
        patterns.retain(|pattern| !pattern.is_empty());
        if patterns.is_empty() {
            return forms[0]
                .refuse("this holds no bracket, line or metric, so the rule can never match");
        }
        let needed =
            |var: &Var| self.variables[*var].name.starts_with('?') && !self.generated.contains(var);
        let missing = |pattern: &[Factor]| {
            (0..self.variables.len())
                .filter(needed)
                .find(|var| !pattern.iter().any(|factor| mentions(factor, *var)))
        };
        if conditions
            .iter()
            .any(|condition| matches!(condition, Condition::Split(..)))
            && missing(&[]).is_none()
        {
            patterns = vec![Vec::new()];
        } else if patterns.iter().all(|pattern| missing(pattern).is_some()) {
            // No single term fixes an instance, so the atoms of several must be found together.
            let mut together: Vec<Factor> = Vec::new();
            let factors = products(&sides[0])
                .into_iter()
                .flatten()
                .flatten()
                .collect_vec();
            while let Some(var) = missing(&together) {
                let unbound = || {
                    Error::at(
                        self.first_seen[var],
                        format!(
                            "{} is not bound: no atom on the left holds it",
                            self.variables[var].name
                        ),
                    )
                };
                together.push(
                    factors
                        .iter()
                        .find(|factor| mentions(factor, var))
                        .ok_or_else(unbound)?
                        .clone(),
                );
            }
            patterns = vec![together];
        }
        patterns.retain(|pattern| missing(pattern).is_none());
        let opened = patterns
            .iter()
            .filter_map(|pattern| opened(pattern))
            .collect_vec();
        patterns.extend(opened);
        Ok(Identity {
            sides,
            one_way,
            conditions,
            variables: self.variables,
            patterns,
        })
    }

    fn variable(&mut self, form: &Form, sort: Sort) -> Result<Var> {
        let is_plain = |word: &&str| {
            sort == Sort::Slot && word.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        let name: Name =
            match form.word() {
                Some(word)
                    if word.starts_with('?')
                        && run_sort(word)
                            == Some(sort).filter(|sort| matches!(sort, Sort::Run | Sort::Star)) =>
                {
                    word.into()
                }
                word => Name::of_momentum(word.filter(is_plain).ok_or_else(|| {
                    Error::at(form.span(), format!("expected {}", describe(sort)))
                })?),
            };
        match self.variables.iter().position(|known| known.name == name) {
            Some(var) if self.variables[var].sort == sort => Ok(var),
            Some(var) => form.refuse(format!(
                "this is used as {} here, and elsewhere as {}",
                describe(sort),
                describe(self.variables[var].sort)
            )),
            None => {
                self.variables.push(Variable { name, sort });
                self.first_seen.push(form.span());
                Ok(self.variables.len() - 1)
            }
        }
    }

    fn slots<const N: usize>(&mut self, whole: &Form, args: &[Form]) -> Result<[Var; N]> {
        let all: Vec<Var> = args
            .iter()
            .map(|arg| self.variable(arg, Sort::Slot))
            .try_collect()?;
        all.try_into().or_else(|_| {
            whole.refuse(format!(
                "this takes {N} argument{}",
                if N == 1 { "" } else { "s" }
            ))
        })
    }

    fn run(&mut self, form: &Form) -> Result<Var> {
        self.variable(form, form.word().and_then(run_sort).unwrap_or(Sort::Run))
    }

    fn runs(&mut self, forms: &[Form]) -> Result<Vec<Var>> {
        forms.iter().map(|form| self.run(form)).collect()
    }

    fn generate(&mut self, form: &Form) -> Result<Var> {
        self.variable(form, Sort::Slot)
            .inspect(|&var| self.generated.push(var))
    }

    fn template(&mut self, form: &Form) -> Result<Template> {
        let Some((head, args)) = form.call() else {
            return match form.word() {
                Some("n-4") => Ok(Template::ExtraDimensions),
                Some(word)
                    if word.starts_with(char::is_alphabetic) && Item::constant(word).is_none() =>
                {
                    Ok(Template::Symbol(word.into()))
                }
                word => word
                    .and_then(sexp::number)
                    .map(Template::Num)
                    .map_or_else(|| form.refuse("expected a number, a symbol or a list"), Ok),
            };
        };
        let minus =
            |template: Template| Template::Product(vec![Template::Num(Coeff::from(-1)), template]);
        let mut all =
            || -> Result<Vec<Template>> { args.iter().map(|arg| self.template(arg)).collect() };
        let after_first = |all: Vec<Template>, change: &dyn Fn(Template) -> Template| {
            let unary = all.len() == 1;
            all.into_iter()
                .enumerate()
                .map(|(at, part)| if at > 0 || unary { change(part) } else { part })
                .collect()
        };
        Ok(match (head, args) {
            ("+", _) => Template::Sum(all()?),
            ("*", _) => Template::Product(all()?),
            ("-", [_, ..]) => Template::Sum(after_first(all()?, &minus)),
            ("/", [_, ..]) => Template::Product(after_first(all()?, &|part| {
                Template::Pow(Box::new(part), -1)
            })),
            ("^", [base, power]) => match power.word().and_then(|word| word.parse::<i8>().ok()) {
                Some(power) => Template::Pow(Box::new(self.template(base)?), power.into()),
                None => return power.refuse("expected an integer from -128 to 127"),
            },
            ("mass", [momentum]) => Template::Mass(self.variable(momentum, Sort::Slot)?),
            ("dirac-sign", []) => Template::DiracSign,
            ("sign", runs) => Template::Sign(self.runs(runs)?),
            ("conserved", [momentum, body]) => {
                Template::Conserved(self.generate(momentum)?, Box::new(self.template(body)?))
            }
            ("each", [taken, from, body]) => Template::Each {
                taken: self.generate(taken)?,
                from: self.run(from)?,
                body: Box::new(self.template(body)?),
            },
            _ => Template::Factor(self.factor(form, head, args)?),
        })
    }

    fn factor(&mut self, form: &Form, head: &str, args: &[Form]) -> Result<Factor> {
        let is_star = |form: &Form| form.word().and_then(run_sort) == Some(Sort::Star);
        let (first, inner, last) = match (head, Hand::of_chain(head), args) {
            ("e_", ..) => return self.slots(form, args).map(Factor::Epsilon),
            (_, Some((left, right)), [first, inner @ .., last])
                if inner.is_empty() || !head.ends_with('2') =>
            {
                (
                    Piece::Bra(End::Of(left, self.variable(first, Sort::Slot)?)),
                    inner,
                    Piece::Ket(End::Of(right, self.variable(last, Sort::Slot)?)),
                )
            }
            (_, Some(_), _) => {
                return form.refuse(if head.ends_with('2') {
                    "a bracket takes two momenta"
                } else {
                    "a chain needs two ends"
                });
            }
            ("chain", _, [first, inner @ .., last]) => (
                Piece::Bra(self.end(first)?),
                inner,
                Piece::Ket(self.end(last)?),
            ),
            ("trace", ..) => (
                Piece::Constant(Item::TraceOpen),
                args,
                Piece::Constant(Item::TraceClose),
            ),
            ("line", _, [first, inner @ .., last]) if is_star(first) && is_star(last) => {
                (self.piece(first)?, inner, self.piece(last)?)
            }
            ("line", ..) => return form.refuse("a line begins and ends with a run such as ?L*"),
            _ => match Space::of_metric(if head == "dot" { "d" } else { head }) {
                Some(space) => {
                    return self
                        .slots(form, args)
                        .map(|pair| Factor::Metric(space, pair));
                }
                None => {
                    return form.refuse(format!(
                        "`{head}` with these arguments is not part of the rule language"
                    ));
                }
            },
        };
        let inner: Vec<Piece> = inner.iter().map(|piece| self.piece(piece)).try_collect()?;
        Ok(Factor::Line {
            pieces: [vec![first], inner, vec![last]].concat(),
            turns: head != "line",
        })
    }

    fn end(&mut self, form: &Form) -> Result<End> {
        match form.call() {
            Some(("angle", [momentum])) => {
                Ok(End::Of(Hand::Angle, self.variable(momentum, Sort::Slot)?))
            }
            Some(("square", [momentum])) => {
                Ok(End::Of(Hand::Square, self.variable(momentum, Sort::Slot)?))
            }
            _ => self.variable(form, Sort::Spinor).map(End::Any),
        }
    }

    fn piece(&mut self, form: &Form) -> Result<Piece> {
        let word = form.word().unwrap_or_default();
        match (
            form.call(),
            Item::constant(word).filter(|item| !item.opens() && !item.closes()),
        ) {
            (Some(("rev", [run])), _) => Ok(Piece::Run {
                var: self.run(run)?,
                reversed: true,
            }),
            (Some((name, args)), _) => match Space::of_gamma(name) {
                Some(space) => self.slots(form, args).map(|[var]| Piece::Gamma(space, var)),
                None => form.refuse("expected a matrix or a run"),
            },
            (None, Some(item)) => Ok(Piece::Constant(item)),
            _ if run_sort(word).is_some() => Ok(Piece::Run {
                var: self.run(form)?,
                reversed: false,
            }),
            _ => Ok(Piece::Gamma(Space::Four, self.variable(form, Sort::Slot)?)),
        }
    }

    fn condition(&mut self, form: &Form) -> Result<Condition> {
        Ok(match form.call() {
            Some(("index", [slot])) => Condition::Index(self.variable(slot, Sort::Slot)?),
            Some(("massless", [slot])) => Condition::Massless(self.variable(slot, Sort::Slot)?),
            Some((parity @ ("even" | "odd"), runs)) => {
                Condition::Parity(self.runs(runs)?, usize::from(parity == "odd"))
            }
            Some(("any-mass", [])) => Condition::AnyMass,
            Some(("bold", [])) => Condition::Bold,
            Some(("nonempty", runs)) => Condition::Nonempty(self.runs(runs)?),
            Some(("extra", [run])) => Condition::Extra(self.run(run)?),
            Some(("same-hand", [Form::List(a, _), Form::List(b, _)]))
                if !a.is_empty() && !b.is_empty() =>
            {
                let mut place = |all: &[Form]| {
                    Ok((self.variable(&all[0], Sort::Spinor)?, self.runs(&all[1..])?))
                };
                Condition::SameHand([place(a)?, place(b)?])
            }
            Some(("split", [left, right])) => {
                Condition::Split(self.generate(left)?, self.generate(right)?)
            }
            Some(("conserving", legs)) if (3..=8).contains(&legs.len()) => {
                Condition::Conserving(legs.iter().map(|leg| self.generate(leg)).try_collect()?)
            }
            _ => {
                return form.refuse(
                    "expected index, massless, any-mass, bold, even, odd, nonempty, extra, same-hand, split or conserving, with its arguments",
                );
            }
        })
    }
}

fn run_sort(word: &str) -> Option<Sort> {
    if word.ends_with("...") {
        Some(Sort::Run)
    } else {
        word.ends_with('*').then_some(Sort::Star)
    }
}

fn describe(sort: Sort) -> &'static str {
    match sort {
        Sort::Slot => "a vector or an index, such as ?a",
        Sort::Spinor => "a spinor, such as ?x or (angle ?k)",
        Sort::Run | Sort::Star => "a run, such as ?A... or ?A*",
    }
}
