//! Decoding one picture of HEVC.

use super::boxes::Body;
use super::hevc_parameters;
use super::items::Item;
use super::planes::{Planes, Signal};
use crate::files::images::errors::{damaged, unsupported};
use crate::{Error, Result};
use hpvcd::{DecodeError, SampleBuf, VideoDecoder};

const SEQUENCE_PARAMETERS: u8 = 33;

fn from_codec(error: DecodeError) -> Error {
    match error {
        DecodeError::Unsupported(_)
        | DecodeError::UnsupportedChroma(_)
        | DecodeError::UnsupportedBitDepth(_) => {
            unsupported(&format!("HEVC of this kind ({error})"))
        }
        error => damaged(error),
    }
}

pub(super) fn decode(item: &Item) -> Result<Planes> {
    let mut record =
        item.property(b"hvcC").ok_or_else(|| damaged("its HEVC parameters are missing"))?;
    let length_len = usize::from(record.take(22)?[21] & 3) + 1;
    let mut units: Vec<&[u8]> = Vec::new();
    for _ in 0..record.number(1)? {
        for _ in 0..record.number(3)? & 0xffff {
            let len = record.number(2)?;
            units.push(record.take(len as usize)?);
        }
    }
    let data = item.data()?;
    let mut rest = Body(&data);
    while !rest.0.is_empty() {
        let len = rest.number(length_len)?;
        units.push(rest.take(len as usize)?);
    }
    // The codec would take memory for any size.
    let stated = item.size()?;
    for unit in units
        .iter()
        .filter(|unit| unit.first().is_some_and(|byte| byte >> 1 & 63 == SEQUENCE_PARAMETERS))
    {
        let size =
            hevc_parameters::size(unit).ok_or_else(|| damaged("its HEVC parameters end early"))?;
        if (0..2).any(|axis| size[axis] > stated[axis].saturating_add(128)) {
            return Err(damaged("its picture is larger than it says"));
        }
    }
    let stream: Vec<u8> =
        units.iter().flat_map(|unit| [&[0, 0, 0, 1], *unit]).collect::<Vec<_>>().concat();
    let frames = VideoDecoder::with_threads(1).decode_all(&stream).map_err(from_codec)?;
    let frame = frames.first().ok_or_else(|| damaged("its HEVC data cannot be decoded"))?;
    let (colour, frame) = (frame.color(), frame.to_yuv());
    let signal = Signal {
        primaries: colour.primaries as u8,
        transfer: colour.transfer as u8,
        matrix: colour.matrix as u8,
        // Writers do not mean the range that they state for alpha.
        is_full_range: colour.full_range || item.property(b"auxC").is_some(),
    };
    let widened = |samples: SampleBuf| match samples {
        SampleBuf::U8(bytes) => bytes.into_iter().map(u16::from).collect(),
        SampleBuf::U16(words) => words,
    };
    let count = if frame.chroma.is_monochrome() { 1 } else { 3 };
    Ok(Planes {
        size: [frame.width, frame.height],
        bits: frame.bit_depth.into(),
        subsampling: [frame.chroma.sub_w(), frame.chroma.sub_h()],
        samples: [frame.y, frame.cb, frame.cr].into_iter().take(count).map(widened).collect(),
        signal,
    })
}
