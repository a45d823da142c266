//! Texts of on-shell algebra, for the tests and the benchmarks.

use itertools::Itertools;

/// `Tree` of these labels, of which those whose bit is set have a negative helicity.
pub fn tree(labels: &[impl std::fmt::Display], negative: usize) -> String {
    let gluon = |(at, label)| format!("{label}^{}", ["+", "-"][negative >> at & 1]);
    format!("Tree({})", labels.iter().enumerate().map(gluon).join(","))
}

/// The same amplitude as `A`, from the currents of Berends and Giele typed as definitions, with the reference `q`.
pub fn currents(legs: usize, negative: usize) -> String {
    let momentum = |from: usize, to: usize| {
        format!("({})", (from..=to).map(|leg| format!("k{leg}")).join("+"))
    };
    let current = |from: usize, to: usize| format!("J{from}x{to}");
    let mut lines = Vec::new();
    for leg in 1..=legs {
        let helicity = ["Plus", "Minus"][negative >> (leg - 1) & 1];
        lines.push(format!("{} = Eps{helicity}(k{leg},q)", current(leg, leg)));
    }
    for (length, from) in
        (2..legs).flat_map(|length| (1..=legs - length).map(move |from| (length, from)))
    {
        let (to, mut terms) = (from + length - 1, Vec::new());
        for first in from..to {
            let (a, b) = (current(from, first), current(first + 1, to));
            let (p, q) = (momentum(from, first), momentum(first + 1, to));
            terms.push(format!(
                "({a}.{b}*({p}-{q}) + 2*{q}.{a}*{b} - 2*{p}.{b}*{a})/sqrt(2)"
            ));
            for second in first + 1..to {
                let (b, c) = (current(first + 1, second), current(second + 1, to));
                terms.push(format!("{a}.{c}*{b} - ({a}.{b}*{c} + {b}.{c}*{a})/2"));
            }
        }
        let propagator = match length + 1 < legs {
            true => format!("/({0}.{0})", momentum(from, to)),
            false => String::new(),
        };
        lines.push(format!(
            "{} = ({}){propagator}",
            current(from, to),
            terms.join(" + ")
        ));
    }
    lines.push(format!(
        "A = {}.{};",
        current(1, legs - 1),
        current(legs, legs)
    ));
    lines.join(";\n")
}
