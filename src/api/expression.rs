//! An expression, with the text that it came from.

use std::{fmt, str::FromStr, sync::Arc};

use crate::{
    expr::{Error, Expr, Kind, Kinematics, Name, Result, Role},
    notation::{self, Notation},
};

/// An expression as it is written. It displays in the notation that it was read in.
///
/// ```
/// use spinegg::{Expression, Notation};
///
/// let expression: Expression = "<1|2+3|4]/[14]".parse()?;
/// assert_eq!(expression.write(Notation::Form)?, "Spab(k1,k2+k3,k4)/Spb2(k1,k4)");
/// assert_eq!(expression.size(), 5);
/// # Ok::<(), spinegg::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Expression {
    pub(crate) tree: Expr,
    pub(crate) name: Option<Name>,
    pub(crate) notation: Notation,
    /// What is known of its momenta, which says what can be opened into brackets.
    pub(crate) kinematics: Kinematics,
    /// The name of the file and its text, for errors.
    pub(super) source: Arc<(String, String)>,
}

impl Expression {
    /// Reads one expression in a given notation. [`str::parse`] detects the notation.
    pub fn read(text: &str, notation: Notation) -> Result<Expression> {
        Expression::read_one("input", text, Some(notation))
    }

    /// Every expression in a text.
    pub(crate) fn read_all(file: &str, text: &str, notation: Option<Notation>) -> Result<Vec<Expression>> {
        let (notation, all) = notation::read(text, notation).map_err(|error| error.in_source(file, text))?;
        let source = Arc::new((file.to_string(), text.to_string()));
        Ok(all
            .into_iter()
            .map(|(name, tree)| Expression { tree, name, notation, kinematics: Kinematics::new(), source: source.clone() })
            .collect())
    }

    pub(crate) fn read_one(file: &str, text: &str, notation: Option<Notation>) -> Result<Expression> {
        match <[Expression; 1]>::try_from(Expression::read_all(file, text, notation)?) {
            Ok([only]) => Ok(only),
            Err(all) => {
                Err(all[1].locate(Error::at(all[1].tree.span, "this is a second expression, where only one is expected")))
            }
        }
    }

    /// An expression that was not read from a text.
    pub(crate) fn of_tree(tree: Expr) -> Expression {
        Expression { tree, name: None, notation: Notation::Form, kinematics: Kinematics::new(), source: Arc::default() }
    }

    /// Another tree under the same name and notation.
    pub(crate) fn with_tree(&self, tree: Expr) -> Expression {
        Expression {
            tree,
            name: self.name.clone(),
            notation: self.notation,
            kinematics: self.kinematics.clone(),
            source: self.source.clone(),
        }
    }

    /// Shows the error's place in this expression's text.
    pub(crate) fn locate(&self, error: Error) -> Error {
        error.in_source(&self.source.0, &self.source.1)
    }

    pub(crate) fn holds_channels(&self) -> bool {
        self.tree.find(&|node| matches!(&node.kind, Kind::Call(name, _) if &**name == "es_")).is_some()
    }

    /// The expression on one line. What the notation cannot spell is opened into brackets. That
    /// fails for momenta that are not known to be massless, and for a name that the notation
    /// would read as something else.
    pub fn write(&self, notation: Notation) -> Result<String> {
        if notation == Notation::Form && self.tree.find(&|node| matches!(node.kind, Kind::Invariant(_))).is_some() {
            let (resolved, mut tree) = (Expression::resolve(&[self], &self.kinematics)?, self.tree.clone());
            notation::transform::spell_out_invariants(&mut tree, &|name| resolved.roles().get(name) == Some(&Role::Massless));
            return self.with_tree(tree).write(notation);
        }
        notation::write(&self.tree, notation).or_else(|_| notation::write(&self.reshaped(false)?.tree, notation))
    }

    /// Brackets as written: a power counts its base that many times, a denominator as a
    /// numerator, `p.q` 2, `e_` 8, and a chain what it would open into.
    pub fn size(&self) -> u64 {
        self.tree.size()
    }
}

impl FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Expression> {
        Expression::read_one("input", text, None)
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.write(self.notation).or_else(|_| self.write(Notation::Form)).unwrap_or_else(|error| error.to_string()))
    }
}
