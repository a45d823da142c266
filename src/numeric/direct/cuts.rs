//! Cuts, solved in components. No corner is treated apart for being massless.

use itertools::Itertools;

use super::{
    Direct,
    currents::combination,
    tower::{Number, Tower},
    unknown::{Outcome, Unknown},
};
use crate::{
    expr::{Expr, Hand},
    numeric::{
        Field, Momentum,
        point::{Four, bracket, slash, twice_dot},
    },
};

type Vector<'a> = Four<Tower<'a>>;

fn determinant(f: &Tower, rows: &[Vec<Number>]) -> Number {
    let Some((first, others)) = rows.split_first() else {
        return f.one();
    };
    f.sum(first.iter().enumerate().map(|(at, &entry)| {
        let minor = others
            .iter()
            .map(|row| [&row[..at], &row[at + 1..]].concat());
        let term = f.mul(entry, determinant(f, &minor.collect_vec()));
        if at % 2 == 0 { term } else { f.neg(term) }
    }))
}

/// The vector in the span of these whose doubled products with them are as given.
fn in_span<'a>(f: &Tower<'a>, span: &[Vector<'a>], products: &[Number]) -> Option<Vector<'a>> {
    let row = |a: &Vector<'a>| span.iter().map(|b| twice_dot(f, *a, *b)).collect_vec();
    let gram = span.iter().map(row).collect_vec();
    let over = f.inv(determinant(f, &gram))?;
    let term = |(at, vector): (usize, &Vector<'a>)| {
        let mut rows = gram.clone();
        rows[at] = products.to_vec();
        (f.mul(determinant(f, &rows), over), *vector)
    };
    Some(combination(
        f,
        &span.iter().enumerate().map(term).collect_vec(),
    ))
}

/// The part of a vector that is orthogonal to these.
fn transverse<'a>(f: &Tower<'a>, span: &[Vector<'a>], vector: Vector<'a>) -> Option<Vector<'a>> {
    let products = span
        .iter()
        .map(|own| twice_dot(f, *own, vector))
        .collect_vec();
    let along = in_span(f, span, &products)?;
    Some(combination(f, &[(f.one(), vector), (f.int(-1), along)]))
}

/// The two vectors a ± x·b that are light-like, for orthogonal a and b.
fn light_like<'a>(f: &Tower<'a>, a: Vector<'a>, b: Vector<'a>) -> Option<[Vector<'a>; 2]> {
    let x = f.root(f.neg(f.div(twice_dot(f, a, a), twice_dot(f, b, b))?))?;
    Some([x, f.neg(x)].map(|x| combination(f, &[(f.one(), a), (x, b)])))
}

impl<'a> Direct<'a> {
    pub(super) fn cut(&mut self, integrand: &Expr, loops: &[Expr]) -> Outcome<Number> {
        let f = self.f;
        let [first, second] = [10, 20].map(|key| [0, 1, 2, 3].map(|at| self.random(key + at)));
        // Each loop momentum is ±(l − Q), so that it is light-like if l is and 2l·Q = Q².
        let [at_zero, at_first] = [
            self.loop_momenta(loops, [f.zero(); 4])?,
            self.loop_momenta(loops, first)?,
        ];
        let offset = |(at_zero, at_first): (&Vector<'a>, &Vector<'a>)| {
            let sign = f.div(f.sub(at_zero[0], at_first[0]), first[0])?;
            Some(combination(&f, &[(sign, *at_zero)]))
        };
        let offsets = at_zero.iter().zip(&at_first).skip(1).map(offset);
        let offsets: Vec<_> = offsets.collect::<Option<_>>().ok_or(Unknown::Pole)?;
        let square = |&offset: &Vector<'a>| f.div(twice_dot(&f, offset, offset), f.int(2));
        let squares: Vec<_> = offsets.iter().filter_map(square).collect();
        let along = in_span(&f, &offsets, &squares).ok_or(Unknown::Pole)?;
        let across = transverse(&f, &offsets, first).ok_or(Unknown::Pole)?;
        let mut total = f.zero();
        if offsets.len() == 3 {
            for solution in light_like(&f, along, across).ok_or(Unknown::Pole)? {
                total = f.add(total, self.on_cut(integrand, loops, solution)?);
            }
        } else {
            let other = transverse(&f, &[&offsets[..], &[across]].concat(), second);
            let [plus, minus] = other
                .and_then(|other| light_like(&f, across, other))
                .ok_or(Unknown::Pole)?;
            let twice = f.mul(f.int(-2), twice_dot(&f, plus, minus));
            let factor = f
                .div(twice_dot(&f, along, along), twice)
                .ok_or(Unknown::Pole)?;
            for (large, small) in [(plus, minus), (minus, plus)] {
                let (level, over_t) = f.variable();
                let t = f.inv(over_t).ok_or(Unknown::Pole)?;
                let terms = [(f.one(), along), (t, large), (f.mul(factor, over_t), small)];
                let series = self.on_cut(integrand, loops, combination(&f, &terms))?;
                total = f.add(total, f.coefficient(series, level, 0).ok_or(Unknown::Pole)?);
            }
        }
        f.div(total, f.int(2)).ok_or(Unknown::Pole)
    }

    /// All loop momenta, from the first.
    fn loop_momenta(&mut self, loops: &[Expr], first: Vector<'a>) -> Outcome<Vec<Vector<'a>>> {
        let (mut point, mut all) = (self.at.point.clone(), Vec::new());
        for next in loops {
            let (label, rule) = next.children().split_first().ok_or(Unknown::Malformed)?;
            let momentum = match rule
                .first()
                .map(|rule| self.at_point(point.clone(), rule))
                .transpose()?
            {
                None => first,
                Some(super::Value::Vector(vector)) => vector.four,
                Some(_) => return Err(Unknown::Malformed),
            };
            point.set(self.sym(label)?, Momentum::general(&self.f, momentum));
            all.push(momentum);
        }
        Ok(all)
    }

    fn on_cut(&mut self, integrand: &Expr, loops: &[Expr], first: Vector<'a>) -> Outcome<Number> {
        let (f, mut point, [bra, ket]) = (self.f, self.at.point.clone(), self.reference());
        for (next, four) in loops.iter().zip(self.loop_momenta(loops, first)?) {
            // [r|l = [rl]⟨l| and ⟨r|l = ⟨rl⟩[l|.
            let (angle, square) = (
                slash(&f, Hand::Square, ket, four),
                slash(&f, Hand::Angle, bra, four),
            );
            let over = f
                .inv(bracket(&f, Hand::Angle, bra, angle))
                .ok_or(Unknown::Pole)?;
            let spinors = [angle, square.map(|part| f.mul(part, over))];
            point.set(
                self.sym(&next.children()[0])?,
                Momentum {
                    spinors,
                    ..Momentum::general(&f, four)
                },
            );
        }
        self.scalar_at(point, integrand)
    }
}
