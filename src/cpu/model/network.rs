//! A network, two rows at a time, so that each layer's rows stay in cache.
//!
//! A row of a tile is cut into as many stretches as there are lanes, and each lane walks along its
//! own. So a pixel's neighbours are whole vectors too, and every load is aligned. Rows hold
//! `columns + 2` columns, and each column a vector for each of its features. The last two columns
//! repeat the first two of the next lane.
//!
//! All layers but the first use Winograd's F(2×2, 3×3), as Lavin and Gray describe it: 16
//! multiplications for four outputs, instead of 36.

use crate::cpu::lanes::{Floats, MOST_LANES, ScratchRows, get, put, splat};
use crate::model::{BuiltIn, Layer};
use fearless_simd::{Level, dispatch, prelude::*};
use std::mem::swap;

/// Columns that are made together: two of Winograd's squares, which share each weight's load.
pub(super) const COLUMN_STEP: usize = 4;
/// Outputs that are summed together. With two squares, that is eight sums in registers.
const OUTPUT_STEP: usize = 4;
const MOST_FEATURES: usize = 16;

/// For each of the two squares, a step of outputs.
type Sums<S> = [[Floats<S>; OUTPUT_STEP]; 2];

/// A network's weights in the order that they are used.
pub(super) struct Weights {
    /// For each feature, its nine taps.
    first: Vec<[f32; 9]>,
    later: Vec<WinogradLayer>,
    widest: usize,
}

struct WinogradLayer {
    /// Padded to a multiple of `OUTPUT_STEP`.
    outputs: usize,
    /// By the transformed filter's row, then by step of outputs, then by column, then by input.
    /// The last column is negated, as it is only ever subtracted.
    weights: Vec<[f32; OUTPUT_STEP]>,
}

impl WinogradLayer {
    fn new(layer: &Layer) -> Self {
        const TRANSFORM: [[f64; 3]; 4] =
            [[1.0, 0.0, 0.0], [0.5, 0.5, 0.5], [0.5, -0.5, 0.5], [0.0, 0.0, 1.0]];
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let outputs = layer.outputs.next_multiple_of(OUTPUT_STEP);
        let mut weights = Vec::new();
        for down in TRANSFORM {
            for first in (0..outputs).step_by(OUTPUT_STEP) {
                for (across, sign) in TRANSFORM.into_iter().zip([1.0, 1.0, 1.0, -1.0]) {
                    let transformed = |filter: [[f32; 3]; 3]| {
                        (sign * dot(down, filter.map(|row| dot(across, row.map(f64::from))))) as f32
                    };
                    weights.extend((0..layer.inputs).map(|input| {
                        std::array::from_fn(|i| transformed(layer.filter(first + i, input)))
                    }));
                }
            }
        }
        Self { outputs, weights }
    }
}

impl Weights {
    pub fn new(network: &BuiltIn) -> Self {
        let first = &network.layers[0];
        let taps = |feature: usize| bytemuck::cast(first.filter(feature, 0));
        Self {
            first: (0..first.outputs).map(taps).collect(),
            later: network.layers[1..].iter().map(WinogradLayer::new).collect(),
            widest: network.widest(),
        }
    }
}

/// The rows that each layer holds, of one plane on its way through the network.
pub(super) struct LayerRows<'a> {
    level: Level,
    weights: &'a Weights,
    columns: usize,
    /// For each layer, the two rows that it was given before the current ones.
    earlier: Vec<ScratchRows>,
    current: ScratchRows,
    spare: ScratchRows,
    /// Winograd's transformed inputs.
    transformed: ScratchRows,
    pairs_taken: usize,
}

impl<'a> LayerRows<'a> {
    /// `columns` is a multiple of [`COLUMN_STEP`].
    pub fn new(level: Level, weights: &'a Weights, columns: usize, lanes: usize) -> Self {
        // One float more, for the shift by a lane.
        let pair = || ScratchRows::new(2, (columns + 2) * weights.widest * lanes + 1);
        Self {
            level,
            weights,
            columns,
            earlier: (0..=weights.later.len()).map(|_| pair()).collect(),
            current: pair(),
            spare: pair(),
            transformed: ScratchRows::new(1, 8 * MOST_FEATURES * MOST_LANES),
            pairs_taken: 0,
        }
    }

    /// One of the plane's next two rows, to be filled before [`Self::advance`].
    pub fn input(&mut self, row: usize) -> &mut [f32] {
        self.current.onward_mut(row)
    }

    /// Takes the input through as many layers as have enough rows.
    pub fn advance(&mut self) {
        let Self { level, weights, columns, transformed, .. } = self;
        let columns = *columns;
        for (index, earlier) in self.earlier.iter_mut().enumerate() {
            if index == self.pairs_taken {
                swap(earlier, &mut self.current);
                break;
            }
            let current = &self.current;
            let rows = [earlier.onward(0), earlier.onward(1), current.onward(0), current.onward(1)];
            let output = self.spare.pair_mut(0);
            if index == 0 {
                dispatch!(*level, simd => first_layer(simd, &weights.first, rows, output, columns));
            } else {
                let floor = if index == weights.later.len() { f32::MIN } else { 0.0 };
                let convolution =
                    Convolution { layer: &weights.later[index - 1], rows, columns, floor };
                match weights.first.len() {
                    8 => {
                        dispatch!(*level, simd => convolution.run::<_, 8>(simd, transformed, output))
                    }
                    _ => {
                        dispatch!(*level, simd => convolution.run::<_, 16>(simd, transformed, output))
                    }
                }
            }
            swap(earlier, &mut self.current);
            swap(&mut self.current, &mut self.spare);
        }
        self.pairs_taken += 1;
    }

    /// One of the last layer's two newest rows, once it has had enough to make any.
    pub fn output(&self, row: usize) -> &[f32] {
        self.current.onward(row)
    }
}

/// Fills the two columns past the end. The last lane has no next, and gets what happens to follow.
#[inline(always)]
fn extend(rows: [&mut [f32]; 2], columns: usize, column_floats: usize) {
    for row in rows {
        row.copy_within(1..1 + 2 * column_floats, columns * column_floats);
    }
}

#[inline(always)]
fn first_layer<S: Simd>(
    simd: S,
    weights: &[[f32; 9]],
    rows: [&[f32]; 4],
    mut output: [&mut [f32]; 2],
    columns: usize,
) {
    let column_floats = weights.len() * Floats::<S>::LEN;
    for (rows, output) in rows.windows(3).zip(&mut output) {
        for (x, output) in output.chunks_exact_mut(column_floats).take(columns).enumerate() {
            let centre = get(simd, rows[1], x + 1);
            let mut steps = [centre; 9];
            for (tap, step) in steps.iter_mut().enumerate() {
                *step = get(simd, rows[tap / 3], x + tap % 3) - centre;
            }
            for (taps, output) in weights.iter().zip(output.chunks_exact_mut(Floats::<S>::LEN)) {
                let mut sum = steps[0] * taps[0];
                for tap in [1, 2, 3, 5, 6, 7, 8] {
                    sum = steps[tap].mul_add(taps[tap], sum);
                }
                sum.max(0.0).store_slice(output);
            }
        }
    }
    extend(output, columns, column_floats);
}

/// One layer's work on four rows.
struct Convolution<'a> {
    layer: &'a WinogradLayer,
    rows: [&'a [f32]; 4],
    columns: usize,
    /// Results below this are raised to it.
    floor: f32,
}

impl Convolution<'_> {
    /// Takes the four rows of the transformed squares in turn, so that little is live at a time.
    #[inline(always)]
    fn run<S: Simd, const INPUTS: usize>(
        &self,
        simd: S,
        scratch: &mut ScratchRows,
        [upper, lower]: [&mut [f32]; 2],
    ) {
        let lanes = Floats::<S>::LEN;
        let values = scratch.onward_mut(0);
        let outputs = self.layer.outputs;
        let [a, b, c, d] = self.rows;
        let combinations = [(a, c, -1.0), (b, c, 1.0), (c, b, -1.0), (b, d, -1.0)];
        let weights = self.layer.weights.chunks_exact(self.layer.weights.len() / 4);
        for (row, ((first, second, sign), weights)) in
            combinations.into_iter().zip(weights).enumerate()
        {
            for x in (0..self.columns).step_by(COLUMN_STEP) {
                let from = x * INPUTS * lanes;
                transform::<S, INPUTS>(simd, &first[from..], &second[from..], sign, values);
                let steps = weights.as_chunks::<INPUTS>().0.as_chunks::<4>().0;
                for (step, weights) in steps.iter().enumerate() {
                    // Transforming back across is left = p₀ + p₁ + p₂ and right = p₁ − p₂ − p₃.
                    // Starting the outer products from the inner ones keeps it all in registers.
                    let zero = [[splat(simd, 0.0); OUTPUT_STEP]; 2];
                    let mut left = multiply::<S, INPUTS>(simd, weights, values, 1, zero);
                    let mut right = multiply::<S, INPUTS>(simd, weights, values, 2, zero);
                    for (left, right) in
                        left.as_flattened_mut().iter_mut().zip(right.as_flattened_mut())
                    {
                        (*left, *right) = (*left + *right, *left - *right);
                    }
                    let at = (x * outputs + step * OUTPUT_STEP) * lanes;
                    let left = multiply::<S, INPUTS>(simd, weights, values, 0, left);
                    self.collect(simd, row, left, &mut upper[at..], &mut lower[at..]);
                    let at = at + outputs * lanes;
                    let right = multiply::<S, INPUTS>(simd, weights, values, 3, right);
                    self.collect(simd, row, right, &mut upper[at..], &mut lower[at..]);
                }
            }
        }
        extend([upper, lower], self.columns, outputs * lanes);
    }

    /// Adds the share of one row of the transformed squares to a column of each, in the two output rows.
    #[inline(always)]
    fn collect<S: Simd>(
        &self,
        simd: S,
        row: usize,
        sums: Sums<S>,
        upper: &mut [f32],
        lower: &mut [f32],
    ) {
        let lanes = Floats::<S>::LEN;
        for (square, sums) in sums.into_iter().enumerate() {
            let start = 2 * square * self.layer.outputs * lanes;
            let upper = &mut upper[start..][..OUTPUT_STEP * lanes];
            let lower = &mut lower[start..][..OUTPUT_STEP * lanes];
            for (at, value) in sums.into_iter().enumerate() {
                match row {
                    0 => put::<S>(value, upper, at),
                    1 => put::<S>(value, lower, at),
                    2 => {
                        let middle = get(simd, lower, at);
                        let whole = get(simd, upper, at) + middle + value;
                        put::<S>(whole.max(self.floor), upper, at);
                        put::<S>(middle - value, lower, at);
                    }
                    _ => put::<S>((get(simd, lower, at) - value).max(self.floor), lower, at),
                }
            }
        }
    }
}

/// Transforms `first + sign·second` across, for two squares. `values` gets them by column of the
/// square, then by input, then by square.
#[inline(always)]
fn transform<S: Simd, const INPUTS: usize>(
    simd: S,
    first: &[f32],
    second: &[f32],
    sign: f32,
    values: &mut [f32],
) {
    let column_floats = INPUTS * Floats::<S>::LEN;
    let first = &first[..6 * column_floats];
    let second = &second[..6 * column_floats];
    let values = &mut values[..8 * column_floats];
    for input in 0..INPUTS {
        let mut row = [splat(simd, 0.0); 6];
        for (x, value) in row.iter_mut().enumerate() {
            let at = x * INPUTS + input;
            *value = get(simd, second, at).mul_add(sign, get(simd, first, at));
        }
        for square in 0..2 {
            let [a, b, c, d] =
                [row[2 * square], row[2 * square + 1], row[2 * square + 2], row[2 * square + 3]];
            for (column, value) in [a - c, b + c, c - b, b - d].into_iter().enumerate() {
                put::<S>(value, values, (column * INPUTS + input) * 2 + square);
            }
        }
    }
}

/// Adds the product of one column's weights and values to `sums`.
#[inline(always)]
fn multiply<S: Simd, const INPUTS: usize>(
    simd: S,
    weights: &[[[f32; OUTPUT_STEP]; INPUTS]; 4],
    values: &[f32],
    column: usize,
    mut sums: Sums<S>,
) -> Sums<S> {
    let lanes = Floats::<S>::LEN;
    let values = &values[column * INPUTS * 2 * lanes..][..INPUTS * 2 * lanes];
    for (weights, values) in weights[column].iter().zip(values.chunks_exact(2 * lanes)) {
        for (output, &weight) in weights.iter().enumerate() {
            sums[0][output] = get(simd, values, 0).mul_add(weight, sums[0][output]);
            sums[1][output] = get(simd, values, 1).mul_add(weight, sums[1][output]);
        }
    }
    sums
}
