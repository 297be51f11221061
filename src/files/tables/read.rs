//! From text to sorted columns of numbers.

use super::TableOptions;
use super::cells::{is_missing, split_unit};
use super::dialect::{Row, Text};
use super::layout::Layout;
use super::numbers::Decimal;
use super::output_rows::gap_along;
use super::survey::{Content, Survey};
use super::table::{Column, Heading, Table};
use super::time::{self, DateOrder, TimeSurvey};
use super::x_values::{Spelling, XValues};
use crate::error::{ensure, invalid};
use crate::{Limits, Result};
use std::cmp::Ordering::Equal;

/// A column of the file that has numbers.
struct Source<'a> {
    column: usize,
    heading: Heading,
    /// What its cells may have beside their numbers.
    unit: &'a str,
}

impl<'a> Source<'a> {
    fn new(layout: &Layout, column: usize, name: String, unit: &'a str) -> Self {
        let in_row = layout.units.as_ref().map_or("", |units| units.cell(column));
        let shown = if unit.is_empty() { in_row.trim_matches(['(', ')', '[', ']']) } else { unit };
        Self { column, heading: Heading { name, unit: shown.trim_start_matches('-').into() }, unit }
    }

    fn read<T>(&self, row: &Row, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let cell = row.cell(self.column);
        let with_unit = || split_unit(cell).filter(|(_, unit)| *unit == self.unit);
        parse(cell).or_else(|| parse(with_unit()?.0)).ok_or_else(|| {
            let kind = if self.unit.is_empty() {
                "within ±1e300".into()
            } else {
                format!("of {}", self.unit)
            };
            invalid!(
                "row {}: '{cell}' in the column '{}' is not a number {kind}",
                row.line,
                self.heading.name
            )
        })
    }

    fn number(&self, row: &Row, decimal: Decimal) -> Result<f64> {
        self.read(row, |cell| decimal.parse(cell).filter(|value| value.abs() <= 1e300))
    }
}

/// It passes over the text twice, and holds no more of it than one row beside the text itself.
pub(super) fn read(
    text: String,
    mut warnings: Vec<String>,
    options: &TableOptions,
    limits: &Limits,
) -> Result<Table> {
    let mut text = Text::new(text)?;
    let mut layout = Layout::new(&mut text, options.x.as_deref())?;
    warnings.append(&mut layout.warnings);
    let is_packed =
        |row: &Row| time::scan_packed(row.cell(layout.x)).is_some_and(|date| date.is_recent());
    let mut are_packed_dates = is_packed(&layout.first_row);
    let is_time = layout.is_time
        || options.dates == Some(DateOrder::YearFirst)
            && time::scan_packed(layout.first_row.cell(layout.x)).is_some();
    let mut times = TimeSurvey::default();
    let survey = Survey::new(&text, &layout, |row| {
        ensure!(!row.cell(layout.x).is_empty(), "row {}: x is empty", row.line);
        are_packed_dates = are_packed_dates && is_packed(row);
        if is_time { times.add(row.line, &layout.x_cell(row)) } else { Ok(()) }
    })?;
    if are_packed_dates && !is_time {
        warnings.push(
            "x looks like dates, but is read as numbers; --dates ymd reads it as dates".into(),
        );
    }
    limits.check_elements("cells", survey.columns.len() as f64 * survey.rows as f64)?;

    let x_unit = match survey.columns[layout.x].content() {
        Content::Numbers { unit } => unit,
        Content::MixedUnits([one, other]) => {
            return Err(invalid!("x mixes the units {one} and {other}"));
        }
        Content::Nothing | Content::Text => survey.columns[layout.x].unit(),
    };
    let x_source = Source::new(&layout, layout.x, layout.x_name(), x_unit);
    let sources = y_sources(&layout, &survey, &mut warnings)?;
    let decimal = match options.decimal {
        Decimal::Detect => {
            let columns = sources.iter().chain([&x_source]).map(|source| source.column);
            survey.decimal(columns, text.separator)?
        }
        stated => stated,
    };
    let rows = Parser { text, layout: &layout, sources: &sources, decimal, count: survey.rows };
    let (x, values) = if is_time {
        let mut format = times.finish(options.dates, &mut warnings)?;
        let mut parsed = rows.parse(|row| format.read_row(row.line, &layout.x_cell(row)))?;
        format.finish(&mut parsed.x, &mut warnings);
        let spelling = Spelling::Time(format);
        let parsed = parsed.sorted(|x| spelling.spell_one(x))?;
        (XValues::Exact(parsed.x, spelling), parsed.values)
    } else if survey.needs_exact_x {
        let parsed = rows.parse(|row| x_source.read(row, |cell| decimal.parse_exact(cell)))?;
        let parsed = parsed.sorted(|x| Spelling::Number.spell_one(x))?;
        (XValues::Exact(parsed.x, Spelling::Number), parsed.values)
    } else {
        let parsed = rows.parse(|row| x_source.number(row, decimal))?.sorted(|x| x.to_string())?;
        (XValues::Real(parsed.x), parsed.values)
    };
    let columns = sources.into_iter().zip(values);
    let columns =
        columns.map(|(source, values)| Column { heading: source.heading, values }).collect();
    let unit = if is_time { String::new() } else { x_source.heading.unit };
    Ok(Table {
        x_heading: Heading { unit, ..x_source.heading },
        max_gap: options.max_gap.as_ref().map(|gap| gap_along(gap, &x)).transpose()?,
        period: options.period,
        x,
        columns,
        warnings,
        limits: *limits,
    })
}

/// The columns to interpolate. The others get a warning.
fn y_sources<'a>(
    layout: &Layout,
    survey: &'a Survey,
    warnings: &mut Vec<String>,
) -> Result<Vec<Source<'a>>> {
    let width = survey.columns.len().max(layout.header.as_ref().map_or(0, Row::used));
    let others = (layout.first_column..width)
        .filter(|column| *column != layout.x && Some(*column) != layout.clock);
    let count = others.clone().count();
    let mut sources = Vec::new();
    let mut left_out = Vec::new();
    for (number, column) in (1..).zip(others.clone()) {
        let name = match layout.name(column) {
            Some(name) => name.to_owned(),
            None if count == 1 => "y".into(),
            None => format!("y{number}"),
        };
        let cause =
            match survey.columns.get(column).map_or(Content::Nothing, |tally| tally.content()) {
                Content::Numbers { unit } => {
                    if !unit.is_empty() && survey.columns[column].has_plain_numbers() {
                        warnings.push(format!(
                        "some cells of the column '{name}' have no unit, and are taken as {unit}"
                    ));
                    }
                    sources.push(Source::new(layout, column, name, unit));
                    continue;
                }
                Content::Nothing if layout.name(column).is_none() => continue,
                Content::Nothing => "is empty".into(),
                Content::Text => "is text".into(),
                Content::MixedUnits([one, other]) => format!("mixes the units {one} and {other}"),
            };
        left_out.push(format!("the column '{name}' {cause}"));
    }
    let first = &layout.first_row;
    ensure!(
        !sources.is_empty(),
        "there is no column of numbers beside x; row {} has '{}'{}",
        first.line,
        others.clone().next().map_or("", |column| first.cell(column)),
        left_out.first().map(|cause| format!(", and {cause}")).unwrap_or_default()
    );
    warnings.extend(left_out.into_iter().map(|cause| cause + ", and is left out"));
    Ok(sources)
}

struct Parser<'a> {
    text: Text,
    layout: &'a Layout,
    sources: &'a [Source<'a>],
    decimal: Decimal,
    count: usize,
}

struct Parsed<X> {
    x: Vec<X>,
    /// For each source.
    values: Vec<Vec<f64>>,
    lines: Vec<u32>,
}

impl Parser<'_> {
    /// It frees the text, which makes room for sorting.
    fn parse<X>(self, mut read_x: impl FnMut(&Row) -> Result<X>) -> Result<Parsed<X>> {
        let mut parsed = Parsed {
            x: Vec::with_capacity(self.count),
            values: self.sources.iter().map(|_| Vec::with_capacity(self.count)).collect(),
            lines: Vec::with_capacity(self.count),
        };
        self.layout.for_each_row(&self.text, |row| {
            parsed.x.push(read_x(row)?);
            parsed.lines.push(row.line.try_into().unwrap_or(u32::MAX));
            for (source, values) in self.sources.iter().zip(&mut parsed.values) {
                let is_missing = is_missing(row.cell(source.column));
                values.push(if is_missing {
                    f64::NAN
                } else {
                    source.number(row, self.decimal)?
                });
            }
            Ok(())
        })?;
        Ok(parsed)
    }
}

impl<X: Copy + PartialOrd> Parsed<X> {
    fn sorted(mut self, spell: impl Fn(X) -> String) -> Result<Self> {
        fn arrange<T: Copy>(items: &mut Vec<T>, order: &[usize]) {
            *items = order.iter().map(|index| items[*index]).collect();
        }
        if !self.x.is_sorted() {
            let mut order: Vec<usize> = (0..self.x.len()).collect();
            let compare =
                |a: &usize, b: &usize| self.x[*a].partial_cmp(&self.x[*b]).unwrap_or(Equal);
            order.sort_unstable_by(|a, b| compare(a, b).then(a.cmp(b)));
            arrange(&mut self.x, &order);
            arrange(&mut self.lines, &order);
            self.values.iter_mut().for_each(|values| arrange(values, &order));
        }
        for (x, lines) in self.x.windows(2).zip(self.lines.windows(2)) {
            ensure!(
                x[0] != x[1],
                "rows {} and {} both have x = {}",
                lines[0],
                lines[1],
                spell(x[0])
            );
        }
        ensure!(self.x.len() >= 2, "at least 2 rows of data are needed, not {}", self.x.len());
        Ok(self)
    }
}
