//! The inner loops of large fits, over [`Small`](super::small::Small).
//!
//! They are written for the compiler to vectorise, and compiled once for each instruction set.
//! The best that the processor has is chosen at run time, down to a portable one.

use pulp::Arch;
use rayon::prelude::*;

use super::small::{P, inverse};

/// Points that are evaluated at once.
pub const LANES: usize = 16;
/// Columns whose sums are kept in registers. They fill half of those that AVX2 has.
const TILE: usize = 32;
/// Multiplications from which on a job is shared between threads.
const SHARED_FROM: usize = 1 << 21;

/// The lower half of a word.
const LOWER: u64 = 0xffff_ffff;

/// One value at each of the points that are worked on together.
pub type Lanes = [u32; LANES];

/// Runs a job that is marked `#[inline(always)]` with the processor's best instructions. The bound
/// matters: any other kind of closure is called through a shim, which is compiled without them.
#[inline(always)]
pub fn vectorised<T>(job: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(job)
}

/// Arithmetic modulo a prime below 2²⁹.
#[derive(Clone, Copy)]
struct Modulus {
    prime: u32,
    /// −1/prime modulo 2³², and 2³² modulo the prime.
    minus_inverse: u32,
    word: u32,
}

const SMALL: Modulus = Modulus::new(P);

impl Modulus {
    const fn new(prime: u32) -> Modulus {
        let (mut inverse, mut round) = (1u32, 0);
        while round < 5 {
            inverse = inverse.wrapping_mul(2u32.wrapping_sub(prime.wrapping_mul(inverse)));
            round += 1;
        }
        Modulus {
            prime,
            minus_inverse: inverse.wrapping_neg(),
            word: ((1u64 << 32) % prime as u64) as u32,
        }
    }

    /// x/2³², for x below 2³² times the prime.
    #[inline(always)]
    fn montgomery(self, x: u64) -> u32 {
        self.fold(self.unfolded(x) as u32)
    }

    /// The same, but only below twice the prime.
    #[inline(always)]
    fn unfolded(self, x: u64) -> u64 {
        let multiple = ((x & LOWER) * u64::from(self.minus_inverse)) & LOWER;
        (x + multiple * u64::from(self.prime)) >> 32
    }

    /// For x below twice the prime.
    #[inline(always)]
    fn fold(self, x: u32) -> u32 {
        x.min(x.wrapping_sub(self.prime))
    }

    #[inline(always)]
    fn sub(self, a: u32, b: u32) -> u32 {
        self.fold(a + self.prime - b)
    }

    #[inline(always)]
    fn mul(self, a: u32, b: u32) -> u32 {
        (u64::from(a) * u64::from(b) % u64::from(self.prime)) as u32
    }

    /// x·2³², the form that a factor of [`Modulus::montgomery`] needs.
    #[inline(always)]
    fn scaled(self, x: u32) -> u32 {
        self.mul(x, self.word)
    }

    /// row −= factor · other, for a scaled factor.
    #[inline(always)]
    fn subtract(self, row: &mut [u32], scaled: u32, other: &[u32]) {
        for (entry, &own) in row.iter_mut().zip(other) {
            *entry = self.sub(*entry, self.montgomery(u64::from(own) * u64::from(scaled)));
        }
    }
}

/// Each product of factors, at all points at once. A product lists factors with their powers.
pub fn products<'a>(
    factors: &[Lanes],
    products: impl Iterator<Item = &'a [(u16, i16)]>,
) -> Vec<Lanes> {
    products_modulo(P, factors, products)
}

/// The same modulo another prime below 2²⁹.
#[inline]
pub(crate) fn products_modulo<'a>(
    prime: u32,
    factors: &[Lanes],
    products: impl Iterator<Item = &'a [(u16, i16)]>,
) -> Vec<Lanes> {
    let m = Modulus::new(prime);
    // The processor multiplies the lower halves of words, so values stay in words throughout.
    let scaled = |lanes: Lanes| lanes.map(|value| u64::from(m.scaled(value)));
    let inverses = |lanes: Lanes| lanes.map(|value| inverse(value, prime).unwrap_or(0));
    let mut table: Vec<[Option<[u64; LANES]>; 2]> = vec![[None; 2]; factors.len()];
    vectorised(
        #[inline(always)]
        || {
            let mut all = Vec::with_capacity(products.size_hint().0);
            for product in products {
                let mut value = [1; LANES];
                for &(factor, power) in product {
                    let own = &factors[usize::from(factor)];
                    let by = table[usize::from(factor)][usize::from(power < 0)].get_or_insert_with(
                        || scaled(if power < 0 { inverses(*own) } else { *own }),
                    );
                    for _ in 0..power.unsigned_abs() {
                        for lane in 0..LANES {
                            value[lane] = m.unfolded((value[lane] & LOWER) * (by[lane] & LOWER));
                        }
                    }
                }
                all.push(value.map(|own| m.fold(own as u32)));
            }
            all
        },
    )
}

/// row −= factor · other.
pub fn subtract(row: &mut [u32], factor: u32, other: &[u32]) {
    vectorised(
        #[inline(always)]
        || SMALL.subtract(row, SMALL.scaled(factor), other),
    );
}

/// For each column of a column-major matrix, the sum of the weights of its non-zero entries.
pub fn weigh(matrix: &[u32], weights: &[u32], sums: &mut Vec<u32>) {
    sums.clear();
    vectorised(
        #[inline(always)]
        || {
            for column in matrix.chunks_exact(weights.len()) {
                let mut sum = 0u32;
                for (&entry, &weight) in column.iter().zip(weights) {
                    sum = sum.wrapping_add(if entry == 0 { 0 } else { weight });
                }
                sums.push(sum);
            }
        },
    );
}

/// A matrix in reduced echelon form that grows by blocks of rows. It is stored in tiles of columns.
pub struct Echelon {
    modulus: Modulus,
    tiles: Vec<Vec<[u32; TILE]>>,
    /// The column of each row's leading one.
    pub pivots: Vec<usize>,
}

/// A row to change, and the rows to subtract from it with their factors, negated and times 2³².
type Combination = (usize, Vec<(u32, u32)>);

impl Echelon {
    /// No rows yet, modulo [`P`].
    pub fn new(columns: usize) -> Echelon {
        Echelon::modulo(P, columns)
    }

    /// The same modulo another prime below 2²⁹.
    pub(crate) fn modulo(prime: u32, columns: usize) -> Echelon {
        Echelon {
            modulus: Modulus::new(prime),
            tiles: vec![Vec::new(); columns.div_ceil(TILE)],
            pivots: Vec::new(),
        }
    }

    /// One entry of the reduced matrix.
    pub fn entry(&self, row: usize, column: usize) -> u32 {
        self.tiles[column / TILE][row][column % TILE]
    }

    /// Takes in a row for each lane. Returns whether all of them were independent.
    pub fn extend(&mut self, columns: &[Lanes]) -> bool {
        let (m, old) = (self.modulus, self.pivots.len());
        for (tile, own) in self.tiles.iter_mut().zip(columns.chunks(TILE)) {
            tile.extend((0..LANES).map(|lane| {
                std::array::from_fn(|column| own.get(column).map_or(0, |lanes| lanes[lane]))
            }));
        }
        self.eliminate(old..old + LANES, 0..old);
        for row in old..old + LANES {
            let first = self.tiles.iter().enumerate().find_map(|(at, tile)| {
                Some(at * TILE + tile[row].iter().position(|&entry| entry != 0)?)
            });
            let Some(pivot) = first else { break };
            let scale = inverse(self.entry(row, pivot), m.prime).unwrap_or(0);
            let factor = |other: usize| {
                if other == row {
                    m.sub(1, scale)
                } else {
                    m.mul(self.entry(other, pivot), scale)
                }
            };
            let factors: Lanes = std::array::from_fn(|lane| m.scaled(factor(old + lane)));
            vectorised(
                #[inline(always)]
                || {
                    for tile in &mut self.tiles[pivot / TILE..] {
                        let own = tile[row];
                        for lane in 0..LANES {
                            m.subtract(&mut tile[old + lane], factors[lane], &own);
                        }
                    }
                },
            );
            self.pivots.push(pivot);
        }
        let rank = self.pivots.len();
        self.tiles.iter_mut().for_each(|tile| tile.truncate(rank));
        self.eliminate(0..old, old..rank);
        rank == old + LANES
    }

    /// Clears the pivot columns of some rows from others.
    fn eliminate(&mut self, targets: std::ops::Range<usize>, sources: std::ops::Range<usize>) {
        let m = self.modulus;
        let factor = |target: usize, source: usize| {
            m.scaled(m.sub(0, self.entry(target, self.pivots[source])))
        };
        let combination = |target: usize| {
            (
                target,
                sources
                    .clone()
                    .map(|source| (source as u32, factor(target, source)))
                    .collect(),
            )
        };
        let all: Vec<Combination> = targets.clone().map(combination).collect();
        // Rows are zero before their pivots.
        let Some(first) = self.pivots[sources.clone()].iter().min() else {
            return;
        };
        let tiles = &mut self.tiles[first / TILE..];
        if targets.len() * sources.len() * tiles.len() * TILE < SHARED_FROM {
            tiles.iter_mut().for_each(|tile| combine(m, tile, &all));
        } else {
            tiles.par_iter_mut().for_each(|tile| combine(m, tile, &all));
        }
    }
}

fn combine(m: Modulus, tile: &mut [[u32; TILE]], all: &[Combination]) {
    vectorised(
        #[inline(always)]
        || {
            for (target, sources) in all {
                for chunk in sources.chunks(63) {
                    // Two columns are loaded as one word, which saves widening them.
                    let mut sums = [[0u64; TILE / 2]; 2];
                    for &(source, factor) in chunk {
                        let words: [u64; TILE / 2] = pulp::cast(tile[source as usize]);
                        for (at, word) in words.into_iter().enumerate() {
                            sums[0][at] += (word & LOWER) * u64::from(factor);
                            sums[1][at] += (word >> 32) * u64::from(factor);
                        }
                    }
                    let reduced =
                        |sum: u64| m.unfolded((sum >> 32) * u64::from(m.word) + (sum & LOWER));
                    let words: [u64; TILE / 2] =
                        std::array::from_fn(|at| reduced(sums[0][at]) | reduced(sums[1][at]) << 32);
                    let added: [u32; TILE] = pulp::cast(words);
                    for (entry, own) in tile[*target].iter_mut().zip(added) {
                        *entry = m.fold(*entry + m.fold(own));
                    }
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{Field, scramble, small::Small};

    fn random(seed: usize) -> Lanes {
        std::array::from_fn(|lane| Small.random(scramble((seed * LANES + lane) as u64)))
    }

    #[test]
    fn lanes_agree_with_plain_arithmetic() {
        let factors = [random(1), random(2)];
        let value = products(&factors, [&[(0, 3), (1, -2)][..]].into_iter())[0];
        assert!(
            (0..LANES).all(|at| Small.mul(value[at], Small.pow(factors[1][at], 2))
                == Small.pow(factors[0][at], 3))
        );
    }

    #[test]
    fn elimination_finds_the_rank_and_the_dependence() {
        // 150 independent columns, then 3·first + 5·last.
        let (mut echelon, mut block) = (Echelon::new(151), 0);
        loop {
            block += 1;
            let mut columns: Vec<Lanes> = (0..150)
                .map(|column| random(1000 * block + column))
                .collect();
            columns.push(std::array::from_fn(|at| {
                Small.add(Small.mul(3, columns[0][at]), Small.mul(5, columns[149][at]))
            }));
            if !echelon.extend(&columns) {
                break;
            }
        }
        assert!(echelon.pivots.iter().copied().eq(0..150));
        assert!((0..150).all(|row| echelon.entry(row, 150) == [3, 0, 5][row.div_ceil(148)]));
    }
}
