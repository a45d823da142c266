//! Random input of every kind, in the kinematics that the oracle knows.

use fastrand::Rng;
use itertools::Itertools;
use spinegg::Kinematics;

use super::amplitudes::{loop_coefficient, scrambled};

#[derive(Clone, Debug)]
pub struct Case {
    pub text: String,
    /// How many of `k1`, `k2`, … sum to zero.
    pub conserved: usize,
    /// Whether `P` is decomposed, which its spinors need.
    pub decomposed: bool,
    /// Whether the massive `B` is among the conserved momenta.
    pub conserves_bold: bool,
}

impl Case {
    pub fn kinematics(&self) -> Kinematics {
        let legs = |count: usize| (1..=count).map(|leg| format!("k{leg}")).collect_vec();
        let mut kinematics = Kinematics::new()
            .massless(legs(self.conserved.max(6)))
            .vectors(["R", "S"])
            .ndim(["Q"])
            .massive("P", "m");
        if self.text.contains('B') || self.conserves_bold {
            kinematics = kinematics.massive("B", "M");
        }
        if self.decomposed {
            kinematics = kinematics.decompose("P", "l", "k1", "m");
        }
        if self.conserved > 0 {
            kinematics.conserve(
                &(legs(self.conserved).join("+") + if self.conserves_bold { "+B" } else { "" }),
            )
        } else {
            kinematics
        }
    }
}

fn pick<'a>(rng: &mut Rng, all: &[&'a str]) -> &'a str {
    all[rng.usize(..all.len())]
}

fn leg(rng: &mut Rng) -> String {
    format!("k{}", rng.usize(1..=6))
}

fn momentum(rng: &mut Rng) -> String {
    match rng.usize(..8) {
        0 => pick(rng, &["P", "R", "S", "Q"]).into(),
        1 => format!("{}-2*{}", leg(rng), pick(rng, &["P", "R", "Q"])),
        2 => format!("{}+{}", leg(rng), leg(rng)),
        _ => leg(rng),
    }
}

/// Lines, traces, metrics and ε tensors, with up to `pairs` contracted indices and now and then a free one.
pub fn dirac(rng: &mut Rng, pairs: usize) -> Case {
    let (decomposed, gamma) = (rng.usize(..4) == 0, pick(rng, &["Sm", "Sm4"]));
    let mut lines: Vec<Vec<String>> = vec![Vec::new(); rng.usize(1..=2)];
    let mut tensors = Vec::new();
    let mut places = (0..rng.usize(..=pairs))
        .flat_map(|index| [index, index])
        .chain((rng.usize(..6) == 0).then_some(9))
        .map(|index| format!("mu{index}"))
        .collect_vec();
    rng.shuffle(&mut places);
    match rng.usize(..6) {
        0 => tensors.push(format!(
            "e_({})",
            (0..4)
                .map(|at| (at < 3)
                    .then(|| places.pop())
                    .flatten()
                    .unwrap_or_else(|| momentum(rng)))
                .format(",")
        )),
        1 if places.len() > 1 => tensors.push(format!(
            "{}({})",
            pick(rng, &["d", "d4", "dEps"]),
            places.drain(..2).format(",")
        )),
        _ => {}
    }
    let mut items = places
        .iter()
        .map(|index| {
            format!(
                "{}({index})",
                if rng.usize(..12) == 0 { "SmEps" } else { gamma }
            )
        })
        .collect_vec();
    items.extend((0..rng.usize(1..5)).map(|_| match rng.usize(..7) {
        0 => pick(rng, &["Gamma5", "ProjPlus", "ProjMinus", "(gV+gA*Gamma5)"]).into(),
        1..=3 => format!("({gamma}({})+m)", momentum(rng)),
        _ => format!("{gamma}({})", momentum(rng)),
    }));
    rng.shuffle(&mut items);
    items
        .into_iter()
        .for_each(|item| rng.choice(lines.iter_mut()).unwrap().push(item));
    for mut line in lines {
        let mut spinor = |names: &[&str]| {
            let own = if decomposed && rng.bool() {
                format!("P,{}", pick(rng, &["+1", "-1"]))
            } else {
                leg(rng)
            };
            format!("{}({own})", pick(rng, names))
        };
        let ends = [spinor(&["UbarSpa", "UbarSpb"]), spinor(&["USpa", "USpb"])];
        let [open, close] = if rng.usize(..3) == 0 {
            ["trL".into(), "trR".into()]
        } else {
            ends
        };
        line.insert(0, open);
        tensors.push(line.join("*") + "*" + &close);
    }
    Case {
        text: tensors.join("*"),
        conserved: [0, 0, 6][rng.usize(..3)],
        decomposed,
        conserves_bold: false,
    }
}

/// Nested sums, powers and denominators of brackets, chains, dot products, symbols and functions.
pub fn scalar(rng: &mut Rng, depth: usize) -> String {
    let [i, j] = [1, 4].map(|first| rng.usize(first..first + 3));
    match rng.usize(if depth == 0 { 0..9 } else { 6..14 }) {
        0 | 1 => format!("Sp{}2(k{j},k{i})", pick(rng, &["a", "b"])),
        2 => format!("Spab(k{i},{},k{j})", momentum(rng)),
        3 => format!("Spbb(k{i},{},{},k{j})", momentum(rng), momentum(rng)),
        4 => format!(
            "{}.{}",
            pick(rng, &["k1", "P", "R", "Q"]),
            pick(rng, &["k2", "P", "Q"])
        ),
        5 => format!(
            "e_(k{i},k{j},{},{})",
            momentum(rng),
            pick(rng, &["R", "S", "k6"])
        ),
        6 => pick(
            rng,
            &["x", "i_", "m", "3/7", "C0(x,2)", "100000000000000000003"],
        )
        .into(),
        7 | 8 => format!("Spa2(k{i},k{j})*Spb2(k{j},k{i})"),
        9 | 10 => format!(
            "({})",
            (0..rng.usize(2..4))
                .map(|_| scalar(rng, depth - 1))
                .format(["+", "-"][i % 2])
        ),
        11 => format!("({})^2", scalar(rng, depth - 1)),
        12 => format!("{}/(y+{})", scalar(rng, depth - 1), scalar(rng, depth - 1)),
        _ => format!("{}*{}", scalar(rng, depth - 1), scalar(rng, depth - 1)),
    }
}

/// Nested sums and fractions of the letters of lips, among massless legs.
pub fn of_legs(rng: &mut Rng, legs: usize, depth: usize) -> String {
    let mut labels = (1..=legs).collect_vec();
    rng.shuffle(&mut labels);
    let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|at| labels[at]);
    let mut inner = || of_legs(rng, legs, depth.saturating_sub(1));
    let inner = if depth > 0 {
        [inner(), inner()]
    } else {
        Default::default()
    };
    match rng.usize(if depth == 0 { 0..8 } else { 8..13 }) {
        0 => format!("⟨{a}{b}⟩"),
        1 => format!("[{a}{b}]"),
        2 => format!("⟨{a}|{b}+{c}|{d}]"),
        3 => format!("[{a}|{b}-{c}|{d}|{e}]"),
        4 => format!("s_{a}{b}"),
        5 => format!("s_{a}{b}{c}"),
        6 => format!("tr({a}+{b}|{c}+{d})"),
        7 => format!("tr5({a}|{b}|{c}|{d})"),
        8 => format!("({} - {a}/7*{})", inner[0], inner[1]),
        9 => format!("({})^2", inner[0]),
        10 => format!("({})/(x + {})", inner[0], inner[1]),
        _ => inner.join("*"),
    }
}

/// A chain with a bold spinor at its start, which may meet its own momentum.
fn bold_chain(rng: &mut Rng, legs: usize, index: Option<&str>) -> String {
    let slot = |rng: &mut Rng| match rng.usize(..5) {
        0 | 1 => "B".to_string(),
        2 => format!("k{}{}B", rng.usize(1..=legs), pick(rng, &["+", "-"])),
        _ => format!("k{}", rng.usize(1..=legs)),
    };
    let mut slots = (0..rng.usize(..4))
        .map(|_| slot(rng))
        .chain(index.map(String::from))
        .collect_vec();
    rng.shuffle(&mut slots);
    let first = rng.usize(..2);
    let hands = [first, (first + slots.len()) % 2]
        .map(|hand| ["a", "b"][hand])
        .concat();
    let last = if rng.usize(..6) == 0 {
        "B".into()
    } else {
        format!("k{}", rng.usize(1..=legs))
    };
    format!(
        "Sp{hands}(B,{})",
        slots.into_iter().chain([last]).format(",")
    )
}

/// Sums of products of such chains, with masses, poles, and now and then a contracted index.
pub fn bold(rng: &mut Rng) -> Case {
    let legs = rng.usize(3..=4);
    let term = |rng: &mut Rng| {
        let index = (rng.usize(..6) == 0).then_some("mu0");
        let chains = [(); 2].map(|()| bold_chain(rng, legs, index)).join("*");
        let factor = pick(
            rng,
            &[
                "1",
                "M",
                "2/3*M^2",
                "B.k1",
                "1/Spa2(k1,k2)",
                "1/Spab(k1,B,k3)",
                "1/(B.k2+M^2)",
            ],
        );
        format!("{chains}*{factor}")
    };
    let conserves_bold = rng.bool();
    Case {
        text: (0..rng.usize(1..4)).map(|_| term(rng)).join("-"),
        conserved: if conserves_bold { legs } else { 0 },
        decomposed: false,
        conserves_bold,
    }
}

pub fn any(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let legs = rng.usize(4..=6);
    let (text, conserved) = match rng.usize(..19) {
        16.. => return bold(rng),
        0..=4 => return dirac(rng, 2),
        5..=9 => (scalar(rng, 3), [0, 6][rng.usize(..2)]),
        10 => (loop_coefficient(rng, 5, 2).0, 5),
        _ => (scrambled(rng, legs, 2).0.to_string(), legs),
    };
    Case {
        text,
        conserved,
        decomposed: rng.usize(..8) == 0,
        conserves_bold: false,
    }
}
