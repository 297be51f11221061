//! Filtering down columns: a weighted sum of whole rows.

use super::lanes::{Floats, Rows, get, pull, put, splat};
use super::pixels::{Colour, Stored, block_bytes, with_stored};
use crate::raster::{Format, Kind};
use fearless_simd::{Level, dispatch, prelude::*};

/// The most rows in one sum. Longer sums are made in parts.
pub(super) const MOST_TAPS: usize = 64;

/// Vectors summed at once: enough to keep the multipliers busy through their latency.
const WIDTH: usize = 8;

/// A weighted sum of consecutive rows of a ring.
pub(super) struct Sum<'a> {
    pub ring: &'a Rows,
    /// Rows in the ring.
    pub capacity: usize,
    /// The ring's row that holds the first tap.
    pub first: usize,
    pub weights: &'a [f32],
    /// The nearest taps and the strength, for anti-ringing.
    pub pull: Option<([usize; 2], f32)>,
}

impl Sum<'_> {
    /// Writes the sum as working values into a padded row.
    pub fn to_floats(&self, level: Level, floats: &mut [f32]) {
        #[inline(always)]
        fn row<S: Simd>(simd: S, sum: &Sum, floats: &mut [f32]) {
            let step = WIDTH * Floats::<S>::LEN;
            for (i, floats) in floats.chunks_exact_mut(step).enumerate() {
                for (j, vector) in sum.at(simd, i * step).into_iter().enumerate() {
                    put::<S>(vector, floats, j);
                }
            }
        }
        dispatch!(level, simd => row(simd, self, floats));
    }

    /// Writes the sum as pixels, straight from the registers.
    pub fn to_pixels(&self, level: Level, format: &Format, bytes: &mut [u8]) {
        #[inline(always)]
        fn row<S: Simd, T: Stored>(simd: S, sum: &Sum, format: &Format, bytes: &mut [u8]) {
            let colour = Colour::new(simd, format);
            for (i, bytes) in bytes.chunks_mut(2 * block_bytes::<S, T>()).enumerate() {
                let [a, b, c, d, e, f, g, h] = sum.at(simd, i * WIDTH * Floats::<S>::LEN);
                let (left, right) = bytes.split_at_mut(bytes.len().min(block_bytes::<S, T>()));
                colour.store::<T>([a, b, c, d], left);
                colour.store::<T>([e, f, g, h], right);
            }
        }
        with_stored!(format.kind, T => dispatch!(level, simd => row::<_, T>(simd, self, format, bytes)));
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, x: usize) -> [Floats<S>; WIDTH] {
        let (stride, len) = (self.ring.stride, WIDTH * Floats::<S>::LEN);
        let ring = &self.ring.from(0)[..self.capacity * stride];
        let mut sums = [splat(simd, 0.0); WIDTH];
        let mut at = self.first * stride + x;
        for &weight in self.weights {
            let floats = &ring[at..at + len];
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = get(simd, floats, i).mul_add(weight, *sum);
            }
            at += stride;
            if at >= ring.len() {
                at = x;
            }
        }
        if let Some((nearest, strength)) = self.pull {
            let [a, b] =
                nearest.map(|tap| &ring[(self.first + tap) % self.capacity * stride + x..][..len]);
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = pull::<S>(*sum, [get(simd, a, i), get(simd, b, i)], strength);
            }
        }
        sums
    }
}
