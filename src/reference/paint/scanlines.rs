//! Regions as pixels. Each row of pixels has many level lines, and along each line the colour is found
//! exactly, from one edge to the next.

use super::{Region, Vector};
use crate::paint::Clip;
use crate::{FillRule, Image, parallel};
use std::collections::BTreeSet;

/// In a row of pixels.
const LINES: usize = 64;

/// A shape's regions, and its clip.
type Shape = (Vec<Region>, Option<Clip>);

/// A region's shape, and its place in that. They are painted in this order.
type Id = (usize, usize);

#[derive(Clone, Copy)]
struct Edge {
    region: Id,
    upper: Vector,
    lower: Vector,
    /// 1 if it goes down, and −1 if it goes up.
    winding: i32,
}

/// For each row of pixels, the edges that reach it, in the order of their regions.
fn edges_by_row(shapes: &[Shape], height: usize) -> Vec<Vec<Edge>> {
    let mut rows = vec![Vec::new(); height];
    let row_at = |y: f64| (y + height as f64 / 2.0).clamp(0.0, height as f64);
    for (shape, (regions, _)) in shapes.iter().enumerate() {
        for (place, region) in regions.iter().enumerate() {
            for corners in &region.outlines {
                for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                    let (upper, lower, winding) =
                        if from[1] < to[1] { (*from, *to, 1) } else { (*to, *from, -1) };
                    let edge = Edge { region: (shape, place), upper, lower, winding };
                    let passed = row_at(upper[1]) as usize..row_at(lower[1]).ceil() as usize;
                    passed.for_each(|row| rows[row].push(edge));
                }
            }
        }
    }
    rows
}

/// The x at which a line comes into a clip, and that at which it leaves.
fn unclipped(clip: Option<Clip>, y: f64, half_width: f64) -> [f64; 2] {
    let [mut left, mut right] = [-half_width, half_width];
    for [a, b, c] in clip.into_iter().flat_map(|clip| clip.sides) {
        if a > 0.0 {
            right = right.min((c - b * y) / a);
        } else if a < 0.0 {
            left = left.max((c - b * y) / a);
        } else if b * y >= c {
            right = -half_width;
        }
    }
    [left, right]
}

/// Where a line goes into or out of each region, from left to right.
fn borders(shapes: &[Shape], edges: &[Edge], y: f64, half_width: f64) -> Vec<(f64, Id)> {
    let crossing = |&Edge { region, upper: [x0, y0], lower: [x1, y1], winding }: &Edge| {
        (y0 <= y && y < y1).then(|| (region, x0 + (x1 - x0) * ((y - y0) / (y1 - y0)), winding))
    };
    let mut crossings: Vec<(Id, f64, i32)> = edges.iter().filter_map(crossing).collect();
    let mut borders = Vec::new();
    for crossings in crossings.chunk_by_mut(|a, b| a.0 == b.0) {
        crossings.sort_by(|a, b| a.1.total_cmp(&b.1));
        let id @ (shape, place) = crossings[0].0;
        let (regions, clip) = &shapes[shape];
        let [left, right] = unclipped(*clip, y, half_width);
        let mut winding = 0;
        for two in crossings.windows(2) {
            winding += two[0].2;
            let is_inside = match regions[place].rule {
                FillRule::NonZero => winding != 0,
                FillRule::EvenOdd => winding % 2 != 0,
            };
            let (start, end) = (two[0].1.max(left), two[1].1.min(right));
            if is_inside && start < end {
                borders.extend([(start, id), (end, id)]);
            }
        }
    }
    borders.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    borders
}

/// The colour of a point that is inside these regions.
fn colour_inside(shapes: &[Shape], inside: &BTreeSet<Id>) -> [f64; 4] {
    let mut colour = [0.0; 4];
    let mut next = inside.last();
    while let Some(&(shape, place)) = next.filter(|_| colour[3] < 1.0) {
        let below = shapes[shape].0[place].colour;
        colour = std::array::from_fn(|i| colour[i] + (1.0 - colour[3]) * below[i]);
        next = inside.range(..(shape, 0)).next_back();
    }
    colour
}

fn add_line(shapes: &[Shape], edges: &[Edge], y: f64, sums: &mut [[f64; 4]]) {
    let half_width = sums.len() as f64 / 2.0;
    let mut inside = BTreeSet::new();
    for two in borders(shapes, edges, y, half_width).windows(2) {
        if !inside.remove(&two[0].1) {
            inside.insert(two[0].1);
        }
        let [start, end] = [two[0].0, two[1].0].map(|x| x + half_width);
        if start < end && !inside.is_empty() {
            let colour = colour_inside(shapes, &inside);
            for (column, pixel) in
                (start as usize..end.ceil() as usize).zip(&mut sums[start as usize..])
            {
                let share = end.min(column as f64 + 1.0) - start.max(column as f64);
                pixel.iter_mut().zip(colour).for_each(|(sum, x)| *sum += share * x);
            }
        }
    }
}

pub(super) fn paint(shapes: &[Shape], picture: &mut Image<f32>) {
    let [width, height] = [picture.width(), picture.height()].map(|side| side as usize);
    let rows = picture.samples_mut().chunks_mut(4 * width).zip(edges_by_row(shapes, height));
    parallel::for_each(rows.enumerate(), |(row, (samples, edges))| {
        let mut sums = vec![[0.0; 4]; width];
        for line in 0..LINES {
            let y = row as f64 + (line as f64 + 0.5) / LINES as f64 - height as f64 / 2.0;
            add_line(shapes, &edges, y, &mut sums);
        }
        for (sample, sum) in samples.iter_mut().zip(sums.as_flattened()) {
            *sample = (sum / LINES as f64) as f32;
        }
    });
}
