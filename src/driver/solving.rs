//! From a settled input to its cheapest form: the passes, the search, and the choice of the answer.

use itertools::Itertools;

use super::{Driver, Expression, paper, prepared::Observer};
use crate::{
    circuit::Program,
    control::Control,
    cost::Cost,
    expr::{Expr, Poly, Result, Set, Store, Symmetry, Vocabulary, raise::raise},
    fit::symmetries,
    notation::sexp,
    rules::Builtin,
    search::{Found, Setup, Step, search, split_chains, without_references},
};

/// The outcome of one e-graph's search.
pub(super) struct Solved {
    pub answer: Expression,
    /// The input after the passes, in the store of what was found.
    pub given: Poly,
    pub found: Found,
    /// The group of the value, if all terms may be gathered in one block under it.
    pub symmetries: Vec<Symmetry>,
}

/// What is searched.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    Whole,
    /// Only its sum with its images under these lines must stay the same.
    Block(&'a [Symmetry]),
}

/// With more factors than this, a whole that has symmetries gets its local search only in blocks.
const LONG: usize = 600;

/// The most lines that all terms are gathered under, since each is an image of them all: the orders of four legs.
const MOST_GATHERED: usize = 23;

/// The different square roots in a tree, other than those of numbers.
fn roots(tree: &Expr) -> usize {
    let mut all = Set::default();
    tree.visit(&mut |node| {
        all.extend((node.is_root() && node.as_root().is_none()).then(|| sexp::print(node)))
    });
    all.len()
}

impl Driver {
    pub(super) fn solve(
        &self,
        input: &Expression,
        scope: Scope,
        control: &Control,
        observe: Observer,
    ) -> Result<Solved> {
        let cost = &self.options.cost;
        let vocabulary = match cost.counts_marks() {
            true => self.page.writer(input).vocabulary(),
            false => Vocabulary::Brackets,
        };
        let setup = self.setup(&input.kinematics, vocabulary)?;
        let (mut store, mut sampler) = (setup.store.clone(), self.sampler(&[input], "search"));
        store.control = control.clone();
        let mut steps = Vec::new();
        let mut given = input.prepare(
            &mut store,
            self.passes,
            &mut sampler,
            &mut |pass, store, poly| {
                observe(pass, store, poly);
                steps.extend(self.options.explain.then(|| Step {
                    rule: pass.into(),
                    expr: raise(store, poly),
                }));
            },
        )?;
        let mut may_stay = input.is_reduced() && !input.tree.holds_colour();
        if *cost == Cost::Paper && !store.has_unreduced(&given) {
            let mut fitter = setup.fitter(&self.options, control.clone(), &store, &sampler);
            let apart = paper::poles_apart(&mut store, &given, &mut fitter)?;
            may_stay = may_stay && apart == given && paper::has_shape(&input.tree, &mut store);
            given = apart;
        }
        let (mut symmetries, mut has_images) = (Vec::new(), false);
        match scope {
            Scope::Whole if self.moves_among_images(input) => {
                let mut sampler = self.sampler(&[input], "symmetries");
                symmetries = symmetries::of_value(&store, &input.kinematics, &given, &mut sampler);
                if symmetries.len() > MOST_GATHERED || !symmetries::is_group(&symmetries) {
                    symmetries.clear();
                }
                let has_blocks = !symmetries.is_empty() || input.symmetry_lines().next().is_some();
                has_images = has_blocks && store.length(&given) > LONG;
            }
            Scope::Block(lines @ [_, ..]) => {
                let lines = lines
                    .iter()
                    .map(|line| line.signed(&input.kinematics))
                    .collect_vec();
                let mut fitter = setup.fitter(&self.options, control.clone(), &store, &sampler);
                let split = store.deep(&given, &mut split_chains)?;
                given = setup
                    .shortener
                    .block(&mut store, &split, &lines, &mut fitter);
                has_images = true;
            }
            _ => {}
        }
        let mut searched = |store: Store, from: &Poly| {
            let mut context =
                setup.context(&self.options, control.clone(), store, from, &mut sampler)?;
            context.has_images = has_images;
            search(&setup, &self.options, context, from.clone())
                .map_err(|error| input.locate(error.or_at(input.tree.span)))
        };
        let unreferenced = |store: &mut Store, form: &Poly| {
            self.without_references(input, &setup, control, store, form)
        };
        let mut found = searched(store, &given)?;
        // A form with a reference spinor may be the cheapest, but it is no answer.
        if let Some(form) = unreferenced(&mut found.store, &found.best) {
            steps.append(&mut found.steps);
            steps.extend(self.options.explain.then(|| Step {
                rule: Builtin::References.name().into(),
                expr: raise(&found.store, &form),
            }));
            found = searched(found.store, &form)?;
        }
        let answer = self
            .page
            .answer(input, &mut found.store, &found.best, cost)?;
        let as_written = may_stay
            && roots(&input.tree) <= roots(&answer.tree)
            && self.is_shorter_as_written(input, &answer, &found.store, &given)?
            && unreferenced(&mut found.store, &given).is_none();
        let answer = if as_written { input.clone() } else { answer };
        if self.options.explain {
            steps.append(&mut found.steps);
            steps.truncate(if as_written { 0 } else { steps.len() });
            let last = steps.pop().map(|last| last.rule);
            steps.push(Step {
                rule: last.unwrap_or(if as_written { "as written" } else { "collect" }.into()),
                expr: (*answer.tree).clone(),
            });
            found.steps = steps;
        }
        Ok(Solved {
            answer,
            given,
            found,
            symmetries,
        })
    }

    /// The form without the reference spinors that its value does not depend on, if it has any.
    fn without_references(
        &self,
        input: &Expression,
        setup: &Setup,
        control: &Control,
        store: &mut Store,
        form: &Poly,
    ) -> Option<Poly> {
        let is_asked = (self.options.schedule).applies(Builtin::References, &self.options.rules);
        if !is_asked || store.has_unreduced(form) {
            return None;
        }
        let sampler = self.sampler(&[input], "references");
        let mut fitter = setup.fitter(&self.options, control.clone(), store, &sampler);
        without_references(store, form, &mut fitter)
    }

    /// Whether the local search may write a term of a block as one of its images.
    pub(super) fn moves_among_images(&self, input: &Expression) -> bool {
        self.options.cost.counts_marks()
            && (self.options.schedule).applies(Builtin::LocalSearch, &self.options.rules)
            && self.page.has_lines(input)
    }

    /// A chain or an ε of sums can be shorter as it was written than in brackets.
    fn is_shorter_as_written(
        &self,
        input: &Expression,
        found: &Expression,
        store: &Store,
        given: &Poly,
    ) -> Result<bool> {
        let operations = |tree: &Expr| Program::new(tree).cost();
        let holds_trace = || {
            input
                .tree
                .find(&|node| node.as_chiral_trace().is_some())
                .is_some()
        };
        Ok(match self.options.cost {
            Cost::Length | Cost::Paper => self.page.length(input)? <= self.page.length(found)?,
            // Only the length tells what a trace costs as it stands.
            _ if holds_trace() => false,
            Cost::Size => input.size() < found.size(),
            // Code counts a chain as one input, so that would hide the work that the search saved.
            Cost::Ops => {
                input.size() <= found.size()
                    && operations(&input.tree) < operations(&found.tree)
                    && operations(&raise(store, given)) <= operations(&found.tree)
            }
            _ => false,
        })
    }
}
