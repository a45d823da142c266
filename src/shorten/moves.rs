//! All linear relations of two or three terms among small products of letters.
//!
//! They are found from values. A product is a point in the projective plane of its values at three
//! points of phase space, and three products are related if their points lie on a line.

use itertools::Itertools;
use smallvec::SmallVec;

use super::filter::Filter;
use crate::{
    control::Control,
    expr::{Coeff, Map, OrderedMap, OrderedSet, Set},
    fit::{
        GaveUp, Grade,
        product::{Product, key, quotient, times},
    },
    numeric::{Field, Prime},
};

/// Moves with longer coefficients than this would only make numbers grow.
const COEFF_BITS: u64 = 4;

const BUCKETS_FOR_EACH_SLOPE: usize = 16;

pub type Values = [u64; 3];

/// What one term of a relation is, as a multiple of the term that the relation is solved for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Part {
    ratio: u32,
    number: u32,
}

/// A term is the sum of these multiples of itself.
pub type Move = (Part, Option<Part>);

#[derive(Clone, Default)]
struct Lead {
    moves: Vec<Move>,
    /// Whether it is the start of a longer one.
    goes_on: bool,
}

#[derive(Clone)]
struct Member {
    product: Product,
    first: u64,
    /// The other two values over the first.
    place: [u64; 2],
}

#[derive(Clone)]
pub struct Moves {
    pub field: Prime,
    dimension: i64,
    /// The products so far, by grade, and how many of each class were related already.
    classes: OrderedMap<Grade, (Vec<Member>, usize)>,
    /// Quotients of products, by their keys.
    ratios: OrderedMap<u64, Product>,
    numbers: OrderedSet<Coeff>,
    /// Each number in the field, and as a float.
    images: Vec<(u64, f32)>,
    /// By the key of the ratio of the first part.
    by_partner: Map<u64, SmallVec<[Move; 2]>>,
    /// Of the keys of `by_partner`.
    filter: Filter,
    /// By the key of the product that is replaced. Each start of such a product has an entry too.
    by_lead: Map<u64, Lead>,
    /// The keys of the two parts of each move.
    known: Set<(u64, u64)>,
}

impl Moves {
    /// The move that leaves a term as it is.
    pub const STAY: Move = (
        Part {
            ratio: 0,
            number: 0,
        },
        None,
    );

    /// For products up to this mass dimension.
    pub fn new(field: Prime, unit: Grade, dimension: i64) -> Moves {
        let one = Member {
            product: Product::new(),
            first: field.one(),
            place: [field.one(); 2],
        };
        let mut moves = Moves {
            field,
            dimension,
            classes: OrderedMap::from_iter([(unit, (vec![one], 0))]),
            ratios: OrderedMap::default(),
            numbers: OrderedSet::default(),
            images: Vec::new(),
            by_partner: Map::default(),
            filter: Filter::new(),
            by_lead: Map::default(),
            known: Set::default(),
        };
        let first = moves.part(Product::new(), Coeff::ONE);
        debug_assert!(first == Moves::STAY.0);
        moves
    }

    /// Adds the products that hold a new letter. None of its values may be zero.
    pub fn add_letter(&mut self, letter: u16, grade: &Grade, values: Values) {
        let f = self.field;
        let place = place(&f, values);
        // Going up in dimension meets the new products again, which gives the higher powers.
        for dimension in (0..=self.dimension - grade[0]).filter(|_| grade[0] > 0) {
            for at in 0..self.classes.len() {
                let (of_class, (members, _)) =
                    self.classes.get_index(at).expect("classes are only added");
                if of_class[0] != dimension {
                    continue;
                }
                let longer = members.iter().map(|member| Member {
                    product: times(&member.product, &[(letter, 1)]),
                    first: f.mul(member.first, values[0]),
                    place: [0, 1].map(|at| f.mul(member.place[at], place[at])),
                });
                let (longer, total) = (
                    longer.collect_vec(),
                    of_class.iter().zip(grade).map(|(a, b)| a + b).collect(),
                );
                self.classes.entry(total).or_default().0.extend(longer);
            }
        }
    }

    /// The product of letters of which these values are a multiple, and that number.
    pub fn find(&self, grade: &Grade, values: Values) -> Option<(Product, Coeff)> {
        let wanted = place(&self.field, values);
        let member = self
            .classes
            .get(grade)?
            .0
            .iter()
            .find(|member| member.place == wanted)?;
        let number = self
            .field
            .reconstruct(self.field.div(values[0], member.first)?)?;
        Some((member.product.clone(), number))
    }

    /// Finds the relations that hold a new product, unless it is stopped.
    pub fn relate(&mut self, control: &Control) -> Result<(), GaveUp> {
        let f = self.field;
        let classes = self
            .classes
            .values()
            .filter(|class| class.1 < class.0.len())
            .collect_vec();
        let found: Vec<_> = classes
            .iter()
            .flat_map(|(members, done)| {
                (*done..members.len())
                    .take_while(|last| last % 64 != 0 || !control.is_stopped())
                    .flat_map(|last| ending_in(&f, &members[..=last]))
            })
            .collect();
        for class in self.classes.values_mut() {
            class.1 = class.0.len();
        }
        for some in found.chunks(1000).take_while(|_| !control.is_stopped()) {
            some.iter().for_each(|relation| self.add(relation));
        }
        (!control.is_stopped()).then_some(()).ok_or(GaveUp::Stopped)
    }

    /// Solves a relation, whose terms sum to zero, for each of them.
    fn add(&mut self, terms: &[(Product, Coeff)]) {
        for (at, (lead, number)) in terms.iter().enumerate() {
            let others = terms.iter().enumerate().filter(|other| other.0 != at);
            let parts = others
                .map(|(_, other)| self.part(quotient(&other.0, lead), -&(&other.1 / number)))
                .collect_vec();
            let (first, second) = (parts[0], parts.get(1).copied());
            let mut start = 0u64;
            for letter in lead
                .iter()
                .flat_map(|&(letter, power)| std::iter::repeat_n(letter, power as usize))
            {
                self.by_lead.entry(start).or_default().goes_on = true;
                start = start.wrapping_add(key(&[(letter, 1)]));
            }
            self.by_lead
                .entry(start)
                .or_default()
                .moves
                .push((first, second));
            let orders = [
                Some((first, second)),
                second.map(|second| (second, Some(first))),
            ];
            for (partner, other) in orders.into_iter().flatten() {
                let of_partner = self.key(partner);
                if self
                    .known
                    .insert((of_partner, other.map_or(0, |other| self.key(other))))
                {
                    self.by_partner
                        .entry(of_partner)
                        .or_default()
                        .push((partner, other));
                    self.filter.insert(of_partner);
                }
            }
        }
    }

    fn part(&mut self, ratio: Product, number: Coeff) -> Part {
        let images = (
            self.field.rational(&number).unwrap_or(0),
            number.to_f64().unwrap_or(f64::NAN) as f32,
        );
        let (number, is_new) = self.numbers.insert_full(number);
        self.images.extend(is_new.then_some(images));
        Part {
            ratio: self.ratios.insert_full(key(&ratio), ratio).0 as u32,
            number: number as u32,
        }
    }

    #[inline]
    pub fn key(&self, part: Part) -> u64 {
        *self
            .ratios
            .as_slice()
            .get_index(part.ratio as usize)
            .expect("a part of this table")
            .0
    }

    #[inline]
    pub fn ratio(&self, part: Part) -> &Product {
        &self.ratios[part.ratio as usize]
    }

    pub fn number(&self, part: Part) -> &Coeff {
        &self.numbers[part.number as usize]
    }

    #[inline]
    pub fn residue(&self, part: Part) -> u64 {
        self.images[part.number as usize].0
    }

    #[inline]
    pub fn float(&self, part: Part) -> f32 {
        self.images[part.number as usize].1
    }

    /// Puts the places of the keys that may be in one relation with this one at the start of
    /// `places`, and returns how many they are. Much of the annealing is spent here, so it has no branch.
    #[inline(never)]
    pub fn partners(&self, of_term: u64, keys: &[u64], places: &mut [u32]) -> usize {
        let mut count = 0;
        for (at, &key) in keys.iter().enumerate() {
            places[count] = at as u32;
            count += usize::from(self.filter.may_hold(key.wrapping_sub(of_term)));
        }
        count
    }

    /// The moves whose first part has a ratio with this key.
    #[inline]
    pub fn with_partner(&self, difference: u64) -> &[Move] {
        self.by_partner.get(&difference).map_or(&[], |moves| moves)
    }

    /// The moves that replace the product with this key.
    pub fn with_lead(&self, lead: u64) -> &[Move] {
        self.by_lead.get(&lead).map_or(&[], |lead| &lead.moves)
    }

    /// Visits the moves of each lead that divides a product with positive powers.
    pub fn within(&self, product: &[(u16, i16)], visit: &mut impl FnMut(Move)) {
        self.after(0, product, 0, visit);
    }

    /// The same for leads that go on from a start, which has `used` powers of the first letter left.
    fn after(&self, start: u64, left: &[(u16, i16)], used: i16, visit: &mut impl FnMut(Move)) {
        for (at, &(letter, power)) in left.iter().enumerate() {
            let used = if at == 0 { used } else { 0 };
            let longer = start.wrapping_add(key(&[(letter, 1)]));
            if used < power
                && let Some(lead) = self.by_lead.get(&longer)
            {
                lead.moves.iter().for_each(|&step| visit(step));
                if lead.goes_on {
                    self.after(longer, &left[at..], used + 1, visit);
                }
            }
        }
    }
}

fn place(f: &Prime, values: Values) -> [u64; 2] {
    let inverse = f.inv(values[0]).unwrap_or(0);
    [1, 2].map(|at| f.mul(values[at], inverse))
}

/// The relations between the last member and earlier ones, without a common factor.
fn ending_in(f: &Prime, members: &[Member]) -> Vec<Vec<(Product, Coeff)>> {
    let Some((last, earlier)) = members.split_last() else {
        return Vec::new();
    };
    let mut runs = earlier
        .iter()
        .map(|member| f.sub(member.place[0], last.place[0]))
        .collect_vec();
    f.invert_all(&mut runs);
    let slopes = earlier
        .iter()
        .zip(runs)
        .map(|(member, inverse)| f.mul(f.sub(member.place[1], last.place[1]), inverse));
    let mut found = Vec::new();
    for line in repeated_or_zero(&slopes.collect_vec()).chunk_by(|a, b| a.0 == b.0) {
        let line = line.iter().map(|slope| &earlier[slope.1 as usize]);
        // The weights make the first values cancel, and the second ones too.
        let twins = line.clone().filter(|member| member.place == last.place);
        found.extend(twins.filter_map(|twin| relation(f, &[(last, f.one()), (twin, f.int(-1))])));
        for [a, b] in line
            .filter(|member| member.place != last.place)
            .array_combinations()
        {
            let weight = |member: &Member, other: &Member| f.sub(member.place[0], other.place[0]);
            found.extend(relation(
                f,
                &[
                    (last, weight(a, b)),
                    (a, weight(b, last)),
                    (b, weight(last, a)),
                ],
            ));
        }
    }
    found
}

/// The slopes that are zero or occur twice, and a few others, sorted and with their places.
/// Nearly all occur once, and to count them by their last bits is much quicker than to sort them.
fn repeated_or_zero(slopes: &[u64]) -> Vec<(u64, u32)> {
    let size = (BUCKETS_FOR_EACH_SLOPE * slopes.len()).next_power_of_two();
    let bucket = |slope: u64| slope as usize & (size - 1);
    let mut counts = vec![0u8; size];
    for &slope in slopes.iter().chain(&[0]) {
        counts[bucket(slope)] = counts[bucket(slope)].saturating_add(1);
    }
    let placed = slopes.iter().copied().zip(0..);
    placed
        .filter(|slope| counts[bucket(slope.0)] > 1)
        .sorted_unstable()
        .collect()
}

/// The terms, if Σ weight × product / first value vanishes with short rational coefficients.
fn relation(f: &Prime, terms: &[(&Member, u64)]) -> Option<Vec<(Product, Coeff)>> {
    let is_shared = |factor: &(u16, i16)| {
        terms
            .iter()
            .all(|term| term.0.product.iter().any(|other| other.0 == factor.0))
    };
    if terms[0].0.product.iter().any(is_shared) || terms.iter().any(|term| term.1 == 0) {
        return None;
    }
    let term = |&(member, weight): &(&Member, u64)| {
        let residue = f.div(
            f.mul(weight, terms[0].0.first),
            f.mul(member.first, terms[0].1),
        )?;
        Some((
            member.product.clone(),
            f.reconstruct(residue)
                .filter(|number| number.bits() <= COEFF_BITS)?,
        ))
    };
    terms.iter().map(term).collect()
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn no_slope_of_a_line_is_left_out(slopes in vec(prop_oneof![0..3u64, 0..300u64, any::<u64>()], 0..3000)) {
            let counts = slopes.iter().copied().counts();
            let is_wanted = |slope: &(u64, u32)| slope.0 == 0 || counts[&slope.0] > 1;
            let expected = slopes.iter().copied().zip(0..).filter(is_wanted).sorted();
            prop_assert!(repeated_or_zero(&slopes).into_iter().filter(is_wanted).eq(expected));
        }
    }
}
