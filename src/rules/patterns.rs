//! The products of atoms that a side of a rule can be matched by.

use itertools::Itertools;

use super::{End, Factor, Piece, Template, Var};
use crate::expr::{Hand, Space};

/// The most patterns that one side of a rule may multiply out to, and the most factors in one.
const MOST_PATTERNS: usize = 4096;
const MOST_FACTORS: usize = 24;

pub fn mentions(factor: &Factor, wanted: Var) -> bool {
    match factor {
        Factor::Metric(_, vars) => vars.contains(&wanted),
        Factor::Epsilon(vars) => vars.contains(&wanted),
        Factor::Line { pieces, .. } => pieces.iter().any(|piece| match *piece {
            Piece::Bra(End::Any(var) | End::Of(_, var))
            | Piece::Ket(End::Any(var) | End::Of(_, var)) => var == wanted,
            Piece::Gamma(_, var) | Piece::Run { var, .. } => var == wanted,
            Piece::Constant(_) => false,
        }),
    }
}

/// The atoms of each term, once the template is multiplied out.
pub fn products(template: &Template) -> Option<Vec<Vec<Factor>>> {
    let all = match template {
        Template::Factor(factor) => vec![vec![factor.clone()]],
        Template::Sum(terms) => terms
            .iter()
            .map(products)
            .collect::<Option<Vec<_>>>()?
            .concat(),
        Template::Product(factors) => {
            factors
                .iter()
                .try_fold(vec![Vec::new()], |so_far, factor| {
                    let of_factor = products(factor)
                        .filter(|of_factor| of_factor.len() * so_far.len() <= MOST_PATTERNS)?;
                    Some(
                        so_far
                            .iter()
                            .cartesian_product(&of_factor)
                            .map(|(left, right)| [&left[..], right].concat())
                            .collect(),
                    )
                })?
        }
        Template::Pow(inner, _) | Template::Conserved(_, inner) => products(inner)?,
        _ => vec![Vec::new()],
    };
    (all.len() <= MOST_PATTERNS && all.iter().all(|pattern| pattern.len() <= MOST_FACTORS))
        .then_some(all)
}

/// The pattern for massless momenta, at which chains are always opened: ⟨i|k|j] is ⟨ik⟩[kj],
/// and 2 i·j is ⟨ij⟩[ji].
pub fn opened(pattern: &[Factor]) -> Option<Vec<Factor>> {
    let brackets = |first: Hand, labels: Vec<Var>| {
        let bracket = |(at, (i, j))| Factor::Line {
            pieces: vec![
                Piece::Bra(End::Of(first.after(at), i)),
                Piece::Ket(End::Of(first.after(at), j)),
            ],
            turns: true,
        };
        labels
            .into_iter()
            .tuple_windows()
            .enumerate()
            .map(bracket)
            .collect_vec()
    };
    let open = |factor: &Factor| match factor {
        Factor::Line { pieces, .. } => {
            let label = |piece: &Piece| match *piece {
                Piece::Bra(End::Of(_, var))
                | Piece::Ket(End::Of(_, var))
                | Piece::Gamma(Space::Four | Space::Full, var) => Some(var),
                _ => None,
            };
            let Piece::Bra(End::Of(first, _)) = pieces[0] else {
                return None;
            };
            Some(brackets(
                first,
                pieces.iter().map(label).collect::<Option<_>>()?,
            ))
        }
        Factor::Metric(Space::Four | Space::Full, [i, j]) if i != j => {
            Some(brackets(Hand::Angle, vec![*i, *j, *i]))
        }
        Factor::Epsilon([a, b, c, d]) => Some(brackets(Hand::Angle, vec![*a, *b, *c, *d, *a])),
        Factor::Metric(..) => None,
    };
    let all = pattern
        .iter()
        .flat_map(|factor| open(factor).unwrap_or_else(|| vec![factor.clone()]))
        .collect_vec();
    (all.len() > pattern.len()).then_some(all)
}
