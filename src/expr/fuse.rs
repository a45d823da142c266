//! Products of the user's matrices as commuting factors.

use super::{Arg, Atom, AtomId, Expr, Item, Poly, Result, Store, raise};

impl Store {
    /// Makes the matrices of the user's in each term one commuting factor, which is raised as their
    /// product. Distinct products of matrices are independent, and no term has two of them.
    pub fn fuse_matrices(&mut self, poly: &Poly) -> Result<Poly> {
        self.map_atoms(poly, |store, id| {
            let Atom::Word(items) = store.atom(id).clone() else {
                return Ok(None);
            };
            let as_matrix = |item: &Item| {
                if let Item::Function(id) = item {
                    Some(*id)
                } else {
                    None
                }
            };
            let matrices: Vec<AtomId> = items.iter().filter_map(as_matrix).collect();
            if matrices.is_empty() {
                return Ok(None);
            }
            let (head, args) = (
                store.sym(&"*".into()),
                matrices
                    .iter()
                    .map(|&id| Arg::Scalar(Poly::atom(id)))
                    .collect(),
            );
            let fused = store.intern(Atom::Function(head, args));
            let product =
                Expr::product(matrices.iter().map(|&id| raise::atom(store, id)).collect());
            store.written.insert(fused, product);
            Ok(Some(
                store
                    .word(
                        items
                            .into_iter()
                            .filter(|item| as_matrix(item).is_none())
                            .collect(),
                    )
                    .mul(&Poly::atom(fused)),
            ))
        })
    }
}
