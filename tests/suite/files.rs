//! No command erases a log or its own input, and none panics where threads are scarce.

use std::process::Command;

/// What a script prints on both streams. It runs in a new folder that has a batch `in`, and a `log` of one line.
fn shell(script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in"), RECORD).unwrap();
    std::fs::write(folder.path().join("log"), "earlier\n").unwrap();
    let binary = env!("CARGO_BIN_EXE_spinegg");
    let run = Command::new("sh")
        .args([
            "-c",
            &format!("spinegg() {{ '{binary}' \"$@\"; }}; exec 2>&1\n{script}"),
        ])
        .current_dir(&folder)
        .output()
        .unwrap();
    String::from_utf8(run.stdout).unwrap()
}

const RECORD: &str = "{\"input\": \"<12>\"}\n";

#[test]
fn an_open_file_is_added_to() {
    for command in [
        "simplify -e '<12>' --to form",
        "convert -e '<12>' --to form",
        "batch in",
    ] {
        for target in [
            "/dev/stdout >> log",
            "/dev/stderr 2>> log",
            "/dev/fd/3 3>> log",
            "/proc/self/fd/1 >> log",
            "link >> log",
        ] {
            let log = shell(&format!(
                "ln -s /dev/stdout link; spinegg {command} 2> /dev/null -o {target}; cat log"
            ));
            assert!(
                log.starts_with("earlier\n") && log.contains("Spa2(k1,k2)"),
                "{command} -o {target}: {log}"
            );
        }
    }
    let between = "{ echo a; spinegg convert -e x -o /dev/stdout; echo b; } > log; cat log";
    assert_eq!(shell(between), "a\nx\nb\n");
}

#[test]
fn pipes_and_links_stay_what_they_are() {
    for command in ["convert -e '<12>' --to form", "batch in"] {
        for script in [
            format!(
                "mkfifo pipe; spinegg {command} -o pipe & cat pipe; wait; test -p pipe && echo kept"
            ),
            format!(
                "ln -s new link; spinegg {command} -o link; cat new; test -L link && echo kept"
            ),
        ] {
            let printed = shell(&script);
            assert!(
                printed.contains("Spa2(k1,k2)") && printed.ends_with("kept\n"),
                "{script}: {printed}"
            );
        }
    }
}

#[test]
fn an_input_is_not_written_over() {
    for script in [
        "spinegg batch - -o in < in",
        "spinegg batch - -o in --resume < in",
        "spinegg batch /dev/stdin -o in < in",
        "ln in twin; spinegg batch in -o twin",
        "ln -s in link; spinegg batch - -o link < in",
        "spinegg batch in >> in",
        "cat in | spinegg batch - -o in",
        "spinegg rules compare in --html in",
        "spinegg simplify --dot in < in",
    ] {
        let printed = shell(&format!("{script}; echo $?; cat in"));
        assert!(
            printed.contains("cannot write") && printed.ends_with(&format!("2\n{RECORD}")),
            "{script}: {printed}"
        );
    }
}

#[test]
fn shards_may_come_through_pipes() {
    let merged = shell("mkfifo pipe; spinegg batch in -o pipe & cat in | spinegg merge - pipe");
    assert!(merged.contains("Spa2(k1,k2)"), "{merged}");
}

#[test]
fn a_limit_on_memory_gives_fewer_threads_or_an_error() {
    for command in ["simplify -e '<12>' --to form", "batch in"] {
        let limited = |kibibytes| {
            shell(&format!(
                "ulimit -v {kibibytes}; spinegg {command} --threads 1000; echo status $?"
            ))
        };
        let (roomy, tight) = (limited(4_000_000), limited(60_000));
        assert!(
            roomy.contains("Spa2(k1,k2)") && roomy.ends_with("status 0\n"),
            "{roomy}"
        );
        assert!(
            tight.contains("cannot start a thread") && tight.ends_with("status 2\n"),
            "{tight}"
        );
    }
}
