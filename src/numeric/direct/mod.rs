//! The value of a tree as it was read, with explicit matrices, and with its operations done on numbers. It
//! shares nothing with `elaborate`, the lowering and the passes, so it can tell when they go wrong.

mod calls;
mod colour;
mod currents;
mod cuts;
mod operations;
mod spin_sums;
mod terms;
mod tower;
mod unknown;

use itertools::Itertools;

use super::{
    Draw, Evaluator, Field, Motion, Point, Prime, Quadratic, Seeded, digest,
    dirac::excess_work,
    point::{Momentum, twice_dot},
    scramble,
};
use crate::expr::{
    Atom, COLOURS, Coeff, Expr, Hand, Item, Items, Kind, Name, Role, Store, Sym, Unsettled,
};
use terms::{Factor, Terms, Value, is_closed, push_merged, rename_summed_colours, unlinked};
use tower::{Arena, Number, Tower};
use unknown::Outcome;
pub use unknown::Unknown;

/// Multiplications that the matrices of one expression may take at one point: about a fifth of a second.
const ALLOWANCE: u64 = 40_000_000;
/// What it costs to hold one factor of one term, in the same unit.
const FACTOR_COST: u64 = 8;

/// The coefficients that a series starts with, until they suffice.
const PRECISIONS: [usize; 6] = [3, 6, 12, 24, 48, 96];

/// The value of a settled tree, in the field of p² elements. Each of the `free` indices meets a random vector.
pub fn value(
    tree: &Expr,
    free: &[Name],
    store: &mut Store,
    point: &Point<Prime>,
) -> Outcome<[u64; 2]> {
    value_in_group(tree, free, store, point, None)
}

/// The same, where the tensors of colour are those of SU(N) for this N, which is then the value of its symbol.
pub fn value_in_group(
    tree: &Expr,
    free: &[Name],
    store: &mut Store,
    point: &Point<Prime>,
    colours: Option<u8>,
) -> Outcome<[u64; 2]> {
    let mut last = Err(Unknown::Pole);
    for precision in PRECISIONS {
        let arena = Arena::new(Quadratic::over(point.field), precision);
        let f = Tower {
            arena: &arena,
            is_conjugated: false,
        };
        let symbols = Symbols {
            seeded: point.draw,
            bound: Vec::from_iter(colours.map(|size| (COLOURS.into(), f.int(size.into())))),
        };
        let embed = |momentum: &Momentum<Prime>| momentum.map(|a| Number::Plain([a, 0]));
        let mut direct = Direct {
            f,
            at: Evaluator::new(point.map(f, symbols, embed)),
            store,
            free,
            work: 0,
            renamed: 0,
            group: colours.and_then(|size| colour::Group::new(f.base(), size)),
            partners: Vec::new(),
        };
        let value = direct.scalar(tree);
        let value = value.and_then(|value| f.constant(value).ok_or(Unknown::Malformed));
        let is_sure = match value {
            Ok(_) => !arena.is_doubtful() || value == last,
            Err(Unknown::Pole) => !arena.has_variables(),
            Err(_) => true,
        };
        last = value;
        if is_sure {
            break;
        }
    }
    last
}

/// The values of symbols: random ones, unless an operation has bound them.
#[derive(Clone)]
struct Symbols {
    seeded: Seeded,
    bound: Vec<(Name, Number)>,
}

impl<'a> Draw<Tower<'a>> for Symbols {
    fn coordinate(&self, field: &Tower<'a>, key: u64, motion: Motion) -> Number {
        self.seeded.coordinate(field, key, motion)
    }

    fn symbol(&self, field: &Tower<'a>, name: &Name) -> Number {
        let bound = self.bound.iter().rfind(|entry| entry.0 == *name);
        bound.map_or_else(|| self.seeded.symbol(field, name), |entry| entry.1)
    }

    fn solved(&self) -> (Hand, usize) {
        Draw::<Tower>::solved(&self.seeded)
    }
}

struct Direct<'a> {
    f: Tower<'a>,
    at: Evaluator<Tower<'a>, Symbols>,
    store: &'a mut Store,
    free: &'a [Name],
    work: u64,
    group: Option<colour::Group>,
    /// How many summed indices of colour have got a name of their own.
    renamed: usize,
    /// Inside a sum over spins, the spinors that each bold leg has on the other side of a conjugate.
    partners: Vec<(Sym, [[Number; 2]; 2])>,
}

impl<'a> Direct<'a> {
    fn scalar(&mut self, expr: &Expr) -> Outcome<Number> {
        let value = self.node(expr)?;
        self.number(value)
    }

    fn spend(&mut self, work: u64) -> Outcome<()> {
        self.work = self.work.saturating_add(work);
        if self.work > ALLOWANCE {
            Err(Unknown::OutOfReach)
        } else {
            Ok(())
        }
    }

    fn momentum(&self, name: &Name) -> Option<&Momentum<Tower<'a>>> {
        self.at.point.momentum(self.store.lookup(name)?)
    }

    fn sym(&self, label: &Expr) -> Outcome<Sym> {
        label
            .as_name()
            .and_then(|name| self.store.lookup(name))
            .ok_or(Unknown::Malformed)
    }

    fn node(&mut self, expr: &Expr) -> Outcome<Value<'a>> {
        let f = self.f;
        match &expr.kind {
            Kind::Num(number) => self
                .at
                .coeff(number)
                .map(Value::Scalar)
                .ok_or(Unknown::Pole),
            Kind::Name(name) => Ok(match (self.momentum(name), Item::constant(name)) {
                (Some(vector), _) => Value::Vector(vector.clone()),
                (_, Some(item)) => Value::single(Factor::Item(item, None), f.one()),
                _ if self.is_matrix(name) => Value::single(Factor::Matrix(digest(name)), f.one()),
                _ if f.is_conjugated && self.may_be_complex(name) => {
                    return Err(Unknown::OutOfReach);
                }
                _ => Value::Scalar(self.at.point.symbol(name)),
            }),
            Kind::Call(name, args) => self.call(expr, name, args),
            Kind::Dot(pair) => {
                let (p, q) = (self.vector(&pair[0])?, self.vector(&pair[1])?);
                self.dot(&p, &q)
            }
            Kind::Invariant(momenta) => match self.sum(momenta)? {
                Value::Vector(total) => self.dot(&total, &total),
                _ => Err(Unknown::Malformed),
            },
            Kind::Polygon(polygon, corners) => self.node(&polygon.in_invariants(corners)),
            Kind::Image(_, image) => self.node(image),
            Kind::Sum(terms) => self.sum(terms),
            Kind::Product(factors) => self.product(factors),
            Kind::Pow(base, power) => self.power(base, *power),
            Kind::Unsettled(Unsettled::Operation(operation), args) => {
                self.operation(*operation, args)
            }
            Kind::Unsettled(Unsettled::OnShell(operation), args) => self.on_shell(*operation, args),
            Kind::Unsettled(..) => Err(Unknown::OutOfReach),
        }
    }

    /// Whether the conjugate of a symbol is one of its own.
    fn may_be_complex(&self, name: &Name) -> bool {
        name.verbatim_text().is_some() || name.looks_like_i()
    }

    fn is_matrix(&self, name: &Name) -> bool {
        matches!(
            self.store.role_of(name),
            Some(Role::Function {
                commuting: false,
                ..
            })
        )
    }

    fn vector(&mut self, expr: &Expr) -> Outcome<Momentum<Tower<'a>>> {
        if let Value::Vector(vector) = self.node(expr)? {
            Ok(vector)
        } else {
            Err(Unknown::Malformed)
        }
    }

    fn dot(&mut self, p: &Momentum<Tower<'a>>, q: &Momentum<Tower<'a>>) -> Outcome<Value<'a>> {
        let (f, half) = (
            self.f,
            self.at.coeff(&Coeff::ratio(1, 2)).ok_or(Unknown::Pole)?,
        );
        let extra = f.sum(p.extra.iter().zip(&q.extra).map(|(&a, &b)| f.mul(a, b)));
        Ok(Value::Scalar(
            f.add(f.mul(half, twice_dot(&f, p.four, q.four)), extra),
        ))
    }

    fn sum(&mut self, terms: &[Expr]) -> Outcome<Value<'a>> {
        let f = self.f;
        let (mut scalar, mut vector, mut open) =
            (f.zero(), None::<Momentum<Tower<'a>>>, Terms::new());
        let mark = f.mark();
        for term in terms {
            match self.node(term)? {
                Value::Scalar(value) if vector.is_none() && open.is_empty() => {
                    scalar = f.keep_only(mark, f.add(scalar, value))
                }
                Value::Scalar(value) => scalar = f.add(scalar, value),
                Value::Vector(momentum) => vector
                    .get_or_insert(Momentum::general(&f, [f.zero(); 4]))
                    .add(&f, f.one(), &momentum),
                Value::Open(products) => products
                    .into_iter()
                    .for_each(|term| push_merged(&f, &mut open, term)),
            }
        }
        match vector {
            Some(vector) if open.is_empty() && scalar == f.zero() => Ok(Value::Vector(vector)),
            Some(_) => Err(Unknown::Malformed),
            None if open.is_empty() => Ok(Value::Scalar(scalar)),
            None => Ok(Value::Open(
                open.into_iter()
                    .chain((scalar != f.zero()).then_some((scalar, Vec::new())))
                    .collect(),
            )),
        }
    }

    fn product(&mut self, factors: &[Expr]) -> Outcome<Value<'a>> {
        let f = self.f;
        let (mut above, mut below, mut rest) = (f.one(), f.one(), None);
        for factor in factors {
            // One inversion serves the whole denominator.
            if let Kind::Pow(base, power @ ..0) = &factor.kind {
                let base = self.scalar(base)?;
                below = f.mul(below, f.pow(base, power.unsigned_abs().into()));
                continue;
            }
            let next = self.node(factor)?;
            let joined = match (rest.take(), next) {
                (before, Value::Scalar(value)) => (rest = before, Value::Scalar(value)).1,
                (None, next) => next,
                (Some(before), next) => self.times(before, next)?,
            };
            match joined {
                Value::Scalar(value) => above = f.mul(above, value),
                other => rest = Some(other),
            }
        }
        let number = if below == f.one() {
            above
        } else {
            f.div(above, below).ok_or(Unknown::Pole)?
        };
        Ok(match rest {
            None => Value::Scalar(number),
            Some(Value::Vector(momentum)) => {
                let mut scaled = Momentum::general(&f, [f.zero(); 4]);
                scaled.add(&f, number, &momentum);
                Value::Vector(scaled)
            }
            Some(other) => Value::Open(
                other
                    .into_terms()?
                    .into_iter()
                    .map(|(coefficient, factors)| (f.mul(coefficient, number), factors))
                    .collect(),
            ),
        })
    }

    fn times(&mut self, left: Value<'a>, right: Value<'a>) -> Outcome<Value<'a>> {
        let (mut left, mut right) = (left.into_terms()?, right.into_terms()?);
        if self.group.is_some() {
            for term in left.iter_mut().chain(&mut right) {
                rename_summed_colours(&mut term.1, &mut self.renamed);
            }
        }
        let longest = |terms: &Terms| terms.iter().map(|term| term.1.len()).max().unwrap_or(0);
        self.spend(
            FACTOR_COST * (left.len() * right.len() * (longest(&left) + longest(&right))) as u64,
        )?;
        let f = self.f;
        let pairs = left.iter().cartesian_product(&right);
        self.closed(
            pairs
                .map(|(a, b)| (f.mul(a.0, b.0), [&a.1[..], &b.1].concat()))
                .collect(),
        )
    }

    fn power(&mut self, base: &Expr, power: i32) -> Outcome<Value<'a>> {
        let f = self.f;
        match self.node(base)? {
            Value::Open(terms) if power > 0 => (1..power)
                .try_fold(Value::Open(terms.clone()), |so_far, _| {
                    self.times(so_far, Value::Open(terms.clone()))
                }),
            base => {
                let raised = f.pow(self.number(base)?, power.unsigned_abs().into());
                (if power < 0 {
                    f.inv(raised)
                } else {
                    Some(raised)
                })
                .map(Value::Scalar)
                .ok_or(Unknown::Pole)
            }
        }
    }

    fn random(&self, key: u64) -> Number {
        self.at.point.draw.coordinate(&self.f, key, Motion::Still)
    }

    /// The terms as a number, if nothing in them waits for anything else.
    fn closed(&mut self, terms: Terms<'a>) -> Outcome<Value<'a>> {
        let value = Value::Open(terms);
        match &value {
            Value::Open(terms) if terms.iter().all(|term| is_closed(&term.1)) => {
                self.number(value).map(Value::Scalar)
            }
            _ => Ok(value),
        }
    }

    fn number(&mut self, value: Value<'a>) -> Outcome<Number> {
        let f = self.f;
        match value {
            Value::Scalar(number) => Ok(number),
            other => other
                .into_terms()?
                .into_iter()
                .try_fold(f.zero(), |total, (number, factors)| {
                    Ok(f.add(total, f.mul(number, self.contract(factors)?)))
                }),
        }
    }

    /// Distinct products of the user's matrices are independent, so each gets a random value.
    fn contract(&mut self, factors: Vec<Factor<'a>>) -> Outcome<Number> {
        let (mut tensors, mut line, mut word) =
            (Vec::new(), (Items::new(), Vec::new()), None::<u64>);
        let mut colours = Vec::new();
        for factor in unlinked(factors)? {
            match factor {
                Factor::Colour(kind, indices) => colours.push((kind, indices)),
                Factor::Tensor(shape, fillings) => tensors.push((shape, fillings)),
                Factor::Matrix(key) => word = Some(scramble(word.unwrap_or(0) ^ key)),
                Factor::Link(..) => return Err(Unknown::OutOfReach),
                Factor::Item(item, _) if item.opens() != line.0.is_empty() => {
                    return Err(Unknown::Malformed);
                }
                Factor::Item(item, filling) => {
                    line.0.push(item);
                    line.1.extend(filling);
                    tensors.extend(
                        item.closes()
                            .then(|| std::mem::take(&mut line))
                            .map(|(items, fillings)| (Atom::Line(items), fillings)),
                    );
                }
            }
        }
        if !line.0.is_empty() {
            return Err(Unknown::Malformed);
        }
        let tensors = tensors
            .iter()
            .map(|(shape, fillings)| (shape, fillings.clone()))
            .collect_vec();
        self.spend(excess_work(&tensors))?;
        let value = self
            .at
            .contract_filled(self.store, tensors)
            .ok_or(Unknown::Pole)?;
        let value = match self.group.as_ref().filter(|_| !colours.is_empty()) {
            Some(group) => {
                let seed = self.at.point.draw.seeded.0;
                let colour = group.contract(&colours, seed).ok_or(Unknown::OutOfReach)?;
                self.f.mul(value, Number::Plain(colour))
            }
            None => value,
        };
        Ok(word.map_or(value, |key| self.f.mul(value, self.random(key))))
    }
}
