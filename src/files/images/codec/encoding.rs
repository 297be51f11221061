//! What every encoder is given, and the threads that it may use.

use crate::error::invalid;
use crate::files::images::rows::Rows;
use crate::files::images::storage::Storage;
use crate::limits::zeroed;
use crate::{Error, Result, parallel};
use std::ops::Range;
use std::str::FromStr;

/// How hard the encoders try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compression {
    /// About the size of zlib's level 1, many times faster. TIFF and TGA are left uncompressed.
    #[default]
    Fast,
    /// Smaller and much slower.
    Best,
}

impl FromStr for Compression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "fast" => Ok(Self::Fast),
            "best" => Ok(Self::Best),
            _ => Err(invalid!("unknown compression '{text}'; use fast or best")),
        }
    }
}

/// What the batch asks of an encoder.
#[derive(Clone, Copy, Debug)]
pub(in crate::files::images) struct Encoding {
    pub quality: Option<u8>,
    pub lossless: bool,
    pub compression: Compression,
    pub background: [u8; 3],
    pub storage: Storage,
}

impl Default for Encoding {
    fn default() -> Self {
        Self {
            quality: None,
            lossless: false,
            compression: Compression::Fast,
            background: [255; 3],
            storage: Storage::default(),
        }
    }
}

impl Encoding {
    pub(super) fn quality(&self) -> u8 {
        self.quality.unwrap_or(90)
    }
}

/// Encodes bands of rows on all threads, and hands them on in order. Few are held at once.
pub(super) fn in_bands<T: Send>(
    height: usize,
    band: usize,
    encode: impl Fn(Range<usize>) -> Result<T> + Sync,
    mut write: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let bands: Vec<Range<usize>> = parallel::ranges(height, band).collect();
    for wave in bands.chunks(8 * rayon::current_num_threads()) {
        parallel::try_map(wave.iter().cloned(), &encode)?.into_iter().try_for_each(&mut write)?;
    }
    Ok(())
}

/// Some rows for an encoder, not yet in the stored layout.
pub(super) struct Band<'a> {
    pub rows: Range<usize>,
    pub bytes: &'a [u8],
    /// The row before them, unless they are the first.
    pub above: Option<&'a [u8]>,
}

/// [`in_bands`], for rows that are read only when their turn has come.
pub(super) fn as_they_come<T: Send>(
    source: &mut dyn Rows,
    band: usize,
    encode: impl Fn(Band) -> Result<T> + Sync,
    mut write: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    const MOST_BANDS: usize = 32;
    let layout = source.layout();
    let (height, row) = (layout.height as usize, layout.row_bytes());
    let most = height.min(band * MOST_BANDS.min(4 * rayon::current_num_threads()));
    // The last row of one wave stays in front of the next.
    let mut buffer: Vec<u8> = zeroed((1 + most) * row)?;
    for wave in parallel::ranges(height, most) {
        source.read(&mut buffer[row..][..wave.len() * row])?;
        let encode = |part: Range<usize>| {
            let rows = wave.start + part.start..wave.start + part.end;
            let (above, bytes) = buffer[part.start * row..(part.end + 1) * row].split_at(row);
            encode(Band { above: (rows.start > 0).then_some(above), rows, bytes })
        };
        in_bands(wave.len(), band, encode, &mut write)?;
        buffer.copy_within(wave.len() * row..(wave.len() + 1) * row, 0);
    }
    Ok(())
}
