//! Reading at any position: one weighted sum over the plane.

use super::pixels::{ExactRows, Pixel, read};
use super::resize::pull;
use crate::Edge;
use crate::raster::{Footprint, Positions, Source};
use std::ops::Range;

fn sample(source: &Source, footprint: &Footprint, [px, py]: [f64; 2]) -> Pixel {
    let [left, top] = [px, py].map(|t| t.floor() as i64);
    let [half_x, half_y] = footprint.half();
    let kernel = &footprint.kernel;
    let mut sum = [0.0; 4];
    let mut total = 0.0;
    for y in top + 1 - half_y..=top + half_y {
        for x in left + 1 - half_x..=left + half_x {
            let is_inside =
                (0..source.width as i64).contains(&x) && (0..source.height as i64).contains(&y);
            let [u, v] =
                footprint.to_kernel.map(|[a, b]| a * (px - x as f64) + b * (py - y as f64));
            let weight = if kernel.is_radial() {
                kernel.weight(u.hypot(v))
            } else {
                kernel.weight(u) * kernel.weight(v)
            };
            if (is_inside || footprint.edge != Edge::Renormalize)
                && (weight != 0.0 || u.abs().max(v.abs()) < kernel.radius())
            {
                let pixel = read(source, x, y);
                (0..4).for_each(|c| sum[c] += weight * pixel[c]);
                total += weight;
            }
        }
    }
    let value = sum.map(|sum| sum / total);
    if footprint.anti_ringing == 0.0 {
        return value;
    }
    let [near_x, near_y] = footprint.near;
    let rows = top + 1 - near_y..=top + near_y;
    let nearest =
        rows.flat_map(|y| (left + 1 - near_x..=left + near_x).map(move |x| read(source, x, y)));
    pull(value, &nearest.collect::<Vec<_>>(), footprint.anti_ringing)
}

pub(crate) fn gather<'a>(
    source: &'a Source,
    footprint: &'a Footprint,
    positions: Positions<'a>,
    width: usize,
) -> impl ExactRows + 'a {
    let pixel = move |x: usize, y: usize| {
        sample(
            source,
            footprint,
            footprint.position(positions, [x, y], [source.width, source.height]),
        )
    };
    move |band: Range<usize>| Ok(band.map(|y| (0..width).map(|x| pixel(x, y)).collect()).collect())
}
