//! The inner loops of large fits, over [`Small`](super::small::Small).
//!
//! They are written for the compiler to vectorise, and compiled once for each instruction set.
//! The best that the processor has is chosen at run time, down to a portable one.

use std::ops::Range;

use pulp::Arch;
use rayon::prelude::*;

use super::small::{P, inverse};

/// Points that are evaluated at once.
pub const LANES: usize = 16;
/// Columns whose sums are kept in registers. They fill half of those that AVX2 has.
const TILE: usize = 32;
/// Products that fit into a word before their sum is reduced.
const SUMMED: usize = 63;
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
    /// −1/prime modulo 2³².
    minus_inverse: u32,
    /// 2³² and 2⁶⁴ modulo the prime.
    word: u32,
    word_squared: u32,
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
            word_squared: ((1u128 << 64) % prime as u128) as u32,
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
        self.montgomery(u64::from(x) * u64::from(self.word_squared))
    }

    /// row −= factor · other, for a scaled factor.
    #[inline(always)]
    fn subtract(self, row: &mut [u32], scaled: u32, other: &[u32]) {
        for (entry, &subtracted) in row.iter_mut().zip(other) {
            *entry = self.sub(
                *entry,
                self.montgomery(u64::from(subtracted) * u64::from(scaled)),
            );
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
pub(crate) fn products_modulo<'a>(
    prime: u32,
    factors: &[Lanes],
    products: impl Iterator<Item = &'a [(u16, i16)]>,
) -> Vec<Lanes> {
    if prime == P {
        return products_by(|| SMALL, factors, products);
    }
    let other = Modulus::new(prime);
    products_by(|| other, factors, products)
}

/// Each caller gets its own copy of the loop, which is twice as fast if its modulus is a constant.
fn products_by<'a>(
    modulus: impl Fn() -> Modulus,
    factors: &[Lanes],
    products: impl Iterator<Item = &'a [(u16, i16)]>,
) -> Vec<Lanes> {
    // The processor multiplies the lower halves of words, so values stay in words throughout.
    let scaled = |lanes: Lanes| lanes.map(|value| u64::from(modulus().scaled(value)));
    let inverses = |lanes: Lanes| lanes.map(|value| inverse(value, modulus().prime).unwrap_or(0));
    let mut table: Vec<[Option<[u64; LANES]>; 2]> = vec![[None; 2]; factors.len()];
    vectorised(
        #[inline(always)]
        || {
            let m = modulus();
            let mut all = Vec::with_capacity(products.size_hint().0);
            for product in products {
                let mut value = [1; LANES];
                for &(factor, power) in product {
                    let lanes = &factors[usize::from(factor)];
                    let by = table[usize::from(factor)][usize::from(power < 0)].get_or_insert_with(
                        || scaled(if power < 0 { inverses(*lanes) } else { *lanes }),
                    );
                    for _ in 0..power.unsigned_abs() {
                        for lane in 0..LANES {
                            value[lane] = m.unfolded((value[lane] & LOWER) * (by[lane] & LOWER));
                        }
                    }
                }
                all.push(value.map(|number| m.fold(number as u32)));
            }
            all
        },
    )
}

/// Σ aᵢbᵢ in each lane, for up to 50 pairs. It is for a job that is [`vectorised`].
#[inline(always)]
pub(super) fn dot<'a>(pairs: impl Iterator<Item = (&'a Lanes, &'a Lanes)>) -> Lanes {
    let (mut sums, mut reduced) = ([0u64; LANES], [0; LANES]);
    for (a, b) in pairs {
        for lane in 0..LANES {
            sums[lane] += u64::from(a[lane]) * u64::from(b[lane]);
        }
    }
    for lane in 0..LANES {
        reduced[lane] = SMALL.scaled(SMALL.unfolded(sums[lane]) as u32);
    }
    reduced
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
///
/// Its rows must be values at random points. A column is then known to depend on earlier ones once a
/// whole block has had no pivot there, and further rows need not be reduced in it.
pub struct Echelon {
    modulus: Modulus,
    tiles: Vec<Tile>,
    /// The tiles in which all further rows are zero.
    settled: usize,
    /// The column of each row's leading one.
    pub pivots: Vec<usize>,
}

type Tile = Vec<[u32; TILE]>;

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
            settled: 0,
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
        for (tile, of_tile) in self.tiles.iter_mut().zip(columns.chunks(TILE)) {
            tile.extend((0..LANES).map(|lane| {
                std::array::from_fn(|column| of_tile.get(column).map_or(0, |lanes| lanes[lane]))
            }));
        }
        self.eliminate(old..old + LANES, 0..old);
        for tile in &mut self.tiles[..self.settled] {
            tile[old..].fill([0; TILE]);
        }
        for row in old..old + LANES {
            let mut open = self.tiles.iter().enumerate().skip(self.settled);
            let first = open.find_map(|(at, tile)| {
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
                        let pivot_row = tile[row];
                        for lane in 0..LANES {
                            m.subtract(&mut tile[old + lane], factors[lane], &pivot_row);
                        }
                    }
                },
            );
            self.pivots.push(pivot);
        }
        let rank = self.pivots.len();
        self.tiles.iter_mut().for_each(|tile| tile.truncate(rank));
        let first = self.pivots[old..].iter().min();
        self.settled = first.map_or(self.settled, |column| column / TILE);
        self.eliminate(0..old, old..rank);
        rank == old + LANES
    }

    /// Clears the pivot columns of some rows from others, in the tiles that are not settled.
    fn eliminate(&mut self, targets: Range<usize>, sources: Range<usize>) {
        let m = self.modulus;
        let mut multiples = Vec::with_capacity(targets.len() * sources.len());
        for target in targets.clone() {
            let factors = self.pivots[sources.clone()]
                .iter()
                .map(|&pivot| m.scaled(m.sub(0, self.entry(target, pivot))));
            multiples.extend((0..).zip(factors));
        }
        let in_tile = |tile: &mut Tile| {
            if let Ok([targets, sources]) =
                tile.get_disjoint_mut([targets.clone(), sources.clone()])
            {
                combine(m, targets, sources, &multiples);
            }
        };
        let tiles = &mut self.tiles[self.settled..];
        if multiples.len() * tiles.len() * TILE < SHARED_FROM {
            tiles.iter_mut().for_each(in_tile);
        } else {
            tiles.par_iter_mut().for_each(in_tile);
        }
    }
}

/// A source row by its place, and its factor times 2³². Looking the row up keeps the compiler from
/// vectorising across rows, which is half as fast as along them.
type Multiple = (u32, u32);

/// Adds multiples of the sources to the targets. Each target in turn has one of every source.
fn combine(
    m: Modulus,
    targets: &mut [[u32; TILE]],
    sources: &[[u32; TILE]],
    multiples: &[Multiple],
) {
    vectorised(
        #[inline(always)]
        || {
            // These sources stay in the first cache while all targets take from them.
            for first in (0..sources.len()).step_by(SUMMED) {
                let last = sources.len().min(first + SUMMED);
                for (target, multiples) in targets.iter_mut().zip(multiples.chunks(sources.len())) {
                    // Two columns are loaded as one word, which saves widening them.
                    let mut sums = [[0u64; TILE / 2]; 2];
                    for &(source, factor) in &multiples[first..last] {
                        let words: [u64; TILE / 2] = pulp::cast(sources[source as usize]);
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
                    for (entry, sum) in target.iter_mut().zip(added) {
                        *entry = m.fold(*entry + m.fold(sum));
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

    #[test]
    fn columns_in_settled_tiles_keep_their_dependence() {
        // Of 300 columns, every third and those from 100 to 180 are twice the one before.
        let is_free = |column: &usize| column % 3 != 2 && !(100..180).contains(column);
        let mut echelon = Echelon::new(300);
        for block in 0.. {
            let mut columns: Vec<Lanes> = Vec::new();
            for column in 0..300 {
                columns.push(match is_free(&column) {
                    true => random(1000 * block + column),
                    false => columns[column - 1].map(|number| Small.add(number, number)),
                });
            }
            if !echelon.extend(&columns) {
                break;
            }
        }
        assert!(echelon.pivots.iter().copied().eq((0..300).filter(is_free)));
        for (row, &pivot) in echelon.pivots.iter().enumerate() {
            let next = echelon.pivots.get(row + 1).map_or(300, |&pivot| pivot);
            let expected = |column: usize| match (pivot..next).contains(&column) {
                true => Small.pow(2, (column - pivot) as u64),
                false => 0,
            };
            assert!((0..300).all(|column| echelon.entry(row, column) == expected(column)));
        }
    }

    #[test]
    fn a_zero_by_chance_in_the_last_row_of_a_block_loses_no_column() {
        let mut echelon = Echelon::new(100);
        for block in 0.. {
            let mut columns: Vec<Lanes> = (0..100)
                .map(|column| random(1000 * block + column))
                .collect();
            if block == 0 {
                columns[..70]
                    .iter_mut()
                    .for_each(|lanes| lanes[LANES - 1] = 0);
            }
            if !echelon.extend(&columns) {
                break;
            }
        }
        assert_eq!((echelon.pivots[LANES - 1], echelon.pivots.len()), (70, 100));
    }
}
