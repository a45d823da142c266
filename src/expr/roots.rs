//! Square roots of primes. Each is a function whose square is known.

use super::{Arg, Atom, AtomId, Coeff, Mono, Poly, ROOT, Result, Store};

impl Store {
    /// The integer under this square root.
    pub fn radicand(&self, id: AtomId) -> Option<i64> {
        match self.atom(id) {
            Atom::Function(name, args) if &**self.name(*name) == ROOT => match &args[..] {
                [Arg::Scalar(inner)] => inner
                    .as_constant()?
                    .to_integer()
                    .filter(|&number| number > 1),
                _ => None,
            },
            _ => None,
        }
    }

    /// Leaves each root at most once in a term: in a denominator if that shortens the number, as in 1/√2.
    /// Equal terms then have equal monomials unless their numbers differ, so `shortest` is for results only.
    pub fn reduce_roots(&mut self, poly: &Poly, shortest: bool) -> Result<Poly> {
        if self.lookup(&ROOT.into()).is_none() {
            return Ok(poly.clone());
        }
        self.deep(poly, &mut |store, poly| {
            let reduce = |(mono, coeff): &(Mono, Coeff)| {
                let roots = mono
                    .factors()
                    .iter()
                    .filter_map(|&(id, power)| Some((id, power, Coeff::from(store.radicand(id)?))));
                roots.fold(
                    (mono.clone(), coeff.clone()),
                    |(mono, coeff), (id, power, square)| {
                        let above = &coeff * &square.pow(power.div_euclid(2));
                        let below = &above * &square;
                        let is_odd = power % 2 != 0;
                        let (left, coeff) =
                            if is_odd && shortest && below.parts().1 != above.parts().1 {
                                (-1, below)
                            } else {
                                (is_odd.into(), above)
                            };
                        (mono.mul(&Mono::atom(id, left - power)), coeff)
                    },
                )
            };
            Ok(poly.terms().iter().map(reduce).collect())
        })
    }
}
