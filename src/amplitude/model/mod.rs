//! A model as its files give it: particles, parameters and vertices.

mod parameters;
mod python;
mod ufo;

use std::path::Path;

use crate::expr::{Error, OrderedMap, Result};
pub use parameters::{Parameters, Symbols};
pub use python::{Python, small_power};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spin {
    Scalar,
    Fermion,
    Vector,
}

#[derive(Clone)]
pub struct Particle {
    pub name: String,
    /// The place of its antiparticle in the model.
    pub anti: usize,
    pub is_anti: bool,
    pub spin: Spin,
    /// The dimension of its representation, which is negative for a conjugate one.
    pub colour: i64,
    pub mass: Python,
    pub width: Python,
    /// Its additive quantum numbers.
    pub charges: OrderedMap<String, f64>,
    /// Whether it is a ghost or a Goldstone boson, which the unitary gauge lacks.
    pub is_unphysical: bool,
    /// What it is, if no tree can be made with it.
    pub obstacle: Option<String>,
}

/// A tensor of colour times one of spin times a coupling.
pub struct VertexTerm {
    pub colour: Python,
    pub lorentz: Python,
    /// The name of the coupling, and its formula.
    pub coupling: (String, Python),
    /// Its power in each of the model's orders.
    pub orders: Vec<u32>,
}

/// Its particles and momenta are outgoing.
pub struct Vertex {
    pub name: String,
    pub particles: Vec<usize>,
    pub terms: Vec<VertexTerm>,
}

pub struct Order {
    pub name: String,
    pub hierarchy: u32,
    /// The highest power that a tree may have.
    pub highest: u32,
}

#[derive(Default)]
pub struct Model {
    pub particles: Vec<Particle>,
    pub parameters: Parameters,
    pub orders: Vec<Order>,
    pub vertices: Vec<Vertex>,
}

impl Model {
    /// The UFO in this folder or else the Standard Model, with each `NAME=VALUE` set.
    pub fn new(folder: Option<&Path>, assignments: &[String]) -> Result<Model> {
        let mut model = folder.map_or_else(ufo::standard_model, ufo::read)?;
        for assignment in assignments {
            model.parameters.set(assignment)?;
        }
        model.parameters.evaluate();
        let Model {
            particles,
            parameters,
            vertices,
            ..
        } = &mut model;
        vertices.retain(|vertex| {
            vertex
                .particles
                .iter()
                .all(|&particle| !particles[particle].is_unphysical)
        });
        for vertex in vertices {
            vertex.terms.retain(|term| {
                !parameters
                    .value(&term.coupling.1)
                    .is_ok_and(|value| value == 0.0.into())
            });
        }
        model.vertices.retain(|vertex| !vertex.terms.is_empty());
        Ok(model)
    }

    /// By its name, in any case of letters.
    pub fn particle(&self, name: &str) -> Result<usize> {
        let physical = || {
            self.particles
                .iter()
                .enumerate()
                .filter(|particle| !particle.1.is_unphysical)
        };
        let exact = physical().find(|particle| particle.1.name == name);
        let found =
            exact.or(physical().find(|particle| particle.1.name.eq_ignore_ascii_case(name)));
        found.map(|particle| particle.0).ok_or_else(|| {
            let names: Vec<String> = physical()
                .map(|particle| particle.1.name.to_lowercase())
                .collect();
            Error::new(format!(
                "{name} is no particle of the model, which has {}",
                names.join(" ")
            ))
        })
    }
}
