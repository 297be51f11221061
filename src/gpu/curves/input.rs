//! A batch's spans, packed for the device, in parts if it is too large for one.

use crate::curve::{Curves, Sampling, Span};
use std::ops::Range;

/// In `Span::info`: the host chose this span's parameters.
pub(super) const LISTED: u32 = 1 << 11;

/// Consecutive spans, with points and curves counted from their first.
#[derive(Default)]
pub(super) struct PackedSpans {
    /// Which spans of the batch. One with a long list may go on in the next part.
    pub range: Range<usize>,
    pub spans: Vec<Span>,
    pub points: Vec<f32>,
    /// The bits of a float for each point, if any span is rational.
    pub weights: Vec<u32>,
    /// Where each span's list of parameters starts, if any has one.
    pub list_starts: Vec<u32>,
    /// The bits of those parameters.
    pub lists: Vec<u32>,
    /// Every flag that any span has.
    pub flags: u32,
    pub dimensions: usize,
}

/// Where the next part starts: a span, and how much of its list is done.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub span: usize,
    pub listed: usize,
}

impl PackedSpans {
    /// All of these spans.
    pub fn whole(curves: &Curves, sampling: &Sampling, spans: Range<usize>) -> Self {
        Self::next(
            curves,
            sampling,
            &mut Cursor { span: spans.start, listed: 0 },
            spans.end,
            usize::MAX,
        )
    }

    /// The spans from the cursor on, up to `end`, while no buffer needs more than `words`.
    pub fn next(
        curves: &Curves,
        sampling: &Sampling,
        cursor: &mut Cursor,
        end: usize,
        words: usize,
    ) -> Self {
        let dimensions = curves.dimensions();
        let mut input = Self { range: cursor.span..cursor.span, dimensions, ..Self::default() };
        let Some(origin) = curves.spans.get(cursor.span).copied() else { return input };
        let starts = &mut input.list_starts;
        let lists = &mut input.lists;
        let mut points = 0;
        while cursor.span < end {
            let mut span = curves.spans[cursor.span];
            let reach = span.points().end - origin.first as usize;
            if (reach * dimensions).max(5 * (input.spans.len() + 1)) > words
                || lists.len() >= words / 3
            {
                break;
            }
            starts.push(lists.len() as u32);
            let list = sampling.listed(cursor.span, &span);
            let mut is_whole = true;
            if let Some(list) = list {
                let rest = &list[cursor.listed..];
                let taken = &rest[..rest.len().min(words / 3 - lists.len())];
                lists.extend_from_slice(bytemuck::cast_slice(taken));
                is_whole = taken.len() == rest.len();
                cursor.listed += taken.len();
                span.info = (span.info | LISTED) & if is_whole { !0 } else { !Span::LAST };
            }
            input.spans.push(Span {
                first: span.first - origin.first,
                curve: span.curve - origin.curve,
                ..span
            });
            input.flags |= span.info;
            input.range.end = cursor.span + 1;
            points = reach;
            if is_whole {
                *cursor = Cursor { span: cursor.span + 1, listed: 0 };
            }
        }
        starts.push(lists.len() as u32);
        if input.flags & LISTED == 0 {
            starts.clear();
        }
        let first = origin.first as usize;
        input.points = curves.coordinates[first * dimensions..][..points * dimensions]
            .iter()
            .map(|x| *x as f32)
            .collect();
        if input.flags & Span::RATIONAL != 0 {
            input.weights = curves.weights[first..]
                .iter()
                .take(points)
                .map(|weight| (*weight as f32).to_bits())
                .collect();
        }
        input
    }

    pub fn curves(&self) -> usize {
        self.spans.last().map_or(0, |span| span.curve as usize + 1)
    }
}
