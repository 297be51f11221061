//! OpenEXR: linear floats, with colour multiplied by alpha.

mod encode;

pub(super) use encode::encode;

use super::decoding::Decoding;
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::format::Input;
use crate::files::images::metadata::openexr::{ExrAttributes, texts};
use crate::files::images::metadata::{Resolution, Text};
use crate::files::images::picture::{Description, Picture, Window};
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::warnings::Warnings;
use crate::raster::{SampleType, Turn};
use crate::{Alpha, Error, Result};
use exr::block::UncompressedBlock;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::{self, AttributeValue};
use exr::meta::header::{Header, LayerAttributes, standard_names};
use exr::prelude::f16;
use std::io::BufRead;

fn from_exr(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::NotSupported(what) if what.contains("subsampling") => {
            unsupported("an OpenEXR file with subsampled channels, such as luminance and chroma,")
        }
        exr::error::Error::NotSupported(what) if what.contains("compression") => {
            unsupported("an OpenEXR file with one of the newer compressions, such as HTJ2K,")
        }
        exr::error::Error::NotSupported(what) => {
            unsupported(&format!("an OpenEXR file with '{what}'"))
        }
        error => damaged(error),
    }
}

/// A part's channels that make a picture, by their places in its list, and how good a choice they are.
fn choose(header: &Header) -> Option<(usize, Vec<usize>)> {
    let names: Vec<String> =
        header.channels.list.iter().map(|channel| channel.name.to_string()).collect();
    let find = |layer: &str, name: &str| {
        names.iter().position(|other| {
            other.strip_prefix(layer).is_some_and(|rest| rest.eq_ignore_ascii_case(name))
        })
    };
    let mut layers: Vec<&str> =
        names.iter().map(|name| &name[..name.rfind('.').map_or(0, |dot| dot + 1)]).collect();
    // Blender calls the finished picture so.
    layers.sort_by_key(|layer| (!layer.is_empty(), !layer.ends_with("Combined.")));
    layers.dedup();
    let sets: [&[&str]; 3] = [&["R", "G", "B"], &["red", "green", "blue"], &["Y"]];
    let named = sets.iter().enumerate().find_map(|(rank, set)| {
        layers.iter().take(256).find_map(|layer| {
            let colours: Option<Vec<usize>> = set.iter().map(|name| find(layer, name)).collect();
            let is_lone_luminance =
                set.len() > 1 || ["X", "RY"].iter().all(|name| find(layer, name).is_none());
            let alpha = find(layer, "A").or(find(layer, "alpha"));
            Some((rank, colours.filter(|_| is_lone_luminance)?.into_iter().chain(alpha).collect()))
        })
    });
    named
        .or((names.len() <= 4).then(|| (sets.len(), (0..names.len()).collect())))
        .filter(|_| !header.deep)
}

fn describe(
    header: &Header,
    channels: &[usize],
    is_colour: bool,
    warnings: &Warnings,
) -> Description {
    let (mut image, mut layer) = (header.shared_attributes.clone(), header.own_attributes.clone());
    let chosen = || channels.iter().map(|index| &header.channels.list[*index]);
    if chosen().any(|channel| channel.sample_type == attribute::SampleType::U32) {
        warnings.add("whole numbers of 32 bits become floats");
    }
    if !is_colour && channels.len() > 1 {
        warnings.add(
            "its channels are not named as colours, and are taken in the order of their names",
        );
    }
    let mut description = Description {
        alpha: if is_colour { Alpha::Premultiplied } else { Alpha::None },
        ..Description::default()
    };
    description.colour.primaries = (image.chromaticities)
        .map(|one| [one.red, one.green, one.blue, one.white].map(|point| [point.0, point.1]));
    let (across, shape) =
        (layer.horizontal_density.take().map(f64::from), f64::from(image.pixel_aspect));
    let metadata = &mut description.metadata;
    metadata.resolution = across.map_or(Resolution::new([1.0, shape], None), |across| {
        Resolution::per_inch([across, across * shape])
    });
    for (keyword, text) in texts(&mut layer) {
        metadata.texts.extend(text.take().map(|text| Text::new(keyword, text.as_slice())));
    }
    for (name, value) in layer.other.extract_if(|_, value| matches!(value, AttributeValue::Text(_)))
    {
        metadata
            .texts
            .extend(value.to_text().ok().map(|text| Text::new(&name.to_string(), text.as_slice())));
    }
    metadata.texts.sort_by(|a, b| a.keyword.cmp(&b.keyword));
    // These would be the old picture's, or the old file's.
    (layer.preview, layer.original_data_window, layer.multi_view_names) = (None, None, None);
    image.other.clear();
    layer.other.retain(|name, _| !standard_names::ALL.contains(&name.as_slice()));
    let bare = LayerAttributes {
        layer_name: layer.layer_name.clone(),
        layer_position: layer.layer_position,
        ..Default::default()
    };
    description.exr = Some(ExrAttributes {
        has_more: layer != bare || image.time_code.is_some(),
        image,
        layer,
        names: chosen().map(|channel| channel.name.clone()).collect(),
        half_floats: chosen().all(|channel| channel.sample_type == attribute::SampleType::F16),
    });
    description
}

fn insert(
    block: &UncompressedBlock,
    header: &Header,
    channels: &[usize],
    pixels: &mut Pixels,
) -> Option<()> {
    let layout = pixels.layout();
    for line in block.lines(&header.channels) {
        let Some(slot) = channels.iter().position(|channel| *channel == line.location.channel)
        else {
            continue;
        };
        let start = line.location.position;
        let row = pixels.bytes_mut().chunks_exact_mut(layout.row_bytes()).nth(start.y())?;
        let out = row.chunks_exact_mut(layout.pixel_bytes()).skip(start.x());
        let kind = header.channels.list[line.location.channel].sample_type;
        for (bytes, out) in line.value.chunks_exact(kind.bytes_per_sample()).zip(out) {
            let value = match kind {
                attribute::SampleType::F16 => {
                    f16::from_bits(bytemuck::pod_read_unaligned(bytes)).to_f32()
                }
                attribute::SampleType::F32 => bytemuck::pod_read_unaligned(bytes),
                attribute::SampleType::U32 => bytemuck::pod_read_unaligned::<u32>(bytes) as f32,
            };
            out[4 * slot..][..4].copy_from_slice(&value.to_ne_bytes());
        }
    }
    Some(())
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let warnings = decoding.warnings;
    let reader = exr::block::read(&mut input, false).map_err(from_exr)?;
    let headers = reader.headers().to_vec();
    let choices =
        headers.iter().enumerate().filter_map(|(part, header)| Some((choose(header)?, part)));
    let Some(((rank, channels), part)) = choices.min_by_key(|((rank, _), _)| *rank) else {
        let is_deep = headers.iter().all(|header| header.deep);
        return Err(unsupported(if is_deep {
            "a deep OpenEXR file"
        } else {
            "an OpenEXR file with no colour or luminance"
        }));
    };
    let header = &headers[part];
    if channels.iter().any(|index| header.channels.list[*index].name.eq("RY")) {
        return Err(unsupported("an OpenEXR file of luminance and chroma"));
    }
    if headers.len() > 1 || header.channels.list.len() > channels.len() {
        warnings.add("layers and channels other than the first picture's are dropped");
    }
    if matches!(header.blocks, exr::meta::BlockDescription::Tiles(tiles) if tiles.level_mode != attribute::LevelMode::Singular)
    {
        warnings.add("its reduced copies are dropped");
    }
    let description = describe(header, &channels, rank < 3, warnings);
    let frame = header.shared_attributes.display_window;
    let [size, frame_size] =
        [header.layer_size, frame.size].map(|size| [size.0 as u32, size.1 as u32]);
    let position = header.own_attributes.layer_position;
    let corner = [
        i64::from(position.0) - i64::from(frame.position.0),
        i64::from(position.1) - i64::from(frame.position.1),
    ];
    let layout = Layout {
        width: size[0],
        height: size[1],
        channels: channels.len(),
        sample_type: SampleType::F32,
    };
    decoding.check_size(size)?;
    let whole = layout.with_size(frame_size);
    decoding.admit(whole, Turn::NONE, layout.bytes().div_ceil(whole.bytes().max(1)))?;
    let mut pixels = Pixels::new(layout)?;
    let mut filled = 0;
    let blocks = reader.filter_chunks(false, |_, _, block| {
        block.layer == part && block.level == exr::prelude::Vec2(0, 0)
    });
    (blocks.map_err(from_exr)?)
        .decompress_parallel(false, |_, block| {
            filled += block.index.pixel_size.area();
            let is_wanted =
                block.index.layer == part && block.index.level == exr::prelude::Vec2(0, 0);
            (is_wanted.then(|| insert(&block, header, &channels, &mut pixels)).flatten())
                .ok_or(exr::error::Error::Invalid("a block lies outside the picture".into()))
        })
        .map_err(from_exr)?;
    if filled != header.layer_size.area() {
        return Err(damaged("some of its blocks are missing"));
    }
    warnings.add_for_another(input.fill_buf()?, &[&exr::meta::magic_number::BYTES]);
    let window = (corner != [0; 2] || size != frame_size).then_some(Window { corner, frame_size });
    Ok(Picture { window, ..Picture::new(pixels.into(), description, Turn::NONE) })
}
