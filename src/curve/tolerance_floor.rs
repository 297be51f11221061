//! The smallest tolerance that f32 can keep for a batch.

use super::Curves;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ToleranceFloor {
    tolerance: f64,
    /// The span that sets it.
    span: usize,
}

/// `tolerance`, rounded up to two digits.
pub(crate) fn two_digits_up(tolerance: f64) -> f64 {
    // Through text, so that the number that is printed is the number that works.
    let exponent = tolerance.log10().floor() - 1.0;
    format!("{}e{exponent}", (tolerance / 10_f64.powf(exponent)).ceil())
        .parse()
        .unwrap_or(tolerance)
}

impl Curves {
    fn floor_of(&self, spans: impl Iterator<Item = usize>) -> ToleranceFloor {
        spans.fold(ToleranceFloor::default(), |floor, span| {
            let tolerance = self.bezier(span).smallest_tolerance();
            if tolerance > floor.tolerance { ToleranceFloor { tolerance, span } } else { floor }
        })
    }

    fn floor(&self) -> ToleranceFloor {
        *self.floor.get_or_init(|| self.floor_of(0..self.spans.len()))
    }

    /// The smallest tolerance that f32 vertices can keep for these curves, to two digits.
    pub fn smallest_tolerance(&self) -> f64 {
        two_digits_up(self.floor().tolerance.max(2e-30))
    }

    /// Fails unless f32 can keep `tolerance`. The first call measures every span in f64, which takes
    /// longer than `cpu` needs to tessellate them.
    pub(crate) fn check_tolerance(&self, tolerance: f64) -> Result<()> {
        let floor = self.floor();
        if tolerance >= floor.tolerance {
            return Ok(());
        }
        let curve = self.curve_of(floor.span);
        Err(Error::Tolerance { curve, tolerance, smallest: self.smallest_tolerance() })
    }

    /// [`Self::check_tolerance`], where only the spans that are not cubics are in doubt.
    pub(crate) fn check_general_spans(&self, tolerance: f64) -> Result<()> {
        let floor = self.floor_of(self.general.iter().map(|span| *span as usize));
        if tolerance >= floor.tolerance { Ok(()) } else { self.check_tolerance(tolerance) }
    }
}
