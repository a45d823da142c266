//! The command line. One file a subcommand, and no algebra.

mod batch;
mod equal;
mod flags;
mod io;
mod progress;
mod record;
mod rules;
mod run;
mod scramble;
mod simplify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::expr::{Error, ErrorKind};

/// Finds the most compact form of a spinor-helicity expression.
#[derive(Parser)]
#[command(name = "spinegg", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  spinegg simplify -e '<12><34> + <14><23>'
  spinegg simplify amplitude.txt -n 5
  spinegg equal '<12>[21]' '<34>[43]' -n 4

Results go to standard output, all else to standard error.
Exit status: 0 done; 1 unequal, a false rule or a failed record; 2 bad input or usage.";

#[derive(Subcommand)]
enum Command {
    Simplify(simplify::Args),
    Batch(batch::Args),
    Equal(equal::Args),
    Run(run::Args),
    Rules(rules::Args),
    Scramble(scramble::Args),
    /// Print a FORM procedure that sends an expression to spinegg and reads its compact form back
    FormHeader,
}

/// Why a command ends early.
enum Failure {
    Refused(Error),
    /// The reader of standard output has gone, which is no fault.
    PipeClosed,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Refused(error)
    }
}

/// Whether all went well, if the command ran to its end.
type Outcome = Result<bool, Failure>;

/// Room for the deepest input that is accepted, on every thread.
const STACK: usize = 64 << 20;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let run = move || match command {
        Command::Simplify(args) => simplify::run(&args),
        Command::Batch(args) => batch::run(&args),
        Command::Equal(args) => equal::run(&args),
        Command::Run(args) => run::run(&args),
        Command::Rules(args) => rules::run(&args),
        Command::Scramble(args) => scramble::run(&args),
        Command::FormHeader => io::deliver(crate::script::HEADER, None).map(|()| true),
    };
    match std::thread::Builder::new().stack_size(STACK).spawn(run).map(|thread| thread.join()) {
        Ok(Ok(Ok(true) | Err(Failure::PipeClosed))) => ExitCode::SUCCESS,
        Ok(Ok(Ok(false))) => ExitCode::FAILURE,
        Ok(Ok(Err(Failure::Refused(error)))) => {
            io::complain(&error);
            ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
        }
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => {
            io::complain(&error);
            ExitCode::from(2)
        }
    }
}
