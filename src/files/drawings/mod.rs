//! Curves in from JSON and SVG, and polylines out.

mod clipping;
mod colour;
mod contents;
mod digits;
mod drawing;
mod flat_drawing;
mod json;
mod labels;
mod options;
mod pieces;
mod svg;

pub use drawing::Drawing;
pub use flat_drawing::FlatDrawing;
pub use options::{DrawingOptions, LengthUnit};

use super::output::{check_extension, extension, write_whole};
use super::text;
use crate::error::invalid;
use crate::{Limits, Result};
use std::path::Path;

impl Drawing {
    /// Reads curves or polylines in JSON, or an SVG, told apart by their content. `-` is standard input.
    pub fn read(path: &Path, limits: &Limits) -> Result<Self> {
        Self::read_with(path, &DrawingOptions::default(), limits)
    }

    /// [`read`](Self::read), in another unit or without the shapes that paint nothing.
    ///
    /// ```no_run
    /// use respline::files::{Drawing, DrawingOptions, LengthUnit};
    /// use respline::{Backend, Engine, Limits, Tessellate};
    /// let options = DrawingOptions::default().unit(LengthUnit::Millimetre).painted_only(true);
    /// let drawing = Drawing::read_with("parts.svg".as_ref(), &options, &Limits::default())?;
    /// let flat = drawing.tessellate(&Engine::new(Backend::Cpu)?, &Tessellate::tolerance(0.01))?;
    /// flat.labels(true).write("parts.json".as_ref(), false)?;
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn read_with(path: &Path, options: &DrawingOptions, limits: &Limits) -> Result<Self> {
        let read = || {
            let mut bytes = text::read_bytes(path, limits)?;
            if bytes.starts_with(&[0x1f, 0x8b]) {
                bytes =
                    text::read_limited(flate2::read::GzDecoder::new(bytes.as_slice()), 0, limits)?;
            }
            // XML and JSON are UTF-8, unless they say otherwise.
            let declared = svg::declared_encoding(&bytes).unwrap_or(encoding_rs::UTF_8);
            let mut warnings = Vec::new();
            let text = text::decode(bytes, options.encoding, Some(declared), &mut warnings)?;
            let mut drawing = match text.trim_start().chars().next() {
                None => Err(invalid!("the file is empty")),
                Some('<') => svg::read(text.trim_start(), options, limits),
                Some(_) => json::read(&text, options),
            }?;
            drawing.warnings.append(&mut warnings);
            Result::Ok(drawing)
        };
        read().map_err(|error: crate::Error| error.in_file(path))
    }
}

impl FlatDrawing<'_> {
    /// Fails unless [`write`](Self::write) knows this path's extension.
    pub fn check_path(path: &Path) -> Result<()> {
        check_extension(path, "json", "svg")
    }

    /// Writes JSON, or an SVG that looks like the drawing, as the path's extension says.
    pub fn write(&self, path: &Path, overwrite: bool) -> Result<()> {
        Self::check_path(path)?;
        write_whole(path, overwrite, |out| {
            Ok(if extension(path) == "svg" {
                svg::write(self, out)
            } else {
                json::write(self, out)
            }?)
        })
    }
}
