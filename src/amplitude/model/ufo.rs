//! The objects of a model in the UFO format (Degrande et al., arXiv:1108.2040).

use std::path::Path;

use itertools::Itertools;

use super::{
    Model, Order, Particle, Spin, Vertex, VertexTerm,
    parameters::Parameter,
    python::{Assignment, Python, assignments},
};
use crate::{
    driver::files,
    expr::{Error, Map, OrderedMap, Result},
};

/// The files that are read, each before those that use it, and whether it must be there.
const FILES: [(&str, bool); 7] = [
    ("function_library.py", false),
    ("coupling_orders.py", false),
    ("parameters.py", true),
    ("particles.py", true),
    ("couplings.py", true),
    ("lorentz.py", true),
    ("vertices.py", true),
];

const CARD: &str = "restrict_default.dat";

/// An expansion order from this on is no bound.
const UNBOUNDED: u32 = 99;

pub fn standard_model() -> Result<Model> {
    let mut objects = Objects::default();
    objects.read("rules/sm.ufo", include_str!("../../../rules/sm.ufo"))?;
    Ok(objects.finish())
}

pub fn read(folder: &Path) -> Result<Model> {
    let mut objects = Objects::default();
    for (name, is_needed) in FILES {
        let path = folder.join(name);
        if is_needed || path.exists() {
            objects.read(&files::label(&path), &files::read(&path)?)?;
        }
    }
    let (mut model, card) = (objects.finish(), folder.join(CARD));
    if card.exists() {
        model
            .parameters
            .read_card(&files::label(&card), &files::read(&card)?)?;
    }
    Ok(model)
}

/// The model so far, with what its variables stand for.
#[derive(Default)]
struct Objects {
    model: Model,
    parameters: Map<String, String>,
    particles: Map<String, usize>,
    /// The name of the antiparticle of each particle.
    antinames: Vec<String>,
    structures: Map<String, Python>,
    couplings: Map<String, Coupling>,
}

/// Its name, its formula, and its powers by the places of their orders.
type Coupling = (String, Python, Vec<(usize, u32)>);

/// The keywords of a call.
struct Keywords<'a>(&'a [(String, Python)]);

impl<'a> Keywords<'a> {
    fn optional(&self, key: &str) -> Option<&'a Python> {
        let found = self
            .0
            .iter()
            .find(|keyword| keyword.0.eq_ignore_ascii_case(key))?;
        Some(&found.1).filter(|value| value.last_name() != Some("None"))
    }

    fn get<T>(&self, key: &str, convert: impl FnOnce(&'a Python) -> Option<T>) -> Result<T> {
        (self.optional(key).and_then(convert))
            .ok_or_else(|| Error::new(format!("this needs a valid `{key}`")))
    }

    fn each<T>(&self, key: &str, convert: impl FnMut(&'a Python) -> Option<T>) -> Result<Vec<T>> {
        self.get(key, |value| list(value)?.iter().map(convert).collect())
    }

    fn is_true(&self, key: &str) -> Option<bool> {
        Some(!self.optional(key)?.constant()?.is_zero())
    }
}

fn text(value: &Python) -> Option<String> {
    match value {
        Python::Text(text) => Some(text.clone()),
        _ => None,
    }
}

fn list(value: &Python) -> Option<&[Python]> {
    match value {
        Python::List(items) => Some(items),
        _ => None,
    }
}

fn pairs(value: &Python) -> Option<&[(Python, Python)]> {
    match value {
        Python::Dictionary(pairs) => Some(pairs),
        _ => None,
    }
}

fn count(value: &Python) -> Option<u32> {
    value
        .as_integer()?
        .try_into()
        .ok()
        .filter(|&count| count < 1 << 12)
}

/// A formula that cannot be read stays a text, which is an error only where it is needed.
fn formula(value: &Python) -> Option<Python> {
    Some(value.formula().unwrap_or(value.clone()))
}

impl Objects {
    fn read(&mut self, file: &str, text: &str) -> Result<()> {
        let all = assignments(text).and_then(|all| {
            all.iter().try_for_each(|assignment| {
                self.add(assignment)
                    .map_err(|error| error.or_at(assignment.span))
            })
        });
        all.map_err(|error| error.in_source(file, text))
    }

    fn add(
        &mut self,
        Assignment {
            name: variable,
            value,
            ..
        }: &Assignment,
    ) -> Result<()> {
        let Python::Call(class, _, keywords) = value else {
            return Ok(());
        };
        let (keywords, variable) = (Keywords(keywords), variable.clone());
        let name = || {
            keywords
                .optional("name")
                .and_then(text)
                .unwrap_or(variable.clone())
        };
        match (&**class, class.last_name().unwrap_or_default()) {
            (Python::Attribute(original, _), "anti") => {
                let original = original
                    .last_name()
                    .and_then(|name| self.particles.get(name));
                let anti = self.anti(*original.ok_or_else(|| Error::new("this needs a particle"))?);
                self.particles.insert(variable, anti);
            }
            (_, "Function") => {
                let arguments = keywords
                    .each("arguments", text)
                    .or_else(|_| keywords.get("arguments", text).map(|only| vec![only]))?;
                self.model
                    .parameters
                    .functions
                    .insert(name(), (arguments, keywords.get("expression", formula)?));
            }
            (_, "CouplingOrder") => {
                let place = self.order(name());
                let highest = keywords
                    .optional("expansion_order")
                    .and_then(count)
                    .filter(|highest| (1..UNBOUNDED).contains(highest));
                let order = &mut self.model.orders[place];
                (order.hierarchy, order.highest) = (
                    keywords.get("hierarchy", count)?,
                    highest.unwrap_or(u32::MAX),
                );
            }
            (_, "Parameter") => {
                let block = keywords
                    .get("lhablock", text)
                    .map(|block| block.to_lowercase());
                let parameter = Parameter {
                    formula: keywords.get("value", formula)?,
                    is_external: keywords.get("nature", text)? == "external",
                    place: block
                        .ok()
                        .zip(keywords.each("lhacode", Python::as_integer).ok()),
                    is_real: keywords
                        .optional("type")
                        .and_then(text)
                        .is_none_or(|kind| kind == "real"),
                };
                self.model.parameters.all.insert(name(), parameter);
                self.parameters.insert(variable.clone(), name());
            }
            (_, "Particle") => {
                let particle = self.particle(&keywords)?;
                self.particles.insert(variable, self.model.particles.len());
                self.antinames.push(keywords.get("antiname", text)?);
                self.model.particles.push(particle);
            }
            (_, "Coupling") => {
                let mut powers = Vec::new();
                for (order, power) in keywords.get("order", pairs)? {
                    let (order, power) = text(order).zip(count(power)).ok_or_else(|| {
                        Error::new("an order needs a name, and a power that is not negative")
                    })?;
                    powers.push((self.order(order), power));
                }
                self.couplings.insert(
                    variable.clone(),
                    (name(), keywords.get("value", formula)?, powers),
                );
            }
            (_, "Lorentz") => {
                _ = self
                    .structures
                    .insert(variable, keywords.get("structure", formula)?)
            }
            (_, "Vertex") => {
                let vertex = self.vertex(name(), &keywords)?;
                self.model.vertices.push(vertex);
            }
            (_, other) => {
                return Err(Error::new(format!(
                    "{other} is not supported in a model, which is read and never run"
                )));
            }
        }
        Ok(())
    }

    /// The place of an order, which is added if it is new.
    fn order(&mut self, name: String) -> usize {
        let orders = &mut self.model.orders;
        orders
            .iter()
            .position(|order| order.name == name)
            .unwrap_or_else(|| {
                let hierarchy = if name == "QED" { 2 } else { 1 };
                orders.push(Order {
                    name,
                    hierarchy,
                    highest: u32::MAX,
                });
                orders.len() - 1
            })
    }

    fn particle(&self, keywords: &Keywords) -> Result<Particle> {
        let (name, states, colour) = (
            keywords.get("name", text)?,
            keywords.get("spin", Python::as_integer)?,
            keywords.get("color", Python::as_integer)?,
        );
        let parameter = |value: &Python| {
            Some(Python::Name(
                self.parameters.get(value.last_name()?)?.clone(),
            ))
        };
        let obstacles = [
            (
                !(1..=3).contains(&states),
                format!("a particle of spin {}", (states - 1) as f64 / 2.0),
            ),
            (
                states == 2 && name == keywords.get("antiname", text)?,
                "a Majorana fermion".into(),
            ),
            (
                ![1, 3, -3, 8].contains(&colour),
                format!("a particle in the colour representation {colour}"),
            ),
            (
                keywords.optional("propagator").is_some(),
                "a particle with a custom propagator".into(),
            ),
            (
                keywords.is_true("propagating") == Some(false),
                "a particle that does not propagate".into(),
            ),
        ];
        let charge = |(key, value): &(String, Python)| match value {
            Python::Name(_) => None,
            _ if ["pdg_code", "spin", "color"].contains(&&**key) => None,
            _ => Some((key.clone(), value.constant()?.to_f64()?)),
        };
        Ok(Particle {
            name,
            anti: 0,
            is_anti: keywords.get("pdg_code", Python::as_integer)? < 0,
            spin: match states {
                2 | 4 => Spin::Fermion,
                3 => Spin::Vector,
                _ => Spin::Scalar,
            },
            colour,
            mass: keywords.get("mass", parameter)?,
            width: keywords.get("width", parameter)?,
            charges: keywords
                .0
                .iter()
                .filter_map(charge)
                .collect::<OrderedMap<_, _>>(),
            is_unphysical: states < 0
                || ["goldstone", "goldstoneboson"]
                    .into_iter()
                    .any(|key| keywords.is_true(key) == Some(true)),
            obstacle: obstacles
                .into_iter()
                .find(|obstacle| obstacle.0)
                .map(|obstacle| obstacle.1),
        })
    }

    /// The place of the antiparticle, which is added if it is new.
    fn anti(&mut self, place: usize) -> usize {
        let (particles, antiname) = (&mut self.model.particles, self.antinames[place].clone());
        particles
            .iter()
            .position(|particle| particle.name == antiname)
            .unwrap_or_else(|| {
                let original = particles[place].clone();
                self.antinames.push(original.name.clone());
                particles.push(Particle {
                    name: antiname,
                    is_anti: !original.is_anti,
                    colour: if [1, 8].contains(&original.colour) {
                        original.colour
                    } else {
                        -original.colour
                    },
                    charges: original
                        .charges
                        .iter()
                        .map(|(name, charge)| (name.clone(), -charge))
                        .collect(),
                    ..original
                });
                particles.len() - 1
            })
    }

    fn vertex(&self, name: String, keywords: &Keywords) -> Result<Vertex> {
        let colours = keywords.each("color", formula)?;
        let structures = keywords.each("lorentz", |variable| {
            self.structures.get(variable.last_name()?)
        })?;
        let terms = |(key, value): &(Python, Python)| {
            let [colour, lorentz] = list(key)?
                .iter()
                .map(|place| Some(count(place)? as usize))
                .collect_array()?;
            let term = |variable: &Python| {
                let (name, formula, powers) = self.couplings.get(variable.last_name()?)?;
                let power = |order: usize| {
                    powers
                        .iter()
                        .filter(|power| power.0 == order)
                        .map(|power| power.1)
                        .sum()
                };
                Some(VertexTerm {
                    colour: colours.get(colour?)?.clone(),
                    lorentz: (*structures.get(lorentz?)?).clone(),
                    coupling: (name.clone(), formula.clone()),
                    orders: (0..self.model.orders.len()).map(power).collect(),
                })
            };
            list(value)
                .unwrap_or(std::slice::from_ref(value))
                .iter()
                .map(term)
                .collect::<Option<Vec<_>>>()
        };
        Ok(Vertex {
            name,
            particles: keywords.each("particles", |variable| {
                self.particles.get(variable.last_name()?).copied()
            })?,
            terms: keywords
                .get("couplings", |value| {
                    pairs(value)?.iter().map(terms).collect::<Option<Vec<_>>>()
                })?
                .into_iter()
                .flatten()
                .collect(),
        })
    }

    fn finish(mut self) -> Model {
        let mut place = 0;
        while place < self.model.particles.len() {
            self.model.particles[place].anti = self.anti(place);
            place += 1;
        }
        for term in self
            .model
            .vertices
            .iter_mut()
            .flat_map(|vertex| &mut vertex.terms)
        {
            term.orders.resize(self.model.orders.len(), 0);
        }
        self.model
    }
}
