//! The values of x that a table is read at.

use super::numbers::{Decimal, ONE, to_billionths};
use super::time::{self, Period, TimeFormat};
use super::x_values::{Spelling, XValues, ends};
use crate::Result;
use crate::error::{ensure, invalid};

/// The rows that [`Table::interpolate_rows`](super::Table::interpolate_rows) gives. Steps and places
/// are text, so that they can be dates, and so that long numbers keep their digits.
#[derive(Clone, Debug)]
pub struct OutputRows(Choice);

#[derive(Clone, Debug)]
enum Choice {
    Count(u64),
    Step(String),
    At(Vec<String>),
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|x: &f64| x.is_finite())
}

fn exact(text: &str) -> Option<i128> {
    finite(text).map(|rounded| Decimal::Point.parse_exact(text).unwrap_or(to_billionths(rounded)))
}

/// A distance along x, without the spaces around it.
pub(super) fn check_length<'a>(text: &'a str, what: &str) -> Result<&'a str> {
    let text = text.trim();
    ensure!(
        finite(text).is_some_and(|length| length > 0.0) || Period::parse(text).is_some(),
        "the {what} must be a finite number above 0, or a duration such as 90s, 15min, 1h, 1d or 1mo, not '{text}'"
    );
    Ok(text)
}

fn duration(text: &str, what: &str) -> Result<Period> {
    Period::parse(text).ok_or_else(|| {
        invalid!("the table's x is a time, so the {what} needs a unit, such as {text}s, {text}min, {text}h or {text}d")
    })
}

/// In the unit of the differences of these x. Months count as their longest.
pub(super) fn gap_along(text: &str, x: &XValues) -> Result<f64> {
    match x {
        XValues::Real(_) => finite(text).ok_or_else(|| not_a_number(text)),
        XValues::Exact(_, Spelling::Number) => {
            exact(text).map(|gap| gap as f64).ok_or_else(|| not_a_number(text))
        }
        XValues::Exact(..) => {
            let gap = duration(text, "gap")?;
            Ok(Period { months: 0, days: gap.days + 31 * gap.months, ..gap }.mean() as f64)
        }
    }
}

impl OutputRows {
    /// Two or more evenly spaced rows, from the first x to the last.
    pub fn count(count: u64) -> Self {
        Self(Choice::Count(count))
    }

    /// Rows this far apart, from the first x on: a number, or for dates and times a duration such as
    /// `90s`, `15min`, `1h30m`, `1d`, `1mo` or `PT1H`.
    pub fn step(step: &str) -> Result<Self> {
        Ok(Self(Choice::Step(check_length(step, "step")?.into())))
    }

    /// Rows at just these x: numbers, or dates and times in ISO 8601 or spelt like the table's.
    pub fn at(places: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let places: Vec<String> =
            places.into_iter().map(|place| place.as_ref().trim().into()).collect();
        for place in &places {
            let is_place = finite(place).is_some() || time::scan(place).is_some();
            ensure!(is_place, "x must be a finite number, a date or a time, not '{place}'");
        }
        Ok(Self(Choice::At(places)))
    }

    /// The rows' x, for a table with these. `check` sees their count before they are made.
    pub(super) fn x(&self, known: &XValues, check: &dyn Fn(f64) -> Result<()>) -> Result<XValues> {
        if let Choice::Count(count) = self.0 {
            ensure!(count >= 2, "the count must be at least 2, not {count}");
            check(count as f64)?;
        }
        let (ends, spelling) = match known {
            XValues::Real(known) => {
                return self.real_x(RealRange::new(known), check).map(XValues::Real);
            }
            XValues::Exact(known, spelling) => (ends(known), spelling),
        };
        let values = match (&self.0, spelling) {
            (Choice::Count(count), _) => exact_by_count(ends, *count),
            (Choice::Step(step), Spelling::Number) => {
                let step = exact(step).ok_or_else(|| not_a_number(step))?;
                ensure!(step > 0, "with an x of over 15 digits, the step must be at least 1e-9");
                exact_by_step(ends, step, check)?
            }
            (Choice::Step(step), Spelling::Time(format)) => {
                times_by_step(ends, step, format, check)?
            }
            (Choice::At(places), Spelling::Number) => places
                .iter()
                .map(|x| exact(x).ok_or_else(|| not_a_number(x)))
                .collect::<Result<_>>()?,
            (Choice::At(places), Spelling::Time(format)) => {
                places.iter().map(|time| format.read_query(time, ends)).collect::<Result<_>>()?
            }
        };
        Ok(XValues::Exact(values, spelling.clone()))
    }

    fn real_x(&self, range: RealRange, check: &dyn Fn(f64) -> Result<()>) -> Result<Vec<f64>> {
        let number = |text: &String| finite(text).ok_or_else(|| not_a_number(text));
        match &self.0 {
            Choice::Count(count) => Ok(range.by_count(*count)),
            Choice::Step(step) => range.by_step(number(step)?, check),
            Choice::At(places) => places.iter().map(number).collect(),
        }
    }
}

fn not_a_number(text: &str) -> crate::Error {
    invalid!("the table's x is a number, but '{text}' is not one")
}

/// Each is a round distance from the first, within a 200th of a step of its place.
fn exact_by_count([first, last]: [i128; 2], count: u64) -> Vec<i128> {
    let steps = i128::from(count - 1);
    let (step, rest) = ((last - first) / steps, (last - first) % steps);
    let grain = 10_i128.pow((step / 100).max(1).ilog10()).min(ONE);
    let grain = if rest == 0 { 1 } else { grain };
    let distance = |i: i128| (i * step + i * rest / steps + grain / 2) / grain * grain;
    (0..steps).map(|i| first + distance(i)).chain([last]).collect()
}

fn exact_by_step(
    [first, last]: [i128; 2],
    step: i128,
    check: &dyn Fn(f64) -> Result<()>,
) -> Result<Vec<i128>> {
    let steps = (last - first) / step;
    check(steps as f64 + 1.0)?;
    Ok((0..=steps).map(|i| first + i * step).collect())
}

fn times_by_step(
    [first, last]: [i128; 2],
    step: &str,
    format: &TimeFormat,
    check: &dyn Fn(f64) -> Result<()>,
) -> Result<Vec<i128>> {
    let period = duration(step, "step")?;
    ensure!(
        period.months == 0 || format.has_dates(),
        "a step of months needs dates, but the table has only times"
    );
    check(((last - first) / period.mean()) as f64 + 1.0)?;
    Ok((0..)
        .map_while(|count| format.after(first, period, count).filter(|time| *time <= last))
        .collect())
}

struct RealRange {
    first: f64,
    last: f64,
}

impl RealRange {
    fn new(known: &[f64]) -> Self {
        let [first, last] = ends(known);
        Self { first, last }
    }

    fn by_count(&self, count: u64) -> Vec<f64> {
        let Self { first, last } = *self;
        let steps = (count - 1) as f64;
        (0..count - 1)
            .map(|i| self.tidy(first + (last - first) * i as f64 / steps))
            .chain([last])
            .collect()
    }

    fn by_step(&self, step: f64, check: &dyn Fn(f64) -> Result<()>) -> Result<Vec<f64>> {
        let steps = ((self.last - self.first + self.rounding().min(step / 2.0)) / step).floor();
        check(steps + 1.0)?;
        Ok((0..=steps as u64).map(|i| self.tidy(self.first + i as f64 * step)).collect())
    }

    /// How far off a computed x may be.
    fn rounding(&self) -> f64 {
        2.0 * f64::EPSILON * self.first.abs().max(self.last.abs())
    }

    /// Takes the rounding out of a computed x, so that 0.1 + 0.2 is 0.3.
    fn tidy(&self, x: f64) -> f64 {
        let scale = 10_f64.powi((-self.rounding().log10() - 2.0) as i32);
        let short = Some((x * scale).round() / scale)
            .filter(|short| (1.0..=1e22).contains(&scale) && (short - x).abs() <= self.rounding());
        short.unwrap_or(x).clamp(self.first, self.last)
    }
}
