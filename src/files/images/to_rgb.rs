//! Palettes, inks, YCbCr, Lab and HDR, turned into RGB as they are read.

use super::colour::Matrix;
use super::errors::damaged;
use super::pixels::Layout;
use super::rows::{Rows, mapped};
use super::warnings::Warnings;
use super::ycbcr::from_ycbcr;
use crate::raster::SampleType;
use crate::{Result, Transfer};
use moxcms::{ColorProfile, DataColorSpace, TransformF32Executor};
use std::sync::Arc;

/// Rows of indices as the colours that they stand for: grey if all are, with alpha if any has it.
pub(super) fn expand_palette<'a>(
    indices: Box<dyn Rows + 'a>,
    palette: &[[u8; 4]],
    may_be_grey: bool,
) -> Box<dyn Rows + 'a> {
    fn look_up<const CHANNELS: usize>(table: &[[u8; 4]; 256], indices: &[u8], out: &mut [u8]) {
        for (index, out) in indices.iter().zip(out.as_chunks_mut::<CHANNELS>().0) {
            out.copy_from_slice(&table[usize::from(*index)][..CHANNELS]);
        }
    }
    let is_grey = may_be_grey && palette.iter().all(|[r, g, b, _]| r == g && g == b);
    let has_alpha = palette.iter().any(|colour| colour[3] < 255);
    let channels = if is_grey { 1 } else { 3 } + usize::from(has_alpha);
    // Viewers show an index past the palette's end as black.
    let table: [[u8; 4]; 256] = std::array::from_fn(|index| {
        let [r, g, b, a] = palette.get(index).copied().unwrap_or([0, 0, 0, 255]);
        if is_grey { [r, a, 0, 0] } else { [r, g, b, a] }
    });
    let look_up = [look_up::<1>, look_up::<2>, look_up::<3>, look_up::<4>][channels - 1];
    let layout = Layout { channels, ..indices.layout() };
    mapped(indices, layout, move |indices, out| {
        look_up(&table, indices, out);
        Ok(())
    })
}

/// What the first channels of some rows stand for.
pub(super) enum ColourSpace {
    /// Amounts of cyan, magenta, yellow and black, and the way through their profile.
    Inks(Option<Arc<TransformF32Executor>>),
    /// Each channel's code for zero, what a code is worth, and the share of each colour in luma.
    YCbCr { zeros: [f32; 3], steps: [f32; 3], weights: [f32; 3] },
    /// Under the light D50.
    Lab { is_signed: bool },
    /// One that is too long for bytes, or that has a channel beside it.
    Palette(Vec<[u16; 3]>),
    /// The light of each code, with 1 for white, and the way to sRGB's primaries.
    Hdr { lights: Vec<f64>, to_srgb: Matrix },
}

impl ColourSpace {
    /// The profile is used up: it does not describe the result.
    pub fn inks(icc: Option<Vec<u8>>, warnings: &Warnings) -> Self {
        let transform = (icc.as_ref())
            .and_then(|icc| ColorProfile::new_from_slice(icc).ok())
            .filter(|profile| profile.color_space == DataColorSpace::Cmyk)
            .and_then(|profile| {
                let [from, to] = [moxcms::Layout::Rgba, moxcms::Layout::Rgb];
                profile
                    .create_transform_f32(from, &ColorProfile::new_srgb(), to, Default::default())
                    .ok()
            });
        warnings.add(match (&transform, icc) {
            (Some(_), _) => "CMYK became sRGB, through its profile",
            (None, None) => "CMYK became RGB by the plain formula, since it has no profile",
            (None, Some(_)) => {
                "CMYK became RGB by the plain formula, since its profile cannot be used"
            }
        });
        Self::Inks(transform)
    }

    /// `ranges` has TIFF's codes for black and white, or for no colour and the most. `one` is the largest code.
    pub fn ycbcr(weights: [f64; 3], ranges: [f64; 6], one: f64) -> Result<Self> {
        let full = [one, (one - 1.0) / 2.0, (one - 1.0) / 2.0];
        let steps = [0, 1, 2].map(|c| (full[c] / one / (ranges[2 * c + 1] - ranges[2 * c])) as f32);
        if !steps.iter().all(|step| step.is_finite()) || !weights.iter().all(|weight| *weight > 0.0)
        {
            return Err(damaged("its YCbCr has impossible ranges or weights"));
        }
        let zeros = [0, 2, 4].map(|i| ranges[i] as f32);
        Ok(Self::YCbCr { zeros, steps, weights: weights.map(|weight| weight as f32) })
    }

    fn channels(&self) -> usize {
        match self {
            Self::Inks(_) => 4,
            Self::Palette(_) => 1,
            _ => 3,
        }
    }

    /// From codes, of which `one` is the largest, to colours from 0 to 1.
    fn convert(&self, codes: &mut [f32], one: f32, rgb: &mut [[f32; 3]]) -> Result<()> {
        if let Self::Inks(Some(transform)) = self {
            codes.iter_mut().for_each(|code| *code = (*code / one).clamp(0.0, 1.0));
            return transform.transform(codes, rgb.as_flattened_mut()).map_err(damaged);
        }
        for (codes, rgb) in codes.chunks_exact(self.channels()).zip(rgb) {
            *rgb = match self {
                Self::Inks(_) => [0, 1, 2].map(|c| (1.0 - codes[c] / one) * (1.0 - codes[3] / one)),
                Self::YCbCr { zeros, steps, weights } => {
                    from_ycbcr([0, 1, 2].map(|c| (codes[c] - zeros[c]) * steps[c]), *weights)
                }
                Self::Lab { is_signed } => {
                    let [a, b] =
                        [codes[1], codes[2]].map(|code| code * 256.0 / (one + 1.0)).map(|code| {
                            if *is_signed { (code + 128.0) % 256.0 - 128.0 } else { code - 128.0 }
                        });
                    from_lab(100.0 * codes[0] / one, a, b)
                }
                Self::Hdr { lights, to_srgb } => {
                    let light = |c: usize| lights[codes[c] as usize];
                    rolled_off(to_srgb.map(|row| (0..3).map(|c| row[c] * light(c)).sum()))
                }
                Self::Palette(colours) => {
                    let colour = colours.get(codes[0] as usize).unwrap_or(&[0; 3]);
                    colour.map(|value| f32::from(value) / 65_535.0)
                }
            };
        }
        Ok(())
    }

    /// The rows as RGB. A channel after the colour's is kept, and if it `is_premultiplied` alpha, it becomes straight.
    pub fn into_rgb(self, rows: Box<dyn Rows>, is_premultiplied: bool) -> Box<dyn Rows> {
        let (from, colours) = (rows.layout(), self.channels());
        let to = Layout { channels: 3 + from.channels - colours, ..from };
        let sample_type: SampleType = from.sample_type;
        let (size, one) = (sample_type.bytes(), sample_type.one());
        let divides = is_premultiplied && matches!(self, Self::Inks(_));
        mapped(rows, to, move |row, out| {
            let pixels = || row.chunks_exact(from.channels * size);
            let mut codes: Vec<f32> = Vec::with_capacity(from.width as usize * colours);
            for pixel in pixels() {
                let alpha =
                    if divides { sample_type.read(&pixel[colours * size..]) / one } else { 1.0 };
                let samples = pixel.chunks_exact(size).take(colours);
                codes
                    .extend(samples.map(|sample| {
                        (sample_type.read(sample) / alpha.max(1e-6)).min(one) as f32
                    }));
            }
            let mut rgb = vec![[0.0; 3]; from.width as usize];
            self.convert(&mut codes, one as f32, &mut rgb)?;
            for ((pixel, rgb), out) in
                pixels().zip(rgb).zip(out.chunks_exact_mut(to.channels * size))
            {
                let (colour, last) = out.split_at_mut(3 * size);
                for (value, out) in rgb.into_iter().zip(colour.chunks_exact_mut(size)) {
                    sample_type.write(f64::from(value) * one, out);
                }
                last.copy_from_slice(&pixel[colours * size..]);
            }
            Ok(())
        })
    }
}

/// sRGB's samples for linear light. What is brighter than the knee nears white, and keeps its hue.
fn rolled_off(light: [f64; 3]) -> [f32; 3] {
    const KNEE: f64 = 0.8;
    let peak = light.into_iter().fold(KNEE, f64::max);
    let gain = (1.0 - (1.0 - KNEE) * ((KNEE - peak) / (1.0 - KNEE)).exp()) / peak;
    light.map(|light| Transfer::SRGB.encode((gain * light).clamp(0.0, 1.0)) as f32)
}

fn from_lab(lightness: f32, a: f32, b: f32) -> [f32; 3] {
    color::OpaqueColor::<color::Lab>::new([lightness, a, b]).convert::<color::Srgb>().components
}
