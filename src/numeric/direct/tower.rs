//! Numbers that may be Laurent series, whose coefficients may be series in further variables.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use crate::numeric::{Field, Quadratic};

type Plain = [u64; 2];

/// An element of a field must be `Copy`, so a series stays in the [`Arena`] and goes by its place there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Plain(Plain),
    Series(usize),
}

#[derive(Clone, Debug)]
enum Owned {
    Plain(Plain),
    Series(Rc<Laurent>),
}

/// wᵒʳᵈᵉʳ (c₀ + c₁w + …), as far as it is known. c₀ is not zero. All coefficients are of lower levels.
#[derive(Debug)]
struct Laurent {
    level: Level,
    order: i32,
    known: Vec<Owned>,
}

/// Tells the variables apart. That of an inner operation is higher, and 0 stands for none.
pub type Level = u32;

const ZERO: Owned = Owned::Plain([0, 0]);

impl Owned {
    fn at_level(&self, level: Level) -> Option<&Laurent> {
        match self {
            Owned::Series(series) if series.level == level => Some(series),
            _ => None,
        }
    }

    fn level(&self) -> Level {
        match self {
            Owned::Plain(_) => 0,
            Owned::Series(series) => series.level,
        }
    }

    /// The powers from its order on whose coefficients are known. A constant knows all.
    fn range(&self, level: Level) -> (i32, i32) {
        self.at_level(level).map_or((0, i32::MAX), |series| {
            (
                series.order,
                series.order.saturating_add(series.known.len() as i32),
            )
        })
    }

    /// Zero where it is not known.
    fn coefficient(&self, level: Level, power: i32) -> &Owned {
        match self.at_level(level) {
            Some(series) => usize::try_from(power.saturating_sub(series.order))
                .ok()
                .and_then(|at| series.known.get(at))
                .unwrap_or(&ZERO),
            None if power == 0 => self,
            None => &ZERO,
        }
    }
}

#[derive(Debug)]
pub struct Arena {
    base: Quadratic,
    /// The coefficients that a series starts with.
    precision: usize,
    series: RefCell<Vec<Rc<Laurent>>>,
    levels: Cell<Level>,
    is_doubtful: Cell<bool>,
}

impl Arena {
    pub fn new(base: Quadratic, precision: usize) -> Arena {
        Arena {
            base,
            precision,
            series: RefCell::default(),
            levels: Cell::new(0),
            is_doubtful: Cell::new(false),
        }
    }

    pub fn has_variables(&self) -> bool {
        self.levels.get() > 0
    }

    /// Whether a series of which no coefficient was known has been taken for zero.
    pub fn is_doubtful(&self) -> bool {
        self.is_doubtful.get()
    }

    fn owned(&self, number: Number) -> Owned {
        match number {
            Number::Plain(plain) => Owned::Plain(plain),
            Number::Series(at) => Owned::Series(self.series.borrow()[at].clone()),
        }
    }

    fn stored(&self, owned: Owned) -> Number {
        match owned {
            Owned::Plain(plain) => Number::Plain(plain),
            Owned::Series(series) => {
                let mut all = self.series.borrow_mut();
                all.push(series);
                Number::Series(all.len() - 1)
            }
        }
    }

    fn vanishes(&self, number: &Owned) -> bool {
        match number {
            Owned::Plain(plain) => *plain == [0, 0],
            Owned::Series(series) => {
                self.is_doubtful
                    .set(self.is_doubtful() || series.known.is_empty());
                series.known.is_empty()
            }
        }
    }

    fn laurent(&self, level: Level, order: i32, mut known: Vec<Owned>) -> Owned {
        let cancelled = known.iter().take_while(|next| self.vanishes(next)).count();
        known.drain(..cancelled);
        Owned::Series(Rc::new(Laurent {
            level,
            order: order.saturating_add(cancelled as i32),
            known,
        }))
    }

    fn add(&self, a: &Owned, b: &Owned) -> Owned {
        let level = match (a, b) {
            (Owned::Plain(a), Owned::Plain(b)) => return Owned::Plain(self.base.add(*a, *b)),
            (Owned::Plain([0, 0]), other) | (other, Owned::Plain([0, 0])) => return other.clone(),
            _ => a.level().max(b.level()),
        };
        let (of_a, of_b) = (a.range(level), b.range(level));
        let (order, end) = (of_a.0.min(of_b.0), of_a.1.min(of_b.1));
        let sum = |power| self.add(a.coefficient(level, power), b.coefficient(level, power));
        self.laurent(
            level,
            order,
            (order..end).take(self.precision).map(sum).collect(),
        )
    }

    /// The sum of aᵢ bₙ₋ᵢ for two runs of one length.
    fn convolved(&self, a: &[Owned], b: &[Owned]) -> Owned {
        let pairs = a.iter().zip(b.iter().rev());
        pairs.fold(ZERO, |total, (a, b)| self.add(&total, &self.mul(a, b)))
    }

    fn mul(&self, a: &Owned, b: &Owned) -> Owned {
        let (series, other) = match (a, b) {
            (Owned::Plain(a), Owned::Plain(b)) => return Owned::Plain(self.base.mul(*a, *b)),
            (Owned::Plain([0, 0]), _) | (_, Owned::Plain([0, 0])) => return ZERO,
            (Owned::Series(series), other) if series.level >= other.level() => (series, other),
            (other, Owned::Series(series)) | (Owned::Series(series), other) => (series, other),
        };
        let Some(other) = other.at_level(series.level) else {
            let scaled = series.known.iter().map(|own| self.mul(own, other));
            return self.laurent(series.level, series.order, scaled.collect());
        };
        let count = series.known.len().min(other.known.len());
        let known = (0..count).map(|at| self.convolved(&series.known[..=at], &other.known[..=at]));
        self.laurent(
            series.level,
            series.order.saturating_add(other.order),
            known.collect(),
        )
    }

    fn neg(&self, a: &Owned) -> Owned {
        self.mul(a, &Owned::Plain(self.base.int(-1)))
    }

    fn inv(&self, a: &Owned) -> Option<Owned> {
        let series = match a {
            Owned::Plain(plain) => return self.base.inv(*plain).map(Owned::Plain),
            Owned::Series(series) => series,
        };
        let mut known = vec![self.inv(series.known.first()?)?];
        let factor = self.neg(&known[0]);
        for at in 1..series.known.len() {
            known.push(self.mul(&factor, &self.convolved(&series.known[1..=at], &known)));
        }
        Some(self.laurent(series.level, series.order.saturating_neg(), known))
    }

    fn root(&self, a: &Owned, of_plain: &dyn Fn(Plain) -> Option<Plain>) -> Option<Owned> {
        let series = match a {
            Owned::Plain(plain) => return of_plain(*plain).map(Owned::Plain),
            Owned::Series(series) => Some(series).filter(|series| series.order % 2 == 0)?,
        };
        let mut known = vec![self.root(series.known.first()?, of_plain)?];
        let over_twice = self.inv(&self.add(&known[0], &known[0]))?;
        for next in &series.known[1..] {
            let rest = self.neg(&self.convolved(&known[1..], &known[1..]));
            known.push(self.mul(&over_twice, &self.add(next, &rest)));
        }
        Some(self.laurent(series.level, series.order / 2, known))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Tower<'a> {
    pub arena: &'a Arena,
    /// Whether i stands for −i.
    pub is_conjugated: bool,
}

impl Tower<'_> {
    /// A variable that is zero at the point of expansion.
    pub fn variable(&self) -> (Level, Number) {
        let (arena, level) = (self.arena, self.arena.levels.get() + 1);
        arena.levels.set(level);
        let mut known = vec![ZERO; arena.precision];
        known[0] = Owned::Plain(arena.base.one());
        (level, arena.stored(arena.laurent(level, 1, known)))
    }

    /// The lowest power of a variable that may have a coefficient.
    pub fn order(&self, number: Number, level: Level) -> i32 {
        self.arena.owned(number).range(level).0
    }

    /// `None` if the precision does not reach that far.
    pub fn coefficient(&self, number: Number, level: Level, power: i32) -> Option<Number> {
        let owned = self.arena.owned(number);
        (power < owned.range(level).1)
            .then(|| self.arena.stored(owned.coefficient(level, power).clone()))
    }

    /// The number, if it depends on no variable.
    pub fn constant(&self, number: Number) -> Option<Plain> {
        let mut owned = self.arena.owned(number);
        loop {
            owned = match &owned {
                Owned::Plain(plain) => return Some(*plain),
                Owned::Series(series) => match &series.known[..] {
                    [] => ZERO,
                    [first, rest @ ..] => {
                        let is_alone = rest.iter().all(|next| self.arena.vanishes(next));
                        (series.order == 0 && is_alone).then(|| first.clone())?
                    }
                },
            };
        }
    }

    /// A root whose leading coefficient is chosen by this function.
    pub fn root_with(
        &self,
        a: Number,
        of_plain: &dyn Fn(Plain) -> Option<Plain>,
    ) -> Option<Number> {
        let root = self.arena.root(&self.arena.owned(a), of_plain)?;
        Some(self.arena.stored(root))
    }

    pub fn base(&self) -> Quadratic {
        self.arena.base
    }

    /// For [`Tower::keep_only`].
    pub fn mark(&self) -> usize {
        self.arena.series.borrow().len()
    }

    /// Frees all numbers since the mark, but one.
    pub fn keep_only(&self, mark: usize, number: Number) -> Number {
        let owned = self.arena.owned(number);
        self.arena.series.borrow_mut().truncate(mark);
        self.arena.stored(owned)
    }
}

impl Field for Tower<'_> {
    type El = Number;

    fn int(&self, n: i64) -> Number {
        Number::Plain(self.base().int(n))
    }

    fn big(&self, n: &num_bigint::BigInt) -> Number {
        Number::Plain(self.base().big(n))
    }

    fn imaginary(&self) -> Number {
        let i = Number::Plain(self.base().imaginary());
        if self.is_conjugated { self.neg(i) } else { i }
    }

    #[inline]
    fn add(&self, a: Number, b: Number) -> Number {
        let arena = self.arena;
        match (a, b) {
            (Number::Plain(a), Number::Plain(b)) => Number::Plain(arena.base.add(a, b)),
            _ => arena.stored(arena.add(&arena.owned(a), &arena.owned(b))),
        }
    }

    #[inline]
    fn sub(&self, a: Number, b: Number) -> Number {
        let arena = self.arena;
        match (a, b) {
            (Number::Plain(a), Number::Plain(b)) => Number::Plain(arena.base.sub(a, b)),
            _ => arena.stored(arena.add(&arena.owned(a), &arena.neg(&arena.owned(b)))),
        }
    }

    #[inline]
    fn mul(&self, a: Number, b: Number) -> Number {
        let arena = self.arena;
        match (a, b) {
            (Number::Plain(a), Number::Plain(b)) => Number::Plain(arena.base.mul(a, b)),
            _ => arena.stored(arena.mul(&arena.owned(a), &arena.owned(b))),
        }
    }

    fn inv(&self, a: Number) -> Option<Number> {
        Some(self.arena.stored(self.arena.inv(&self.arena.owned(a))?))
    }

    fn sqrt(&self, n: i64) -> Option<Number> {
        self.root(self.int(n))
    }

    fn root(&self, a: Number) -> Option<Number> {
        self.root_with(a, &|plain| self.base().root(plain))
    }

    fn random(&self, bits: u64) -> Number {
        Number::Plain(self.base().random(bits))
    }

    /// All series that are no constants look alike.
    fn bits(&self, a: Number) -> u64 {
        self.constant(a)
            .map_or(u64::MAX, |plain| self.base().bits(plain))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Prime;

    #[test]
    fn series_nest_and_know_their_precision() {
        let arena = Arena::new(Quadratic::over(Prime::random(1)), 6);
        let f = Tower {
            arena: &arena,
            is_conjugated: false,
        };
        let ((outer, x), (inner, y)) = (f.variable(), f.variable());
        // 1/(1 − x − y) has the binomial coefficients.
        let binomials = f.inv(f.sub(f.one(), f.add(x, y))).unwrap();
        let at = |of_x, of_y| f.coefficient(f.coefficient(binomials, inner, of_y)?, outer, of_x);
        assert_eq!((at(2, 3), at(2, 6)), (Some(f.int(10)), None));
        let root = f.root(f.add(f.int(4), y)).unwrap();
        let rest = f.sub(f.mul(root, root), y);
        assert_eq!(f.constant(rest), Some(f.base().int(4)));
        assert_eq!(
            (f.constant(root), f.order(f.inv(y).unwrap(), inner)),
            (None, -1)
        );
    }
}
