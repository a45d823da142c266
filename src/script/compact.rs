//! `#call SpCompact`: the search, on an expression of a program.

use crate::{
    driver::{Driver, Expression},
    expr::{
        Atom, Error, Expr, Item, Kinematics, Name, Place, Poly, Result, Role, Store,
        lower::Lowering, raise::raise,
    },
    passes::Spinney,
};

/// A vector that is not declared to be anything else, and has no spinor, is taken to be n-dimensional.
pub fn compact(
    store: &mut Store,
    poly: &Poly,
    driver: &Driver,
    declared: &Kinematics,
) -> Result<Poly> {
    let poly = &super::typed::interpreted(store, poly)?;
    for id in store.sums_in(poly).flat_map(Poly::atoms) {
        let has_indices =
            matches!(store.atom(id), Atom::Function(..)) && !store.facts(id).indices.is_empty();
        if has_indices
            || store
                .atom(id)
                .items()
                .iter()
                .any(|item| matches!(item, Item::Function(_)))
        {
            return Err(Error::new(
                "SpCompact cannot take a function of the program's own that has an index or does not commute",
            ));
        }
    }
    let input = Expression::of_tree(raise(store, poly));
    let (mut general, mut ends) = (Vec::new(), Vec::new());
    input.tree.visit(&mut |node: &Expr| {
        ends.extend(
            node.places()
                .filter(|place| place.0 == Place::End)
                .filter_map(|place| place.1.as_name().cloned()),
        );
        let (crate::expr::Kind::Name(name) | crate::expr::Kind::Call(name, _)) = &node.kind else {
            return;
        };
        general.extend(
            store
                .role_of(name)
                .is_some_and(Role::is_vector)
                .then(|| name.clone()),
        );
    });
    let declared = declared.clone().indices(
        store
            .with_role(|role| *role == Role::Index)
            .into_iter()
            .map(|sym| &**store.name(sym)),
    );
    let is_leg = |name: &Name| {
        declared.leg_count().is_some_and(|count| {
            name.stem_and_digits()
                .1
                .parse()
                .is_ok_and(|leg: usize| leg <= count)
        })
    };
    general.retain(|name| !declared.declares(name) && !ends.contains(name));
    let implied = input
        .settled(
            &declared.clone().vectors(
                general
                    .iter()
                    .filter(|name| !is_leg(name))
                    .map(|name| &**name),
            ),
        )?
        .kinematics;
    general.retain(|name| !implied.is_massless(name));
    let result = driver.simplify(
        &input,
        &declared.clone().ndim(general.iter().map(|name| &**name)),
    )?;
    // The result keeps its negative powers, so that it is printed as it was found.
    let lowered = Lowering::under(&Spinney, store).scalar(&result.expression().tree);
    Ok(store.ungroup(lowered?))
}
