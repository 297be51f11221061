//! Separable resizing: a weighted sum along one axis, then along the other.

use super::pixels::{ExactRows, Pixel, read};
use crate::Result;
use crate::kernel::{Window, union};
use crate::raster::{Rect, Resampling, Source};
use std::collections::HashMap;
use std::ops::Range;

/// `Σ sample(k)·weight(k)`, pulled toward the nearest samples.
pub(super) fn filter(window: &Window, anti_ringing: f64, sample: impl Fn(i64) -> Pixel) -> Pixel {
    let mut sum = [0.0; 4];
    for (k, weight) in (window.first..).zip(&window.weights) {
        let pixel = sample(k);
        (0..4).for_each(|c| sum[c] += weight * pixel[c]);
    }
    if anti_ringing == 0.0 {
        return sum;
    }
    let [first, last] = window.nearest.map(|tap| window.first + tap as i64);
    pull(sum, &(first..=last).map(sample).collect::<Vec<_>>(), anti_ringing)
}

/// Moves `value` toward the range of `nearest`, channel by channel.
pub(super) fn pull(value: Pixel, nearest: &[Pixel], strength: f64) -> Pixel {
    std::array::from_fn(|c| {
        let low = nearest.iter().map(|pixel| pixel[c]).fold(f64::INFINITY, f64::min);
        let high = nearest.iter().map(|pixel| pixel[c]).fold(f64::NEG_INFINITY, f64::max);
        value[c] + strength * (value[c].max(low).min(high) - value[c])
    })
}

pub(super) fn taps(window: &Window) -> Range<i64> {
    window.first..window.first + window.weights.len() as i64
}

pub(crate) fn resize<'a>(
    source: &'a Source,
    [x, y]: &'a [Resampling; 2],
) -> Result<impl ExactRows + 'a> {
    let columns: Vec<Window> = x.axis.windows(&x.grid, 0..x.grid.count).collect::<Result<_>>()?;
    let Range { start: left, end: right } = union(columns.iter().map(taps));
    let across = move |row: Vec<Pixel>| -> Vec<Pixel> {
        columns
            .iter()
            .map(|window| filter(window, x.anti_ringing, |k| row[(k - left) as usize]))
            .collect()
    };

    Ok(move |band: Range<usize>| {
        let mut filtered: HashMap<i64, Vec<Pixel>> = HashMap::new();
        let mut window = Window::default();
        let mut output_row = |i: usize| {
            y.axis.window(y.grid.position(i), &mut window)?;
            if y.reduces() {
                return Ok(across(
                    (left..right)
                        .map(|x| filter(&window, y.anti_ringing, |k| read(source, x, k)))
                        .collect(),
                ));
            }
            for k in taps(&window) {
                filtered
                    .entry(k)
                    .or_insert_with(|| across((left..right).map(|x| read(source, x, k)).collect()));
            }
            let rows: Vec<&Vec<Pixel>> = taps(&window).map(|k| &filtered[&k]).collect();
            let down = |x: usize| {
                filter(&window, y.anti_ringing, |k| rows[(k - window.first) as usize][x])
            };
            Ok((0..x.grid.count).map(down).collect())
        };
        band.map(&mut output_row).collect()
    })
}

/// A rectangle of the outputs of a resize, for a source that is made only where it is read.
pub(super) struct Tile {
    across: Vec<Window>,
    down: Vec<Window>,
}

impl Tile {
    pub fn new([x, y]: &[Resampling; 2], outputs: &Rect<usize>) -> Result<Self> {
        let across = x.axis.windows(&x.grid, outputs.x.clone()).collect::<Result<_>>()?;
        let down = y.axis.windows(&y.grid, outputs.y.clone()).collect::<Result<_>>()?;
        Ok(Self { across, down })
    }

    pub fn reads(&self) -> Rect<i64> {
        Rect { x: union(self.across.iter().map(taps)), y: union(self.down.iter().map(taps)) }
    }

    /// Its rows, from rows of the source whose first pixel is at `left`, `top`.
    pub fn rows(&self, source: Vec<Vec<Pixel>>, left: i64, top: i64) -> Vec<Vec<Pixel>> {
        let filter_across = |row: Vec<Pixel>| {
            self.across
                .iter()
                .map(|window| filter(window, 0.0, |k| row[(k - left) as usize]))
                .collect()
        };
        let rows: Vec<Vec<Pixel>> = source.into_iter().map(filter_across).collect();
        let filter_down = |window: &Window| {
            (0..self.across.len())
                .map(|x| filter(window, 0.0, |k| rows[(k - top) as usize][x]))
                .collect()
        };
        self.down.iter().map(filter_down).collect()
    }
}
