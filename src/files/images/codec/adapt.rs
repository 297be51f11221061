//! Fitting a picture to what a format can store, and saying what is lost.

use super::carried::carried;
use super::encoding::Encoding;
use crate::files::images::colour::{Matrix, srgb_profile};
use crate::files::images::format::ImageFormat::{
    self, Avif, Bmp, Gif, Jpeg, OpenExr, Png, Tga, Tiff,
};
use crate::files::images::metadata::Metadata;
use crate::files::images::picture::{Description, Integers};
use crate::files::images::pixels::Layout;
use crate::files::images::storage::Depth;
use crate::files::images::warnings::Warnings;
use crate::model::LUMA;
use crate::raster::SampleType;
use crate::{Alpha, Transfer};
use std::borrow::Cow;

/// The nearest layout that the format has.
pub(super) fn stored_layout(format: ImageFormat, layout: Layout, [r, g, b]: [u8; 3]) -> Layout {
    let sample_type = match (format, layout.sample_type) {
        (OpenExr, _) => SampleType::F32,
        (Tiff, sample_type) | (Png | Avif, sample_type @ SampleType::U8) => sample_type,
        (Png | Avif, _) => SampleType::U16,
        _ => SampleType::U8,
    };
    let channels = match (format, layout.channels) {
        (Png | Tiff | Avif | Tga, channels) | (Jpeg | Bmp, channels @ 1) => channels,
        (Jpeg, 2) if r == g && g == b => 1,
        (Jpeg, _) => 3,
        (Gif, _) => 4,
        _ => 3 + usize::from(layout.has_alpha()),
    };
    Layout { sample_type, channels, ..layout }
}

/// A picture as a format will store it. Pixels are converted as they are asked for.
pub(super) struct Adapted<'a> {
    pub description: &'a Description,
    pub warnings: &'a Warnings,
    format: ImageFormat,
    /// The layout of the pixels that are given, and that in which they are stored.
    given: Layout,
    pub layout: Layout,
    /// What the last of two or four stored channels is.
    pub alpha: Alpha,
    pub palette: Option<&'a [[u8; 4]]>,
    /// What the stored floats are to be written as.
    pub integers: Option<Integers>,
    pub is_multiband: bool,
    /// In a sample of the file.
    pub bits: usize,
    pub no_data: Option<f64>,
    pub icc: Option<&'a [u8]>,
    pub metadata: Metadata,
    background: [u8; 3],
    /// The given sample that stands for white.
    white: f64,
    /// From the given primaries to sRGB's.
    primaries: Option<Matrix>,
    /// The curve between whole numbers and linear floats, where the one becomes the other.
    curve: Option<Transfer>,
}

impl<'a> Adapted<'a> {
    pub fn new(
        from: Layout,
        description: &'a Description,
        format: ImageFormat,
        encoding: &Encoding,
        warnings: &'a Warnings,
    ) -> Self {
        let Encoding { background, storage, .. } = *encoding;
        let colour = &description.colour;
        let palette = description.palette.as_deref();
        let keeps_numbers = format == Tiff && matches!(storage.depth, None | Some(Depth::Float));
        let integers = description.integers.filter(|_| !keeps_numbers);
        let is_linear = from.sample_type.is_float() && description.integers.is_none();
        let is_data = description.alpha == Alpha::None && from.has_alpha();
        let mut layout = stored_layout(format, from, if is_data { [0; 3] } else { background });
        if palette.is_some() || (format == OpenExr && description.exr.is_some()) {
            layout.channels = from.channels;
        }
        if integers.is_some_and(|integers| integers.bytes == 1) && format != OpenExr {
            layout.sample_type = SampleType::U8;
        }
        let layout = storage.applied_to(layout);
        let warn = |happens: bool, text: &str| {
            if happens {
                warnings.add(text);
            }
        };

        let has_profile = !matches!(format, Gif | Tga | OpenExr);
        let is_grey = layout.is_grey() && palette.is_none() && format != Bmp;
        let icc = colour.icc.as_deref().filter(|_| has_profile && colour.profile_fits(is_grey));
        warn(
            colour.icc.is_some() && !has_profile,
            &format!("the colour profile is dropped: it is not written to {format}"),
        );
        warn(
            colour.icc.is_some() && has_profile && icc.is_none(),
            "the colour profile is dropped: it is for other channels than the output has",
        );
        warn(
            format != Png && colour.rests_on_png_chunks(format == Avif),
            &format!("the statement of its colour space is dropped: {format} has no place for it"),
        );
        // Floats with no profile would be taken as linear.
        let becomes_floats =
            format == Tiff && layout.sample_type.is_float() && !from.sample_type.is_float();
        let icc = icc.or_else(|| srgb_profile(is_grey).filter(|_| becomes_floats));
        let primaries = colour.primaries_to_srgb().filter(|_| format != OpenExr && !from.is_grey());
        warn(primaries.is_some(), "its primaries are converted to sRGB's");

        // Floats that keep a profile also keep their values, so that it goes on describing them.
        let curve = match (is_linear, layout.sample_type.is_float()) {
            (true, false) if icc.is_none() && colour.curve_of_floats().is_none() => {
                Some(Transfer::SRGB)
            }
            (true, true) if format == OpenExr => colour.curve_of_floats(),
            (false, true) if format == OpenExr => Some(colour.transfer().unwrap_or_default()),
            _ => None,
        };
        let bits = match 8 * layout.sample_type.bytes() {
            16 if format == Avif => 10,
            bits => bits,
        };
        let encoded = if curve.is_some() { " of sRGB" } else { "" };
        warn(
            is_linear && !layout.sample_type.is_float(),
            &format!("floats are clipped to 0..1 and stored in {bits} bits{encoded}"),
        );
        warn(
            is_linear && format == OpenExr && curve.is_some(),
            "floats are clipped to 0..1, to undo their profile's curve",
        );
        warn(
            colour.is_hdr() && format == Tiff,
            &format!("HDR is not tone-mapped, so as {format} it will look dark or dull"),
        );
        let given_bits = match (integers, from.sample_type) {
            (Some(integers), _) => integers.white().log2().round() as usize,
            (None, SampleType::U16) => description.significant_bits.unwrap_or(16),
            _ => 0,
        };
        warn(
            given_bits > bits && storage.depth.is_none(),
            &format!("{given_bits} bits are reduced to {bits}: {format} has no more"),
        );
        warn(
            integers.is_some_and(|integers| integers.is_signed),
            &format!(
                "signed samples are clipped to 0..{}",
                integers.map_or(0.0, |one| one.white())
            ),
        );

        let alpha = match (format, description.alpha) {
            (Tiff, alpha) if storage.channels.is_none() => alpha,
            (OpenExr, Alpha::None) => Alpha::None,
            (OpenExr, _) => Alpha::Premultiplied,
            _ => Alpha::Straight,
        };
        if is_data && format != Tiff && !(format == OpenExr && description.exr.is_some()) {
            let fate = if layout.has_alpha() { "is stored as alpha" } else { "is dropped" };
            warnings.add(format!("its channel of data {fate}: {format} has no such channels"));
        }
        let no_data = description.no_data.filter(|_| format == Tiff && !storage.is_chosen());
        warn(
            description.no_data.is_some() && no_data.is_none(),
            "the no-data value is dropped, so such pixels look like any others",
        );
        let stored_integers =
            description.integers.filter(|_| format == Tiff && storage.depth.is_none());
        let bytes = stored_integers.map_or(layout.sample_type.bytes(), |integers| integers.bytes);
        Self {
            description,
            warnings,
            format,
            given: from,
            layout,
            alpha,
            palette,
            integers: stored_integers,
            is_multiband: description.is_multiband && storage.channels.is_none(),
            bits: description
                .packed_bits
                .filter(|_| layout.pixel_bytes() == 1)
                .unwrap_or(8 * bytes),
            no_data,
            icc,
            metadata: carried(description.metadata.clone(), format, warnings),
            background,
            white: integers.map_or(from.sample_type.one(), |integers| integers.white()),
            primaries,
            curve,
        }
    }

    /// Whole rows, in the stored layout.
    pub fn stored<'b>(&self, bytes: &'b [u8]) -> Cow<'b, [u8]> {
        let (from, to) = (self.given, self.layout);
        let is_premultiplied = |alpha: Alpha| alpha == Alpha::Premultiplied && from.has_alpha();
        if from == to
            && is_premultiplied(self.alpha) == is_premultiplied(self.description.alpha)
            && self.primaries.is_none()
            && self.curve.is_none()
        {
            return Cow::Borrowed(bytes);
        }
        let mut converted = vec![0; bytes.len() / from.row_bytes() * to.row_bytes()];
        let pixels = bytes.chunks_exact(from.pixel_bytes());
        let mut is_opaque = true;
        for (pixel, out) in pixels.zip(converted.chunks_exact_mut(to.pixel_bytes())) {
            is_opaque &= self.convert(pixel, out) >= 1.0;
        }
        if !is_opaque && !to.has_alpha() {
            let ([r, g, b], format) = (self.background, self.format);
            let holder = if matches!(format, Jpeg) { &format.to_string() } else { "the output" };
            self.warnings.add(format!(
                "transparency is blended onto #{r:02x}{g:02x}{b:02x}: {holder} has no alpha"
            ));
        }
        Cow::Owned(converted)
    }

    /// [`stored`](Self::stored), with samples of fewer than 8 bits packed from the top of each byte down.
    pub fn packed<'b>(&self, bytes: &'b [u8]) -> Cow<'b, [u8]> {
        let (stored, bits) = (self.stored(bytes), self.bits);
        if bits >= 8 {
            return stored;
        }
        // An index is in its low bits, and a grey repeats its bits.
        let byte = |samples: &[u8]| {
            let placed =
                samples.iter().zip(0..).map(|(sample, i)| sample << (8 - bits) >> (i * bits));
            placed.sum::<u8>()
        };
        stored
            .chunks(self.layout.row_bytes())
            .flat_map(|row| row.chunks(8 / bits).map(byte))
            .collect()
    }

    /// Returns the pixel's opacity.
    fn convert(&self, pixel: &[u8], out: &mut [u8]) -> f64 {
        let (from, to) = (self.given, self.layout);
        let read = |c: usize| {
            from.sample_type.read(&pixel[c * from.sample_type.bytes()..]) * (1.0 / self.white)
        };
        let last = if from.has_alpha() { read(from.channels - 1) } else { 1.0 };
        let opacity = if self.description.alpha == Alpha::None { 1.0 } else { last };
        let mut colour = if from.is_grey() { [read(0); 3] } else { [0, 1, 2].map(read) };
        if let Some(matrix) = &self.primaries {
            colour = matrix.map(|row| (0..3).map(|c| row[c] * colour[c]).sum());
        }
        if self.description.alpha == Alpha::Premultiplied && opacity > 0.0 {
            colour = colour.map(|value| value / opacity);
        }
        if let Some(curve) = &self.curve {
            let apply = if to.sample_type.is_float() { Transfer::decode } else { Transfer::encode };
            colour = colour.map(|value| apply(curve, value.clamp(0.0, 1.0)));
        }
        if !to.has_alpha() && opacity < 1.0 {
            for (value, below) in colour.iter_mut().zip(self.background) {
                *value += (f64::from(below) / 255.0 - *value) * (1.0 - opacity.max(0.0));
            }
        } else if self.alpha == Alpha::Premultiplied {
            colour = colour.map(|value| value * opacity);
        }
        if to.is_grey() && colour != [colour[0]; 3] {
            colour[0] = (0..3).map(|c| LUMA[c] * colour[c]).sum();
        }
        for (c, out) in out.chunks_exact_mut(to.sample_type.bytes()).enumerate() {
            let value = if to.has_alpha() && c + 1 == to.channels { last } else { colour[c] };
            to.sample_type.write(value * to.sample_type.one(), out);
        }
        opacity
    }
}
