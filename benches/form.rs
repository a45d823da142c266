//! Each program of `benches/programs` beside `tform -w2`, with spinney from `$SPINNEY_HH`.

use std::{path::PathBuf, process::Command};

use divan::Bencher;

use crate::{common, measure::note};

const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs");

#[divan::bench(args = programs(), sample_count = 1)]
fn tform(bencher: Bencher, program: &str) {
    race(bencher, program, "tform", &["-w2", "-q"]);
}

#[divan::bench(args = programs(), sample_count = 3)]
fn spinegg(bencher: Bencher, program: &str) {
    race(bencher, program, env!("CARGO_BIN_EXE_spinegg"), &["run"]);
}

fn programs() -> impl Iterator<Item = String> {
    let entries = std::fs::read_dir(PROGRAMS).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap())
}

fn race(bencher: Bencher, program: &str, command: &str, flags: &[&str]) {
    let Ok(spinney) = std::env::var("SPINNEY_HH") else {
        return note(format!("{program}: skipped, since SPINNEY_HH is not set"));
    };
    let (folder, _) = common::file("spinney.hh", std::fs::read(spinney).unwrap());
    let mut command = Command::new(command);
    command
        .args(flags)
        .arg(PathBuf::from(PROGRAMS).join(program));
    command.current_dir(&folder);
    bencher.bench_local(|| assert!(command.output().unwrap().status.success()));
}
