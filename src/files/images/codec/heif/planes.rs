//! A video codec's picture: planes of luma and colour, and how they become RGB.

use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::ycbcr::{ColourMatrix, code_scale, from_ycbcr};
use crate::limits::zeroed;
use crate::raster::{Rect, SampleType};
use crate::{Result, parallel};

/// A colour space, by the codes of ITU-T H.273.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signal {
    pub primaries: u8,
    pub transfer: u8,
    pub matrix: u8,
    pub is_full_range: bool,
}

impl Signal {
    pub const UNSPECIFIED: u8 = 2;
    pub const IDENTITY: u8 = 0;
    pub const BT_601: u8 = 6;
    const YCGCO: u8 = 8;

    /// The shares of red, green and blue in luma. They do not count for the identity and YCgCo.
    pub fn weights(&self) -> Result<[f32; 3]> {
        Ok(match (self.matrix, self.primaries) {
            (1, _) | (12, 1 | 2) => ColourMatrix::Bt709.weights(),
            (Self::IDENTITY | Self::UNSPECIFIED | 5 | Self::BT_601 | Self::YCGCO, _) => {
                ColourMatrix::Bt601.weights()
            }
            (4, _) => [0.30, 0.59, 0.11],
            (7, _) => [0.212, 0.701, 0.087],
            (9, _) | (12, 9) => ColourMatrix::Bt2020.weights(),
            (12, 12) => [0.2290, 0.6917, 0.0793],
            (code, _) => {
                return Err(unsupported(&format!(
                    "a picture with the colour matrix {code} of H.273"
                )));
            }
        })
    }
}

pub(super) struct Planes {
    pub size: [usize; 2],
    pub bits: usize,
    /// The pixels for each sample of colour, across and down.
    pub subsampling: [usize; 2],
    /// One or three, with no gaps between their rows.
    pub samples: Vec<Vec<u16>>,
    /// What the coded data says of itself.
    pub signal: Signal,
}

impl Planes {
    pub fn plane_size(&self, plane: usize) -> [usize; 2] {
        [0, 1].map(|axis| {
            self.size[axis].div_ceil(if plane == 0 { 1 } else { self.subsampling[axis] })
        })
    }

    /// Zeros, of another size and otherwise alike.
    pub fn blank(&self, size: [usize; 2]) -> Result<Self> {
        let mut blank = Self { size, samples: Vec::new(), ..*self };
        for plane in 0..self.samples.len() {
            blank.samples.push(zeroed(blank.plane_size(plane).iter().product())?);
        }
        Ok(blank)
    }

    /// Copies in as much of a tile as fits.
    pub fn paste(&mut self, tile: &Self, corner: [usize; 2]) -> Result<()> {
        if (tile.bits, tile.subsampling, tile.samples.len())
            != (self.bits, self.subsampling, self.samples.len())
        {
            return Err(damaged("its tiles are not alike"));
        }
        for (plane, samples) in tile.samples.iter().enumerate() {
            let [left, top] = [0, 1]
                .map(|axis| corner[axis] / if plane == 0 { 1 } else { self.subsampling[axis] });
            let width = self.plane_size(plane)[0];
            let rows = self.samples[plane].chunks_exact_mut(width).skip(top);
            for (out, row) in rows.zip(samples.chunks_exact(tile.plane_size(plane)[0])) {
                out.iter_mut().skip(left).zip(row).for_each(|(out, sample)| *out = *sample);
            }
        }
        Ok(())
    }

    /// A value for each pixel of a row. Coarse samples lie in the middle of their pixels, and are interpolated.
    fn row(&self, plane: usize, y: usize, [zero, step]: [f32; 2]) -> Vec<f32> {
        let [width, height] = self.plane_size(plane);
        let [across, down] = if plane == 0 { [1, 1] } else { self.subsampling };
        let other = |at: usize, len: usize| {
            if at.is_multiple_of(2) {
                (at / 2).saturating_sub(1)
            } else {
                (at / 2 + 1).min(len - 1)
            }
        };
        let [near, far] = [y / down, if down == 2 { other(y, height) } else { y }]
            .map(|y| &self.samples[plane][y * width..][..width]);
        let mixed = near
            .iter()
            .zip(far)
            .map(|(near, far)| (0.75 * f32::from(*near) + 0.25 * f32::from(*far) - zero) * step);
        let row: Vec<f32> = mixed.collect();
        if across == 1 {
            return row;
        }
        (0..self.size[0]).map(|x| 0.75 * row[x / 2] + 0.25 * row[other(x, width)]).collect()
    }
}

/// Planes, and the part of them that shows.
pub(super) struct View {
    pub planes: Planes,
    pub shown: Rect<usize>,
}

impl View {
    /// Alpha of another size is stretched.
    pub fn to_pixels(&self, signal: Signal, alpha: Option<&View>) -> Result<Pixels> {
        const BAND_ROWS: usize = 32;
        let Self { planes, shown } = self;
        let weights = if planes.samples.len() == 3 { signal.weights()? } else { [0.0; 3] };
        let (width, height, colours) = (shown.x.len(), shown.y.len(), planes.samples.len());
        let sample_type = if planes.bits > 8 { SampleType::U16 } else { SampleType::U8 };
        let layout = Layout {
            width: width as u32,
            height: height as u32,
            channels: colours + usize::from(alpha.is_some()),
            sample_type,
        };
        let mut pixels = Pixels::new(layout)?;
        let fill_row = |y: usize, out: &mut [u8]| {
            let scale = |plane: usize| {
                code_scale(
                    planes.bits,
                    plane > 0 && signal.matrix != Signal::IDENTITY,
                    signal.is_full_range,
                )
            };
            let rows: Vec<Vec<f32>> = (0..colours)
                .map(|plane| planes.row(plane, shown.y.start + y, scale(plane)))
                .collect();
            let alphas = alpha.map(|View { planes, shown }| {
                let y = shown.y.start + (y as u64 * shown.y.len() as u64 / height as u64) as usize;
                (
                    planes.row(0, y, code_scale(planes.bits, false, planes.signal.is_full_range)),
                    &shown.x,
                )
            });
            for (index, (x, out)) in
                shown.x.clone().zip(out.chunks_exact_mut(layout.pixel_bytes())).enumerate()
            {
                let [a, b, c] = [0, 1, 2].map(|plane| rows[plane % colours][x]);
                let colour = match signal.matrix {
                    _ if colours == 1 => [a; 3],
                    Signal::IDENTITY => [c, a, b],
                    Signal::YCGCO => [a - b + c, a + b, a - b - c],
                    _ => from_ycbcr([a, b, c], weights),
                };
                let alpha = alphas.as_ref().map(|(row, xs)| {
                    row[xs.start + (index as u64 * xs.len() as u64 / width as u64) as usize]
                });
                for (value, out) in colour
                    .into_iter()
                    .take(colours)
                    .chain(alpha)
                    .zip(out.chunks_exact_mut(sample_type.bytes()))
                {
                    sample_type.write(f64::from(value) * sample_type.one(), out);
                }
            }
        };
        parallel::for_each(
            pixels.bytes_mut().chunks_mut(BAND_ROWS * layout.row_bytes()).enumerate(),
            |(band, rows)| {
                (band * BAND_ROWS..)
                    .zip(rows.chunks_exact_mut(layout.row_bytes()))
                    .for_each(|(y, row)| fill_row(y, row));
            },
        );
        Ok(pixels)
    }
}
