//! The instances of the identities among the atoms that have stood together so far.
//!
//! Thousands of terms hold the same few brackets. So patterns are matched once against each
//! combination of atoms, and what is left to do for a term is to compare exponents.

use std::{ops::ControlFlow::Continue, sync::Arc};

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Bindings, Instance, Rule, Rules, TermHash, Value, instance::opened};
use crate::{
    expr::{AtomId, Coeff, Error, Mono, OrderedSet, Poly, Result, Set, Store},
    numeric::{Evaluator, Prime, Sampler, digest},
};

/// An instance, solved for one of its terms.
#[derive(Clone, Debug)]
pub struct Move {
    /// What the variables of the rule stand for.
    pub bindings: Arc<Bindings>,
    /// The term that is replaced.
    pub lead: Mono,
    /// The other terms over the lead. It equals one, and the move multiplies terms by it.
    pub image: Poly,
    /// Of the terms of the image.
    pub hashes: SmallVec<[TermHash; 4]>,
    /// Whether the image is one product that any term may take, whatever it then has in a denominator.
    pub slides: bool,
}

/// Which atoms stand in the numerator and in the denominator. Atoms may share a bit, so a test of
/// signatures can only rule a match out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Signature([u64; 2]);

impl Signature {
    fn of(mono: &Mono) -> Signature {
        let mut signature = Signature::default();
        for &(id, power) in mono.factors() {
            signature.add(id, power < 0);
        }
        signature
    }

    pub fn add(&mut self, id: AtomId, is_below: bool) {
        self.0[usize::from(is_below)] |= 1 << (id.0 % u64::BITS);
    }

    fn has_all(self, other: Signature) -> bool {
        (other.0[0] & !self.0[0]) | (other.0[1] & !self.0[1]) == 0
    }

    fn has_any(self, other: Signature) -> bool {
        (other.0[0] & self.0[0]) | (other.0[1] & self.0[1]) != 0
    }
}

/// The moves of each rule. Those among the brackets of a few momenta are the same for every
/// expression, and are shared.
#[derive(Clone)]
pub struct Relations {
    rules: Vec<Arc<Rule>>,
    shared: Arc<Found>,
    added: Found,
    /// Atoms below this number were all matched against each other.
    settled: u32,
    /// The other pairs that were.
    pairs: Set<(AtomId, AtomId)>,
}

#[derive(Clone, Default)]
struct Found {
    moves: Vec<Vec<Move>>,
    /// For each move, the atoms that a sum needs all of, or for one that slides any of. They are
    /// kept apart, so that going through them is quick.
    needs: Vec<Vec<(Signature, bool)>>,
    /// Digests of bindings and of instances.
    known: Set<u64>,
    labels: OrderedSet<Value>,
    factors: OrderedSet<AtomId>,
    has_slides: bool,
}

/// Up to this many massless momenta, all instances among their brackets are made beforehand.
/// With more, an expression meets only a small share of them.
const FEW: usize = 7;

/// An instance with more terms is not kept, since its moves take room as the square of their number.
/// Conservation gives such instances from 14 legs on.
const MOST_TERMS: usize = 64;

impl Relations {
    /// This fails if an instance is false, or if the kinematics have no point to test it at.
    pub fn new(rules: &Rules, store: &mut Store) -> Result<Relations> {
        let empty = Found {
            moves: vec![Vec::new(); rules.0.len()],
            needs: vec![Vec::new(); rules.0.len()],
            ..Found::default()
        };
        let mut all = Relations {
            rules: rules.0.clone(),
            shared: Arc::new(empty.clone()),
            added: empty.clone(),
            settled: 0,
            pairs: Set::default(),
        };
        let point = Sampler::new(0).sample(store, &[]);
        let mut at = point.map_err(|_| Error::new("these kinematics have no point"))?;
        let mut brackets = store.brackets().map(|id| (id, 1)).collect_vec();
        if brackets.len() > FEW * (FEW - 1) {
            brackets.clear();
        }
        all.find(store, &mut at, &brackets, |_| true)?;
        all.settled = brackets.last().map_or(0, |last| last.0.0 + 1);
        all.shared = Arc::new(std::mem::replace(&mut all.added, empty));
        Ok(all)
    }

    /// The moves of the rule with this number.
    pub fn moves(&self, rule: usize) -> impl Iterator<Item = &Move> {
        self.shared.moves[rule]
            .iter()
            .chain(&self.added.moves[rule])
    }

    /// Those that a sum with this signature may have the atoms for, each with its place.
    pub fn moves_for(
        &self,
        rule: usize,
        signature: Signature,
    ) -> impl Iterator<Item = (usize, &Move)> {
        let fits = move |&(_, &(needs, slides)): &(usize, &(Signature, bool))| {
            if slides {
                signature.has_any(needs)
            } else {
                signature.has_all(needs)
            }
        };
        let all = self.shared.needs[rule]
            .iter()
            .chain(&self.added.needs[rule]);
        all.enumerate()
            .filter(fits)
            .map(move |(at, _)| (at, self.get(rule, at)))
    }

    /// The move at this place among them.
    pub fn get(&self, rule: usize, at: usize) -> &Move {
        let shared = &self.shared.moves[rule];
        shared
            .get(at)
            .unwrap_or_else(|| &self.added.moves[rule][at - shared.len()])
    }

    /// Whether any move [slides](Move::slides).
    pub fn has_slides(&self) -> bool {
        self.shared.has_slides || self.added.has_slides
    }

    /// All that a variable stands for in some move. New ones come last.
    pub fn labels(&self) -> impl Iterator<Item = &Value> {
        self.shared.labels.iter().chain(&self.added.labels)
    }

    /// The atoms of all leads. New ones come last.
    pub fn factors(&self) -> impl Iterator<Item = AtomId> {
        self.shared
            .factors
            .iter()
            .chain(&self.added.factors)
            .copied()
    }

    /// Whether all instances that can touch the sum are known.
    pub fn covers(&self, store: &Store, poly: &Poly) -> bool {
        let mut products = self.unsettled(store, poly).into_iter();
        products.all(|product| self.new_pairs(&product).next().is_none())
    }

    /// Makes the instances that the sum lacks, and returns the number of matches that it took.
    pub fn cover(
        &mut self,
        store: &mut Store,
        at: &mut Evaluator<Prime>,
        poly: &Poly,
    ) -> Result<usize> {
        let mut matches = 0;
        for product in self.unsettled(store, poly) {
            let new: Set<_> = self.new_pairs(&product).collect();
            if new.is_empty() {
                continue;
            }
            self.pairs.extend(&new);
            matches += self.find(store, at, product.factors(), |used| {
                let mut pairs = used.iter().copied().cartesian_product(used.iter().copied());
                pairs.any(|pair| new.contains(&pair))
            })?;
        }
        Ok(matches)
    }

    /// The atoms that a pattern may use in each term, over the common denominator, unless they
    /// are all settled.
    fn unsettled(&self, store: &Store, poly: &Poly) -> Vec<Mono> {
        let is_open = |id: AtomId| {
            store.facts(id).kinematic && !store.facts(id).closed && store.as_group(id).is_none()
        };
        if poly.atoms().all(|id| id.0 < self.settled || !is_open(id)) {
            return Vec::new();
        }
        let below = poly.floor().filter(|_, power| power < 0);
        let usable =
            |mono: &Mono| mono.zip(&below, |power, floor| (power - floor).max(-power).min(2));
        let products = poly.terms().iter().map(|term| usable(&term.0));
        products
            .map(|product| product.filter(|id, _| is_open(id)))
            .collect()
    }

    fn new_pairs(&self, product: &Mono) -> impl Iterator<Item = (AtomId, AtomId)> {
        let later = product
            .atoms()
            .enumerate()
            .filter(|atom| atom.1.0 >= self.settled);
        let pairs =
            later.flat_map(|(at, last)| product.atoms().take(at + 1).map(move |id| (id, last)));
        pairs.filter(|pair| !self.pairs.contains(pair))
    }

    /// Adds the instances of all matches among the atoms, and returns their number.
    fn find(
        &mut self,
        store: &mut Store,
        at: &mut Evaluator<Prime>,
        atoms: &[(AtomId, i32)],
        is_new: impl Fn(&[AtomId]) -> bool,
    ) -> Result<usize> {
        let mut count = 0;
        for (number, rule) in self.rules.clone().iter().enumerate() {
            let Some(identity) = rule.on_scalars() else {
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
            let completed = matches
                .iter()
                .flat_map(|bindings| identity.completions(store, bindings));
            for bindings in completed.collect_vec() {
                store.check_not_stopped()?;
                count += 1;
                // A sum over conserved momenta is matched once for each of its terms.
                let written = identity.written(store, &bindings);
                let new = written.filter(|sides| self.is_first(digest(&(sides, number))));
                if let Some(instance) = new.and_then(|sides| opened(store, sides)) {
                    self.add(store, at, number, bindings, instance)?;
                }
            }
        }
        Ok(count)
    }

    fn is_first(&mut self, key: u64) -> bool {
        !self.shared.known.contains(&key) && self.added.known.insert(key)
    }

    /// Tests an instance, and solves it for each term that the rule lets be replaced.
    fn add(
        &mut self,
        store: &Store,
        at: &mut Evaluator<Prime>,
        rule: usize,
        bindings: Bindings,
        instance: Instance,
    ) -> Result<()> {
        let one_way = self.rules[rule]
            .identity()
            .is_some_and(|identity| identity.one_way);
        let zero = instance[0].sub(&instance[1]);
        let zero = zero.scale(&zero.content().pow(-1));
        let is_on_left = |mono: &Mono| instance[0].terms().iter().any(|term| term.0 == *mono);
        let mut leads = zero.terms().iter().collect_vec();
        leads.retain(|term| !one_way || is_on_left(&term.0));
        let has_tensors = zero.terms().iter().any(|term| store.is_unreduced(&term.0));
        if leads.is_empty()
            || has_tensors
            || zero.len() > MOST_TERMS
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
        let is_kinematic = |id: AtomId| store.facts(id).kinematic;
        leads.retain(|term| !term.0.is_one() && term.0.atoms().all(is_kinematic));
        let bindings = Arc::new(bindings);
        for (lead, coeff) in leads {
            let others: Poly = zero
                .terms()
                .iter()
                .filter(|term| term.0 != *lead)
                .cloned()
                .collect();
            let image = others.times(&lead.pow(-1), &(&Coeff::from(-1) / coeff));
            let hashes = image
                .terms()
                .iter()
                .map(|term| TermHash::of(store, term))
                .collect();
            let slides = slides && image.atoms().all(is_kinematic);
            self.added.has_slides |= slides;
            let needs = Signature::of(&if slides {
                image.terms()[0].0.pow(-1)
            } else {
                lead.clone()
            });
            self.added.needs[rule].push((needs, slides));
            let labels = bindings.iter().filter(|&label| *label != Value::Unbound);
            self.added.labels.extend(labels.cloned());
            self.added.factors.extend(lead.atoms());
            self.added.moves[rule].push(Move {
                bindings: bindings.clone(),
                lead: lead.clone(),
                image,
                hashes,
                slides,
            });
        }
        Ok(())
    }
}
