//! Other names for the tables, and files that change during the run.

use std::{
    io::Write,
    process::{Command, Stdio},
};

use super::{SCHOUTEN, optimize, routine};
use crate::common::{file, spinegg};

#[test]
fn an_alias_gives_an_array_the_identities_of_a_table() {
    let source = routine(&format!("{SCHOUTEN}\ny = x*za(i,j)*zb(j,i)"));
    let rename = |text: &str| {
        let brackets = text.replace("za", "ang").replace("zb", "sq");
        brackets.replace("s(", "sij(").replace(" s,", " sij,")
    };
    let expected = rename(&optimize(&source, "free", &["--assume-massless"]).out);
    assert!(expected.contains("sij(i,j)"), "{expected}");
    let flags = [
        "--assume-massless",
        "--alias",
        "Ang=Spa2,sq=Spb2",
        "--alias",
        "sij=s",
    ];
    assert_eq!(optimize(&rename(&source), "free", &flags).out, expected);
    assert_eq!(optimize(&rename(&source), "free", &[]).out, rename(&source));
}

#[test]
fn an_alias_selects_the_files_of_a_folder() {
    let source = routine(SCHOUTEN).replace("za", "ang").replace("zb", "sq");
    let (folder, path) = file("amp.f90", &source);
    let folder = folder.path().to_str().unwrap();
    spinegg(
        &["optimize", folder, "--in-place", "--alias", "ang=Spa2"],
        "",
    );
    assert_ne!(std::fs::read_to_string(path).unwrap(), source);
}

#[test]
fn an_alias_of_anything_but_a_table_is_refused() {
    let run = spinegg(
        &["optimize", "-", "--form", "free", "--alias", "zab=Spab"],
        "",
    );
    assert!(
        run.status == 2 && run.err.contains("choose Spa2, Spb2 or s"),
        "{}",
        run.err
    );
}

#[test]
fn a_file_that_changed_during_the_run_is_not_replaced() {
    let (_folder, path) = file("amp.f90", routine(SCHOUTEN));
    let mut child = Command::new(env!("CARGO_BIN_EXE_spinegg"))
        .args(["optimize", &path, "-", "--form", "free", "--in-place"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // No pipe holds this much, so when it is written the command is past its first file. It cannot go on until the pipe closes.
    let mut input = child.stdin.take().unwrap();
    input.write_all(&vec![b' '; 4 << 20]).unwrap();
    std::fs::write(&path, "! edited\n").unwrap();
    drop(input);
    let output = child.wait_with_output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(
        !output.status.success() && errors.contains("it changed during the run"),
        "{errors}"
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "! edited\n");
}
