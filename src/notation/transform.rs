//! Changes of convention, made on the tree as it is written.

use crate::expr::{Expr, Hand, Kind, Kinematics, Name};

/// Changes the sign of every square bracket, also inside chains. That turns sᵢⱼ = ⟨ij⟩[ji] into
/// sᵢⱼ = ⟨ij⟩[ij], and back.
pub fn flip_squares(expr: &mut Expr) {
    expr.children_mut().iter_mut().for_each(flip_squares);
    if let Kind::Call(name, args) = &mut expr.kind
        && let Some((first, _)) = Hand::of_chain(name)
        && (1..args.len())
            .filter(|at| first.after(*at) == Hand::Angle)
            .count()
            % 2
            == 1
    {
        if args.len() == 2 {
            args.swap(0, 1)
        } else {
            *expr = expr.clone().times(-1)
        }
    }
}

/// Whether this is a linear combination of vectors, given which names are vectors.
pub fn is_vector(expr: &Expr, test: &dyn Fn(&Name) -> bool) -> bool {
    match &expr.kind {
        Kind::Name(name) => test(name),
        Kind::Sum(all) | Kind::Product(all) => all.iter().any(|part| is_vector(part, test)),
        _ => false,
    }
}

/// The sum, over the vectors in each argument, of their factors times what `plain` makes of single vectors.
pub fn multilinear(
    args: &[Expr],
    kinematics: &Kinematics,
    plain: &dyn Fn(Vec<Expr>) -> Expr,
) -> Expr {
    let Some(at) = args
        .iter()
        .position(|arg| matches!(arg.kind, Kind::Sum(_) | Kind::Product(_)))
    else {
        return plain(args.to_vec());
    };
    let with = |part: &Expr| {
        multilinear(
            &[&args[..at], std::slice::from_ref(part), &args[at + 1..]].concat(),
            kinematics,
            plain,
        )
    };
    let mut parts = args[at].children().to_vec();
    if let Kind::Sum(_) = args[at].kind {
        return Expr::sum(parts.iter().map(with).collect());
    }
    // With no kinematics, the tree was raised from flat terms, which puts the vector last.
    let vector = parts
        .iter()
        .rposition(|factor| is_vector(factor, &|name| kinematics.roles().contains_key(name)))
        .unwrap_or(parts.len() - 1);
    parts[vector] = with(&parts[vector]);
    Expr::product(parts)
}

/// (p + q + …)² in dot products, without the squares of those that are massless.
pub fn square(momenta: &[Expr], is_massless: &dyn Fn(&Name) -> bool) -> Expr {
    let pairs = momenta.iter().enumerate().flat_map(|(i, p)| {
        momenta
            .iter()
            .enumerate()
            .skip(i)
            .map(move |(j, q)| (p, q, i == j))
    });
    let kept = pairs.filter(|(p, _, same)| !same || !p.as_name().is_some_and(is_massless));
    Expr::sum(
        kept.map(|(p, q, same)| Expr::dot(p.clone(), q.clone()).times(if same { 1 } else { 2 }))
            .collect(),
    )
}
