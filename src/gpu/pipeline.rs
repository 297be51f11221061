//! Compiling shaders into pipelines, and binding them.

use super::Gpu;
use super::shader::{Attachments, Binding, Dispatch, Shader};
use crate::Result;
use wgpu::{
    BindGroup, BindGroupLayout, BindingResource, ComputePipeline, RenderPipeline, ShaderStages,
};

impl Gpu {
    fn layout(&self, bindings: &[Binding], stages: ShaderStages) -> Result<BindGroupLayout> {
        self.state.pipelines.layouts.get_or_make(&(bindings.to_vec(), stages), || {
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

    fn compile(
        &self,
        shader: &Shader,
        layout: &BindGroupLayout,
        label: Option<&str>,
    ) -> (wgpu::ShaderModule, wgpu::PipelineLayout) {
        let source = wgpu::ShaderSource::Wgsl(shader.text().into());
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

    pub(super) fn pipeline(&self, shader: &Shader) -> Result<ComputePipeline> {
        self.state.pipelines.compute.get_or_make(shader, || self.make_pipeline(shader))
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
            .get_or_make(&key, || self.make_render_pipeline(shader, attachments))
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
