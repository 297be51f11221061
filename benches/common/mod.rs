//! Timing and reporting for every benchmark.
#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod device;
pub mod images;

use std::time::Instant;

/// Something to time. It returns milliseconds, so that a GPU can report its own clock.
pub type Timed<'a> = Box<dyn FnMut() -> f64 + 'a>;

/// Times `work` by the host's clock. Short work is repeated for a millisecond or so.
pub fn wall<'a>(mut work: impl FnMut() + 'a) -> Timed<'a> {
    Box::new(move || {
        let start = Instant::now();
        let mut runs = 0;
        while runs == 0 || start.elapsed().as_micros() < 2000 {
            work();
            runs += 1;
        }
        start.elapsed().as_secs_f64() * 1e3 / f64::from(runs)
    })
}

/// The median time of each. They take turns, so that noise falls on all alike.
pub fn medians(contenders: &mut [Timed]) -> Vec<f64> {
    let warm_up: f64 = contenders.iter_mut().map(|run| run()).sum();
    let rounds = ((1000.0 / warm_up) as usize).clamp(5, 21) | 1;
    let mut times = vec![Vec::new(); contenders.len()];
    for _ in 0..rounds {
        contenders.iter_mut().zip(&mut times).for_each(|(run, times)| times.push(run()));
    }
    times
        .iter_mut()
        .map(|times| *times.select_nth_unstable_by(rounds / 2, f64::total_cmp).1)
        .collect()
}

/// Prints comparisons as a table, or with `--json` as one object a line.
pub struct Report {
    json: bool,
    words: Vec<String>,
    flags: Vec<String>,
    ratios: Vec<(&'static str, f64)>,
}

impl Report {
    pub fn from_arguments() -> Self {
        let (flags, words): (Vec<String>, _) =
            std::env::args().skip(1).partition(|word| word.starts_with("--"));
        Self { json: flags.iter().any(|flag| flag == "--json"), words, flags, ratios: Vec::new() }
    }

    pub fn has_flag(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given == flag)
    }

    /// Whether the command line asks for just this group.
    pub fn names(&self, group: &str) -> bool {
        self.words == [group]
    }

    /// Whether every word on the command line is part of the group's or the case's name.
    pub fn wants(&self, group: &str, case: &str) -> bool {
        self.words.iter().all(|word| format!("{group} {case}").contains(word))
    }

    /// A remark, kept out of the JSON.
    pub fn note(&self, text: &str) {
        if self.json { eprintln!("{text}") } else { println!("{text}") }
    }

    pub fn compare(
        &mut self,
        group: &'static str,
        case: &str,
        peer: &str,
        [ours, theirs]: [f64; 2],
        remark: &str,
    ) {
        self.ratios.push((group, theirs / ours));
        if self.json {
            println!(
                r#"{{"group": "{group}", "case": "{case}", "peer": "{peer}", "ours_ms": {ours:.5}, "peer_ms": {theirs:.5}}}"#
            );
        } else {
            println!(
                "{group:<12} {case:<36} {ours:>9.3} ms {:>6.2}× {peer} ({theirs:.3} ms)  {remark}",
                theirs / ours
            );
        }
    }

    pub fn summarise(&self) {
        for group in self.ratios.chunk_by(|a, b| a.0 == b.0) {
            let mean =
                (group.iter().map(|(_, ratio)| ratio.ln()).sum::<f64>() / group.len() as f64).exp();
            let least = group.iter().map(|(_, ratio)| *ratio).fold(f64::INFINITY, f64::min);
            self.note(&format!(
                "{}: geometric mean {mean:.2}×, least {least:.2}×, of {}",
                group[0].0,
                group.len()
            ));
        }
    }
}

/// Repeatable numbers in [0, 1).
pub fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}
