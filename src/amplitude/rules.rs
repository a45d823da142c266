//! The Feynman rules of a model, as expressions over the momenta of one process.

use itertools::Itertools;

use super::{
    diagrams::{Legs, members},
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
    pub coupling: Poly,
    pub colour: Tensor,
    pub products: Vec<(Coeff, Vec<Factor>)>,
    /// The slots of the row and of the column of each line of fermions.
    pub lines: Vec<[usize; 2]>,
}

/// A sum of couplings, or the propagator of a particle whose mass is no leg's. No identity reaches into it, so the search sees a symbol.
pub struct Front {
    pub symbol: Name,
    /// The atom that it stands for, in terms of that symbol.
    pub in_symbol: Poly,
    pub tree: Expr,
}

pub struct Rules {
    pub kinematics: Kinematics,
    pub store: Store,
    pub legs: Vec<Sym>,
    pub symbols: Symbols,
    pub fronts: OrderedMap<AtomId, Front>,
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
            fronts: OrderedMap::default(),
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
                coupling: Poly::term(mono.clone(), Coeff::ONE),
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
        for id in product.distinct_atoms() {
            if let Some(sum) = self.store.as_group(id) {
                self.add_front(id, Coeff::ONE, raise(&self.store, sum));
            }
        }
        Ok(product.as_term().cloned())
    }

    /// The tree is the atom times this number.
    fn add_front(&mut self, id: AtomId, number: Coeff, tree: Expr) {
        if !self.fronts.contains_key(&id) {
            let symbol: Name = format!("front{}", self.fronts.len() + 1).as_str().into();
            let in_symbol = self.store.symbol(&symbol).scale(&number.pow(-1));
            self.fronts.insert(
                id,
                Front {
                    symbol,
                    in_symbol,
                    tree,
                },
            );
        }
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
    pub fn inverse_denominator(
        &mut self,
        model: &Model,
        process: &Process,
        particle: usize,
        legs: Legs,
    ) -> Result<Poly> {
        let (particle, is_leg) = (
            &model.particles[particle],
            process
                .legs
                .iter()
                .any(|&leg| [leg, model.particles[leg].anti].contains(&particle)),
        );
        let vectors = self.momentum(legs).1;
        let sum = slot(&mut self.store, &vectors);
        let square = self.store.invariant(Invariant::Square, &[sum]);
        let Some(mass) = symbol(model, &particle.mass, &mut self.symbols)? else {
            return self.store.power(square, -1);
        };
        let width = if is_leg {
            None
        } else {
            symbol(model, &particle.width, &mut self.symbols)?
        };
        let is_letter = width.is_none() && self.kinematics.is_mass(&mass);
        let of_width = width
            .map(|width| Expr::product(["i_".into(), mass.clone(), width].map(Expr::name).into()));
        let others = [Expr::name(mass).pow(2).times(-1)]
            .into_iter()
            .chain(of_width)
            .collect_vec();
        let sum = square.add(&self.lower(Expr::sum(others.clone()))?);
        let denominator = self.store.group(sum);
        if let Some((mono, number)) = denominator.as_term().filter(|_| !is_letter) {
            let invariant = Kind::Invariant(
                vectors
                    .iter()
                    .map(|&leg| Expr::name(self.store.name(leg).clone()))
                    .collect(),
            );
            let tree = Expr::sum([vec![invariant.into()], others].concat());
            mono.atoms()
                .for_each(|id| self.add_front(id, number.clone(), tree.clone()));
        }
        self.store.power(denominator, -1)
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
