//! Fortran source, rewritten to run faster. `docs/fortran.md` says what is assumed.
//!
//! ```text
//! bytes ─ read ─▶ routines ─ meaning ─▶ formulas ─ rewrite ─▶ statements ─ verify ─▶ edits
//! ```

mod meaning;
mod read;
mod rewrite;
mod routine;
mod verify;

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::{
    circuit::Flops,
    control::{Control, Effort},
};
pub use meaning::Conservation;
use meaning::{Assumptions, Setting};
pub use read::{Form, Width};
use read::{Library, Routine};
use rewrite::{Layout, Proposer, Rewriter};
use routine::Outcome;

pub struct Options {
    pub include_folders: Vec<PathBuf>,
    pub width: Width,
    pub is_massless: bool,
    /// For each routine that has these labels, and no comment of its own.
    pub conservation: Conservation,
    pub flops: Flops,
    pub effort: u8,
    pub seed: u64,
}

/// It serves any number of files and threads.
pub struct Optimizer {
    options: Options,
    control: Control,
    library: Library,
    proposer: Proposer,
}

pub struct Optimized {
    pub source: Vec<u8>,
    /// Before and after.
    pub flops: [f64; 2],
    /// Why something stays as it was, each with its line.
    pub remarks: Vec<(usize, String)>,
}

impl Optimizer {
    pub fn new(options: Options, control: Control) -> Optimizer {
        Optimizer {
            library: Library::new(options.include_folders.clone(), options.width),
            proposer: Proposer::new(options.effort, options.seed, &control),
            options,
            control,
        }
    }

    /// The path tells where the source's include files and modules are.
    pub fn optimize(&self, source: &[u8], path: &Path, form: Form) -> Optimized {
        let mut optimized = Optimized {
            source: Vec::new(),
            flops: [0.0; 2],
            remarks: Vec::new(),
        };
        if source.contains(&0) {
            optimized
                .remarks
                .push((1, "this is no text that a compiler reads".into()));
            return Optimized {
                source: source.into(),
                ..optimized
            };
        }
        let layout = Layout::of(source, form);
        let routines = read::routines(source, path, form, &self.library);
        let outcomes: Vec<Outcome> = routines
            .par_iter()
            .map(|own| self.routine(own, layout))
            .collect();
        let mut edits = Vec::new();
        for own in outcomes {
            edits.extend(own.edits);
            optimized.flops = [0, 1].map(|at| optimized.flops[at] + own.flops[at]);
            optimized.remarks.extend(own.remarks);
        }
        edits.sort_by_key(|own| (own.0.start, own.0.end));
        let mut copied = 0;
        for (bytes, new) in edits {
            optimized.source.extend(&source[copied..bytes.start]);
            optimized.source.extend(new);
            copied = bytes.end;
        }
        optimized.source.extend(&source[copied..]);
        optimized
    }

    fn routine(&self, routine: &Routine, layout: Layout) -> Outcome {
        let stays = |reason: &dyn std::fmt::Display| Outcome {
            remarks: vec![(routine.line, format!("this routine stays, since {reason}"))],
            ..Outcome::default()
        };
        if let Some(reason) = &routine.refusal {
            return stays(reason);
        }
        let given = Assumptions {
            tables: [true, true, self.options.is_massless],
            conservation: self.options.conservation.clone(),
        };
        match Setting::of(routine, &given) {
            Err(reason) => stays(&reason),
            Ok(None) => Outcome::default(),
            Ok(Some(_)) if routine.declarations_at.is_none() => {
                stays(&"it has no safe place for a declaration")
            }
            Ok(Some(setting)) => routine::optimize(&Rewriter {
                setting: &setting,
                layout,
                proposer: &self.proposer,
                flops: &self.options.flops,
                effort: Effort::new(self.options.effort),
                seed: self.options.seed,
                control: &self.control,
            }),
        }
    }
}
