//! What a resize is asked to do, and the geometry that follows from it.

use super::{Filter, Learned, Model, Turn};
use crate::error::{ensure, invalid};
use crate::kernel::Grid;
use crate::{Affine, Limits, Network, Precision, Result};
use std::str::FromStr;

/// How an image meets a size of another shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    /// Exactly that size, with the shape changed.
    #[default]
    Stretch,
    /// The largest image of the same shape that fits inside. Nothing is padded.
    Contain,
    /// Exactly that size, with the shape kept and the surplus cropped evenly from both sides.
    Cover,
}

impl FromStr for Fit {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "stretch" => Ok(Self::Stretch),
            "contain" => Ok(Self::Contain),
            "cover" => Ok(Self::Cover),
            _ => Err(invalid!("unknown fit '{text}'; use stretch, contain or cover")),
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Size {
    Scale(f64),
    Width(u32),
    Height(u32),
    Both(u32, u32),
}

#[derive(Clone, Copy, Debug)]
struct Crop {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

/// A resize: the size to reach, the part of the source to show, and the filter.
///
/// ```
/// use respline::{Fit, Kernel, Resize};
/// let thumbnail = Resize::to(128, 128).fit(Fit::Contain).filter(Kernel::MITCHELL);
/// assert_eq!(thumbnail.output_size(640, 480)?, (128, 96));
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Resize {
    size: Size,
    fit: Fit,
    crop: Option<Crop>,
    degrees: f64,
    no_enlarge: bool,
    /// The width and height of a source pixel, in the square ones that sizes refer to.
    pub(crate) pixel: [f64; 2],
    pub(crate) filter: Filter,
    pub(crate) learned: Option<Learned>,
    pub(crate) precision: Precision,
}

/// Where a resize reads.
pub(crate) enum Geometry {
    /// Along the source's own axes.
    Upright([Grid; 2]),
    /// Through the map from output to source, with pixel corners at whole numbers.
    Turned {
        map: Affine,
        size: [usize; 2],
        /// For right angles: the same as a resize along the source's axes, and then a turn.
        upright: Option<([Grid; 2], Turn)>,
    },
}

impl Resize {
    fn new(size: Size) -> Self {
        Self {
            size,
            fit: Fit::default(),
            crop: None,
            degrees: 0.0,
            no_enlarge: false,
            pixel: [1.0; 2],
            filter: Filter::default(),
            learned: None,
            precision: Precision::default(),
        }
    }

    /// Multiplies both sides by `factor`. Sizes are rounded, and never to 0.
    pub fn scale(factor: f64) -> Self {
        Self::new(Size::Scale(factor))
    }

    /// Reaches this width, and keeps the shape.
    pub fn width(width: u32) -> Self {
        Self::new(Size::Width(width))
    }

    /// Reaches this height, and keeps the shape.
    pub fn height(height: u32) -> Self {
        Self::new(Size::Height(height))
    }

    /// Reaches this size, in the way that [`fit`](Self::fit) says.
    pub fn to(width: u32, height: u32) -> Self {
        Self::new(Size::Both(width, height))
    }

    /// Sets how [`to`](Self::to) treats an image of another shape.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Leaves a side as it is where the size would make it grow. [`Fit::Cover`] then only crops.
    ///
    /// ```
    /// use respline::{Fit, Resize};
    /// let thumbnail = Resize::to(1600, 1600).fit(Fit::Contain).no_enlarge(true);
    /// assert_eq!(thumbnail.output_size(64, 48)?, (64, 48));
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn no_enlarge(self, no_enlarge: bool) -> Self {
        Self { no_enlarge, ..self }
    }

    /// The same filter and model, with these grids for its geometry.
    #[cfg(feature = "files")]
    pub(crate) fn over(self, [x, y]: [Grid; 2]) -> Self {
        let plain =
            Self::to(x.count as u32, y.count as u32).crop(x.start, y.start, x.extent, y.extent);
        Self { filter: self.filter, learned: self.learned, precision: self.precision, ..plain }
    }

    /// Shows only this window of the source, in pixels, fractions allowed. It must lie inside the
    /// image. The kernel still reads the pixels around it, so neighbouring crops join with no seam.
    pub fn crop(self, x: f64, y: f64, width: f64, height: f64) -> Self {
        Self { crop: Some(Crop { x, y, width, height }), ..self }
    }

    /// Turns the picture clockwise, after the crop. The size then applies to the box around the
    /// turned picture, whose corners show what the edge rule gives.
    pub fn rotate(self, degrees: f64) -> Self {
        Self { degrees, ..self }
    }

    /// Sets the filter, or just its kernel. The default is Lanczos3.
    pub fn filter(self, filter: impl Into<Filter>) -> Self {
        Self { filter: filter.into(), ..self }
    }

    /// Upscales with a learned model. It multiplies both sides by 2, 3 or 4, and the kernel does
    /// whatever is left: all of the work, if neither side grows.
    ///
    /// It cannot go with a rotation, `ewa-lanczos`, linear or sigmoid light, anti-ringing or
    /// [`Edge::Renormalize`](crate::Edge::Renormalize).
    ///
    /// ```
    /// use respline::{Backend, Engine, ImageView, Model, Resize};
    /// let ramp: Vec<u8> = (0..=255).collect();
    /// let resize = Resize::scale(3.0).model(Model::Best);
    /// let large = Engine::new(Backend::Auto)?.resize(ImageView::new(&ramp, 16, 16, 1)?, &resize)?;
    /// assert_eq!(large.width(), 48);
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn model(self, model: Model) -> Self {
        Self { learned: Some(Learned::Model(model)), ..self }
    }

    /// Runs a network from a file, in the place of any [`model`](Self::model) and with the same limits.
    /// It runs at its own scale whatever the size, and the kernel does what is left. A side that shrinks
    /// to less than a quarter is reduced first.
    pub fn network(self, network: &Network) -> Self {
        Self { learned: Some(Learned::Network(network.clone())), ..self }
    }

    /// Sets the precision of a [`network`](Self::network) on the GPU. Nothing else heeds it.
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// The model or network that runs. A built-in model runs only if it has something to upscale.
    pub(crate) fn learned_for(&self, grids: &[Grid; 2]) -> Option<&Learned> {
        let grows = grids.iter().any(|grid| enlarges(grid.step()));
        self.learned.as_ref().filter(|learned| grows || matches!(learned, Learned::Network(_)))
    }

    /// Checks every setting that does not depend on the image.
    pub fn check(&self) -> Result<()> {
        match self.size {
            Size::Scale(f) => {
                ensure!(f > 0.0 && f.is_finite(), "the scale must be above 0, not {f}")
            }
            Size::Width(0) | Size::Height(0) | Size::Both(0, _) | Size::Both(_, 0) => {
                return Err(invalid!("the width and the height must be at least 1"));
            }
            _ => {}
        }
        if let Some(Crop { x, y, width: w, height: h }) = self.crop {
            ensure!(
                x >= 0.0 && y >= 0.0 && w >= 1e-9 && h >= 1e-9 && (x + y + w + h).is_finite(),
                "the crop {x},{y},{w},{h} needs a corner of at least 0,0 and a size of at least 1e-9"
            );
        }
        ensure!(self.degrees.is_finite(), "the rotation must be finite, not {}", self.degrees);
        self.filter.check()?;
        self.learned.as_ref().map_or(Ok(()), |learned| learned.check(&self.filter, self.degrees))
    }

    /// The size that this resize makes of a `width` × `height` image.
    pub fn output_size(&self, width: u32, height: u32) -> Result<(u32, u32)> {
        let [width, height] =
            self.geometry(width, height, &Limits::default().max_pixels(u64::MAX))?.size();
        Ok((width as u32, height as u32))
    }

    pub(crate) fn geometry(&self, width: u32, height: u32, limits: &Limits) -> Result<Geometry> {
        self.check()?;
        ensure!(width > 0 && height > 0, "an image of {width}×{height} has no pixels");
        let source = [width, height].map(f64::from);
        limits.check_pixels("the input", source[0], source[1])?;
        let whole = Crop { x: 0.0, y: 0.0, width: source[0], height: source[1] };
        let Crop { x, y, width: w, height: h } = self.crop.unwrap_or(whole);
        // Decimal fractions that add up to the side may pass it by a rounding error.
        let fits = |start: f64, extent: f64, side: f64| {
            start < side && start + extent <= side * (1.0 + 1e-14)
        };
        ensure!(
            fits(x, w, source[0]) && fits(y, h, source[1]),
            "the crop {x},{y},{w},{h} reaches outside the {width}×{height} image"
        );

        let turn = Affine::rotation(-self.degrees);
        let [cos, sin] = turn.apply([1.0, 0.0]).map(f64::abs);
        let [across, down] = [w * self.pixel[0], h * self.pixel[1]];
        let (size, shown) = self.frame([across * cos + down * sin, across * sin + down * cos]);
        limits.check_pixels("the output", size[0], size[1])?;
        let grids = |size: [f64; 2], shown: [f64; 2]| {
            let grid = |i: usize, start: f64, extent: f64| {
                let seen = (shown[i] / self.pixel[i]).min(extent);
                let margin = (extent - seen) / 2.0;
                // What is only cropped stays on whole pixels.
                let margin = if self.no_enlarge && size == shown { margin.floor() } else { margin };
                Grid { start: start + margin, extent: seen, count: size[i] as usize }
            };
            [grid(0, x, w), grid(1, y, h)]
        };
        if self.degrees % 360.0 == 0.0 {
            return Ok(Geometry::Upright(grids(size, shown)));
        }
        let upright = Turn::by(self.degrees)
            .map(|turn| (grids(turn.exchange(size), turn.exchange(shown)), turn));
        // Rounding the box to whole pixels must not rescale a picture that was only turned.
        let slanted = self.degrees % 90.0 != 0.0;
        let step = |i: usize| match self.size {
            Size::Scale(factor) if slanted => 1.0 / self.allowed(factor),
            _ => shown[i] / size[i],
        };
        let map = Affine::translation(-size[0] / 2.0, -size[1] / 2.0)
            .then(Affine::scaling(step(0), step(1)))
            .then(turn)
            .then(Affine::scaling(self.pixel[0].recip(), self.pixel[1].recip()))
            .then(Affine::translation(x + w / 2.0, y + h / 2.0));
        Ok(Geometry::Turned { map, size: size.map(|side| side as usize), upright })
    }

    fn allowed(&self, factor: f64) -> f64 {
        if self.no_enlarge { factor.min(1.0) } else { factor }
    }

    /// The output's size for a picture of this extent, and how much of the picture it shows.
    fn frame(&self, extent: [f64; 2]) -> ([f64; 2], [f64; 2]) {
        let [w, h] = extent;
        let scaled = |factor: f64| {
            (extent.map(|side| (side * self.allowed(factor)).round().max(1.0)), extent)
        };
        match self.size {
            Size::Scale(factor) => scaled(factor),
            Size::Width(width) => scaled(f64::from(width) / w),
            Size::Height(height) => scaled(f64::from(height) / h),
            Size::Both(width, height) => {
                let size @ [width, height] = [width, height].map(f64::from);
                let cut = [0, 1].map(|i| size[i].min(extent[i].round().max(1.0)));
                match self.fit {
                    Fit::Stretch => (if self.no_enlarge { cut } else { size }, extent),
                    Fit::Cover if self.no_enlarge && cut != size => {
                        (cut, [cut[0].min(w), cut[1].min(h)])
                    }
                    Fit::Contain => scaled((width / w).min(height / h)),
                    Fit::Cover => (size, [w.min(h * width / height), h.min(w * height / width)]),
                }
            }
        }
    }
}

/// A crop in decimal fractions can be a rounding error smaller than its output.
fn enlarges(step: f64) -> bool {
    step < 1.0 - 1e-12
}

impl Geometry {
    /// Source pixels for each of the output's, along the output's axes.
    #[cfg(feature = "files")]
    pub fn steps(&self) -> [f64; 2] {
        let [[a, b, _], [c, d, _]] = self.map().rows;
        [a.hypot(c), b.hypot(d)]
    }

    #[cfg(feature = "files")]
    pub fn enlarges(&self) -> bool {
        self.steps().into_iter().any(enlarges)
    }

    /// The map from output to source, with pixel centres at whole numbers.
    pub fn map(&self) -> Affine {
        let by_corners = match self {
            Self::Upright([x, y]) => {
                Affine::scaling(x.step(), y.step()).then(Affine::translation(x.start, y.start))
            }
            Self::Turned { map, .. } => *map,
        };
        Affine::translation(0.5, 0.5).then(by_corners).then(Affine::translation(-0.5, -0.5))
    }

    pub fn size(&self) -> [usize; 2] {
        match self {
            Self::Upright(grids) => grids.map(|grid| grid.count),
            Self::Turned { size, .. } => *size,
        }
    }
}
