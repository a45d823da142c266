//! What no identity changes: mass dimension, little-group weights, and the degree in free vectors.

use smallvec::SmallVec;

use crate::expr::{
    Atom, AtomId, Hand, Invariant, Map, Mono, OrderedMap, Poly, Role, Set, Slot, Store, Sym, Term,
};

/// The mass dimension, the weight of each massless momentum (angle spinors less square ones), and
/// the degree in each free vector, in which a massless one's spinors count one each. Last comes the
/// number of bold spinors of each massive leg, of either hand, since the Dirac equation mixes those.
pub type Grade = SmallVec<[i64; 16]>;

/// The most terms that are multiplied out in order to tell the parts of a sum apart.
const MOST_OPENED: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Grading {
    pub massless: Vec<Sym>,
    /// The vectors that no constraint ties to others or to a mass.
    pub free: Vec<Sym>,
    pub bold: Vec<Sym>,
    known: Map<AtomId, Option<Grade>>,
}

impl Grading {
    pub fn new(store: &Store) -> Grading {
        let is_tied = |sym: &Sym| {
            store.is_conserved(*sym)
                || store
                    .decompositions
                    .iter()
                    .any(|split| [split.light, split.reference].contains(sym))
        };
        let mut free =
            store.with_role(|role| matches!(role, Role::Massless | Role::General | Role::NDim));
        free.retain(|sym| !store.mixes_degrees && !is_tied(sym));
        Grading {
            massless: store.with_role(|role| *role == Role::Massless),
            free,
            bold: store.bold.clone(),
            known: Map::default(),
        }
    }

    pub fn zero(&self) -> Grade {
        smallvec::smallvec![0; 1 + self.massless.len() + self.free.len() + self.bold.len()]
    }

    /// `None` for a spectator: a symbol that is no mass, a function, a tensor, or a mixed sum.
    pub fn atom(&mut self, store: &Store, id: AtomId) -> Option<Grade> {
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let grade = if store.facts(id).indices.is_empty() {
            self.of_tensor(store, id)
        } else {
            None
        };
        self.known.insert(id, grade.clone());
        grade
    }

    /// The grade of an atom, with any free index left out of account.
    pub fn of_tensor(&mut self, store: &Store, id: AtomId) -> Option<Grade> {
        let (atom, mut grade) = (store.atom(id), self.zero());
        let mut slots = atom.slots();
        if let Atom::Invariant(kind @ (Invariant::Square | Invariant::Gram), _) = atom {
            slots.truncate(slots.len() - usize::from(*kind == Invariant::Gram));
            slots.extend(slots.clone());
        }
        let spinors = match (atom, atom.as_chain()) {
            (Atom::Group(inner), _) => return self.poly(store, inner),
            (Atom::Symbol(_), _) => {
                grade[0] = 1;
                return store.masses().any(|mass| mass == id).then_some(grade);
            }
            (&Atom::Bracket(hand, i, j), _) => vec![(hand, i), (hand, j)],
            (_, Some((bra, _, ket))) => vec![(bra.hand, bra.momentum), (ket.hand, ket.momentum)],
            (Atom::Metric(..) | Atom::Dot(_) | Atom::Epsilon(_) | Atom::Invariant(..), _) => {
                Vec::new()
            }
            _ => return None,
        };
        grade[0] =
            (slots.iter().filter(|slot| slot.index().is_none()).count() + spinors.len() / 2) as i64;
        let mut degrees = spinors
            .iter()
            .map(|spinor| (spinor.1, 1))
            .collect::<Vec<_>>();
        for slot in slots.into_iter().filter(|slot| slot.index().is_none()) {
            let Slot::Vector(vector) = slot else {
                let is_tied = |part: &(Sym, bool)| self.free.binary_search(&part.0).is_err();
                store.signed(slot).filter(|all| all.iter().all(is_tied))?;
                continue;
            };
            degrees.push((vector, if store.is_massless(vector) { 2 } else { 1 }));
        }
        let first_bold = grade.len() - self.bold.len();
        for (hand, momentum) in spinors {
            match self.bold.iter().position(|&leg| leg == momentum) {
                Some(at) => grade[first_bold + at] += 1,
                None => {
                    let at = 1 + self.massless.binary_search(&momentum).ok()?;
                    grade[at] += if hand == Hand::Angle { 1 } else { -1 };
                }
            }
        }
        for (vector, degree) in degrees {
            self.free
                .binary_search(&vector)
                .into_iter()
                .for_each(|at| grade[1 + self.massless.len() + at] += degree);
        }
        Some(grade)
    }

    /// The grade of the factors that have one, and the spectators.
    pub fn mono(&mut self, store: &Store, mono: &Mono) -> (Grade, Mono) {
        let (mut total, mut spectators) = (self.zero(), Vec::new());
        for &(id, power) in mono.factors() {
            if !self.known.contains_key(&id) {
                self.atom(store, id);
            }
            match &self.known[&id] {
                Some(grade) => total
                    .iter_mut()
                    .zip(grade)
                    .for_each(|(sum, of_atom)| *sum += of_atom * i64::from(power)),
                None => spectators.push((id, power)),
            }
        }
        (total, spectators.into_iter().collect())
    }

    /// The grade that all terms share, if they do and hold no spectator.
    pub fn poly(&mut self, store: &Store, poly: &Poly) -> Option<Grade> {
        let mut grades = poly.terms().iter().map(|term| self.mono(store, &term.0));
        let first = grades.next().filter(|first| first.1.is_one())?;
        grades.all(|other| other == first).then_some(first.0)
    }

    /// A test for whether a letter of some grade holds only free vectors and bold spinors that the sum holds too.
    pub fn involved(&self, store: &Store, poly: &Poly) -> impl Fn(&Grade) -> bool + use<> {
        let (first, mut held) = (
            1 + self.massless.len(),
            vec![false; self.free.len() + self.bold.len()],
        );
        let sums = store.sums_in(poly);
        for grade in sums
            .filter(|_| !self.free.is_empty() || !self.bold.is_empty())
            .flat_map(Poly::distinct_atoms)
            .filter_map(|id| self.known.get(&id)?.as_ref())
        {
            held.iter_mut()
                .zip(&grade[first..])
                .for_each(|(held, &degree)| *held |= degree != 0);
        }
        move |grade| {
            grade[first..]
                .iter()
                .zip(&held)
                .all(|(&degree, &held)| held || degree == 0)
        }
    }

    /// The sum as spectators times parts of one grade each. No identity mixes these. Groups of
    /// mixed grades are multiplied out for it, unless that gives too many terms.
    pub fn split(&mut self, store: &mut Store, poly: &Poly) -> Vec<(Mono, Poly)> {
        let mut mixed: Set<AtomId> = store.groups_in(poly).into_iter().collect();
        mixed.retain(|&id| self.atom(store, id).is_none() && !store.facts(id).loose);
        let is_mixed = |_: &Store, id: AtomId| mixed.contains(&id);
        let is_in_reach = store.expanded_length(poly, &is_mixed) <= MOST_OPENED.max(2 * poly.len());
        let opened = (!mixed.is_empty() && is_in_reach).then(|| store.expand(poly, &is_mixed).ok());

        let mut parts: OrderedMap<(Grade, Mono), Vec<Term>> = OrderedMap::default();
        for (mono, coeff) in opened.flatten().as_ref().unwrap_or(poly).terms() {
            let (grade, spectators) = self.mono(store, mono);
            let graded = (mono.div(&spectators), coeff.clone());
            parts.entry((grade, spectators)).or_default().push(graded);
        }
        parts
            .into_iter()
            .map(|(key, terms)| (key.1, terms.into()))
            .collect()
    }
}
