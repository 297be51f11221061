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
        let mut before = Self { inputs: 1, outputs: 0 };
        let mut best = Self { inputs: 0, outputs: 1 };
        while denominator > 0 && best.outputs as f64 / best.inputs as f64 != factor {
            let term = numerator / denominator;
            let inputs = term * u128::from(best.inputs) + u128::from(before.inputs);
            let outputs = term * u128::from(best.outputs) + u128::from(before.outputs);
            if inputs.max(outputs) > 1 << 50 {
                break;
            }
            before = best;
            best = Self { inputs: inputs as u64, outputs: outputs as u64 };
            (numerator, denominator) = (denominator, numerator % denominator);
        }
        best
    }

    /// The outputs for a signal of this many frames.
    pub fn length(&self, frames: i64) -> f64 {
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
