//! The `sinc` kernel, and other long ones.

use crate::support::cases::check;
use crate::support::*;
use respline::*;
use std::f64::consts::TAU;

/// 44,101 has too many phases for a table.
const RATES: [(u32, u32); 6] = [
    (44_100, 48_000),
    (48_000, 44_100),
    (48_000, 16_000),
    (16_000, 44_100),
    (44_100, 44_101),
    (96_000, 44_101),
];

/// The error of a resampled tone, in decibels below the tone. `gain` is what should be left of it.
fn error_of_tone(
    engine: &Engine,
    kernel: Kernel,
    (from, to): (u32, u32),
    hertz: f64,
    gain: f64,
) -> f64 {
    let at = |i: usize, rate: u32| (TAU * hertz * (i as f64 + 0.5) / f64::from(rate) + 1.0).sin();
    let tone: Vec<f32> = (0..1500).map(|i| at(i, from) as f32).collect();
    let resample = Resample::rates(from, to).kernel(kernel);
    let result = engine.resample(Signal::mono(&tone), &resample).unwrap();
    let middle = result.len() / 4..result.len() * 3 / 4;
    let errors = middle.clone().map(|i| (f64::from(result[i]) - gain * at(i, to)).powi(2));
    10.0 * (2.0 * errors.sum::<f64>() / middle.len() as f64).log10()
}

#[test]
fn sinc_keeps_tones_and_stops_aliases_to_100_decibels() {
    for engine in engines() {
        for rates @ (from, to) in RATES {
            let lower = f64::from(from.min(to));
            let kept = [0.02, 0.25, 0.408, 0.417, 0.42].map(|share| (share * lower, 1.0));
            let stopped = [0.5, 0.503, 0.54, 0.9, 1.3].map(|share| (share * lower, 0.0));
            for (hertz, gain) in [kept, stopped].concat() {
                if hertz <= f64::from(from) / 2.0 {
                    let error = error_of_tone(&engine, Kernel::SINC, rates, hertz, gain);
                    assert!(error < -100.0, "{engine} {rates:?}, {hertz} Hz: {error} dB");
                }
            }
        }
    }
    assert!(error_of_tone(&cpu(), Kernel::LANCZOS4, RATES[0], 18_000.0, 1.0) > -20.0);
}

#[test]
fn long_kernels_keep_the_bound_with_every_instruction_set() {
    let signs = noise::<f32>(1500, 1, 2, 7).into_vec().into_iter().map(f32::round);
    let samples: Vec<f32> = signs.collect();
    let signal = Signal::interleaved(&samples, 2).unwrap();
    let steep = [(45, 1), (47, 1), (100_003, 4999), (100_003, 97)];
    for engine in InstructionSet::available().into_iter().map(Engine::from) {
        for kernel in
            [Kernel::SINC, Kernel::LANCZOS3, Kernel::AREA_SPLINE, Kernel::BOX, Kernel::LINEAR]
        {
            for (from, to) in RATES.into_iter().skip(3).chain(steep) {
                let resample = Resample::rates(from, to).kernel(kernel.clone());
                let result = engine.resample(signal, &resample).unwrap();
                let difference = engine.compare_resampled(signal, &resample, &result).unwrap();
                assert!(difference.check().is_ok(), "{engine} {resample:?}: {difference}");
            }
        }
    }
}

#[test]
fn a_nan_spoils_only_what_a_long_kernel_reaches() {
    let clean = noise::<f32>(900, 1, 2, 3).into_vec();
    let mut spoilt = clean.clone();
    spoilt[901] = f32::NAN;
    for (from, to) in RATES {
        let resample = Resample::rates(from, to).kernel(Kernel::SINC);
        let run = |engine: Engine, samples: &[f32]| {
            engine.resample(Signal::interleaved(samples, 2).unwrap(), &resample).unwrap()
        };
        let expected = run(cpu(), &clean).into_iter().zip(run(reference(), &spoilt));
        for (i, (got, (untouched, exact))) in
            run(cpu(), &spoilt).into_iter().zip(expected).enumerate()
        {
            assert!(
                if exact.is_nan() { got.is_nan() } else { got == untouched },
                "{from} {to}: {i}"
            );
        }
    }
}

#[test]
fn sinc_resizes_and_turns_images() {
    let grey = noise::<u8>(14, 9, 1, 1);
    for engine in cpu_and_gpu() {
        for resize in [Resize::scale(2.5), Resize::scale(0.4), Resize::scale(0.7).rotate(45.0)] {
            check(&engine, &grey, &resize.filter(Kernel::SINC)).unwrap();
        }
    }
}
