//! The recursion of a process, with a current for each structure of colour. Its values and its expression both follow this.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use smallvec::SmallVec;

use super::{
    diagrams::{Diagrams, Join, Legs, members},
    model::{Model, Spin},
    process::Process,
    rules::{Rule, Rules, Scalar},
    structures::{Index, colour_index},
};
use crate::{
    expr::{Coeff, Map, Name, OrderedMap, Poly, Result},
    passes::colour::{Structure, Tensor},
};

/// What the wave function or the propagator of a particle needs.
#[derive(Clone)]
pub struct Species {
    pub spin: Spin,
    pub is_anti: bool,
    pub mass: Option<Poly>,
    /// The states of its colour.
    pub colours: usize,
}

pub struct Current {
    pub legs: Legs,
    pub species: Species,
    /// 1/(p² − M² + iMΓ). A leg has none, and nor has a whole tree.
    pub inverse_denominator: Option<Scalar>,
    pub terms: Vec<Term>,
}

pub struct Term {
    pub rule: usize,
    /// The current in each slot but one.
    pub inputs: SmallVec<[Option<usize>; 5]>,
    /// The number from the colour algebra, and the sign of the fermions.
    pub factor: Poly,
}

pub struct Recursion {
    pub rules: Rules,
    pub vertices: Vec<Rule>,
    pub legs: Vec<Species>,
    /// Each comes after those that it is made of.
    pub currents: Vec<Current>,
    /// The structures of colour in order, each with the currents that the last leg closes.
    pub trees: Vec<(Structure, Vec<usize>)>,
}

/// For a current of [`Diagrams`], each of its structures with its place in the recursion.
type Dressed = Vec<(Structure, usize)>;

impl Recursion {
    pub fn new(process: &Process, model: &Model) -> Result<Recursion> {
        let (mut rules, diagrams) = (Rules::new(process, model)?, Diagrams::new(process, model)?);
        let legs = process
            .legs
            .iter()
            .map(|&leg| species(&mut rules, model, leg))
            .try_collect()?;
        let mut recursion = Recursion {
            rules,
            vertices: Vec::new(),
            legs,
            currents: Vec::new(),
            trees: Vec::new(),
        };
        let mixed = mixed_channels(&diagrams, model);
        let (mut dressed, mut known) = (Vec::<Dressed>::new(), Map::default());
        for (at, ((key, joins), is_used)) in
            diagrams.currents.iter().zip(diagrams.used()).enumerate()
        {
            let mut terms = OrderedMap::<Structure, Vec<Term>>::default();
            if joins.is_empty() {
                terms.insert(Structure::default(), Vec::new());
            }
            for join in joins.iter().filter(|_| is_used) {
                if let Entry::Vacant(place) = known.entry((join.vertex, &join.orders)) {
                    let first = recursion.vertices.len();
                    recursion.vertices.extend(recursion.rules.of_vertex(
                        model,
                        join.vertex,
                        &join.orders,
                    )?);
                    place.insert(first..recursion.vertices.len());
                }
                for rule in known[&(join.vertex, &join.orders)].clone() {
                    recursion.add_terms(&diagrams, &dressed, key.legs, join, rule, &mut terms)?;
                }
            }
            let mut own = Dressed::new();
            for (structure, terms) in terms {
                let is_inner = !joins.is_empty() && !diagrams.trees.contains(&at);
                let inverse = is_inner.then(|| {
                    recursion.rules.inverse_denominator(
                        model,
                        process,
                        key.particle,
                        key.legs,
                        mixed.contains(&key.legs)
                            && model.particles[key.particle].spin == Spin::Vector,
                    )
                });
                let (inverse_denominator, species) = (
                    inverse.transpose()?,
                    species(&mut recursion.rules, model, key.particle)?,
                );
                own.push((structure, recursion.currents.len()));
                recursion.currents.push(Current {
                    legs: key.legs,
                    species,
                    inverse_denominator,
                    terms,
                });
            }
            dressed.push(own);
        }
        let trees = diagrams
            .trees
            .iter()
            .flat_map(|&tree| dressed[tree].iter().cloned());
        recursion.trees = trees.into_group_map().into_iter().sorted().collect();
        Ok(recursion)
    }

    /// The index of colour that a current leaves open. That of a whole tree is the last leg's.
    fn colour_index(&self, legs: Legs) -> Name {
        let last = self.legs.len() - 1;
        let leg = if legs == (1 << last) - 1 {
            Some(last)
        } else {
            members(legs).exactly_one().ok()
        };
        let name = match leg {
            Some(leg) => format!(
                "{}{}",
                if self.legs[leg].colours == 8 {
                    'a'
                } else {
                    'i'
                },
                leg + 1
            ),
            None => format!("current {legs}"),
        };
        name.as_str().into()
    }

    fn add_terms(
        &mut self,
        diagrams: &Diagrams,
        dressed: &[Dressed],
        legs: Legs,
        join: &Join,
        rule: usize,
        terms: &mut OrderedMap<Structure, Vec<Term>>,
    ) -> Result<()> {
        let of_input = |input: usize| {
            diagrams
                .currents
                .get_index(input)
                .map_or(0, |current| current.0.legs)
        };
        let slots = join
            .inputs
            .iter()
            .map(|input| input.map(of_input))
            .collect_vec();
        let names: Map<Name, Name> = (1..)
            .zip(&slots)
            .map(|(slot, input): (Index, _)| {
                (colour_index(slot), self.colour_index(input.unwrap_or(legs)))
            })
            .collect();
        let renamed = self.vertices[rule]
            .colour
            .0
            .iter()
            .map(|(structure, weight)| {
                (
                    structure.renamed(|name| names[name].clone()),
                    weight.clone(),
                )
            });
        let colour = Tensor(renamed.collect());
        let sign = self.fermion_sign(&slots, &self.vertices[rule].lines);
        for choice in join
            .inputs
            .iter()
            .flatten()
            .map(|&input| &dressed[input])
            .multi_cartesian_product()
        {
            let of_inputs = Structure(choice.iter().flat_map(|input| input.0.0.clone()).collect());
            let mut chosen = choice.iter().map(|input| input.1);
            let inputs: SmallVec<_> = join
                .inputs
                .iter()
                .map(|input| input.and_then(|_| chosen.next()))
                .collect();
            for (structure, weight) in colour.times(&of_inputs.into())?.0 {
                let factor = self.rules.weight(&weight).scale(&sign);
                terms.entry(structure).or_default().push(Term {
                    rule,
                    inputs: inputs.clone(),
                    factor,
                });
            }
        }
        Ok(())
    }

    /// A current has its fermions in the order of the legs. A vertex has them line by line, with each row before its column.
    fn fermion_sign(&self, slots: &[Option<Legs>], lines: &[[usize; 2]]) -> Coeff {
        let in_lines = lines.as_flattened();
        let order = in_lines
            .iter()
            .copied()
            .chain((0..slots.len()).filter(|slot| !in_lines.contains(slot)));
        let legs = order.filter_map(|slot| slots[slot]).flat_map(members);
        let fermions = legs
            .filter(|&leg| self.legs[leg].spin == Spin::Fermion)
            .collect_vec();
        Coeff::sign(
            fermions
                .iter()
                .array_combinations()
                .filter(|[a, b]| a > b)
                .count()
                % 2
                == 1,
        )
    }

    /// The momentum that leaves a vertex through each slot: a sign, and the legs.
    pub fn momenta(&self, current: &Current, term: &Term) -> impl Iterator<Item = (i64, Legs)> {
        term.inputs
            .iter()
            .map(|input| input.map_or((-1, current.legs), |input| (1, self.currents[input].legs)))
    }
}

/// The sets of legs that join both into a massless vector and into a massive one of the same colour.
fn mixed_channels(diagrams: &Diagrams, model: &Model) -> Vec<Legs> {
    let keys = diagrams
        .currents
        .keys()
        .zip(diagrams.used())
        .filter(|current| current.1)
        .map(|current| current.0);
    let vectors = keys
        .map(|key| (key.legs, &model.particles[key.particle]))
        .filter(|current| current.1.spin == Spin::Vector);
    let is_massless = |mass| {
        model
            .parameters
            .value(mass)
            .is_ok_and(|mass| mass == 0.0.into())
    };
    let kinds = vectors
        .map(|(legs, particle)| (legs, particle.colour, is_massless(&particle.mass)))
        .unique();
    kinds
        .duplicates_by(|kind| (kind.0, kind.1))
        .map(|kind| kind.0)
        .collect()
}

fn species(rules: &mut Rules, model: &Model, particle: usize) -> Result<Species> {
    let particle = &model.particles[particle];
    Ok(Species {
        spin: particle.spin,
        is_anti: particle.is_anti,
        mass: rules.mass(model, particle)?,
        colours: particle.colour.unsigned_abs() as usize,
    })
}
