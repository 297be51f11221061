//! The painter's shaders.

use crate::gpu::shader::Binding::{self, Params, Read, ReadTexture, Uniform, Write};
use crate::gpu::shader::{Shader, wgsl};
use wgpu::{CompareFunction, DepthBiasState, DepthStencilState, TextureFormat};

pub(super) const FLATTEN_BINDINGS: [Binding; 10] =
    [Params, Uniform, Read, Write, Write, Write, Write, Read, Read, Read];
pub(super) const OUTLINE_BINDINGS: [Binding; 8] =
    [Params, Uniform, Read, Write, Write, Write, Write, Write];
pub(super) const DRAW_BINDINGS: [Binding; 6] = [Uniform, Read, Read, Read, Read, Read];
pub(super) const COMPOSITE_BINDINGS: [Binding; 1] = [ReadTexture];

/// What a frame's shaders are specialised for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::gpu) struct Variant {
    pub has_camera: bool,
    pub has_distances: bool,
    pub has_fills: bool,
    /// Whether it draws straight into the caller's pass, with no layer.
    pub is_direct: bool,
}

impl Variant {
    pub fn vertex_bytes(&self) -> usize {
        12 + 4 * usize::from(self.has_camera) + 8 * usize::from(self.has_distances)
    }

    fn shader(&self, name: &'static str, files: &[&'static str], bindings: &[Binding]) -> Shader {
        Shader::new(name, &[&[wgsl!("paint/records")], files].concat(), bindings)
            .constant("HAS_CAMERA", self.has_camera)
            .constant("HAS_DISTANCES", self.has_distances)
    }

    pub fn flatten(&self) -> Shader {
        let files = [
            wgsl!("invocation"),
            wgsl!("paint/wide"),
            wgsl!("stray"),
            wgsl!("paint/state"),
            wgsl!("paint/parts"),
            wgsl!("paint/lengths"),
            wgsl!("paint/flatten"),
        ];
        self.shader("paint", &files, &FLATTEN_BINDINGS).entry("flatten")
    }

    pub fn outline(&self, entry: &'static str) -> Shader {
        let files = [
            wgsl!("invocation"),
            wgsl!("paint/state"),
            wgsl!("paint/edges"),
            wgsl!("paint/outline"),
        ];
        self.shader("paint", &files, &OUTLINE_BINDINGS)
            .constant("IS_DIRECT", self.is_direct)
            .entry(entry)
    }

    fn quads(&self, name: &'static str, files: &[&'static str], is_multisampled: bool) -> Shader {
        let common = [
            wgsl!("paint/wide"),
            wgsl!("paint/edges"),
            wgsl!("paint/tables"),
            wgsl!("paint/stroke"),
            wgsl!("paint/quads"),
        ];
        self.shader(name, &[&common, files].concat(), &DRAW_BINDINGS)
            .constant("IS_MULTISAMPLED", is_multisampled)
    }

    pub fn layer(&self) -> Shader {
        self.quads("paint layer", &[wgsl!("paint/fill"), wgsl!("paint/layer")], false)
            .constant("HAS_FILLS", self.has_fills)
    }

    /// With `writes_depth`, it is the pass that leaves only the opaque pixels' depths.
    pub fn direct(&self, samples: u32, depth: &DepthStencilState, writes_depth: bool) -> Shader {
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
        let shader = self.quads("paint direct", &[wgsl!("paint/direct")], samples > 1);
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
}

pub(super) fn composite() -> Shader {
    Shader::new("paint composite", &[wgsl!("paint/composite")], &COMPOSITE_BINDINGS)
}

#[cfg(test)]
pub(in crate::gpu) fn variants() -> Vec<(String, Shader)> {
    let plain = Variant::default();
    let camera = Variant { has_camera: true, ..plain };
    let kinds = [
        ("plain", plain),
        ("fills", Variant { has_fills: true, ..plain }),
        ("camera", camera),
        ("direct", Variant { is_direct: true, ..camera }),
    ];
    let stages = |shader: Shader| ["vertex", "fragment"].map(|entry| shader.clone().entry(entry));
    let mut all = stages(composite()).map(|shader| ("paint-composite".into(), shader)).to_vec();
    for ((name, kind), has_distances) in
        kinds.into_iter().flat_map(|kind| [(kind, false), (kind, true)])
    {
        let variant = Variant { has_distances, ..kind };
        let mut shaders = ["begin", "bound", "finish"].map(|entry| variant.outline(entry)).to_vec();
        shaders.push(variant.flatten());
        if variant.is_direct {
            let depth = &super::drawing::keys_state();
            for (samples, writes_depth) in [(1, false), (1, true), (4, false), (4, true)] {
                shaders.extend(stages(variant.direct(samples, depth, writes_depth)));
            }
        } else {
            shaders.extend(stages(variant.layer()));
        }
        all.extend(
            shaders.into_iter().map(|shader| (format!("paint-{name}-{has_distances}"), shader)),
        );
    }
    all
}
