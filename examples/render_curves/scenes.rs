//! The built-in scenes.

use crate::{Picture, Result};
use respline::{Cap, Curve, Curves, Join, Scene, SlopeKind, SlopeSpline, Stroke, Style};

const SIZE: [u32; 2] = [960, 400];

fn add(scene: &mut Scene, curve: &Curve, width: f64, colour: [u8; 3]) -> Result<usize> {
    let stroke = Stroke::new(width as f32).join(Join::Round).cap(Cap::Round);
    Ok(scene.push_shape(&Curves::from_iter([curve]), Style::stroke(stroke, colour))?)
}

/// 10,000 splines that follow a current.
pub fn flow() -> Result<Picture> {
    let mut scene = Scene::new();
    for i in 0..10_000 {
        // Irrational steps spread the starts evenly.
        let [u, v, w] =
            [0.754_877_666, 0.569_840_291, 0.414_213_562].map(|step| (f64::from(i) * step).fract());
        let heading =
            |[x, y]: [f64; 2]| 1.9 * (x / 130.0).sin() * (y / 95.0 + 1.0).cos() + x / 420.0 - 1.0;
        let onward = |&[x, y]: &[f64; 2]| {
            Some([x + 14.0 * heading([x, y]).cos(), y + 14.0 * heading([x, y]).sin()])
        };
        let points: Vec<[f64; 2]> =
            std::iter::successors(Some([u * 1060.0 - 70.0, v * 500.0 - 50.0]), onward)
                .take(5)
                .collect();
        let colour = [0.0, 1.1, 2.2].map(|phase: f64| {
            ((135.0 + 115.0 * (heading(points[0]) * 0.9 + phase).cos()) * (0.55 + 0.45 * w)) as u8
        });
        add(&mut scene, &Curve::catmull_rom(&points, 0.5, false)?, 0.6 + 3.0 * w.powi(3), colour)?;
    }
    Ok((scene, SIZE))
}

/// Eight families through the same points. Above: uniform and centripetal Catmull-Rom, natural,
/// and B-spline. Below: monotone, and the cubic, rotated and Bézier slope splines.
pub fn families() -> Result<Picture> {
    const POINTS: [[f64; 2]; 6] =
        [[22.0, 150.0], [70.0, 140.0], [84.0, 62.0], [98.0, 56.0], [170.0, 70.0], [218.0, 140.0]];
    const SLOPES: [f64; 6] = [-0.1, -1.6, -2.5, 0.0, 0.9, 0.2];
    let mut scene = Scene::new();
    for panel in 0..8 {
        let points =
            POINTS.map(|[x, y]| [x + f64::from(panel % 4 * 240), y + f64::from(panel / 4 * 200)]);
        let sloped = |kind: SlopeKind| {
            SlopeSpline::new(kind, &points, Some(&SLOPES)).map(|spline| spline.curve().clone())
        };
        let curve = match panel {
            0 => Curve::catmull_rom(&points, 0.0, false),
            1 => Curve::catmull_rom(&points, 0.5, false),
            2 => Curve::natural(&points, false),
            3 => Curve::b_spline(&points, false),
            4 => Curve::monotone(&points),
            5 => sloped(SlopeKind::Cubic),
            6 => sloped(SlopeKind::Rotated),
            _ => sloped(SlopeKind::Bezier(1.0 / 3.0)),
        };
        add(&mut scene, &Curve::lines(&points)?, 1.0, [200; 3])?;
        add(&mut scene, &curve?, 3.0, if panel < 4 { [0, 114, 178] } else { [213, 94, 0] })?;
        for point in points {
            add(&mut scene, &Curve::lines(&[point; 2])?, 6.0, [30; 3])?;
        }
    }
    Ok((scene, SIZE))
}
