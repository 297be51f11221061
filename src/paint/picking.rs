//! Finding the shape under a pixel.

use super::touching::Probe;
use super::{Bounds, Geometry, Projection, Scene, Shape, Units, View};
use crate::Result;
use crate::curve::{Curves, length};
use crate::error::ensure;
use crate::parallel::lock;
use std::sync::Mutex;

/// A box in a group's space, and how far a shape's paint can be beyond it.
#[derive(Clone, Copy, Debug)]
struct Extent {
    middle: [f32; 3],
    half: [f32; 3],
    /// In the units of a width in pixels, and of one in the world.
    pixels: f32,
    world: f32,
    group: u32,
}

impl Extent {
    /// It holds everything, so it is looked at, and then found.
    const UNKNOWN: Self =
        Self { middle: [0.0; 3], half: [0.0; 3], pixels: f32::INFINITY, world: 0.0, group: 0 };

    fn of(shape: &Shape, store: &Curves) -> Self {
        let mut bounds = Bounds::around([]);
        shape.for_each_span(store, &mut |span, _| {
            bounds = bounds.with((0..=span.degree()).map(|i| span.control(i)));
        });
        let Bounds { low, high } = bounds;
        if low[0] > high[0] {
            return Self { pixels: f32::NEG_INFINITY, ..Self::UNKNOWN };
        }
        let style = &shape.style;
        bounds = bounds.with(style.baseline.map(|y| [low[0], y, low[2]]));
        // A square cap's corner is the furthest that is picked.
        let reach = 1.5 * f64::from(style.radius());
        let [mut pixels, world] =
            if style.width_units == Units::Pixels { [reach, 0.0] } else { [0.0, reach] };
        if let Geometry::Copy(placed) = &shape.geometry {
            let [[a, b, x], [c, d, y]] = placed.transform.rows;
            let corners = [low, [low[0], high[1], 0.0], [high[0], low[1], 0.0], high];
            let offsets = corners.map(|[u, v, _]| [a * u + b * v, c * u + d * v, 0.0]);
            if placed.outline.units == Units::Pixels {
                pixels += offsets.map(length).into_iter().fold(0.0, f64::max);
                bounds = Bounds::around([[x, y, 0.0]]);
            } else {
                bounds = Bounds::around(offsets.map(|[u, v, _]| [x + u, y + v, 0.0]));
            }
        }
        let Bounds { low, high } = bounds;
        let middle = [0, 1, 2].map(|axis| low[axis].midpoint(high[axis]) as f32);
        let half = |axis: usize| {
            let middle = f64::from(middle[axis]);
            ((high[axis] - middle).max(middle - low[axis]) as f32).next_up()
        };
        let half = [0, 1, 2].map(half);
        Self { middle, half, pixels: pixels as f32, world: world as f32, group: style.group }
    }

    /// Whether the shape is surely further than `reach` pixels from the middle of this projection.
    #[inline]
    fn misses(&self, projection: &Projection, reach: f64) -> bool {
        let (w, spread) = self.range(&projection.rows[3]);
        let pixels = f64::from(self.pixels) * projection.pixel_ratio + reach;
        let margin = pixels * (w.abs() + spread) + f64::from(self.world) * projection.scale;
        let is_beyond = |(x, spread): (f64, f64)| x.abs() > spread + margin;
        is_beyond(self.range(&projection.rows[0])) || is_beyond(self.range(&projection.rows[1]))
    }

    /// A row's value in the middle of the box, and how much it varies from that.
    #[inline(always)]
    fn range(&self, row: &[f64; 4]) -> (f64, f64) {
        let (mut value, mut spread) = (row[3], 0.0);
        for ((factor, middle), half) in row.iter().zip(self.middle).zip(self.half) {
            value += factor * f64::from(middle);
            spread += factor.abs() * f64::from(half);
        }
        (value, spread)
    }
}

/// Each shape's, as far as they have been asked for.
#[derive(Debug, Default)]
pub(super) struct Extents(Mutex<Vec<Extent>>);

impl Clone for Extents {
    fn clone(&self) -> Self {
        Self(Mutex::new(lock(&self.0).clone()))
    }
}

impl Extents {
    #[inline]
    fn all(&mut self) -> &mut Vec<Extent> {
        self.0.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    #[inline]
    pub fn forget(&mut self, shape: usize) {
        if let Some(extent) = self.all().get_mut(shape) {
            *extent = Extent::UNKNOWN;
        }
    }

    pub fn truncate(&mut self, len: usize) {
        self.all().truncate(len);
    }
}

impl Scene {
    /// The topmost shape whose paint is within `reach` pixels of a position in a view. The middle of the top
    /// left pixel is (0.5, 0.5).
    ///
    /// Hidden shapes, and what a clip cuts off, are passed over, but transparent ones count. A stroke counts as
    /// solid, with round joins and its greatest width. The first call after an edit also measures what changed.
    ///
    /// ```
    /// use respline::{Affine, Curves, Scene, Stroke, Style, View};
    /// let mut wires = Curves::new();
    /// wires.push_lines(&[[[0.0, 10.0], [90.0, 10.0]], [[0.0, 30.0], [90.0, 30.0]]])?;
    /// let mut scene = Scene::new();
    /// scene.push_curves(&wires, &[Style::stroke(Stroke::new(2.0), [0, 0, 0])])?;
    /// let view = View::new([200, 100], Affine::scaling(2.0, 2.0));
    /// assert_eq!(scene.shape_at(&view, [50.0, 63.0], 3.0)?, Some(1));
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn shape_at(&self, view: &View, position: [f64; 2], reach: f64) -> Result<Option<usize>> {
        ensure!(position.iter().all(|x| x.is_finite()), "the position is {position:?}");
        ensure!(
            reach >= 0.0 && reach.is_finite(),
            "the reach must be finite and at least 0, not {reach}"
        );
        let groups = self.projections(view)?;
        let centred: Vec<Projection> =
            groups.iter().map(|group| group.centred_on(position)).collect();
        let mut near = Vec::new();
        let mut extents = lock(&self.extents.0);
        extents.resize(self.len(), Extent::UNKNOWN);
        for (index, extent) in extents.iter_mut().enumerate() {
            if extent.pixels == f32::INFINITY {
                *extent = Extent::of(&self.shapes[index], &self.store);
            }
            if !extent.misses(&centred[extent.group as usize], reach) {
                near.extend(self.order.place(index).map(|place| (place, index)));
            }
        }
        drop(extents);
        near.sort_unstable();
        Ok(near.into_iter().rev().map(|(_, index)| index).find(|index| {
            let shape = &self.shapes[*index];
            let group = &centred[shape.style.group as usize];
            let is_clipped =
                group.clip.is_some_and(|clip| clip.sides.iter().any(|side| side[2] <= 0.0));
            !shape.is_hidden && !is_clipped && Probe::new(shape, group, reach).touches(&self.store)
        }))
    }
}
