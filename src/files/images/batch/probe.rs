//! Learning an output's size from its input's header alone.

use super::options::Batch;
use super::prepare::resize_of;
use crate::files::images::codec::{Decoding, Demand};
use crate::files::images::format::Opened;
use crate::files::images::video::Header;
use crate::files::images::warnings::Warnings;
use crate::{Error, Limits, Result};
use std::io::BufReader;
use std::path::Path;

pub(super) fn output_size(path: &Path, batch: &Batch, limits: &Limits) -> Result<[u32; 2]> {
    let (mut size, mut resize) = ([0; 2], batch.resize.clone());
    match Opened::new(path)? {
        Opened::Video(stream) => size = Header::read(&mut BufReader::new(stream.bytes))?.size,
        Opened::Image(format, input) => {
            // A decoder asks before it makes any pixels. It is stopped there, unless their shape counts.
            let admit = &mut |Demand { layout, .. }: Demand| {
                size = layout.size();
                limits.check_pixels("the input", size[0].into(), size[1].into())?;
                batch.dpi.map(drop).ok_or_else(Error::interruption)
            };
            let warnings = &Warnings::default();
            match format.decode(
                input,
                &mut Decoding { path, admit, draft_divisor: &|_| 1, limits, warnings },
            ) {
                Ok(picture) => resize = resize_of(&picture, batch),
                Err(error) if error.is_interruption() => {}
                Err(error) => return Err(error),
            }
        }
    }
    let resized = resize.geometry(size[0], size[1], limits)?.size();
    Ok(batch.canvas.unwrap_or(resized.map(|len| len as u32)))
}
