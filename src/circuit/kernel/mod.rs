//! A function from momenta to values, as one self-contained source file. `docs/code.md` has its interface.

mod layout;
mod print;
mod table;

use super::{
    Flops, Operand, Plan,
    trace::{Source, Trace},
};
use crate::{
    expr::{Error, ErrorKind, Result},
    numeric::{Field, Prime},
};
pub use print::{Dialect, function_name};

/// What is known of the square of a momentum.
#[derive(Clone, Copy)]
pub enum Shell {
    Massless,
    /// Its mass is the parameter at this place.
    Massive(usize),
    Free,
}

#[derive(Clone)]
pub struct Vector {
    pub name: String,
    pub shell: Shell,
    /// In the law of conservation, or 0 if it is not in that.
    pub sign: i8,
}

/// What a kernel takes and gives.
#[derive(Clone)]
pub struct Interface {
    /// Lines for the head of the file.
    pub remarks: Vec<String>,
    pub momenta: Vec<Vector>,
    /// Each with its default, if it has one.
    pub parameters: Vec<(String, Option<f64>)>,
    /// Whether each two results are a real and an imaginary part.
    pub is_complex: bool,
}

pub struct Kernel {
    pub interface: Interface,
    /// The results are the sums over these orders of the momenta.
    pub orders: Vec<Vec<usize>>,
    plan: Plan,
    sources: Vec<Source>,
}

impl Kernel {
    pub fn new(
        interface: Interface,
        orders: Vec<Vec<usize>>,
        trace: Trace,
        results: Vec<Operand>,
    ) -> Kernel {
        let (plan, sources) = trace.into_plan(results);
        Kernel {
            interface,
            orders,
            plan,
            sources,
        }
    }

    /// The real additions, multiplications and divisions that are written out, without those on parameters alone.
    pub fn written_operations(&self) -> usize {
        self.plan.flops(&Flops::counting(1.0)) as usize
    }

    /// Those that are done for each point.
    pub fn operations(&self) -> usize {
        self.written_operations() * self.orders.len()
    }

    /// Drops results that only a check has needed.
    pub fn keep_results(&mut self, count: usize) {
        self.plan.results.truncate(count);
    }

    /// The results in a prime field, for one order, from the value of each parameter and each coordinate.
    pub fn run(&self, f: Prime, parameters: &[u64], coordinates: &[u64]) -> Option<Vec<u64>> {
        self.plan
            .run(f, |id, arguments| match self.sources[id.index()] {
                Source::Parameter(place) => parameters.get(place).copied(),
                Source::Coordinate(place) => coordinates.get(place).copied(),
                Source::Sqrt => f.sqrt(f.reconstruct(arguments[0]?)?.to_integer()?),
                _ => None,
            })
    }

    /// An error unless the kernel has given what it should.
    pub fn confirm(found: Option<Vec<u64>>, expected: Option<Vec<u64>>) -> Result<()> {
        match found.is_some() && found == expected {
            true => Ok(()),
            false => Err(Error::new(
                "the code failed the final check and is withheld; another --seed may succeed",
            )
            .of_kind(ErrorKind::Check)),
        }
    }
}
