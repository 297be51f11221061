//! What lies beyond the ends of the data.

use crate::Result;
use crate::error::{ensure, invalid};
use std::str::FromStr;

/// The rule for samples beyond the ends of `a b c d`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Edge {
    /// `a a | a b c d | d d`
    #[default]
    Clamp,
    /// `b a | a b c d | d c`
    Reflect,
    /// `c b | a b c d | c b`
    Mirror,
    /// `c d | a b c d | a b`
    Wrap,
    /// This value in every channel, in the samples' own units: 255 is opaque white in `u8`.
    /// Parses from `constant` (0) and `constant:VALUE`.
    Constant(f64),
    /// Outside taps are dropped and the rest rescaled, as Pillow does. A position more than half
    /// a sample outside is read at that border.
    Renormalize,
}

impl Edge {
    pub(crate) fn check(self) -> Result<()> {
        ensure!(
            (self.fill() as f32).is_finite(),
            "the constant edge value must be finite, not {}",
            self.fill()
        );
        Ok(())
    }

    /// The sample that stands at `k` when there are `len`, if any does.
    pub(crate) fn index(self, k: i64, len: usize) -> Option<usize> {
        self.fold(k, len as i64).map(|index| index as usize)
    }

    /// [`index`](Self::index) for `n` samples. A stream can have more than a `usize` counts.
    pub(crate) fn fold(self, k: i64, n: i64) -> Option<i64> {
        if (0..n).contains(&k) {
            return Some(k);
        }
        let index = match (self, self.period(n).map(|period| (k.rem_euclid(period), period))) {
            (Self::Clamp, _) => k.clamp(0, n - 1),
            (Self::Reflect, Some((k, period))) => k.min(period - 1 - k),
            (Self::Mirror, Some((k, period))) => k.min(period - k),
            (_, Some((k, _))) => k,
            (_, None) => return None,
        };
        Some(index)
    }

    fn period(self, n: i64) -> Option<i64> {
        match self {
            Self::Reflect => Some(2 * n),
            Self::Mirror => Some((2 * n - 2).max(1)),
            Self::Wrap => Some(n),
            Self::Clamp | Self::Constant(_) | Self::Renormalize => None,
        }
    }

    /// A position near the data that reads the same as `t`, which may be far too large for an
    /// integer. `reach` is the kernel's radius.
    pub(crate) fn bring_near(self, t: f64, len: usize, reach: f64) -> f64 {
        let n = len as f64;
        let margin = reach.ceil() + 1.0;
        match (self, self.period(len as i64)) {
            // The upper border itself is the first position of a sample that does not exist.
            (Self::Renormalize, _) => t.clamp(-0.5, (n - 0.5).next_down()),
            _ if (-margin..n + margin).contains(&t) => t,
            (_, Some(period)) => t.rem_euclid(period as f64),
            // The fraction is kept: along a border, a sheared kernel's weights depend on it.
            (_, None) => (if t < 0.0 { -margin - 1.0 } else { n + margin }) + (t - t.floor()),
        }
    }

    /// The value of the samples that [`index`](Self::index) does not find.
    pub(crate) fn fill(self) -> f64 {
        if let Self::Constant(value) = self { value } else { 0.0 }
    }
}

impl FromStr for Edge {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.trim().to_ascii_lowercase().as_str() {
            "clamp" => Self::Clamp,
            "reflect" => Self::Reflect,
            "mirror" => Self::Mirror,
            "wrap" => Self::Wrap,
            "constant" => Self::Constant(0.0),
            "renormalize" => Self::Renormalize,
            other => match other.strip_prefix("constant:").map(str::parse::<f64>) {
                Some(Ok(value)) if value.is_finite() => Self::Constant(value),
                _ => {
                    return Err(invalid!(
                        "unknown edge rule '{text}'; use clamp, reflect, mirror, wrap, constant, \
                         constant:VALUE or renormalize"
                    ));
                }
            },
        })
    }
}
