//! The `spinegg` command.

/// With the system's allocator, a batch takes 4 to 9 % longer.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    spinegg::command()
}
