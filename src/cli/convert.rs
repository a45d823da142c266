//! `spinegg convert`.

use super::{
    Outcome,
    flags::{KinematicsFlags, ReadFlags},
    io::{self, Input},
    output::WriteFlags,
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
    read: ReadFlags,
    #[command(flatten)]
    write: WriteFlags,
    #[command(flatten)]
    kinematics: KinematicsFlags,
}

pub fn run(args: &Args) -> Outcome {
    let (kinematics, mut text) = (args.kinematics.kinematics()?, String::new());
    for input in args.input.read(&args.read)? {
        text += &args.write.statement(&input.checked(&kinematics)?, &args.read)?;
    }
    io::deliver(&text, args.write.output.as_deref()).map(|()| true)
}
