//! What a search gives besides its time: the size of its result and its peak memory.

use std::sync::Mutex;

use divan::Bencher;
use spinegg::{Expression, Kinematics, Simplifier};

/// divan's allocation profiler does not see the threads that a search starts.
#[global_allocator]
static MEMORY: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

static NOTES: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Keeps a line until the table of times is complete.
pub fn note(line: String) {
    NOTES.lock().unwrap().push(line);
}

pub fn print_notes() {
    for line in NOTES.lock().unwrap().iter() {
        println!("{line}");
    }
}

/// Times the simplification of all inputs, and notes their mean sizes.
pub fn measure(
    bencher: Bencher,
    name: &str,
    simplifier: &Simplifier,
    legs: usize,
    inputs: &[String],
) {
    MEMORY.reset_peak_usage();
    let (before, mut sizes) = (MEMORY.current_usage(), [0, 0]);
    bencher.counter(inputs.len()).bench_local(|| {
        sizes = inputs.iter().fold([0, 0], |[from, to], text| {
            let input: Expression = text.parse().unwrap();
            let result = simplifier
                .simplify(&input, &Kinematics::legs(legs))
                .unwrap();
            [from + result.size_before(), to + result.size()]
        });
    });
    let [from, to] = sizes.map(|size| size / inputs.len() as u64);
    let megabytes = (MEMORY.peak_usage() - before) as f64 / 1e6;
    note(format!(
        "{name:44} size {from:>7} → {to:<6} {megabytes:>8.1} MB"
    ));
}
