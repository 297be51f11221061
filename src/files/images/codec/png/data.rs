//! A still PNG's pixel data, filtered and compressed on all threads.
//!
//! Each band of rows becomes deflate blocks that end on a byte and refer to nothing before them, so
//! the bands join into one zlib stream.

use crate::Result;
use crate::files::images::codec::adapt::Adapted;
use crate::files::images::codec::encoding::{Band, Compression, as_they_come};
use crate::files::images::rows::Rows;
use crate::raster::SampleType;
use fearless_simd::{Level, dispatch};
use std::io::Write;

const BAND_BYTES: usize = 1 << 19;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty last block.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

struct Deflated {
    blocks: Vec<u8>,
    adler: u32,
    len: usize,
}

/// Swaps 16-bit samples between PNG's byte order and this machine's.
pub(super) fn swap_bytes(bytes: &mut [u8], sample_type: SampleType) {
    if sample_type == SampleType::U16 {
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .for_each(|pair| *pair = u16::from_be_bytes(*pair).to_ne_bytes());
    }
}

/// Hands the stream to `write`, in pieces that each fit a chunk.
pub(super) fn compress(
    image: &Adapted,
    rows: &mut dyn Rows,
    compression: Compression,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let encode = |band: Band| {
        let mut blocks = if band.rows.start == 0 { ZLIB_HEADER.to_vec() } else { Vec::new() };
        let filtered = filter_rows(image, band, compression);
        deflate(&filtered, compression, &mut blocks)?;
        Ok(Deflated {
            blocks,
            adler: simd_adler32::adler32(&filtered.as_slice()),
            len: filtered.len(),
        })
    };
    let mut adler = 1;
    as_they_come(rows, BAND_BYTES.div_ceil(image.layout.row_bytes()), encode, |band| {
        adler = join_adler(adler, band.adler, band.len);
        band.blocks.chunks(1 << 30).try_for_each(&mut write)
    })?;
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

/// Appends a band's blocks.
fn deflate(bytes: &[u8], compression: Compression, blocks: &mut Vec<u8>) -> Result<()> {
    if compression == Compression::Fast {
        dispatch!(Level::new(), _ => super::deflate::deflate(bytes, blocks));
        return Ok(());
    }
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::new(8));
    encoder.write_all(bytes)?;
    encoder.flush()?;
    blocks.append(encoder.get_mut());
    Ok(())
}

fn filter_rows(image: &Adapted, band: Band, compression: Compression) -> Vec<u8> {
    const UP: u8 = 2;
    const PAETH: u8 = 4;
    let len = (image.layout.width as usize * image.layout.channels * image.bits).div_ceil(8);
    let sample_type = image.layout.sample_type;
    let [above, bytes] = [band.above.unwrap_or_default(), band.bytes].map(|rows| {
        let mut stored = image.packed(rows);
        if sample_type == SampleType::U16 {
            swap_bytes(stored.to_mut(), sample_type);
        }
        stored
    });
    let zeros = vec![0; len];
    let mut above = if band.above.is_some() { &*above } else { zeros.as_slice() };
    let mut filtered = vec![0; band.rows.len() * (len + 1)];
    let pixel = image.layout.channels * sample_type.bytes();
    for (row, out) in bytes.chunks_exact(len).zip(filtered.chunks_exact_mut(len + 1)) {
        let mut cost = |filter: &u8| {
            dispatch!(Level::new(), _ => filter_row(*filter, above, row, pixel, out));
            out.iter().map(|byte| u64::from(byte.cast_signed().unsigned_abs())).sum::<u64>()
        };
        let filter = if image.palette.is_some() || image.bits < 8 {
            // The differences of indices mean nothing.
            UP * u8::from(row == above)
        } else if compression == Compression::Fast {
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
    let out = &mut out[pixel..][..len];
    let here = &row[pixel..];
    let left = &row[..len];
    let up = &above[pixel..][..len];
    let corner = &above[..len];
    for i in 0..len {
        out[i] = here[i].wrapping_sub(predict(left[i], up[i], corner[i]));
    }
}

/// The neighbour nearest to `left + up − corner`, found in bytes so that it vectorises well.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let to_left = up.abs_diff(corner);
    let to_up = left.abs_diff(corner);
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
    use std::io::Read;
    // Every byte, very uneven counts, and runs of zeros of many lengths.
    let stretch = |i: u32| {
        (1..i * 5)
            .map(move |k| (k.trailing_zeros() + k / 300 * k) as u8)
            .chain(vec![0; 33 * i as usize])
    };
    let bytes: Vec<u8> = (1..300).flat_map(stretch).collect();
    for len in (1..70).chain([1000, 70_001, bytes.len()]) {
        for compression in [Compression::Fast, Compression::Best] {
            let mut stream = ZLIB_HEADER.to_vec();
            let mut adler = 1;
            let bytes = &bytes[..bytes.len().min(len * 20)];
            for band in bytes.chunks(len) {
                deflate(band, compression, &mut stream).unwrap();
                adler = join_adler(adler, simd_adler32::adler32(&band), band.len());
            }
            stream.extend(LAST_BLOCK.iter().chain(&adler.to_be_bytes()));
            let mut inflated = Vec::new();
            flate2::read::ZlibDecoder::new(stream.as_slice()).read_to_end(&mut inflated).unwrap();
            assert!(inflated == bytes, "{len} {compression:?}");
        }
    }
}
