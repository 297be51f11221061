//! Tables of numbers in CSV: reading them as people save them, and writing them or their plot.

mod angles;
mod cells;
mod dialect;
mod layout;
mod numbers;
mod options;
mod output_rows;
mod plot;
mod plot_axis;
mod read;
mod survey;
mod table;
mod time;
mod top;
mod x_values;

pub use numbers::Decimal;
pub use options::TableOptions;
pub use output_rows::OutputRows;
pub use table::{Interpolated, Table};
pub use time::DateOrder;

use super::output::{check_extension, extension, write_whole};
use super::text::{self, Number};
use crate::{Limits, Result};
use std::io::Write;
use std::path::Path;

impl Table {
    /// Reads a table whose cells are separated by commas, semicolons, tabs or spaces. `-` is
    /// standard input. Its rows are sorted by x, which is the first column after any row names.
    pub fn read(path: &Path, decimal: Decimal, limits: &Limits) -> Result<Self> {
        Self::read_with(path, &TableOptions::default().decimal(decimal), limits)
    }

    /// [`read`](Self::read), with more settings.
    pub fn read_with(path: &Path, options: &TableOptions, limits: &Limits) -> Result<Self> {
        let mut warnings = Vec::new();
        let text = text::read_bytes(path, limits)
            .and_then(|bytes| text::decode(bytes, options.encoding, None, &mut warnings));
        text.and_then(|text| read::read(text, warnings, options, limits))
            .map_err(|error| error.in_file(path))
    }
}

/// A name as a CSV cell. A spreadsheet would run one that starts like a formula, unless an
/// apostrophe marks it as text.
fn name_cell(name: &str) -> String {
    let name = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{name}")
    } else {
        name.to_owned()
    };
    if name.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name
    }
}

impl Interpolated<'_> {
    /// Fails unless [`write`](Self::write) knows this path's extension.
    pub fn check_path(path: &Path) -> Result<()> {
        check_extension(path, "csv", "svg")
    }

    /// Writes CSV, or a plot in SVG, as the path's extension says.
    pub fn write(&self, path: &Path, overwrite: bool) -> Result<()> {
        Self::check_path(path)?;
        write_whole(path, overwrite, |out| {
            if extension(path) == "svg" {
                return Ok(plot::write(self, out)?);
            }
            // Without a mark, spreadsheets take UTF-8 for their local code page.
            if !self.names().all(str::is_ascii) {
                out.write_all("\u{feff}".as_bytes())?;
            }
            self.write_csv(out)
        })
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.table.x_heading.name.as_str())
            .chain(self.table.columns.iter().map(|column| column.heading.name.as_str()))
    }

    /// Writes a header line, and then a row for each x, with every digit that is needed.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        let mut out = std::io::BufWriter::new(out);
        writeln!(out, "{}", self.names().map(name_cell).collect::<Vec<_>>().join(","))?;
        for (row, x) in self.x.cells().enumerate() {
            write!(out, "{x}")?;
            for value in self.columns.iter().map(|values| values[row]) {
                if value.is_nan() { write!(out, ",") } else { write!(out, ",{}", Number(value)) }?;
            }
            writeln!(out)?;
        }
        Ok(out.flush()?)
    }
}
