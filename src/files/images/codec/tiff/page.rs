//! Finding the page to read, and its tags.

use crate::Result;
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::format::Input;
use crate::files::images::metadata::directory::{Directory, Reader};
use crate::files::images::metadata::tags;
use crate::files::images::warnings::Warnings;

/// An open file, and the directory of the page that is read.
pub(super) struct Tiff {
    pub reader: Reader<Input>,
    pub directory: Directory,
}

impl Tiff {
    /// Finds the first page that is not a preview or a mask, and warns of the others.
    pub fn open(input: Input, warnings: &Warnings) -> Result<Self> {
        /// Enough to find a page, and one of each other kind.
        const MOST_DIRECTORIES: usize = 32;
        const REDUCED: u64 = 1;
        const MASK: u64 = 4;
        let mut reader = Reader::new(input)?;
        let first = reader.directory(reader.first)?;
        if first.entries.contains_key(&tags::DNG_VERSION) {
            return Err(unsupported("camera raw (DNG)"));
        }
        let branches = reader.numbers(&first, tags::SUBDIRECTORIES).unwrap_or_default();
        let mut starts: Vec<u64> = vec![reader.first, first.next];
        starts.extend(branches.iter().take(MOST_DIRECTORIES).map(|start| *start as u64));
        let mut all: Vec<(u64, Directory)> = Vec::new();
        for index in 0..MOST_DIRECTORIES {
            let Some(&start) = starts.get(index) else { break };
            let is_new = !starts[..index].contains(&start);
            if let Some(directory) = reader.directory(start).ok().filter(|_| is_new) {
                starts.push(directory.next);
                let kind = reader.whole(&directory, tags::SUBFILE_KIND).ok().flatten();
                all.push((kind.unwrap_or(0) & (REDUCED | MASK), directory));
            }
        }
        let (_, directory) = all.remove(all.iter().position(|(kind, _)| *kind == 0).unwrap_or(0));
        for (kind, _) in all.iter().filter(|(_, other)| other.entries.contains_key(&tags::WIDTH)) {
            warnings.add(match *kind {
                0 => "only the first page of the TIFF is kept",
                MASK => "the TIFF's separate mask is dropped",
                _ => "the TIFF's reduced copies are dropped",
            });
        }
        Ok(Self { reader, directory })
    }

    pub fn numbers(&mut self, tag: u16) -> Result<Vec<f64>> {
        self.reader.numbers(&self.directory, tag)
    }

    pub fn whole(&mut self, tag: u16) -> Result<Option<u64>> {
        self.reader.whole(&self.directory, tag)
    }

    pub fn bytes(&mut self, tag: u16) -> Result<Option<Vec<u8>>> {
        let entry = self.directory.entries.get(&tag);
        entry.map(|entry| self.reader.bytes(entry.values.clone())).transpose()
    }

    /// The first bytes after the page's directory, values and strips.
    pub fn what_follows(&mut self) -> Vec<u8> {
        let [start, len] = [tags::STRIP_OFFSETS, tags::STRIP_LENGTHS]
            .map(|tag| self.numbers(tag).unwrap_or_default().pop().unwrap_or_default());
        let ends = self.directory.entries.values().map(|entry| entry.values.end);
        let end = ends.fold(self.directory.place.end.max((start + len) as u64), u64::max);
        self.reader.bytes(end..end.saturating_add(4)).unwrap_or_default()
    }

    pub fn size(&mut self) -> Result<[u32; 2]> {
        if self.whole(tags::DEPTH)?.is_some_and(|depth| depth > 1) {
            return Err(unsupported("a TIFF of a volume"));
        }
        let [width, height] = [tags::WIDTH, tags::HEIGHT].map(|tag| {
            let len = self.whole(tag)?.and_then(|len| u32::try_from(len).ok());
            len.filter(|len| *len > 0).ok_or_else(|| damaged("it states no size"))
        });
        Ok([width?, height?])
    }
}
