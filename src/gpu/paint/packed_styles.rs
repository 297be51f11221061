//! Styles as the shaders read them. `paint/tables.wgsl` has the tables' layout.

use super::mirror::Mirror;
use super::records::{ShapeRecord, split};
use crate::gpu::Gpu;
use crate::paint::{Dashes, Encoding, Mark, Plane};
use crate::{Cap, FillRule, Join, Result, Style, Units};
use bytemuck::Zeroable;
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
    scratch: Vec<u32>,
}

fn flags(style: &Style) -> u32 {
    let flag = |is_set: bool, flag: u32| if is_set { flag } else { 0 };
    match style.mark {
        Mark::Fill(rule) => {
            ShapeRecord::FILL | flag(rule == FillRule::EvenOdd, ShapeRecord::EVEN_ODD)
        }
        Mark::Stroke(stroke) => {
            flag(stroke.join == Join::Round, ShapeRecord::ROUND_JOIN)
                | flag(stroke.cap == Cap::Round, ShapeRecord::ROUND_CAP)
                | flag(stroke.cap == Cap::Butt, ShapeRecord::BUTT_CAP)
                | flag(style.width_units == Units::World, ShapeRecord::WORLD_WIDTH)
                | flag(style.has_pixel_dashes(), ShapeRecord::PIXEL_DASHES)
                | flag(style.is_measured(), ShapeRecord::MEASURED)
                | flag(style.starts_in_dash(), ShapeRecord::STARTS_IN_DASH)
        }
    }
}

impl PackedStyles {
    pub fn new(gpu: &Gpu, encoding: Encoding) -> Result<Self> {
        let tables = Mirror::new(gpu, "painter's dashes and stops", wgpu::BufferUsages::STORAGE)?;
        Ok(Self { encoding, tables, end: 1, known: HashMap::new(), scratch: Vec::new() })
    }

    /// Forgets every table.
    pub fn restart(&mut self) {
        self.known.clear();
        self.end = 1;
    }

    /// A shape's record, but for what follows from its curves.
    pub fn record(&mut self, style: &Style) -> ShapeRecord {
        let (encoding, radius) = (self.encoding, style.radius());
        let colours = style.colour_stops().iter();
        let widths = style.width_stops().iter();
        let share = |width: f32| width / (2.0 * radius).max(f32::MIN_POSITIVE);
        let phase = |dashes: &Dashes| style.dash_offset.rem_euclid(dashes.period) / dashes.period;
        ShapeRecord {
            colour: style.colour.premultiplied(encoding),
            radius,
            miter: match style.mark {
                Mark::Stroke(stroke) => stroke.miter_cosine(),
                Mark::Fill(_) => 0.0,
            },
            reach: style.reach(),
            flags: flags(style),
            group: style.group,
            dashes: style.dash_pattern().map_or(0, |dashes| self.dashes(dashes)),
            colours: self.stops(colours.map(|(at, colour)| (*at, colour.premultiplied(encoding)))),
            widths: self.stops(widths.map(|(at, width)| (*at, [share(*width); 4]))),
            phase: style.dash_pattern().map_or(0, |dashes| (phase(dashes) * TURN) as u32),
            ..ShapeRecord::zeroed()
        }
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
        let start = self.known.get(&self.scratch).copied().unwrap_or_else(|| {
            let start = self.end;
            self.tables.write(start, &self.scratch);
            self.end += self.scratch.len();
            self.known.insert(self.scratch.clone(), start as u32);
            start as u32
        });
        self.scratch.clear();
        start
    }
}
