//! A kernel in each language: its statements, put into that language's template.

use itertools::Itertools;

use super::{
    Kernel,
    layout::{Home, Layout},
    table,
};
use crate::{
    circuit::{Operand, Step, identifiers::Identifiers, trace::Source},
    notation::wrap,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Dialect {
    /// C11, on vectors of points, with a second entry point that watches the digits
    C,
    /// A C++ template on the real type
    Cpp,
    /// A Fortran module
    Fortran,
    /// Python, on NumPy arrays of points
    Numpy,
}

impl Dialect {
    fn template(self) -> &'static str {
        match self {
            Dialect::C => concat!(
                include_str!("templates/vectors.c"),
                "\n",
                include_str!("templates/checked.c")
            ),
            Dialect::Cpp => include_str!("templates/template.hpp"),
            Dialect::Fortran => include_str!("templates/module.f90"),
            Dialect::Numpy => include_str!("templates/numpy.txt"),
        }
    }

    fn literal(self, digits: &str) -> String {
        match self {
            Dialect::Fortran => format!("{digits}_dp"),
            _ => digits.into(),
        }
    }
}

impl Kernel {
    /// The whole file. The name of its function is a safe identifier near this one.
    pub fn source(&self, dialect: Dialect, name: &str) -> String {
        let printer = Printer {
            kernel: self,
            layout: Layout::new(self),
            dialect,
        };
        let mut fillings = printer.fillings();
        if dialect == Dialect::C {
            fillings.extend(table::fillings(self));
        }
        fillings.push(("name", function_name(dialect, name)));
        // Names in the template stand between two @, and what is filled in is not read again.
        let parts = dialect.template().split('@').enumerate();
        let fill = |(at, part)| match fillings
            .iter()
            .find(|filling| at % 2 == 1 && filling.0 == part)
        {
            Some(filling) => filling.1.as_str(),
            None => part,
        };
        parts.map(fill).collect()
    }
}

/// Words of C++, and functions and macros of C's library that someone may well choose.
const TAKEN: &str = "new delete this operator private public friend virtual catch throw export not xor exp pow sin cos tan gamma erf \
    j0 j1 jn y0 y1 yn floor ceil round remainder index abs sqrt log atan2 nan infinity huge_val \
    m_e m_pi m_pi_2 m_pi_4 m_1_pi m_2_pi m_ln2 m_ln10 m_sqrt2";

/// It is none of the words of the template, and no name of a routine or a local value.
pub fn function_name(dialect: Dialect, wish: &str) -> String {
    let code = dialect
        .template()
        .lines()
        .filter(|line| !line.trim_start().starts_with(['/', '!', '"']) && !line.starts_with("# "));
    let words = code
        .flat_map(|line| line.split('@').step_by(2))
        .flat_map(|part| part.split(|mark: char| !mark.is_ascii_alphanumeric() && mark != '_'));
    let mut identifiers = Identifiers::without(words.chain(TAKEN.split_whitespace()));
    let is_routine = |name: &str| {
        name.to_lowercase()
            .trim_end_matches(|mark: char| mark.is_ascii_digit())
            == "part"
    };
    match identifiers.fresh(wish) {
        name if is_routine(&name) => identifiers.fresh(wish),
        name => name,
    }
}

struct Printer<'a> {
    kernel: &'a Kernel,
    layout: Layout,
    dialect: Dialect,
}

impl Printer<'_> {
    fn fillings(&self) -> Vec<(&'static str, String)> {
        let (kernel, layout, dialect) = (self.kernel, &self.layout, self.dialect);
        let (interface, separator) = (
            &kernel.interface,
            if dialect == Dialect::Fortran {
                ", &\n    "
            } else {
                ",\n    "
            },
        );
        let missing = ["NAN", "NAN", "no_default", "numpy.nan"][dialect as usize];
        let default = |value: Option<f64>| {
            value.map_or(missing.into(), |value| {
                dialect.literal(&format!("{value:?}"))
            })
        };
        // C has no empty arrays, so these two lists end in an entry that is never read.
        let defaults = interface
            .parameters
            .iter()
            .map(|parameter| parameter.1)
            .chain([Some(0.0)])
            .map(default);
        let orders = kernel
            .orders
            .iter()
            .filter(|order| !order.is_empty())
            .map(|order| order.iter().join(", "))
            .chain(["0".into()]);
        vec![
            ("head", self.head()),
            ("legs", interface.momenta.len().to_string()),
            ("parameters", interface.parameters.len().to_string()),
            ("results", kernel.plan.results.len().to_string()),
            (
                "is_complex",
                if interface.is_complex {
                    "True"
                } else {
                    "False"
                }
                .into(),
            ),
            ("slots", layout.slots.to_string()),
            ("order_count", kernel.orders.len().to_string()),
            ("orders", orders.format(separator).to_string()),
            ("defaults", defaults.format(separator).to_string()),
            (
                "routines",
                (0..layout.routines.len())
                    .map(|at| self.routine(at))
                    .join("\n"),
            ),
            (
                "setup",
                (0..layout.setup).map(|at| self.call(at)).join("\n"),
            ),
            (
                "body",
                (layout.setup..layout.routines.len())
                    .map(|at| self.call(at))
                    .join("\n"),
            ),
        ]
    }

    /// The only place where a user's names stand, and there as comments.
    fn head(&self) -> String {
        let interface = &self.kernel.interface;
        let mut lines = vec![format!(
            "Written by spinegg; {} real operations for each point.",
            self.kernel.operations()
        )];
        lines.extend(interface.remarks.iter().cloned());
        lines.push("Momenta, each as E, px, py, pz:".into());
        lines.extend(
            interface
                .momenta
                .iter()
                .enumerate()
                .map(|(at, vector)| format!("  {}: {}", at + 1, vector.name)),
        );
        lines.push(
            if interface.parameters.is_empty() {
                "No parameters."
            } else {
                "Parameters:"
            }
            .into(),
        );
        lines.extend(
            interface
                .parameters
                .iter()
                .enumerate()
                .map(|(at, (name, default))| match default {
                    Some(value) => format!("  {}: {name} = {value:?}", at + 1),
                    None => format!("  {}: {name}, which has no default", at + 1),
                }),
        );
        let mark = ["//", "//", "!", "#"][self.dialect as usize];
        let harmless = |mark: char| {
            if mark.is_control() || "\\?".contains(mark) {
                ' '
            } else {
                mark
            }
        };
        lines
            .iter()
            .map(|line| format!("{mark} {}", line.chars().map(harmless).collect::<String>()))
            .join("\n")
    }

    fn call(&self, routine: usize) -> String {
        match self.dialect {
            Dialect::C | Dialect::Cpp => format!("    part{routine}(w);"),
            Dialect::Fortran => format!("    call part{routine}(w)"),
            Dialect::Numpy => format!("    _part{routine}(w)"),
        }
    }

    fn routine(&self, number: usize) -> String {
        let (layout, plan) = (&self.layout, &self.kernel.plan);
        let mut assignments = layout.routines[number]
            .iter()
            .map(|&step| (layout.homes[step], self.step(step)))
            .collect_vec();
        if number + 1 == layout.routines.len() {
            let results = plan.results.iter().zip(layout.first_result..);
            assignments
                .extend(results.map(|(&result, slot)| (Home::Slot(slot), self.argument(result))));
        }
        let statement =
            |(home, value): &(Home, String)| match (self.dialect, self.home(*home), home) {
                (Dialect::Fortran, name, _) => {
                    format!("      {name} = {}\n", wrap(value, 100, " &\n        "))
                }
                (Dialect::Numpy, name, _) => format!("    {name} = {value}\n"),
                (_, name, Home::Local(_)) => format!("    real {name} = {value};\n"),
                (_, name, _) => format!("    {name} = {value};\n"),
            };
        let body: String = assignments.iter().map(statement).collect();
        match self.dialect {
            Dialect::C => format!("PART part{number}(real *w)\n{{\n    (void)w;\n{body}}}\n"),
            Dialect::Cpp => format!(
                "template <class real> void part{number}(real *w)\n{{\n    (void)w;\n{body}}}\n"
            ),
            Dialect::Numpy if body.is_empty() => format!("def _part{number}(w):\n    pass\n\n"),
            Dialect::Numpy => format!("def _part{number}(w):\n{body}\n"),
            Dialect::Fortran => {
                let locals = assignments
                    .iter()
                    .filter(|assignment| matches!(assignment.0, Home::Local(_)));
                let locals = locals
                    .map(|assignment| self.home(assignment.0))
                    .collect_vec();
                let declarations = locals
                    .chunks(12)
                    .map(|some| format!("    real(dp) :: {}\n", some.join(", ")))
                    .join("");
                format!(
                    "  pure subroutine part{number}(w)\n    real(dp), intent(inout) :: w(lanes, 0:slots - 1)\n{declarations}    integer :: k\n    do k = 1, lanes\n{body}    end do\n  end subroutine\n"
                )
            }
        }
    }

    fn home(&self, home: Home) -> String {
        match (home, self.dialect) {
            (Home::Local(number), _) => format!("t{number}"),
            (Home::Slot(slot), Dialect::Fortran) => format!("w(k,{slot})"),
            (Home::Slot(slot), _) => format!("w[{slot}]"),
            (Home::Inline, _) => String::new(),
        }
    }

    /// The value of a step where it is used. A compound one gets parentheses, unless it may stand bare there.
    fn reference(&self, step: usize, may_be_bare: impl Fn(&Step) -> bool) -> String {
        match (self.layout.homes[step], &self.kernel.plan.steps[step]) {
            (Home::Inline, Step::Input(id, _))
                if !matches!(self.kernel.sources[id.index()], Source::Coordinate(_)) =>
            {
                self.step(step)
            }
            (Home::Inline, inner) if matches!(inner, Step::Number(_)) || may_be_bare(inner) => {
                self.step(step)
            }
            (Home::Inline, _) => format!("({})", self.step(step)),
            (home, _) => self.home(home),
        }
    }

    fn argument(&self, operand: Operand) -> String {
        match operand.is_flipped {
            true => format!("-{}", self.reference(operand.index(), |_| false)),
            false => self.reference(operand.index(), |_| true),
        }
    }

    /// A trace makes only sums and products of two operands, of which the first has no sign.
    fn step(&self, step: usize) -> String {
        let is_product = |step: &Step| matches!(step, Step::Product(_));
        match &self.kernel.plan.steps[step] {
            Step::Number(number) => match self.dialect {
                Dialect::C => format!("all({number})"),
                Dialect::Cpp => format!("real({number}.0)"),
                dialect => dialect.literal(&format!("{number}.0")),
            },
            Step::Sum(terms) => format!(
                "{} {} {}",
                self.reference(terms[0].index(), |step| !matches!(step, Step::Input(..))),
                if terms[1].is_flipped { '-' } else { '+' },
                self.reference(terms[1].index(), is_product)
            ),
            Step::Product(factors) => format!(
                "{}{}{}",
                self.reference(factors[0].index(), is_product),
                if factors[1].is_flipped { '/' } else { '*' },
                self.reference(factors[1].index(), |_| false)
            ),
            Step::Input(id, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|&argument| self.argument(argument))
                    .join(", ");
                let function = match self.kernel.sources[id.index()] {
                    Source::Sqrt => ["lane_sqrt", "sqrt"],
                    Source::Log => ["lane_log", "log"],
                    Source::Atan2 => ["lane_atan2", "atan2"],
                    Source::IfPositive => ["if_positive"; 2],
                    Source::Coordinate(_) | Source::Component(_) | Source::Parameter(_) => {
                        return arguments;
                    }
                };
                format!(
                    "{}({arguments})",
                    function[usize::from(self.dialect != Dialect::C)]
                )
            }
        }
    }
}
