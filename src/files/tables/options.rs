//! How a table is read.

use super::output_rows::check_length;
use super::{DateOrder, Decimal};
use crate::Result;
use crate::error::ensure;
use crate::files::text::TextEncoding;

/// Settings for [`Table::read_with`](super::Table::read_with).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TableOptions {
    pub(super) decimal: Decimal,
    pub(super) x: Option<String>,
    pub(super) dates: Option<DateOrder>,
    pub(super) encoding: Option<TextEncoding>,
    pub(super) max_gap: Option<String>,
    pub(super) period: Option<f64>,
}

impl TableOptions {
    /// Sets the decimal mark, for numbers that do not show it.
    pub fn decimal(self, decimal: Decimal) -> Self {
        Self { decimal, ..self }
    }

    /// Takes x from the column with this name or, if none has it, with this number. The file's first
    /// column is 1.
    pub fn x(self, column: impl Into<String>) -> Self {
        Self { x: Some(column.into()), ..self }
    }

    /// Reads the file in this encoding.
    pub fn encoding(self, encoding: TextEncoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// Leaves a column empty between two of its points that are further apart than this: a number, or
    /// for dates and times a duration, as for [`OutputRows::step`](super::OutputRows::step).
    pub fn max_gap(self, gap: &str) -> Result<Self> {
        Ok(Self { max_gap: Some(check_length(gap, "gap")?.into()), ..self })
    }

    /// Takes every column for angles that repeat after this much, such as 360. From point to point they
    /// turn the shorter way. Results lie from 0 up to the period, or around 0 if the column has negative values.
    pub fn period(self, period: f64) -> Result<Self> {
        ensure!(
            (1e-100..1e100).contains(&period),
            "the period must be finite and above 0, not {period}"
        );
        Ok(Self { period: Some(period), ..self })
    }

    /// Sets the order of day, month and year, for dates that do not show it.
    pub fn dates(self, order: DateOrder) -> Self {
        Self { dates: Some(order), ..self }
    }
}
