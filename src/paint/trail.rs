//! A shape's curves, kept so that they can grow at the end and shrink at the front.

use super::Stamp;
use crate::curve::{Bezier, Point, Span, is_gap, knot_slopes, subtract};
use crate::error::ensure;
use crate::{Curves, Result};
use std::collections::VecDeque;
use std::ops::Range;

/// Each curve is a start, its spans, and the two steps that close it if it is filled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StepKind {
    Start,
    Span {
        degree: u8,
    },
    /// A cubic that the next point may change. If it starts its spline, its first slope may change too.
    Monotone {
        is_first: bool,
    },
    Down,
    /// At the front, one may be left of a curve that has been dropped.
    Back,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub kind: StepKind,
    /// A span's control points after its first. The last is repeated, and is where the step ends.
    points: [Point; 3],
    /// How many of the caller's points it stands for. Those that repeat have no step of their own, nor have gaps.
    count: usize,
    /// The number of a start's `Down`, and of the start for the two that close it.
    pub partner: u64,
    /// Of the edit that added it. Where two trails have a step with one stamp, they are the same up to there.
    pub stamp: Stamp,
}

impl Step {
    pub fn end(&self) -> Point {
        self.points[2]
    }
}

/// A polynomial span's control points.
pub(crate) struct Controls {
    points: [Point; 4],
    degree: usize,
}

impl Controls {
    pub fn line(start: Point, end: Point) -> Self {
        Self { points: [start, end, end, end], degree: 1 }
    }

    pub fn points(&self) -> &[Point] {
        &self.points[..=self.degree]
    }

    pub fn bezier(&self) -> Bezier<'_> {
        Bezier::of_points(self.points())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Trail {
    steps: VecDeque<Step>,
    /// The steps that have been dropped. So each keeps its number.
    first: u64,
    /// Whether the next point goes on from the last.
    is_open: bool,
    /// These three are of all that it has ever held.
    pub has_z: bool,
    pub needs_f64: bool,
    pub is_curved: bool,
    /// Along each axis, at least as far as its curves travel.
    pub travel: Point,
}

fn check_span(span: &Bezier) -> Result<()> {
    ensure!(
        span.is_cubic(),
        "a shape that grows has only lines, quadratics and cubics; for others use `set_shape`"
    );
    Ok(())
}

impl Trail {
    /// Of some of a batch's curves.
    pub fn new(store: &Curves, curves: Range<usize>) -> Result<Self> {
        let (mut trail, stamp) = (Self::default(), Stamp::new());
        for index in store.spans_of(curves) {
            let span = store.bezier(index);
            check_span(&span)?;
            ensure!(!store.spans[index].has(Span::CLOSED), "a closed curve cannot grow or shrink");
            if store.spans[index].has(Span::FIRST) {
                trail.is_open = false;
                trail.push_point(span.control(0), stamp);
            }
            trail.push_bezier(&span, stamp);
        }
        Ok(trail)
    }

    /// The steps' numbers.
    pub fn numbers(&self) -> Range<u64> {
        self.first..self.first + self.steps.len() as u64
    }

    pub fn step(&self, number: u64) -> Option<&Step> {
        self.steps.get(usize::try_from(number.checked_sub(self.first)?).ok()?)
    }

    /// The span that ends with this step, if it is one.
    pub fn span(&self, number: u64) -> Option<Controls> {
        let Step { kind, points: [a, b, c], .. } = *self.step(number)?;
        let degree = match kind {
            StepKind::Span { degree } => degree.into(),
            StepKind::Monotone { .. } => 3,
            _ => return None,
        };
        Some(Controls { points: [self.step(number - 1)?.end(), a, b, c], degree })
    }

    /// Visits each span, with its flags. A lone point is a line of no length.
    pub fn for_each_span(&self, visit: &mut dyn FnMut(&Bezier, u32)) {
        let kind = |number: u64| self.step(number).map(|step| step.kind);
        for (number, step) in self.numbers().zip(&self.steps) {
            let last = if kind(number + 1) == Some(StepKind::Down) { Span::LAST } else { 0 };
            if let Some(span) = self.span(number) {
                let is_first = kind(number - 1) == Some(StepKind::Start);
                visit(&span.bezier(), last | if is_first { Span::FIRST } else { 0 });
            } else if step.kind == StepKind::Start && last != 0 {
                visit(&Controls::line(step.end(), step.end()).bezier(), last | Span::FIRST);
            }
        }
    }

    /// The last curve's last step but for those that close it, unless a gap follows.
    fn tip(&mut self) -> Option<&mut Step> {
        let index = self.steps.len().checked_sub(3).filter(|_| self.is_open)?;
        self.steps.get_mut(index)
    }

    /// Adds a step to the last curve, or a start, and closes it again.
    fn push(&mut self, kind: StepKind, points: [Point; 3], stamp: Stamp) {
        let mut start = self.numbers().end;
        if kind != StepKind::Start {
            start = self.steps[self.steps.len() - 1].partner.max(self.first);
            self.steps.truncate(self.steps.len() - 2);
            let mut from = self.steps[self.steps.len() - 1].end();
            for point in points {
                let side = subtract(point, std::mem::replace(&mut from, point));
                (0..3).for_each(|axis| self.travel[axis] += side[axis].abs());
            }
        }
        self.note(&points);
        self.is_curved |= !matches!(kind, StepKind::Start | StepKind::Span { degree: 1 });
        let step = Step { kind, points, count: 1, partner: start, stamp };
        let closing = |kind| Step { kind, points: [step.end(); 3], count: 0, ..step };
        self.steps.extend([step, closing(StepKind::Down), closing(StepKind::Back)]);
        let down = self.numbers().end - 2;
        self.steps[(start - self.first) as usize].partner = down;
        self.is_open = true;
    }

    fn note(&mut self, points: &[Point]) {
        self.has_z |= points.iter().any(|point| point[2] != 0.0);
        self.needs_f64 |= points.as_flattened().iter().any(|x| f64::from(*x as f32) != *x);
    }

    pub fn push_gap(&mut self, stamp: Stamp) {
        if self.steps.is_empty() {
            let (kind, points) = (StepKind::Back, [[0.0; 3]; 3]);
            self.steps.push_back(Step { kind, points, count: 0, partner: 0, stamp });
        }
        let last = self.steps.len() - 1;
        self.steps[last].count += 1;
        self.is_open = false;
    }

    /// By a straight line.
    pub fn push_point(&mut self, point: Point, stamp: Stamp) {
        match self.tip() {
            None => self.push(StepKind::Start, [point; 3], stamp),
            Some(tip) if tip.end() == point => tip.count += 1,
            Some(_) => self.push(StepKind::Span { degree: 1 }, [point; 3], stamp),
        }
    }

    /// It starts at the tip.
    fn push_bezier(&mut self, span: &Bezier, stamp: Stamp) {
        if span.is_point() {
            return self.push_point(span.control(0), stamp);
        }
        let points = [1, 2, 3].map(|i| span.control(i.min(span.degree())));
        self.push(StepKind::Span { degree: span.degree() as u8 }, points, stamp);
    }

    pub fn push_curve(&mut self, curve: &crate::Curve, stamp: Stamp) -> Result<()> {
        let spans = (0..curve.spans()).map(|span| curve.span(span));
        spans.clone().try_for_each(|span| check_span(&span))?;
        let start = curve.control_points()[0];
        if self.tip().is_none_or(|tip| tip.end() != start) {
            self.push_point(start, stamp);
        }
        spans.for_each(|span| self.push_bezier(&span, stamp));
        Ok(())
    }

    /// Along a monotone spline. A point with a NaN is a gap.
    pub fn push_monotone(&mut self, points: &[Point], stamp: Stamp) -> Result<()> {
        let mut before = self.tip().map(|tip| tip.end()[0]);
        for (index, point) in points.iter().enumerate() {
            let x = Some(point[0]).filter(|_| !is_gap(point));
            if let (Some(from), Some(to)) = (before, x) {
                // A smaller step could make a slope infinite.
                let rises = to - from > 1e-200;
                ensure!(rises, "points[{index}] goes from x = {from} to {to}, but x must rise");
            }
            before = x;
        }
        for point in points {
            match self.tip() {
                _ if is_gap(point) => self.push_gap(stamp),
                None => self.push_point(*point, stamp),
                Some(&mut tip) => self.continue_spline(tip, *point, stamp),
            }
        }
        Ok(())
    }

    fn continue_spline(&mut self, tip: Step, point: Point, stamp: Stamp) {
        // From an end, a third of the way to the other.
        let handle = |[x, y, z]: Point, slope: f64, other: Point| {
            let width = other[0] - x;
            [x + width / 3.0, y + slope * width / 3.0, z]
        };
        let last = tip.end();
        let (is_first, leaving, arriving);
        if let StepKind::Monotone { is_first: was_first } = tip.kind {
            let index = self.steps.len() - 3;
            let before = self.steps[index - 1].end();
            let [x, y] = [0, 1].map(|axis| [before, last, point].map(|point| point[axis]));
            let slopes = knot_slopes::monotone(&x, &y);
            let first = if was_first { handle(before, slopes[0], last) } else { tip.points[0] };
            let points = [first, handle(last, slopes[1], before), last];
            self.steps[index] = Step { points, stamp, ..tip };
            self.note(&points);
            (is_first, leaving, arriving) = (false, slopes[1], slopes[2]);
        } else {
            let slope = (point[1] - last[1]) / (point[0] - last[0]);
            (is_first, leaving, arriving) = (true, slope, slope);
        }
        let points = [handle(last, leaving, point), handle(point, arriving, last), point];
        self.push(StepKind::Monotone { is_first }, points, stamp);
    }

    /// Drops so many of the caller's points from the front, or all.
    pub fn drop_points(&mut self, mut count: usize) {
        while let Some(front) = self.steps.front_mut().filter(|_| count > 0) {
            let taken = front.count.min(count);
            front.count -= taken;
            count -= taken;
            if front.count > 0 {
                break;
            }
            let gone = *front;
            self.pop_front();
            match self.steps.front_mut().filter(|_| gone.kind == StepKind::Start) {
                Some(Step { kind: StepKind::Down, .. }) => self.pop_front(),
                Some(next) => (next.kind, next.partner) = (StepKind::Start, gone.partner),
                None => {}
            }
        }
        self.is_open &= self.steps.len() >= 3;
    }

    fn pop_front(&mut self) {
        self.steps.pop_front();
        self.first += 1;
    }
}
