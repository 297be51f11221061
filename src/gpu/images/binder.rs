//! The passes of an image job, and the bind groups for them.

use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::shader::{Binding, Dispatch, Shader, params_binding};
use wgpu::{BindGroup, BindingResource, Buffer};

/// What a pass has at one binding. A [`Binder`] finds all but the first.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::gpu) enum Bound {
    /// A buffer that the job keeps.
    Own(Buffer),
    /// One block of the uploaded parameters.
    Params,
    /// All that was uploaded.
    Tables,
    Source,
    /// Working values between two passes of a kernel.
    Scratch,
    Destination,
}

/// A dispatch, and what it binds.
#[derive(Clone, Debug)]
pub(in crate::gpu) struct Pass {
    pub dispatch: Dispatch,
    pub bindings: Vec<(Binding, Bound)>,
}

/// The resources of one submission or recording.
pub(in crate::gpu) struct Binder<'a> {
    pub gpu: &'a Gpu,
    pub tables: &'a Buffer,
    pub source: BindingResource<'a>,
    pub scratch: &'a Buffer,
    pub destination: BindingResource<'a>,
}

impl Binder<'_> {
    /// A bind group for each pass. Passes that bind the same things share one.
    pub fn bind<'p>(&self, passes: impl IntoIterator<Item = &'p Pass>) -> Result<Vec<BindGroup>> {
        let mut known: Vec<(&Pass, BindGroup)> = Vec::new();
        let mut group_for = |pass: &'p Pass| {
            if let Some((_, group)) =
                known.iter().find(|(other, _)| other.bindings == pass.bindings)
            {
                return Ok(group.clone());
            }
            let (layout, resources): (Vec<Binding>, Vec<BindingResource>) = pass
                .bindings
                .iter()
                .map(|(binding, resource)| (*binding, self.find(resource)))
                .unzip();
            let group = self.gpu.bind(&layout, &resources)?;
            known.push((pass, group.clone()));
            Ok(group)
        };
        passes.into_iter().map(&mut group_for).collect()
    }

    fn find<'r>(&'r self, resource: &'r Bound) -> BindingResource<'r> {
        match resource {
            Bound::Own(buffer) => buffer.as_entire_binding(),
            Bound::Params => params_binding(self.tables),
            Bound::Tables => self.tables.as_entire_binding(),
            Bound::Source => self.source.clone(),
            Bound::Scratch => self.scratch.as_entire_binding(),
            Bound::Destination => self.destination.clone(),
        }
    }
}

impl Gpu {
    /// A pass of `shader`, with a resource for each of its bindings.
    pub(in crate::gpu) fn pass(
        &self,
        shader: &Shader,
        params: usize,
        groups: [usize; 3],
        resources: impl IntoIterator<Item = Bound>,
    ) -> Result<Pass> {
        Ok(Pass::new(
            shader,
            Dispatch { pipeline: self.pipeline(shader)?, params, groups },
            resources,
        ))
    }
}

impl Pass {
    /// `resources` has one for each of the shader's bindings.
    pub fn new(
        shader: &Shader,
        dispatch: Dispatch,
        resources: impl IntoIterator<Item = Bound>,
    ) -> Self {
        Self { dispatch, bindings: shader.bindings.iter().copied().zip(resources).collect() }
    }
}
