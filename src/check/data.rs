//! The inputs, which are the same on every run.

use crate::raster::SampleType;
use crate::{Curve, Curves, Image, Result, Sample};

/// Repeatable numbers in [0, 1).
pub(super) fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// Noise with many samples at both extremes, which is what rings and clips.
pub(super) fn noise<T: Sample>([width, height]: [u32; 2], channels: usize) -> Result<Image<T>> {
    let sample_type = SampleType::of::<T>();
    let mut random = random(1);
    let mut image = Image::<T>::new(width, height, channels)?;
    for sample in image.samples_mut() {
        let value = (random() * 1.6 - 0.3).clamp(0.0, 1.0) * sample_type.one();
        sample_type.write(value, bytemuck::bytes_of_mut(sample));
    }
    Ok(image)
}

/// Sets of `N` points that each lie within a square of this side, anywhere on a page.
pub(super) fn scattered<const N: usize>(
    count: usize,
    side: f64,
    page: [u32; 2],
) -> Vec<[[f32; 2]; N]> {
    let mut random = random(2);
    let points = |_| {
        let corner = page.map(|len| random() * f64::from(len) - side / 2.0);
        [(); N].map(|()| corner.map(|at| (at + random() * side) as f32))
    };
    (0..count).map(points).collect()
}

pub(super) fn cubics(count: usize, side: f64, page: [u32; 2]) -> Result<Curves> {
    let mut curves = Curves::new();
    curves.push_cubics(&scattered(count, side, page))?;
    Ok(curves)
}

/// Curves of several families, with corners, weights and higher degrees. `D` is 2 or 3.
pub(super) fn mixed<const D: usize>(count: usize, side: f64, page: [u32; 2]) -> Result<Vec<Curve>> {
    let mut random = random(3);
    let curve = |(i, flat): (usize, [[f32; 2]; 6])| {
        let points: [[f64; D]; 6] = flat.map(|point| {
            std::array::from_fn(|axis| {
                point.get(axis).map_or_else(|| random() * side, |x| f64::from(*x))
            })
        });
        match i % 5 {
            0 => Curve::bezier(&points[..4]),
            1 => Curve::bezier(&points),
            2 => Curve::rational_bezier(&points[..3], &[1.0, 0.6, 2.0]),
            3 => Curve::b_spline(&points, true),
            _ => Curve::lines(&points[..4])
                .map(|lines| if i % 2 == 0 { lines.close() } else { lines }),
        }
    };
    scattered(count, side, page).into_iter().enumerate().map(curve).collect()
}
