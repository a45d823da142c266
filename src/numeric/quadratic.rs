//! The field of p² elements, in which each element of the prime field has a square root.

use super::{Field, Prime, scramble};

/// Its elements are a + b√w.
#[derive(Clone, Copy, Debug)]
pub struct Quadratic {
    pub prime: Prime,
    w: u64,
}

impl Quadratic {
    pub fn over(prime: Prime) -> Quadratic {
        let w = (2..).map(|n| prime.int(n)).find(|&n| !prime.is_square(n));
        Quadratic {
            prime,
            w: w.expect("half of all numbers are no squares"),
        }
    }

    fn norm(&self, [a, b]: [u64; 2]) -> u64 {
        self.prime.cross(a, a, self.w, self.prime.mul(b, b))
    }
}

impl Field for Quadratic {
    type El = [u64; 2];

    fn int(&self, n: i64) -> [u64; 2] {
        [self.prime.int(n), 0]
    }

    fn big(&self, n: &num_bigint::BigInt) -> [u64; 2] {
        [self.prime.big(n), 0]
    }

    fn imaginary(&self) -> [u64; 2] {
        [self.prime.imaginary(), 0]
    }

    fn add(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> [u64; 2] {
        [self.prime.add(a, c), self.prime.add(b, d)]
    }

    fn sub(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> [u64; 2] {
        [self.prime.sub(a, c), self.prime.sub(b, d)]
    }

    #[inline]
    fn mul(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> [u64; 2] {
        let f = &self.prime;
        if b | d == 0 {
            return [f.mul(a, c), 0];
        }
        [
            f.add(f.mul(a, c), f.mul(self.w, f.mul(b, d))),
            f.add(f.mul(a, d), f.mul(b, c)),
        ]
    }

    fn inv(&self, [a, b]: [u64; 2]) -> Option<[u64; 2]> {
        let (f, over) = (&self.prime, self.prime.inv(self.norm([a, b]))?);
        Some([f.mul(a, over), f.neg(f.mul(b, over))])
    }

    fn sqrt(&self, n: i64) -> Option<[u64; 2]> {
        self.root(self.int(n))
    }

    /// Half of the elements outside the prime field have none.
    fn root(&self, [a, b]: [u64; 2]) -> Option<[u64; 2]> {
        let f = &self.prime;
        match (a, b) {
            (0, 0) => Some([0, 0]),
            (_, 0) if f.is_square(a) => Some([f.root_of_square(a)?, 0]),
            (_, 0) => Some([0, f.root_of_square(f.div(a, self.w)?)?]),
            _ => {
                // (u + v√w)² has u² = (a ± √norm)/2 and b = 2uv.
                let (length, two) = (f.root_of_square(self.norm([a, b]))?, f.int(2));
                let mut squares = [f.add(a, length), f.sub(a, length)].into_iter();
                let u = squares.find_map(|twice| f.root_of_square(f.div(twice, two)?))?;
                Some([u, f.div(b, f.mul(two, u))?])
            }
        }
    }

    fn random(&self, bits: u64) -> [u64; 2] {
        [self.prime.random(bits), 0]
    }

    fn bits(&self, [a, b]: [u64; 2]) -> u64 {
        if b == 0 { a } else { a ^ scramble(b) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_of_the_prime_field_has_roots_and_half_of_the_rest() {
        let f = Quadratic::over(Prime::random(5));
        let has_root = |x: &[u64; 2]| {
            let root = f.root(*x);
            assert!(root.is_none_or(|root| f.mul(root, root) == *x));
            root.is_some()
        };
        let numbers = (0..200).map(|n| f.prime.random(scramble(n)));
        assert!(numbers.clone().all(|a| has_root(&[a, 0])));
        let others = numbers.map(|a| [a, f.prime.int(3)]);
        assert!(others.clone().all(|x| f.div(x, x) == Some(f.one())));
        assert!((70..130).contains(&others.filter(has_root).count()));
    }
}
