//! Curves to test with.

use super::random;
use respline::Curve;

pub type Point = [f64; 3];

pub fn cubic(points: [[i32; 2]; 4]) -> Curve {
    Curve::bezier(&points.map(|point| point.map(f64::from))).unwrap()
}

pub fn random_cubics(count: usize, size: f64) -> Vec<Curve> {
    let mut random = random(11);
    (0..count)
        .map(|_| Curve::bezier(&[0; 4].map(|_| [random() * size, random() * size])).unwrap())
        .collect()
}

pub fn degenerate() -> Vec<Curve> {
    vec![
        cubic([[0, 10], [-10, 10], [180, 10], [60, 10]]),
        cubic([[0, 0], [0, 0], [50, 70], [100, 100]]),
        cubic([[10, 10], [210, 210], [210, 210], [10, 410]]),
        cubic([[0, 0], [300, 300], [0, 300], [300, 0]]),
        cubic([[5, 5], [400, 90], [-400, 90], [5, 5]]),
        cubic([[5, 5], [400, 5], [400, 5], [5, 5]]),
        cubic([[7, 7]; 4]),
        Curve::catmull_rom(
            &[[0.0, 0.0], [50.0, 80.0], [50.0, 80.0], [90.0, 10.0], [90.0, 10.0]],
            0.5,
            true,
        )
        .unwrap(),
    ]
}

/// Every family, on a coarse grid of points, so that many coincide or line up.
pub fn mixed<const D: usize>(count: usize) -> Vec<Curve> {
    let mut random = random(D as u64);
    let curve = |i: usize| {
        let len = [2, 3, 4, 4, 5, 9, 24, 64][(random() * 8.0) as usize];
        let grid = if i.is_multiple_of(3) { 3.0 } else { 1e6 };
        let points: Vec<[f64; D]> = (0..len.max(4))
            .map(|_| [0; D].map(|_| (random() * grid).floor() / grid * 300.0 - 100.0))
            .collect();
        let weights: Vec<f64> = (0..len).map(|_| 30_f64.powf(random() - 0.5)).collect();
        let few = &points[..points.len().min(6)];
        match i % 7 {
            0 | 1 => Curve::bezier(&points[..len]),
            2 => Curve::rational_bezier(&points[..len], &weights),
            3 => Curve::catmull_rom(few, random(), i.is_multiple_of(2)),
            4 => Curve::natural(few, i.is_multiple_of(2)),
            5 => Curve::b_spline(few, i.is_multiple_of(2)),
            _ => Curve::rational_bezier(&points[..3], &[1.0, 0.6, 2.0])
                .map(|arc| arc.then(&Curve::hermite(few, few).unwrap()).close()),
        }
    };
    (0..count).map(curve).map(Result::unwrap).collect()
}

pub fn distance(p: Point, a: Point, b: Point) -> f64 {
    let dot = |u: Point, v: Point| (0..3).map(|i| (u[i] - a[i]) * (v[i] - a[i])).sum::<f64>();
    let t = if a == b { 0.0 } else { (dot(p, b) / dot(b, b)).clamp(0.0, 1.0) };
    (0..3).map(|i| (p[i] - a[i] - t * (b[i] - a[i])).powi(2)).sum::<f64>().sqrt()
}
