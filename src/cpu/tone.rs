//! Tone curves on vectors.

use super::lanes::{Floats, splat};
use crate::raster::{Lookup, Octaves, ToneMap};
use fearless_simd::{Level, f32x8, prelude::*};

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
    let (mut variables, mut sums) = (*values, *values);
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
    match simd.level() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(avx512) => {
            use fearless_simd::{f32x16, u32x16};
            use std::arch::x86_64::{__m512, __m512i, _mm512_permutexvar_ps};
            fearless_simd::kernel!(
                #[inline(always)]
                fn permute(avx512: Avx512, table: __m512, index: __m512i) -> __m512 {
                    _mm512_permutexvar_ps(index, table)
                }
            );
            let table = f32x8::from_slice(avx512, table);
            let picked = permute(
                avx512,
                table.combine(table).into(),
                u32x16::from_slice(avx512, index.as_slice()).into(),
            );
            Floats::<S>::from_slice(simd, f32x16::simd_from(avx512, picked).as_slice())
        }
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(avx2) => {
            use fearless_simd::u32x8;
            use std::arch::x86_64::{__m256, __m256i, _mm256_permutevar8x32_ps};
            fearless_simd::kernel!(
                #[inline(always)]
                fn permute(avx2: Avx2, table: __m256, index: __m256i) -> __m256 {
                    _mm256_permutevar8x32_ps(table, index)
                }
            );
            let picked = permute(
                avx2,
                f32x8::from_slice(avx2, table).into(),
                u32x8::from_slice(avx2, index.as_slice()).into(),
            );
            Floats::<S>::from_slice(simd, f32x8::simd_from(avx2, picked).as_slice())
        }
        // Every other set has four lanes.
        _ => {
            let (low, high) = table.split_at(4);
            let bytes = (index & 7) * 0x0404_0404 + u32::from_ne_bytes([0, 1, 2, 3]);
            Floats::<S>::from_slice(simd, low)
                .concat_swizzle_dyn(Floats::<S>::from_slice(simd, high), bytes.to_bytes())
        }
    }
}

#[inline(always)]
fn look_up<S: Simd>(simd: S, table: &Lookup, x: Floats<S>) -> Floats<S> {
    let inside = x.max(0.0).min(1.0);
    let index = ((inside + Lookup::OFFSET).to_bits() - Lookup::OFFSET.to_bits()) >> table.shift;
    let start =
        Floats::<S>::from_bits((index << table.shift) + Lookup::OFFSET.to_bits()) - Lookup::OFFSET;
    let (mut value, mut slope) = (x, x);
    for lane in 0..Floats::<S>::LEN {
        [value[lane], slope[lane]] =
            table.pieces.get(index[lane] as usize).copied().unwrap_or_default();
    }
    let end = x.simd_lt(0.0).select(splat(simd, table.ends[0]), splat(simd, table.ends[1]));
    (x - inside).mul_add(end, (inside - start).mul_add(slope, value))
}
