//! A result as blocks of terms, each with a symmetry line for each of its images.
//!
//! A block has another value than the whole, so each is searched in an e-graph of its own.

use itertools::Itertools;

use super::{
    Driver, Expression,
    solving::{Scope, Solved},
};
use crate::{
    control::{Best, Control},
    cost::{Cost, Prices},
    expr::{AtomId, Coeff, Expr, Kind, OrderedMap, Poly, Result, Store, Symmetry},
    fit::Orbits,
    passes::into_lines,
};

/// Terms, by the lines that follow them.
type Folded = OrderedMap<Vec<Symmetry>, Vec<Expr>>;

/// The most terms that a sum is multiplied out to, in order to find images among them.
const MOST_TERMS: usize = 5000;

/// Of the starts that cost more than this, only the cheapest is searched.
const LONG: u64 = 1000;

/// Nor is that one, if it costs this many times as much as the result without lines.
const OUT_OF_REACH: u64 = 10;

/// A second search of a long sum pays only if lines follow one part in this many.
const FAIR_SHARE: u64 = 20;

pub struct Blocks<'a> {
    driver: &'a Driver,
    input: &'a Expression,
    control: &'a Control,
    /// What a block alone costs is no progress of the whole.
    silent: Control,
}

impl<'a> Blocks<'a> {
    pub fn new(driver: &'a Driver, input: &'a Expression, control: &'a Control) -> Self {
        Blocks {
            driver,
            input,
            control,
            silent: Control {
                progress: None,
                ..control.clone()
            },
        }
    }

    /// The cheapest form with lines, if it is cheaper than what was found without them. It starts
    /// from the input's own blocks, and from the images among the terms of the input and the result.
    pub fn best(&self, plain: &mut Solved) -> Result<Option<Expression>> {
        let mut starts = Vec::from_iter(self.as_typed());
        let store = &mut plain.found.store;
        for poly in [&plain.given, &plain.found.best] {
            starts.extend(self.folded(store, poly)?);
        }
        let mut priced = Vec::new();
        for folded in starts {
            priced.push((self.cost(&self.assemble(&folded))?, folded));
        }
        priced.sort_by_key(|start| start.0);
        priced.dedup_by(|a, b| a.1.keys().eq(b.1.keys()));
        let mut starts = priced
            .into_iter()
            .map(|(start, folded)| (start, folded, false))
            .collect_vec();
        if self.driver.moves_among_images(self.input) {
            // In a long sum, some terms are images of others by chance. A block of those gains little from the local search.
            let is_symmetric = |(start, folded, _): &&(u64, Folded, bool)| {
                *start <= LONG
                    || folded
                        .keys()
                        .flatten()
                        .all(|line| plain.symmetries.contains(line))
            };
            let cheapest = starts.iter().find(is_symmetric).or(starts.first());
            let cheapest = cheapest.map(|start| start.1.clone());
            let whole = || Folded::from_iter([(Vec::new(), self.input.terms().to_vec())]);
            let gathered = gathered(cheapest.clone().unwrap_or_else(whole), &plain.symmetries);
            if let Some(folded) = gathered.or(cheapest) {
                starts.insert(0, (self.cost(&self.assemble(&folded))?, folded, true));
            }
        }
        let (mut least, mut best) = (self.cost(&plain.answer)?, None);
        for (at, (start, folded, moves_terms)) in starts.into_iter().enumerate() {
            if start > LONG && (at > 0 || start > OUT_OF_REACH * least) {
                continue;
            }
            let form = self.assemble(&self.simplified(folded, moves_terms)?);
            let cost = self.cost(&form)?;
            if cost < least {
                (least, best) = (cost, Some(form));
                self.control
                    .report(match self.driver.options.cost.counts_marks() {
                        true => Best::Length(cost),
                        false => Best::Size(cost),
                    });
            }
        }
        Ok(best)
    }

    /// The marks, or else the brackets of the blocks and one for each line.
    fn cost(&self, form: &Expression) -> Result<u64> {
        let size = |term: &Expr| {
            if matches!(term.kind, Kind::Image(..)) {
                1
            } else {
                term.size()
            }
        };
        match self.driver.options.cost.counts_marks() {
            true => self.driver.page.length(form),
            false => Ok(form.terms().iter().map(size).sum()),
        }
    }

    fn as_typed(&self) -> Option<Folded> {
        let is_line = |term: &Expr| matches!(term.kind, Kind::Image(..));
        let mut folded = Folded::default();
        for block in self
            .input
            .terms()
            .chunk_by(|a, b| !is_line(a) || is_line(b))
        {
            let (terms, lines) =
                block.split_at(block.iter().position(is_line).unwrap_or(block.len()));
            let lines = self.input.with_tree(Expr::sum(lines.to_vec()));
            let entry = folded.entry(lines.symmetry_lines().cloned().collect());
            entry.or_default().extend_from_slice(terms);
        }
        let mut lines = self.input.symmetry_lines().peekable();
        (lines.peek().is_some() && lines.all(|line| line.preserves(&self.input.kinematics)))
            .then_some(folded)
    }

    /// The best way to write some fractions of a sum as images of others, or some of its terms
    /// once it is multiplied out.
    fn folded(&self, store: &mut Store, poly: &Poly) -> Result<Vec<Folded>> {
        let is_closed = |store: &Store, id: AtomId| !store.facts(id).loose;
        if store.expanded_length(poly, &is_closed) > 100 * MOST_TERMS {
            return Ok(Vec::new());
        }
        let mut sums = vec![into_lines(store, poly)?];
        if store.expanded_length(poly, &is_closed) <= MOST_TERMS {
            sums.push(store.expand(poly, &is_closed)?);
        }
        sums.dedup();
        let mut prices = Prices::new(&self.driver.options.cost);
        let mut sampler = self.driver.sampler(&[self.input], "symmetries");
        let mut all = Vec::new();
        for sum in &sums {
            let orbits = Orbits::new(store, &self.input.kinematics, sum, &mut sampler);
            let mut folded = Folded::default();
            for (lines, terms) in
                orbits.map_or(Vec::new(), |orbits| orbits.blocks(store, &mut prices))
            {
                let block = self
                    .driver
                    .page
                    .answer(self.input, store, &terms, &Cost::Size)?;
                folded
                    .entry(lines)
                    .or_default()
                    .extend_from_slice(block.terms());
            }
            all.extend(is_worth_a_search(&folded).then_some(folded));
        }
        Ok(all)
    }

    /// With `moves_terms`, a block may change by what its images cancel.
    fn simplified(&self, mut folded: Folded, moves_terms: bool) -> Result<Folded> {
        for (lines, terms) in &mut folded {
            let block = self.input.with_tree(Expr::sum(std::mem::take(terms)));
            let scope = Scope::Block(if moves_terms { lines } else { &[] });
            let solved = self
                .driver
                .solve(&block, scope, &self.silent, &mut |_, _, _| {})?;
            terms.extend((!solved.found.best.is_zero()).then(|| (*solved.answer.tree).clone()));
        }
        Ok(folded)
    }

    /// The terms without lines come last, since a line stands for all terms since the one before.
    fn assemble(&self, folded: &Folded) -> Expression {
        let (plain, with_lines): (Vec<_>, Vec<_>) =
            folded.iter().partition(|block| block.0.is_empty());
        let mut all = Vec::new();
        for (lines, terms) in with_lines
            .into_iter()
            .chain(plain)
            .filter(|block| !block.1.is_empty())
        {
            let block = self.input.with_tree(Expr::sum(terms.clone()));
            all.extend_from_slice(block.terms());
            all.extend(
                lines
                    .iter()
                    .map(|line| line.line(&block.tree, &block.kinematics)),
            );
        }
        self.input.with_tree(Expr::sum(all))
    }
}

/// Whether lines follow some terms of a short sum, or a fair share of a long one.
fn is_worth_a_search(folded: &Folded) -> bool {
    let size = |terms: &Vec<Expr>| terms.iter().map(Expr::size).sum::<u64>();
    let whole: u64 = folded.values().map(size).sum();
    let plain = folded.get(&Vec::new()).map_or(0, size);
    let has_lines = folded.keys().any(|lines| !lines.is_empty());
    has_lines && (whole <= LONG || (whole - plain) * FAIR_SHARE >= whole)
}

/// All terms in one block, with a line for each symmetry of the value, unless they are so already.
/// A block with h − 1 of the g − 1 lines counts h/g times.
fn gathered(folded: Folded, symmetries: &[Symmetry]) -> Option<Folded> {
    let are_symmetries = folded
        .keys()
        .flatten()
        .all(|line| symmetries.contains(line));
    let is_gathered = folded.keys().all(|lines| lines.len() == symmetries.len());
    let weighted = folded.into_iter().flat_map(|(lines, terms)| {
        let weight = Coeff::ratio(lines.len() as i128 + 1, symmetries.len() as i128 + 1);
        terms
            .into_iter()
            .map(move |term| term.times(weight.clone()))
    });
    (are_symmetries && !is_gathered).then(|| {
        [(symmetries.to_vec(), weighted.collect())]
            .into_iter()
            .collect()
    })
}
