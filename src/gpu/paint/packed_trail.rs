//! A growing shape's spans, in a ring on the device with a slot for each of its steps.

use super::arena::{Rooms, SpanArenas};
use super::records::PaintSpan;
use crate::Style;
use crate::curve::Point;
use crate::paint::{Controls, Stamp, StepKind, Trail};

/// What every slot depends on.
#[derive(Clone, Copy, Default, PartialEq)]
struct Format {
    layout: u32,
    /// The points from one slot to the next. A cubic's fourth is the next one's first.
    stride: usize,
    is_fill: bool,
    baseline: Option<f64>,
}

#[derive(Default)]
pub(super) struct PackedTrail {
    format: Format,
    /// The number of slots, and of the step that was first written to slot 0.
    pub ring: u32,
    origin: u64,
    /// The number of the first step.
    first: u64,
    /// The last step that no later point can change.
    settled: Option<(u64, Stamp)>,
    floats: Vec<f32>,
}

impl Format {
    fn new(trail: &Trail, style: &Style) -> Self {
        let has_rest = trail.needs_f64 || style.baseline.is_some_and(|y| f64::from(y as f32) != y);
        Self {
            layout: PaintSpan::layout(trail.has_z, has_rest),
            stride: if trail.is_curved { 3 } else { 2 },
            is_fill: style.is_fill(),
            baseline: style.baseline,
        }
    }

    /// A fill's span for a step, and its flags. Without a baseline, two of a curve's are of no length.
    fn filled(&self, trail: &Trail, number: u64) -> Option<(Controls, u32)> {
        let step = trail.step(number)?;
        let foot = |[x, y, z]: Point| [x, self.baseline.unwrap_or(y), z];
        let start = step.partner.max(trail.numbers().start);
        Some(match step.kind {
            StepKind::Start => {
                (Controls::line(foot(step.end()), step.end()), PaintSpan::STARTS_LOOP)
            }
            StepKind::Down => (Controls::line(step.end(), foot(step.end())), 0),
            StepKind::Back if start == number => return None,
            StepKind::Back => {
                let back = ((number - start) as u32) << PaintSpan::SPANS_BACK_SHIFT;
                let line = Controls::line(foot(step.end()), foot(trail.step(start)?.end()));
                (line, PaintSpan::CLOSES | back)
            }
            _ => (trail.span(number)?, 0),
        })
    }
}

/// A stroke's span for a step, and its flags.
fn stroked(trail: &Trail, number: u64) -> Option<(Controls, u32)> {
    let step = trail.step(number)?;
    let after = trail.span(number + 1);
    if step.kind == StepKind::Start && after.is_none() {
        return Some((Controls::line(step.end(), step.end()), PaintSpan::OPENS | PaintSpan::ENDS));
    }
    let span = trail.span(number)?;
    let corner = |first: &Controls, second: &Controls, flag: u32| {
        if first.bezier().turns_into(&second.bezier()) { flag } else { 0 }
    };
    let before = trail.span(number - 1);
    let start =
        before.map_or(PaintSpan::OPENS, |it| corner(&it, &span, PaintSpan::STARTS_AT_CORNER));
    let end = after.map_or(PaintSpan::ENDS, |it| corner(&span, &it, PaintSpan::ENDS_AT_CORNER));
    Some((span, start | end))
}

impl PackedTrail {
    fn slot(&self, number: u64) -> u32 {
        ((number - self.origin) % u64::from(self.ring)) as u32
    }

    /// The slot of the first step.
    pub fn head(&self) -> u32 {
        self.slot(self.first)
    }

    /// Writes the slots that may have changed: those at the front and at the end, or else all.
    pub fn update(
        &mut self,
        trail: &Trail,
        style: &Style,
        arenas: &mut SpanArenas,
        rooms: &mut Rooms,
    ) {
        let (format, numbers) = (Format::new(trail, style), trail.numbers());
        let len = (numbers.end - numbers.start) as usize;
        let stamped = |number: u64| trail.step(number).map(|step| (number, step.stamp));
        let can_go_on =
            format == self.format && len <= self.ring as usize && numbers.start >= self.first;
        let settled =
            self.settled.filter(|settled| can_go_on && stamped(settled.0) == Some(*settled));
        self.first = numbers.start;
        let mut changed = numbers.clone();
        if let Some((number, _)) = settled {
            changed.start = number;
            // Dropping points changes how the first curve opens, and how it is closed.
            let start = trail.step(numbers.start).filter(|step| step.kind == StepKind::Start);
            let back = start.map(|step| step.partner + 1);
            for number in [numbers.start, numbers.start + 1].into_iter().chain(back) {
                self.write(trail, number, arenas, rooms);
            }
        } else {
            // A ring that has to grow is written again, which at this rate costs 9 slots for each step.
            let ring = len + len / 8 + 64;
            (self.format, self.ring, self.origin) = (format, ring as u32, numbers.start);
            let floats = (ring * format.stride + 1) * PaintSpan::floats_per_point(format.layout);
            arenas.floats.reserve(&mut rooms.floats, floats);
            arenas.spans.reserve(&mut rooms.spans, ring);
        }
        changed.for_each(|number| self.write(trail, number, arenas, rooms));
        // The last three are a span that a spline may change, and those that close its curve.
        self.settled = numbers.end.checked_sub(4).and_then(stamped);
    }

    fn write(&mut self, trail: &Trail, number: u64, arenas: &mut SpanArenas, rooms: &Rooms) {
        let Format { layout, stride, is_fill, .. } = self.format;
        let slot = self.slot(number);
        let mut span = PaintSpan::EMPTY;
        if let Some((controls, flags)) =
            if is_fill { self.format.filled(trail, number) } else { stroked(trail, number) }
        {
            span.first =
                rooms.floats.start + slot * (stride * PaintSpan::floats_per_point(layout)) as u32;
            span.info = (controls.points().len() as u32 - 1) | layout | flags;
            self.floats.clear();
            PaintSpan::encode(layout, controls.points(), &mut self.floats);
            arenas.floats.mirror.write(span.first as usize, &self.floats);
        }
        arenas.spans.mirror.write((rooms.spans.start + slot) as usize, &[span]);
    }
}
