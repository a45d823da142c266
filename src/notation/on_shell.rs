//! How the operations of on-shell algebra are written. With arguments of another shape, their names stay opaque.
//!
//! ```text
//! argument = rule | gluon | "{" argument { "," argument } "}" | sum
//! rule     = (ket | label | name) "->" sum          in which a ket is a factor
//! ket      = "|" { momentum "|" } label (">" | "]")
//! gluon    = ["-"] label "^" ("+" | "-")
//! ```

use super::{braket::Row, constant::constant, names, parser::Parser};
use crate::expr::{Error, Expr, Hand, Item, Kind, Name, OnShell, Replaced, Result, Wanted};

const NAMES: [&str; 9] = [
    "Replace",
    "Shift",
    "Root",
    "Series",
    "SeriesCoefficient",
    "Residue",
    "Limit",
    "Tree",
    "Cut",
];

const INFINITY: [&str; 4] = ["Infinity", "infinity", "inf", "oo"];

fn is_infinity(node: &Expr) -> bool {
    node.as_name()
        .is_some_and(|name| INFINITY.contains(&name.verbatim_text().unwrap_or(name)))
}

pub fn is_name(name: &str) -> bool {
    NAMES.contains(&name)
}

/// Whether an argument means nothing to any other function.
pub fn is_special(arg: &Expr) -> bool {
    let is_part = arg.as_on_shell().is_some_and(|part| !part.is_whole());
    is_part || arg.as_call_of(LIST).is_some()
}

const LIST: &str = "List";

fn as_label(arg: &Expr) -> Option<Expr> {
    let mut label = arg.clone();
    names::relabel(&mut label);
    label.as_name().is_some().then_some(label)
}

fn rule(replaced: Replaced, left: Expr, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    OnShell::Rule(replaced).of(vec![left, right]).at(span)
}

/// The two sides of a rule for a plain name.
fn sides(arg: &Expr) -> Option<[Expr; 2]> {
    let is_plain = arg.as_on_shell() == Some(OnShell::Rule(Replaced::Symbol));
    is_plain.then(|| arg.children().to_vec().try_into().ok())?
}

/// The operation with this name, if the arguments have its shape.
pub fn call(name: &str, args: &[Expr]) -> Option<Expr> {
    let listed = |arg: &Expr| {
        arg.as_call_of(LIST)
            .map_or(vec![arg.clone()], <[Expr]>::to_vec)
    };
    let (operand, rest) = args.split_first()?;
    let rest: Vec<Expr> = rest.iter().flat_map(listed).collect();
    let with_operand = |operation: OnShell, rest: Vec<Expr>| {
        (!is_special(operand)).then(|| operation.of([vec![operand.clone()], rest].concat()))
    };
    let is_rule = |arg: &Expr| matches!(arg.as_on_shell(), Some(OnShell::Rule(_)));
    let is_gluon = |arg: &Expr| matches!(arg.as_on_shell(), Some(OnShell::Gluon { .. }));
    let expansion = |wanted: Wanted, rest: &[Expr]| {
        (rest[0].as_name().is_some() && !rest.iter().any(is_special)).then_some(())?;
        let mut rest = rest.to_vec();
        // A rational function has one series there, from whichever side.
        if rest[1].find(&is_infinity).is_some() {
            let is_multiple = |part: &Expr| {
                is_infinity(part) || constant(part).is_some_and(|number| !number.is_zero())
            };
            (!matches!(rest[1].kind, Kind::Sum(_) | Kind::Pow(..) | Kind::Call(..))
                && rest[1].children().iter().all(is_multiple))
            .then_some(())?;
            rest[1] = OnShell::Infinity.of(Vec::new()).at(rest[1].span);
        }
        with_operand(OnShell::Expansion(wanted), rest)
    };
    match (name, &rest[..]) {
        ("Replace", [_, ..]) if rest.iter().all(is_rule) => with_operand(OnShell::Replace, rest),
        ("Shift", [i, j, z]) if !is_special(z) => {
            with_operand(OnShell::Replace, shift(as_label(i)?, as_label(j)?, z)?)
        }
        ("Root", [z]) if z.as_name().is_some() => with_operand(OnShell::Root, rest),
        ("Series", [_, _, _]) => expansion(Wanted::Series, &rest),
        ("SeriesCoefficient", [_, _, _]) => expansion(Wanted::Coefficient, &rest),
        ("Residue", [_, _]) => expansion(Wanted::Residue, &rest),
        ("Limit", [_, _]) => expansion(Wanted::Limit, &rest),
        ("Limit", [towards]) => expansion(Wanted::Limit, &sides(towards)?),
        ("Tree", _) => args
            .iter()
            .all(is_gluon)
            .then(|| OnShell::Tree.of(args.to_vec())),
        ("Cut", [first, others @ ..]) => {
            let label = first.as_name()?;
            (!others.is_empty() || label.looks_like_momentum()).then_some(())?;
            let further = others.iter().map(|other| {
                let [label, mut momentum] = sides(other)?;
                names::relabel(&mut momentum);
                Some(OnShell::Loop.of(vec![label, momentum]).at(other.span))
            });
            let first = Some(OnShell::Loop.of(vec![first.clone()]).at(first.span));
            with_operand(
                OnShell::Cut,
                [first].into_iter().chain(further).collect::<Option<_>>()?,
            )
        }
        _ => None,
    }
}

/// |i\] → |i\] + z|j\] and |j⟩ → |j⟩ − z|i⟩.
fn shift(i: Expr, j: Expr, z: &Expr) -> Option<Vec<Expr>> {
    let moved = |hand: Hand, label: &Expr, along: &Expr, sign: i64| {
        let [own, other] =
            [label, along].map(|leg| OnShell::Ket(hand).of(vec![leg.clone()]).at(leg.span));
        let step = Expr::product(vec![z.clone(), other]).times(sign);
        rule(
            Replaced::Spinor(hand),
            label.clone(),
            Expr::sum(vec![own, step]),
        )
    };
    (i.as_name() != j.as_name()).then(|| {
        vec![
            moved(Hand::Square, &i, &j, 1),
            moved(Hand::Angle, &j, &i, -1),
        ]
    })
}

/// spinney's `USpa(k)` and `USpb(k)` as kets.
fn with_kets(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Sum(parts) | Kind::Product(parts) => parts.iter_mut().for_each(with_kets),
        Kind::Call(name, args) if args.len() == 1 => {
            if let Some((false, hand)) = Item::spinor_kind(name) {
                expr.kind = OnShell::Ket(hand).of(std::mem::take(args)).kind;
            }
        }
        _ => {}
    }
}

impl Parser<'_> {
    /// The arguments of such a name, up to and with the closing mark.
    pub(super) fn on_shell_arguments(&mut self, close: &str) -> Result<Vec<Expr>> {
        let outer = (self.in_operation, self.in_rule);
        (self.in_operation, self.in_rule) = (true, false);
        let all =
            self.nested(|parser| parser.list_of(close, &|parser| parser.on_shell_argument(close)));
        (self.in_operation, self.in_rule) = outer;
        all
    }

    fn on_shell_argument(&mut self, close: &str) -> Result<Expr> {
        let start = self.mark();
        if !self.dialect.is_latex() && self.eat("{") {
            return Ok(Expr::call(LIST, self.on_shell_arguments("}")?).at(self.since(start)));
        }
        let is_reversed = self.eat("-");
        let ends = [',', close.chars().next().unwrap_or(',')];
        if let Some((label, hand)) = ends.into_iter().find_map(|end| self.with_helicity(end)) {
            return Ok(OnShell::Gluon { hand, is_reversed }
                .of(vec![label])
                .at(self.since(start)));
        }
        self.rewind(start);
        let Some(mut left) = self.left_of_arrow()? else {
            return self.sum();
        };
        self.in_rule = true;
        let right = self.sum();
        self.in_rule = false;
        let mut right = right?;
        [&mut left, &mut right].into_iter().for_each(with_kets);
        match (left.as_on_shell(), left.children()) {
            (Some(OnShell::Ket(hand)), [label]) => {
                Ok(rule(Replaced::Spinor(hand), label.clone(), right).at(self.since(start)))
            }
            _ => match as_label(&left) {
                Some(name) => Ok(rule(Replaced::Symbol, name, right)),
                None => Err(Error::at(
                    left.span,
                    "only a symbol, a label or one spinor can be replaced",
                )),
            },
        }
    }

    /// What stands before an arrow, if one comes before this argument ends.
    fn left_of_arrow(&mut self) -> Result<Option<Expr>> {
        /// No left side is longer, and a look over each whole operand would take long.
        const LONGEST: usize = 60;
        let ahead: String = (0..LONGEST)
            .map(|distance| self.ahead(distance))
            .take_while(|&c| c != ',')
            .collect();
        let Some((before, _)) = ahead.split_once("->").or(ahead.split_once('→')) else {
            return Ok(None);
        };
        if before.matches('(').count() != before.matches(')').count()
            || before.contains('[') && !before.contains(']')
        {
            return Ok(None);
        }
        let start = self.mark();
        let left = match self.ket()? {
            Some(ket) => ket,
            None => self.power()?,
        };
        match self.eat("->") || self.eat("→") {
            true => Ok(Some(left)),
            false => Err(Error::at(
                self.since(start),
                "only a symbol, a label or one spinor can be replaced",
            )),
        }
    }

    /// A ket with any matrices before it, if one comes next.
    pub(super) fn ket(&mut self) -> Result<Option<Expr>> {
        let (start, mut row) = (self.mark(), Row::default());
        let read = |parser: &mut Self| {
            parser.expect("|")?;
            parser.row(&mut row, &mut |parser| matches!(parser.peek(), '>' | ']'))
        };
        if self.peek() != '|' || self.attempt(read).is_err() {
            return Ok(None);
        }
        let hand = Hand::BOTH[usize::from(!self.eat(">") && self.eat("]"))];
        for item in &mut row.items {
            super::bold::unmark(item, &mut self.style);
            self.unslash(item)?;
        }
        let label = row.items.pop().filter(|label| label.as_name().is_some());
        let label = label
            .ok_or_else(|| Error::at(self.since(start), "a spinor needs a single momentum"))?;
        let slashed = |vector: Expr| OnShell::Slashed.of(vec![vector]).at(self.since(start));
        let ket = OnShell::Ket(hand).of(vec![label]).at(self.since(start));
        Ok(Some(Expr::product(
            row.items.into_iter().map(slashed).chain([ket]).collect(),
        )))
    }

    pub(super) fn has_arrow_ahead(&self) -> bool {
        let mut pairs = self.source.0[self.at..].windows(2);
        pairs.any(|pair| matches!((pair[0].0, pair[1].0), ('-', '>') | ('→', _)))
    }

    /// Whether this word names such an operation here. A Fortran routine may have any name.
    pub(super) fn is_on_shell(&self, name: &Name, is_plain: bool) -> bool {
        is_plain
            && is_name(name)
            && self.dialect.labels
            && !self.dialect.is_fortran()
            && self.style.alias(name).is_none()
    }
}
