//! Multiplies out as much of an expression as a statement could see into.

use crate::expr::{AtomId, Map, Poly, Result, Set, Slot, Store};

/// Whether a statement acts on a factor. The flag tells whether the factor has a negative power.
type Sees<'a> = &'a dyn Fn(&mut Store, AtomId, bool) -> bool;

/// Multiplies out the parentheses and the sums of vectors that hold a factor which `sees` picks, as `p.(x*k+q)` holds `x`.
/// If `slots`, the sums of vectors in such a factor are multiplied out too. All others stay whole.
pub fn expose(store: &mut Store, poly: &Poly, slots: bool, sees: Sees) -> Result<Poly> {
    let mut finder = Finder {
        sees,
        known: Map::default(),
    };
    let groups = store.groups_in(poly).into_iter();
    let holding: Set<AtomId> = groups.filter(|&group| finder.holds(store, group)).collect();
    let flat = if holding.is_empty() {
        poly.clone()
    } else {
        store.expand(poly, &|_, id| holding.contains(&id))?
    };
    let mut has_freed_factors = false;
    let exposed = store.map_atoms(&flat, |store, id| {
        let holds = finder.holds(store, id);
        if !(holds || (slots && sees(store, id, false))) {
            return Ok(None);
        }
        let expanded = store.expand_slots(id)?;
        has_freed_factors |= holds && expanded.is_some();
        Ok(expanded)
    })?;
    // The factor of a vector may itself be a sum in parentheses.
    if has_freed_factors && exposed != flat {
        return expose(store, &exposed, slots, sees);
    }
    Ok(exposed)
}

struct Finder<'a> {
    sees: Sees<'a>,
    /// The answers of [`Finder::holds`] so far.
    known: Map<AtomId, bool>,
}

impl Finder<'_> {
    /// Whether multiplying out this atom would free a factor that the statement acts on.
    fn holds(&mut self, store: &mut Store, id: AtomId) -> bool {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let holds = inner_factors(store, id).into_iter().any(|(inner, below)| {
            (self.sees)(store, inner, below) || (!below && self.holds(store, inner))
        });
        self.known.insert(id, holds);
        holds
    }
}

/// The factors inside parentheses, or those of the vectors in an atom's sums, each with whether its power is negative.
fn inner_factors(store: &Store, id: AtomId) -> Set<(AtomId, bool)> {
    let atom = store.atom(id);
    let of_vectors = atom.slots().into_iter().flat_map(|slot| match slot {
        Slot::Sum(at) if store.is_linear(atom) => store.terms_of_sum(at),
        _ => &[],
    });
    of_vectors
        .map(|(_, factor)| factor)
        .chain(store.as_group(id))
        .flat_map(Poly::terms)
        .flat_map(|(mono, _)| mono.factors())
        .map(|&(inner, power)| (inner, power < 0))
        .collect()
}
