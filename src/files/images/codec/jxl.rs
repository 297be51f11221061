//! Reading JPEG XL.

use super::decoding::Decoding;
use super::jpeg::segments::{COMMENT, SCAN};
use crate::files::images::errors::{damaged, unsupported};
use crate::files::images::format::Input;
use crate::files::images::loss::{Loss, LossyCodec};
use crate::files::images::metadata::{Metadata, xmp};
use crate::files::images::orientation::turn_for;
use crate::files::images::picture::{Content, Description, Frame, Picture};
use crate::files::images::pixels::{Layout, Pixels};
use crate::files::images::warnings::Warnings;
use crate::raster::{SampleType, Turn};
use crate::{Alpha, Result};
use jxl_oxide::image::BitDepth;
use jxl_oxide::{
    AllocTracker, AuxBoxData, InitializeResult, JpegReconstructionStatus, JxlImage, JxlThreadPool,
};
use std::io::Read;

/// The memory that the decoder may take for each pixel that it is to make, and at least.
const BYTES_A_PIXEL: usize = 256;
const LEAST_BYTES: usize = 256 << 20;

/// Reads up to the first frame.
fn open(file: &[u8], memory: usize) -> Result<(JxlImage, &[u8])> {
    let builder = JxlImage::builder().pool(JxlThreadPool::rayon_global());
    let mut unread = builder.alloc_tracker(AllocTracker::with_limit(memory)).build_uninit();
    let (mut used, mut len) = (0, 64);
    loop {
        let end = file.len().min(len);
        used += unread.feed_bytes(&file[used..end]).map_err(damaged)?;
        match unread.try_init().map_err(damaged)? {
            InitializeResult::Initialized(image) => return Ok((image, &file[used..])),
            InitializeResult::NeedMoreData(_) if end == file.len() => {
                return Err(damaged("its header ends early"));
            }
            InitializeResult::NeedMoreData(more) => (unread, len) = (more, 2 * len),
        }
    }
}

/// The crate writes each comment's marker twice.
fn mend_comments(jpeg: &mut Vec<u8>) {
    let mut at = 2;
    while let Some(&[0xff, marker, high, low]) = jpeg.get(at..at + 4) {
        match [marker, high] {
            [SCAN, _] => return,
            [COMMENT, COMMENT] => _ = jpeg.remove(at + 1),
            _ => at += 2 + usize::from(u16::from_be_bytes([high, low])),
        }
    }
}

fn describe(image: &JxlImage, layout: Layout, warnings: &Warnings) -> Description {
    let header = &image.image_header().metadata;
    let mut description = Description {
        plays: header.animation.as_ref().map_or(0, |animation| animation.num_loops),
        significant_bits: Some(header.bit_depth.bits_per_sample() as usize),
        ..Description::default()
    };
    if header.ec_info.iter().find_map(|channel| channel.alpha_associated()) == Some(true) {
        description.alpha = Alpha::Premultiplied;
    }
    if header.ec_info.len() > usize::from(layout.has_alpha()) {
        warnings.add("its channels beside colour and alpha are dropped");
    }
    const LINEAR_SRGB: [u8; 2] = [1, 8];
    let code_points = image
        .rendered_cicp()
        .filter(|_| image.original_icc().is_none())
        .map(|[primaries, transfer, ..]| [primaries, transfer]);
    let colour = &mut description.colour;
    match code_points {
        Some(LINEAR_SRGB) if layout.sample_type.is_float() => {}
        Some([primaries, transfer]) if !layout.sample_type.is_float() => {
            colour.set_code_points(primaries, transfer, layout.is_grey())
        }
        _ => colour.icc = Some(image.rendered_icc()),
    }
    let metadata = &mut description.metadata;
    match image.aux_boxes().first_exif() {
        Ok(AuxBoxData::Data(exif)) => metadata.add_exif(
            exif.payload().get(exif.tiff_header_offset() as usize..).unwrap_or_default(),
            warnings,
        ),
        Ok(_) => {}
        Err(_) => metadata.add_exif(&[], warnings),
    }
    if let AuxBoxData::Data(packet) = image.aux_boxes().first_xml() {
        metadata.add_xmp(packet, warnings);
    }
    if image.jpeg_reconstruction_status() == JpegReconstructionStatus::Available {
        // Its IPTC and comments are only in the data that gives the JPEG back.
        let mut file = Vec::new();
        match image.reconstruct_jpeg(&mut file) {
            Ok(()) => {
                mend_comments(&mut file);
                let Metadata { resolution, iptc, texts, .. } =
                    super::jpeg::metadata_of(&file, warnings);
                (metadata.resolution, metadata.iptc, metadata.texts) = (resolution, iptc, texts);
            }
            Err(_) => warnings.add_unless_stripped("damaged metadata is dropped"),
        }
    }
    // The decoder turns the picture, and the metadata only repeats that.
    metadata.take_orientation();
    metadata.xmp.iter_mut().for_each(|packet| xmp::set(packet, "tiff:Orientation", "1"));
    metadata.find_resolution();
    if turn_for(header.orientation as u16).transposes {
        metadata.resolution.iter_mut().for_each(|resolution| resolution.density.reverse());
    }
    description
}

pub(super) fn decode(mut input: Input, decoding: &mut Decoding) -> Result<Picture> {
    let mut file = Vec::new();
    input.read_to_end(&mut file)?;
    let (header, _) = open(&file, LEAST_BYTES)?;
    let format = header.pixel_format();
    if format.has_black() {
        return Err(unsupported("JPEG XL in CMYK"));
    }
    let sample_type = match header.image_header().metadata.bit_depth {
        BitDepth::IntegerSample { bits_per_sample: ..=8 } => SampleType::U8,
        BitDepth::IntegerSample { .. } => SampleType::U16,
        BitDepth::FloatSample { .. } => SampleType::F32,
    };
    let layout = Layout {
        width: header.width(),
        height: header.height(),
        channels: format.channels(),
        sample_type,
    };
    decoding.check_size(layout.size())?;
    let area = (layout.width as usize).saturating_mul(layout.height as usize);
    let memory = area.saturating_mul(BYTES_A_PIXEL).saturating_add(LEAST_BYTES);
    let is_animated = header.image_header().metadata.animation.is_some();
    // It keeps every frame.
    let (mut image, rest) = open(
        &file,
        if is_animated { memory.saturating_mul(64).min(usize::MAX / 2) } else { memory },
    )?;
    image.feed_bytes(rest).and_then(|_| image.finalize()).map_err(damaged)?;
    if !image.is_loading_done() {
        return Err(damaged("its last frame ends early"));
    }
    let tick = (image.image_header().metadata.animation.as_ref()).map_or(0.0, |animation| {
        1e3 * f64::from(animation.tps_denominator) / f64::from(animation.tps_numerator)
    });
    let count = image.num_loaded_keyframes();
    let in_floats = 4 / sample_type.bytes();
    decoding.admit_frames(layout, Turn::NONE, in_floats * (3 + count), count)?;
    let mut description = describe(&image, layout, decoding.warnings);
    if image.image_header().metadata.xyb_encoded {
        let bytes = image.frame_by_keyframe(0).map_or(0, |frame| frame.toc().total_byte_size());
        description.loss = Loss::Coded { codec: LossyCodec::JpegXl, bytes };
    }
    let frames = (0..count).map(move |index| {
        let render = image.render_frame(index).map_err(damaged)?;
        let (mut stream, mut pixels) = (render.stream(), Pixels::new(layout)?);
        let written = match &mut pixels {
            Pixels::U8(image) => stream.write_to_buffer(image.samples_mut()),
            Pixels::U16(image) => stream.write_to_buffer(image.samples_mut()),
            Pixels::F32(image) => stream.write_to_buffer(image.samples_mut()),
        };
        if written != area * layout.channels || stream.channels() as usize != layout.channels {
            return Err(damaged("a frame has the wrong size"));
        }
        Ok(Frame { pixels, milliseconds: tick * f64::from(render.duration()) })
    });
    Ok(Picture::new(Content::of_frames(count, frames)?, description, Turn::NONE))
}
