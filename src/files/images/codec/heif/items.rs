//! The items of a HEIF file: coded pictures, pictures made of others, and metadata.

use super::boxes::{Body, Name};
use crate::Result;
use crate::files::images::errors::{damaged, unsupported};
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub(super) struct Property<'a> {
    pub name: Name,
    pub body: Body<'a>,
    /// Whether a reader that does not know it must refuse the item.
    pub is_essential: bool,
}

#[derive(Clone, Default)]
pub(super) struct Item<'a> {
    pub kind: Name,
    pub is_hidden: bool,
    pub is_protected: bool,
    pub content_type: &'a [u8],
    /// None for a part that is not in the file.
    pub parts: Vec<Option<&'a [u8]>>,
    pub properties: Vec<Property<'a>>,
    /// The items that it refers to, each with the kind of reference.
    pub references: Vec<(Name, u64)>,
    /// For one that has no property for it.
    pub implied_size: Option<[u32; 2]>,
}

impl<'a> Item<'a> {
    pub fn data(&self) -> Result<Vec<u8>> {
        if self.is_protected {
            return Err(unsupported("an encrypted picture"));
        }
        let parts: Option<Vec<&[u8]>> = self.parts.iter().copied().collect();
        Ok(parts.ok_or_else(|| damaged("a part of it lies past its end"))?.concat())
    }

    pub fn data_len(&self) -> usize {
        self.parts.iter().flatten().map(|part| part.len()).sum()
    }

    pub fn property(&self, name: &Name) -> Option<Body<'a>> {
        self.properties.iter().find(|property| property.name == *name).map(|property| property.body)
    }

    pub fn refers_to(&self, kind: &Name) -> impl Iterator<Item = u64> {
        self.references.iter().filter(move |(name, _)| name == kind).map(|(_, id)| *id)
    }

    pub fn size(&self) -> Result<[u32; 2]> {
        let size = match self.property(b"ispe") {
            Some(mut body) => {
                body.version()?;
                [body.number(4)? as u32, body.number(4)? as u32]
            }
            None => self.implied_size.ok_or_else(|| damaged("a picture states no size"))?,
        };
        if size.contains(&0) { Err(damaged("a picture has no pixels")) } else { Ok(size) }
    }
}

pub(super) struct Items<'a> {
    pub all: BTreeMap<u64, Item<'a>>,
    pub primary: u64,
}

/// The bytes in an item's number, which later versions of each box widen.
fn id_len(is_wide: bool) -> usize {
    if is_wide { 4 } else { 2 }
}

impl<'a> Items<'a> {
    pub fn read(file: &'a [u8]) -> Result<Self> {
        let missing = || match Body(file).find(b"mini") {
            Some(_) => unsupported("a HEIF file with the minimised header"),
            None => damaged("its list of pictures is missing"),
        };
        let meta = Body(file).find(b"meta").and_then(|meta| meta.0.get(4..)).map(Body);
        let Some((meta, mut primary)) = meta.and_then(|meta| Some((meta, meta.find(b"pitm")?)))
        else {
            // A sequence need have no still.
            let none = Self { all: BTreeMap::new(), primary: 0 };
            return Body(file).find(b"moov").map(|_| none).ok_or_else(missing);
        };
        let is_wide = primary.version()?.0 > 0;
        let mut items = Self { all: BTreeMap::new(), primary: primary.number(id_len(is_wide))? };
        items.read_kinds(meta.find(b"iinf").ok_or_else(missing)?)?;
        items.read_places(meta.find(b"iloc").ok_or_else(missing)?, file, meta.find(b"idat"))?;
        items.read_properties(meta.find(b"iprp").ok_or_else(missing)?)?;
        meta.find(b"iref").map_or(Ok(()), |references| items.read_references(references))?;
        Ok(items)
    }

    pub fn get(&self, id: u64) -> Result<&Item<'a>> {
        self.all.get(&id).ok_or_else(|| damaged("it refers to a picture that it lacks"))
    }

    fn read_kinds(&mut self, mut list: Body<'a>) -> Result<()> {
        let is_wide = list.version()?.0 > 0;
        list.take(id_len(is_wide))?;
        for (_, mut entry) in list.boxes() {
            let (version @ 2.., flags) = entry.version()? else { continue };
            let id = entry.number(id_len(version > 2))?;
            let (is_protected, kind, _name) = (entry.number(2)? != 0, entry.name()?, entry.text());
            let item = Item {
                kind,
                is_hidden: flags & 1 == 1,
                is_protected,
                content_type: entry.text(),
                ..Item::default()
            };
            self.all.insert(id, item);
        }
        Ok(())
    }

    fn read_places(
        &mut self,
        mut list: Body,
        file: &'a [u8],
        inner: Option<Body<'a>>,
    ) -> Result<()> {
        let (version, _) = list.version()?;
        let lengths = list.number(2)? as usize;
        let [offset_len, length_len, base_len, index_len] =
            [12, 8, 4, 0].map(|shift| (lengths >> shift & 15).min(8));
        // Parts may all be the same bytes.
        let mut room = 4 * file.len() as u64 + (1 << 20);
        for _ in 0..list.number(id_len(version > 1))? {
            let id = list.number(id_len(version > 1))?;
            let method = if version > 0 { list.number(2)? & 15 } else { 0 };
            let source = match (method, list.number(2)?) {
                (0, 0) => file,
                (1, _) => inner.map_or(&[][..], |inner| inner.0),
                _ if id == self.primary => {
                    return Err(unsupported("a picture that is stored elsewhere"));
                }
                _ => &[],
            };
            let base = list.number(base_len)?;
            let mut parts: Vec<Option<&[u8]>> = Vec::new();
            for _ in 0..list.number(2)? {
                list.take(if version > 0 { index_len } else { 0 })?;
                let start = usize::try_from(base.saturating_add(list.number(offset_len)?)).ok();
                let (rest, len) =
                    (start.and_then(|start| source.get(start..)), list.number(length_len)?);
                let part = if len == 0 {
                    rest
                } else {
                    rest.and_then(|rest| rest.get(..usize::try_from(len).ok()?))
                };
                room = (room.checked_sub(1 + part.map_or(0, |part| part.len() as u64)))
                    .ok_or_else(|| damaged("its parts overlap"))?;
                parts.push(part);
            }
            self.all.entry(id).and_modify(|item| item.parts = parts);
        }
        Ok(())
    }

    fn read_properties(&mut self, lists: Body<'a>) -> Result<()> {
        let properties: Vec<(Name, Body)> =
            lists.find(b"ipco").into_iter().flat_map(Body::boxes).collect();
        for (_, mut list) in lists.boxes().filter(|(name, _)| name == b"ipma") {
            let (version, flags) = list.version()?;
            let len = 1 + (flags & 1) as usize;
            let essential = 1 << (8 * len - 1);
            for _ in 0..list.number(4)? {
                let id = list.number(id_len(version > 0))?;
                for _ in 0..list.number(1)? {
                    let entry = list.number(len)? as usize;
                    let Some(index) = (entry & !essential).checked_sub(1) else { continue };
                    let &(name, body) =
                        properties.get(index).ok_or_else(|| damaged("a property is missing"))?;
                    let property = Property { name, body, is_essential: entry & essential != 0 };
                    self.all.entry(id).and_modify(|item| item.properties.push(property));
                }
            }
        }
        Ok(())
    }

    fn read_references(&mut self, mut list: Body) -> Result<()> {
        let len = id_len(list.version()?.0 > 0);
        for (kind, mut body) in list.boxes() {
            let from = body.number(len)?;
            for _ in 0..body.number(2)? {
                let to = body.number(len)?;
                self.all.entry(from).and_modify(|item| item.references.push((kind, to)));
            }
        }
        Ok(())
    }
}
