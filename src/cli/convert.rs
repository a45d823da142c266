//! `spinegg convert`.

use super::{Outcome, idle, input::Input, io};
use crate::{
    driver::{
        Driver, Reader,
        options::{KinematicsOptions, ReadOptions},
        options::{Layout, WriteOptions},
    },
    expr::Store,
};

/// Write an expression in another notation, with no search
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spinegg convert result.log --to latex --close
  spinegg convert -e '<1|2+3|4]' --massless 2,3 --to sympy")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    write: WriteOptions,
    #[command(flatten)]
    kinematics: KinematicsOptions,
}

pub fn run(args: &Args) -> Outcome {
    let (mut kinematics, mut texts) = (args.kinematics.kinematics()?, Vec::new());
    let inputs = args.input.read(
        &Reader::new(&args.read)?,
        &mut kinematics,
        &Driver::default(),
    )?;
    for input in &inputs {
        let input = input.settled(&kinematics)?;
        if !input.holds_channels() {
            input.lower(&mut Store::new(&input.kinematics))?;
        }
        // What has no value, or none that can be worked out, is still converted.
        let check = Driver::default()
            .check_of(&input)
            .inspect_err(|_| io::tell("this has no value to check the conversion with"));
        texts.push((
            args.write
                .text(&input, check.as_ref().ok(), &args.read, Layout::Statement)?
                .0,
            input,
        ));
    }
    let inputs: Vec<_> = texts.iter().map(|(_, input)| input.clone()).collect();
    idle::report(&inputs, &args.read, &args.kinematics, Some(&args.write));
    idle::of_writing(&inputs, &args.write, &Default::default(), false)
        .iter()
        .for_each(io::tell);
    io::deliver(&args.write.document(&texts), args.write.output.as_deref()).map(|()| true)
}
