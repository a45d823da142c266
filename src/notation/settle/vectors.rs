//! Which names are vectors, and what follows from that: dot products and squares.

use itertools::Itertools;

use super::{Draft, each, is_known_vector, is_unsettled, legs::summed_legs, opaque::freeze};
use crate::{
    expr::{Error, Expr, Kind, Kinematics, Name, Place, Result, Set, Unsettled, Uses},
    notation::{Notation, Style, style::Spelling, transform::is_vector},
};

const MOMENTA: [&str; 5] = ["k", "p", "l", "q", "ell"];
const POLARISATIONS: [&str; 2] = ["epsilon", "varepsilon"];

/// Finds the vectors of all drafts, and makes dot products of their centred dots and squares.
pub fn settle(drafts: &mut [Draft], kinematics: &Kinematics) -> Result<Uses> {
    let mut uses = Uses::default();
    each(drafts, |draft| name_momenta(draft, kinematics))?;
    // A name that is plainly a vector somewhere decides which factor of a product is one.
    for in_products in [false, true] {
        each(drafts, |draft| {
            Finder {
                uses: &mut uses,
                style: draft.style,
                kinematics,
            }
            .note_all(draft.tree, in_products)
        })?;
    }
    drafts
        .iter()
        .for_each(|draft| note_squared(draft, &mut uses));
    // A dot product makes vectors of both sides, which may decide another one.
    loop {
        let before = uses.vectors.len();
        each(drafts, |draft| {
            scalar_products(draft, kinematics, &mut uses)
        })?;
        if uses.vectors.len() == before {
            break;
        }
    }
    each(drafts, finish_products).map(|()| uses)
}

/// On paper, a name in a chain that is also squared is a vector, and no index.
fn note_squared(draft: &Draft, uses: &mut Uses) {
    if !draft.style.notation.is_of_papers() {
        return;
    }
    let (mut squared, mut in_slots) = (Set::default(), Vec::new());
    draft.tree.visit(&mut |node| {
        squared.extend(if let Kind::Pow(base, _) = &node.kind {
            base.as_name()
        } else {
            None
        });
        in_slots.extend(
            node.places()
                .filter(|place| place.0 == Place::Slot)
                .filter_map(|(_, slot)| Some((slot.as_name()?, slot.span))),
        );
    });
    let vectors = in_slots
        .into_iter()
        .filter(|own| squared.contains(own.0) && !own.0.looks_like_index());
    vectors.for_each(|(name, span)| uses.note_vector(name, span));
}

fn has_momentum_letter(name: &Name) -> bool {
    MOMENTA.contains(&&*name.letter().to_lowercase()) || POLARISATIONS.contains(&name.letter())
}

fn is_centred_dot(node: &Expr) -> bool {
    is_unsettled(node, |what| *what == Unsettled::CentredDot)
}

/// The names and calls that a linear combination is made of, with their coefficients.
fn leaves(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        Kind::Sum(all) | Kind::Product(all) => all.iter().flat_map(leaves).collect(),
        Kind::Name(_) => vec![expr],
        _ => expr
            .as_opaque_call()
            .filter(|_| expr.as_root().is_none())
            .map(|_| expr)
            .into_iter()
            .collect(),
    }
}

/// Where a momentum is due, `P[1]` and `j(1)` become names, and `K_{23}` a sum of legs.
fn name_momenta(draft: &mut Draft, kinematics: &Kinematics) -> Result<()> {
    let is_due = |leaf: &&Expr| {
        leaf.as_name()
            .is_none_or(|name| summed_legs(name, draft.style, kinematics).is_some())
    };
    let is_long = |child: &Expr| child.as_name().is_none_or(|name| name.len() > 2);
    let holds_one = |node: &Expr| {
        node.places()
            .any(|(_, child)| is_long(child) && leaves(child).iter().any(is_due))
    };
    if !draft.holds(holds_one) {
        return Ok(());
    }
    let mut taken = Set::default();
    draft
        .tree
        .visit(&mut |node| taken.extend(node.as_name().cloned()));
    draft.rewrite(|node, style| {
        let places = (0..node.children().len())
            .map(|at| node.place(at))
            .collect_vec();
        let mut due = node
            .children_mut()
            .iter_mut()
            .zip(places)
            .filter_map(|(child, place)| Some((child, place?)));
        due.try_for_each(|(child, place)| name_momentum(child, place, style, kinematics, &taken))
    })
}

fn name_momentum(
    expr: &mut Expr,
    place: Place,
    style: &mut Style,
    kinematics: &Kinematics,
    taken: &Set<Name>,
) -> Result<()> {
    let is_call = expr.as_opaque_call().is_some() && expr.as_root().is_none();
    match &mut expr.kind {
        Kind::Sum(terms) => terms
            .iter_mut()
            .try_for_each(|term| name_momentum(term, place, style, kinematics, taken)),
        Kind::Product(factors) => {
            let is_named = |name: &Name| has_momentum_letter(name) || kinematics.declares(name);
            let candidates = (0..factors.len())
                .filter(|&at| !leaves(&factors[at]).is_empty())
                .collect_vec();
            let likely = candidates.iter().filter(|&&at| {
                leaves(&factors[at])
                    .into_iter()
                    .filter_map(Expr::name_or_opaque_head)
                    .any(is_named)
            });
            match likely
                .exactly_one()
                .ok()
                .or(candidates.iter().exactly_one().ok())
            {
                Some(&at) => name_momentum(&mut factors[at], place, style, kinematics, taken),
                None => Ok(()),
            }
        }
        Kind::Name(name) if place != Place::End => {
            let sum = summed_legs(name, style, kinematics)
                .transpose()
                .map_err(|error| error.or_at(expr.span))?;
            sum.into_iter().for_each(|sum| expr.kind = sum.kind);
            Ok(())
        }
        Kind::Call(head, args) if is_call => {
            // `p[1]` is the momentum p1, so that it can be declared and counted as a leg.
            let numbered = match &args[..] {
                [
                    Expr {
                        kind: Kind::Num(number),
                        ..
                    },
                ] if head.chars().all(char::is_alphabetic) => {
                    Some(Name::from(&*format!("{head}{number}"))).filter(|name| name.is_word())
                }
                _ => None,
            };
            let is_massless = style.notation.dialect().is_fortran() && place == Place::Slot;
            freeze(expr, style)?;
            let Kind::Name(frozen) = &mut expr.kind else {
                return Ok(());
            };
            let is_free =
                |name: &Name| style.synonyms.get(frozen) == Some(name) || !taken.contains(name);
            if let Some(name) = numbered.filter(is_free) {
                let Spelling { key, typed } = style.names[&*frozen].clone();
                style.names.insert(name.clone(), Spelling { key, typed });
                style
                    .synonyms
                    .insert(std::mem::replace(frozen, name.clone()), name);
            }
            style.vectors.insert(frozen.clone());
            style.massless.extend(is_massless.then(|| frozen.clone()));
            Ok(())
        }
        _ => Ok(()),
    }
}

struct Finder<'a> {
    uses: &'a mut Uses,
    style: &'a Style,
    kinematics: &'a Kinematics,
}

impl Finder<'_> {
    fn is_known(&self, name: &Name) -> bool {
        is_known_vector(name, self.kinematics, self.uses) || self.style.vectors.contains(name)
    }

    /// Whether a paper would take this for a leg, where the number of legs is declared.
    fn is_leg(&self, name: &Name) -> bool {
        let (stem, digits) = name.stem_and_digits();
        let is_counted = |count: usize| {
            digits
                .parse()
                .is_ok_and(|leg: usize| (1..=count).contains(&leg))
        };
        let is_twin = stem == "p" && !digits.is_empty() && self.is_known(&Name::of_label(digits));
        self.style.notation.is_of_papers()
            && (is_twin
                || ["k", "p"].contains(&stem)
                    && self.kinematics.leg_count().is_some_and(is_counted))
    }

    fn note_all(&mut self, node: &Expr, in_products: bool) -> Result<()> {
        let name = if self.style.notation == Notation::Form {
            node.name_or_opaque_head()
        } else {
            node.as_name()
        };
        if let Some(name) =
            name.filter(|name| !self.style.vectors.is_empty() && self.style.vectors.contains(*name))
        {
            self.uses.note_vector(name, node.span);
        }
        for (place, child) in node.places() {
            match (place, child.as_name()) {
                (Place::End, _) => self.uses.note_end(child),
                (Place::Slot, Some(name)) if !self.is_surely_vector(name) => {}
                _ => self.note(child, in_products)?,
            }
        }
        node.children()
            .iter()
            .try_for_each(|child| self.note_all(child, in_products))
    }

    /// Whether this name is a vector even where an index could stand.
    fn is_surely_vector(&self, name: &Name) -> bool {
        let is_index = self.kinematics.declared_indices().contains(name)
            || self.style.indices.contains_key(name);
        let is_decorated = self.style.notation.is_of_papers() && MOMENTA.contains(&name.letter());
        !is_index
            && (name.looks_like_momentum()
                || is_decorated
                || self.style.notation.dialect().is_fortran())
    }

    /// Notes the vectors of a linear combination.
    fn note(&mut self, expr: &Expr, in_products: bool) -> Result<()> {
        match &expr.kind {
            Kind::Name(name) => self.uses.note_vector(name, expr.span),
            Kind::Sum(terms) => {
                let is_mass = |name: &Name| {
                    (name.looks_like_mass() || self.kinematics.is_mass(name))
                        && !self.is_known(name)
                };
                let is_mass = |term: &&Expr| matches!(leaves(term)[..], [only] if only.as_name().is_some_and(is_mass));
                let mass = terms
                    .iter()
                    .find(is_mass)
                    .filter(|_| !self.style.notation.dialect().is_fortran());
                match mass {
                    Some(mass) if in_products => {
                        return Err(Error::at(
                            mass.span,
                            "this looks like a mass among momenta: if it is a vector, declare it with --vectors",
                        ));
                    }
                    Some(_) => {}
                    None => terms
                        .iter()
                        .try_for_each(|term| self.note(term, in_products))?,
                }
            }
            Kind::Product(factors) if in_products => {
                let having = |test: &dyn Fn(&Name) -> bool| {
                    factors
                        .iter()
                        .filter(|factor| is_vector(factor, test))
                        .collect_vec()
                };
                let tests: [&dyn Fn(&Name) -> bool; 4] = [
                    &|name| self.is_known(name),
                    &Name::looks_like_momentum,
                    &has_momentum_letter,
                    &|name| &**name != "i_",
                ];
                let likeliest = tests
                    .into_iter()
                    .map(having)
                    .find(|found| !found.is_empty());
                match likeliest.as_deref() {
                    Some([only]) => self.note(only, true)?,
                    Some([first, ..]) if !is_vector(first, &|name| self.is_known(name)) => {
                        return Err(Error::at(
                            expr.span,
                            "it is not clear which factor of this is the vector: name it with --vectors",
                        ));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// How surely this is a vector: 3 if it is known to be, 2 by its letter, 1 if it could be, and 0 if not.
    fn leaning(&self, expr: &Expr) -> u8 {
        let of_leaf = |leaf: &Expr| match (leaf.as_name(), leaf.name_or_opaque_head()) {
            (Some(name), _) if self.is_known(name) || self.is_leg(name) => 3,
            (Some(name), _) if summed_legs(name, self.style, self.kinematics).is_some() => 3,
            (_, Some(name))
                if self.style.is_subscripted(name, &MOMENTA)
                    || self.style.is_subscripted(name, &POLARISATIONS) =>
            {
                3
            }
            (_, Some(name)) if has_momentum_letter(name) => 2,
            (Some(name), _) if !name.looks_like_mass() && &**name != "i_" => 1,
            _ => 0,
        };
        match &expr.kind {
            Kind::Sum(terms) => {
                let each = terms.iter().map(|term| self.leaning(term)).collect_vec();
                if each.contains(&0) {
                    0
                } else {
                    each.into_iter().max().unwrap_or(0)
                }
            }
            Kind::Product(factors) => {
                let is_scalar_product = factors.iter().any(is_centred_dot)
                    || factors.iter().filter(|own| self.leaning(own) == 3).count() > 1;
                if is_scalar_product {
                    0
                } else {
                    factors
                        .iter()
                        .map(|factor| self.leaning(factor))
                        .max()
                        .unwrap_or(0)
                }
            }
            _ => of_leaf(expr),
        }
    }

    /// The centred dot among these factors that is most surely a dot product.
    fn next_dot(&self, factors: &[Expr]) -> Option<usize> {
        let dots = (1..factors.len().saturating_sub(1)).filter(|&at| is_centred_dot(&factors[at]));
        let sides = |at: usize| {
            (
                self.leaning(divisor(&factors[at - 1]).unwrap_or(&factors[at - 1])),
                self.leaning(&factors[at + 1]),
            )
        };
        let is_dot = |(left, right): (u8, u8)| left > 0 && right > 0 && left + right >= 4;
        dots.filter(|&at| is_dot(sides(at)))
            .rev()
            .max_by_key(|&at| sides(at).0 + sides(at).1)
    }

    /// Whether an even power of this is one of a vector's square. A name by itself must be known to be a vector.
    fn is_squared_vector(&self, base: &Expr, scalars: &Set<Name>) -> bool {
        let names = leaves(base)
            .into_iter()
            .filter_map(Expr::as_name)
            .collect_vec();
        let is_sum_of_legs = |name: &Name| {
            self.kinematics.leg_count().is_some()
                && matches!(summed_legs(name, self.style, self.kinematics), Some(Ok(_)))
        };
        let is_sure = |name: &&Name| {
            self.is_known(name)
                || ((self.is_leg(name) || is_sum_of_legs(name)) && !scalars.contains(*name))
        };
        let is_likely = |name: &&Name| {
            self.style.notation.is_of_papers()
                && MOMENTA.contains(&name.letter())
                && !scalars.contains(*name)
        };
        let is_sum = matches!(base.kind, Kind::Sum(_));
        self.leaning(base) > 1
            && (names.iter().any(is_sure)
                || (is_sum && !names.is_empty() && names.iter().all(is_likely)))
    }
}

/// `x`, if this is `1/x`.
fn divisor(factor: &Expr) -> Option<&Expr> {
    if let Kind::Pow(base, -1) = &factor.kind {
        Some(base)
    } else {
        None
    }
}

/// The names that stand as scalars, outside even powers and away from centred dots.
fn note_scalars(expr: &Expr, scalars: &mut Set<Name>) {
    match &expr.kind {
        Kind::Name(name) => _ = scalars.insert(name.clone()),
        Kind::Product(factors) if factors.iter().any(is_centred_dot) => {}
        Kind::Sum(all) | Kind::Product(all) => {
            all.iter().for_each(|part| note_scalars(part, scalars))
        }
        Kind::Pow(base, power) if power % 2 != 0 => note_scalars(base, scalars),
        _ => {}
    }
}

fn scalar_products(draft: &mut Draft, kinematics: &Kinematics, uses: &mut Uses) -> Result<()> {
    let is_even = |node: &Expr| matches!(&node.kind, Kind::Pow(base, power) if power % 2 == 0 && !leaves(base).is_empty());
    // A label of Fortran's is an integer, whose square is no invariant.
    if !draft.holds(|node| is_centred_dot(node) || is_even(node))
        || draft.style.notation.dialect().is_fortran()
    {
        return Ok(());
    }
    let (mut scalars, mut taken) = (Set::default(), Set::default());
    note_scalars(draft.tree, &mut scalars);
    let finder = Finder {
        uses,
        style: draft.style,
        kinematics,
    };
    let is_square = |finder: &Finder, node: &Expr| {
        is_even(node) && finder.is_squared_vector(&node.children()[0], &scalars)
    };
    if !draft.holds(|node| is_centred_dot(node) || is_square(&finder, node)) {
        return Ok(());
    }
    draft
        .tree
        .visit(&mut |node| taken.extend(node.as_name().cloned()));
    draft.rewrite(|node, style| {
        let vector = |mut expr: Expr, style: &mut Style, uses: &mut Uses| {
            name_momentum(&mut expr, Place::Vector, style, kinematics, &taken)?;
            Finder {
                uses,
                style,
                kinematics,
            }
            .note(&expr, true)
            .map(|()| expr)
        };
        if is_square(
            &Finder {
                uses,
                style,
                kinematics,
            },
            node,
        ) && let Kind::Pow(base, power) = &node.kind
        {
            let total = vector((**base).clone(), style, uses)?;
            let is_plain = matches!(total.kind, Kind::Sum(_))
                && total.children().iter().all(|term| term.as_name().is_some());
            let square = if is_plain {
                Kind::Invariant(total.children().to_vec()).into()
            } else {
                Expr::dot(total.clone(), total)
            };
            *node = Expr::at(square, node.span).pow(power / 2);
        }
        let Kind::Product(factors) = &mut node.kind else {
            return Ok(());
        };
        while let Some(at) = (Finder {
            uses,
            style,
            kinematics,
        })
        .next_dot(factors)
        {
            let (left, right) = (&factors[at - 1], &factors[at + 1]);
            let (span, power) = (
                left.span.to(right.span),
                if divisor(left).is_some() { -1 } else { 1 },
            );
            let dot = Expr::dot(
                vector(divisor(left).unwrap_or(left).clone(), style, uses)?,
                vector(right.clone(), style, uses)?,
            );
            factors.splice(at - 1..=at + 1, [dot.at(span).pow(power)]);
        }
        Ok(())
    })
}

/// A centred dot between scalars is a product. Two momenta side by side are neither a product nor surely a dot product.
fn finish_products(draft: &mut Draft) -> Result<()> {
    if draft.holds(is_centred_dot) {
        draft.rewrite(|node, _| {
            if let Kind::Product(factors) = &mut node.kind {
                factors.retain(|factor| !is_centred_dot(factor));
            }
            Ok(())
        })?;
    }
    let is_momentum = |factor: &&Expr| {
        let is_numbered = |name: &Name| {
            !name.stem_and_digits().1.is_empty() && draft.style.is_subscripted(name, &POLARISATIONS)
        };
        is_vector(factor, &|name| {
            draft.style.is_subscripted(name, &MOMENTA) || is_numbered(name)
        })
    };
    let holds_two = |node: &Expr| matches!(&node.kind, Kind::Product(factors) if factors.iter().filter(is_momentum).count() > 1);
    match Some(&**draft.tree)
        .filter(|_| draft.style.notation.is_of_papers())
        .and_then(|tree| tree.find(&holds_two))
    {
        Some(product) => Err(Error::at(
            product.span,
            "these look like momenta side by side: write their dot product with \\cdot or ·",
        )),
        None => Ok(()),
    }
}
