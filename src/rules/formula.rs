//! A rule as a formula in bracket notation.

use itertools::Itertools;

use super::{Body, Condition, End, Factor, Identity, Piece, Rule, Template, Var};
use crate::expr::{Hand, Item, Space};

impl Rule {
    pub fn formula(&self) -> String {
        match &self.body {
            Body::Builtin(builtin) => builtin.formula().into(),
            Body::Identity(identity) => {
                let [left, right] = identity.sides.each_ref().map(|side| identity.sum(side));
                let conditions = identity
                    .conditions
                    .iter()
                    .map(|condition| identity.condition(condition))
                    .join(", ");
                format!(
                    "{left} {} {right}{}{conditions}",
                    if identity.one_way { "→" } else { "=" },
                    if conditions.is_empty() { "" } else { "   if " }
                )
            }
        }
    }
}

impl Identity {
    fn name(&self, var: Var) -> String {
        self.variables[var]
            .name
            .trim_start_matches('?')
            .replace("...", "…")
            .replace("mu", "μ")
    }

    fn names(&self, vars: &[Var], between: &str) -> String {
        vars.iter().map(|&var| self.name(var)).join(between)
    }

    fn sum(&self, template: &Template) -> String {
        match template {
            Template::Sum(terms) if !terms.is_empty() => terms
                .iter()
                .map(|term| self.sum(term))
                .join(" + ")
                .replace("+ -", "- "),
            Template::Product(factors) if !factors.is_empty() => {
                let text = factors
                    .iter()
                    .map(|factor| self.factor(factor))
                    .join(" ")
                    .replace(" 1/(", " / (")
                    .replace("⟩ ⟨", "⟩⟨")
                    .replace("] [", "][");
                text.strip_prefix("-1 ")
                    .map_or(text.clone(), |rest| format!("-{rest}"))
            }
            Template::Conserved(var, body) => {
                format!("Σ_{} {}", self.name(*var), self.factor(body))
            }
            Template::Each { taken, from, body } => {
                format!(
                    "Σ_{{{}∈{}}} ± {}",
                    self.name(*taken),
                    self.name(*from),
                    self.factor(body)
                )
            }
            _ => self.factor(template),
        }
    }

    fn factor(&self, template: &Template) -> String {
        match template {
            Template::Num(number) => number.to_string(),
            Template::Symbol(name) => name.to_string(),
            Template::ExtraDimensions => "(n-4)".into(),
            Template::DiracSign => "∓1".into(),
            Template::Mass(var) => format!("m_{}", self.name(*var)),
            Template::Sign(runs) => format!("(-1)^|{}|", self.names(runs, " ")),
            Template::Pow(base, -1) => format!("1/({})", self.sum(base)),
            Template::Pow(base, power) if matches!(**base, Template::Product(_)) => {
                format!("({})^{power}", self.sum(base))
            }
            Template::Pow(base, power) => format!("{}^{power}", self.factor(base)),
            Template::Factor(Factor::Metric(space, vars)) => {
                format!("{}({})", space.metric_name(), self.names(vars, ","))
            }
            Template::Factor(Factor::Epsilon(vars)) => format!("ε({})", self.names(vars, ",")),
            Template::Factor(Factor::Line { pieces, .. }) => self.line(pieces),
            Template::Sum(all) if all.is_empty() => "0".into(),
            Template::Product(all) if all.is_empty() => "1".into(),
            Template::Sum(_) => format!("({})", self.sum(template)),
            _ => self.sum(template),
        }
    }

    /// An end of either hand is drawn as ‹x| or |y›.
    fn line(&self, pieces: &[Piece]) -> String {
        let end = |end: End, marks: [&'static str; 3]| match end {
            End::Of(hand, var) => (marks[hand as usize], self.name(var)),
            End::Any(var) => (marks[2], self.name(var)),
        };
        let piece = |piece: &Piece| match *piece {
            Piece::Gamma(Space::Four, var)
            | Piece::Run {
                var,
                reversed: false,
            } => self.name(var),
            Piece::Gamma(space, var) => format!("{}({})", space.gamma_name(), self.name(var)),
            Piece::Run { var, .. } => format!("rev({})", self.name(var)),
            Piece::Constant(Item::Projector(hand)) => if hand == Hand::Angle {
                "Π₊"
            } else {
                "Π₋"
            }
            .into(),
            _ => "γ₅".into(),
        };
        match pieces {
            [Piece::Bra(bra), inner @ .., Piece::Ket(ket)] => {
                let ((open, x), (close, y)) =
                    (end(*bra, ["⟨", "[", "‹"]), end(*ket, ["⟩", "]", "›"]));
                if inner.is_empty() {
                    format!("{open}{x} {y}{close}")
                } else {
                    format!("{open}{x}|{}|{y}{close}", inner.iter().map(piece).join(" "))
                }
            }
            [Piece::Constant(Item::TraceOpen), inner @ .., _] => {
                format!("tr({})", inner.iter().map(piece).join(" "))
            }
            _ => format!("{{{}}}", pieces.iter().map(piece).join(" ")),
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Index(var) => format!("{} is an index", self.name(*var)),
            Condition::Massless(var) => format!("{} is massless", self.name(*var)),
            Condition::Parity(runs, parity) => format!(
                "|{}| is {}",
                self.names(runs, " "),
                ["even", "odd"][*parity]
            ),
            Condition::Nonempty(runs) => format!("|{}| > 0", self.names(runs, " ")),
            Condition::AnyMass => "spinors have any mass".into(),
            Condition::Bold => "a spinor is massive".into(),
            Condition::Extra(run) => format!("{} is all SmEps", self.name(*run)),
            Condition::SameHand(places) => {
                format!(
                    "{} have one hand",
                    places
                        .iter()
                        .map(|(spinor, runs)| format!(
                            "‹{}|{}",
                            self.name(*spinor),
                            self.names(runs, " ")
                        ))
                        .join(" and ")
                )
            }
            Condition::Split(left, right) => format!("{} = 0", self.names(&[*left, *right], " + ")),
            Condition::Conserving(legs) => format!("{} = 0", self.names(legs, " + ")),
        }
    }
}
