//! A function in C, Fortran or Python that works out an expression.

use std::fmt::Write;

use itertools::Itertools;

pub use super::program::Program;
use super::{
    Style,
    program::{Node, Ref},
    wrap::wrap,
};
use crate::expr::{Coeff, Error, Expr, Hand, Kind, Name, Result, Set};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Fortran,
    Python,
}

/// Names that the function itself uses, or that one of the languages does.
const RESERVED: &str = "za zb dp i complex double int float char long short void const static auto break case continue default do else enum extern for \
    goto if inline register restrict return signed sizeof struct switch typedef union unsigned volatile while bool true false imaginary main and as \
    assert async await class def del elif except finally from global import in is lambda none nonlocal not or pass raise try with yield kind real end \
    function asm typeof linux unix";

/// Identifiers that are valid in all three languages, and distinct even in Fortran.
struct Identifiers(Set<String>);

impl Identifiers {
    fn fresh(&mut self, wish: &str) -> String {
        let plain = wish
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|part| !part.is_empty())
            .join("_");
        let is_temporary = plain.len() > 1
            && plain.starts_with(['t', 'T'])
            && plain[1..].bytes().all(|byte| byte.is_ascii_digit());
        let stem = format!(
            "{}{}",
            if plain.starts_with(char::is_alphabetic) && !is_temporary {
                ""
            } else {
                "x_"
            },
            &plain[..plain.len().min(48)]
        );
        let mut candidates = (1..).map(|number| {
            if number == 1 {
                stem.clone()
            } else {
                format!("{stem}_{number}")
            }
        });
        candidates
            .find(|name| self.0.insert(name.to_lowercase()))
            .unwrap_or(stem)
    }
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
        Identifiers(RESERVED.split_whitespace().map(String::from).collect()),
    );
    let function = identifiers.fresh(name.map_or("amplitude", |name| name));
    let (mut inputs, mut arguments) = (vec![String::new(); program.leaves.len()], Vec::new());
    for (at, (text, leaf)) in program
        .leaves
        .iter()
        .enumerate()
        .sorted_by_key(|leaf| Name::from(leaf.1.0.as_str()))
    {
        let position = |leg: &Name| legs.iter().position(|own| *own == leg).unwrap_or(0);
        inputs[at] = match (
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
    }
    let (steps, result) = statements(&program, &inputs, language)?;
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
            .map(|(own, text)| format!("{own} is {text}")),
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
            steps.iter().for_each(|(own, value)| {
                _ = writeln!(
                    out,
                    "    const double complex {own} = {};",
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
                    .map(|(own, value)| line(format!("  {own} = {value}"))),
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
                .for_each(|(own, value)| _ = writeln!(out, "    {own} = {value}"));
            _ = writeln!(out, "    return {result}");
        }
    }
    Ok(out)
}

/// Operands in one statement. Compilers limit the length of a statement and its depth.
const OPERANDS: usize = 12;

/// Each temporary with its value, and the result.
fn statements(
    program: &Program,
    inputs: &[String],
    language: Language,
) -> Result<(Vec<(String, String)>, String)> {
    let (mut texts, mut steps) = (vec![String::new(); program.nodes.len()], Vec::new());
    let mut assign = |value: String| {
        steps.push((format!("t{}", steps.len() + 1), value));
        format!("t{}", steps.len())
    };
    for node in program.order() {
        let join =
            |parts: &[(Ref, bool)], marks: [&str; 2], assign: &mut dyn FnMut(String) -> String| {
                parts[1..].chunks(OPERANDS).fold(
                    format!("{}{}", if parts[0].1 { "-" } else { "" }, texts[parts[0].0]),
                    |so_far, some| {
                        assign(some.iter().fold(so_far, |text, part| {
                            text + marks[usize::from(part.1)] + &texts[part.0]
                        }))
                    },
                )
            };
        texts[node] = match &program.nodes[node] {
            Node::Input(leaf) => inputs[*leaf].clone(),
            Node::Number(number) => literal(number, language)?,
            Node::Sum(parts) if parts.len() == 1 && parts[0].1 => {
                assign(format!("-{}", texts[parts[0].0]))
            }
            Node::Sum(parts) => join(parts, [" + ", " - "], &mut assign),
            Node::Product(parts) => join(parts, ["*", "*"], &mut assign),
            Node::Quotient(above, below) => assign(format!("{}/{}", texts[*above], texts[*below])),
        };
    }
    Ok((
        steps,
        format!(
            "{}{}",
            if program.result.1 { "-" } else { "" },
            texts[program.result.0]
        ),
    ))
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
