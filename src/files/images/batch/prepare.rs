//! Readying a picture for its resize and its output's format.

use super::no_data::masked;
use super::options::Batch;
use super::padding::widened;
use crate::files::images::colour::Colour;
use crate::files::images::format::ImageFormat;
use crate::files::images::metadata::{Change, Exif, Metadata};
use crate::files::images::picture::{Content, Description, Picture, Window};
use crate::files::images::pixels::Layout;
use crate::files::images::placed::in_frame;
use crate::files::images::rows::{Rows, mapped};
use crate::files::images::to_rgb::{ColourSpace, expand_palette};
use crate::files::images::warnings::Warnings;
use crate::kernel::Grid;
use crate::raster::{Geometry, SampleType, Turn};
use crate::{Alpha, Edge, Light, Resize, Result, Transfer};

/// The batch's resize. A stated resolution makes the output's pixels square, whatever the picture's are.
pub(super) fn resize_of(picture: &Picture, batch: &Batch) -> Resize {
    let mut resize = batch.resize.clone();
    let resolution = picture.description.metadata.resolution.filter(|one| !one.is_square());
    if let Some(shape) = resolution.filter(|_| batch.dpi.is_some()).map(|one| one.pixel_shape()) {
        resize.pixel = picture.orientation.exchange([shape.max(1.0), shape.recip().max(1.0)]);
    }
    resize
}

/// Returns the picture and the resize of its pixels. Its description and window are then the output's,
/// and if it has a no-data value, its pixels have a [mask](super::no_data).
pub(super) fn prepare(
    mut picture: Picture,
    resize: Resize,
    batch: &Batch,
    format: ImageFormat,
    geometry: &Geometry,
    warnings: &Warnings,
) -> Result<(Picture, Resize)> {
    if let count @ 2.. = picture.content.frame_count()
        && !format.is_animated()
    {
        warnings.add(format!("only the first of {count} frames is kept: {format} is not animated"));
        picture.content = picture.content.into_pixels()?.into();
    }
    let size = picture.orientation.exchange(picture.stored_size());
    let description = &mut picture.description;
    if batch.strip {
        let Metadata { resolution, exif, .. } = std::mem::take(&mut description.metadata);
        let exif = exif.filter(|_| description.colour.icc.is_none()).and_then(Exif::only_colour);
        description.metadata = Metadata { resolution, exif, ..Metadata::default() };
        description.exr.iter_mut().for_each(|attributes| attributes.strip());
    }
    let change = change(geometry, size, picture.orientation, batch.canvas);
    description.metadata.follow(&change, picture.orientation != Turn::NONE, batch.dpi, warnings);
    let is_square = description.metadata.resolution.is_none_or(|one| one.is_square());
    if !is_square && format != ImageFormat::OpenExr {
        warnings.add("its pixels are not square, which many viewers ignore; --dpi makes them so");
    }

    let storage = batch.encoding.storage;
    let keeps_codes = only_picks_pixels(batch, geometry) && !storage.is_chosen();
    if let Some(palette) =
        description.palette.take_if(|palette| !(keeps_codes && format.holds(palette)))
    {
        if batch.resize.filter.kernel.is_nearest() && batch.canvas.is_some() {
            warnings.add("its palette is not kept, since it is padded");
        }
        description.former_palette = Some(palette.clone());
        picture.content = picture.content.map(move |rows| expand_palette(rows, &palette, false))?;
    }
    description.packed_bits.take_if(|_| !keeps_codes);
    if !format.holds_hdr() && description.palette.is_none() {
        picture.content = tone_mapped(picture.content, description, warnings)?;
    }
    let mut resize = resize_for(resize, description, warnings);
    if let Some(value) = description.no_data {
        picture.content = picture.content.map(move |rows| masked(rows, value))?;
        resize.filter.alpha = Alpha::Straight;
    }
    let layout = picture.content.layout();
    if layout.sample_type == SampleType::U8
        && storage.applied_to(layout).sample_type != SampleType::U8
    {
        picture.content = picture.content.map(in_sixteen_bits)?;
        if let Edge::Constant(value) = &mut resize.filter.edge {
            *value *= 257.0;
        }
        description.no_data = description.no_data.map(|value| 257.0 * value);
    }
    if let Some(window) = picture.window.take() {
        let keeps_window = format == ImageFormat::OpenExr && batch.canvas.is_none();
        if let Some((grids, moved)) =
            resized_window(window, layout.size(), geometry).filter(|_| keeps_window)
        {
            (resize, picture.window) = (resize.over(grids), Some(moved));
        } else {
            picture.content = in_frame(picture.content, window, warnings)?;
        }
    }
    Ok((picture, resize))
}

/// HDR as sRGB, and any other picture as it is.
fn tone_mapped(
    content: Content<'static>,
    description: &mut Description,
    warnings: &Warnings,
) -> Result<Content<'static>> {
    let Some((light, to_srgb)) = description.colour.hdr() else { return Ok(content) };
    warnings.add("HDR is tone-mapped to sRGB; PNG and AVIF would keep it");
    description.colour = Colour::default();
    let layout = content.layout();
    let one = layout.sample_type.one();
    let lights: Vec<f64> = (0..=one as u32).map(|code| light(f64::from(code) / one)).collect();
    let in_colour = Layout { channels: 3 + usize::from(layout.has_alpha()), ..layout };
    content.map(move |rows| {
        ColourSpace::Hdr { lights: lights.clone(), to_srgb }
            .into_rgb(widened(rows, in_colour, one), false)
    })
}

/// For a deeper output, which should have what the resize finds between the codes.
fn in_sixteen_bits<'a>(rows: Box<dyn Rows + 'a>) -> Box<dyn Rows + 'a> {
    let layout = Layout { sample_type: SampleType::U16, ..rows.layout() };
    mapped(rows, layout, |row, out| {
        out.as_chunks_mut().0.iter_mut().zip(row).for_each(|(out, code)| *out = [*code; 2]);
        Ok(())
    })
}

fn change(
    geometry: &Geometry,
    upright: [u32; 2],
    orientation: Turn,
    canvas: Option<[u32; 2]>,
) -> Change {
    let size = canvas.unwrap_or(geometry.size().map(|len| len as u32));
    let [[a, b, x], [c, d, y]] = geometry.map().rows;
    let shows_all = |step: f64, axis: usize| {
        (step * f64::from(size[axis]) - f64::from(upright[axis])).abs() < 0.01
    };
    Change {
        size,
        reframes: orientation != Turn::NONE || !shows_all(a, 0) || !shows_all(d, 1),
        scale: geometry.steps().map(f64::recip),
        transposes: orientation.transposes
            != matches!(geometry, Geometry::Turned { upright: Some((_, turn)), .. } if turn.transposes),
        moves_pixels: orientation != Turn::NONE
            || size != upright
            || [a, b, x, c, d, y] != [1.0, 0.0, 0.0, 0.0, 1.0, 0.0],
    }
}

/// Whether every output is a copy of one of the picture's own pixels.
fn only_picks_pixels(batch: &Batch, geometry: &Geometry) -> bool {
    let filter = &batch.resize.filter;
    filter.kernel.is_nearest()
        && batch.canvas.is_none()
        && match geometry {
            Geometry::Upright(grids) => batch.resize.learned_for(grids).is_none(),
            Geometry::Turned { upright, .. } => {
                upright.is_some() || !matches!(filter.edge, Edge::Constant(_))
            }
        }
}

/// The batch's resize, with what this file says about its samples.
fn resize_for(mut resize: Resize, description: &Description, warnings: &Warnings) -> Resize {
    let filter = &mut resize.filter;
    if filter.alpha == Alpha::Straight {
        filter.alpha = description.alpha;
    }
    if description.palette.is_some() || description.integers.is_some() {
        filter.light = Light::Encoded;
    }
    if filter.light != Light::Encoded && filter.transfer == Transfer::SRGB {
        match description.colour.transfer() {
            Some(transfer) => filter.transfer = transfer,
            None => warnings.add("its transfer curve cannot be read, so it is taken as sRGB"),
        }
    }
    resize
}

/// The outputs of a resize of the whole frame that lie inside the window's pixels, and where they go.
/// None if the resize is of another kind, or leaves none.
fn resized_window(
    window: Window,
    size: [u32; 2],
    geometry: &Geometry,
) -> Option<([Grid; 2], Window)> {
    let Geometry::Upright(grids) = geometry else { return None };
    let [x, y] = [0, 1].map(|axis| {
        let (grid, corner, len) = (grids[axis], window.corner[axis] as f64, f64::from(size[axis]));
        let first = (corner / grid.step() - 1e-6).ceil();
        let count = ((corner + len) / grid.step() + 1e-6).floor() - first;
        let start = (first * grid.step() - corner).max(0.0);
        let inner =
            Grid { start, extent: (count * grid.step()).min(len - start), count: count as usize };
        (grid.extent == f64::from(window.frame_size[axis]) && count >= 1.0)
            .then_some((inner, first as i64))
    });
    let ((x, left), (y, top)) = x.zip(y)?;
    Some(([x, y], Window { corner: [left, top], frame_size: grids.map(|grid| grid.count as u32) }))
}
