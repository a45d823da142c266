//! `spinegg batch`: order, repeatability, resuming and shards.

use serde_json::{Value, json};

use crate::common::{Run, amplitudes::loop_coefficient, file, output, spinegg};

/// Scrambled cases and loop coefficients, one a line.
fn records() -> String {
    let coefficient = |seed| json!({"id": seed, "input": loop_coefficient(&mut fastrand::Rng::with_seed(seed), 6, 3).0, "conserve": "1+2+3+4+5+6"});
    (0..3).fold(
        output(&["scramble", "--count", "9"], "") + "\n",
        |text, seed| format!("{text}{}\n", coefficient(seed)),
    )
}

/// The answers without their times.
fn answers(text: &str) -> Vec<Value> {
    let timeless =
        |mut answer: Value| (answer.as_object_mut().unwrap().remove("seconds"), answer).1;
    text.lines()
        .map(|line| timeless(serde_json::from_str(line).unwrap()))
        .collect()
}

#[test]
fn a_bad_record_gets_an_error_and_the_rest_go_on() {
    let run = spinegg(
        &["batch", "-"],
        "{\"id\":1,\"input\":\"<12>+<12>\",\"more\":0}\r\n\nnot json\n{\"id\":[3],\"input\":\"<1\"}\n{\"id\":4}\n{\"input\":\"x\"}",
    );
    let all = answers(&run.out);
    assert_eq!(
        (run.status, &all[0]),
        (
            1,
            &json!({"id": 1, "output": "2*Spa2(k1,k2)", "size_in": 2, "size_out": 1})
        )
    );
    assert!(
        all[1..4].iter().all(|answer| answer["error"].is_string())
            && all[2]["id"] == json!([3])
            && all[4]["output"] == "x"
    );
}

#[test]
fn results_do_not_depend_on_threads_or_on_neighbours() {
    let records = records();
    let together = answers(&output(&["batch", "-", "--threads", "2"], &records));
    assert_eq!(
        together,
        answers(&output(&["batch", "-", "--threads", "1"], &records))
    );
    for (record, answer) in records.lines().zip(&together).step_by(5) {
        assert_eq!(
            answers(&output(&["batch", "-"], record)),
            std::slice::from_ref(answer)
        );
    }
}

#[test]
fn a_batch_resumes_from_any_byte() {
    let records = output(&["scramble", "--count", "4"], "");
    let whole = output(&["batch", "-"], &records) + "\n";
    for cut in [
        0,
        3,
        40,
        whole.find('\n').unwrap(),
        whole.find('\n').unwrap() + 1,
        whole.len() - 1,
        whole.len(),
    ] {
        let (_folder, path) = file("answers", &whole[..cut]);
        output(&["batch", "-", "-o", &path, "--resume"], &records);
        assert_eq!(
            answers(&std::fs::read_to_string(path).unwrap()),
            answers(&whole)
        );
    }
    let (_folder, path) = file("answers", &whole);
    assert_eq!(
        spinegg(
            &["batch", "-", "-o", &path, "--resume", "--shard", "2/2"],
            &records
        )
        .status,
        2
    );
    assert_eq!(std::fs::read_to_string(path).unwrap(), whole);
}

/// Merges the texts of shards, named in this order.
fn merge(records: &str, shards: &[&str]) -> Run {
    let files: Vec<_> = shards.iter().map(|text| file("shard", text)).collect();
    let paths = files.iter().map(|(_, path)| path.as_str());
    spinegg(
        &["merge", "-"].into_iter().chain(paths).collect::<Vec<_>>(),
        records,
    )
}

/// Seven records, each with the `id` that its number gives, and their three shards.
fn dealt(id: fn(u32) -> Value) -> (String, [String; 3]) {
    let records: String = (1..=7)
        .map(|n| json!({"id": id(n), "input": format!("{n}*<12>")}).to_string() + "\n")
        .collect();
    let shards = ["1/3", "2/3", "3/3"]
        .map(|shard| output(&["batch", "-", "--shard", shard], &records) + "\n");
    (records, shards)
}

/// The answers as a release that did not name their shard wrote them.
fn unnamed(shard: &str) -> String {
    let without_key = |mut answer: Value| {
        answer.as_object_mut().unwrap().shift_remove("shard");
        format!("{answer}\n")
    };
    answers(shard).into_iter().map(without_key).collect()
}

#[test]
fn shards_merge_in_any_order_with_any_ids() {
    let ids: [fn(u32) -> Value; 3] = [Value::from, |_| Value::Null, |_| json!("same")];
    for (records, [a, b, c]) in ids.map(dealt) {
        let whole = answers(&output(&["batch", "-"], &records));
        for order in [
            [&*a, &b, &c],
            [&b, &a, &c],
            [&c, &b, &a],
            [&c, &unnamed(&b), &a],
        ] {
            assert_eq!(answers(&merge(&records, &order).out), whole);
        }
        let unfinished = c.lines().next().unwrap();
        for (faulty, reason) in [
            (&[&*a, &b][..], "3 files are needed"),
            (&[&a, &b, &b], "and so is"),
            (&[unfinished, &a, &b], "lacks the answer to line 6"),
            (&["", &a, &b], "lacks the answer to line 3"),
            (&[&a, &b, &c.repeat(2)], "more answers"),
        ] {
            let run = merge(&records, faulty);
            assert!(
                run.status == 2 && run.out.is_empty() && run.err.contains(reason),
                "{}",
                run.err
            );
        }
    }
}

#[test]
fn shards_that_do_not_name_themselves_are_placed_by_their_ids_or_refused() {
    let (records, shards) = dealt(Value::from);
    let [a, b, c] = shards.map(|shard| unnamed(&shard));
    assert_eq!(
        answers(&merge(&records, &[&c, &a, &b]).out),
        answers(&output(&["batch", "-"], &records))
    );
    let (records, shards) = dealt(|_| Value::Null);
    let [a, b, c] = shards.map(|shard| unnamed(&shard));
    let run = merge(&records, &[&a, &c, &b]);
    assert!(
        run.status == 2 && run.out.is_empty() && run.err.contains("told apart"),
        "{}",
        run.err
    );
}

#[test]
fn one_shard_does_not_resume_another() {
    let (records, [first, ..]) = dealt(|_| Value::Null);
    let (_folder, path) = file("answers", &first[..=first.find('\n').unwrap()]);
    let resume = |shard| {
        spinegg(
            &["batch", "-", "-o", &path, "--resume", "--shard", shard],
            &records,
        )
        .status
    };
    assert_eq!((resume("2/3"), resume("1/3")), (2, 0));
    assert_eq!(
        answers(&std::fs::read_to_string(&path).unwrap()),
        answers(&first)
    );
}

#[test]
fn files_are_read_however_their_records_are_laid_out() {
    let records = [
        json!({"id": 1, "input": "<12>+<12>", "note": "a ], \"b\""}),
        json!({"id": [2], "input": "[12]"}),
    ];
    let expected = answers(&output(
        &["batch", "-"],
        format!("{}\n{}\n", records[0], records[1]),
    ));
    let pretty = serde_json::to_string_pretty(&records).unwrap();
    for text in [
        format!("{}\r{}\r", records[0], records[1]),
        json!(records).to_string(),
        pretty.replace('\n', "\r\n"),
    ] {
        assert_eq!(answers(&output(&["batch", "-"], &text)), expected, "{text}");
    }
    assert_eq!(
        (expected.len(), output(&["batch", "-"], "[]")),
        (2, String::new())
    );
    let broken = spinegg(&["batch", "-"], "[{\"input\": \"x\"},\n 5, {\"input\": ");
    assert!(
        broken.status == 1 && answers(&broken.out).len() == 3 && broken.out.contains("line 2"),
        "{}",
        broken.out
    );
}

#[test]
fn a_record_has_flags_of_its_own() {
    let (_folder, macros) = file("paper.tex", r"\def\an#1{\langle#1\rangle}");
    let solve = |input: &str, flags: Value| {
        let record = json!({"input": input, "spinegg": flags});
        answers(&spinegg(&["batch", "-", "--to", "ascii"], record.to_string()).out).remove(0)
    };
    assert_eq!(
        solve("A[1,2] + A[2,1]", json!({"alias": ["A=Spa2"]}))["output"],
        "0"
    );
    assert_eq!(
        solve(
            "A[1,2] + B[1,2]",
            json!({"alias": {"A": "Spa2", "B": "Spb2"}})
        )["output"],
        "<12> + [12]"
    );
    assert_eq!(
        solve(r"\an{21}", json!({"macros": macros, "to": "form"}))["output"],
        "-Spa2(k1,k2)"
    );
    assert_eq!(
        solve("<1|pa|2]^2", json!({"indices": ["pa"]}))["output"],
        "0"
    );
    assert_eq!(
        solve("a*b - b*a", json!({"noncommuting": "a,b"}))["output"],
        "a*b - b*a"
    );
    assert_eq!(
        solve("s_12 - s_34", json!({"legs": 4, "effort": 0}))["output"],
        "0"
    );
    assert!(
        solve("x", json!({"alais": "A=Spa2"}))["error"]
            .as_str()
            .unwrap()
            .contains("alais")
    );
    assert!(
        solve("Spab(k1,a,k2)^2", json!(null))["warning"]
            .as_str()
            .unwrap()
            .contains("--vectors a")
    );
}
