//! Signals, against a plain loop that evaluates the four-point cubic at each sample.

mod common;

use common::{Report, medians, wall};
use respline::{Backend, Engine, FourPointCubic, Kernel, PhaseTable, Resample, Signal};
use std::hint::black_box;

/// 44,100 to 48,000.
const RATIO: [usize; 2] = [147, 160];

fn four(signal: &[f32], whole: isize) -> [f64; 4] {
    [-1, 0, 1, 2].map(|k| signal[(whole + k).clamp(0, signal.len() as isize - 1) as usize].into())
}

fn plain(signal: &[f32]) -> Vec<f32> {
    let step = RATIO[0] as f64 / RATIO[1] as f64;
    let sample = |i: usize| {
        // One more than the position, so that truncating is rounding down.
        let t = (i as f64 + 0.5) * step + 0.5;
        FourPointCubic::new(four(signal, t as isize - 1)).at(t - (t as isize) as f64) as f32
    };
    (0..signal.len() * RATIO[1] / RATIO[0]).map(sample).collect()
}

fn with_phases(signal: &[f32], table: &[[f64; 4]]) -> Vec<f32> {
    let sample = |i: usize| {
        let position = (2 * i + 1) * RATIO[0] + RATIO[1];
        let samples = four(signal, (position / (2 * RATIO[1])) as isize - 1);
        let weights = &table[position % (2 * RATIO[1])];
        samples.iter().zip(weights).map(|(sample, weight)| sample * weight).sum::<f64>() as f32
    };
    (0..signal.len() * RATIO[1] / RATIO[0]).map(sample).collect()
}

fn main() {
    let mut report = Report::from_arguments();
    let engine = Engine::new(Backend::Cpu).expect("cpu starts");
    report.note(&engine.to_string());
    let phases = PhaseTable::new(&Kernel::CATMULL_ROM, 2 * RATIO[1] as u32).expect("a valid table");
    let table: Vec<[f64; 4]> =
        (0..phases.phases()).filter_map(|phase| phases.weights(phase)?.try_into().ok()).collect();
    let resample = Resample::rates(44_100, 48_000).kernel(Kernel::CATMULL_ROM);
    let one_thread =
        rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts");
    let mut random = common::random(3);
    let all: Vec<f32> = (0..100_000_000).map(|_| random() as f32).collect();

    // Every contender returns a new vector, and so pays for its pages.
    for len in [1_000_000, 10_000_000, 100_000_000] {
        let signal = &all[..len];
        let case = format!("{len} samples");
        let ours = || drop(black_box(engine.resample(Signal::mono(signal), &resample)));
        let times = medians(&mut [
            wall(ours),
            wall(|| drop(black_box(plain(signal)))),
            wall(|| drop(black_box(with_phases(signal, &table)))),
            wall(|| one_thread.install(ours)),
        ]);
        let remark = format!(
            "{:.2} ns a sample; phase table alone {:.2}×; SIMD on one thread {:.2}×",
            times[0] * 1e6 / len as f64,
            times[1] / times[2],
            times[1] / times[3]
        );
        report.compare("cpu-signal", &case, "a plain loop", [times[0], times[1]], &remark);
    }
    let short = || all.chunks(147).take(100_000);
    let signals: Vec<Signal> = short().map(Signal::mono).collect();
    let times = medians(&mut [
        wall(|| drop(black_box(engine.resample_batch(&signals, &resample)))),
        wall(|| drop(black_box(short().map(plain).collect::<Vec<_>>()))),
    ]);
    report.compare(
        "cpu-signals",
        "100,000 × 147 samples",
        "a plain loop",
        [times[0], times[1]],
        "",
    );
}
