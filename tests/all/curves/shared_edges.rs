//! A span gets the same vertices whichever way it runs, and whatever it is part of.

use crate::support::*;
use respline::*;

const CRACKING: [[f64; 2]; 4] = [[211.4, 137.82], [983.75, 2.75], [365.84, 58.42], [640.01, 46.53]];

/// Random spans and their reverses. On the coarse grid, their first coordinates often tie.
fn pairs<const D: usize>(count: usize) -> (Vec<Curve>, Vec<Curve>) {
    let mut random = random(3);
    let pair = |i: usize| {
        let len = [4, 4, 3, 4, 2, 7, 4, 3][i % 8];
        let grid = if i.is_multiple_of(3) { 2.0 } else { 1e9 };
        let mut points: Vec<[f64; D]> = (0..len)
            .map(|_| [0; D].map(|_| (random() * grid).floor() / grid * 333.3 + 0.1))
            .collect();
        let mut weights: Vec<f64> =
            (0..len).map(|_| if i % 8 >= 6 { 0.3 + random() } else { 1.0 }).collect();
        let forward = Curve::rational_bezier(&points, &weights).unwrap();
        points.reverse();
        weights.reverse();
        (forward, Curve::rational_bezier(&points, &weights).unwrap())
    };
    (0..count).map(pair).filter(|(forward, backward)| forward != backward).unzip()
}

fn bits(polyline: &[f32], dimensions: usize) -> Vec<Vec<u32>> {
    polyline.chunks(dimensions).map(|vertex| vertex.iter().map(|x| x.to_bits()).collect()).collect()
}

fn check_pairs(forward: &[Curve], backward: &[Curve], rules: &[Tessellate]) {
    // In the opposite order, so that the two of a pair fall in different lanes.
    let batches = [Curves::from_iter(forward), Curves::from_iter(backward.iter().rev())];
    for engine in engines() {
        for rule in rules {
            let [there, back] =
                batches.each_ref().map(|curves| engine.tessellate(curves, rule).unwrap());
            let mut reversed = bits(back.coordinates(), back.dimensions());
            reversed.reverse();
            assert!(
                bits(there.coordinates(), there.dimensions()) == reversed,
                "{engine}, {rule:?}"
            );
            engine.compare_polylines(&batches[1], rule, &back).unwrap().check().unwrap();
        }
    }
}

fn rules() -> [Tessellate; 5] {
    let tolerance = Tessellate::tolerance(0.25);
    [
        tolerance,
        tolerance.compact(true),
        Tessellate::segments(7),
        Tessellate::steps(11),
        Tessellate::spacing(23.0),
    ]
}

#[test]
fn a_span_and_its_reverse_have_the_same_vertices() {
    let (mut forward, mut backward) = pairs::<2>(300);
    let mut reversed = CRACKING;
    reversed.reverse();
    forward.push(Curve::bezier(&CRACKING).unwrap());
    backward.push(Curve::bezier(&reversed).unwrap());
    check_pairs(&forward, &backward, &rules());
    let (forward, backward) = pairs::<3>(60);
    check_pairs(&forward, &backward, &rules());
}

#[test]
fn so_do_chains_of_spans() {
    let (forward, backward) = pairs::<2>(40);
    let chain = |spans: Vec<&Curve>| {
        spans[1..].iter().fold(spans[0].clone(), |chain, span| chain.then(span))
    };
    let forward: Vec<Curve> =
        forward.chunks(5).map(|spans| chain(spans.iter().collect())).collect();
    let backward: Vec<Curve> =
        backward.chunks(5).map(|spans| chain(spans.iter().rev().collect())).collect();
    check_pairs(
        &forward,
        &backward,
        &[rules().as_slice(), &[Tessellate::spacing(23.0).keep_corners(5.0)]].concat(),
    );
}

#[test]
fn a_reversed_spans_tangents_and_parameters_still_run_its_own_way() {
    let curves =
        Curves::from_iter([
            Curve::bezier(&[[9.0, 0.0], [6.0, 9.0], [3.0, 9.0], [0.0, 0.0]]).unwrap()
        ]);
    for engine in engines() {
        for rule in rules() {
            let polyline =
                engine.tessellate(&curves, &rule.tangents(true).parameters(true)).unwrap();
            for ((vertex, tangent), t) in polyline
                .coordinates()
                .chunks(2)
                .zip(polyline.tangents().chunks(2))
                .zip(polyline.parameters())
            {
                assert!(
                    (vertex[0] - 9.0 * (1.0 - t)).abs() < 1e-5 && tangent[0] < 0.0,
                    "{engine}, {rule:?}"
                );
            }
        }
    }
}
