//! `#call SpCompact`: the search, on an expression of a program.

use crate::{
    api::{Expression, Simplifier},
    expr::{Atom, Error, Expr, Item, Kinematics, Poly, Result, Role, Store, lower::Lowering, raise::raise},
};

/// A vector that is not declared to be anything else, and has no spinor, is taken to be n-dimensional.
pub fn compact(store: &mut Store, poly: &Poly, simplifier: &Simplifier, declared: &Kinematics) -> Result<Poly> {
    let sums = store.groups_in(poly).into_iter().filter_map(|id| store.as_group(id));
    for id in sums.chain([poly]).flat_map(Poly::atoms) {
        let has_indices = matches!(store.atom(id), Atom::Function(..)) && !store.facts(id).indices.is_empty();
        if has_indices || store.atom(id).items().iter().any(|item| matches!(item, Item::Function(_))) {
            return Err(Error::new(
                "SpCompact cannot take a function of the program's own that has an index or does not commute",
            ));
        }
    }
    let input = Expression::of_tree(raise(store, poly));
    let mut general = Vec::new();
    input.tree.visit(&mut |node: &Expr| {
        let (crate::expr::Kind::Name(name) | crate::expr::Kind::Call(name, _)) = &node.kind else { return };
        general.extend(store.role_of(name).is_some_and(Role::is_vector).then(|| name.clone()));
    });
    let implied = Expression::resolve(&[&input], declared)?;
    general.retain(|name| !declared.roles().contains_key(name) && implied.roles().get(name) != Some(&Role::Massless));
    if let Some((index, _)) = implied.roles().iter().find(|entry| store.role_of(entry.0) == Some(&Role::Index)) {
        return Err(Error::new(format!("SpCompact would take the index {index} for a momentum: rename it")));
    }
    let result = simplifier.simplify(&input, &declared.clone().ndim(general.iter().map(|name| &**name)))?;
    let lowered = Lowering::new(store).scalar(&result.expression().tree)?;
    Ok(store.ungroup(lowered))
}
