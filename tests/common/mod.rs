//! Generators and an evaluator for the tests and benchmarks. They share no code with the crate.
#![allow(dead_code)]

pub mod amplitudes;
pub mod cases;
pub mod on_shell;
pub mod oracle;

use std::{
    io::Write,
    process::{Command, Stdio},
};

pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// Runs the command with this standard input.
pub fn spinegg(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_spinegg"));
    let mut child = command
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap_or(-1),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// The standard output of a run that must succeed.
pub fn output(args: &[&str], input: impl AsRef<[u8]>) -> String {
    let run = spinegg(args, input);
    assert_eq!(run.status, 0, "{args:?}: {}", run.err);
    run.out.trim_end().into()
}

/// The same, with no standard input.
pub fn printed(args: &[&str]) -> String {
    output(args, "")
}

/// A file in a folder that is removed with it.
pub fn file(name: &str, content: impl AsRef<[u8]>) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    (folder, path.to_str().unwrap().into())
}

/// Seeded and quick.
pub fn config(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,

        ..Default::default()
    }
}

/// Runs the shell blocks of a text, and finds each line of the block after one in what it prints.
/// Returns the number of blocks that were compared.
pub fn run_examples(text: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let (mut printed, mut compared) = (String::new(), 0);
    for (kind, block) in text
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
    {
        if kind == "sh" {
            let script = format!(
                "set -e; spinegg() {{ '{}' \"$@\"; }}; exec 2>&1\n{block}",
                env!("CARGO_BIN_EXE_spinegg")
            );
            let run = std::process::Command::new("sh")
                .args(["-c", &script])
                .current_dir(&folder)
                .output()
                .unwrap();
            printed = String::from_utf8(run.stdout).unwrap();
            assert!(run.status.success(), "{block}{printed}");
        } else {
            block.lines().for_each(|line| {
                assert!(
                    printed.contains(line.trim_end_matches([' ', '…'])),
                    "{line}\n{printed}"
                )
            });
            compared += 1;
        }
    }
    compared
}
