//! HEIF, the container that AVIF and HEIC share.

mod alpha;
#[cfg(feature = "avif")]
mod av1;
mod boxes;
mod description;
#[cfg(feature = "avif")]
mod encode;
#[cfg(feature = "heic")]
mod hevc;
#[cfg(feature = "heic")]
mod hevc_parameters;
mod items;
mod planes;
mod tracks;

#[cfg(feature = "avif")]
pub(super) use encode::encode;

use super::decoding::Decoding;
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::format::Input;
use crate::files::images::picture::Picture;
use crate::files::images::pixels::Layout;
use crate::raster::{Rect, SampleType, Turn};
use crate::{Alpha, Result, parallel};
use boxes::Body;
use items::{Item, Items};
use planes::{Planes, View};
use std::io::Read;

/// The properties that are heeded, or that change no pixel of the largest layer.
const KNOWN: [&[u8; 4]; 15] = [
    b"av1C", b"hvcC", b"ispe", b"pixi", b"colr", b"auxC", b"clap", b"irot", b"imir", b"pasp",
    b"clli", b"mdcv", b"a1op", b"a1lx", b"lsel",
];

/// The codecs get no threads of their own, on which a panic would leave them waiting for ever.
fn decode_coded(item: &Item) -> Result<Planes> {
    let size = item.size()?;
    let planes = match &item.kind {
        #[cfg(feature = "avif")]
        b"av01" => av1::decode(item)?,
        #[cfg(feature = "heic")]
        b"hvc1" => hevc::decode(item)?,
        kind => {
            let name = match kind {
                b"iovl" => "an overlay".into(),
                b"iden" | b"grid" | b"sato" => "a derived picture".into(),
                b"unci" => "an uncompressed picture".into(),
                kind => format!("a picture coded as '{}'", kind.escape_ascii()),
            };
            return Err(unsupported(&format!("a HEIF file with {name}")));
        }
    };
    let size = size.map(|len| len as usize);
    if planes.size == size {
        return Ok(planes);
    } else if (0..2).any(|axis| !(size[axis]..size[axis] + 64).contains(&planes.size[axis])) {
        return Err(unsupported("a HEIF file whose picture is coded at another size"));
    }
    let mut cut = planes.blank(size)?;
    cut.paste(&planes, [0, 0])?;
    Ok(cut)
}

fn decode_item(items: &Items, item: &Item, decoding: &Decoding) -> Result<Planes> {
    let size = item.size()?;
    decoding.check_size(size)?;
    if item.kind != *b"unci"
        && let Some(unknown) =
            item.properties.iter().find(|one| one.is_essential && !KNOWN.contains(&&one.name))
    {
        return Err(unsupported(&format!(
            "a HEIF file that depends on the property '{}'",
            unknown.name.escape_ascii()
        )));
    }
    if item.kind != *b"grid" {
        return decode_coded(item);
    }
    let grid = item.data()?;
    let [_, _, last_row, last_column, ..] = *grid else {
        return Err(damaged("its grid has no shape"));
    };
    let counts = [last_column, last_row].map(|last| usize::from(last) + 1);
    let tiles = item.refers_to(b"dimg").map(|id| items.get(id)).collect::<Result<Vec<&Item>>>()?;
    let tile = tiles.first().ok_or_else(|| damaged("its grid has no tiles"))?.size()?;
    decoding.check_size(tile)?;
    let covers = |axis: usize| size[axis].div_ceil(tile[axis]) as usize == counts[axis];
    if tiles.len() != counts[0] * counts[1]
        || !covers(0)
        || !covers(1)
        || tiles.iter().any(|one| one.size().ok() != Some(tile))
    {
        return Err(damaged("its tiles do not cover the picture"));
    }
    let mut whole: Option<Planes> = None;
    for wave in parallel::ranges(tiles.len(), 4 * rayon::current_num_threads()) {
        for (index, planes) in
            wave.clone().zip(parallel::try_map(&tiles[wave], |tile| decode_coded(tile))?)
        {
            let mut canvas =
                whole.take().map_or_else(|| planes.blank(size.map(|len| len as usize)), Ok)?;
            canvas.paste(
                &planes,
                [index % counts[0] * tile[0] as usize, index / counts[0] * tile[1] as usize],
            )?;
            whole = Some(canvas);
        }
    }
    whole.ok_or_else(|| damaged("its grid has no tiles"))
}

/// The part of the stored picture that shows, and what sets it upright.
fn framing(item: &Item) -> Result<(Rect<usize>, Turn)> {
    let mut shown = item.size()?.map(|len| 0..len as usize);
    let mut turn = Turn::NONE;
    for property in &item.properties {
        let mut body: Body = property.body;
        match &property.name {
            b"irot" => {
                turn =
                    turn.then(Turn::by(-90.0 * (body.number(1)? & 3) as f64).unwrap_or(Turn::NONE))
            }
            b"imir" => {
                let swaps_sides = body.number(1)? & 1 == 1;
                turn = turn.then(Turn { transposes: false, reverses: [swaps_sides, !swaps_sides] });
            }
            b"clap" => {
                let mut ratio = || -> Result<f64> {
                    Ok(f64::from(body.number(4)? as i32) / body.number(4)? as f64)
                };
                let (size, shift) =
                    (turn.exchange([ratio()?, ratio()?]), turn.exchange([ratio()?, ratio()?]));
                for (axis, shown) in shown.iter_mut().enumerate() {
                    let (len, room) = (size[axis].round(), shown.len() as f64);
                    let start = ((room - len) / 2.0
                        + if turn.reverses[axis] { -shift[axis] } else { shift[axis] })
                    .floor();
                    if !(len >= 1.0 && start >= 0.0 && start + len <= room) {
                        return Err(damaged("its crop lies outside the picture"));
                    }
                    *shown = shown.start + start as usize..shown.start + (start + len) as usize;
                }
            }
            _ => {}
        }
    }
    let [x, y] = shown;
    Ok((Rect { x, y }, turn))
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let mut file = Vec::new();
    input.read_to_end(&mut file)?;
    let mut items = Items::read(&file)?;
    alpha::prefer_track(&mut items, &file);
    description::warn_of_others(&file, decoding.warnings);
    // A tone map is made of the ordinary picture and a gain map.
    let primary = items.get(items.primary)?;
    let id = primary
        .refers_to(b"dimg")
        .next()
        .filter(|_| primary.kind == *b"tmap")
        .unwrap_or(items.primary);
    alpha::complete_alpha(&mut items, id);
    let item = items.get(id)?;
    let (shown, orientation) = framing(item)?;
    let [width, height] = [shown.x.len() as u32, shown.y.len() as u32];
    // The most that it can be.
    decoding.admit(
        Layout { width, height, channels: 4, sample_type: SampleType::U16 },
        orientation,
        2,
    )?;
    let colour = View { planes: decode_item(&items, item, decoding)?, shown };
    let alpha_item = alpha::alpha_of(&items, id);
    let alpha = alpha_item.map(|alpha| -> Result<View> {
        let alpha = items.get(alpha)?;
        let planes = decode_item(&items, alpha, decoding)?;
        let shown = if planes.size == colour.planes.size {
            colour.shown.clone()
        } else {
            framing(alpha)?.0
        };
        Ok(View { planes, shown })
    });
    let (mut description, signal) =
        description::describe(&items, id, &colour.planes, decoding.warnings)?;
    if alpha_item.is_some_and(|alpha| item.refers_to(b"prem").any(|other| other == alpha)) {
        description.alpha = Alpha::Premultiplied;
    }
    let pixels = colour.to_pixels(signal, alpha.transpose()?.as_ref())?;
    Ok(Picture::new(pixels.into(), description, orientation))
}
