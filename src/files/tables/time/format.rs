//! Reading and writing times as a table spells them.

use super::calendar::{DAY, HOUR, MINUTE, SECOND, date_of, midnight};
use super::period::Period;
use super::scan::{DateOrder, MONTHS, Offset, OffsetStyle, Scanned, scan_known};
use crate::Result;
use crate::error::{ensure, invalid};

/// The last field that is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::files::tables) enum Precision {
    #[default]
    Month,
    Day,
    Minute,
    /// With this many digits of its fraction.
    Second(usize),
}

impl Precision {
    pub(super) fn written(scanned: &Scanned) -> Self {
        match scanned.clock {
            Some(clock) if clock.second.digits > 0 => Self::Second(clock.fraction.digits),
            Some(_) => Self::Minute,
            None if scanned.date.is_some_and(|date| date.fields[2].digits == 0) => Self::Month,
            None => Self::Day,
        }
    }

    /// The least that shows all of a time on the clock.
    fn needed(time: i128) -> Self {
        let nanoseconds = time.rem_euclid(DAY) as u64;
        let divides = |unit: i128| nanoseconds.is_multiple_of(unit as u64);
        match nanoseconds {
            0 if date_of(time).day() == 1 => Self::Month,
            0 => Self::Day,
            _ if divides(MINUTE) => Self::Minute,
            _ => Self::Second(
                (0..9).find(|digits| divides(10_i128.pow(9 - digits))).unwrap_or(9) as usize
            ),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct DateFormat {
    /// None if the table's one date has the same day and month.
    pub order: Option<DateOrder>,
    pub separator: &'static str,
    pub has_short_year: bool,
    pub has_month_name: bool,
    pub is_padded: bool,
}

#[derive(Clone, Debug)]
pub(in crate::files::tables) struct TimeFormat {
    pub(super) date: Option<DateFormat>,
    pub(super) joint: &'static str,
    pub(super) pads_hours: bool,
    /// Whether it writes AM and PM.
    pub(super) has_halves: bool,
    /// The most that the table has.
    pub(super) precision: Precision,
    /// Each offset from UTC, after the time of the row that it starts at.
    pub(super) offsets: Vec<(i128, Offset)>,
    /// Whether it has no dates, and its hours run on past 24.
    pub(super) is_elapsed: bool,
}

fn nanoseconds(offset: Offset) -> i128 {
    i128::from(offset.minutes) * MINUTE
}

impl TimeFormat {
    pub fn has_dates(&self) -> bool {
        self.date.is_some()
    }

    /// The time on the clock, before its offset is taken off.
    fn on_the_clock(&self, scanned: &Scanned) -> Option<i128> {
        let Some(fields) = scanned.date else { return scanned.time_of_day() };
        let is_even = fields.fields[0].value == fields.fields[1].value;
        let order =
            fields.shown_order().or(self.date?.order).or(is_even.then_some(DateOrder::DayFirst));
        Some(midnight(fields.date(order?)?) + scanned.time_of_day()?)
    }

    /// Reads a cell of the column that the format was found from, and notes its offset.
    pub fn read_row(&mut self, line: u64, cell: &str) -> Result<i128> {
        let scanned = scan_known(cell);
        let read = scanned.and_then(|scanned| Some((self.on_the_clock(&scanned)?, scanned.offset)));
        let (local, offset) = read
            .ok_or_else(|| invalid!("row {line}: there is no date {cell}{}", self.order_name()))?;
        self.is_elapsed |= self.date.is_none() && local > DAY;
        let Some(offset) = offset else { return Ok(local) };
        let time = local - nanoseconds(offset);
        // While the rows are in order, only the ends of each run are needed.
        match self.offsets.as_mut_slice() {
            [.., (start, one), (end, other)]
                if *one == offset && *other == offset && (*start < *end) == (*end < time) =>
            {
                *end = time
            }
            _ => self.offsets.push((time, offset)),
        }
        Ok(time)
    }

    fn order_name(&self) -> &'static str {
        match self.date.and_then(|date| date.order) {
            Some(DateOrder::DayFirst) => " with the day first",
            Some(DateOrder::MonthFirst) => " with the month first",
            _ => "",
        }
    }

    /// Ends the reading of the rows. Times of day that pass midnight are moved to the days after.
    pub fn finish(&mut self, times: &mut [i128], warnings: &mut Vec<String>) {
        self.offsets.sort_by_key(|(start, _)| *start);
        self.offsets.dedup_by_key(|(_, offset)| *offset);
        if self.date.is_some() || self.is_elapsed || times.is_sorted() {
            self.is_elapsed |=
                self.date.is_none() && self.offsets.is_empty() && times.last() == Some(&DAY);
            return;
        }
        let goes_on = |before: i128, after: i128| after > before || before - after > DAY / 2;
        let is_forward = times.is_sorted_by(|a, b| goes_on(*a, *b));
        let is_backward =
            !times.is_sorted_by(|a, b| a > b) && times.is_sorted_by(|a, b| goes_on(*b, *a));
        if !is_forward && !is_backward {
            return;
        }
        let (mut days, mut before) = (0, i128::MIN);
        let mut move_on = |time: &mut i128| {
            days += i128::from(*time < before);
            before = *time;
            *time += days * DAY;
        };
        if is_forward {
            times.iter_mut().for_each(move_on)
        } else {
            times.iter_mut().rev().for_each(&mut move_on)
        }
        warnings
            .push("the times fall by over 12 hours, which is taken for midnight passing".into());
    }

    /// Reads a time that is asked for. A time of day is its first from `first` on, unless that is past `last`.
    pub fn read_query(&self, text: &str, [first, last]: [i128; 2]) -> Result<i128> {
        let example = || self.spell(first, self.precision);
        let scanned = scan_known(text).filter(|scanned| scanned.has_date() == self.has_dates());
        let read = scanned.and_then(|scanned| Some((self.on_the_clock(&scanned)?, scanned.offset)));
        let (local, offset) =
            read.ok_or_else(|| invalid!("'{text}' is not a time like the table's {}", example()))?;
        ensure!(
            offset.is_none() || !self.offsets.is_empty(),
            "{text} has an offset from UTC, but the table's times, such as {}, have none",
            example()
        );
        let time = offset.map_or_else(|| self.in_utc(local), |offset| local - nanoseconds(offset));
        let wraps = self.date.is_none() && !self.is_elapsed && time < first && time + DAY <= last;
        Ok(if wraps { time + DAY } else { time })
    }

    /// The offset of the last row up to a time, or of the first row.
    fn offset_at(&self, time: i128) -> Option<Offset> {
        let index = self.offsets.partition_point(|(start, _)| *start <= time);
        self.offsets.get(index.saturating_sub(1)).map(|(_, offset)| *offset)
    }

    fn local(&self, time: i128) -> i128 {
        time + self.offset_at(time).map_or(0, nanoseconds)
    }

    fn in_utc(&self, local: i128) -> i128 {
        let index =
            self.offsets.partition_point(|(start, offset)| start + nanoseconds(*offset) <= local);
        local
            - self
                .offsets
                .get(index.saturating_sub(1))
                .map_or(0, |(_, offset)| nanoseconds(*offset))
    }

    /// The time `count` periods after `start`. None past the calendar's end.
    pub fn after(&self, start: i128, period: Period, count: i64) -> Option<i128> {
        let has_dates = period.months != 0 || period.days != 0;
        let start = if has_dates && count > 0 {
            self.in_utc(period.add_dates(self.local(start), count)?)
        } else {
            start
        };
        Some(start + i128::from(count) * period.nanoseconds)
    }

    /// See [`Period::round_down`].
    pub fn round_down(&self, time: i128, period: Period) -> i128 {
        self.in_utc(period.round_down(self.local(time)))
    }

    /// Ticks that are closer than this would need fields that the table does not have.
    pub fn shortest_tick(&self) -> i128 {
        match self.precision {
            Precision::Month => 28 * DAY,
            Precision::Day => DAY,
            Precision::Minute | Precision::Second(_) => 0,
        }
    }

    /// The table's own precision, or more if one of these needs it.
    pub fn precision_for(&self, times: &[i128]) -> Precision {
        times.iter().map(|time| Precision::needed(self.local(*time))).fold(self.precision, Ord::max)
    }

    pub fn spell(&self, time: i128, precision: Precision) -> String {
        let local = self.local(time);
        let mut text = self.date.map(|format| format.spell(local, precision)).unwrap_or_default();
        if precision <= Precision::Day {
            return text;
        }
        let clock = if self.is_elapsed { local.abs() } else { local.rem_euclid(DAY) };
        text += if self.has_dates() {
            self.joint
        } else if self.is_elapsed && local < 0 {
            "-"
        } else {
            ""
        };
        let colon = if self.date.is_some_and(|date| date.separator.is_empty()) { "" } else { ":" };
        let hour = if self.has_halves { (clock / HOUR + 11) % 12 + 1 } else { clock / HOUR };
        let width = if self.pads_hours { 2 } else { 1 };
        text += &format!("{hour:0width$}{colon}{:02}", clock / MINUTE % 60);
        if let Precision::Second(digits) = precision {
            let seconds = format!("{colon}{:02}.{:09}", clock / SECOND % 60, clock % SECOND);
            text += seconds[..seconds.len() - 9 + digits].trim_end_matches('.');
        }
        if self.has_halves {
            text += if clock < 12 * HOUR { " AM" } else { " PM" };
        }
        text + &self.offset_at(time).map(spell_offset).unwrap_or_default()
    }
}

impl DateFormat {
    fn spell(self, time: i128, precision: Precision) -> String {
        let date = date_of(time);
        let padded =
            |number: i8| if self.is_padded { format!("{number:02}") } else { number.to_string() };
        let is_short = self.has_short_year && (1969..2069).contains(&date.year());
        let year = if is_short {
            format!("{:02}", date.year() % 100)
        } else {
            format!("{:04}", date.year())
        };
        let month = if self.has_month_name {
            MONTHS[date.month() as usize - 1].into()
        } else {
            padded(date.month())
        };
        let day = padded(date.day());
        match self.order {
            _ if precision == Precision::Month => [year, month].join(self.separator),
            Some(DateOrder::YearFirst) => [year, month, day].join(self.separator),
            Some(DateOrder::MonthFirst) => [month, day, year].join(self.separator),
            _ => [day, month, year].join(self.separator),
        }
    }
}

fn spell_offset(Offset { minutes, has_space, style }: Offset) -> String {
    let space = if has_space { " " } else { "" };
    let sign = if minutes < 0 { '-' } else { '+' };
    let (hours, minutes) = (minutes.abs() / 60, minutes.abs() % 60);
    match style {
        OffsetStyle::Name(name) => format!("{space}{name}"),
        OffsetStyle::Hours => format!("{space}{sign}{hours:02}"),
        OffsetStyle::Minutes(colon) => format!("{space}{sign}{hours:02}{colon}{minutes:02}"),
    }
}
