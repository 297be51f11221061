//! A scene's copy on the device, and how it is brought up to date.

use super::arena::{Room, SpanArenas};
use super::mirror::Mirror;
use super::packed_groups::PackedGroups;
use super::packed_shape::{Layout, PackedSpans, Packer, Viewed};
use super::packed_styles::{PackedStyles, phase};
use super::records::{PaintSpan, ShapeSource, split};
use crate::gpu::Gpu;
use crate::paint::{Encoding, Geometry, Shape, Stamp};
use crate::{Error, Result, Scene, View};
use bytemuck::Zeroable;
use wgpu::BufferUsages as Usage;

#[derive(Default)]
pub(super) struct PackedShape {
    spans: PackedSpans,
    /// What its record was made from. It has no spans while it is not painted.
    pub layout: Layout,
    style: Stamp,
    placed: Stamp,
    extras: Room,
}

/// What a scene holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Contents {
    pub spans: usize,
    pub has_fills: bool,
    pub has_strokes: bool,
    pub has_distances: bool,
    pub has_pixel_dashes: bool,
    /// Every flag that any shape's layout has.
    pub flags: u32,
}

pub(super) struct PackedScene {
    pub packer: Packer,
    pub sources: Mirror<ShapeSource>,
    pub order: Mirror<u32>,
    pub groups: PackedGroups,
    pub contents: Contents,
    pub shapes: Vec<PackedShape>,
    stamp: Stamp,
    order_stamp: Stamp,
    /// [`Self::bytes`] when they last held nothing stale.
    tidy_bytes: usize,
}

impl PackedShape {
    /// Writes the floats that `paint/records.wgsl` lists, if it has any, and returns its record.
    fn source(&mut self, shape: &Shape, packer: &mut Packer) -> ShapeSource {
        let (style, floats) = (&shape.style, &mut packer.arenas.floats);
        let Layout { first_span, spans, ring: [head, ring], flags, plane, whole } = self.layout;
        if let Geometry::Copy(placed) = &shape.geometry {
            let [[a, b, x], [c, d, y]] = placed.transform.rows;
            let [[x, y, _], [x_rest, y_rest, _]] = split([x, y, 0.0]);
            let [a, b, c, d] = [a, b, c, d].map(|factor| factor as f32);
            floats.write(&mut self.extras, &[x, y, x_rest, y_rest, a, c, b, d]);
        } else if style.is_measured() || ring > 0 {
            let turns = style.dash_pattern().map_or(0.0, |dashes| whole / dashes.period) as f32;
            let is_on_device = flags & ShapeSource::MEASURED_ON_DEVICE != 0;
            let power = if is_on_device { whole.log2().round() as i32 } else { 0 };
            let words = [phase(style), turns.to_bits(), power.cast_unsigned(), head, ring];
            floats.write(&mut self.extras, &words.map(f32::from_bits));
        }
        ShapeSource {
            colour: packer.styles.colour(style.colour),
            style: packer.styles.style(style, flags, plane),
            extras: self.extras.start,
            first_span,
            spans,
        }
    }
}

impl PackedScene {
    pub fn new(gpu: &Gpu, encoding: Encoding) -> Result<Self> {
        Ok(Self {
            packer: Packer::new(SpanArenas::new(gpu)?, PackedStyles::new(gpu, encoding)?),
            sources: Mirror::new(gpu, "painter's sources of shapes", Usage::STORAGE)?,
            order: Mirror::new(gpu, "painter's order", Usage::STORAGE)?,
            groups: PackedGroups::new(gpu)?,
            contents: Contents::default(),
            shapes: Vec::new(),
            stamp: Stamp::default(),
            order_stamp: Stamp::default(),
            tidy_bytes: 0,
        })
    }

    pub fn floats(&self) -> &Mirror<f32> {
        &self.packer.arenas.floats.mirror
    }

    pub fn spans(&self) -> &Mirror<PaintSpan> {
        &self.packer.arenas.spans.mirror
    }

    pub fn tables(&self) -> &Mirror<u32> {
        &self.packer.styles.tables
    }

    /// Brings the host's arrays up to date, and returns whether any shape's record changed.
    pub fn update(&mut self, gpu: &Gpu, scene: &Scene, view: &View) -> Result<bool> {
        let has_moved = self.groups.update(scene, view)?;
        if std::mem::replace(&mut self.order_stamp, scene.order.stamp()) != scene.order.stamp() {
            let slots = scene.order.slots();
            self.order.truncate(slots.len());
            (0..).zip(slots).for_each(|(slot, shape)| self.order.write(slot, &[*shape]));
        }
        let follows_view = self.packer.has_fitted || self.contents.has_pixel_dashes;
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
            self.packer.restart();
            is_rearranged |= self.pack(scene, view, true);
            let Packer { arenas: SpanArenas { floats, spans }, styles, .. } = &mut self.packer;
            floats.mirror.truncate(floats.end);
            spans.mirror.truncate(spans.end);
            styles.tables.truncate(styles.end);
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
        Ok(self.packer.arenas.floats.mirror.upload(gpu)?
            + self.packer.arenas.spans.mirror.upload(gpu)?
            + self.packer.styles.tables.upload(gpu)?
            + self.sources.upload(gpu)?
            + self.order.upload(gpu)?
            + self.groups.records.upload(gpu)?
            + self.groups.clips.upload(gpu)?)
    }

    /// The sizes of the arrays in which replaced parts stay behind.
    fn bytes(&self) -> [usize; 3] {
        let Packer { arenas, styles, .. } = &self.packer;
        [4 * arenas.floats.end, size_of::<PaintSpan>() * arenas.spans.end, 4 * styles.end]
    }

    /// Returns whether any shape's record changed.
    fn pack(&mut self, scene: &Scene, view: &View, has_moved: bool) -> bool {
        let mut is_rearranged = scene.len() != self.shapes.len();
        self.shapes.resize_with(scene.len(), PackedShape::default);
        self.sources.truncate(scene.len());
        self.packer.has_fitted = false;
        let mut contents = Contents::default();
        for (index, (shape, packed)) in scene.shapes.iter().zip(&mut self.shapes).enumerate() {
            if scene.order.place(index).is_none() {
                is_rearranged |= std::mem::take(&mut packed.layout).spans > 0;
                if index >= self.sources.items().len() {
                    self.sources.write(index, &[ShapeSource::zeroed()]);
                }
                continue;
            }
            let (style, is_restyled) = (&shape.style, packed.style != shape.style_stamp);
            let viewed = Viewed {
                shape,
                store: &scene.store,
                group: &self.groups.groups[style.group as usize],
                tolerance: view.tolerance,
                has_moved: has_moved || is_restyled,
            };
            let mut layout = self.packer.pack(&mut packed.spans, &viewed);
            if shape.is_hidden {
                layout.spans = 0;
            }
            let is_placed_anew =
                layout.flags & ShapeSource::COPY != 0 && packed.placed != shape.curves_stamp;
            if is_restyled || is_placed_anew || layout != packed.layout {
                (packed.layout, packed.style) = (layout, shape.style_stamp);
                packed.placed = shape.curves_stamp;
                self.sources.write(index, &[packed.source(shape, &mut self.packer)]);
                is_rearranged = true;
            }
            contents.spans += layout.spans as usize;
            contents.flags |= layout.flags;
            contents.has_fills |= style.is_fill();
            contents.has_strokes |= !style.is_fill();
            contents.has_distances |= style.is_measured();
            contents.has_pixel_dashes |= style.has_pixel_dashes();
        }
        self.contents = contents;
        if std::mem::take(&mut self.packer.has_moved_outline) {
            is_rearranged |= self.pack(scene, view, false);
        }
        is_rearranged
    }
}
