//! Solves the laws of conservation for some of a point's momenta.

use super::{
    Draw, Field, Momentum, Point,
    point::{Four, Law, Legs, Two, bracket, slash},
};
use crate::expr::{Hand, Role, Store, Sym};

fn having(store: &Store, legs: &[Sym], test: fn(&Role) -> bool) -> Legs {
    let passes = |&sym: &Sym| store.role(sym).is_some_and(test);
    legs.iter().copied().filter(passes).collect()
}

/// A vector that can take up all that the others leave.
fn unconstrained(store: &Store, legs: &[Sym]) -> Option<Sym> {
    let n_dimensional = having(store, legs, |role| *role == Role::NDim).pop();
    n_dimensional.or(having(store, legs, |role| *role == Role::General).pop())
}

/// Two massless momenta with new spinors of one hand, such that x + y = `total`, or x − y if they are
/// `opposed`. Each one's spinor of the other hand projects out the new spinor of the other.
pub fn with_total<F: Field>(
    f: &F,
    hand: Hand,
    [mut x, mut y]: [[Two<F>; 2]; 2],
    are_opposed: bool,
    total: Four<F>,
) -> Option<[[Two<F>; 2]; 2]> {
    let kept = hand.other();
    let probes = [y[kept as usize], x[kept as usize]];
    let scale = f.inv(bracket(f, kept, probes[0], probes[1]))?;
    let scales = [scale, if are_opposed { scale } else { f.neg(scale) }];
    [x[hand as usize], y[hand as usize]] =
        [0, 1].map(|at| slash(f, kept, probes[at], total).map(|part| f.mul(part, scales[at])));
    Some([x, y])
}

impl<F: Field, D: Draw<F>> Point<F, D> {
    /// The two massless momenta among these that a law is solved for, if it is.
    pub(super) fn solved_pair(&self, store: &Store, legs: &[Sym]) -> Option<[Sym; 2]> {
        let massless = having(store, legs, |role| *role == Role::Massless);
        (massless.len() > 1 && unconstrained(store, legs).is_none()).then_some(())?;
        let mut round = massless.iter().rev().cycle().skip(self.draw.solved().1);
        Some([*round.next()?, *round.next()?])
    }

    /// Minus the sum of the law's momenta other than these, times the sign of the first.
    fn remainder(&self, law: &Law, without: &[Sym]) -> Option<Momentum<F>> {
        let f = &self.field;
        let of_first = law.iter().find(|leg| leg.0 == without[0])?.1;
        let mut total = Momentum::general(f, [f.zero(); 4]);
        for &(sym, sign) in law.iter().filter(|leg| !without.contains(&leg.0)) {
            let factor = f.int(if sign == of_first { -1 } else { 1 });
            total.add(f, factor, self.momentum(sym)?);
        }
        Some(total)
    }

    /// Makes a law hold, by a change of its `own` momenta.
    pub(super) fn conserve(&mut self, store: &Store, law: &Law, own: &[Sym]) -> Option<()> {
        let f = self.field;
        let last = if let Some(free) = unconstrained(store, own) {
            free
        } else if let Some([x, y]) = self.solved_pair(store, own) {
            let spinors = [self.momentum(x)?.spinors, self.momentum(y)?.spinors];
            let are_opposed = law.contains(&(x, 1)) != law.contains(&(y, 1));
            let total = self.remainder(law, &[x, y])?.four;
            let [of_x, of_y] = with_total(&f, self.draw.solved().0, spinors, are_opposed, total)?;
            self.set(x, Momentum::massless(&f, of_x));
            self.set(y, Momentum::massless(&f, of_y));
            return Some(());
        } else if let [.., x, y] = having(store, own, |role| matches!(role, Role::Massive(_)))[..] {
            // x² = m² and (R − x)² = m′² are both linear in the lower row of x.
            let r = self.remainder(law, &[x, y])?.four;
            let ([p, q], det) = (
                [self.momentum(x)?.four, self.momentum(y)?.four],
                |m: Four<F>| f.cross(m[0], m[3], m[1], m[2]),
            );
            let target = f.sub(
                f.sub(f.add(det(r), det(p)), det(q)),
                f.cross(p[0], r[3], p[1], r[2]),
            );
            let scale = f.inv(f.cross(p[1], r[0], p[0], r[1]))?;
            let lower = [0, 1].map(|at| f.mul(f.cross(p[at], target, r[at], det(p)), scale));
            self.set(x, Momentum::general(&f, [p[0], p[1], lower[0], lower[1]]));
            y
        } else {
            return Some(());
        };
        let solution = self.remainder(law, &[last])?;
        self.set(last, solution);
        Some(())
    }
}
