//! Learning an output's size from its input's header alone.

use super::options::Batch;
use crate::files::images::codec::{Decoding, Delivery};
use crate::files::images::errors::catching_codec_panics;
use crate::files::images::format::Opened;
use crate::files::images::pixels::Layout;
use crate::files::images::video::Header;
use crate::files::images::warnings::Warnings;
use crate::{Error, Limits, Result};
use std::io::BufReader;
use std::path::Path;

pub(super) fn output_size(input: &Path, batch: &Batch, limits: &Limits) -> Result<[u32; 2]> {
    let mut size = [0; 2];
    match Opened::new(input)? {
        Opened::Video(stream) => size = Header::read(&mut BufReader::new(stream.bytes))?.size,
        Opened::Image(format, input) => {
            // A decoder asks before it makes any pixels, and is stopped there.
            let admit = &mut |layout: Layout, _: Delivery| {
                size = layout.size();
                Err(Error::interruption())
            };
            let warnings = &Warnings::default();
            let decoding = &mut Decoding { admit, draft_divisor: &|_| 1, limits, warnings };
            match catching_codec_panics(|| format.decode(input, decoding)) {
                Err(error) if !error.is_interruption() => return Err(error),
                _ => {}
            }
        }
    }
    let resized = batch.resize.geometry(size[0], size[1], limits)?.size();
    Ok(batch.canvas.unwrap_or(resized.map(|len| len as u32)))
}
