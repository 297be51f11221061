//! The host's side of `gather.wgsl`: the pass for a tile of a warp, or for a list of points.

use crate::gpu::Gpu;
use crate::gpu::images::binder::Pass;
use crate::gpu::images::passes::{Access, ImageParams, Surface, WORKGROUP, between, image_shader};
use crate::gpu::images::upload::Upload;
use crate::gpu::shader::{Dispatch, Shader, wgsl};
use crate::raster::{FixedMap, Patch, Rect, Sampling, Weights};
use crate::{Edge, Result};
use bytemuck::{Pod, Zeroable};

/// A warp's workgroup is a square of this many invocations a side.
const SIDE: usize = 8;
/// The most taps in a dispatch, so that none runs long enough for a system to reset the device.
const MOST_TAPS: u64 = 1 << 30;

/// `GatherParams` in `gather.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(in crate::gpu) struct GatherParams {
    pub to_argument: [[f32; 2]; 2],
    pub lowest: [u32; 4],
    pub highest: [u32; 4],
    pub counted_first: [i32; 2],
    pub counted_end: [i32; 2],
    pub taps: [i32; 2],
    pub columns: u32,
    pub rows: u32,
    pub spans: u32,
    pub coefficients: u32,
    pub pieces_per_unit: f32,
    pub middle_piece: i32,
    pub last_piece: u32,
    pub anti_ringing: f32,
    pub near: [i32; 2],
}

/// A footprint, as the shader reads it from a source of some size.
pub(in crate::gpu) struct GatherTables<'a> {
    sampling: &'a Sampling,
    source: [usize; 2],
    coefficients: Vec<[f32; 4]>,
    spans: Vec<[u32; 4]>,
}

/// A position in fixed point, as pixels from `corner` and fractions.
fn words(position: [i64; 2], corner: [i64; 2]) -> [u32; 4] {
    let [x, y] = [0, 1].map(|i| ((position[i] >> 32) - corner[i]) as u32);
    [x, y, position[0] as u32, position[1] as u32]
}

/// The pixels that an invocation writes.
fn pixels_each(surface: &Surface) -> usize {
    if surface.format.channels == 3 { 4 } else { 4 / surface.format.channels }
}

impl<'a> GatherTables<'a> {
    pub fn new(sampling: &'a Sampling, source: [usize; 2]) -> Self {
        let mut coefficients: Vec<[f32; 4]> = match &sampling.weights {
            Weights::ByTap(polynomials) => (polynomials.chunks(4))
                .flat_map(|group| {
                    let term = |term: usize| {
                        std::array::from_fn(|i| group.get(i).map_or(0.0, |tap| tap[term]))
                    };
                    (0..group[0].len()).map(term)
                })
                .collect(),
            Weights::OfSquare(polynomial) => {
                let zeros = vec![0.0; polynomial.len().next_multiple_of(4) - polynomial.len()];
                [&zeros, &polynomial[..]].concat().as_chunks().0.to_vec()
            }
            Weights::Pieces { cubics, .. } => cubics.clone(),
        };
        // The shader may load four whatever it needs.
        coefficients.resize(coefficients.len().max(4), [0.0; 4]);
        let spans =
            sampling.spans.iter().map(|span| [span.start as u32, span.end as u32, 0, 0]).collect();
        Self { sampling, source, coefficients, spans }
    }

    /// What each pass uploads besides its positions.
    pub fn bytes(&self) -> usize {
        16 * (self.coefficients.len() + self.spans.len())
    }

    pub fn shader(&self, from: &Surface, to: &Surface, is_warp: bool) -> Shader {
        let footprint = &self.sampling.footprint;
        let (weights, taps, terms) = match &self.sampling.weights {
            Weights::ByTap(polynomials) => ("BY_TAP", polynomials.len(), polynomials[0].len()),
            Weights::OfSquare(polynomial) => ("OF_SQUARE", 0, polynomial.len().next_multiple_of(4)),
            Weights::Pieces { .. } => ("PIECES", 0, 0),
        };
        let fold = match from.edge {
            _ if from.access == Access::Padded => "NO_FOLD",
            Edge::Clamp | Edge::Renormalize => "CLAMP",
            Edge::Reflect => "REFLECT",
            Edge::Mirror => "MIRROR",
            Edge::Wrap | Edge::Constant(_) => "NO_FOLD",
        };
        image_shader("gather", &[wgsl!("warp/gather")], from, to)
            .constant("IS_WARP", is_warp)
            .constant("FOLD", fold)
            .constant("WEIGHTS", weights)
            .number("TAPS", taps)
            .number("TERMS", terms)
            .constant("RADIAL", footprint.kernel.is_radial())
            .constant("ANTI_RINGING", footprint.anti_ringing > 0.0)
    }

    /// All but the positions, for outputs that read these pixels.
    fn params(&self, upload: &mut Upload, read: &Rect<i64>) -> GatherParams {
        let footprint = &self.sampling.footprint;
        let [x, y] = footprint.counted(read, self.source).unwrap_or([0..i32::MAX, 0..i32::MAX]);
        let (pieces_per_unit, middle_piece) = match self.sampling.weights {
            Weights::Pieces { per_unit, middle, .. } => (per_unit, middle),
            _ => (0.0, 0),
        };
        GatherParams {
            to_argument: self.sampling.to_argument(),
            counted_first: [x.start, y.start],
            counted_end: [x.end, y.end],
            taps: footprint.taps().map(|taps| taps as i32),
            spans: upload.push(&self.spans),
            coefficients: upload.push(&self.coefficients),
            pieces_per_unit,
            middle_piece,
            last_piece: self.coefficients.len() as u32 - 1,
            anti_ringing: footprint.anti_ringing as f32,
            near: footprint.near.map(|near| near as i32),
            ..GatherParams::default()
        }
    }

    /// The largest tile of a warp that one dispatch can make, and that `fits` with the size of what it reads.
    pub fn tile_size(
        &self,
        gpu: &Gpu,
        map: &FixedMap,
        output: [usize; 2],
        fits: impl Fn([usize; 2], [u64; 2]) -> bool,
    ) -> Option<[usize; 2]> {
        let most = output.map(|len| len.min(gpu.most_groups().min(1 << 16) * SIDE));
        map.tile_size(most, |[width, height], read| {
            width as u64 * height as u64 * self.sampling.tap_count() as u64 <= MOST_TAPS
                && fits([width, height], read)
        })
    }

    /// The pass for these outputs of a warp. Positions count from the corner of what they read.
    pub fn warp(
        &self,
        gpu: &Gpu,
        upload: &mut Upload,
        (map, outputs): (&FixedMap, &Rect<usize>),
        [from, to]: [&Surface; 2],
        image: ImageParams,
    ) -> Result<Pass> {
        let read = map.reads(outputs);
        let corner = map.corner(&read);
        let columns: Vec<[u32; 4]> =
            outputs.x.clone().map(|x| words(map.column(x), [0; 2])).collect();
        let rows: Vec<[u32; 4]> = outputs.y.clone().map(|y| words(map.row(y), corner)).collect();
        let [lowest, highest] = match map.bounds {
            Some([x, y]) => [0, 1].map(|end| words([x[end], y[end]], corner)),
            None => [i32::MIN, i32::MAX].map(|end| [end as u32, end as u32, 0, 0]),
        };
        let stage = GatherParams {
            lowest,
            highest,
            columns: upload.push(&columns),
            rows: upload.push(&rows),
            ..self.params(upload, &read)
        };
        let image = ImageParams { size: [columns.len() as u32, rows.len() as u32], ..image };
        let shader = self.shader(from, to, true);
        let dispatch = Dispatch {
            pipeline: gpu.pipeline(&shader)?,
            params: upload.push_params(image, stage, from, to),
            groups: [columns.len().div_ceil(SIDE * pixels_each(to)), rows.len().div_ceil(SIDE), 1],
        };
        Ok(Pass::new(&shader, dispatch, between(from, to)))
    }

    /// The pass that writes a patch's points as one row.
    pub fn points(
        &self,
        gpu: &Gpu,
        upload: &mut Upload,
        patch: &Patch,
        [from, to]: [&Surface; 2],
    ) -> Result<Pass> {
        let count = patch.points.len();
        let stage = GatherParams {
            columns: upload.push(&patch.points),
            ..self.params(upload, &patch.rect)
        };
        let image = ImageParams { size: [count as u32, 1], ..ImageParams::default() };
        let shader = self.shader(from, to, false);
        let params = upload.push_params(image, stage, from, to);
        let dispatch = gpu.folded(&shader, params, count.div_ceil(WORKGROUP * pixels_each(to)))?;
        Ok(Pass::new(&shader, dispatch, between(from, to)))
    }
}
