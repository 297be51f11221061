//! Tables of numbers in CSV: reading them as people save them, and writing them or their plot.

mod dialect;
mod plot;
mod read;

use super::codec::extension;
use super::output::write_whole;
use super::text::{self, Number};
use crate::error::ensure;
use crate::{Difference, Engine, Interpolant, Limits, Method, Outside, Result};
pub use dialect::Decimal;
use std::io::Write;
use std::path::Path;

#[derive(Clone, Debug)]
struct Column {
    name: String,
    /// One for each x; none where the cell is empty.
    values: Vec<Option<f64>>,
}

impl Column {
    fn points<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = (f64, f64)> + 'a {
        x.iter().zip(&self.values).filter_map(|(x, y)| Some((*x, (*y)?)))
    }
}

/// A column of x, and the numeric columns beside it.
///
/// ```no_run
/// use respline::files::{Decimal, Table};
/// use respline::{Backend, Engine, Limits, Method, Outside};
/// let table = Table::read("levels.csv".as_ref(), Decimal::Detect, &Limits::default())?;
/// let engine = Engine::new(Backend::Reference)?;
/// let dense = table.interpolate(&engine, &Method::Monotone, Outside::Error, &table.x_by_count(200)?)?;
/// dense.write_csv(std::io::stdout())?;
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    x_name: String,
    x: Vec<f64>,
    columns: Vec<Column>,
    warnings: Vec<String>,
    limits: Limits,
}

/// A [`Table`]'s columns at other values of x.
#[derive(Debug)]
pub struct Interpolated<'a> {
    table: &'a Table,
    x: Vec<f64>,
    columns: Vec<(Interpolant, Vec<f64>)>,
}

impl Table {
    /// Reads a table whose cells are separated by commas, semicolons, tabs or spaces. `-` is
    /// standard input. Its rows are sorted by x, which is the first column.
    pub fn read(path: &Path, decimal: Decimal, limits: &Limits) -> Result<Self> {
        let text = text::read_bytes(path, limits).and_then(|bytes| text::decode(bytes, None));
        text.and_then(|text| read::read(&text, decimal, limits))
            .map_err(|error| error.in_file(path))
    }

    /// What the file has that the table leaves out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn range(&self) -> (f64, f64) {
        (self.x[0], self.x[self.x.len() - 1])
    }

    /// `count` evenly spaced values, from the first x to the last.
    pub fn x_by_count(&self, count: u64) -> Result<Vec<f64>> {
        ensure!(count >= 2, "the count must be at least 2, not {count}");
        self.limits.check_elements("samples", count as f64 * self.columns.len() as f64)?;
        let ((first, last), steps) = (self.range(), (count - 1) as f64);
        Ok((0..count - 1)
            .map(|i| self.tidy(first + (last - first) * i as f64 / steps))
            .chain([last])
            .collect())
    }

    /// Values `step` apart, from the first x, as far as the last.
    pub fn x_by_step(&self, step: f64) -> Result<Vec<f64>> {
        ensure!(step > 0.0 && step.is_finite(), "the step must be finite and above 0, not {step}");
        let (first, last) = self.range();
        let steps = ((last - first + self.rounding().min(step / 2.0)) / step).floor();
        self.limits.check_elements("samples", (steps + 1.0) * self.columns.len() as f64)?;
        Ok((0..=steps as u64).map(|i| self.tidy(first + i as f64 * step)).collect())
    }

    /// How far off a computed x may be.
    fn rounding(&self) -> f64 {
        2.0 * f64::EPSILON * self.range().0.abs().max(self.range().1.abs())
    }

    /// Takes the rounding out of a computed x, so that 0.1 + 0.2 is 0.3.
    fn tidy(&self, x: f64) -> f64 {
        let scale = 10_f64.powi((-self.rounding().log10() - 2.0) as i32);
        let short = Some((x * scale).round() / scale)
            .filter(|short| (1.0..=1e22).contains(&scale) && (short - x).abs() <= self.rounding());
        short.unwrap_or(x).clamp(self.range().0, self.range().1)
    }

    /// Reads every column at each `x`. A column's empty cells are points that it does not have.
    pub fn interpolate(
        &self,
        engine: &Engine,
        method: &Method,
        outside: Outside,
        x: &[f64],
    ) -> Result<Interpolated<'_>> {
        let interpolate = |column: &Column| {
            let (known_x, known_y): (Vec<f64>, Vec<f64>) = column.points(&self.x).unzip();
            let function = Interpolant::new(&known_x, &known_y, method)?.outside(outside);
            engine.interpolate(&function, x).map(|values| (function, values))
        };
        let columns = self.columns.iter().map(|column| {
            interpolate(column)
                .map_err(|error| error.about(format_args!("column '{}'", column.name)))
        });
        Ok(Interpolated { table: self, x: x.to_vec(), columns: columns.collect::<Result<_>>()? })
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
    /// See [`Engine::compare_interpolated`].
    pub fn compare(&self, engine: &Engine) -> Result<Difference> {
        self.columns.iter().try_fold(Difference::NONE, |worst, (function, values)| {
            Ok(worst.worse(engine.compare_interpolated(function, &self.x, values)?))
        })
    }

    /// Fails unless [`write`](Self::write) knows this path's extension.
    pub fn check_path(path: &Path) -> Result<()> {
        ensure!(
            matches!(extension(path).as_str(), "csv" | "svg"),
            "{}: the output must be named .csv or .svg",
            path.display()
        );
        Ok(())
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
        std::iter::once(self.table.x_name.as_str())
            .chain(self.table.columns.iter().map(|column| column.name.as_str()))
    }

    /// Writes a header line, and then a row for each x, with every digit that is needed.
    pub fn write_csv(&self, out: impl Write) -> Result<()> {
        let mut out = std::io::BufWriter::new(out);
        writeln!(out, "{}", self.names().map(name_cell).collect::<Vec<_>>().join(","))?;
        for (row, x) in self.x.iter().enumerate() {
            write!(out, "{}", Number(*x))?;
            self.columns
                .iter()
                .try_for_each(|(_, values)| write!(out, ",{}", Number(values[row])))?;
            writeln!(out)?;
        }
        Ok(out.flush()?)
    }
}
