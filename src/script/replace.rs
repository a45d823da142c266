//! `Id`: the matches of a pattern in each term, and their images.

use std::ops::Range;

use itertools::Itertools;

use super::{
    calls::{has_call, is_tensor},
    expose::expose,
    matcher::{Bindings, Cell, Matcher, as_call},
    order,
    pattern::{
        Pattern, either_kind,
        factor::{Part, commutes},
        reader::head_of,
    },
    semantics::Form,
};
use crate::expr::{
    Arg, Atom, AtomId, Coeff, Expr, Item, Map, Mono, Name, Poly, Result, Store,
    lower::{Binding, Lowering},
};

/// The right side of an `Id`.
pub struct Image<'a> {
    pub tree: &'a Expr,
    /// The expressions that it names.
    pub outer: Bindings,
    pub form: &'a Form,
}

impl Pattern {
    /// Whether a factor has a head that the pattern could match.
    fn sees(&self, store: &mut Store, id: AtomId) -> bool {
        let takes =
            |store: &Store, name: &Name| self.factors().any(|factor| factor.takes(store, name));
        match store.atom(id) {
            Atom::Word(_) => has_call(store, id, &takes),
            Atom::Symbol(_) => self.symbols.iter().any(|(part, _)| {
                !matches!(part, Part::Literal(symbol) if *symbol != Binding::One(Arg::Scalar(Poly::atom(id))))
            }),
            _ => as_call(store, id).is_some_and(|call| takes(store, &call.0)),
        }
    }

    /// Takes as many matches out of each term as there are, and then puts in their images.
    pub fn replace(&self, store: &mut Store, poly: &Poly, image: &Image) -> Result<Poly> {
        let exposed = expose(store, poly, true, &|store, id, _| self.sees(store, id))?;
        let seen: crate::expr::Set<AtomId> = exposed
            .distinct_atoms()
            .into_iter()
            .filter(|&id| self.sees(store, id))
            .collect();
        let (mut views, mut known) = (Map::default(), Map::<Mono, Option<Poly>>::default());
        store.map_terms(&exposed, |store, mono| {
            let relevant = mono.filter(|id, _| seen.contains(&id));
            if relevant.is_one() {
                return Ok(None);
            }
            if !known.contains_key(&relevant) {
                let mut matcher = Matcher {
                    store,
                    views: std::mem::take(&mut views),
                    bindings: Vec::new(),
                    negative: false,
                };
                known.insert(
                    relevant.clone(),
                    self.replace_in(&mut matcher, &relevant, image)?,
                );
                views = matcher.views;
            }
            known[&relevant]
                .as_ref()
                .map(|after| store.product(&Poly::term(mono.div(&relevant), Coeff::ONE), after))
                .transpose()
        })
    }

    /// Refuses a term in which FORM's search for a wildcard would take a path that is not followed here.
    fn check_wildcards(&self, store: &Store, items: &[Item], commuting: &Mono) -> Result<()> {
        let is_one_kind = (items.is_empty() && self.ordered.is_empty())
            || (commuting.is_one() && self.commuting.is_empty() && self.symbols.is_empty());
        // FORM's search for a wildcard may end at a symmetric function, before it has seen the others.
        let is_symmetric = |id| matches!(store.atom(id), Atom::Bracket(..) | Atom::Metric(..));
        let is_mixed = commuting.atoms().any(is_symmetric)
            && !(commuting.atoms().all(is_symmetric) && items.is_empty());
        let has_wild_head = self
            .factors()
            .any(|factor| matches!(factor.head, Part::Wild(_)));
        if (self.is_either && !self.is_single() && !is_one_kind) || (has_wild_head && is_mixed) {
            return Err(either_kind());
        }
        Ok(())
    }

    /// The result must be the same in every order that FORM may keep the commuting factors in.
    fn replace_in(
        &self,
        matcher: &mut Matcher,
        mono: &Mono,
        image: &Image,
    ) -> Result<Option<Poly>> {
        let word = matcher.store.word_of(mono);
        let items = word.map_or(Vec::new(), |word| matcher.store.atom(word).items().to_vec());
        let commuting = mono.filter(|id, _| Some(id) != word);
        self.check_wildcards(matcher.store, &items, &commuting)?;
        let is_matrix =
            |node: &Expr| head_of(node).is_some_and(|name| !commutes(matcher.store, name));
        let order_matters = self.once || !self.is_single() || image.tree.find(&is_matrix).is_some();
        let key = |(at, &(id, power)): (usize, &(AtomId, i32))| {
            let call = as_call(matcher.store, id).unwrap_or_default();
            let head = matcher.store.lookup(&call.0);
            let ranks = order::key(
                matcher.store,
                &call.1,
                head.is_none() || is_tensor(matcher.store, &call.0),
            );
            (
                (head, call.0, ranks, if order_matters { 0 } else { at }),
                (id, power),
            )
        };
        let orders = order::possible(commuting.factors().iter().enumerate().map(key).collect())?;
        let results: Vec<_> = orders
            .into_iter()
            .map(|order| self.replace_in_order(matcher, &items, order, image))
            .try_collect()?;
        results
            .into_iter()
            .all_equal_value()
            .map_err(|_| order::unknown())
    }

    /// Finds the next match, takes its commuting factors out, and gives the cells that it covers.
    /// The wildcards in `fixed` have their values already.
    fn next_match(
        &self,
        matcher: &mut Matcher,
        fixed: &Bindings,
        cells: &[Cell],
        available: &mut [(AtomId, i32)],
    ) -> Option<Range<usize>> {
        let as_matrix =
            (self.is_either && self.is_single()).then_some((&self.commuting[..], &[][..]));
        let ways = as_matrix
            .into_iter()
            .chain([(&self.ordered[..], &self.commuting[..])]);
        ways.into_iter().find_map(|(ordered, commuting)| {
            (matcher.bindings, matcher.negative) = (fixed.clone(), false);
            let mut starts = if ordered.is_empty() {
                cells.len()..cells.len() + 1
            } else {
                0..cells.len()
            };
            let matches = |&start: &usize| {
                matcher.ordered(ordered, &cells[start..], &mut |matcher| {
                    matcher.commuting(commuting, &self.symbols, available)
                })
            };
            starts
                .find(matches)
                .map(|start| start..start + ordered.len())
        })
    }

    fn replace_in_order(
        &self,
        matcher: &mut Matcher,
        items: &[Item],
        mut available: Vec<(AtomId, i32)>,
        image: &Image,
    ) -> Result<Option<Poly>> {
        let (mut cells, mut found) = (items.iter().copied().map(Cell::Item).collect_vec(), 0);
        let mut fixed = Bindings::new();
        while found == 0 || !self.once {
            let Some(covered) = self.next_match(matcher, &fixed, &cells, &mut available) else {
                break;
            };
            if found == 0 && self.is_matched_as_power() {
                fixed = matcher.bindings.clone();
            }
            let bindings = [&image.outer[..], &matcher.bindings].concat();
            let value = Lowering {
                bindings: &bindings,
                ..Lowering::under(image.form, matcher.store)
            }
            .scalar(image.tree)?;
            cells.splice(
                covered,
                [Cell::Replaced(value.scale(&Coeff::sign(matcher.negative)))],
            );
            found += 1;
        }
        let mut factors = vec![Poly::term(available.into_iter().collect(), Coeff::ONE)];
        for cell in cells {
            factors.push(match cell {
                Cell::Item(item) => matcher.store.word(smallvec::smallvec![item]),
                Cell::Replaced(value) if found > 1 => {
                    (image.form.summation.borrow_mut()).pair_within(matcher.store, &value)?
                }
                Cell::Replaced(value) => value,
            });
        }
        (found > 0)
            .then(|| matcher.store.product_of(factors))
            .transpose()
    }
}
