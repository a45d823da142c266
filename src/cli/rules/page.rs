//! A comparison as one HTML page, with no scripts and nothing to load.

use std::fmt::Write;

use itertools::Itertools;

use super::compare::{COLUMNS, Summary};

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
];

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
         <table><tr><th>{}\n{rows}</table>\n<h2>Size against work</h2>\n<p>{}</p>\n{}\n<h2>Applications of each rule</h2>\n{}\n\
         <h2>Records on which the sets differ</h2>\n{}</html>\n",
        all[0].cases.len(),
        COLUMNS.join("<th>"),
        key.format(" &emsp; "),
        curves(&shown),
        bars(&shown),
        differences(&shown),
        file = escape(file),
    )
}

/// The geometric mean of the best size after a given amount of work, on logarithmic axes.
fn curves(sets: &[&Summary]) -> String {
    let most = sets
        .iter()
        .flat_map(|set| &set.cases)
        .filter_map(|case| case.history.last())
        .map(|point| point.0)
        .max()
        .unwrap_or(0);
    let decades = (most.max(1000) as f64).log10().floor() + 1.0;
    let mean = |set: &Summary, work: f64| {
        let reached = set
            .cases
            .iter()
            .filter_map(|case| case.history.iter().rfind(|point| point.0 as f64 <= work));
        let logs = reached
            .map(|point| (point.1 as f64 + 1.0).ln())
            .collect_vec();
        logs.iter().sum::<f64>() / logs.len().max(1) as f64
    };
    let lines = sets
        .iter()
        .map(|set| {
            (0..=200)
                .map(|at| {
                    mean(
                        set,
                        10f64.powf(2.0 + (decades - 2.0) * f64::from(at) / 200.0),
                    )
                })
                .collect_vec()
        })
        .collect_vec();
    let (low, high) = lines
        .iter()
        .flatten()
        .copied()
        .minmax()
        .into_option()
        .map_or((0.0, 1.0), |(low, high)| (low - 0.05, high + 0.05));
    let y = |log: f64| 290.0 - 280.0 * (log - low) / (high - low);
    let mut svg = String::from(
        "<svg viewBox=\"0 0 720 335\" width=720 role=img aria-label=\"size against work\">",
    );
    for decade in 2..=decades as u32 {
        let x = 60.0 + 640.0 * f64::from(decade - 2) / (decades - 2.0);
        _ = write!(
            svg,
            "<path d=\"M{x:.0} 10V290\" stroke=\"#ddd\"/><text x={x:.0} y=306 text-anchor=middle>1e{decade}</text>"
        );
    }
    for log in (0..=4).map(|at| low + (high - low) * f64::from(at) / 4.0) {
        _ = write!(
            svg,
            "<path d=\"M60 {0:.0}H700\" stroke=\"#ddd\"/><text x=54 y={0:.0} dy=4 text-anchor=end>{1:.1}</text>",
            y(log),
            log.exp() - 1.0
        );
    }
    for (line, colour) in lines.iter().zip(COLOURS).rev() {
        let points = line
            .iter()
            .enumerate()
            .map(|(at, &log)| format!("{:.1},{:.1}", 60.0 + 3.2 * at as f64, y(log)));
        _ = write!(
            svg,
            "<polyline fill=none stroke-width=2 stroke=\"{colour}\" points=\"{}\"/>",
            points.format(" ")
        );
    }
    svg + "<text x=380 y=328 text-anchor=middle>work on each record</text>\
           <text transform=\"translate(12 150) rotate(-90)\" text-anchor=middle>size, geometric mean</text></svg>"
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
