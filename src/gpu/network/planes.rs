//! The passes that read the source: the network's input, and its output's way through the kernel.

use super::layers::{DeviceLayers, Tensor, own, storage};
use crate::gpu::images::binder::{Bound, Pass};
use crate::gpu::images::passes::{
    ImageParams, Surface, TileSource, WORKGROUP, between, positions_shader,
};
use crate::gpu::images::upload::Upload;
use crate::gpu::resize::separable::{GridTile, TileBudget, TileGrid};
use crate::gpu::shader::{Binding, Shader, wgsl};
use crate::model::ALPHA_LIMIT;
use crate::network::job::{FILL_DECAY, FILL_RADIUS, FILL_SHARE};
use crate::network::schedule::{LayerStep, Place};
use crate::raster::{Format, Rect, Separable};
use crate::{Precision, Result};
use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

/// `PlanesParams` in `planes.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(in crate::gpu) struct PlanesParams {
    pub tensor: Tensor,
    pub columns: u32,
    pub rows: u32,
    pub pixels: [u32; 2],
    pub skipped: [u32; 2],
    pub scale: u32,
    pub brightest: f32,
    pub planes: u32,
    pub padding: u32,
}

#[derive(Clone, Copy)]
pub(in crate::gpu) enum Stage {
    Survey,
    Input,
    Compose,
}

/// Every stage writes to a buffer of our own.
pub(in crate::gpu) fn planes_shader(
    stage: Stage,
    precision: Precision,
    has_alpha: bool,
    from: &Surface,
) -> Shader {
    let shader = |name: &'static str, own: &[&'static str]| {
        let shared = [
            storage(precision),
            wgsl!("invocation"),
            wgsl!("network/tensors"),
            wgsl!("network/planes"),
        ];
        let to = &Surface::packed(Bound::Scratch, 0, [1; 2], from.format.working());
        positions_shader(name, &[&shared, own].concat(), from, to).constant("HAS_ALPHA", has_alpha)
    };
    match stage {
        Stage::Survey => shader("network survey", &[wgsl!("network/survey")]),
        Stage::Input => shader("network planes", &[wgsl!("network/input")])
            .number("FILL_RADIUS", FILL_RADIUS)
            .constant("FILL_DECAY", FILL_DECAY)
            .constant("FILL_SHARE", FILL_SHARE),
        Stage::Compose => {
            shader("network compose", &[wgsl!("network/compose"), wgsl!("images/write_working")])
                .bind(&[Binding::Read, Binding::Read])
                .constant("ALPHA_LIMIT", format_args!("{ALPHA_LIMIT:?}"))
        }
    }
}

/// What one of these passes reads, and where its parameters go.
pub(in crate::gpu) struct Reading<'a> {
    pub upload: &'a mut Upload,
    pub source: TileSource<'a>,
    /// Places it in a source or destination that is larger than it.
    pub base: ImageParams,
}

impl DeviceLayers<'_> {
    fn shader(&self, stage: Stage, from: &Surface) -> Shader {
        planes_shader(stage, self.job.precision, self.job.last_channel.brightest().is_some(), from)
    }

    /// A pass with an invocation for each of these pixels of the tensor at `place`.
    fn pass(
        &self,
        shader: &Shader,
        reading: &mut Reading,
        place: &Place,
        pixels: &Rect<i64>,
        to: &Surface,
    ) -> Result<Pass> {
        let Reading { upload, source, base } = reading;
        let corner = [pixels.x.start, pixels.y.start];
        let scale = self.job.graph().scale();
        let [width, height] = pixels.size();
        let stage = PlanesParams {
            tensor: self.tensor(place, corner),
            columns: upload.push(&source.positions[0]),
            rows: upload.push(&source.positions[1]),
            pixels: [width as u32, height as u32],
            skipped: corner.map(|at| at.rem_euclid(scale as i64) as u32),
            scale: scale as u32,
            brightest: self.job.last_channel.brightest().unwrap_or(0.0),
            planes: self.planes as u32,
            padding: 0,
        };
        let params = upload.push_params(*base, stage, source.surface, to);
        let dispatch = self.gpu.folded(shader, params, (width * height).div_ceil(WORKGROUP))?;
        let more = [own(&self.buffers.arena), own(&self.buffers.last_varies)];
        Ok(Pass::new(shader, dispatch, between(source.surface, to).into_iter().chain(more)))
    }

    /// `reading` has the job's surveyed pixels.
    pub fn survey(&self, mut reading: Reading, pixels: &Rect<i64>) -> Result<[Pass; 2]> {
        let from = reading.source.surface;
        let to = &working(&self.buffers.last_varies, [1; 2], from);
        let shader = self.shader(Stage::Survey, from);
        let mut pass = |shader: &Shader, pixels: &Rect<i64>| {
            self.pass(shader, &mut reading, &Place::default(), pixels, to)
        };
        Ok([
            pass(&shader.clone().entry("reset"), &Rect { x: 0..1, y: 0..1 })?,
            pass(&shader, pixels)?,
        ])
    }

    /// `reading` has the job's `input_reads`.
    pub fn input(&self, mut reading: Reading, step: &LayerStep) -> Result<Pass> {
        let from = reading.source.surface;
        let to = &working(&self.buffers.arena, [1; 2], from);
        self.pass(
            &self.shader(Stage::Input, from),
            &mut reading,
            &step.places[step.id],
            &step.pixels,
            to,
        )
    }

    /// The tiles of these outputs. Their own outputs are counted from the first of them.
    pub fn tiles(
        &self,
        tables: &Separable,
        outputs: &Rect<usize>,
        to: &Format,
        budget: TileBudget,
    ) -> TileGrid {
        let tables = Separable {
            x: tables.x.slice(outputs.x.clone(), 0),
            y: tables.y.slice(outputs.y.clone(), 0),
            vertical_first: tables.vertical_first,
        };
        let budget = TileBudget { source: self.gpu.scratch_bytes(), ..budget };
        TileGrid::new(self.gpu, &tables, &to.working(), to, &budget)
    }

    /// `reading` has the job's `compose_reads` for the tile, and the last layer lies at `place`.
    pub fn emit(
        &self,
        mut reading: Reading,
        place: &Place,
        tile: &GridTile,
        to: &Surface,
    ) -> Result<Vec<Pass>> {
        let (from, reach) = (reading.source.surface, tile.reach());
        let enlarged = &working(&self.buffers.enlarged, reach.size(), from);
        let compose =
            self.pass(&self.shader(Stage::Compose, from), &mut reading, place, &reach, enlarged)?;
        let kernel = tile.passes(self.gpu, reading.upload, enlarged, to, reading.base, 1)?;
        Ok([compose].into_iter().chain(kernel).collect())
    }
}

/// A buffer of working values of the source's channels.
fn working(buffer: &Buffer, size: [usize; 2], source: &Surface) -> Surface {
    Surface::packed(own(buffer), 0, size, source.format.working())
}
