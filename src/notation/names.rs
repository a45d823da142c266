//! What each notation calls brackets, chains and invariants.

use itertools::Itertools;

use super::{Style, constant::constant};
use crate::expr::{Error, Expr, Hand, Item, Kind, Name, POWER, ROOT, Result, Space, limits};

/// Reads numbers as labels where a momentum is due: `2-3` is `k2-k3`, and `2*3` is `2*k3`.
pub fn relabel(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Num(number) => {
            if let Some(label) = number.to_integer().filter(|&label| label >= 0) {
                expr.kind = Kind::Name(Name::of_label(label));
            }
        }
        Kind::Sum(terms) => terms.iter_mut().for_each(relabel),
        Kind::Product(factors)
            if factors
                .iter()
                .all(|factor| factor.as_name().is_none() && factor.as_opaque_call().is_none()) =>
        {
            // `(2+3)*(4+5)` is not five times a momentum.
            let is_labels = |factor: &&mut Expr| {
                matches!(factor.kind, Kind::Sum(_)) && constant(factor).is_some()
            };
            factors.iter_mut().filter(is_labels).for_each(relabel);
            factors
                .iter_mut()
                .rfind(|factor| !matches!(factor.kind, Kind::Pow(..)))
                .into_iter()
                .for_each(relabel);
        }
        _ => {}
    }
}

/// One of spinney's functions, or an opaque one, with labels read as momenta.
pub fn call(name: &str, mut args: Vec<Expr>) -> Expr {
    let all = Hand::of_chain(name).is_some()
        || Space::of_gamma(name).or(Space::of_metric(name)).is_some()
        || matches!(name, "e_" | "d_");
    let momenta = if all {
        args.len()
    } else {
        usize::from(Item::spinor_kind(name).is_some())
    };
    args.iter_mut().take(momenta).for_each(relabel);
    Expr::call(name, args)
}

/// tr(γ₅ a̸b̸c̸d̸).
pub fn tr5(args: Vec<Expr>) -> Result<Expr> {
    if args.len() != 4 {
        return Err(Error::new("tr5 takes four momenta"));
    }
    Ok(call("e_", args).times(4))
}

pub fn invariant(mut momenta: Vec<Expr>) -> Expr {
    momenta.iter_mut().for_each(relabel);
    Kind::Invariant(momenta).into()
}

/// The labels after a stem, as in `s123`, `s_123`, `s_{123}` and `s_{1,12}`.
pub fn suffix_labels(name: &str, stem: &str) -> Option<Vec<Expr>> {
    let rest = name.strip_prefix(stem)?;
    let rest = rest.strip_prefix('_').unwrap_or(rest);
    let braced = rest
        .strip_prefix('{')
        .and_then(|inner| inner.strip_suffix('}'));
    let labels: Vec<Expr> = match braced.unwrap_or(rest) {
        list if braced.is_some() && list.contains(',') => {
            let label = |text| {
                Some(Name::of_momentum(text))
                    .filter(Name::is_word)
                    .map(Expr::name)
            };
            list.split(',').map(label).collect::<Option<_>>()?
        }
        digits if digits.chars().all(|c| c.is_ascii_digit()) && digits.chars().all_unique() => {
            digits
                .chars()
                .map(|digit| Expr::name(Name::of_label(digit)))
                .collect()
        }
        _ => return None,
    };
    (labels.len() >= 2).then_some(labels)
}

pub fn complex(real: Expr, imaginary: Expr) -> Expr {
    Expr::sum(vec![real, Expr::product(vec![imaginary, Expr::name("i_")])])
}

/// A square root. That of a positive rational is a product of roots of primes.
pub fn root(radicand: Expr) -> Expr {
    /// Larger numbers are not factored, and stay opaque.
    const LARGEST: i64 = 1 << 40;
    let parts = constant(&radicand)
        .map(|value| value.parts())
        .and_then(|(above, below)| Some(((&above * &below).to_integer()?, below)));
    let Some((mut rest @ 1..LARGEST, below)) = parts else {
        return Expr::call(ROOT, vec![radicand]);
    };
    let (mut outside, mut factors, mut prime) = (below.pow(-1), Vec::new(), 2);
    while rest > 1 {
        prime = (prime..)
            .take_while(|next| next * next <= rest)
            .find(|next| rest % next == 0)
            .unwrap_or(rest);
        rest /= prime;
        if rest % prime == 0 {
            (rest, outside) = (rest / prime, &outside * &prime.into());
        } else {
            factors.push(Expr::call(ROOT, vec![Expr::num(prime)]));
        }
    }
    factors.extend((!outside.is_one()).then(|| Expr::num(outside)));
    Expr::product(factors)
}

/// A power. It is opaque unless its exponent is an integer or half of one.
pub fn power(base: Expr, exponent: Expr) -> Result<Expr> {
    let Some(value) = constant(&exponent) else {
        return Ok(Expr::call(POWER, vec![base, exponent]));
    };
    let (above, below) = value.parts();
    let small = above
        .to_integer()
        .filter(|power| power.unsigned_abs() <= limits::DEGREE);
    let small = small.ok_or_else(|| {
        Error::new(format!(
            "this power is above {}, which is the limit",
            limits::DEGREE
        ))
    })? as i32;
    match below.to_integer() {
        Some(1) => Ok(base.pow(small)),
        Some(2) => Ok(root(base).pow(small)),
        _ if base.find(&Expr::is_chain).is_some() => Err(Error::new(
            "a power of brackets must be an integer or half of one",
        )),
        _ => Ok(Expr::call(POWER, vec![base, exponent])),
    }
}

/// A node whose children were changed, as it would have been read with those: a power of a number
/// is worked out, and a number is a label where a momentum is due.
pub fn reread(mut node: Expr) -> Result<Expr> {
    let span = node.span;
    match (node.as_call_of(POWER), node.as_call_of(ROOT)) {
        (Some([base, exponent]), _) if constant(exponent).is_some() => {
            power(base.clone(), exponent.clone()).map_err(|error| error.or_at(span))
        }
        (_, Some([radicand])) if constant(radicand).is_some() => Ok(root(radicand.clone())),
        _ => {
            for at in 0..node.children().len() {
                if node.place(at).is_some() {
                    relabel(&mut node.children_mut()[at]);
                }
            }
            Ok(node)
        }
    }
}

/// What a user's own name for a standard function stands for.
pub fn aliased(name: &str, target: &str, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    let is_constant = target == "i_" || Item::constant(target).is_some();
    let Some(args) = args else {
        return Ok(is_constant.then(|| Expr::name(target)));
    };
    Ok(Some(match (target, args, Hand::of_chain(target)) {
        (_, _, Some((left, right))) if args.len() == 2 || !target.ends_with('2') => {
            chain(left, args, right)?
        }
        ("s", [_, ..], _) => invariant(args.to_vec()),
        ("dot", [p, q], _) => dot(p, q),
        ("tr5", ..) => tr5(args.to_vec())?,
        ("s" | "dot" | "i_" | "Spa2" | "Spb2", ..) => return wrong_arguments(name),
        _ => call(target, args.to_vec()),
    }))
}

pub fn form(_: &mut Style, name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    Ok(match (&**name, args) {
        ("den", Some([base])) => Some(base.clone().pow(-1)),
        ("SpSum", Some([inner])) => Some(inner.clone()),
        ("sqrt" | "sqrt_", Some([radicand])) => Some(root(radicand.clone())),
        _ => None,
    })
}

pub fn dot(p: &Expr, q: &Expr) -> Expr {
    let mut pair = [p.clone(), q.clone()];
    pair.iter_mut().for_each(relabel);
    Kind::Dot(Box::new(pair)).into()
}

pub fn wrong_arguments<T>(name: &str) -> Result<T> {
    Err(Error::new(format!(
        "it is not clear what {name} means with these arguments"
    )))
}

/// A chain, once its length is seen to fit its ends.
pub fn chain(left: Hand, args: &[Expr], right: Hand) -> Result<Expr> {
    if args.len() < 2 || left.after(args.len()) != right {
        return Err(Error::new(
            "the number of momenta in this chain does not fit its two spinors",
        ));
    }
    let mut args = args.to_vec();
    args.iter_mut().for_each(relabel);
    Ok(Expr::chain(left, args, right))
}

/// What Mathematica and SymPy have in common.
pub fn arithmetic(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    Ok(Some(match (&**name, args) {
        ("I", None) => Expr::name("i_"),
        ("Rational", Some([above, below])) => {
            Expr::product(vec![above.clone(), below.clone().pow(-1)])
        }
        ("Complex", Some([real, imaginary])) => complex(real.clone(), imaginary.clone()),
        ("Times" | "Mul", Some(factors)) => Expr::product(factors.to_vec()),
        ("Plus" | "Add", Some(terms)) => Expr::sum(terms.to_vec()),
        ("Power" | "Pow", Some([base, exponent])) => power(base.clone(), exponent.clone())?,
        ("Normal", Some([series])) if series.is_on_shell() => series.clone(),
        ("Sqrt" | "sqrt", Some([radicand])) => root(radicand.clone()),
        _ => return Ok(None),
    }))
}

pub fn sympy(_: &mut Style, name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    if let ("Integer" | "S", Some([number])) = (&**name, args) {
        return Ok(constant(number).map(|_| number.clone()));
    }
    let Some((hand, stem)) = Hand::BOTH
        .into_iter()
        .zip(["ab", "sb"])
        .find(|known| name.starts_with(known.1))
    else {
        return arithmetic(name, args);
    };
    match (args, suffix_labels(name, stem)) {
        (Some(ends @ [_, _]), _) if name.len() == 2 => chain(hand, ends, hand).map(Some),
        (None, Some(ends)) if ends.len() == 2 => chain(hand, &ends, hand).map(Some),
        (Some(_), _) if name.len() == 2 => wrong_arguments(name),
        (None, _) if name.len() > 4 && name[2..].bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(Error::new(format!(
                "cannot tell the two labels of {name} apart: write {stem}(i,j)"
            )))
        }
        _ => Ok(None),
    }
}
