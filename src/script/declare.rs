//! The names of a program: what is declared, and whether an expression keeps to that.

use crate::{
    expr::{Error, Expr, Kind, Map, Name, POWER, Result, Role, Store, is_spinneys},
    notation::parser::Parser,
};

pub const fn function(commuting: bool, tensor: bool) -> Role {
    Role::Function { commuting, tensor }
}

#[derive(Default)]
pub struct Names {
    pub sets: Map<Name, Vec<Expr>>,
    pub expressions: Vec<Name>,
    pub has_spinney: bool,
}

impl Names {
    /// Declares the names that spinney reserves.
    pub fn include_spinney(&mut self, store: &mut Store) {
        // In the order of spinney's declarations, which is the order of these functions in a term.
        let functions = [
            (
                "USpa USpb UbarSpa UbarSpb Gamma5 ProjPlus ProjMinus trL trR",
                function(false, false),
            ),
            ("Sm Sm4 SmEps", function(false, true)),
            ("d d4 dEps", function(true, true)),
            ("NCContainer SpERRORTOKEN", function(true, false)),
            ("SpFlip", function(false, false)),
            (
                "Spaa Spab Spba Spbb Spa2 Spb2 SpDenominator",
                function(true, false),
            ),
        ];
        for (names, role) in functions {
            names
                .split(' ')
                .for_each(|name| _ = store.declare(&name.into(), role.clone()));
        }
        let numbered = [
            ("v", 4, Role::General),
            ("i", 6, Role::Index),
            ("s", 4, Role::Symbol),
            ("f", 4, function(true, false)),
            ("n", 3, function(false, false)),
        ];
        for (letter, count, role) in numbered {
            (1..=count).for_each(|number| {
                _ = store.declare(
                    &format!("{letter}DUMMY{number}").as_str().into(),
                    role.clone(),
                )
            });
        }
        let sets = [
            ("SpORIGSet", "USpa USpb UbarSpa UbarSpb"),
            ("SpIMAGSet", "UbarSpa UbarSpb USpa USpb"),
            (
                "SpObject",
                "UbarSpa UbarSpb USpa USpb Sm Sm4 SmEps Gamma5 ProjPlus ProjMinus SpFlip",
            ),
        ];
        self.sets.extend(
            sets.map(|(name, members)| (name.into(), members.split(' ').map(Expr::name).collect())),
        );
        self.has_spinney = true;
    }

    /// Reads the names of a declaration.
    pub fn declare(&self, store: &mut Store, parser: &mut Parser, role: &Role) -> Result<()> {
        while !parser.at_end() {
            let declared = parser.sum()?;
            let refuse = |message: String| Err(Error::at(declared.span, message));
            let Some(name) = declared.as_name().filter(|_| parser.peek() != '=') else {
                return refuse("only plain names can be declared: dimensions, ranges and symmetries are not supported".into());
            };
            if is_spinneys(name) || name.ends_with('_') {
                return refuse(format!("the name {name} is reserved"));
            }
            if store.role_of(name).is_some_and(|known| known != role)
                || self.expressions.contains(name)
            {
                return refuse(format!("{name} is already declared as something else"));
            }
            store.declare(name, role.clone());
            parser.eat(",");
        }
        Ok(())
    }

    /// Refuses undeclared names and FORM's own functions, and puts those of these that are
    /// supported in lower case. `wildcards` are the `?args` that may stand here, if any may.
    pub fn check(&self, store: &Store, expr: &mut Expr, runs: Option<&[Name]>) -> Result<()> {
        let (span, called) = (expr.span, matches!(expr.kind, Kind::Call(..)));
        if let Kind::Name(name) | Kind::Call(name, _) = &mut expr.kind {
            let plain: Name = name
                .strip_suffix('?')
                .filter(|_| runs.is_none())
                .unwrap_or(name)
                .into();
            let lower = plain.to_lowercase();
            let fault = match store.role_of(&plain) {
                _ if matches!(&*lower, "i_" | "e_" | "d_") => {
                    *name = lower.as_str().into();
                    None
                }
                _ if name.ends_with('?') && runs.is_some() => {
                    Some("a wildcard can only stand on the left of an Id")
                }
                _ if name.starts_with('?') => runs
                    .filter(|runs| !runs.contains(name))
                    .map(|_| "is not on the left of this Id"),
                _ if name.ends_with('_') => Some("is one of FORM's own objects, and not supported"),
                Some(Role::Symbol | Role::Index) if called => Some("is no function"),
                Some(_) => None,
                None if &*plain == POWER => runs
                    .is_none()
                    .then_some("is supported in a pattern only with an integer after it"),
                None if self.expressions.contains(&plain) => {
                    called.then_some("is an expression, and takes no arguments")
                }
                None => Some("is not declared"),
            };
            fault.map_or(Ok(()), |fault| {
                Err(Error::at(
                    span,
                    format!(
                        "{name}{} {fault}",
                        if fault.starts_with("a ") { ":" } else { "" }
                    ),
                ))
            })?;
        }
        expr.children_mut()
            .iter_mut()
            .try_for_each(|child| self.check(store, child, runs))
    }
}
