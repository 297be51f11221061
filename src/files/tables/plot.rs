//! A plot of a table's points and curves, in SVG.

use super::table::Interpolated;
use crate::files::text::Number;
use std::io::Write;
use std::ops::Range;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// The size of the frame around the curves.
const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 400.0;
const TOP: f64 = 24.0;
/// About the width of a character.
const LETTER: f64 = 7.5;

fn escape(text: &str) -> String {
    let is_allowed = |c: char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(|c| !is_allowed(c), " ")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

struct PlotAxis {
    values: Range<f64>,
    /// Round values, and their labels.
    ticks: Vec<(f64, String)>,
}

impl PlotAxis {
    fn new(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)));
        let margin = if high - low > 1e-14 * low.abs() {
            (high - low) / 25.0
        } else {
            (low.abs() / 10.0).max(1.0)
        };
        let values = low - margin..high + margin;
        let rough =
            (values.end - values.start) / if low.abs() > 1e4 * (high - low) { 5.0 } else { 8.0 };
        let exponent = rough.log10().floor();
        let factor = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| factor * 10_f64.powf(exponent) >= rough)
            .unwrap_or(10.0);
        let first = (values.start / (factor * 10_f64.powf(exponent))).ceil();
        // Through text, so that a tick is the round number and not a product that is near it.
        let ticks = (0..12).filter_map(|i| {
            format!("{}e{exponent}", (first + f64::from(i)) * factor).parse::<f64>().ok()
        });
        Self {
            ticks: ticks
                .filter(|tick| values.contains(tick))
                .map(|tick| (tick, Number(tick).to_string()))
                .collect(),
            values,
        }
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.values.start) / (self.values.end - self.values.start)
    }
}

pub(super) fn write(result: &Interpolated, out: &mut impl Write) -> std::io::Result<()> {
    let table = result.table;
    let across = PlotAxis::new(table.x.iter().chain(&result.x).copied());
    let known = table.columns.iter().flat_map(|column| column.values.iter().flatten());
    let up =
        PlotAxis::new(known.chain(result.columns.iter().flat_map(|(_, values)| values)).copied());
    let left =
        44.0 + LETTER * up.ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0) as f64;
    let (right, bottom) = (left + WIDTH, TOP + HEIGHT);
    let x = |value: f64| left + WIDTH * across.share(value);
    let y = |value: f64| bottom - HEIGHT * up.share(value);
    let has_key = table.columns.len() > 1;
    let longest = table.columns.iter().map(|column| column.name.chars().count()).max().unwrap_or(0);
    let width = right + if has_key { 56.0 + LETTER * longest as f64 } else { 40.0 };
    let height = (bottom + 56.0).max(TOP + 20.0 * (table.columns.len() + 1) as f64);

    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for (tick, label) in &across.ticks {
        let at = x(*tick);
        writeln!(
            out,
            r##"<path d="M{at:.2} {TOP}V{bottom}" stroke="#ddd"/><text x="{at:.2}" y="{}" text-anchor="middle">{label}</text>"##,
            bottom + 18.0
        )?;
    }
    for (tick, label) in &up.ticks {
        let at = y(*tick);
        writeln!(
            out,
            r##"<path d="M{left} {at:.2}H{right}" stroke="#ddd"/><text x="{}" y="{:.2}" text-anchor="end">{label}</text>"##,
            left - 8.0,
            at + 4.0
        )?;
    }
    writeln!(
        out,
        r##"<rect x="{left}" y="{TOP}" width="{WIDTH}" height="{HEIGHT}" fill="none" stroke="#444"/>"##
    )?;
    writeln!(
        out,
        r#"<text x="{}" y="{}" text-anchor="middle" font-size="14">{}</text>"#,
        left.midpoint(right),
        bottom + 44.0,
        escape(&table.x_name)
    )?;
    let title = if has_key { "value".into() } else { escape(&table.columns[0].name) };
    writeln!(
        out,
        r#"<text transform="translate(20 {}) rotate(-90)" text-anchor="middle" font-size="14">{title}</text>"#,
        TOP.midpoint(bottom)
    )?;

    let mut order: Vec<usize> = (0..result.x.len()).collect();
    order.sort_by(|a, b| result.x[*a].total_cmp(&result.x[*b]));
    for (i, (column, (_, values))) in table.columns.iter().zip(&result.columns).enumerate() {
        let colour = COLOURS[i % COLOURS.len()];
        write!(
            out,
            r#"<g fill="{colour}"><polyline fill="none" stroke="{colour}" stroke-width="1.75" stroke-linejoin="round" points=""#
        )?;
        order
            .iter()
            .try_for_each(|&row| write!(out, "{:.2},{:.2} ", x(result.x[row]), y(values[row])))?;
        writeln!(out, r#""/>"#)?;
        let radius = if table.x.len() > 200 { 1.5 } else { 3.5 };
        column.points(&table.x).try_for_each(|(at, value)| {
            writeln!(out, r#"<circle cx="{:.2}" cy="{:.2}" r="{radius}"/>"#, x(at), y(value))
        })?;
        if has_key {
            let at = TOP + 20.0 * i as f64 + 10.0;
            writeln!(
                out,
                r#"<path d="M{} {at}h20" stroke="{colour}" stroke-width="3"/>"#,
                right + 14.0
            )?;
            writeln!(
                out,
                r#"<text x="{}" y="{}" fill="black">{}</text>"#,
                right + 40.0,
                at + 4.0,
                escape(&column.name)
            )?;
        }
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}
