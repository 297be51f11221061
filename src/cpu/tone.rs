//! Tone curves on vectors.

use super::lanes::{Floats, splat};
use super::native;
use crate::raster::{Lookup, Octaves, ToneMap};
use fearless_simd::prelude::*;

#[inline(always)]
pub(super) fn apply<S: Simd>(simd: S, map: &ToneMap, values: &mut [Floats<S>; 4]) {
    match &map.octaves {
        Some(octaves) => by_octave(simd, octaves, values),
        None => {
            for value in values {
                *value = look_up(simd, &map.lookup, *value);
            }
        }
    }
}

#[inline(always)]
fn by_octave<S: Simd>(simd: S, curve: &Octaves, values: &mut [Floats<S>; 4]) {
    let Some((highest, rest)) = curve.coefficients.split_first() else { return };
    let mut variables = *values;
    let mut sums = *values;
    let mut octaves = [S::u32s::splat(simd, 0); 4];
    for i in 0..4 {
        // Whole-number samples are clipped later, which takes care of the toe below 0.
        let bits = values[i].min(1.0).mul_add(Octaves::SCALE, Octaves::OFFSET).to_bits();
        octaves[i] = bits >> 23;
        variables[i] = Floats::<S>::from_bits((bits & 0x007f_ffff) | 1.0_f32.to_bits()) - 1.5;
        sums[i] = pick(simd, highest, octaves[i]);
    }
    for coefficients in rest {
        for i in 0..4 {
            sums[i] = sums[i].mul_add(variables[i], pick(simd, coefficients, octaves[i]));
        }
    }
    for i in 0..4 {
        values[i] = values[i].simd_le(curve.knee).select(values[i].max(0.0) * curve.toe, sums[i]);
    }
}

/// For each lane, the entry of `table` that the index's low three bits name.
#[inline(always)]
fn pick<S: Simd>(simd: S, table: &[f32; 8], index: S::u32s) -> Floats<S> {
    if let Some(picked) = native::pick(simd, table, index) {
        return picked;
    }
    // Every other set has four lanes.
    let (low, high) = table.split_at(4);
    let bytes = (index & 7) * 0x0404_0404 + u32::from_ne_bytes([0, 1, 2, 3]);
    Floats::<S>::from_slice(simd, low)
        .concat_swizzle_dyn(Floats::<S>::from_slice(simd, high), bytes.to_bytes())
}

#[inline(always)]
fn look_up<S: Simd>(simd: S, table: &Lookup, x: Floats<S>) -> Floats<S> {
    let inside = x.max(0.0).min(1.0);
    let index = ((inside + Lookup::OFFSET).to_bits() - Lookup::OFFSET.to_bits()) >> table.shift;
    let start =
        Floats::<S>::from_bits((index << table.shift) + Lookup::OFFSET.to_bits()) - Lookup::OFFSET;
    let mut value = x;
    let mut slope = x;
    for lane in 0..Floats::<S>::LEN {
        [value[lane], slope[lane]] =
            table.pieces.get(index[lane] as usize).copied().unwrap_or_default();
    }
    let end = x.simd_lt(0.0).select(splat(simd, table.ends[0]), splat(simd, table.ends[1]));
    (x - inside).mul_add(end, (inside - start).mul_add(slope, value))
}
