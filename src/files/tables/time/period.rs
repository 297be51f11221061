//! Periods of days and months.

use super::calendar::{DAY, date_of, midnight};
use super::scan::scan;
use jiff::{SignedDuration, Span};

/// A length of time. Its months and days are those of the calendar, so they keep the time of day.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::files::tables) struct Period {
    pub months: i32,
    pub days: i32,
    pub nanoseconds: i128,
}

impl Period {
    /// A positive one, such as `90s`, `1h30m`, `01:30`, `2d`, `1mo` or `PT1H`.
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(clock) = scan(text).filter(|found| !found.has_date()) {
            return Some(Self { nanoseconds: clock.time_of_day()?, ..Self::default() })
                .filter(|period| period.nanoseconds > 0);
        }
        // pandas writes 1H and 1D, but to it 1M is a month.
        let in_capitals = || text.to_ascii_lowercase().parse().ok().filter(|_| !text.contains('M'));
        let span: Span = text.parse().ok().or_else(in_capitals).filter(Span::is_positive)?;
        let clock = span.years(0).months(0).weeks(0).days(0);
        Some(Self {
            months: 12 * i32::from(span.get_years()) + span.get_months(),
            days: 7 * span.get_weeks() + span.get_days(),
            nanoseconds: SignedDuration::try_from(clock).ok()?.as_nanos(),
        })
    }

    /// Its mean length in nanoseconds.
    pub fn mean(self) -> i128 {
        const MONTH: i128 = 146_097 * DAY / 4_800;
        i128::from(self.months) * MONTH + i128::from(self.days) * DAY + self.nanoseconds
    }

    /// A time on the clock, after `count` times its months and days. None past the calendar's end.
    pub fn add_dates(self, time: i128, count: i64) -> Option<i128> {
        let months = Span::new().try_months(count.checked_mul(self.months.into())?).ok()?;
        let date = date_of(time).checked_add(months).ok()?;
        Some(
            midnight(date) + time.rem_euclid(DAY) + i128::from(count) * i128::from(self.days) * DAY,
        )
    }

    /// The last time on the clock up to this one that is a whole number of periods. It has only one part.
    pub fn round_down(self, time: i128) -> i128 {
        if self.months == 0 {
            return time - time.rem_euclid(self.mean());
        }
        let date = date_of(time);
        let month = 12 * i32::from(date.year()) + i32::from(date.month()) - 1;
        let back = Self { months: month.rem_euclid(self.months), ..self };
        back.add_dates(midnight(date.first_of_month()), -1).unwrap_or(time)
    }
}
