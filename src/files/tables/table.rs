//! A table's columns, and their values at other x.

use crate::error::ensure;
use crate::{Difference, Engine, Interpolant, Limits, Method, Outside, Result};

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) name: String,
    /// One for each x; none where the cell is empty.
    pub(super) values: Vec<Option<f64>>,
}

impl Column {
    pub fn points<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = (f64, f64)> + 'a {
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
    pub(super) x_name: String,
    pub(super) x: Vec<f64>,
    pub(super) columns: Vec<Column>,
    pub(super) warnings: Vec<String>,
    pub(super) limits: Limits,
}

/// A [`Table`]'s columns at other values of x.
#[derive(Debug)]
pub struct Interpolated<'a> {
    pub(super) table: &'a Table,
    pub(super) x: Vec<f64>,
    pub(super) columns: Vec<(Interpolant, Vec<f64>)>,
}

impl Table {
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
        let (first, last) = self.range();
        let steps = (count - 1) as f64;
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

impl Interpolated<'_> {
    /// See [`Engine::compare_interpolated`].
    pub fn compare(&self, engine: &Engine) -> Result<Difference> {
        self.columns.iter().try_fold(Difference::NONE, |worst, (function, values)| {
            Ok(worst.worse(engine.compare_interpolated(function, &self.x, values)?))
        })
    }
}
