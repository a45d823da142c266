//! Checks on a tree as typed, made while each fault still has its place.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Error, Expr, Item, Kind, Kinematics, Name, Place, Result, Space, Span, limits};

/// Checks indices, lines and degrees, and returns the free indices.
pub fn validate(expr: &Expr, kinematics: &Kinematics) -> Result<Vec<Name>> {
    degree(expr)?;
    closed(expr, kinematics)?;
    Ok(free(&indices(expr, kinematics)?).cloned().collect())
}

/// The arguments of a node that may be Lorentz indices.
pub fn slots<'a>(
    node: &'a Expr,
    kinematics: &Kinematics,
) -> impl Iterator<Item = &'a Expr> + use<'a> {
    let is_component =
        matches!(&node.kind, Kind::Call(name, _) if kinematics.roles().contains_key(name));
    let is_slot = move |at: usize| is_component || node.place(at) == Some(Place::Slot);
    let args = if matches!(node.kind, Kind::Call(..)) {
        node.children()
    } else {
        &[]
    };
    args.iter()
        .enumerate()
        .filter(move |(at, _)| is_slot(*at))
        .map(|arg| arg.1)
}

/// An upper bound on the degree, which keeps every exponent far from overflow.
pub fn degree(expr: &Expr) -> Result<u64> {
    let mut parts = expr.children().iter().map(degree);
    let bound = match &expr.kind {
        Kind::Product(_) => parts.sum::<Result<u64>>()?,
        Kind::Pow(_, exponent) => parts.sum::<Result<u64>>()? * u64::from(exponent.unsigned_abs()),
        _ => parts.try_fold(1, |most, next| next.map(|next| next.max(most)))?,
    };
    if bound > limits::DEGREE {
        return Err(Error::at(
            expr.span,
            format!(
                "the degree of this is above {}, which is the limit",
                limits::DEGREE
            ),
        ));
    }
    Ok(bound)
}

/// How often each index stands in a term, and where it last does.
type Indices = BTreeMap<Name, (u32, Span)>;

fn free(indices: &Indices) -> impl Iterator<Item = &Name> {
    indices
        .iter()
        .filter(|entry| entry.1.0 == 1)
        .map(|entry| entry.0)
}

fn join(all: &mut Indices, more: Indices) -> Result<()> {
    for (name, (count, span)) in more {
        let total = all.get(&name).map_or(0, |seen| seen.0) + count;
        if total > 2 {
            return Err(Error::at(
                span,
                format!("the index {name} stands more than twice in this term"),
            ));
        }
        all.insert(name, (total, span));
    }
    Ok(())
}

fn indices(expr: &Expr, kinematics: &Kinematics) -> Result<Indices> {
    let is_vector = |name: &Name| kinematics.roles().contains_key(name);
    let mut all = Indices::new();
    match &expr.kind {
        Kind::Product(factors) => factors
            .iter()
            .try_for_each(|factor| join(&mut all, indices(factor, kinematics)?))?,
        Kind::Sum(terms) => {
            let written = terms
                .iter()
                .filter(|term| !matches!(&term.kind, Kind::Num(number) if number.is_zero()));
            for (at, term) in written.enumerate() {
                let of_term = indices(term, kinematics)?;
                if at > 0 && !free(&of_term).eq(free(&all)) {
                    let list = |indices: &Indices| {
                        Some(free(indices).join(", "))
                            .filter(|text| !text.is_empty())
                            .unwrap_or("none".into())
                    };
                    return Err(Error::at(
                        term.span,
                        format!(
                            "the free indices of this term ({}) differ from those of the first ({})",
                            list(&of_term),
                            list(&all)
                        ),
                    ));
                }
                all.extend(of_term);
            }
        }
        Kind::Image(_, image) => return indices(image, kinematics),
        Kind::Pow(base, exponent) => all = power_indices(base, *exponent, kinematics)?,
        Kind::Call(name, args) => {
            match (&**name, &args[..]) {
                ("NCContainer", [content, ..]) => return indices(content, kinematics),
                ("SpDenominator", [base]) => return power_indices(base, -1, kinematics),
                ("Spa2" | "Spb2", _) => return Ok(all),
                _ => {}
            }
            for slot in slots(expr, kinematics) {
                if let Some(index) = slot.as_name().filter(|name| !is_vector(name)) {
                    join(&mut all, [(index.clone(), (1, slot.span))].into())?;
                }
            }
        }
        _ => {}
    }
    Ok(all)
}

/// A power of something with a free index is a product. Any other keeps its indices to itself.
fn power_indices(base: &Expr, exponent: i32, kinematics: &Kinematics) -> Result<Indices> {
    let (of_base, mut all) = (indices(base, kinematics)?, Indices::new());
    if let Some(index) = free(&of_base).next() {
        if exponent < 0 {
            return Err(Error::at(
                of_base[index].1,
                format!("the index {index} is free in a denominator"),
            ));
        }
        (0..exponent).try_for_each(|_| join(&mut all, of_base.clone()))?;
    }
    Ok(all)
}

/// The line (`false`) or trace (`true`) that is open, and where it was opened.
type Open = Option<(bool, Span)>;

fn closed(expr: &Expr, kinematics: &Kinematics) -> Result<()> {
    match follow(expr, None, kinematics)? {
        None => Ok(()),
        Some(open) => Err(unclosed(open)),
    }
}

fn denominator(base: &Expr, kinematics: &Kinematics) -> Result<()> {
    commutes(base, kinematics, "in a denominator").and_then(|()| closed(base, kinematics))
}

/// Refuses a matrix of the user's, which cannot stand in this place.
fn commutes(expr: &Expr, kinematics: &Kinematics, place: &str) -> Result<()> {
    match expr.first_matrix(kinematics) {
        Some(matrix) => Err(Error::at(
            matrix.span,
            format!("this does not commute, so it cannot stand {place}"),
        )),
        None => Ok(()),
    }
}

fn unclosed((trace, span): (bool, Span)) -> Error {
    Error::at(
        span,
        if trace {
            "this trace is not closed with trR"
        } else {
            "this spinor line is not closed with USpa or USpb"
        },
    )
}

fn follow(expr: &Expr, open: Open, kinematics: &Kinematics) -> Result<Open> {
    let (name, args) = match &expr.kind {
        Kind::Product(factors) => {
            return factors
                .iter()
                .try_fold(open, |open, factor| follow(factor, open, kinematics));
        }
        Kind::Sum(terms) => {
            let ends: Vec<Open> = terms
                .iter()
                .map(|term| follow(term, open, kinematics))
                .try_collect()?;
            let differ = !ends.iter().map(|end| end.map(|end| end.0)).all_equal();
            return match ends.into_iter().flatten().next() {
                Some(end) if differ => Err(unclosed(end)),
                end => Ok(end),
            };
        }
        Kind::Pow(base, ..0) => return denominator(base, kinematics).map(|()| open),
        Kind::Pow(base, exponent) => {
            return (0..(*exponent).min(2))
                .try_fold(open, |open, _| follow(base, open, kinematics));
        }
        Kind::Image(_, image) => return follow(image, open, kinematics),
        Kind::Name(name) => (name, &[][..]),
        Kind::Call(name, args) => (name, &args[..]),
        _ => return Ok(open),
    };
    let refuse = |message: &str| Err(Error::at(expr.span, message));
    if open.is_some() && kinematics.matrices().contains(name) {
        return refuse(
            "this matrix stands inside a spinor line or trace: write Dirac matrices with Sm, and others outside it",
        );
    }
    if let ("SpDenominator", [base]) = (&**name, args) {
        return denominator(base, kinematics).map(|()| open);
    }
    let item = match (Item::spinor_kind(name), Item::constant(name)) {
        (Some((barred, _)), _) => {
            massive_spinor(expr, kinematics)?;
            Some((barred, false))
        }
        (_, Some(item)) if item.opens() || item.closes() => Some((item.opens(), true)),
        (_, Some(_)) => None,
        _ if Space::of_gamma(name).is_some() && !args.is_empty() => None,
        _ if &**name == "NCContainer" => {
            let mut fault = Ok(open);
            expr.visit(&mut |node| {
                _ = massive_spinor(node, kinematics).map_err(|error| fault = Err(error))
            });
            return fault
                .and_then(|open| commutes(expr, kinematics, "inside a container").map(|()| open));
        }
        _ => {
            return args
                .iter()
                .try_for_each(|arg| closed(arg, kinematics))
                .map(|()| open);
        }
    };
    match (item, open) {
        (None, None) => refuse("this matrix stands outside any spinor line or trace"),
        (None, _) => Ok(open),
        (Some((true, trace)), None) => Ok(Some((trace, expr.span))),
        (Some((false, trace)), Some(line)) if line.0 == trace => Ok(None),
        (Some(_), Some(line)) => Err(unclosed(line)),
        (Some((false, true)), None) => refuse("this closes a trace that no trL opened"),
        (Some((false, false)), None) => {
            refuse("this closes a spinor line that no UbarSpa or UbarSpb opened")
        }
    }
}

fn massive_spinor(expr: &Expr, kinematics: &Kinematics) -> Result<()> {
    if let Kind::Call(name, args) = &expr.kind
        && let ([momentum], Some(_)) = (&args[..], Item::spinor_kind(name))
        && let Some(heavy) = momentum
            .as_name()
            .filter(|leg| kinematics.mass_of(leg).is_some())
    {
        let advice = "add +1 or -1 after it, or write a chain for a bold one";
        return Err(Error::at(
            expr.span,
            format!("{heavy} is massive, so it has no massless spinor: {advice}"),
        ));
    }
    if let Kind::Call(name, args) = &expr.kind
        && let ([momentum, _], Some(_)) = (&args[..], Item::spinor_kind(name))
        && let Some(heavy) = momentum.as_name()
        && !kinematics
            .decompositions()
            .iter()
            .any(|split| split.heavy == *heavy)
    {
        let advice = format!(
            "add --decompose {heavy},L,Q,M with a new massless momentum L, a massless reference Q and the mass M"
        );
        return Err(Error::at(
            expr.span,
            format!("this massive spinor has no light-cone decomposition: {advice}"),
        ));
    }
    Ok(())
}
