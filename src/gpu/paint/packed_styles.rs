//! Styles as the shaders read them. `paint/tables.wgsl` has the tables' layout.

use super::mirror::Mirror;
use super::records::{ShapeSource, split};
use crate::gpu::Gpu;
use crate::paint::{Dashes, Encoding, Mark, Plane};
use crate::{Cap, Colour, FillRule, Join, Result, Style, Units};
use std::collections::HashMap;

/// The phase of a whole turn of a dash pattern.
const TURN: f64 = (1_u64 << 32) as f64;

pub(super) struct PackedStyles {
    encoding: Encoding,
    pub tables: Mirror<u32>,
    /// Where the next table goes. None is at 0.
    pub end: usize,
    /// Where each table is, so that shapes share them.
    known: HashMap<Vec<u32>, u32>,
    latest: std::ops::Range<usize>,
    scratch: Vec<u32>,
}

fn flags(style: &Style) -> u32 {
    let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
    match style.mark {
        Mark::Fill(rule) => {
            ShapeSource::FILL | flag(rule == FillRule::EvenOdd, ShapeSource::EVEN_ODD)
        }
        Mark::Stroke(stroke) => {
            flag(stroke.join == Join::Round, ShapeSource::ROUND_JOIN)
                | flag(stroke.cap == Cap::Round, ShapeSource::ROUND_CAP)
                | flag(stroke.cap == Cap::Butt, ShapeSource::BUTT_CAP)
                | flag(style.width_units == Units::World, ShapeSource::WORLD_WIDTH)
                | flag(style.has_pixel_dashes(), ShapeSource::PIXEL_DASHES)
                | flag(style.is_measured(), ShapeSource::MEASURED)
                | flag(style.starts_in_dash(), ShapeSource::STARTS_IN_DASH)
        }
    }
}

/// The dash pattern's phase at a curve's start.
pub(super) fn phase(style: &Style) -> u32 {
    let turns = |dashes: &Dashes| style.dash_offset.rem_euclid(dashes.period) / dashes.period;
    style.dash_pattern().map_or(0, |dashes| (turns(dashes) * TURN) as u32)
}

impl PackedStyles {
    pub fn new(gpu: &Gpu, encoding: Encoding) -> Result<Self> {
        let tables = Mirror::new(gpu, "painter's dashes and stops", wgpu::BufferUsages::STORAGE)?;
        Ok(Self {
            encoding,
            tables,
            end: 1,
            known: HashMap::new(),
            latest: 0..0,
            scratch: Vec::new(),
        })
    }

    /// Forgets every table.
    pub fn restart(&mut self) {
        self.known.clear();
        self.latest = 0..0;
        self.end = 1;
    }

    /// As `colour_of` in `paint/records.wgsl` reads it.
    pub fn colour(&self, colour: Colour) -> [u32; 2] {
        let short =
            |x: f32| ((x.abs().to_bits() + 0x800) >> 12).saturating_sub(111 << 11).min(0xffff);
        let [red, green, blue, opacity] = colour.premultiplied(self.encoding).map(short);
        [red | green << 16, blue | opacity << 16]
    }

    /// The table that `paint/begin.wgsl` reads. A shape's curves give it more flags, and a fill its plane.
    pub fn style(&mut self, style: &Style, more_flags: u32, plane: u32) -> u32 {
        let (encoding, radius) = (self.encoding, style.radius());
        let colours = style.colour_stops().iter();
        let widths = style.width_stops().iter();
        let share = |width: f32| width / (2.0 * radius).max(f32::MIN_POSITIVE);
        let dashes = style.dash_pattern().map_or(0, |dashes| self.dashes(dashes));
        let colours = self.stops(colours.map(|(at, colour)| (*at, colour.premultiplied(encoding))));
        let (miter, widths) = match style.mark {
            Mark::Stroke(stroke) => (
                stroke.miter_cosine(),
                self.stops(widths.map(|(at, width)| (*at, [share(*width); 4]))),
            ),
            Mark::Fill(_) => (0.0, plane),
        };
        self.scratch.extend([radius, miter, style.reach()].map(f32::to_bits));
        self.scratch.extend([flags(style) | more_flags, style.group, dashes, colours, widths]);
        self.finish_table()
    }

    /// The table of a fill's plane: its normal, and a point of it as two floats.
    pub fn plane(&mut self, Plane { normal, point }: Plane) -> u32 {
        self.scratch.extend(normal.map(|x| (x as f32).to_bits()));
        self.scratch.extend(split(point).as_flattened().iter().map(|x| x.to_bits()));
        self.finish_table()
    }

    fn stops(&mut self, stops: impl ExactSizeIterator<Item = (f32, [f32; 4])>) -> u32 {
        if stops.len() == 0 {
            return 0;
        }
        self.scratch.extend([stops.len() as u32, 0]);
        for (position, values) in stops {
            self.scratch.push(position.abs().to_bits());
            self.scratch.extend(values.map(f32::to_bits));
        }
        self.finish_table()
    }

    fn dashes(&mut self, Dashes { lengths, period, .. }: &Dashes) -> u32 {
        let pairs = lengths.as_chunks::<2>().0;
        let duty = pairs.iter().map(|[dash, _]| dash).sum::<f64>() / period;
        self.scratch.extend([pairs.len() as u32, (duty as f32).to_bits()]);
        let mut start = 0.0;
        for [dash, gap] in pairs {
            let places = [start + dash / 2.0, start, start + dash];
            self.scratch.extend(places.map(|place| (place / period * TURN) as u32));
            start += dash + gap;
        }
        self.finish_table()
    }

    /// Where the table in `scratch` is.
    fn finish_table(&mut self) -> u32 {
        // Neighbouring shapes often share one, and this is quicker than hashing.
        let is_latest = self.tables.items().get(self.latest.clone()) == Some(&self.scratch);
        let latest = is_latest.then_some(self.latest.start as u32);
        let start =
            latest.or_else(|| self.known.get(&self.scratch).copied()).unwrap_or_else(|| {
                let start = self.end;
                self.tables.write(start, &self.scratch);
                self.end += self.scratch.len();
                self.known.insert(self.scratch.clone(), start as u32);
                start as u32
            });
        self.latest = start as usize..start as usize + self.scratch.len();
        self.scratch.clear();
        start
    }
}
