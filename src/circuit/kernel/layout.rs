//! The steps of a kernel as statements in routines, which pass values through the slots of one array.
//!
//! A compiler's time grows faster than the length of a routine, so long code is cut into several.

use itertools::Itertools;

use super::Kernel;
use crate::circuit::{Step, trace::Source};

/// Operations in one routine.
const ROUTINE: usize = 600;

/// Operands in one statement.
const STATEMENT: usize = 8;

/// Where the value of a step is.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    /// It is written out where it is used.
    Inline,
    Local(usize),
    Slot(usize),
}

/// The slots hold the components of the momenta, then the parameters, then the results, and then all else.
pub struct Layout {
    pub homes: Vec<Home>,
    /// The steps that each routine assigns. The last one also stores the results.
    pub routines: Vec<Vec<usize>>,
    /// So many of the first routines need only the parameters, and run once for all points.
    pub setup: usize,
    pub first_parameter: usize,
    pub first_result: usize,
    pub slots: usize,
}

impl Layout {
    pub fn new(kernel: &Kernel) -> Layout {
        let first_parameter = 4 * kernel.interface.momenta.len();
        let first_result = first_parameter + kernel.interface.parameters.len();
        let mut layout = Layout {
            homes: vec![Home::Inline; kernel.plan.steps.len()],
            routines: Vec::new(),
            setup: 0,
            first_parameter,
            first_result,
            slots: first_result + kernel.plan.results.len(),
        };
        let (once, each): (Vec<_>, Vec<_>) = layout
            .statements(kernel)
            .into_iter()
            .partition(|statement| kernel.plan.sorts[statement.0].is_constant);
        layout.routines = routines(&once);
        layout.setup = layout.routines.len();
        layout.routines.extend(routines(&each));
        layout.assign_slots(kernel);
        layout
    }

    /// The steps that get a name, in order, each with the number of operands in its statement.
    fn statements(&mut self, kernel: &Kernel) -> Vec<(usize, usize)> {
        let (plan, uses) = (&kernel.plan, kernel.plan.uses());
        let (order, mut operands) = (plan.order(), vec![1; plan.steps.len()]);
        for &at in &order {
            let step = &plan.steps[at];
            self.homes[at] = match step {
                Step::Number(_) => continue,
                Step::Input(id, _) => match kernel.sources[id.index()] {
                    Source::Component(place) => Home::Slot(place),
                    Source::Parameter(place) => Home::Slot(self.first_parameter + place),
                    _ => Home::Local(0),
                },
                _ => Home::Local(0),
            };
            let mut count = step.operands().len().max(1);
            for inner in step.operands().iter().map(|operand| operand.index()) {
                let fits =
                    count + operands[inner] <= STATEMENT + 1 && plan.sorts[inner] == plan.sorts[at];
                if fits && uses[inner] == 1 && self.homes[inner] == Home::Local(0) {
                    self.homes[inner] = Home::Inline;
                    count += operands[inner] - 1;
                }
            }
            operands[at] = count;
        }
        let named = order
            .into_iter()
            .filter(|&at| self.homes[at] == Home::Local(0));
        named.map(|at| (at, operands[at])).collect()
    }

    /// A slot is free again after the last routine that reads it, unless the setup has filled it.
    fn assign_slots(&mut self, kernel: &Kernel) {
        let (plan, mut last_reader) = (&kernel.plan, vec![0; kernel.plan.steps.len()]);
        for (routine, steps) in self.routines.iter().enumerate() {
            let mut pending = steps.clone();
            while let Some(step) = pending.pop() {
                for inner in plan.steps[step]
                    .operands()
                    .iter()
                    .map(|operand| operand.index())
                {
                    last_reader[inner] = routine;
                    pending.extend((self.homes[inner] == Home::Inline).then_some(inner));
                }
            }
        }
        plan.results
            .iter()
            .for_each(|result| last_reader[result.index()] = self.routines.len() - 1);
        let (mut free, mut freed_after) = (Vec::new(), vec![Vec::new(); self.routines.len()]);
        for (routine, steps) in self.routines.iter().enumerate() {
            let (locals, shared): (Vec<_>, Vec<_>) = steps
                .iter()
                .copied()
                .partition(|&step| last_reader[step] == routine);
            for (number, step) in locals.into_iter().enumerate() {
                self.homes[step] = Home::Local(number);
            }
            for step in shared {
                let slot = free.pop().unwrap_or(self.slots);
                (self.homes[step], self.slots) = (Home::Slot(slot), self.slots.max(slot + 1));
                freed_after[last_reader[step]].extend((routine >= self.setup).then_some(slot));
            }
            free.append(&mut freed_after[routine]);
        }
    }
}

/// There is at least one.
fn routines(statements: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut operands = 0;
    let parts = statements.iter().chunk_by(|statement| {
        operands += statement.1;
        operands / ROUTINE
    });
    let all = parts
        .into_iter()
        .map(|part| part.1.map(|statement| statement.0).collect());
    all.pad_using(1, |_| Vec::new()).collect()
}
