//! Conjugates of bold spinors, and sums over their little-group indices.
//!
//! A conjugate has the other position of the index, so it is marked until a sum takes it up. With a prime for the mark,
//! Σ |𝐩⟩[𝐩′| = Σ |𝐩]⟨𝐩′| = p̸, and Σ |𝐩⟩⟨𝐩′| = Σ |𝐩][𝐩′| is ±m, with the sign of the Dirac equation.

use itertools::Itertools;

use super::Context;
use crate::{
    elaborate::Draft,
    expr::{Coeff, Error, Expr, Hand, Kind, Name, Place, Result, Set, limits},
};

/// The head that marks a label. No text can hold it.
const MARK: &str = "conjugate spinor";

/// Spin 2 has so many spinors. All their orders are summed.
const MOST_SPINORS: usize = 4;

pub fn conjugated(label: Expr) -> Expr {
    let span = label.span;
    Expr::call(MARK, vec![label]).at(span)
}

pub fn as_conjugated(end: &Expr) -> Option<&Expr> {
    end.as_call_of(MARK)?.first()
}

/// Takes off the marks that no sum has taken up. The conjugate of |𝐩⟩ is then [𝐩|, and that of |𝐩] is −⟨𝐩|, which keeps the Dirac equation.
pub fn settle_conjugates(draft: &mut Draft) -> Result<()> {
    if !draft.holds(|node| as_conjugated(node).is_some()) {
        return Ok(());
    }
    let mut plain = Set::default();
    draft.tree.visit(&mut |node| {
        let ends = node.places().filter(|place| place.0 == Place::End);
        plain.extend(ends.filter_map(|place| place.1.as_name().cloned()));
    });
    draft.rewrite(|node, _| {
        let Some(mut chain) = Chain::of(node) else {
            return Ok(());
        };
        let mut is_minus = false;
        for end in chain.ends.iter_mut().filter(|end| end.is_conjugated) {
            if plain.contains(&end.label) {
                return Err(Error::new(format!(
                    "the spinors of {} stand beside their conjugates, which have another little-group index: sum over it with SpinSum",
                    end.label
                )));
            }
            (end.is_conjugated, is_minus) = (false, is_minus != (end.hand == Hand::Angle));
        }
        let tree = chain.tree().at(node.span);
        *node = if is_minus { tree.times(-1) } else { tree };
        Ok(())
    })
}

#[derive(Clone)]
struct End {
    hand: Hand,
    label: Name,
    is_conjugated: bool,
}

#[derive(Clone)]
struct Chain {
    ends: [End; 2],
    slots: Vec<Expr>,
    /// For each end, the number that it shares with the end that it is joined to.
    joints: [Option<usize>; 2],
}

impl Chain {
    fn of(node: &Expr) -> Option<Chain> {
        let (Kind::Call(name, _), [first, slots @ .., last]) = (&node.kind, node.children()) else {
            return None;
        };
        let end = |hand: Hand, end: &Expr| {
            let label = as_conjugated(end).unwrap_or(end).as_name()?.clone();
            Some(End {
                hand,
                label,
                is_conjugated: as_conjugated(end).is_some(),
            })
        };
        let (left, right) = Hand::of_chain(name)?;
        Some(Chain {
            ends: [end(left, first)?, end(right, last)?],
            slots: slots.into(),
            joints: [None; 2],
        })
    }

    fn tree(self) -> Expr {
        let [bra, ket] = self.ends.each_ref().map(|end| match end.is_conjugated {
            true => conjugated(Expr::name(end.label.clone())),
            false => Expr::name(end.label.clone()),
        });
        Expr::chain(
            self.ends[0].hand,
            [vec![bra], self.slots, vec![ket]].concat(),
            self.ends[1].hand,
        )
    }

    /// Reads it backwards, and returns whether that changes its sign.
    fn reverse(&mut self) -> bool {
        self.ends.reverse();
        self.slots.reverse();
        self.joints.reverse();
        self.slots.len().is_multiple_of(2)
    }
}

/// Factors with no bold spinor, and chains with one.
#[derive(Clone, Default)]
struct Term {
    factors: Vec<Expr>,
    chains: Vec<Chain>,
}

impl Context<'_> {
    pub(super) fn spin_sum(&self, operand: &Expr) -> Result<Expr> {
        let (mut sums, mut nodes) = (Vec::new(), 0);
        for term in self.in_terms(operand)? {
            sums.push(self.summed(term)?);
            nodes += sums.last().map_or(0, Expr::nodes);
            if nodes > limits::COPIED_NODES {
                return Err(Error::too_many_copies());
            }
        }
        Ok(Expr::sum(sums))
    }

    /// Multiplies out what holds a bold spinor.
    fn in_terms(&self, node: &Expr) -> Result<Vec<Term>> {
        let has_bold_end = |inner: &Expr| {
            inner
                .places()
                .any(|place| place.0 == Place::End && self.is_bold(place.1))
        };
        let product = |factors: &mut dyn Iterator<Item = &Expr>| {
            let mut so_far = vec![Term::default()];
            for factor in factors {
                let terms = self.in_terms(factor)?;
                crate::expr::Store::check_expansion(so_far.len() * terms.len())?;
                let times = |(a, b): (&Term, &Term)| Term {
                    factors: [&a.factors[..], &b.factors].concat(),
                    chains: [&a.chains[..], &b.chains].concat(),
                };
                so_far = so_far.iter().cartesian_product(&terms).map(times).collect();
            }
            Ok(so_far)
        };
        match (&node.kind, Chain::of(node)) {
            _ if node.find(&has_bold_end).is_none() => Ok(vec![Term {
                factors: vec![node.clone()],
                chains: Vec::new(),
            }]),
            (_, Some(chain)) if has_bold_end(node) => Ok(vec![Term {
                factors: Vec::new(),
                chains: vec![chain],
            }]),
            (Kind::Sum(terms), _) => terms
                .iter()
                .map(|term| self.in_terms(term))
                .flatten_ok()
                .collect(),
            (Kind::Image(_, image), _) => self.in_terms(image),
            (Kind::Product(factors), _) => product(&mut factors.iter()),
            (Kind::Pow(base, power @ 0..=8), _) => {
                product(&mut std::iter::repeat_n(&**base, *power as usize))
            }
            _ => Err(Error::at(
                node.span,
                "a sum over spins takes bold spinors only in brackets and chains of a numerator",
            )),
        }
    }

    /// The mean over all ways to pair the spinors of each leg with their conjugates.
    fn summed(&self, term: Term) -> Result<Expr> {
        let places = (0..term.chains.len()).cartesian_product(0..2);
        let end = |&(chain, side): &(usize, usize)| &term.chains[chain].ends[side];
        let bold = places.filter(|place| self.is_bold(&Expr::name(end(place).label.clone())));
        let (mut plain, mut orders) = (Vec::new(), Vec::new());
        for (label, places) in &bold
            .sorted_by_key(|place| &end(place).label)
            .chunk_by(|place| &end(place).label)
        {
            let (conjugates, own): (Vec<_>, Vec<_>) =
                places.partition(|place| end(place).is_conjugated);
            if conjugates.len() != own.len() || own.len() > MOST_SPINORS {
                return Err(Error::new(format!(
                    "a term has {} spinors of {label} and {} conjugates, and a sum over spins needs as many of each, up to {MOST_SPINORS}",
                    own.len(),
                    conjugates.len()
                )));
            }
            orders.push(conjugates.into_iter().permutations(own.len()));
            plain.extend(own);
        }
        let pairings = orders.into_iter().multi_cartesian_product().map(|order| {
            let mut chains = term.chains.clone();
            for (joint, pair) in plain.iter().zip(order.concat()).enumerate() {
                for (chain, side) in [*pair.0, pair.1] {
                    chains[chain].joints[side] = Some(joint);
                }
            }
            self.joined(chains)
        });
        let pairings: Vec<Expr> = pairings.try_collect()?;
        let mean = Coeff::ratio(1, pairings.len() as i128);
        Ok(Expr::product(
            [term.factors, vec![Expr::sum(pairings).times(mean)]].concat(),
        ))
    }

    /// Longer chains, and traces where they close.
    fn joined(&self, mut chains: Vec<Chain>) -> Result<Expr> {
        let (mut factors, mut is_minus) = (Vec::new(), false);
        while let Some(mut chain) = chains.pop() {
            if chain.joints[1].is_none() && chain.joints[0].is_some() {
                is_minus ^= chain.reverse();
            }
            let (Some(joint), ket) = (chain.joints[1], chain.ends[1].clone()) else {
                factors.push(chain.tree());
                continue;
            };
            let mut next = chains
                .iter()
                .position(|other| other.joints.contains(&Some(joint)))
                .map(|at| chains.remove(at));
            if let Some(next) = next.as_mut().filter(|next| next.joints[0] != Some(joint)) {
                is_minus ^= next.reverse();
            }
            if next.as_ref().unwrap_or(&chain).ends[0].hand == ket.hand {
                let mass = self
                    .kinematics
                    .mass_of(&ket.label)
                    .ok_or_else(|| Error::new(format!("{} needs a mass", ket.label)))?;
                factors.push(
                    Expr::name(mass.clone())
                        .times(self.kinematics.sign_of_dirac_equation().coeff()),
                );
                is_minus ^= ket.is_conjugated;
            } else {
                chain.slots.push(Expr::name(ket.label));
            }
            match next {
                Some(Chain {
                    ends: [_, end],
                    slots,
                    joints,
                }) => {
                    (chain.ends[1], chain.joints[1]) = (end, joints[1]);
                    chain.slots.extend(slots);
                    chains.push(chain);
                }
                None => factors.push(trace(chain.ends[0].hand, chain.slots)),
            }
        }
        Ok(Expr::product(factors).times(Coeff::sign(is_minus)))
    }
}

fn trace(hand: Hand, slots: Vec<Expr>) -> Expr {
    let open = ["trL", ["ProjPlus", "ProjMinus"][hand as usize]].map(Expr::name);
    let matrices = slots.into_iter().map(|slot| Expr::call("Sm4", vec![slot]));
    Expr::product(
        open.into_iter()
            .chain(matrices)
            .chain([Expr::name("trR")])
            .collect(),
    )
}
