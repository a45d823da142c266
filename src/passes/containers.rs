//! `RemoveNCContainer`: from spinor indices to matrices in order.

use crate::expr::{Arg, Atom, Coeff, Error, Item, Items, Mono, Poly, Result, Spinor, Store, Sym};

/// Orders the links of each term into lines and traces. A piece that runs against its line is
/// flipped, or else, if `flip` is off, wrapped in `SpFlip`.
///
/// A line starts at its barred spinor. If it has two or none, it starts at the lesser momentum.
pub fn remove_containers(store: &mut Store, poly: &Poly, flip: bool) -> Result<Poly> {
    store.map_terms(poly, |store, mono| {
        let (links, rest) = store.pick(mono, |atom, _| matches!(atom, Atom::Link(..)));
        if links.is_empty() {
            return Ok(None);
        }
        let mut links: Vec<(Items, Vec<Sym>)> = links
            .into_iter()
            .filter_map(|link| {
                if let Atom::Link(items, ends) = link {
                    Some((items, ends.to_vec()))
                } else {
                    None
                }
            })
            .collect();
        let mut row = Row {
            store,
            flip,
            items: Items::new(),
            negative: false,
        };
        while let Some(first) = (0..links.len()).min_by_key(|&at| start_rank(&links[at])) {
            let (items, ends) = links.remove(first);
            let (start, mut at) = match ends[..] {
                [] => {
                    row.whole_line(&items);
                    continue;
                }
                [end] => {
                    row.push(&items, !items.first().is_some_and(|item| item.opens()));
                    (None, Some(end))
                }
                [start, .., end] => {
                    row.items.push(Item::TraceOpen);
                    row.push(&items, false);
                    (Some(start), Some(end))
                }
            };
            while let Some(index) = at.filter(|_| at != start) {
                let next = links
                    .iter()
                    .position(|link| link.1.contains(&index))
                    .ok_or_else(|| dangling(row.store, index))?;
                let (items, ends) = links.remove(next);
                let against = if ends.len() == 1 {
                    !items.last().is_some_and(|item| item.closes())
                } else {
                    ends[0] != index
                };
                row.push(&items, against);
                at = (ends.len() == 2).then(|| ends[usize::from(!against)]);
            }
            row.items.extend(start.map(|_| Item::TraceClose));
        }
        let (items, sign) = (row.items, Coeff::sign(row.negative));
        let word = store.word(items);
        store.product(&Poly::term(rest, sign), &word).map(Some)
    })
}

fn dangling(store: &Store, index: Sym) -> Error {
    let name = store.name(index);
    let message =
        format!("the spinor index {name} does not stand twice, so its line is not closed");
    Error::new(message).about(name)
}

fn start_rank((items, ends): &(Items, Vec<Sym>)) -> (usize, bool, Option<Sym>) {
    let spinor = items.iter().find_map(|item| {
        if let Item::Bra(spinor) | Item::Ket(spinor) = item {
            Some(spinor.momentum)
        } else {
            None
        }
    });
    (
        ends.len(),
        !items.first().is_some_and(|item| item.opens()),
        spinor,
    )
}

struct Row<'a> {
    store: &'a mut Store,
    flip: bool,
    items: Items,
    negative: bool,
}

impl Row<'_> {
    /// Appends a piece. Flipped, it is reversed, each γ^μ changes sign, bras and kets change
    /// places, and ρ changes sign.
    fn push(&mut self, piece: &[Item], against: bool) {
        if against && !self.flip && !piece.is_empty() {
            let (name, inner) = (
                self.store.sym(&"SpFlip".into()),
                self.store.word(piece.into()),
            );
            return self.items.push(Item::Function(
                self.store
                    .intern(Atom::Function(name, vec![Arg::Scalar(inner)])),
            ));
        }
        for at in 0..piece.len() {
            let item = piece[if against { piece.len() - 1 - at } else { at }];
            if let Some(inner) = self.marked(item) {
                self.push(&inner, !against);
                continue;
            }
            self.negative ^= against && item.slot().is_some();
            self.items.push(match item {
                Item::Bra(spinor) if against => Item::Ket(Spinor {
                    rho: -spinor.rho,
                    ..spinor
                }),
                Item::Ket(spinor) if against => Item::Bra(Spinor {
                    rho: -spinor.rho,
                    ..spinor
                }),
                _ => item,
            });
        }
    }

    /// What is inside an `SpFlip` that is due to be applied.
    fn marked(&self, item: Item) -> Option<Items> {
        let Item::Function(id) = item else {
            return None;
        };
        let Atom::Function(name, args) = self.store.atom(id) else {
            return None;
        };
        let [Arg::Scalar(inner)] = &args[..] else {
            return None;
        };
        let word = self
            .store
            .word_of(&inner.as_term()?.0)
            .filter(|&word| *inner == Poly::atom(word))?;
        (self.flip && &**self.store.name(*name) == "SpFlip")
            .then(|| self.store.atom(word).items().into())
    }

    /// A container without indices, in which a spinor may face the wrong way.
    fn whole_line(&mut self, items: &[Item]) {
        for (at, item) in items.iter().enumerate() {
            let against = matches!(
                (item, at == 0, at + 1 == items.len()),
                (Item::Ket(_), true, false) | (Item::Bra(_), false, true)
            );
            self.push(&[*item], against);
        }
    }
}

/// Multiplies each term by (−1)^(P+L), where P is the parity of its spinors against the
/// reference order, and L the number of its traces.
pub fn relative_sign(store: &mut Store, poly: &Poly, order: &[Sym]) -> Result<Poly> {
    store.map_terms(poly, |store, mono: &Mono| {
        let items = store
            .word_of(mono)
            .map_or(&[][..], |word| store.atom(word).items());
        let spinors = items.iter().filter_map(|item| {
            if let Item::Bra(spinor) | Item::Ket(spinor) = item {
                Some(spinor.momentum)
            } else {
                None
            }
        });
        let ranks: Vec<_> = spinors
            .map(|momentum| {
                (
                    order
                        .iter()
                        .position(|&known| known == momentum)
                        .unwrap_or(order.len()),
                    momentum,
                )
            })
            .collect();
        let inversions: usize = (0..ranks.len())
            .map(|at| {
                ranks[..at]
                    .iter()
                    .filter(|earlier| **earlier > ranks[at])
                    .count()
            })
            .sum();
        let loops = items
            .iter()
            .filter(|item| **item == Item::TraceOpen)
            .count();
        Ok(Some(Poly::term(
            mono.clone(),
            Coeff::sign((inversions + loops) % 2 == 1),
        )))
    })
}
