//! What `auto` has learnt about each class of heavy job, and what it does next.

use super::cost::{Cost, Work};
use std::collections::HashMap;

/// A trial opens the device, compiles shaders and runs a sample four times. That is worth it for work
/// that takes `cpu` this many seconds.
const WORTH_A_TRIAL: f64 = 0.4;
/// The seconds that a sample should take `cpu`.
const SAMPLE: f64 = 0.03;

/// Jobs that are alike enough for one trial to speak for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Class {
    work: Work,
    /// The powers of 2 in its work for each byte, and of 4 in its sample's time.
    intensity: i32,
    size: i32,
    threads: usize,
}

/// One call's work.
pub(super) struct Call {
    pub class: Class,
    /// A guess at its time on `cpu`.
    seconds: f64,
    /// How many calls like it are known to be coming, with this one.
    count: usize,
}

impl Call {
    pub fn new(cost: Cost, threads: usize, count: usize) -> Self {
        let seconds = cost.thread_seconds() / threads as f64;
        let intensity = cost.intensity().log2() as i32;
        let size = seconds.min(SAMPLE).log(4.0).floor() as i32;
        Self { class: Class { work: cost.work, intensity, size, threads }, seconds, count }
    }

    /// The share of it that a trial runs.
    pub fn sample(&self) -> f64 {
        (SAMPLE / self.seconds).min(1.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    Cpu,
    Trial,
    Gpu,
}

#[derive(Debug, Default)]
struct Entry {
    /// The time that `cpu` has spent on the class.
    seconds: f64,
    gpu_won: Option<bool>,
}

#[derive(Debug, Default)]
pub(super) struct Ledger(HashMap<Class, Entry>);

impl Ledger {
    /// A plan that is kept does not say how often it will run. So the time that it has already taken
    /// counts, as the best guess at the time to come.
    pub fn step(&mut self, call: &Call) -> Step {
        let entry = self.0.entry(call.class).or_default();
        match entry.gpu_won {
            Some(true) => Step::Gpu,
            None if entry.seconds + call.seconds * call.count as f64 >= WORTH_A_TRIAL => {
                Step::Trial
            }
            _ => Step::Cpu,
        }
    }

    pub fn note_cpu(&mut self, class: Class, seconds: f64) {
        self.0.entry(class).or_default().seconds += seconds;
    }

    pub fn note_trial(&mut self, class: Class, gpu_won: bool) {
        self.0.entry(class).or_default().gpu_won = Some(gpu_won);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Grid;
    use crate::model::Upscale;
    use crate::raster::SampleType;
    use crate::{Filter, Model};

    fn frame(model: Model, threads: usize, count: usize) -> Call {
        let filter = Filter::default();
        let grid = |len: usize| Grid { start: 0.0, extent: len as f64, count: 2 * len };
        let job = Upscale::new(model, &filter, 3, [grid(1920), grid(1080)]).unwrap();
        Call::new(Cost::of_model(&job, &filter.format(SampleType::U8, 3).unwrap()), threads, count)
    }

    #[test]
    fn a_batch_counts_as_a_whole_on_any_number_of_threads() {
        for (model, threads) in [(Model::Best, 14), (Model::Best, 64), (Model::Fast, 14)] {
            assert_eq!(Ledger::default().step(&frame(model, threads, 1)), Step::Cpu);
            assert_eq!(Ledger::default().step(&frame(model, threads, 10_000)), Step::Trial);
        }
        assert_eq!(Ledger::default().step(&frame(Model::Best, 2, 1)), Step::Trial);
    }

    #[test]
    fn a_kept_plan_earns_one_trial_which_speaks_for_its_class_alone() {
        let call = frame(Model::Best, 14, 1);
        for (gpu_won, step) in [(true, Step::Gpu), (false, Step::Cpu)] {
            let mut ledger = Ledger::default();
            for _ in 0..3 {
                assert_eq!(ledger.step(&call), Step::Cpu);
                ledger.note_cpu(call.class, 0.1);
            }
            assert_eq!(ledger.step(&call), Step::Trial);
            ledger.note_trial(call.class, gpu_won);
            assert_eq!(ledger.step(&call), step);
            assert_eq!(ledger.step(&frame(Model::Fast, 14, 10_000)), Step::Trial);
        }
    }
}
