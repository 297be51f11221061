//! Cutting a model's job into tiles, and the passes of each: the network, `compose` and the kernel.

use super::network::{DeviceNetwork, FeatureLayout, MOST_ROWS, WORKGROUP};
use super::work_buffers::WorkBuffer;
use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::images::binder::{Bound, Pass};
use crate::gpu::images::passes::{
    ImageParams, Surface, TileSource, between, positions_shader, row_bytes,
};
use crate::gpu::images::upload::Upload;
use crate::gpu::resize::separable::{GridTile, TileBudget, TileGrid};
use crate::gpu::shader::{Binding, Shader, wgsl};
use crate::model::{
    ALPHA_LIMIT, BuiltIn, CHROMA_DAMPING, COLOUR_LIMIT, DETAIL_DAMPING, SMOOTH_TAPS, Upscale,
    smooth_weights,
};
use crate::raster::{Format, Rect};
use bytemuck::{Pod, Zeroable};
use std::array::from_fn;
use wgpu::Buffer;

/// The most bytes of one layer's features for one plane. With it, a plane of a layer of `best` is 600
/// million multiply-adds: a few hundredths of a second on a slow GPU.
const FEATURE_BYTES: usize = 16 << 20;

impl Gpu {
    /// What a model's tile may take on this device, where it takes `bytes` on the smallest.
    pub(in crate::gpu) fn model_bytes(&self, bytes: usize) -> usize {
        (bytes * self.state.occupancy.model_tiles).min(self.binding_bytes())
    }
}

/// `ModelParams` in `model/source.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::gpu) struct ModelParams {
    pub columns: u32,
    pub rows: u32,
    pub pixels: [u32; 2],
    pub features: FeatureLayout,
    pub skipped: [u32; 2],
    pub brightest: f32,
    pub reach: u32,
    pub smooth_weights: [[f32; 4]; SMOOTH_TAPS],
}

fn model_shader(
    name: &'static str,
    stage: &[&'static str],
    from: &Surface,
    to: &Surface,
) -> Shader {
    let files = [&[wgsl!("model/features"), wgsl!("model/source")], stage].concat();
    positions_shader(name, &files, from, to)
}

pub(in crate::gpu) fn input_shader(
    network: &BuiltIn,
    planes: usize,
    from: &Surface,
    features: &Surface,
) -> Shader {
    model_shader("network input", &[wgsl!("model/network_input")], from, features)
        .bind(&[Binding::Uniform, Binding::Write])
        .number("GROUPS", network.layers[0].outputs / 4)
        .number("PLANES", planes)
}

pub(in crate::gpu) fn compose_shader(
    scale: usize,
    has_alpha: bool,
    from: &Surface,
    to: &Surface,
) -> Shader {
    let write = if from.format.channels == 4 {
        wgsl!("model/compose_rgba")
    } else {
        wgsl!("images/write_working")
    };
    let mut shader = model_shader("compose", &[wgsl!("model/compose"), write], from, to)
        .bind(&[Binding::Read, Binding::Read])
        .number("SCALE", scale)
        .constant("HAS_ALPHA", has_alpha);
    for (name, value) in [
        ("CHROMA_DAMPING", CHROMA_DAMPING),
        ("DETAIL_DAMPING", DETAIL_DAMPING),
        ("ALPHA_LIMIT", ALPHA_LIMIT),
        ("COLOUR_LIMIT", COLOUR_LIMIT),
    ] {
        shader = shader.constant(name, format_args!("{value:?}"));
    }
    shader
}

/// Luma, and the last of two or four channels.
pub(in crate::gpu) fn most_planes(format: &Format) -> usize {
    2 - format.channels % 2
}

/// A job, with the buffers that its tiles share.
pub(in crate::gpu) struct DeviceUpscale {
    job: Upscale,
    network: DeviceNetwork,
    /// A tile's part of the enlarged plane. None if `compose` can write the destination.
    enlarged: Option<Buffer>,
    /// For each tap, its weight in each phase.
    smooth_weights: [[f32; 4]; SMOOTH_TAPS],
}

impl DeviceUpscale {
    /// Cuts the job into tiles. `budget.source` bounds the source's bytes in a tile, as it does for a kernel.
    pub fn new(
        gpu: &Gpu,
        job: &Upscale,
        from: &Format,
        to: &Format,
        budget: TileBudget,
    ) -> Result<(TileGrid, Self)> {
        let network = job.network;
        let planes = most_planes(from);
        let working = from.working();
        let tables = job.tables(to)?;
        let is_direct = from.channels == 4 && tables.as_crop().is_some();

        // Square tiles read the least around them. A part of the plane can start inside a pixel.
        let feature_bytes = gpu.model_bytes(FEATURE_BYTES).min(gpu.binding_bytes() / planes);
        let area = (feature_bytes / (4 * network.widest())).min(budget.source / from.pixel_bytes());
        let read = area.isqrt().min(gpu.most_groups() * WORKGROUP[1]);
        let mut side =
            read.saturating_sub(2 * network.reach() + 2 + MOST_ROWS).max(1) * network.scale;
        let enlarged_bytes =
            if is_direct { usize::MAX / 4 } else { gpu.model_bytes(gpu.scratch_bytes()) };
        side = side.min((enlarged_bytes / working.pixel_bytes()).isqrt());
        let budget = TileBudget { source: enlarged_bytes, side, ..budget };
        let grid = TileGrid::new(gpu, &tables, &working, to, &budget);

        let mut largest_read = [0; 2];
        let mut largest_enlarged = 0;
        for tile in grid.iter() {
            let size = reads(job, &tile).size();
            largest_read = from_fn(|axis| largest_read[axis].max(size[axis]));
            let [width, height] = tile.reach().size();
            largest_enlarged = largest_enlarged.max(row_bytes(width, &working) * height);
        }
        let enlarged = (!is_direct)
            .then(|| gpu.work_buffer(WorkBuffer::Enlarged, largest_enlarged))
            .transpose()?;
        let network = DeviceNetwork::new(gpu, network, largest_read, planes)?;
        let weights = smooth_weights(job.network.scale);
        let smooth_weights =
            from_fn(|tap| from_fn(|phase| weights.get(phase).map_or(0.0, |taps| taps[tap] as f32)));
        Ok((grid, Self { job: job.clone(), network, enlarged, smooth_weights }))
    }

    /// The source pixels that a tile reads. Some may lie outside the image.
    pub fn reads(&self, tile: &GridTile) -> Rect<i64> {
        reads(&self.job, tile)
    }

    /// Uploads the tile's parameters and tables, and gives its passes. `base` places it in a source
    /// or destination that is larger than it.
    pub fn passes(
        &self,
        gpu: &Gpu,
        upload: &mut Upload,
        tile: &GridTile,
        source: TileSource,
        to: &Surface,
        base: ImageParams,
    ) -> Result<Vec<Pass>> {
        let network = self.job.network;
        let from = source.surface;
        let read = self.reads(tile).size();
        let mut stage = self.params(upload, tile, &source);
        let image = ImageParams { size: tile.reach().size().map(|side| side as u32), ..base };
        let mut pass = |upload: &mut Upload,
                        shader: &Shader,
                        pixels: [usize; 2],
                        to: &Surface,
                        more: [Bound; 2]| {
            stage.pixels = pixels.map(|side| side as u32);
            let params = upload.push_params(image, stage, from, to);
            let groups = [pixels[0].div_ceil(WORKGROUP[0]), pixels[1].div_ceil(WORKGROUP[1]), 1];
            gpu.pass(shader, params, groups, between(from, to).into_iter().chain(more))
        };

        let working = from.format.working();
        let features = &Surface::packed(self.network.features(0), 0, [0; 2], working.clone());
        let input = |planes: usize| input_shader(network, planes, from, features);
        let more = || [self.network.weights(0), self.network.last_varies()];
        let mut passes = Vec::new();
        let planes = most_planes(&from.format);
        if planes == 2 {
            passes.push(pass(upload, &input(planes).entry("reset"), [1; 2], features, more())?);
        }
        let planes = if source.last_is_flat { 1 } else { planes };
        passes.push(pass(upload, &input(planes), read.map(|side| side - 2), features, more())?);
        passes.extend(self.network.later_passes(gpu, upload, read, planes)?);

        let enlarged = self.enlarged.as_ref().map(|buffer| {
            Surface::packed(Bound::Own(buffer.clone()), 0, tile.reach().size(), working)
        });
        let composed = enlarged.as_ref().unwrap_or(to);
        let has_alpha = self.job.last_channel.brightest().is_some();
        let compose = compose_shader(network.scale, has_alpha, from, composed);
        let more = [self.network.features(network.layers.len() - 1), self.network.last_varies()];
        let pixels = read.map(|side| side - 2 * network.reach());
        passes.push(pass(upload, &compose, pixels, composed, more)?);
        if let Some(enlarged) = &enlarged {
            passes.extend(tile.passes(gpu, upload, enlarged, to, base, 1)?);
        }
        Ok(passes)
    }

    /// Uploads the source's positions. The `pixels` are left for each pass to set.
    fn params(&self, upload: &mut Upload, tile: &GridTile, source: &TileSource) -> ModelParams {
        let network = self.job.network;
        ModelParams {
            columns: upload.push(&source.positions[0]),
            rows: upload.push(&source.positions[1]),
            pixels: [0; 2],
            features: FeatureLayout::new(network, self.reads(tile).size()),
            skipped: self.job.preimage(&tile.reach()).skipped.map(|count| count as u32),
            brightest: self.job.last_channel.brightest().unwrap_or(0.0),
            reach: network.reach() as u32,
            smooth_weights: self.smooth_weights,
        }
    }
}

fn reads(job: &Upscale, tile: &GridTile) -> Rect<i64> {
    job.preimage(&tile.reach()).pixels.grown(job.network.reach())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::model::host::budget;
    use crate::gpu::occupancy::Occupancy;
    use crate::gpu::testing::gpu_with;
    use crate::kernel::Grid;
    use crate::raster::SampleType;
    use crate::{Filter, Model};

    fn plan(
        gpu: &Gpu,
        model: Model,
        scale: usize,
        channels: usize,
        budget: TileBudget,
    ) -> (TileGrid, DeviceUpscale, Format) {
        let filter = Filter::default();
        let format = filter.format(SampleType::U8, channels).unwrap();
        let grid = Grid { start: 0.0, extent: 6000.0, count: 6000 * scale };
        let job = Upscale::new(model, &filter, channels, [grid; 2]).unwrap();
        let (tiles, device) = DeviceUpscale::new(gpu, &job, &format, &format, budget).unwrap();
        (tiles, device, format)
    }

    #[test]
    fn no_dispatch_of_a_large_image_passes_one_and_a_half_billion_multiply_adds_or_six_on_a_card() {
        let most = usize::MAX / 4;
        for (occupancy, bound) in
            [(Occupancy::SOFTWARE, 1_500_000_000), (Occupancy::CARD, 6_000_000_000)]
        {
            let gpu = gpu_with(|state| state.occupancy = occupancy);
            for model in [Model::Fast, Model::Best] {
                let budget = TileBudget {
                    source: most,
                    table: most,
                    scratch: most,
                    output: most,
                    side: most,
                    columns_together: 1,
                };
                let (tiles, device, format) = plan(&gpu, model, 4, 4, budget);
                let pixels =
                    tiles.iter().map(|tile| device.reads(&tile).size().iter().product::<usize>());
                let layers = device.job.network.layers.iter();
                let weights = layers.map(|layer| 9 * layer.inputs * layer.outputs);
                let work = most_planes(&format) * pixels.max().unwrap() * weights.max().unwrap();
                assert!((100_000_000..bound).contains(&work), "{model}: {work}");
            }
        }
    }

    #[test]
    fn every_layer_of_a_whole_tile_fills_a_card() {
        let gpu = gpu_with(|state| state.occupancy = Occupancy::CARD);
        for (model, scale, channels) in
            [(Model::Fast, 2, 1), (Model::Fast, 4, 4), (Model::Best, 2, 4), (Model::Best, 4, 3)]
        {
            let (tiles, device, _) = plan(&gpu, model, scale, channels, budget(&gpu));
            let size = device.reads(&tiles.iter().next().unwrap()).size();
            for pass in device.network.later_passes(&gpu, &mut Upload::default(), size, 1).unwrap()
            {
                let invocations: usize = pass.dispatch.groups.iter().chain(&WORKGROUP).product();
                assert!(invocations > 240_000, "{model} {scale} {channels}: {invocations}");
            }
        }
    }
}
