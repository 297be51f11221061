//! From the source's pixels to a network's input, and from its output through the kernel to the
//! target: the twin of `input.wgsl` and `compose.wgsl`.

use super::arena::{Task, Tensors};
use crate::cpu::lanes::{PADDING, lanes};
use crate::cpu::pixels;
use crate::cpu::resize::Tile;
use crate::model::{ALPHA_LIMIT, LUMA, LastChannel};
use crate::network::job::{FILL_DECAY, FILL_RADIUS, FILL_SHARE, NetworkJob};
use crate::network::schedule::Place;
use crate::parallel;
use crate::raster::{Rect, Separable, Source, Target, TargetTile};
use fearless_simd::Level;
use std::array::from_fn;
use std::ops::Range;

/// The most outputs across and down a thread's part of a band.
const TILE: [usize; 2] = [256, 128];

/// Red, green, blue, and the last of two or four channels. Grey is three equal colours.
type Pixel = [f32; 4];

pub(super) struct Planes<'a> {
    pub level: Level,
    pub job: &'a NetworkJob,
    pub source: &'a Source<'a>,
    pub count: usize,
}

/// What the source pixel under an enlarged one says about it.
#[derive(Clone, Copy)]
struct Under {
    last: f32,
    /// How far the last channel may move from that.
    limit: f32,
    glow: [f32; 3],
}

impl Planes<'_> {
    /// The rows of this part of the source. What is not finite counts as 0.
    fn read(&self, rect: &Rect<i64>) -> Vec<Vec<Pixel>> {
        let format = &self.source.format;
        let samples = rect.size()[0] * format.channels;
        let mut floats = vec![0.0; samples.next_multiple_of(PADDING)];
        let mut spare = Vec::new();
        let pixel = |samples: &[f32]| {
            let pixel = match *samples {
                [red, green, blue, last] => [red, green, blue, last],
                [red, green, blue] => [red, green, blue, 0.0],
                [grey, last] => [grey, grey, grey, last],
                _ => [samples[0], samples[0], samples[0], 0.0],
            };
            pixel.map(|value| if value.is_finite() { value } else { 0.0 })
        };
        let row = |y: i64| {
            let bytes = self.source.row(rect.x.clone(), y, &mut spare);
            pixels::load(self.level, format, bytes, 0, &mut floats);
            floats[..samples].chunks(format.channels).map(pixel).collect()
        };
        rect.y.clone().map(row).collect()
    }

    fn glow(&self, pixel: Pixel) -> [f32; 3] {
        let Some(brightest) = self.job.last_channel.brightest() else { return [0.0; 3] };
        let alpha = pixel[3].clamp(0.0, 1.0);
        from_fn(|c| (1.0 - alpha) * (pixel[c] - alpha * brightest).max(0.0))
    }

    pub fn input(&self, Task { plane, pixels, lines }: Task) {
        let has_alpha = self.job.last_channel.brightest().is_some();
        let rows = match plane {
            0 if has_alpha => self.filled(self.read(&self.job.input_reads(&pixels))),
            _ => self.read(&pixels.moved(self.job.origin)),
        };
        for (row, line) in rows.iter().zip(lines) {
            line.fill(0.0);
            for (pixel, vector) in row.iter().zip(line.chunks_mut(lanes(self.level))) {
                vector[..3].copy_from_slice(&from_fn::<_, 3, _>(|c| {
                    pixel[if plane == 0 { c } else { 3 }]
                }));
            }
        }
    }

    /// Colour without alpha's weight, from rows with [`FILL_RADIUS`] more pixels all round.
    fn filled(&self, mut rows: Vec<Vec<Pixel>>) -> Vec<Vec<Pixel>> {
        const TAPS: usize = 2 * FILL_RADIUS + 1;
        for pixel in rows.iter_mut().flatten() {
            let glow = self.glow(*pixel);
            (0..3).for_each(|c| pixel[c] -= glow[c]);
            *pixel = if pixel[3] > 0.0 { *pixel } else { [0.0; 4] };
        }
        let weights: [f32; TAPS] =
            from_fn(|tap| FILL_DECAY.powi(tap.abs_diff(FILL_RADIUS) as i32) as f32);
        let weighted = |pixel: &dyn Fn(usize) -> Pixel| {
            let add = |sum: Pixel, tap: usize| {
                let pixel = pixel(tap);
                from_fn(|c| sum[c] + weights[tap] * pixel[c])
            };
            (0..TAPS).fold([0.0; 4], add)
        };
        let fill_row = |rows: &[Vec<Pixel>]| {
            let own = &rows[FILL_RADIUS][FILL_RADIUS..rows[0].len() - FILL_RADIUS];
            let is_opaque = own.iter().all(|pixel| pixel[3] >= 1.0);
            let columns = if is_opaque { 0 } else { rows[0].len() };
            let down: Vec<Pixel> = (0..columns).map(|x| weighted(&|tap| rows[tap][x])).collect();
            let fill = |(x, pixel): (usize, &Pixel)| {
                let share = FILL_SHARE as f32 * (1.0 - pixel[3]);
                let around = if share > 0.0 { weighted(&|tap| down[x + tap]) } else { [0.0; 4] };
                from_fn(|c| {
                    (pixel[c] + share * around[c]) / (pixel[3] + share * around[3]).max(1e-30)
                })
            };
            own.iter().enumerate().map(fill).collect()
        };
        rows.windows(TAPS).map(fill_row).collect()
    }

    /// For each source pixel under this part of the enlarged plane.
    fn under(&self, enlarged: &Rect<i64>) -> Vec<Vec<Under>> {
        if self.job.last_channel == LastChannel::Absent {
            return Vec::new();
        }
        let under_row = |rows: &[Vec<Pixel>]| {
            let under = |x: usize| {
                let near = rows.iter().flat_map(|row| &row[x - 1..=x + 1]).map(|pixel| pixel[3]);
                let range = near.clone().fold(f32::MIN, f32::max) - near.fold(f32::MAX, f32::min);
                let pixel = rows[1][x];
                Under { last: pixel[3], limit: ALPHA_LIMIT as f32 * range, glow: self.glow(pixel) }
            };
            (1..rows[0].len() - 1).map(under).collect()
        };
        self.read(&self.job.compose_reads(enlarged)).windows(3).map(under_row).collect()
    }

    /// Makes these outputs from the last layer, which lies at `place`. `target` is only their part.
    pub fn emit(
        &self,
        tables: &Separable,
        tensors: &Tensors,
        place: &Place,
        outputs: &Rect<usize>,
        target: Target,
    ) {
        let columns: Vec<Range<usize>> = parallel::ranges(target.width, TILE[0]).collect();
        let rows: Vec<Range<usize>> = parallel::ranges(target.height, TILE[1]).collect();
        let (stride, scale) = (target.stride, self.job.graph().scale() as i64);
        target.for_each_tile(&columns, &rows, true, &|TargetTile { rect, mut lines }| {
            let rect = rect.counted_from(outputs);
            let read =
                Rect { x: tables.x.reach(rect.x.clone()), y: tables.y.reach(rect.y.clone()) };
            let under = self.under(&read);
            let tile = Tile::new(self.level, tables, &rect, &self.source.format, stride);
            tile.run(&mut lines, &mut |y, floats| {
                let line = |plane: usize| {
                    tensors.line(place, plane, 0, &read.x, y).chunks_exact(tensors.lanes)
                };
                let Some(under) = under.get((y / scale - read.y.start / scale) as usize) else {
                    return self.compose_colour(line(0), floats);
                };
                let under =
                    under.iter().flat_map(|under| std::iter::repeat_n(*under, scale as usize));
                let under = under.skip((read.x.start % scale) as usize);
                // With one plane the last channel is flat, so its limit is 0.
                self.compose_with_last(line(0).zip(line(self.count - 1)).zip(under), floats);
            });
        });
    }

    fn clip(&self) -> impl Fn(f32) -> f32 {
        let is_float = self.source.format.sample_type.is_float();
        let [low, high] = if is_float { [f32::MIN, f32::MAX] } else { [0.0, 1.0] };
        move |value| value.clamp(low, high)
    }

    fn compose_colour<'v>(&self, colours: impl Iterator<Item = &'v [f32]>, floats: &mut [f32]) {
        let clip = self.clip();
        if self.source.format.channels == 1 {
            colours.zip(floats).for_each(|(colour, grey)| *grey = clip(luma(colour)));
        } else {
            let pixels = colours.zip(floats.as_chunks_mut::<3>().0);
            pixels.for_each(|(colour, pixel)| *pixel = from_fn(|c| clip(colour[c])));
        }
    }

    /// `pixels` has the network's results for colour and for the last channel.
    fn compose_with_last<'v>(
        &self,
        pixels: impl Iterator<Item = ((&'v [f32], &'v [f32]), Under)>,
        floats: &mut [f32],
    ) {
        let clip = self.clip();
        let has_alpha = self.job.last_channel.brightest().is_some();
        for (((colour, last), under), pixel) in
            pixels.zip(floats.chunks_exact_mut(self.source.format.channels))
        {
            let last =
                clip(under.last + (luma(last) - under.last).max(-under.limit).min(under.limit));
            let weight = if has_alpha { last } else { 1.0 };
            let shown = |value: f32, c: usize| clip(value) * weight + under.glow[c];
            match pixel {
                [grey, own_last] => [*grey, *own_last] = [shown(luma(colour), 0), last],
                _ => pixel.copy_from_slice(&[
                    shown(colour[0], 0),
                    shown(colour[1], 1),
                    shown(colour[2], 2),
                    last,
                ]),
            }
        }
    }
}

fn luma(colour: &[f32]) -> f32 {
    LUMA[0] as f32 * colour[0] + LUMA[1] as f32 * colour[1] + LUMA[2] as f32 * colour[2]
}
