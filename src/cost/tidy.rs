//! Among spellings of one length, the one that people write: legs in cyclic order, and few minus signs.

use itertools::Itertools;

use super::raised::{base_mut, factors_mut, put_number, take_number, terms_mut};
use crate::expr::{Expr, Hand, Kind, Kinematics, Name};

/// The tree must have been raised from flat terms. An invariant that the `input` has keeps its spelling.
pub fn tidy(sum: &mut Expr, input: &Expr, kinematics: &Kinematics) {
    let cycle = Cycle::of(kinematics);
    let (mut typed, mut brackets) = (Vec::new(), Vec::new());
    input.visit(&mut |node| {
        typed.extend(
            matches!(node.kind, Kind::Invariant(_))
                .then(|| legs(node))
                .flatten(),
        );
    });
    sum.visit(&mut |node| brackets.extend(bracket(node)));
    let runs_round = Hand::BOTH.map(|hand| {
        let mut of_hand = brackets.iter().filter(|bracket| bracket.0 == hand);
        of_hand.any(|(_, legs)| cycle.is_beside_last_pair(legs))
    });
    let tidier = Tidier {
        cycle,
        typed: typed.into_iter().unique().collect(),
        brackets,
        runs_round,
    };
    tidier.sum(sum);
    tidier.absorb_leading_minus(sum);
}

struct Tidier {
    cycle: Cycle,
    /// The legs of each invariant of the input.
    typed: Vec<Vec<Name>>,
    /// Every bracket of the result, with repeats.
    brackets: Vec<(Hand, [Name; 2])>,
    /// For each hand, whether its brackets follow the legs round, so that ⟨n1⟩ closes their circle.
    runs_round: [bool; 2],
}

impl Tidier {
    fn sum(&self, sum: &mut Expr) {
        terms_mut(sum).iter_mut().for_each(|term| self.term(term));
        lead_with_plus(sum);
    }

    fn term(&self, term: &mut Expr) {
        let mut number = take_number(term);
        for factor in factors_mut(term) {
            let (base, power) = base_mut(factor);
            let is_odd = power % 2 != 0;
            let is_negated = match base.kind {
                Kind::Sum(_) => {
                    self.sum(base);
                    // A pole is spelled in one way, whatever stands before it.
                    let outside = (is_odd && power > 0).then(|| number.is_negative());
                    negate_if_fewer_minus_signs(base, outside)
                }
                _ => self.letter(base),
            };
            number = if is_negated && is_odd {
                -&number
            } else {
                number
            };
        }
        let kind = |factor: &Expr| {
            bracket(base(factor)).map(|(hand, _)| (hand, matches!(factor.kind, Kind::Pow(_, ..0))))
        };
        for run in factors_mut(term).chunk_by_mut(|a, b| kind(a).is_some() && kind(a) == kind(b)) {
            run.sort_by_key(|factor| {
                bracket(base(factor)).is_some_and(|(_, legs)| self.cycle.wraps(&legs))
            });
        }
        put_number(term, number);
    }

    /// Puts the legs in cyclic order, and tells whether that negates the letter.
    fn letter(&self, letter: &mut Expr) -> bool {
        if let Some((hand, [first, second])) = bracket(letter) {
            let closes = self.runs_round[hand as usize] && self.cycle.wraps(&[second, first]);
            letter.children_mut().rotate_left(closes.into());
            return closes;
        }
        if let (Kind::Invariant(_), Some(legs)) = (&letter.kind, legs(letter)) {
            letter.kind =
                Kind::Invariant(self.invariant(legs).into_iter().map(Expr::name).collect());
        } else if letter.is_chain() {
            for slot in letter.children_mut() {
                let start = legs(slot).and_then(|legs| self.cycle.start_of_run(&legs));
                slot.children_mut().rotate_left(start.unwrap_or(0));
            }
        }
        false
    }

    /// The legs as they were typed, or else in a run, which starts at the lowest if conservation allows.
    fn invariant(&self, mut legs: Vec<Name>) -> Vec<Name> {
        let others = self
            .cycle
            .others(&legs)
            .filter(|others| others.len() == legs.len());
        let is_same = |typed: &&Vec<Name>| {
            let mut spellings = [&legs].into_iter().chain(&others);
            spellings.any(|spelling| spelling.iter().sorted().eq(typed.iter().sorted()))
        };
        if let Some(typed) = self.typed.iter().find(is_same) {
            return typed.clone();
        }
        match (self.cycle.start_of_run(&legs), others) {
            (Some(1..), Some(others)) => return others,
            (Some(start), _) if legs.len() > 2 => legs.rotate_left(start),
            _ => {}
        }
        legs
    }

    /// Turns a bracket of a negative first term round, if it stands only there and its legs are no neighbours.
    fn absorb_leading_minus(&self, sum: &mut Expr) {
        let term = &mut terms_mut(sum)[0];
        if !is_negative(term) {
            return;
        }
        let is_free = |known: &(Hand, [Name; 2])| {
            let is_alone = self.brackets.iter().filter(|other| *other == known).count() == 1;
            is_alone && !self.cycle.0.is_empty() && self.cycle.start_of_run(&known.1).is_none()
        };
        let mut factors = factors_mut(term).iter_mut().rev().map(base_mut);
        let free = factors
            .find(|(base, power)| power % 2 == 1 && bracket(base).as_ref().is_some_and(is_free));
        if let Some((base, _)) = free {
            base.children_mut().reverse();
            negate(term);
        }
    }
}

/// The legs in their order, if they are numbered, outgoing and conserved. Three legs are all neighbours.
struct Cycle(Vec<Name>);

impl Cycle {
    fn of(kinematics: &Kinematics) -> Cycle {
        let legs = (1..=kinematics.conserved().len())
            .map(Name::of_label)
            .collect_vec();
        let is_outgoing = |leg: &Name| kinematics.conserved().contains(&(leg.clone(), 1));
        Cycle(if legs.iter().all(is_outgoing) {
            legs
        } else {
            Vec::new()
        })
    }

    /// Whether these are the last leg and the first.
    fn wraps(&self, legs: &[Name; 2]) -> bool {
        [self.0.last(), self.0.first()] == legs.each_ref().map(Some)
    }

    fn is_beside_last_pair(&self, legs: &[Name; 2]) -> bool {
        self.0.starts_with(legs) || self.0.ends_with(legs)
    }

    /// The place of the leg from which on these follow each other round the circle.
    fn start_of_run(&self, legs: &[Name]) -> Option<usize> {
        (0..legs.len()).find(|&start| {
            let from_start = self
                .0
                .iter()
                .chain(&self.0)
                .skip_while(|leg| **leg != legs[start]);
            from_start
                .take(legs.len())
                .eq(legs[start..].iter().chain(&legs[..start]))
        })
    }

    fn others(&self, legs: &[Name]) -> Option<Vec<Name>> {
        let others = self.0.iter().filter(|leg| !legs.contains(leg));
        (legs.iter().all(|leg| self.0.contains(leg))).then(|| others.cloned().collect())
    }
}

fn base(factor: &Expr) -> &Expr {
    match &factor.kind {
        Kind::Pow(base, _) => base,
        _ => factor,
    }
}

/// The children of a node, if they are all names.
fn legs(node: &Expr) -> Option<Vec<Name>> {
    node.children()
        .iter()
        .map(|leg| leg.as_name().cloned())
        .collect()
}

fn bracket(node: &Expr) -> Option<(Hand, [Name; 2])> {
    let hand =
        (Hand::BOTH.into_iter()).find(|hand| node.as_call_of(hand.bracket_name()).is_some())?;
    Some((hand, legs(node)?.try_into().ok()?))
}

fn is_negative(term: &mut Expr) -> bool {
    matches!(&factors_mut(term)[0].kind, Kind::Num(number) if number.is_negative())
}

fn negate(term: &mut Expr) {
    let number = take_number(term);
    put_number(term, -&number);
}

fn lead_with_plus(sum: &mut Expr) {
    let terms = terms_mut(sum);
    let first = terms.iter_mut().position(|term| !is_negative(term));
    terms[..=first.unwrap_or(0)].rotate_right(1);
}

/// `outside` tells whether the term around the sum is negative, if that sign counts.
fn negate_if_fewer_minus_signs(sum: &mut Expr, outside: Option<bool>) -> bool {
    let signs = terms_mut(sum)
        .iter_mut()
        .map(is_negative)
        .chain(outside)
        .collect_vec();
    let is_better = 2 * signs.iter().filter(|&&is_minus| is_minus).count() > signs.len();
    if is_better {
        terms_mut(sum).iter_mut().for_each(negate);
        lead_with_plus(sum);
    }
    is_better
}
