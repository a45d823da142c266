//! LaTeX. Its text goes through [`token`], [`macros`], [`layout`] and [`translate`], and then to the one parser.

mod bold;
pub mod glossary;
mod layout;
mod macros;
mod symbol;
mod token;
mod translate;
mod where_clause;
pub mod width;

use std::ops::Range;

use super::{
    Label, Statement, Style,
    equation::{equation, holds_algebra},
    parser::Parser,
    source::Text,
};
use crate::expr::{Error, Expr, Kind, Result};
use glossary::Glossary;
use layout::{BREAK, END};
pub use macros::Macros;
pub use symbol::FUNCTIONS;
use token::{Cursor, Token, tex, tokenize};

/// All that antares writes for a coefficient that vanishes.
pub const ZERO_OF_ANTARES: &str = "\\text{The requested quantity is identically zero.}";
const RELATIONS: &str =
    "simeq approx equiv propto sim to rightarrow longrightarrow coloneqq cong doteq";

/// The range between `\begin{name}` and `\end{name}`.
fn environment(tokens: &[Token], name: &str) -> Option<Range<usize>> {
    let find = |mark: &str| {
        let wanted = tokenize(&format!("\\{mark}{{{name}}}"));
        let at = tokens
            .windows(wanted.len())
            .position(|window| window.iter().zip(&wanted).all(|(a, b)| a.text == b.text))?;
        Some(at..at + wanted.len())
    };
    Some(find("begin")?.end..find("end")?.start).filter(|range| range.start <= range.end)
}

/// Whether a document has no algebra outside this range, other than in its prose.
fn is_only_formula(body: &[Token], formula: &Range<usize>) -> bool {
    let has_display = ["equation", "equation*", "align", "align*", "eqnarray"]
        .iter()
        .any(|name| environment(body, name).is_some());
    let mut in_math = false;
    !body[..formula.start]
        .iter()
        .chain(&body[formula.end..])
        .any(|token| {
            in_math ^= matches!(&*token.text, "$" | "\\[" | "\\]");
            (in_math || has_display)
                && matches!(
                    &*token.text,
                    "+" | "-" | "=" | "[" | "<" | "\\langle" | "\\frac"
                )
        })
}

/// Every formula of a text, and the characters that were bold. Of a whole document whose one
/// formula is in `gathered`, as antares writes, only that is read.
pub fn read(raw: &str, style: &mut Style) -> Result<(Vec<Statement>, Text)> {
    let all = tokenize(raw);
    let mut body = &all[..];
    if let Some(document) = environment(&all, "document") {
        style.macros.learn_tokens(&all[..document.start]);
        body = &all[document];
        let gathered = environment(body, "gathered").filter(|lines| is_only_formula(body, lines));
        body = gathered.map_or(body, |gathered| &body[gathered]);
    }
    let is_of_antares = |line: &Token| line.is("\\scriptscriptstyle");
    let gathered = environment(&all, "gathered").map(|gathered| &all[gathered]);
    let zero = tex(&tokenize(ZERO_OF_ANTARES));
    let is_zero = |lines: &[Token]| {
        lines.len() < 2 * zero.len() && tex(lines).trim_start_matches("\\scriptscriptstyle") == zero
    };
    let is_zero = is_zero(gathered.unwrap_or(body));
    style.is_antares = environment(&all, "my").is_some()
        && (is_zero || gathered.is_some_and(|lines| lines.iter().any(is_of_antares)));
    if is_zero {
        let tree = Expr::num(0);
        return Ok((vec![Statement { label: None, tree }], Text::new()));
    }
    let (tokens, bold) = bold::unbold(&layout::strip(&style.macros.expand(body, &style.aliases)?)?);
    Ok((with_where_clauses(&tokens, raw, style)?, bold))
}

/// The definitions after a `where` reach to the end of their environment, and hold for the formulas above them.
fn with_where_clauses(
    mut tokens: &[Token],
    raw: &str,
    style: &mut Style,
) -> Result<Vec<Statement>> {
    let mut all = Vec::new();
    while let Some(word) = where_clause::find(tokens) {
        let after = trimmed(Cursor::new(&tokens[word.end..])).at + word.end;
        let length = tokens[after..]
            .iter()
            .take_while(|token| !token.is(END))
            .count();
        let (clause, rest) = tokens[after..].split_at(length);
        let mut formulas = statements(&tokens[..word.start], raw, style)?;
        let is_equation = std::mem::take(&mut style.is_equation);
        let definitions =
            definitions(clause, raw, style).map_err(|error| error.or_at(tokens[word.start].span));
        style.is_equation = is_equation;
        let trees = formulas.iter_mut().map(|statement| &mut statement.tree);
        where_clause::put_in(definitions?, trees, style)?;
        all.extend(formulas);
        if trimmed(Cursor::new(rest)).rest().is_empty() {
            return Ok(all);
        }
        tokens = rest;
    }
    all.extend(statements(tokens, raw, style)?);
    Ok(all)
}

/// The left and the right side of each statement.
fn definitions(tokens: &[Token], raw: &str, style: &mut Style) -> Result<Vec<[Expr; 2]>> {
    let mut all = Vec::new();
    for Statement { label, tree } in statements(tokens, raw, style)? {
        let label = label.filter(|label| ["=", "\\equiv"].contains(&&*label.relation));
        let label = label.ok_or_else(|| {
            Error::at(
                tree.span,
                "after `where`, each line must be a definition with `=`",
            )
        })?;
        let left = parse(
            Cursor::new(&layout::strip(&tokenize(&label.name))?),
            &label.name,
            style,
        );
        all.push([left.unwrap_or(Expr::num(0)).at(tree.span), tree]);
    }
    Ok(all)
}

fn statements(tokens: &[Token], raw: &str, style: &mut Style) -> Result<Vec<Statement>> {
    let relations = relations(tokens);
    let side = |range: Range<usize>| {
        trimmed(Cursor {
            tokens,
            at: range.start,
            end: range.end,
        })
    };
    if relations.is_empty() {
        return Ok(vec![Statement {
            label: None,
            tree: parse(side(0..tokens.len()), raw, style)?,
        }]);
    }
    if style.is_equation {
        if let Some(other) = relations
            .iter()
            .map(|&at| &tokens[at])
            .find(|relation| !relation.is("="))
        {
            return Err(Error::at(
                other.span,
                "only sides with `=` between them can be compared",
            ));
        }
        let starts = [0].into_iter().chain(relations.iter().map(|at| at + 1));
        let ranges = starts.zip(relations.iter().copied().chain([tokens.len()]));
        let is_named =
            relations.len() > 1 && label(side(0..relations[0]), relations[0], raw, style).is_ok();
        let parsed = ranges
            .skip(is_named.into())
            .map(|(start, end)| parse(side(start..end), raw, style));
        return parsed
            .map(|tree| tree.map(|tree| Statement { label: None, tree }))
            .collect();
    }
    let mut starts = vec![0];
    for pair in relations.windows(2) {
        let between = side(pair[0] + 1..pair[1]);
        let row = between
            .rest()
            .iter()
            .rposition(|token| token.is(BREAK) || token.is(END))
            .map(|at| between.at + at);
        let is_named = |&row: &usize| !side(row..pair[1]).next_is(&["+", "-", "\\times", "\\cdot"]);
        let second = || {
            Error::at(
                tokens[pair[1]].span,
                "this is a second `=`: give the equation to `spinegg equal`, or keep one of its sides",
            )
        };
        starts.push(row.filter(is_named).ok_or_else(second)?);
    }
    starts.push(tokens.len());
    let statement = |(at, &relation): (usize, &usize)| {
        let label = label(side(starts[at]..relation), relation, raw, style)?;
        let right = side(relation + 1..starts[at + 1]);
        Ok(Statement {
            label,
            tree: parse(right, raw, style).map_err(|error| error.or_at(tokens[relation].span))?,
        })
    };
    relations.iter().enumerate().map(statement).collect()
}

/// The places of `=` and its kin outside all braces and parentheses.
fn relations(tokens: &[Token]) -> Vec<usize> {
    let mut depth = 0;
    let is_relation = |token: &Token| {
        depth +=
            i32::from(token.is("{") || token.is("(")) - i32::from(token.is("}") || token.is(")"));
        depth == 0 && (token.is("=") || token.is_one_of(RELATIONS))
    };
    itertools::Itertools::positions(tokens.iter(), is_relation).collect()
}

/// Without the breaks around it, and the punctuation after it.
fn trimmed(mut cursor: Cursor) -> Cursor {
    cursor.at += cursor
        .rest()
        .iter()
        .take_while(|token| matches!(&*token.text, " " | BREAK | END))
        .count();
    loop {
        cursor.end -= match cursor.rest() {
            [.., last] if matches!(&*last.text, " " | BREAK | END | "." | "," | ";" | ":") => 1,
            [.., font, open, mark, close]
                if font.is("\\text")
                    && open.is("{")
                    && close.is("}")
                    && matches!(&*mark.text, "." | ",") =>
            {
                4
            }
            _ => return cursor,
        };
    }
}

fn parse(cursor: Cursor, raw: &str, style: &mut Style) -> Result<Expr> {
    if cursor.rest().is_empty() {
        return Err(Error::new("the input holds no expression"));
    }
    let (source, glossary) = translate::translate(cursor, raw, style)?;
    Parser::with_style(&source, style, glossary, Parser::whole)
}

/// A left side that only names the formula is kept as it was typed. One that holds algebra makes an equation.
fn label(left: Cursor, relation: usize, raw: &str, style: &Style) -> Result<Option<Label>> {
    let Some(first) = left.rest().first() else {
        return Ok(None);
    };
    let is_equation = match parse(left, raw, &mut style.clone()) {
        Ok(tree) => holds_algebra(&tree) || matches!(tree.kind, Kind::Num(_)),
        Err(_) => left
            .rest()
            .windows(2)
            .any(|pair| matches!(&*pair[0].text, "\\langle" | "<") && !pair[1].is("|")),
    };
    if is_equation {
        return Err(equation(first.span.to(left.tokens[relation].span)));
    }
    let name = Glossary::new(left.tokens, raw).typed_tokens(left.at..left.end);
    Ok(Some(Label {
        name: name.as_str().into(),
        relation: left.tokens[relation].text.to_string(),
        dummies: Vec::new(),
    }))
}
