//! Dates and times as x. Each is held as nanoseconds since 1970, or since midnight if it has no date.

mod calendar;
mod format;
mod period;
mod scan;
mod survey;

pub(super) use calendar::{HOUR, MINUTE, SECOND};
pub(super) use format::TimeFormat;
pub(super) use period::Period;
pub use scan::DateOrder;
pub(super) use scan::{scan, scan_packed};
pub(super) use survey::TimeSurvey;
