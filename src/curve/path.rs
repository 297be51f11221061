//! Paths of the plane, as a drawing program gives them.

use super::Curves;
use super::arc::{EllipticArc, EndpointArc};
use super::path_writer::Element;
use crate::Result;

/// A 2-D path, drawn as with a pen. [`Curves::push_path`] checks it, and makes a curve of each subpath.
///
/// ```
/// use respline::{Curves, PathBuilder};
/// let mut path = PathBuilder::new();
/// path.move_to([0.0, 0.0]).line_to([8.0, 0.0]).quadratic_to([12.0, 4.0], [8.0, 8.0]).close();
/// path.arc([20.0, 4.0], [3.0, 3.0], 0.0, 0.0, 360.0).close();
/// let mut curves = Curves::new();
/// curves.push_path(&path)?;
/// assert_eq!(curves.len(), 2);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct PathBuilder {
    elements: Vec<Element>,
}

fn widen(pair: [impl Into<f64>; 2]) -> [f64; 2] {
    pair.map(Into::into)
}

impl PathBuilder {
    /// An empty path.
    pub fn new() -> Self {
        Self::default()
    }

    /// Empties it, and keeps the memory.
    pub fn clear(&mut self) {
        self.elements.clear();
    }

    fn push(&mut self, element: Element) -> &mut Self {
        self.elements.push(element);
        self
    }

    /// Starts a subpath.
    pub fn move_to<T: Into<f64>>(&mut self, point: [T; 2]) -> &mut Self {
        self.push(Element::Move(widen(point)))
    }

    /// Draws a straight line.
    pub fn line_to<T: Into<f64>>(&mut self, end: [T; 2]) -> &mut Self {
        self.push(Element::Line(widen(end)))
    }

    /// Draws a quadratic Bézier.
    pub fn quadratic_to<T: Into<f64>>(&mut self, control: [T; 2], end: [T; 2]) -> &mut Self {
        self.push(Element::Quadratic([control, end].map(widen)))
    }

    /// Draws a cubic Bézier.
    pub fn cubic_to<T: Into<f64>>(
        &mut self,
        first: [T; 2],
        second: [T; 2],
        end: [T; 2],
    ) -> &mut Self {
        self.push(Element::Cubic([first, second, end].map(widen)))
    }

    /// Draws a [`Curve::elliptic_arc`](crate::Curve::elliptic_arc), after a line to its start. If no
    /// subpath is under way, it starts one there.
    pub fn arc<T: Into<f64>>(
        &mut self,
        centre: [T; 2],
        radii: [T; 2],
        rotation: T,
        start: T,
        sweep: T,
    ) -> &mut Self {
        let [rotation, start, sweep] = [rotation, start, sweep].map(Into::into);
        self.push(Element::Arc(EllipticArc {
            centre: widen(centre),
            radii: widen(radii),
            rotation,
            start,
            sweep,
        }))
    }

    /// Draws an exact arc to `end`, with the arguments of SVG's `A`. `large` takes the longer way
    /// round, and `sweep` turns the x axis toward the y axis. Radii that are too small grow to fit, and
    /// a radius of 0 draws a line.
    pub fn arc_to<T: Into<f64>>(
        &mut self,
        radii: [T; 2],
        rotation: T,
        large: bool,
        sweep: bool,
        end: [T; 2],
    ) -> &mut Self {
        self.push(Element::ArcTo(EndpointArc {
            radii: widen(radii),
            rotation: rotation.into(),
            is_large: large,
            is_positive: sweep,
            end: widen(end),
        }))
    }

    /// Closes the subpath, through a line if need be. A line or curve that follows starts another
    /// from the same point.
    pub fn close(&mut self) -> &mut Self {
        self.push(Element::Close)
    }
}

impl Curves {
    /// Adds a curve for each subpath. One that is only a point gives none, unless it is closed. After
    /// an error, nothing has been added.
    pub fn push_path(&mut self, path: &PathBuilder) -> Result<()> {
        self.push_elements(path.elements.iter().copied())
    }

    /// [`push_path`](Self::push_path) for kurbo 0.13: a `&BezPath`, or a shape's `path_elements`.
    #[cfg(feature = "kurbo")]
    pub fn push_kurbo_path(&mut self, path: impl IntoIterator<Item = kurbo::PathEl>) -> Result<()> {
        use kurbo::PathEl;
        let pair = |point: kurbo::Point| [point.x, point.y];
        self.push_elements(path.into_iter().map(|element| match element {
            PathEl::MoveTo(point) => Element::Move(pair(point)),
            PathEl::LineTo(end) => Element::Line(pair(end)),
            PathEl::QuadTo(control, end) => Element::Quadratic([control, end].map(pair)),
            PathEl::CurveTo(first, second, end) => Element::Cubic([first, second, end].map(pair)),
            PathEl::ClosePath => Element::Close,
        }))
    }

    /// [`push_path`](Self::push_path) for lyon 1: a `&Path`, or any of its iterators of events.
    #[cfg(feature = "lyon")]
    pub fn push_lyon_path(
        &mut self,
        path: impl IntoIterator<Item = lyon_path::PathEvent>,
    ) -> Result<()> {
        use lyon_path::Event;
        let pair = |point: lyon_path::math::Point| widen(point.to_array());
        self.push_elements(path.into_iter().filter_map(|event| match event {
            Event::Begin { at } => Some(Element::Move(pair(at))),
            Event::Line { to, .. } => Some(Element::Line(pair(to))),
            Event::Quadratic { ctrl, to, .. } => Some(Element::Quadratic([ctrl, to].map(pair))),
            Event::Cubic { ctrl1, ctrl2, to, .. } => {
                Some(Element::Cubic([ctrl1, ctrl2, to].map(pair)))
            }
            Event::End { close, .. } => close.then_some(Element::Close),
        }))
    }
}
