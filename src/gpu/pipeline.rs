//! Compiling shaders into pipelines, and binding them.

use super::Gpu;
use super::compatibility::storage_buffers_for_drawing;
use super::shader::{Attachments, Binding, Dispatch, Shader};
use crate::parallel::lock;
use crate::{Error, Result};
use std::time::Duration;
use web_time::Instant;
use wgpu::{
    BindGroup, BindGroupLayout, BindingResource, ComputePipeline, RenderPipeline, ShaderStages,
};

impl Gpu {
    /// Fails if the device gives these stages too few storage buffers. wgpu leaves some of that to the driver.
    pub(super) fn check_bindings(&self, bindings: &[Binding], stages: ShaderStages) -> Result<()> {
        let is_storage = |binding: &&Binding| matches!(binding, Binding::Read | Binding::Write);
        let needed = bindings.iter().filter(is_storage).count();
        let limits = &self.state.limits;
        let (stage, most) = match stages {
            ShaderStages::COMPUTE => ("compute", limits.max_storage_buffers_per_shader_stage),
            _ => ("vertex or fragment", storage_buffers_for_drawing(limits)),
        };
        if needed <= most as usize {
            return Ok(());
        }
        Err(Error::Gpu(format!(
            "this job needs {needed} storage buffers in a {stage} shader, and the device allows {most}"
        )))
    }

    fn layout(&self, bindings: &[Binding], stages: ShaderStages) -> Result<BindGroupLayout> {
        self.state.pipelines.layouts.get_or_make(&(bindings.to_vec(), stages), || {
            self.check_bindings(bindings, stages)?;
            let entries: Vec<_> =
                bindings.iter().zip(0..).map(|(binding, i)| binding.entry(i, stages)).collect();
            let descriptor =
                wgpu::BindGroupLayoutDescriptor { label: Some("respline"), entries: &entries };
            self.scoped(|| Ok(self.device.create_bind_group_layout(&descriptor)))
        })
    }

    pub(super) fn bind(
        &self,
        bindings: &[Binding],
        resources: &[BindingResource],
    ) -> Result<BindGroup> {
        self.bind_to(&self.layout(bindings, ShaderStages::COMPUTE)?, resources)
    }

    pub(super) fn bind_for_drawing(
        &self,
        bindings: &[Binding],
        resources: &[BindingResource],
    ) -> Result<BindGroup> {
        self.bind_to(&self.layout(bindings, ShaderStages::VERTEX_FRAGMENT)?, resources)
    }

    fn bind_to(
        &self,
        layout: &BindGroupLayout,
        resources: &[BindingResource],
    ) -> Result<BindGroup> {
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
            return Err(Error::TooLarge(format!(
                "{groups} workgroups are more than this device dispatches"
            )));
        }
        Ok(Dispatch {
            pipeline: self.pipeline(shader)?,
            params,
            groups: [groups.div_ceil(rows), rows, 1],
        })
    }

    fn compile(
        &self,
        shader: &Shader,
        layout: &BindGroupLayout,
        label: Option<&str>,
    ) -> (wgpu::ShaderModule, wgpu::PipelineLayout) {
        let text = shader.text();
        #[cfg(any(test, feature = "self-test"))]
        let text = self.state.faults.apply(text);
        let source = wgpu::ShaderSource::Wgsl(text.into());
        // The counter that wgpu adds to every loop keeps drivers from unrolling the short ones.
        let checks = wgpu::ShaderRuntimeChecks {
            force_loop_bounding: false,
            ..wgpu::ShaderRuntimeChecks::checked()
        };
        // SAFETY: the shaders must not loop forever. Each loop counts an integer toward a fixed
        // bound, whatever the data; none waits for a float. Bounds checks stay on.
        #[allow(unsafe_code)]
        let module = unsafe {
            self.device.create_shader_module_trusted(
                wgpu::ShaderModuleDescriptor { label, source },
                checks,
            )
        };
        let layout = wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(layout)],
            immediate_size: 0,
        };
        (module, self.device.create_pipeline_layout(&layout))
    }

    /// The time that has gone into making this device's pipelines.
    pub(crate) fn time_compiling(&self) -> Duration {
        *lock(&self.state.pipelines.time)
    }

    fn timed<T>(&self, make: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let made = make();
        *lock(&self.state.pipelines.time) += start.elapsed();
        made
    }

    pub(super) fn pipeline(&self, shader: &Shader) -> Result<ComputePipeline> {
        self.state
            .pipelines
            .compute
            .get_or_make(shader, || self.timed(|| self.make_pipeline(shader)))
    }

    fn make_pipeline(&self, shader: &Shader) -> Result<ComputePipeline> {
        let layout = self.layout(&shader.bindings, ShaderStages::COMPUTE)?;
        let label = format!("respline {} {}", shader.name, shader.entry);
        let label = Some(label.as_str());
        self.scoped(|| {
            let (module, layout) = &self.compile(shader, &layout, label);
            Ok(self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(layout),
                module,
                entry_point: Some(shader.entry),
                // Every shader writes its workgroup memory before it reads it.
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &[],
                    zero_initialize_workgroup_memory: false,
                },
                cache: None,
            }))
        })
    }

    /// A pipeline that draws triangles with no vertex buffer.
    pub(super) fn render_pipeline(
        &self,
        shader: &Shader,
        attachments: &Attachments,
    ) -> Result<RenderPipeline> {
        let key = (shader.clone(), attachments.clone());
        self.state
            .pipelines
            .render
            .get_or_make(&key, || self.timed(|| self.make_render_pipeline(shader, attachments)))
    }

    fn make_render_pipeline(
        &self,
        shader: &Shader,
        attachments: &Attachments,
    ) -> Result<RenderPipeline> {
        let layout = self.layout(&shader.bindings, ShaderStages::VERTEX_FRAGMENT)?;
        let label = format!("respline {}", shader.name);
        let label = Some(label.as_str());
        let Attachments { format, samples, depth, writes_colour } = attachments.clone();
        let targets = &[Some(wgpu::ColorTargetState {
            format,
            blend: Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            write_mask: if writes_colour {
                wgpu::ColorWrites::ALL
            } else {
                wgpu::ColorWrites::empty()
            },
        })];
        self.scoped(|| {
            let (module, layout) = &self.compile(shader, &layout, label);
            Ok(self.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label,
                layout: Some(layout),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some("vertex"),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some("fragment"),
                    compilation_options: Default::default(),
                    targets,
                }),
                primitive: Default::default(),
                depth_stencil: depth,
                multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
                multiview_mask: None,
                cache: None,
            }))
        })
    }
}
