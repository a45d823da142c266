//! Puts each definition into those below it.

use std::sync::Arc;

use super::{
    function::Function,
    needed::{Definition, key},
};
use crate::{
    driver::{Driver, Expression},
    elaborate,
    expr::{Error, Expr, Kinematics, Map, Name, Result, Span, limits},
    notation::{Style, constant::constant, mentions, names, transform::flip_squares},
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
    with_arguments: Map<Name, Function>,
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
            with_arguments: Map::default(),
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
        let mut function = None;
        if let Some(names) = definition
            .parameters
            .as_ref()
            .filter(|_| definition.uses > 0)
        {
            let style = self.style.clone();
            function = Some(Function::new(names, &right.tree, &style, |body| {
                self.put_in(body)
            })?);
        }
        if definition.uses > 0 {
            right = right.with_tree(self.put_in(&right.tree)?);
            if depth(&right.tree) > 4 * limits::NESTING {
                return Err(Error::too_deep(definition.right.tree.span));
            }
        }
        let Some(left) = &definition.left else {
            return Ok(right);
        };
        self.with_arguments
            .extend(left.name_or_opaque_head().cloned().zip(function));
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
        let has_indices = || !elaborate::summed(&typed.tree, kinematics).is_empty();
        if definition.uses == 1
            || definition.parameters.is_some() && !has_indices()
            || !self.whole.is_none_or(is_symmetric)
            || self.driver.control.is_stopped()
        {
            return None;
        }
        // An index must not be summed in two copies that meet in a product.
        (typed.tree.nodes() > SHORT || has_indices()).then_some(())?;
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

    fn count_copy(&mut self, nodes: usize, place: Span) -> Result<()> {
        self.copied = self.copied.saturating_add(nodes);
        match self.copied {
            copied if copied > limits::COPIED_NODES => Err(Error::too_many_copies().or_at(place)),
            copied if copied > COPIED_WHEN_STOPPED && self.driver.control.is_stopped() => {
                Err(Error::stopped("the definitions were put in").or_at(place))
            }
            _ => Ok(()),
        }
    }

    fn put_in(&mut self, node: &Expr) -> Result<Expr> {
        if let Some((head, args)) = node.as_opaque_call()
            && self
                .with_arguments
                .get(head)
                .is_some_and(|known| known.arity() == args.len())
        {
            let values: Vec<_> = args
                .iter()
                .map(|arg| self.put_in(arg))
                .collect::<Result<_>>()?;
            let as_defined = key(&node.with_children(values.clone()));
            if let Some(value) = as_defined.and_then(|key| self.values.get(&key)).cloned() {
                return self.count_copy(value.nodes(), node.span).map(|()| value);
            }
            self.count_copy(self.with_arguments[head].nodes(&values), node.span)?;
            return self.with_arguments[head].at(&values);
        }
        if let Some(value) = key(node).and_then(|key| self.values.get(&key)).cloned() {
            return self.count_copy(value.nodes(), node.span).map(|()| value);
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
        if let Some(function) = self.with_arguments.get(name) {
            return Err(Error::at(
                node.span,
                format!("{name} is defined with {} argument(s)", function.arity()),
            ));
        }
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

fn depth(node: &Expr) -> usize {
    1 + node.children().iter().map(depth).max().unwrap_or(0)
}
