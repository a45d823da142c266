//! Puts each definition into those below it.

use std::sync::Arc;

use super::needed::{Definition, key};
use crate::{
    driver::{Driver, Expression},
    elaborate,
    expr::{Error, Expr, Kinematics, Map, Name, Result, Span, limits},
    notation::{Notation, Style, constant::constant, names, transform::flip_squares},
};

/// A definition with no more nodes than this is put in as it is.
const SHORT: usize = 200;

/// The nodes that may still be copied once the time is up. They take a fraction of a second to check.
const COPIED_WHEN_STOPPED: usize = 100_000;

/// A definition that was simplified before it was put in.
pub struct Part {
    /// With the definitions above it put in.
    pub typed: Expression,
    /// What it was simplified under.
    pub kinematics: Kinematics,
    /// Whether the identities of those hold in each order that its labels are given later.
    pub may_be_relabelled: bool,
}

pub struct Substituted {
    pub result: Expression,
    pub simplified: Vec<Part>,
}

pub struct Substitution<'a> {
    driver: Driver,
    declared: &'a Kinematics,
    /// The kinematics of all statements together, once those are known.
    whole: Option<&'a Kinematics>,
    values: Map<String, Expr>,
    /// The names of all left sides so far, each with whether it has dummy arguments.
    functions: Vec<(Name, bool)>,
    style: Arc<Style>,
    simplified: Vec<Part>,
    /// The nodes of all values that were put in.
    copied: usize,
}

impl<'a> Substitution<'a> {
    /// The last of the definitions, with the others put in.
    pub fn of(
        definitions: &[Definition],
        driver: &Driver,
        declared: &'a Kinematics,
        whole: Option<&'a Kinematics>,
    ) -> Result<Substituted> {
        let mut style = (*definitions[0].right.style).clone();
        style.assigned.clear();
        let mut substitution = Substitution {
            driver: driver.quick(),
            declared,
            whole,
            values: Map::default(),
            functions: Vec::new(),
            style: Arc::new(style),
            simplified: Vec::new(),
            copied: 0,
        };
        let mut last = None;
        for definition in definitions {
            let defined = substitution.define(definition);
            last = Some(defined.map_err(|error| definition.right.locate(error))?);
        }
        Ok(Substituted {
            result: Expression::only(Vec::from_iter(last))?,
            simplified: substitution.simplified,
        })
    }

    fn define(&mut self, definition: &Definition) -> Result<Expression> {
        let mut right = definition.right.with_style(self.style.clone());
        if definition.uses > 0 {
            right = right.with_tree(self.put_in(&right.tree)?);
            if depth(&right.tree) > 4 * limits::NESTING {
                return Err(Error::too_deep(definition.right.tree.span));
            }
        }
        let Some(left) = &definition.left else {
            return Ok(right);
        };
        let has_dummies = left.as_opaque_call().is_some()
            && left.children().iter().any(|arg| constant(arg).is_none());
        self.functions.extend(
            left.name_or_opaque_head()
                .map(|name| (name.clone(), has_dummies)),
        );
        if definition.uses > 0 {
            let value = self
                .simplified(definition, &right)
                .unwrap_or_else(|| (*right.tree).clone());
            self.values.extend(key(left).map(|key| (key, value)));
        }
        Ok(right)
    }

    /// `None` if it is used once, is short and has no summed index, is no scalar, or has identities that a later relabelling breaks.
    fn simplified(&mut self, definition: &Definition, typed: &Expression) -> Option<Expr> {
        let kinematics = self.whole.unwrap_or(self.declared);
        let is_symmetric = |kinematics: &Kinematics| {
            let mut exchanges = definition.exchanges.iter();
            exchanges.all(|(first, second)| kinematics.is_symmetric_in(first, second))
        };
        if definition.uses == 1
            || !self.whole.is_none_or(is_symmetric)
            || self.driver.control.is_stopped()
        {
            return None;
        }
        // An index must not be summed in two copies that meet in a product.
        let may_sum = !elaborate::summed(&typed.tree, kinematics).is_empty();
        (typed.tree.nodes() > SHORT || may_sum).then_some(())?;
        let result = self.driver.simplify(typed, kinematics).ok()?;
        let kinematics = result.assumed().clone();
        self.simplified.push(Part {
            typed: typed.clone(),
            may_be_relabelled: is_symmetric(&kinematics),
            kinematics,
        });
        let mut tree = (*result.expression.tree).clone();
        let other_sign = self.style.other_sign;
        if other_sign {
            flip_squares(&mut tree);
        }
        self.style = result.expression.style;
        Arc::make_mut(&mut self.style).other_sign = other_sign;
        Some(tree)
    }

    fn put_in(&mut self, node: &Expr) -> Result<Expr> {
        if let Some(value) = key(node).and_then(|key| self.values.get(&key)) {
            self.copied += value.nodes();
            return match self.copied {
                copied if copied > limits::COPIED_NODES => {
                    Err(Error::too_many_copies().or_at(node.span))
                }
                copied if copied > COPIED_WHEN_STOPPED && self.driver.control.is_stopped() => {
                    Err(Error::stopped("the definitions were put in").or_at(node.span))
                }
                _ => Ok(value.clone()),
            };
        }
        self.check_is_no_use(node)?;
        let before = self.copied;
        let children = node.children().iter().map(|child| self.put_in(child));
        let image = node.with_children(children.collect::<Result<_>>()?);
        if self.copied == before {
            return Ok(image);
        }
        // A call is written as it was typed at its place.
        let image = names::reread(image)?;
        Ok(match image.as_opaque_call() {
            Some(_) => image.at(Span::default()),
            None => image,
        })
    }

    /// Refuses what may refer to a definition that cannot be put in there.
    fn check_is_no_use(&self, node: &Expr) -> Result<()> {
        let Some(name) = node.name_or_opaque_head() else {
            return Ok(());
        };
        let has_variables = node.children().iter().any(|arg| constant(arg).is_none());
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
    if !["^", "(", "/", ".", "!", "+", "-", "\\bar", "\\overline"]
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
            text.match_indices(name.letter()).any(is_symbol)
                && digits.all(|digit| text.contains(digit))
        }
        _ => text
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .any(|word| word.eq_ignore_ascii_case(name)),
    }
}

fn depth(node: &Expr) -> usize {
    1 + node.children().iter().map(depth).max().unwrap_or(0)
}
