//! The check from end to end: the input as it was read, against the printed text as it reads back.

use std::sync::Arc;

use super::Expression;
use crate::{
    elaborate,
    expr::{
        Error, ErrorKind, Expr, Hand, Kinematics, Name, Result, Role, Store, raise::raise,
        validate::validate,
    },
    notation::{Notation, Style},
    numeric::{
        Point, Prime, Sampler,
        direct::{self, Unknown},
    },
    passes::dirac_algebra,
};

/// Points at which the two are compared. At three legs, these lie on the two branches.
const POINTS: usize = 2;
/// Points that are tried before an input counts as having no value anywhere.
const ATTEMPTS: usize = 24;

/// An element of the field of p² elements.
type Value = [u64; 2];

/// How much of the way from the input to the text was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// Explicit matrices were out of reach, so the check starts from what the passes made of the input.
    AfterPasses,
    /// An operation could not be done on numbers, so the check starts from its result.
    AfterOperations,
    Whole,
}

/// The values of an input at some points.
#[derive(Clone, Debug)]
pub struct Check {
    store: Store,
    kinematics: Kinematics,
    style: Arc<Style>,
    samples: Vec<(Point<Prime>, Value)>,
    extent: Extent,
    has_colour: bool,
}

/// A tree to be evaluated, with its free indices.
struct Subject {
    tree: Arc<Expr>,
    /// Trees from before its operations were worked out. The last one that can be evaluated stands for it.
    typed: Vec<Arc<Expr>>,
    free: Vec<Name>,
    extent: Extent,
}

impl Subject {
    fn new(expression: &Expression) -> Result<Subject> {
        let (tree, resolved) = (&expression.tree, &expression.kinematics);
        let mut free = if elaborate::index_names(tree, resolved).is_empty() {
            Vec::new()
        } else {
            validate(tree, resolved)?
        };
        if !free.is_empty() {
            let summed = elaborate::summed(tree, resolved);
            free.retain(|index| !summed.contains(index));
        }
        let (mut typed, mut extent) = (Vec::new(), Extent::Whole);
        if let Some(earlier) = &expression.typed {
            typed.extend(earlier.on_shell.iter().chain(&earlier.whole).cloned());
            typed.dedup_by(|a, b| Arc::ptr_eq(a, b));
            extent = earlier
                .whole
                .as_ref()
                .map_or(Extent::AfterOperations, |_| extent);
        }
        Ok(Subject {
            tree: tree.clone(),
            typed,
            free,
            extent,
        })
    }

    /// The value, or `None` at a pole. Where explicit matrices are out of reach, the passes go first from then on.
    fn value(
        &mut self,
        expression: &Expression,
        store: &mut Store,
        at: &Point<Prime>,
        colours: Option<u8>,
    ) -> Result<Option<Value>> {
        while let Some(typed) = self.typed.last() {
            // A tree of three gluons is zero on the branch on which its formula has no value.
            let has_no_formula = |store: &mut Store| {
                store.conserved.len() == 3
                    && direct::value(&self.tree, &self.free, store, at) == Err(Unknown::Pole)
            };
            match direct::value_in_group(typed, &self.free, store, at, colours) {
                Ok(value) => return Ok((!has_no_formula(store)).then_some(value)),
                Err(Unknown::Pole) => return Ok(None),
                Err(_) => self.extent = Extent::AfterOperations,
            }
            self.typed.pop();
        }
        match direct::value_in_group(&self.tree, &self.free, store, at, colours) {
            Ok(value) => Ok(Some(value)),
            Err(Unknown::Pole) => Ok(None),
            Err(Unknown::OutOfReach) if self.extent > Extent::AfterPasses => {
                let mut scratch = store.clone();
                let lowered = expression.lower(&mut scratch)?;
                let reduced = dirac_algebra(&mut scratch, &lowered)?;
                (self.tree, self.extent) =
                    (Arc::new(raise(&scratch, &reduced)), Extent::AfterPasses);
                self.value(expression, store, at, colours)
            }
            Err(_) => Err(Error::new("this cannot be evaluated")),
        }
    }
}

/// The N of SU(N) at each point.
fn colours(point: usize) -> Option<u8> {
    [3, 4].get(point).copied()
}

fn withheld(reason: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "the result failed the final check and is withheld: {reason}"
    ))
    .of_kind(ErrorKind::Check)
}

impl Check {
    /// The check for a settled input. The store knows its kinematics and its scheme.
    pub(super) fn new(input: &Expression, mut store: Store, mut sampler: Sampler) -> Result<Check> {
        let (mut subject, mut samples) = (Subject::new(input)?, Vec::new());
        let has_colour = input.tree.holds_colour();
        for _ in 0..ATTEMPTS {
            let colours = colours(samples.len()).filter(|_| has_colour);
            let Ok(at) = sampler.sample(&store, &[]).map(|at| at.point) else {
                continue;
            };
            samples.extend(
                subject
                    .value(input, &mut store, &at, colours)?
                    .map(|value| (at, value)),
            );
            if samples.len() == POINTS {
                store.control = Default::default();
                let indices = elaborate::index_names(&input.tree, &input.kinematics)
                    .into_keys()
                    .collect::<Vec<_>>();
                let kinematics = input
                    .kinematics
                    .clone()
                    .indices(indices.iter().map(|name| &**name));
                return Ok(Check {
                    store,
                    kinematics,
                    style: input.style.clone(),
                    samples,
                    extent: subject.extent,
                    has_colour,
                });
            }
        }
        Err(input.locate(Error::at(input.tree.span, "a denominator in this is zero")))
    }

    /// The check for answers in the style of this one, which must have these values at points of its store.
    pub(crate) fn of_values(
        like: &Expression,
        store: &Store,
        samples: Vec<(Point<Prime>, Value)>,
    ) -> Check {
        Check {
            store: store.clone(),
            kinematics: like.kinematics.clone(),
            style: like.style.clone(),
            samples,
            extent: Extent::Whole,
            has_colour: false,
        }
    }

    /// Adds values that come from elsewhere, at points of another store with the same momenta.
    pub(super) fn include(&mut self, store: &Store, values: &[(Point<Prime>, u64)]) -> Result<()> {
        for (at, value) in values {
            let same = |sym| {
                Some((
                    sym,
                    at.momentum(store.lookup(self.store.name(sym))?)?.clone(),
                ))
            };
            let momenta = self.store.with_role(Role::is_vector).into_iter().map(same);
            let momenta = momenta
                .collect::<Option<_>>()
                .ok_or_else(|| withheld("it has other momenta"))?;
            self.samples
                .push((Point::given(at.field, at.draw, momenta), [*value, 0]));
        }
        Ok(())
    }

    /// Reads a text back, and refuses it unless it has the input's values.
    pub fn confirm(&self, text: &str, notation: Notation, other_sign: bool) -> Result<Extent> {
        self.confirmed(text, notation, other_sign)
            .map(|confirmed| confirmed.1)
    }

    /// The same, with the expression that was read.
    pub(super) fn confirmed(
        &self,
        text: &str,
        notation: Notation,
        other_sign: bool,
    ) -> Result<(Expression, Extent)> {
        let style = Style {
            other_sign,
            ..self.style.for_answer(notation)
        };
        let read =
            Expression::read_in_style("the result", text, style, false).and_then(Expression::only);
        let answer = read
            .and_then(|answer| answer.settled(&self.kinematics))
            .map_err(|error| withheld(format_args!("it does not read back: {error}")))?;
        let (mut subject, mut store) =
            (Subject::new(&answer).map_err(withheld)?, self.store.clone());
        for (number, (at, expected)) in self.samples.iter().enumerate() {
            let colours = colours(number).filter(|_| self.has_colour);
            if subject
                .value(&answer, &mut store, at, colours)
                .map_err(withheld)?
                != Some(*expected)
            {
                return Err(withheld(
                    "its value differs from the input's; another --seed may succeed",
                ));
            }
        }
        Ok((answer, self.extent.min(subject.extent)))
    }

    /// The kind of bracket that vanishes, where three massless legs leave the input only one of their two branches.
    pub fn vanishing_brackets(&self) -> Option<Hand> {
        let [(i, _), (j, _), (k, _)] = self.kinematics.conserved() else {
            return None;
        };
        let vanishes = |hand: &Hand| {
            let bracket = Expr::chain(
                *hand,
                [i, j].map(|leg| Expr::name(leg.clone())).into(),
                *hand,
            );
            self.samples.iter().all(|(at, _)| {
                direct::value(&bracket, &[], &mut self.store.clone(), at) == Ok([0, 0])
            })
        };
        Hand::BOTH
            .into_iter()
            .filter(|_| [i, j, k].iter().all(|leg| self.kinematics.is_massless(leg)))
            .find(vanishes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::driver::Driver;

    fn check(text: &str, kinematics: &Kinematics) -> Check {
        Driver::default()
            .check_of(
                &text
                    .parse::<Expression>()
                    .unwrap()
                    .settled(kinematics)
                    .unwrap(),
            )
            .unwrap()
    }

    #[test]
    fn a_wrong_or_garbled_text_is_withheld() {
        let fierz = check(
            "UbarSpa(k1)*Sm4(mu)*USpb(k2)*Spab(k3,mu,k4)",
            &Kinematics::new(),
        );
        assert_eq!(
            fierz.confirm("2<13>[42]", Notation::Ascii, false).unwrap(),
            Extent::Whole
        );
        assert_eq!(
            fierz.confirm("2<13>[24]", Notation::Ascii, true).unwrap(),
            Extent::Whole
        );
        for wrong in [
            "2<13>[24]",
            "<13>[42]",
            "2<13>[42",
            "2<15>[42]",
            "2<13>[42]*x",
        ] {
            assert_eq!(
                fierz
                    .confirm(wrong, Notation::Ascii, false)
                    .unwrap_err()
                    .kind(),
                ErrorKind::Check,
                "{wrong}"
            );
        }
    }

    #[test]
    fn matrices_of_the_users_must_keep_their_order() {
        let product = check(
            "T(a)*T(b)*Spa2(k1,k2)",
            &Kinematics::new().noncommuting(["T"]),
        );
        assert!(
            product
                .confirm("Spa2(k1,k2)*T(a)*T(b)", Notation::Form, false)
                .is_ok()
        );
        assert!(
            product
                .confirm("Spa2(k1,k2)*T(b)*T(a)", Notation::Form, false)
                .is_err()
        );
    }

    #[test]
    fn too_many_summed_indices_are_checked_after_the_passes() {
        let pairs: String = (1..=12)
            .map(|index| format!("Sm4(mu{index})*Sm4(mu{index})*"))
            .collect();
        let trace = check(&format!("trL*{pairs}trR"), &Kinematics::new());
        assert_eq!(
            trace.confirm("4^13", Notation::Form, false).unwrap(),
            Extent::AfterPasses
        );
        assert!(trace.confirm("4^12", Notation::Form, false).is_err());
    }
}
