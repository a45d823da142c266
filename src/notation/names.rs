//! What each notation calls brackets, chains and invariants.

use crate::expr::{Coeff, Error, Expr, Hand, Item, Kind, Name, Result, Space};

/// Reads numbers as labels where a momentum is due: `2-3` is `k2-k3`, and `2*3` is `2*k3`.
pub fn relabel(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Num(number) => {
            if let Some(label) = number.to_integer().filter(|&label| label >= 0) {
                expr.kind = Kind::Name(Name::of_label(label));
            }
        }
        Kind::Sum(terms) => terms.iter_mut().for_each(relabel),
        Kind::Product(factors) if factors.iter().all(|factor| factor.as_name().is_none()) => {
            factors.iter_mut().rfind(|factor| !matches!(factor.kind, Kind::Pow(..))).into_iter().for_each(relabel);
        }
        _ => {}
    }
}

/// One of spinney's functions, or an opaque one, with labels read as momenta.
pub fn call(name: &str, mut args: Vec<Expr>) -> Expr {
    let all = Hand::of_chain(name).is_some()
        || Space::of_gamma(name).or(Space::of_metric(name)).is_some()
        || matches!(name, "e_" | "d_");
    let momenta = if all { args.len() } else { usize::from(Item::spinor_kind(name).is_some()) };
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
    let braced = rest.strip_prefix('{').and_then(|inner| inner.strip_suffix('}'));
    let labels: Vec<Expr> = match braced.unwrap_or(rest) {
        list if braced.is_some() && list.contains(',') => {
            list.split(',').map(|label| Expr::name(Name::of_momentum(label))).collect()
        }
        digits if digits.chars().all(|c| c.is_ascii_digit()) => {
            digits.chars().map(|digit| Expr::name(Name::of_label(digit))).collect()
        }
        _ => return None,
    };
    (labels.len() >= 2).then_some(labels)
}

pub fn form(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    Ok(match (&**name, args) {
        ("den", Some([base])) => Some(base.clone().pow(-1)),
        ("SpSum", Some([inner])) => Some(inner.clone()),
        _ => None,
    })
}

pub fn lips(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    match (&**name, args) {
        ("i", None) => Ok(Some(Expr::name("i_"))),
        ("MP", Some([p, q])) => Ok(Some(dot(p, q))),
        (_, None) if name.starts_with("Δ_") => delta(name.trim_start_matches("Δ_").trim_matches(['{', '}'])).map(Some),
        ("tr5", Some([Expr { kind: Kind::Num(digits), .. }])) => {
            tr5(suffix_labels(&digits.to_string(), "").unwrap_or_default()).map(Some)
        }
        ("tr5", Some(args)) => tr5(args.to_vec()).map(Some),
        (_, None) => match suffix_labels(name, "tr5") {
            Some(labels) => tr5(labels).map(Some),
            None => Ok(suffix_labels(name, "s").map(invariant)),
        },
        _ => form(name, args),
    }
}

/// Δ = (K₁·K₂)² − K₁²K₂², for the first two corners of `Δ_12|34|56`.
fn delta(corners: &str) -> Result<Expr> {
    let corner = |digits: &str| {
        digits.chars().map(|digit| digit.is_ascii_digit().then(|| Expr::name(Name::of_label(digit)))).collect::<Option<Vec<_>>>()
    };
    let corners = corners
        .split('|')
        .map(corner)
        .collect::<Option<Vec<_>>>()
        .filter(|all| all.len() > 1 && all.iter().all(|own| !own.is_empty()));
    let corners = corners.ok_or_else(|| Error::new("Δ takes its corners as in Δ_12|34|56"))?;
    let dot = Expr::dot(Expr::sum(corners[0].clone()), Expr::sum(corners[1].clone()));
    Ok(Expr::sum(vec![
        dot.pow(2),
        Expr::product(vec![Expr::num(-1), invariant(corners[0].clone()), invariant(corners[1].clone())]),
    ]))
}

pub fn dot(p: &Expr, q: &Expr) -> Expr {
    let mut pair = [p.clone(), q.clone()];
    pair.iter_mut().for_each(relabel);
    Kind::Dot(Box::new(pair)).into()
}

fn wrong_arguments<T>(name: &str) -> Result<T> {
    Err(Error::new(format!("it is not clear what {name} means with these arguments")))
}

/// A chain, once its length is seen to fit its ends.
fn chain(left: Hand, args: &[Expr], right: Hand) -> Result<Expr> {
    if args.len() < 2 || left.after(args.len()) != right {
        return Err(Error::new("the number of momenta in this chain does not fit its two spinors"));
    }
    let mut args = args.to_vec();
    args.iter_mut().for_each(relabel);
    Ok(Expr::chain(left, args, right))
}

/// What Mathematica and SymPy have in common.
fn arithmetic(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    Ok(Some(match (&**name, args) {
        ("I", None) => Expr::name("i_"),
        ("Rational", Some([above, below])) => Expr::product(vec![above.clone(), below.clone().pow(-1)]),
        ("Complex", Some([real, imaginary])) => {
            Expr::sum(vec![real.clone(), Expr::product(vec![imaginary.clone(), Expr::name("i_")])])
        }
        ("Integer", Some([number])) => number.clone(),
        ("Times", Some(factors)) => Expr::product(factors.to_vec()),
        ("Plus", Some(terms)) => Expr::sum(terms.to_vec()),
        ("Power", Some([base, power])) => {
            match super::parser::constant(power).and_then(|power| i16::try_from(power.to_integer()?).ok()) {
                Some(power) => base.clone().pow(power.into()),
                None => return Err(Error::new("a power must be an integer")),
            }
        }
        ("Sqrt" | "sqrt", Some([base])) if super::parser::could_be_product("", std::slice::from_ref(base)) => {
            return Err(Error::new("a power must be an integer"));
        }
        _ => return Ok(None),
    }))
}

pub fn sam(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    Ok(Some(match (&**name, args, Hand::of_chain(name)) {
        (_, Some(args), Some((left, right))) => chain(left, args, right)?,
        ("Sp" | "Sm", Some([momentum]), _) => call("Sm", vec![momentum.clone()]).children()[0].clone(),
        ("s", Some(momenta @ [_, _, ..]), _) => invariant(momenta.to_vec()),
        ("MP", Some([p, q]), _) => dot(p, q),
        ("MP2", Some([p]), _) => dot(p, p),
        ("Sp" | "Sm" | "MP" | "MP2", Some(_), _) => return wrong_arguments(name),
        _ => return arithmetic(name, args),
    }))
}

pub fn sh4d(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    let hand = |end: &Expr| {
        ["$angle", "$square"]
            .iter()
            .position(|known| end.as_name().is_some_and(|name| &**name == *known))
            .map(|at| Hand::BOTH[at])
    };
    let is_list = |list: &Expr| matches!(&list.kind, Kind::Call(name, _) if &**name == "List");
    Ok(Some(match (&**name, args) {
        ("SpinorAngleBracket", Some(ends @ [_, _])) => chain(Hand::Angle, ends, Hand::Angle)?,
        ("SpinorSquareBracket", Some(ends @ [_, _])) => chain(Hand::Square, ends, Hand::Square)?,
        ("Chain", Some([left, first, inner, last, right])) if is_list(inner) => match hand(left).zip(hand(right)) {
            Some((left, right)) => {
                chain(left, &[std::slice::from_ref(first), inner.children(), std::slice::from_ref(last)].concat(), right)?
            }
            None => return wrong_arguments(name),
        },
        ("S", Some(momenta @ [_, _, ..])) => invariant(momenta.to_vec()),
        ("mp", Some([p, q])) => dot(p, q),
        ("TrG5", Some([momenta])) if is_list(momenta) => tr5(momenta.children().to_vec())?,
        ("epsSH", Some(momenta @ [_, _, _, _])) => Expr::product(vec![Expr::name("i_"), call("e_", momenta.to_vec())]),
        ("SpinorAngleBracket" | "SpinorSquareBracket" | "Chain" | "mp" | "TrG5" | "epsSH", Some(_)) => {
            return wrong_arguments(name);
        }
        _ => return arithmetic(name, args),
    }))
}

pub fn sympy(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    let Some((hand, stem)) = Hand::BOTH.into_iter().zip(["ab", "sb"]).find(|known| name.starts_with(known.1)) else {
        return arithmetic(name, args);
    };
    match (args, suffix_labels(name, stem)) {
        (Some(ends @ [_, _]), _) if name.len() == 2 => chain(hand, ends, hand).map(Some),
        (None, Some(ends)) if ends.len() == 2 => chain(hand, &ends, hand).map(Some),
        (Some(_), _) if name.len() == 2 => wrong_arguments(name),
        (None, Some(_)) => Err(Error::new(format!("cannot tell the two labels of {name} apart: write {stem}(i,j)"))),
        _ => Ok(None),
    }
}

/// Momenta such as `J1` in small letters, as they are declared.
fn small(args: &[Expr]) -> Vec<Expr> {
    let own = |arg: &Expr| {
        arg.as_name()
            .filter(|name| !name.stem_and_digits().1.is_empty())
            .map(|name| Expr::name(&*name.to_lowercase()).at(arg.span))
    };
    args.iter().map(|arg| own(arg).unwrap_or(arg.clone())).collect()
}

pub fn mcfm(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    const NUMBERS: [(&str, i128, i128); 11] = [
        ("zip", 0, 1),
        ("czip", 0, 1),
        ("half", 1, 2),
        ("chalf", 1, 2),
        ("one", 1, 1),
        ("cone", 1, 1),
        ("two", 2, 1),
        ("ctwo", 2, 1),
        ("three", 3, 1),
        ("four", 4, 1),
        ("eight", 8, 1),
    ];
    let lower = Name::from(&*name.to_lowercase());
    let Some(args) = args.map(small) else {
        let number = NUMBERS.iter().find(|known| known.0 == &*lower).map(|known| Expr::num(Coeff::ratio(known.1, known.2)));
        return Ok(number.or((&*lower == "im").then(|| Expr::name("i_"))));
    };
    let (stem, digits) = lower.stem_and_digits();
    let hand = if stem.starts_with("za") { Hand::Angle } else { Hand::Square };
    Ok(Some(match (stem, digits, &args[..]) {
        ("za" | "zb", "", [_, _]) => chain(hand, &args, hand)?,
        ("zab" | "zba", _, [first, inner @ .., last])
            if !inner.is_empty() && (digits.is_empty() || digits == inner.len().to_string()) =>
        {
            chain(hand, &[first.clone(), Expr::sum(inner.to_vec()), last.clone()], hand.other())?
        }
        ("zaa" | "zbb", "22", [first, a, b, c, d, last]) => chain(
            hand,
            &[first.clone(), Expr::sum(vec![a.clone(), b.clone()]), Expr::sum(vec![c.clone(), d.clone()]), last.clone()],
            hand,
        )?,
        ("s", "", [_, _]) | ("s" | "t", "" | "3", [_, _, _]) | ("s" | "t", "4", [_, _, _, _]) => invariant(args),
        ("tr", "5", [_, _, _, _]) => tr5(args)?,
        ("za" | "zb" | "zab" | "zba" | "zaa" | "zbb", ..) | ("s" | "t", "" | "3" | "4", _) | ("tr", "5", _) => {
            return wrong_arguments(name);
        }
        _ => return Ok(None),
    }))
}

/// The two momenta that follow a stem, as in `spak1l3`.
fn two_momenta(name: &str, stem: &str) -> Option<[Expr; 2]> {
    let both = name.strip_prefix(stem)?;
    let (first, second) = both.split_at(both.rfind(|c: char| c.is_ascii_alphabetic())?);
    let is_momentum = |text: &str| matches!(text.as_bytes(), [b'a'..=b'z', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit));
    (is_momentum(first) && is_momentum(second)).then(|| [first, second].map(Expr::name))
}

pub fn gosam(name: &Name, args: Option<&[Expr]>) -> Result<Option<Expr>> {
    let lower = name.to_lowercase();
    let current = |vector: &Expr, [i, j]: [Expr; 2]| Expr::chain(Hand::Angle, vec![i, vector.clone(), j], Hand::Square);
    let as_current = |arg: &Expr| two_momenta(&arg.as_name()?.to_lowercase(), "spva");
    Ok(match (&*lower, args.map(small).as_deref()) {
        ("i_", None) => Some(Expr::name("i_")),
        ("dotproduct", Some([p, q])) => Some(match (as_current(p), as_current(q)) {
            (Some([i, j]), Some([k, l])) => Expr::product(vec![
                Expr::chain(Hand::Angle, vec![i, k], Hand::Angle),
                Expr::chain(Hand::Square, vec![l, j], Hand::Square),
            ])
            .times(2),
            (Some(ends), None) => current(q, ends),
            (None, Some(ends)) => current(p, ends),
            (None, None) => dot(p, q),
        }),
        ("epstensor", Some(momenta @ [_, _, _, _])) if momenta.iter().all(|arg| as_current(arg).is_none()) => {
            Some(call("e_", momenta.to_vec()))
        }
        ("dotproduct" | "epstensor", Some(_)) => return wrong_arguments(name),
        (_, Some(_)) => None,
        (_, None) => {
            let bracket = Hand::BOTH
                .into_iter()
                .zip(["spa", "spb"])
                .find_map(|(hand, stem)| Some(Expr::chain(hand, two_momenta(&lower, stem)?.into(), hand)));
            // The signs in an `es` depend on which legs are incoming, so it is resolved with the kinematics.
            let legs = suffix_labels(&lower, "es").filter(|_| !lower.contains('_')).map(|legs| Expr::call("es_", legs));
            bracket.or(legs).or(two_momenta(&lower, "qspva").map(|ends| current(&Expr::name("Q"), ends)))
        }
    })
}
