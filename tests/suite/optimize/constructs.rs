//! The outcome for each case of `tests/samples/fortran/constructs`, in both source forms.

use itertools::Itertools;

use super::optimize;

const CASES: &str = include_str!("../../samples/fortran/constructs/cases.txt");
const TABLES: &str = include_str!("../../samples/fortran/constructs/tables.txt");
const ROUTINE: &str = include_str!("../../samples/fortran/constructs/routine.txt");
const MODULE: &str = "module tables\ncomplex(8) za(7,7), zb(7,7)\nreal(8) s(7,7)\nend module\n";
const FLAGS: &str =
    "--effort 0 --assume-massless --conserve j1+j2+j3+j4+j5+j6 --fixed-line-length none";

struct Case {
    title: &'static str,
    /// Each line, after the name of its place.
    lines: Vec<(&'static str, &'static str)>,
}

impl Case {
    fn all(file: &'static str) -> Vec<Case> {
        let case = |block: &'static str| {
            let mut lines = block.lines();
            Case {
                title: lines.next().unwrap(),
                lines: lines.filter_map(|line| line.split_once(": ")).collect(),
            }
        };
        file.split("\n== ").skip(1).map(case).collect()
    }

    fn at(&self, place: &str) -> Option<String> {
        let lines = self.lines.iter().filter(|(name, _)| *name == place);
        let text = lines.map(|(_, text)| text).join("\n");
        (!text.is_empty()).then_some(text)
    }

    fn source(&self) -> String {
        let place = self.at("tables").unwrap_or("arguments".into());
        let all_tables = Case::all(TABLES);
        let tables = all_tables.iter().find(|case| case.title == place).unwrap();
        let fill = |(at, part): (usize, &str)| match part {
            _ if at % 2 == 0 => part.into(),
            "probe" => self.at(part).unwrap_or("r*x".into()),
            "tables" => tables.at(part).unwrap(),
            _ => tables.at(part).into_iter().chain(self.at(part)).join("\n"),
        };
        let routine: String = ROUTINE.split(['{', '}']).enumerate().map(fill).collect();
        let lay_out = |line: &str| match line.strip_prefix('|') {
            Some(labelled) if labelled.starts_with(|first: char| first.is_ascii_digit()) => {
                labelled.replacen(' ', "    ", 1) + "\n"
            }
            Some(whole) => format!("{whole}\n"),
            None => format!("      {line}\n"),
        };
        let text = MODULE.to_string() + &routine.replace('@', "1").replace("case$", "tried");
        text.lines().map(lay_out).collect()
    }
}

#[test]
fn each_construct_keeps_its_routine_or_costs_only_the_identities_that_it_may_break() {
    let (cases, flags) = (Case::all(CASES), FLAGS.split(' ').collect_vec());
    assert!(cases.len() > 70);
    for (case, form) in cases.iter().cartesian_product(["fixed", "free"]) {
        let source = case.source();
        let run = optimize(&source, form, &flags);
        let header = source
            .lines()
            .position(|line| line.contains("subroutine tried"));
        let place = format!("standard input:{}: ", header.unwrap() + 1);
        let remarks = run.err.lines().filter_map(|line| line.strip_prefix(&place));
        let remarks = remarks.collect_vec().join("\n");
        let context = format!("{} in {form} form\n{}{}", case.title, run.out, run.err);
        if let Some(reason) = case.at("stays") {
            assert!(
                remarks.starts_with("this routine stays, since line"),
                "{context}"
            );
            assert!(remarks.contains(&reason) && run.out == source, "{context}");
            continue;
        }
        let doubted = ["za", "zb", "s"].into_iter();
        let doubted = doubted.filter(|name| remarks.contains(&format!("is used for {name} ")));
        let doubts = case.at("doubts").unwrap_or_default();
        assert_eq!(doubted.collect_vec().join(" "), doubts, "{context}");
        let label = case.at("unconserved");
        let label_remark = format!("may change the label {}", label.as_deref().unwrap_or(""));
        assert_eq!(
            remarks.contains(&label_remark),
            label.is_some(),
            "{context}"
        );
        // Only momentum conservation brings in the sixth leg.
        let is_conserved = run.out.contains("za(j1,j6)") || run.out.contains("za(j6,j1)");
        assert_eq!(
            is_conserved,
            label.is_none() && !doubts.contains('z'),
            "{context}"
        );
        // Each statement of the routine reads a table, and stays if that has a second name.
        let has_second_names = remarks.matches("under another name").count() == 3;
        assert!(run.out != source || has_second_names, "{context}");
    }
}
