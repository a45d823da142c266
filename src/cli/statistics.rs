//! What `--stats` prints.

use std::fmt::Write;

use crate::search::{Statistics, Stop};

pub fn report(statistics: &Statistics) -> String {
    let mut text = format!(
        "{:>9} {:>10} {:>10} {:>12}\n",
        "iteration", "e-nodes", "e-classes", "best size"
    );
    for (number, iteration) in statistics.iterations.iter().enumerate() {
        _ = writeln!(
            text,
            "{number:>9} {:>10} {:>10} {:>12}",
            iteration.nodes, iteration.classes, iteration.size
        );
    }
    _ = writeln!(
        text,
        "{:26} {:>10} {:>12} {:>9}",
        "rule", "matches", "applications", "ms"
    );
    for rule in statistics.rules.iter().chain(&statistics.structural) {
        let milliseconds = 1e3 * rule.time.as_secs_f64();
        _ = writeln!(
            text,
            "{:26} {:>10} {:>12} {milliseconds:>9.2}",
            rule.name, rule.matches, rule.applications
        );
    }
    for rule in &statistics.rules {
        for (reason, count) in &rule.gave_up {
            let classes = if *count == 1 { "class" } else { "classes" };
            _ = writeln!(text, "{} gave up on {count} {classes}: {reason}", rule.name);
        }
    }
    if statistics.extraction_gained {
        text += "extraction found a form cheaper than any one that a rule wrote\n";
    }
    let (last, stop) = (statistics.last(), statistics.stop);
    let advice = if stop == Stop::WorkBudget {
        "; a higher --effort may find more"
    } else {
        ""
    };
    _ = write!(
        text,
        "{} nodes, {} classes, {} units of work; stopped by: {stop}{advice}",
        last.nodes, last.classes, last.work
    );
    text
}
