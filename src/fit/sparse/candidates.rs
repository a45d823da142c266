//! The products that have the value's grade and are no more singular than it.
//!
//! Denominators are tried cheapest first. Each leaves places at which it is too singular, and the
//! numerator must hold a letter that vanishes there. That is how a sum such as ⟨1|2+3|4] gets
//! into a numerator. What is then missing in weight and dimension is filled with brackets.

use std::rc::Rc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::{
    fill::Filler,
    problem::{HIGHEST_ORDER, MOST_LETTERS, MOST_POLES, Problem},
    surface::Constraint,
    work,
};
use crate::{
    fit::grade::Grade,
    fit::product::{Product, product_of},
};

/// A letter that may stand in a denominator.
#[derive(Clone)]
pub struct Pole {
    pub letter: usize,
    pub powers: std::ops::RangeInclusive<i16>,
    /// These bind the products with the highest power.
    pub constraints: Rc<Vec<Constraint>>,
    /// Whether the value has no such pole, so that it must cancel between terms.
    pub spurious: bool,
}

pub struct Request<'a> {
    pub poles: &'a [Pole],
    /// These bind all products.
    pub constraints: &'a [Constraint],
    /// How many spurious poles a product is to have.
    pub spurious: usize,
    /// By how much in all a product may break the constraints.
    pub slack: i16,
    pub most_products: usize,
    pub most_work: u64,
}

#[derive(Clone, Copy, Default)]
pub struct LetterSet([u64; MOST_LETTERS / 64]);

impl LetterSet {
    fn insert(&mut self, letter: usize) {
        self.0[letter / 64] |= 1 << (letter % 64);
    }

    pub fn contains(&self, letter: usize) -> bool {
        self.0[letter / 64] >> (letter % 64) & 1 == 1
    }

    #[inline(always)]
    fn zip(&self, other: &LetterSet, combine: impl Fn(u64, u64) -> u64) -> LetterSet {
        LetterSet(std::array::from_fn(|at| combine(self.0[at], other.0[at])))
    }

    fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }
}

/// A place, with the letters that vanish there.
struct Place<'a> {
    owner: Option<usize>,
    constraint: &'a Constraint,
    letters: LetterSet,
    /// The highest order for each unit of mass dimension.
    strength: f32,
}

/// Places, and by how much a product is too singular at each.
type Deficits = SmallVec<[(u16, i16); 32]>;

/// Work that the numerators of one denominator may take.
const EACH_DENOMINATOR: u64 = 60_000;

struct Lister<'a> {
    problem: &'a Problem<'a>,
    filler: &'a mut Filler,
    places: Vec<Place<'a>>,
    /// The order of each letter at each place.
    orders: Vec<Vec<i16>>,
    bounds: Vec<i16>,
    excess: Vec<i16>,
    product: Vec<(u16, i16)>,
    found: Vec<Product>,
    work: u64,
    limit: u64,
}

/// The products, and the work that it took.
pub fn list(problem: &Problem, filler: &mut Filler, request: &Request) -> (Vec<Product>, u64) {
    let is_pole = |letter: u16| {
        request
            .poles
            .iter()
            .any(|pole| pole.letter == usize::from(letter))
    };
    let owned = request.poles.iter().enumerate().flat_map(|(at, pole)| {
        pole.constraints
            .iter()
            .map(move |constraint| (Some(at), constraint))
    });
    let all = owned.chain(
        request
            .constraints
            .iter()
            .map(|constraint| (None, constraint)),
    );
    let place = |(owner, constraint): (Option<usize>, &'_ Constraint)| {
        let (mut letters, mut strength) = (LetterSet::default(), 0f32);
        for &(letter, order) in constraint.orders.iter().filter(|entry| entry.1 > 0) {
            letters.insert(letter.into());
            strength = strength.max(
                f32::from(order) / problem.letters[usize::from(letter)].grade[0].max(1) as f32,
            );
        }
        (owner, letters, strength)
    };
    let binding = all.filter(|(_, constraint)| {
        constraint.bound > 0 || constraint.orders.iter().any(|entry| is_pole(entry.0))
    });
    let places = binding.map(|entry| (place(entry), entry.1)).map(
        |((owner, letters, strength), constraint)| Place {
            owner,
            constraint,
            letters,
            strength,
        },
    );
    let places = places
        .sorted_by_key(|place| place.letters.len())
        .take(u16::MAX.into())
        .collect_vec();
    let mut orders = vec![vec![0; places.len()]; problem.letters.len()];
    for (at, place) in places.iter().enumerate() {
        place
            .constraint
            .orders
            .iter()
            .for_each(|&(letter, order)| orders[usize::from(letter)][at] = order);
    }
    let bounds = places.iter().map(|place| place.constraint.bound).collect();
    let mut lister = Lister {
        problem,
        filler,
        places,
        orders,
        bounds,
        excess: Vec::new(),
        product: Vec::new(),
        found: Vec::new(),
        work: 0,
        limit: 0,
    };
    let denominators = denominators(problem, request);
    lister.work += 2 * denominators.len() as u64;
    for powers in denominators {
        if lister.found.len() >= request.most_products
            || lister.work >= request.most_work
            || problem.control.is_stopped()
        {
            break;
        }
        lister.limit = lister.work + EACH_DENOMINATOR.max(request.most_work / FEWEST_DENOMINATORS);
        lister.over(request, &powers);
    }
    (lister.found, lister.work)
}

type Powers = SmallVec<[i16; 24]>;

/// No denominator may take so much work that fewer than this many are tried.
const FEWEST_DENOMINATORS: u64 = 200;

/// More denominators than the work would allow at this rate are not even listed.
const LEAST_WORK_EACH: u64 = 100;

/// A pole counts with no more than these in the order of denominators, so that sums cannot overflow.
const HIGHEST_DIMENSION: i64 = 8;
const HIGHEST_PRICE: u32 = 1 << 16;

/// Room for the rounding of the estimate of how much numerator is needed.
const ROUNDING: f32 = 0.01;

/// The bits for each power in a packed denominator.
const POWER_BITS: usize = 4;
const HIGHEST_POWER: usize = (1 << POWER_BITS) - 1;

const _: () = assert!(HIGHEST_ORDER as usize <= HIGHEST_POWER);
const _: () = assert!(MOST_POLES * POWER_BITS <= u128::BITS as usize);

/// The powers of the poles in each denominator, cheapest first. If there are too many, those of
/// the highest dimension are left out.
fn denominators<'a>(
    problem: &Problem,
    request: &'a Request,
) -> impl ExactSizeIterator<Item = Powers> + use<'a> {
    let is_packable = |pole: &Pole| *pole.powers.end() as usize <= HIGHEST_POWER;
    debug_assert!(request.poles.len() <= MOST_POLES && request.poles.iter().all(is_packable));
    let dimension =
        |pole: &Pole| problem.letters[pole.letter].grade[0].clamp(1, HIGHEST_DIMENSION) as usize;
    let mut counts = vec![1u64];
    for pole in request.poles.iter().filter(|pole| !pole.spurious) {
        let mut next = vec![0u64; counts.len() + dimension(pole) * *pole.powers.end() as usize];
        for ((at, &count), power) in counts
            .iter()
            .enumerate()
            .cartesian_product(pole.powers.clone())
        {
            next[at + dimension(pole) * power as usize] =
                next[at + dimension(pole) * power as usize].saturating_add(count);
        }
        counts = next;
    }
    let choices = request
        .poles
        .iter()
        .filter(|pole| pole.spurious)
        .combinations(request.spurious)
        .count() as u64;
    let totals = counts.iter().scan(0u64, |total, &count| {
        Some(*total).inspect(|_| *total = total.saturating_add(count.saturating_mul(choices)))
    });
    let highest = totals
        .take_while(|&before| before < request.most_work / LEAST_WORK_EACH)
        .count()
        - 1;
    // Each entry is a price, the packed powers, a dimension and a count of spurious poles.
    let mut all = vec![(0u32, 0u128, 0, 0)];
    for (at, pole) in request.poles.iter().enumerate() {
        let (price, step) = (
            (problem.letters[pole.letter].price as u32).min(HIGHEST_PRICE) + dimension(pole) as u32,
            dimension(pole),
        );
        let mut next = Vec::with_capacity(2 * all.len());
        for power in pole.powers.clone().map(|power| power as usize) {
            let (more, spurious) = if pole.spurious {
                (0, power)
            } else {
                (power * step, 0)
            };
            let longer = all.iter().map(|denominator| {
                (
                    denominator.0 + power as u32 * price,
                    denominator.1 | (power as u128) << (POWER_BITS * at),
                    denominator.2 + more,
                    denominator.3 + spurious,
                )
            });
            next.extend(longer.filter(|denominator| {
                denominator.2 <= highest && denominator.3 <= request.spurious
            }));
        }
        all = next;
    }
    all.retain(|denominator| denominator.3 == request.spurious);
    all.sort_unstable_by_key(|denominator| (denominator.0, denominator.1));
    all.into_iter().map(move |denominator| {
        (0..request.poles.len())
            .map(|at| (denominator.1 >> (POWER_BITS * at) & HIGHEST_POWER as u128) as i16)
            .collect()
    })
}

impl Lister<'_> {
    fn over(&mut self, request: &Request, powers: &[i16]) {
        let (mut grade, mut banned) =
            (Grade::from_slice(&self.problem.grade), LetterSet::default());
        self.product.clear();
        for (pole, &power) in request
            .poles
            .iter()
            .zip(powers)
            .filter(|entry| *entry.1 > 0)
        {
            grade
                .iter_mut()
                .zip(&self.problem.letters[pole.letter].grade)
                .for_each(|(total, of_letter)| *total += i64::from(power) * of_letter);
            banned.insert(pole.letter);
            self.product.push((pole.letter as u16, -power));
        }
        self.work += work::DENOMINATOR;
        if !self.filler.is_possible(&grade) {
            return;
        }
        self.excess.clone_from(&self.bounds);
        for &(letter, power) in &self.product {
            let orders = self
                .excess
                .iter_mut()
                .zip(&self.orders[usize::from(letter)]);
            orders.for_each(|(excess, order)| {
                *excess = excess.wrapping_sub(power.wrapping_mul(*order))
            });
        }
        let binds = |at: usize| {
            self.places[at]
                .owner
                .is_none_or(|owner| powers[owner] == *request.poles[owner].powers.end())
        };
        self.work += work::excess(self.places.len());
        let mut deficits = Deficits::new();
        for (at, &excess) in self
            .excess
            .iter()
            .enumerate()
            .filter(|entry| *entry.1 > 0 && binds(entry.0))
        {
            deficits.push((at as u16, excess));
        }
        self.mend(&grade, &deficits, banned, request.slack);
    }

    /// Puts letters into the numerator until no place is too singular. A letter that has had its
    /// turn is banned from the later branches, so that no product is found twice.
    fn mend(&mut self, grade: &Grade, deficits: &Deficits, mut banned: LetterSet, slack: i16) {
        self.work += work::branch(deficits.len());
        // Places that share no letter each need their own part of the numerator.
        let (mut needed, mut taken, mut narrowest) = (0.0, LetterSet::default(), None);
        for (at, &(place, deficit)) in deficits.iter().enumerate() {
            let singular = &self.places[usize::from(place)];
            let letters = singular
                .letters
                .zip(&banned, |singular, banned| singular & !banned);
            if letters.zip(&taken, |a, b| a & b).is_empty() {
                needed += f32::from(deficit) / singular.strength.max(ROUNDING);
                taken = taken.zip(&letters, |a, b| a | b);
            }
            narrowest = narrowest.into_iter().chain([(letters.len(), at)]).min();
        }
        if needed > (grade[0] + 2 * i64::from(slack)) as f32 + ROUNDING || self.work > self.limit {
            return;
        }
        let Some((_, chosen)) = narrowest else {
            let fillings = self.filler.fillings(self.problem, grade, &mut self.work);
            for filling in fillings.iter().filter(|filling| {
                filling
                    .iter()
                    .all(|factor| !banned.contains(factor.0.into()))
            }) {
                self.found
                    .push(product_of(self.product.iter().chain(filling).copied()));
                self.work += work::PRODUCT;
            }
            self.work += fillings.len() as u64;
            return;
        };
        for &(letter, order) in &self.places[usize::from(deficits[chosen].0)]
            .constraint
            .orders
        {
            if order <= 0 || banned.contains(letter.into()) {
                continue;
            }
            let rest: Grade = grade
                .iter()
                .zip(&self.problem.letters[usize::from(letter)].grade)
                .map(|(total, of_letter)| total - of_letter)
                .collect();
            self.work += work::LETTER;
            if self.filler.is_possible(&rest) {
                let orders = &self.orders[usize::from(letter)];
                let left = deficits
                    .iter()
                    .map(|&(place, deficit)| (place, deficit - orders[usize::from(place)]))
                    .filter(|entry| entry.1 > 0)
                    .collect();
                self.product.push((letter, 1));
                self.mend(&rest, &left, banned, slack);
                self.product.pop();
            }
            banned.insert(letter.into());
        }
        // Or the place stays too singular, and so do its twins on the surfaces that meet there.
        if deficits[chosen].1 <= slack {
            let letters = &self.places[usize::from(deficits[chosen].0)].letters;
            let poles = |set: &LetterSet| {
                self.product
                    .iter()
                    .filter(|factor| factor.1 < 0 && set.contains(factor.0.into()))
                    .count()
            };
            let is_twin = |place: u16| {
                let other = &self.places[usize::from(place)].letters;
                other.zip(letters, |a, b| a ^ b).len() <= 2
                    && (place == deficits[chosen].0 || poles(other) > 0)
            };
            let left = deficits
                .iter()
                .copied()
                .filter(|entry| !is_twin(entry.0))
                .collect();
            self.mend(grade, &left, banned, slack - deficits[chosen].1);
        }
    }
}
