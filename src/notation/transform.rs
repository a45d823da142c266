//! Changes of convention, made on the tree as it is written.

use crate::expr::{Error, Expr, Hand, Kind, Name, Result, limits};

/// Changes the sign of every square bracket, also inside chains. That turns sᵢⱼ = ⟨ij⟩[ji] into
/// sᵢⱼ = ⟨ij⟩[ij], and back.
pub fn flip_squares(expr: &mut Expr) {
    expr.children_mut().iter_mut().for_each(flip_squares);
    if let Kind::Call(name, args) = &mut expr.kind
        && let Some((first, _)) = Hand::of_chain(name)
        && (1..args.len()).filter(|at| first.after(*at) == Hand::Angle).count() % 2 == 1
    {
        if args.len() == 2 { args.swap(0, 1) } else { *expr = expr.clone().times(-1) }
    }
}

/// Label i becomes the i-th digit, and with `swap`, ⟨ij⟩ ↔ [ji].
fn image(expr: &mut Expr, digits: &str, swap: bool) {
    expr.children_mut().iter_mut().for_each(|child| image(child, digits, swap));
    let negative = match &mut expr.kind {
        Kind::Name(name) => {
            let digit = name.label().and_then(|label| digits.chars().nth(label.parse::<usize>().ok()?.checked_sub(1)?));
            digit.into_iter().for_each(|digit| *name = Name::of_label(digit));
            false
        }
        Kind::Call(name, args) if swap => match Hand::of_chain(name) {
            Some((left, right)) => {
                *name =
                    if name.ends_with('2') { left.other().bracket_name() } else { left.other().chain_name(right.other()) }.into();
                args.len() % 2 == 0
            }
            None => &**name == "e_",
        },
        _ => false,
    };
    if negative {
        *expr = expr.clone().times(-1);
    }
}

/// Puts in the images that the symmetry lines of an antares result stand for.
pub fn add_images(expr: &mut Expr) -> Result<()> {
    let is_line = |node: &Expr| matches!(&node.kind, Kind::Call(name, _) if &**name == "image_");
    if let (Some(_), Kind::Sum(terms)) = (expr.find(&is_line).map(|line| line.span), &mut expr.kind) {
        let (mut run, mut closed, mut copied) = (Vec::new(), false, 0);
        for term in terms {
            let (true, [digits, swap, sign]) = (is_line(term), term.children()) else {
                run.truncate(if std::mem::take(&mut closed) { 0 } else { run.len() });
                run.push(term.clone());
                continue;
            };
            let digits = digits.as_name().map_or("", |name| name.stem_and_digits().1);
            let is_permutation = !digits.is_empty() && (1..=digits.len()).all(|label| digits.contains(&label.to_string()));
            let mut copy = Expr::sum(run.clone());
            copy.visit(&mut |_| copied += 1);
            if run.is_empty() || !is_permutation || copied > 4 * limits::TERMS {
                return Err(Error::at(term.span, "a symmetry line needs a permutation of the labels, and fractions above it"));
            }
            image(&mut copy, digits, swap.as_name().is_some_and(|name| &**name == "True"));
            (*term, closed) = (Expr::product(vec![sign.clone(), copy]).at(term.span), true);
        }
    }
    expr.find(&is_line)
        .map_or(Ok(()), |line| Err(Error::at(line.span, "a symmetry line must be a term of its own, after a fraction")))
}

/// The sum, over the vectors in each argument, of their factors times what `plain` makes of single vectors.
pub fn multilinear(args: &[Expr], plain: &dyn Fn(Vec<Expr>) -> Expr) -> Expr {
    let Some(at) = args.iter().position(|arg| matches!(arg.kind, Kind::Sum(_) | Kind::Product(_))) else {
        return plain(args.to_vec());
    };
    let with = |part: &Expr| multilinear(&[&args[..at], std::slice::from_ref(part), &args[at + 1..]].concat(), plain);
    let mut parts = args[at].children().to_vec();
    if let Kind::Sum(_) = args[at].kind {
        return Expr::sum(parts.iter().map(with).collect());
    }
    let named = parts.iter().rposition(|factor| factor.as_name().is_some_and(Name::looks_like_momentum));
    let vector =
        named.or(parts.iter().rposition(|factor| matches!(factor.kind, Kind::Name(_) | Kind::Sum(_) | Kind::Product(_))));
    vector.into_iter().for_each(|vector| parts[vector] = with(&parts[vector]));
    Expr::product(parts)
}

/// (p + q + …)² in dot products, without the squares of those that are massless.
pub fn square(momenta: &[Expr], is_massless: &dyn Fn(&Name) -> bool) -> Expr {
    let pairs =
        momenta.iter().enumerate().flat_map(|(i, p)| momenta.iter().enumerate().skip(i).map(move |(j, q)| (p, q, i == j)));
    let kept = pairs.filter(|(p, _, same)| !same || !p.as_name().is_some_and(is_massless));
    Expr::sum(kept.map(|(p, q, same)| Expr::dot(p.clone(), q.clone()).times(if same { 1 } else { 2 })).collect())
}

/// Writes each invariant in dot products.
pub fn spell_out_invariants(expr: &mut Expr, is_massless: &dyn Fn(&Name) -> bool) {
    match &expr.kind {
        Kind::Invariant(momenta) => *expr = square(momenta, is_massless),
        _ => expr.children_mut().iter_mut().for_each(|child| spell_out_invariants(child, is_massless)),
    }
}
