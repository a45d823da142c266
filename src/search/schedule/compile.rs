//! From s-expressions to the stages and steps of a schedule.

use itertools::Itertools;

use super::language::{
    Condition, Guide, Measure, Pieces, Saturation, Selection, Setting, Stage, Step, StepId,
};
use crate::{
    cost::Shape,
    expr::{Error, OrderedMap, Result, Span},
    notation::sexp::{self, Form},
    rules::Builtin,
};

/// The steps that a schedule may have once its definitions are written out.
const MOST_STEPS: usize = 100_000;
/// How deep they may then be nested.
const DEEPEST: usize = 200;

const PLAIN_STEPS: [&str; 4] = ["reduce", "collect", "extract", "cheapest"];

/// How each step in parentheses is written.
const USAGE: [&str; 15] = [
    "(seq STEP…)",
    "(fork STEP…)",
    "(also STEP…)",
    "(if CONDITION STEP STEP)",
    "(when CONDITION STEP…)",
    "(unless CONDITION STEP…)",
    "(cond (CONDITION STEP…)…)",
    "(repeat STEP…)",
    "(improve STEP…)",
    "(with :SETTING NUMBER… STEP…)",
    "(parts STEP…)",
    "(groups whole|all STEP…)",
    "(walk flat|terms|factored RULE…)",
    "(everywhere RULE)",
    "(prefer|drop CONDITION)",
];

const SETTINGS: [(&str, Setting); 6] = [
    (":work", Setting::Work),
    (":patience", Setting::Patience),
    (":group-patience", Setting::GroupPatience),
    (":keep", Setting::Keep),
    (":rounds", Setting::Rounds),
    (":chances", Setting::Chances),
];

/// The stages of a text, and all the steps that they refer to.
pub fn compile(text: &str) -> Result<(Vec<Stage>, Vec<Step>)> {
    let forms = sexp::read(text)?;
    let (definitions, stages): (Vec<&Form>, Vec<&Form>) = forms
        .iter()
        .partition(|form| matches!(form.call(), Some(("define", _))));
    let mut compiler = Compiler::default();
    let bodies: Vec<_> = definitions
        .into_iter()
        .map(|form| compiler.declare(form))
        .try_collect()?;
    for (id, body) in bodies {
        compiler.steps[id] = Step::Sequence(compiler.each(body)?);
    }
    let stages: Vec<Stage> = stages
        .into_iter()
        .map(|form| compiler.stage(form))
        .try_collect()?;
    if stages.is_empty() {
        let message = "this schedule has no stage: add (guided STEP…) or (saturate backoff)";
        return Err(Error::at(Span(0, 1), message));
    }
    compiler.check_definitions_end()?;
    Ok((stages, compiler.steps))
}

#[derive(Default)]
struct Compiler<'a> {
    steps: Vec<Step>,
    definitions: OrderedMap<&'a str, (StepId, Span)>,
}

impl<'a> Compiler<'a> {
    fn push(&mut self, step: Step) -> StepId {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// Makes room for a definition, so that it can be used before its body is read.
    fn declare(&mut self, form: &'a Form) -> Result<(StepId, &'a [Form])> {
        let Some((_, [word @ Form::Word(name, span), body @ ..])) = form.call() else {
            return form.refuse("expected (define NAME STEP…)");
        };
        let is_taken = PLAIN_STEPS.contains(&name.as_str()) || Builtin::named(name).is_some();
        let id = self.push(Step::Sequence(Vec::new()));
        if is_taken || self.definitions.insert(name, (id, *span)).is_some() {
            return word.refuse(format!("there is a step named {name} already"));
        }
        Ok((id, body))
    }

    fn stage(&mut self, form: &Form) -> Result<Stage> {
        Ok(match form.call() {
            Some(("horner", [])) => Stage::Horner,
            Some(("guided", body)) => Stage::Guided(self.sequence(body)?),
            Some(("saturate", [scheduler, rest @ ..])) => {
                Stage::Saturate(saturation(scheduler, rest)?)
            }
            Some(("repeat", body @ [_, ..])) => {
                Stage::Repeat(body.iter().map(|stage| self.stage(stage)).try_collect()?)
            }
            _ => {
                return form.refuse(
                    "expected a stage: (guided STEP…), (saturate backoff|simple RULE…), (repeat STAGE…) or (horner)",
                );
            }
        })
    }

    fn each(&mut self, forms: &[Form]) -> Result<Vec<StepId>> {
        forms.iter().map(|form| self.step(form)).collect()
    }

    /// With no forms, this is the step that changes nothing.
    fn sequence(&mut self, forms: &[Form]) -> Result<StepId> {
        Ok(match self.each(forms)?[..] {
            [only] => only,
            ref steps => self.push(Step::Sequence(steps.to_vec())),
        })
    }

    fn step(&mut self, form: &Form) -> Result<StepId> {
        let step = match form.word() {
            Some("reduce") => Step::Reduce,
            Some("collect") => Step::Collect,
            Some("extract") => Step::Extract,
            Some("cheapest") => Step::Cheapest,
            Some(name) => match (self.definitions.get(name), Builtin::named(name)) {
                (Some(&(id, _)), _) => return Ok(id),
                (_, Some(builtin)) => Step::Apply(builtin),
                _ => {
                    let known = PLAIN_STEPS
                        .into_iter()
                        .chain(Builtin::ALL.map(Builtin::name))
                        .chain(self.definitions.keys().copied());
                    return form.refuse(format!(
                        "no step is named {name}: there are {}. Identities are applied by (walk terms RULE…)",
                        known.format(", ")
                    ));
                }
            },
            None => self.compound(form)?,
        };
        Ok(self.push(step))
    }

    fn compound(&mut self, form: &Form) -> Result<Step> {
        let (head, args) = form.call().unwrap_or_default();
        Ok(match (head, args) {
            ("seq", body) => Step::Sequence(self.each(body)?),
            ("fork", branches @ [_, ..]) => Step::Fork(self.each(branches)?),
            ("also", body) => Step::Fork(vec![self.sequence(&[])?, self.sequence(body)?]),
            ("if", [test, then, otherwise]) => {
                Step::If(condition(test)?, self.step(then)?, self.step(otherwise)?)
            }
            ("when", [test, body @ ..]) => {
                Step::If(condition(test)?, self.sequence(body)?, self.sequence(&[])?)
            }
            ("unless", [test, body @ ..]) => {
                Step::If(condition(test)?, self.sequence(&[])?, self.sequence(body)?)
            }
            ("cond", clauses) => self.clauses(clauses)?,
            ("repeat", body) => Step::Repeat(self.sequence(body)?),
            ("improve", body) => Step::Improve(self.sequence(body)?),
            ("with", args) => {
                let (settings, body) = settings(args, &SETTINGS)?;
                Step::With(settings, self.sequence(body)?)
            }
            ("parts", body) => Step::Inside(Pieces::Parts, self.sequence(body)?),
            ("groups", [which, body @ ..]) => {
                let kinds = [("whole", Pieces::WholeGroups), ("all", Pieces::AllGroups)];
                Step::Inside(one_of(which, &kinds)?, self.sequence(body)?)
            }
            ("walk", [guide, rules @ ..]) => {
                let guides = [
                    ("flat", Guide::Flat),
                    ("terms", Guide::Terms),
                    ("factored", Guide::Factored),
                ];
                Step::Walk(one_of(guide, &guides)?, selection(rules)?)
            }
            ("everywhere", [rule]) => Step::Everywhere(builtin(rule)?),
            ("prefer", [test]) => Step::Prefer(condition(test)?),
            ("drop", [test]) => Step::Drop(condition(test)?),
            _ => {
                let is_about_head = |usage: &&str| {
                    let heads = usage[1..].split(' ').next().unwrap_or_default();
                    heads.split('|').contains(&head)
                };
                return form.refuse(match USAGE.into_iter().find(is_about_head) {
                    Some(usage) => format!("expected {usage}"),
                    None => format!("this is no step: there are {}", USAGE.join(", ")),
                });
            }
        })
    }

    /// The clauses of a `cond`, as nested `if`s.
    fn clauses(&mut self, clauses: &[Form]) -> Result<Step> {
        let mut step = Step::Sequence(Vec::new());
        for (from_end, clause) in clauses.iter().rev().enumerate() {
            let Form::List(items, _) = clause else {
                return clause.refuse("expected (CONDITION STEP…)");
            };
            step = match &items[..] {
                [test, body @ ..] if test.word() == Some("else") && from_end == 0 => {
                    Step::Sequence(self.each(body)?)
                }
                [test, body @ ..] => {
                    Step::If(condition(test)?, self.sequence(body)?, self.push(step))
                }
                [] => return clause.refuse("expected (CONDITION STEP…)"),
            };
        }
        Ok(step)
    }

    /// A definition may use itself only inside `groups`, where each use gets a smaller sum.
    fn check_definitions_end(&self) -> Result<()> {
        for start in 0..self.steps.len() {
            let (mut pending, mut count) = (vec![(start, 0)], 0);
            while let Some((id, depth)) = pending.pop() {
                count += 1;
                if count > MOST_STEPS || depth > DEEPEST {
                    return Err(self.endless(start));
                }
                if !matches!(
                    self.steps[id],
                    Step::Inside(Pieces::WholeGroups | Pieces::AllGroups, _)
                ) {
                    let children = self.steps[id].children();
                    pending.extend(children.into_iter().map(|child| (child, depth + 1)));
                }
            }
        }
        Ok(())
    }

    fn endless(&self, step: StepId) -> Error {
        let definition = self.definitions.values().find(|(id, _)| *id == step);
        Error::at(
            definition.map_or(Span(0, 1), |&(_, span)| span),
            format!(
                "written out, this has more than {MOST_STEPS} steps or {DEEPEST} levels: a definition may lead back to itself only through (groups …)"
            ),
        )
    }
}

fn saturation(scheduler: &Form, args: &[Form]) -> Result<Saturation> {
    #[derive(Clone, Copy)]
    enum Limit {
        Nodes,
        Work,
        Iterations,
    }
    let (rules, rest) = args.split_at(args.iter().position(is_keyword).unwrap_or(args.len()));
    let mut saturation = Saturation {
        backs_off: one_of(scheduler, &[("backoff", true), ("simple", false)])?,
        rules: selection(rules)?,
        nodes: 800,
        work: 50_000_000,
        iterations: usize::MAX,
    };
    let known = [
        (":nodes", Limit::Nodes),
        (":work", Limit::Work),
        (":iterations", Limit::Iterations),
    ];
    let (limits, rest) = settings(rest, &known)?;
    for (limit, value) in limits {
        match limit {
            Limit::Nodes => saturation.nodes = value,
            Limit::Work => saturation.work = value,
            Limit::Iterations => saturation.iterations = value as usize,
        }
    }
    match rest.first() {
        Some(extra) => extra.refuse("the rules must stand before the limits"),
        None => Ok(saturation),
    }
}

fn condition(form: &Form) -> Result<Condition> {
    let each = |forms: &[Form]| forms.iter().map(condition).collect::<Result<_>>();
    Ok(match (form.word(), form.call()) {
        (Some("nested"), _) => Condition::Shape(Shape::Nested),
        (Some("flat"), _) => Condition::Shape(Shape::Flat),
        (Some("fractions"), _) => Condition::Shape(Shape::Fractions),
        (Some("paper"), _) => Condition::Shape(Shape::Paper),
        (Some("letters"), _) => Condition::Letters,
        (Some("in-group"), _) => Condition::InGroup,
        (Some("zero"), _) => Condition::Zero,
        (Some("product"), _) => Condition::Product,
        (Some("computed"), _) => Condition::Computed,
        (Some("fitted"), _) => Condition::Fitted,
        (_, Some(("loaded", [rule]))) => Condition::Loaded(builtin(rule)?),
        (_, Some(("behind", [factor]))) => match factor.word().map(str::parse) {
            Some(Ok(factor)) if factor >= 1.0 => Condition::Behind(factor),
            _ => return factor.refuse("expected a factor of at least 1"),
        },
        (_, Some((relation @ (">" | "<="), [measure, bound]))) => {
            let measures = [
                ("atoms", Measure::Atoms),
                ("terms", Measure::Terms),
                ("size", Measure::Size),
                ("effort", Measure::Effort),
            ];
            let exceeds = Condition::Exceeds(one_of(measure, &measures)?, count(bound, 0)?);
            match relation {
                ">" => exceeds,
                _ => Condition::Not(Box::new(exceeds)),
            }
        }
        (_, Some(("not", [inner]))) => Condition::Not(Box::new(condition(inner)?)),
        (_, Some(("and", all))) => Condition::All(each(all)?),
        (_, Some(("or", all))) => Condition::Any(each(all)?),
        _ => {
            return form.refuse(
                "this is no condition: there are nested, flat, fractions, paper, letters, in-group, zero, product, computed, fitted, \
                 (loaded RULE), (behind FACTOR), (> MEASURE N), (<= MEASURE N), (not …), (and …) and (or …)",
            );
        }
    })
}

fn is_keyword(form: &Form) -> bool {
    form.word().is_some_and(|word| word.starts_with(':'))
}

/// Keywords with their numbers.
type Settings<T> = Vec<(T, u64)>;

/// The settings at the start of a list, and the rest of the list.
fn settings<'f, T: Copy>(
    mut forms: &'f [Form],
    known: &[(&str, T)],
) -> Result<(Settings<T>, &'f [Form])> {
    let mut all = Vec::new();
    while let Some(keyword) = forms.first().filter(|form| is_keyword(form)) {
        let setting = one_of(keyword, known)?;
        let [_, value, rest @ ..] = forms else {
            return keyword.refuse("a number must follow this");
        };
        all.push((setting, count(value, 1)?));
        forms = rest;
    }
    Ok((all, forms))
}

fn count(form: &Form, least: u64) -> Result<u64> {
    /// The highest effort multiplies a budget by 36, which must not overflow.
    const MOST: u64 = 1_000_000_000_000_000;
    match form.word().map(str::parse) {
        Some(Ok(number)) if (least..=MOST).contains(&number) => Ok(number),
        _ => form.refuse(format!("expected a whole number from {least} to {MOST}")),
    }
}

fn one_of<T: Copy>(form: &Form, choices: &[(&str, T)]) -> Result<T> {
    match choices.iter().find(|(name, _)| form.word() == Some(name)) {
        Some(&(_, choice)) => Ok(choice),
        None => {
            let names = choices.iter().map(|(name, _)| name);
            form.refuse(format!("expected one of {}", names.format(", ")))
        }
    }
}

fn builtin(form: &Form) -> Result<Builtin> {
    one_of(form, &Builtin::ALL.map(|rule| (rule.name(), rule)))
}

fn selection(forms: &[Form]) -> Result<Selection> {
    let name = |form: &Form| match form {
        Form::Word(name, span) => Ok((name.clone(), *span)),
        Form::List(..) => form.refuse("expected the name of a rule or of a group"),
    };
    forms.iter().map(name).collect::<Result<_>>().map(Selection)
}
