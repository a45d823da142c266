//! The searcher and the applier of an identity from a rule file.
//!
//! A match is an instance of the rule in one `Sum` node of the class. It binds:
//!
//! - the sum, to a variable whose name says which of its terms are meant (see [`Scope`]);
//! - `?term` to a `Product` node, if only that term is meant;
//! - the rule's variable number i, as `?#2i`, to a `Label`;
//! - the factor number i of the product that is replaced, as `?#2i+1`, to its `Atom`.
//!
//! While a sum holds contracted indices or loose matrices, a rule matches it only as a whole, as
//! `?tensors`: it rewrites each term for which it is the first rule that applies.

use std::{
    cell::OnceCell,
    sync::{Arc, LazyLock},
};

use egg::{Applier, Id, Language, PatternAst, SearchMatches, Searcher, Subst, Symbol, Var};
use smallvec::SmallVec;

use super::{
    on_sums::{bind, report, variable},
    structure::MatchPatterns,
    table::{Forecast, Scope, Scratch, Table},
};
use crate::{
    control::Work,
    expr::{AtomId, Coeff, Error, Poly},
    rules::{Move, Reduction, Rule, TermHash, Value},
    search::egraph::{Context, EGraph, Equated, Mismatch, Node, Read, Write},
};

static WHOLE: LazyLock<[(Scope, Var); 3]> = LazyLock::new(|| {
    [
        (Scope::Repeatedly, variable("?repeatedly")),
        (Scope::WithinCommonFactor, variable("?within-common-factor")),
        (Scope::Everywhere, variable("?everywhere")),
    ]
});
static IN_SUM: LazyLock<Var> = LazyLock::new(|| variable("?in-sum"));
static TERM: LazyLock<Var> = LazyLock::new(|| variable("?term"));
static TENSORS: LazyLock<Var> = LazyLock::new(|| variable("?tensors"));

/// The work of reading a term into a table, and of writing a match down.
const TERM_WORK: Work = 40;
const SUBST_WORK: Work = 30;

fn label_var(at: usize) -> Var {
    Var::from_u32(2 * at as u32)
}

fn factor_var(at: usize) -> Var {
    Var::from_u32(2 * at as u32 + 1)
}

/// A match among scalars, before it is written as a [`Subst`].
#[derive(Clone, Copy)]
pub struct MoveMatch {
    pub sum: Id,
    /// The number of the rule, and the place of the move among that rule's.
    rule: usize,
    place: usize,
    pub scope: Scope,
}

impl MoveMatch {
    pub fn step<'a>(&self, egraph: &'a EGraph) -> &'a Move {
        egraph.analysis.relations.get(self.rule, self.place)
    }

    pub fn subst(&self, egraph: &EGraph) -> Option<Subst> {
        self.subst_with(egraph, &OnceCell::new())
    }

    /// `keys` keeps the keys of the sum's terms from one match to the next.
    fn subst_with(&self, egraph: &EGraph, keys: &OnceCell<Vec<u64>>) -> Option<Subst> {
        let (step, Context { store, index, .. }) = (self.step(egraph), &egraph.analysis);
        let mut subst = Subst::with_capacity(2 + step.bindings.len() + step.lead.factors().len());
        if let Scope::Term(key) = self.scope {
            let terms = egraph.id_to_node(self.sum).children();
            let key_of = |&term: &Id| TermHash::key(store, &egraph.mono(term));
            let keys = keys.get_or_init(|| terms.iter().map(key_of).collect());
            subst.insert(*TERM, terms[keys.iter().position(|&other| other == key)?]);
        }
        let whole = WHOLE.iter().find(|known| known.0 == self.scope);
        subst.insert(whole.map_or(*IN_SUM, |known| known.1), self.sum);
        for (at, label) in step.bindings.iter().enumerate() {
            if *label != Value::Unbound {
                subst.insert(label_var(at), index.class_of_label(label)?);
            }
        }
        for (at, atom) in step.lead.atoms().enumerate() {
            subst.insert(factor_var(at), index.class_of(atom)?);
        }
        Some(subst)
    }
}

/// The moves of a rule whose labels and factors are those that a match binds.
fn bound_moves<'a>(
    egraph: &'a EGraph,
    rule: usize,
    subst: &Subst,
) -> impl Iterator<Item = &'a Move> {
    let node = |var: Var| subst.get(var).map(|&id| egraph.id_to_node(id));
    let atom = |at: usize| match node(factor_var(at))? {
        Node::Atom(atom) => Some(*atom),
        _ => None,
    };
    let lead: SmallVec<[AtomId; 4]> = (0..).map_while(atom).collect();
    let is_bound = move |(at, label): (usize, &Value)| match node(label_var(at)) {
        Some(Node::Label(other)) => **other == *label,
        _ => *label == Value::Unbound,
    };
    egraph.analysis.relations.moves(rule).filter(move |step| {
        step.lead.atoms().eq(lead.iter().copied()) && step.bindings.iter().enumerate().all(is_bound)
    })
}

#[derive(Clone)]
pub struct Identity {
    /// Its place among the loaded rules.
    pub number: usize,
    pub rule: Arc<Rule>,
}

impl Identity {
    /// Reports each match in one sum, with a forecast of what it leads to.
    pub fn moves_in(
        &self,
        egraph: &EGraph,
        sum: Id,
        table: &Table,
        scratch: &mut Scratch,
        mut found: impl FnMut(MoveMatch, Forecast),
    ) {
        let Context {
            store, relations, ..
        } = &egraph.analysis;
        let moves = relations.moves_for(self.number, table.signature);
        moves
            .filter(|entry| table.may_take(entry.1))
            .for_each(|(place, step)| {
                table.forecast(store, step, scratch, |forecast| {
                    found(
                        MoveMatch {
                            sum,
                            rule: self.number,
                            place,
                            scope: forecast.scope,
                        },
                        forecast,
                    );
                });
            });
    }

    /// The match on the tensors of a sum, if there is one.
    pub fn tensors_in(&self, egraph: &EGraph, sum: Id, poly: &Poly) -> Option<Subst> {
        let Context {
            store, reductions, ..
        } = &egraph.analysis;
        let mut all = poly
            .terms()
            .iter()
            .filter_map(|term| reductions.of(store, &term.0));
        all.any(|reduction| reduction.rule == self.number)
            .then(|| bind(*TENSORS, sum))
    }

    fn apply_move(&self, egraph: &mut EGraph, subst: &Subst, name: Symbol) -> Vec<Equated> {
        let store = &egraph.analysis.store;
        let in_term = || {
            Some((
                Scope::Term(TermHash::key(store, &egraph.mono(*subst.get(*TERM)?))),
                subst[*IN_SUM],
            ))
        };
        let in_whole = WHOLE
            .iter()
            .find_map(|&(scope, var)| Some((scope, *subst.get(var)?)));
        let Some((scope, sum)) = in_whole.or_else(in_term) else {
            return Vec::new();
        };
        let table = Table::new(store, egraph.poly(sum));
        let bound = bound_moves(egraph, self.number, subst);
        let forms: Vec<Poly> = bound.filter_map(|step| table.apply(step, scope)).collect();
        // The instance was tested when it was made. A form can only fail by dividing by zero.
        forms
            .iter()
            .filter_map(|form| add(egraph, sum, form, name).ok())
            .collect()
    }

    fn apply_to_tensors(
        &self,
        egraph: &mut EGraph,
        sum: Id,
        name: Symbol,
    ) -> Result<Option<Equated>, Error> {
        let before = egraph.poly(sum);
        let Context {
            store, reductions, ..
        } = &mut egraph.analysis;
        let mut used = Vec::new();
        let after = store.map_terms(&before, |store, mono| {
            let reduction = reductions
                .of(store, mono)
                .filter(|instance| instance.rule == self.number);
            used.extend(reduction);
            Ok(reduction.map(|instance| {
                instance
                    .after
                    .times(&mono.div(&instance.before), &Coeff::ONE)
            }))
        })?;
        used.dedup_by_key(|instance| &instance.before);
        let sides = |instance: &&Reduction| {
            [
                Poly::term(instance.before.clone(), Coeff::ONE),
                instance.after.clone(),
            ]
        };
        let instances: Vec<[Poly; 2]> = used.iter().map(sides).collect();
        match add(egraph, sum, &after, name) {
            Err(Mismatch::Unequal) => {
                let context = &mut egraph.analysis;
                let is_false =
                    |sides: &[Poly; 2]| context.values(&sides[0]) != context.values(&sides[1]);
                let instance = instances
                    .into_iter()
                    .find(is_false)
                    .unwrap_or([before, after]);
                Err(self.rule.refuted(&egraph.analysis.store, &instance))
            }
            added => Ok(added.ok()),
        }
    }
}

/// Adds a form, ready to be searched in the next iteration.
fn add(egraph: &mut EGraph, sum: Id, form: &Poly, name: Symbol) -> Result<Equated, Mismatch> {
    let equated = egraph.equate(sum, form, name)?;
    MatchPatterns::cover(egraph, form);
    Ok(equated)
}

impl Searcher<Node, Context> for Identity {
    fn search_eclass_with_limit(
        &self,
        egraph: &EGraph,
        eclass: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, Node>> {
        let (facts, context) = (&egraph[eclass].data, &egraph.analysis);
        let has_moves = context.relations.moves(self.number).next().is_some();
        if facts.values.is_none() || (!has_moves && context.reductions.is_empty()) {
            return None;
        }
        let (mut substs, mut scratch) = (Vec::new(), Scratch::default());
        for &sum in &facts.sums {
            let poly = egraph.poly(sum);
            if context.store.has_unreduced(&poly) {
                substs.extend(self.tensors_in(egraph, sum, &poly));
            } else if has_moves {
                scratch.work += TERM_WORK * poly.len() as Work;
                let (table, keys) = (Table::new(&context.store, poly), OnceCell::new());
                self.moves_in(egraph, sum, &table, &mut scratch, |found, _| {
                    substs.extend(found.subst_with(egraph, &keys))
                });
            }
            if substs.len() >= limit {
                substs.truncate(limit);
                break;
            }
        }
        context
            .journal
            .spend(scratch.work + SUBST_WORK * substs.len() as Work);
        (!substs.is_empty()).then_some(SearchMatches {
            eclass,
            substs,
            ast: None,
        })
    }

    /// Which variables a match binds depends on its kind, so none is promised.
    fn vars(&self) -> Vec<Var> {
        Vec::new()
    }
}

impl Applier<Node, Context> for Identity {
    fn apply_one(
        &self,
        egraph: &mut EGraph,
        _: Id,
        subst: &Subst,
        _: Option<&PatternAst<Node>>,
        name: Symbol,
    ) -> Vec<Id> {
        let results = match subst.get(*TENSORS) {
            None => self.apply_move(egraph, subst, name),
            Some(&sum) => Vec::from_iter(self.apply_to_tensors(egraph, sum, name).unwrap_or_else(
                |fault| {
                    egraph.analysis.journal.fault = Some(fault);
                    None
                },
            )),
        };
        report(egraph, results)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::testing::Bench;

    #[test]
    fn a_searcher_looks_only_in_its_class() {
        let bench = Bench::new(0, &["[12][34]/(<12><34> + <14><23>)"]);
        let (angle, square, root) = (
            bench.rewrite("schouten-angle"),
            bench.rewrite("schouten-square"),
            bench.root,
        );
        let egraph = &bench.runner.egraph;
        let group = egraph.group_classes(root).next().unwrap();
        let has_match = |rewrite: &egg::Rewrite<_, _>, class| {
            rewrite.searcher.search_eclass(egraph, class).is_some()
        };
        assert!(has_match(square, root) && !has_match(square, group));
        assert!(has_match(angle, group) && !has_match(angle, root));
    }

    #[test]
    fn a_match_binds_the_nodes_that_it_is_about() {
        let mut bench = Bench::new(0, &["[56]*<12><34>"]);
        let (rewrite, root) = (bench.rewrite("schouten-angle"), bench.root);
        let egraph = &bench.runner.egraph;
        let found = rewrite.searcher.search_eclass(egraph, root).unwrap();
        let [subst] = &found.substs[..] else {
            panic!("one term has one match")
        };
        assert_eq!(
            (subst[*IN_SUM], &[subst[*TERM]][..]),
            (root, egraph.id_to_node(root).children())
        );
        let factors = egraph.id_to_node(subst[*TERM]).children();
        assert!((0..2).all(|at| factors.contains(&subst[factor_var(at)])));
        assert!((0..4).all(|at| matches!(egraph.id_to_node(subst[label_var(at)]), Node::Label(_))));
        assert_eq!(
            bench.apply_all("schouten-angle"),
            ["<13><24>[56] - <14><23>[56]"]
        );
    }

    #[test]
    fn a_rule_on_tensors_rewrites_all_terms_at_once() {
        let mut bench = Bench::new(
            0,
            &["Spab(k1,mu,k2)*Spab(k3,mu,k4) + x*Spab(k1,nu,k2)*Spab(k5,nu,k6)"],
        );
        bench.apply_all("match patterns");
        assert_eq!(
            bench.apply_all("chisholm-lines"),
            ["-2*<13>[24] - 2*x*<15>[26]"]
        );
    }
}
