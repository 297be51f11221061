//! Stored pixels to working floats and back, four vectors at a time.

use super::lanes::{Floats, MOST_LANES, get, put, splat};
use super::tone;
use crate::raster::{Alpha, Format, Kind, Tone};
use fearless_simd::{Level, dispatch, prelude::*};

/// Four vectors: what one vector of bytes widens to.
pub(super) type Block<S> = [Floats<S>; 4];

/// A way of storing samples, known at compile time.
pub(super) trait Stored {
    const BYTES: usize;
    /// Reads a block, scaled so that the largest code is 1.
    fn unpack<S: Simd>(simd: S, bytes: &[u8]) -> Block<S>;
    /// Rounds, clips and writes a block. Values must lie within ±10⁴.
    fn pack<S: Simd>(block: Block<S>, bytes: &mut [u8]);
}

/// Runs `$body` with `$stored` as the type that stores samples of `$kind`.
macro_rules! with_stored {
    ($kind:expr, $stored:ident => $body:expr) => {
        match $kind {
            Kind::U8 => with_stored!(@as u8, $stored => $body),
            Kind::U16 => with_stored!(@as u16, $stored => $body),
            Kind::F16 | Kind::F32 => with_stored!(@as f32, $stored => $body),
        }
    };
    (@as $type:ty, $stored:ident => $body:expr) => {{
        type $stored = $type;
        $body
    }};
}
pub(super) use with_stored;

#[inline(always)]
fn byte_vector<S: Simd>(simd: S, bytes: &[u8], index: usize) -> S::u8s {
    S::u8s::from_slice(simd, &bytes[index * S::u8s::LEN..][..S::u8s::LEN])
}

#[inline(always)]
fn put_bytes<S: Simd>(vector: S::u8s, bytes: &mut [u8], index: usize) {
    vector.store_slice(&mut bytes[index * S::u8s::LEN..][..S::u8s::LEN]);
}

#[inline(always)]
fn scaled<S: Simd>(words: [S::u16s; 2], scale: f32) -> Block<S> {
    let ((a, b), (c, d)) = (words[0].widen(), words[1].widen());
    [
        Floats::<S>::float_from(a.bitcast::<S::i32s>()) * scale,
        Floats::<S>::float_from(b.bitcast::<S::i32s>()) * scale,
        Floats::<S>::float_from(c.bitcast::<S::i32s>()) * scale,
        Floats::<S>::float_from(d.bitcast::<S::i32s>()) * scale,
    ]
}

/// Rounds half up. Negative values round toward 0, but they are clipped anyway.
#[inline(always)]
fn rounded<S: Simd>(value: Floats<S>, one: f32) -> S::i32s {
    value.mul_add(one, 0.5).to_int()
}

impl Stored for u8 {
    const BYTES: usize = 1;

    #[inline(always)]
    fn unpack<S: Simd>(simd: S, bytes: &[u8]) -> Block<S> {
        scaled::<S>(byte_vector(simd, bytes, 0).widen().into(), 1.0 / 255.0)
    }

    #[inline(always)]
    fn pack<S: Simd>([a, b, c, d]: Block<S>, bytes: &mut [u8]) {
        // Signed saturation is the kind that every instruction set has, so shift the range.
        let low =
            rounded::<S>(a, 255.0).saturating_narrow(rounded::<S>(b, 255.0)).saturating_sub(128);
        let high =
            rounded::<S>(c, 255.0).saturating_narrow(rounded::<S>(d, 255.0)).saturating_sub(128);
        put_bytes::<S>(low.saturating_narrow(high).to_bytes() ^ 0x80, bytes, 0);
    }
}

impl Stored for u16 {
    const BYTES: usize = 2;

    #[inline(always)]
    fn unpack<S: Simd>(simd: S, bytes: &[u8]) -> Block<S> {
        scaled::<S>(
            [byte_vector(simd, bytes, 0).bitcast(), byte_vector(simd, bytes, 1).bitcast()],
            1.0 / 65535.0,
        )
    }

    #[inline(always)]
    fn pack<S: Simd>(block: Block<S>, bytes: &mut [u8]) {
        for i in 0..2 {
            let low = rounded::<S>(block[2 * i], 65535.0) - 0x8000;
            let high = rounded::<S>(block[2 * i + 1], 65535.0) - 0x8000;
            put_bytes::<S>((low.saturating_narrow(high) ^ i16::MIN).to_bytes(), bytes, i);
        }
    }
}

impl Stored for f32 {
    const BYTES: usize = 4;

    #[inline(always)]
    fn unpack<S: Simd>(simd: S, bytes: &[u8]) -> Block<S> {
        let mut block = [splat(simd, 0.0); 4];
        for (i, vector) in block.iter_mut().enumerate() {
            *vector = byte_vector(simd, bytes, i).bitcast();
        }
        block
    }

    #[inline(always)]
    fn pack<S: Simd>(block: Block<S>, bytes: &mut [u8]) {
        for (i, vector) in block.into_iter().enumerate() {
            put_bytes::<S>(vector.to_bytes(), bytes, i);
        }
    }
}

/// A format's alpha and tone, ready for vectors. Two and four channels both divide a vector.
pub(super) struct Colour<'a, S: Simd> {
    simd: S,
    alpha: Alpha,
    tone: Option<&'a Tone>,
    is_alpha: S::mask32s,
    /// The shuffle that copies each pixel's alpha over the pixel.
    spread: S::u8s,
}

impl<'a, S: Simd> Colour<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, format: &'a Format) -> Self {
        let last = if format.channels == 2 { 1 } else { 3 };
        let lane = S::u32s::from_fn(simd, |lane| lane as u32 % 4);
        let spread = ((lane | last) * 0x0404_0404 + u32::from_ne_bytes([0, 1, 2, 3])).to_bytes();
        Self {
            simd,
            alpha: format.alpha,
            tone: format.tone.as_deref(),
            is_alpha: (lane & last).simd_eq(last),
            spread,
        }
    }

    #[inline(always)]
    fn alpha(&self, pixels: Floats<S>) -> Floats<S> {
        pixels.swizzle_dyn_within_blocks(self.spread)
    }

    /// Divides colour by alpha, or gives black where there is none. The alpha lanes are spoilt.
    #[inline(always)]
    fn divide<T: Stored>(&self, block: &mut Block<S>) {
        for pixels in block {
            let alpha = self.alpha(*pixels);
            // Whole-number alpha this small rounds to 0. It bounds the quotient for `pack`.
            let least = [0.0, 1e-3, 1e-6, 0.0, f32::MIN_POSITIVE][T::BYTES];
            *pixels = alpha.abs().simd_lt(least).select(splat(self.simd, 0.0), *pixels / alpha);
            if T::BYTES == 2 {
                *pixels = pixels.max(0.0).min(1.0);
            }
        }
    }

    #[inline(always)]
    pub fn load<T: Stored>(&self, bytes: &[u8]) -> Block<S> {
        let stored = T::unpack(self.simd, bytes);
        let mut block = stored;
        if let Some(tone) = self.tone {
            if self.alpha == Alpha::Premultiplied {
                self.divide::<T>(&mut block);
            }
            tone::apply(self.simd, &tone.decoder, &mut block);
        }
        if self.alpha != Alpha::None {
            for (pixels, stored) in block.iter_mut().zip(stored) {
                *pixels = self.is_alpha.select(stored, *pixels * self.alpha(stored));
            }
        }
        block
    }

    /// Writes a block, or as much of it as `bytes` has room for.
    #[inline(always)]
    pub fn store<T: Stored>(&self, working: Block<S>, bytes: &mut [u8]) {
        let mut block = working;
        if self.alpha != Alpha::None {
            self.divide::<T>(&mut block);
        }
        if let Some(tone) = self.tone {
            tone::apply(self.simd, &tone.encoder, &mut block);
            if self.alpha == Alpha::Premultiplied {
                for (pixels, working) in block.iter_mut().zip(working) {
                    let alpha = self.alpha(working);
                    *pixels *= if T::BYTES == 4 { alpha } else { alpha.max(0.0).min(1.0) };
                }
            }
        }
        if self.alpha != Alpha::None {
            for (pixels, working) in block.iter_mut().zip(working) {
                *pixels = self.is_alpha.select(working, *pixels);
            }
        }
        if bytes.len() >= block_bytes::<S, T>() {
            T::pack::<S>(block, bytes);
        } else {
            let mut whole = [0; 16 * MOST_LANES];
            T::pack::<S>(block, &mut whole);
            bytes.copy_from_slice(&whole[..bytes.len()]);
        }
    }
}

#[inline(always)]
pub(super) fn block_bytes<S: Simd, T: Stored>() -> usize {
    4 * Floats::<S>::LEN * T::BYTES
}

/// Turns a row of pixels into working values. `floats` must be padded.
pub(super) fn load(level: Level, format: &Format, bytes: &[u8], floats: &mut [f32]) {
    #[inline(always)]
    fn row<S: Simd, T: Stored>(simd: S, format: &Format, bytes: &[u8], floats: &mut [f32]) {
        let colour = Colour::new(simd, format);
        let mut padded = [0; 16 * MOST_LANES];
        for (bytes, floats) in
            bytes.chunks(block_bytes::<S, T>()).zip(floats.chunks_exact_mut(4 * Floats::<S>::LEN))
        {
            let bytes = bytes.get(..block_bytes::<S, T>()).unwrap_or_else(|| {
                padded[..bytes.len()].copy_from_slice(bytes);
                &padded
            });
            for (i, vector) in colour.load::<T>(bytes).into_iter().enumerate() {
                put::<S>(vector, floats, i);
            }
        }
    }
    with_stored!(format.kind, T => dispatch!(level, simd => row::<_, T>(simd, format, bytes, floats)));
}

/// Turns padded working values into a row of pixels.
pub(super) fn store(level: Level, format: &Format, floats: &[f32], bytes: &mut [u8]) {
    #[inline(always)]
    fn row<S: Simd, T: Stored>(simd: S, format: &Format, floats: &[f32], bytes: &mut [u8]) {
        let colour = Colour::new(simd, format);
        for (bytes, floats) in
            bytes.chunks_mut(block_bytes::<S, T>()).zip(floats.chunks_exact(4 * Floats::<S>::LEN))
        {
            let block = [
                get(simd, floats, 0),
                get(simd, floats, 1),
                get(simd, floats, 2),
                get(simd, floats, 3),
            ];
            colour.store::<T>(block, bytes);
        }
    }
    with_stored!(format.kind, T => dispatch!(level, simd => row::<_, T>(simd, format, floats, bytes)));
}
