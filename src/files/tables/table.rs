//! A table's columns, and their values at other x.

use super::x_values::{Spelling, XValues};
use super::{OutputRows, angles};
use crate::curve::knot_slopes::Knot;
use crate::error::ensure;
use crate::signal::{Function, Scheme, Spell, check_positions};
use crate::{Difference, Engine, Limits, Method, Outside, Result};
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub name: String,
    /// From a row of units or from the cells. It may be empty.
    pub unit: String,
}

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub heading: Heading,
    /// One for each x; NaN where the cell is empty.
    pub values: Vec<f64>,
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
///
/// Where x is `f64`, a date or a time is in seconds since 1970 or since midnight, and a long number is
/// rounded. [`interpolate_rows`](Self::interpolate_rows) keeps both exact.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) x_heading: Heading,
    /// Two or more, rising.
    pub(super) x: XValues,
    pub(super) columns: Vec<Column>,
    pub(super) warnings: Vec<String>,
    pub(super) limits: Limits,
    /// In the unit of the differences of x.
    pub(super) max_gap: Option<f64>,
    pub(super) period: Option<f64>,
}

/// A [`Table`]'s columns at other values of x.
#[derive(Debug)]
pub struct Interpolated<'a> {
    pub(super) table: &'a Table,
    method: Method,
    outside: Outside,
    /// Of the same kind as the table's.
    pub(super) x: XValues,
    /// NaN is an empty cell.
    pub(super) columns: Vec<Vec<f64>>,
    /// What the engine gave, if gaps or a period have changed that.
    computed: Option<Vec<Vec<f64>>>,
    warnings: Vec<String>,
}

impl Table {
    /// What the file has that the table leaves out, and what was guessed in reading it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn x_of(&self, rows: &OutputRows) -> Result<XValues> {
        rows.x(&self.x, &|count| {
            self.limits.check_elements("samples", count * self.columns.len() as f64)
        })
    }

    /// `count` evenly spaced values, from the first x to the last.
    pub fn x_by_count(&self, count: u64) -> Result<Vec<f64>> {
        self.x_of(&OutputRows::count(count)).map(XValues::into_reals)
    }

    /// Values `step` apart, from the first x, as far as the last.
    pub fn x_by_step(&self, step: f64) -> Result<Vec<f64>> {
        ensure!(step > 0.0 && step.is_finite(), "the step must be finite and above 0, not {step}");
        let text = match self.x {
            XValues::Exact(_, Spelling::Time(_)) => format!("{step:.9}s"),
            _ => step.to_string(),
        };
        self.x_of(&OutputRows::step(&text)?).map(XValues::into_reals)
    }

    /// Reads every column at each `x`. A column's empty cells are points that it does not have.
    pub fn interpolate(
        &self,
        engine: &Engine,
        method: &Method,
        outside: Outside,
        x: &[f64],
    ) -> Result<Interpolated<'_>> {
        check_positions(x)?;
        self.interpolate_at(engine, method, outside, self.x.like(x))
    }

    /// [`interpolate`](Self::interpolate), at dates, times or numbers of any length.
    ///
    /// ```no_run
    /// use respline::files::{DateOrder, OutputRows, Table, TableOptions};
    /// use respline::{Backend, Engine, Limits, Method, Outside};
    /// let options = TableOptions::default().x("time").dates(DateOrder::DayFirst);
    /// let table = Table::read_with("gauges.csv".as_ref(), &options, &Limits::default())?;
    /// let engine = Engine::new(Backend::Reference)?;
    /// let hourly = table.interpolate_rows(&engine, &Method::Linear, Outside::Empty, &OutputRows::step("1h")?)?;
    /// hourly.write("hourly.csv".as_ref(), false)?;
    /// # Ok::<(), respline::Error>(())
    /// ```
    pub fn interpolate_rows(
        &self,
        engine: &Engine,
        method: &Method,
        outside: Outside,
        rows: &OutputRows,
    ) -> Result<Interpolated<'_>> {
        self.interpolate_at(engine, method, outside, self.x_of(rows)?)
    }

    fn interpolate_at(
        &self,
        engine: &Engine,
        method: &Method,
        outside: Outside,
        x: XValues,
    ) -> Result<Interpolated<'_>> {
        let (method, columns, warnings) = (method.clone(), Vec::new(), Vec::new());
        let mut result =
            Interpolated { table: self, method, outside, x, columns, computed: None, warnings };
        let columns = self.columns.iter().map(|column| result.run(column, &Evaluate(engine)));
        let mut columns: Vec<Vec<f64>> = columns.collect::<Result<_>>()?;
        result.computed = self.max_gap.or(self.period).map(|_| columns.clone());
        for (column, values) in self.columns.iter().zip(&mut columns) {
            let warning = match (&self.x, &result.x) {
                (XValues::Real(known), XValues::Real(x)) => self.finish(column, known, x, values),
                (XValues::Exact(known, _), XValues::Exact(x, _)) => {
                    self.finish(column, known, x, values)
                }
                _ => None,
            };
            result.warnings.extend(warning);
        }
        Ok(Interpolated { columns, ..result })
    }

    /// Empties the gaps, and wraps angles. Returns a warning if a value between points is far outside them all.
    fn finish<X: Knot>(
        &self,
        column: &Column,
        known: &[X],
        x: &[X],
        values: &mut [f64],
    ) -> Option<String> {
        let known = filled(known, &column.values);
        let [least, most] =
            [f64::min, f64::max].map(|pick| column.values.iter().copied().fold(f64::NAN, pick));
        let excess = |value: f64| (value - most).max(least - value);
        let mut wildest = most;
        for (x, value) in x.iter().zip(values) {
            let around = known
                .partition_point(|knot| knot < x)
                .checked_sub(1)
                .and_then(|i| known.get(i..i + 2));
            let gap =
                around.filter(|around| around[1] != *x).map(|around| around[1].minus(around[0]));
            if gap.zip(self.max_gap).is_some_and(|(gap, longest)| gap > longest * (1.0 + 1e-9)) {
                *value = f64::NAN;
            } else if let Some(period) = self.period {
                *value =
                    angles::wrap(*value, if least < 0.0 { -period / 2.0 } else { 0.0 }, period);
            } else if gap.is_some() && excess(*value) > excess(wildest) {
                wildest = *value;
            }
        }
        (least < most && excess(wildest) > (most - least) / 2.0).then(|| {
            let (name, wildest) = (&column.heading.name, wildest as f32);
            format!(
                "the column '{name}' reaches {wildest}, far outside its data of {least} to {most}; \
                 --method monotone never overshoots, and --max-gap leaves long gaps empty"
            )
        })
    }
}

/// Something to do with a column's function and the rows' x, of whichever kind they are.
trait Task {
    type Output;

    fn run<X: Knot>(&self, function: &Function<X>, x: &[X]) -> Result<Self::Output>;
}

struct Evaluate<'a>(&'a Engine);

impl Task for Evaluate<'_> {
    type Output = Vec<f64>;

    fn run<X: Knot>(&self, function: &Function<X>, x: &[X]) -> Result<Vec<f64>> {
        self.0.evaluate_function(function, x)
    }
}

struct Compare<'a>(&'a Engine, &'a [f64]);

impl Task for Compare<'_> {
    type Output = Difference;

    fn run<X: Knot>(&self, function: &Function<X>, x: &[X]) -> Result<Difference> {
        self.0.compare_function(function, x, self.1)
    }
}

impl Interpolated<'_> {
    /// Results that are probably not what was wanted.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// See [`Engine::compare_interpolated`].
    pub fn compare(&self, engine: &Engine) -> Result<Difference> {
        let mut columns =
            self.table.columns.iter().zip(self.computed.as_ref().unwrap_or(&self.columns));
        columns.try_fold(Difference::NONE, |worst, (column, values)| {
            Ok(worst.worse(self.run(column, &Compare(engine, values))?))
        })
    }

    fn run<T: Task>(&self, column: &Column, task: &T) -> Result<T::Output> {
        let result = match (&self.table.x, &self.x) {
            (XValues::Real(known), XValues::Real(x)) => {
                self.run_with(known, &column.values, &|x| x.to_string(), x, task)
            }
            (XValues::Exact(known, spelling), XValues::Exact(x, _)) => {
                self.run_with(known, &column.values, &|x| spelling.spell_one(x), x, task)
            }
            _ => unreachable!("the rows' x are made from the table's"),
        };
        result.map_err(|error| error.about(format_args!("column '{}'", column.heading.name)))
    }

    /// A function is built for one task, so that only one column's slopes are held at a time.
    fn run_with<X: Knot, T: Task>(
        &self,
        known: &[X],
        values: &[f64],
        spell: Spell<X>,
        x: &[X],
        task: &T,
    ) -> Result<T::Output> {
        let (known, mut y) = (filled(known, values), filled(values, values));
        if let Some(period) = self.table.period {
            angles::unwrap(y.to_mut(), period);
        }
        if let (&[only], &[value], Outside::Empty) = (&*known, &*y, self.outside) {
            let (scheme, outside) = (&Scheme::Lines, self.outside);
            return task
                .run(&Function { x: &[only; 2], y: &[value; 2], scheme, outside, spell }, x);
        }
        let scheme = Scheme::new(&known, &y, &self.method, spell)?;
        task.run(&Function { x: &known, y: &y, scheme: &scheme, outside: self.outside, spell }, x)
    }
}

/// The items whose rows have a value.
fn filled<'a, T: Copy>(items: &'a [T], values: &[f64]) -> Cow<'a, [T]> {
    if !values.iter().any(|value| value.is_nan()) {
        return items.into();
    }
    items.iter().zip(values).filter(|(_, value)| !value.is_nan()).map(|(item, _)| *item).collect()
}
