//! Ctrl-C.

use std::sync::atomic::Ordering;

use crate::control::Control;

/// The first Ctrl-C ends the search with its best result, and the second the process.
pub fn stop_on_interrupt(control: &Control) {
    let interrupted = control.interrupted.clone();
    _ = ctrlc::set_handler(move || {
        if interrupted.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
}
