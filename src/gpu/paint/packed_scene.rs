//! A scene's copy on the device, and how it is brought up to date.

use super::arena::{Arena, Room};
use super::cubics::{Cubics, Fit, Measure, Recipe, lone_span};
use super::fitting::Fitted;
use super::mirror::Mirror;
use super::packed_groups::PackedGroups;
use super::packed_styles::PackedStyles;
use super::records::{PaintSpan, ShapeRecord};
use crate::gpu::Gpu;
use crate::paint::{Encoding, Stamp};
use crate::{Error, Result, Scene, View};
use wgpu::BufferUsages as Usage;

/// What a shape's spans on the device were made from.
#[derive(Clone, Copy, Default, PartialEq)]
struct Source {
    curves: Stamp,
    is_fill: bool,
    is_measured: bool,
    /// The metric's stamp, if they were measured on the screen.
    metric: Stamp,
}

#[derive(Default)]
struct PackedShape {
    source: Source,
    style: Stamp,
    floats: Room,
    spans: Room,
    span_count: u32,
    longest: f64,
    /// Where a fill has its plane among the tables, or 0.
    plane: u32,
    fitted: Option<Box<Fitted>>,
}

/// What a scene holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Contents {
    pub shapes: usize,
    pub spans: usize,
    pub has_fills: bool,
    pub has_strokes: bool,
    pub has_distances: bool,
    pub has_pixel_dashes: bool,
    has_fitted: bool,
}

pub(super) struct PackedScene {
    pub floats: Arena<f32>,
    pub spans: Arena<PaintSpan>,
    pub records: Mirror<ShapeRecord>,
    pub styles: PackedStyles,
    pub groups: PackedGroups,
    pub contents: Contents,
    shapes: Vec<PackedShape>,
    stamp: Stamp,
    /// [`Self::bytes`] when they last held nothing stale.
    tidy_bytes: usize,
    cubics: Cubics,
}

impl PackedShape {
    /// Writes its floats, and the spans that count from their start. Returns whether its record changes.
    #[inline(always)]
    fn place(
        &mut self,
        float_arena: &mut Arena<f32>,
        floats: &[f32],
        span_arena: &mut Arena<PaintSpan>,
        spans: &mut [PaintSpan],
        longest: f64,
    ) -> bool {
        let before = (self.spans.start, self.span_count, self.longest);
        float_arena.write(&mut self.floats, floats);
        spans.iter_mut().for_each(|span| span.first += self.floats.start);
        span_arena.write(&mut self.spans, spans);
        (self.span_count, self.longest) = (spans.len() as u32, longest);
        before != (self.spans.start, self.span_count, self.longest)
    }
}

impl PackedScene {
    pub fn new(gpu: &Gpu, encoding: Encoding) -> Result<Self> {
        Ok(Self {
            floats: Arena::new(gpu, "painter's control points")?,
            spans: Arena::new(gpu, "painter's spans")?,
            records: Mirror::new(gpu, "painter's shapes", Usage::STORAGE)?,
            styles: PackedStyles::new(gpu, encoding)?,
            groups: PackedGroups::new(gpu)?,
            contents: Contents::default(),
            shapes: Vec::new(),
            stamp: Stamp::default(),
            tidy_bytes: 0,
            cubics: Cubics::default(),
        })
    }

    /// Brings the host's arrays up to date, and returns whether any shape's record changed.
    pub fn update(&mut self, gpu: &Gpu, scene: &Scene, view: &View) -> Result<bool> {
        let has_moved = self.groups.update(scene, view)?;
        let follows_view = self.contents.has_fitted || self.contents.has_pixel_dashes;
        if self.stamp == scene.shapes_stamp && !(has_moved && follows_view) {
            return Ok(false);
        }
        let was_empty = self.bytes().iter().all(|bytes| *bytes <= 4);
        let mut is_rearranged = self.pack(scene, view, has_moved);
        let sum = |packed: &Self| packed.bytes().iter().sum::<usize>();
        let is_full = self.bytes().iter().any(|bytes| *bytes > gpu.binding_bytes());
        if was_empty {
            self.tidy_bytes = sum(self);
        } else if sum(self) > 2 * self.tidy_bytes + (1 << 16) || is_full {
            // The mirrors upload only what this moves.
            self.shapes.clear();
            (self.floats.end, self.spans.end) = (0, 0);
            self.styles.restart();
            is_rearranged |= self.pack(scene, view, true);
            self.floats.mirror.truncate(self.floats.end);
            self.spans.mirror.truncate(self.spans.end);
            self.styles.tables.truncate(self.styles.end);
            self.tidy_bytes = sum(self);
        }
        self.stamp = scene.shapes_stamp;
        Ok(is_rearranged)
    }

    /// Returns the bytes that were uploaded.
    pub fn upload(&mut self, gpu: &Gpu) -> Result<usize> {
        let (spans, most) = (self.contents.spans, u32::MAX >> PaintSpan::SPANS_BACK_SHIFT);
        if spans > most as usize {
            return Err(Error::TooLarge(format!("a painter takes {most} spans, not {spans}")));
        }
        Ok(self.floats.mirror.upload(gpu)?
            + self.spans.mirror.upload(gpu)?
            + self.records.upload(gpu)?
            + self.styles.tables.upload(gpu)?
            + self.groups.records.upload(gpu)?
            + self.groups.clips.upload(gpu)?)
    }

    /// The sizes of the arrays in which replaced parts stay behind.
    fn bytes(&self) -> [usize; 3] {
        [4 * self.floats.end, size_of::<PaintSpan>() * self.spans.end, 4 * self.styles.end]
    }

    /// Returns whether any shape's record changed.
    fn pack(&mut self, scene: &Scene, view: &View, has_moved: bool) -> bool {
        let mut is_rearranged = scene.len() != self.contents.shapes;
        self.shapes.resize_with(scene.len(), PackedShape::default);
        self.records.truncate(scene.len());
        let mut contents = Contents { shapes: scene.len(), ..Contents::default() };
        for (index, shape) in scene.shapes.iter().enumerate() {
            let is_restyled = self.shapes[index].style != shape.style_stamp;
            let is_reshaped =
                self.pack_curves(scene, index, view.tolerance, has_moved || is_restyled);
            let (packed, style) = (&mut self.shapes[index], &shape.style);
            if is_restyled || is_reshaped {
                let styled = if is_restyled {
                    self.styles.record(style)
                } else {
                    self.records.items()[index]
                };
                let turns =
                    style.dash_pattern().map_or(0.0, |dashes| packed.longest / dashes.period);
                let (first_span, spans) = (packed.spans.start, packed.span_count);
                let widths = if style.is_fill() { packed.plane } else { styled.widths };
                let record =
                    ShapeRecord { turns: turns as f32, first_span, spans, widths, ..styled };
                self.records.write(index, &[record]);
                packed.style = shape.style_stamp;
                is_rearranged = true;
            }
            contents.spans += packed.span_count as usize;
            contents.has_fills |= style.is_fill();
            contents.has_strokes |= !style.is_fill();
            contents.has_distances |= style.is_measured();
            contents.has_pixel_dashes |= style.has_pixel_dashes();
            contents.has_fitted |= packed.fitted.is_some();
        }
        self.contents = contents;
        is_rearranged
    }

    /// Writes a shape's spans if those on the device will not do. Returns whether its record changes.
    #[inline(always)]
    fn pack_curves(
        &mut self,
        scene: &Scene,
        index: usize,
        tolerance: f64,
        has_moved: bool,
    ) -> bool {
        let (shape, packed) = (&scene.shapes[index], &mut self.shapes[index]);
        let style = &shape.style;
        let group = &self.groups.groups[style.group as usize];
        let metric = style.has_pixel_dashes().then_some(&group.metric);
        let source = Source {
            curves: shape.curves_stamp,
            is_fill: style.is_fill(),
            is_measured: style.is_measured(),
            metric: metric.map_or_else(Stamp::default, |metric| metric.stamp),
        };
        if source.curves != packed.source.curves {
            packed.fitted = Fitted::of(&scene.store, shape);
        }
        let is_new = source != packed.source;
        let fitted = packed.fitted.as_mut().filter(|_| is_new || has_moved);
        if !fitted.is_some_and(|fitted| fitted.adapt(shape, &group.projection, tolerance))
            && !is_new
        {
            return false;
        }
        packed.source = source;
        let is_plain = !source.is_fill && !source.is_measured;
        if let Some((span, floats)) =
            lone_span(&scene.store, shape.curves.clone()).filter(|_| is_plain)
        {
            return packed.place(&mut self.floats, floats, &mut self.spans, &mut [span], 0.0);
        }
        let fit =
            packed.fitted.as_ref().map(|fitted| fitted.fit(shape, &group.projection, tolerance));
        let fit = fit.unwrap_or(Fit { tolerance: f64::INFINITY, view: None });
        let unless_screen = if source.is_measured { Measure::World } else { Measure::Nothing };
        let measure = metric.map_or(unless_screen, Measure::Screen);
        let recipe = Recipe { is_fill: source.is_fill, measure, fit };
        self.cubics.build(&scene.store, shape.curves.clone(), &recipe);
        let plane = self.cubics.plane.map_or(0, |plane| self.styles.plane(plane));
        let has_turned = std::mem::replace(&mut packed.plane, plane) != plane;
        let Cubics { floats, spans, longest, .. } = &mut self.cubics;
        packed.place(&mut self.floats, floats, &mut self.spans, spans, *longest) || has_turned
    }
}
