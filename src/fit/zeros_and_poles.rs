//! The order to which a value vanishes or diverges where each letter vanishes.

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::{
    gave_up::GaveUp,
    grade::{Grade, Grading},
    hints,
    letters::{Alphabet, FIELD, Letter, slices},
};
use crate::{
    cost::Prices,
    expr::{Mono, Poly, Store},
    numeric::{
        Evaluate, Field, Prime,
        linear::echelon,
        slice::{Divisor, Places},
    },
};

/// Points on a slice that a value may need, and brackets that may be evaluated for them in all.
const MOST_POINTS: usize = 1500;
const MOST_WORK: usize = 400_000_000;

// An order is less than the points that it was found from, and is kept in 16 bits.
const _: () = assert!(MOST_POINTS < i16::MAX as usize);

/// A value, told by its zeros and poles.
pub struct ZerosAndPoles {
    pub grade: Grade,
    /// Every bracket, and the other letters that the value has as a zero or pole, or holds.
    pub letters: Vec<Letter>,
    /// The order of each letter at each place, and of the value.
    orders: Vec<Vec<i32>>,
    of_value: Vec<i32>,
    /// The degrees, along a slice, of the zeros and of the poles that no letter explains.
    unknown_zeros: usize,
    pub unknown_poles: usize,
}

pub struct Powers {
    /// By letter.
    pub powers: Vec<i32>,
    /// Whether each pole belongs to one letter.
    pub regular: bool,
    /// At each place that letters share: their orders there, and the value's without its zeros.
    pub shared: Vec<(Vec<(u16, i16)>, i16)>,
}

impl ZerosAndPoles {
    pub fn of(
        store: &Store,
        value: &dyn Evaluate,
        alphabet: &Alphabet,
        grading: &mut Grading,
        prices: &mut Prices,
    ) -> Result<ZerosAndPoles, GaveUp> {
        let further = hints::letters(store, value, alphabet.letters().is_empty(), prices);
        ZerosAndPoles::among(store, value, alphabet, further, grading)
    }

    /// With these letters beside the alphabet's. They come with their prices, cheapest first.
    pub fn among(
        store: &Store,
        value: &dyn Evaluate,
        alphabet: &Alphabet,
        further: Vec<(f64, Poly)>,
        grading: &mut Grading,
    ) -> Result<ZerosAndPoles, GaveUp> {
        let grade = hints::grade(store, value, grading).ok_or(GaveUp::MixedGrades)?;
        let mut slices = slices();
        let most = MOST_POINTS.min(MOST_WORK / hints::work(store, value).max(1));
        let mut divisor = |at: usize| {
            slices[at]
                .divisor(store, value, most)
                .ok_or(GaveUp::HighDegree)
        };
        let divisors = [divisor(0)?, divisor(1)?];

        let is_present = value.expression().map(|sum| grading.involved(store, sum));
        let may_stand = |letter: &&Letter| {
            letter.is_sum() || is_present.as_ref().is_none_or(|test| test(&letter.grade))
        };
        let letters = alphabet.letters().iter().filter(may_stand);
        let further = (further.into_iter())
            .filter_map(|(price, poly)| Letter::new(store, poly, price, grading, &mut slices));
        Ok(ZerosAndPoles::from_divisors(
            &FIELD, grade, &divisors, letters, further,
        ))
    }

    /// From the value's divisors on the slices that the letters were made on. No letter of the alphabet has another as a factor.
    pub fn from_divisors<'a>(
        f: &Prime,
        grade: Grade,
        divisors: &[Divisor],
        alphabet: impl Iterator<Item = &'a Letter>,
        further: impl Iterator<Item = Letter>,
    ) -> ZerosAndPoles {
        let is_wanted = |letter: &&Letter| {
            !letter.is_sum() || letter.divides(f, divisors, 0) || letter.divides(f, divisors, 1)
        };
        let mut letters = alphabet.filter(is_wanted).cloned().collect_vec();
        for letter in further {
            let is_new_atom =
                !letter.is_sum() && letters.iter().all(|known| known.poly != letter.poly);
            if is_new_atom || brings_new_place(f, &letter, &letters, divisors) {
                letters.push(letter);
            }
        }

        let places = (0..divisors.len())
            .map(|slice| Places::new(f, letters.iter().flat_map(|letter| &letter.divisors[slice])))
            .collect_vec();
        let orders = |divisors: &[Divisor]| {
            let (mut all, mut unexplained) = (Vec::new(), [0; 2]);
            for (places, divisor) in places.iter().zip(divisors) {
                let (orders, degrees) = places.orders(f, divisor);
                all.extend(orders);
                unexplained = [0, 1].map(|side| unexplained[side].max(degrees[side]));
            }
            (all, unexplained)
        };
        let (of_value, [unknown_zeros, unknown_poles]) = orders(divisors);
        ZerosAndPoles {
            grade,
            orders: letters
                .iter()
                .map(|letter| orders(&letter.divisors).0)
                .collect(),
            letters,
            of_value,
            unknown_zeros,
            unknown_poles,
        }
    }
}

/// Whether a sum has a zero that is none of the known letters', and at which the value has a zero or pole.
fn brings_new_place(f: &Prime, letter: &Letter, known: &[Letter], value: &[Divisor]) -> bool {
    (0..value.len()).any(|slice| {
        let mut zeros = letter.divisors[slice][0].clone();
        known
            .iter()
            .map(|other| &other.divisors[slice][0])
            .filter(|other| other.degree() > 0)
            .for_each(|other| _ = zeros.remove(f, other));
        zeros.degree() > 0
            && value[slice]
                .iter()
                .any(|side| side.gcd(f, &zeros).degree() > 0)
    })
}

impl ZerosAndPoles {
    fn places_of(&self, letter: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.of_value.len()).filter(move |&place| self.orders[letter][place] > 0)
    }

    fn is_shared(&self, place: usize) -> bool {
        self.orders
            .iter()
            .filter(|orders| orders[place] != 0)
            .count()
            > 1
    }

    fn least_order(
        &self,
        letter: usize,
        of_value: &[i32],
        places: impl Iterator<Item = usize>,
    ) -> i32 {
        places
            .map(|place| of_value[place].div_euclid(self.orders[letter][place]))
            .min()
            .unwrap_or(0)
    }

    /// The power of each letter in the value. Letters may vanish together, as at four points. Then
    /// a zero goes by the places that a letter has alone, and a pole is the most that it may need.
    pub fn powers(&self) -> Powers {
        let (mut rest, mut powers) = (self.of_value.clone(), Vec::new());
        for letter in 0..self.letters.len() {
            powers.push(
                self.least_order(
                    letter,
                    &self.of_value,
                    self.places_of(letter)
                        .filter(|&place| !self.is_shared(place)),
                )
                .max(0),
            );
            rest.iter_mut()
                .zip(&self.orders[letter])
                .for_each(|(left, order)| *left -= order * powers[letter]);
        }
        for (letter, power) in powers.iter_mut().enumerate().filter(|entry| *entry.1 == 0) {
            *power = self
                .least_order(letter, &rest, self.places_of(letter))
                .min(0);
        }
        let letters = |place: usize| {
            self.orders
                .iter()
                .enumerate()
                .map(|(letter, of_letter)| (letter as u16, of_letter[place] as i16))
                .filter(|entry| entry.1 != 0)
                .collect()
        };
        let shared = (0..rest.len())
            .filter(|&place| self.is_shared(place))
            .map(|place| (letters(place), rest[place] as i16))
            .collect();
        let regular = powers.iter().enumerate().all(|(letter, &power)| {
            power >= 0 || !self.places_of(letter).any(|place| self.is_shared(place))
        });
        Powers {
            powers,
            regular,
            shared,
        }
    }

    /// The order of the value where one letter vanishes, once it is divided by these powers of all the others.
    pub fn order_beside(&self, letter: usize, powers: &[i32]) -> i32 {
        let mut rest = self.of_value.clone();
        for other in (0..powers.len()).filter(|&other| other != letter) {
            for (left, order) in rest.iter_mut().zip(&self.orders[other]) {
                *left -= order * powers[other];
            }
        }
        self.least_order(letter, &rest, self.places_of(letter))
    }

    /// The order of the pole of each letter, or zero. It goes by the places that the letter shares with the
    /// fewest others. At four points, that is where an angle bracket vanishes with the opposite square one.
    pub fn orders_of_poles(&self) -> impl Iterator<Item = i32> {
        let sharers = |&place: &usize| {
            self.orders
                .iter()
                .filter(|orders| orders[place] != 0)
                .count()
        };
        (0..self.letters.len()).map(move |letter| {
            let places = self.places_of(letter).min_set_by_key(sharers);
            (-self.least_order(letter, &self.of_value, places.into_iter())).max(0)
        })
    }

    /// The cheapest product of letters with the value's zeros, poles and grade.
    pub fn product(&self, store: &mut Store) -> Result<Mono, GaveUp> {
        match (self.unknown_poles, self.unknown_zeros) {
            (1.., _) => Err(GaveUp::UnknownPole),
            (_, 1..) => Err(GaveUp::UnknownZero),
            _ => self.solve_for_powers(store).ok_or(GaveUp::NoProduct),
        }
    }

    fn solve_for_powers(&self, store: &mut Store) -> Option<Mono> {
        let (f, count) = (&*FIELD, self.letters.len());
        let places = (0..self.of_value.len()).map(|place| {
            self.orders
                .iter()
                .chain([&self.of_value])
                .map(|orders| f.int(orders[place].into()))
                .collect()
        });
        let grades = (0..self.grade.len()).map(|at| {
            self.letters
                .iter()
                .map(|letter| &letter.grade)
                .chain([&self.grade])
                .map(|grade| f.int(grade[at]))
                .collect()
        });
        let mut rows: Vec<Vec<u64>> = places.chain(grades).collect();
        let pivots = echelon(f, &mut rows);
        if pivots.last() == Some(&count) {
            return None;
        }
        let column = |column: usize| {
            let mut powers = vec![0; count];
            for (&pivot, row) in pivots.iter().zip(&rows) {
                powers[pivot] = f.reconstruct(row[column])?.to_integer()?;
            }
            Some(powers)
        };
        // At four points there are products that equal one, such as ⟨12⟩[23]/(⟨14⟩[34]).
        let units = (0..count)
            .filter(|at| !pivots.contains(at))
            .filter_map(|free| {
                let mut unit = column(free)?;
                unit[free] = -1;
                Some(unit)
            });
        let powers = cheapest(column(count)?, &units.collect_vec(), &self.letters);
        let factors = self
            .letters
            .iter()
            .zip(powers)
            .filter(|factor| factor.1 != 0)
            .map(|(letter, power)| letter.factor(store).pow(power as i32));
        Some(factors.fold(Mono::default(), |product, factor| product.mul(&factor)))
    }
}

/// Multiplies by combinations of a few units for as long as that lowers the price.
fn cheapest(mut powers: Vec<i64>, units: &[Vec<i64>], letters: &[Letter]) -> Vec<i64> {
    let add =
        |a: &[i64], b: &[i64], sign: i64| a.iter().zip(b).map(|(a, b)| a + sign * b).collect_vec();
    let price = |powers: &Vec<i64>| {
        OrderedFloat(
            powers
                .iter()
                .zip(letters)
                .map(|(power, letter)| power.abs() as f64 * letter.price)
                .sum::<f64>(),
        )
    };
    let mut steps = vec![(0, vec![0; powers.len()])];
    /// Up to so many relations, so many may be combined in one step. That keeps the steps to thousands.
    const COMBINED: [(usize, usize); 3] = [(6, 6), (12, 3), (40, 2)];
    let most = COMBINED
        .into_iter()
        .find(|limit| units.len() <= limit.0)
        .map_or(1, |limit| limit.1);
    for unit in units {
        let longer = steps
            .iter()
            .filter(|step| step.0 < most)
            .cartesian_product([1, -1])
            .map(|(step, sign)| (step.0 + 1, add(&step.1, unit, sign)));
        steps.extend(longer.collect_vec());
    }
    while let Some(better) = steps
        .iter()
        .map(|step| add(&powers, &step.1, 1))
        .min_by_key(price)
        .filter(|next| price(next).0 < price(&powers).0 - 1e-9)
    {
        powers = better;
    }
    powers
}
