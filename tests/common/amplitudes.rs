//! Sums of products of brackets: gluon amplitudes from Feynman rules, and scrambled expressions.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use num_rational::Rational64;

/// Factors, in FORM notation, with their powers.
type Product = BTreeMap<String, i32>;

#[derive(Clone, Debug, Default)]
pub struct Sum(BTreeMap<Product, Rational64>);

impl Sum {
    pub fn number(numerator: i64, denominator: i64) -> Sum {
        Sum([(Product::new(), Rational64::new(numerator, denominator))].into())
    }

    fn factor(text: String, power: i32) -> Sum {
        Sum([([(text, power)].into(), 1.into())].into())
    }

    /// ⟨ij⟩ for hand 0 and [ij] for hand 1, to a power.
    pub fn bracket(hand: usize, i: usize, j: usize, power: i32) -> Sum {
        let sign = if i > j && power % 2 != 0 { -1 } else { 1 };
        let bracket = Sum::factor(
            format!("Sp{}2(k{},k{})", ["a", "b"][hand], i.min(j), i.max(j)),
            power,
        );
        if i == j {
            Sum::default()
        } else {
            bracket.times(&Sum::number(sign, 1))
        }
    }

    fn collect(terms: impl Iterator<Item = (Product, Rational64)>) -> Sum {
        let mut sum = Sum::default();
        terms.for_each(|(product, coeff)| *sum.0.entry(product).or_default() += coeff);
        sum.0.retain(|_, coeff| *coeff != 0.into());
        sum
    }

    pub fn total(all: impl IntoIterator<Item = Sum>) -> Sum {
        Sum::collect(all.into_iter().flat_map(|sum| sum.0))
    }

    pub fn times(&self, other: &Sum) -> Sum {
        Sum::collect(
            self.0
                .iter()
                .cartesian_product(&other.0)
                .map(|((a, x), (b, y))| {
                    let mut product = a.clone();
                    b.iter().for_each(|(factor, power)| {
                        *product.entry(factor.clone()).or_default() += power
                    });
                    product.retain(|_, power| *power != 0);
                    (product, x * y)
                }),
        )
    }

    pub fn terms(&self) -> usize {
        self.0.len()
    }
}

impl std::fmt::Display for Sum {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for (product, coeff) in &self.0 {
            let factors = product.iter().map(|(factor, &power)| {
                if power == 1 {
                    format!("*{factor}")
                } else {
                    format!("*{factor}^{power}")
                }
            });
            writeln!(
                f,
                "{}{coeff}{}",
                if *coeff < 0.into() { "" } else { "+" },
                factors.format("")
            )?;
        }
        f.write_str(if self.0.is_empty() { "0" } else { "" })
    }
}

/// A vector as a combination of the ⟨a|γ|b]/2.
type Vector = Vec<((usize, usize), Sum)>;

fn dot(u: &Vector, v: &Vector) -> Sum {
    let pairs = u.iter().cartesian_product(v);
    Sum::total(pairs.map(|(((a, b), x), ((c, d), y))| {
        Sum::bracket(0, *a, *c, 1)
            .times(&Sum::bracket(1, *d, *b, 1))
            .times(&Sum::number(1, 2))
            .times(x)
            .times(y)
    }))
}

fn scaled(vector: &Vector, by: &Sum) -> Vector {
    vector
        .iter()
        .map(|(basis, own)| (*basis, own.times(by)))
        .collect()
}

/// A gluon: its label, whether its helicity is negative, and its reference momentum.
pub type Gluon = (usize, bool, usize);

fn polarisation(&(leg, negative, reference): &Gluon) -> Vector {
    vec![if negative {
        ((leg, reference), Sum::bracket(1, leg, reference, -1))
    } else {
        ((reference, leg), Sum::bracket(0, reference, leg, -1))
    }]
}

/// The Berends–Giele current of these gluons, without its last propagator.
fn vertices(gluons: &[Gluon]) -> Vector {
    let momentum = |part: &[Gluon], factor: i64| -> Vector {
        part.iter()
            .map(|gluon| ((gluon.0, gluon.0), Sum::number(factor, 1)))
            .collect()
    };
    let mut all = Vector::new();
    for first in 1..gluons.len() {
        let (left, right) = gluons.split_at(first);
        let (a, b) = (current(left), current(right));
        all.extend(scaled(
            &[momentum(left, 1), momentum(right, -1)].concat(),
            &dot(&a, &b),
        ));
        all.extend(scaled(&b, &dot(&a, &momentum(right, 2))));
        all.extend(scaled(&a, &dot(&b, &momentum(left, -2))));
        for second in 1..right.len() {
            let (b, c) = (current(&right[..second]), current(&right[second..]));
            for (vector, others, factor) in
                [(&b, (&a, &c), 2), (&a, (&b, &c), -1), (&c, (&a, &b), -1)]
            {
                all.extend(scaled(
                    vector,
                    &dot(others.0, others.1).times(&Sum::number(factor, 1)),
                ));
            }
        }
    }
    all.into_iter()
        .into_group_map()
        .into_iter()
        .map(|(basis, parts)| (basis, Sum::total(parts)))
        .collect()
}

fn current(gluons: &[Gluon]) -> Vector {
    let propagator = match gluons {
        [only] => return polarisation(only),
        [a, b] => Sum::bracket(0, a.0, b.0, -1).times(&Sum::bracket(1, b.0, a.0, -1)),
        _ => {
            let pairs = gluons
                .iter()
                .array_combinations()
                .map(|[a, b]| format!("Spa2(k{0},k{1})*Spb2(k{1},k{0})", a.0, b.0));
            Sum::factor(format!("({})", pairs.format("+")), -1)
        }
    };
    scaled(&vertices(gluons), &propagator)
}

/// The colour-ordered amplitude, up to a constant, with these legs of negative helicity.
/// The reference of each leg is the one `shift` further on, or `k12` if that is zero.
pub fn gluons(legs: usize, negative: &[usize], shift: usize) -> Sum {
    let all: Vec<Gluon> = (1..=legs)
        .map(|leg| {
            (
                leg,
                negative.contains(&leg),
                if shift == 0 {
                    12
                } else {
                    (leg + shift - 1) % legs + 1
                },
            )
        })
        .collect();
    dot(&vertices(&all[..legs - 1]), &polarisation(&all[legs - 1]))
}

fn distinct<const N: usize>(rng: &mut Rng, legs: usize) -> [usize; N] {
    let mut all = (1..=legs).collect_vec();
    rng.shuffle(&mut all);
    std::array::from_fn(|at| all[at])
}

/// A sum that is equal to the bracket, by Schouten's identity or by conservation.
fn disguise(rng: &mut Rng, legs: usize, hand: usize, i: usize, j: usize) -> Sum {
    let spare = distinct::<4>(rng, legs)
        .into_iter()
        .filter(|leg| ![i, j].contains(leg))
        .collect_vec();
    let (k, l, own) = (spare[0], spare[1], |a, b| Sum::bracket(hand, a, b, 1));
    if rng.bool() {
        return Sum::total([own(i, l).times(&own(k, j)), own(i, k).times(&own(j, l))])
            .times(&Sum::bracket(hand, k, l, -1));
    }
    let others = (1..=legs)
        .filter(|&leg| leg != j)
        .map(|leg| own(i, leg).times(&Sum::bracket(1 - hand, leg, k, 1)));
    Sum::total(others).times(&Sum::bracket(1 - hand, k, j, -1))
}

/// Up to three terms of the same weights, and the same after this many identities have each
/// replaced one bracket throughout.
pub fn scrambled(rng: &mut Rng, legs: usize, identities: usize) -> (Sum, Sum) {
    let mut first = Sum::number(1, 1);
    for at in 0..rng.usize(4..10) {
        let [i, j] = distinct(rng, legs);
        first = first.times(&Sum::bracket(
            rng.usize(..2),
            i,
            j,
            if at % 3 == 2 { -1 } else { 1 },
        ));
    }
    let target = Sum::total((0..rng.usize(1..4)).map(|at| {
        let [i, j, k, l] = distinct(rng, legs);
        let ratio = [(0, i, j, 1), (1, i, j, 1), (0, k, l, -1), (1, k, l, -1)]
            .into_iter()
            .filter(|_| at > 0);
        ratio.fold(
            first.times(&Sum::number(1 + at as i64, 1)),
            |term, (hand, a, b, power)| term.times(&Sum::bracket(hand, a, b, power)),
        )
    }));
    let mut current = target.clone();
    for _ in 0..identities {
        let above = current
            .0
            .keys()
            .flatten()
            .filter(|factor| *factor.1 > 0)
            .map(|factor| factor.0.clone())
            .collect_vec();
        let Some(chosen) = rng.choice(above) else {
            break;
        };
        let labels: Vec<usize> = chosen[5..]
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|digits| digits.parse().ok())
            .collect();
        let one = disguise(
            rng,
            legs,
            usize::from(chosen.starts_with("Spb")),
            labels[0],
            labels[1],
        )
        .times(&Sum::factor(chosen.clone(), -1));
        let term = |(product, coeff): (Product, Rational64)| match product.get(&chosen) {
            Some(1..) => Sum([(product, coeff)].into()).times(&one),
            _ => Sum([(product, coeff)].into()),
        };
        current = Sum::total(current.0.into_iter().map(term));
    }
    (current, target)
}

/// Fractions of the kind that loop coefficients hold, as one expanded numerator over one
/// denominator, and as they were.
pub fn loop_coefficient(rng: &mut Rng, legs: usize, fractions: usize) -> (String, String) {
    let s = |i: usize, j: usize| Sum::bracket(0, i, j, 1).times(&Sum::bracket(1, j, i, 1));
    let parts = (0..fractions).map(|at| {
        let [i, j, k, l] = distinct(rng, legs);
        (
            s(i, l).times(&Sum::number(1 + at as i64, 1)),
            Sum::total([s(i, j), s(i, k)]),
        )
    });
    let parts = parts.collect_vec();
    let over_all = |at: usize| {
        parts
            .iter()
            .enumerate()
            .fold(Sum::number(1, 1), |product, (other, part)| {
                product.times(if other == at { &part.0 } else { &part.1 })
            })
    };
    let mut numerator = Sum::total((0..fractions).map(over_all));
    let [i, j] = distinct(rng, legs);
    numerator = numerator
        .times(&disguise(rng, legs, 0, i, j))
        .times(&Sum::bracket(0, i, j, -1));
    let input = format!(
        "({numerator})/({})",
        parts.iter().map(|part| format!("({})", part.1)).format("*")
    );
    (
        input,
        parts
            .iter()
            .map(|part| format!("({})/({})", part.0, part.1))
            .join("+"),
    )
}

/// The amplitude with the first three gluons of negative helicity, from the MHV vertices of
/// Cachazo, Svrček and Witten, with the reference spinor `k12`.
pub fn mhv_vertices(legs: usize) -> String {
    let angle = |i: usize, j: usize| format!("Spa2(k{i},k{j})");
    let mut diagrams = Vec::new();
    for (first, count) in (0..legs).cartesian_product(2..legs - 1) {
        let mut all = (1..=legs).collect_vec();
        all.rotate_left(first);
        let (one, two) = all.split_at(count);
        let negative = |side: &[usize]| side.iter().copied().filter(|&leg| leg <= 3).collect_vec();
        let (&[a], &[b, c]) = (&negative(one)[..], &negative(two)[..]) else {
            continue;
        };
        let inner = |i: usize| {
            let through = one.iter().filter(|&&k| k != i);
            format!(
                "({})",
                through
                    .map(|&k| format!("{}*Spb2(k{k},k12)", angle(i, k)))
                    .format("+")
            )
        };
        let vertex = |side: &[usize]| {
            let brackets = side.windows(2).map(|pair| angle(pair[0], pair[1]));
            brackets
                .chain([side[0], side[side.len() - 1]].map(inner))
                .join("*")
        };
        let square = one
            .iter()
            .array_combinations()
            .map(|[&i, &j]| format!("{}*Spb2(k{j},k{i})", angle(i, j)));
        diagrams.push(format!(
            "{}^4*{}^4/({}*{}*({}))",
            inner(a),
            angle(b, c),
            vertex(one),
            vertex(two),
            square.format("+")
        ));
    }
    diagrams.join("+")
}
