//! What a layer does to the values that it has gathered: the twin of `finish.wgsl`.

use super::arena::Tensors;
use crate::cpu::lanes::{Floats, get, put, splat};
use crate::network::layer::{Activation, Channel, Layer};
use crate::network::schedule::Place;
use fearless_simd::{Level, dispatch, prelude::*};
use std::ops::Range;

pub(super) struct Finish<'a> {
    level: Level,
    layer: &'a Layer,
    places: &'a [Place],
    tensors: &'a Tensors<'a>,
    /// The factors, offsets and slopes. Lanes beyond the last channel get zeros.
    channels: [Vec<f32>; 3],
}

impl<'a> Finish<'a> {
    pub fn new(level: Level, layer: &'a Layer, places: &'a [Place], tensors: &'a Tensors) -> Self {
        let padded = |field: fn(&Channel) -> f32| {
            let mut values: Vec<f32> = layer.channels.iter().map(field).collect();
            values.resize(values.len().next_multiple_of(tensors.lanes), 0.0);
            values
        };
        let channels = [padded(|c| c.factor), padded(|c| c.offset), padded(|c| c.slope)];
        Self { level, layer, places, tensors, channels }
    }

    /// Writes `line`, which is these pixels of a group, from the start of `gathered`.
    pub fn line(
        &self,
        gathered: &[f32],
        plane: usize,
        group: usize,
        xs: &Range<i64>,
        y: i64,
        line: &mut [f32],
    ) {
        let beside = |id: usize| self.tensors.line(&self.places[id], plane, group, xs, y);
        let partner = self.layer.activation.partner().map_or(gathered, beside);
        dispatch!(self.level, simd => self.activate(simd, group, gathered, partner, line));
        for (id, weight) in &self.layer.residuals {
            dispatch!(self.level, simd => add(simd, *weight, beside(*id), line));
        }
    }

    #[inline(always)]
    fn activate<S: Simd>(
        &self,
        simd: S,
        group: usize,
        gathered: &[f32],
        partner: &[f32],
        line: &mut [f32],
    ) {
        let lanes = Floats::<S>::LEN;
        let [factors, offsets, slopes] = &self.channels;
        let (factor, offset) = (get(simd, factors, group), get(simd, offsets, group));
        let slope = get(simd, slopes, group);
        let gain = self.layer.gain;
        // A closure in the place of this would not be compiled for the instruction set.
        macro_rules! each {
            (|$value:ident, $other:pat_param| $result:expr) => {
                let inputs = gathered.chunks_exact(lanes).zip(partner.chunks_exact(lanes));
                for ((gathered, partner), result) in inputs.zip(line.chunks_exact_mut(lanes)) {
                    let $value = get(simd, gathered, 0).mul_add(factor, offset);
                    let $other = get(simd, partner, 0);
                    put::<S>($result * gain, result, 0);
                }
            };
        }
        match self.layer.activation {
            Activation::None => {
                each!(|x, _| x);
            }
            Activation::Rectify => {
                each!(|x, _| x.min(0.0).mul_add(slope, x.max(0.0)));
            }
            Activation::Sigmoid => {
                each!(|x, _| sigmoid(simd, x));
            }
            Activation::Silu => {
                each!(|x, _| x * sigmoid(simd, x));
            }
            Activation::Clip([low, high]) => {
                each!(|x, _| x.max(low).min(high));
            }
            Activation::Times(_) => {
                each!(|x, other| x * other);
            }
            Activation::Gate(_) => {
                each!(|x, other| (x + other) * (sigmoid(simd, x) - 0.5));
            }
        }
    }
}

#[inline(always)]
fn add<S: Simd>(simd: S, weight: f32, other: &[f32], line: &mut [f32]) {
    let lanes = Floats::<S>::LEN;
    for (other, sum) in other.chunks_exact(lanes).zip(line.chunks_exact_mut(lanes)) {
        put::<S>(get(simd, other, 0).mul_add(weight, get(simd, sum, 0)), sum, 0);
    }
}

#[inline(always)]
fn sigmoid<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    /// Adding this leaves a float's nearest whole number in its lowest bits.
    const ROUNDER: f32 = 12_582_912.0;
    /// Taylor's series for 2 to a power within ±½, from the highest term down. It is right to 2e-7.
    const TERMS: [f32; 6] = [
        1.540_353e-4,
        1.333_355_8e-3,
        9.618_129e-3,
        5.550_411e-2,
        0.240_226_5,
        std::f32::consts::LN_2,
    ];
    // Beyond these the result is 0 or 1 to far more places than a float has, and never subnormal.
    let power = (x * -std::f32::consts::LOG2_E).max(-40.0).min(40.0);
    let rounded = power + ROUNDER;
    let rest = power - (rounded - ROUNDER);
    let mut series = splat(simd, TERMS[0]);
    for term in &TERMS[1..] {
        series = series.mul_add(rest, *term);
    }
    let whole: Floats<S> = ((rounded.bitcast::<S::u32s>() + 127) << 23).bitcast();
    splat(simd, 1.0) / series.mul_add(rest, 1.0).mul_add(whole, 1.0)
}
