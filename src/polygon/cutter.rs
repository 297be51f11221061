//! Cutting polylines by a region. Their pieces keep their order, their direction and their own vertices, which
//! a plotter needs and an overlay does not give.

use super::{Region, Vertex};

/// Edges that share a box.
const RUN: usize = 32;

type Edge = [Vertex; 2];

pub(crate) struct Cutter {
    edges: Vec<Edge>,
    /// The least and the greatest corner, for each run of edges.
    boxes: Vec<[Vertex; 2]>,
    /// What is this near to an edge is inside, such as a line along an axis.
    slack: f64,
}

fn between([from, to]: Edge, share: f64) -> Vertex {
    if share == 1.0 { to } else { [0, 1].map(|i| from[i] + share * (to[i] - from[i])) }
}

/// Twice the area of the triangle, which is positive if the point is left of the edge where y points up.
fn side([from, to]: Edge, [x, y]: Vertex) -> f64 {
    (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
}

fn distance(edge @ [from, to]: Edge, [x, y]: Vertex) -> f64 {
    let [across, down] = [to[0] - from[0], to[1] - from[1]];
    let along = (across * (x - from[0]) + down * (y - from[1])) / (across * across + down * down);
    let [near_x, near_y] = between(edge, along.clamp(0.0, 1.0));
    (near_x - x).hypot(near_y - y)
}

fn box_around(vertices: &[Vertex]) -> [Vertex; 2] {
    vertices.iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], vertex| {
        [[0, 1].map(|i| low[i].min(vertex[i])), [0, 1].map(|i| high[i].max(vertex[i]))]
    })
}

impl Cutter {
    pub fn new(region: &Region) -> Self {
        let edges = region.loops.iter().flat_map(|vertices| {
            vertices.iter().zip(vertices.iter().cycle().skip(1)).map(|(from, to)| [*from, *to])
        });
        let edges: Vec<Edge> = edges.collect();
        let size =
            edges.as_flattened().as_flattened().iter().fold(0.0, |size: f64, x| size.max(x.abs()));
        let boxes = edges.chunks(RUN).map(|run| box_around(run.as_flattened())).collect();
        Self { edges, boxes, slack: 1e-12 * size }
    }

    /// At least those that meet a box.
    fn edges_in(&self, [low, high]: [Vertex; 2]) -> impl Iterator<Item = Edge> {
        let meets = move |[least, most]: &[Vertex; 2]| {
            (0..2).all(|i| least[i] - self.slack <= high[i] && low[i] <= most[i] + self.slack)
        };
        let runs = self.boxes.iter().zip(self.edges.chunks(RUN));
        runs.filter(move |(bounds, _)| meets(bounds)).flat_map(|(_, run)| run.iter().copied())
    }

    fn holds(&self, point @ [_, y]: Vertex) -> bool {
        let mut is_inside = false;
        for edge @ [from, to] in self.edges_in([point, [f64::INFINITY, y]]) {
            if distance(edge, point) <= self.slack {
                return true;
            }
            is_inside ^= (from[1] > y) != (to[1] > y) && (side(edge, point) > 0.0) == (to[1] > y);
        }
        is_inside
    }

    /// The shares of a segment at which it may enter or leave, in order, with 0 and 1.
    fn crossings(&self, segment: Edge) -> Vec<f64> {
        let size = (segment[1][0] - segment[0][0]).hypot(segment[1][1] - segment[0][1]);
        let least = self.slack / size;
        let crossing = |edge: Edge| {
            let [start, end] = segment.map(|point| side(edge, point));
            let share = start / (start - end);
            let is_met = distance(edge, between(segment, share)) <= self.slack + 1e-12 * size;
            (least < share && share < 1.0 - least && is_met).then_some(share)
        };
        let mut shares: Vec<f64> =
            self.edges_in(box_around(&segment)).filter_map(crossing).collect();
        shares.extend([0.0, 1.0]);
        shares.sort_by(f64::total_cmp);
        shares.dedup_by(|later, earlier| *later < 1.0 && *later - *earlier <= least);
        shares
    }

    /// The pieces that are inside, or nothing if that is all of it.
    pub fn cut(&self, polyline: &[Vertex], is_closed: bool) -> Option<Vec<Vec<Vertex>>> {
        let mut pieces: Vec<Vec<Vertex>> = Vec::new();
        let (mut is_whole, mut was_inside) = (true, false);
        for segment in polyline.windows(2).map(|two| [two[0], two[1]]) {
            for shares in self.crossings(segment).windows(2) {
                let is_inside = self.holds(between(segment, shares[0].midpoint(shares[1])));
                let [start, end] = [shares[0], shares[1]].map(|share| between(segment, share));
                match pieces.last_mut().filter(|_| was_inside) {
                    _ if !is_inside => is_whole = false,
                    Some(piece) => {
                        // A segment that only touched the edge needs no vertex there.
                        piece.pop_if(|_| shares[0] > 0.0);
                        piece.push(end);
                    }
                    None => pieces.push(vec![start, end]),
                }
                was_inside = is_inside;
            }
        }
        // A loop's last piece goes on into its first.
        if is_closed && was_inside && pieces.len() > 1 && pieces[0][0] == polyline[0] {
            let first = pieces.remove(0);
            pieces.last_mut().into_iter().for_each(|last| last.extend(&first[1..]));
        }
        (!is_whole).then_some(pieces)
    }
}
