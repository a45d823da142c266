//! The atom that a call stands for: one of spinney's functions, or one of the user's.

use smallvec::smallvec;

use super::{Binding, Lowering};
use crate::expr::{
    Arg, Atom, Coeff, Error, Expr, Hand, Item, Items, Name, Poly, Result, Role, Slot, Space,
    Spinor, limits,
};

impl Lowering<'_> {
    pub(super) fn call(&mut self, name: &Name, args: &[Expr]) -> Result<Poly> {
        let name = if let Some(Binding::Head(head)) = self.bound(name) {
            head
        } else {
            name
        };
        let takes_slots = &**name == "NCContainer" || self.semantics.is_linear(self, name);
        let (mut lowered, mut in_place_of_indices) = (Vec::with_capacity(args.len()), Vec::new());
        for (at, arg) in args.iter().enumerate() {
            let is_index =
                |name: &Name| self.bound(name).is_some() && self.role(name) == Some(&Role::Index);
            in_place_of_indices
                .extend(arg.as_name().is_some_and(is_index).then_some(lowered.len()));
            if let Some(Binding::Run(run)) = arg.as_name().and_then(|name| self.bound(name)) {
                lowered.extend(run.iter().map(|arg| (Poly::one(), arg.clone())));
            } else {
                lowered
                    .push(self.argument(arg, takes_slots && (at > 0 || &**name != "NCContainer"))?);
            }
        }
        self.apply_linearly(name, lowered, &in_place_of_indices)
    }

    /// Any function is linear in a vector that an index wildcard has matched.
    fn apply_linearly(
        &mut self,
        name: &Name,
        mut args: Vec<(Poly, Arg)>,
        places: &[usize],
    ) -> Result<Poly> {
        let [at, others @ ..] = places else {
            return self.apply(name, args);
        };
        let (factor, Arg::Slot(slot @ (Slot::Vector(_) | Slot::Sum(_)))) = args[*at].clone() else {
            return self.apply_linearly(name, args, others);
        };
        let mut terms = Vec::new();
        for (vector, of_vector) in self.store.parts(slot) {
            args[*at] = (Poly::one(), Arg::Slot(Slot::Vector(vector)));
            terms.extend(
                self.apply_linearly(name, args.clone(), others)?
                    .mul(&of_vector)
                    .mul(&factor),
            );
        }
        Ok(terms.into())
    }

    /// Whether the function with this name is linear in vectors.
    pub fn is_linear(&self, name: &Name) -> bool {
        Hand::of_chain(name).is_some()
            || Space::of_gamma(name).or(Space::of_metric(name)).is_some()
            || matches!(&**name, "e_" | "d_")
            || matches!(self.bound(name), Some(Binding::One(Arg::Slot(_))))
            || self.role(name).is_some_and(|role| {
                role.is_vector() || matches!(role, Role::Function { tensor: true, .. })
            })
    }

    /// The function with this name, at arguments from which these factors were taken.
    pub fn apply(&mut self, name: &Name, args: Vec<(Poly, Arg)>) -> Result<Poly> {
        let is_one = |factor: &Poly| factor.as_constant().is_some_and(|number| number.is_one());
        let linear = self.semantics.is_linear(self, name);
        let keep_inside = |(factor, arg): (Poly, Arg)| match arg {
            Arg::Slot(slot) if !linear && !is_one(&factor) => {
                (Poly::one(), self.store.scaled_argument(slot, &factor))
            }
            _ => (factor, arg),
        };
        let (factors, args): (Vec<Poly>, Vec<Arg>) = args.into_iter().map(keep_inside).unzip();
        if Hand::of_chain(name).is_some()
            && !factors
                .first()
                .into_iter()
                .chain(factors.last())
                .all(is_one)
        {
            return Err(Error::new(format!(
                "each end of {name} must be a single momentum"
            )));
        }
        let value = self.semantics.function(self, name, args)?;
        Ok(factors
            .into_iter()
            .filter(|factor| !is_one(factor))
            .fold(value, |value, factor| value.mul(&self.store.group(factor))))
    }

    /// One of spinney's functions as its atom, or else one of the user's.
    pub fn function(&mut self, name: &Name, args: Vec<Arg>) -> Result<Poly> {
        let takes = |what: &str| Error::new(format!("{name} takes {what}"));
        let slots: Option<smallvec::SmallVec<[Slot; 8]>> = args.iter().map(Arg::slot).collect();
        let slots = slots.as_deref();
        let atom = if let Some((left, right)) = Hand::of_chain(name) {
            match (slots, name.ends_with('2')) {
                (Some(&[Slot::Vector(i), Slot::Vector(j)]), true) => Atom::Bracket(left, i, j),
                (_, true) => return Err(takes("two arguments, each a single momentum")),
                (Some([_, inner @ .., _]), _) if inner.len() > limits::LINE_LENGTH => {
                    return Err(takes(&format!("at most {} matrices", limits::LINE_LENGTH)));
                }
                (Some(&[Slot::Vector(i), ref inner @ .., Slot::Vector(j)]), _) => {
                    let (bra, ket) = (
                        Item::Bra(Spinor::weyl(left, i)),
                        Item::Ket(Spinor::weyl(right, j)),
                    );
                    Atom::Line(
                        [bra]
                            .into_iter()
                            .chain(inner.iter().copied().map(Item::four))
                            .chain([ket])
                            .collect(),
                    )
                }
                _ => {
                    return Err(takes(
                        "a single momentum at each end, and vectors or indices between them",
                    ));
                }
            }
        } else if let Some(space) = Space::of_gamma(name) {
            let Some(&[slot]) = slots else {
                return Err(takes("one vector or index"));
            };
            Atom::Word(smallvec![Item::Gamma(space, slot)])
        } else if Space::of_metric(name).is_some() || &**name == "d_" {
            let pair = slots
                .and_then(|slots| slots.try_into().ok())
                .ok_or_else(|| takes("two vectors or indices"))?;
            Space::of_metric(name).map_or(Atom::Dot(pair), |space| Atom::Metric(space, pair))
        } else if let Some((barred, hand)) = Item::spinor_kind(name) {
            let rho = |value: &Poly| {
                value
                    .as_constant()?
                    .to_integer()
                    .filter(|rho| rho.abs() == 1)
            };
            let spinor = match &args[..] {
                [Arg::Slot(Slot::Vector(momentum))] => Some(Spinor::weyl(hand, *momentum)),
                [Arg::Slot(Slot::Vector(momentum)), Arg::Scalar(sign)] => {
                    rho(sign).map(|rho| Spinor {
                        hand,
                        momentum: *momentum,
                        rho: rho as i8,
                    })
                }
                _ => None,
            };
            let spinor =
                spinor.ok_or_else(|| takes("one momentum, and +1 or -1 after a massive one"))?;
            Atom::Word(smallvec![if barred {
                Item::Bra(spinor)
            } else {
                Item::Ket(spinor)
            }])
        } else if let Some(item) = Item::constant(name) {
            Atom::Word(
                args.is_empty()
                    .then(|| smallvec![item])
                    .ok_or_else(|| takes("no arguments"))?,
            )
        } else {
            match (&**name, &args[..]) {
                ("e_", _) => Atom::Epsilon(
                    slots
                        .and_then(|slots| slots.try_into().ok())
                        .ok_or_else(|| takes("four vectors or indices"))?,
                ),
                ("SpDenominator", [Arg::Scalar(base)]) => {
                    return self.store.power(base.clone(), -1);
                }
                ("SpDenominator", _) => return Err(takes("one scalar")),
                ("NCContainer", [Arg::Scalar(content), ends @ ..]) if ends.len() <= 2 => {
                    return self.link(content, ends);
                }
                ("NCContainer", _) => {
                    return Err(takes("a spinor or a matrix, and one or two spinor indices"));
                }
                _ if self.is_vector(&Expr::name(name.clone())) => {
                    let (factor, vector) = self.argument(&Expr::name(name.clone()), true)?;
                    let (Arg::Slot(vector), Some(&[other])) = (vector, slots) else {
                        return Err(takes("one index"));
                    };
                    return Ok(self.store.build(Atom::Dot([vector, other])).mul(&factor));
                }
                _ => return self.own_function(name, args),
            }
        };
        Ok(self.store.build(atom))
    }

    /// A function of which nothing is known but its role.
    pub fn own_function(&mut self, name: &Name, args: Vec<Arg>) -> Result<Poly> {
        let is_slot = |arg: &Arg| match arg {
            Arg::Scalar(value) => value
                .as_constant()
                .and_then(|number| number.to_integer())
                .is_some_and(|n| (0..128).contains(&n)),
            Arg::Slot(_) => true,
        };
        if matches!(self.role(name), Some(Role::Function { tensor: true, .. }))
            && !args.iter().all(is_slot)
        {
            return Err(Error::new(format!(
                "the tensor {name} takes only vectors and indices"
            )));
        }
        let function = Atom::Function(self.store.sym(name), args);
        let id = self.store.intern(function);
        let Some(Role::Function {
            commuting: false, ..
        }) = self.role(name)
        else {
            return Ok(Poly::atom(id));
        };
        // Sums of vectors cannot stay whole inside a word's functions.
        let sum = self.store.expand_slots(id)?.unwrap_or(Poly::atom(id));
        let head = self.store.sym(name);
        self.store.map_atoms(&sum, |store, id| {
            let is_own = matches!(store.atom(id), Atom::Function(function, _) if *function == head);
            Ok(is_own.then(|| store.word(smallvec![Item::Function(id)])))
        })
    }

    fn link(&mut self, content: &Poly, ends: &[Arg]) -> Result<Poly> {
        let ends: smallvec::SmallVec<_> = ends
            .iter()
            .map(|end| end.slot()?.index())
            .collect::<Option<_>>()
            .ok_or_else(|| Error::new("a spinor index must be a plain name"))?;
        self.store.map_terms(content, |store, mono| {
            let word = store.word_of(mono);
            let items: Items = word.map_or(Items::new(), |word| store.atom(word).items().into());
            Ok(Some(store.build(Atom::Link(items, ends.clone())).times(
                &mono.filter(|id, _| Some(id) != word),
                &Coeff::ONE,
            )))
        })
    }
}
