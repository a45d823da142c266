//! A plan as assignments. Each shared step gets a new variable, just before its first use.

use itertools::Itertools;

use super::lower::{Leaf, Lowering};
use crate::{
    circuit::{Operand, Plan, Step},
    expr::Coeff,
    fortran::meaning::{Handling, Setting},
};

/// A longer text gets a variable, so that a statement stays within the 19 continuation lines of Fortran 77.
const LONGEST: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    Sum,
    Product,
    Call,
    /// It costs nothing to write it twice.
    Load,
}

#[derive(Clone)]
struct Text {
    text: String,
    shape: Shape,
    is_complex: bool,
}

impl Text {
    /// In parentheses, unless it binds at least so tightly.
    fn within(&self, shape: Shape) -> String {
        match self.shape < shape {
            true => format!("({})", self.text),
            false => self.text.clone(),
        }
    }
}

pub struct Printer<'a> {
    plan: &'a Plan,
    lowering: &'a Lowering<'a>,
    setting: &'a Setting<'a>,
    uses: Vec<u32>,
    texts: Vec<Option<Text>>,
    /// The new variables so far, real and complex.
    pub counts: [usize; 2],
    assignments: Vec<String>,
}

impl<'a> Printer<'a> {
    pub fn new(plan: &'a Plan, lowering: &'a Lowering<'a>, setting: &'a Setting<'a>) -> Self {
        Printer {
            plan,
            lowering,
            setting,
            uses: plan.uses(),
            texts: vec![None; plan.steps.len()],
            counts: [0; 2],
            assignments: Vec::new(),
        }
    }

    /// The assignments that a result needs and that are not made yet, with that of the result last.
    pub fn assign(&mut self, target: &str, result: Operand) -> Vec<String> {
        let value = match &self.plan.steps[result.index()] {
            Step::Sum(terms) if self.uses[result.index()] == 1 => self.sum(
                &terms
                    .iter()
                    .map(|operand| operand.flipped(result.is_flipped))
                    .collect_vec(),
            ),
            _ => self.sum(&[result]),
        };
        self.assignments.push(format!("{target} = {}", value.text));
        std::mem::take(&mut self.assignments)
    }

    fn stored(&mut self, value: Text) -> Text {
        let count = &mut self.counts[usize::from(value.is_complex)];
        *count += 1;
        let name = self.setting.temporary(value.is_complex, *count);
        self.assignments.push(format!("{name} = {}", value.text));
        Text {
            text: name,
            shape: Shape::Load,
            ..value
        }
    }

    fn step(&mut self, operand: Operand) -> Text {
        let (at, sort) = (operand.index(), self.plan.sort(operand));
        if let Some(known) = &self.texts[at] {
            return known.clone();
        }
        let mut printed = match &self.plan.steps[at] {
            Step::Number(value) => self.number(value),
            Step::Input(id, argument) => {
                self.leaf(&self.lowering.leaves[id], argument, sort.is_complex)
            }
            Step::Sum(terms) => self.sum(terms),
            Step::Product(factors) => self.product(factors),
        };
        let is_shared = self.uses[at] > 1 && printed.shape != Shape::Load && !sort.is_constant;
        if is_shared || printed.text.len() > LONGEST {
            printed = self.stored(printed);
        }
        self.texts[at] = Some(printed.clone());
        printed
    }

    fn number(&self, value: &Coeff) -> Text {
        let (above, below) = value.parts();
        let literal = |number: &Coeff| self.setting.kind.literal(&number.to_string());
        let (text, shape) = match below.is_one() {
            true => (literal(&above), Shape::Load),
            false => (
                format!("{}/{}", literal(&above), literal(&below)),
                Shape::Product,
            ),
        };
        Text {
            text,
            shape,
            is_complex: false,
        }
    }

    fn leaf(&mut self, leaf: &Leaf, argument: &[Operand], is_complex: bool) -> Text {
        let text = |text: String, shape: Shape| Text {
            text,
            shape,
            is_complex,
        };
        match leaf {
            Leaf::Input(input) => match input.handling {
                Handling::Load => text(input.text.clone(), Shape::Load),
                Handling::Converted => self.stored(text(input.text.clone(), Shape::Call)),
                Handling::Computed | Handling::Call => text(input.text.clone(), Shape::Call),
            },
            &Leaf::Bracket(table, legs) => {
                let [i, j] = self.lowering.legs_of(table, legs);
                text(
                    format!(
                        "{}({},{})",
                        self.setting.assumptions.name(table),
                        i.text,
                        j.text
                    ),
                    Shape::Load,
                )
            }
            Leaf::Apply {
                name,
                takes_complex,
                rest,
            } => {
                let mut printed = self.sum(argument);
                if printed.is_complex != *takes_complex {
                    printed = self.stored(Text {
                        is_complex: *takes_complex,
                        ..printed
                    });
                }
                text(format!("{name}({}{rest})", printed.text), Shape::Call)
            }
        }
    }

    /// Constants come first, and then real terms.
    fn sum(&mut self, terms: &[Operand]) -> Text {
        let plan = self.plan;
        let order = |operand: &&Operand| {
            (
                plan.sort(**operand).is_complex,
                !plan.sort(**operand).is_constant,
                operand.is_flipped,
            )
        };
        let mut so_far: Option<Text> = None;
        for &term in terms.iter().sorted_by_key(order) {
            let printed = self.step(term);
            let (start, is_complex) = match so_far {
                None if !term.is_flipped => {
                    so_far = Some(printed);
                    continue;
                }
                None => ("-".into(), false),
                Some(start) => {
                    let start = if start.text.len() > LONGEST {
                        self.stored(start)
                    } else {
                        start
                    };
                    (
                        start.text + if term.is_flipped { " - " } else { " + " },
                        start.is_complex,
                    )
                }
            };
            so_far = Some(Text {
                text: start + &printed.within(Shape::Product),
                shape: Shape::Sum,
                is_complex: is_complex || printed.is_complex,
            });
        }
        so_far.unwrap_or_else(|| self.number(&Coeff::ZERO))
    }

    /// In the order that [`Plan::flops`] counts.
    fn product(&mut self, factors: &[Operand]) -> Text {
        let plan = self.plan;
        let mut parts: [[Vec<Text>; 2]; 2] = Default::default();
        for &factor in factors
            .iter()
            .sorted_by_key(|operand| !plan.sort(**operand).is_constant)
        {
            let printed = self.step(factor);
            parts[usize::from(printed.is_complex)][usize::from(factor.is_flipped)].push(printed);
        }
        if let ([only], [written]) = (factors, &parts.concat().concat()[..])
            && !only.is_flipped
        {
            return written.clone();
        }
        let mut text = String::new();
        for [above, below] in &parts {
            for written in above {
                text += if text.is_empty() { "" } else { "*" };
                text += &written.within(Shape::Call);
            }
            if text.is_empty() && !below.is_empty() {
                text = self.number(&Coeff::ONE).text;
            }
            match &below[..] {
                [] => {}
                [only] => text += &format!("/{}", only.within(Shape::Call)),
                all => {
                    text += &format!(
                        "/({})",
                        all.iter()
                            .map(|written| written.within(Shape::Call))
                            .format("*")
                    )
                }
            }
        }
        Text {
            text,
            shape: Shape::Product,
            is_complex: parts[1].iter().any(|side| !side.is_empty()),
        }
    }
}
