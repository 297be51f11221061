//! Shaders, joined from files and varied by constants, and the cache of their pipelines.

use super::cache::Cache;
use std::fmt::Display;
use std::hash::{Hash, Hasher};
use std::sync::Mutex;
use std::time::Duration;
use wgpu::{BindGroup, BindGroupLayout, BindingResource, ComputePipeline, ShaderStages};

/// The text of a file in `shaders/`.
macro_rules! wgsl {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"))
    };
}
pub(super) use wgsl;

/// What a shader has at one binding of group 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binding {
    /// A uniform buffer with a dynamic offset.
    Params,
    Uniform,
    Read,
    Write,
    ReadTexture,
    /// All the layers of a texture.
    ReadLayers,
    WriteTexture(wgpu::TextureFormat),
}

/// The spacing of parameter blocks: the largest offset alignment that wgpu lets a device ask for.
pub(super) const PARAMS_BYTES: usize = 256;

/// One variant of a shader. One that draws has the entries `vertex` and `fragment`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Shader {
    pub name: &'static str,
    pub entry: &'static str,
    pub files: Vec<&'static str>,
    pub bindings: Vec<Binding>,
    constants: String,
}

impl Shader {
    pub fn new(name: &'static str, files: &[&'static str], bindings: &[Binding]) -> Self {
        Self {
            name,
            entry: "main",
            files: files.to_vec(),
            bindings: bindings.to_vec(),
            constants: String::new(),
        }
    }

    pub fn entry(self, entry: &'static str) -> Self {
        Self { entry, ..self }
    }

    /// Adds bindings after those that it has.
    pub fn bind(mut self, bindings: &[Binding]) -> Self {
        self.bindings.extend(bindings);
        self
    }

    pub fn number(self, name: &str, value: usize) -> Self {
        self.constant(name, format_args!("{value}u"))
    }

    /// These are `const`, not `override`, because they size arrays that live in registers.
    pub fn constant(mut self, name: &str, value: impl Display) -> Self {
        self.constants += &format!("const {name} = {value};\n");
        self
    }

    pub fn alias(mut self, name: &str, target: &str) -> Self {
        self.constants += &format!("alias {name} = {target};\n");
        self
    }

    pub fn text(&self) -> String {
        self.constants.clone() + &self.files.concat()
    }
}

/// The files are long, and seldom all that tells two variants apart, so only equality reads them.
impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.name, self.entry, &self.constants).hash(state);
    }
}

/// What a render pipeline draws into. It blends premultiplied colours.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Attachments {
    pub format: wgpu::TextureFormat,
    pub samples: u32,
    pub depth: Option<wgpu::DepthStencilState>,
    pub writes_colour: bool,
}

#[derive(Default)]
pub(super) struct Pipelines {
    pub layouts: Cache<(Vec<Binding>, ShaderStages), BindGroupLayout>,
    pub compute: Cache<Shader, ComputePipeline>,
    pub render: Cache<(Shader, Attachments), wgpu::RenderPipeline>,
    /// The time that making them has taken.
    pub time: Mutex<Duration>,
}

impl Pipelines {
    pub fn clear(&self) {
        self.layouts.clear();
        self.compute.clear();
        self.render.clear();
    }
}

/// A pipeline, and how to run it.
#[derive(Clone, Debug)]
pub(super) struct Dispatch {
    pub pipeline: ComputePipeline,
    /// Where its parameters lie in their buffer.
    pub params: usize,
    pub groups: [usize; 3],
}

impl Dispatch {
    pub fn record(&self, pass: &mut wgpu::ComputePass, bindings: &BindGroup) {
        let [x, y, z] = self.groups.map(|count| count as u32);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, bindings, &[self.params as u32]);
        pass.dispatch_workgroups(x, y, z);
    }
}

pub(super) fn compute_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    label: &str,
) -> wgpu::ComputePass<'a> {
    encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
        label: Some(label),
        timestamp_writes: None,
    })
}

/// The resource for a [`Binding::Params`].
pub(super) fn params_binding(buffer: &wgpu::Buffer) -> BindingResource<'_> {
    BindingResource::Buffer(wgpu::BufferBinding {
        buffer,
        offset: 0,
        size: wgpu::BufferSize::new(PARAMS_BYTES as u64),
    })
}

impl Binding {
    pub fn entry(self, binding: u32, visibility: ShaderStages) -> wgpu::BindGroupLayoutEntry {
        use wgpu::BufferBindingType::{Storage, Uniform};
        let buffer = |ty| wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: self == Self::Params,
            min_binding_size: None,
        };
        let texture = |view_dimension| wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: false },
            view_dimension,
            multisampled: false,
        };
        let ty = match self {
            Self::Params | Self::Uniform => buffer(Uniform),
            Self::Read => buffer(Storage { read_only: true }),
            Self::Write => buffer(Storage { read_only: false }),
            Self::ReadTexture => texture(wgpu::TextureViewDimension::D2),
            Self::ReadLayers => texture(wgpu::TextureViewDimension::D2Array),
            Self::WriteTexture(format) => wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format,
                view_dimension: wgpu::TextureViewDimension::D2,
            },
        };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    }
}
