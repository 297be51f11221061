//! Cutting a drawing's polylines by its clip paths.

use super::contents::{Appearance, ClipPath, Compositing, Item, Names, Shape};
use super::{Drawing, FlatDrawing, digits};
use crate::polygon::{Cutter, Region, Vertex};
use crate::{Curve, Engine, FillRule, Result, Tessellate};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// A clip path, flattened.
struct Window {
    region: Region,
    has_holes: bool,
    cutter: Cutter,
}

struct Clipper<'a> {
    engine: &'a Engine,
    /// For the clip paths.
    options: Tessellate,
    windows: HashMap<*const ClipPath, Rc<Window>>,
    /// Its curves are polylines.
    result: Drawing,
}

fn rule_named(name: &str) -> FillRule {
    if name == "evenodd" { FillRule::EvenOdd } else { FillRule::NonZero }
}

fn polyline(flat: &FlatDrawing, curve: usize) -> Vec<Vertex> {
    flat.vertices(curve).map(|[x, y, _]| [x, y]).collect()
}

/// The drawing whose curves are what the clips leave of the polylines. Nothing, if it has no clip.
pub(super) fn clipped(
    flat: &FlatDrawing,
    engine: &Engine,
    options: &Tessellate,
) -> Result<Option<Drawing>> {
    let Drawing { curves, unit, page, items, .. } = flat.drawing();
    if !items.iter().any(|item| matches!(item, Item::Shape(shape) if shape.clip.is_some())) {
        return Ok(None);
    }
    // A line that meets an edge at a slant is cut further from its place than the edge is.
    let tolerance = options.guaranteed_tolerance().unwrap_or(0.25) / 8.0;
    let mut clipper = Clipper {
        engine,
        options: Tessellate::tolerance(tolerance).compact(true),
        windows: HashMap::new(),
        result: Drawing { unit: *unit, page: page.clone(), ..Drawing::default() },
    };
    for item in items {
        let Item::Shape(shape) = item else {
            clipper.result.items.push(item.clone());
            continue;
        };
        let own = |curve: usize| (polyline(flat, curve), curves[curve].is_closed());
        clipper.add_clipped(shape, shape.curves.clone().map(own).collect())?;
    }
    Ok(Some(clipper.result))
}

/// Vertices, and whether they are closed.
type Polyline = (Vec<Vertex>, bool);

impl Clipper<'_> {
    fn window(&mut self, clip: &Arc<ClipPath>) -> Result<Rc<Window>> {
        if let Some(window) = self.windows.get(&Arc::as_ptr(clip)) {
            return Ok(window.clone());
        }
        let mut loops = Vec::new();
        for shape in &clip.shapes {
            let drawing = Drawing { curves: shape.curves.clone(), ..Drawing::default() };
            let flat = drawing
                .tessellate(self.engine, &self.options)
                .map_err(|error| error.about("a clip path"))?;
            let outlines: Vec<_> =
                (0..shape.curves.len()).map(|curve| polyline(&flat, curve)).collect();
            loops.extend(
                self.within(Region::inside(&outlines, rule_named(shape.rule)), &shape.within)?
                    .loops,
            );
        }
        let region = self.within(Region::inside(&loops, FillRule::NonZero), &clip.within)?;
        let window =
            Rc::new(Window { cutter: Cutter::new(&region), has_holes: region.has_holes(), region });
        self.windows.insert(Arc::as_ptr(clip), window.clone());
        Ok(window)
    }

    fn within(&mut self, region: Region, clip: &Option<Arc<ClipPath>>) -> Result<Region> {
        let Some(clip) = clip else { return Ok(region) };
        Ok(region.intersection(&self.window(clip)?.region))
    }

    fn add(&mut self, shape: Shape, polylines: Vec<Polyline>) -> Result<()> {
        let start = self.result.curves.len();
        for (vertices, is_closed) in polylines {
            let curve = Curve::lines(&vertices)?;
            self.result.curves.push(if is_closed { curve.close() } else { curve });
        }
        let curves = start..self.result.curves.len();
        if !curves.is_empty() {
            self.result.items.push(Item::Shape(Box::new(Shape { curves, clip: None, ..shape })));
        }
        Ok(())
    }

    /// A fill is closed along the clip's edge, and a stroke is not. So a shape that has both becomes two.
    fn add_clipped(&mut self, shape: &Shape, polylines: Vec<Polyline>) -> Result<()> {
        let (Some(clip), Some(looks)) = (&shape.clip, &shape.appearance) else {
            return self.add(shape.clone(), polylines);
        };
        let window = self.window(clip)?;
        let cut = |(vertices, is_closed): &Polyline| match window.cutter.cut(vertices, *is_closed) {
            None => vec![(vertices.clone(), *is_closed)],
            Some(pieces) => pieces.into_iter().map(|piece| (tidied(piece), false)).collect(),
        };
        let lines: Vec<Polyline> = polylines.iter().flat_map(cut).collect();
        let closes_inside = |(vertices, _): &Polyline| {
            window.cutter.cut(&[vertices[vertices.len() - 1], vertices[0]], false).is_none()
        };
        let is_whole =
            lines == polylines && !window.has_holes && polylines.iter().all(closes_inside);
        let mut area = Region::default();
        if looks.fill.is_some() && !is_whole {
            let outlines: Vec<_> = polylines.into_iter().map(|(vertices, _)| vertices).collect();
            area = Region::inside(&outlines, rule_named(looks.fill_rule));
        }
        if area.loops.is_empty() {
            return self.add(shape.clone(), lines);
        }
        let loops = area.intersection(&window.region).loops;
        let loops: Vec<Polyline> =
            loops.into_iter().map(|vertices| (tidied(vertices), true)).collect();
        if looks.stroke.is_none() {
            return self.add(shape.clone(), loops);
        }

        let plain = Appearance { compositing: Compositing::NORMAL, ..looks.clone() };
        let mut parts = vec![
            (Appearance { stroke: None, ..plain.clone() }, loops),
            (Appearance { fill: None, ..plain }, lines),
        ];
        parts.rotate_left(looks.strokes_first.into());
        parts.retain(|(_, polylines)| !polylines.is_empty());
        let is_grouped = looks.compositing != Compositing::NORMAL;
        self.result
            .items
            .extend(is_grouped.then(|| Item::OpenGroup(Names::default(), looks.compositing)));
        for (index, (looks, polylines)) in parts.into_iter().enumerate() {
            let is_copy = shape.is_copy || index > 0;
            self.add(Shape { appearance: Some(looks), is_copy, ..shape.clone() }, polylines)?;
        }
        self.result.items.extend(is_grouped.then_some(Item::CloseGroup));
        Ok(())
    }
}

/// Without the noise that cutting leaves in the last digits.
fn tidied(mut vertices: Vec<Vertex>) -> Vec<Vertex> {
    let size = vertices.as_flattened().iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    vertices.as_flattened_mut().iter_mut().for_each(|x| *x = digits::tidy(*x, 10.0 * size));
    vertices
}
