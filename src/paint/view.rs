//! What part of a scene is seen.

use crate::error::ensure;
use crate::{Affine, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lens {
    Flat(Affine),
    /// The columns of the map to clip space.
    Camera([[f64; 4]; 4]),
}

/// A picture's size, and the map from a [`Scene`](crate::Scene) into it.
///
/// ```
/// use respline::{Affine, View};
/// // A million pixels to the metre, around one point of a map.
/// let map = Affine::translation(-500_000.0, -4_600_000.0)
///     .then(Affine::scaling(1e6, -1e6))
///     .then(Affine::translation(640.0, 360.0));
/// let view = View::new([1280, 720], map);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct View {
    pub(crate) size: [u32; 2],
    pub(super) lens: Lens,
    pub(crate) tolerance: f64,
    pub(crate) pixel_ratio: f64,
}

impl View {
    fn through(size: [u32; 2], lens: Lens) -> Self {
        Self { size, lens, tolerance: 0.1, pixel_ratio: 1.0 }
    }

    /// A view this many pixels wide and high. `to_pixels` maps the scene into them: (0, 0) is the
    /// top left corner, and y points down. A curve is seen along z.
    pub fn new(size: [u32; 2], to_pixels: Affine) -> Self {
        Self::through(size, Lens::Flat(to_pixels))
    }

    /// A view through a perspective or orthographic camera, from the columns of the matrix that your
    /// own shaders use to reach wgpu's clip space. Depths may be reversed, or have no far plane.
    ///
    /// Dashes must be in [`Units::World`](crate::Units::World), and each fill should lie in one plane.
    pub fn camera<T: Into<f64>>(size: [u32; 2], columns: [[T; 4]; 4]) -> Self {
        Self::through(size, Lens::Camera(columns.map(|column| column.map(Into::into))))
    }

    /// Sets how many pixels a curve may be painted from its true place. The default is 0.1.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Multiplies widths and dashes that are in pixels, for a screen of high density.
    pub fn pixel_ratio(self, pixel_ratio: f64) -> Self {
        Self { pixel_ratio, ..self }
    }

    pub(crate) fn has_camera(&self) -> bool {
        matches!(self.lens, Lens::Camera(_))
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { size: [width, height], tolerance, pixel_ratio, .. } = *self;
        ensure!(width > 0 && height > 0, "a view of {width}×{height} has no pixels");
        ensure!(
            (0.005..=100.0).contains(&tolerance),
            "a view's tolerance must be from 0.005 to 100 pixels, not {tolerance}"
        );
        ensure!(
            (1e-3..=1e3).contains(&pixel_ratio),
            "the pixel ratio must be from 0.001 to 1000, not {pixel_ratio}"
        );
        Ok(())
    }
}
