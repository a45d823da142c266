//! The finite-field kernels beside their plain versions.

use std::{hint::black_box, time::Instant};

use spinegg::kernels::{Echelon, LANES, Lanes, P, products, vectorised};

/// The quickest of this many runs counts.
const RUNS: usize = 7;

fn times(a: u32, b: u32) -> u32 {
    (u64::from(a) * u64::from(b) % u64::from(P)) as u32
}

fn inverse(a: u32) -> u32 {
    (0..32).rev().fold(1, |x, bit| {
        if (P - 2) >> bit & 1 == 1 {
            times(times(x, x), a)
        } else {
            times(x, x)
        }
    })
}

/// The multiplications of 32-bit numbers in a second that one core does on registers alone.
fn peak() -> f64 {
    const ROUNDS: u32 = 50_000_000;
    const WIDTH: usize = 48;
    let started = Instant::now();
    black_box(vectorised(
        #[inline(always)]
        || {
            let mut all: [u64; WIDTH] = black_box(std::array::from_fn(|at| at as u64 + 1));
            for _ in 0..ROUNDS {
                for own in &mut all {
                    // The upper half needs the whole product, as the kernels do.
                    *own = (*own >> 32) * u64::from(P);
                }
            }
            all
        },
    ));
    f64::from(ROUNDS) * WIDTH as f64 / started.elapsed().as_secs_f64()
}

/// `least` is the time of the kernel's multiplications at the peak rate.
fn compare<T: PartialEq>(name: &str, least: f64, plain: impl Fn() -> T, kernel: impl Fn() -> T) {
    let timed = |run: &dyn Fn() -> T| {
        let started = Instant::now();
        (black_box(run()), started.elapsed().as_secs_f64())
    };
    let ((expected, slow), (found, first)) = (timed(&plain), timed(&kernel));
    let fast = (1..RUNS).map(|_| timed(&kernel).1).fold(first, f64::min);
    assert!(expected == found);
    println!(
        "{name:40} plain {:7.1} ms, kernel {:6.1} ms: {:.1} times as fast, {:.0} % of the peak",
        1e3 * slow,
        1e3 * fast,
        slow / fast,
        100.0 * least / fast
    );
}

/// Gauss–Jordan, with one reduction for each product. Returns the last column.
fn eliminate(mut rows: Vec<Vec<u32>>) -> Vec<u32> {
    for pivot in 0..rows.len() {
        let scale = inverse(rows[pivot][pivot]);
        let own: Vec<u32> = rows[pivot]
            .iter()
            .map(|&entry| times(entry, scale))
            .collect();
        for row in &mut rows {
            let factor = P - row[pivot];
            row.iter_mut()
                .zip(&own)
                .skip(pivot)
                .for_each(|(entry, &by)| *entry = (*entry + times(factor, by)) % P);
        }
        rows[pivot] = own;
    }
    rows.iter().map(|row| row[row.len() - 1]).collect()
}

pub fn run() {
    let peak = (0..RUNS).map(|_| peak()).fold(0.0, f64::max);
    let cores = rayon::current_num_threads() as f64;
    println!(
        "peak of one core: {:.1} multiplications a nanosecond",
        peak / 1e9
    );
    let mut rng = fastrand::Rng::with_seed(1);
    let letters: Vec<Lanes> = (0..100)
        .map(|_| std::array::from_fn(|_| rng.u32(1..P)))
        .collect();
    let all: Vec<Vec<(u16, i16)>> = (0..200_000)
        .map(|_| (0..12).map(|_| (rng.u16(..100), 1)).collect())
        .collect();
    let at_one = |product: &[(u16, i16)], lane: usize| {
        product.iter().fold(1, |value, factor| {
            times(value, letters[usize::from(factor.0)][lane])
        })
    };
    compare(
        "200,000 products at 16 points",
        // Montgomery's product takes three multiplications.
        (3 * 200_000 * 12 * LANES) as f64 / peak,
        || {
            all.iter()
                .map(|product| std::array::from_fn(|lane| at_one(product, lane)))
                .collect()
        },
        || products(&letters, all.iter().map(|product| &product[..])),
    );
    let rows: Vec<Vec<u32>> = (0..640)
        .map(|_| (0..4000).map(|_| rng.u32(..P)).collect())
        .collect();
    let side_by_side = |block: &[Vec<u32>]| -> Vec<Lanes> {
        (0..4000)
            .map(|column| std::array::from_fn(|lane| block[lane][column]))
            .collect()
    };
    let blocks: Vec<_> = rows.chunks(LANES).map(side_by_side).collect();
    let blocked = || {
        let mut echelon = Echelon::new(4000);
        for block in &blocks {
            echelon.extend(block);
        }
        (0..640).map(|row| echelon.entry(row, 3999)).collect()
    };
    compare(
        "elimination of 640 × 4,000",
        // Each row is taken from each other one, in the columns after the later pivot.
        f64::from(640 * 640 * (4000 - 2 * 640 / 3)) / (peak * cores),
        || eliminate(rows.clone()),
        blocked,
    );
}
