//! A tree while it is being settled.

use std::sync::Arc;

use crate::{
    expr::{Expr, Kind, Kinematics, Name, Result, Role, Unsettled, Uses},
    notation::Style,
};

/// A tree with the style of its text. Both are copied only if they change.
pub struct Draft<'a> {
    pub tree: &'a mut Arc<Expr>,
    pub style: &'a mut Arc<Style>,
}

/// A settled tree before its operations were worked out, which is where the check starts.
#[derive(Clone, Debug)]
pub struct Typed {
    /// With all of them, if it can be settled so.
    pub whole: Option<Arc<Expr>>,
    /// With those of on-shell algebra, if it has any.
    pub on_shell: Option<Arc<Expr>>,
    /// They also have the labels that the operations bind.
    pub kinematics: Kinematics,
}

impl Draft<'_> {
    pub(super) fn holds(&self, test: impl Fn(&Expr) -> bool) -> bool {
        self.tree.find(&test).is_some()
    }

    /// Changes every node, children first.
    pub(super) fn rewrite(
        &mut self,
        mut change: impl FnMut(&mut Expr, &mut Style) -> Result<()>,
    ) -> Result<()> {
        let style = Arc::make_mut(self.style);
        Arc::make_mut(self.tree)
            .rewrite(&mut |node| change(node, style).map_err(|error| error.or_at(node.span)))
    }

    /// Puts in the names that others turned out to be.
    pub(super) fn use_synonyms(&mut self) -> Result<()> {
        if self.style.synonyms.is_empty() {
            return Ok(());
        }
        self.rewrite(|node, style| {
            if let Some(other) = node.as_name().and_then(|name| style.synonyms.get(name)) {
                node.kind = Kind::Name(other.clone());
            }
            Ok(())
        })
    }
}

pub fn is_unsettled(node: &Expr, test: fn(&Unsettled) -> bool) -> bool {
    matches!(&node.kind, Kind::Unsettled(what, _) if test(what))
}

/// Whether a name is a vector, by a declaration or by its use.
pub fn is_known_vector(name: &Name, kinematics: &Kinematics, uses: &Uses) -> bool {
    uses.holds(name) || kinematics.declares(name)
}

/// The declarations, with a role for each name that is used as a vector.
pub fn with_vectors(kinematics: &Kinematics, uses: &Uses) -> Kinematics {
    let mut all = kinematics.clone();
    all.imply(
        uses.ends.keys().chain(uses.vectors.keys()).cloned(),
        &Role::General,
    );
    all
}

/// Whether the spinors of a label are massive ones.
pub fn is_massive(label: &Expr, style: &Style, kinematics: &Kinematics) -> bool {
    let is_declared = |name: &Name| matches!(kinematics.roles().get(name), Some(Role::Massive(_)));
    label
        .as_name()
        .is_some_and(|name| style.bold.contains(name) || is_declared(name))
}
