//! The factors of a flat term.

use smallvec::SmallVec;

use super::{AtomId, Invariant, Poly, Sym};

/// Chirality. `ProjPlus` keeps the angle spinors and `ProjMinus` the square ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Hand {
    Angle,
    Square,
}

impl Hand {
    pub const BOTH: [Hand; 2] = [Hand::Angle, Hand::Square];

    pub fn other(self) -> Hand {
        self.after(1)
    }

    /// The hand on the far side of this many four-dimensional matrices.
    pub fn after(self, matrices: usize) -> Hand {
        Hand::BOTH[(self as usize + matrices) % 2]
    }

    pub fn bracket_name(self) -> &'static str {
        ["Spa2", "Spb2"][self as usize]
    }

    pub fn chain_name(self, right: Hand) -> &'static str {
        [["Spaa", "Spab"], ["Spba", "Spbb"]][self as usize][right as usize]
    }

    /// The hands at the two ends of a bracket or chain with this name.
    pub fn of_chain(name: &str) -> Option<(Hand, Hand)> {
        let hand = |letter: u8| {
            b"ab"
                .iter()
                .position(|&known| known == letter)
                .map(|at| Hand::BOTH[at])
        };
        match *name.as_bytes() {
            [b'S', b'p', only, b'2'] => hand(only).map(|hand| (hand, hand)),
            [b'S', b'p', left, right] => hand(left).zip(hand(right)),
            _ => None,
        }
    }
}

/// The dimensions that a metric or a Dirac matrix lives in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Space {
    /// All n.
    Full,
    Four,
    /// The other n−4.
    Extra,
}

impl Space {
    pub const ALL: [Space; 3] = [Space::Full, Space::Four, Space::Extra];

    pub fn gamma_name(self) -> &'static str {
        ["Sm", "Sm4", "SmEps"][self as usize]
    }

    pub fn metric_name(self) -> &'static str {
        ["d", "d4", "dEps"][self as usize]
    }

    pub fn of_gamma(name: &str) -> Option<Space> {
        Space::ALL
            .into_iter()
            .find(|space| space.gamma_name() == name)
    }

    pub fn of_metric(name: &str) -> Option<Space> {
        Space::ALL
            .into_iter()
            .find(|space| space.metric_name() == name)
    }

    /// The intersection, if there is one.
    pub fn meet(self, other: Space) -> Option<Space> {
        match (self, other) {
            (Space::Full, only) | (only, Space::Full) => Some(only),
            _ => (self == other).then_some(self),
        }
    }
}

/// What fills the place of a Lorentz index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Slot {
    Vector(Sym),
    /// A linear combination of vectors, kept whole. The store lists its terms.
    Sum(u32),
    Index(Sym),
}

impl Slot {
    pub fn index(self) -> Option<Sym> {
        match self {
            Slot::Index(index) => Some(index),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Spinor {
    pub hand: Hand,
    pub momentum: Sym,
    /// ±1 for a Dirac spinor in the kernel of P̸ − ρm, and 0 for a spinor of one hand: a massless
    /// or a bold one.
    pub rho: i8,
}

impl Spinor {
    pub fn weyl(hand: Hand, momentum: Sym) -> Spinor {
        Spinor {
            hand,
            momentum,
            rho: 0,
        }
    }
}

/// An object that does not commute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item {
    Bra(Spinor),
    Ket(Spinor),
    Gamma(Space, Slot),
    Gamma5,
    Projector(Hand),
    TraceOpen,
    TraceClose,
    /// A non-commuting function of a program's own.
    Function(AtomId),
}

pub type Items = SmallVec<[Item; 8]>;

impl Item {
    pub const CONSTANTS: [(&str, Item); 5] = [
        ("Gamma5", Item::Gamma5),
        ("ProjPlus", Item::Projector(Hand::Angle)),
        ("ProjMinus", Item::Projector(Hand::Square)),
        ("trL", Item::TraceOpen),
        ("trR", Item::TraceClose),
    ];

    /// The item with this name that takes no argument.
    pub fn constant(name: &str) -> Option<Item> {
        Item::CONSTANTS
            .iter()
            .find(|known| known.0 == name)
            .map(|known| known.1)
    }

    /// Whether the spinor with this name is barred, and its hand.
    pub fn spinor_kind(name: &str) -> Option<(bool, Hand)> {
        match name {
            "UbarSpa" => Some((true, Hand::Angle)),
            "UbarSpb" => Some((true, Hand::Square)),
            "USpa" => Some((false, Hand::Angle)),
            "USpb" => Some((false, Hand::Square)),
            _ => None,
        }
    }

    /// The name in spinney. A program's own function has none there.
    pub fn name(self) -> &'static str {
        match self {
            Item::Bra(spinor) => ["UbarSpa", "UbarSpb"][spinor.hand as usize],
            Item::Ket(spinor) => ["USpa", "USpb"][spinor.hand as usize],
            Item::Gamma(space, _) => space.gamma_name(),
            _ => Item::CONSTANTS
                .iter()
                .find(|known| known.1 == self)
                .map_or("", |known| known.0),
        }
    }

    pub fn four(slot: Slot) -> Item {
        Item::Gamma(Space::Four, slot)
    }

    pub fn is_four(self) -> bool {
        matches!(self, Item::Gamma(Space::Four, _))
    }

    pub fn slot(self) -> Option<Slot> {
        match self {
            Item::Gamma(_, slot) => Some(slot),
            _ => None,
        }
    }

    pub fn opens(self) -> bool {
        matches!(self, Item::Bra(_) | Item::TraceOpen)
    }

    pub fn closes(self) -> bool {
        matches!(self, Item::Ket(_) | Item::TraceClose)
    }

    /// The item as it stands in a line read backwards.
    pub fn turned(self) -> Item {
        match self {
            Item::Bra(spinor) => Item::Ket(spinor),
            Item::Ket(spinor) => Item::Bra(spinor),
            other => other,
        }
    }
}

/// An argument of an opaque function.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Arg {
    Slot(Slot),
    Scalar(Poly),
}

impl Arg {
    pub fn slot(&self) -> Option<Slot> {
        match self {
            Arg::Slot(slot) => Some(*slot),
            Arg::Scalar(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Symbol(Sym),
    Function(Sym, Vec<Arg>),
    /// `Spa2` or `Spb2`, with its momenta in order.
    Bracket(Hand, Sym, Sym),
    /// A closed spinor line or trace, with its ends. It commutes. With two spinors of one hand each and
    /// only four-dimensional matrices between them it is a chain, `Spab` or one of its kin.
    Line(Items),
    /// `d`, `d4` or `dEps`.
    Metric(Space, [Slot; 2]),
    /// `p.q`, `p(mu)` or `d_(mu,nu)`: the n-dimensional metric that contracts by itself.
    Dot([Slot; 2]),
    Epsilon([Slot; 4]),
    /// A scalar of sums of four-dimensional momenta, kept closed.
    Invariant(Invariant, SmallVec<[Slot; 4]>),
    /// All the non-commuting objects of a term, in order. A term has at most one.
    Word(Items),
    /// `NCContainer`: a piece of a line, with none, one or two spinor indices.
    Link(Items, SmallVec<[Sym; 2]>),
    /// An expression in parentheses that commutes and has no index in common with its surroundings.
    Group(Poly),
}

impl Atom {
    pub fn items(&self) -> &[Item] {
        match self {
            Atom::Line(items) | Atom::Word(items) | Atom::Link(items, _) => items,
            _ => &[],
        }
    }

    /// The places of Lorentz indices, in order. Those inside a group are not among them.
    pub fn slots(&self) -> SmallVec<[Slot; 8]> {
        match self {
            Atom::Metric(_, pair) | Atom::Dot(pair) => SmallVec::from_slice(pair),
            Atom::Epsilon(four) => SmallVec::from_slice(four),
            Atom::Invariant(_, slots) => SmallVec::from_slice(slots),
            Atom::Function(_, args) => args
                .iter()
                .filter_map(|arg| {
                    if let Arg::Slot(slot) = arg {
                        Some(*slot)
                    } else {
                        None
                    }
                })
                .collect(),
            _ => self.items().iter().filter_map(|item| item.slot()).collect(),
        }
    }

    /// A copy with each slot replaced, in the order of [`Atom::slots`]. It may not be canonical.
    pub fn map_slots(&self, mut replace: impl FnMut(Slot) -> Slot) -> Atom {
        let mut atom = self.clone();
        let mut set = |slot: &mut Slot| *slot = replace(*slot);
        match &mut atom {
            Atom::Metric(_, pair) | Atom::Dot(pair) => pair.iter_mut().for_each(set),
            Atom::Epsilon(four) => four.iter_mut().for_each(set),
            Atom::Invariant(_, slots) => slots.iter_mut().for_each(set),
            Atom::Function(_, args) => args.iter_mut().for_each(|arg| {
                if let Arg::Slot(slot) = arg {
                    set(slot)
                }
            }),
            Atom::Line(items) | Atom::Word(items) | Atom::Link(items, _) => {
                items.iter_mut().for_each(|item| {
                    if let Item::Gamma(_, slot) = item {
                        set(slot)
                    }
                });
            }
            Atom::Symbol(_) | Atom::Bracket(..) | Atom::Group(_) => {}
        }
        atom
    }

    /// The two spinors and the matrices between them, if this is a chain.
    pub fn as_chain(&self) -> Option<(Spinor, &[Item], Spinor)> {
        match self {
            Atom::Line(items) => match &items[..] {
                [Item::Bra(bra), inner @ .., Item::Ket(ket)]
                    if inner.iter().all(|item| item.is_four()) =>
                {
                    Some((*bra, inner, *ket))
                }
                _ => None,
            },
            _ => None,
        }
    }
}

/// Whether spinney gives this name a meaning of its own.
pub fn is_spinneys(name: &str) -> bool {
    Hand::of_chain(name).is_some()
        || Space::of_gamma(name).or(Space::of_metric(name)).is_some()
        || Item::constant(name).is_some()
        || Item::spinor_kind(name).is_some()
        || matches!(name, "NCContainer" | "SpDenominator")
}
