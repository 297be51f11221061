//! How a table's cells are separated, and how its numbers are spelt.

use crate::Result;
use crate::error::invalid;
use std::str::FromStr;

/// The mark before a number's fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// Whichever the numbers show. If they could be read both ways, that is an error.
    #[default]
    Detect,
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl FromStr for Decimal {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "detect" => Ok(Self::Detect),
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(invalid!("unknown decimal mark '{text}'; use point, comma or detect")),
        }
    }
}

impl Decimal {
    /// The number in a cell, with its thousands grouped or not.
    pub(super) fn parse(self, cell: &str) -> Option<f64> {
        let (mark, other) = if self == Self::Comma { (',', '.') } else { ('.', ',') };
        let plain = |text: &str| {
            text.parse::<f64>().ok().filter(|_| text.contains(|c: char| c.is_ascii_digit()))
        };
        if let Some(number) = plain(cell).filter(|_| !cell.contains(other)) {
            return Some(number);
        }
        let cell = cell.replace('\u{2212}', "-");
        let (whole, fraction) = cell
            .split_once(mark)
            .map_or((cell.as_str(), None), |(whole, fraction)| (whole, Some(fraction)));
        let groups: Vec<&str> =
            whole.split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
        let is_digits = |group: &str, lengths: std::ops::RangeInclusive<usize>| {
            lengths.contains(&group.len()) && group.bytes().all(|c| c.is_ascii_digit())
        };
        let lead = groups[0].trim_start_matches(['-', '+']);
        let is_grouped = is_digits(lead, 1..=3)
            && !lead.starts_with('0')
            && groups[1..].iter().all(|group| is_digits(group, 3..=3));
        (groups.len() == 1 || is_grouped).then(|| {
            plain(&(groups.concat() + &fraction.map(|rest| format!(".{rest}")).unwrap_or_default()))
        })?
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    Decimal::Point.parse(cell).or_else(|| Decimal::Comma.parse(cell)).is_some()
}

/// A row's cells, trimmed, and the line that it starts on.
#[derive(Debug)]
pub(super) struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

/// Spaces and tabs between cells, in any number, become one space each.
fn squeeze(text: &str) -> String {
    let lines = text.lines().map(|line| {
        let mut parts: Vec<String> = line.trim().split('"').map(str::to_owned).collect();
        for outside in parts.iter_mut().step_by(2) {
            let mut chars: Vec<char> = outside.replace('\t', " ").chars().collect();
            chars.dedup_by(|a, b| *a == ' ' && *b == ' ');
            *outside = chars.into_iter().collect();
        }
        parts.join("\"")
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// The first `most` rows that have anything in them. Lines that start with `#` are among them.
pub(super) fn rows(text: &str, separator: u8, most: usize) -> Vec<Row> {
    let squeezed = (separator == b' ').then(|| squeeze(text));
    let text = squeezed.as_deref().unwrap_or(text);
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // The reader counts the empty lines before a record as its start.
        let (line, byte) = record
            .position()
            .map_or((0, 0), |position| (position.line(), position.byte() as usize));
        let line =
            line + text.as_bytes()[byte..].iter().take_while(|c| **c == b'\n').count() as u64;
        // A quote after padding is no quote to the reader.
        let cell = |cell: &str| {
            cell.trim()
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
                .unwrap_or(cell)
                .trim()
                .to_owned()
        };
        Row { line, cells: record.iter().map(cell).collect() }
    };
    // Reading valid text from memory, with rows of any length, cannot fail.
    reader
        .into_records()
        .map_while(Result::ok)
        .map(row)
        .filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
        .take(most)
        .collect()
}

/// The separator under which the most rows are a number followed by more cells with a number.
pub(super) fn separator(text: &str) -> Option<u8> {
    let start = &text[..text.floor_char_boundary(1 << 20)];
    let score = |separator: &u8| {
        let is_data = |row: &Row| {
            let mut cells = row.cells.iter().skip_while(|cell| cell.is_empty());
            cells.next().is_some_and(|first| is_number(first)) && cells.any(|cell| is_number(cell))
        };
        // `0,5 1,5` also splits at its commas, but not into numbers alone.
        let is_mangled = |cell: &String| {
            !is_number(cell)
                && cell.contains([' ', '\t', ';'])
                && cell.split([' ', '\t', ';']).all(is_number)
        };
        rows(start, *separator, 500)
            .iter()
            .filter(|row| is_data(row) && !row.cells.iter().any(is_mangled))
            .count()
    };
    // The last wins a tie.
    let best = [b' ', b',', b'|', b'\t', b';']
        .into_iter()
        .max_by_key(score)
        .filter(|best| score(best) > 0);
    best.or_else(|| {
        [b';', b'\t', b','].into_iter().find(|separator| start.as_bytes().contains(separator))
    })
}
