//! Building blocks for reading a signal in your own loop.

use super::{Axis, Edge, Kernel, Position, Window};
use crate::Result;
use crate::error::ensure;

/// A kernel's weights at the positions `i/phases` past a sample, for `i` from 0 to `phases`.
///
/// ```
/// use respline::{Kernel, PhaseTable};
/// let table = PhaseTable::new(&Kernel::CATMULL_ROM, 4)?;
/// assert_eq!((table.first_tap(), table.taps()), (-1, 4));
/// assert_eq!(table.weights(2), Some(&[-0.0625, 0.5625, 0.5625, -0.0625][..]));
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PhaseTable {
    weights: Vec<f64>,
    taps: usize,
}

impl PhaseTable {
    /// The table for 1 to 2²⁰ phases. Each phase's weights sum to 1.
    pub fn new(kernel: &Kernel, phases: u32) -> Result<Self> {
        ensure!((1..=1 << 20).contains(&phases), "a phase table has 1 to 2²⁰ phases, not {phases}");
        let half = kernel.radius().ceil() as usize;
        let taps = 2 * half;
        let unit = f64::from(phases);
        let axis = Axis::new(kernel, Edge::Renormalize, taps as i64 + 1);
        let mut window = Window::default();
        let mut weights = vec![0.0; (phases as usize + 1) * taps];
        for (phase, row) in (0..).zip(weights.chunks_mut(taps)) {
            let whole = half as i64 - 1 + i64::from(phase / phases);
            let part = f64::from(phase % phases);
            axis.window(Position { whole, part, unit, cell: unit }, &mut window)?;
            // The last phase reaches one sample further, where its weight is 0.
            row[window.first as usize..]
                .iter_mut()
                .zip(&window.weights)
                .for_each(|(slot, weight)| *slot = *weight);
        }
        Ok(Self { weights, taps })
    }

    /// The number of phases that it was made with.
    pub fn phases(&self) -> u32 {
        (self.weights.len() / self.taps - 1) as u32
    }

    /// The number of weights in each phase.
    pub fn taps(&self) -> usize {
        self.taps
    }

    /// Where the first weight's sample lies, counted from the sample at or before the position.
    pub fn first_tap(&self) -> isize {
        1 - (self.taps / 2) as isize
    }

    /// One phase's weights, if there is such a phase.
    pub fn weights(&self, phase: u32) -> Option<&[f64]> {
        self.weights.chunks_exact(self.taps).nth(phase as usize)
    }
}

/// Catmull-Rom between the middle two of four samples, as a polynomial.
///
/// ```
/// let cubic = respline::FourPointCubic::new([0.0, 1.0, 4.0, 9.0]);
/// assert_eq!(cubic.coefficients(), [1.0, 2.0, 1.0, 0.0]);
/// assert_eq!(cubic.at(0.5), 2.25);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FourPointCubic([f64; 4]);

impl FourPointCubic {
    /// The cubic from `v1` at 0 to `v2` at 1.
    pub fn new([v0, v1, v2, v3]: [f64; 4]) -> Self {
        Self([
            v1,
            (v2 - v0) / 2.0,
            (2.0 * v0 - 5.0 * v1 + 4.0 * v2 - v3) / 2.0,
            (-v0 + 3.0 * v1 - 3.0 * v2 + v3) / 2.0,
        ])
    }

    /// The coefficients, lowest power first.
    pub fn coefficients(&self) -> [f64; 4] {
        self.0
    }

    /// The value at `x`.
    pub fn at(&self, x: f64) -> f64 {
        let [w0, w1, w2, w3] = self.0;
        ((w3 * x + w2) * x + w1) * x + w0
    }
}
