//! `spinegg info`.

use std::fmt::Write;

use itertools::Itertools;

use super::{Outcome, idle, input::Input, io};
use crate::{
    driver::{
        Driver, Reader, describe,
        options::{KinematicsOptions, ReadOptions},
    },
    notation::Notation,
};

/// Show an expression's size, mass dimension, little-group weights, true poles and symmetries
#[derive(clap::Args)]
#[command(after_help = "\
A weight counts angle spinors less square ones, so it is -2 times the helicity.
That of a massive leg counts its bold spinors, so it is twice the spin.
A symmetry such as (21543,True,-) relabels 12345 as 21543, exchanges angle and square spinors, and
changes the sign.

Example:
  spinegg info amplitude.txt -n 5")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    kinematics: KinematicsOptions,
}

/// Terms that are shown with their place.
const SHOWN: usize = 10;
const SHOWN_SYMMETRIES: usize = 24;

pub fn run(args: &Args) -> Outcome {
    let (mut kinematics, driver, mut text) = (
        args.kinematics.kinematics()?,
        Driver::default(),
        String::new(),
    );
    let or_none = |list: String| if list.is_empty() { "none".into() } else { list };
    let inputs = args
        .input
        .read(&Reader::new(&args.read)?, &mut kinematics, &driver)?;
    let settled: Vec<_> = inputs
        .iter()
        .map(|input| input.settled(&kinematics))
        .try_collect()?;
    idle::report(&settled, &args.read, &args.kinematics, None);
    for input in inputs {
        let info = driver.inspect(&input, &kinematics)?;
        input
            .label
            .iter()
            .for_each(|label| _ = writeln!(text, "name: {}", label.name));
        _ = writeln!(
            text,
            "notation: {}\nsize: {}",
            input.notation(),
            input.size()
        );
        _ = writeln!(
            text,
            "mass dimension: {}",
            or_none(info.weights.iter().map(|part| part.0).unique().join(" or "))
        );
        _ = writeln!(
            text,
            "little-group weights: {}",
            or_none(
                info.weights
                    .iter()
                    .map(|part| describe(&part.1))
                    .unique()
                    .take(SHOWN)
                    .join(" or ")
            )
        );
        let poles = info.poles.iter().map(|(letter, order)| {
            format!(
                "{}{}",
                letter,
                if *order > 1 {
                    format!(" (order {order})")
                } else {
                    String::new()
                }
            )
        });
        _ = writeln!(
            text,
            "poles: {}{}",
            or_none(poles.into_iter().join(", ")),
            if info.complete {
                ""
            } else {
                "; others could not be determined"
            }
        );
        let lines = info
            .symmetries
            .iter()
            .take(SHOWN_SYMMETRIES)
            .map(|line| line.write(Notation::Ascii));
        let more = info.symmetries.len().checked_sub(SHOWN_SYMMETRIES + 1);
        let more = more.map(|more| Ok(format!("and {} more", more + 1)));
        let lines: Vec<String> = lines.chain(more).try_collect()?;
        _ = writeln!(text, "symmetries: {}", or_none(lines.join(" ")));
        info.outliers
            .iter()
            .take(SHOWN)
            .for_each(|outlier| _ = writeln!(text, "{}", input.locate(outlier.clone())));
        if info.outliers.len() > SHOWN {
            _ = writeln!(
                text,
                "and {} more terms that disagree",
                info.outliers.len() - SHOWN
            );
        }
    }
    io::deliver(&text, None).map(|()| true)
}
