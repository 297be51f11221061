//! An SVG's solid fills and strokes, as a scene. What a scene cannot hold gives a warning.

use crate::subpaths::subpaths;
use crate::{Picture, Result};
use respline::{Affine, Cap, Colour, Curves, FillRule, Join, Scene, Stroke, Style, Units};
use resvg::usvg::tiny_skia_path::{Path, PathStroker};
use resvg::usvg::{self, LineCap, LineJoin, Node, Transform};
use std::collections::BTreeSet;

pub type Warnings = BTreeSet<&'static str>;

/// Left, top, right and bottom, on the page.
type Sides = [f32; 4];

/// What a group hands down to its children.
#[derive(Clone, Copy)]
struct Inherited {
    opacity: f32,
    clip: Option<Sides>,
}

#[derive(Default)]
struct Reader {
    scene: Scene,
    warnings: Warnings,
}

fn stroke_style(stroke: &usvg::Stroke, colour: Colour) -> Style {
    let join = match stroke.linejoin() {
        LineJoin::Miter | LineJoin::MiterClip => Join::Miter(stroke.miterlimit().get()),
        LineJoin::Round => Join::Round,
        LineJoin::Bevel => Join::Bevel,
    };
    let cap = match stroke.linecap() {
        LineCap::Butt => Cap::Butt,
        LineCap::Round => Cap::Round,
        LineCap::Square => Cap::Square,
    };
    let dashes: Vec<f64> =
        stroke.dasharray().unwrap_or_default().iter().map(|x| f64::from(*x)).collect();
    Style::stroke(Stroke::new(stroke.width().get()).join(join).cap(cap), colour)
        .width_units(Units::World)
        .dashes(&dashes, Units::World)
        .dash_offset(stroke.dashoffset().into())
}

/// Whether a map makes a round pen into an ellipse.
fn stretches(Transform { sx, kx, ky, sy, .. }: Transform) -> bool {
    let [turning, mirroring] = [(sx + sy).hypot(ky - kx), (sx - sy).hypot(ky + kx)];
    turning.min(mirroring) > 1e-3 * turning.max(mirroring)
}

/// A stroke as a path to fill.
fn outline(path: &usvg::Path, stroke: &usvg::Stroke) -> Option<Path> {
    let stroke = stroke.to_tiny_skia();
    let scale = 4.0 * PathStroker::compute_resolution_scale(&path.abs_transform());
    match &stroke.dash {
        Some(dashes) => path.data().dash(dashes, scale)?.stroke(&stroke, scale),
        None => path.data().stroke(&stroke, scale),
    }
}

/// Nothing, unless the clip is one upright rectangle.
fn rectangle(clip: &usvg::ClipPath, to_page: Transform) -> Option<Sides> {
    let mut group = clip.root();
    while let [Node::Group(inner)] = group.children()
        && inner.clip_path().is_none()
    {
        group = inner;
    }
    let ([Node::Path(path)], None) = (group.children(), clip.clip_path()) else { return None };
    let map = to_page.pre_concat(clip.transform()).pre_concat(path.abs_transform());
    let path = path.data().clone().transform(map)?;
    let (bounds, points) = (path.bounds(), path.points());
    let sides = points.iter().zip(points.iter().cycle().skip(1));
    let area: f32 = sides.map(|(a, b)| (a.x - b.x) * (a.y + b.y - 2.0 * bounds.top()) / 2.0).sum();
    let fills_its_box = (area.abs() / (bounds.width() * bounds.height()) - 1.0).abs() < 1e-4;
    (points.len() <= 5 && fills_its_box)
        .then(|| [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()])
}

fn overlap(a: Sides, b: Sides) -> Sides {
    let [left, top] = [a[0].max(b[0]), a[1].max(b[1])];
    [left, top, a[2].min(b[2]).max(left), a[3].min(b[3]).max(top)]
}

impl Reader {
    fn colour(&mut self, paint: &usvg::Paint, opacity: f32) -> Option<Colour> {
        let usvg::Paint::Color(colour) = paint else {
            self.warnings.insert("a gradient or pattern is left out");
            return None;
        };
        let [red, green, blue] =
            [colour.red, colour.green, colour.blue].map(|c| f32::from(c) / 255.0);
        Some([red, green, blue, opacity].into())
    }

    fn fill(&mut self, path: &usvg::Path, opacity: f32) -> Option<(Path, Style)> {
        let fill = path.fill()?;
        let rule = match fill.rule() {
            usvg::FillRule::NonZero => FillRule::NonZero,
            usvg::FillRule::EvenOdd => FillRule::EvenOdd,
        };
        let colour = self.colour(fill.paint(), opacity * fill.opacity().get())?;
        Some((path.data().clone(), Style::fill(rule, colour)))
    }

    fn stroke(&mut self, path: &usvg::Path, opacity: f32) -> Option<(Path, Style)> {
        let stroke = path.stroke()?;
        let colour = self.colour(stroke.paint(), opacity * stroke.opacity().get())?;
        // The painter's pen is always round.
        if stretches(path.abs_transform()) {
            return Some((outline(path, stroke)?, Style::fill(FillRule::NonZero, colour)));
        }
        Some((path.data().clone(), stroke_style(stroke, colour)))
    }

    fn add_path(
        &mut self,
        path: &usvg::Path,
        Inherited { opacity, clip }: Inherited,
    ) -> Result<()> {
        // Each path has a group of its own, for its transform and its clip.
        let group = self.scene.len() as u32;
        let Transform { sx, kx, tx, ky, sy, ty } = path.abs_transform();
        let rows = [[sx, kx, tx], [ky, sy, ty]].map(|row| row.map(f64::from));
        self.scene.set_transform(group, Affine::from_rows(rows))?;
        let corners = |sides: Sides| [0, 2].map(|i| [sides[i], sides[i + 1]].map(f64::from));
        self.scene.set_clip(group, clip.map(corners))?;
        let mut shapes = [self.fill(path, opacity), self.stroke(path, opacity)];
        if path.paint_order() == usvg::PaintOrder::StrokeAndFill {
            shapes.reverse();
        }
        for (path, style) in shapes.into_iter().flatten() {
            self.scene.push_shape(&Curves::from_iter(subpaths(&path)?), style.group(group))?;
        }
        Ok(())
    }

    fn add_group(&mut self, group: &usvg::Group, mut inherited: Inherited) -> Result<()> {
        inherited.opacity *= group.opacity().get();
        match group.clip_path().map(|clip| rectangle(clip, group.abs_transform())) {
            Some(Some(own)) => inherited.clip = Some(overlap(own, inherited.clip.unwrap_or(own))),
            Some(None) => {
                _ = self.warnings.insert("a clip that is no upright rectangle is ignored")
            }
            None => {}
        }
        let is_plain = group.mask().is_none() && group.filters().is_empty();
        if !is_plain || group.blend_mode() != usvg::BlendMode::Normal {
            self.warnings.insert("a mask, filter or blend mode is ignored");
        }
        let before = self.scene.len();
        for child in group.children() {
            match child {
                Node::Group(group) => self.add_group(group, inherited)?,
                Node::Path(path) if path.is_visible() => self.add_path(path, inherited)?,
                Node::Path(_) => {}
                _ => _ = self.warnings.insert("an image is left out"),
            }
        }
        if group.opacity().get() < 1.0 && self.scene.len() > before + 1 {
            self.warnings.insert(
                "a group's opacity goes to each of its shapes, so they show through each other",
            );
        }
        Ok(())
    }
}

pub fn read(svg: &[u8]) -> Result<(Picture, Warnings)> {
    let tree = usvg::Tree::from_data(svg, &Default::default(), &Default::default())?;
    let mut reader = Reader::default();
    reader.add_group(tree.root(), Inherited { opacity: 1.0, clip: None })?;
    let size = [tree.size().width(), tree.size().height()].map(|side| side.ceil() as u32);
    Ok(((reader.scene, size), reader.warnings))
}
