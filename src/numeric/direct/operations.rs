//! Operations on numbers. Each evaluates its operand at another point, or at a series of points.

use itertools::Itertools;

use super::{
    Direct, Symbols,
    terms::Value,
    tower::{Number, Tower},
    unknown::{Outcome, Unknown},
};
use crate::{
    expr::{Expr, Hand, Kind, Name, OnShell, Operation, Replaced, Wanted},
    notation::constant::constant,
    numeric::{
        Evaluator, Field, Momentum, Point,
        point::{Two, bracket, slash},
    },
};

pub type Place<'a> = Point<Tower<'a>, Symbols>;

/// With its two spinors exchanged, which is the conjugate of a real momentum.
pub fn mirrored<'a>(momentum: &Momentum<Tower<'a>>) -> Momentum<Tower<'a>> {
    let ([a, b, c, d], [angle, square]) = (momentum.four, momentum.spinors);
    Momentum {
        four: [a, c, b, d],
        spinors: [square, angle],
        extra: momentum.extra.clone(),
    }
}

fn name_of(expr: &Expr) -> Outcome<&Name> {
    expr.as_name().ok_or(Unknown::Malformed)
}

impl<'a> Direct<'a> {
    /// The value at another point. An index or a line cannot reach from there to here.
    pub(super) fn at_point(&mut self, point: Place<'a>, operand: &Expr) -> Outcome<Value<'a>> {
        self.f = point.field;
        let outer = std::mem::replace(&mut self.at, Evaluator::new(point));
        let value = self.node(operand).and_then(|value| match value {
            Value::Open(terms) => self.closed(terms),
            other => Ok(other),
        });
        (self.f, self.at) = (outer.point.field, outer);
        match value? {
            Value::Open(_) => Err(Unknown::OutOfReach),
            closed => Ok(closed),
        }
    }

    pub(super) fn scalar_at(&mut self, point: Place<'a>, operand: &Expr) -> Outcome<Number> {
        let value = self.at_point(point, operand)?;
        self.number(value)
    }

    pub(super) fn leg(&self, label: &Expr) -> Outcome<Momentum<Tower<'a>>> {
        self.momentum(name_of(label)?)
            .cloned()
            .ok_or(Unknown::OutOfReach)
    }

    pub(super) fn conjugate(&mut self, operand: &Expr) -> Outcome<Value<'a>> {
        let field = Tower {
            is_conjugated: !self.f.is_conjugated,
            ..self.f
        };
        let mut point = (self.at.point).map(field, self.at.point.draw.clone(), mirrored);
        let outer_partners = self.partners.clone();
        for &leg in &self.store.bold {
            let mut momentum = point.momentum(leg).ok_or(Unknown::Malformed)?.clone();
            let [first, second] = momentum.spinors;
            match self.partners.iter_mut().find(|partner| partner.0 == leg) {
                Some(partner) => {
                    momentum.spinors = std::mem::replace(&mut partner.1, [second, first])
                }
                // The conjugate of |𝐩] is −⟨𝐩|, which keeps the Dirac equation.
                None => {
                    let negated = &mut momentum.spinors[usize::from(field.is_conjugated)];
                    *negated = negated.map(|part| field.neg(part));
                }
            }
            point.set(leg, momentum);
        }
        let value = self.at_point(point, operand);
        self.partners = outer_partners;
        Ok(match value? {
            Value::Vector(vector) => Value::Vector(mirrored(&vector)),
            scalar => scalar,
        })
    }

    /// The sum of the operand with its labels in these orders, each with whether it is subtracted.
    fn relabelled(
        &mut self,
        operand: &Expr,
        labels: &[Expr],
        orders: impl Iterator<Item = (Vec<usize>, bool)>,
    ) -> Outcome<Value<'a>> {
        let (f, mut total) = (self.f, self.f.zero());
        let legs: Vec<_> = labels.iter().map(|label| self.leg(label)).try_collect()?;
        // A massive spinor does not show the reference that it is made with.
        if !self.store.decompositions.is_empty() || !self.partners.is_empty() {
            return Err(Unknown::OutOfReach);
        }
        for (order, is_minus) in orders {
            let mut point = self.at.point.clone();
            for (label, from) in labels.iter().zip(order) {
                point.set(self.sym(label)?, legs[from].clone());
            }
            let Value::Scalar(term) = self.at_point(point, operand)? else {
                return Err(Unknown::OutOfReach);
            };
            total = if is_minus {
                f.sub(total, term)
            } else {
                f.add(total, term)
            };
        }
        Ok(Value::Scalar(total))
    }

    pub(super) fn operation(&mut self, operation: Operation, args: &[Expr]) -> Outcome<Value<'a>> {
        let (f, (operand, labels)) = (self.f, args.split_first().ok_or(Unknown::Malformed)?);
        let count = labels.len();
        let mut with_conjugate = || {
            let plain = self.at_point(self.at.point.clone(), operand)?;
            match (plain, self.conjugate(operand)?) {
                (Value::Scalar(plain), Value::Scalar(conjugate)) => Ok((plain, conjugate)),
                _ => Err(Unknown::OutOfReach),
            }
        };
        match operation {
            Operation::Norm => with_conjugate().map(|(a, b)| Value::Scalar(f.mul(a, b))),
            Operation::WithConjugate { is_minus } => with_conjugate()
                .map(|(a, b)| Value::Scalar(if is_minus { f.sub(a, b) } else { f.add(a, b) })),
            Operation::Conjugate => self.conjugate(operand),
            Operation::WithExchange { is_minus } => {
                let order = |flip: usize| (0..count).map(|at| at ^ flip).collect();
                let orders = [(order(0), false), (order(1), is_minus)];
                self.relabelled(operand, labels, orders.into_iter())
            }
            Operation::SpinSum => self.spin_sum(operand).map(Value::Scalar),
            Operation::CyclicSum => {
                let order = |by: usize| ((by..count).chain(0..by).collect(), false);
                self.relabelled(operand, labels, (0..count).map(order))
            }
            Operation::PermutationSum => {
                let orders = (0..count).permutations(count);
                self.relabelled(operand, labels, orders.map(|order| (order, false)))
            }
            Operation::Polarisation(hand) => {
                let reference = labels.first().ok_or(Unknown::Malformed)?;
                let [k, q] = [self.leg(operand)?.spinors, self.leg(reference)?.spinors];
                self.polarisation(hand, k, q).map(Value::Vector)
            }
        }
    }

    /// The hand is that of the reference's spinor.
    pub(super) fn polarisation(
        &self,
        hand: Hand,
        k: [Two<Tower<'a>>; 2],
        q: [Two<Tower<'a>>; 2],
    ) -> Outcome<Momentum<Tower<'a>>> {
        let f = self.f;
        let [angle, square] = if hand == Hand::Angle { [q, k] } else { [k, q] };
        let below = bracket(&f, hand, angle[hand as usize], square[hand as usize]);
        let factor = f.div(self.root(f.int(2))?, below).ok_or(Unknown::Pole)?;
        let current = Momentum::massless(&f, [angle[0], square[1]]).four;
        Ok(Momentum::general(
            &f,
            current.map(|part| f.mul(part, factor)),
        ))
    }

    pub(super) fn on_shell(&mut self, operation: OnShell, args: &[Expr]) -> Outcome<Value<'a>> {
        Ok(Value::Scalar(match (operation, args) {
            (OnShell::Replace, [operand, rules @ ..]) => return self.replace(operand, rules),
            (OnShell::Root, [line, variable]) => {
                let (f, [x, y]) = (self.f, [0, 1].map(|key| self.random(key)));
                let [at_x, at_y] = [self.with(variable, x, line)?, self.with(variable, y, line)?];
                f.div(f.cross(x, at_y, y, at_x), f.sub(at_y, at_x))
                    .ok_or(Unknown::Pole)?
            }
            (OnShell::Expansion(wanted), [operand, variable, around, order @ ..]) => {
                let order = order
                    .first()
                    .and_then(|order| constant(order)?.to_integer());
                self.expansion(wanted, operand, variable, around, order.unwrap_or(0) as i32)?
            }
            (OnShell::Tree, gluons) => self.tree(gluons)?,
            (OnShell::Cut, [integrand, loops @ ..]) => self.cut(integrand, loops)?,
            _ => return Err(Unknown::Malformed),
        }))
    }

    /// The operand with a value for a symbol.
    fn with(&mut self, symbol: &Expr, value: Number, operand: &Expr) -> Outcome<Number> {
        let mut point = self.at.point.clone();
        point.draw.bound.push((name_of(symbol)?.clone(), value));
        self.scalar_at(point, operand)
    }

    /// A series inside is that at general values of the symbols, so those only tend to their new ones.
    fn replace(&mut self, operand: &Expr, rules: &[Expr]) -> Outcome<Value<'a>> {
        let (f, mut point) = (self.f, self.replaced(rules)?);
        let new = &mut point.draw.bound[self.at.point.draw.bound.len()..];
        let is_series = |node: &Expr| matches!(node.as_on_shell(), Some(OnShell::Expansion(_)));
        if new.is_empty()
            || operand.find(&is_series).is_none()
            || operand.find(&Expr::is_unknown_function).is_some()
        {
            return self.at_point(point, operand);
        }
        let (level, small) = f.variable();
        for (key, (_, value)) in (100..).zip(new) {
            *value = f.add(*value, f.mul(small, self.random(key)));
        }
        let near = self.scalar_at(point, operand)?;
        let limit = f
            .coefficient(near, level, 0)
            .filter(|_| f.order(near, level) >= 0);
        limit.map(Value::Scalar).ok_or(Unknown::Pole)
    }

    fn replaced(&mut self, rules: &[Expr]) -> Outcome<Place<'a>> {
        let (f, mut point) = (self.f, self.at.point.clone());
        for rule in rules {
            let (Some(OnShell::Rule(replaced)), [left, right]) =
                (rule.as_on_shell(), rule.children())
            else {
                return Err(Unknown::Malformed);
            };
            let image = match replaced {
                Replaced::Symbol => {
                    point
                        .draw
                        .bound
                        .push((name_of(left)?.clone(), self.scalar(right)?));
                    continue;
                }
                Replaced::Label { is_reversed } => self.signed_leg(right, is_reversed)?,
                Replaced::Momentum => self.vector(right)?,
                Replaced::Spinor(hand) => {
                    let so_far = point.momentum(self.sym(left)?);
                    let mut spinors = so_far.ok_or(Unknown::Malformed)?.spinors;
                    spinors[hand as usize] = self.ket(right)?.1;
                    Momentum::massless(&f, spinors)
                }
            };
            point.set(self.sym(left)?, image);
        }
        Ok(point)
    }

    /// Both spinors of −l are i times those of l.
    pub(super) fn signed_leg(
        &self,
        label: &Expr,
        is_reversed: bool,
    ) -> Outcome<Momentum<Tower<'a>>> {
        let (f, leg) = (self.f, self.leg(label)?);
        let times_i = |spinor: Two<Tower>| spinor.map(|part| f.mul(part, f.imaginary()));
        Ok(match is_reversed {
            true => Momentum {
                spinors: leg.spinors.map(times_i),
                ..leg.map(|part| f.neg(part))
            },
            false => leg,
        })
    }

    fn ket(&mut self, expr: &Expr) -> Outcome<(Hand, Two<Tower<'a>>)> {
        let f = self.f;
        match (&expr.kind, expr.as_on_shell(), expr.children()) {
            (_, Some(OnShell::Ket(hand)), [label]) => {
                Ok((hand, self.leg(label)?.spinors[hand as usize]))
            }
            (Kind::Sum(_), _, [first, others @ ..]) => {
                others
                    .iter()
                    .try_fold(self.ket(first)?, |(hand, total), term| {
                        let term = self.ket(term)?.1;
                        Ok((hand, [0, 1].map(|at| f.add(total[at], term[at]))))
                    })
            }
            (Kind::Product(_), _, factors) => {
                let last = factors.iter().rfind(|factor| factor.is_ket());
                let (mut hand, mut ket) = self.ket(last.ok_or(Unknown::Malformed)?)?;
                for factor in factors.iter().rev().filter(|factor| !factor.is_ket()) {
                    if factor.as_on_shell() == Some(OnShell::Slashed) {
                        let vector = self.vector(&factor.children()[0])?.four;
                        ket = slash(&f, hand, ket, vector).map(|part| f.neg(part));
                        hand = hand.other();
                    } else {
                        let number = self.scalar(factor)?;
                        ket = ket.map(|part| f.mul(part, number));
                    }
                }
                Ok((hand, ket))
            }
            _ => Err(Unknown::Malformed),
        }
    }

    fn expansion(
        &mut self,
        wanted: Wanted,
        operand: &Expr,
        variable: &Expr,
        around: &Expr,
        order: i32,
    ) -> Outcome<Number> {
        let f = self.f;
        let centre = match around.as_on_shell() {
            Some(OnShell::Infinity) => None,
            _ => Some(self.scalar(around)?),
        };
        let (level, small) = f.variable();
        let near = centre
            .map(|centre| f.add(centre, small))
            .or_else(|| f.inv(small));
        let series = self.with(variable, near.ok_or(Unknown::Pole)?, operand)?;
        let coefficient = |power: i32| f.coefficient(series, level, power);
        let lowest = f.order(series, level);
        let value = match (wanted, centre) {
            (Wanted::Coefficient, _) => coefficient(order),
            (Wanted::Residue, Some(_)) => coefficient(-1),
            (Wanted::Residue, None) => coefficient(1).map(|value| f.neg(value)),
            (Wanted::Limit, _) => coefficient(0).filter(|_| lowest >= 0),
            (Wanted::Series, _) => {
                let here = self.scalar(variable)?;
                let step = centre
                    .map(|centre| f.sub(here, centre))
                    .or_else(|| f.inv(here));
                let term = |power: i32| {
                    let raised = f.pow(step?, power.unsigned_abs().into());
                    let factor = if power < 0 { f.inv(raised)? } else { raised };
                    Some(f.mul(coefficient(power)?, factor))
                };
                (lowest..=order).try_fold(f.zero(), |total, power| Some(f.add(total, term(power)?)))
            }
        };
        value.ok_or(Unknown::Pole)
    }
}
