//! The value of lines, traces, metrics and ε tensors with their indices summed.
//!
//! Each matrix is the sum of its four-dimensional and its extra part. The first is an explicit
//! matrix in the chiral basis, summed over components. The second is reduced to metrics by Wick's
//! theorem, so that n − 4 can be any element of the field.

use itertools::Itertools;

use super::{
    Draw, Evaluator, Field,
    point::{Four, Momentum, Two, bracket, slash, twice_dot},
};
use crate::expr::{Atom, Hand, Item, Slot, Space, Spinor, Store, Sym};

/// The most summed indices and n-dimensional vectors in one term that are worked through.
const MOST_CHOICES: usize = 24;

/// A place of a Lorentz index.
struct Leg<F: Field> {
    space: Space,
    /// The bit that says whether its extra part is taken. Both places of an index share one.
    choice: usize,
    /// `None` for a summed index.
    vector: Option<Momentum<F>>,
}

/// A bra with both its chiral halves.
type Row<F> = [Two<F>; 2];

type Tensor<'a, F> = (&'a Atom, Vec<Leg<F>>, [Row<F>; 2]);

struct Network<'a, F: Field> {
    f: F,
    tensors: Vec<Tensor<'a, F>>,
    indices: usize,
    dimensions: F::El,
    half: F::El,
}

/// What stands in a slot.
#[derive(Clone)]
pub(super) enum Filling<F: Field> {
    Vector(Momentum<F>),
    Index(Sym),
}

impl<F: Field> Filling<F> {
    pub fn index(&self) -> Option<Sym> {
        if let Filling::Index(index) = self {
            Some(*index)
        } else {
            None
        }
    }
}

/// A line, metric or ε tensor, and what stands in its slots in place of its own.
pub(super) type Filled<'a, F> = (&'a Atom, Vec<Filling<F>>);

fn spaces(atom: &Atom) -> Option<Vec<Space>> {
    Some(match atom {
        Atom::Line(items) => items
            .iter()
            .filter_map(|item| {
                if let Item::Gamma(space, _) = item {
                    Some(*space)
                } else {
                    None
                }
            })
            .collect(),
        Atom::Metric(space, _) => vec![*space; 2],
        Atom::Dot(_) => vec![Space::Full; 2],
        Atom::Epsilon(_) => vec![Space::Four; 4],
        _ => return None,
    })
}

/// About how many multiplications summed indices and extra dimensions add to a contraction.
pub(super) fn excess_work<F: Field>(tensors: &[Filled<F>]) -> u64 {
    /// Multiplications to carry a row past one matrix.
    const PER_MATRIX: f64 = 8.0;
    let summed = tensors
        .iter()
        .flat_map(|tensor| &tensor.1)
        .filter_map(Filling::index)
        .duplicates()
        .count();
    let (mut tables, mut pairings, mut subsets) = (4f64.powi(summed as i32), 1.0, 1.0);
    for (atom, fillings) in tensors {
        let has_extra = |(space, filling): &(Space, &Filling<F>)| {
            *space != Space::Four
                && !matches!(filling, Filling::Vector(momentum) if momentum.extra.is_empty())
        };
        let extra = spaces(atom)
            .unwrap_or_default()
            .into_iter()
            .zip(fillings)
            .filter(has_extra)
            .collect_vec();
        let rows = if atom.items().first() == Some(&Item::TraceOpen) {
            4.0
        } else {
            1.0
        };
        let indices = fillings.iter().filter_map(Filling::index).unique().count();
        tables += PER_MATRIX * rows * fillings.len() as f64 * 4f64.powi(indices as i32);
        pairings *= (1..extra.len())
            .step_by(2)
            .map(|partners| partners as f64)
            .product::<f64>();
        // An index in extra dimensions saves its four components, and only even numbers of vectors there count.
        subsets *= extra
            .iter()
            .map(|leg| if leg.1.index().is_some() { 1.12 } else { 2.0 })
            .product::<f64>();
    }
    if summed == 0 && subsets == 1.0 {
        0
    } else {
        (subsets * tables + 50.0 * pairings) as u64
    }
}

impl<F: Field, D: Draw<F>> Evaluator<F, D> {
    pub(super) fn contract(&mut self, store: &Store, atoms: &[&Atom]) -> Option<F::El> {
        let mut filling = |slot: Slot| {
            slot.index()
                .map(Filling::Index)
                .or_else(|| self.vector(store, slot).map(Filling::Vector))
        };
        let filled = atoms.iter().map(|&atom| {
            Some((
                atom,
                atom.slots()
                    .into_iter()
                    .map(&mut filling)
                    .collect::<Option<_>>()?,
            ))
        });
        let filled = filled.collect::<Option<_>>()?;
        self.contract_filled(store, filled)
    }

    /// An index that stands once meets a random vector.
    pub(super) fn contract_filled(
        &mut self,
        store: &Store,
        tensors: Vec<Filled<F>>,
    ) -> Option<F::El> {
        let f = self.point.field;
        let summed: Vec<Sym> = tensors
            .iter()
            .flat_map(|tensor| &tensor.1)
            .filter_map(Filling::index)
            .duplicates()
            .collect();
        let mut choices = summed.len();
        let dimensions = if summed.is_empty() {
            f.zero()
        } else {
            self.poly(store, store.extra_dimensions.as_ref()?)?
        };
        let mut network = Network {
            f,
            tensors: Vec::new(),
            indices: choices,
            dimensions,
            half: self.coeff(&crate::expr::Coeff::ratio(1, 2))?,
        };
        for (atom, fillings) in tensors {
            let mut legs = Vec::new();
            for (filling, space) in fillings.into_iter().zip(spaces(atom)?) {
                legs.push(
                    match summed
                        .iter()
                        .position(|&index| filling.index() == Some(index))
                    {
                        Some(choice) => Leg {
                            space,
                            choice,
                            vector: None,
                        },
                        None => {
                            let vector = match filling {
                                Filling::Vector(vector) => vector,
                                Filling::Index(free) => self.point.any_vector(store, free, true),
                            };
                            let Some(space) = (if vector.extra.is_empty() {
                                space.meet(Space::Four)
                            } else {
                                Some(space)
                            }) else {
                                return Some(f.zero());
                            };
                            choices += usize::from(space != Space::Four);
                            Leg {
                                space,
                                choice: if space == Space::Four {
                                    63
                                } else {
                                    choices - 1
                                },
                                vector: Some(vector),
                            }
                        }
                    },
                );
            }
            let ends = match atom.items() {
                [Item::Bra(bra), .., Item::Ket(ket)] => [
                    self.spinor(store, *bra, true)?,
                    self.spinor(store, *ket, false)?,
                ],
                _ => [[[f.zero(); 2]; 2]; 2],
            };
            network.tensors.push((atom, legs, ends));
        }
        (choices <= MOST_CHOICES && summed.len() <= MOST_CHOICES / 2).then(|| network.value())
    }

    /// |P^ρ⟩ = |l⟩ + ρm/[lq] |q] and ⟨P^ρ| = ⟨l| + ρm/[ql] [q|, and likewise for the other hand.
    fn spinor(&mut self, store: &Store, spinor: Spinor, barred: bool) -> Option<Row<F>> {
        let (f, same, other) = (self.point.field, spinor.hand as usize, spinor.hand.other());
        let mut row = [[f.zero(); 2]; 2];
        if spinor.rho == 0 {
            row[same] = self.point.momentum(spinor.momentum)?.spinors[same];
            return Some(row);
        }
        let split = store
            .decompositions
            .iter()
            .find(|split| split.heavy == spinor.momentum)?;
        let (light, reference) = (
            self.point.momentum(split.light)?.spinors,
            self.point.momentum(split.reference)?.spinors[other as usize],
        );
        let mass = f.mul(
            f.int(if barred { -spinor.rho } else { spinor.rho }.into()),
            self.point.symbol(store.name(split.mass)),
        );
        let factor = f.div(mass, bracket(&f, other, light[other as usize], reference))?;
        (row[same], row[other as usize]) = (light[same], reference.map(|part| f.mul(part, factor)));
        Some(row)
    }
}

impl<F: Field> Network<'_, F> {
    fn value(&self) -> F::El {
        let f = &self.f;
        let legs = || self.tensors.iter().flat_map(|tensor| &tensor.1);
        let mask = |space: Space| {
            legs()
                .filter(|leg| leg.space == space)
                .fold(0u64, |mask, leg| mask | 1 << leg.choice)
        };
        let (four, extra) = (mask(Space::Four), mask(Space::Extra));
        let open = mask(Space::Full) & !four & !extra;
        let subsets = std::iter::successors((four & extra == 0).then_some(open), |&bits| {
            (bits != 0).then(|| (bits - 1) & open)
        });
        f.sum(subsets.map(|bits| bits | extra).map(|extra| {
            let rows = self
                .tensors
                .iter()
                .map(|tensor| {
                    tensor
                        .1
                        .iter()
                        .filter(|leg| extra >> leg.choice & 1 == 1)
                        .collect_vec()
                })
                .collect_vec();
            if rows.iter().any(|row| row.len() % 2 == 1) {
                f.zero()
            } else {
                f.mul(self.wick(rows, &mut Vec::new()), self.four_part(extra))
            }
        }))
    }

    /// The signed sum over all ways to pair up the legs within each row.
    fn wick<'l>(&self, mut rows: Vec<Vec<&'l Leg<F>>>, pairs: &mut Vec<[&'l Leg<F>; 2]>) -> F::El {
        let f = &self.f;
        let Some(row) = rows.iter().position(|row| !row.is_empty()) else {
            return self.join(pairs.clone());
        };
        let first = rows[row].remove(0);
        (0..rows[row].len()).fold(f.zero(), |total, at| {
            let mut rest = rows.clone();
            pairs.push([first, rest[row].remove(at)]);
            let term = self.wick(rest, pairs);
            pairs.pop();
            if at % 2 == 0 {
                f.add(total, term)
            } else {
                f.sub(total, term)
            }
        })
    }

    /// A product of extra-dimensional metrics: a closed loop is n − 4, an open path a dot product.
    fn join(&self, mut pairs: Vec<[&Leg<F>; 2]>) -> F::El {
        let (f, mut value) = (&self.f, self.f.one());
        while let Some(mut pair) = pairs.pop() {
            pair.sort_by_key(|leg| leg.vector.is_some());
            if let (Some(p), Some(q)) = (&pair[0].vector, &pair[1].vector) {
                value = f.mul(
                    value,
                    f.sum(p.extra.iter().zip(&q.extra).map(|(&a, &b)| f.mul(a, b))),
                );
            } else if let Some(other) = pairs
                .iter_mut()
                .flatten()
                .find(|leg| leg.choice == pair[0].choice)
            {
                *other = pair[1];
            } else {
                value = f.mul(value, self.dimensions);
            }
        }
        value
    }

    /// The sum over the components of the four-dimensional indices. In terms of the four unit
    /// matrices, the inverse metric is 2(e₀e₃ + e₃e₀ − e₁e₂ − e₂e₁).
    fn four_part(&self, extra: u64) -> F::El {
        let f = &self.f;
        let summed = (0..self.indices)
            .filter(|choice| extra >> choice & 1 == 0)
            .collect_vec();
        let mut seen = [false; 64];
        let mut tables = Vec::new();
        for (atom, legs, ends) in &self.tensors {
            let of_factor = summed
                .iter()
                .copied()
                .filter(|&choice| legs.iter().any(|leg| leg.choice == choice))
                .collect_vec();
            // The second place of an index takes the partner of the first one's unit matrix.
            let second = legs
                .iter()
                .map(|leg| std::mem::replace(&mut seen[leg.choice], true))
                .collect_vec();
            let entry = |key: usize| {
                let vector = |(leg, &second): (&Leg<F>, &bool)| match (
                    &leg.vector,
                    of_factor.iter().position(|&choice| choice == leg.choice),
                ) {
                    _ if extra >> leg.choice & 1 == 1 => None,
                    (Some(vector), _) => Some(vector.four),
                    (None, at) => {
                        let (unit, mut matrix) = (key >> (2 * at?) & 3, [f.zero(); 4]);
                        matrix[if second { 3 - unit } else { unit }] = if second {
                            f.int([2, -2, -2, 2][unit])
                        } else {
                            f.one()
                        };
                        Some(matrix)
                    }
                };
                self.tensor(
                    atom,
                    &legs
                        .iter()
                        .zip(&second)
                        .map(vector)
                        .collect::<smallvec::SmallVec<[_; 12]>>(),
                    ends,
                )
            };
            let shifts = of_factor
                .iter()
                .map(|choice| 2 * summed.partition_point(|other| other < choice))
                .collect_vec();
            tables.push((
                shifts,
                (0..1 << (2 * of_factor.len())).map(entry).collect_vec(),
            ));
        }
        f.sum((0..1usize << (2 * summed.len())).map(|all| {
            let entries = tables.iter().map(|(shifts, table)| {
                table[shifts
                    .iter()
                    .rev()
                    .fold(0, |key, shift| key << 2 | all >> shift & 3)]
            });
            entries.fold(f.one(), |product, entry| f.mul(product, entry))
        }))
    }

    /// One tensor at given vectors. `None` stands for an extra-dimensional one.
    fn tensor(&self, atom: &Atom, vectors: &[Option<Four<F>>], [bra, ket]: &[Row<F>; 2]) -> F::El {
        let f = &self.f;
        match (atom, vectors) {
            (Atom::Line(items), _) if items[0] == Item::TraceOpen => self.trace(items, vectors),
            (Atom::Line(items), _) => {
                let row = self.carry(*bra, items, vectors);
                f.sum(
                    Hand::BOTH.map(|hand| bracket(f, hand, row[hand as usize], ket[hand as usize])),
                )
            }
            (Atom::Epsilon(_), _) => {
                let gamma = Item::four(Slot::Sum(0));
                f.mul(
                    f.mul(self.half, self.half),
                    self.trace(&[Item::Gamma5, gamma, gamma, gamma, gamma], vectors),
                )
            }
            (_, [Some(p), Some(q)]) => f.mul(self.half, twice_dot(f, *p, *q)),
            _ => f.one(),
        }
    }

    fn trace(&self, items: &[Item], vectors: &[Option<Four<F>>]) -> F::El {
        self.f.sum((0..4).map(|at| {
            let mut unit = [[self.f.zero(); 2]; 2];
            unit[at / 2][at % 2] = self.f.one();
            self.carry(unit, items, vectors)[at / 2][at % 2]
        }))
    }

    /// A bra times a row of matrices, with the extra-dimensional ones moved out to the right.
    fn carry(&self, mut row: Row<F>, items: &[Item], vectors: &[Option<Four<F>>]) -> Row<F> {
        let (f, mut vectors, mut odd) = (&self.f, vectors.iter(), false);
        for item in items {
            match item {
                Item::Gamma(..) => match vectors.next().copied().flatten() {
                    Some(p) => {
                        let p = if odd { p.map(|part| f.neg(part)) } else { p };
                        row = [
                            slash(f, Hand::Square, row[1], p),
                            slash(f, Hand::Angle, row[0], p),
                        ];
                    }
                    None => odd = !odd,
                },
                Item::Gamma5 => row[1] = row[1].map(|part| f.neg(part)),
                Item::Projector(hand) => row[hand.other() as usize] = [f.zero(); 2],
                _ => {}
            }
        }
        row
    }
}
