//! The rewrites of a run, in the order in which one iteration applies them.

use std::sync::Arc;

use egg::{Id, SearchMatches, Subst, Symbol};

use itertools::Itertools;

use super::{
    algebra::{CommonFactors, Expand},
    chains::{Open, Respell},
    computed::{Factors, LocalSearch, References, Residues, SparseFit},
    equal_values::EqualValues,
    identity::Identity,
    on_sums::{OnSums, SUM, SumRewrite, bind},
    structure::{CollectTerms, MatchPatterns, SplitByGrade},
};
use crate::{
    control::Work,
    rules::{Builtin, Rule, Rules},
    search::egraph::{Context, EGraph, Node},
};

pub type Rewrite = egg::Rewrite<Node, Context>;

/// The rewrites that take one whole sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    MatchPatterns,
    CollectTerms,
    SplitByGrade,
    Builtin(Builtin),
}

impl Kind {
    /// A name with a space is one that no rule of a file can have.
    fn name(self) -> &'static str {
        match self {
            Kind::MatchPatterns => "match patterns",
            Kind::CollectTerms => "collect terms",
            Kind::SplitByGrade => "split by grade",
            Kind::Builtin(builtin) => builtin.name(),
        }
    }

    fn rewrite(self) -> Arc<dyn SumRewrite> {
        match self {
            Kind::MatchPatterns => Arc::new(MatchPatterns),
            Kind::CollectTerms => Arc::new(CollectTerms),
            Kind::SplitByGrade => Arc::new(SplitByGrade),
            Kind::Builtin(Builtin::CommonFactors) => Arc::new(CommonFactors),
            Kind::Builtin(Builtin::Expand) => Arc::new(Expand),
            Kind::Builtin(Builtin::OpenLetters) => Arc::new(Open),
            Kind::Builtin(Builtin::SplitChains) => Arc::new(Respell::SPLIT),
            Kind::Builtin(Builtin::JoinChains) => Arc::new(Respell::JOIN),
            Kind::Builtin(Builtin::MergeChains) => Arc::new(Respell::MERGE),
            Kind::Builtin(Builtin::Complement) => Arc::new(Respell::COMPLEMENT),
            Kind::Builtin(Builtin::EqualValues) => Arc::new(EqualValues),
            Kind::Builtin(Builtin::LocalSearch) => Arc::new(LocalSearch),
            Kind::Builtin(Builtin::References) => Arc::new(References),
            Kind::Builtin(Builtin::Residues) => Arc::new(Residues),
            Kind::Builtin(Builtin::Factors) => Arc::new(Factors),
            Kind::Builtin(Builtin::SparseFit) => Arc::new(SparseFit),
        }
    }
}

/// The split by grade takes factors out, and is of use only to that rule and to the computed ones.
fn needs_parts(builtin: Builtin) -> bool {
    builtin == Builtin::CommonFactors || builtin.is_computed()
}

/// One match of the rewrite at a position in [`Rewrites::all`].
#[derive(Clone, Debug)]
pub struct Match {
    pub rewrite: usize,
    pub eclass: Id,
    pub subst: Subst,
}

impl Match {
    pub fn into_search_matches(self) -> SearchMatches<'static, Node> {
        SearchMatches {
            eclass: self.eclass,
            substs: vec![self.subst],
            ast: None,
        }
    }
}

/// What the `Runner` is given, and the searchers under their own types. Those let a scheduler ask
/// for the matches in one sum, where egg's interface asks for those in all sums of a class.
pub struct Rewrites {
    pub all: Vec<Rewrite>,
    on_sums: Vec<(Kind, Arc<dyn SumRewrite>)>,
    identities: Vec<Identity>,
}

impl Rewrites {
    pub fn new(rules: &Rules) -> Rewrites {
        // The computed ones add few nodes, so they go before the others can use up the budget.
        let by_turn = Builtin::ALL
            .into_iter()
            .sorted_by_key(|builtin| !builtin.is_computed());
        let builtins = by_turn.filter(|&builtin| rules.builtin(builtin).is_some());
        let splits = builtins.clone().any(needs_parts);
        let kinds = [Kind::MatchPatterns, Kind::CollectTerms].into_iter();
        let kinds = kinds
            .chain(splits.then_some(Kind::SplitByGrade))
            .chain(builtins.map(Kind::Builtin));
        let on_sums: Vec<_> = kinds.map(|kind| (kind, kind.rewrite())).collect();

        let numbered = rules
            .0
            .iter()
            .enumerate()
            .filter(|rule| rule.1.identity().is_some());
        let identities: Vec<_> = numbered
            .map(|(number, rule)| Identity {
                number,
                rule: rule.clone(),
            })
            .collect();

        let whole = on_sums.iter().map(|(kind, rewrite)| {
            Rewrite::new(
                kind.name(),
                OnSums(rewrite.clone()),
                OnSums(rewrite.clone()),
            )
        });
        let local = identities.iter().map(|identity| {
            Rewrite::new(
                identity.rule.name.as_str(),
                identity.clone(),
                identity.clone(),
            )
        });
        let all = whole
            .chain(local)
            .collect::<Result<_, _>>()
            .expect("appliers use only what their searchers bind");
        Rewrites {
            all,
            on_sums,
            identities,
        }
    }

    /// The rewrites of the rules that pass a test, with those that keep the e-graph in order for them.
    pub fn of_rules(&self, rules: &Rules, is_wanted: impl Fn(&Rule) -> bool) -> Vec<&Rewrite> {
        let wants = |builtin: Builtin| rules.builtin(builtin).is_some_and(&is_wanted);
        let on_sums = self.on_sums.iter().map(|(kind, _)| match *kind {
            Kind::MatchPatterns | Kind::CollectTerms => true,
            Kind::SplitByGrade => Builtin::ALL
                .into_iter()
                .any(|builtin| needs_parts(builtin) && wants(builtin)),
            Kind::Builtin(builtin) => wants(builtin),
        });
        let identities = (self.identities.iter()).map(|identity| is_wanted(&identity.rule));
        let marked = self.all.iter().zip(on_sums.chain(identities));
        marked
            .filter_map(|(rewrite, is_wanted)| is_wanted.then_some(rewrite))
            .collect()
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.on_sums.iter().any(|entry| entry.0 == kind)
    }

    pub fn name(&self, position: usize) -> Symbol {
        self.all[position].name
    }

    /// The names of those that no rule file names.
    pub fn structural(&self) -> impl Iterator<Item = Symbol> {
        let named = self.on_sums.iter().zip(&self.all);
        named
            .filter(|(entry, _)| !matches!(entry.0, Kind::Builtin(_)))
            .map(|(_, rewrite)| rewrite.name)
    }

    /// Each with its position.
    pub fn identities(&self) -> impl Iterator<Item = (usize, &Identity)> {
        (self.on_sums.len()..).zip(&self.identities)
    }

    /// The match of a rewrite on one sum, if that rewrite is loaded and has one.
    pub fn match_on(&self, egraph: &EGraph, kind: Kind, sum: Id) -> Option<Match> {
        let rewrite = self.on_sums.iter().position(|entry| entry.0 == kind)?;
        let clock = egraph.analysis.journal.start_clock();
        let matches = self.on_sums[rewrite].1.matches(egraph, sum);
        egraph
            .analysis
            .journal
            .matched(self.name(rewrite), usize::from(matches), clock);
        matches.then(|| Match {
            rewrite,
            eclass: egraph.find(sum),
            subst: bind(*SUM, sum),
        })
    }
}

pub struct Applied {
    /// The sums that the applier arrived at, and how many of them changed the e-graph.
    pub written: Vec<Id>,
    pub changed: usize,
    pub work: Work,
}

/// Applies one match, and enters that in the journal.
pub fn apply(egraph: &mut EGraph, rewrite: &Rewrite, eclass: Id, subst: &Subst) -> Applied {
    let (clock, before) = (
        egraph.analysis.journal.start_clock(),
        egraph.analysis.journal.work(),
    );
    let changed = rewrite
        .applier
        .apply_one(egraph, eclass, subst, None, rewrite.name)
        .len();
    let journal = &mut egraph.analysis.journal;
    journal.applied(rewrite.name, changed, clock);
    Applied {
        written: std::mem::take(&mut journal.written),
        changed,
        work: journal.work() - before,
    }
}
