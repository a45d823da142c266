//! The momenta l for which l and each l − Q of some offsets Q are light-like.

use itertools::Itertools;

use super::{
    algebra::Algebra,
    spinors::{Dyad, Ket, Vector},
};
use crate::expr::{AtomId, Coeff, Error, Hand, Poly, Result, Sym, sort_antisymmetric};

pub enum Solutions {
    /// A massless corner makes both rational.
    Rational([Vector; 2]),
    /// The second is the first with the other sign of this square root.
    Conjugate(Solution, AtomId),
}

pub struct Solution {
    pub first: Vector,
    /// Of l and of each l − Q, if shorter ones are known than [`Solver::spinors`] would find.
    pub spinors: Vec<Dyad>,
}

impl From<Vector> for Solution {
    fn from(first: Vector) -> Solution {
        Solution {
            first,
            spinors: Vec::new(),
        }
    }
}

pub struct Solver<'a> {
    pub algebra: &'a mut Algebra,
    /// Two or more massless momenta, whose spinors span those of each hand.
    pub references: &'a [Sym],
}

fn degenerate() -> Error {
    Error::new("the Gram determinant of these corners is zero, so the cut has no two solutions")
}

fn determinant(algebra: &mut Algebra, rows: &[Vec<Poly>]) -> Poly {
    let term = |mut order: Vec<usize>| {
        let entries = rows.iter().zip(&order).map(|(row, &column)| &row[column]);
        let product = entries.fold(Poly::one(), |product, entry| product.mul(entry));
        product.scale(&Coeff::sign(sort_antisymmetric(&mut order) == Some(true)))
    };
    algebra.factor(
        (0..rows.len())
            .permutations(rows.len())
            .flat_map(term)
            .collect(),
    )
}

impl Solver<'_> {
    /// For a box, there are three offsets. For a triangle there are two, and the solutions are families in `t`.
    pub fn solve(&mut self, offsets: &[Vector], t: &Poly) -> Result<Solutions> {
        let all = [&[Vector::default()], offsets].concat();
        for [a, b] in (0..all.len()).array_combinations() {
            let from_a = |at: usize| all[at].clone().minus(&all[a]);
            let corner = from_a(b);
            if !self.algebra.dot(&corner, &corner)?.is_zero() {
                continue;
            }
            let others = (0..all.len())
                .filter(|at| ![a, b].contains(at))
                .map(from_a)
                .collect_vec();
            for others in others.iter().permutations(others.len()) {
                if let Some(pair) = self.at_massless_corner(&corner, &others, t)? {
                    return Ok(Solutions::Rational(
                        pair.map(|l| l.plus(&Poly::one(), &all[a])),
                    ));
                }
            }
        }
        match offsets {
            [first, second] => self.three_masses([first, second], t),
            _ => self.four_masses(offsets),
        }
    }

    /// l shares a spinor with the corner k: it is R² k/(2k·R) + t |k⟩⟨k|R, or that with the other hand.
    /// A box's last offset fixes t.
    fn at_massless_corner(
        &mut self,
        k: &Vector,
        others: &[&Vector],
        t: &Poly,
    ) -> Result<Option<[Vector; 2]>> {
        let (r, half) = (others[0], Coeff::ratio(1, 2));
        let (square, product) = (self.algebra.dot(r, r)?, self.algebra.dot(k, r)?);
        if product.is_zero() {
            return Ok(None);
        }
        let along = k.times(&self.algebra.quotient(&square.scale(&half), &product)?);
        let spinors = self.directions(k)?.0;
        let mut solution = |hand: Hand| {
            let shared = &spinors[hand as usize];
            let mut dyad = [shared.clone(), self.algebra.slashed(r, shared)];
            dyad.rotate_left(hand as usize);
            let across = Vector::dyad(dyad);
            let Some(&last) = others.get(1) else {
                return Ok(along.clone().plus(t, &across));
            };
            let missing = self
                .algebra
                .dot(last, last)?
                .scale(&half)
                .sub(&self.algebra.dot(&along, last)?);
            let slope = self.algebra.dot(&across, last)?;
            let t = self
                .algebra
                .quotient(&missing, &slope)
                .map_err(|_| degenerate())?;
            Ok::<_, Error>(along.clone().plus(&t, &across))
        };
        Ok(Some([solution(Hand::Angle)?, solution(Hand::Square)?]))
    }

    /// The part of l in the span of the offsets, its square, and their Gram determinant.
    fn in_span(&mut self, offsets: &[&Vector]) -> Result<(Vector, Poly, Poly)> {
        let mut gram = vec![vec![Poly::ZERO; offsets.len()]; offsets.len()];
        for (a, b) in (0..offsets.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            gram[a][b] = self.algebra.dot(offsets[a], offsets[b])?;
            gram[b][a] = gram[a][b].clone();
        }
        let products = (0..offsets.len())
            .map(|at| gram[at][at].scale(&Coeff::ratio(1, 2)))
            .collect_vec();
        let whole = determinant(self.algebra, &gram);
        let over = self.algebra.inverse(&whole).map_err(|_| degenerate())?;
        let (mut along, mut square) = (Vector::default(), Poly::ZERO);
        for (at, offset) in offsets.iter().enumerate() {
            let mut rows = gram.clone();
            rows[at] = products.clone();
            let factor = determinant(self.algebra, &rows).mul(&over);
            (along, square) = (
                along.plus(&factor, offset),
                square.add(&factor.mul(&products[at])),
            );
        }
        Ok((along, self.algebra.factor(square), whole))
    }

    /// As Forde has it (arXiv:0704.1835). With the two light-like vectors A and B in the span of the offsets,
    /// each loop momentum is (t|A⟩ + v|B⟩)(u/t \[A| + \[B|).
    fn three_masses(&mut self, [p, q]: [&Vector; 2], t: &Poly) -> Result<Solutions> {
        let (along, square, gram) = self.in_span(&[p, q])?;
        let algebra = &mut *self.algebra;
        let root = algebra.store.root_of(gram.scale(&Coeff::from(-1)));
        let (product, masses) = (algebra.dot(p, q)?, [algebra.dot(p, p)?, algebra.dot(q, q)?]);
        let gamma = algebra.factor(product.add(&Poly::atom(root)));
        let flattened = [
            p.times(&gamma).minus(&q.times(&masses[0])),
            q.times(&gamma).minus(&p.times(&masses[1])),
        ];
        let [(a, of_a), (b, of_b)] = [
            self.directions(&flattened[0])?,
            self.directions(&flattened[1])?,
        ];
        let ([a_angle, a_square], [b_angle, b_square]) = (a, b);

        // With Δ the square of the root, A·B = 2γΔ.
        let algebra = &mut *self.algebra;
        let over = algebra.inverse(&gamma.mul(&gram).scale(&Coeff::from(-2)))?;
        let mut shares = Vec::new();
        for (own, scale) in [of_a, of_b].into_iter().enumerate() {
            let (mass, other) = (&masses[1 - own], &masses[own]);
            let of_l = algebra
                .factor(gamma.sub(other))
                .mul(mass)
                .scale(&Coeff::ratio(1, 2));
            let with_other = |offset: &Vector| {
                Ok::<_, Error>(of_l.sub(&algebra.dot(offset, &flattened[1 - own])?))
            };
            let products: Vec<Poly> = [&Vector::default(), p, q]
                .into_iter()
                .map(with_other)
                .try_collect()?;
            shares.push(
                products
                    .into_iter()
                    .map(|product| algebra.factor(product).mul(&scale).mul(&over))
                    .collect_vec(),
            );
        }
        let over_t = algebra.inverse(t)?;
        let spinors = shares[0].iter().zip(&shares[1]).map(|(u, v)| {
            [
                a_angle.times(t).plus(v, &b_angle),
                b_square.clone().plus(&u.mul(&over_t), &a_square),
            ]
        });
        let spinors = spinors.collect();
        let below = algebra
            .bracket(&a_angle, &b_angle)
            .mul(&algebra.bracket(&b_square, &a_square));
        let small = algebra.quotient(&square, &below)?.mul(&over_t);
        let family = along.plus(t, &Vector::dyad([a_angle, b_square]));
        let first = family.plus(&small, &Vector::dyad([b_angle, a_square]));
        Ok(Solutions::Conjugate(Solution { first, spinors }, root))
    }

    /// The vector n = ε(P,Q,R,·) is orthogonal to the offsets, its square is their Gram determinant, and 2n̸ = ±(PQR − RQP).
    fn four_masses(&mut self, offsets: &[Vector]) -> Result<Solutions> {
        let forward = offsets.iter().collect_vec();
        let backward = offsets.iter().rev().collect_vec();
        let (mut solution, square, gram) = self.in_span(&forward)?;
        let radicand = self
            .algebra
            .factor(square.mul(&gram).scale(&Coeff::from(-1)));
        let root = self.algebra.store.root_of(radicand);
        let [a, b] = [0, 1].map(|at| Ket::of(Hand::Square, self.references[at]));
        for (on, dual) in [(&a, &b), (&b, &a)] {
            let image = self
                .algebra
                .through(&forward, on)
                .plus(&Poly::constant(-1), &self.algebra.through(&backward, on));
            let below = self.algebra.bracket(dual, on).mul(&gram).scale(&2.into());
            let factor = self.algebra.quotient(&Poly::atom(root), &below)?;
            solution = solution.plus(&factor, &Vector::dyad([image, dual.clone()]));
        }
        Ok(Solutions::Conjugate(solution.into(), root))
    }

    /// Two spinors along those of a light-like vector, and the factor that makes it of their dyad. Where
    /// a reference has the direction, its own spinor is taken.
    fn directions(&mut self, vector: &Vector) -> Result<(Dyad, Poly)> {
        let kets = |hand: Hand| self.references.iter().map(move |&leg| Ket::of(hand, leg));
        let pairs = kets(Hand::Angle).cartesian_product(kets(Hand::Square).collect_vec());
        let between =
            |(bra, ket): (Ket, Ket)| (self.algebra.sandwich(&bra, &[vector], &ket), [bra, ket]);
        let mut alive = pairs.map(between).collect_vec();
        alive.retain(|entry| !entry.0.is_zero());
        let simplest = alive
            .iter()
            .min_by_key(|entry| self.algebra.store.size(&entry.0));
        let (wanted, probes) =
            simplest.ok_or_else(|| Error::new("a momentum of this cut is zero"))?;
        let direction = |hand: Hand| {
            let is_parallel = |ket: &Ket| alive.iter().all(|entry| entry.1[hand as usize] != *ket);
            let own = kets(hand).find(is_parallel);
            own.unwrap_or_else(|| self.algebra.slashed(vector, &probes[hand.other() as usize]))
        };
        let [angle, square] = Hand::BOTH.map(direction);
        let found = self
            .algebra
            .bracket(&probes[0], &angle)
            .mul(&self.algebra.bracket(&square, &probes[1]));
        Ok(([angle, square], self.algebra.quotient(wanted, &found)?))
    }

    /// Spinors of a light-like vector, at any scale of the little group.
    pub fn spinors(&mut self, vector: &Vector) -> Result<Dyad> {
        let ([angle, square], factor) = self.directions(vector)?;
        Ok([angle, square.times(&factor)])
    }
}
