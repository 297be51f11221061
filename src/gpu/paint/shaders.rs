//! The painter's shaders.

use super::layer::DEPTHS_FORMAT;
use crate::gpu::shader::Binding::{self, Params, Read, ReadTexture, Uniform, Write, WriteTexture};
use crate::gpu::shader::{Shader, wgsl};
use wgpu::{CompareFunction, DepthBiasState, DepthStencilState, TextureFormat};

pub(super) const FLATTEN_BINDINGS: [Binding; 10] =
    [Params, Uniform, Write, Write, Write, Write, Write, Read, Read, Read];
pub(super) const BEGIN_BINDINGS: [Binding; 9] =
    [Params, Uniform, Write, Write, Write, Read, Read, Read, Read];
pub(super) const FINISH_BINDINGS: [Binding; 5] = [Params, Uniform, Read, Write, Write];
pub(super) const ROWS_BINDINGS: [Binding; 9] =
    [Params, Uniform, Write, Read, Read, Read, Read, Write, Write];
pub(super) const ROUNDS_BINDINGS: [Binding; 5] = [Params, Uniform, Write, Read, Write];
pub(super) const MARKS_BINDINGS: [Binding; 5] = [Params, Uniform, Write, Read, Write];
pub(super) const DIRECT_BINDINGS: [Binding; 7] = [Uniform, Read, Read, Read, Read, Uniform, Read];
pub(super) const COMPOSITE_BINDINGS: [Binding; 2] = [ReadTexture, ReadTexture];

/// What a frame's shaders are specialised for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::gpu) struct Variant {
    pub has_camera: bool,
    pub has_distances: bool,
    pub has_fills: bool,
    pub has_strokes: bool,
    pub has_copies: bool,
    pub has_clips: bool,
    /// Whether it is drawn against the caller's depth buffer.
    pub tests_depth: bool,
    /// Whether the layer needs more than 8 bits.
    pub has_float_layer: bool,
}

impl Variant {
    /// Whether it draws straight into the caller's pass, with no layer.
    pub fn is_direct(&self) -> bool {
        self.tests_depth && !self.has_fills
    }

    /// Whether the layer has a depth for each pixel.
    pub fn has_depths(&self) -> bool {
        self.tests_depth && self.has_fills
    }

    pub fn layer_format(&self) -> TextureFormat {
        if self.has_float_layer { TextureFormat::Rgba16Float } else { TextureFormat::Rgba8Unorm }
    }

    pub fn vertex_bytes(&self) -> usize {
        let has_bearings = self.has_strokes && !self.is_direct();
        12 + 4 * usize::from(self.has_camera)
            + 8 * usize::from(self.has_distances)
            + 8 * usize::from(has_bearings)
    }

    fn shader(&self, name: &'static str, files: &[&'static str], bindings: &[Binding]) -> Shader {
        Shader::new(name, &[&[wgsl!("paint/records")], files].concat(), bindings)
            .constant("HAS_CAMERA", self.has_camera)
            .constant("HAS_DISTANCES", self.has_distances)
            .constant("HAS_FILLS", self.has_fills)
            .constant("HAS_STROKES", self.has_strokes)
            .constant("IS_DIRECT", self.is_direct())
    }

    /// A shader that reads the polylines.
    fn reader(&self, name: &'static str, files: &[&'static str], bindings: &[Binding]) -> Shader {
        let common = [
            wgsl!("paint/wide"),
            wgsl!("paint/tables"),
            wgsl!("paint/segments"),
            wgsl!("paint/samples"),
        ];
        self.shader(name, &[&common, files].concat(), bindings)
    }

    /// A shader with an invocation for each span.
    fn of_spans(&self, name: &'static str, file: &'static str) -> Shader {
        let files = [
            wgsl!("invocation"),
            wgsl!("paint/wide"),
            wgsl!("stray"),
            wgsl!("paint/state"),
            wgsl!("paint/parts"),
            wgsl!("paint/lengths"),
            file,
        ];
        self.shader(name, &files, &FLATTEN_BINDINGS).constant("HAS_COPIES", self.has_copies)
    }

    pub fn flatten(&self) -> Shader {
        self.of_spans("paint", wgsl!("paint/flatten")).entry("flatten")
    }

    pub fn measure(&self, entry: &'static str) -> Shader {
        Self::default().of_spans("paint measure", wgsl!("paint/measure")).entry(entry)
    }

    pub fn longest(&self) -> Shader {
        let files = [wgsl!("invocation"), wgsl!("paint/state"), wgsl!("paint/longest")];
        Self::default().shader("paint longest", &files, &FLATTEN_BINDINGS)
    }

    pub fn begin(&self) -> Shader {
        Self::default().shader(
            "paint begin",
            &[wgsl!("invocation"), wgsl!("paint/begin")],
            &BEGIN_BINDINGS,
        )
    }

    pub fn finish(&self) -> Shader {
        Self::default().shader("paint finish", &[wgsl!("paint/finish")], &FINISH_BINDINGS)
    }

    pub fn rows(&self) -> Shader {
        let files = [
            wgsl!("invocation"),
            wgsl!("paint/entries"),
            wgsl!("paint/pieces"),
            wgsl!("paint/rows"),
        ];
        self.reader("paint rows", &files, &ROWS_BINDINGS)
    }

    pub fn rounds(&self) -> Shader {
        Self::default().shader("paint rounds", &[wgsl!("paint/rounds")], &ROUNDS_BINDINGS)
    }

    pub fn marks(&self, entry: &'static str) -> Shader {
        let files = [wgsl!("invocation"), wgsl!("paint/entries"), wgsl!("paint/marks")];
        let variant = Self { has_fills: self.has_fills, ..Self::default() };
        variant.shader("paint marks", &files, &MARKS_BINDINGS).entry(entry)
    }

    pub(super) fn tiles_bindings(&self) -> Vec<Binding> {
        let textures = [self.layer_format(), DEPTHS_FORMAT].map(WriteTexture);
        [&[Params, Uniform, Write][..], &[Read; 7], &textures].concat()
    }

    /// An invocation paints a column of so many pixels.
    pub fn tiles(&self, pixels: usize) -> Shader {
        let files = [
            wgsl!("paint/entries"),
            wgsl!("paint/coverage"),
            wgsl!("paint/blend"),
            wgsl!("paint/walk"),
            wgsl!("paint/plane"),
            wgsl!("paint/tiles"),
        ];
        let format = if self.has_float_layer { "rgba16float" } else { "rgba8unorm" };
        self.reader("paint tiles", &files, &self.tiles_bindings())
            .constant("HAS_CLIPS", self.has_clips)
            .constant("HAS_DEPTHS", self.has_depths())
            .number("PIXELS", pixels)
            .alias("Layer", &format!("texture_storage_2d<{format}, write>"))
    }

    /// What draws against the caller's depth buffer. With `writes_depth`, it is the pass that leaves
    /// only the opaque pixels' depths.
    pub fn deep(&self, samples: u32, depth: &DepthStencilState, writes_depth: bool) -> Shader {
        let shader = if self.is_direct() {
            let files = [wgsl!("paint/depth"), wgsl!("paint/nearest"), wgsl!("paint/direct")];
            self.reader("paint direct", &files, &DIRECT_BINDINGS)
                .constant("HAS_CLIPS", self.has_clips)
                .constant("IS_MULTISAMPLED", samples > 1)
        } else {
            composite(&[wgsl!("paint/depth"), wgsl!("paint/composite_deep")])
        };
        with_bias(shader, depth, writes_depth)
    }
}

/// Adds the constants of `paint/depth.wgsl`.
fn with_bias(shader: Shader, depth: &DepthStencilState, writes_depth: bool) -> Shader {
    let unit = match depth.format {
        TextureFormat::Depth16Unorm => 2.0_f32.powi(-16),
        TextureFormat::Depth32Float | TextureFormat::Depth32FloatStencil8 => 0.0,
        _ => 2.0_f32.powi(-24),
    };
    // Two pipelines may round a depth differently, so that pass leaves them a little further away.
    let away = match depth.depth_compare.filter(|_| writes_depth) {
        Some(CompareFunction::Less | CompareFunction::LessEqual) => 4.0 * f32::EPSILON,
        Some(CompareFunction::Greater | CompareFunction::GreaterEqual) => -4.0 * f32::EPSILON,
        _ => 0.0,
    };
    let DepthBiasState { constant, slope_scale, clamp } = depth.bias;
    [
        ("DEPTH_UNIT", unit),
        ("BIAS_UNITS", constant as f32),
        ("BIAS_SLOPE", slope_scale),
        ("BIAS_LIMIT", if clamp == 0.0 { 1.0 } else { clamp.abs() }),
        ("BIAS_SHARE", away),
    ]
    .into_iter()
    .fold(shader, |shader, (name, value)| shader.constant(name, format_args!("{value:e}f")))
    .constant("WRITES_DEPTH", writes_depth)
}

fn composite(files: &[&'static str]) -> Shader {
    let files = [&[wgsl!("paint/composite")], files].concat();
    Shader::new("paint composite", &files, &COMPOSITE_BINDINGS)
}

pub(super) fn composite_flat() -> Shader {
    composite(&[wgsl!("paint/composite_flat")])
}

#[cfg(test)]
pub(in crate::gpu) fn variants() -> Vec<(String, Shader)> {
    use crate::gpu::occupancy::Occupancy;
    let strokes = Variant { has_strokes: true, ..Variant::default() };
    let fills = Variant { has_fills: true, ..Variant::default() };
    let both = Variant { has_fills: true, ..strokes };
    let rich = |plain| Variant { has_distances: true, has_copies: true, has_clips: true, ..plain };
    let camera = |flat| Variant { has_camera: true, has_float_layer: true, ..flat };
    let deep = |flat| Variant { tests_depth: true, ..camera(flat) };
    let depth = DepthStencilState {
        format: TextureFormat::Depth32Float,
        depth_write_enabled: Some(true),
        depth_compare: Some(CompareFunction::Greater),
        stencil: Default::default(),
        bias: Default::default(),
    };
    let stages = |shader: Shader| ["vertex", "fragment"].map(|entry| shader.clone().entry(entry));
    let mut common = stages(composite_flat()).to_vec();
    common.extend([
        both.begin(),
        both.longest(),
        both.finish(),
        both.rounds(),
        both.rounds().entry("report"),
    ]);
    common.extend(["lengths", "sum_blocks", "add_totals"].map(|entry| both.measure(entry)));
    common.extend([strokes.marks("touch"), both.marks("touch"), both.marks("carry")]);
    let mut all: Vec<_> = common.into_iter().map(|shader| ("paint".into(), shader)).collect();
    for (name, variant) in [
        ("strokes", strokes),
        ("fills", fills),
        ("both", both),
        ("rich-strokes", rich(strokes)),
        ("rich-both", rich(both)),
        ("camera", camera(strokes)),
        ("direct", deep(strokes)),
        ("rich-direct", deep(rich(strokes))),
        ("rich-deep", deep(rich(both))),
    ] {
        let mut shaders = vec![variant.flatten()];
        if !variant.is_direct() {
            shaders.extend([variant.rows(), variant.tiles(Occupancy::CARD.painted_pixels)]);
        }
        if variant.tests_depth {
            for (samples, writes_depth) in [(1, false), (1, true), (4, false), (4, true)] {
                shaders.extend(stages(variant.deep(samples, &depth, writes_depth)));
            }
        }
        all.extend(shaders.into_iter().map(|shader| (format!("paint-{name}"), shader)));
    }
    all
}
