//! `spinegg fit`: formulas from values, and programs that fail.

mod formulas;
#[cfg(unix)]
mod programs;
mod residue;
