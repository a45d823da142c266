//! The recursion on numbers, in any field.

use std::array::from_fn;

use smallvec::SmallVec;

use super::{
    diagrams::{Legs, members},
    helicities::{Helicities, Reference},
    model::Spin,
    recursion::{Current, Recursion},
    tensors::{
        self, Components, Entry, around_gamma, ket, plain_sum, times_slash, unit, with_other_index,
    },
};
use crate::{
    expr::Hand,
    numeric::{Draw, Evaluator, Field, real::cartesian},
};

/// The angle and the square spinor of a leg.
pub type Spinors<F> = [[<F as Field>::El; 2]; 2];

pub struct Values<'a, F: Field> {
    pub recursion: &'a Recursion,
    f: F,
    vertices: Vec<Vec<Entry<F>>>,
}

/// The currents that are worked out so far, for one point and one state of the legs. A value is `None` at a pole.
pub struct Currents<'a, F: Field, D> {
    values: &'a Values<'a, F>,
    at: &'a mut Evaluator<F, D>,
    momenta: Vec<Components<F>>,
    /// The wave function of each leg.
    waves: Vec<Components<F>>,
    known: Vec<Option<Components<F>>>,
}

impl<'a, F: Field> Values<'a, F> {
    pub fn new(recursion: &'a Recursion, f: F) -> Option<Self> {
        let mut slots = vec![0; recursion.vertices.len()];
        for term in recursion.currents.iter().flat_map(|current| &current.terms) {
            slots[term.rule] = term.inputs.len();
        }
        let vertices = recursion
            .vertices
            .iter()
            .zip(slots)
            .map(|(rule, slots)| tensors::entries(&f, &rule.products, slots));
        Some(Values {
            recursion,
            f,
            vertices: vertices.collect::<Option<_>>()?,
        })
    }

    pub fn momentum<D: Draw<F>>(&self, at: &Evaluator<F, D>, leg: usize) -> Option<Components<F>> {
        cartesian(
            &self.f,
            at.point.momentum(self.recursion.rules.legs[leg])?.four,
        )
    }

    pub fn spinors<D: Draw<F>>(&self, at: &Evaluator<F, D>, leg: usize) -> Option<Spinors<F>> {
        Some(at.point.momentum(self.recursion.rules.legs[leg])?.spinors)
    }

    /// The wave functions of the legs. A massive one has the bold spinors of the point.
    pub fn waves<D: Draw<F>>(
        &self,
        at: &mut Evaluator<F, D>,
        helicities: &Helicities,
    ) -> Option<Vec<Components<F>>> {
        let wave = |leg: usize| {
            let spinors = self.spinors(at, leg)?;
            match helicities.0[leg].filter(|_| self.recursion.legs[leg].spin == Spin::Vector) {
                Some(hand) => self.polarisation(
                    at,
                    leg,
                    hand,
                    helicities.reference(leg, &self.recursion.legs),
                ),
                None => self.wave(at, leg, helicities.0[leg], spinors),
            }
        };
        (0..helicities.0.len()).map(wave).collect()
    }

    /// Of any leg but a massless vector, from these spinors, or from that of one hand.
    pub fn wave<D: Draw<F>>(
        &self,
        at: &mut Evaluator<F, D>,
        leg: usize,
        hand: Option<Hand>,
        spinors: Spinors<F>,
    ) -> Option<Components<F>> {
        let (f, species) = (&self.f, &self.recursion.legs[leg]);
        let parts = |hand: Option<Hand>| {
            from_fn(|part| {
                if hand.is_none_or(|hand| hand as usize == part / 2) {
                    spinors[part / 2][part % 2]
                } else {
                    f.zero()
                }
            })
        };
        Some(match species.spin {
            Spin::Scalar => unit(f, 0),
            Spin::Fermion if species.is_anti => ket(f, parts(hand)),
            Spin::Fermion => parts(hand),
            Spin::Vector => {
                let mass = at.poly(&self.recursion.rules.store, species.mass.as_ref()?)?;
                let scale = f.inv(f.mul(f.sqrt(2)?, mass))?;
                around_gamma(
                    f,
                    parts(Some(Hand::Angle)),
                    ket(f, parts(Some(Hand::Square))),
                )
                .map(|part| f.mul(scale, part))
            }
        })
    }

    /// ⟨q|γ^μ|k]/(√2⟨qk⟩) for the square hand, and −[q|γ^μ|k⟩/(√2[qk]) for the other.
    fn polarisation<D: Draw<F>>(
        &self,
        at: &Evaluator<F, D>,
        leg: usize,
        hand: Hand,
        reference: Reference,
    ) -> Option<Components<F>> {
        let f = &self.f;
        let of_hand = |spinors: Spinors<F>, hand: Hand| {
            from_fn(|part| {
                if hand as usize == part / 2 {
                    spinors[part / 2][part % 2]
                } else {
                    f.zero()
                }
            })
        };
        let own = self.spinors(at, leg)?;
        let bra = match reference {
            Reference::Leg(other) => of_hand(self.spinors(at, other)?, hand.other()),
            Reference::Through(other) => {
                times_slash(f, of_hand(own, hand), self.momentum(at, other)?)
            }
        };
        let below = f.mul(
            f.sqrt(2)?,
            plain_sum(f, bra, ket(f, of_hand(own, hand.other()))),
        );
        let scale = f.div(f.int(if hand == Hand::Square { 1 } else { -1 }), below)?;
        Some(around_gamma(f, bra, ket(f, of_hand(own, hand))).map(|part| f.mul(scale, part)))
    }

    pub fn currents<D: Draw<F>>(
        &'a self,
        at: &'a mut Evaluator<F, D>,
        waves: Vec<Components<F>>,
    ) -> Option<Currents<'a, F, D>> {
        let momenta = (0..waves.len())
            .map(|leg| self.momentum(at, leg))
            .collect::<Option<_>>()?;
        Some(Currents {
            values: self,
            at,
            momenta,
            waves,
            known: vec![None; self.recursion.currents.len()],
        })
    }

    /// The amplitudes for a mixture of both states of each leg, which holds all helicities at once. `share` gives that of each second state.
    pub fn mixed_amplitudes<D: Draw<F>>(
        &self,
        at: &mut Evaluator<F, D>,
        mut share: impl FnMut() -> F::El,
    ) -> Option<Vec<F::El>> {
        let (f, all) = (&self.f, Helicities::all(&self.recursion.legs));
        let (first, last) = (self.waves(at, all.first()?)?, self.waves(at, all.last()?)?);
        let mixed = first.into_iter().zip(last).map(|(a, b)| {
            let share = share();
            from_fn(|part| f.add(a[part], f.mul(share, b[part])))
        });
        self.amplitudes(at, mixed.collect())
    }

    /// The amplitude of each structure of colour.
    pub fn amplitudes<D: Draw<F>>(
        &self,
        at: &mut Evaluator<F, D>,
        waves: Vec<Components<F>>,
    ) -> Option<Vec<F::El>> {
        let mut currents = self.currents(at, waves)?;
        (0..self.recursion.trees.len())
            .map(|colour| currents.amplitude(colour))
            .collect()
    }
}

impl<F: Field, D: Draw<F>> Currents<'_, F, D> {
    /// The diagrams give i times this.
    pub fn amplitude(&mut self, colour: usize) -> Option<F::El> {
        let (f, recursion, last) = (self.values.f, self.values.recursion, *self.waves.last()?);
        let closed = recursion.trees[colour].1.iter().map(|&tree| {
            Some(plain_sum(
                &f,
                self.vertices(&recursion.currents[tree])?,
                last,
            ))
        });
        let total = f.sum(closed.collect::<Option<SmallVec<[_; 4]>>>()?);
        Some(f.neg(f.mul(f.imaginary(), total)))
    }

    /// With its propagator.
    pub fn current(&mut self, place: usize) -> Option<Components<F>> {
        if let Some(known) = self.known[place] {
            return Some(known);
        }
        let (f, recursion) = (&self.values.f, self.values.recursion);
        let current = &recursion.currents[place];
        let Some(inverse_denominator) = &current.inverse_denominator else {
            return self.waves.get(members(current.legs).next()?).copied();
        };
        let (open, p, store) = (
            self.vertices(current)?,
            self.momentum(current.legs),
            &recursion.rules.store,
        );
        let mass = match &current.species.mass {
            Some(mass) => Some(self.at.poly(store, mass)?),
            None => None,
        };
        let with_mass = |slashed: Components<F>| {
            from_fn(|at| f.add(slashed[at], f.mul(mass.unwrap_or(f.zero()), open[at])))
        };
        let numerator = match current.species.spin {
            Spin::Scalar => open,
            Spin::Fermion if current.species.is_anti => with_mass(from_fn(|row| {
                f.neg(plain_sum(f, times_slash(f, unit(f, row), p), open))
            })),
            Spin::Fermion => with_mass(times_slash(f, open, p)),
            Spin::Vector => {
                let along = mass.map_or(Some(f.zero()), |mass| {
                    f.div(plain_sum(f, p, open), f.mul(mass, mass))
                })?;
                let raised = with_other_index(f, open);
                from_fn(|at| f.sub(f.mul(along, p[at]), raised[at]))
            }
        };
        let scale = f.mul(
            f.imaginary(),
            self.at.poly(store, &inverse_denominator.value)?,
        );
        self.known[place] = Some(numerator.map(|part| f.mul(scale, part)));
        self.known[place]
    }

    fn momentum(&self, legs: Legs) -> Components<F> {
        from_fn(|at| {
            self.values.f.sum(
                members(legs)
                    .take(legs.count_ones() as usize)
                    .map(|leg| self.momenta[leg][at]),
            )
        })
    }

    /// The sum of the terms of a current, with a lower Lorentz index.
    fn vertices(&mut self, current: &Current) -> Option<Components<F>> {
        let (values, mut total) = (self.values, [self.values.f.zero(); 4]);
        let f = &values.f;
        for term in &current.terms {
            let inputs = term
                .inputs
                .iter()
                .map(|input| input.map_or(Some([f.one(); 4]), |input| self.current(input)));
            let inputs: SmallVec<[_; 5]> = inputs.collect::<Option<_>>()?;
            let momenta = values.recursion.momenta(current, term).map(|(sign, legs)| {
                self.momentum(legs)
                    .map(|part| if sign < 0 { f.neg(part) } else { part })
            });
            let momenta: SmallVec<[_; 5]> = momenta.collect();
            let (output, mut sum) = (term.inputs.iter().position(Option::is_none)?, [f.zero(); 4]);
            for entry in &values.vertices[term.rule] {
                let of_inputs = inputs
                    .iter()
                    .zip(&entry.components)
                    .map(|(input, &at)| input[usize::from(at)]);
                let of_momenta = entry
                    .momenta
                    .iter()
                    .map(|&(slot, at)| momenta[usize::from(slot)][usize::from(at)]);
                let place = &mut sum[usize::from(entry.components[output])];
                *place = f.add(
                    *place,
                    of_inputs
                        .chain(of_momenta)
                        .fold(entry.number, |product, factor| f.mul(product, factor)),
                );
            }
            let factors = [
                &term.factor,
                &values.recursion.vertices[term.rule].coupling.value,
            ];
            let [number, coupling] =
                factors.map(|factor| self.at.poly(&values.recursion.rules.store, factor));
            let factor = f.mul(number?, coupling?);
            total = from_fn(|at| f.add(total[at], f.mul(factor, sum[at])));
        }
        Some(total)
    }
}
