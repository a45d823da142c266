//! The value of a tree as it was read, with explicit matrices. It shares nothing with the lowering and
//! the passes, so it can tell when they go wrong.

mod terms;
mod unknown;

use itertools::Itertools;

use super::{
    Draw, Evaluator, Field, Motion, Prime, digest,
    dirac::{Filling, excess_work},
    point::{Momentum, bracket, twice_dot},
    scramble,
};
use crate::expr::{
    Atom, Coeff, Expr, Hand, Item, Items, Kind, Name, Role, Slot, Space, Spinor, Store, Sym,
};
use terms::{Factor, Terms, Value, is_closed, push_merged, unlinked};
use unknown::Outcome;
pub use unknown::Unknown;

/// Multiplications that the matrices of one expression may take at one point: about a fifth of a second.
const ALLOWANCE: u64 = 40_000_000;
/// What it costs to hold one factor of one term, in the same unit.
const FACTOR_COST: u64 = 8;

/// The shape of a matrix, metric or ε tensor has this in each slot. Its fillings stand beside it.
const OPEN_SLOT: Slot = Slot::Sum(0);

/// The value of a settled tree. Each of the `free` indices meets a random vector.
pub fn value(
    tree: &Expr,
    free: &[Name],
    store: &mut Store,
    at: &mut Evaluator<Prime>,
) -> Outcome<u64> {
    let mut direct = Direct {
        f: at.point.field,
        at,
        store,
        free,
        work: 0,
    };
    let value = direct.node(tree)?;
    direct.number(value)
}

struct Direct<'a> {
    f: Prime,
    at: &'a mut Evaluator<Prime>,
    store: &'a mut Store,
    free: &'a [Name],
    work: u64,
}

impl Direct<'_> {
    fn spend(&mut self, work: u64) -> Outcome<()> {
        self.work = self.work.saturating_add(work);
        if self.work > ALLOWANCE {
            Err(Unknown::OutOfReach)
        } else {
            Ok(())
        }
    }

    fn momentum(&self, name: &Name) -> Option<&Momentum<Prime>> {
        self.at.point.momentum(self.store.lookup(name)?)
    }

    fn sym(&self, label: &Expr) -> Outcome<Sym> {
        label
            .as_name()
            .and_then(|name| self.store.lookup(name))
            .ok_or(Unknown::Malformed)
    }

    fn node(&mut self, expr: &Expr) -> Outcome<Value> {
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
            Kind::Unsettled(..) => Err(Unknown::OutOfReach),
        }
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

    fn vector(&mut self, expr: &Expr) -> Outcome<Momentum<Prime>> {
        if let Value::Vector(vector) = self.node(expr)? {
            Ok(vector)
        } else {
            Err(Unknown::Malformed)
        }
    }

    fn dot(&mut self, p: &Momentum<Prime>, q: &Momentum<Prime>) -> Outcome<Value> {
        let (f, half) = (
            self.f,
            self.at.coeff(&Coeff::ratio(1, 2)).ok_or(Unknown::Pole)?,
        );
        let extra = f.sum(p.extra.iter().zip(&q.extra).map(|(&a, &b)| f.mul(a, b)));
        Ok(Value::Scalar(
            f.add(f.mul(half, twice_dot(&f, p.four, q.four)), extra),
        ))
    }

    fn sum(&mut self, terms: &[Expr]) -> Outcome<Value> {
        let f = self.f;
        let (mut scalar, mut vector, mut open) = (f.zero(), None::<Momentum<Prime>>, Terms::new());
        for term in terms {
            match self.node(term)? {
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

    fn product(&mut self, factors: &[Expr]) -> Outcome<Value> {
        let f = self.f;
        let (mut above, mut below, mut rest) = (f.one(), f.one(), None);
        for factor in factors {
            // One inversion serves the whole denominator.
            if let Kind::Pow(base, power @ ..0) = &factor.kind {
                let base = self.node(base).and_then(|base| self.number(base))?;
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

    fn times(&mut self, left: Value, right: Value) -> Outcome<Value> {
        let (left, right) = (left.into_terms()?, right.into_terms()?);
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

    fn power(&mut self, base: &Expr, power: i32) -> Outcome<Value> {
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

    fn filling(&mut self, slot: &Expr) -> Outcome<Filling<Prime>> {
        let Some(index) = slot.as_name().filter(|name| self.momentum(name).is_none()) else {
            return self.vector(slot).map(Filling::Vector);
        };
        let sym = self.store.sym(index);
        Ok(if self.free.contains(index) {
            Filling::Vector(self.at.point.any_vector(self.store, sym, true))
        } else {
            Filling::Index(sym)
        })
    }

    fn tensor(&mut self, shape: Atom, slots: &[Expr]) -> Outcome<Value> {
        let fillings: Vec<_> = slots.iter().map(|slot| self.filling(slot)).try_collect()?;
        if fillings.len() != shape.slots().len() {
            return Err(Unknown::Malformed);
        }
        self.closed(vec![(self.f.one(), vec![Factor::Tensor(shape, fillings)])])
    }

    fn call(&mut self, expr: &Expr, name: &Name, args: &[Expr]) -> Outcome<Value> {
        let f = self.f;
        if let (Some((left, right)), [first, inner @ .., last]) = (Hand::of_chain(name), args) {
            let ends = [(left, self.sym(first)?), (right, self.sym(last)?)];
            if inner.is_empty() && left == right {
                let [i, j] = ends.map(|(hand, sym)| {
                    self.at
                        .point
                        .momentum(sym)
                        .map(|momentum| momentum.spinors[hand as usize])
                });
                return i
                    .zip(j)
                    .map(|(i, j)| Value::Scalar(bracket(&f, left, i, j)))
                    .ok_or(Unknown::Malformed);
            }
            let [bra, ket] = ends.map(|(hand, sym)| Spinor::weyl(hand, sym));
            let items = [Item::Bra(bra)]
                .into_iter()
                .chain(inner.iter().map(|_| Item::four(OPEN_SLOT)))
                .chain([Item::Ket(ket)]);
            return self.tensor(Atom::Line(items.collect()), inner);
        }
        if let Some((barred, hand)) = Item::spinor_kind(name) {
            let sign = args
                .get(1)
                .map(|sign| self.node(sign).and_then(|sign| self.number(sign)))
                .transpose()?;
            let rho = sign.map_or(0, |sign| if sign == f.one() { 1 } else { -1 });
            let spinor = Spinor {
                hand,
                momentum: self.sym(args.first().ok_or(Unknown::Malformed)?)?,
                rho,
            };
            return Ok(Value::single(
                Factor::Item(
                    if barred {
                        Item::Bra(spinor)
                    } else {
                        Item::Ket(spinor)
                    },
                    None,
                ),
                f.one(),
            ));
        }
        match (&**name, args, Space::of_gamma(name), Space::of_metric(name)) {
            (_, [slot], Some(space), _) => Ok(Value::single(
                Factor::Item(Item::Gamma(space, OPEN_SLOT), Some(self.filling(slot)?)),
                f.one(),
            )),
            (_, _, _, Some(space)) => self.tensor(Atom::Metric(space, [OPEN_SLOT; 2]), args),
            ("d_", ..) => self.tensor(Atom::Dot([OPEN_SLOT; 2]), args),
            ("e_", ..) => self.tensor(Atom::Epsilon([OPEN_SLOT; 4]), args),
            ("SpDenominator", [base], ..) => self.power(base, -1),
            ("NCContainer", [content, ends @ ..], ..) => {
                let ends: Vec<Name> = ends.iter().filter_map(Expr::as_name).cloned().collect();
                let terms = self.node(content)?.into_terms()?;
                Ok(Value::Open(
                    terms
                        .into_iter()
                        .map(|(number, factors)| {
                            (number, vec![Factor::Link(factors, ends.clone())])
                        })
                        .collect(),
                ))
            }
            (_, [], ..) if Item::constant(name).is_some() => self.node(&Expr::name(name.clone())),
            (_, [slot], ..) if self.momentum(name).is_some() => self.tensor(
                Atom::Dot([OPEN_SLOT; 2]),
                &[Expr::name(name.clone()), slot.clone()],
            ),
            _ => match expr.as_root().and_then(|radicand| f.sqrt(radicand)) {
                Some(root) => Ok(Value::Scalar(root)),
                None => self.opaque(name, args),
            },
        }
    }

    /// An unknown function has a random value for each name and values of its arguments.
    fn opaque(&mut self, name: &Name, args: &[Expr]) -> Outcome<Value> {
        let mut key = digest(&(name, args.len()));
        for arg in args {
            let values = match self.node(arg)? {
                Value::Vector(vector) => [&vector.four[..], &vector.extra].concat(),
                other => vec![self.number(other)?],
            };
            key = values
                .into_iter()
                .fold(key, |key, value| scramble(key ^ value));
        }
        Ok(if self.is_matrix(name) {
            Value::single(Factor::Matrix(key), self.f.one())
        } else {
            Value::Scalar(self.random(key))
        })
    }

    fn random(&self, key: u64) -> u64 {
        self.at.point.draw.coordinate(&self.f, key, Motion::Still)
    }

    /// The terms as a number, if nothing in them waits for anything else.
    fn closed(&mut self, terms: Terms) -> Outcome<Value> {
        let value = Value::Open(terms);
        match &value {
            Value::Open(terms) if terms.iter().all(|term| is_closed(&term.1)) => {
                self.number(value).map(Value::Scalar)
            }
            _ => Ok(value),
        }
    }

    fn number(&mut self, value: Value) -> Outcome<u64> {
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
    fn contract(&mut self, factors: Vec<Factor>) -> Outcome<u64> {
        let (mut tensors, mut line, mut word) =
            (Vec::new(), (Items::new(), Vec::new()), None::<u64>);
        for factor in unlinked(factors)? {
            match factor {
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
        Ok(word.map_or(value, |key| self.f.mul(value, self.random(key))))
    }
}
