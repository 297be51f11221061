//! From rows of text to columns of numbers.

use super::dialect::{self, Decimal, Row, is_number};
use super::table::{Column, Table};
use crate::error::{ensure, invalid};
use crate::{Limits, Result};

/// The ways that programs write a value that is not there.
fn is_missing(cell: &str) -> bool {
    ["", "na", "n/a", "#n/a", "nan", "null"]
        .iter()
        .any(|missing| cell.eq_ignore_ascii_case(missing))
}

fn cell(row: &Row, column: usize) -> &str {
    row.cells.get(column).map_or("", String::as_str)
}

/// The cells up to the last that has anything in it.
fn used(row: &Row) -> usize {
    row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// The decimal mark that the numbers show.
fn detect(rows: &[Row], separator: u8) -> Result<Decimal> {
    let (mut point, mut comma, mut either) = (None, None, None);
    for (row, cell) in rows
        .iter()
        .flat_map(|row| row.cells.iter().map(move |cell| (row.line, cell)))
        .filter(|(_, cell)| cell.contains(['.', ',']))
    {
        match (Decimal::Point.parse(cell), Decimal::Comma.parse(cell)) {
            (Some(_), None) => point = point.or(Some((row, cell))),
            (None, Some(_)) => comma = comma.or(Some((row, cell))),
            // 1.234 is what it seems, except where semicolons show that commas are decimal.
            (Some(_), Some(_)) if cell.contains(',') || separator == b';' => {
                either = either.or(Some((row, cell)))
            }
            _ => {}
        }
    }
    const FIX: &str = "say which with --decimal point or --decimal comma";
    match (point, comma, either) {
        (Some((row, point)), Some((other, comma)), _) => Err(invalid!(
            "row {row} has {point} and row {other} has {comma}, so the decimal mark is unclear; {FIX}"
        )),
        (None, Some(_), _) => Ok(Decimal::Comma),
        (None, None, Some((_, cell)))
            if separator == b';'
                && cell.contains(',')
                && !rows
                    .iter()
                    .flat_map(|row| &row.cells)
                    .any(|cell| cell.contains('.') && is_number(cell)) =>
        {
            Ok(Decimal::Comma)
        }
        (None, None, Some((row, cell))) => {
            Err(invalid!("row {row}: {cell} may have a fraction or thousands; {FIX}"))
        }
        _ => Ok(Decimal::Point),
    }
}

/// The header: the last row above the data that has more than one cell. Above it may be a title.
/// A row of units in brackets, or with a dash for none, is passed over.
fn header(above: &[Row], width: usize) -> Result<Option<&Row>> {
    for row in above.iter().skip_while(|row| used(row) < 2).skip(1) {
        let is_data =
            used(row) >= width && row.cells[1..used(row)].iter().all(|cell| is_number(cell));
        ensure!(!is_data, "row {}: x is '{}', which is not a number", row.line, cell(row, 0));
    }
    let fits = |row: &&Row| used(row) >= 2 && used(row) <= width;
    let widest = above.iter().filter(fits).map(used).max();
    let mut candidates = above.iter().filter(|row| Some(used(row)) == widest).rev().peekable();
    let is_units = |row: &&Row| {
        row.cells.iter().any(|cell| cell == "-")
            || row.cells.iter().all(|cell| cell.is_empty() || cell.starts_with(['(', '[']))
    };
    let units = candidates.next_if(is_units);
    Ok(candidates.next().or(units))
}

pub(super) fn read(text: &str, decimal: Decimal, limits: &Limits) -> Result<Table> {
    let mut text = text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .trim_end_matches(['\u{1a}', '\n'])
        .to_owned();
    // Excel's hint, which leaves the line in place so that rows keep their numbers.
    let hinted = text
        .strip_prefix("sep=")
        .and_then(|rest| rest.bytes().next())
        .filter(|separator| b",;\t| ".contains(separator));
    text.replace_range(..hinted.map_or(0, |_| 5), "");
    ensure!(!text.trim().is_empty(), "the file is empty");
    let separator = hinted.or_else(|| dialect::separator(&text)).ok_or_else(|| {
        invalid!("no row has two numbers separated by a comma, a semicolon, a tab or spaces")
    })?;
    let mut rows = dialect::rows(&text, separator, usize::MAX);
    let indent = rows
        .iter()
        .filter(|row| used(row) > 1)
        .map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count())
        .min()
        .unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.cells.drain(..indent.min(row.cells.len()))));

    let no_data = || {
        let example = rows
            .get(1)
            .or(rows.first())
            .map(|row| format!("; row {} starts with '{}'", row.line, cell(row, 0)))
            .unwrap_or_default();
        invalid!("the first column is x, and needs numbers with more columns beside them{example}")
    };
    let start =
        rows.iter().position(|row| is_number(cell(row, 0)) && used(row) > 1).ok_or_else(no_data)?;
    // An x with no values yet is data too.
    let start = start
        - rows[..start]
            .iter()
            .rev()
            .take_while(|row| is_number(cell(row, 0)) && row.cells.len() > 1)
            .count();
    let mut data = rows.split_off(start);
    data.retain(|row| !cell(row, 0).starts_with('#') || cell(row, 0).eq_ignore_ascii_case("#n/a"));
    // NumPy writes its header as a comment.
    if let Some(row) = rows.last_mut().filter(|row| cell(row, 0).starts_with('#')) {
        row.cells[0] = row.cells[0].trim_start_matches(['#', ' ']).to_owned();
        row.cells.drain(..usize::from(row.cells[0].is_empty() && separator == b' '));
    }
    let width = data.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let header = header(
        &rows,
        width.max(rows.last().map_or(0, used).min(if separator == b' ' { 0 } else { usize::MAX })),
    )?;
    check_shape(&data, header, separator)?;
    let decimal = if decimal == Decimal::Detect { detect(&data, separator)? } else { decimal };
    columns(&data, header, decimal, limits)
}

fn check_shape(data: &[Row], header: Option<&Row>, separator: u8) -> Result<()> {
    for row in data {
        ensure!(
            !row.cells.iter().any(|cell| cell.contains('\n')
                && cell.lines().skip(1).any(|line| line
                    .split(char::from(separator))
                    .filter(|part| is_number(part.trim()))
                    .count()
                    > 1)),
            "row {}: a quote is not closed",
            row.line
        );
        let cells = used(row);
        let first = used(&data[0]);
        if separator == b' ' {
            ensure!(
                cells == first,
                "row {} has {cells} cells and row {} has {first}; with spaces between cells, write NA for an empty one",
                row.line,
                data[0].line
            );
        } else if let Some(header) = header {
            let named = header.cells.len();
            ensure!(
                cells <= named,
                "row {} has {cells} cells, but the header has {named}; a decimal comma needs semicolons between cells",
                row.line
            );
        }
    }
    Ok(())
}

fn columns(data: &[Row], header: Option<&Row>, decimal: Decimal, limits: &Limits) -> Result<Table> {
    let width = data.iter().chain(header).map(used).max().unwrap_or(0);
    let name = |column: usize| match header
        .map(|header| cell(header, column))
        .filter(|name| !name.is_empty())
    {
        Some(name) => name.to_owned(),
        None if column == 0 => "x".into(),
        None if width == 2 => "y".into(),
        None => format!("y{column}"),
    };
    let number = |row: &Row, column: usize| {
        let text = cell(row, column);
        let value = decimal.parse(text).filter(|value| value.abs() <= 1e300);
        value.ok_or_else(|| {
            invalid!(
                "row {}: '{text}' in the column '{}' is not a number within ±1e300",
                row.line,
                name(column)
            )
        })
    };
    let mut rows: Vec<(f64, &Row)> =
        data.iter().map(|row| Ok((number(row, 0)?, row))).collect::<Result<_>>()?;
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    for pair in rows.windows(2) {
        ensure!(
            pair[0].0 != pair[1].0,
            "rows {} and {} both have x = {}",
            pair[0].1.line,
            pair[1].1.line,
            pair[0].0
        );
    }
    ensure!(rows.len() >= 2, "at least 2 rows of data are needed, not {}", rows.len());

    let mut columns = Vec::new();
    let mut warnings = Vec::new();
    let longest = data.iter().map(used).max().unwrap_or(0);
    limits.check_elements("cells", longest as f64 * data.len() as f64)?;
    for column in 1..width {
        let filled = || data.iter().map(|row| cell(row, column)).filter(|text| !is_missing(text));
        if column >= longest || filled().next().is_none() {
            warnings.extend(
                header
                    .is_some_and(|header| !cell(header, column).is_empty())
                    .then(|| format!("the column '{}' is empty, and is left out", name(column))),
            );
        } else if !filled().any(is_number) {
            warnings.push(format!("the column '{}' is text, and is left out", name(column)));
        } else {
            let value = |(_, row): &(f64, &Row)| {
                (!is_missing(cell(row, column))).then(|| number(row, column)).transpose()
            };
            columns.push(Column {
                name: name(column),
                values: rows.iter().map(value).collect::<Result<_>>()?,
            });
        }
    }
    ensure!(
        !columns.is_empty(),
        "there is no column of numbers beside x; row {} has '{}'",
        data[0].line,
        cell(&data[0], 1)
    );
    Ok(Table {
        x_name: name(0),
        x: rows.iter().map(|(x, _)| *x).collect(),
        columns,
        warnings,
        limits: *limits,
    })
}
