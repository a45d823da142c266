//! One routine: its runs, which of their new forms pay, and the declarations that those need.

use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use super::{
    meaning::Access,
    read::{Assignment, Statement, words},
    rewrite::{Line, Rewriter, Rewritten},
    verify::Counter,
};
use crate::expr::{Map, Set};

/// The runs of a routine that are tried in their old form again, largest first.
const MOST_RECONSIDERED: usize = 40;
/// Names in one declaration.
const NAMES: usize = 40;

/// Bytes of the file, and what takes their place.
pub type Edit = (Range<usize>, Vec<u8>);

#[derive(Default)]
pub struct Outcome {
    pub edits: Vec<Edit>,
    pub flops: [f64; 2],
    /// Each with its line.
    pub remarks: Vec<(usize, String)>,
}

pub fn optimize(rewriter: &Rewriter) -> Outcome {
    let routine = rewriter.setting.routine;
    let runs = runs(rewriter);
    let mut all: Vec<Rewritten> = runs.par_iter().map(|run| rewriter.rewrite(run)).collect();
    let faults = all.iter().flat_map(|run| &run.faults);
    let mut remarks: Vec<_> = faults
        .map(|(line, fault)| (*line, format!("this statement stays, since {fault}")))
        .collect();
    remarks.extend(not_understood(rewriter, &runs));
    all.retain(|run| !run.replacements.is_empty());
    let before = flops(rewriter, &[]);
    let after = keep_what_pays(rewriter, &mut all);
    let declarations = routine.declarations_at.filter(|_| after < before);
    let Some((place, indent)) = declarations else {
        return Outcome {
            edits: Vec::new(),
            flops: [before; 2],
            remarks,
        };
    };
    let mut edits = vec![(place..place, declare(rewriter, &all, indent))];
    let replacements = all.into_iter().flat_map(|run| run.replacements);
    edits.extend(replacements.map(|replacement| {
        (
            routine.body[replacement.at].bytes.clone(),
            replacement.source,
        )
    }));
    Outcome {
        edits,
        flops: [before, after],
        remarks,
    }
}

/// Anything but an assignment whose effects are known ends a run.
fn runs<'a>(rewriter: &Rewriter<'a>) -> Vec<Vec<Line<'a>>> {
    let line = |(at, statement): (usize, &'a Statement)| {
        let is_ordered = rewriter.setting.effects.ordered.contains(&at);
        (statement.is_code() && !statement.is_pinned && !is_ordered).then_some(())?;
        let assignment = Assignment::parse(statement)?;
        let access = Access::of_assignment(&assignment, &rewriter.setting.scope);
        (!access.is_obscure).then_some(Line {
            at,
            statement,
            assignment,
            access,
        })
    };
    let lines = rewriter.setting.routine.body.iter().enumerate().map(line);
    let stretches = lines.chunk_by(Option::is_some);
    let runs = stretches.into_iter().filter(|(is_run, _)| *is_run);
    runs.map(|(_, lines)| lines.flatten().collect()).collect()
}

/// A remark on the first assignment with brackets or with a second name that stays for a reason that the user can remove.
fn not_understood(rewriter: &Rewriter, runs: &[Vec<Line>]) -> Option<(usize, String)> {
    let setting = rewriter.setting;
    let (scope, brackets) = (&setting.scope, setting.assumptions.bracket_names());
    let taken: Set<usize> = runs.iter().flatten().map(|line| line.at).collect();
    let is_aliased = |name: &&str| {
        let entity = scope.get(name);
        entity.is_some_and(|entity| entity.is_aliased && entity.declared != Some(None))
    };
    let remark = |(at, statement): (usize, &Statement)| {
        let names = || words(&statement.lower).map(|(name, _)| name);
        let has_brackets = names().any(|name| brackets.contains(&name));
        (!statement.is_pinned && (has_brackets || names().any(|name| is_aliased(&name))))
            .then_some(())?;
        let reason = if statement.is_long {
            "it goes past column 72: give --fixed-line-length".into()
        } else {
            let value = Assignment::parse(statement)?.value;
            (!taken.contains(&at) || scope.type_of(&value).is_none()).then_some(())?;
            if let Some(name) = names().find(is_aliased) {
                format!("{name} may change under another name, or is declared under an #if")
            } else if setting.effects.ordered.contains(&at) {
                "it may call a procedure that has effects".into()
            } else {
                let modules = (!scope.missing.is_empty()).then(|| scope.missing.join(", "))?;
                format!("a name may be from {modules}: give the folder of each module with -I")
            }
        };
        Some((
            statement.line,
            format!("this statement stays, since {reason}"),
        ))
    };
    setting.routine.body.iter().enumerate().find_map(remark)
}

fn flops(rewriter: &Rewriter, runs: &[Rewritten]) -> f64 {
    let replacements = runs.iter().flat_map(|run| &run.replacements);
    let new: Map<usize, &[Statement]> = replacements
        .map(|replacement| (replacement.at, &replacement.statements[..]))
        .collect();
    let body = rewriter.setting.routine.body.iter().enumerate();
    let all = body.flat_map(|(at, old)| new.get(&at).copied().unwrap_or(std::slice::from_ref(old)));
    Counter::flops(rewriter.setting, rewriter.flops, all)
}

/// A run may be better as it was, where the compiler shares work with another. Returns the flops of the routine.
fn keep_what_pays(rewriter: &Rewriter, runs: &mut Vec<Rewritten>) -> f64 {
    let length = |run: &Rewritten| {
        run.replacements
            .iter()
            .map(|replacement| replacement.source.len())
            .sum::<usize>()
    };
    let cheap = |run: &Rewritten| {
        let old = run
            .replacements
            .iter()
            .map(|replacement| &rewriter.setting.routine.body[replacement.at]);
        let new = run
            .replacements
            .iter()
            .flat_map(|replacement| &replacement.statements);
        Counter::flops(rewriter.setting, rewriter.flops, new)
            < Counter::flops(rewriter.setting, rewriter.flops, old)
    };
    runs.retain(cheap);
    runs.sort_by_cached_key(|run| std::cmp::Reverse(length(run)));
    let mut least = flops(rewriter, runs);
    for at in (0..runs.len().min(MOST_RECONSIDERED)).rev() {
        let run = runs.remove(at);
        match flops(rewriter, runs) {
            without if without <= least => least = without,
            _ => runs.insert(at, run),
        }
    }
    least
}

fn declare(rewriter: &Rewriter, runs: &[Rewritten], indent: usize) -> Vec<u8> {
    let (setting, mut source) = (rewriter.setting, Vec::new());
    for is_complex in [false, true] {
        let count = runs
            .iter()
            .map(|run| run.temporaries[usize::from(is_complex)])
            .max();
        let names = (1..=count.unwrap_or(0)).map(|number| setting.temporary(is_complex, number));
        for mut some in &names.chunks(NAMES) {
            let text = format!(
                "{} :: {}",
                setting.kind.declaration(is_complex),
                some.join(", ")
            );
            rewriter.layout.statement(&text, indent, &mut source);
        }
    }
    source
}
