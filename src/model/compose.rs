//! The constants with which every back end makes pixels from the network's planes.

use crate::raster::Filter;
use crate::{Alpha, Kernel};

/// The weights of red, green and blue in luma, as in Rec. 601 and JPEG.
pub(crate) const LUMA: [f64; 3] = [0.299, 0.587, 0.114];

/// Colour takes luma's detail as far as it follows luma nearby. This share of chroma's own
/// variation counts against that, so an edge between colours of equal luma is left smooth.
pub(crate) const CHROMA_DAMPING: f64 = 1.0 / 256.0;
/// And so does this share of the detail's square, which keeps chroma within its neighbours' steps.
pub(crate) const DETAIL_DAMPING: f64 = 0.25;

/// Alpha moves by at most this many times its range in the 3×3 pixels around. So what is opaque or
/// transparent there stays exactly so.
pub(crate) const ALPHA_LIMIT: f64 = 2.0;
/// Colour, apart from following alpha, moves by at most this many times the largest sample there.
/// So it vanishes where alpha does.
pub(crate) const COLOUR_LIMIT: f64 = 4.0;

pub(crate) const SMOOTH_TAPS: usize = 5;

/// What an image has besides its one or three colours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LastChannel {
    Absent,
    /// It is upscaled on its own.
    Data,
    Alpha {
        /// The most that a pixel's surroundings are taken to have of a colour, for each unit of
        /// alpha. Premultiplied colour can be bright where alpha is nearly 0.
        brightest: f32,
    },
}

impl LastChannel {
    pub fn new(filter: &Filter, channels: usize) -> Self {
        match filter.alpha {
            _ if channels % 2 == 1 => Self::Absent,
            Alpha::None => Self::Data,
            Alpha::Straight => Self::Alpha { brightest: f32::MAX },
            Alpha::Premultiplied => Self::Alpha { brightest: 1.0 },
        }
    }

    /// None unless it is alpha.
    pub fn brightest(self) -> Option<f32> {
        if let Self::Alpha { brightest } = self { Some(brightest) } else { None }
    }
}

/// For each phase along an axis, the weights of the five nearest pixels: Lanczos3 without its
/// furthest tap, adjusted so that it keeps constants and straight lines.
pub(crate) fn smooth_weights(scale: usize) -> Vec<[f64; SMOOTH_TAPS]> {
    const OFFSETS: [f64; SMOOTH_TAPS] = [-2.0, -1.0, 0.0, 1.0, 2.0];
    let moment = |weights: &[f64]| weights.iter().zip(OFFSETS).map(|(w, at)| w * at).sum::<f64>();
    let weights_of = |phase: usize| {
        let position = (phase as f64 + 0.5) / scale as f64 - 0.5;
        let weights = OFFSETS.map(|offset| Kernel::LANCZOS3.weight(position - offset));
        let weights = weights.map(|weight| weight / weights.iter().sum::<f64>());
        let tilt = (position - moment(&weights)) / moment(&OFFSETS);
        std::array::from_fn(|tap| weights[tap] + tilt * OFFSETS[tap])
    };
    (0..scale).map(weights_of).collect()
}
