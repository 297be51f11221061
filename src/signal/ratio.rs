//! A change of rate as a fraction.

use crate::kernel::Position;

/// `inputs` samples for every `outputs`, in lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ratio {
    pub inputs: u64,
    pub outputs: u64,
}

impl Ratio {
    pub fn new(inputs: u64, outputs: u64) -> Self {
        let (mut divisor, mut rest) = (inputs, outputs);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Self { inputs: inputs / divisor, outputs: outputs / divisor }
    }

    /// The first convergent of `factor`'s continued fraction that rounds to it.
    pub fn nearest(factor: f64) -> Self {
        let (mut numerator, mut denominator) = ((factor * 2_f64.powi(80)) as u128, 1_u128 << 80);
        let (mut before, mut best) = ([0_u128, 1], [1_u128, 0]);
        while denominator > 0 && best[0] as f64 / best[1] as f64 != factor {
            let next = [0, 1].map(|i| numerator / denominator * best[i] + before[i]);
            if next[0].max(next[1]) > 1 << 50 {
                break;
            }
            (before, best, numerator, denominator) =
                (best, next, denominator, numerator % denominator);
        }
        Self { inputs: best[1] as u64, outputs: best[0] as u64 }
    }

    /// The outputs for a signal of this many frames.
    pub fn length(&self, frames: usize) -> f64 {
        let (inputs, outputs) = (u128::from(self.inputs), u128::from(self.outputs));
        ((2 * frames as u128 * outputs + inputs) / (2 * inputs)).max(u128::from(frames > 0)) as f64
    }

    /// Where output `i` reads, in whole numbers all the way.
    pub fn position(&self, i: u64) -> Position {
        let (inputs, outputs) = (u128::from(self.inputs), u128::from(self.outputs));
        // One more than the position, which keeps it from being negative.
        let total = (2 * u128::from(i) + 1) * inputs + outputs;
        let whole = total / (2 * outputs);
        Position {
            whole: whole as i64 - 1,
            part: (total - whole * 2 * outputs) as u64 as f64,
            unit: 2.0 * self.outputs as f64,
            cell: 2.0 * self.inputs as f64,
        }
    }
}
