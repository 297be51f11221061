//! Writing AVIF: a still with all of its colour samples, and alpha and metadata as items of their own.

use super::alpha::ALPHA;
use super::boxes::{Name, boxed};
use super::description::XMP;
use super::planes::Signal;
use crate::Result;
use crate::files::images::codec::adapt::Adapted;
use crate::files::images::codec::encoding::{Compression, Encoding};
use crate::files::images::errors::not_written;
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::ycbcr::to_ycbcr;
use crate::raster::SampleType;
use rav1e::prelude::{ChromaSampling, Config, Context, EncoderConfig, PixelRange, SpeedSettings};
use std::io::Write;

/// A full box's version and flags.
const PLAIN: &[u8] = &[0; 4];
const PRIMARY: u16 = 1;

#[derive(Default)]
struct Item {
    kind: Name,
    content_type: &'static [u8],
    data: Vec<u8>,
    /// Each a whole box.
    properties: Vec<Vec<u8>>,
    /// How it refers to the primary item.
    reference: Option<Name>,
}

/// AV1's quantiser, for about the error that JPEG has at the same quality.
fn quantiser(quality: u8) -> usize {
    const POINTS: [(f64, f64); 6] =
        [(0.0, 255.0), (25.0, 150.0), (50.0, 112.0), (75.0, 86.0), (90.0, 52.0), (100.0, 1.0)];
    let quality = f64::from(quality);
    let next = POINTS.iter().position(|point| point.0 >= quality).unwrap_or(5).max(1);
    let [(x0, y0), (x1, y1)] = [POINTS[next - 1], POINTS[next]];
    (y0 + (y1 - y0) * (quality - x0) / (x1 - x0)).round() as usize
}

/// Codes one plane or three. `sample` gives each one's value from 0 to 1, by its plane and the pixel's bytes.
fn compress(
    layout: Layout,
    pixels: &[u8],
    planes: usize,
    quantizer: usize,
    encoding: &Encoding,
    sample: &dyn Fn(usize, &[u8]) -> f64,
) -> Result<Item> {
    let (width, height) = (layout.width as usize, layout.height as usize);
    let bit_depth = if layout.sample_type == SampleType::U8 { 8 } else { 10 };
    let config = EncoderConfig {
        width,
        height,
        bit_depth,
        chroma_sampling: if planes == 1 { ChromaSampling::Cs400 } else { ChromaSampling::Cs444 },
        pixel_range: PixelRange::Full,
        still_picture: true,
        quantizer,
        min_quantizer: quantizer as u8,
        // The same file comes out on any number of threads.
        tiles: ((width * height) >> 17).clamp(1, 16),
        speed_settings: SpeedSettings::from_preset(if encoding.compression == Compression::Best {
            6
        } else {
            10
        }),
        ..EncoderConfig::default()
    };
    // Samples of 16 bits serve both depths, and the encoder is then compiled once.
    let mut context: Context<u16> =
        Config::new().with_encoder_config(config).new_context().map_err(not_written)?;
    let mut frame = context.new_frame();
    let one = f64::from((1 << bit_depth) - 1);
    for (index, plane) in frame.planes.iter_mut().enumerate().take(planes) {
        for (out, row) in plane.rows_iter_mut().zip(pixels.chunks_exact(layout.row_bytes())) {
            for (out, pixel) in out.iter_mut().zip(row.chunks_exact(layout.pixel_bytes())) {
                *out = (sample(index, pixel) * one + 0.5).min(one) as u16;
            }
        }
    }
    context.send_frame(frame).map_err(not_written)?;
    context.flush();
    let data = context.receive_packet().map_err(not_written)?.data;
    let properties = vec![
        boxed(b"av1C", &[&context.container_sequence_header()]),
        boxed(b"ispe", &[PLAIN, &layout.width.to_be_bytes(), &layout.height.to_be_bytes()]),
        boxed(b"pixi", &[PLAIN, &[planes as u8], &vec![bit_depth as u8; planes]]),
    ];
    Ok(Item { kind: *b"av01", data, properties, ..Item::default() })
}

pub(in crate::files::images::codec) fn encode(
    image: &Adapted,
    pixels: &Pixels,
    encoding: &Encoding,
    out: &mut impl Write,
) -> Result<()> {
    let (layout, pixels) = (image.layout, image.stored(pixels.bytes()));
    if encoding.lossless {
        image.warnings.add("AVIF is not written without loss, but at quality 100");
    }
    /// It makes photos a little smaller, and a little more exact, than WebP's default does.
    const USUAL_QUALITY: u8 = 78;
    let quality = if encoding.lossless { 100 } else { encoding.quality.unwrap_or(USUAL_QUALITY) };
    let quantizer = quantiser(quality);
    let [primaries, transfer] = image.description.colour.code_points(image.icc.is_some());
    let signal = Signal { primaries, transfer, matrix: Signal::BT_601, is_full_range: true };
    let weights = signal.weights()?;
    let sample_type = layout.sample_type;
    let read = |channel: usize, pixel: &[u8]| {
        sample_type.read(&pixel[channel * sample_type.bytes()..]) / sample_type.one()
    };
    let middle = if sample_type == SampleType::U8 { 128.0 / 255.0 } else { 512.0 / 1023.0 };
    let ycbcr = |plane: usize, pixel: &[u8]| {
        let rgb = [0, 1, 2].map(|channel| read(channel, pixel) as f32);
        f64::from(to_ycbcr(rgb, weights)[plane]) + if plane == 0 { 0.0 } else { middle }
    };
    let mut colour = match layout.is_grey() {
        true => compress(layout, &pixels, 1, quantizer, encoding, &read)?,
        false => compress(layout, &pixels, 3, quantizer, encoding, &ycbcr)?,
    };
    colour
        .properties
        .push(boxed(b"colr", &[b"nclx", &[0, primaries, 0, transfer, 0, signal.matrix, 0x80]]));
    let icc = image.icc.filter(|_| !image.description.colour.icc_is_derived);
    colour.properties.extend(icc.map(|icc| boxed(b"colr", &[b"prof", icc])));
    let shape = image.metadata.resolution.filter(|resolution| !resolution.is_per_inch);
    colour.properties.extend(shape.map(|shape| {
        let [across, down] = shape.density;
        let sides = [down, across].map(|side| {
            ((side / across.max(down) * 720_720.0).round().max(1.0) as u32).to_be_bytes()
        });
        boxed(b"pasp", &[sides.as_flattened()])
    }));
    let mut items = vec![colour];
    let alpha = |_: usize, pixel: &[u8]| read(layout.channels - 1, pixel);
    if layout.has_alpha() {
        // An error in alpha shows more than one in colour.
        let mut item = compress(layout, &pixels, 1, (quantizer / 3).max(1), encoding, &alpha)?;
        item.properties.push(boxed(b"auxC", &[PLAIN, ALPHA, &[0]]));
        items.push(Item { reference: Some(*b"auxl"), ..item });
    }
    let about = |kind: Name, content_type: &'static [u8], data: Vec<u8>| Item {
        kind,
        content_type,
        data,
        reference: Some(*b"cdsc"),
        ..Item::default()
    };
    items.extend(
        image
            .metadata
            .exif
            .as_ref()
            .map(|exif| about(*b"Exif", b"", [&[0; 4], &*exif.to_block()].concat())),
    );
    items.extend(image.metadata.xmp.clone().map(|packet| about(*b"mime", XMP, packet)));

    let data_len: usize = items.iter().map(|item| item.data.len()).sum();
    let start = header(&items, 0).len() + 8;
    u32::try_from(start + data_len).map_err(|_| not_written("AVIF is written up to 4 GiB"))?;
    out.write_all(&header(&items, start as u32))?;
    out.write_all(&[&(8 + data_len as u32).to_be_bytes(), &b"mdat"[..]].concat())?;
    Ok(items.iter().try_for_each(|item| out.write_all(&item.data))?)
}

/// All that comes before the box of data, whose items lie one after another from `start` on.
fn header(items: &[Item], mut start: u32) -> Vec<u8> {
    let [mut places, mut kinds, mut references, mut properties, mut links] =
        [const { Vec::<u8>::new() }; 5];
    let (mut property_count, mut linked_items) = (0_u8, 0_u32);
    for (id, item) in (PRIMARY..).map(u16::to_be_bytes).zip(items) {
        let len = item.data.len() as u32;
        places.extend([&id[..], &[0, 0, 0, 1], &start.to_be_bytes(), &len.to_be_bytes()].concat());
        start += len;
        let content_type = if item.content_type.is_empty() {
            Vec::new()
        } else {
            [item.content_type, &[0]].concat()
        };
        kinds.extend(boxed(
            b"infe",
            &[&[2, 0, 0, 0], &id, &[0, 0], &item.kind, &[0], &content_type],
        ));
        references.extend(
            item.reference
                .iter()
                .flat_map(|kind| boxed(kind, &[&id, &[0, 1], &PRIMARY.to_be_bytes()])),
        );
        if !item.properties.is_empty() {
            linked_items += 1;
            links.extend([id[0], id[1], item.properties.len() as u8]);
        }
        for property in &item.properties {
            property_count += 1;
            links.push(property_count | if property[4..].starts_with(b"av1C") { 0x80 } else { 0 });
            properties.extend(property);
        }
    }
    let count = (items.len() as u16).to_be_bytes();
    let meta = [
        boxed(b"hdlr", &[PLAIN, &[0; 4], b"pict", &[0; 13]]),
        boxed(b"pitm", &[PLAIN, &PRIMARY.to_be_bytes()]),
        boxed(b"iloc", &[PLAIN, &[0x44, 0], &count, &places]),
        boxed(b"iinf", &[PLAIN, &count, &kinds]),
        if references.is_empty() { Vec::new() } else { boxed(b"iref", &[PLAIN, &references]) },
        boxed(
            b"iprp",
            &[
                &boxed(b"ipco", &[&properties]),
                &boxed(b"ipma", &[PLAIN, &linked_items.to_be_bytes(), &links]),
            ],
        ),
    ];
    [boxed(b"ftyp", &[b"avif", &[0; 4], b"avifmif1miaf"]), boxed(b"meta", &[PLAIN, &meta.concat()])]
        .concat()
}
