//! Names for the long sums that recur in a formula.

use crate::{
    expr::{Expr, Kind, Name, OrderedMap},
    notation::{length::length, sexp, speller::Speller},
};

/// A shorter sum is read more easily than it is looked up.
const LEAST_MARKS: u64 = 16;
/// What a name and its definition cost a reader, in marks.
const MARKS_OF_NAME: u64 = 2;
const MARKS_OF_DEFINITION: u64 = 12;
/// More names than these are no help.
const MOST: usize = 40;

/// Puts names into the formula, and returns what they stand for, in the order in which they are first used.
pub fn abbreviate(formula: &mut Expr, label: &str, speller: &Speller) -> Vec<(Name, Expr)> {
    let Some(letter) = free_letter(formula, label) else {
        return Vec::new();
    };
    // The formula comes first, and then the definitions.
    let mut all = vec![formula.clone()];
    let provisional = |number: usize| Name::from(format!("{letter}${number}").as_str());
    while let Some(part) = best_part(&all, speller).filter(|_| all.len() <= MOST) {
        let (key, name) = (sexp::print(&part), provisional(all.len()));
        for tree in &mut all {
            replace(
                tree,
                &|sum| sum.children().len() == part.children().len() && sexp::print(sum) == key,
                &name,
            );
        }
        all.push(part);
    }
    let mut order = vec![0];
    for next in 0..all.len() {
        all[order[next]].visit(&mut |node| {
            let used = (1..all.len()).find(|&number| node.as_name() == Some(&provisional(number)));
            order.extend(used.filter(|number| !order.contains(number)));
        });
    }
    let name = |place: usize| Name::from(format!("{letter}{place}").as_str());
    let mut renamed = order.iter().map(|&number| {
        let mut tree = all[number].clone();
        _ = tree.rewrite(&mut |node| {
            if let Some(place) = order
                .iter()
                .position(|&number| node.as_name() == Some(&provisional(number)))
            {
                *node = Expr::name(name(place));
            }
            Ok(())
        });
        tree
    });
    *formula = renamed.next().unwrap_or(Expr::num(0));
    (1..).map(name).zip(renamed).collect()
}

fn free_letter(formula: &Expr, label: &str) -> Option<char> {
    let is_used = |letter: char| {
        let holds = |node: &Expr| {
            node.name_or_opaque_head()
                .is_some_and(|name| name.contains(letter))
        };
        label.contains(letter) || formula.find(&holds).is_some()
    };
    "XYZWUVRC".chars().find(|&letter| !is_used(letter))
}

/// Whether the sums inside a node are scalars that are printed as they stand.
fn is_arithmetic(node: &Expr) -> bool {
    matches!(node.kind, Kind::Sum(_) | Kind::Product(_) | Kind::Pow(..))
}

fn best_part(all: &[Expr], speller: &Speller) -> Option<Expr> {
    let (mut counts, mut pending) = (OrderedMap::<String, (&Expr, u64)>::default(), Vec::new());
    pending.extend(
        all.iter()
            .filter(|tree| is_arithmetic(tree))
            .flat_map(Expr::children),
    );
    while let Some(node) = pending.pop() {
        if matches!(node.kind, Kind::Sum(_)) && node.size() > 0 {
            counts.entry(sexp::print(node)).or_insert((node, 0)).1 += 1;
        }
        pending.extend(node.children().iter().filter(|_| is_arithmetic(node)));
    }
    let saving = |(part, count): (&'_ Expr, u64)| {
        let marks = (count > 1)
            .then(|| length(part, speller))
            .filter(|&marks| marks >= LEAST_MARKS)?;
        ((count - 1) * marks).checked_sub(count * MARKS_OF_NAME + MARKS_OF_DEFINITION)
    };
    let savings = counts
        .into_values()
        .filter_map(|counted| Some((saving(counted)?, counted.0)));
    savings
        .max_by_key(|saving| saving.0)
        .map(|best| best.1.clone())
}

/// The node itself stays, since it may be a definition.
fn replace(node: &mut Expr, is_part: &impl Fn(&Expr) -> bool, name: &Name) {
    if !is_arithmetic(node) {
        return;
    }
    for child in node.children_mut() {
        match matches!(child.kind, Kind::Sum(_)) && is_part(child) {
            true => *child = Expr::name(name.clone()),
            false => replace(child, is_part, name),
        }
    }
}
