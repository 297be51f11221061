//! Pixels to working values and back, and the comparison of a result with exact values.

use crate::Difference;
use crate::model::LUMA;
use crate::parallel;
use crate::raster::{Alpha, Format, SampleType, Source, Target};
use std::ops::Range;

/// Working values. Channels that the image lacks are 0.
pub(crate) type Pixel = [f64; 4];

/// An exact result, made a few rows at a time so that it is never held whole.
pub(crate) trait ExactRows:
    Fn(Range<usize>) -> crate::Result<Vec<Vec<Pixel>>> + Sync
{
}
impl<F: Fn(Range<usize>) -> crate::Result<Vec<Vec<Pixel>>> + Sync> ExactRows for F {}

const BAND: usize = 16;
/// The share of their range that floats may be off by.
const FLOAT_SHARE: f64 = 1e-5;

pub(super) type Colour = [f64; 3];

/// A pixel in one form for all images. Grey is three equal colours.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub colour: Colour,
    /// The last of two or four channels, or else 0.
    pub last: f64,
}

impl Parts {
    pub fn of([a, b, c, d]: Pixel, channels: usize) -> Self {
        if channels < 3 {
            Self { colour: [a; 3], last: b }
        } else {
            Self { colour: [a, b, c], last: d }
        }
    }

    pub fn pixel(self, channels: usize) -> Pixel {
        let [red, green, blue] = self.colour;
        if channels < 3 { [red, self.last, 0.0, 0.0] } else { [red, green, blue, self.last] }
    }
}

pub(super) fn luma(colour: Colour) -> f64 {
    (0..3).map(|c| LUMA[c] * colour[c]).sum()
}

/// Keeps NaN.
pub(super) fn limited(value: f64, limit: f64) -> f64 {
    if value.abs() > limit { limit.copysign(value) } else { value }
}

/// The colour channels' count, and the alpha that weights them.
fn colours_and_alpha(format: &Format, pixel: &Pixel) -> (usize, f64) {
    match format.alpha {
        Alpha::None => (format.channels - usize::from(format.last_is_data), 1.0),
        _ => (format.channels - 1, pixel[format.channels - 1]),
    }
}

fn divide(colour: f64, alpha: f64) -> f64 {
    if alpha == 0.0 { 0.0 } else { colour / alpha }
}

/// The samples at any position of the plane, as stored.
fn stored(source: &Source, x: i64, y: i64) -> Pixel {
    let Format { sample_type, channels, .. } = source.format;
    let at = source.edge.index(x, source.width).zip(source.edge.index(y, source.height));
    std::array::from_fn(|c| match at {
        _ if c >= channels => 0.0,
        Some((x, y)) => sample_type
            .read(&source.bytes[y * source.stride + (x * channels + c) * sample_type.bytes()..]),
        None => source.edge.fill(),
    })
}

/// The working values at any position of the plane.
pub(crate) fn read(source: &Source, x: i64, y: i64) -> Pixel {
    let format = &source.format;
    let mut pixel = stored(source, x, y).map(|sample| sample / format.sample_type.one());
    let (colours, alpha) = colours_and_alpha(format, &pixel);
    for value in &mut pixel[..colours] {
        let colour =
            if format.alpha == Alpha::Premultiplied { divide(*value, alpha) } else { *value };
        *value = alpha * format.tone.as_ref().map_or(colour, |tone| tone.decode(colour));
    }
    pixel
}

/// The samples that stand for these working values: clipped, but not rounded.
fn finish(format: &Format, mut pixel: Pixel) -> Pixel {
    let clip = |x: f64| if format.sample_type.is_float() { x } else { x.clamp(0.0, 1.0) };
    let (colours, alpha) = colours_and_alpha(format, &pixel);
    for value in &mut pixel[..colours] {
        let colour = divide(*value, alpha);
        let colour = format.tone.as_ref().map_or(colour, |tone| tone.encode(colour));
        *value = if format.alpha == Alpha::Premultiplied { colour * clip(alpha) } else { colour };
    }
    pixel.map(|value| clip(value) * format.sample_type.one())
}

/// Rounds an exact row into `line`.
pub(super) fn write_row(format: &Format, row: &[Pixel], line: &mut [u8]) {
    let samples =
        row.iter().flat_map(|pixel| finish(format, *pixel).into_iter().take(format.channels));
    for (sample, bytes) in samples.zip(line.chunks_mut(format.sample_type.bytes())) {
        format.sample_type.write(sample, bytes);
    }
}

/// Rounds an exact result into `target`.
pub(crate) fn write(target: Target, rows: impl ExactRows) -> crate::Result<()> {
    let Target { bytes, height, stride, format, .. } = target;
    parallel::try_for_each(bytes.chunks_mut(BAND * stride).enumerate(), |(band, bytes)| {
        let exact = rows(band * BAND..height.min((band + 1) * BAND))?;
        for (row, line) in exact.iter().zip(bytes.chunks_mut(stride)) {
            write_row(&format, row, line);
        }
        Ok(())
    })
}

/// The range of the finite values, taken to include 0: f32 holds no value more finely than that.
pub(crate) fn range(values: impl Iterator<Item = f64>) -> f64 {
    let (low, high) = values
        .filter(|v| v.is_finite())
        .fold((0.0, 0.0), |(low, high), v| (v.min(low), v.max(high)));
    high - low
}

/// A result, and the bounds that it must keep.
pub(super) struct Comparison<'a> {
    got: &'a Source<'a>,
    bound: f64,
    /// For colour × straight alpha.
    weighted_bound: f64,
}

impl<'a> Comparison<'a> {
    /// `got` was made from `source`.
    pub fn new(source: &Source, got: &'a Source) -> Self {
        match got.format.sample_type {
            SampleType::U8 => Self { got, bound: 0.6, weighted_bound: 1.0 },
            SampleType::U16 => Self { got, bound: 1.0, weighted_bound: 1.0 },
            SampleType::F16 | SampleType::F32 => {
                let samples = (0..source.height).flat_map(|y| source.line(y).chunks(4));
                let range = range(
                    samples.map(|bytes| SampleType::F32.read(bytes)).chain([source.edge.fill()]),
                );
                // Colour × alpha has the square of the range.
                let bound = FLOAT_SHARE * range;
                Self { got, bound, weighted_bound: bound * range.max(1.0) }
            }
        }
    }

    /// With bounds that allow this share of the whole range, besides rounding.
    pub fn allowing(self, share: f64) -> Self {
        let sample_type = self.got.format.sample_type;
        let (rounding, range) = match sample_type.is_float() {
            true => (0.0, (self.bound / FLOAT_SHARE).max(1.0)),
            false => (0.5, sample_type.one()),
        };
        let weight = if sample_type.is_float() { range } else { 1.0 };
        // Colour × alpha has the errors of both.
        let weighted_bound = self.weighted_bound.max(rounding + 2.0 * share * range * weight);
        Self { bound: self.bound.max(rounding + share * range), weighted_bound, ..self }
    }

    fn pixel(&self, exact: Pixel, got: Pixel) -> impl Iterator<Item = Difference> {
        let format = &self.got.format;
        let right = finish(format, exact);
        let (colours, alpha) = colours_and_alpha(format, &right);
        let weight = alpha / format.sample_type.one();
        // Unclipped colour has no bound where alpha nears 0; only its product with its own alpha has.
        let own_weight =
            if format.sample_type.is_float() { got[format.channels - 1] } else { weight };
        (0..format.channels).map(move |c| match format.alpha {
            Alpha::Straight if c < colours => {
                Difference::between(got[c] * own_weight, right[c] * weight, self.weighted_bound)
            }
            _ => Difference::between(got[c], right[c], self.bound),
        })
    }

    /// How far the result is from these exact rows, which start at `left`, `top`.
    pub fn rows(&self, left: usize, top: usize, rows: Vec<Vec<Pixel>>) -> Difference {
        let mut worst = Difference::NONE;
        for (y, row) in (top as i64..).zip(rows) {
            for (x, exact) in (left as i64..).zip(row) {
                worst = self.pixel(exact, stored(self.got, x, y)).fold(worst, Difference::worse);
            }
        }
        worst
    }
}

/// How far `got`, made from `source`, is from the exact result.
pub(crate) fn compare(
    source: &Source,
    got: &Source,
    rows: impl ExactRows,
) -> crate::Result<Difference> {
    let comparison = Comparison::new(source, got);
    let compare_band = |band: Range<usize>| Ok(comparison.rows(0, band.start, rows(band)?));
    parallel::try_map(parallel::ranges(got.height, BAND), compare_band).map(Difference::worst)
}
