//! `cargo bench [-- GROUP…]`, with the groups `search`, `growth`, `reach`, `on_shell`, `kernels` and `form`.
//! After the times come the sizes and the peak memory. Ratios are to be taken within one run.

#[path = "../tests/common/mod.rs"]
mod common;
mod form;
mod growth;
mod kernels;
mod measure;
mod on_shell;
mod reach;
mod search;

fn main() {
    divan::main();
    measure::print_notes();
}
