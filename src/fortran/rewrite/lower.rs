//! Formulas into one [`Circuit`].

use crate::{
    circuit::Circuit,
    circuit::{Flops, Operation, Sort},
    expr::{AtomId, Coeff, Map, Mono, OrderedMap, Poly, Term},
    fortran::meaning::{Assumptions, Formula, Handling, Input, Leg, Point, Table},
    numeric::{Prime, digest},
};

/// A statement with a higher power of one factor stays as it is.
const HIGHEST_POWER: u32 = 256;
/// So does one with a longer coefficient, which might leave the range of its kind.
const MOST_BITS: u64 = 200;

/// What an input of the circuit is in Fortran.
#[derive(Clone)]
pub enum Leaf {
    Input(Input),
    /// With the numbers of its legs, the lower first. The square bracket is that of the opposite order.
    Bracket(Table, [usize; 2]),
    Apply {
        name: String,
        takes_complex: bool,
        rest: String,
    },
}

pub struct Lowering<'a> {
    pub circuit: Circuit,
    pub leaves: Map<AtomId, Leaf>,
    pub legs: OrderedMap<u64, Leg>,
    /// The sums of the statements so far, in order and with repeats.
    pub sums: Vec<AtomId>,
    points: [Point<'a, Prime>; 2],
    inputs: Map<u64, AtomId>,
    is_massless: bool,
    /// Whether 1/⟨ij⟩ is cheaper as [ji]/s.
    divides_by_s: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(assumptions: &'a Assumptions, flops: &Flops, seed: u64) -> Self {
        let field = Prime::random(seed);
        let by_s =
            flops.of(Operation::Quotient, false, false) + flops.of(Operation::Product, false, true);
        Lowering {
            circuit: Circuit::new(field),
            leaves: Map::default(),
            legs: OrderedMap::default(),
            sums: Vec::new(),
            points: [0, 1]
                .map(|at| Point::new(field, digest(&(seed, at)), &assumptions.conservation, None)),
            inputs: Map::default(),
            is_massless: assumptions.is_massless(),
            divides_by_s: by_s < flops.of(Operation::Quotient, false, true),
        }
    }

    /// `None` for a division by zero, or past the limits.
    pub fn term(&mut self, formula: &Formula) -> Option<Term> {
        match formula {
            Formula::Number { value, .. } => Some((Mono::default(), value.clone())),
            Formula::Input(input) => Some((Mono::atom(self.input(input), 1), Coeff::ONE)),
            Formula::Bracket(table, legs) => Some(self.bracket(*table, legs.each_ref())),
            Formula::Apply {
                name,
                argument,
                takes_complex,
                result,
            } => {
                let leaf = Leaf::Apply {
                    name: name.clone(),
                    takes_complex: *takes_complex,
                    rest: result.text.clone(),
                };
                let argument = self.term(argument)?;
                Some((
                    Mono::atom(self.applied(leaf, result, argument), 1),
                    Coeff::ONE,
                ))
            }
            Formula::Sum(terms) => {
                let (mut all, in_order) = (Vec::new(), difference(terms));
                for (at, (is_negative, summand)) in terms.iter().enumerate() {
                    if (2..=in_order).contains(&at) {
                        all = vec![self.sum(&all.into())];
                    }
                    let (mono, coeff) = self.term(summand)?;
                    all.push((mono, &coeff * &Coeff::sign(*is_negative)));
                }
                Some(self.sum(&all.into()))
            }
            Formula::Product(factors) => {
                let power = |operand: &(bool, Formula)| {
                    Some((self.term(&operand.1)?, if operand.0 { -1 } else { 1 }))
                };
                let factors = factors.iter().map(power).collect::<Option<Vec<_>>>()?;
                self.product(factors)
            }
            Formula::Power(base, power) => {
                let base = self.term(base)?;
                self.product([(base, *power)])
            }
        }
    }

    pub fn sum(&mut self, sum: &Poly) -> Term {
        let term = self.circuit.term(sum);
        let new = term
            .0
            .atoms()
            .filter(|&id| self.circuit.written(id).is_some());
        self.sums.extend(new.filter(|_| sum.len() > 1));
        term
    }

    pub fn product(&mut self, factors: impl IntoIterator<Item = (Term, i32)>) -> Option<Term> {
        let (mut mono, mut coeff) = (Mono::default(), Coeff::ONE);
        for ((base, number), power) in factors {
            (power > 0 || !number.is_zero()).then_some(())?;
            (mono, coeff) = (mono.mul(&base.pow(power)), &coeff * &number.pow(power));
            let is_low = mono
                .factors()
                .iter()
                .all(|factor| factor.1.unsigned_abs() <= HIGHEST_POWER);
            (is_low && coeff.bits() <= MOST_BITS).then_some(())?;
        }
        Some((self.with_invariants(mono), coeff))
    }

    /// With ⟨ij⟩[ji] as s, and 1/⟨ij⟩ as [ji]/s, which vanishes at the same real momenta.
    fn with_invariants(&mut self, mono: Mono) -> Mono {
        if !self.is_massless {
            return mono;
        }
        let (mut pairs, mut factors) = (OrderedMap::<[usize; 2], [i32; 3]>::default(), Vec::new());
        for &(id, power) in mono.factors() {
            match self.leaves.get(&id) {
                Some(&Leaf::Bracket(table, legs)) => {
                    pairs.entry(legs).or_default()[table as usize] = power
                }
                _ => factors.push((id, power)),
            }
        }
        for (legs, [angle, square, invariant]) in pairs {
            let (angle, square) = (angle + invariant, square + invariant);
            let both = match self.divides_by_s {
                true => angle.min(square),
                false => angle.min(square).max(0) + angle.max(square).min(0),
            };
            for (table, power) in Table::ALL
                .into_iter()
                .zip([angle - both, square - both, both])
            {
                factors.extend((power != 0).then(|| (self.atom_of(table, legs), power)));
            }
        }
        factors.into_iter().collect()
    }

    pub fn bracket(&mut self, table: Table, legs: [&Leg; 2]) -> Term {
        let [i, j] = legs.map(|leg| self.legs.insert_full(leg.key, leg.clone()).0);
        let is_negative = match table {
            Table::Angle => i > j,
            Table::Square => i < j,
            Table::Invariant => false,
        };
        (
            Mono::atom(self.atom_of(table, [i.min(j), i.max(j)]), 1),
            Coeff::sign(is_negative),
        )
    }

    /// The legs of a [`Leaf::Bracket`], as they are written.
    pub fn legs_of(&self, table: Table, [i, j]: [usize; 2]) -> [&Leg; 2] {
        let order = if table == Table::Square {
            [j, i]
        } else {
            [i, j]
        };
        order.map(|at| &self.legs[at])
    }

    fn atom_of(&mut self, table: Table, legs: [usize; 2]) -> AtomId {
        self.leaf(
            digest(&(table, legs)),
            Leaf::Bracket(table, legs),
            |lowering| {
                let legs = lowering.legs_of(table, legs).map(Leg::clone);
                let values = lowering
                    .points
                    .each_mut()
                    .map(|point| point.bracket(table, legs.each_ref()));
                lowering.circuit.input(table.sort(), values, None)
            },
        )
    }

    fn input(&mut self, input: &Input) -> AtomId {
        let key = match input.handling {
            Handling::Call => digest(&(input.key, self.inputs.len())),
            _ => input.key,
        };
        self.leaf(key, Leaf::Input(input.clone()), |lowering| {
            lowering.unknown(key, input.sort, None)
        })
    }

    fn applied(&mut self, leaf: Leaf, result: &Input, (mono, coeff): Term) -> AtomId {
        let takes_complex = matches!(
            leaf,
            Leaf::Apply {
                takes_complex: true,
                ..
            }
        );
        let key = digest(&(result.key, takes_complex, &mono, &coeff));
        self.leaf(key, leaf, |lowering| {
            let argument = lowering.circuit.output(Poly::term(mono, coeff));
            lowering.unknown(key, result.sort, Some(argument))
        })
    }

    fn unknown(&mut self, key: u64, sort: Sort, argument: Option<AtomId>) -> AtomId {
        let values = self.points.each_ref().map(|point| point.drawn(key));
        self.circuit.input(sort, values, argument)
    }

    fn leaf(&mut self, key: u64, leaf: Leaf, add: impl FnOnce(&mut Self) -> AtomId) -> AtomId {
        if let Some(&known) = self.inputs.get(&key) {
            return known;
        }
        let id = add(self);
        self.inputs.insert(key, id);
        self.leaves.insert(id, leaf);
        id
    }
}

/// How many terms at the start of a sum are plain variables with a difference among them. They
/// are added as written, so that `s - t + tiny` is still `tiny` where the two are equal.
fn difference(terms: &[(bool, Formula)]) -> usize {
    let is_plain = |operand: &&(bool, Formula)| match &operand.1 {
        Formula::Power(base, _) => matches!(**base, Formula::Input(_)),
        other => matches!(other, Formula::Input(_) | Formula::Number { .. }),
    };
    let start = || terms.iter().take_while(is_plain);
    if start().any(|operand| operand.0) {
        start().count()
    } else {
        0
    }
}
