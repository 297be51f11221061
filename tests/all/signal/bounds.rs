//! Signals, streams, phase tables and tables.

use crate::support::cases::{EDGES, kernels};
use crate::support::expected::assert_close;
use crate::support::*;
use proptest::prelude::*;
use proptest::sample::select;
use respline::*;

fn samples(count: usize) -> Vec<f32> {
    noise::<f32>(count.max(1) as u32, 1, 1, count as u64).samples()[..count].to_vec()
}

fn resamples() -> impl Strategy<Value = Resample> {
    let rates = select(
        &[(44_100, 48_000), (48_000, 44_100), (1, 1), (1, 3), (7, 2), (50, 1), (100_003, 99_991)][..],
    );
    let rule = prop_oneof![3 => rates.prop_map(|(from, to)| Resample::rates(from, to)), 1 => (0.1..5.0).prop_map(Resample::factor)];
    (rule, select([kernels(), vec![Kernel::SINC; 4]].concat()), select(&EDGES[..]))
        .prop_map(|(rule, kernel, edge)| rule.kernel(kernel).edge(edge))
}

#[test]
fn batches_keep_the_bound() {
    let shapes = prop::collection::vec(
        (select(&[0, 1, 2, 5, 64, 331, 2500][..]), select(&[1, 1, 2, 3, 4, 6][..])),
        0..4,
    );
    let run = |(resample, shapes): (Resample, Vec<(usize, usize)>)| {
        let data: Vec<Vec<f32>> =
            shapes.iter().map(|(frames, channels)| samples(frames * channels)).collect();
        let signals: Vec<Signal> = data
            .iter()
            .zip(&shapes)
            .map(|(data, (_, channels))| Signal::interleaved(data, *channels).unwrap())
            .collect();
        for engine in cpu_and_gpu() {
            for (signal, result) in
                signals.iter().zip(engine.resample_batch(&signals, &resample).unwrap())
            {
                let difference =
                    engine.compare_resampled(*signal, &resample, &result).unwrap().check();
                prop_assert!(difference.is_ok(), "{engine}: {difference:?}");
            }
        }
        Ok(())
    };
    runner(60).run(&(resamples(), shapes), run).unwrap();
}

#[test]
fn a_signal_is_resampled_as_a_row_of_an_image_is() {
    let data = samples(2 * 37);
    for (edge, frames) in EDGES.into_iter().zip([5, 100, 37, 1, 64, 11, 90]) {
        let resize =
            Resize::to(frames as u32, 1).filter(Filter::default().edge(edge).alpha(Alpha::None));
        let row = reference().resize(ImageView::new(&data, 37, 1, 2).unwrap(), &resize).unwrap();
        for engine in engines() {
            let result = engine
                .resample(
                    Signal::interleaved(&data, 2).unwrap(),
                    &Resample::frames(frames).edge(edge),
                )
                .unwrap();
            assert_close(
                &result,
                &row.samples().iter().map(|v| f64::from(*v)).collect::<Vec<_>>(),
                1e-5,
                &engine,
            );
        }
    }
}

#[test]
fn a_stream_gives_the_samples_of_one_call() {
    let run = |(resample, channels, frames, seed): (Resample, usize, usize, u64)| {
        let data = samples(frames * channels);
        for engine in [vec![reference()], cpu_and_gpu()].concat() {
            let whole =
                engine.resample(Signal::interleaved(&data, channels).unwrap(), &resample).unwrap();
            let mut stream = engine.stream(channels, &resample).unwrap();
            let mut random = random(seed);
            let mut rest = data.as_slice();
            let mut joined = Vec::new();
            while !rest.is_empty() {
                let len = (2000_f64.powf(random()) as usize - 1).min(rest.len());
                joined.extend(stream.push(rest.split_off(..len).unwrap()).unwrap());
            }
            joined.extend(stream.finish().unwrap());
            prop_assert!(
                joined == whole,
                "{engine}: first at {:?}",
                joined.iter().zip(&whole).position(|(a, b)| a != b)
            );
        }
        Ok(())
    };
    runner(50)
        .run(
            &(resamples(), select(&[1, 2, 5][..]), select(&[0, 3, 90, 1500][..]), any::<u64>()),
            run,
        )
        .unwrap();
}

#[test]
fn position_stays_exact_past_what_f32_can_count() {
    // The tent reproduces a sawtooth's ramps, so each output tells where it was read.
    let saw: Vec<f32> = (0..18_000_000).map(|i| (i % 16) as f32).collect();
    for (engine, factor) in [
        (cpu(), 48_000.0 / 44_100.0),
        (gpu().into(), 48_000.0 / 44_100.0),
        (cpu(), std::f64::consts::SQRT_2),
    ] {
        let result = engine
            .resample(Signal::mono(&saw), &Resample::factor(factor).kernel(Kernel::LINEAR))
            .unwrap();
        assert_eq!(result.len(), (18e6 * factor).round() as usize);
        for (i, got) in result.iter().enumerate().rev().skip(9).take(3000) {
            let ramp = ((i as f64 + 0.5) / factor - 0.5) % 16.0;
            assert!(ramp > 15.0 || (f64::from(*got) - ramp).abs() < 1e-5, "{engine}: output {i}");
        }
    }
}

#[test]
fn a_hundred_thousand_short_signals_keep_their_own_samples() {
    let data: Vec<Vec<f32>> = (0..100_000).map(|i| vec![i as f32; 8 + i % 30]).collect();
    let signals: Vec<Signal> = data.iter().map(|samples| Signal::mono(samples)).collect();
    for engine in cpu_and_gpu() {
        for (i, result) in
            engine.resample_batch(&signals, &Resample::rates(2, 3)).unwrap().iter().enumerate()
        {
            assert!(
                result.len() == (3 * data[i].len()).div_ceil(2)
                    && result.iter().all(|v| (v - i as f32).abs() < 0.1),
                "{engine}: {i}"
            );
        }
    }
}

#[test]
fn the_phase_table_equals_the_polynomial() {
    let table = PhaseTable::new(&Kernel::CATMULL_ROM, 37).unwrap();
    let samples = [0.3, -1.0, 2.5, 0.7];
    for phase in 0..=37 {
        let sum: f64 = table
            .weights(phase)
            .unwrap()
            .iter()
            .zip(samples)
            .map(|(weight, sample)| weight * sample)
            .sum();
        assert_close(
            &[sum],
            &[FourPointCubic::new(samples).at(f64::from(phase) / 37.0)],
            1e-13,
            phase,
        );
    }
    assert_eq!(table.weights(38), None);
    let odd = PhaseTable::new(&Kernel::QUADRATIC, 2).unwrap();
    assert_eq!(
        [0, 1, 2].map(|phase| odd.weights(phase).unwrap()),
        [[0.125, 0.75, 0.125, 0.0], [0.0, 0.5, 0.5, 0.0], [0.0, 0.125, 0.75, 0.125]]
    );
}

#[test]
fn tables_have_their_known_answers() {
    for engine in engines() {
        let bound = if engine.backend() == Backend::Reference { 1e-14 } else { 1e-6 };
        let read = |x: &[f64], y: &[f64], method: Method, outside, at: &[f64]| {
            engine.interpolate(&Interpolant::new(x, y, &method)?.outside(outside), at)
        };
        for (origin, scale) in [(0.0, 1.0), (1.7e9, 0.5)] {
            let [x, at] = [&[4.0, 0.0, 3.0, 1.0][..], &[0.5, 2.0, 3.5]]
                .map(|x| x.iter().map(|x| origin + scale * x).collect::<Vec<_>>());
            assert_close(
                &read(&x, &[3.0, 0.0, 1.0, 2.0], Method::Natural, Outside::Error, &at).unwrap(),
                &[1.234375, 1.5, 1.765625],
                bound,
                &engine,
            );
        }
        let (x, y) = ([0.0, 1.0, 2.0, 3.0, 4.0], [1.0, 2.0, 1.0, 1.0, 1.0]);
        assert_eq!(
            read(&x, &y, Method::Monotone, Outside::Error, &[2.0, 2.3, 3.7, 4.0]).unwrap(),
            [1.0; 4]
        );
        assert_eq!(read(&x, &y, Method::Linear, Outside::Clamp, &[-2.0, 9.0]).unwrap(), [1.0; 2]);
        assert_eq!(
            read(&x, &y, Method::Linear, Outside::Extend, &[-2.0, 9.0]).unwrap(),
            [-1.0, 1.0]
        );
        let cubic = || Method::Kernel(Kernel::CATMULL_ROM, Edge::Clamp);
        assert_close(
            &read(&x, &y.map(|y| y + 1e9), cubic(), Outside::Error, &[1.5]).unwrap(),
            &[1e9 + 1.5625],
            1e-6,
            &engine,
        );
        assert_says(read(&x, &y, Method::Natural, Outside::Error, &[4.5]), "outside the data");
        assert_says(read(&[0.0, 1.0, 3.0], &y[..3], cubic(), Outside::Error, &[]), "evenly spaced");
        assert_says(
            read(&[1.0, 1.0, 2.0], &y[..3], Method::Natural, Outside::Error, &[]),
            "points 0 and 1",
        );
    }
}

#[test]
fn bad_resamplings_name_their_cause() {
    let run = |resample: Resample| cpu().resample(Signal::mono(&[1.0; 1000]), &resample);
    assert_says(run(Resample::rates(0, 5)), "rates");
    assert_says(run(Resample::factor(f64::NAN)), "factor");
    assert_says(run(Resample::rates(1, u32::MAX)), "limit");
    assert_says(run(Resample::rates(u32::MAX, 1)), "limit");
    assert_says(Signal::interleaved(&[0.0; 5], 2), "whole frames");
    assert_says(cpu().stream(1, &Resample::frames(9)), "stream");
}
