//! Painting a scene: one call to prepare, and one to draw.

use super::drawing::{Drawing, attachment};
use super::estimate::Estimate;
use super::flattening::Flattening;
use super::packed_scene::PackedScene;
use super::passes::{Parameters, Sizes, TileSizes};
use super::records::{PaintState, ShapeSource};
use super::shaders::{DIRECT_BINDINGS, FLATTEN_BINDINGS, Variant};
use super::statistics::PaintStatistics;
use super::target::PaintTarget;
use super::tiling::Tiling;
use crate::error::ensure;
use crate::gpu::read_backs::ReadBacks;
use crate::parallel::lock;
use crate::{Colour, Gpu, Result, Scene, View};
use std::sync::{Arc, Mutex};
use wgpu::{CommandEncoder, ShaderStages};

/// Paints a [`Scene`] on your device, with smooth edges and at any zoom.
///
/// ```
/// # use respline::{Affine, Colour, Gpu, Scene, View, wgpu};
/// fn paint(gpu: &Gpu, scene: &Scene, texture: &wgpu::Texture) -> respline::Result<()> {
///     // Keep the painter from frame to frame.
///     let mut painter = gpu.painter(texture.format())?;
///     let view = View::new([texture.width(), texture.height()], Affine::IDENTITY);
///     let mut encoder = gpu.device().create_command_encoder(&Default::default());
///     painter.prepare(&mut encoder, scene, &view)?;
///     let target = texture.create_view(&Default::default());
///     painter.draw_into(&mut encoder, &target, Some(Colour::WHITE))?;
///     gpu.queue().submit([encoder.finish()]);
///     Ok(())
/// }
/// ```
pub struct Painter {
    gpu: Gpu,
    target: PaintTarget,
    packed: PackedScene,
    estimate: Estimate,
    parameters: Parameters,
    flattening: Flattening,
    tiling: Tiling,
    drawing: Drawing,
    read_backs: ReadBacks,
    /// From the last frame that the device has finished.
    finished: Arc<Mutex<Option<PaintState>>>,
    /// What the last `prepare` left to draw.
    prepared: Option<Sizes>,
    uploaded_bytes: usize,
}

impl Gpu {
    /// A painter for passes with these attachments, or with one colour attachment of this format.
    ///
    /// It needs eight storage buffers in a compute shader, and for a target with depth five in a vertex
    /// shader, as wgpu's default limits give. On a device with fewer, this fails.
    pub fn painter(&self, target: impl Into<PaintTarget>) -> Result<Painter> {
        let target = target.into();
        if target.has_depth() {
            self.check_bindings(&DIRECT_BINDINGS, ShaderStages::VERTEX_FRAGMENT)?;
        }
        self.check_bindings(&FLATTEN_BINDINGS, ShaderStages::COMPUTE)?;
        self.scoped(|| {
            Ok(Painter {
                gpu: self.clone(),
                packed: PackedScene::new(self, target.encoding()?)?,
                estimate: Estimate::default(),
                parameters: Parameters::new(self)?,
                flattening: Flattening::new(self)?,
                tiling: Tiling::new(self)?,
                drawing: Drawing::new(self, target.clone())?,
                target,
                read_backs: ReadBacks::default(),
                finished: Arc::default(),
                prepared: None,
                uploaded_bytes: 0,
            })
        })
    }
}

impl Painter {
    /// Uploads what changed since the last call, and records the work that comes before your pass.
    /// It never waits. If it fails, the painter draws nothing until it is prepared again.
    ///
    /// Uploads go through the queue, so a painter has one scene and one view in a submission. For two,
    /// use two painters.
    pub fn prepare(
        &mut self,
        encoder: &mut CommandEncoder,
        scene: &Scene,
        view: &View,
    ) -> Result<()> {
        self.prepared = None;
        let sizes = self.gpu.clone().scoped(|| self.update(scene, view))?;
        if sizes.spans == 0 {
            *lock(&self.finished) = None;
            return Ok(());
        }
        self.flattening.record(encoder);
        if !sizes.variant.is_direct() {
            self.tiling.record(encoder);
        }
        let finished = self.finished.clone();
        let receive = move |state: Result<PaintState>| *lock(&finished) = state.ok();
        self.read_backs.read(&self.gpu, encoder, &self.flattening.state, receive)?;
        self.prepared = Some(sizes);
        Ok(())
    }

    fn update(&mut self, scene: &Scene, view: &View) -> Result<Sizes> {
        let gpu = &self.gpu;
        if self.packed.update(gpu, scene, view)? {
            self.estimate.resample(&self.packed);
        }
        let contents = self.packed.contents;
        if view.has_camera() && contents.has_pixel_dashes {
            scene.check_for_camera()?;
        }
        let variant = Variant {
            has_camera: view.has_camera(),
            has_distances: contents.has_distances,
            has_fills: contents.has_fills,
            has_strokes: contents.has_strokes,
            has_copies: contents.flags & ShapeSource::COPY != 0,
            has_clips: self.packed.groups.has_clips,
            tests_depth: view.has_camera() && self.target.has_depth(),
            has_float_layer: self.target.needs_float_layer(),
        };
        let counted = *lock(&self.finished);
        let needs = self.estimate.needs(&self.packed, scene, view.tolerance, counted);
        let sizes = Sizes {
            variant,
            view: view.size,
            shapes: scene.order.slots().len(),
            is_measuring: contents.flags & ShapeSource::MEASURED_ON_DEVICE != 0,
            spans: contents.spans,
            capacity: self.flattening.reserve(gpu, variant, needs.vertices)?,
            tiles: TileSizes::new(gpu, variant, view.size, needs)?,
        };
        self.uploaded_bytes = self.packed.upload(gpu)?;
        if sizes.spans == 0 {
            return Ok(sizes);
        }
        let Self { packed, parameters, flattening, tiling, .. } = self;
        self.uploaded_bytes += flattening.prepare(gpu, parameters, packed, view, sizes)?;
        let mut layer = None;
        if !variant.is_direct() {
            tiling.prepare(gpu, parameters, packed, flattening, sizes)?;
            layer = tiling.layer.as_ref();
        }
        self.drawing.prepare(gpu, packed, flattening, layer, variant)?;
        self.uploaded_bytes += parameters.upload(gpu)?;
        Ok(sizes)
    }

    /// Draws the prepared frame over what your pass holds. The pass's attachments must be those that
    /// the painter was made for, and its viewport the size of the view.
    ///
    /// It sets the pipeline, the index buffer and bind group 0.
    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        if self.prepared.is_some() {
            self.drawing.draw(pass, &self.flattening.state);
        }
    }

    /// [`draw`](Self::draw) in a pass of its own, over a background or over what the target holds.
    /// The target has the size of the view. The painter must have been made for the texture view's
    /// format, sRGB or not, and with no depth attachment.
    pub fn draw_into(
        &self,
        encoder: &mut CommandEncoder,
        target: &wgpu::TextureView,
        background: Option<Colour>,
    ) -> Result<()> {
        let PaintTarget { format, samples, depth } = &self.target;
        let texture = target.texture();
        ensure!(
            depth.is_none(),
            "this painter needs a depth attachment: call `draw` in your own pass"
        );
        ensure!(
            texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT),
            "the target needs the usage RENDER_ATTACHMENT"
        );
        // A view may differ from its texture in being sRGB.
        ensure!(
            texture.format().remove_srgb_suffix() == format.remove_srgb_suffix()
                && texture.sample_count() == *samples,
            "this painter is for {format:?} with {samples} samples, and the target is {:?} with {}",
            texture.format(),
            texture.sample_count()
        );
        let level_size =
            |level: u32| [texture.width(), texture.height()].map(|side| (side >> level).max(1));
        if let Some(Sizes { view: size @ [width, height], .. }) = self.prepared {
            ensure!(
                (0..texture.mip_level_count()).any(|level| level_size(level) == size),
                "the view is {width}×{height}, and the target is {}×{}",
                texture.width(),
                texture.height()
            );
        }
        let mut load = wgpu::LoadOp::Load;
        if let Some(colour) = background {
            colour.check()?;
            let [r, g, b, a] = colour.premultiplied(self.target.encoding()?).map(f64::from);
            load = wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a });
        }
        self.draw(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("respline draw"),
            color_attachments: &attachment(target, load),
            ..Default::default()
        }));
        Ok(())
    }

    /// What the last frame took. The device's part is known after one of your polls or submissions.
    pub fn statistics(&self) -> PaintStatistics {
        PaintStatistics {
            uploaded_bytes: self.uploaded_bytes,
            vertex_bytes: self.prepared.map_or(0, |sizes| sizes.variant.vertex_bytes()),
            finished: *lock(&self.finished),
        }
    }
}

impl std::fmt::Debug for Painter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Painter").field("target", &self.target).finish_non_exhaustive()
    }
}
