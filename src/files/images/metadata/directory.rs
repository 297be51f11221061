//! The directories of tagged fields that TIFF files and EXIF blocks are made of.

use crate::Result;
use crate::files::images::errors::damaged;
use crate::limits::zeroed;
use std::collections::BTreeMap;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

pub const BYTE: u16 = 1;
pub const ASCII: u16 = 2;
pub const SHORT: u16 = 3;
pub const LONG: u16 = 4;
pub const RATIONAL: u16 = 5;
pub const UNDEFINED: u16 = 7;
/// The kinds that only BigTIFF has, and the one whose values are offsets.
const NOT_PORTABLE: [u16; 4] = [13, 16, 17, 18];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub const NATIVE: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };

    /// Up to eight bytes.
    #[inline]
    pub fn read(self, bytes: &[u8]) -> u64 {
        let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        match self {
            Self::Big => bytes.iter().fold(0, push),
            Self::Little => bytes.iter().rev().fold(0, push),
        }
    }

    /// Stores as many of the low bytes as fit.
    #[inline]
    pub fn write(self, value: u64, out: &mut [u8]) {
        out.copy_from_slice(&value.to_le_bytes()[..out.len()]);
        if self == Self::Big {
            out.reverse();
        }
    }

    /// Appends the low `len` bytes.
    pub fn push(self, value: u64, len: usize, out: &mut Vec<u8>) {
        let start = out.len();
        out.resize(start + len, 0);
        self.write(value, &mut out[start..]);
    }
}

/// The bytes in one value of a kind, or 0 if the kind is unknown.
fn value_len(kind: u16) -> usize {
    match kind {
        1 | 2 | 6 | 7 | 129 => 1,
        3 | 8 => 2,
        4 | 9 | 11 | 13 => 4,
        5 | 10 | 12 | 16..=18 => 8,
        _ => 0,
    }
}

/// A field whose values have not been read.
#[derive(Clone, Debug)]
pub struct Entry {
    pub kind: u16,
    /// Where they lie in the file.
    pub values: Range<u64>,
}

#[derive(Clone, Debug)]
pub struct Directory {
    pub entries: BTreeMap<u16, Entry>,
    /// Where it lies, apart from its longer values.
    pub place: Range<u64>,
    /// Where the next one starts, or 0.
    pub next: u64,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub kind: u16,
    pub bytes: Vec<u8>,
}

impl Field {
    /// Of the kind `SHORT`, `LONG` or `RATIONAL`, which takes two numbers for a value.
    pub fn whole(kind: u16, values: &[u32], order: ByteOrder) -> Self {
        let mut bytes = Vec::new();
        values
            .iter()
            .for_each(|value| order.push((*value).into(), value_len(kind).min(4), &mut bytes));
        Self { kind, bytes }
    }

    pub fn rational(value: f64, order: ByteOrder) -> Self {
        let is_enough =
            |unit: &f64| (value * unit).fract() == 0.0 || value * unit * 10.0 > f64::from(u32::MAX);
        let unit = [1.0, 1e1, 1e2, 1e3].into_iter().find(is_enough).unwrap_or(1e4);
        Self::whole(RATIONAL, &[(value * unit).round() as u32, unit as u32], order)
    }

    pub fn text(text: &[u8]) -> Self {
        Self { kind: ASCII, bytes: [text, &[0]].concat() }
    }

    /// Whether it means the same at any place in a classic TIFF.
    pub fn is_portable(&self) -> bool {
        !NOT_PORTABLE.contains(&self.kind)
    }

    pub fn numbers(&self, order: ByteOrder) -> Vec<f64> {
        let signed = |bytes: &[u8]| {
            let unused = 64 - 8 * bytes.len();
            ((order.read(bytes) << unused).cast_signed() >> unused) as f64
        };
        let number = |bytes: &[u8]| match self.kind {
            RATIONAL => order.read(&bytes[..4]) as f64 / order.read(&bytes[4..]) as f64,
            10 => signed(&bytes[..4]) / signed(&bytes[4..]),
            6 | 8 | 9 | 17 => signed(bytes),
            11 => f32::from_bits(order.read(bytes) as u32).into(),
            12 => f64::from_bits(order.read(bytes)),
            _ => order.read(bytes) as f64,
        };
        self.bytes.chunks_exact(value_len(self.kind).max(1)).map(number).collect()
    }
}

/// A TIFF file or an EXIF block.
pub struct Reader<R> {
    input: R,
    pub len: u64,
    pub order: ByteOrder,
    /// The bytes in an offset: 4, or 8 in BigTIFF.
    offset_len: usize,
    /// Where the first directory starts.
    pub first: u64,
}

impl<R: Read + Seek> Reader<R> {
    pub fn new(mut input: R) -> Result<Self> {
        let len = input.seek(SeekFrom::End(0))?;
        let mut reader = Self { input, len, order: ByteOrder::Big, offset_len: 4, first: 0 };
        (reader.order, reader.offset_len) = match reader.bytes(0..4)?.as_slice() {
            b"II*\0" => (ByteOrder::Little, 4),
            b"MM\0*" => (ByteOrder::Big, 4),
            b"II+\0" => (ByteOrder::Little, 8),
            b"MM\0+" => (ByteOrder::Big, 8),
            _ => return Err(damaged("it has no TIFF header")),
        };
        let at = reader.offset_len as u64;
        reader.first = reader.order.read(&reader.bytes(at..2 * at)?);
        Ok(reader)
    }

    pub fn bytes(&mut self, place: Range<u64>) -> Result<Vec<u8>> {
        if place.start > place.end || place.end > self.len {
            return Err(damaged("a part of it lies past its end"));
        }
        let mut bytes = zeroed(usize::try_from(place.end - place.start).unwrap_or(usize::MAX))?;
        self.input.seek(SeekFrom::Start(place.start))?;
        self.input.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Entries of unknown kinds are left out, as the standard asks. Of two with one tag, the first counts.
    pub fn directory(&mut self, start: u64) -> Result<Directory> {
        let (order, offset_len) = (self.order, self.offset_len);
        if start < 8 {
            return Err(damaged("a directory is missing"));
        }
        let entry_len = 4 + 2 * offset_len as u64;
        let first = start.saturating_add(if offset_len == 4 { 2 } else { 8 });
        let count = order.read(&self.bytes(start..first)?);
        let last = first.saturating_add(count.saturating_mul(entry_len));
        let mut entries = BTreeMap::new();
        for (at, entry) in (first..)
            .step_by(entry_len as usize)
            .zip(self.bytes(first..last)?.chunks(entry_len as usize))
        {
            let [tag, kind] = [&entry[..2], &entry[2..4]].map(|bytes| order.read(bytes) as u16);
            let (count, offset) = entry[4..].split_at(offset_len);
            let len = order.read(count).saturating_mul(value_len(kind) as u64);
            let inside = at + 4 + offset_len as u64;
            let start = if len <= offset_len as u64 { inside } else { order.read(offset) };
            if value_len(kind) > 0 {
                entries
                    .entry(tag)
                    .or_insert(Entry { kind, values: start..start.saturating_add(len) });
            }
        }
        let end = last + offset_len as u64;
        let next = self.bytes(last..end).map_or(0, |bytes| order.read(&bytes));
        Ok(Directory { entries, place: start..end, next })
    }

    pub fn field(&mut self, entry: &Entry) -> Result<Field> {
        Ok(Field { kind: entry.kind, bytes: self.bytes(entry.values.clone())? })
    }

    /// A tag's values, of which there are none if it is absent.
    pub fn numbers(&mut self, directory: &Directory, tag: u16) -> Result<Vec<f64>> {
        let Some(entry) = directory.entries.get(&tag) else { return Ok(Vec::new()) };
        Ok(self.field(entry)?.numbers(self.order))
    }

    /// A tag's first value.
    pub fn whole(&mut self, directory: &Directory, tag: u16) -> Result<Option<u64>> {
        Ok(self.numbers(directory, tag)?.first().map(|value| *value as u64))
    }
}

/// A directory to be written, by tag.
pub type Fields = BTreeMap<u16, Field>;

/// A classic directory and its values, as they lie from `start` on. The values of the tag in
/// `elsewhere` are left out: they lie at its offset.
pub fn write(
    fields: &Fields,
    order: ByteOrder,
    start: usize,
    elsewhere: Option<(u16, usize)>,
) -> Vec<u8> {
    let (mut entries, mut values) = (Vec::new(), Vec::new());
    let values_start = start + 2 + 12 * fields.len() + 4;
    order.push(fields.len() as u64, 2, &mut entries);
    for (tag, Field { kind, bytes }) in fields {
        order.push((*tag).into(), 2, &mut entries);
        order.push((*kind).into(), 2, &mut entries);
        order.push((bytes.len() / value_len(*kind)) as u64, 4, &mut entries);
        if bytes.len() <= 4 {
            entries.extend(bytes.iter().chain(&[0; 4]).take(4));
        } else if let Some((_, offset)) = elsewhere.filter(|(other, _)| other == tag) {
            order.push(offset as u64, 4, &mut entries);
        } else {
            order.push((values_start + values.len()) as u64, 4, &mut entries);
            values.extend(bytes);
            values.resize(values.len().next_multiple_of(2), 0);
        }
    }
    [entries, vec![0; 4], values].concat()
}
