//! Nanoseconds as dates.

use crate::files::tables::numbers::ONE;
use jiff::SignedDuration;
use jiff::civil::Date;

pub(in crate::files::tables) const SECOND: i128 = ONE;
pub(in crate::files::tables) const MINUTE: i128 = 60 * SECOND;
pub(in crate::files::tables) const HOUR: i128 = 60 * MINUTE;
pub(in crate::files::tables) const DAY: i128 = 24 * HOUR;

const EPOCH: Date = Date::constant(1970, 1, 1);

pub(super) fn midnight(date: Date) -> i128 {
    date.duration_since(EPOCH).as_nanos()
}

/// Past the calendar's ends, it is the date there.
pub(super) fn date_of(time: i128) -> Date {
    let hours = (24 * time.div_euclid(DAY)).clamp(i32::MIN.into(), i32::MAX.into());
    EPOCH.saturating_add(SignedDuration::from_hours(hours as i64))
}
