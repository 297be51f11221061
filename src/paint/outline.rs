//! Curves that many shapes share.

use super::projection::fits_f32;
use super::{Stamp, Units};
use crate::error::ensure;
use crate::{Affine, Curves, Result};
use std::sync::Arc;

/// Curves to [place many times](crate::Scene::push_copies), such as a marker, an arrowhead or a glyph. A painter
/// uploads them once. Clones are cheap, and share that upload.
#[derive(Clone, Debug)]
pub struct Outline {
    pub(crate) curves: Arc<Curves>,
    pub(crate) units: Units,
    pub(crate) stamp: Stamp,
}

impl Outline {
    /// An outline of 2-D curves.
    ///
    /// A copy's transform takes the outline's origin to a point of the scene. In [`Units::World`] the rest of it
    /// goes there too. In [`Units::Pixels`] the transform's turn and scale give pixels from that point, with y
    /// down, so the copy keeps its size and shape under any view.
    pub fn new(curves: &Curves, units: Units) -> Result<Self> {
        ensure!(curves.dimensions() == 2, "an outline's curves must be 2-D");
        Ok(Self { curves: Arc::new(curves.clone()), units, stamp: Stamp::new() })
    }
}

/// One copy of an outline.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub outline: Outline,
    pub transform: Affine,
}

impl Placed {
    pub fn all(outline: &Outline, transforms: &[Affine]) -> Result<impl Iterator<Item = Self>> {
        for (index, Affine { rows }) in transforms.iter().enumerate() {
            let is_finite = fits_f32(rows.as_flattened());
            ensure!(is_finite, "transform {index} must be finite in f32, not {rows:?}");
        }
        Ok(transforms.iter().map(|&transform| Self { outline: outline.clone(), transform }))
    }
}
