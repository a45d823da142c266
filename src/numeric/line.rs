//! Lines through phase space.

use itertools::Itertools;

use super::{Draw, Field, Momentum, Motion, Point, Prime, digest, scramble};
use crate::expr::{Hand, Name, Role, Store};

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub field: Prime,
    pub seed: u64,
    pub course: Course,
}

/// What moves along a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Course {
    /// Each free coordinate is a + b·t. The two hands give lines on which different brackets stand still.
    Coordinates(Hand),
    /// The same, and the masses too.
    WithMasses(Hand),
    /// All angle spinors move along one spinor, and all square ones along another. Each bracket is then linear in
    /// t, so the degree of a polynomial is its mass dimension. It is for massless legs, under one law or none.
    Shear,
}

/// The point of a line at `t`.
#[derive(Clone, Copy, Debug)]
pub struct OnLine {
    seed: u64,
    course: Course,
    pub t: u64,
}

impl Draw<Prime> for OnLine {
    fn coordinate(&self, field: &Prime, key: u64, motion: Motion) -> u64 {
        let bits = scramble(self.seed ^ key);
        if motion == Motion::Still || self.course == Course::Shear {
            return field.random(bits);
        }
        field.add(
            field.random(bits),
            field.mul(self.t, field.random(scramble(bits))),
        )
    }

    fn symbol(&self, field: &Prime, name: &Name) -> u64 {
        let motion = match self.course {
            Course::WithMasses(hand) => Motion::With(hand),
            _ => Motion::Still,
        };
        self.coordinate(field, !digest(name), motion)
    }

    /// A line misses the zero of the bracket that its solution divides by. At four legs, \[12\] and ⟨34⟩
    /// vanish together, so the two lines take pairs that overlap.
    fn solved(&self) -> (Hand, usize) {
        match self.course {
            Course::Coordinates(hand) | Course::WithMasses(hand) => (hand, hand as usize),
            Course::Shear => (Hand::Angle, 0),
        }
    }
}

impl Course {
    /// Lines of the lowest degree that together meet the zeros of each letter, masses included.
    pub fn through_all_letters(store: &Store) -> Vec<Course> {
        let vectors = store.with_role(Role::is_vector);
        let is_leg = |&vector| {
            store.is_massless(vector) && (store.conserved.is_empty() || store.is_conserved(vector))
        };
        match store.laws().count() < 2 && vectors.iter().all(is_leg) {
            true => vec![Course::Shear],
            false => Hand::BOTH.map(Course::WithMasses).into(),
        }
    }
}

impl Line {
    /// The point at the random t that has this number.
    pub fn point(&self, store: &Store, number: usize) -> Option<Point<Prime, OnLine>> {
        let Line {
            field,
            seed,
            course,
        } = *self;
        let t = field.random(scramble(seed.wrapping_add(number as u64)));
        let point = Point::new(field, OnLine { seed, course, t }, store)?;
        match course {
            Course::Shear => self.sheared(store, point),
            _ => Some(point),
        }
    }

    /// λₖ → λₖ + t vₖ Σ uᵢλᵢ and λ̃ₖ → λ̃ₖ − t uₖ Σ vⱼλ̃ⱼ, with the sign of each leg in its λ̃. That conserves momentum as u·v = 0.
    fn sheared(
        &self,
        store: &Store,
        mut point: Point<Prime, OnLine>,
    ) -> Option<Point<Prime, OnLine>> {
        let sign = |leg| {
            if store.conserved.contains(&(leg, -1)) {
                -1
            } else {
                1
            }
        };
        let legs = store
            .with_role(Role::is_vector)
            .into_iter()
            .map(|leg| (leg, sign(leg)));
        let (f, legs) = (&self.field, &legs.collect_vec());
        let random = |side: usize| {
            let entry = |leg: usize| f.random(digest(&(self.seed, side, leg)));
            (0..legs.len()).map(entry).collect_vec()
        };
        let (u, mut v) = (random(0), random(1));
        v[0] = f.neg(f.div(f.dot(&u[1..], &v[1..]), u[0])?);
        let signed = |factors: &[u64], sign: i64| {
            let entry =
                |(&factor, leg): (&u64, &(_, i8))| f.mul(factor, f.int(sign * i64::from(leg.1)));
            factors.iter().zip(legs).map(entry).collect_vec()
        };
        let moves = [(u.clone(), v.clone()), (signed(&v, 1), signed(&u, -1))];
        let spinors = legs.iter().map(|leg| Some(point.momentum(leg.0)?.spinors));
        let mut spinors: Vec<_> = spinors.collect::<Option<_>>()?;
        for ((hand, (weights, speeds)), part) in moves.iter().enumerate().cartesian_product(0..2) {
            let components = spinors.iter().map(|both| both[hand][part]).collect_vec();
            let step = f.mul(point.draw.t, f.dot(weights, &components));
            for (both, &speed) in spinors.iter_mut().zip(speeds) {
                both[hand][part] = f.add(both[hand][part], f.mul(speed, step));
            }
        }
        for (leg, both) in legs.iter().zip(spinors) {
            point.set(leg.0, Momentum::massless(f, both));
        }
        Some(point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kinematics, numeric::slice::Slice, testing::Sums};

    #[test]
    fn a_shear_conserves_momentum_and_gives_each_letter_its_mass_dimension() {
        let mut sums = Sums::under(Kinematics::new().conserve("k1+k2=k3+k4+k5+k6"));
        let (field, course) = (Prime::random(1), Course::Shear);
        let mut slice = Slice::new(Line {
            field,
            seed: 5,
            course,
        });
        let mut degrees = |text: &str| {
            let value = sums.read(text);
            let divisor = slice.divisor(&sums.store, &value, 20)?;
            Some(divisor.map(|side| side.degree()))
        };
        assert_eq!(degrees("<12>^3/(<13>[34] + <12>[24])"), Some([3, 2]));
        assert_eq!(degrees("<12>[26] - <13>[36] - <14>[46] - <15>[56]"), None);
    }
}
