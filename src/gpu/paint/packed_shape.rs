//! One shape's spans on the device, and when they are written again.

use super::arena::{Rooms, SpanArenas};
use super::cubics::{Cubics, Fit, Measure, Recipe, lone_span};
use super::fitting::Fitted;
use super::packed_groups::Group;
use super::packed_styles::PackedStyles;
use super::packed_trail::PackedTrail;
use super::records::ShapeSource;
use crate::curve::{Curves, Point, subtract};
use crate::paint::{Geometry, Placed, Plane, Shape, Stamp, Trail};
use crate::{Style, Units};
use std::collections::HashMap;
use std::ops::Range;

/// Above this mean length in pixels, f32 does not measure spans well enough for their dashes.
const LONGEST_ON_DEVICE: f64 = 1e4;

/// What a shape's record takes from its curves.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Layout {
    pub first_span: u32,
    pub spans: u32,
    /// For a ring: the slot of its first span, and the number of slots.
    pub ring: [u32; 2],
    pub flags: u32,
    /// Where a fill has its plane among the tables, or 0.
    pub plane: u32,
    /// What distances are shares of: the longest curve, or on the device a power of 2 that none passes.
    pub whole: f64,
}

impl Layout {
    /// The index of one of its spans, among those of all shapes.
    pub fn span(&self, index: u32) -> usize {
        let [head, ring] = self.ring;
        (self.first_span + (head + index).checked_rem(ring).unwrap_or(index)) as usize
    }

    fn measured_on_device(self, longest: f64) -> Self {
        let whole = (1.01 * longest).clamp(1e-30, 1e300).log2().ceil().exp2();
        Self { whole, flags: self.flags | ShapeSource::MEASURED_ON_DEVICE, ..self }
    }
}

/// What a shape's spans on the device were made from.
#[derive(Clone, Copy, Default, PartialEq)]
struct Source {
    curves: Stamp,
    is_fill: bool,
    baseline: Option<f64>,
    is_measured: bool,
    /// The metric's stamp, if the host measured them on the screen.
    metric: Stamp,
}

/// What few shapes need.
#[derive(Default)]
struct Rare {
    fitted: Option<Box<Fitted>>,
    /// As [`Trail::travel`], once it has been needed.
    travel: Option<Point>,
    trail: PackedTrail,
}

#[derive(Default)]
pub(super) struct PackedSpans {
    source: Source,
    rooms: Rooms,
    layout: Layout,
    rare: Option<Box<Rare>>,
}

/// An outline's spans, for fills or for strokes.
struct PackedOutline {
    rooms: Rooms,
    layout: Layout,
    fitted: Option<Box<Fitted>>,
    /// How closely they follow it, once they have been written.
    error: Option<f64>,
}

/// What is used to write any shape's spans.
pub(super) struct Packer {
    pub arenas: SpanArenas,
    pub styles: PackedStyles,
    outlines: HashMap<(Stamp, bool), PackedOutline>,
    /// Whether an outline has been fitted again, after some copies had taken its old spans.
    pub has_moved_outline: bool,
    /// Whether any spans were fitted to the view.
    pub has_fitted: bool,
    cubics: Cubics,
}

/// A shape in a frame.
pub(super) struct Viewed<'a> {
    pub shape: &'a Shape,
    pub store: &'a Curves,
    pub group: &'a Group,
    pub tolerance: f64,
    /// Whether its view or its style may differ from the last time's.
    pub has_moved: bool,
}

fn travel(shape: &Shape, store: &Curves) -> Point {
    let mut travel = [0.0; 3];
    shape.for_each_span(store, &mut |span, _| {
        for side in (0..span.degree()).map(|i| subtract(span.control(i + 1), span.control(i))) {
            (0..3).for_each(|axis| travel[axis] += side[axis].abs());
        }
    });
    travel
}

fn source(shape: &Shape) -> Source {
    let Shape { style, curves_stamp, .. } = shape;
    let (is_fill, baseline) = (style.is_fill(), style.baseline);
    Source { curves: *curves_stamp, is_fill, baseline, ..Source::default() }
}

impl Packer {
    pub fn new(arenas: SpanArenas, styles: PackedStyles) -> Self {
        let (outlines, cubics) = (HashMap::new(), Cubics::default());
        Self { arenas, styles, outlines, has_moved_outline: false, has_fitted: false, cubics }
    }

    /// Forgets all that has been written.
    pub fn restart(&mut self) {
        (self.arenas.floats.end, self.arenas.spans.end) = (0, 0);
        self.styles.restart();
        self.outlines.clear();
    }

    /// Writes a shape's spans, if those on the device will not do.
    #[inline(always)]
    pub fn pack(&mut self, packed: &mut PackedSpans, viewed: &Viewed) -> Layout {
        match &viewed.shape.geometry {
            Geometry::Stored(curves) => self.pack_stored(packed, viewed, curves.clone()),
            Geometry::Trail(trail) => self.pack_trail(packed, viewed, trail),
            Geometry::Copy(placed) => self.pack_copy(viewed, placed),
        }
    }

    #[inline(always)]
    fn pack_stored(
        &mut self,
        packed: &mut PackedSpans,
        viewed: &Viewed,
        curves: Range<usize>,
    ) -> Layout {
        let Viewed { shape, store, group, tolerance, has_moved } = *viewed;
        let style = &shape.style;
        if shape.curves_stamp != packed.source.curves {
            let fitted = Fitted::of(store, curves.clone());
            packed.rare =
                fitted.map(|fitted| Box::new(Rare { fitted: Some(fitted), ..Rare::default() }));
        }
        // The device measures dashes in pixels where it can, since they change with the view's shape.
        let mut on_device = None;
        if style.has_pixel_dashes() {
            let travel = packed
                .rare
                .get_or_insert_default()
                .travel
                .get_or_insert_with(|| travel(shape, store));
            let longest = group.metric.longest(*travel);
            let most = LONGEST_ON_DEVICE * store.spans_of(curves.clone()).len() as f64;
            on_device = (longest * group.projection.stretch() <= most).then_some(longest);
        }
        let is_measured = style.is_measured() && on_device.is_none();
        let metric = (is_measured && style.has_pixel_dashes()).then_some(&group.metric);
        let stamp = metric.map_or_else(Stamp::default, |metric| metric.stamp);
        let source = Source { is_measured, metric: stamp, ..source(shape) };

        let mut is_new = std::mem::replace(&mut packed.source, source) != source;
        let mut fit = Fit { tolerance: f64::INFINITY, view: None };
        if let Some(fitted) = packed.rare.as_mut().and_then(|rare| rare.fitted.as_mut()) {
            self.has_fitted = true;
            is_new |= (is_new || has_moved) && fitted.adapt(shape, &group.projection, tolerance);
            fit = fitted.fit(shape, &group.projection, tolerance);
        }
        if is_new {
            let lone = lone_span(store, curves.clone()).filter(|_| !source.is_fill && !is_measured);
            packed.layout = if let Some((span, floats)) = lone {
                self.arenas.place(&mut packed.rooms, floats, &mut [span]);
                Layout { first_span: packed.rooms.spans.start, spans: 1, ..Layout::default() }
            } else {
                let unless_screen = if is_measured { Measure::World } else { Measure::Nothing };
                let measure = metric.map_or(unless_screen, Measure::Screen);
                self.cubics.build(store, curves, &recipe(style, measure, fit));
                place_cubics(
                    &mut self.cubics,
                    &mut self.arenas,
                    &mut self.styles,
                    &mut packed.rooms,
                )
            };
        }
        on_device.map_or(packed.layout, |longest| packed.layout.measured_on_device(longest))
    }

    fn pack_trail(&mut self, packed: &mut PackedSpans, viewed: &Viewed, trail: &Trail) -> Layout {
        let (style, source) = (&viewed.shape.style, source(viewed.shape));
        if std::mem::replace(&mut packed.source, source) != source {
            let ring = &mut packed.rare.get_or_insert_default().trail;
            ring.update(trail, style, &mut self.arenas, &mut packed.rooms);
            let ends = trail.numbers().filter_map(|number| Some(trail.step(number)?.end()));
            let raised: Vec<Point> =
                if trail.has_z && source.is_fill { ends.collect() } else { Vec::new() };
            packed.layout = Layout {
                first_span: packed.rooms.spans.start,
                spans: (trail.numbers().end - trail.numbers().start) as u32,
                ring: [ring.head(), ring.ring],
                flags: ShapeSource::RING,
                plane: if raised.is_empty() {
                    0
                } else {
                    self.styles.plane(Plane::through(&raised))
                },
                whole: 0.0,
            };
        }
        if style.has_pixel_dashes() {
            packed.layout.measured_on_device(viewed.group.metric.longest(trail.travel))
        } else if style.is_measured() {
            packed.layout.measured_on_device(trail.travel.iter().sum())
        } else {
            packed.layout
        }
    }

    /// An outline is fitted as closely as its largest copy has needed.
    fn pack_copy(&mut self, viewed: &Viewed, placed: &Placed) -> Layout {
        let Viewed { shape, group, tolerance, .. } = *viewed;
        let curves = &placed.outline.curves;
        let outline = self.outlines.entry((placed.outline.stamp, shape.style.is_fill()));
        let outline = outline.or_insert_with(|| PackedOutline {
            rooms: Rooms::default(),
            layout: Layout::default(),
            fitted: Fitted::of(curves, 0..curves.len()),
            error: None,
        });
        self.has_fitted |= outline.fitted.is_some();
        let needed = outline.fitted.as_ref().map_or(f64::INFINITY, |fitted| {
            fitted.whole_tolerance(shape, &shape.projection(&group.projection), tolerance)
        });
        if outline.error.is_none_or(|error| error > needed) {
            self.has_moved_outline |= outline.error.replace(needed / 4.0).is_some();
            let fit = Fit { tolerance: needed / 4.0, view: None };
            self.cubics.build(
                curves,
                0..curves.len(),
                &recipe(&shape.style, Measure::Nothing, fit),
            );
            outline.layout = place_cubics(
                &mut self.cubics,
                &mut self.arenas,
                &mut self.styles,
                &mut outline.rooms,
            );
        }
        let in_pixels =
            u32::from(placed.outline.units == Units::Pixels) * ShapeSource::COPY_IN_PIXELS;
        Layout { flags: ShapeSource::COPY | in_pixels, ..outline.layout }
    }
}

fn recipe<'a>(style: &Style, measure: Measure<'a>, fit: Fit<'a>) -> Recipe<'a> {
    Recipe { is_fill: style.is_fill(), baseline: style.baseline, measure, fit }
}

fn place_cubics(
    cubics: &mut Cubics,
    arenas: &mut SpanArenas,
    styles: &mut PackedStyles,
    rooms: &mut Rooms,
) -> Layout {
    arenas.place(rooms, &cubics.floats, &mut cubics.spans);
    Layout {
        first_span: rooms.spans.start,
        spans: cubics.spans.len() as u32,
        plane: cubics.plane.map_or(0, |plane| styles.plane(plane)),
        whole: cubics.longest,
        ..Layout::default()
    }
}
