//! The `spinegg` command.

fn main() -> std::process::ExitCode {
    spinegg::command()
}
