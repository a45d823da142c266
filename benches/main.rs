//! `cargo bench [-- GROUP…]`, with the groups `search`, `growth`, `reach`, `kernels` and `form`.
//! Each line has its time, and where it is a search, its peak memory. Ratios come from one run.

#[path = "../tests/common/mod.rs"]
mod common;
mod kernels;

use std::{process::Command, time::Instant};

use common::amplitudes::{Sum, gluons, loop_coefficient, scrambled};
use fastrand::Rng;
use itertools::Itertools;
use spinegg::{Cost, Kinematics, Simplifier};

#[global_allocator]
static MEMORY: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

/// Seconds for each input and peak megabytes.
fn measure(name: &str, simplifier: &Simplifier, legs: usize, inputs: &[String]) -> [f64; 2] {
    MEMORY.reset_peak_usage();
    let (before, started) = (MEMORY.current_usage(), Instant::now());
    let results = inputs.iter().map(|text| {
        simplifier
            .simplify(&text.parse().unwrap(), &Kinematics::legs(legs))
            .unwrap()
    });
    let [from, to] = results
        .fold([0, 0], |sizes, result| {
            [sizes[0] + result.size_before(), sizes[1] + result.size()]
        })
        .map(|size| size / inputs.len() as u64);
    let (seconds, megabytes) = (
        started.elapsed().as_secs_f64() / inputs.len() as f64,
        (MEMORY.peak_usage() - before) as f64 / 1e6,
    );
    println!(
        "{name:36} size {from:>7} → {to:<6} {:>10.1} ms {megabytes:>8.1} MB",
        1e3 * seconds
    );
    [seconds, megabytes]
}

fn search() {
    let rng = &mut Rng::with_seed(1);
    for legs in 4..=6 {
        let inputs = (0..100)
            .map(|_| scrambled(rng, legs, 3).0.to_string())
            .collect_vec();
        measure(
            &format!("scrambled, {legs} points"),
            &Simplifier::new().cost(Cost::Flat),
            legs,
            &inputs,
        );
    }
    for legs in 5..=6 {
        measure(
            &format!("loop coefficient, {legs} points"),
            &Simplifier::new(),
            legs,
            &(0..20)
                .map(|_| loop_coefficient(rng, legs, 3).0)
                .collect_vec(),
        );
    }
    for (legs, negative, shift) in [
        (5, &[1, 3][..], 2),
        (6, &[1, 4], 2),
        (6, &[1, 2, 3], 2),
        (6, &[1, 3, 5], 1),
    ] {
        let amplitude = gluons(legs, negative, shift);
        measure(
            &format!(
                "{legs} gluons, {negative:?} negative, {} terms",
                amplitude.terms()
            ),
            &Simplifier::new(),
            legs,
            &[amplitude.to_string()],
        );
    }
}

fn growth() {
    let rng = &mut Rng::with_seed(2);
    let groups = (0..300)
        .map(|at| {
            format!(
                "C({at})*({})",
                if at % 2 == 0 {
                    scrambled(rng, 5, 2).0.to_string()
                } else {
                    loop_coefficient(rng, 5, 2).0
                }
            )
        })
        .collect_vec();
    let [few, many] = [30, 300].map(|count| {
        measure(
            &format!("{count} groups"),
            &Simplifier::new(),
            5,
            &[groups[..count].join("+")],
        )
    });
    println!(
        "ten times the groups: {:.1} times the time, {:.1} times the memory",
        many[0] / few[0],
        many[1] / few[1]
    );
    // One amplitude in five gauges, again and again, each time with another power of a spectator bracket.
    let gauges = (1..=5).map(|shift| gluons(6, &[1, 4], shift)).collect_vec();
    let long = gauges
        .iter()
        .cycle()
        .zip(1..40)
        .map(|(gauge, power)| gauge.times(&Sum::bracket(0, 7, 8, power)))
        .collect_vec();
    for wanted in [4_000, 40_000] {
        let mut count = 0;
        let text = long
            .iter()
            .take_while(|part| (count < wanted).then(|| count += part.terms()).is_some())
            .join("");
        measure(&format!("{count} terms"), &Simplifier::new(), 6, &[text]);
    }
}

/// How far the generator of `spinegg scramble` can be pushed.
fn reach() {
    for (legs, identities) in (5..=8).cartesian_product([3, 6, 10]) {
        let records = common::output(
            &[
                "scramble",
                "-n",
                &legs.to_string(),
                "--identities",
                &identities.to_string(),
                "--count",
                "50",
            ],
            "",
        );
        let started = Instant::now();
        let answers = common::output(&["batch", "-"], &records);
        let seconds = started.elapsed().as_secs_f64();
        let field = |line: &str, key: &str| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()[key]
                .as_str()
                .unwrap()
                .parse::<spinegg::Expression>()
                .unwrap()
                .size()
        };
        let solved = records
            .lines()
            .zip(answers.lines())
            .filter(|(record, answer)| field(answer, "output") <= field(record, "target"))
            .count();
        println!(
            "{legs} points, {identities:>2} identities: {solved}/50 no larger than their target, {seconds:.1} s"
        );
    }
}

/// Each program of `benches/programs` beside `tform -w2`, with spinney from `$SPINNEY_HH`.
fn form() {
    let Ok(spinney) = std::env::var("SPINNEY_HH") else {
        return println!("form: skipped, since SPINNEY_HH is not set");
    };
    let (folder, _) = common::file("spinney.hh", std::fs::read(spinney).unwrap());
    for program in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .sorted()
    {
        let seconds = |command: &str, flags: &[&str]| {
            let started = Instant::now();
            assert!(
                Command::new(command)
                    .args(flags)
                    .arg(&program)
                    .current_dir(&folder)
                    .output()
                    .unwrap()
                    .status
                    .success()
            );
            started.elapsed().as_secs_f64()
        };
        let (theirs, ours) = (
            seconds("tform", &["-w2", "-q"]),
            (0..3)
                .map(|_| seconds(env!("CARGO_BIN_EXE_spinegg"), &["run"]))
                .sorted_by(f64::total_cmp)
                .nth(1)
                .unwrap(),
        );
        println!(
            "{:14} tform {theirs:6.2} s, spinegg {ours:6.3} s: {:.0} times as fast",
            program.file_name().unwrap().to_string_lossy(),
            theirs / ours
        );
    }
}

fn main() {
    let wanted = std::env::args()
        .skip(1)
        .filter(|arg| !arg.starts_with('-'))
        .collect_vec();
    let groups: [(&str, fn()); 5] = [
        ("search", search),
        ("growth", growth),
        ("kernels", kernels::run),
        ("form", form),
        ("reach", reach),
    ];
    for (name, run) in groups
        .into_iter()
        .filter(|group| wanted.is_empty() || wanted.iter().any(|own| own == group.0))
    {
        println!("\n== {name}");
        run();
    }
}
