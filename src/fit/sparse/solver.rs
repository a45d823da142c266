//! One fit over all candidates where they span the value, and else one pole at a time.

use std::rc::Rc;

use fastrand::Rng;
use itertools::Itertools;
use ordered_float::OrderedFloat;
use rayon::prelude::*;

use super::{
    budget::Budget,
    candidates::{Pole, Request, list},
    exchange::Tableau,
    fill::Filler,
    problem::{MOST_POLES, Problem},
    surface::{Constraint, Peeled, Surface},
    work,
};
use crate::{
    control::{Effort, Work},
    expr::{OrderedSet, Set, Vocabulary},
    fit::{
        gave_up::GaveUp,
        grade::Grading,
        product::{Product, power},
        zeros_and_poles::Powers,
    },
    numeric::kernels::{Echelon, products},
};

/// Products with their coefficients, and the price of their sum.
type Sum = (f64, Vec<(Product, u32)>);

/// The spurious poles that are tried.
const MOST_SPURIOUS: usize = 8;

/// The poles of a value with more factors than this are examined in parallel.
const LONG: usize = 500;

/// Products with spurious poles, and those that break a constraint, are seldom needed. They get
/// one part in so many of the candidates, and half the work.
const SHARE_OF_SPURIOUS: usize = 8;
const SHARE_OF_SLACK: usize = 4;

/// If the value has no part in this many of the last rows, more rows will not change the solution.
const SETTLING_ROWS: usize = 4;

/// Prices are rounded to weights in these steps of a bracket.
const WEIGHT_STEPS: f64 = 4.0;

/// The cheapest solutions of one system that are kept.
const MOST_SOLUTIONS: usize = 12;

struct Solver<'a> {
    problem: &'a Problem<'a>,
    filler: Filler,
    /// The first is all of phase space, and the others belong to the poles.
    surfaces: Vec<Surface>,
    /// Every candidate so far.
    pool: OrderedSet<Product>,
    rng: Rng,
    budget: Budget,
    work: u64,
}

/// The products of the cheapest sums that were found. It adds the work that they took to `work`.
pub fn solve(
    problem: &Problem,
    known: &Powers,
    grading: &Grading,
    effort: Effort,
    seed: u64,
    work: &mut Work,
) -> Result<Vec<Vec<Product>>, GaveUp> {
    let budget = match problem.store.vocabulary {
        Vocabulary::Brackets => Budget::new(effort),
        _ => Budget::beside_local_search(effort, problem.length),
    };
    let filler = Filler::new(problem, grading);
    let mut solver = Solver {
        problem,
        filler,
        surfaces: vec![Surface::everywhere()],
        pool: OrderedSet::default(),
        rng: Rng::with_seed(seed),
        budget,
        work: 0,
    };
    let orders = known
        .powers
        .iter()
        .copied()
        .enumerate()
        .filter(|order| order.1 < 0)
        .map(|(letter, order)| (letter, -order as i16))
        .collect_vec();
    let dissect = |&(letter, order): &(usize, i16)| {
        let mut surface =
            Surface::new(problem, letter, order).filter(|_| !problem.control.is_stopped())?;
        Some((surface.constraints(problem, order, &[])?, surface))
    };
    let dissected: Vec<_> = match known.regular {
        true if problem.length > LONG => orders.par_iter().map(dissect).collect(),
        true => orders.iter().map(dissect).collect(),
        false => orders.iter().map(|_| None).collect(),
    };
    let mut poles = Vec::new();
    for (&(letter, order), dissection) in orders.iter().zip(dissected) {
        let (constraints, surface) = dissection.unzip();
        poles.push(Pole {
            letter,
            powers: 0..=order,
            constraints: Rc::new(constraints.unwrap_or_default()),
            spurious: false,
        });
        solver.surfaces.extend(surface);
    }
    let mut sums = solver.run(
        &poles,
        &known
            .shared
            .iter()
            .cloned()
            .map(|(orders, bound)| Constraint { orders, bound })
            .collect_vec(),
    );
    sums.sort_by_key(|sum| OrderedFloat(sum.0));
    let supports = sums
        .into_iter()
        .map(|sum| sum.1.into_iter().map(|term| term.0).sorted().collect_vec());

    let supports = supports.unique().take(budget.proposals()).collect_vec();
    *work += solver.spent();
    match supports.is_empty() {
        false => Ok(supports),
        true if problem.control.is_stopped() => Err(GaveUp::Stopped),
        true if solver.is_spent() => Err(GaveUp::WorkSpent),
        true => Err(GaveUp::NoSum),
    }
}

impl Solver<'_> {
    fn spent(&self) -> u64 {
        self.work
            + self
                .surfaces
                .iter()
                .map(|surface| surface.work)
                .sum::<u64>()
    }

    fn is_spent(&self) -> bool {
        self.spent() > self.budget.work() || self.problem.control.is_stopped()
    }

    fn list(&mut self, request: Request) -> Vec<Product> {
        let (found, work) = list(self.problem, &mut self.filler, &request);
        self.work += work;
        self.pool.extend(found.iter().cloned());
        found
    }

    fn run(&mut self, poles: &[Pole], constraints: &[Constraint]) -> Vec<Sum> {
        let most_products = self.budget.candidates(self.surfaces.len() > 1);
        let strict = Request {
            poles,
            constraints,
            spurious: 0,
            slack: 0,
            most_products,
            most_work: self.budget.work_of_candidates(),
        };
        self.list(Request { ..strict });
        let with_spurious = [poles, &self.spurious(poles)].concat();
        for spurious in (1..=2).filter(|_| with_spurious.len() > poles.len()) {
            self.list(Request {
                poles: &with_spurious,
                spurious,
                most_products: most_products / SHARE_OF_SPURIOUS,
                most_work: strict.most_work / 2,
                ..strict
            });
        }
        let mut sums = self.whole(&[]);
        if self.pool.len() < most_products / SHARE_OF_SLACK {
            self.list(Request {
                slack: 1,
                most_products: most_products / SHARE_OF_SLACK,
                most_work: strict.most_work / 2,
                ..strict
            });
            sums.extend(self.whole(sums.first().map_or(&[], |sum| &sum.1)));
        }
        if sums.is_empty() && self.surfaces.len() == poles.len() + 1 {
            if let Some(peeled) = self.peel(poles) {
                sums.push((
                    self.problem.nested_price(peeled.iter().map(|term| &term.0)),
                    peeled.clone(),
                ));
                sums.extend(self.whole(&peeled));
            }
        } else if sums.is_empty() {
            let free = poles
                .iter()
                .map(|pole| Pole {
                    constraints: Rc::default(),
                    ..pole.clone()
                })
                .collect_vec();
            self.list(Request {
                poles: &free,
                constraints: &[],
                ..strict
            });
            sums = self.whole(&[]);
        }
        sums
    }

    /// Letters that are no poles of the value, but of several of its residues.
    fn spurious(&self, poles: &[Pole]) -> Vec<Pole> {
        // Up to five points, a chain is a product of brackets.
        let room = if (1..6).contains(&self.problem.store.conserved.len()) {
            0
        } else {
            MOST_SPURIOUS.min(MOST_POLES - poles.len())
        };
        let evidence = |letter: usize| {
            let holds = |place: &&Constraint| {
                place.bound < 0
                    && place
                        .orders
                        .iter()
                        .any(|entry| usize::from(entry.0) == letter)
            };
            let counts = poles.iter().map(|pole| {
                (
                    self.problem.letters[pole.letter].is_sum(),
                    pole.constraints.iter().filter(holds).count() as i32,
                )
            });
            // On the surface of a sum, a chain falls into two factors, and both must be poles.
            counts.fold((0, 0), |(sums, places), (is_sum, count)| {
                (sums - i32::from(is_sum && count > 1), places - count)
            })
        };
        let others = (0..self.problem.letters.len()).filter(|&letter| {
            self.problem.letters[letter].is_sum() && !poles.iter().any(|pole| pole.letter == letter)
        });
        let ranked = others
            .map(|letter| (evidence(letter), letter))
            .filter(|entry| entry.0.0 <= -2)
            .k_smallest(room);
        ranked
            .map(|(_, letter)| Pole {
                letter,
                powers: 0..=1,
                constraints: Rc::default(),
                spurious: true,
            })
            .collect()
    }

    /// Fits the whole value with the pool, starting from a known solution if there is one.
    fn whole(&mut self, known: &Peeled) -> Vec<Sum> {
        let rest = self
            .pool
            .iter()
            .sorted_by_cached_key(|product| OrderedFloat(self.problem.price(product)));
        let columns = known
            .iter()
            .map(|term| &term.0)
            .chain(rest)
            .unique()
            .take(self.budget.columns())
            .cloned()
            .collect_vec();
        self.solve(
            0,
            0,
            &[],
            &columns,
            !known.is_empty(),
            self.budget.patience(),
        )
        .unwrap_or_default()
    }

    /// Cheap ways to write the residue on a surface, cheapest first. If the first columns are
    /// known to span it, those that would make the system too large are left out.
    fn solve(
        &mut self,
        surface: usize,
        order: i16,
        peeled: &Peeled,
        columns: &[Product],
        spanned: bool,
        patience: usize,
    ) -> Option<Vec<Sum>> {
        let (problem, mut echelon) = (self.problem, Echelon::new(columns.len() + 1));
        let highest = self.budget.rank();
        let mut resolved = columns.len();
        for block in 0.. {
            let (letters, residue) = self.surfaces[surface].block(problem, block, order, peeled)?;
            let mut values = products(&letters, columns.iter().map(|product| &product[..]));
            values.push(residue);
            self.work += work::block(columns.len(), echelon.pivots.len());
            if !echelon.extend(&values) || echelon.pivots.last() == Some(&columns.len()) {
                break;
            }
            // With more rows than terms in it, a solution is the true one already.
            let is_settled = || {
                (echelon.pivots.len() - SETTLING_ROWS..echelon.pivots.len())
                    .all(|row| echelon.entry(row, columns.len()) == 0)
            };
            if echelon.pivots.len() >= highest || problem.control.is_stopped() {
                resolved = *echelon.pivots.last().filter(|_| spanned || is_settled())?;
                break;
            }
        }
        echelon
            .pivots
            .last()
            .filter(|&&last| last < columns.len())?;
        let mut tableau = Tableau::new(&echelon, resolved, columns.len());
        drop(echelon);
        let weights = columns
            .iter()
            .map(|product| (WEIGHT_STEPS * problem.price(product)) as u32 + 1)
            .collect_vec();
        let price = |support: &[usize]| {
            problem.nested_price(support.iter().map(|&column| &columns[column]))
        };
        let found = tableau.search(
            &weights,
            &price,
            patience,
            Budget::work_of_exchanges(patience),
            &mut self.rng,
        );
        self.work += tableau.work;
        let sum = |(price, solution): (f64, Vec<(usize, u32)>)| {
            (
                price,
                solution
                    .into_iter()
                    .map(|(column, coeff)| (columns[column].clone(), coeff))
                    .collect(),
            )
        };
        Some(found.into_iter().take(MOST_SOLUTIONS).map(sum).collect())
    }

    /// Fits the leading residue of one pole, subtracts it, and goes on with the rest.
    fn peel(&mut self, start: &[Pole]) -> Option<Vec<(Product, u32)>> {
        let (problem, mut poles, mut peeled) = (self.problem, start.to_vec(), Vec::new());
        let outcome = loop {
            let order = |at: usize| *poles[at].powers.end();
            // Highest first, and among those the sums, which fewer terms share.
            let ranked = (0..poles.len())
                .filter(|&at| order(at) > 0)
                .sorted_by_key(|&at| (-order(at), -problem.letters[poles[at].letter].grade[0]))
                .collect_vec();
            let mut attempts = (0..5).cartesian_product(ranked.iter().copied());
            let Some(terms) =
                attempts.find_map(|(level, at)| self.residue(&poles, at, level, &peeled))
            else {
                break ranked.is_empty();
            };
            let changed: Set<usize> = (0..poles.len())
                .filter(|&at| {
                    order(at) > 0
                        && terms
                            .iter()
                            .any(|term| power(&term.0, poles[at].letter) == -order(at))
                })
                .collect();
            peeled.extend(terms);
            for at in (0..poles.len()).filter(|at| changed.contains(at)) {
                let order = self.surfaces[at + 1].order(problem, &peeled)?;
                let constraints = if order > 0 {
                    self.surfaces[at + 1].constraints(problem, order, &peeled)
                } else {
                    None
                };
                poles[at] = Pole {
                    powers: 0..=order,
                    constraints: Rc::new(constraints.unwrap_or_default()),
                    ..poles[at]
                };
            }
        };
        let mut rest = outcome.then(Vec::new);
        if outcome && self.surfaces[0].order(problem, &peeled)? > 0 {
            let columns = self.list(Request {
                poles: &[],
                constraints: &[],
                spurious: 0,
                slack: 0,
                most_products: usize::MAX,
                most_work: Budget::WORK_OF_POLYNOMIALS,
            });
            rest = self
                .solve(
                    0,
                    0,
                    &peeled,
                    &columns,
                    false,
                    Budget::PATIENCE_OF_POLYNOMIALS,
                )
                .map(|mut sums| sums.swap_remove(0).1);
        }
        self.work += std::mem::replace(&mut self.surfaces[0], Surface::everywhere()).work;
        peeled.extend(rest?);
        Some(peeled)
    }

    /// Terms with the residue of one pole. Each level asks less of the candidates than the one before.
    fn residue(
        &mut self,
        poles: &[Pole],
        at: usize,
        level: usize,
        peeled: &Peeled,
    ) -> Option<Vec<(Product, u32)>> {
        let (letter, order) = (poles[at].letter, *poles[at].powers.end());
        if self.is_spent() {
            return None;
        }
        let mut asked = poles.to_vec();
        asked[at].powers = order..=order;
        asked
            .iter_mut()
            .enumerate()
            .filter(|pole| level == 4 || (level >= 2 && pole.0 != at))
            .for_each(|pole| pole.1.constraints = Rc::default());
        let slack = [0, 1, 0, 2, 0][level];
        let most_products = self.budget.residue_candidates(level);
        let mut columns = self.list(Request {
            poles: &asked,
            constraints: &[],
            spurious: 0,
            slack,
            most_products,
            most_work: self.budget.work_of_residue_candidates(),
        });
        let fits = |product: &&Product| {
            power(product, letter) == -order
                && product.iter().all(|&(factor, power)| {
                    power > 0
                        || poles.iter().any(|pole| {
                            pole.letter == usize::from(factor) && pole.powers.contains(&-power)
                        })
                })
        };
        if level > 0 {
            columns.extend(self.pool.iter().filter(fits).take(most_products).cloned());
        }
        let columns = columns
            .into_iter()
            .unique()
            .sorted_by_cached_key(|product| OrderedFloat(self.problem.price(product)))
            .collect_vec();
        self.solve(
            at + 1,
            order,
            peeled,
            &columns,
            false,
            self.budget.residue_patience(),
        )
        .map(|mut sums| sums.swap_remove(0).1)
    }
}
