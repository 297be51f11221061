//! A batch's progress bar.

use crate::terminal::progress_target;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use respline::files::Event;
use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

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
        let bar = if hidden {
            ProgressBar::hidden()
        } else {
            ProgressBar::with_draw_target(None, progress_target())
        };
        let style = ProgressStyle::with_template("{wide_bar} {percent}%, {msg}");
        bar.set_style(style.unwrap_or(ProgressStyle::default_bar()));
        Self { bar, files: 0, ended: 0, shares: HashMap::new() }
    }

    pub fn note(&mut self, event: &Event) {
        match *event {
            Event::Started { files, .. } => {
                self.files = files;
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
        // Of one file alone, such as a video in a pipe, there may be nothing to tell.
        if done == 0.0 && self.files < 2 {
            return;
        }
        let left = time_left(self.bar.elapsed(), done / self.files as f64);
        let left = left.map_or(String::new(), |left| format!(", {:#} left", HumanDuration(left)));
        self.bar.update(|state| {
            state.set_len((self.files as f64 * STEPS) as u64);
            state.set_pos((done * STEPS) as u64);
        });
        self.bar.set_message(format!("{}/{}{left}", self.ended, self.files));
    }
}

/// None until there is something to go by, and in the last second.
fn time_left(elapsed: Duration, share: f64) -> Option<Duration> {
    let second = Duration::from_secs(1);
    let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - share) / share).ok()?;
    (elapsed >= second && left >= second).then_some(left)
}
