//! From the source's pixels to what a network is given, and from its results to pixels.

use super::graph::{Tensor, Window};
use crate::model::{ALPHA_LIMIT, LastChannel};
use crate::network::job::{FILL_DECAY, FILL_RADIUS, FILL_SHARE, NetworkJob};
use crate::raster::{Rect, Source};
use crate::reference::pixels::{Colour, Parts, Pixel, limited, luma, read};

pub(super) struct Planes<'a> {
    pub job: &'a NetworkJob,
    pub source: &'a Source<'a>,
}

impl Planes<'_> {
    /// A pixel of the domain. What is not finite counts as 0.
    fn stored(&self, x: i64, y: i64) -> Parts {
        let [left, top] = self.job.origin;
        let pixel = read(self.source, left + x, top + y);
        let finite = pixel.map(|value| if value.is_finite() { value } else { 0.0 });
        Parts::of(finite, self.source.format.channels)
    }

    /// The light that a premultiplied pixel has beyond what its alpha accounts for.
    fn glow(&self, Parts { colour, last: alpha }: Parts) -> Colour {
        let Some(brightest) = self.job.last_channel.brightest() else { return [0.0; 3] };
        let alpha = alpha.clamp(0.0, 1.0);
        colour.map(|value| (1.0 - alpha) * (value - alpha * f64::from(brightest)).max(0.0))
    }

    /// A pixel without its glow, and with no alpha below 0.
    fn covered(&self, x: i64, y: i64) -> Parts {
        let pixel = self.stored(x, y);
        if pixel.last <= 0.0 {
            return Parts { colour: [0.0; 3], last: 0.0 };
        }
        let glow = self.glow(pixel);
        Parts { colour: [0, 1, 2].map(|c| pixel.colour[c] - glow[c]), ..pixel }
    }

    /// The colour that the network is given.
    fn colour(&self, x: i64, y: i64) -> Colour {
        if self.job.last_channel.brightest().is_none() {
            return self.stored(x, y).colour;
        }
        let Parts { mut colour, last: mut alpha } = self.covered(x, y);
        let share = FILL_SHARE * (1.0 - alpha);
        if share > 0.0 {
            let steps = -(FILL_RADIUS as i64)..=FILL_RADIUS as i64;
            for down in steps.clone() {
                for across in steps.clone() {
                    let weight = share * FILL_DECAY.powi((across.abs() + down.abs()) as i32);
                    let other = self.covered(x + across, y + down);
                    (0..3).for_each(|c| colour[c] += weight * other.colour[c]);
                    alpha += weight * other.last;
                }
            }
        }
        colour.map(|value| value / alpha.max(1e-30))
    }

    /// How far the last channel may move from its value at a pixel.
    fn last_limit(&self, x: i64, y: i64) -> f64 {
        let near = (0..9).map(|i| self.stored(x + i % 3 - 1, y + i / 3 - 1).last);
        let highest = near.clone().fold(f64::NEG_INFINITY, f64::max);
        ALPHA_LIMIT * (highest - near.fold(f64::INFINITY, f64::min))
    }

    /// Whether the network's work on the last channel can show in this part of the enlarged plane.
    fn last_varies(&self, enlarged: &Rect<i64>) -> bool {
        let Rect { x: columns, y: mut rows } = enlarged.divided(self.job.graph().scale());
        self.job.last_channel != LastChannel::Absent
            && rows.any(|y| columns.clone().any(|x| self.last_limit(x, y) > 0.0))
    }

    /// The rows of that part. None if `go_on` says no.
    pub fn enlarge(
        &self,
        enlarged: &Rect<i64>,
        window: &Window,
        go_on: &dyn Fn() -> bool,
    ) -> Option<Vec<Vec<Pixel>>> {
        let input = window.input();
        let colours = window.run(Tensor::new(input, 3, &|c, x, y| self.colour(x, y)[c]), go_on)?;
        let lasts = match self.last_varies(enlarged) {
            true => {
                Some(window.run(Tensor::new(input, 3, &|_, x, y| self.stored(x, y).last), go_on)?)
            }
            false => None,
        };
        let format = &self.source.format;
        let clip =
            |value: f64| if format.sample_type.is_float() { value } else { value.clamp(0.0, 1.0) };
        let scale = self.job.graph().scale() as i64;
        let pixel = |x: i64, y: i64| {
            let at = |tensor: &Tensor| [0, 1, 2].map(|c| tensor.at(c, x, y));
            let under = self.stored(x / scale, y / scale);
            let change = |lasts: &Tensor| {
                limited(luma(at(lasts)) - under.last, self.last_limit(x / scale, y / scale))
            };
            let last = clip(under.last + lasts.as_ref().map_or(0.0, change));
            let weight = if self.job.last_channel.brightest().is_some() { last } else { 1.0 };
            let colour = if format.channels < 3 { [luma(at(&colours)); 3] } else { at(&colours) };
            let glow = self.glow(under);
            let colour = [0, 1, 2].map(|c| clip(colour[c]) * weight + glow[c]);
            Parts { colour, last }.pixel(format.channels)
        };
        Some(
            enlarged.y.clone().map(|y| enlarged.x.clone().map(|x| pixel(x, y)).collect()).collect(),
        )
    }
}
