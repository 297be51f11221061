//! A scene's small changes: growing a curve, copying an outline, and hiding, removing and reordering shapes.

use super::{Geometry, Outline, Placed, Scene, Stamp, Style, Trail};
use crate::curve::{Point, check_with_gaps, in_space, is_gap};
use crate::{Affine, Coordinate, Curve, Result};
use std::ops::Range;

fn widened<T: Coordinate, const D: usize>(point: &[T; D]) -> Point {
    in_space(&point.map(Into::into))
}

impl Scene {
    /// Continues a shape's last curve by straight lines through these points, or starts its first. A point with a
    /// NaN is a gap, after which a new curve starts. A lone point is a dot, if the stroke has caps.
    ///
    /// This, and the other calls that grow or shrink a shape, take time and uploads for what changes alone.
    /// The shape's curves must be open, and of lines, quadratics and cubics.
    ///
    /// ```
    /// use respline::{Curves, Scene, Stroke, Style};
    /// let mut scene = Scene::new();
    /// let series = scene.push_shape(&Curves::new(), Style::stroke(Stroke::new(1.5), [0, 114, 178]))?;
    /// scene.append_points(series, &[[0.0, 3.0], [1.0, 5.0], [2.0, f64::NAN], [3.0, 4.0]])?;
    /// scene.drop_points(series, 1)?;
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn append_points<T: Coordinate, const D: usize>(
        &mut self,
        shape: usize,
        points: &[[T; D]],
    ) -> Result<()> {
        check_with_gaps(points)?;
        self.edit_trail(shape, |trail, stamp| {
            for point in points {
                if is_gap(point) {
                    trail.push_gap(stamp)
                } else {
                    trail.push_point(widened(point), stamp)
                }
            }
            Ok(())
        })
    }

    /// [`append_points`](Self::append_points) along a [monotone spline](Curve::monotone), so x must rise. It
    /// continues the spline that this call last made, whose last span changes with the next point.
    pub fn append_monotone<T: Coordinate>(
        &mut self,
        shape: usize,
        points: &[[T; 2]],
    ) -> Result<()> {
        check_with_gaps(points)?;
        let points: Vec<Point> = points.iter().map(widened).collect();
        self.edit_trail(shape, |trail, stamp| trail.push_monotone(&points, stamp))
    }

    /// [`append_points`](Self::append_points) along a curve's spans, through a straight line if it starts somewhere else.
    pub fn append_curve(&mut self, shape: usize, curve: &Curve) -> Result<()> {
        self.edit_trail(shape, |trail, stamp| trail.push_curve(curve, stamp))
    }

    /// Drops a shape's first `count` points, or all that it has, with the spans that start at them. Gaps count
    /// as points. Of a curve, its start and each span's end do.
    pub fn drop_points(&mut self, shape: usize, count: usize) -> Result<()> {
        self.edit_trail(shape, |trail, _| {
            trail.drop_points(count);
            Ok(())
        })
    }

    /// An edit that fails must have changed nothing.
    fn edit_trail(
        &mut self,
        index: usize,
        edit: impl FnOnce(&mut Trail, Stamp) -> Result<()>,
    ) -> Result<()> {
        self.existing(index..index.saturating_add(1))?;
        let stamp = Stamp::new();
        let about = |error: crate::Error| error.about(format_args!("shape {index}"));
        match &mut self.shapes[index].geometry {
            Geometry::Trail(trail) => edit(trail, stamp).map_err(about)?,
            Geometry::Copy(_) => {
                return Err(about(crate::error::invalid!(
                    "a copy of an outline cannot grow or shrink"
                )));
            }
            Geometry::Stored(curves) => {
                let mut trail = Box::new(Trail::new(&self.store, curves.clone()).map_err(about)?);
                edit(&mut trail, stamp).map_err(about)?;
                self.replace([(index, Geometry::Trail(trail))]);
            }
        }
        (self.shapes_stamp, self.shapes[index].curves_stamp) = (stamp, stamp);
        self.extents.forget(index);
        Ok(())
    }

    /// Adds a shape for each transform: a copy of the outline, with one style for all or one each. Returns their
    /// numbers. A transform does not scale a stroke's width.
    ///
    /// ```
    /// use respline::{Affine, Curve, Curves, FillRule, Outline, Scene, Style, Units};
    /// let disc = Curves::from_iter([Curve::circular_arc([0.0, 0.0], 3.0, 0.0, 360.0)?]);
    /// let marker = Outline::new(&disc, Units::Pixels)?;
    /// let places = [Affine::translation(1.5, 20.0), Affine::translation(2.5, 26.0)];
    /// Scene::new().push_copies(&marker, &places, &[Style::fill(FillRule::NonZero, [213, 94, 0])])?;
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn push_copies(
        &mut self,
        outline: &Outline,
        transforms: &[Affine],
        styles: &[Style],
    ) -> Result<Range<usize>> {
        let added = self.len()..self.len() + transforms.len();
        let copies = Placed::all(outline, transforms)?;
        styles.iter().try_for_each(Style::check_for_copy)?;
        self.admit(added.clone(), styles)?;
        self.add(copies.map(|placed| Geometry::Copy(Box::new(placed))), styles);
        Ok(added)
    }

    /// Makes each shape from `first` on a copy of the outline under one of these transforms, in place of what it had.
    pub fn set_copies(
        &mut self,
        first: usize,
        outline: &Outline,
        transforms: &[Affine],
    ) -> Result<()> {
        let shapes = self.existing(first..first.saturating_add(transforms.len()))?;
        let copies = Placed::all(outline, transforms)?;
        self.shapes[shapes.clone()].iter().try_for_each(|shape| shape.style.check_for_copy())?;
        self.shapes_stamp = Stamp::new();
        self.replace(shapes.zip(copies.map(|placed| Geometry::Copy(Box::new(placed)))));
        Ok(())
    }

    /// Hides these shapes, or shows them again. They keep their curves on the device.
    pub fn set_hidden(&mut self, shapes: Range<usize>, is_hidden: bool) -> Result<()> {
        let shapes = self.existing(shapes)?;
        self.shapes_stamp = Stamp::new();
        for shape in &mut self.shapes[shapes] {
            (shape.is_hidden, shape.style_stamp) = (is_hidden, self.shapes_stamp);
        }
        Ok(())
    }

    /// Removes a shape. The others keep their numbers, and [`push_shape`](Self::push_shape) may give this one to a new shape.
    pub fn remove(&mut self, shape: usize) -> Result<()> {
        self.existing(shape..shape.saturating_add(1))?;
        self.shapes_stamp = Stamp::new();
        self.replace([(shape, Geometry::Stored(0..0))]);
        self.order.remove(shape);
        self.unused_numbers.push(shape);
        Ok(())
    }

    /// Has a shape painted over all others. No shape's number changes.
    pub fn move_to_top(&mut self, shape: usize) -> Result<()> {
        self.existing(shape..shape.saturating_add(1))?;
        self.order.remove(shape);
        self.order.push(shape..shape + 1);
        Ok(())
    }

    /// Has a shape painted just before another, and so under it. No shape's number changes.
    pub fn move_under(&mut self, shape: usize, other: usize) -> Result<()> {
        self.existing(shape..shape.saturating_add(1))?;
        self.existing(other..other.saturating_add(1))?;
        if shape != other {
            self.order.move_under(shape, other);
        }
        Ok(())
    }
}
