//! Each group's projection, on the host and on the device.

use super::mirror::Mirror;
use super::records::{GroupRecord, split};
use crate::curve::Point;
use crate::gpu::Gpu;
use crate::paint::{Clip, Projection, Stamp};
use crate::{Result, Scene, View};
use std::array::from_fn;

/// Lengths on the screen, apart from the zoom. So it outlasts any pan, zoom or turn.
#[derive(Clone, Copy)]
pub(super) struct Metric {
    rows: [Point; 2],
    pub stamp: Stamp,
}

impl Metric {
    pub fn apply(&self, offset: Point) -> Point {
        let [x, y] = self.rows.map(|row| crate::curve::dot(row, offset));
        [x, y, 0.0]
    }

    /// The longest that a curve can be, if it travels so far along each axis.
    pub fn longest(&self, travel: Point) -> f64 {
        (0..3).map(|axis| travel[axis] * self.rows[0][axis].hypot(self.rows[1][axis])).sum()
    }

    /// Whether the two give the same lengths.
    fn agrees_with(&self, other: &Self) -> bool {
        let product =
            |Self { rows: [x, y], .. }: &Self, i: usize, k: usize| x[i] * x[k] + y[i] * y[k];
        // Each axis is judged by its own scale, as a chart's may differ by many powers of ten.
        let agrees = |i: usize, k: usize| {
            let scale = (product(self, i, i) * product(self, k, k)).sqrt();
            (product(self, i, k) - product(other, i, k)).abs() <= 1e-12 * scale
        };
        (0..3).all(|i| (0..=i).all(|k| agrees(i, k)))
    }
}

pub(super) struct Group {
    pub projection: Projection,
    pub metric: Metric,
}

pub(super) struct PackedGroups {
    pub groups: Vec<Group>,
    pub records: Mirror<GroupRecord>,
    /// `Clip` in `paint/samples.wgsl`, for each group if any has one.
    pub clips: Mirror<[[f32; 4]; 4]>,
    pub has_clips: bool,
    /// What they were made from.
    source: Option<(Stamp, View)>,
}

fn record(projection: &Projection, stretch: f64) -> GroupRecord {
    let [origin, origin_rest] = split(projection.origin());
    let rounded = from_fn(|axis| f64::from(origin[axis]) + f64::from(origin_rest[axis]));
    let column = |i: usize| match i {
        3 => projection.project(rounded),
        _ => projection.rows.map(|row| row[i]),
    };
    GroupRecord {
        projection: from_fn(|i| column(i).map(|x| x as f32)),
        origin,
        scale: projection.scale as f32,
        origin_rest,
        stretch: stretch as f32,
    }
}

impl PackedGroups {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let records = Mirror::new(gpu, "painter's groups", wgpu::BufferUsages::STORAGE)?;
        let clips = Mirror::new(gpu, "painter's clips", wgpu::BufferUsages::STORAGE)?;
        Ok(Self { groups: Vec::new(), records, clips, has_clips: false, source: None })
    }

    /// Returns whether anything may have moved.
    pub fn update(&mut self, scene: &Scene, view: &View) -> Result<bool> {
        let source = Some((scene.groups_stamp, *view));
        if self.source == source {
            return Ok(false);
        }
        let group = |(index, projection): (usize, Projection)| {
            let rows = projection.linear_part();
            let stretch = projection.stretch();
            self.records.write(index, &[record(&projection, stretch)]);
            let new =
                Metric { rows: rows.map(|row| row.map(|x| x / stretch)), stamp: Stamp::new() };
            let old = self.groups.get(index).map(|group| group.metric);
            Group { projection, metric: old.filter(|old| old.agrees_with(&new)).unwrap_or(new) }
        };
        self.groups = scene.projections(view)?.into_iter().enumerate().map(group).collect();
        self.records.truncate(self.groups.len());
        self.has_clips = self.groups.iter().any(|group| group.projection.clip.is_some());
        self.clips.truncate(if self.has_clips { self.groups.len() } else { 0 });
        for (index, group) in self.groups.iter().enumerate().filter(|_| self.has_clips) {
            let sides = |clip: Clip| clip.sides.map(|[x, y, c]| [x, y, c, 1.0].map(|v| v as f32));
            self.clips.write(index, &[group.projection.clip.map(sides).unwrap_or_default()]);
        }
        self.source = source;
        Ok(true)
    }
}
