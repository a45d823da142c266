//! A rule with values for its variables.

use super::{Bindings, Condition, End, Factor, Identity, Piece, Rule, Template, Value, Var};
use crate::{
    expr::{Atom, Coeff, Item, Items, Mono, Poly, Slot, Space, Spinor, Store},
    passes::in_brackets,
};

/// Two sums that the rule says are equal.
pub type Instance = [Poly; 2];

/// The most terms that a side may have on the way.
const MOST_TERMS: usize = 100_000;

/// Both sides in the form that the search works in, multiplied out.
pub fn opened(store: &mut Store, written: Instance) -> Option<Instance> {
    /// A side with more brackets than this is not opened. It would have too many terms to be of use.
    const LARGEST: u64 = 5000;
    let is_small = written.iter().all(|side| store.size(side) <= LARGEST);
    let [left, right] = is_small.then_some(written)?.map(|side| {
        in_brackets(store, &side)
            .and_then(|open| store.expand(&open, &|_, _| true))
            .ok()
    });
    Some([left?, right?])
}

impl Rule {
    /// The identity, if it can match a product without contracted indices and loose matrices.
    pub fn on_scalars(&self) -> Option<&Identity> {
        self.identity()
            .filter(|identity| !identity.is_for_tensors())
    }
}

impl Identity {
    /// Both sides as they are written. `None` where the rule does not apply: a momentum at a
    /// bracket's end whose spinors it does not take, a zero denominator, a sum over momenta that are not conserved.
    pub fn written(&self, store: &mut Store, bindings: &Bindings) -> Option<Instance> {
        let mut builder = Builder {
            store,
            bindings: bindings.clone(),
            has_bold: false,
        };
        let sides = [
            builder.template(&self.sides[0])?,
            builder.template(&self.sides[1])?,
        ];
        let fits = if builder.has_bold {
            self.takes_bold()
        } else {
            !self.needs_bold()
        };
        fits.then_some(sides)
    }

    /// What the matched atoms, which are the left side, are equal to. An identity is only used
    /// so if it splits a metric or lowers the number of contracted indices.
    pub fn replacement(
        &self,
        store: &mut Store,
        bindings: &Bindings,
        matched: &Mono,
    ) -> Option<Poly> {
        let [left, right] = self.written(store, bindings)?;
        // The left side is the atoms as they were turned to match, which costs a sign if a chain was reversed.
        let mut unturned = |poly: &Poly| {
            store
                .map_atoms(poly, |store, id| Ok(store.canonical_line(id)))
                .ok()
        };
        let (left, found) = (
            unturned(&left)?,
            unturned(&Poly::term(matched.clone(), Coeff::ONE))?,
        );
        let (left, found) = left
            .as_term()
            .zip(found.as_term())
            .filter(|(left, found)| left.0 == found.0)?;
        let after = in_brackets(store, &right.scale(&(&found.1 / &left.1))).ok()?;
        let is_metric = matches!(self.patterns[0][..], [Factor::Metric(Space::Full, _)])
            && matches!(
                store.atom(matched.factors()[0].0),
                Atom::Metric(Space::Full, _)
            );
        let lowers = after
            .terms()
            .iter()
            .all(|term| store.contracted(&term.0).len() < store.contracted(matched).len());
        ((self.one_way || is_metric || lowers) && after != Poly::term(matched.clone(), Coeff::ONE))
            .then_some(after)
    }

    /// Whether the rule can only match a contracted index or a matrix outside a chain.
    fn is_for_tensors(&self) -> bool {
        let is_loose = |piece: &Piece| {
            matches!(
                piece,
                Piece::Constant(_) | Piece::Gamma(Space::Full | Space::Extra, _)
            )
        };
        let holds_loose = |pattern: &Vec<Factor>| {
            pattern.iter().any(|factor| matches!(factor, Factor::Line { pieces, .. } if pieces.iter().any(is_loose)))
        };
        self.patterns.iter().all(holds_loose)
            || (self.one_way
                && self
                    .conditions
                    .iter()
                    .any(|condition| matches!(condition, Condition::Index(_))))
    }
}

struct Builder<'a> {
    store: &'a mut Store,
    bindings: Bindings,
    /// Whether a massive spinor was met.
    has_bold: bool,
}

impl Builder<'_> {
    fn slot(&self, var: Var) -> Option<Slot> {
        if let Value::Slot(slot) = self.bindings[var] {
            Some(slot)
        } else {
            None
        }
    }

    fn spinor(&self, end: End) -> Option<Spinor> {
        match (
            end,
            &self.bindings[match end {
                End::Any(var) | End::Of(_, var) => var,
            }],
        ) {
            (End::Any(_), Value::Spinor(spinor)) => Some(*spinor),
            (End::Of(hand, _), &Value::Slot(Slot::Vector(k)))
                if self.store.is_massless(k) || self.store.is_bold(k) =>
            {
                Some(Spinor::weyl(hand, k))
            }
            _ => None,
        }
    }

    fn template(&mut self, template: &Template) -> Option<Poly> {
        let mut terms = Vec::new();
        match template {
            Template::Num(number) => return Some(Poly::constant(number.clone())),
            Template::Symbol(name) => return Some(self.store.symbol(name)),
            Template::ExtraDimensions => return self.store.extra_dimensions.clone(),
            Template::DiracSign => return Some(Poly::constant(self.store.dirac_sign.coeff())),
            Template::Factor(factor) => return self.factor(factor),
            Template::Mass(var) => {
                let Slot::Vector(momentum) = self.slot(*var)? else {
                    return None;
                };
                return if self.store.is_massless(momentum) {
                    Some(Poly::ZERO)
                } else {
                    self.store.mass(momentum)
                };
            }
            Template::Sign(runs) => {
                return Some(Poly::constant(Coeff::sign(
                    runs.iter()
                        .map(|&run| self.bindings[run].run().len())
                        .sum::<usize>()
                        % 2
                        == 1,
                )));
            }
            Template::Pow(base, exponent) => {
                let base = self
                    .template(base)
                    .and_then(|base| in_brackets(self.store, &base).ok())?;
                let indexed = base
                    .atoms()
                    .any(|id| !self.store.facts(id).indices.is_empty());
                let power = self
                    .store
                    .power(base, *exponent)
                    .ok()
                    .filter(|_| !indexed)?;
                return power
                    .terms()
                    .iter()
                    .all(|term| self.store.mono_size(&term.0) < MOST_TERMS as u64)
                    .then_some(power);
            }
            Template::Product(factors) => {
                return factors.iter().try_fold(Poly::one(), |so_far, factor| {
                    self.template(factor)
                        .filter(|of_factor| of_factor.len() * so_far.len() < MOST_TERMS)
                        .map(|of_factor| of_factor.mul(&so_far))
                });
            }
            Template::Sum(all) => {
                for term in all {
                    terms.extend(self.template(term)?);
                }
            }
            Template::Conserved(var, body) => {
                for (momentum, sign) in
                    Some(self.store.conserved.clone()).filter(|legs| !legs.is_empty())?
                {
                    let outer = std::mem::replace(
                        &mut self.bindings[*var],
                        Value::Slot(Slot::Vector(momentum)),
                    );
                    terms.extend(
                        self.template(body)
                            .filter(|_| terms.len() < MOST_TERMS)?
                            .scale(&i64::from(sign).into()),
                    );
                    self.bindings[*var] = outer;
                }
            }
            Template::Each { taken, from, body } => {
                let whole: Items = self.bindings[*from].run().into();
                for at in 0..whole.len() {
                    let mut rest = whole.clone();
                    (self.bindings[*taken], self.bindings[*from]) =
                        (Value::Slot(rest.remove(at).slot()?), Value::Run(rest));
                    terms.extend(
                        self.template(body)
                            .filter(|_| terms.len() < MOST_TERMS)?
                            .scale(&Coeff::sign(at % 2 == 1)),
                    );
                }
                self.bindings[*from] = Value::Run(whole);
            }
        }
        Some(terms.into())
    }

    fn factor(&mut self, factor: &Factor) -> Option<Poly> {
        let atom = match *factor {
            Factor::Metric(space, [a, b]) => Atom::Metric(space, [self.slot(a)?, self.slot(b)?]),
            Factor::Epsilon([a, b, c, d]) => {
                Atom::Epsilon([self.slot(a)?, self.slot(b)?, self.slot(c)?, self.slot(d)?])
            }
            Factor::Line { ref pieces, .. } => {
                let mut items = Items::new();
                for piece in pieces {
                    match *piece {
                        Piece::Bra(end) => items.push(Item::Bra(self.spinor(end)?)),
                        Piece::Ket(end) => items.push(Item::Ket(self.spinor(end)?)),
                        Piece::Gamma(space, var) => items.push(Item::Gamma(space, self.slot(var)?)),
                        Piece::Constant(item) => items.push(item),
                        Piece::Run {
                            var,
                            reversed: false,
                        } => items.extend_from_slice(self.bindings[var].run()),
                        Piece::Run {
                            var,
                            reversed: true,
                        } => items.extend(self.bindings[var].run().iter().rev().copied()),
                    }
                }
                let is_bold = |item: &Item| matches!(item, Item::Bra(end) | Item::Ket(end) if self.store.is_bold(end.momentum));
                self.has_bold |= items.iter().any(is_bold);
                match items[..] {
                    [Item::Bra(bra), Item::Ket(ket)] if bra.hand == ket.hand => {
                        Atom::Bracket(bra.hand, bra.momentum, ket.momentum)
                    }
                    [_, ref inner @ .., _]
                        if inner.iter().any(|item| item.opens() || item.closes()) =>
                    {
                        return None;
                    }
                    [Item::Bra(_), .., Item::Ket(_)] | [Item::TraceOpen, .., Item::TraceClose] => {
                        Atom::Line(items)
                    }
                    _ => return None,
                }
            }
        };
        Some(self.store.build(atom))
    }
}
