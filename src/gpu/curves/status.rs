//! What a job on the device found out.

use bytemuck::{Pod, Zeroable};

/// `Status` in `status.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(in crate::gpu) struct Status {
    pub index_count: u32,
    pub instance_count: u32,
    pub first_index: u32,
    pub base_vertex: u32,
    pub first_instance: u32,
    pub vertices: u32,
    pub smallest_tolerance: f32,
    pub triangles: u32,
    pub stroke_vertex_count: u32,
    pub stroke_instance_count: u32,
    pub stroke_first_vertex: u32,
    pub stroke_first_instance: u32,
}

/// How much a job's buffers hold, or need to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Capacity {
    pub vertices: u32,
    pub triangles: u32,
}

impl Capacity {
    pub fn holds(self, other: Self) -> bool {
        self.vertices >= other.vertices && self.triangles >= other.triangles
    }

    /// The least that holds both.
    pub fn max(self, other: Self) -> Self {
        Self {
            vertices: self.vertices.max(other.vertices),
            triangles: self.triangles.max(other.triangles),
        }
    }
}

impl Status {
    pub(super) fn needed(&self) -> Capacity {
        Capacity { vertices: self.vertices, triangles: self.triangles }
    }
}

/// How one recording of a job on curves, such as a [`GpuCurves`](crate::GpuCurves), went.
#[derive(Clone, Copy, Debug)]
pub struct GpuStatus {
    pub(super) status: Status,
    pub(super) capacity: Capacity,
    /// The caller's tolerance, over the polylines' share of it.
    pub(super) tolerance_scale: f64,
}

impl GpuStatus {
    /// Whether everything fitted. If not, the draw is empty, and nothing was written out of bounds.
    pub fn fits(&self) -> bool {
        self.capacity.holds(self.status.needed())
    }

    /// The polyline vertices that are needed. It stops at `u32::MAX`.
    pub fn vertices(&self) -> u32 {
        self.status.vertices
    }

    /// The stroke triangles that are needed. They are counted only when the vertices fit.
    pub fn triangles(&self) -> u32 {
        self.status.triangles
    }

    /// If f32 could not keep the tolerance under this transform, the smallest that it can. The
    /// result is drawn all the same. A point that is not finite gives infinity or NaN here, on
    /// devices that keep those.
    pub fn smallest_tolerance(&self) -> Option<f64> {
        let smallest = self.status.smallest_tolerance;
        (smallest != 0.0).then_some(f64::from(smallest) * self.tolerance_scale)
    }
}
