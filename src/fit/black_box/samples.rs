//! The points at which a black box is asked, and its answers there.
//!
//! Points come in fixed series, so that several values share them, and a second run asks for the same ones.

use std::rc::Rc;

use itertools::Itertools;

use crate::{
    expr::{Error, ErrorKind, OrderedMap, Poly, Result, Shift, Store, Sym},
    fit::{Grade, Grading},
    numeric::{
        Derived, Field, Point, Prime, Seeded, digest,
        line::{Course, Line},
    },
};

pub type Place = Point<Prime, Derived>;

/// The values at one point, which are as many at each. `None` at a pole.
pub type Answer = Option<Vec<u64>>;

pub trait BlackBox {
    /// The answers at the `needed` points. If some of those must be worked out, the `likely` ones may be too.
    fn answers(
        &mut self,
        store: &Store,
        needed: &[Place],
        likely: &mut dyn Iterator<Item = Place>,
    ) -> Result<Vec<Answer>>;

    /// How many points it works on side by side.
    fn width(&self) -> usize;

    fn tell(&mut self, store: &Store, news: News);
}

/// What has become known.
pub enum News<'a> {
    Grade {
        index: usize,
        grade: &'a Grade,
        grading: &'a Grading,
    },
    /// The letters of the denominator, with their orders.
    Poles {
        index: usize,
        poles: Vec<(&'a Poly, i32)>,
    },
    Independent {
        count: usize,
        of: usize,
    },
    /// About so many further values are needed: to bound the growth of a numerator, or else for so many unknowns.
    Plan {
        index: usize,
        values: usize,
        unknowns: Option<usize>,
    },
}

/// So many points in a row without a value are no chance.
pub const MOST_MISSES: usize = 8;

/// Where the count is known, each copy of a program gets up to so many points at a time. So few wait for the slowest.
const ROUNDS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Series {
    Anywhere,
    /// Points anywhere that only checks use.
    Fresh,
    /// The line with this place among those through all letters.
    Line(usize),
    Shift([Sym; 2]),
}

pub struct Sample {
    /// Its place in its series.
    pub number: usize,
    /// The variable of its line or its shift.
    pub t: u64,
    pub point: Place,
    pub values: Vec<u64>,
}

#[derive(Default)]
struct Taken {
    samples: Vec<Rc<Sample>>,
    /// The points that were asked for, with or without a value.
    asked: usize,
}

pub struct Samples<'a> {
    pub black_box: &'a mut dyn BlackBox,
    seed: u64,
    /// By prime and series.
    taken: OrderedMap<(u64, Series), Taken>,
    /// The values of each point, once one is known.
    pub count: usize,
}

pub fn unfinished(message: impl Into<String>) -> Error {
    Error::new(message).of_kind(ErrorKind::Unfinished)
}

pub fn no_values() -> Error {
    Error::new(format!(
        "the program has no value at {MOST_MISSES} random points in a row, which no rational function would do"
    ))
}

impl<'a> Samples<'a> {
    pub fn new(black_box: &'a mut dyn BlackBox, seed: u64) -> Self {
        Samples {
            black_box,
            seed,
            taken: OrderedMap::default(),
            count: 0,
        }
    }

    pub fn tell(&mut self, store: &Store, news: News) {
        self.black_box.tell(store, news);
    }

    /// What errors call one of the values.
    pub fn name(&self, index: usize) -> String {
        match self.count {
            1 => "the value".into(),
            _ => format!("F{}", index + 1),
        }
    }

    pub fn no_formula(&self, index: usize) -> Error {
        unfinished(format!(
            "no formula with these weights and poles has all samples of {}: it is no rational function of the brackets, or some samples are wrong",
            self.name(index)
        ))
    }

    pub fn lines(&self, store: &Store, field: Prime) -> Vec<Line> {
        lines(store, field, self.seed)
    }

    /// The point of the series `Fresh` that a sample was taken at.
    pub fn fresh_point(
        &self,
        store: &Store,
        field: Prime,
        sample: &Sample,
    ) -> Option<Point<Prime>> {
        random_point(store, field, (self.seed, Series::Fresh, sample.number))
    }

    /// A sample of the series `Anywhere`, of which about so many more will be `wanted`.
    pub fn anywhere(
        &mut self,
        store: &Store,
        field: Prime,
        at: usize,
        wanted: usize,
    ) -> Result<Rc<Sample>> {
        let ahead = match self.black_box.width() {
            1 => 0,
            width => wanted.min(ROUNDS * width - 1),
        };
        self.one(store, field, Series::Anywhere, at, ahead)
    }

    /// One sample of a series. The box may work out so many later ones beside it.
    pub fn one(
        &mut self,
        store: &Store,
        field: Prime,
        series: Series,
        at: usize,
        ahead: usize,
    ) -> Result<Rc<Sample>> {
        self.each(store, field, &[series], at, ahead)
            .map(|mut all| all.remove(0))
    }

    /// The sample at one place of each series.
    pub fn each(
        &mut self,
        store: &Store,
        field: Prime,
        all: &[Series],
        at: usize,
        ahead: usize,
    ) -> Result<Vec<Rc<Sample>>> {
        let (key, seed) = (|series| (field.modulus(), series), self.seed);
        loop {
            let mut short = Vec::new();
            for &series in all {
                let taken = self.taken.entry(key(series)).or_default();
                let first_miss = taken.samples.last().map_or(0, |last| last.number + 1);
                if taken.asked - first_miss >= MOST_MISSES {
                    return Err(no_values());
                }
                short.extend((taken.samples.len() <= at).then_some((series, taken.asked)));
                taken.asked += usize::from(taken.samples.len() <= at);
            }
            if short.is_empty() {
                return Ok(all
                    .iter()
                    .map(|&series| self.taken[&key(series)].samples[at].clone())
                    .collect());
            }
            let point = |series, number| point(store, field, (seed, series, number));
            let placed = short
                .iter()
                .filter_map(|&(series, number)| Some(((series, number), point(series, number)?)));
            let (numbers, (ts, needed)): (Vec<_>, (Vec<_>, Vec<_>)) = placed.unzip();
            let later = (1..=ahead).cartesian_product(&short);
            let mut likely =
                later.filter_map(|(step, &(series, number))| Some(point(series, number + step)?.1));
            let answers = self.black_box.answers(store, &needed, &mut likely)?;
            for ((series, number), t, point, answer) in
                itertools::izip!(numbers, ts, needed, answers)
            {
                let sample = answer.map(|values| {
                    Rc::new(Sample {
                        number,
                        t,
                        point,
                        values,
                    })
                });
                self.taken[&key(series)].samples.extend(sample);
            }
        }
    }

    /// All samples so far on lines and shifts.
    pub fn on_curves(&self, field: Prime) -> Vec<Rc<Sample>> {
        let is_wanted = |&(prime, series): &(u64, Series)| {
            prime == field.modulus() && matches!(series, Series::Line(_) | Series::Shift(_))
        };
        let wanted = self.taken.iter().filter(|entry| is_wanted(entry.0));
        wanted.flat_map(|entry| entry.1.samples.clone()).collect()
    }

    /// How many samples of a series are at hand.
    pub fn known(&self, field: Prime, series: Series) -> usize {
        let taken = self.taken.get(&(field.modulus(), series));
        taken.map_or(0, |taken| taken.samples.len())
    }
}

fn lines(store: &Store, field: Prime, seed: u64) -> Vec<Line> {
    let line = |(at, course): (usize, Course)| Line {
        field,
        seed: digest(&(seed, at)),
        course,
    };
    Course::through_all_letters(store)
        .into_iter()
        .enumerate()
        .map(line)
        .collect()
}

/// A seed, a series, and a place in that.
type Address = (u64, Series, usize);

fn random_point(store: &Store, field: Prime, address: Address) -> Option<Point<Prime>> {
    Point::new(field, Seeded(digest(&address)), store)
}

/// A point, after the variable of its line or its shift.
fn point(
    store: &Store,
    field: Prime,
    address @ (seed, series, number): Address,
) -> Option<(u64, Place)> {
    match series {
        Series::Anywhere | Series::Fresh => {
            Some((0, random_point(store, field, address)?.fixed(store)))
        }
        Series::Line(at) => {
            let point = lines(store, field, seed)[at].point(store, number)?;
            Some((point.draw.t, point.fixed(store)))
        }
        Series::Shift(legs) => {
            let (start, z) = (
                random_point(store, field, (seed, series, 0))?,
                field.random(!digest(&address)),
            );
            Some((z, start.shifted(Shift::new(store, legs)?, z)?.fixed(store)))
        }
    }
}
