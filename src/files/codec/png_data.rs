//! A still PNG's pixel data, filtered and compressed on all threads.
//!
//! Each band of rows becomes deflate blocks that end on a byte and refer to nothing before them, so
//! the bands join into one zlib stream.

use super::png::swap_bytes;
use super::{Adapted, Compression, in_bands};
use crate::Result;
use crate::raster::Kind;
use fearless_simd::{Level, dispatch};
use std::io::Write;
use std::ops::Range;

const BAND_BYTES: usize = 1 << 19;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty last block.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

struct Band {
    blocks: Vec<u8>,
    adler: u32,
    len: usize,
}

/// Hands the stream to `write`, in pieces that each fit a chunk.
pub(super) fn compress(
    image: &Adapted,
    compression: Compression,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let encode = |rows: Range<usize>| {
        let is_first = rows.start == 0;
        let filtered = filter_rows(image, rows, compression);
        let (mut blocks, adler) = if compression == Compression::Fast {
            deflate_fast(&filtered)
        } else {
            deflate_best(&filtered)
        }?;
        blocks.splice(..0, ZLIB_HEADER.into_iter().filter(|_| is_first));
        Ok(Band { blocks, adler, len: filtered.len() })
    };
    let mut adler = 1;
    in_bands(
        image.layout.height as usize,
        BAND_BYTES.div_ceil(image.layout.row_bytes()),
        encode,
        |band| {
            adler = join_adler(adler, band.adler, band.len);
            band.blocks.chunks(1 << 30).try_for_each(&mut write)
        },
    )?;
    write(&[LAST_BLOCK.as_slice(), &adler.to_be_bytes()].concat())
}

/// The checksum of two runs of bytes, one after the other.
fn join_adler(first: u32, second: u32, second_len: usize) -> u32 {
    const MODULUS: u64 = 65_521;
    let [(a1, b1), (a2, b2)] =
        [first, second].map(|sum| (u64::from(sum & 0xffff), u64::from(sum >> 16)));
    let a = (a1 + a2 + MODULUS - 1) % MODULUS;
    let b = (b1 + b2 + second_len as u64 % MODULUS * (a1 + MODULUS - 1)) % MODULUS;
    (b << 16 | a) as u32
}

/// fdeflate writes a whole zlib stream of one block. This takes the block out, and opens its end.
fn deflate_fast(bytes: &[u8]) -> Result<(Vec<u8>, u32)> {
    let mut compressor = fdeflate::Compressor::new(Vec::with_capacity(bytes.len() * 3 / 4))?;
    compressor.write_data(bytes)?;
    let mut stream = compressor.finish()?;
    let adler = stream.drain(stream.len() - 4..).fold(0, |sum, byte| sum << 8 | u32::from(byte));
    stream.drain(..ZLIB_HEADER.len());
    stream[0] &= !1;
    // An empty stored block follows. Its header is three zero bits, which the padding may hold:
    // fdeflate's end-of-block code ends in a one, so the padding is the last byte's leading zeros.
    if stream.last().is_some_and(|last| last.leading_zeros() < 3) {
        stream.push(0);
    }
    stream.extend([0, 0, 0xff, 0xff]);
    Ok((stream, adler))
}

fn deflate_best(bytes: &[u8]) -> Result<(Vec<u8>, u32)> {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::new(8));
    encoder.write_all(bytes)?;
    encoder.flush()?;
    Ok((std::mem::take(encoder.get_mut()), simd_adler32::adler32(&bytes)))
}

fn filter_rows(image: &Adapted, rows: Range<usize>, compression: Compression) -> Vec<u8> {
    const PAETH: u8 = 4;
    let (len, kind) = (image.layout.row_bytes(), image.layout.kind);
    let mut bytes = image.rows(&image.picture.frames[0], rows.start.saturating_sub(1)..rows.end);
    if kind == Kind::U16 {
        swap_bytes(bytes.to_mut(), kind);
    }
    let zeros = vec![0; len];
    let (mut above, bytes) =
        if rows.start == 0 { (zeros.as_slice(), &*bytes) } else { bytes.split_at(len) };
    let (mut filtered, pixel) =
        (vec![0; rows.len() * (len + 1)], image.layout.channels * kind.bytes());
    for (row, out) in bytes.chunks_exact(len).zip(filtered.chunks_exact_mut(len + 1)) {
        let mut cost = |filter: &u8| {
            dispatch!(Level::new(), _ => filter_row(*filter, above, row, pixel, out));
            out.iter().map(|byte| u64::from(byte.cast_signed().unsigned_abs())).sum::<u64>()
        };
        let filter = if compression == Compression::Fast {
            PAETH
        } else {
            (0..=PAETH).min_by_key(&mut cost).unwrap_or(PAETH)
        };
        dispatch!(Level::new(), _ => filter_row(filter, above, row, pixel, out));
        above = row;
    }
    filtered
}

#[inline(always)]
fn filter_row(filter: u8, above: &[u8], row: &[u8], pixel: usize, out: &mut [u8]) {
    out[0] = filter;
    let out = &mut out[1..];
    match filter {
        0 => out.copy_from_slice(row),
        1 => subtract(above, row, pixel, out, |left, _, _| left),
        2 => subtract(above, row, pixel, out, |_, up, _| up),
        3 => subtract(above, row, pixel, out, |left, up, _| left.midpoint(up)),
        _ => subtract(above, row, pixel, out, paeth),
    }
}

/// Subtracts what `predict` makes of the bytes to the left, above, and above left.
#[inline(always)]
fn subtract(
    above: &[u8],
    row: &[u8],
    pixel: usize,
    out: &mut [u8],
    predict: impl Fn(u8, u8, u8) -> u8,
) {
    for i in 0..pixel {
        out[i] = row[i].wrapping_sub(predict(0, above[i], 0));
    }
    let len = row.len() - pixel;
    let (out, here, left, up, corner) = (
        &mut out[pixel..][..len],
        &row[pixel..],
        &row[..len],
        &above[pixel..][..len],
        &above[..len],
    );
    for i in 0..len {
        out[i] = here[i].wrapping_sub(predict(left[i], up[i], corner[i]));
    }
}

/// The neighbour nearest to `left + up − corner`, found in bytes so that it vectorises well.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (to_left, to_up) = (up.abs_diff(corner), left.abs_diff(corner));
    // With both on one side of the corner, it is the furthest of the three.
    let to_corner =
        if (left < corner) == (up < corner) { u8::MAX } else { to_left.abs_diff(to_up) };
    if to_left <= to_up.min(to_corner) {
        left
    } else if to_up <= to_corner {
        up
    } else {
        corner
    }
}

#[test]
fn bands_of_any_length_join_into_one_stream() {
    let bytes: Vec<u8> = (0..3000_u32).map(|i| (i * i / 7 % 251 * (i / 40 % 2)) as u8).collect();
    for (len, deflate) in
        (1..70).flat_map(|len| [deflate_fast, deflate_best].map(|deflate| (len, deflate)))
    {
        let (mut stream, mut adler) = (ZLIB_HEADER.to_vec(), 1);
        for band in bytes[..len * 40].chunks(len) {
            let (blocks, sum) = deflate(band).unwrap();
            stream.extend(blocks);
            adler = join_adler(adler, sum, band.len());
        }
        stream.extend(LAST_BLOCK.iter().chain(&adler.to_be_bytes()));
        assert_eq!(fdeflate::decompress_to_vec(&stream).unwrap(), bytes[..len * 40]);
    }
}
