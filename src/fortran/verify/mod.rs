//! What new statements must pass. All of it is done on their printed text, read again.

mod change;
mod counter;
mod doubled;
mod machine;
mod precision;

use itertools::Itertools;

use super::meaning::{Conservation, Point};
use crate::numeric::{Prime, digest};
pub use change::Change;
pub use counter::Counter;
use machine::Machine;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Value,
    Precision,
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Fault::Value => "its faster form could not be confirmed",
            Fault::Precision => "its faster form loses more digits",
        })
    }
}

/// The numbers of the changes of one run that give another value, or else that are less precise.
pub fn faults(changes: &[Change], conservation: &Conservation, seed: u64) -> Vec<(usize, Fault)> {
    let seed = digest(&(seed, "check"));
    let field = Prime::random(seed);
    let mut point = Point::new(field, seed, conservation, None);
    let mut machine = Machine::new(field, |number| number);
    let differs = |change: &Change| {
        let old = machine.value(change.old, &mut point);
        let new = machine.run(change, &mut point);
        old.is_none() || old != new
    };
    let wrong = changes.iter().positions(differs).collect_vec();
    match wrong.is_empty() {
        true => precision::worse(changes, conservation, seed)
            .into_iter()
            .map(|at| (at, Fault::Precision))
            .collect(),
        false => wrong.into_iter().map(|at| (at, Fault::Value)).collect(),
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::fortran::{
        meaning::{Assumptions, Effects, Resolver, Setting, TableNames, Versions},
        read::{Assignment, Form, Library, Program, Width, statements},
    };

    fn fault(old: &str, new: &str) -> Option<Fault> {
        let source = format!("subroutine f\ncomplex(8) za(4,4), zb(4,4), x\n{old}\nend");
        let library = Library::new(Vec::new(), Width::Detected);
        let program = Program::read(source.as_bytes(), Path::new("f.f90"), Form::Free, &library);
        let (routine, effects) = (&program.routines[0], Effects::default());
        let assumptions = Assumptions {
            names: TableNames::default().within(&routine.scope),
            tables: [true, true, false],
            ..Assumptions::default()
        };
        let (setting, versions) = (
            Setting::of(routine, &effects, &assumptions)
                .unwrap()
                .unwrap(),
            Versions::default(),
        );
        let assignment = Assignment::parse(&routine.body[0]).unwrap();
        let formula = Resolver::new(&setting, &versions)
            .formula(&assignment.value)
            .unwrap();
        let new = statements(new.as_bytes(), Form::Free);
        let Some(change) = Change::read(&setting, &versions, &assignment, &formula, &new) else {
            return Some(Fault::Value);
        };
        faults(&[change], &Conservation::default(), 0)
            .pop()
            .map(|entry| entry.1)
    }

    #[test]
    fn another_value_is_found() {
        let old = "x = za(1,2)/za(2,3)/2";
        assert_eq!(fault(old, "sp_c1 = 2*za(3,2); x = za(2,1)/sp_c1"), None);
        for new in [
            "x = za(2,1)/za(2,3)/2",
            "x = 1/2*za(1,2)/za(2,3)",
            "sp_r1 = za(1,2); x = sp_r1/za(2,3)/2",
        ] {
            assert_eq!(fault(old, new), Some(Fault::Value), "{new}");
        }
    }

    #[test]
    fn a_form_that_cancels_at_a_collinear_point_is_worse() {
        let product = "x = za(1,2)**2*za(3,4)**2";
        let sum =
            "x = (za(1,3)*za(2,4))**2 - 2*za(1,3)*za(2,4)*za(1,4)*za(2,3) + (za(1,4)*za(2,3))**2";
        assert_eq!(fault(product, sum), Some(Fault::Precision));
        assert_eq!(fault(sum, product), None);
    }
}
