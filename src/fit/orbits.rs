//! The terms of a sum that are images of each other, sorted into blocks with their lines.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::symmetries::candidates;
use crate::{
    cost::Prices,
    expr::{Kinematics, Map, Poly, Store, Symmetry},
    numeric::{Field, Sampler},
};

/// The lines that are tried for a block, and the most that it gets: all orders of five legs.
const MOST_LINES: usize = 240;
const MOST_IN_BLOCK: usize = 119;
/// Terms that are looked up, for all blocks together.
const MOST_WORK: usize = 200_000_000;

/// A line, and for each term the term that its image is.
struct Line {
    symmetry: Symmetry,
    images: Vec<Option<usize>>,
}

pub struct Orbits<'a> {
    sum: &'a Poly,
    lines: Vec<Line>,
}

impl<'a> Orbits<'a> {
    /// Terms are told by their values at one point, so it does not matter how each is written.
    pub fn new(
        store: &Store,
        kinematics: &Kinematics,
        sum: &'a Poly,
        sampler: &mut Sampler,
    ) -> Option<Self> {
        let (f, mut at) = (sampler.field, sampler.sample(store, &[sum]).ok()?);
        let terms = sum
            .terms()
            .iter()
            .map(|term| Poly::from(vec![term.clone()]))
            .collect_vec();
        let values = terms
            .iter()
            .enumerate()
            .map(|(row, term)| Some((at.poly(store, term)?, row)));
        let rows: Map<u64, usize> = values.collect::<Option<_>>()?;
        let mut lines = Vec::new();
        for symmetry in candidates(store, kinematics, sum)
            .into_iter()
            .filter(|_| sum.len() > 1)
        {
            let mut image = at.point.image(store, &symmetry)?;
            let values = terms
                .iter()
                .map(|term| image.poly(store, term))
                .collect_vec();
            for is_minus in [false, true] {
                let find = |(row, value): (usize, &Option<u64>)| {
                    let value =
                        value.map(|number| if is_minus { f.neg(number) } else { number })?;
                    rows.get(&value).copied().filter(|&other| other != row)
                };
                let images = values.iter().enumerate().map(find).collect_vec();
                if images.iter().any(Option::is_some) {
                    lines.push(Line {
                        symmetry: symmetry.clone().with_sign(is_minus, kinematics),
                        images,
                    });
                }
            }
        }
        lines.sort_by_cached_key(|line| line.images.iter().filter(|image| image.is_none()).count());
        lines.truncate(MOST_LINES);
        Some(Orbits { sum, lines })
    }

    /// The blocks that save most, each with its lines. What is left comes last, with none.
    pub fn blocks(&self, store: &Store, prices: &mut Prices) -> Vec<(Vec<Symmetry>, Poly)> {
        let price = |term| 1.0 + prices.poly(store, &Poly::from(vec![Clone::clone(term)]));
        let mut chooser = Chooser {
            prices: self.sum.terms().iter().map(price).collect(),
            line_price: prices.line(
                self.lines
                    .first()
                    .map_or(0, |line| line.symmetry.labels.len()),
            ),
            is_free: vec![true; self.sum.len()],
            work: 0,
        };
        let terms = |rows: Vec<usize>| {
            rows.into_iter()
                .map(|row| self.sum.terms()[row].clone())
                .collect()
        };
        let mut blocks = Vec::new();
        while let Some(lines) = chooser.best_lines(&self.lines) {
            let mut is_free = chooser.is_free.clone();
            let rows = chooser.block(&lines, &mut is_free);
            blocks.push((
                lines.iter().map(|line| line.symmetry.clone()).collect(),
                terms(rows),
            ));
            chooser.is_free = is_free;
        }
        let rest = chooser
            .is_free
            .iter()
            .positions(|&is_free| is_free)
            .collect_vec();
        blocks.extend((!rest.is_empty()).then(|| (Vec::new(), terms(rest))));
        blocks
    }
}

struct Chooser {
    prices: Vec<f64>,
    line_price: f64,
    /// Whether a term is neither in a block nor an image of one.
    is_free: Vec<bool>,
    work: usize,
}

impl Chooser {
    /// Takes the free terms whose images under all the lines are distinct free terms, and those images.
    fn block(&self, lines: &[&Line], is_free: &mut [bool]) -> Vec<usize> {
        let mut take = |row: &usize| {
            let images = lines
                .iter()
                .map(|line| line.images[*row])
                .chain([Some(*row)]);
            let fits = images
                .clone()
                .all(|image| image.is_some_and(|image| is_free[image]))
                && images.clone().all_unique();
            images
                .flatten()
                .take_while(|_| fits)
                .for_each(|image| is_free[image] = false);
            fits
        };
        (0..self.prices.len()).filter(|row| take(row)).collect()
    }

    fn saving(&self, lines: &[&Line]) -> f64 {
        let block = self.block(lines, &mut self.is_free.clone());
        let price: f64 = block.into_iter().map(|row| self.prices[row]).sum();
        (price - self.line_price) * lines.len() as f64
    }

    /// Adds the best line again and again. A longer orbit may pay only once it is whole, so that
    /// goes on past a loss.
    fn best_lines<'l>(&mut self, all: &'l [Line]) -> Option<Vec<&'l Line>> {
        let (mut lines, mut best) = (Vec::new(), (Prices::GAIN, 0));
        while lines.len() < MOST_IN_BLOCK && self.work < MOST_WORK {
            self.work += all.len() * self.prices.len() * (lines.len() + 1);
            let with = |line| (self.saving(&[&lines[..], &[line]].concat()), line);
            let (saving, line) = all
                .iter()
                .rev()
                .map(with)
                .max_by_key(|priced| OrderedFloat(priced.0))?;
            if saving <= 0.0 {
                break;
            }
            lines.push(line);
            if saving > best.0 {
                best = (saving, lines.len());
            }
        }
        lines.truncate(best.1);
        (!lines.is_empty()).then_some(lines)
    }
}
