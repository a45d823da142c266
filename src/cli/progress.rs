//! A progress bar, for a terminal only.

use std::{sync::Arc, time::Duration};

use indicatif::{ProgressBar, ProgressStyle};

use crate::control::{Best, Reporter};

/// It is wiped when it is dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new() -> Progress {
        // The length of the bar is the first size, and it fills by what is saved.
        let style = ProgressStyle::with_template("{spinner} {elapsed} [{bar:30}] {msg}")
            .unwrap_or(ProgressStyle::default_spinner());
        let bar = ProgressBar::no_length().with_style(style.progress_chars("=> "));
        if !bar.is_hidden() {
            // The bar's own ticker would panic if its thread could not start.
            let ticking = bar.downgrade();
            _ = std::thread::Builder::new().spawn(move || {
                while ticking
                    .upgrade()
                    .filter(|bar| !bar.is_finished())
                    .inspect(ProgressBar::tick)
                    .is_some()
                {
                    std::thread::sleep(Duration::from_millis(200));
                }
            });
        }
        Progress(bar)
    }

    pub fn restart(&self) {
        self.0.unset_length();
        self.0.set_position(0);
    }

    /// Shows how many of some things are done.
    pub fn count(&self, done: usize, all: usize, things: &str) {
        self.0.set_length(all as u64);
        self.0.set_position(done as u64);
        self.0.set_message(format!(
            "{done} of {all} {things}; Ctrl-C takes the best so far"
        ));
    }

    pub fn reporter(&self) -> Reporter {
        let bar = self.0.clone();
        Arc::new(move |best| {
            let (measure, size) = match best {
                Best::Size(size) => ("size", size),
                Best::Length(marks) => ("length", marks),
            };
            let first = bar.length().unwrap_or(size);
            bar.set_length(first);
            bar.set_position(bar.position().max(first.saturating_sub(size)));
            bar.set_message(format!(
                "best {measure} {} of {first}; Ctrl-C takes it",
                first - bar.position()
            ));
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
