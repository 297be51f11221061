//! What the painter's shaders read, laid out as they read it. `paint/records.wgsl`
//! and `paint/parts.wgsl` explain the fields.

use crate::curve::Point;
use bytemuck::{Pod, Zeroable};

pub(super) const BATCH_QUADS: u16 = 1024;
pub(super) const TILE: usize = 8;
pub(super) const MOST_ROUNDS: usize = 63;
/// Of an `Entry` in `paint/entries.wgsl`.
pub(super) const ENTRY_BYTES: usize = 48;

/// Of a `PaintPlan` for so many rows of tiles.
pub(super) fn plan_bytes(rows: usize) -> usize {
    8 + 16 * (MOST_ROUNDS + 1) + 4 * (rows + 1)
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::gpu) struct Frame {
    pub depth: [f32; 4],
    pub tiles: [u32; 2],
    pub batches: u32,
    pub room: u32,
    pub half_size: [f32; 2],
    pub tolerance: f32,
    pub pixel_ratio: f32,
    pub shapes: u32,
    pub spans: u32,
    pub capacity: u32,
    pub has_perspective: u32,
    pub distances: u32,
    pub padding: [u32; 3],
}

/// Of a `ShapeRecord` in `paint/records.wgsl`, which only the device makes.
pub(super) const SHAPE_BYTES: usize = 64;

/// `paint/begin.wgsl` explains the fields.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::gpu) struct ShapeSource {
    pub colour: [u32; 2],
    pub style: u32,
    pub extras: u32,
    pub first_span: u32,
    pub spans: u32,
}

/// The flags.
impl ShapeSource {
    pub const FILL: u32 = 0x100;
    pub const EVEN_ODD: u32 = 0x200;
    pub const ROUND_JOIN: u32 = 0x400;
    pub const ROUND_CAP: u32 = 0x800;
    pub const BUTT_CAP: u32 = 0x1000;
    pub const WORLD_WIDTH: u32 = 0x2000;
    pub const PIXEL_DASHES: u32 = 0x4000;
    pub const MEASURED: u32 = 0x8000;
    pub const STARTS_IN_DASH: u32 = 0x10000;
    pub const MEASURED_ON_DEVICE: u32 = 0x20000;
    pub const RING: u32 = 0x40000;
    pub const COPY: u32 = 0x80000;
    pub const COPY_IN_PIXELS: u32 = 0x100000;
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::gpu) struct GroupRecord {
    pub projection: [[f32; 4]; 4],
    pub origin: [f32; 3],
    pub scale: f32,
    pub origin_rest: [f32; 3],
    pub stretch: f32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::gpu) struct PaintSpan {
    pub first: u32,
    pub info: u32,
    pub start: u64,
    pub end: u64,
}

impl PaintSpan {
    pub const DEGREE: u32 = 3;
    pub const HAS_Z: u32 = 4;
    pub const HAS_REST: u32 = 8;
    pub const OPENS: u32 = 16;
    pub const ENDS: u32 = 32;
    pub const STARTS_AT_CORNER: u32 = 64;
    pub const ENDS_AT_CORNER: u32 = 128;
    pub const STARTS_LOOP: u32 = 256;
    pub const CLOSES: u32 = 512;
    pub const SPANS_BACK_SHIFT: u32 = 10;
    /// The distance along a shape's longest curve.
    pub const WHOLE: f64 = (1_u64 << 60) as f64;

    /// A span of degree 0, which has no vertices.
    pub const EMPTY: Self = Self { first: 0, info: 0, start: 0, end: 0 };

    pub fn degree(&self) -> usize {
        (self.info & Self::DEGREE) as usize
    }

    pub fn dimensions(info: u32) -> usize {
        2 + usize::from(info & Self::HAS_Z != 0)
    }

    pub fn floats_per_point(info: u32) -> usize {
        Self::dimensions(info) * (1 + usize::from(info & Self::HAS_REST != 0))
    }

    /// The flags for points that have these needs.
    pub fn layout(has_z: bool, has_rest: bool) -> u32 {
        u32::from(has_z) * Self::HAS_Z + u32::from(has_rest) * Self::HAS_REST
    }

    /// Appends points in the layout that these flags give.
    pub fn encode(layout: u32, points: &[Point], floats: &mut Vec<f32>) {
        let dimensions = Self::dimensions(layout);
        for point in points {
            for part in &split(*point)[..Self::floats_per_point(layout) / dimensions] {
                floats.extend(part.iter().take(dimensions));
            }
        }
    }

    /// Reads a control point back.
    pub fn control(&self, floats: &[f32], index: usize) -> Point {
        let stride = Self::floats_per_point(self.info);
        let mut point = [0.0; 3];
        let own = &floats[self.first as usize + index * stride..][..stride];
        for part in own.chunks(Self::dimensions(self.info)) {
            point.iter_mut().zip(part).for_each(|(sum, x)| *sum += f64::from(*x));
        }
        point
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(in crate::gpu) struct PaintState {
    pub index_count: u32,
    pub instance_count: u32,
    pub first_index: u32,
    pub base_vertex: u32,
    pub first_instance: u32,
    pub needed: u32,
    pub least: u32,
    pub drawn: u32,
    pub entries: u32,
    pub left_out: u32,
}

/// A point in f32, and what that leaves out.
#[inline]
pub(super) fn split([x, y, z]: Point) -> [[f32; 3]; 2] {
    let rest = |exact: f64| (exact - f64::from(exact as f32)) as f32;
    [[x as f32, y as f32, z as f32], [rest(x), rest(y), rest(z)]]
}
