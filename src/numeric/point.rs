//! Points of phase space.
//!
//! A four-vector is the 2×2 matrix p = λ λ̃ᵀ, so p² = det p. Then ⟨ij⟩ = λᵢ∧λⱼ and [ij] = λ̃ⱼ∧λ̃ᵢ.

use smallvec::SmallVec;

use super::{Field, digest, scramble};
use crate::expr::{Hand, Name, Role, Shift, Store, Sym};

/// Components that a vector has beyond the first four. No Gram determinant of fewer
/// n-dimensional vectors and free indices than this vanishes by accident.
pub const EXTRA: usize = 12;

/// A matrix [p₀₀, p₀₁, p₁₀, p₁₁].
pub type Four<F> = [<F as Field>::El; 4];
pub type Two<F> = [<F as Field>::El; 2];

/// How a coordinate changes on a line through phase space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Still,
    /// Each momentum is linear in all the coordinates of one hand together.
    With(Hand),
}

/// The source of a point's free coordinates.
pub trait Draw<F: Field> {
    fn coordinate(&self, field: &F, key: u64, motion: Motion) -> F::El;
    fn symbol(&self, field: &F, name: &Name) -> F::El {
        self.coordinate(field, !digest(name), Motion::Still)
    }

    /// The hand of the two spinors that conservation is solved for, and how far to rotate the
    /// list of legs from which they are taken.
    fn solved(&self) -> (Hand, usize);
}

/// Independent random coordinates. Three massless momenta that sum to zero have all their angle or
/// all their square brackets zero, and consecutive seeds alternate between the two.
#[derive(Clone, Copy, Debug)]
pub struct Seeded(pub u64);

impl<F: Field> Draw<F> for Seeded {
    fn coordinate(&self, field: &F, key: u64, _: Motion) -> F::El {
        field.random(scramble(scramble(self.0) ^ key))
    }

    fn solved(&self) -> (Hand, usize) {
        (Hand::BOTH[(self.0 & 1) as usize], 0)
    }
}

#[derive(Clone, Debug)]
pub struct Momentum<F: Field> {
    pub four: Four<F>,
    /// λ and λ̃ if it is massless, and |𝐩⟩ and |𝐩] if it is bold.
    pub spinors: [Two<F>; 2],
    /// Empty for a four-dimensional vector.
    pub extra: Vec<F::El>,
}

#[derive(Clone, Debug)]
pub struct Point<F: Field, D = Seeded> {
    pub field: F,
    pub draw: D,
    momenta: Vec<Option<Momentum<F>>>,
}

pub(super) type Law = [(Sym, i8)];
pub(super) type Legs = SmallVec<[Sym; 12]>;

/// Each law with those of its momenta that no earlier one has.
fn laws_with_own_legs(store: &Store) -> impl Iterator<Item = (&Law, Legs)> {
    store.laws().enumerate().map(|(at, law)| {
        let is_own = |sym: &Sym| store.laws().take(at).flatten().all(|leg| leg.0 != *sym);
        (law, law.iter().map(|leg| leg.0).filter(is_own).collect())
    })
}

pub fn wedge<F: Field>(f: &F, a: Two<F>, b: Two<F>) -> F::El {
    f.cross(a[0], b[1], a[1], b[0])
}

/// 2 p·q.
pub fn twice_dot<F: Field>(f: &F, p: Four<F>, q: Four<F>) -> F::El {
    f.add(
        f.cross(p[0], q[3], p[1], q[2]),
        f.cross(p[3], q[0], p[2], q[1]),
    )
}

/// A bra of this hand times p̸, which is a bra of the other hand: ⟨i|k̸ = ⟨ik⟩[k| and [i|k̸ = [ik]⟨k|.
pub fn slash<F: Field>(f: &F, hand: Hand, bra: Two<F>, p: Four<F>) -> Two<F> {
    match hand {
        Hand::Angle => [wedge(f, bra, [p[0], p[2]]), wedge(f, bra, [p[1], p[3]])],
        Hand::Square => [wedge(f, [p[0], p[1]], bra), wedge(f, [p[2], p[3]], bra)],
    }
}

pub fn bracket<F: Field>(f: &F, hand: Hand, i: Two<F>, j: Two<F>) -> F::El {
    if hand == Hand::Angle {
        wedge(f, i, j)
    } else {
        wedge(f, j, i)
    }
}

/// The keys of the moving coordinates: the second component of each spinor of this hand, and
/// a component of each vector without spinors.
pub fn coordinate_keys(store: &Store, hand: Hand) -> Vec<u64> {
    let offset = |sym: Sym| {
        if store.is_massless(sym) {
            2 + hand as u64
        } else {
            2 - hand as u64
        }
    };
    store
        .with_role(Role::is_vector)
        .into_iter()
        .map(|sym| digest(store.name(sym)).wrapping_add(offset(sym)))
        .collect()
}

impl<F: Field> Momentum<F> {
    pub fn massless(f: &F, spinors: [Two<F>; 2]) -> Self {
        Momentum {
            four: [0, 1, 2, 3].map(|at| f.mul(spinors[0][at / 2], spinors[1][at % 2])),
            spinors,
            extra: Vec::new(),
        }
    }

    pub fn general(f: &F, four: Four<F>) -> Self {
        Momentum {
            four,
            spinors: [[f.zero(); 2]; 2],
            extra: Vec::new(),
        }
    }

    pub fn map<G: Field>(&self, embed: impl Fn(F::El) -> G::El + Copy) -> Momentum<G> {
        Momentum {
            four: self.four.map(embed),
            spinors: self.spinors.map(|spinor| spinor.map(embed)),
            extra: self.extra.iter().copied().map(embed).collect(),
        }
    }

    /// Adds a multiple of another vector to a general one.
    pub fn add(&mut self, f: &F, factor: F::El, other: &Momentum<F>) {
        self.extra
            .resize(self.extra.len().max(other.extra.len()), f.zero());
        let components = self
            .four
            .iter_mut()
            .chain(&mut self.extra)
            .zip(other.four.iter().chain(&other.extra));
        components.for_each(|(sum, &component)| *sum = f.add(*sum, f.mul(factor, component)));
    }
}

impl<F: Field, D: Draw<F>> Point<F, D> {
    /// A point that obeys what the store assumes, or `None` if these coordinates are singular.
    pub fn new(field: F, draw: D, store: &Store) -> Option<Self> {
        let mut point = Point {
            field,
            draw,
            momenta: Vec::new(),
        };
        let hand = point.draw.solved().0;
        let pairs = laws_with_own_legs(store).filter_map(|(_, own)| point.solved_pair(store, &own));
        let solved: SmallVec<[Sym; 2]> = pairs.flatten().collect();
        // The last comes first, so that room is made once.
        for sym in store.with_role(Role::is_vector).into_iter().rev() {
            let key = digest(store.name(sym));
            let coordinate = |at: u64, motion: Motion| {
                point.draw.coordinate(&field, key.wrapping_add(at), motion)
            };
            let momentum = match store.role(sym)? {
                Role::Massless => {
                    // The other spinors of the solved pair stand still, so a slice is polynomial.
                    let motion = |side: Hand| {
                        if solved.contains(&sym) && side != hand {
                            Motion::Still
                        } else {
                            Motion::With(side)
                        }
                    };
                    Momentum::massless(
                        &field,
                        Hand::BOTH.map(|side| {
                            [
                                coordinate(side as u64, Motion::Still),
                                coordinate(2 + side as u64, motion(side)),
                            ]
                        }),
                    )
                }
                Role::Massive(mass) => {
                    let (a, c, b) = (
                        coordinate(0, Motion::Still),
                        coordinate(2, Motion::With(Hand::Angle)),
                        coordinate(1, Motion::With(Hand::Square)),
                    );
                    Momentum::general(
                        &field,
                        [
                            a,
                            b,
                            c,
                            field.div(
                                field.add(field.mul(b, c), field.pow(point.symbol(mass), 2)),
                                a,
                            )?,
                        ],
                    )
                }
                role => point.any_vector(store, sym, *role == Role::NDim),
            };
            point.set(sym, momentum);
        }
        laws_with_own_legs(store).try_for_each(|(law, own)| point.conserve(store, law, &own))?;
        for &sym in &store.bold {
            let key = digest(store.name(sym));
            let angle = [(3, Motion::Still), (4, Motion::With(Hand::Angle))]
                .map(|(at, motion)| point.draw.coordinate(&field, key.wrapping_add(at), motion));
            point.set_bold(store, sym, angle)?;
        }
        point.decompose(store).map(|()| point)
    }

    pub fn given(field: F, draw: D, momenta: Vec<(Sym, Momentum<F>)>) -> Self {
        let mut point = Point {
            field,
            draw,
            momenta: Vec::new(),
        };
        momenta
            .into_iter()
            .for_each(|(sym, momentum)| point.set(sym, momentum));
        point
    }

    pub fn set(&mut self, sym: Sym, momentum: Momentum<F>) {
        self.momenta
            .resize(self.momenta.len().max(sym.0 as usize + 1), None);
        self.momenta[sym.0 as usize] = Some(momentum);
    }

    /// Gives a massive momentum its spinors. A bold label stands for both little-group indices,
    /// contracted with one two-vector. So any angle spinor will do, and the Dirac equation
    /// ⟨𝐩|p̸ = ∓m[𝐩| gives the square one.
    pub fn set_bold(&mut self, store: &Store, sym: Sym, angle: Two<F>) -> Option<()> {
        let (f, Role::Massive(mass)) = (self.field, store.role(sym)?) else {
            return None;
        };
        let scale = f.div(f.rational(&-&store.dirac_sign.coeff())?, self.symbol(mass))?;
        let momentum = self.momenta.get_mut(sym.0 as usize)?.as_mut()?;
        let square = slash(&f, Hand::Angle, angle, momentum.four).map(|part| f.mul(part, scale));
        momentum.spinors = [angle, square];
        Some(())
    }

    pub fn shifted(&self, shift: Shift, z: F::El) -> Option<Self>
    where
        D: Clone,
    {
        let (f, mut point) = (&self.field, self.clone());
        for hand in Hand::BOTH {
            let (moving, along, sign) = shift.of_hand(hand);
            let (mut spinors, by) = (self.momentum(moving)?.spinors, f.mul(f.rational(&sign)?, z));
            let direction = self.momentum(along)?.spinors[hand as usize];
            for (component, slope) in spinors[hand as usize].iter_mut().zip(direction) {
                *component = f.add(*component, f.mul(by, slope));
            }
            point.set(moving, Momentum::massless(f, spinors));
        }
        Some(point)
    }

    /// The point in another field, or with each momentum changed.
    pub fn map<G: Field, E>(
        &self,
        field: G,
        draw: E,
        change: impl Fn(&Momentum<F>) -> Momentum<G>,
    ) -> Point<G, E> {
        let momenta = self.momenta.iter().map(|known| known.as_ref().map(&change));
        Point {
            field,
            draw,
            momenta: momenta.collect(),
        }
    }

    pub fn momentum(&self, sym: Sym) -> Option<&Momentum<F>> {
        self.momenta.get(sym.0 as usize)?.as_ref()
    }

    /// A vector without constraint. A free index is contracted with one.
    pub fn any_vector(&self, store: &Store, sym: Sym, n_dimensional: bool) -> Momentum<F> {
        let key = digest(store.name(sym));
        let coordinate = |at: usize| {
            self.draw.coordinate(
                &self.field,
                key.wrapping_add(at as u64),
                Motion::With(Hand::BOTH[usize::from(at < 2)]),
            )
        };
        let extra = (4..4 + if n_dimensional { EXTRA } else { 0 })
            .map(coordinate)
            .collect();
        Momentum {
            extra,
            ..Momentum::general(&self.field, [0, 1, 2, 3].map(coordinate))
        }
    }

    pub fn symbol(&self, name: &Name) -> F::El {
        if &**name == "i_" {
            self.field.imaginary()
        } else {
            self.draw.symbol(&self.field, name)
        }
    }

    /// l = P − m²/(2P·q) q, whose spinors are P|q] and ⟨q|P up to a scale.
    fn decompose(&mut self, store: &Store) -> Option<()> {
        let f = self.field;
        for split in &store.decompositions {
            let (heavy, reference) = (
                self.momentum(split.heavy)?.four,
                self.momentum(split.reference)?,
            );
            let scale = self
                .draw
                .coordinate(&f, digest(store.name(split.light)), Motion::Still);
            let back = f.inv(f.mul(scale, twice_dot(&f, heavy, reference.four)))?;
            let angle =
                slash(&f, Hand::Square, reference.spinors[1], heavy).map(|part| f.mul(part, scale));
            let square = slash(&f, Hand::Angle, reference.spinors[0], heavy)
                .map(|part| f.neg(f.mul(part, back)));
            self.set(split.light, Momentum::massless(&f, [angle, square]));
        }
        Some(())
    }
}
