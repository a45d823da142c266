//! A function in C, Fortran or Python that works out an expression.

use std::fmt::Write;

use itertools::Itertools;

use super::{
    identifiers::Identifiers,
    plan::{Operand, Plan, Step},
    program::Program,
};
use crate::{
    expr::{AtomId, Coeff, Error, Expr, Hand, Kind, Map, Name, Result},
    notation::{Style, wrap},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Fortran,
    Python,
}

fn bracket(leaf: &Expr) -> Option<(Hand, &Name, &Name)> {
    let Kind::Call(name, args) = &leaf.kind else {
        return None;
    };
    let (hand, [i, j]) = (Hand::of_chain(name)?.0, &args[..]) else {
        return None;
    };
    Some((hand, i.as_name()?, j.as_name()?))
}

/// The value of the root of a number, or of a constant such as π.
fn number(leaf: &Expr, style: &Style) -> Option<f64> {
    let root = leaf.as_root().map(|radicand| (radicand as f64).sqrt());
    root.or_else(|| style.value_of(leaf.as_name()?))
}

/// The function takes the tables `za` and `zb` of the brackets among `legs`, and every other
/// leaf as an argument of its own. The expression must be reduced, and have no free index.
pub fn generate(
    expr: &Expr,
    name: Option<&Name>,
    legs: &[&Name],
    style: &Style,
    language: Language,
) -> Result<String> {
    let (program, mut identifiers) = (
        Program::new(expr),
        Identifiers::without(["za", "zb", "dp", "i"]),
    );
    let function = identifiers.fresh(name.map_or("amplitude", |name| name));
    let (mut inputs, mut arguments) = (Map::default(), Vec::new());
    for (text, (id, leaf)) in
        (program.leaves.iter()).sorted_by_key(|(text, _)| Name::from(text.as_str()))
    {
        let position = |leg: &Name| legs.iter().position(|known| *known == leg).unwrap_or(0);
        let input = match (
            bracket(leaf)
                .map(|(hand, i, j)| (["za", "zb"][hand as usize], position(i), position(j))),
            language,
        ) {
            (Some((table, i, j)), Language::Fortran) => format!("{table}({},{})", i + 1, j + 1),
            (Some((table, i, j)), _) => format!("{table}[{i}][{j}]"),
            _ if text == "i_" => ["I", "(0.0_dp,1.0_dp)", "1j"][language as usize].into(),
            _ => match number(leaf, style) {
                Some(value) => real(value, language),
                None => {
                    arguments.push((identifiers.fresh(text), text));
                    arguments[arguments.len() - 1].0.clone()
                }
            },
        };
        inputs.insert(*id, input);
    }
    let (steps, result) = statements(&program.plan, &inputs, language)?;
    let first = usize::from(language == Language::Fortran);
    let mut notes = vec![
        format!("Written by spinegg; {} operations.", program.operations()),
        "za and zb hold <ij> and [ij], with s_ij = <ij>[ji], for these momenta:".into(),
    ];
    notes.extend(
        legs.iter()
            .enumerate()
            .map(|(at, leg)| format!("  {}: {leg}", at + first)),
    );
    notes.extend(
        arguments
            .iter()
            .filter(|argument| argument.0 != *argument.1)
            .map(|(name, text)| format!("{name} is {text}")),
    );
    let mark = ["//", "!", "#"][language as usize];
    let mut out = notes
        .iter()
        .map(|note| {
            format!(
                "{mark} {}\n",
                note.chars()
                    .take(120)
                    .collect::<String>()
                    .replace(['\\', '\n'], " ")
                    .replace("??", "? ?")
            )
        })
        .join("");
    let (count, names) = (
        legs.len().max(1),
        ["za", "zb"]
            .into_iter()
            .chain(arguments.iter().map(|argument| &*argument.0))
            .join(", "),
    );
    match language {
        Language::C => {
            let others = arguments
                .iter()
                .map(|argument| format!(", double complex {}", argument.0))
                .join("");
            _ = writeln!(
                out,
                "#include <complex.h>\n\ndouble complex {function}(double complex za[{count}][{count}], double complex zb[{count}][{count}]{others})\n{{"
            );
            steps.iter().for_each(|(name, value)| {
                _ = writeln!(
                    out,
                    "    const double complex {name} = {};",
                    wrap(value, 90, "\n        ")
                )
            });
            _ = writeln!(out, "    return {result};\n}}");
        }
        Language::Fortran => {
            let line = |text: String| wrap(&text, 70, " &\n      ") + "\n";
            out += &line(format!("pure function {function}({names})"));
            out += "  implicit none\n  integer, parameter :: dp = kind(1.0d0)\n";
            _ = writeln!(
                out,
                "  complex(dp), intent(in) :: za({count},{count}), zb({count},{count})\n  complex(dp) :: {function}"
            );
            arguments.iter().for_each(|argument| {
                _ = writeln!(out, "  complex(dp), intent(in) :: {}", argument.0)
            });
            steps.chunks(10).for_each(|some| {
                _ = writeln!(
                    out,
                    "  complex(dp) :: {}",
                    some.iter().map(|step| &step.0).format(", ")
                )
            });
            out.extend(
                steps
                    .iter()
                    .map(|(name, value)| line(format!("  {name} = {value}"))),
            );
            _ = writeln!(
                out,
                "{}end function {function}",
                line(format!("  {function} = {result}"))
            );
        }
        Language::Python => {
            _ = writeln!(out, "def {function}({names}):");
            steps
                .iter()
                .for_each(|(name, value)| _ = writeln!(out, "    {name} = {value}"));
            _ = writeln!(out, "    return {result}");
        }
    }
    Ok(out)
}

/// Operands in one statement. Compilers limit the length of a statement and its depth.
const OPERANDS: usize = 12;

/// Each temporary with its value.
#[derive(Default)]
struct Assignments(Vec<(String, String)>);

impl Assignments {
    /// The name of a new temporary with this value.
    fn assign(&mut self, value: String) -> String {
        let name = format!("t{}", self.0.len() + 1);
        self.0.push((name.clone(), value));
        name
    }

    /// The name of the first operand followed by the others, each of which starts with its operator.
    fn join(&mut self, first: String, others: &[String]) -> String {
        let statement = |so_far: String, some: &[String]| self.assign(so_far + &some.concat());
        others.chunks(OPERANDS).fold(first, statement)
    }

    fn product(&mut self, factors: &[&String]) -> Option<String> {
        let (first, others) = factors.split_first()?;
        let others = others.iter().map(|factor| format!("*{factor}"));
        Some(self.join(first.to_string(), &others.collect_vec()))
    }
}

/// Each temporary with its value, and the result.
fn statements(
    plan: &Plan,
    inputs: &Map<AtomId, String>,
    language: Language,
) -> Result<(Vec<(String, String)>, String)> {
    let (mut texts, mut assignments) = (
        vec![String::new(); plan.steps.len()],
        Assignments::default(),
    );
    let signed = |texts: &[String], term: &Operand, [plus, minus]: [&str; 2]| {
        String::from(if term.is_flipped { minus } else { plus }) + &texts[term.index()]
    };
    for at in plan.order() {
        texts[at] = match &plan.steps[at] {
            Step::Input(id, _) => inputs[id].clone(),
            Step::Number(number) => literal(number, language)?,
            Step::Sum(terms) => {
                let first = signed(&texts, &terms[0], ["", "-"]);
                let others = terms[1..]
                    .iter()
                    .map(|term| signed(&texts, term, [" + ", " - "]));
                match terms[..] {
                    [only] if only.is_flipped => assignments.assign(first),
                    _ => assignments.join(first, &others.collect_vec()),
                }
            }
            Step::Product(factors) => {
                let [above, below] = [false, true].map(|is_divisor| {
                    let side = factors
                        .iter()
                        .filter(|factor| factor.is_flipped == is_divisor);
                    assignments.product(&side.map(|factor| &texts[factor.index()]).collect_vec())
                });
                let above = above.unwrap_or_else(|| real(1.0, language));
                match below {
                    Some(below) => assignments.assign(format!("{above}/{below}")),
                    None => above,
                }
            }
        };
    }
    Ok((assignments.0, signed(&texts, &plan.results[0], ["", "-"])))
}

fn literal(number: &Coeff, language: Language) -> Result<String> {
    let value = number
        .to_f64()
        .filter(|value| value.is_normal() || number.is_zero());
    let value = value
        .ok_or_else(|| Error::new("a coefficient is outside the range of double precision"))?;
    Ok(real(value, language))
}

fn real(value: f64, language: Language) -> String {
    format!(
        "{value:?}{}",
        if language == Language::Fortran {
            "_dp"
        } else {
            ""
        }
    )
}
