//! From spinney's names to those of another tool, before printing.

use std::borrow::Cow;

use super::{
    Notation,
    constant::constant,
    speller::{Speller, literal},
    transform::{multilinear, square},
};
use crate::expr::{Error, Expr, Hand, Kind, Name, Place, ROOT, Result, Unsettled, is_spinneys};

/// The tree in the terms of the speller's notation.
pub fn spell<'e>(expr: &'e Expr, speller: &Speller) -> Result<Cow<'e, Expr>> {
    let differs = |node: &Expr| {
        matches!(node.kind, Kind::Invariant(_) | Kind::Unsettled(..))
            || node.as_call_of(ROOT).is_some()
            || is_tensor_of_sum(node)
    };
    if speller.notation() == Notation::Form
        && speller.style.aliases.is_empty()
        && expr.find(&differs).is_none()
    {
        return Ok(Cow::Borrowed(expr));
    }
    let mut spelt = expr.clone();
    Translation {
        speller,
        notation: speller.notation(),
    }
    .rename(&mut spelt)
    .map(|()| Cow::Owned(spelt))
}

struct Translation<'a> {
    speller: &'a Speller<'a>,
    notation: Notation,
}

/// FORM takes no sum or multiple of vectors as the argument of a tensor.
fn is_tensor_of_sum(node: &Expr) -> bool {
    node.place(0) == Some(Place::Slot)
        && node
            .children()
            .iter()
            .any(|slot| matches!(slot.kind, Kind::Sum(_) | Kind::Product(_)))
}

fn call(head: &str, args: Vec<Expr>) -> Expr {
    Expr::call(&literal(head), args)
}

fn word(text: &str) -> Expr {
    Expr::name(literal(text))
}

fn over(expr: Expr, number: i64) -> Expr {
    Expr::product(vec![Expr::num(number).pow(-1), expr])
}

/// A momentum as GoSam puts it into a name: one letter and digits.
fn short(momentum: &Expr) -> Option<&Name> {
    let is_short = |name: &&Name| matches!(name.stem_and_digits(), (stem, digits) if !digits.is_empty() && matches!(stem.as_bytes(), [b'a'..=b'z']));
    momentum.as_name().filter(is_short)
}

/// The terms of a sum of legs, each with whether it is subtracted, if it has no other coefficients.
fn signed_legs(vector: &Expr) -> Option<Vec<(bool, &Expr)>> {
    match (&vector.kind, vector.children()) {
        (Kind::Name(_), _) => Some(vec![(false, vector)]),
        (Kind::Sum(_), terms) => terms
            .iter()
            .map(signed_legs)
            .collect::<Option<Vec<_>>>()
            .map(|all| all.concat()),
        (Kind::Product(_), [sign, inner]) => {
            let negative = constant(sign)
                .filter(|sign| sign.abs().is_one())?
                .is_negative();
            Some(
                signed_legs(inner)?
                    .into_iter()
                    .map(|(own, leg)| (own != negative, leg))
                    .collect(),
            )
        }
        _ => None,
    }
}

impl Translation<'_> {
    fn label(&self, momentum: &Expr) -> Expr {
        let number = momentum
            .as_name()
            .and_then(|name| self.speller.label(name)?.parse::<i64>().ok());
        number.map_or(momentum.clone(), Expr::num)
    }

    fn labelled(&self, head: &str, momenta: &[Expr]) -> Expr {
        call(
            head,
            momenta
                .iter()
                .map(|momentum| self.label(momentum))
                .collect(),
        )
    }

    fn multilinear(&self, args: &[Expr], plain: &dyn Fn(Vec<Expr>) -> Expr) -> Expr {
        multilinear(args, self.speller.kinematics, plain)
    }

    fn rename(&self, expr: &mut Expr) -> Result<()> {
        if self.speller.typed(expr).is_some() {
            return Ok(());
        }
        if let Some(trace) = self.chiral_trace(expr) {
            *expr = trace;
            return Ok(());
        }
        expr.children_mut()
            .iter_mut()
            .try_for_each(|child| self.rename(child))?;
        let name = match &expr.kind {
            Kind::Dot(_) => "dot",
            Kind::Invariant(_) => "s",
            Kind::Unsettled(Unsettled::Channel, legs) if self.notation == Notation::Gosam => {
                *expr = word(&format!(
                    "es{}",
                    legs.iter()
                        .filter_map(|leg| leg.as_name()?.label())
                        .collect::<String>()
                ));
                return Ok(());
            }
            Kind::Unsettled(..) => {
                return Err(Error::new(
                    "an invariant of GoSam's needs --conserve, to say which legs are incoming",
                ));
            }
            Kind::Call(name, _) if expr.as_opaque_call().is_none() || &**name == ROOT => name,
            Kind::Name(name) if (is_spinneys(name) && name.len() > 2) || &**name == "i_" => name,
            _ => return Ok(()),
        };
        let args = expr.children();
        let spelt = match (self.aliased(name, args), self.notation) {
            (Some(own), _) => Some(own),
            _ if name == "i_" => return Ok(()),
            _ if name == ROOT => {
                self.root(expr);
                return Ok(());
            }
            (_, Notation::Form) if name == "s" => Some(square(args, &|name| {
                self.speller.kinematics.is_massless(name)
            })),
            (_, Notation::Form)
                if is_tensor_of_sum(expr) && self.speller.is_foreign() && args.len() <= 4 =>
            {
                Some(self.multilinear(args, &|all| Expr::call(name, all)))
            }
            (_, Notation::Form) => return Ok(()),
            _ if name == "SpDenominator" && args.len() == 1 => Some(args[0].clone().pow(-1)),
            (_, Notation::Sexp) => return Ok(()),
            (_, Notation::Ascii | Notation::Unicode | Notation::Latex) => {
                Some(self.on_paper(name, args).unwrap_or(expr.clone()))
            }
            _ if args.len() > 8 && args.iter().any(|arg| arg.as_name().is_none()) => None,
            _ => self
                .scalar_product(name, args)
                .or_else(|| self.chain(name, args)),
        };
        let refuse = || {
            let text = super::write(expr, Notation::Form).unwrap_or(name.into());
            let advice =
                "it cannot be opened into brackets unless its momenta are declared massless";
            Error::new(format!(
                "{} notation cannot spell {text}, and {advice}",
                self.notation
            ))
        };
        *expr = spelt.ok_or_else(refuse)?;
        Ok(())
    }

    /// The user's own name for this. Those of LaTeX are macros, which the printer puts in.
    fn aliased(&self, name: &str, args: &[Expr]) -> Option<Expr> {
        let style = self.speller.style;
        let fits = |target: &str| {
            let is_same_chain = Hand::of_chain(target)
                .is_some_and(|hands| Hand::of_chain(name) == Some(hands) && !target.ends_with('2'));
            target == name || is_same_chain || (target, name) == ("tr5", "e_")
        };
        let alias = style
            .aliases
            .iter()
            .find(|alias| fits(&alias.target) && !alias.name.starts_with('\\'))?;
        let is_square = style.square_calls.contains(&Name::from(&*alias.name))
            || self.notation.dialect().is_mathematica();
        let head = match self.notation {
            Notation::Latex if style.macros.for_writing().next().is_some() => return None,
            Notation::Latex => format!("\\mathrm{{{}}}", alias.name),
            _ => alias.name.clone(),
        };
        let opened = format!("{head}{}", if is_square { "[" } else { "(" });
        Some(match (&*alias.target, args) {
            (_, []) => word(&head),
            ("SpDenominator" | "NCContainer", _) => call(&opened, args.to_vec()),
            ("s", _) => self.labelled(&opened, args),
            ("tr5", _) => over(
                self.multilinear(args, &|all| self.labelled(&opened, &all)),
                4,
            ),
            _ => self.multilinear(args, &|all| self.labelled(&opened, &all)),
        })
    }

    fn root(&self, expr: &mut Expr) {
        let (dialect, radicand) = (self.notation.dialect(), expr.children().to_vec());
        *expr = match (self.notation, expr.as_root().zip(dialect.kind)) {
            (_, Some((number, kind))) => word(&format!("sqrt({number}.0{kind})")),
            (Notation::Form, _) => call("sqrt_", radicand),
            (Notation::Sam | Notation::Sh4d, _) => call("Sqrt", radicand),
            (Notation::Latex, _) => call("\\sqrt{", radicand),
            _ => return,
        }
    }

    /// A trace with a projector and slashed momenta, as papers and lips write it.
    fn chiral_trace(&self, expr: &Expr) -> Option<Expr> {
        let [open, projector, matrices @ .., close] = Some(expr)
            .filter(|_| self.notation.is_of_papers())?
            .children()
        else {
            return None;
        };
        let is_plus =
            match [open, projector, close].map(|item| item.as_name().map_or("", |name| name)) {
                ["trL", projector @ ("ProjPlus" | "ProjMinus"), "trR"]
                    if matches!(expr.kind, Kind::Product(_)) =>
                {
                    projector == "ProjPlus"
                }
                _ => return None,
            };
        let is_index = |slot: &&Expr| {
            slot.as_name()
                .is_some_and(|name| !self.speller.is_vector(name))
        };
        let vector = |matrix: &Expr| {
            matrix
                .as_call_of("Sm")?
                .first()
                .filter(|slot| !is_index(slot))
                .cloned()
        };
        let mut vectors = matrices
            .iter()
            .map(vector)
            .collect::<Option<Vec<_>>>()
            .filter(|all| !all.is_empty() && all.len() % 2 == 0)?;
        if self.notation == Notation::Latex {
            return Some(call(
                if is_plus {
                    "\\mathrm{tr}_+(|"
                } else {
                    "\\mathrm{tr}_-(|"
                },
                vectors,
            ));
        }
        vectors.rotate_left(usize::from(!is_plus));
        Some(self.for_lips(&vectors, &|all| call("tr(|", all)))
    }

    fn is_of_legs(&self, vectors: &[Expr]) -> bool {
        let is_other = |node: &Expr| {
            node.as_name()
                .is_some_and(|name| self.speller.is_vector(name) && name.label().is_none())
        };
        let is_leg = |node: &Expr| {
            node.as_name()
                .is_some_and(|name| self.speller.label(name).is_some())
        };
        vectors
            .iter()
            .all(|vector| vector.find(&is_other).is_none() && vector.find(&is_leg).is_some())
    }

    /// lips reads only sums and differences of legs between bars, and none that begins with a minus.
    fn for_lips(&self, vectors: &[Expr], build: &dyn Fn(Vec<Expr>) -> Expr) -> Expr {
        /// With more vectors that have coefficients, multiplying out could give too many terms.
        const MOST_EXPANDED: usize = 6;
        let scaled = || {
            vectors
                .iter()
                .enumerate()
                .filter(|vector| signed_legs(vector.1).is_none())
        };
        if self.notation == Notation::Latex
            || !self.is_of_legs(vectors)
            || scaled().count() > MOST_EXPANDED
        {
            return build(vectors.to_vec());
        }
        if let Some((at, vector)) = scaled().next() {
            let with = |part: Vec<Expr>| {
                self.for_lips(&[&vectors[..at], &part, &vectors[at + 1..]].concat(), build)
            };
            return self.multilinear(std::slice::from_ref(vector), &with);
        }
        let mut negative = false;
        let mut ordered = |mut legs: Vec<(bool, &Expr)>| {
            let first = legs.iter().position(|leg| !leg.0);
            legs[..=first.unwrap_or(0)].rotate_right(1);
            negative ^= first.is_none();
            let term = |(minus, leg): (bool, &Expr)| {
                if minus && first.is_some() {
                    leg.clone().times(-1)
                } else {
                    leg.clone()
                }
            };
            Expr::sum(legs.into_iter().map(term).collect())
        };
        let built = build(
            vectors
                .iter()
                .filter_map(signed_legs)
                .map(&mut ordered)
                .collect(),
        );
        if negative { built.times(-1) } else { built }
    }

    fn on_paper(&self, name: &str, args: &[Expr]) -> Option<Expr> {
        let is_latex = self.notation == Notation::Latex;
        let is_massless = |vector: &Expr| {
            vector
                .as_name()
                .is_some_and(|name| self.speller.kinematics.is_massless(name))
        };
        let is_label = |leg: &Expr| {
            leg.as_name().is_some_and(|name| {
                self.speller.label(name).is_some() || (name.is_word() && !is_latex)
            })
        };
        match (name, args) {
            ("e_", _) => Some(over(
                self.for_lips(args, &|all| {
                    call(
                        if is_latex {
                            "\\mathrm{tr}_5(|"
                        } else {
                            "tr5(|"
                        },
                        all,
                    )
                }),
                4,
            )),
            ("s", [_, _, ..]) if args.iter().all(is_label) => None,
            ("s", [_, _, ..]) if is_latex => Some(Expr::sum(args.to_vec()).pow(2)),
            ("s", _) => {
                let total = [Expr::sum(args.to_vec()), Expr::sum(args.to_vec())];
                Some(
                    self.on_paper("dot", &total)
                        .unwrap_or_else(|| Expr::dot(total[0].clone(), total[1].clone())),
                )
            }
            ("dot", [p, q]) if !is_latex && self.is_of_legs(args) => Some(
                match is_massless(p) && is_massless(q) && p.as_name() != q.as_name() {
                    true => over(Kind::Invariant(args.to_vec()).into(), 2),
                    false => over(self.for_lips(args, &|all| call("tr(|", all)), 2),
                },
            ),
            _ => Hand::of_chain(name)
                .filter(|_| args.len() > 2)
                .map(|_| self.for_lips(args, &|all| Expr::call(name, all))),
        }
    }

    /// Dot products, invariants and ε tensors, in the notations of programs.
    fn scalar_product(&self, name: &str, args: &[Expr]) -> Option<Expr> {
        let is_plain = args.iter().all(|arg| arg.as_name().is_some());
        let is_massless = |name: &Name| self.speller.kinematics.is_massless(name);
        let are_massless = args
            .iter()
            .all(|arg| arg.as_name().is_some_and(is_massless));
        let is_free = |head: &str| !self.speller.style.functions.contains_key(head);
        let each = |head: &str| self.multilinear(args, &|all| self.labelled(head, &all));
        Some(match (self.notation, name, args) {
            (Notation::Sam, "dot", _) => each("MP"),
            (Notation::Sh4d, "dot", _) => each("mp"),
            (Notation::Mcfm, "dot", _) if is_free("s") => over(each("s"), 2),
            (Notation::Gosam, "dot", _) => self.multilinear(args, &|pair| call("dotproduct", pair)),
            (Notation::Gosam, "e_", _) => self.multilinear(args, &|four| call("epstensor", four)),
            (Notation::Sh4d, "e_", _) => over(
                self.multilinear(args, &|four| call("TrG5", vec![self.labelled("{", &four)])),
                4,
            ),
            (Notation::Sam, "s", [_, _, ..]) if is_plain => self.labelled("s", args),
            (Notation::Sh4d, "s", [_, _, ..]) if is_plain => self.labelled("S", args),
            (Notation::Mcfm, "s", [_, _]) if are_massless && is_free("s") => {
                self.labelled("s", args)
            }
            (Notation::Mcfm, "s", [_, _, _]) if are_massless && is_free("s3") && is_free("s") => {
                self.labelled("s3", args)
            }
            (Notation::Sam | Notation::Sh4d | Notation::Mcfm, "s", _) => {
                let mut dots = square(args, &is_massless);
                return self.rename(&mut dots).ok().map(|()| dots);
            }
            _ => return None,
        })
    }

    fn chain(&self, name: &str, args: &[Expr]) -> Option<Expr> {
        let (left, right) = Hand::of_chain(name)
            .filter(|hands| args.len() >= 2 && hands.0.after(args.len()) == hands.1)?;
        let (first, inner, last) = (&args[0], &args[1..args.len() - 1], &args[args.len() - 1]);
        let by_hand = |names: [&'static str; 2]| names[left as usize];
        match (self.notation, inner) {
            (Notation::Sam, _) => {
                Some(self.multilinear(args, &|all| self.labelled(left.chain_name(right), &all)))
            }
            (Notation::Sh4d, []) => {
                Some(self.labelled(by_hand(["SpinorAngleBracket", "SpinorSquareBracket"]), args))
            }
            (Notation::Sh4d, _) => {
                let end = |hand: Hand| word(["$angle", "$square"][hand as usize]);
                let whole = |all: Vec<Expr>| {
                    vec![
                        end(left),
                        self.label(first),
                        self.labelled("{", &all),
                        self.label(last),
                        end(right),
                    ]
                };
                Some(self.multilinear(inner, &|all| call("Chain", whole(all))))
            }
            (Notation::Sympy, []) => Some(self.labelled(by_hand(["ab", "sb"]), args)),
            (Notation::Mcfm, []) => Some(self.labelled(by_hand(["za", "zb"]), args)),
            (Notation::Mcfm, [only]) if first.as_name() == last.as_name() => self
                .scalar_product("dot", &[first.clone(), only.clone()])
                .map(|dot| dot.times(2)),
            (Notation::Mcfm, [only]) => {
                let parts = if let Kind::Sum(parts) = &only.kind {
                    &parts[..]
                } else {
                    inner
                };
                let count = if parts.len() > 1 {
                    parts.len().to_string()
                } else {
                    String::new()
                };
                let head = format!("{}{count}", by_hand(["zab", "zba"]));
                // `zab` is not defined in every file, so it is only written back.
                let is_usual = parts.len() > 1 || !self.speller.is_foreign();
                let is_spelt = is_usual
                    && parts.len() <= 3
                    && parts.iter().all(|part| {
                        part.as_name()
                            .is_some_and(|name| self.speller.is_vector(name))
                    });
                let is_free = !self.speller.style.functions.contains_key(&head);
                (is_spelt && is_free).then(|| {
                    self.labelled(
                        &head,
                        &[&args[..1], parts, &args[args.len() - 1..]].concat(),
                    )
                })
            }
            (Notation::Gosam, []) => {
                // GoSam has only ⟨ij⟩ and [ji], for i before j in the order of the particles.
                let rank =
                    |name: &Name| (name.stem_and_digits().1.parse::<u64>().ok(), name.clone());
                let (i, j) = (short(first)?, short(last)?);
                let is_turned = (rank(i) > rank(j)) == (left == Hand::Angle);
                let bracket =
                    |i: &Name, j: &Name| word(&format!("{}{i}{j}", by_hand(["spa", "spb"])));
                Some(if is_turned {
                    bracket(j, i).times(-1)
                } else {
                    bracket(i, j)
                })
            }
            (Notation::Gosam, [_]) => {
                let (angle, square) = if left == Hand::Angle {
                    (first, last)
                } else {
                    (last, first)
                };
                let current = format!("spva{}{}", short(angle)?, short(square)?);
                // A text that defines these abbreviations must not get them back.
                let names = &self.speller.style.names;
                let abbreviates = names.is_empty()
                    || names
                        .keys()
                        .any(|name| name.to_lowercase().starts_with("qspva"));
                Some(self.multilinear(inner, &|only| match only[0].as_name() {
                    Some(vector) if &**vector == "Q" && abbreviates => word(&format!("Q{current}")),
                    _ => call("dotproduct", vec![only[0].clone(), word(&current)]),
                }))
            }
            _ => None,
        }
    }
}
