//! `SpCollect`, `SpClear` and `SpCheck`: lines as commuting factors.

use super::weyl::{Weyl, chiral_weights, segments};
use crate::expr::{Arg, Atom, Item, Items, Poly, Result, Store};

/// Takes out of each word the lines that `take` has a commuting form for.
pub fn extract_lines(
    store: &mut Store,
    poly: &Poly,
    mut take: impl FnMut(&mut Store, &[Item]) -> Result<Option<Poly>>,
) -> Result<Poly> {
    store.map_atoms(poly, |store, id| {
        let Atom::Word(items) = store.atom(id).clone() else {
            return Ok(None);
        };
        let (mut product, mut rest) = (Poly::one(), Items::new());
        for line in segments(&items) {
            let closed = line[0].opens() && line[line.len() - 1].closes();
            match if closed { take(store, line)? } else { None } {
                Some(factor) => product = store.product(&product, &factor)?,
                None => rest.extend_from_slice(line),
            }
        }
        Ok(Some(product.mul(&store.word(rest))))
    })
}

/// Whether a closed line holds only four-dimensional matrices, γ₅ and projectors.
pub fn is_four_dimensional(line: &[Item]) -> bool {
    line[1..line.len() - 1]
        .iter()
        .all(|item| item.is_four() || matches!(item, Item::Gamma5 | Item::Projector(_)))
}

/// Lines of four-dimensional matrices between massless spinors become chains.
pub fn collect(store: &mut Store, poly: &Poly) -> Result<Poly> {
    extract_lines(store, poly, |store, line| match *line {
        [Item::Bra(bra), .., Item::Ket(ket)]
            if bra.rho == 0 && ket.rho == 0 && is_four_dimensional(line) =>
        {
            let chain = line
                .iter()
                .copied()
                .filter(|item| !matches!(item, Item::Gamma5 | Item::Projector(_)))
                .collect();
            Ok(Some(store.build(Atom::Line(chain)).scale(
                &i64::from(chiral_weights(line)[bra.hand as usize]).into(),
            )))
        }
        _ => Ok(None),
    })
}

/// Every closed line becomes a commuting factor as it stands.
pub fn enclose_lines(store: &mut Store, poly: &Poly) -> Result<Poly> {
    extract_lines(store, poly, |store, line| {
        Ok(Some(store.build(Atom::Line(line.into()))))
    })
}

fn has_wrong_length(atom: &Atom) -> bool {
    atom.as_chain().is_some() && Weyl::of(atom).is_none()
}

/// Drops the terms with a chain whose length does not fit its spinors.
pub fn clear(store: &mut Store, poly: &Poly) -> Result<Poly> {
    store.map_atoms(poly, |store, id| {
        Ok(has_wrong_length(store.atom(id)).then_some(Poly::ZERO))
    })
}

/// Wraps such chains in `SpERRORTOKEN`.
pub fn check(store: &mut Store, poly: &Poly) -> Result<Poly> {
    let token = store.sym(&"SpERRORTOKEN".into());
    store.map_atoms(poly, |store, id| {
        Ok(has_wrong_length(store.atom(id))
            .then(|| store.build(Atom::Function(token, vec![Arg::Scalar(Poly::atom(id))]))))
    })
}
