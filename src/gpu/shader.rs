//! Shaders, joined from files and varied by constants, and the cache of their pipelines.

use super::Gpu;
use super::device::lock;
use crate::Result;
use std::collections::HashMap;
use std::fmt::Display;
use std::hash::{Hash, Hasher};
use wgpu::{BindGroup, BindGroupLayout, BindingResource, ComputePipeline};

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
    Read,
    Write,
    ReadTexture,
    WriteTexture(wgpu::TextureFormat),
}

/// The spacing of parameter blocks: the largest offset alignment that wgpu lets a device ask for.
pub(super) const PARAMS_BYTES: usize = 256;

/// One variant of a compute shader.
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

#[derive(Default)]
pub(super) struct Pipelines {
    layouts: HashMap<Vec<Binding>, BindGroupLayout>,
    pipelines: HashMap<Shader, ComputePipeline>,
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
    fn entry(self, binding: u32) -> wgpu::BindGroupLayoutEntry {
        use wgpu::BufferBindingType::{Storage, Uniform};
        let buffer = |ty| wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: ty == Uniform,
            min_binding_size: None,
        };
        let ty = match self {
            Self::Params => buffer(Uniform),
            Self::Read => buffer(Storage { read_only: true }),
            Self::Write => buffer(Storage { read_only: false }),
            Self::ReadTexture => wgpu::BindingType::Texture {
                sample_type: wgpu::TextureSampleType::Float { filterable: false },
                view_dimension: wgpu::TextureViewDimension::D2,
                multisampled: false,
            },
            Self::WriteTexture(format) => wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format,
                view_dimension: wgpu::TextureViewDimension::D2,
            },
        };
        wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty,
            count: None,
        }
    }
}

impl Gpu {
    fn layout(&self, bindings: &[Binding]) -> Result<BindGroupLayout> {
        let mut cache = lock(&self.shared.pipelines);
        if let Some(layout) = cache.layouts.get(bindings) {
            return Ok(layout.clone());
        }
        let entries: Vec<_> =
            bindings.iter().zip(0..).map(|(binding, i)| binding.entry(i)).collect();
        let descriptor =
            wgpu::BindGroupLayoutDescriptor { label: Some("respline"), entries: &entries };
        let layout = self.scoped(|| Ok(self.device.create_bind_group_layout(&descriptor)))?;
        cache.layouts.insert(bindings.to_vec(), layout.clone());
        Ok(layout)
    }

    pub(super) fn bind(
        &self,
        bindings: &[Binding],
        resources: &[BindingResource],
    ) -> Result<BindGroup> {
        let layout = &self.layout(bindings)?;
        let entry = |(resource, binding): (_, u32)| wgpu::BindGroupEntry { binding, resource };
        let entries: Vec<_> = resources.iter().cloned().zip(0..).map(entry).collect();
        let descriptor =
            wgpu::BindGroupDescriptor { label: Some("respline"), layout, entries: &entries };
        self.scoped(|| Ok(self.device.create_bind_group(&descriptor)))
    }

    /// A dispatch of this many workgroups, folded into rows if one row cannot hold them.
    pub(super) fn folded(&self, shader: &Shader, params: usize, groups: usize) -> Result<Dispatch> {
        let rows = groups.div_ceil(self.most_groups());
        if rows > self.most_groups() {
            return Err(crate::Error::TooLarge(format!(
                "{groups} workgroups are more than this device dispatches"
            )));
        }
        Ok(Dispatch {
            pipeline: self.pipeline(shader)?,
            params,
            groups: [groups.div_ceil(rows), rows, 1],
        })
    }

    pub(super) fn pipeline(&self, shader: &Shader) -> Result<ComputePipeline> {
        let layout = self.layout(&shader.bindings)?;
        let mut cache = lock(&self.shared.pipelines);
        if let Some(pipeline) = cache.pipelines.get(shader) {
            return Ok(pipeline.clone());
        }
        let label = format!("respline {} {}", shader.name, shader.entry);
        let label = Some(label.as_str());
        let pipeline = self.scoped(|| {
            let source = wgpu::ShaderSource::Wgsl(shader.text().into());
            // The counter that wgpu adds to every loop keeps drivers from unrolling the short ones.
            let checks = wgpu::ShaderRuntimeChecks {
                force_loop_bounding: false,
                ..wgpu::ShaderRuntimeChecks::checked()
            };
            // SAFETY: the shaders must not loop forever. Each loop counts an integer toward a fixed
            // bound, whatever the data; none waits for a float. Bounds checks stay on.
            #[allow(unsafe_code)]
            let module = &unsafe {
                self.device.create_shader_module_trusted(
                    wgpu::ShaderModuleDescriptor { label, source },
                    checks,
                )
            };
            let layout = wgpu::PipelineLayoutDescriptor {
                label,
                bind_group_layouts: &[Some(&layout)],
                immediate_size: 0,
            };
            Ok(self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&self.device.create_pipeline_layout(&layout)),
                module,
                entry_point: Some(shader.entry),
                // Every shader writes its workgroup memory before it reads it.
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &[],
                    zero_initialize_workgroup_memory: false,
                },
                cache: None,
            }))
        })?;
        cache.pipelines.insert(shader.clone(), pipeline.clone());
        Ok(pipeline)
    }
}
