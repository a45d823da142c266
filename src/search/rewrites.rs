//! Each identity as an [`egg::Rewrite`].
//!
//! A class may hold hundreds of sums, so the searcher looks at the one that the schedule has put
//! on the board. A match names a move of the rule and the terms to make it on, not e-classes:
//! the schedule scores matches before any node is added for them.

use std::sync::LazyLock;

use egg::{Applier, Id, PatternAst, Rewrite, SearchMatches, Searcher, Subst, Symbol, Var};

use super::{
    board::{Board, Scope},
    graph::{Forms, Graph, Node, Values, Verdict},
    rules::Rules,
};

static VARS: LazyLock<[Var; 2]> = LazyLock::new(|| [Var::from_u32(0), Var::from_u32(1)]);

const WHOLE: [Scope; 3] = [
    Scope::Repeatedly,
    Scope::WithinCommonFactor,
    Scope::Everywhere,
];

pub type Identities = Vec<(usize, Rewrite<Node, Values>)>;

/// The rewrites, each with the number of its rule.
pub fn identities(rules: &Rules) -> Identities {
    let identities = rules.0.iter().enumerate().filter(|rule| {
        rule.1
            .identity()
            .is_some_and(|identity| !identity.is_for_tensors())
    });
    identities
        .filter_map(|(number, rule)| {
            Some((
                number,
                Rewrite::new(rule.name.as_str(), OnBoard(number), OnBoard(number)).ok()?,
            ))
        })
        .collect()
}

/// The number of the move in a match.
pub fn matched_move(subst: &Subst) -> usize {
    subst[VARS[0]].into()
}

/// The match for a move with a scope.
pub fn with_scope(at: usize, scope: Scope) -> Subst {
    let code = if let Scope::Row(row) = scope {
        WHOLE.len() + row
    } else {
        WHOLE.iter().position(|&known| known == scope).unwrap_or(0)
    };
    let mut subst = Subst::default();
    subst.insert(VARS[0], at.into());
    subst.insert(VARS[1], code.into());
    subst
}

struct OnBoard(usize);

impl Searcher<Node, Values> for OnBoard {
    fn search_eclass_with_limit(
        &self,
        graph: &Graph,
        eclass: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, Node>> {
        let fitting = graph
            .analysis
            .relations
            .moves(self.0)
            .enumerate()
            .filter(|(_, step)| graph.analysis.board.may_take(step));
        let substs: Vec<Subst> = fitting
            .take(limit)
            .map(|(at, _)| with_scope(at, Scope::Repeatedly))
            .collect();
        (!substs.is_empty()).then_some(SearchMatches {
            eclass,
            substs,
            ast: None,
        })
    }

    fn vars(&self) -> Vec<Var> {
        VARS.to_vec()
    }
}

impl Applier<Node, Values> for OnBoard {
    /// Adds the sum after the move and puts it on the board. Returns no class if its value differs.
    fn apply_one(
        &self,
        graph: &mut Graph,
        eclass: Id,
        subst: &Subst,
        _: Option<&PatternAst<Node>>,
        name: Symbol,
    ) -> Vec<Id> {
        let (board, code) = (
            std::mem::take(&mut graph.analysis.board),
            usize::from(subst[VARS[1]]),
        );
        let scope = WHOLE
            .get(code)
            .copied()
            .unwrap_or_else(|| Scope::Row(code - WHOLE.len()));
        let after = board.apply(
            graph.analysis.relations.get(self.0, matched_move(subst)),
            scope,
        );
        let verdict = graph.equate(&board.poly, &after, name.as_str());
        graph.analysis.board = Board::new(&graph.analysis.store, after);
        if verdict == Verdict::Equal {
            vec![eclass]
        } else {
            Vec::new()
        }
    }
}
