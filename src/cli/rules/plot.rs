//! A line for each set, on logarithmic axes, as SVG.

use std::fmt::Write;

use itertools::Itertools;

use super::summary::{Case, Summary};

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
pub const COLOURS: [&str; 7] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
];

/// The edges of the frame, in pixels.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 290.0;

/// The segments of a line, and the spaces between horizontal rules.
const SEGMENTS: u32 = 200;
const BANDS: u32 = 4;

pub struct Plot<'a> {
    /// The names of the axes.
    pub across: &'a str,
    pub up: &'a str,
    /// A power of ten, and what the axis must reach.
    pub from: f64,
    pub to: f64,
}

impl Plot<'_> {
    /// Each line is the geometric mean over the records of a set.
    pub fn svg(&self, sets: &[&Summary], value: impl Fn(&Case, f64) -> Option<f64>) -> String {
        let first = self.from.log10().round();
        let decades = (self.to.max(self.from).log10().floor() + 1.0 - first).max(1.0);
        let shares = || (0..=SEGMENTS).map(|at| f64::from(at) / f64::from(SEGMENTS));
        // One is added, since a value may be zero.
        let mean_log = |set: &Summary, share: f64| {
            let place = 10f64.powf(first + decades * share);
            let values = set.cases.iter().filter_map(|case| value(case, place));
            let logs = values.map(f64::ln_1p).collect_vec();
            logs.iter().sum::<f64>() / logs.len().max(1) as f64
        };
        let lines = sets
            .iter()
            .map(|set| shares().map(|share| mean_log(set, share)).collect_vec())
            .collect_vec();
        let range = lines.iter().flatten().copied().minmax().into_option();
        let (low, high) = range.map_or((0.0, 1.0), |(low, high)| (low - 0.05, high + 0.05));
        let x = |share: f64| LEFT + (RIGHT - LEFT) * share;
        let y = |log: f64| BOTTOM - (BOTTOM - TOP) * (log - low) / (high - low);

        let Plot { across, up, .. } = self;
        let mut svg = format!(
            "<svg viewBox=\"0 0 720 335\" width=720 role=img aria-label=\"{up} against {across}\">"
        );
        for decade in (0..=decades as u32).map(f64::from) {
            let (x, power) = (x(decade / decades), first + decade);
            let label = if power < 4.0 {
                10f64.powf(power).round().to_string()
            } else {
                format!("1e{power}")
            };
            _ = write!(svg, "<path d=\"M{x:.0} {TOP}V{BOTTOM}\" stroke=\"#ddd\"/>");
            _ = write!(
                svg,
                "<text x={x:.0} y=306 text-anchor=middle>{label}</text>"
            );
        }
        for log in (0..=BANDS).map(|at| low + (high - low) * f64::from(at) / f64::from(BANDS)) {
            let (y, label) = (y(log), log.exp_m1());
            _ = write!(svg, "<path d=\"M{LEFT} {y:.0}H{RIGHT}\" stroke=\"#ddd\"/>");
            _ = write!(
                svg,
                "<text x=64 y={y:.0} dy=4 text-anchor=end>{label:.1}</text>"
            );
        }
        for (line, colour) in lines.iter().zip(COLOURS).rev() {
            let points = shares()
                .zip(line)
                .map(|(share, &log)| format!("{:.1},{:.1}", x(share), y(log)));
            let points = points.format(" ");
            _ = write!(
                svg,
                "<polyline fill=none stroke-width=2 stroke=\"{colour}\" points=\"{points}\"/>"
            );
        }
        _ = write!(svg, "<text x=385 y=328 text-anchor=middle>{across}</text>");
        svg + &format!(
            "<text transform=\"translate(12 150) rotate(-90)\" text-anchor=middle>{up}, geometric mean</text></svg>"
        )
    }
}
