//! Brackets, chains and invariants as calls of the text's own macros.

use itertools::Itertools;

use super::{Printer, is_digit};
use crate::{
    expr::{Expr, Hand, Kind, Result},
    notation::sexp,
};

impl Printer<'_, '_> {
    /// The call of one of the text's own macros that reads as this bracket, chain or invariant.
    pub(super) fn in_macros(&mut self, expr: &Expr) -> Result<Option<String>> {
        let macros = &self.speller.style.macros;
        if !(expr.is_chain() || matches!(expr.kind, Kind::Invariant(_)))
            || macros.for_writing().next().is_none()
            || self.speller.in_result_file
        {
            return Ok(None);
        }
        let key = sexp::print(expr);
        if let Some(known) = self.in_macros.get(&key) {
            return Ok(known.clone());
        }
        let mut found = None;
        for same in [Some(expr.clone()), reversed(expr)].into_iter().flatten() {
            let slots = same.children().iter().map(|slot| {
                self.aside(|printer| printer.list(std::slice::from_ref(slot), "", Self::momentum))
            });
            let slots: Vec<String> = slots.try_collect()?;
            let calls = macros.for_writing().flat_map(|definition| {
                argument_lists(&slots, definition.arity())
                    .into_iter()
                    .map(|args| definition.call(&args))
            });
            found = found.or_else(|| {
                calls
                    .into_iter()
                    .find(|call| self.speller.reads_as(call, &same))
            });
        }
        Ok(self.in_macros.entry(key).or_insert(found).clone())
    }
}

/// The same chain from its other end, if that has the same sign: [i|k|j⟩ = ⟨j|k|i].
fn reversed(chain: &Expr) -> Option<Expr> {
    let Kind::Call(name, args) = &chain.kind else {
        return None;
    };
    let (left, right) = Hand::of_chain(name).filter(|hands| hands.0 != hands.1)?;
    Some(Expr::chain(
        right,
        args.iter().rev().cloned().collect(),
        left,
    ))
}

/// The ways in which a macro with this many parameters may take these momenta.
fn argument_lists(slots: &[String], arity: usize) -> Vec<Vec<String>> {
    let enclosed = |slot: &String| {
        if slot.contains(['+', '-']) {
            format!("({slot})")
        } else {
            slot.clone()
        }
    };
    let legs = slots
        .iter()
        .flat_map(|slot| slot.split('+'))
        .map(String::from)
        .collect_vec();
    let mut lists = vec![slots.to_vec(), slots.iter().map(enclosed).collect(), legs];
    let is_short = slots.iter().all(|slot| is_digit(slot));
    let separators = ["", "|", "\\,", ","]
        .into_iter()
        .filter(|between| is_short || !between.is_empty());
    lists.extend(separators.map(|between| vec![slots.join(between)]));
    if let [first, inner @ .., last] = slots {
        lists.extend(["\\,", "|"].map(|between| {
            vec![
                first.clone(),
                inner.iter().map(enclosed).join(between),
                last.clone(),
            ]
        }));
    }
    lists
        .into_iter()
        .filter(|list| list.len() == arity)
        .unique()
        .collect()
}
