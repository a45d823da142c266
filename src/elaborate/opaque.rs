//! Opaque factors: those that are no functions of values, and those that do not commute.

use itertools::Itertools;

use super::Draft;
use crate::{
    expr::{Expr, Kind, Kinematics, Name, OrderedMap, POWER, Result, Set, is_spinneys},
    notation::{self, Notation, Style, TypedCall, is_trace, sexp, transform::is_vector},
};

/// Makes a call one name, which stands for its text.
pub fn freeze(call: &mut Expr, style: &mut Style) -> Result<()> {
    let key = notation::key(call).replace(" + ", "+").replace(" - ", "-");
    let typed = style
        .call(call.span)
        .map_or(key.clone(), |TypedCall { head, args }| {
            format!("{head}{args}")
        });
    call.kind = Kind::Name(style.name(Name::verbatim(&key), &key, &typed));
    Ok(())
}

/// Whether an argument is a scalar or a vector, and not a mixture such as `j1+1`.
fn is_well_formed(arg: &Expr, resolved: &Kinematics) -> bool {
    let is_vector = |part: &&Expr| is_vector(part, &|name| resolved.roles().contains_key(name));
    let vectors = || arg.children().iter().filter(is_vector).count();
    let is_uniform = match &arg.kind {
        Kind::Sum(terms) => vectors() % terms.len() == 0,
        Kind::Product(_) => vectors() <= 1,
        Kind::Pow(..) => vectors() == 0,
        _ => return true,
    };
    is_uniform
        && arg
            .children()
            .iter()
            .all(|part| is_well_formed(part, resolved))
}

/// Whether a call must be taken by its text: its arguments have no values, or its head is also a momentum.
fn has_no_value(node: &Expr, style: &Style, resolved: &Kinematics) -> bool {
    let Some((head, args)) = node.as_opaque_call() else {
        return false;
    };
    let is_index = |name: &Name| {
        name.looks_like_index()
            || resolved.roles().contains_key(name)
            || resolved.declared_indices().contains(name)
    };
    let is_component = match (style.notation, args) {
        (Notation::Form | Notation::Sexp | Notation::Ascii | Notation::Unicode, _) => true,
        (Notation::Latex, [only]) => only.as_name().is_some_and(is_index),
        _ => false,
    };
    if resolved.roles().contains_key(head) {
        !is_component
    } else {
        !args.iter().all(|arg| is_well_formed(arg, resolved))
    }
}

/// The mass and the factor, if this is `m(…)` for a declared mass, where factors stand side by side.
fn mass_product(node: &Expr, style: &Style, resolved: &Kinematics) -> Option<Expr> {
    match node.as_opaque_call()? {
        (mass, [inner]) if style.notation.is_of_papers() && resolved.is_mass(mass) => {
            Some(Expr::product(vec![Expr::name(mass.clone()), inner.clone()]).at(node.span))
        }
        _ => None,
    }
}

/// Whether a symbol of LaTeX, in its standard spelling, is a γ or σ with indices, a slashed vector or a colour generator.
fn is_matrix_on_paper(key: &str) -> bool {
    const RAISED: [&str; 5] = ["T^", "t^{", "\\gamma^", "\\sigma^", "\\sigma}^"];
    const LOWERED: [&str; 3] = ["\\gamma_{", "\\sigma_{", "\\sigma}_{"];
    let after = |mark: &'static str| {
        key.match_indices(mark)
            .map(move |(at, _)| key[at + mark.len()..].trim_start_matches('{'))
    };
    let is_label =
        |script: &str| script.starts_with("\\mathrm") || script.starts_with(['(', '+', '-']);
    key.contains("\\slashed")
        || RAISED
            .into_iter()
            .flat_map(after)
            .any(|script| !is_label(script))
        || LOWERED
            .into_iter()
            .flat_map(after)
            .any(|script| Name::from(script).looks_like_index())
        || after("T_{").any(|script| script.starts_with(['a', 'b', 'c']))
}

fn is_spinor(name: &Name) -> bool {
    ["u", "v", "psi"].contains(&name.letter())
}

fn is_barred(name: &Name) -> bool {
    is_spinor(name)
        && ["[\\bar{", "[\\overline{"]
            .iter()
            .any(|bar| name.starts_with(bar))
}

/// Whether a symbol or function keeps its order by its name: FORM's Dirac matrices, γ, σ, colour generators, spinors and Grassmann's η.
pub fn is_usual_matrix(node: &Expr, name: &Name, style: &Style, has_spinors: bool) -> bool {
    let is_latex = style.notation == Notation::Latex;
    let text = style
        .names
        .get(name)
        .filter(|_| is_latex)
        .map_or(&**name, |spelling| &spelling.key);
    let is_index = |arg: &Expr| arg.as_name().is_some_and(Name::looks_like_index);
    let is_usual = match (&**name, node.children()) {
        ("g_" | "gi_" | "g5_" | "g6_" | "g7_", _) => true,
        ("gamma" | "Gamma" | "GA", args) if !is_latex => args.iter().any(is_index),
        // `T^2` beside `T^1`, and `t^a` in plain text, are read as powers.
        ("T", []) => style.names.keys().any(|other| other.starts_with("[T^")),
        (POWER, [base, raised]) => {
            raised.as_name().is_some()
                && base
                    .as_name()
                    .is_some_and(|other| ["t", "T"].contains(&&**other))
        }
        _ => {
            is_latex
                && (is_matrix_on_paper(text) || text.starts_with("\\eta_"))
                && !is_closed_trace(name)
        }
    };
    let is_more_than_letter = text.contains('(') || name.len() > 1 || node.as_name().is_none();
    is_usual
        || style.matrices.contains(name)
        || (has_spinors && is_spinor(name) && is_more_than_letter)
}

/// Notes all but masses that stands between a barred spinor and the next one.
fn note_enclosed(node: &Expr, found: &mut Set<Name>) {
    let (Kind::Product(factors), mut is_inside) = (&node.kind, false) else {
        return;
    };
    for factor in factors {
        if is_inside {
            factor.visit(&mut |inner| {
                found.extend(
                    inner
                        .name_or_opaque_head()
                        .filter(|name| !name.looks_like_mass() && &***name != "i_")
                        .cloned(),
                )
            });
        }
        is_inside = factor
            .name_or_opaque_head()
            .filter(|name| is_spinor(name))
            .map_or(is_inside, is_barred);
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
        .flat_map(|word| [word, word.split('_').next().unwrap_or(word)])
}

fn is_closed_trace(name: &Name) -> bool {
    let head = name
        .verbatim_text()
        .and_then(|text| text.split(['(', '[']).next());
    head.is_some_and(|head| words(head).any(is_trace))
}

/// Settles the opaque factors, and adds those that do not commute to the kinematics.
pub fn settle(draft: &mut Draft, resolved: &mut Kinematics) -> Result<()> {
    let differs = |node: &Expr| {
        has_no_value(node, draft.style, resolved)
            || mass_product(node, draft.style, resolved).is_some()
    };
    if draft.holds(differs) {
        draft.rewrite(|node, style| match mass_product(node, style, resolved) {
            Some(product) => {
                *node = product;
                Ok(())
            }
            None if has_no_value(node, style, resolved) => freeze(node, style),
            None => Ok(()),
        })?;
    }
    let has_spinors = draft.style.names.keys().any(is_barred);
    let mut enclosed = Set::default();
    if has_spinors {
        draft
            .tree
            .visit(&mut |node| note_enclosed(node, &mut enclosed));
    }
    enclosed.retain(|name| !is_spinneys(name) && name.label().is_none());
    let declared = resolved.matrices();
    let is_declared = |name: &Name| {
        let is_inside = |declared: &Name| {
            name.verbatim_text()
                .is_some_and(|text| words(text).contains(&&**declared))
                && !is_closed_trace(name)
        };
        declared
            .iter()
            .any(|declared| declared == name || &**declared == name.letter() || is_inside(declared))
    };
    let mut matrices = Set::default();
    note_matrices(
        draft.tree,
        resolved,
        &|node, name| {
            is_declared(name)
                || enclosed.contains(name)
                || is_usual_matrix(node, name, draft.style, has_spinors)
        },
        &mut matrices,
    );
    if !matrices.is_empty() {
        // A matrix has no value, so a function of one goes by its text.
        draft.rewrite(|node, style| {
            let holds_matrix = |arg: &Expr| {
                arg.find(&|inner| {
                    inner
                        .name_or_opaque_head()
                        .is_some_and(|name| matrices.contains(name))
                })
                .is_some()
            };
            if node
                .as_opaque_call()
                .is_some_and(|call| call.1.iter().any(holds_matrix))
            {
                freeze(node, style)?;
                matrices.extend(node.as_name().cloned());
            }
            Ok(())
        })?;
        *resolved = resolved
            .clone()
            .noncommuting(matrices.iter().map(|name| &**name));
    }
    Ok(())
}

/// Notes the matrices in an expression, and tells whether it holds one. A function of a matrix is one too.
fn note_matrices(
    expr: &Expr,
    resolved: &Kinematics,
    is_matrix: &dyn Fn(&Expr, &Name) -> bool,
    found: &mut Set<Name>,
) -> bool {
    let scalars = expr
        .children()
        .iter()
        .enumerate()
        .filter(|child| expr.place(child.0).is_none());
    let holds_one = scalars.fold(false, |so_far, (_, child)| {
        note_matrices(child, resolved, is_matrix, found) || so_far
    });
    match expr.name_or_opaque_head() {
        Some(name)
            if !resolved.roles().contains_key(name) && (holds_one || is_matrix(expr, name)) =>
        {
            (found.insert(name.clone()), true).1
        }
        _ => holds_one,
    }
}

/// The symbols and functions that are carried along, each once. Masses and numbers such as i and √2 are understood.
pub fn opaque_factors<'a>(tree: &'a Expr, resolved: &Kinematics) -> Vec<&'a Expr> {
    fn walk<'a>(expr: &'a Expr, resolved: &Kinematics, found: &mut OrderedMap<String, &'a Expr>) {
        let is_own = |name: &Name| {
            !resolved.roles().contains_key(name) && !resolved.is_mass(name) && &**name != "i_"
        };
        let is_symbol = expr
            .as_name()
            .is_some_and(|name| is_own(name) && !(is_spinneys(name) && name.len() > 2));
        if expr.as_colour().is_some() {
            return;
        }
        if is_symbol
            || (expr.as_opaque_call().is_some_and(|call| is_own(call.0))
                && expr.as_root().is_none())
        {
            found.entry(sexp::print(expr)).or_insert(expr);
        } else if expr.as_opaque_call().is_none() {
            let count = if expr.as_call_of("NCContainer").is_some() {
                1
            } else {
                expr.children().len()
            };
            let is_label =
                |at: usize, child: &Expr| expr.place(at).is_some() && child.as_name().is_some();
            let inner = expr
                .children()
                .iter()
                .take(count)
                .enumerate()
                .filter(|(at, child)| !is_label(*at, child));
            inner.for_each(|(_, child)| walk(child, resolved, found));
        }
    }
    let mut found = OrderedMap::default();
    walk(tree, resolved, &mut found);
    found.into_values().collect()
}
