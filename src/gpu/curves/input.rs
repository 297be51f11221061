//! A batch's spans, packed for the device, in parts if it is too large for one.

use crate::curve::{Curves, Placement, Sampling, Span, has_table};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

/// In `Span::info`: the host chose this span's parameters.
pub(super) const LISTED: u32 = 1 << 11;
/// It chose them on the span's reverse.
const LISTED_IN_REVERSE: u32 = 1 << 12;
/// Its list is a table of distances.
pub(super) const SPACED: u32 = 1 << 13;

/// `SpanRecord` in `span.wgsl`: a [`Span`] and its placement.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(in crate::gpu) struct SpanRecord {
    pub first: u32,
    pub info: u32,
    pub curve: u32,
    pub start: f32,
    pub width: f32,
}

/// Consecutive spans, with points and curves counted from their first.
#[derive(Default)]
pub(super) struct PackedSpans<'a> {
    /// Which spans of the batch. One with a long list may go on in the next part.
    pub range: Range<usize>,
    pub spans: Vec<SpanRecord>,
    pub points: &'a [f32],
    /// The bits of the batch's weights, if any span is rational.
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

impl<'a> PackedSpans<'a> {
    /// All of these spans.
    pub fn whole(curves: &'a Curves, sampling: &Sampling, spans: Range<usize>) -> Self {
        let mut cursor = Cursor { span: spans.start, listed: 0 };
        Self::next(curves, sampling, &mut cursor, spans.end, usize::MAX)
    }

    /// The spans from the cursor on, up to `end`, while no buffer needs more than `words`.
    pub fn next(
        curves: &'a Curves,
        sampling: &Sampling,
        cursor: &mut Cursor,
        end: usize,
        words: usize,
    ) -> Self {
        let dimensions = curves.dimensions();
        let first_span = cursor.span;
        let mut input = Self { range: first_span..first_span, dimensions, ..Self::default() };
        let Some(origin) = curves.spans.get(first_span) else { return input };
        let first_point = origin.first as usize;
        let first_curve = curves.curve_of(first_span);

        // Weights, the lists' starts and the lists share a buffer, and each may take a third of it.
        let spans = &curves.spans[first_span..end.min(first_span + words / 6)];
        let fitting = spans.partition_point(|span| span.points().end - first_point <= words / 6);
        let record = |(span, placement): (&Span, Placement)| SpanRecord {
            first: span.first - origin.first,
            info: span.info,
            curve: (placement.curve - first_curve) as u32,
            start: placement.start,
            width: placement.width,
        };
        input.spans =
            spans[..fitting].iter().zip(curves.placements(first_span)).map(record).collect();
        if sampling.has_lists() {
            input.take_lists(curves, sampling, cursor, words / 3);
        } else {
            cursor.span += fitting;
        }

        input.range.end = first_span + input.spans.len();
        input.flags = input.spans.iter().fold(0, |flags, span| flags | span.info);
        let points =
            spans[..input.spans.len()].last().map_or(0, |span| span.points().end - first_point);
        input.points = &curves.coordinates[first_point * dimensions..][..points * dimensions];
        if input.flags & Span::RATIONAL != 0 {
            let weights = curves.weights[curves.first_weight(first_span)..].iter();
            let bits = |weight: &f64| (*weight as f32).to_bits();
            input.weights = weights.take(points + input.spans.len()).map(bits).collect();
        }
        input
    }

    /// Adds the spans' lists, as far as `words` of them, and drops the spans beyond.
    fn take_lists(
        &mut self,
        curves: &Curves,
        sampling: &Sampling,
        cursor: &mut Cursor,
        words: usize,
    ) {
        let has_tables = matches!(sampling, Sampling::Listed(listed) if listed.has_tables);
        for record in &mut self.spans {
            if self.lists.len() >= words {
                break;
            }
            self.list_starts.push(self.lists.len() as u32);
            if let Some(list) = sampling.listed(cursor.span, &curves.spans[cursor.span]) {
                let is_reversed = curves.bezier(cursor.span).canonical().is_reversed;
                record.info |= LISTED | if is_reversed { LISTED_IN_REVERSE } else { 0 };
                let rest = &list[cursor.listed..];
                let mut taken = &rest[..rest.len().min(words - self.lists.len())];
                // A table is short, and is never split. The weights leave room for it.
                if has_tables && has_table(&curves.spans[cursor.span]) {
                    record.info |= SPACED;
                    taken = list;
                }
                self.lists.extend_from_slice(bytemuck::cast_slice(taken));
                if taken.len() < rest.len() {
                    record.info &= !Span::LAST;
                    cursor.listed += taken.len();
                    break;
                }
            }
            *cursor = Cursor { span: cursor.span + 1, listed: 0 };
        }
        self.spans.truncate(self.list_starts.len());
        self.list_starts.push(self.lists.len() as u32);
    }

    pub fn curves(&self) -> usize {
        self.spans.last().map_or(0, |span| span.curve as usize + 1)
    }
}
