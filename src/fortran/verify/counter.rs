//! The flops of statements as they are written.
//!
//! Like a compiler, it pays once for what is worked out twice, but not across a `call` or out of a
//! branch. Each branch and loop counts once. What is opaque counts nothing.

use crate::{
    circuit::{Flops, Operation, Sort},
    expr::{Map, OrderedSet},
    fortran::{
        meaning::{Access, Formula, Resolver, Setting, Versions},
        read::{Assignment, Statement, after_condition},
    },
    numeric::digest,
};

/// What a value is made of, but for its sign, and its sort.
type Value = (u64, Sort);

pub struct Counter<'a> {
    setting: &'a Setting<'a>,
    flops: &'a Flops,
    versions: Versions,
    /// By the key of a variable.
    assigned: Map<u64, Value>,
    paid: OrderedSet<u64>,
    /// How much was paid when each open branch began.
    branches: Vec<usize>,
    total: f64,
}

impl Counter<'_> {
    pub fn flops<'a>(
        setting: &Setting,
        flops: &Flops,
        all: impl IntoIterator<Item = &'a Statement>,
    ) -> f64 {
        let mut counter = Counter {
            setting,
            flops,
            versions: Versions::default(),
            assigned: Map::default(),
            paid: OrderedSet::default(),
            branches: Vec::new(),
            total: 0.0,
        };
        for statement in all {
            match Assignment::parse(statement) {
                Some(assignment) => counter.assign(&assignment),
                None => counter.control(&statement.lower),
            }
        }
        counter.total
    }

    fn assign(&mut self, Assignment { target, value }: &Assignment) {
        let formula = Resolver::new(self.setting, &self.versions).formula(value);
        let value = formula.map(|formula| self.value(&formula));
        self.versions.pass(&Access::of_target(target));
        let variable = Resolver::new(self.setting, &self.versions).formula(target);
        if let (Some(Formula::Input(variable)), Some((made, sort))) = (variable, value) {
            let is_complex = variable.sort.is_complex;
            self.assigned
                .insert(variable.key, (made, Sort { is_complex, ..sort }));
        }
    }

    fn control(&mut self, text: &str) {
        self.assigned.retain(|_, held| !held.1.is_constant);
        let starts = |all: &[&str]| all.iter().any(|keyword| text.starts_with(keyword));
        if after_condition(text) == "then" || starts(&["selectcase"]) {
            self.branches.push(self.paid.len());
        } else if starts(&["else", "case", "endif", "endselect"]) {
            self.paid
                .truncate(self.branches.last().copied().unwrap_or(0));
            self.branches.pop_if(|_| starts(&["end"]));
        } else if after_condition(text).starts_with("call") {
            self.paid.clear();
            self.branches.fill(0);
        }
    }

    fn value(&mut self, formula: &Formula) -> Value {
        match formula {
            &Formula::Number {
                ref value,
                is_complex,
            } => (
                digest(&value.abs()),
                Sort {
                    is_complex,
                    is_constant: true,
                },
            ),
            Formula::Input(input) => self
                .assigned
                .get(&input.key)
                .copied()
                .unwrap_or((input.key, input.sort)),
            Formula::Bracket(table, legs) => {
                (digest(&(table, legs[0].key, legs[1].key)), table.sort())
            }
            Formula::Apply {
                argument, result, ..
            } => (digest(&(result.key, self.value(argument).0)), result.sort),
            Formula::Sum(terms) => self.fold(terms, [Operation::Sum; 2]),
            Formula::Product(factors) => {
                self.fold(factors, [Operation::Product, Operation::Quotient])
            }
            Formula::Power(base, power) => {
                let (base, size) = (self.value(base), power.unsigned_abs());
                let is_complex = base.1.is_complex;
                let products = f64::from(size.ilog2() + size.count_ones() - 1);
                let quotient = if *power < 0 {
                    self.flops.of(Operation::Quotient, false, is_complex)
                } else {
                    0.0
                };
                let flops =
                    products * self.flops.of(Operation::Product, is_complex, is_complex) + quotient;
                self.pay((digest(&(base.0, power)), base.1), flops)
            }
        }
    }

    /// With the operations for an operand that is not flipped, and for one that is.
    fn fold(&mut self, all: &[(bool, Formula)], operations: [Operation; 2]) -> Value {
        let mut so_far: Option<Value> = None;
        for (is_flipped, operand) in all {
            let (right, operation) = (self.value(operand), operations[usize::from(*is_flipped)]);
            so_far = Some(so_far.map_or(right, |left| {
                let mut both = [left.0, right.0];
                if !is_flipped {
                    both.sort_unstable();
                }
                let made = (
                    digest(&(operation, is_flipped, both)),
                    Sort::of_all([left.1, right.1]),
                );
                self.pay(
                    made,
                    self.flops
                        .of(operation, left.1.is_complex, right.1.is_complex),
                )
            }));
        }
        so_far.unwrap_or((0, Sort::NUMBER))
    }

    fn pay(&mut self, value: Value, flops: f64) -> Value {
        if !value.1.is_constant && self.paid.insert(value.0) {
            self.total += flops;
        }
        value
    }
}
