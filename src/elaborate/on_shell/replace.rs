//! The one mechanism: a frame says what symbols and labels stand for, and a sum is taken in it.

use itertools::Itertools;

use super::{
    Worker,
    algebra::Algebra,
    spinors::{Dyad, Ket, Leg, Vector},
};
use crate::expr::{
    Arg, Atom, AtomId, Error, Expr, Hand, Kind, Map, OnShell, Poly, Replaced, Result, Role, Slot,
    Space, Sym,
};

/// A name that it lacks stands for itself.
#[derive(Clone, Default)]
pub struct Frame {
    pub symbols: Map<Sym, Poly>,
    pub legs: Map<Sym, Leg>,
}

impl Frame {
    pub fn leg(&self, label: Sym) -> Leg {
        self.legs
            .get(&label)
            .cloned()
            .unwrap_or_else(|| Leg::of(label))
    }

    pub fn with_symbol(&self, symbol: Sym, value: Poly) -> Frame {
        let mut frame = self.clone();
        frame.symbols.insert(symbol, value);
        frame
    }
}

/// Takes sums into a frame. A sum in parentheses stays one factor.
pub struct Substitution<'a> {
    algebra: &'a mut Algebra,
    frame: &'a Frame,
    /// `None` for an atom that stays.
    images: Map<AtomId, Option<Poly>>,
}

impl<'a> Substitution<'a> {
    pub fn new(algebra: &'a mut Algebra, frame: &'a Frame) -> Self {
        Substitution {
            algebra,
            frame,
            images: Map::default(),
        }
    }

    pub fn sum(&mut self, poly: &Poly) -> Result<Poly> {
        for id in poly.distinct_atoms() {
            if !self.images.contains_key(&id) {
                let image = self.atom(id)?.map(|image| self.algebra.factor(image));
                self.images.insert(id, image);
            }
        }
        let is_zero = |id: &AtomId| self.images[id].as_ref().is_some_and(Poly::is_zero);
        let mut factors = poly.terms().iter().flat_map(|term| term.0.factors());
        if factors.any(|(id, power)| *power < 0 && is_zero(id)) {
            return Err(Error::new("this makes a denominator zero"));
        }
        let store = &mut self.algebra.store;
        let image = store.map_atoms(poly, |_, id| Ok(self.images[&id].clone()))?;
        Ok(store.ungroup(image))
    }

    pub fn vector(&mut self, parts: &[(Sym, Poly)]) -> Result<Vector> {
        parts
            .iter()
            .try_fold(Vector::default(), |total, (name, factor)| {
                Ok(total.plus(&self.sum(factor)?, &self.frame.leg(*name).momentum))
            })
    }

    fn slot(&mut self, slot: Slot) -> Result<Vector> {
        match slot {
            Slot::Index(index) => Ok(Vector::of(index)),
            _ => self.vector(&self.algebra.store.parts(slot)),
        }
    }

    /// A symbol must not stay inside a slot either, where no series would find it.
    fn changes(&self, slot: Slot) -> bool {
        let mut parts = self.algebra.store.parts(slot).into_iter();
        parts.any(|(name, factor)| {
            self.frame.legs.contains_key(&name) || factor.as_constant().is_none()
        })
    }

    fn atom(&mut self, id: AtomId) -> Result<Option<Poly>> {
        let atom = self.algebra.store.atom(id).clone();
        let ends = match (&atom, atom.as_chain()) {
            (Atom::Symbol(symbol), _) => return Ok(self.frame.symbols.get(symbol).cloned()),
            (Atom::Group(inner), _) => {
                return Ok(Some(self.sum(inner)?).filter(|image| image != inner));
            }
            (Atom::Function(name, args), _) => return self.function(id, *name, args),
            (&Atom::Bracket(hand, i, j), _) => vec![(hand, i), (hand, j)],
            (_, Some((bra, _, ket))) => vec![(bra.hand, bra.momentum), (ket.hand, ket.momentum)],
            _ => Vec::new(),
        };
        let slots = atom.slots();
        if !ends.iter().any(|end| self.frame.legs.contains_key(&end.1))
            && !slots.iter().any(|&slot| self.changes(slot))
        {
            return Ok(None);
        }
        let vectors: Vec<Vector> = slots.iter().map(|&slot| self.slot(slot)).try_collect()?;
        let image = match (atom, &ends[..], &vectors[..]) {
            (_, &[bra, ket], _) => {
                let [bra, ket] = [self.ket(bra.0, bra.1)?, self.ket(ket.0, ket.1)?];
                self.algebra
                    .sandwich(&bra, &vectors.iter().collect_vec(), &ket)
            }
            (Atom::Dot(_), _, [v, w]) => self.algebra.metric(Space::Full, v, w)?,
            (Atom::Metric(space, _), _, [v, w]) => self.algebra.metric(space, v, w)?,
            (Atom::Epsilon(_), ..) => self.algebra.epsilon(vectors)?,
            _ => {
                return Err(Error::new(
                    "the Dirac algebra leaves a line here that cannot be changed",
                ));
            }
        };
        Ok(Some(image))
    }

    pub fn spinors(&self, label: Sym) -> Result<Dyad> {
        self.frame.leg(label).spinors.ok_or_else(|| {
            let name = self.algebra.store.name(label);
            Error::new(format!("{name} has become a sum of momenta, which has no spinors: replace |{name}> and |{name}]"))
        })
    }

    fn ket(&self, hand: Hand, label: Sym) -> Result<Ket> {
        Ok(self.spinors(label)?[hand as usize].clone())
    }

    fn function(&mut self, id: AtomId, name: Sym, args: &[Arg]) -> Result<Option<Poly>> {
        let mut images = Vec::new();
        for arg in args {
            images.push(match *arg {
                Arg::Scalar(ref inner) => Arg::Scalar(self.sum(inner)?),
                Arg::Slot(slot) if !self.changes(slot) => arg.clone(),
                Arg::Slot(slot) => {
                    let (vector, store) = (self.slot(slot)?, &mut self.algebra.store);
                    match store
                        .combine(vector.plain)
                        .filter(|_| vector.dyads.is_empty())
                    {
                        Some((factor, slot)) if factor == Poly::one() => Arg::Slot(slot),
                        Some((factor, slot)) => store.scaled_argument(slot, &factor),
                        None => {
                            let name = store.name(name);
                            return Err(Error::new(format!(
                                "{name} is opaque, and its momentum would be no sum of momenta"
                            )));
                        }
                    }
                }
            });
        }
        let image = self.algebra.store.intern(Atom::Function(name, images));
        match self.algebra.store.under_root(image).cloned() {
            _ if image == id => Ok(None),
            Some(radicand) => self.algebra.root(radicand).map(Some),
            None => Ok(Some(Poly::atom(image))),
        }
    }
}

impl Worker<'_> {
    pub(super) fn replace(
        &mut self,
        operand: &Expr,
        rules: &[Expr],
        frame: &Frame,
    ) -> Result<Poly> {
        let inner = self.frame_after(rules, frame)?;
        for law in self.algebra.store.laws().map(<[_]>::to_vec).collect_vec() {
            let change = law.iter().fold(Vector::default(), |total, &(leg, sign)| {
                let moved = inner.leg(leg).momentum.minus(&frame.leg(leg).momentum);
                total.plus(&Poly::constant(i64::from(sign)), &moved)
            });
            if !self.algebra.vanishes(&change)? {
                return Err(Error::new(
                    "this breaks momentum conservation: change another leg to make up for it",
                ));
            }
        }
        self.tensor(operand, &inner)
    }

    /// All right sides are taken in the frame around them.
    pub(super) fn frame_after(&mut self, rules: &[Expr], frame: &Frame) -> Result<Frame> {
        let (mut inner, mut done) = (frame.clone(), Vec::new());
        for rule in rules {
            let (Some(OnShell::Rule(replaced)), [left, right]) =
                (rule.as_on_shell(), rule.children())
            else {
                return Err(Error::at(rule.span, "a rule is needed here"));
            };
            let name = self.name(left)?;
            let is_other_hand = |other| matches!((replaced, other), (Replaced::Spinor(a), Replaced::Spinor(b)) if a != b);
            if done
                .iter()
                .any(|&(known, other)| known == name && !is_other_hand(other))
            {
                return Err(Error::at(left.span, "this is replaced twice"));
            }
            done.push((name, replaced));
            self.apply(replaced, left, right, frame, &mut inner)
                .map_err(|error| error.or_at(rule.span))?;
        }
        Ok(inner)
    }

    fn apply(
        &mut self,
        replaced: Replaced,
        left: &Expr,
        right: &Expr,
        frame: &Frame,
        inner: &mut Frame,
    ) -> Result<()> {
        let label = self.name(left)?;
        let leg = match replaced {
            Replaced::Symbol => {
                inner
                    .symbols
                    .insert(self.variable(left)?, self.scalar(right, frame)?);
                return Ok(());
            }
            Replaced::Label { is_reversed } => {
                let leg = frame.leg(self.name(right)?);
                let factor = if is_reversed {
                    Poly::atom(AtomId::IMAGINARY)
                } else {
                    Poly::one()
                };
                Leg {
                    momentum: leg.momentum.times(&factor.mul(&factor)),
                    spinors: leg.spinors.map(|both| both.map(|ket| ket.times(&factor))),
                }
            }
            Replaced::Momentum => Leg {
                momentum: self.vector(right, frame)?,
                spinors: None,
            },
            Replaced::Spinor(_) if !self.algebra.store.is_massless(label) => {
                return Err(Error::at(
                    left.span,
                    "only the spinors of a massless momentum can be replaced",
                ));
            }
            Replaced::Spinor(hand) => {
                let ket = self.ket(right, frame)?;
                if ket.hand != hand {
                    let advice = "each momentum before a spinor changes its hand; declare one with --vectors";
                    return Err(Error::at(
                        right.span,
                        format!("this is a spinor of the other hand: {advice}"),
                    ));
                }
                let mut spinors = Substitution::new(&mut self.algebra, inner).spinors(label)?;
                spinors[hand as usize] = ket;
                Leg {
                    momentum: Vector::expanded_dyad(&spinors, |leg| {
                        self.algebra.store.is_massless(leg)
                    }),
                    spinors: Some(spinors),
                }
            }
        };
        self.check_role(label, &leg, replaced)?;
        inner.legs.insert(label, leg);
        Ok(())
    }

    /// What is declared of a momentum must hold for its image too.
    fn check_role(&mut self, label: Sym, leg: &Leg, replaced: Replaced) -> Result<()> {
        let store = &mut self.algebra.store;
        let name = store.name(label).clone();
        if store
            .decompositions
            .iter()
            .any(|split| [split.heavy, split.light, split.reference].contains(&label))
        {
            return Err(Error::new(format!(
                "{name} is tied by a decomposition, which this would break"
            )));
        }
        let role = store.role(label).cloned();
        let mass = store
            .mass(label)
            .or(store.is_massless(label).then_some(Poly::ZERO));
        if role != Some(Role::NDim) && !self.algebra.is_four_dimensional(&leg.momentum) {
            return Err(Error::new(format!(
                "{name} is four-dimensional, and its image is not: add --ndim {name}"
            )));
        }
        if let Some(mass) = mass.filter(|_| !matches!(replaced, Replaced::Spinor(_))) {
            let square = self.algebra.dot(&leg.momentum, &leg.momentum)?;
            if !self.algebra.is_zero(&square.sub(&mass.mul(&mass))) {
                return Err(Error::new(format!(
                    "{name} is on its mass shell, and its image is not"
                )));
            }
        }
        Ok(())
    }

    fn ket(&mut self, expr: &Expr, frame: &Frame) -> Result<Ket> {
        let refuse = |place: &Expr, reason: &str| Err(Error::at(place.span, reason));
        match (&expr.kind, expr.as_on_shell(), expr.children()) {
            (_, Some(OnShell::Ket(hand)), [label]) => {
                let label = self.name(label)?;
                Substitution::new(&mut self.algebra, frame).ket(hand, label)
            }
            (Kind::Sum(_), _, [first, others @ ..]) => {
                others
                    .iter()
                    .try_fold(self.ket(first, frame)?, |total, term| {
                        match self.ket(term, frame)? {
                            ket if ket.hand == total.hand => Ok(total.plus(&Poly::one(), &ket)),
                            _ => {
                                refuse(term, "this is a spinor of another hand than the first term")
                            }
                        }
                    })
            }
            (Kind::Product(_), _, factors) => {
                let is_slashed = |factor: &Expr| factor.as_on_shell() == Some(OnShell::Slashed);
                let Ok(at) = factors.iter().positions(Expr::is_ket).exactly_one() else {
                    return refuse(expr, "each term here needs one spinor");
                };
                if let Some(matrix) = factors[at..].iter().find(|factor| is_slashed(factor)) {
                    return refuse(
                        matrix,
                        "a momentum must stand before the spinor that it acts on",
                    );
                }
                let mut ket = self.ket(&factors[at], frame)?;
                for factor in factors.iter().rev().filter(|factor| !factor.is_ket()) {
                    ket = if is_slashed(factor) {
                        let vector = self.vector(&factor.children()[0], frame)?;
                        self.algebra.slashed(&vector, &ket)
                    } else {
                        let number = self.scalar(factor, frame)?;
                        ket.times(&self.algebra.factor(number))
                    };
                }
                Ok(ket)
            }
            _ => refuse(expr, "a spinor is needed here, such as |3> or (k1+k2)|5]"),
        }
    }
}
