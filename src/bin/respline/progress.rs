//! A batch's progress bar.

use indicatif::{ProgressBar, ProgressStyle};
use respline::files::Event;
use std::collections::HashMap;
use std::path::PathBuf;

/// The bar's steps for each file, so that one long image moves it too.
const STEPS: f64 = 1000.0;

/// It hides itself when standard error is not a terminal.
pub struct Progress {
    pub bar: ProgressBar,
    files: usize,
    ended: usize,
    /// How far each file in work has come.
    shares: HashMap<PathBuf, f64>,
}

impl Progress {
    pub fn new(hidden: bool) -> Self {
        let bar = if hidden { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let style = ProgressStyle::with_template("{wide_bar} {percent}%, {msg}, {eta} left");
        bar.set_style(style.unwrap_or(ProgressStyle::default_bar()));
        Self { bar, files: 0, ended: 0, shares: HashMap::new() }
    }

    pub fn note(&mut self, event: &Event) {
        match *event {
            Event::Started { files, .. } => {
                self.files = files;
                self.bar.set_length((files as f64 * STEPS) as u64);
            }
            Event::Progress { input, share, .. } => {
                self.shares.insert(input.to_owned(), share);
            }
            Event::Written { input, .. }
            | Event::Skipped { input, .. }
            | Event::Failed { input, .. } => {
                self.shares.remove(input);
                self.ended += 1;
            }
            _ => return,
        }
        let done = self.ended as f64 + self.shares.values().sum::<f64>();
        self.bar.set_position((done * STEPS) as u64);
        self.bar.set_message(format!("{}/{}", self.ended, self.files));
    }
}
