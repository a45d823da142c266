//! A comparison as one HTML page, with no scripts and nothing to load.

use itertools::Itertools;

use super::{
    plot::{COLOURS, Plot},
    summary::{COLUMNS, Case, Iteration, Summary},
};

const STYLE: &str = "body{font:15px system-ui,sans-serif;max-width:62em;margin:2em auto;padding:0 1em;color:#222}\
table{border-collapse:collapse}td,th{padding:.25em .8em;text-align:right;border-bottom:1px solid #ddd}\
td:first-child,th:first-child{text-align:left;overflow-wrap:anywhere}.win{background:#d9f0e6}.loss{background:#fbe0d0}\
svg{max-width:100%}svg text{font-size:12px}.bar{display:inline-block;height:.7em;margin-right:.4em}.bars td{text-align:left}";

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub fn page(file: &str, all: &[Summary]) -> String {
    // The plots have room for a few sets: the first, and those that differ most from it.
    let by_difference = all[1..].iter().sorted_by_key(|set| {
        std::cmp::Reverse((set.wins + set.losses, set.work.abs_diff(all[0].work)))
    });
    let shown = [&all[0]]
        .into_iter()
        .chain(by_difference)
        .take(COLOURS.len())
        .collect_vec();
    let key = shown.iter().zip(COLOURS).map(|(set, colour)| {
        format!(
            "<span class=bar style=\"width:1.5em;background:{colour}\"></span>{}",
            escape(&set.name)
        )
    });
    let rows = all
        .iter()
        .map(|set| {
            format!(
                "<tr><td>{}",
                set.cells().map(|cell| escape(&cell)).join("<td>")
            )
        })
        .join("\n");
    format!(
        "<!doctype html>\n<html lang=en><meta charset=utf-8><meta name=viewport content=\"width=device-width\"><title>Rule sets on {file}</title>\
         <style>{STYLE}</style>\n<h1>Rule sets on {file}</h1>\n<p>{} records. Wins and losses are counted against the first set.</p>\n\
         <table><tr><th>{}\n{rows}</table>\n<p>{}</p>\n<h2>Size against work</h2>\n{}\n\
         <h2>Growth against iterations</h2>\n{}\n<h2>Cost against iterations</h2>\n{}\n\
         <h2>Applications of each rule</h2>\n{}\n\
         <h2>Records on which the sets differ</h2>\n{}</html>\n",
        all[0].cases.len(),
        COLUMNS.join("<th>"),
        key.format(" &emsp; "),
        against_work(&shown),
        against_iterations(&shown, "e-nodes", |iteration| iteration.nodes as f64),
        against_iterations(&shown, "cost", |iteration| iteration.cost),
        bars(&shown),
        differences(&shown),
        file = escape(file),
    )
}

fn against_work(sets: &[&Summary]) -> String {
    let ends = sets
        .iter()
        .flat_map(|set| &set.cases)
        .filter_map(|case| case.history.last());
    let most = ends.map(|point| point.0).max().unwrap_or(0);
    let plot = Plot {
        across: "work on each record",
        up: "size",
        from: 100.0,
        to: most as f64,
    };
    plot.svg(sets, |case: &Case, work| {
        let reached = case.history.iter().rfind(|point| point.0 as f64 <= work);
        reached.map(|point| point.1 as f64)
    })
}

/// A record whose search has ended counts with its last iteration.
fn against_iterations(sets: &[&Summary], up: &str, measure: fn(&Iteration) -> f64) -> String {
    let cases = sets.iter().flat_map(|set| &set.cases);
    let most = cases.map(|case| case.iterations.len()).max().unwrap_or(0);
    let plot = Plot {
        across: "iteration",
        up,
        from: 1.0,
        to: most as f64,
    };
    plot.svg(sets, |case: &Case, number| {
        case.iterations
            .get(number as usize)
            .or(case.iterations.last())
            .map(measure)
    })
}

fn bars(sets: &[&Summary]) -> String {
    let used = || {
        sets.iter()
            .flat_map(|set| &set.applications)
            .filter(|entry| entry.1 > 0)
    };
    let most = used().map(|entry| entry.1).max().unwrap_or(1) as f64;
    let row = |rule: &String| {
        let bars = sets.iter().zip(COLOURS).map(|(set, colour)| {
            let count = set
                .applications
                .iter()
                .find(|entry| entry.0 == *rule)
                .map_or(0, |entry| entry.1);
            format!(
                "<span class=bar style=\"width:{:.0}px;background:{colour}\"></span>{count}",
                420.0 * count as f64 / most
            )
        });
        format!("<tr><td>{}<td>{}", escape(rule), bars.format("<br>"))
    };
    format!(
        "<table class=bars>{}</table>",
        used().map(|entry| &entry.0).unique().map(row).join("\n")
    )
}

fn differences(sets: &[&Summary]) -> String {
    let row = |at: usize| {
        let first = &sets[0].cases[at];
        let cells = sets.iter().map(|set| &set.cases[at]).map(|case| {
            let class =
                ["win", "same", "loss"][(case.rank().cmp(&first.rank()) as i8 + 1) as usize];
            format!(
                "<td class={class} title=\"{}\">{}",
                escape(case.error.as_deref().unwrap_or("")),
                case.size.map_or("failed".into(), |size| size.to_string())
            )
        });
        format!(
            "<tr><td>{}{}",
            escape(&first.id.as_str().map_or(first.id.to_string(), String::from)),
            cells.format("")
        )
    };
    let rows = (0..sets[0].cases.len())
        .filter(|&at| !sets.iter().map(|set| set.cases[at].size).all_equal())
        .map(row)
        .join("\n");
    if rows.is_empty() {
        "<p>None.</p>".into()
    } else {
        format!(
            "<table><tr><th>id<th>{}\n{rows}</table>",
            sets.iter().map(|set| escape(&set.name)).join("<th>")
        )
    }
}
