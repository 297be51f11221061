//! Resizing a frame's planes, each with its samples where the stream says they are.

use super::header::{Header, Siting};
use crate::files::images::ycbcr::{ColourMatrix, code_scale, from_ycbcr, to_ycbcr};
use crate::kernel::Grid;
use crate::raster::{Geometry, Learned};
use crate::{Difference, Edge, Engine, Image, Resize, ResizePlan, Result, Sample, parallel};

/// A type that planes are stored in.
pub(super) trait Code: Sample + Ord + Into<f32> {
    /// Rounded, and clipped to the type.
    fn nearest(value: f32) -> Self;
}

impl Code for u8 {
    fn nearest(value: f32) -> Self {
        (value + 0.5) as u8
    }
}

impl Code for u16 {
    fn nearest(value: f32) -> Self {
        (value + 0.5) as u16
    }
}

pub(super) fn planes_of<T: Code>(sizes: Vec<[u32; 2]>) -> Result<Vec<Image<T>>> {
    sizes.into_iter().map(|[width, height]| Image::new(width, height, 1)).collect()
}

/// What a grid over pixels is for one plane, whose samples lie `from` in the source and `to` in the output.
fn sited(pixels: Grid, from: Siting, to: Siting) -> Grid {
    let count = pixels.count.div_ceil(to.spacing as usize);
    let step = pixels.step() * f64::from(to.spacing) / f64::from(from.spacing);
    let first = (pixels.start + pixels.step() * to.offset - from.offset) / f64::from(from.spacing);
    Grid { start: first + 0.5 - step / 2.0, extent: step * count as f64, count }
}

/// The pixels that one thread converts at a time.
const PART: usize = 1 << 15;

enum Method<T> {
    /// Each plane on its own. A built-in model has only luma.
    Planes { luma: ResizePlan<T>, chroma: Option<ResizePlan<T>> },
    /// For a network from a file: chroma is spread to every pixel before it, and reduced after it.
    Rgb { network: ResizePlan<u16>, chroma: Option<[ResizePlan<T>; 2]>, weights: [f32; 3] },
}

pub(super) struct FramePlan<T> {
    method: Method<T>,
    /// For luma and the two colour differences: the code for zero, and what a code is worth.
    scales: [[f32; 2]; 3],
    /// The largest code, if the type has larger ones.
    most: Option<T>,
    verifies: bool,
}

impl<T: Code> FramePlan<T> {
    pub fn new(
        engine: &Engine,
        header: &Header,
        resize: &Resize,
        grids: [Grid; 2],
        matrix: ColourMatrix,
        verifies: bool,
    ) -> Result<Self> {
        let scales = [false, true, true]
            .map(|is_chroma| code_scale(header.bits, is_chroma, header.is_full_range));
        let mut filter = resize.filter.clone();
        if let Edge::Constant(_) = filter.edge {
            filter.edge = Edge::Constant(scales[1][0].into());
        }
        let kernel = Resize::scale(1.0).filter(filter);
        let chroma = |size: [u32; 2], grids: [Grid; 2], from: [Siting; 2], to: [Siting; 2]| {
            let size = [0, 1].map(|i| size[i].div_ceil(from[i].spacing));
            let grids = [0, 1].map(|i| sited(grids[i], from[i], to[i]));
            engine.plan_geometry(size, 1, &kernel, Geometry::Upright(grids))
        };
        let [width, height] = header.size;
        let method = if let Some(Learned::Network(_)) = resize.learned {
            let whole = |size: [u32; 2]| {
                size.map(|len| Grid { start: 0.0, extent: len.into(), count: len as usize })
            };
            let (each, output) = ([Siting::EACH_PIXEL; 2], grids.map(|grid| grid.count as u32));
            let both_ways = |siting: [Siting; 2]| -> Result<_> {
                Ok([
                    chroma(header.size, whole(header.size), siting, each)?,
                    chroma(output, whole(output), each, siting)?,
                ])
            };
            Method::Rgb {
                network: engine.plan_resize(width, height, header.plane_sizes().len(), resize)?,
                chroma: header.chroma.map(both_ways).transpose()?,
                weights: matrix.weights(),
            }
        } else {
            let in_place = |siting: [Siting; 2]| chroma(header.size, grids, siting, siting);
            Method::Planes {
                luma: engine.plan_resize(width, height, 1, resize)?,
                chroma: header.chroma.map(in_place).transpose()?,
            }
        };
        let most =
            (!header.bits.is_multiple_of(8)).then(|| T::nearest(((1 << header.bits) - 1) as f32));
        Ok(Self { method, scales, most, verifies })
    }

    /// Returns the worst difference from the reference, if it verifies.
    pub fn run(&self, from: &[Image<T>], to: &mut [Image<T>]) -> Result<Option<Difference>> {
        let mut differences = Vec::new();
        match &self.method {
            Method::Planes { luma, chroma } => {
                differences.extend(self.apply(luma, &from[..1], &mut to[..1])?);
                if let Some(chroma) = chroma {
                    differences.extend(self.apply(chroma, &from[1..], &mut to[1..])?);
                }
            }
            Method::Rgb { network, chroma, weights } => {
                let size = |plane: &Image<T>| [plane.width(), plane.height()];
                let mut spread = planes_of(vec![size(&from[0]); from.len() - 1])?;
                let mut full = planes_of(vec![size(&to[0]); to.len() - 1])?;
                let mut large = [Image::new(to[0].width(), to[0].height(), to.len())?];
                if let Some([spreading, _]) = chroma {
                    differences.extend(self.apply(spreading, &from[1..], &mut spread)?);
                }
                let small = self.to_rgb(&from[0], &spread, *weights)?;
                differences.extend(self.apply(network, &[small], &mut large)?);
                self.split(&large[0], &mut to[0], &mut full, *weights);
                if let Some([_, reducing]) = chroma {
                    differences.extend(self.apply(reducing, &full, &mut to[1..])?);
                }
            }
        }
        if let Some(most) = self.most {
            let parts = to.iter_mut().flat_map(|plane| plane.samples_mut().chunks_mut(8 * PART));
            parallel::for_each(parts, |part| {
                part.iter_mut().for_each(|code| *code = most.min(*code))
            });
        }
        Ok(differences.into_iter().reduce(Difference::worse))
    }

    fn apply<S: Sample>(
        &self,
        plan: &ResizePlan<S>,
        from: &[Image<S>],
        to: &mut [Image<S>],
    ) -> Result<Vec<Difference>> {
        plan.run_batch(from.iter().map(Image::view).zip(to.iter_mut().map(Image::view_mut)))?;
        let checked = from.iter().zip(to).filter(|_| self.verifies);
        checked.map(|(from, to)| plan.compare(from.view(), to.view())?.check()).collect()
    }

    /// With no chroma, it is grey.
    fn to_rgb(
        &self,
        luma: &Image<T>,
        chroma: &[Image<T>],
        weights: [f32; 3],
    ) -> Result<Image<u16>> {
        let channels = 1 + chroma.len();
        let mut rgb = Image::new(luma.width(), luma.height(), channels)?;
        let planes = [Some(luma), chroma.first(), chroma.get(1)];
        parallel::for_each(
            rgb.samples_mut().chunks_mut(channels * PART).enumerate(),
            |(part, out)| {
                for (at, out) in (part * PART..).zip(out.chunks_exact_mut(channels)) {
                    let value = |index: usize| {
                        let [zero, step] = self.scales[index];
                        planes[index]
                            .map_or(0.0, |plane| (plane.samples()[at].into() - zero) * step)
                    };
                    for (out, value) in
                        out.iter_mut().zip(from_ycbcr([0, 1, 2].map(value), weights))
                    {
                        *out = u16::nearest(65_535.0 * value);
                    }
                }
            },
        );
        Ok(rgb)
    }

    fn split(
        &self,
        rgb: &Image<u16>,
        luma: &mut Image<T>,
        chroma: &mut [Image<T>],
        weights: [f32; 3],
    ) {
        let channels = rgb.channels();
        let parts = std::iter::once(luma).chain(chroma).enumerate().flat_map(|(index, plane)| {
            let pairs =
                rgb.samples().chunks(channels * PART).zip(plane.samples_mut().chunks_mut(PART));
            pairs.map(move |(pixels, out)| (index, pixels, out))
        });
        parallel::for_each(parts, |(index, pixels, out)| {
            let [zero, step] = self.scales[index];
            for (pixel, out) in pixels.chunks_exact(channels).zip(out) {
                let colour =
                    [0, channels / 2, channels - 1].map(|c| f32::from(pixel[c]) / 65_535.0);
                *out = T::nearest(zero + to_ycbcr(colour, weights)[index] / step);
            }
        });
    }
}
