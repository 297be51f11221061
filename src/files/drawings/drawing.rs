//! A file's curves.

use super::LengthUnit;
use super::contents::{Item, Page, Shape};
use crate::Curve;
use std::sync::Arc;

/// The curves of a JSON or SVG file.
///
/// ```no_run
/// use respline::{Backend, Engine, Limits, Tessellate, files::Drawing};
/// let drawing = Drawing::read("tiger.svg".as_ref(), &Limits::default())?;
/// let flat = drawing.tessellate(&Engine::new(Backend::Auto)?, &Tessellate::tolerance(0.25))?;
/// flat.write("tiger.json".as_ref(), false)?;
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub(super) curves: Vec<Curve>,
    pub(super) warnings: Vec<String>,
    pub(super) unit: Option<LengthUnit>,
    pub(super) page: Option<Page>,
    /// Their shapes hold all the curves, in order. Empty for JSON without labels.
    pub(super) items: Vec<Item>,
}

impl Drawing {
    /// The curves. From an SVG, there is one for each subpath that is not hidden, measured from the
    /// corner of its page.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// What the file has that the curves leave out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Calls `visit` with each item. Without any, each curve is a bare shape.
    pub(super) fn for_each_item<E>(
        &self,
        mut visit: impl FnMut(&Item) -> Result<(), E>,
    ) -> Result<(), E> {
        if !self.items.is_empty() {
            return self.items.iter().try_for_each(visit);
        }
        (0..self.curves.len()).try_for_each(|curve| {
            visit(&Item::Shape(Box::new(Shape {
                curves: curve..curve + 1,
                names: Arc::default(),
                is_copy: false,
                layer: None,
                appearance: None,
                clip: None,
            })))
        })
    }
}
