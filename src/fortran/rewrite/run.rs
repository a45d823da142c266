//! The search of one run, and the check of what it prints.

use itertools::Itertools;

use super::{layout::Layout, lower::Lowering, print::Printer, proposals::Proposer};
use crate::{
    circuit::{Flops, Forms, cheapest},
    control::{Control, Effort},
    expr::{AtomId, Poly, Set},
    fortran::{
        meaning::{Access, Formula, Resolver, Setting, Versions},
        read::{Assignment, Statement, statements},
        verify::{self, Change, Counter, Fault},
    },
};

/// The searches of one run. After each, the statements that fail their check may do less.
const ATTEMPTS: usize = 6;

/// An assignment that nothing can jump to.
pub struct Line<'a> {
    /// Its number in the routine's body.
    pub at: usize,
    pub statement: &'a Statement,
    pub assignment: Assignment,
    pub access: Access,
}

/// What takes the place of one statement.
pub struct Replacement {
    pub at: usize,
    pub source: Vec<u8>,
    /// As they are read from that source.
    pub statements: Vec<Statement>,
}

#[derive(Default)]
pub struct Rewritten {
    pub replacements: Vec<Replacement>,
    /// How many real and complex variables it needs.
    pub temporaries: [usize; 2],
    /// The lines of statements that stay because of their check.
    pub faults: Vec<(usize, Fault)>,
}

/// What may be done to a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Freedom {
    Identities,
    Factors,
    None,
}

/// A statement whose arithmetic is understood.
struct Candidate<'a> {
    line: &'a Line<'a>,
    /// Before it.
    versions: Versions,
    formula: Formula,
    freedom: Freedom,
}

pub struct Rewriter<'a> {
    pub setting: &'a Setting<'a>,
    pub layout: Layout,
    pub proposer: &'a Proposer,
    pub flops: &'a Flops,
    pub effort: Effort,
    pub seed: u64,
    pub control: &'a Control,
}

impl Rewriter<'_> {
    pub fn rewrite(&self, run: &[Line]) -> Rewritten {
        let (mut candidates, mut faults) = (self.candidates(run), Vec::new());
        for attempt in 1..=ATTEMPTS {
            let Some(rewritten) = self.attempt(&mut candidates) else {
                break;
            };
            let found = self.check(&candidates, &rewritten);
            if found.is_empty() {
                return Rewritten {
                    faults,
                    ..rewritten
                };
            }
            for (at, fault) in found {
                let candidate = &mut candidates[at];
                let has_a_chance =
                    candidate.freedom == Freedom::Identities && attempt <= ATTEMPTS / 2;
                candidate.freedom = if has_a_chance {
                    Freedom::Factors
                } else {
                    Freedom::None
                };
                faults.extend((!has_a_chance).then_some((candidate.line.statement.line, fault)));
            }
        }
        Rewritten {
            faults,
            ..Rewritten::default()
        }
    }

    fn candidates<'a>(&self, run: &'a [Line]) -> Vec<Candidate<'a>> {
        let (mut versions, mut all) = (Versions::default(), Vec::new());
        for line in run {
            let (target, setting) = (&line.assignment.target, self.setting);
            // The last digit could change what an integer is rounded to.
            let is_float = setting
                .scope
                .type_of(target)
                .is_some_and(|declared| declared.kind().is_some());
            let is_free = is_float
                && target
                    .name()
                    .is_some_and(|target| !setting.near_cuts.contains(&target));
            let formula = is_free
                .then(|| Resolver::new(self.setting, &versions).formula(&line.assignment.value));
            all.extend(
                formula
                    .flatten()
                    .filter(Formula::has_operations)
                    .map(|formula| Candidate {
                        line,
                        versions: versions.clone(),
                        formula,
                        freedom: Freedom::Identities,
                    }),
            );
            versions.pass(&line.access);
        }
        all
    }

    fn attempt(&self, candidates: &mut [Candidate]) -> Option<Rewritten> {
        let mut lowering = Lowering::new(&self.setting.assumptions, self.flops, self.seed);
        let (mut outputs, mut searched) = (Vec::new(), Set::default());
        for candidate in candidates
            .iter_mut()
            .filter(|candidate| candidate.freedom != Freedom::None)
        {
            let Some((mono, coeff)) = lowering.term(&candidate.formula) else {
                candidate.freedom = Freedom::None;
                continue;
            };
            let is_one_sum = matches!(mono.factors(), [(_, 1)]);
            let output = lowering.circuit.output(Poly::term(mono, coeff));
            outputs.push(output);
            let mut sums = std::mem::take(&mut lowering.sums);
            sums.extend((!is_one_sum).then_some(output));
            sums.retain(|&id| searched.insert(id));
            self.propose(&mut lowering, candidate, &sums);
        }
        let (plan, _) = cheapest(
            &mut lowering.circuit,
            &outputs,
            Forms::Refactored,
            self.flops,
            self.effort,
            self.control,
        )?;
        let mut printer = Printer::new(&plan, &lowering, self.setting);
        let free = candidates
            .iter()
            .filter(|candidate| candidate.freedom != Freedom::None);
        let mut replacements = Vec::new();
        for (candidate, &result) in free.zip(&plan.results) {
            let texts = printer.assign(&candidate.line.assignment.target.to_string(), result);
            let replacement = self.replacement(candidate.line, &texts);
            replacements.extend(
                self.is_needed(candidate.line, &replacement)
                    .then_some(replacement),
            );
        }
        Some(Rewritten {
            replacements,
            temporaries: printer.counts,
            faults: Vec::new(),
        })
    }

    fn propose(&self, lowering: &mut Lowering, candidate: &Candidate, sums: &[AtomId]) {
        let conserved = Resolver::new(self.setting, &candidate.versions).conserved_legs();
        for &id in sums {
            if candidate.freedom == Freedom::Identities && !self.control.is_stopped() {
                self.proposer.propose(
                    lowering,
                    id,
                    &conserved,
                    &self.setting.assumptions.conservation,
                );
            }
        }
    }

    fn replacement(&self, line: &Line, texts: &[String]) -> Replacement {
        let (mut source, indent) = (Vec::new(), line.statement.indent);
        for comment in &line.statement.comments {
            self.layout.comment(comment, indent, &mut source);
        }
        for text in texts {
            self.layout.statement(text, indent, &mut source);
        }
        let mut statements = statements(&source, self.layout.form);
        statements.retain(Statement::is_code);
        Replacement {
            at: line.at,
            source,
            statements,
        }
    }

    /// Whether it is cheaper by itself, or gives or takes shared work.
    fn is_needed(&self, line: &Line, replacement: &Replacement) -> bool {
        let flops = |statement: &Statement| Counter::flops(self.setting, self.flops, [statement]);
        match &replacement.statements[..] {
            [only] => {
                flops(only) < flops(line.statement) || self.setting.has_temporary(&only.lower)
            }
            _ => true,
        }
    }

    /// The numbers of the candidates whose new statements are at fault.
    fn check(&self, candidates: &[Candidate], rewritten: &Rewritten) -> Vec<(usize, Fault)> {
        let place = |replacement: &Replacement| {
            candidates.partition_point(|other| other.line.at < replacement.at)
        };
        let places = rewritten.replacements.iter().map(place).collect_vec();
        let change = |(replacement, &at): (&'_ Replacement, &usize)| {
            let candidate = &candidates[at];
            Change::read(
                self.setting,
                &candidate.versions,
                &candidate.line.assignment,
                &candidate.formula,
                &replacement.statements,
            )
        };
        let changes = rewritten
            .replacements
            .iter()
            .zip(&places)
            .map(change)
            .collect_vec();
        if let Some(at) = changes.iter().position(Option::is_none) {
            return vec![(places[at], Fault::Value)];
        }
        let changes = changes.into_iter().flatten().collect_vec();
        let faults = verify::faults(&changes, &self.setting.assumptions.conservation, self.seed);
        faults
            .into_iter()
            .map(|(at, fault)| (places[at], fault))
            .collect()
    }
}
