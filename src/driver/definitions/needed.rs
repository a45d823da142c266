//! Which of the earlier assignments a formula depends on.

use itertools::Itertools;

use crate::{
    driver::Expression,
    expr::{Error, Expr, Kind, Map, Name, Result, Set, Span, Unsettled},
    notation::{self, Notation, sexp},
};

pub struct Definition<'a> {
    /// Its left side, if a formula can refer to that.
    pub left: Option<Expr>,
    pub right: &'a Expression,
    /// If it defines a function.
    pub parameters: Option<Vec<Name>>,
    /// How often it stands in the definitions that are needed.
    pub uses: usize,
    /// The labels that may be exchanged in its value.
    pub exchanges: Set<(Name, Name)>,
}

/// What the statements below an assignment do with its name.
#[derive(Default)]
struct Demand {
    uses: usize,
    exchanges: Set<(Name, Name)>,
}

/// The statements up to the last assignment to a name.
pub fn up_to<'a>(all: &'a [Expression], name: &str) -> Result<Vec<Definition<'a>>> {
    let lefts = all.iter().map(Expression::left_side).collect_vec();
    let wanted = all
        .first()
        .and_then(|first| first.read_beside(name))
        .and_then(|left| key(&left));
    let is_wanted = |(statement, left): (&Expression, &Option<Expr>)| {
        statement
            .label
            .as_ref()
            .is_some_and(|label| &*label.name == name)
            || wanted.is_some() && left.as_ref().and_then(key) == wanted
    };
    let end = all
        .iter()
        .zip(&lefts)
        .rposition(is_wanted)
        .ok_or_else(|| unknown(all, name))?;
    check_no_preprocessor(&all[end])?;
    let (mut demands, mut definitions) = (Map::<String, Demand>::default(), Vec::new());
    for (right, left) in all.iter().zip(&lefts).take(end + 1).rev() {
        let parameters = left
            .as_ref()
            .and_then(|left| parameters(left, right, &lefts[..end]));
        let demand = match definitions.is_empty() {
            true => Demand {
                uses: 1,
                ..Demand::default()
            },
            false => {
                let mut take = |key: Option<String>| demands.remove(&key?);
                let as_typed = take(left.as_ref().and_then(key));
                let any_call = left.as_ref().and_then(key_of_head);
                take(any_call.filter(|_| parameters.is_some()))
                    .or(as_typed)
                    .unwrap_or_default()
            }
        };
        if demand.uses > 0 {
            let mut exchanges = demand.exchanges.clone();
            right
                .tree
                .visit(&mut |node| exchanges.extend(exchanged_labels(node)));
            right.tree.visit(&mut |node| {
                for key in key(node).into_iter().chain(key_of_head(node)) {
                    let demand = demands.entry(key).or_default();
                    demand.uses += 1;
                    demand.exchanges.extend(exchanges.iter().cloned());
                }
            });
        }
        definitions.push(Definition {
            left: left.clone(),
            right,
            parameters,
            uses: demand.uses,
            exchanges: demand.exchanges,
        });
    }
    definitions.reverse();
    check_order(&definitions).map(|()| definitions)
}

/// The names of a function's arguments. What is assigned at several arguments is a table, and so is an array of Fortran's.
fn parameters(left: &Expr, right: &Expression, all: &[Option<Expr>]) -> Option<Vec<Name>> {
    let ((head, args), dialect) = (left.as_opaque_call()?, right.notation().dialect());
    let is_rival = |other: &Expr| {
        other.as_opaque_call().is_some_and(|call| call.0 == head) && key(other) != key(left)
    };
    let names = match dialect.is_mathematica() {
        true => right.label.as_ref()?.dummies.clone(),
        false => args.iter().filter_map(Expr::as_name).cloned().collect(),
    };
    let is_function =
        names.iter().unique().count() == args.len() && !all.iter().flatten().any(is_rival);
    (is_function && !dialect.is_fortran()).then_some(names)
}

/// What all calls of one function have in common.
fn key_of_head(node: &Expr) -> Option<String> {
    node.as_opaque_call()
        .map(|(head, args)| format!("{head}/{}", args.len()))
}

fn unknown(all: &[Expression], name: &str) -> Error {
    let labels = all.iter().filter_map(|statement| statement.label.as_ref());
    let names = labels.map(|label| &label.name).unique().take(20).join(", ");
    Error::new(format!("nothing is assigned to {name}: there are {names}"))
}

/// Pairs of labels whose exchanges give all the orders that an operation or a symmetry line takes.
fn exchanged_labels(node: &Expr) -> Vec<(Name, Name)> {
    match &node.kind {
        Kind::Unsettled(Unsettled::Image { .. }, images) => {
            let images = images.iter().filter_map(Expr::as_name).cloned();
            (1..)
                .map(Name::of_label)
                .zip(images)
                .filter(|pair| pair.0 != pair.1)
                .collect()
        }
        Kind::Unsettled(Unsettled::Operation(operation), args) if operation.relabels() => {
            let labels = args[1..].iter().filter_map(Expr::as_name).cloned();
            labels
                .tuple_windows()
                .step_by(if operation.takes_pairs() { 2 } else { 1 })
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Reading leaves the preprocessor's lines out, which is harmless only while the statements are independent.
fn check_no_preprocessor(statement: &Expression) -> Result<()> {
    let (text, mut start) = (&statement.style.source.1, 0);
    for line in text
        .split_inclusive('\n')
        .filter(|_| statement.notation() == Notation::Form)
    {
        let instruction = line.to_lowercase();
        if ["#if", "#do", "#switch"]
            .iter()
            .any(|word| instruction.starts_with(word))
        {
            let advice = "the preprocessor decides which assignments count: give the program to `spinegg run`";
            return Err(statement.locate(Error::at(Span(start, start + 3), advice)));
        }
        start += line.len() as u32;
    }
    Ok(())
}

/// In Mathematica and on paper, an assignment also reaches the formulas above it. So a name that such a
/// formula leaves open must get no value before the end.
fn check_order(definitions: &[Definition]) -> Result<()> {
    let notation = definitions[0].right.notation();
    if !notation.dialect().is_mathematica() && notation != Notation::Latex {
        return Ok(());
    }
    let (mut assigned, mut open) = (Set::default(), Map::<String, Span>::default());
    for definition in &definitions[..definitions.len() - 1] {
        let left = definition.left.as_ref().and_then(key);
        if let Some(&span) = left.as_ref().and_then(|left| open.get(left)) {
            let advice = "this gets a value further down, which may be meant here too: move that assignment up, or rename one of the two";
            return Err(definition.right.locate(Error::at(span, advice)));
        }
        let is_delayed = definition
            .right
            .label
            .as_ref()
            .is_some_and(|label| label.relation == ":=");
        if definition.uses > 0 {
            definition.right.tree.visit(&mut |node| {
                let is_open = |key: &String| is_delayed || !assigned.contains(key);
                open.extend(key(node).filter(is_open).map(|key| (key, node.span)));
            });
        }
        assigned.extend(left);
    }
    Ok(())
}

/// The text by which a left side and its uses are compared. The i of a literal such as `2j` has no place, and is no use of a name.
pub fn key(node: &Expr) -> Option<String> {
    let is_literal =
        node.as_name().is_some_and(|name| &**name == "i_") && node.span == Default::default();
    let is_assignable = node.name_or_opaque_head().is_some() || node.place(0).is_some();
    (is_assignable && !is_literal).then(|| sexp::print(node))
}

impl Expression {
    /// The left side of an assignment, as a formula of its text would have it.
    pub(in crate::driver) fn left_side(&self) -> Option<Expr> {
        let label = self.label.as_ref()?;
        // A statement function of MCFM's, such as `zab2`, was put in as the text was read.
        self.read_beside(&label.name)
            .filter(|left| label.dummies.is_empty() || left.as_opaque_call().is_some())
    }

    fn read_beside(&self, text: &str) -> Option<Expr> {
        let read = notation::read(text, &mut self.style.for_answer(self.notation()), false);
        read.ok()?.pop().map(|statement| statement.tree)
    }
}
