//! The `spinegg` command.

/// With the system's allocator, a fifth of the time goes into allocation.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    spinegg::command()
}
