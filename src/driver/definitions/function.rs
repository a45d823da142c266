//! A definition with arguments, which may be labels, scalars or vectors.

use itertools::Itertools;

use crate::{
    expr::{Error, Expr, Kind, Name, Operation, Result, Span},
    notation::{Style, constant::constant, mentions, names, transform::is_vector},
};

pub struct Function {
    parameters: Vec<Parameter>,
    body: Expr,
}

struct Parameter {
    name: Name,
    /// A place in the body that may depend on it, and that no argument would reach.
    hidden: Option<Span>,
}

/// No text can have this name, so it stays apart from those of the definitions that are put into the body.
fn placeholder(at: usize) -> Name {
    Name::verbatim(&format!("argument {at}"))
}

fn is_named(node: &Expr, name: &Name) -> bool {
    node.name_or_opaque_head() == Some(name)
}

impl Function {
    /// `put_in` puts the earlier definitions into a tree.
    pub fn new(
        names: &[Name],
        body: &Expr,
        style: &Style,
        put_in: impl FnOnce(&Expr) -> Result<Expr>,
    ) -> Result<Function> {
        let mut body = body.clone();
        body.rewrite(&mut |node| {
            if let Some(at) = names.iter().position(|name| node.as_name() == Some(name)) {
                node.kind = Kind::Name(placeholder(at));
            }
            Ok(())
        })?;
        let body = put_in(&body)?;
        let parameter = |name: &Name| {
            let is_script = |own: &Name| {
                let mut scripts = own.split(['_', '^']).skip(1);
                scripts
                    .any(|script| script.len() < 5 && name.len() == 1 && script.contains(&**name))
            };
            let hides = |node: &Expr| {
                let own = node.name_or_opaque_head().filter(|_| !node.is_chain());
                is_named(node, name)
                    || own.is_some_and(|own| match own.verbatim_text() {
                        Some(text) => is_script(own) || mentions(text, name, style.notation),
                        None => is_script(own),
                    })
            };
            Parameter {
                name: name.clone(),
                hidden: body.find(&hides).map(|node| node.span),
            }
        };
        Ok(Function {
            parameters: names.iter().map(parameter).collect(),
            body,
        })
    }

    pub fn arity(&self) -> usize {
        self.parameters.len()
    }

    /// About the nodes of its value.
    pub fn nodes(&self, args: &[Expr]) -> usize {
        let mut count = 0usize;
        self.body.visit(&mut |node| {
            count = count.saturating_add(argument(node, args).map_or(1, Expr::nodes))
        });
        count
    }

    pub fn at(&self, args: &[Expr]) -> Result<Expr> {
        for (Parameter { name, hidden }, arg) in self.parameters.iter().zip(args) {
            if let Some(span) = hidden.filter(|_| arg.as_name() != Some(name)) {
                let advice = "write it with its arguments, or rename one of the two";
                return Err(Error::at(
                    span,
                    format!(
                        "this may depend on the argument {name}, which cannot be put into it: {advice}"
                    ),
                ));
            }
        }
        filled(&self.body, args, false)
    }
}

fn argument<'a>(node: &Expr, args: &'a [Expr]) -> Option<&'a Expr> {
    args.get(
        node.as_name()?
            .verbatim_text()?
            .strip_prefix("argument ")?
            .parse::<usize>()
            .ok()?,
    )
}

/// Where a momentum is due, a number is a label.
fn filled(node: &Expr, args: &[Expr], is_due: bool) -> Result<Expr> {
    if let Some(arg) = argument(node, args) {
        let mut arg = arg.clone();
        if is_due {
            names::relabel(&mut arg);
        }
        return Ok(arg);
    }
    if node
        .find(&|inner| argument(inner, args).is_some())
        .is_none()
    {
        return Ok(node.clone());
    }
    let vector = match &node.kind {
        Kind::Product(factors) if is_due => {
            label_among(factors, args).map_err(|error| error.or_at(node.span))?
        }
        _ => None,
    };
    let is_due = |at: usize| match (&node.kind, node.as_operation()) {
        (Kind::Sum(_), _) => is_due,
        (Kind::Product(_), _) => vector == Some(at),
        (_, Some(operation)) => at > 0 || matches!(operation, Operation::Polarisation(_)),
        _ => node.place(at).is_some(),
    };
    let children = node.children().iter().enumerate();
    let image = node.with_children(
        children
            .map(|(at, child)| filled(child, args, is_due(at)))
            .try_collect()?,
    );
    // A call is written as it was typed at its place.
    Ok(match image.as_opaque_call() {
        Some(_) => names::reread(image.at(Span::default()))?,
        None => image,
    })
}

/// The factor of a multiple of a momentum whose numbers are labels, unless another one is the momentum.
fn label_among(factors: &[Expr], args: &[Expr]) -> Result<Option<usize>> {
    let is_momentum = |factor: &Expr, is_due: bool| {
        let value = filled(factor, args, is_due);
        value.is_ok_and(|value| is_vector(&value, &Name::looks_like_momentum))
    };
    let is_candidate = |factor: &Expr| {
        constant(factor).is_none()
            && !matches!(factor.kind, Kind::Pow(..))
            && is_momentum(factor, true)
    };
    if let Some(at) = factors.iter().position(|factor| is_momentum(factor, false)) {
        return Ok(Some(at));
    }
    (factors.iter().positions(is_candidate).at_most_one()).map_err(|_| {
        Error::new("it is not clear which of these arguments is the label: give it as k1")
    })
}
