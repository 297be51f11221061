//! Centring a result on a canvas.

use crate::files::images::picture::{Content, Description};
use crate::files::images::pixels::Layout;
use crate::files::images::placed::PlacedRows;
use crate::files::images::rows::{Rows, mapped};
use crate::{Alpha, Result, Transfer};

/// What shows around a padded picture.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Surround {
    /// Transparency if the picture has alpha, and otherwise the background.
    #[default]
    LikeThePicture,
    Background,
    Transparency,
}

/// The picture gains colour or alpha if its surround needs that.
pub(super) fn padded<'a>(
    content: Content<'a>,
    description: &Description,
    size: [u32; 2],
    surround: Surround,
    background: [u8; 3],
) -> Result<Content<'a>> {
    let from = content.layout();
    if from.size() == size {
        return Ok(content);
    }
    let is_data = from.has_alpha() && description.alpha == Alpha::None;
    let is_clear = match surround {
        _ if is_data => false,
        Surround::LikeThePicture => from.has_alpha(),
        Surround::Background => false,
        Surround::Transparency => true,
    };
    let is_grey = from.is_grey() && (is_clear || is_data || background == [background[0]; 3]);
    let to = Layout {
        channels: if is_grey { 1 } else { 3 } + usize::from(from.has_alpha() || is_clear),
        ..from
    };
    let (sample_type, integers) = (from.sample_type, description.integers);
    let white = integers.map_or(sample_type.one(), |integers| integers.white());
    let mut colour = background.map(|code| f64::from(code) / 255.0);
    if sample_type.is_float()
        && integers.is_none()
        && description.colour.curve_of_floats().is_none()
    {
        colour = colour.map(|value| Transfer::SRGB.decode(value));
    }
    if !is_grey {
        colour = description.colour.in_its_primaries(colour);
    }
    let mut fill = vec![0; to.pixel_bytes()];
    for (channel, out) in
        fill.chunks_exact_mut(sample_type.bytes()).enumerate().filter(|_| !is_clear)
    {
        let value = match colour.get(channel) {
            Some(value) if !to.has_alpha() || channel + 1 < to.channels => *value,
            _ => f64::from(u8::from(!is_data)),
        };
        sample_type.write(value * white, out);
    }
    let corner = [0, 1].map(|axis| (i64::from(size[axis]) - i64::from(from.size()[axis])) / 2);
    content.map(move |rows| {
        Box::new(PlacedRows::new(widened(rows, to, white), size, corner, fill.clone()))
    })
}

/// The rows with grey repeated, or with an alpha of `opaque`.
pub(super) fn widened<'a>(rows: Box<dyn Rows + 'a>, to: Layout, opaque: f64) -> Box<dyn Rows + 'a> {
    let from = rows.layout();
    if from == to {
        return rows;
    }
    let size = from.sample_type.bytes();
    mapped(rows, to, move |row, out| {
        for (pixel, out) in
            row.chunks_exact(from.pixel_bytes()).zip(out.chunks_exact_mut(to.pixel_bytes()))
        {
            for (channel, out) in out.chunks_exact_mut(size).enumerate() {
                let source = match to.has_alpha() && channel + 1 == to.channels {
                    true => from.has_alpha().then_some(from.channels - 1),
                    false => Some(if from.is_grey() { 0 } else { channel }),
                };
                match source {
                    Some(source) => out.copy_from_slice(&pixel[source * size..][..size]),
                    None => from.sample_type.write(opaque, out),
                }
            }
        }
        Ok(())
    })
}
