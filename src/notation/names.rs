//! What each notation calls brackets, chains and invariants.

use crate::expr::{Error, Expr, Hand, Item, Kind, Name, Result, Space};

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
    let all = Hand::of_chain(name).is_some() || Space::of_gamma(name).or(Space::of_metric(name)).is_some() || matches!(name, "e_" | "d_");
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
        list if braced.is_some() && list.contains(',') => list.split(',').map(|label| Expr::name(Name::of_momentum(label))).collect(),
        digits if digits.chars().all(|c| c.is_ascii_digit()) => digits.chars().map(|digit| Expr::name(Name::of_label(digit))).collect(),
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
        ("tr5", Some(args)) => tr5(args.to_vec()).map(Some),
        (_, None) => match suffix_labels(name, "tr5") {
            Some(labels) => tr5(labels).map(Some),
            None => Ok(suffix_labels(name, "s").map(invariant)),
        },
        _ => form(name, args),
    }
}
