//! Lines of four-dimensional matrices in which the hand is known at every place.

use smallvec::SmallVec;

use crate::expr::{Atom, AtomId, Coeff, Hand, Item, Items, Poly, Slot, Spinor, Store, Sym};

pub type Slots = SmallVec<[Slot; 12]>;

/// A chain, or a trace with a projector in front.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weyl {
    /// The hand before the first matrix. Each matrix changes it.
    pub hand: Hand,
    /// The momenta of the two spinors, unless this is a trace.
    pub ends: Option<[Sym; 2]>,
    pub slots: Slots,
}

impl Weyl {
    pub fn chain(hand: Hand, bra: Sym, slots: impl IntoIterator<Item = Slot>, ket: Sym) -> Weyl {
        Weyl {
            hand,
            ends: Some([bra, ket]),
            slots: slots.into_iter().collect(),
        }
    }

    pub fn trace(hand: Hand, slots: impl IntoIterator<Item = Slot>) -> Weyl {
        Weyl {
            hand,
            ends: None,
            slots: slots.into_iter().collect(),
        }
    }

    /// `None` for any other atom, and for a line that vanishes because of its length.
    pub fn of(atom: &Atom) -> Option<Weyl> {
        let (weyl, last) = match (atom, atom.as_chain(), atom.items()) {
            (Atom::Bracket(hand, i, j), ..) => (Weyl::chain(*hand, *i, [], *j), *hand),
            (_, Some((bra, _, ket)), _) => (
                Weyl::chain(bra.hand, bra.momentum, atom.slots(), ket.momentum),
                ket.hand,
            ),
            (Atom::Line(_), _, [Item::TraceOpen, Item::Projector(hand), inner @ .., _])
                if inner.iter().all(|item| item.is_four()) =>
            {
                (Weyl::trace(*hand, atom.slots()), *hand)
            }
            _ => return None,
        };
        (weyl.last_hand() == last).then_some(weyl)
    }

    pub fn last_hand(&self) -> Hand {
        self.hand.after(self.slots.len())
    }

    pub fn items(&self) -> Items {
        let matrices = self.slots.iter().copied().map(Item::four);
        match self.ends {
            Some([bra, ket]) => {
                let (bra, ket) = (
                    Spinor::weyl(self.hand, bra),
                    Spinor::weyl(self.last_hand(), ket),
                );
                [Item::Bra(bra)]
                    .into_iter()
                    .chain(matrices)
                    .chain([Item::Ket(ket)])
                    .collect()
            }
            None => [Item::TraceOpen, Item::Projector(self.hand)]
                .into_iter()
                .chain(matrices)
                .chain([Item::TraceClose])
                .collect(),
        }
    }

    pub fn build(&self, store: &mut Store) -> Poly {
        match self.ends {
            None if self.slots.is_empty() => Poly::constant(2),
            _ if self.vanishes(store) => Poly::ZERO,
            _ => store.build(Atom::Line(self.items())),
        }
    }

    /// A chain as a multiple of the atom that stands for both ways to read it.
    pub fn canonical(&self, store: &mut Store) -> Poly {
        let (reversed, negative) = self.reversed();
        match self.ends {
            Some([bra, ket]) if self.slots.is_empty() => store.bracket(self.hand, bra, ket),
            _ if reversed == *self && negative => Poly::ZERO,
            _ if reversed < *self => reversed.build(store).scale(&Coeff::sign(negative)),
            _ => self.build(store),
        }
    }

    /// Whether a spinor meets itself, or a massless one its own momentum: ⟨kk⟩ = 0 and ⟨k|k̸ = 0.
    pub fn vanishes(&self, store: &Store) -> bool {
        let meets = |slot: Slot, end: Sym| slot == Slot::Vector(end) && !store.is_bold(end);
        self.ends
            .is_some_and(|[bra, ket]| match (self.slots.first(), self.slots.last()) {
                (Some(&first), Some(&last)) => meets(first, bra) || meets(last, ket),
                _ => bra == ket,
            })
    }

    /// The line read backwards, and whether that is minus this one: ⟨i|Γ|j⟩ = −⟨j|rev Γ|i⟩,
    /// ⟨i|Γ|j] = [j|rev Γ|i⟩ and tr(Π Γ) = tr(Π rev Γ).
    pub fn reversed(&self) -> (Weyl, bool) {
        let slots = self.slots.iter().rev().copied().collect();
        let negative = self.ends.is_some() && self.slots.len().is_multiple_of(2);
        (
            Weyl {
                hand: self.last_hand(),
                ends: self.ends.map(|[bra, ket]| [ket, bra]),
                slots,
            },
            negative,
        )
    }

    /// The same line with the matrices in a range replaced by others of the same parity.
    pub fn spliced(
        &self,
        range: std::ops::Range<usize>,
        middle: impl IntoIterator<Item = Slot>,
    ) -> Weyl {
        let slots = self.slots[..range.start]
            .iter()
            .copied()
            .chain(middle)
            .chain(self.slots[range.end..].iter().copied())
            .collect();
        Weyl { slots, ..*self }
    }

    /// The sum over the vectors in one slot, each with its factor, of what `each` makes of the line.
    pub fn split<E>(
        &self,
        store: &mut Store,
        at: usize,
        mut each: impl FnMut(&mut Store, Weyl) -> Result<Poly, E>,
    ) -> Result<Poly, E> {
        let mut terms = Vec::new();
        for (vector, factor) in store.parts(self.slots[at]) {
            terms.extend(
                each(store, self.spliced(at..at + 1, [Slot::Vector(vector)]))?.mul(&factor),
            );
        }
        Ok(terms.into())
    }
}

impl Store {
    /// A chain or a trace, read in the one way that stands for all ways to read it.
    pub fn canonical_line(&mut self, id: AtomId) -> Option<Poly> {
        let Atom::Line(items) = self.atom(id) else {
            return None;
        };
        if items[0] == Item::TraceOpen {
            let rotated = |by: usize| {
                [
                    &items[..1],
                    &items[by..items.len() - 1],
                    &items[1..by],
                    &[Item::TraceClose],
                ]
                .concat()
            };
            return (1..items.len())
                .map(rotated)
                .min()
                .map(|least| self.build(Atom::Line(least.into())));
        }
        let chain = Weyl::of(self.atom(id))?;
        let (reversed, negative) = chain.reversed();
        (reversed < chain).then(|| reversed.build(self).scale(&Coeff::sign(negative)))
    }
}

/// Moves γ₅ and the projectors to the front. Returns what they multiply each hand by, there.
pub fn chiral_weights(items: &[Item]) -> [i8; 2] {
    let (mut weights, mut passed) = ([1, 1], 0);
    for item in items {
        match item {
            Item::Gamma5 => weights[Hand::Square.after(passed) as usize] *= -1,
            Item::Projector(hand) => weights[hand.other().after(passed) as usize] = 0,
            _ => passed += usize::from(item.is_four()),
        }
    }
    weights
}

/// Cuts a word into its lines and traces, and what stands between them.
pub fn segments(items: &[Item]) -> impl Iterator<Item = &[Item]> {
    let mut inside = false;
    items.chunk_by(move |a, b| {
        inside = (inside || a.opens()) && !a.closes();
        !a.closes()
            && !b.opens()
            && (inside || !matches!((a, b), (Item::Function(_), _) | (_, Item::Function(_))))
    })
}
