//! The pixels that one source pixel becomes, from its neighbours and the network's planes.

use crate::model::{
    ALPHA_LIMIT, CHROMA_DAMPING, COLOUR_LIMIT, DETAIL_DAMPING, LastChannel, SMOOTH_TAPS,
};
use crate::reference::pixels::{Colour, Parts, limited, luma};
use std::array::from_fn;

/// What the network adds to the source pixel, for one of the pixels that it becomes.
pub(super) struct Change {
    pub luma: f64,
    pub last: f64,
}

/// What the 5×5 pixels around a source pixel say about it.
pub(super) struct Neighbourhood {
    centre: Parts,
    has_alpha: bool,
    /// The colour that goes with each unit of alpha.
    mean_colour: Colour,
    /// Each neighbour's difference from the centre, less what its alpha accounts for.
    steps: [[Colour; SMOOTH_TAPS]; SMOOTH_TAPS],
    /// The regression of chroma on luma is `covariance / variance`.
    covariance: Colour,
    variance: f64,
    last_limit: f64,
    colour_limit: f64,
}

impl Neighbourhood {
    pub fn new(window: [[Parts; SMOOTH_TAPS]; SMOOTH_TAPS], last_channel: LastChannel) -> Self {
        let centre = window[2][2];
        let near: [Parts; 9] = from_fn(|i| window[1 + i / 3][1 + i % 3]);
        let mut mean_colour = [0.0; 3];
        let mut last_limit = f64::INFINITY;
        let mut colour_limit = f64::INFINITY;
        if let LastChannel::Alpha { brightest } = last_channel {
            let alphas = near.map(|pixel| pixel.last);
            let squares: f64 = alphas.iter().map(|alpha| alpha * alpha).sum();
            if squares > 0.0 {
                let sum = |c: usize| near.iter().map(|p| p.colour[c] * p.last).sum::<f64>();
                mean_colour = from_fn(|c| limited(sum(c) / squares, brightest.into()));
            }
            let highest = alphas.into_iter().fold(f64::NEG_INFINITY, f64::max);
            let lowest = alphas.into_iter().fold(f64::INFINITY, f64::min);
            last_limit = ALPHA_LIMIT * (highest - lowest);
            let samples = near.iter().flat_map(|pixel| pixel.colour).chain(alphas);
            colour_limit = COLOUR_LIMIT * samples.map(f64::abs).fold(0.0, f64::max);
        }

        let has_alpha = matches!(last_channel, LastChannel::Alpha { .. });
        let step_to = |pixel: Parts| -> Colour {
            from_fn(|c| {
                let alpha_step = if has_alpha { pixel.last - centre.last } else { 0.0 };
                pixel.colour[c] - centre.colour[c] - mean_colour[c] * alpha_step
            })
        };
        let mut covariance = [0.0; 3];
        let mut variance = 0.0;
        for step in near.map(step_to) {
            variance += luma(step).powi(2);
            for c in 0..3 {
                let chroma = step[c] - luma(step);
                covariance[c] += chroma * luma(step);
                variance += CHROMA_DAMPING * chroma.powi(2);
            }
        }
        let steps = window.map(|row| row.map(step_to));
        Self {
            centre,
            has_alpha,
            mean_colour,
            steps,
            covariance,
            variance,
            last_limit,
            colour_limit,
        }
    }

    /// The pixel that has these smooth weights across and down.
    pub fn pixel(
        &self,
        across: &[f64; SMOOTH_TAPS],
        down: &[f64; SMOOTH_TAPS],
        change: Change,
    ) -> Parts {
        let mut smooth = [0.0; 3];
        for (row, down) in self.steps.iter().zip(down) {
            for (step, across) in row.iter().zip(across) {
                (0..3).for_each(|c| smooth[c] += down * across * step[c]);
            }
        }
        let following = |colour: f64, last: f64| if self.has_alpha { colour * last } else { 0.0 };
        let detail = change.luma - following(luma(self.mean_colour), change.last) - luma(smooth);
        let variance = self.variance + DETAIL_DAMPING * detail.powi(2);
        let last = limited(change.last, self.last_limit);
        let colour = from_fn(|c| {
            let gain = 1.0 + if variance > 0.0 { self.covariance[c] / variance } else { 0.0 };
            let own = limited(smooth[c] + gain * detail, self.colour_limit);
            self.centre.colour[c] + following(self.mean_colour[c], last) + own
        });
        Parts { colour, last: self.centre.last + last }
    }
}
