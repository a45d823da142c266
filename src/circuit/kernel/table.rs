//! The steps of a kernel as a table, which `checked.c` runs in double-double.
//!
//! A second copy of the statements would take the compiler far longer, for points that are rare.

use itertools::Itertools;

use super::{Kernel, Shell};
use crate::circuit::{Operand, Step, trace::Source};

/// The order is that of the enumeration in `checked.c`.
enum Code {
    Add,
    Multiply,
    Divide,
    Number,
    Component,
    Parameter,
    Sqrt,
    Log,
    Atan2,
    IfPositive,
}

/// The text for each place in the template.
pub fn fillings(kernel: &Kernel) -> Vec<(&'static str, String)> {
    let (plan, mut rows, mut numbers) = (&kernel.plan, Vec::new(), vec!["0".to_string()]);
    // Rows count from 1, so that a negative number can stand for minus a value.
    let mut places = vec![0; plan.steps.len()];
    let signed = |places: &[i64], operand: &Operand| {
        if operand.is_flipped {
            -places[operand.index()]
        } else {
            places[operand.index()]
        }
    };
    for at in plan.order() {
        let mut arguments = plan.steps[at]
            .operands()
            .iter()
            .map(|operand| signed(&places, operand))
            .collect_vec();
        let code = match &plan.steps[at] {
            Step::Sum(_) => Code::Add,
            Step::Product(factors) if factors[1].is_flipped => {
                arguments[1] *= -1;
                Code::Divide
            }
            Step::Product(_) => Code::Multiply,
            Step::Number(number) => {
                arguments.push(numbers.len() as i64);
                numbers.push(format!("{number}.0"));
                Code::Number
            }
            Step::Input(id, _) => match kernel.sources[id.index()] {
                Source::Coordinate(_) => {
                    places[at] = arguments[0];
                    continue;
                }
                Source::Component(place) => (arguments.push(place as i64), Code::Component).1,
                Source::Parameter(place) => (arguments.push(place as i64), Code::Parameter).1,
                Source::Sqrt => Code::Sqrt,
                Source::Log => Code::Log,
                Source::Atan2 => Code::Atan2,
                Source::IfPositive => Code::IfPositive,
            },
        };
        rows.push(format!("{},{}", code as u8, arguments.iter().format(",")));
        places[at] = rows.len() as i64;
    }
    let shells = kernel
        .interface
        .momenta
        .iter()
        .map(|vector| match vector.shell {
            Shell::Massless => "MASSLESS".into(),
            Shell::Free => "FREE".into(),
            Shell::Massive(place) => place.to_string(),
        });
    vec![
        ("rows", rows.len().to_string()),
        (
            "table",
            rows.chunks(10).map(|some| some.join(",")).join(",\n"),
        ),
        (
            "numbers",
            numbers
                .chunks(8)
                .map(|some| some.join(", "))
                .join(",\n    "),
        ),
        (
            "result_rows",
            plan.results
                .iter()
                .map(|result| signed(&places, result))
                .join(", "),
        ),
        ("shells", shells.chain(["FREE".into()]).join(", ")),
        (
            "signs",
            kernel
                .interface
                .momenta
                .iter()
                .map(|vector| vector.sign)
                .chain([0])
                .join(", "),
        ),
        (
            "parts",
            if kernel.interface.is_complex {
                "2"
            } else {
                "1"
            }
            .into(),
        ),
    ]
}
