//! The pixels that a row of source pixels becomes, from its neighbours and the network's planes.
//!
//! Rows are laid out as in `network.rs`: a stretch for each lane, and a vector for each sample.

use crate::cpu::lanes::{Floats, ScratchRows, get, put, splat};
use crate::model::{
    ALPHA_LIMIT, CHROMA_DAMPING, COLOUR_LIMIT, DETAIL_DAMPING, LUMA, LastChannel, MOST_SCALE,
    SMOOTH_TAPS, Upscale, smooth_weights,
};
use fearless_simd::{Level, dispatch, prelude::*};

/// Divisors are kept above this.
const TINY: f32 = 1e-30;

type Pixel<S> = [Floats<S>; 4];

/// The samples of one source row, and what the network says of them.
pub(super) struct Row<'a> {
    /// The five rows around it, each from two columns before its first.
    pub window: [&'a [f32]; SMOOTH_TAPS],
    pub luma_changes: &'a [f32],
    /// None if the last channel is flat, or there is none.
    pub last_changes: Option<&'a [f32]>,
}

pub(super) struct Composer {
    level: Level,
    channels: usize,
    columns: usize,
    last_channel: LastChannel,
    /// For each phase along an axis.
    weights: Vec<[f32; SMOOTH_TAPS]>,
    /// The window, filtered down, for each phase.
    smoothed: ScratchRows,
}

/// The luma of a pixel that has `COLOURS` colours.
#[inline(always)]
pub(super) fn luma<S: Simd, const COLOURS: usize>(pixel: &Pixel<S>) -> Floats<S> {
    if COLOURS == 1 {
        return pixel[0];
    }
    pixel[2].mul_add(LUMA[2] as f32, pixel[1].mul_add(LUMA[1] as f32, pixel[0] * LUMA[0] as f32))
}

#[inline(always)]
pub(super) fn pixel_at<S: Simd, const CHANNELS: usize>(simd: S, row: &[f32], x: usize) -> Pixel<S> {
    let samples = &row[x * CHANNELS * Floats::<S>::LEN..][..CHANNELS * Floats::<S>::LEN];
    let mut pixel = [splat(simd, 0.0); 4];
    for (c, sample) in pixel[..CHANNELS].iter_mut().enumerate() {
        *sample = get(simd, samples, c);
    }
    pixel
}

#[inline(always)]
fn limited<S: Simd>(value: Floats<S>, limit: Floats<S>) -> Floats<S> {
    value.min(limit).max(-limit)
}

/// What the 3×3 pixels around a source pixel say about it.
struct Neighbourhood<S: Simd> {
    /// The colour that goes with each unit of alpha.
    mean_colour: Pixel<S>,
    /// The largest sample, and 1 over it. Steps are scaled by that, so that their squares fit f32.
    largest: Floats<S>,
    unit: Floats<S>,
    last_limit: Floats<S>,
    /// The regression of chroma on luma is `covariance / variance`.
    covariance: Pixel<S>,
    variance: Floats<S>,
}

impl Composer {
    pub fn new(level: Level, job: &Upscale, channels: usize, columns: usize, lanes: usize) -> Self {
        let weights = smooth_weights(job.network.scale);
        Self {
            level,
            channels,
            columns,
            last_channel: job.last_channel,
            weights: weights.iter().map(|taps| taps.map(|weight| weight as f32)).collect(),
            smoothed: ScratchRows::new(MOST_SCALE, (columns + SMOOTH_TAPS) * channels * lanes),
        }
    }

    /// Writes one row of `output` for each phase down.
    pub fn run(&mut self, row: &Row, output: &mut ScratchRows) {
        match self.channels {
            1 => dispatch!(self.level, simd => self.compose::<_, 1, 1>(simd, row, output)),
            2 => dispatch!(self.level, simd => self.compose::<_, 2, 1>(simd, row, output)),
            3 => dispatch!(self.level, simd => self.compose::<_, 3, 3>(simd, row, output)),
            _ => dispatch!(self.level, simd => self.compose::<_, 4, 3>(simd, row, output)),
        }
    }

    /// Sums differences from the middle row, so that a flat column stays exactly as it is.
    #[inline(always)]
    fn smooth_down<S: Simd>(&mut self, simd: S, window: &[&[f32]; SMOOTH_TAPS]) {
        for (phase, weights) in self.weights.iter().enumerate() {
            let smoothed = self.smoothed.onward_mut(phase);
            for i in 0..(self.columns + SMOOTH_TAPS - 1) * self.channels {
                let middle = get(simd, window[2], i);
                let mut sum = (get(simd, window[0], i) - middle) * weights[0];
                for tap in [1, 3, 4] {
                    sum = (get(simd, window[tap], i) - middle).mul_add(weights[tap], sum);
                }
                put::<S>(middle + sum, smoothed, i);
            }
        }
    }

    #[inline(always)]
    fn compose<S: Simd, const CHANNELS: usize, const COLOURS: usize>(
        &mut self,
        simd: S,
        row: &Row,
        output: &mut ScratchRows,
    ) {
        let scale = self.weights.len();
        let phases = (scale * scale).next_multiple_of(4);
        let zero = splat(simd, 0.0);
        let brightest = self.last_channel.brightest().filter(|_| CHANNELS > COLOURS);
        self.smooth_down(simd, &row.window);
        for x in 0..self.columns {
            let centre = pixel_at::<S, CHANNELS>(simd, row.window[2], x + 2);
            let near = Neighbourhood::new::<CHANNELS, COLOURS>(simd, &row.window, x, brightest);
            for down in 0..scale {
                let mut steps = [[zero; 4]; SMOOTH_TAPS];
                for (tap, step) in steps.iter_mut().enumerate() {
                    *step = pixel_at::<S, CHANNELS>(simd, self.smoothed.onward(down), x + tap);
                    for c in 0..CHANNELS {
                        step[c] -= centre[c];
                    }
                }
                let output = output.onward_mut(down);
                for (across, weights) in self.weights.iter().enumerate() {
                    let mut smooth = [zero; 4];
                    for (step, &weight) in steps.iter().zip(weights) {
                        for c in 0..CHANNELS {
                            smooth[c] = step[c].mul_add(weight, smooth[c]);
                        }
                    }
                    let at = x * phases + down * scale + across;
                    let luma_change = get(simd, row.luma_changes, at);
                    let last_change = match row.last_changes {
                        Some(changes) => get(simd, changes, at),
                        None => zero,
                    };
                    let change = near.change::<COLOURS>(
                        smooth,
                        luma_change,
                        last_change,
                        brightest.is_some(),
                    );
                    for c in 0..CHANNELS {
                        put::<S>(
                            centre[c] + change[c],
                            output,
                            (x * scale + across) * CHANNELS + c,
                        );
                    }
                }
            }
        }
    }
}

impl<S: Simd> Neighbourhood<S> {
    /// `brightest` is there if the last channel is alpha.
    #[inline(always)]
    fn new<const CHANNELS: usize, const COLOURS: usize>(
        simd: S,
        window: &[&[f32]; SMOOTH_TAPS],
        x: usize,
        brightest: Option<f32>,
    ) -> Self {
        let zero = splat(simd, 0.0);
        let pixel_floats = CHANNELS * Floats::<S>::LEN;
        let floats = (x + 1) * pixel_floats..(x + 4) * pixel_floats;
        let rows = [&window[1][floats.clone()], &window[2][floats.clone()], &window[3][floats]];
        let mut largest = zero;
        for i in 0..9 {
            for sample in &pixel_at::<S, CHANNELS>(simd, rows[i / 3], i % 3)[..COLOURS] {
                largest = largest.max(sample.abs());
            }
        }
        let centre = pixel_at::<S, CHANNELS>(simd, rows[1], 1);
        let mut mean_colour = [zero; 4];
        let mut last_limit = zero;
        if let Some(brightest) = brightest {
            let mut lowest = centre[COLOURS];
            let mut highest = lowest;
            for i in 0..9 {
                let pixel = pixel_at::<S, CHANNELS>(simd, rows[i / 3], i % 3);
                lowest = lowest.min(pixel[COLOURS]);
                highest = highest.max(pixel[COLOURS]);
            }
            last_limit = (highest - lowest) * ALPHA_LIMIT as f32;
            let most_alpha = highest.max(-lowest);
            largest = largest.max(most_alpha);
            let per_alpha = splat(simd, 1.0) / most_alpha.max(TINY);
            let mut sums = [zero; 4];
            for i in 0..9 {
                let pixel = pixel_at::<S, CHANNELS>(simd, rows[i / 3], i % 3);
                let weight = pixel[COLOURS] * per_alpha;
                for c in 0..CHANNELS {
                    sums[c] = pixel[c].mul_add(weight, sums[c]);
                }
            }
            let per_sum = splat(simd, 1.0) / sums[COLOURS].max(TINY);
            for c in 0..COLOURS {
                mean_colour[c] = limited::<S>(sums[c] * per_sum, splat(simd, brightest));
            }
        }

        let unit = splat(simd, 1.0) / largest.max(TINY);
        let mut covariance = [zero; 4];
        let mut variance = splat(simd, TINY);
        if const { COLOURS == 3 } {
            let mut chroma_squares = zero;
            for i in [0, 1, 2, 3, 5, 6, 7, 8] {
                let pixel = pixel_at::<S, CHANNELS>(simd, rows[i / 3], i % 3);
                let mut step = [zero; 4];
                for c in 0..COLOURS {
                    step[c] = pixel[c] - centre[c];
                    if brightest.is_some() {
                        step[c] -= mean_colour[c] * (pixel[COLOURS] - centre[COLOURS]);
                    }
                    step[c] *= unit;
                }
                let luma_step = luma::<S, COLOURS>(&step);
                variance = luma_step.mul_add(luma_step, variance);
                for c in 0..COLOURS {
                    let chroma = step[c] - luma_step;
                    covariance[c] = chroma.mul_add(luma_step, covariance[c]);
                    chroma_squares = chroma.mul_add(chroma, chroma_squares);
                }
            }
            variance = chroma_squares.mul_add(CHROMA_DAMPING as f32, variance);
        }
        Self { mean_colour, largest, unit, last_limit, covariance, variance }
    }

    /// How far one of the pixels that the source pixel becomes is from it.
    #[inline(always)]
    fn change<const COLOURS: usize>(
        &self,
        mut smooth: Pixel<S>,
        mut luma_change: Floats<S>,
        last_change: Floats<S>,
        has_alpha: bool,
    ) -> Pixel<S> {
        if has_alpha {
            for c in 0..COLOURS {
                smooth[c] -= self.mean_colour[c] * smooth[COLOURS];
            }
            luma_change -= luma::<S, COLOURS>(&self.mean_colour) * last_change;
        }
        let mut change = [luma_change; 4];
        change[COLOURS] = last_change;
        if const { COLOURS == 3 } {
            let detail = luma_change - luma::<S, COLOURS>(&smooth);
            let scaled = detail * self.unit;

            let per_variance = splat(detail.token(), 1.0)
                / (scaled * DETAIL_DAMPING as f32).mul_add(scaled, self.variance);
            for c in 0..COLOURS {
                change[c] =
                    self.covariance[c].mul_add(per_variance, 1.0).mul_add(detail, smooth[c]);
            }
        }
        if has_alpha {
            change[COLOURS] = limited::<S>(last_change, self.last_limit);
            for c in 0..COLOURS {
                let own = limited::<S>(change[c], self.largest * COLOUR_LIMIT as f32);
                change[c] = self.mean_colour[c].mul_add(change[COLOURS], own);
            }
        }
        change
    }
}
