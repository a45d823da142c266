//! Which names are Lorentz indices. To sum a momentum as one would give a wrong result.

use itertools::Itertools;

use super::{Draft, draft::with_vectors, is_known_vector};
use crate::{
    expr::{
        Error, Expr, Kind, Kinematics, Name, OrderedMap, Place, Result, Span, Uses, validate::slots,
    },
    notation::{Notation, Style, is_function},
};

/// How often a name stands in one term of an expression.
#[derive(Clone, Copy, Default)]
struct Count {
    least: u32,
    most: u32,
    /// Whether it stands once in a denominator, as no index can.
    is_below: bool,
}

/// Counts over the terms that multiplying out would give. `own` counts in one factor that is no arithmetic.
fn count(expr: &Expr, in_node: &dyn Fn(&Expr) -> u32) -> Count {
    let parts = || expr.children().iter().map(|child| count(child, in_node));
    let power = |base: Count, power: i32| {
        let [least, most] =
            [base.least, base.most].map(|bound| bound.saturating_mul(power.unsigned_abs()));
        Count {
            least,
            most,
            is_below: base.is_below || (power < 0 && base.most == 1),
        }
    };
    let join = |a: Count, b: Count, least: fn(u32, u32) -> u32, most: fn(u32, u32) -> u32| Count {
        least: least(a.least, b.least),
        most: most(a.most, b.most),
        is_below: a.is_below || b.is_below,
    };
    match (&expr.kind, expr.children()) {
        (Kind::Sum(_), _) => parts()
            .reduce(|a, b| join(a, b, u32::min, u32::max))
            .unwrap_or_default(),
        (Kind::Product(_), _) => parts().fold(Count::default(), |a, b| {
            join(a, b, u32::saturating_add, u32::saturating_add)
        }),
        (Kind::Pow(base, exponent), _) => power(count(base, in_node), *exponent),
        (Kind::Call(name, _), [base]) if &**name == "SpDenominator" => {
            power(count(base, in_node), -1)
        }
        (Kind::Call(name, _), [content, ..]) if &**name == "NCContainer" => count(content, in_node),
        _ => Count {
            least: in_node(expr),
            most: in_node(expr),
            is_below: false,
        },
    }
}

/// The most often that a name stands in a slot in one term, also inside the arguments of functions.
fn in_slots(tree: &Expr, name: &Name, kinematics: &Kinematics) -> Count {
    let in_node = |node: &Expr| {
        slots(node, kinematics)
            .filter(|slot| slot.as_name() == Some(name))
            .count() as u32
    };
    let mut total = count(tree, &in_node);
    tree.visit(&mut |node| {
        let inside = node
            .as_opaque_call()
            .into_iter()
            .flat_map(|call| call.1)
            .map(|arg| count(arg, &in_node));
        for inner in inside.filter(|inner| inner.most > 0) {
            total = Count {
                least: 0,
                most: total.most.max(inner.most),
                is_below: total.is_below,
            };
        }
    });
    total
}

/// The names in slots that are no vectors, each with the place where it last stands.
pub fn index_names(tree: &Expr, kinematics: &Kinematics) -> OrderedMap<Name, Span> {
    let mut found = OrderedMap::default();
    tree.visit(&mut |node| {
        let names = slots(node, kinematics).filter_map(|slot| Some((slot.as_name()?, slot.span)));
        found.extend(
            names
                .filter(|entry| !kinematics.roles().contains_key(entry.0))
                .map(|(name, span)| (name.clone(), span)),
        );
    });
    found
}

/// The indices that stand twice in some term.
pub fn summed(tree: &Expr, resolved: &Kinematics) -> Vec<Name> {
    index_names(tree, resolved)
        .into_keys()
        .filter(|name| in_slots(tree, name, resolved).most > 1)
        .sorted()
        .collect()
}

/// Whether nothing but its place in a slot says that this name is an index.
pub fn is_doubtful(name: &Name, style: &Style, kinematics: &Kinematics) -> bool {
    !name.looks_like_index()
        && !kinematics.declared_indices().contains(name)
        && !style.indices.contains_key(name)
}

/// An unclear name that stands once in each term may stay an index, since a free index and a vector obey the same
/// identities. One that cannot be an index is a vector. One that stands twice is refused.
pub fn settle(draft: &mut Draft, kinematics: &Kinematics, uses: &mut Uses) -> Result<()> {
    let mut unclear = OrderedMap::default();
    draft.tree.visit(&mut |node| {
        let names = node
            .places()
            .filter(|place| place.0 == Place::Slot)
            .filter_map(|(_, slot)| Some((slot.as_name()?, slot.span)));
        unclear.extend(names.filter(|entry| {
            !is_known_vector(entry.0, kinematics, uses)
                && is_doubtful(entry.0, draft.style, kinematics)
        }));
    });
    if unclear.is_empty() {
        return Ok(());
    }
    let with_vectors = with_vectors(kinematics, uses);
    for (name, span) in unclear {
        let Count {
            least,
            most,
            is_below,
        } = in_slots(draft.tree, name, &with_vectors);
        // spinney's own notation has no declarations, and its users name indices freely.
        let is_summed = matches!(draft.style.notation, Notation::Form | Notation::Sexp)
            && !name.starts_with(['k', 'p', 'l', 'q', 'K', 'P', 'L', 'Q']);
        if most > 1 && !is_summed {
            let shown = draft
                .style
                .names
                .get(name)
                .map_or(&**name, |spelling| &spelling.typed);
            let flag = if Name::from(shown).is_word() {
                shown.to_string()
            } else {
                format!("'{shown}'")
            };
            return Err(Error::at(
                span,
                format!(
                    "{shown} could be a momentum or a summed index: add --vectors {flag} or --indices {flag}"
                ),
            ));
        }
        if most == 1 && (least == 0 || is_below) {
            uses.note_vector(name, span);
        }
    }
    Ok(())
}

/// An opaque factor that holds an index may meet it once elsewhere in its term. Any more, and it would not be clear what is summed with what.
pub fn check_opaque(draft: &mut Draft, resolved: &Kinematics) -> Result<()> {
    let hides = |node: &Expr, index: &Name| {
        let has_word = |text: &str| {
            text.split(|c: char| !c.is_alphanumeric())
                .any(|word| word.eq_ignore_ascii_case(index))
        };
        let is_script = |name: &Name| {
            draft.style.notation == Notation::Latex
                && name
                    .split_once('_')
                    .is_some_and(|parts| parts.1 == &**index)
        };
        let is_hidden = |name: &Name| {
            name.verbatim_text().is_some_and(has_word)
                || (is_script(name) && !name.looks_like_mass())
        };
        match node
            .as_opaque_call()
            .filter(|call| !resolved.roles().contains_key(call.0))
        {
            Some((head, args)) => {
                let in_slot =
                    |inner: &Expr| slots(inner, resolved).any(|slot| slot.as_name() == Some(index));
                is_hidden(head)
                    || args.iter().any(|arg| {
                        arg.as_name() == Some(index)
                            || count(arg, &|inner| in_slot(inner).into()).most == 1
                    })
            }
            None => node.as_name().is_some_and(is_hidden),
        }
    };
    // In `(p(mu)*q(mu))^2`, no slot shows the index, and the power must not be taken of each factor.
    let is_plain_function = |node: &Expr| {
        node.as_opaque_call()
            .is_some_and(|call| is_function(call.0) || call.0.looks_like_mass())
    };
    let pairs_within = |base: &Expr| {
        let mut words = Vec::new();
        base.visit(&mut |node| {
            words.extend(
                node.as_name()
                    .into_iter()
                    .flat_map(|name| name.split(|c: char| !c.is_alphanumeric())),
            )
        });
        let mut indices = words
            .into_iter()
            .map(Name::from)
            .filter(|word| word.looks_like_index() && word.len() > 1);
        indices.any(|index| {
            count(base, &|node| {
                (hides(node, &index) && !is_plain_function(node)).into()
            })
            .least
                > 1
        })
    };
    let is_raised_pair = |node: &Expr| matches!(&node.kind, Kind::Pow(base, _) if matches!(base.kind, Kind::Product(_)) && pairs_within(base));
    if let Some(power) = draft.tree.find(&is_raised_pair) {
        let advice = "declare its vectors with --vectors, or give the whole a name";
        return Err(Error::at(
            power.span,
            format!("an index seems to be summed inside this power or denominator: {advice}"),
        ));
    }
    for index in index_names(draft.tree, resolved).keys() {
        let Some(factor) = draft.tree.find(&|node| hides(node, index)) else {
            continue;
        };
        let in_node = |node: &Expr| {
            u32::from(hides(node, index))
                + slots(node, resolved)
                    .filter(|slot| slot.as_name() == Some(index))
                    .count() as u32
        };
        if count(draft.tree, &in_node).most > 2 {
            let advice = "write it as a vector in a slot and declare it with --vectors, or give each pair of indices a name of its own";
            return Err(Error::at(
                factor.span,
                format!("this depends on the summed index {index}, so it is no scalar: {advice}"),
            ));
        }
    }
    Ok(())
}
