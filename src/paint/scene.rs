//! A scene's shapes and groups, and a record of what changed.

use super::picking::Extents;
use super::projection::fits_f32;
use super::{Clip, Geometry, Order, Projection, Shape, Stamp, Style, Transform, View};
use crate::error::{ensure, invalid};
use crate::{Affine, Curves, Error, Result};
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
struct Group {
    transform: Transform,
    /// Two opposite corners.
    clip: Option<[[f64; 2]; 2]>,
}

/// Shapes for a [`Painter`](crate::Painter), each painted over those before it. A shape is some
/// curves and one [`Style`]. It blends once however they overlap, except where a 3-D stroke that is
/// tested against your depth buffer passes in front of itself.
///
/// A scene lives in main memory and needs no device. Keep it and change it: a painter uploads only
/// what differs from its last frame. A call that fails changes nothing.
///
/// ```
/// use respline::{Curves, Scene, Stroke, Style};
/// let mut curves = Curves::new();
/// curves.push_lines(&[[[0.0, 0.0], [90.0, 40.0]], [[0.0, 40.0], [90.0, 0.0]]])?;
/// let mut scene = Scene::new();
/// let lines = scene.push_curves(&curves, &[Style::stroke(Stroke::new(1.5), [0, 0, 0])])?;
/// scene.set_styles(1..2, &[Style::stroke(Stroke::new(4.0), [213, 94, 0])])?;
/// assert_eq!(lines, 0..2);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// New curves go at its end. Those that they replace stay until they are the greater part.
    pub(crate) store: Curves,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) order: Order,
    /// The numbers of the shapes that have been removed.
    pub(super) unused_numbers: Vec<usize>,
    pub(super) extents: Extents,
    /// The spans in the store that no shape has.
    unused_spans: usize,
    groups: Vec<Group>,
    pub(crate) shapes_stamp: Stamp,
    pub(crate) groups_stamp: Stamp,
}

impl Scene {
    /// Their records then fill the largest buffer that wgpu binds by default.
    const MOST_SHAPES: usize = 2_000_000;

    /// A scene with no shapes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of shapes, with those that are hidden or [removed](Self::remove). Every shape's number is under it.
    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    /// Whether there is no shape.
    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty()
    }

    /// Adds each curve as a shape of its own, with one style for all or one each. Returns their numbers.
    pub fn push_curves(&mut self, curves: &Curves, styles: &[Style]) -> Result<Range<usize>> {
        let added = self.len()..self.len() + curves.len();
        self.admit(added.clone(), styles)?;
        let first = self.stored(curves)?.start;
        self.add(
            (first..first + curves.len()).map(|curve| Geometry::Stored(curve..curve + 1)),
            styles,
        );
        Ok(added)
    }

    /// Adds the curves as one shape, such as a path with holes. Returns its number, which is the next
    /// one unless a shape has been [removed](Self::remove).
    pub fn push_shape(&mut self, curves: &Curves, style: Style) -> Result<usize> {
        let added = self.unused_numbers.last().copied().unwrap_or(self.len());
        self.admit(added..added + 1, std::slice::from_ref(&style))?;
        let geometry = Geometry::Stored(self.stored(curves)?);
        if self.unused_numbers.pop().is_none() {
            self.add([geometry], &[style]);
        } else {
            let shape = &mut self.shapes[added];
            (shape.style, shape.is_hidden, shape.style_stamp) = (style, false, self.shapes_stamp);
            self.replace([(added, geometry)]);
            self.order.push(added..added + 1);
        }
        Ok(added)
    }

    /// Adds shapes on top, with styles that have been admitted.
    pub(super) fn add(&mut self, all: impl IntoIterator<Item = Geometry>, styles: &[Style]) {
        let (first, stamp) = (self.len(), Stamp::new());
        self.shapes.extend(all.into_iter().zip(styles.iter().cycle()).map(|(geometry, style)| {
            Shape {
                geometry,
                curves_stamp: stamp,
                style: style.clone(),
                is_hidden: false,
                style_stamp: stamp,
            }
        }));
        self.order.push(first..self.len());
        self.shapes_stamp = stamp;
    }

    /// Gives each shape from `first` on one of these curves, in place of what it had.
    pub fn set_curves(&mut self, first: usize, curves: &Curves) -> Result<()> {
        let shapes = self.existing(first..first.saturating_add(curves.len()))?;
        let stored = self.stored(curves)?;
        self.replace(shapes.zip(stored.map(|curve| Geometry::Stored(curve..curve + 1))));
        Ok(())
    }

    /// Gives one shape all these curves, in place of what it had. With none, it paints nothing.
    pub fn set_shape(&mut self, shape: usize, curves: &Curves) -> Result<()> {
        self.existing(shape..shape.saturating_add(1))?;
        let stored = self.stored(curves)?;
        self.replace([(shape, Geometry::Stored(stored))]);
        Ok(())
    }

    /// Gives these shapes one style for all, or one each.
    pub fn set_styles(&mut self, shapes: Range<usize>, styles: &[Style]) -> Result<()> {
        self.admit(self.existing(shapes.clone())?, styles)?;
        for (shape, style) in self.shapes[shapes.clone()].iter().zip(styles.iter().cycle()) {
            if let Geometry::Copy(_) = shape.geometry {
                style.check_for_copy()?;
            }
        }
        self.shapes_stamp = Stamp::new();
        shapes.clone().for_each(|shape| self.extents.forget(shape));
        for (shape, style) in self.shapes[shapes].iter_mut().zip(styles.iter().cycle()) {
            shape.style = style.clone();
            shape.style_stamp = self.shapes_stamp;
        }
        Ok(())
    }

    /// Sets the map that is applied to a [group](Style::group)'s shapes, before the view's.
    pub fn set_transform(&mut self, group: u32, transform: Affine) -> Result<()> {
        let transform = Transform::of_plane(transform)?;
        self.change_group(group, |group| group.transform = transform)
    }

    /// [`set_transform`](Self::set_transform) in space: the rows of a 3×4 affine map. Widths in
    /// the world are scaled as it scales the plane of x and y.
    pub fn set_transform_3d(&mut self, group: u32, rows: [[f64; 4]; 3]) -> Result<()> {
        let transform = Transform::of_space(rows)?;
        self.change_group(group, |group| group.transform = transform)
    }

    /// Paints a [group](Style::group)'s shapes only inside the rectangle between two opposite corners,
    /// or with `None` everywhere.
    ///
    /// The corners are in the scene's coordinates: the view moves them, and the group's transform does
    /// not. So a plot's data can pan and zoom within its axes. Under a camera the rectangle is a window
    /// in the plane z = 0.
    pub fn set_clip(&mut self, group: u32, corners: Option<[[f64; 2]; 2]>) -> Result<()> {
        if let Some(corners) = corners {
            let is_finite = fits_f32(corners.as_flattened());
            ensure!(is_finite, "the clip's corners must be finite in f32, not {corners:?}");
        }
        self.change_group(group, |group| group.clip = corners)
    }

    /// Keeps only the shapes whose numbers are under `len`.
    pub fn truncate(&mut self, len: usize) {
        let removed = self.shapes.drain(len.min(self.len())..);
        self.unused_spans +=
            removed.map(|shape| shape.geometry.stored_spans(&self.store)).sum::<usize>();
        self.order.truncate(len);
        self.extents.truncate(len);
        self.unused_numbers.retain(|shape| *shape < len);
        self.shapes_stamp = Stamp::new();
        self.tidy();
    }

    /// Removes every shape. The groups keep their transforms and clips.
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    fn change_group(&mut self, group: u32, change: impl FnOnce(&mut Group)) -> Result<()> {
        Style::check_group(group)?;
        self.add_groups_to(group);
        change(&mut self.groups[group as usize]);
        self.groups_stamp = Stamp::new();
        Ok(())
    }

    fn add_groups_to(&mut self, group: u32) {
        if group as usize >= self.groups.len() {
            let plain = Group { transform: Transform::IDENTITY, clip: None };
            self.groups.resize(group as usize + 1, plain);
            self.groups_stamp = Stamp::new();
        }
    }

    pub(super) fn existing(&self, shapes: Range<usize>) -> Result<Range<usize>> {
        let count = self.len();
        ensure!(
            shapes.start <= shapes.end && shapes.end <= count,
            "the scene has {count} shapes, so it has no shapes {shapes:?}"
        );
        if !self.unused_numbers.is_empty() {
            let removed = shapes.clone().find(|shape| self.order.place(*shape).is_none());
            removed.map_or(Ok(()), |shape| Err(invalid!("shape {shape} has been removed")))?;
        }
        Ok(shapes)
    }

    /// Checks the styles for these shapes, and makes their groups.
    pub(super) fn admit(&mut self, shapes: Range<usize>, styles: &[Style]) -> Result<()> {
        if shapes.end > Self::MOST_SHAPES {
            let most = Self::MOST_SHAPES;
            return Err(Error::TooLarge(format!(
                "a scene holds {most} shapes at most; give curves of one style to `push_shape`"
            )));
        }
        let (given, count) = (styles.len(), shapes.len());
        ensure!(
            given == 1 || given == count,
            "there are {given} styles for {count} shapes; give one, or one each"
        );
        for (shape, style) in (shapes.start..).zip(styles) {
            style.check().map_err(|error| error.about(format_args!("shape {shape}")))?;
        }
        self.add_groups_to(styles.iter().map(|style| style.group).max().unwrap_or(0));
        Ok(())
    }

    /// Copies curves into the store.
    fn stored(&mut self, curves: &Curves) -> Result<Range<usize>> {
        if self.store.control_points() + curves.control_points() > u32::MAX as usize {
            return Err(Error::TooLarge("the scene has too many control points".into()));
        }
        let first = self.store.len();
        self.store.append(curves, 0..curves.len());
        self.shapes_stamp = Stamp::new();
        Ok(first..self.store.len())
    }

    /// Gives each of these shapes its curves, in the edit that has the scene's stamp.
    pub(super) fn replace(&mut self, changes: impl IntoIterator<Item = (usize, Geometry)>) {
        for (index, geometry) in changes {
            let shape = &mut self.shapes[index];
            let old = std::mem::replace(&mut shape.geometry, geometry);
            self.unused_spans += old.stored_spans(&self.store);
            shape.curves_stamp = self.shapes_stamp;
            self.extents.forget(index);
        }
        self.tidy();
    }

    fn tidy(&mut self) {
        if 2 * self.unused_spans <= self.store.spans.len() {
            return;
        }
        let mut store = Curves::new();
        // Curves that follow each other are copied together. These wait for that.
        let mut run = 0..0;
        for shape in &mut self.shapes {
            let Geometry::Stored(curves) = &mut shape.geometry else { continue };
            if curves.start != run.end {
                store.append(&self.store, run);
                run = curves.start..curves.start;
            }
            let start = store.len() + run.len();
            run.end = curves.end;
            *curves = start..start + curves.len();
        }
        store.append(&self.store, run);
        self.store = store;
        self.unused_spans = 0;
    }

    /// Each group's projection.
    pub(crate) fn projections(&self, view: &View) -> Result<Vec<Projection>> {
        let projection = Projection::new(view)?;
        let of_group = |(number, group): (usize, &Group)| {
            let about = |error: Error| error.about(format_args!("group {number}"));
            let clip = group.clip.map(|corners| Clip::new(corners, &projection));
            Ok(Projection { clip, ..projection.after(&group.transform).map_err(about)? })
        };
        self.groups.iter().enumerate().map(of_group).collect()
    }

    /// Fails if a shape is of a kind that a camera cannot paint.
    pub(crate) fn check_for_camera(&self) -> Result<()> {
        match self.order.shapes().find(|shape| self.shapes[*shape].style.has_pixel_dashes()) {
            None => Ok(()),
            Some(shape) => Err(invalid!(
                "shape {shape} has dashes in pixels, and under a camera they must be in world units"
            )),
        }
    }
}
