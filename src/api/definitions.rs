//! One of several assignments, with the earlier ones put in.
//!
//! A long definition that is used more than once is simplified first, and checked. So it is worked
//! out once, and a chain of definitions grows with what they are, not with how they are written.

use std::sync::Arc;

use itertools::Itertools;

use super::{Expression, Simplifier};
use crate::{
    expr::{Error, Expr, Kind, Kinematics, Map, Name, Result, Span, limits},
    notation::{self, Notation, Style, constant::constant, settle, sexp, transform::flip_squares},
};

/// A definition with no more nodes than this is put in as it is.
const SHORT: usize = 200;

/// The text by which a left side and its uses are compared.
fn key(node: &Expr) -> Option<String> {
    let is_named = node.name_or_opaque_head().is_some() || matches!(node.kind, Kind::Invariant(_));
    is_named.then(|| sexp::print(node))
}

struct Definition<'a> {
    /// Its left side, if a formula can refer to that.
    left: Option<Expr>,
    right: &'a Expression,
    /// By the definitions that are needed.
    uses: usize,
}

impl Expression {
    /// The left side of an assignment, as a formula of its text would have it.
    pub(super) fn left_side(&self) -> Option<Expr> {
        self.read_beside(&self.label.as_ref()?.name)
    }

    fn read_beside(&self, text: &str) -> Option<Expr> {
        let read = notation::read(text, &mut self.style.for_answer(self.notation()), false);
        read.ok()?
            .pop()
            .map(|own| own.tree)
            .filter(|own| key(own).is_some())
    }

    /// The last assignment to a name, and the kinematics to read it with.
    pub(crate) fn defined(
        all: &[Expression],
        name: &str,
        declared: &Kinematics,
    ) -> Result<(Expression, Kinematics)> {
        let definitions = needed(all, name)?;
        let mut style = (*all[0].style).clone();
        style.assigned.clear();
        let mut substitution = Substitution {
            // What a part implies of the legs may differ from what the whole does.
            kinematics: together(&definitions, &Arc::new(style.clone()), declared),
            values: Map::default(),
            functions: Vec::new(),
            style: Arc::new(style),
            has_simplified: false,
            copied: 0,
        };
        let mut last = None;
        for own in &definitions {
            last = Some(
                substitution
                    .define(own)
                    .map_err(|error| own.right.locate(error))?,
            );
        }
        let kinematics = if substitution.has_simplified {
            substitution.kinematics
        } else {
            declared.clone()
        };
        Ok((Expression::only(Vec::from_iter(last))?, kinematics))
    }
}

/// The assignment to a name, after those that it depends on.
fn needed<'a>(all: &'a [Expression], name: &str) -> Result<Vec<Definition<'a>>> {
    let lefts = all.iter().map(Expression::left_side).collect_vec();
    let wanted = all
        .first()
        .and_then(|own| own.read_beside(name))
        .and_then(|own| key(&own));
    let is_wanted = |(own, left): (&Expression, &Option<Expr>)| {
        own.label.as_ref().is_some_and(|label| &*label.name == name)
            || wanted.is_some() && left.as_ref().and_then(key) == wanted
    };
    let Some(end) = all.iter().zip(&lefts).rposition(is_wanted) else {
        let names = all
            .iter()
            .filter_map(|own| own.label.as_ref())
            .map(|own| &own.name)
            .unique()
            .take(20)
            .join(", ");
        let others = if names.is_empty() {
            String::new()
        } else {
            format!(": there are {names}")
        };
        return Err(Error::new(format!("nothing is assigned to {name}{others}")));
    };
    let (mut uses, mut definitions) = (Map::<String, usize>::default(), Vec::new());
    for (right, left) in all.iter().zip(lefts).take(end + 1).rev() {
        let count = left
            .as_ref()
            .and_then(key)
            .and_then(|own| uses.remove(&own));
        if count.is_some() || definitions.is_empty() {
            right.tree.visit(&mut |node| {
                key(node)
                    .into_iter()
                    .for_each(|own| *uses.entry(own).or_default() += 1)
            });
        }
        definitions.push(Definition {
            left,
            right,
            uses: count.unwrap_or(0),
        });
    }
    definitions[0].uses = 1;
    definitions.reverse();
    Ok(definitions)
}

fn together(definitions: &[Definition], style: &Arc<Style>, declared: &Kinematics) -> Kinematics {
    let restyled = |own: &Definition| own.right.with_style(style.clone());
    let all = definitions
        .iter()
        .filter(|own| own.uses > 0)
        .map(restyled)
        .collect_vec();
    let settled = Expression::settle(&all.iter().collect_vec(), declared)
        .ok()
        .and_then(|mut own| own.pop());
    settled.map_or(declared.clone(), |own| own.kinematics)
}

struct Substitution {
    kinematics: Kinematics,
    values: Map<String, Expr>,
    /// The names of all left sides so far, each with whether it has dummy arguments.
    functions: Vec<(Name, bool)>,
    style: Arc<Style>,
    has_simplified: bool,
    /// The nodes of all values that were put in.
    copied: usize,
}

impl Substitution {
    fn define(&mut self, definition: &Definition) -> Result<Expression> {
        let mut own = definition.right.with_style(self.style.clone());
        if definition.uses > 0 {
            own = own.with_tree(self.put_in(&own.tree)?);
            if depth(&own.tree) > 4 * limits::NESTING {
                return Err(Error::too_deep(definition.right.tree.span));
            }
        }
        let Some(left) = &definition.left else {
            return Ok(own);
        };
        let has_dummies = left.as_opaque_call().is_some()
            && left.children().iter().any(|own| constant(own).is_none());
        self.functions.extend(
            left.name_or_opaque_head()
                .map(|name| (name.clone(), has_dummies)),
        );
        if definition.uses > 0 {
            let value = (definition.uses > 1)
                .then(|| self.simplified(&own))
                .flatten();
            let value = value.unwrap_or_else(|| (*own.tree).clone());
            self.values.extend(key(left).map(|key| (key, value)));
        }
        Ok(own)
    }

    /// `None` if it is short and has no summed index, or is no scalar.
    fn simplified(&mut self, own: &Expression) -> Option<Expr> {
        let has_indices = !settle::summed(&own.tree, &self.kinematics).is_empty();
        (own.tree.nodes() > SHORT || has_indices).then_some(())?;
        let simplifier = Simplifier::new().effort(0).symmetries(false);
        let result = simplifier.simplify(own, &self.kinematics).ok()?.expression;
        let mut tree = (*result.tree).clone();
        let other_sign = self.style.other_sign;
        if other_sign {
            flip_squares(&mut tree);
        }
        self.style = result.style;
        Arc::make_mut(&mut self.style).other_sign = other_sign;
        self.has_simplified = true;
        Some(tree)
    }

    fn put_in(&mut self, node: &Expr) -> Result<Expr> {
        if let Some(value) = key(node).and_then(|own| self.values.get(&own)) {
            self.copied += value.nodes();
            return match self.copied > limits::COPIED_NODES {
                true => Err(Error::too_many_copies().or_at(node.span)),
                false => Ok(value.clone()),
            };
        }
        self.check_is_no_use(node)?;
        let before = self.copied;
        let children = node
            .children()
            .iter()
            .map(|own| self.put_in(own))
            .collect::<Result<_>>()?;
        // A call is written as it was typed at its place.
        let is_changed_call = node.as_opaque_call().is_some() && self.copied > before;
        Ok(node.with_children(children).at(if is_changed_call {
            Span::default()
        } else {
            node.span
        }))
    }

    /// Refuses what may refer to a definition that cannot be put in there.
    fn check_is_no_use(&self, node: &Expr) -> Result<()> {
        let Some(name) = node.name_or_opaque_head() else {
            return Ok(());
        };
        let has_variables = node.children().iter().any(|own| constant(own).is_none());
        let refers = |(defined, has_dummies): &&(Name, bool)| match name == defined {
            true => *has_dummies || has_variables,
            false => name
                .verbatim_text()
                .is_some_and(|text| mentions(text, defined, self.style.notation)),
        };
        match self.functions.iter().find(refers) {
            Some((defined, _)) => Err(Error::at(
                node.span,
                format!(
                    "the definition of {defined} cannot be put into this opaque factor: write that with Conj, exp(…) or a function"
                ),
            )),
            None => Ok(()),
        }
    }
}

/// Whether the text of an opaque factor, such as `e^{ix}` or `A_2^*`, is made of a name.
fn mentions(text: &str, name: &Name, notation: Notation) -> bool {
    if !["^", "(", "/", ".", "!", "\\bar", "\\overline"]
        .iter()
        .any(|mark| text.contains(mark))
    {
        return false;
    }
    let is_command = |at: usize| {
        text[..at]
            .trim_end_matches(char::is_alphabetic)
            .ends_with('\\')
    };
    match notation {
        // Letters side by side are factors, and the name's digits are in a script.
        Notation::Latex => {
            let is_symbol = |(at, letter): (usize, &str)| letter.len() > 1 || !is_command(at);
            let mut digits = name.chars().filter(char::is_ascii_digit);
            text.match_indices(name.letter()).any(is_symbol) && digits.all(|own| text.contains(own))
        }
        _ => text
            .split(|own: char| !own.is_alphanumeric() && own != '_')
            .any(|word| word.eq_ignore_ascii_case(name)),
    }
}

fn depth(node: &Expr) -> usize {
    1 + node.children().iter().map(depth).max().unwrap_or(0)
}
