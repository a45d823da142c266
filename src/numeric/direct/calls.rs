//! The value of a call: a chain, a spinor, a matrix, a tensor, a root or an unknown function.

use itertools::Itertools;

use super::{
    Direct,
    operations::mirrored,
    terms::{Factor, Value},
    tower::{Number, Tower},
    unknown::{Outcome, Unknown},
};
use crate::{
    expr::{
        Atom, Coeff, Colour, Expr, Hand, Item, Kind, Name, Operation, POWER, ROOT, Slot, Space,
        Spinor,
    },
    notation::{constant::constant, names},
    numeric::{Field, digest, dirac::Filling, point::bracket, scramble},
};

/// The shape of a matrix, metric or ε tensor has this in each slot. Its fillings stand beside it.
const OPEN_SLOT: Slot = Slot::Sum(0);

impl<'a> Direct<'a> {
    fn filling(&mut self, slot: &Expr) -> Outcome<Filling<Tower<'a>>> {
        let Some(index) = slot.as_name().filter(|name| self.momentum(name).is_none()) else {
            return self.vector(slot).map(Filling::Vector);
        };
        let sym = self.store.sym(index);
        Ok(if self.free.contains(index) {
            let vector = self.at.point.any_vector(self.store, sym, true);
            Filling::Vector(if self.f.is_conjugated {
                mirrored(&vector)
            } else {
                vector
            })
        } else {
            Filling::Index(sym)
        })
    }

    fn tensor(&mut self, shape: Atom, slots: &[Expr]) -> Outcome<Value<'a>> {
        let fillings: Vec<_> = slots.iter().map(|slot| self.filling(slot)).try_collect()?;
        if fillings.len() != shape.slots().len() {
            return Err(Unknown::Malformed);
        }
        self.closed(vec![(self.f.one(), vec![Factor::Tensor(shape, fillings)])])
    }

    pub(super) fn call(&mut self, expr: &Expr, name: &Name, args: &[Expr]) -> Outcome<Value<'a>> {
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
        if let Some((kind, indices)) = expr.as_colour().filter(|_| self.group.is_some()) {
            let mut indices = indices.into_iter().cloned().collect_vec();
            // The generators are Hermitian, and f and d are real.
            if f.is_conjugated && matches!(kind, Colour::Generators | Colour::Trace) {
                let (adjoint, fundamental) = indices.split_at_mut(args.len() - kind.fundamental());
                adjoint.reverse();
                fundamental.reverse();
            }
            return self.closed(vec![(f.one(), vec![Factor::Colour(kind, indices)])]);
        }
        if let Some((barred, hand)) = Item::spinor_kind(name) {
            let sign = args.get(1).map(|sign| self.scalar(sign)).transpose()?;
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
            (ROOT, [radicand], ..) if !f.is_conjugated || expr.as_root().is_some() => {
                let radicand = self.scalar(radicand)?;
                self.root(radicand).map(Value::Scalar)
            }
            (POWER, [base, exponent], ..) if !f.is_conjugated => {
                match self.as_read(base, exponent)? {
                    Some(power) => self.node(&power),
                    None => self.opaque(name, args),
                }
            }
            _ if f.is_conjugated => {
                let conjugate = match expr.as_call_of(Operation::CONJUGATE) {
                    Some([inner]) => inner.clone(),
                    _ => Expr::call(Operation::CONJUGATE, vec![expr.clone()]),
                };
                self.conjugate(&conjugate)
            }
            _ => self.opaque(name, args),
        }
    }

    /// The power as it would be read, if an operation has made its exponent an integer or half of one.
    fn as_read(&mut self, base: &Expr, exponent: &Expr) -> Outcome<Option<Expr>> {
        let value = self.scalar(exponent)?;
        let number = self
            .f
            .constant(value)
            .and_then(|plain| self.as_rational(plain));
        let power = number.and_then(|number| names::power(base.clone(), Expr::num(number)).ok());
        Ok(power.filter(|power| power.as_call_of(POWER).is_none()))
    }

    fn as_rational(&self, [a, b]: [u64; 2]) -> Option<Coeff> {
        self.f.base().prime.reconstruct(a).filter(|_| b == 0)
    }

    /// One of the two roots, and always the same. That of a number is the product of the roots of its primes, as it is read.
    pub(super) fn root(&self, radicand: Number) -> Outcome<Number> {
        let base = self.f.base();
        let of_plain = |plain: [u64; 2]| {
            let number = self.as_rational(plain);
            let Some(read) = number.map(|number| names::root(Expr::num(number))) else {
                return base.root(plain);
            };
            let factors = match &read.kind {
                Kind::Product(factors) => &factors[..],
                _ => std::slice::from_ref(&read),
            };
            factors.iter().try_fold(base.one(), |product, factor| {
                let value = match factor.as_call_of(ROOT) {
                    Some(inner) => base.root(base.rational(&constant(&inner[0])?)?),
                    None => base.rational(&constant(factor)?),
                };
                Some(base.mul(product, value?))
            })
        };
        self.f.root_with(radicand, &of_plain).ok_or(Unknown::Pole)
    }

    /// An unknown function has a random value for each name and values of its arguments.
    fn opaque(&mut self, name: &Name, args: &[Expr]) -> Outcome<Value<'a>> {
        let mut key = digest(&(name, args.len()));
        for arg in args {
            let values = match self.node(arg)? {
                Value::Vector(vector) => [&vector.four[..], &vector.extra].concat(),
                other => vec![self.number(other)?],
            };
            for value in values {
                let constant = self.f.constant(value).ok_or(Unknown::OutOfReach)?;
                key = scramble(key ^ self.f.base().bits(constant));
            }
        }
        Ok(if self.is_matrix(name) {
            Value::single(Factor::Matrix(key), self.f.one())
        } else {
            Value::Scalar(self.random(key))
        })
    }
}
