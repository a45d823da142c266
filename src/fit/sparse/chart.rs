//! Planes through phase space, on which a point is brought to the surface where a letter vanishes.

use crate::{
    expr::Hand,
    numeric::{
        Draw, Field, Motion, Prime,
        bundle::{Bundle, Bundles},
        kernels::LANES,
        scramble,
        small::Small,
    },
};

/// The coordinates that move in order to reach the surface.
#[derive(Clone, Copy)]
pub enum Direction {
    All(Hand),
    One(u64),
}

/// The point `t` of a line through phase space, moved by `u` in one direction.
#[derive(Clone, Copy)]
pub struct Chart {
    pub seed: u64,
    pub solved: (Hand, usize),
    pub direction: Direction,
    pub t: u32,
    pub u: u32,
}

impl Chart {
    pub fn with(self, u: u32) -> Chart {
        Chart { u, ..self }
    }

    /// A coordinate, and its derivative by u.
    fn with_slope(&self, key: u64, motion: Motion) -> [u32; 2] {
        let bits = scramble(self.seed ^ key);
        let Motion::With(hand) = motion else {
            return [Small.random(bits), 0];
        };
        let on_line = Small.add(
            Small.random(bits),
            Small.mul(self.t, Small.random(scramble(bits))),
        );
        match self.direction {
            Direction::All(moving) if moving == hand => {
                let slope = Small.random(scramble(!bits));
                [Small.add(on_line, Small.mul(self.u, slope)), slope]
            }
            Direction::One(moving) if moving == key => [self.u, 1],
            _ => [on_line, 0],
        }
    }
}

impl Draw<Small> for Chart {
    fn coordinate(&self, _: &Small, key: u64, motion: Motion) -> u32 {
        self.with_slope(key, motion)[0]
    }

    fn solved(&self) -> (Hand, usize) {
        self.solved
    }
}

/// The field must have the prime of [`Small`].
impl Draw<Prime> for Chart {
    fn coordinate(&self, field: &Prime, key: u64, motion: Motion) -> u64 {
        field.int(self.with_slope(key, motion)[0].into())
    }

    fn solved(&self) -> (Hand, usize) {
        self.solved
    }
}

/// Each point at u + ε. The charts differ only in their seeds, in t and in u.
impl<const N: usize> Draw<Bundles<N>> for [Chart; LANES] {
    fn coordinate(&self, field: &Bundles<N>, key: u64, motion: Motion) -> Bundle<N> {
        let each = self.each_ref().map(|chart| chart.with_slope(key, motion));
        field.linear(each.map(|[value, _]| value), each.map(|[_, slope]| slope))
    }

    fn solved(&self) -> (Hand, usize) {
        self[0].solved
    }
}
