//! The count of values so far: a bar on a terminal, and elsewhere a line each minute.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::io;

const BETWEEN_LINES: Duration = Duration::from_secs(60);

/// The first comes sooner, since a program that does not flush never answers.
const FIRST_LINE: Duration = Duration::from_secs(5);

pub struct Meter {
    bar: ProgressBar,
    next_line: Instant,
}

impl Meter {
    pub fn new() -> Meter {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {pos} values{msg}");
        Meter {
            bar: ProgressBar::no_length()
                .with_style(style.unwrap_or(ProgressStyle::default_spinner())),
            next_line: Instant::now() + FIRST_LINE,
        }
    }

    pub fn tell(&mut self, line: &str, expected: Option<usize>) {
        self.bar.suspend(|| io::tell(line));
        if let Some(more) = expected {
            self.bar.set_length(self.bar.position() + more as u64);
        }
    }

    pub fn count(&mut self) {
        self.bar.inc(1);
        self.wait();
    }

    pub fn wait(&mut self) {
        let (done, expected) = (self.bar.position(), self.bar.length());
        let outlook = match expected.filter(|&expected| expected > done) {
            _ if done == 0 => "; the program must flush its output after each line".into(),
            Some(expected) => format!(" of about {expected}"),
            None => String::new(),
        };
        if self.bar.is_hidden() && Instant::now() > self.next_line {
            io::tell(format_args!("{done} values{outlook}"));
            self.next_line = Instant::now() + BETWEEN_LINES;
        }
        self.bar.set_message(outlook);
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
