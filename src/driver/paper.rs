//! What the cost `paper` asks of a request, before and after its search.

use itertools::Itertools;

use super::Expression;
use crate::{
    cost::Shape,
    expr::{
        Atom, AtomId, Coeff, Expr, Invariant, Kind, Mono, Poly, Result, Slot, Store, Sym,
        lower::Lowering,
    },
    fit::Fitter,
    notation::{Fraction, Notation},
    passes::{Weyl, is_product},
};

/// The sum with each denominator that is a product as its factors. The search would keep a shorter
/// one, such as s₁₂² − s₂₃², that holds two poles.
pub fn poles_apart(store: &mut Store, poly: &Poly, fitter: &mut Fitter) -> Result<Poly> {
    store.deep(poly, &mut |store, poly| {
        let floor = poly.floor();
        store.map_atoms(poly, |store, id| {
            let Some(pole) = store
                .as_group(id)
                .filter(|_| floor.exponent(id) < 0)
                .cloned()
            else {
                return Ok(None);
            };
            let known = fitter.zeros_and_poles(store, &pole).ok();
            let product = known.and_then(|known| fitter.product(store, &pole, &known).ok());
            let has_factors = |product: &Poly| {
                let mut powers = product
                    .as_term()
                    .into_iter()
                    .flat_map(|term| term.0.factors());
                powers.any(|factor| factor.1 != 1)
                    || (product.len() == 1 && product.atoms().count() > 1)
            };
            Ok(product
                .filter(has_factors)
                .or_else(|| difference_of_squares(store, &pole)))
        })
    })
}

fn difference_of_squares(store: &mut Store, sum: &Poly) -> Option<Poly> {
    let root = |mono: &Mono, coeff: &Coeff| {
        let number = coeff.to_integer().filter(|&number| number > 0)?;
        let root = mono.zip(&Mono::default(), |power, _| power / 2);
        let is_square = root.pow(2) == *mono && number.isqrt().pow(2) == number;
        is_square.then(|| Poly::term(root, number.isqrt().into()))
    };
    let [first, second] = sum.terms() else {
        return None;
    };
    let (a, b) = (root(&first.0, &first.1)?, root(&second.0, &-&second.1)?);
    let rest = a.sub(&b);
    let rest = difference_of_squares(store, &rest).unwrap_or_else(|| store.group(rest));
    Some(store.group(a.add(&b)).mul(&rest))
}

/// Whether a tree has a paper's shape as it is written.
pub fn has_shape(tree: &Expr, store: &mut Store) -> bool {
    fraction_depth(tree) <= Shape::Paper.deepest() && !hides_factors(tree, false, store)
}

/// As [`Store::fraction_depth`].
fn fraction_depth(node: &Expr) -> u8 {
    match &node.kind {
        Kind::Sum(terms) => terms.iter().map(fraction_depth).max().unwrap_or(0),
        Kind::Product(_) | Kind::Pow(..) => {
            let Fraction { above, below, .. } = Fraction::of(node);
            if below.iter().any(|factor| fraction_depth(factor.0) > 0) {
                return u8::MAX;
            }
            let inner = above.iter().map(|factor| fraction_depth(factor.0)).max();
            inner
                .unwrap_or(0)
                .saturating_add((!below.is_empty()).into())
        }
        _ if node.as_call_of("SpDenominator").is_some() => u8::MAX,
        _ => 0,
    }
}

/// The chains of a pole that is their sum may be products.
fn hides_factors(node: &Expr, is_below: bool, store: &mut Store) -> bool {
    let is_lone_chain = |term: &Expr| {
        let fraction = Fraction::of(term);
        matches!((&fraction.above[..], &fraction.below[..]), ([(only, 1)], []) if only.is_chain())
            && fraction.coefficient().abs().is_one()
    };
    match &node.kind {
        Kind::Image(..) => false,
        Kind::Sum(terms) if is_below && terms.iter().all(is_lone_chain) => false,
        Kind::Pow(base, power) => hides_factors(base, is_below || *power < 0, store),
        _ if node.is_chain()
            || node.as_chiral_trace().is_some()
            || matches!(node.kind, Kind::Polygon(..) | Kind::Dot(_)) =>
        {
            let mut lowering = Lowering {
                keeps_letters: true,
                ..Lowering::new(store)
            };
            let letter = lowering.scalar(node).unwrap_or_default();
            letter.is_zero() || letter.atoms().any(|id| is_product(store, id))
        }
        _ => (node.children().iter()).any(|child| hides_factors(child, is_below, store)),
    }
}

/// The sum with each dot product that the input has as such, if the notation can write it so.
pub fn with_typed_dots(
    store: &mut Store,
    poly: &Poly,
    input: &Expression,
    notation: Notation,
) -> Result<Poly> {
    let (mut dots, mut invariants) = (Vec::new(), Vec::new());
    input.tree.visit(&mut |node| {
        let names = node.children().iter().map(Expr::as_name);
        let is_legs = || names.clone().flatten().all(|name| name.label().is_some());
        let pair = || {
            names
                .clone()
                .flatten()
                .filter_map(|name| store.lookup(name))
                .sorted()
                .collect_array::<2>()
        };
        match node.kind {
            // lips has no dot product of legs.
            Kind::Dot(_)
                if !(matches!(notation, Notation::Ascii | Notation::Unicode) && is_legs()) =>
            {
                dots.extend(pair())
            }
            Kind::Invariant(_) => invariants.extend(pair()),
            _ => {}
        }
    });
    dots.retain(|pair| !invariants.contains(pair));
    store.deep(poly, &mut |store, poly| {
        store.map_atoms(poly, |store, id| {
            let pair = twice_dot(store, id).filter(|pair| dots.contains(pair));
            Ok(pair.map(|pair| {
                store
                    .build(Atom::Dot(pair.map(Slot::Vector)))
                    .scale(&2.into())
            }))
        })
    })
}

/// The two vectors in order, if the atom is twice their dot product.
fn twice_dot(store: &Store, id: AtomId) -> Option<[Sym; 2]> {
    let mut vectors = match store.atom(id) {
        Atom::Invariant(Invariant::Square, slots) => {
            let legs = store.vectors_in(slots[0]);
            legs.iter()
                .all(|&leg| store.is_massless(leg))
                .then_some(legs.to_vec())?
        }
        Atom::Invariant(Invariant::Trace, slots) => match slots[..] {
            [Slot::Vector(p), Slot::Vector(q)] => vec![p, q],
            _ => return None,
        },
        other => match Weyl::of(other).map(|chain| (chain.ends, chain.slots.to_vec()))? {
            (Some([bra, ket]), slots) if bra == ket && store.is_massless(bra) => match slots[..] {
                [Slot::Vector(q)] => vec![bra, q],
                _ => return None,
            },
            _ => return None,
        },
    };
    vectors.sort();
    vectors.try_into().ok()
}
