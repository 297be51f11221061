//! How far a result is from the reference.

use crate::{Error, Result};
use std::fmt;

/// The largest difference between a result and the f64 reference, with the bound it must keep.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Difference {
    largest: f64,
    bound: f64,
    is_sampled: bool,
}

impl Difference {
    /// No difference at all.
    pub(crate) const NONE: Self = Self { largest: 0.0, bound: 0.0, is_sampled: false };

    /// NaN counts as an infinite difference, so that it cannot pass.
    pub(crate) fn new(largest: f64, bound: f64) -> Self {
        Self {
            largest: if largest.is_nan() { f64::INFINITY } else { largest },
            bound,
            ..Self::NONE
        }
    }

    /// Compares one value. Where the right answer is not finite, anything goes.
    pub(crate) fn between(got: f64, right: f64, bound: f64) -> Self {
        Self::new(if right.is_finite() { (got - right).abs() } else { 0.0 }, bound)
    }

    /// The difference that came nearest its bound: in codes for whole-number samples, else in the
    /// data's own units.
    pub fn largest(&self) -> f64 {
        self.largest
    }

    /// The most that [`largest`](Self::largest) may be.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Whether only windows of the result were compared, since all of it would have taken too long.
    /// That is so only for a [`Network`](crate::Network).
    pub fn is_sampled(&self) -> bool {
        self.is_sampled
    }

    pub(crate) fn sampled(self) -> Self {
        Self { is_sampled: true, ..self }
    }

    /// Whichever of the two is nearer its bound, or further past it.
    #[must_use]
    pub fn worse(self, other: Self) -> Self {
        let share = |d: Self| if d.largest == 0.0 { 0.0 } else { d.largest / d.bound };
        let is_other = share(other) > share(self) || (self.largest, self.bound) == (0.0, 0.0);
        let is_sampled = self.is_sampled || other.is_sampled;
        Self { is_sampled, ..if is_other { other } else { self } }
    }

    pub(crate) fn worst(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::NONE, Self::worse)
    }

    /// Passes a difference that is within its bound; any other is an [`Error::Mismatch`].
    pub fn check(self) -> Result<Self> {
        if self.largest <= self.bound { Ok(self) } else { Err(Error::Mismatch(self)) }
    }
}

/// A difference or a bound, as it is shown.
pub(crate) fn figure(x: f64) -> String {
    if x == 0.0 || (0.01..1e5).contains(&x) { format!("{x:.4}") } else { format!("{x:.2e}") }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [largest, bound] = [self.largest, self.bound].map(figure);
        let place = if self.is_sampled { ", in windows spread over the picture" } else { "" };
        write!(f, "largest difference from the reference {largest} (bound {bound}){place}")
    }
}
