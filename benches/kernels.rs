//! The finite-field kernels beside their plain versions. The items are multiplications of 32-bit numbers.

use divan::{Bencher, black_box, counter::ItemsCount};
use spinegg::kernels::{self, Echelon, LANES, Lanes, P, vectorised};

#[derive(Clone, Copy, Debug)]
enum Code {
    Plain,
    Kernel,
}

/// What one core does on registers alone.
#[divan::bench(sample_count = 7)]
fn peak(bencher: Bencher) {
    const ROUNDS: usize = 50_000_000;
    const WIDTH: usize = 48;
    bencher
        .counter(ItemsCount::new(ROUNDS as u64 * WIDTH as u64))
        .bench(|| {
            vectorised(
                #[inline(always)]
                || {
                    let mut all: [u64; WIDTH] = black_box(std::array::from_fn(|at| at as u64 + 1));
                    for _ in 0..ROUNDS {
                        for number in &mut all {
                            // The upper half needs the whole product, as the kernels do.
                            *number = (*number >> 32) * u64::from(P);
                        }
                    }
                    all
                },
            )
        });
}

/// 200,000 products of 12 letters, at 16 points.
#[divan::bench(args = [Code::Plain, Code::Kernel], sample_count = 7)]
fn products(bencher: Bencher, code: Code) {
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
    // Montgomery's product takes three multiplications.
    compare(bencher, code, 3 * 200_000 * 12 * LANES, |code| match code {
        Code::Plain => all
            .iter()
            .map(|product| std::array::from_fn(|lane| at_one(product, lane)))
            .collect(),
        Code::Kernel => kernels::products(&letters, all.iter().map(|product| &product[..])),
    });
}

/// A matrix of 640 × 4,000. The kernel uses all cores.
#[divan::bench(args = [Code::Plain, Code::Kernel], sample_count = 3)]
fn elimination(bencher: Bencher, code: Code) {
    const ROWS: usize = 640;
    const COLUMNS: usize = 4000;
    let mut rng = fastrand::Rng::with_seed(1);
    let rows: Vec<Vec<u32>> = (0..ROWS)
        .map(|_| (0..COLUMNS).map(|_| rng.u32(..P)).collect())
        .collect();
    let side_by_side = |block: &[Vec<u32>]| -> Vec<Lanes> {
        (0..COLUMNS)
            .map(|column| std::array::from_fn(|lane| block[lane][column]))
            .collect()
    };
    let blocks: Vec<_> = rows.chunks(LANES).map(side_by_side).collect();
    // Each row is taken from each other one, in the columns after the later pivot.
    let multiplications = ROWS * ROWS * (COLUMNS - 2 * ROWS / 3);
    compare(bencher, code, multiplications, |code| match code {
        Code::Plain => eliminate(rows.clone()),
        Code::Kernel => {
            let mut echelon = Echelon::new(COLUMNS);
            for block in &blocks {
                echelon.extend(block);
            }
            (0..ROWS)
                .map(|row| echelon.entry(row, COLUMNS - 1))
                .collect()
        }
    });
}

/// Times one of the two, after checking that they agree.
fn compare<T: PartialEq>(
    bencher: Bencher,
    code: Code,
    multiplications: usize,
    run: impl Fn(Code) -> T,
) {
    assert!(run(Code::Plain) == run(Code::Kernel));
    bencher
        .counter(ItemsCount::new(multiplications))
        .bench_local(|| run(code));
}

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

/// Gauss–Jordan, with one reduction for each product. Returns the last column.
fn eliminate(mut rows: Vec<Vec<u32>>) -> Vec<u32> {
    for pivot in 0..rows.len() {
        let scale = inverse(rows[pivot][pivot]);
        let unit_row: Vec<u32> = rows[pivot]
            .iter()
            .map(|&entry| times(entry, scale))
            .collect();
        for row in &mut rows {
            let factor = P - row[pivot];
            row.iter_mut()
                .zip(&unit_row)
                .skip(pivot)
                .for_each(|(entry, &by)| *entry = (*entry + times(factor, by)) % P);
        }
        rows[pivot] = unit_row;
    }
    rows.iter().map(|row| row[row.len() - 1]).collect()
}
