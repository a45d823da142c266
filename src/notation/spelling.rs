//! From spinney's names to those of another tool, before printing.

use itertools::Itertools;

use super::{Notation, read, transform::multilinear};
use crate::expr::{Error, Expr, Hand, Kind, Map, Name, Result, is_spinneys};

/// Refuses a symbol or function of the user's that the notation would read as something else.
pub fn check_names(expr: &Expr, notation: Notation) -> Result<()> {
    let mut names: Vec<(&Name, Option<usize>)> = Vec::new();
    scalars(expr, &mut names);
    let mut folded = Map::default();
    for (name, arity) in names.into_iter().unique() {
        let own = arity.map_or(Expr::name(name.clone()), |arity| Expr::call(name, vec![Expr::num(1); arity]));
        let text = if notation == Notation::Sexp { super::sexp::print(&own) } else { super::printer::print(&own, notation)? };
        let is_same = |back: &Expr| matches!(&back.kind, Kind::Name(read) | Kind::Call(read, _) if read == name && back.children().len() == arity.unwrap_or(0));
        let clashes = notation.dialect().kind.is_some() && *folded.entry(name.to_lowercase()).or_insert(name) != name;
        let foreign = name.contains('_') && notation.dialect().is_mathematica();
        if clashes || foreign || !read(&text, Some(notation)).is_ok_and(|all| is_same(&all.1[0].1)) {
            return Err(Error::new(format!("the name {name} would mean something else in {notation} notation: rename it")));
        }
    }
    Ok(())
}

/// The names that stand for scalars, and the functions with their numbers of arguments.
fn scalars<'a>(expr: &'a Expr, found: &mut Vec<(&'a Name, Option<usize>)>) {
    match &expr.kind {
        Kind::Name(name) | Kind::Call(name, _) if is_spinneys(name) || matches!(&**name, "i_" | "e_" | "d_" | "es_") => {}
        Kind::Name(name) => found.push((name, None)),
        Kind::Call(name, args) => found.push((name, Some(args.len()))),
        _ => {}
    }
    // A plain momentum is written by its label, whatever it is called.
    let of_momenta = match &expr.kind {
        Kind::Call(name, _) => Hand::of_chain(name).is_some(),
        kind => matches!(kind, Kind::Invariant(_)),
    };
    expr.children().iter().filter(|child| !of_momenta || child.as_name().is_none()).for_each(|child| scalars(child, found));
}

/// `k1` as the number 1.
fn label(momentum: &Expr) -> Expr {
    momentum.as_name().and_then(|name| name.label()?.parse::<i64>().ok()).map_or(momentum.clone(), Expr::num)
}

fn labelled(name: &str, momenta: &[Expr]) -> Expr {
    Expr::call(name, momenta.iter().map(label).collect())
}

/// A momentum as GoSam puts it into a name: one letter and digits.
fn short(momentum: &Expr) -> Option<&Name> {
    momentum.as_name().filter(
        |name| matches!(name.stem_and_digits(), (stem, digits) if !digits.is_empty() && matches!(stem.as_bytes(), [b'a'..=b'z'])),
    )
}

pub fn spell(expr: &Expr, notation: Notation) -> Result<Expr> {
    let mut spelt = expr.clone();
    rename(&mut spelt, notation).map(|()| spelt)
}

fn rename(expr: &mut Expr, notation: Notation) -> Result<()> {
    expr.children_mut().iter_mut().try_for_each(|child| rename(child, notation))?;
    let name = match &expr.kind {
        Kind::Dot(_) => ".",
        Kind::Invariant(_) => "s",
        Kind::Call(name, _) | Kind::Name(name) if is_spinneys(name) || matches!(&**name, "e_" | "d_" | "es_") => name,
        _ => return Ok(()),
    };
    let args = expr.children();
    let spelt = match (notation, name, args) {
        (_, "SpDenominator", [base]) => Some(base.clone().pow(-1)),
        (Notation::Gosam, "es_", _) => args
            .iter()
            .map(|leg| leg.as_name()?.label())
            .collect::<Option<String>>()
            .map(|legs| Expr::name(&*format!("es{legs}"))),
        (_, "es_", _) => None,
        (Notation::Ascii | Notation::Unicode | Notation::Latex, "e_", _) => {
            Some(Expr::product(vec![Expr::num(4).pow(-1), Expr::call("tr5", args.to_vec())]))
        }
        (Notation::Ascii | Notation::Unicode | Notation::Latex | Notation::Sexp, ..) => return Ok(()),
        _ if args.len() > 8 && args.iter().any(|arg| arg.as_name().is_none()) => None,
        _ => foreign(notation, name, args),
    };
    let refuse = || {
        let text = super::printer::print(expr, Notation::Form).unwrap_or(name.into());
        Error::new(format!(
            "{notation} notation cannot spell {text}, and it cannot be opened into brackets unless its momenta are declared massless"
        ))
    };
    *expr = spelt.ok_or_else(refuse)?;
    Ok(())
}

fn foreign(notation: Notation, name: &str, args: &[Expr]) -> Option<Expr> {
    let plain = args.iter().all(|arg| arg.as_name().is_some());
    let Some((left, right)) = Hand::of_chain(name).filter(|hands| args.len() >= 2 && hands.0.after(args.len()) == hands.1) else {
        return match (notation, name, args) {
            (Notation::Sam, ".", _) => Some(multilinear(args, &|pair| labelled("MP", &pair))),
            (Notation::Sh4d, ".", _) => Some(multilinear(args, &|pair| labelled("mp", &pair))),
            (Notation::Gosam, ".", _) => Some(multilinear(args, &|pair| Expr::call("dotproduct", pair))),
            (Notation::Gosam, "e_", _) => Some(multilinear(args, &|four| Expr::call("epstensor", four))),
            (Notation::Sh4d, "e_", _) => Some(Expr::product(vec![
                Expr::num(4).pow(-1),
                multilinear(args, &|four| Expr::call("TrG5", vec![labelled("List", &four)])),
            ])),
            (Notation::Sam, "s", [_, _, ..]) | (Notation::Mcfm, "s", [_, _]) if plain => Some(labelled("s", args)),
            (Notation::Mcfm, "s", [_, _, _]) if plain => Some(labelled("s3", args)),
            (Notation::Sh4d, "s", [_, _, ..]) if plain => Some(labelled("S", args)),
            (Notation::Sam | Notation::Sh4d, "s", _) => {
                foreign(notation, ".", &[Expr::sum(args.to_vec()), Expr::sum(args.to_vec())])
            }
            _ => None,
        };
    };
    let (first, inner, last) = (&args[0], &args[1..args.len() - 1], &args[args.len() - 1]);
    let by_hand = |names: [&'static str; 2]| names[left as usize];
    match (notation, inner) {
        (Notation::Sam, _) => Some(multilinear(args, &|all| labelled(left.chain_name(right), &all))),
        (Notation::Sh4d, []) => Some(labelled(by_hand(["SpinorAngleBracket", "SpinorSquareBracket"]), args)),
        (Notation::Sh4d, _) => {
            let end = |hand: Hand| Expr::name(["$angle", "$square"][hand as usize]);
            Some(multilinear(inner, &|all| {
                Expr::call("Chain", vec![end(left), label(first), labelled("List", &all), label(last), end(right)])
            }))
        }
        (Notation::Sympy, []) => Some(labelled(by_hand(["ab", "sb"]), args)),
        (Notation::Mcfm, []) => Some(labelled(by_hand(["za", "zb"]), args)),
        (Notation::Mcfm, [Expr { kind: Kind::Sum(parts), .. }])
            if parts.len() <= 3 && parts.iter().all(|part| short(part).is_some()) =>
        {
            Some(labelled(&format!("{}{}", by_hand(["zab", "zba"]), parts.len()), &[&args[..1], parts, &args[2..]].concat()))
        }
        (Notation::Gosam, []) => Some(Expr::name(&*format!("{}{}{}", by_hand(["spa", "spb"]), short(first)?, short(last)?))),
        (Notation::Gosam, [_]) => {
            let (angle, square) = if left == Hand::Angle { (first, last) } else { (last, first) };
            let current = format!("spva{}{}", short(angle)?, short(square)?);
            Some(multilinear(inner, &|only| match only[0].as_name() {
                Some(vector) if &**vector == "Q" => Expr::name(&*format!("Q{current}")),
                _ => Expr::call("dotproduct", vec![only[0].clone(), Expr::name(&*current)]),
            }))
        }
        _ => None,
    }
}
