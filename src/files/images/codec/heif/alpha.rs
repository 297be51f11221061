//! Finding the picture to show, and its alpha.

use super::boxes::Body;
use super::items::{Item, Items};
use super::tracks::first_picture;

pub(super) const ALPHA: &[u8] = b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha";
const HEVC_ALPHA: &[u8] = b"urn:mpeg:hevc:2015:auxid:1";

fn is_alpha(item: &Item) -> bool {
    let kind =
        item.property(b"auxC").and_then(|body| body.0.get(4..)).map(|rest| Body(rest).text());
    matches!(kind, Some(ALPHA | HEVC_ALPHA))
}

pub(super) fn alpha_of(items: &Items, picture: u64) -> Option<u64> {
    let is_its = |item: &Item| is_alpha(item) && item.refers_to(b"auxl").any(|id| id == picture);
    items.all.iter().find(|(_, item)| is_its(item)).map(|(id, _)| *id)
}

/// Takes a sequence's first picture for the primary one, if there is no still or only the sequence has alpha.
pub(super) fn prefer_track<'a>(items: &mut Items<'a>, file: &'a [u8]) {
    let tracks = Body(file).find(b"moov").into_iter().flat_map(Body::boxes);
    let all = tracks.filter_map(|(_, track)| first_picture(track, file)).collect();
    let tracks = Items { all, primary: 0 };
    let first = tracks.all.iter().find(|(_, item)| item.refers_to(b"auxl").next().is_none());
    let Some((&first, _)) = first else { return };
    if items.all.is_empty()
        || alpha_of(items, items.primary).is_none() && alpha_of(&tracks, first).is_some()
    {
        // The still's metadata is the sequence's too.
        items.all.retain(|_, item| item.property(b"ispe").is_none());
        items.all.values_mut().for_each(|item| item.references.clear());
        items.all.extend(tracks.all);
        items.primary = first;
    }
}

/// Gives a picture's alpha what some writers leave out: its size, or a grid where each tile has its own.
pub(super) fn complete_alpha(items: &mut Items, picture: u64) -> Option<()> {
    const NEW_GRID: u64 = u64::MAX;
    let colour = items.all.get(&picture)?.clone();
    let implied_size = colour.size().ok();
    if let Some(alpha) = alpha_of(items, picture) {
        let alpha = items.all.get_mut(&alpha)?;
        alpha.implied_size = alpha.implied_size.or(implied_size);
        return Some(());
    }
    let tiles = colour.refers_to(b"dimg").map(|tile| Some((*b"dimg", alpha_of(items, tile)?)));
    let mut references = tiles.collect::<Option<Vec<_>>>().filter(|_| colour.kind == *b"grid")?;
    let mut properties = items.all.get(&references.first()?.1)?.properties.clone();
    properties.retain(|property| property.name == *b"auxC");
    references.push((*b"auxl", picture));
    items.all.insert(NEW_GRID, Item { properties, references, implied_size, ..colour });
    Some(())
}
