//! Compiling shaders into pipelines, and binding them.

use super::Gpu;
use super::shader::{Binding, Dispatch, Shader};
use crate::Result;
use crate::parallel::lock;
use wgpu::{BindGroup, BindGroupLayout, BindingResource, ComputePipeline};

impl Gpu {
    fn layout(&self, bindings: &[Binding]) -> Result<BindGroupLayout> {
        let mut cache = lock(&self.state.pipelines);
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
        let mut cache = lock(&self.state.pipelines);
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
