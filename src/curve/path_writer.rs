//! Writing a path's elements straight into a batch.

use super::arc::{Conic, EllipticArc, EndpointArc};
use super::{Curves, Span, in_space, is_in_range, out_of_range};
use crate::Result;
use crate::error::invalid;

#[derive(Clone, Copy, Debug)]
pub(super) enum Element {
    Move([f64; 2]),
    Line([f64; 2]),
    Quadratic([[f64; 2]; 2]),
    Cubic([[f64; 2]; 3]),
    Arc(EllipticArc),
    ArcTo(EndpointArc),
    Close,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// There is no current point.
    Empty,
    /// A subpath has its start, and no span.
    Moved,
    Drawing,
    /// The current point is the start of the subpath that was closed.
    Closed,
}

struct PathWriter<'a> {
    curves: &'a mut Curves,
    state: State,
    start: [f64; 2],
    current: [f64; 2],
}

impl Curves {
    pub(super) fn push_elements(&mut self, elements: impl Iterator<Item = Element>) -> Result<()> {
        let before = self.len();
        self.admit(2);
        let mut writer =
            PathWriter { curves: self, state: State::Empty, start: [0.0; 2], current: [0.0; 2] };
        let written = elements.enumerate().try_for_each(|(index, element)| {
            writer.write(element).map_err(|error| error.about(format_args!("path element {index}")))
        });
        written.inspect_err(|_| self.truncate(before))
    }
}

fn check(points: &[[f64; 2]]) -> Result<()> {
    match points.iter().find(|point| !is_in_range(*point)) {
        Some(point) => Err(out_of_range(format_args!("a point"), point)),
        None => Ok(()),
    }
}

impl PathWriter<'_> {
    fn write(&mut self, element: Element) -> Result<()> {
        match element {
            Element::Move(point) => check(&[point]).map(|()| self.move_to(point)),
            Element::Arc(arc) => self.arc(&arc),
            _ if self.state == State::Empty => Err(invalid!("a path starts with a move or an arc")),
            Element::Line(end) => check(&[end]).map(|()| self.span(&[end])),
            Element::Quadratic(points) => check(&points).map(|()| self.span(&points)),
            Element::Cubic(points) => check(&points).map(|()| self.span(&points)),
            Element::ArcTo(arc) => self.arc_to(&arc),
            Element::Close => {
                self.close();
                Ok(())
            }
        }
    }

    fn move_to(&mut self, point: [f64; 2]) {
        self.state = State::Moved;
        self.start = point;
        self.current = point;
    }

    /// Adds a span from the current point. The curve is whole after each.
    #[inline]
    fn span<const N: usize>(&mut self, points: &[[f64; 2]; N]) {
        let curves = &mut *self.curves;
        let mut info = N as u32 | Span::LAST;
        match curves.spans.last_mut() {
            Some(before) if self.state == State::Drawing => before.info &= !Span::LAST,
            _ => {
                curves.firsts.push(curves.spans.len() as u32);
                curves.push_points(&[in_space(&self.current)]);
                info |= Span::FIRST;
            }
        }
        curves.spans.push(Span { first: (curves.control_points() - 1) as u32, info });
        curves.push_points(&points.each_ref().map(in_space));
        self.state = State::Drawing;
        self.current = points[N - 1];
    }

    fn conic(&mut self, Conic { points: [_, tip, end], weights }: Conic) {
        self.span(&[tip, end]);
        if weights != [1.0; 3] {
            let curves = &mut *self.curves;
            let index = curves.spans.len() - 1;
            curves.spans[index].info |= Span::RATIONAL | Span::GENERAL;
            curves.general.push(index as u32);
            curves.weights.resize(curves.first_weight(index), 1.0);
            curves.weights.extend(weights);
        }
    }

    fn arc(&mut self, arc: &EllipticArc) -> Result<()> {
        let mut conics = arc.conics()?;
        let start = conics[0].points[0];
        let size = arc.radii[0].max(arc.radii[1]) + start[0].abs().max(start[1].abs());
        // A line across a gap that only rounding made would give a stroke two false corners.
        let is_at =
            |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= 1e-12 * size;
        match self.state {
            State::Empty | State::Closed => self.move_to(start),
            _ if is_at(self.current, start) => {}
            _ => self.span(&[start]),
        }
        if let Some(last) = conics.last_mut().filter(|last| is_at(last.points[2], self.start)) {
            last.points[2] = self.start;
        }
        conics.into_iter().for_each(|conic| self.conic(conic));
        Ok(())
    }

    fn arc_to(&mut self, arc: &EndpointArc) -> Result<()> {
        check(&[arc.end])?;
        match arc.starting_at(self.current)? {
            Some(centred) => {
                let mut conics = centred.conics()?;
                let last = conics.len() - 1;
                conics[last].points[2] = arc.end;
                conics.into_iter().for_each(|conic| self.conic(conic));
            }
            None if arc.end == self.current => {}
            None => self.span(&[arc.end]),
        }
        Ok(())
    }

    fn close(&mut self) {
        // A closed point still has caps.
        if self.state == State::Moved || self.current != self.start {
            self.span(&[self.start]);
        }
        if self.state == State::Drawing {
            let spans = self.curves.spans_of(self.curves.len() - 1..self.curves.len());
            self.curves.spans[spans].iter_mut().for_each(|span| span.info |= Span::CLOSED);
        }
        self.state = State::Closed;
    }
}
