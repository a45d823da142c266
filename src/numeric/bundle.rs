//! Laurent series at several points side by side. Walking an expression then costs as much for all
//! of them as for one, and that is most of the work where the series are short.

use std::array::from_fn;

use super::{
    Field,
    kernels::{LANES, Lanes, dot, vectorised},
    small::{INFINITE, Laurent, Small},
};

/// ε^order (c₀ + c₁ε + …) in each lane, with `known` coefficients. At generic points of one surface all
/// lanes have one order, so c₀ is zero only by chance, and never in all lanes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bundle<const N: usize> {
    order: i32,
    known: usize,
    coeffs: [Lanes; N],
}

impl<const N: usize> Bundle<N> {
    pub fn lane(&self, lane: usize) -> Laurent {
        let known = self.coeffs[..self.known].iter();
        Laurent::new(self.order, known.map(|coeff| coeff[lane]))
    }
}

/// Bundles that are cut off after this many coefficients. There is room for `N`, which must be at least 2.
#[derive(Clone, Copy, Debug)]
pub struct Bundles<const N: usize>(pub usize);

const ZERO: Lanes = [0; LANES];

impl<const N: usize> Bundles<N> {
    /// a + bε.
    pub fn linear(&self, a: Lanes, b: Lanes) -> Bundle<N> {
        let (order, known, first) = match (a == ZERO, b == ZERO) {
            (true, true) => (INFINITE, 0, [ZERO; 2]),
            (true, false) => (1, self.0, [b, ZERO]),
            (false, _) => (0, self.0, [a, b]),
        };
        Bundle {
            order,
            known,
            coeffs: from_fn(|at| first.get(at).copied().unwrap_or(ZERO)),
        }
    }

    fn constant(&self, number: u32) -> Bundle<N> {
        self.linear([number; LANES], ZERO)
    }
}

/// The inverse in each lane, for the price of one inversion. `None` if one is zero.
pub fn inverses(numbers: Lanes) -> Option<Lanes> {
    let (mut before, mut product) = (ZERO, 1);
    for lane in 0..LANES {
        (before[lane], product) = (product, Small.mul(product, numbers[lane]));
    }
    let mut inverse = Small.inv(product)?;
    for lane in (0..LANES).rev() {
        before[lane] = Small.mul(inverse, before[lane]);
        inverse = Small.mul(inverse, numbers[lane]);
    }
    Some(before)
}

impl<const N: usize> Field for Bundles<N> {
    type El = Bundle<N>;

    fn int(&self, n: i64) -> Bundle<N> {
        self.constant(Small.int(n))
    }

    fn imaginary(&self) -> Bundle<N> {
        self.constant(Small.imaginary())
    }

    fn add(&self, a: Bundle<N>, b: Bundle<N>) -> Bundle<N> {
        let (mut sum, high) = if a.order <= b.order { (a, &b) } else { (b, &a) };
        let shift = (high.order - sum.order) as usize;
        let known = sum.known.min(shift + high.known);
        for at in shift..known {
            let (low, high) = (&sum.coeffs[at], &high.coeffs[at - shift]);
            sum.coeffs[at] = from_fn(|lane| Small.add(low[lane], high[lane]));
        }
        let is_zero = |coeff: &&Lanes| coeff.iter().all(|&number| number == 0);
        let cancelled = sum.coeffs[..known].iter().take_while(is_zero).count();
        if cancelled > 0 {
            sum.coeffs.copy_within(cancelled..known, 0);
        }
        (sum.order, sum.known) = (sum.order + cancelled as i32, known - cancelled);
        sum
    }

    fn sub(&self, a: Bundle<N>, mut b: Bundle<N>) -> Bundle<N> {
        for number in b.coeffs[..b.known].as_flattened_mut() {
            *number = Small.sub(0, *number);
        }
        self.add(a, b)
    }

    fn mul(&self, a: Bundle<N>, b: Bundle<N>) -> Bundle<N> {
        let (known, mut coeffs) = (a.known.min(b.known), [ZERO; N]);
        vectorised(
            #[inline(always)]
            || {
                for (at, coeff) in coeffs.iter_mut().enumerate().take(known) {
                    *coeff = dot(a.coeffs[..=at].iter().zip(b.coeffs[..=at].iter().rev()));
                }
            },
        );
        Bundle {
            order: (a.order + b.order).clamp(-INFINITE, INFINITE),
            known,
            coeffs,
        }
    }

    fn inv(&self, a: Bundle<N>) -> Option<Bundle<N>> {
        let mut coeffs = [inverses(*a.coeffs[..a.known].first()?)?; N];
        for at in 1..a.known {
            let sum = dot(a.coeffs[1..=at].iter().zip(coeffs[..at].iter().rev()));
            coeffs[at] = from_fn(|lane| Small.neg(Small.mul(coeffs[0][lane], sum[lane])));
        }
        Some(Bundle {
            order: -a.order,
            known: a.known,
            coeffs,
        })
    }

    fn random(&self, bits: u64) -> Bundle<N> {
        self.constant(Small.random(bits))
    }

    fn bits(&self, a: Bundle<N>) -> u64 {
        a.lane(0).leading().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::small::Series;

    /// 1/(x + y)² − 1/x², where y vanishes at ε = 0. Its first coefficient cancels.
    fn difference<F: Field>(f: F, x: F::El, y: F::El) -> F::El {
        let [near, at] = [f.add(x, y), x].map(|base| f.inv(f.pow(base, 2)).unwrap());
        f.sub(near, at)
    }

    #[test]
    fn each_lane_is_the_series_of_its_own_point() {
        let (bundles, series) = (Bundles::<6>(5), Series(5));
        let [a, b, c]: [Lanes; 3] = [3, 50, 700].map(|start| from_fn(|lane| start + lane as u32));
        let all = difference(bundles, bundles.linear(a, b), bundles.linear(ZERO, c));
        for lane in 0..LANES {
            let one = difference(
                series,
                series.linear(a[lane], b[lane]),
                series.linear(0, c[lane]),
            );
            let coeffs = |series: Laurent| (0..7).map(move |order| series.coeff(order));
            assert_eq!((all.lane(lane).order, one.order), (1, 1));
            assert!(coeffs(all.lane(lane)).eq(coeffs(one)));
        }
    }
}
