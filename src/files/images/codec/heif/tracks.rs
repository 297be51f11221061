//! The first picture of each track of a sequence, as an item.

use super::boxes::{Body, Name};
use super::items::{Item, Property};

/// Added to a track's number, so that it is no item's.
const FIRST_ID: u64 = 1 << 32;

fn inside<'a>(outer: Body<'a>, path: &[&Name]) -> Option<Body<'a>> {
    path.iter().try_fold(outer, |body, name| body.find(name))
}

/// The number of `len` bytes that starts at this place.
fn number(body: Body, at: usize, len: usize) -> Option<u64> {
    Body(body.0.get(at..)?).number(len).ok()
}

/// None for a track that has no pictures.
pub(super) fn first_picture<'a>(track: Body<'a>, file: &'a [u8]) -> Option<(u64, Item<'a>)> {
    let header = track.find(b"tkhd")?;
    let id = number(header, if number(header, 0, 1)? == 0 { 12 } else { 20 }, 4)?;
    let table = inside(track, &[b"mdia", b"minf", b"stbl"])?;
    let (kind, entry) = Body(table.find(b"stsd")?.0.get(8..)?).boxes().next()?;
    let start = match table.find(b"stco") {
        Some(starts) => number(starts, 8, 4),
        None => number(table.find(b"co64")?, 8, 8),
    };
    let lengths = table.find(b"stsz")?;
    let len = number(lengths, 4, 4).filter(|common| *common > 0).or(number(lengths, 12, 4))?;
    let data = file.get(usize::try_from(start?).ok()?..).and_then(|rest| rest.get(..len as usize));
    let property = |(name, body): (Name, Body<'a>)| Property {
        name: if name == *b"auxi" { *b"auxC" } else { name },
        body,
        is_essential: false,
    };
    let master = inside(track, &[b"tref", b"auxl"]).and_then(|ids| number(ids, 0, 4));
    let item = Item {
        kind,
        parts: vec![data],
        properties: Body(entry.0.get(78..)?).boxes().map(property).collect(),
        references: master.map(|id| (*b"auxl", FIRST_ID + id)).into_iter().collect(),
        implied_size: Some([number(entry, 24, 2)? as u32, number(entry, 26, 2)? as u32]),
        is_hidden: true,
        ..Item::default()
    };
    [*b"av01", *b"hvc1"].contains(&kind).then_some((FIRST_ID + id, item))
}
