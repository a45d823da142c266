//! The instances of the rules that can touch the sums seen so far.

use std::{ops::ControlFlow::Continue, sync::Arc};

use itertools::Itertools;
use smallvec::SmallVec;

use super::{
    board::{Shadow, shadow},
    rules::{Bindings, Instance, Rule, Rules},
};
use crate::{
    expr::{AtomId, Coeff, Mono, Poly, Result, Set, Store},
    numeric::{Evaluator, Prime, digest},
};

/// An instance, solved for one of its terms.
#[derive(Clone, Debug)]
pub struct Move {
    /// The term that is replaced.
    pub lead: Mono,
    /// The other terms over the lead. It equals one, and the move multiplies terms by it.
    pub image: Poly,
    pub shadow: SmallVec<[Shadow; 4]>,
    /// Whether the image is one product that any term may take, whatever it then has below the line.
    pub slides: bool,
}

/// The moves of each rule. Those among the brackets of a few momenta are the same for every
/// expression, and are shared.
#[derive(Clone)]
pub struct Relations {
    rules: Vec<Arc<Rule>>,
    shared: Arc<Found>,
    own: Found,
    /// Atoms below this number were all matched against each other.
    settled: u32,
    pairs: Set<(AtomId, AtomId)>,
    /// Matches built so far, as a measure of work.
    pub built: u64,
}

#[derive(Clone, Default)]
struct Found {
    moves: Vec<Vec<Move>>,
    /// Digests of bindings and of instances.
    known: Set<u64>,
}

/// Up to this many massless momenta, all instances among their brackets are made beforehand.
const FEW: usize = 7;

impl Relations {
    pub fn new(rules: &Rules, store: &mut Store, at: &mut Evaluator<Prime>) -> Result<Relations> {
        let empty = Found {
            moves: vec![Vec::new(); rules.0.len()],
            known: Set::default(),
        };
        let mut all = Relations {
            rules: rules.0.clone(),
            shared: Arc::new(empty.clone()),
            own: empty.clone(),
            settled: 0,
            pairs: Set::default(),
            built: 0,
        };
        let brackets = store.brackets().map(|id| (id, 1)).collect_vec();
        let brackets = if brackets.len() <= FEW * (FEW - 1) {
            &brackets[..]
        } else {
            &[]
        };
        all.find(store, at, brackets, |_| true)?;
        all.settled = brackets.last().map_or(0, |last| last.0.0 + 1);
        all.shared = Arc::new(std::mem::replace(&mut all.own, empty));
        Ok(Relations { built: 0, ..all })
    }

    pub fn moves(&self, rule: usize) -> impl Iterator<Item = &Move> {
        self.shared.moves[rule].iter().chain(&self.own.moves[rule])
    }

    pub fn get(&self, rule: usize, at: usize) -> &Move {
        self.shared.moves[rule]
            .get(at)
            .unwrap_or_else(|| &self.own.moves[rule][at - self.shared.moves[rule].len()])
    }

    /// Adds the instances for atoms that stand in one term, over the common denominator, and
    /// have not done so before.
    pub fn cover(
        &mut self,
        store: &mut Store,
        at: &mut Evaluator<Prime>,
        poly: &Poly,
    ) -> Result<()> {
        let is_open =
            |store: &Store, id: AtomId| store.facts(id).kinematic && store.as_group(id).is_none();
        if poly
            .atoms()
            .all(|id| id.0 < self.settled || !is_open(store, id))
        {
            return Ok(());
        }
        let below = poly.floor().filter(|_, power| power < 0);
        for (mono, _) in poly.terms() {
            let present = mono
                .zip(&below, |own, floor| (own - floor).max(-own).min(2))
                .filter(|id, _| is_open(store, id));
            let pairs = present
                .factors()
                .iter()
                .array_combinations()
                .map(|[a, b]| (a.0, b.0))
                .chain(present.atoms().map(|id| (id, id)));
            let new: Set<_> = pairs
                .filter(|pair| pair.1.0 >= self.settled && self.pairs.insert(*pair))
                .collect();
            if !new.is_empty() {
                self.find(store, at, present.factors(), |used| {
                    used.iter()
                        .cartesian_product(used)
                        .any(|(a, b)| new.contains(&(*a, *b)))
                })?;
            }
        }
        Ok(())
    }

    fn find(
        &mut self,
        store: &mut Store,
        at: &mut Evaluator<Prime>,
        atoms: &[(AtomId, i32)],
        is_new: impl Fn(&[AtomId]) -> bool,
    ) -> Result<()> {
        for (number, rule) in self.rules.clone().iter().enumerate() {
            let Some(identity) = rule
                .identity()
                .filter(|identity| !identity.is_for_tensors())
            else {
                continue;
            };
            let mut matches: Vec<Bindings> = Vec::new();
            for pattern in &identity.patterns {
                _ = identity.matches(store, pattern, atoms, &mut |bindings, used| {
                    if is_new(used) && self.is_first(digest(&(number, bindings))) {
                        matches.push(bindings.clone());
                    }
                    Continue(())
                });
            }
            for bindings in matches
                .iter()
                .flat_map(|bindings| identity.completions(store, bindings))
                .collect_vec()
            {
                self.built += 1;
                if let Some(instance) = identity.instance(store, &bindings) {
                    self.add(store, at, number, instance)?;
                }
            }
        }
        Ok(())
    }

    fn is_first(&mut self, key: u64) -> bool {
        !self.shared.known.contains(&key) && self.own.known.insert(key)
    }

    fn add(
        &mut self,
        store: &Store,
        at: &mut Evaluator<Prime>,
        rule: usize,
        instance: Instance,
    ) -> Result<()> {
        let one_way = self.rules[rule]
            .identity()
            .is_some_and(|identity| identity.one_way);
        let zero = instance[0].sub(&instance[1]);
        let zero = zero.scale(&zero.content().pow(-1));
        let leads = zero
            .terms()
            .iter()
            .filter(|term| !one_way || instance[0].terms().iter().any(|own| own.0 == term.0))
            .collect_vec();
        if leads.is_empty()
            || zero.terms().iter().any(|term| store.is_unreduced(&term.0))
            || !self.is_first(digest(&(&zero, &leads)))
        {
            return Ok(());
        }
        match at.poly(store, &zero) {
            Some(0) => {}
            Some(_) => return Err(self.rules[rule].refuted(store, &instance)),
            None => return Ok(()),
        }
        let can_divide = |id: AtomId| {
            store.facts(id).indices.is_empty() && at.atom(store, id).is_some_and(|value| value != 0)
        };
        let slides = zero.len() == 2 && !one_way && zero.atoms().all(can_divide);
        for (lead, coeff) in leads
            .into_iter()
            .filter(|term| !term.0.is_one() && term.0.atoms().all(|id| store.facts(id).kinematic))
        {
            let others: Poly = zero
                .terms()
                .iter()
                .filter(|term| term.0 != *lead)
                .cloned()
                .collect();
            let image = others.times(&lead.pow(-1), &(&Coeff::from(-1) / coeff));
            let shadow = image
                .terms()
                .iter()
                .map(|term| shadow(store, term))
                .collect();
            let slides = slides && image.atoms().all(|id| store.facts(id).kinematic);
            self.own.moves[rule].push(Move {
                lead: lead.clone(),
                image,
                shadow,
                slides,
            });
        }
        Ok(())
    }
}
