//! The Feynman rules of a model, as expressions over the momenta of one process.

use itertools::Itertools;

use super::{
    diagrams::{Legs, members},
    fronts::Fronts,
    model::{Model, Particle, Python, Symbols},
    process::Process,
    structures::{self, Factor},
};
use crate::{
    driver::Expression,
    expr::{
        AtomId, COLOURS, Coeff, Error, Expr, Invariant, Kind, Kinematics, Mono, Name, OrderedMap,
        Poly, Result, Slot, Store, Sym, raise::raise,
    },
    passes::colour::{Tensor, Weight},
};

/// A coupling that is one product, times a tensor of colour, times one of spin with rational numbers.
pub struct Rule {
    pub coupling: Scalar,
    pub colour: Tensor,
    pub products: Vec<(Coeff, Vec<Factor>)>,
    /// The slots of the row and of the column of each line of fermions.
    pub lines: Vec<[usize; 2]>,
}

/// A factor as it is, and as the search sees it.
#[derive(Clone)]
pub struct Scalar {
    pub value: Poly,
    /// With a symbol for each front.
    pub in_symbols: Poly,
}

pub struct Rules {
    pub kinematics: Kinematics,
    pub store: Store,
    pub legs: Vec<Sym>,
    pub symbols: Symbols,
    pub fronts: Fronts,
}

pub fn check_is_supported(particle: &Particle) -> Result<()> {
    match &particle.obstacle {
        Some(what) => Err(Error::new(format!(
            "{} is {what}, which is not supported",
            particle.name
        ))),
        None => Ok(()),
    }
}

impl Rules {
    pub fn new(process: &Process, model: &Model) -> Result<Rules> {
        let (mut kinematics, mut symbols) =
            (Kinematics::legs(process.legs.len()), Symbols::default());
        symbols.insert(COLOURS.into(), 3.0);
        let names = (1..=process.legs.len()).map(Name::of_label).collect_vec();
        for (name, &leg) in names.iter().zip(&process.legs) {
            let particle = &model.particles[leg];
            check_is_supported(particle)?;
            if let Some(mass) = symbol(model, &particle.mass, &mut symbols)? {
                kinematics = kinematics.massive(name, &mass);
                if particle.spin != super::model::Spin::Scalar {
                    kinematics = kinematics.with_spinors(name);
                }
            }
        }
        let kinematics = kinematics.resolved()?;
        if names.len() == 3 && names.iter().all(|name| kinematics.is_massless(name)) {
            return Err(Error::new("three massless particles have no phase space"));
        }
        let mut store = Store::new(&kinematics);
        let legs = names.iter().map(|name| store.sym(name)).collect();
        Ok(Rules {
            kinematics,
            store,
            legs,
            symbols,
            fronts: Fronts::default(),
        })
    }

    pub fn lower(&mut self, tree: Expr) -> Result<Poly> {
        Expression::of_settled(tree, &self.kinematics).lower(&mut self.store)
    }

    pub fn weight(&mut self, weight: &Weight) -> Poly {
        let of_n = self
            .store
            .symbol(COLOURS)
            .atoms()
            .map(|id| (id, weight.power_of_n))
            .collect_vec();
        let factors = [(AtomId::IMAGINARY, weight.is_imaginary.into())]
            .into_iter()
            .chain(of_n);
        Poly::term(
            factors.filter(|factor| factor.1 != 0).collect::<Mono>(),
            weight.number.clone(),
        )
    }

    /// The terms of a vertex that have these orders.
    pub fn of_vertex(&mut self, model: &Model, vertex: usize, orders: &[u32]) -> Result<Vec<Rule>> {
        let vertex = &model.vertices[vertex];
        let particles = vertex
            .particles
            .iter()
            .map(|&particle| &model.particles[particle])
            .collect_vec();
        particles
            .iter()
            .try_for_each(|particle| check_is_supported(particle))?;
        let in_vertex = |error: Error| {
            let names = particles.iter().map(|particle| &particle.name).join(" ");
            Error::new(format!("in the vertex {} of {names}: {error}", vertex.name))
        };
        // Each product of factors gets the sum of its couplings, so that a chiral one stays whole.
        let mut couplings = OrderedMap::<(String, Vec<Factor>), (&Python, Poly)>::default();
        for term in vertex.terms.iter().filter(|term| term.orders == orders) {
            let tree = model
                .parameters
                .tree(&term.coupling.0, &term.coupling.1, &mut self.symbols);
            let coupling = tree.and_then(|tree| self.lower(tree)).map_err(in_vertex)?;
            for (weight, factors) in
                structures::lorentz(&term.lorentz, &particles).map_err(in_vertex)?
            {
                let total = &mut couplings
                    .entry((format!("{:?}", term.colour), factors))
                    .or_insert((&term.colour, Poly::ZERO))
                    .1;
                *total = total.add(&coupling.mul(&self.weight(&weight)));
            }
        }
        let mut rules = OrderedMap::<(String, Mono, Vec<[usize; 2]>), Rule>::default();
        for ((key, factors), (colour, coupling)) in couplings {
            let Some((mono, number)) = self.as_one_product(&coupling)? else {
                continue;
            };
            let lines = structures::lines(&factors, &particles).map_err(in_vertex)?;
            let rule = Rule {
                coupling: self.coupling(Poly::term(mono.clone(), Coeff::ONE))?,
                colour: structures::colour(colour, &particles).map_err(in_vertex)?,
                products: Vec::new(),
                lines: lines.clone(),
            };
            rules
                .entry((key, mono, lines))
                .or_insert(rule)
                .products
                .push((number, factors));
        }
        Ok(rules.into_values().collect())
    }

    /// `None` for zero.
    fn as_one_product(&mut self, coupling: &Poly) -> Result<Option<(Mono, Coeff)>> {
        let flat = self.store.expand(coupling, &|_, _| true)?;
        let common = flat.floor();
        let product = self
            .store
            .group(flat.times(&common.pow(-1), &Coeff::ONE))
            .times(&common, &Coeff::ONE);
        Ok(product.as_term().cloned())
    }

    fn coupling(&mut self, value: Poly) -> Result<Scalar> {
        let in_symbols = self.store.map_atoms(&value, |store, id| {
            let sum = store.as_group(id).map(|sum| raise(store, sum));
            Ok(sum.map(|sum| self.fronts.symbol(store, sum)))
        })?;
        Ok(Scalar { value, in_symbols })
    }

    /// The sum of some legs, or minus that of the others where those are fewer: a sign, and the legs.
    pub fn momentum(&self, legs: Legs) -> (Coeff, Vec<Sym>) {
        let others = !legs & ((1 << self.legs.len()) - 1);
        let is_turned = others.count_ones() < legs.count_ones();
        (
            Coeff::sign(is_turned),
            members(if is_turned { others } else { legs })
                .map(|leg| self.legs[leg])
                .collect(),
        )
    }

    pub fn mass(&mut self, model: &Model, particle: &Particle) -> Result<Option<Poly>> {
        Ok(symbol(model, &particle.mass, &mut self.symbols)?.map(|mass| self.store.symbol(&mass)))
    }

    /// 1/(p² − M² + iMΓ). A particle that is a leg has no width.
    ///
    /// A channel is `mixed` if it has a massless boson and a massive one, as the photon and the Z. The search then sees a
    /// front over p² for each, so that the two differ only in their fronts.
    pub fn inverse_denominator(
        &mut self,
        model: &Model,
        process: &Process,
        particle: usize,
        legs: Legs,
        is_mixed: bool,
    ) -> Result<Scalar> {
        let is_leg = process
            .legs
            .iter()
            .any(|&leg| [leg, model.particles[leg].anti].contains(&particle));
        let (particle, vectors) = (&model.particles[particle], self.momentum(legs).1);
        let mass = symbol(model, &particle.mass, &mut self.symbols)?;
        let width = symbol(model, &particle.width, &mut self.symbols)?.filter(|_| !is_leg);
        let is_letter = width.is_none()
            && mass
                .as_ref()
                .is_none_or(|mass| self.kinematics.is_mass(mass));

        let of_width = mass
            .clone()
            .zip(width)
            .map(|(mass, width)| Expr::product(["i_".into(), mass, width].map(Expr::name).into()));
        let others = mass
            .clone()
            .map(|mass| Expr::name(mass).pow(2).times(-1))
            .into_iter()
            .chain(of_width)
            .collect_vec();
        let (sum, of_others) = (
            slot(&mut self.store, &vectors),
            self.lower(Expr::sum(others.clone()))?,
        );
        let square = self.store.invariant(Invariant::Square, &[sum]);
        let value = self.store.power(square.add(&of_others), -1)?;

        let invariant = Expr::from(Kind::Invariant(
            vectors
                .iter()
                .map(|&leg| Expr::name(self.store.name(leg).clone()))
                .collect(),
        ));
        let denominator = Expr::sum([vec![invariant.clone()], others].concat());
        let in_symbols = match (is_mixed, mass) {
            (true, None) => value.mul(&self.fronts.channel(&mut self.store, legs)),
            (true, Some(_)) => {
                let front = self.fronts.symbol(
                    &mut self.store,
                    Expr::product(vec![invariant, denominator.pow(-1)]),
                );
                front.mul(&self.store.power(square, -1)?)
            }
            _ if is_letter => value.clone(),
            _ => {
                let front = self.fronts.symbol(&mut self.store, denominator);
                self.store.power(front, -1)?
            }
        };
        Ok(Scalar { value, in_symbols })
    }
}

/// The sum of some vectors.
pub fn slot(store: &mut Store, vectors: &[Sym]) -> Slot {
    let signed = vectors.iter().map(|&vector| (vector, false)).collect_vec();
    store
        .slot_of(&signed)
        .map_or(Slot::Vector(vectors[0]), |sum| sum.0)
}

/// The name of a mass or a width, unless it is zero.
fn symbol(model: &Model, parameter: &Python, symbols: &mut Symbols) -> Result<Option<Name>> {
    let name = parameter.last_name().unwrap_or_default();
    match model.parameters.tree(name, parameter, symbols)?.kind {
        Kind::Num(number) if number.is_zero() => Ok(None),
        Kind::Name(name) => Ok(Some(name)),
        _ => Err(Error::new(format!(
            "{name} is a complex mass or width, which is not supported"
        ))),
    }
}
