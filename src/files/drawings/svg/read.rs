//! The walk through an SVG's elements, in the order of painting.

use super::appearance::{ContextPaints, Painted};
use super::cascade::{self, Cascade};
use super::clip_paths::{self, ClipPaths};
use super::context::Context;
use super::copies::{self, Circular};
use super::gradients::Gradients;
use super::lengths::Length;
use super::markers::Marker;
use super::outline::Outline;
use super::page::Frame;
use super::shapes;
use super::style::Style;
use super::viewport::{Clip, Viewport};
use super::warnings::Warnings;
use super::xml::{self, Node};
use crate::files::drawings::contents::{Appearance, Compositing, Item, Names, Page, Shape};
use crate::files::drawings::{Drawing, DrawingOptions, LengthUnit};
use crate::{Affine, Curve, Limits, Result};
use std::rc::Rc;
use std::sync::Arc;
use svgtypes::PaintOrderKind;

/// What is left to do. It is kept on a stack of its own, since files can nest deeply.
enum Task<'a> {
    Element(Node<'a>, Rc<Context<'a>>),
    /// The content of a marker, with the map from its viewport to the path.
    Marker(Node<'a>, Viewport, Affine, Rc<Context<'a>>),
    Shape(Box<Shape>, Vec<Curve>),
    CloseGroup,
}

struct Reader<'a> {
    cascade: &'a Cascade<'a>,
    circular: Circular,
    frame: Frame,
    painted_only: bool,
    limits: &'a Limits,
    /// The lengths in all dash arrays so far. Each shape writes its own.
    dashes: usize,
    gradients: Gradients,
    clip_paths: ClipPaths<'a>,
    tasks: Vec<Task<'a>>,
    drawing: Drawing,
}

pub(in crate::files::drawings) fn read(
    text: &str,
    options: &DrawingOptions,
    limits: &Limits,
) -> Result<Drawing> {
    let document = xml::parse(text, limits)?;
    let root = document.root_element();
    let warnings = Warnings::default();
    let sheets = cascade::sheets(root, &warnings);
    let cascade = Cascade::new(root, &sheets, &warnings, limits)?;
    for node in root.descendants() {
        match xml::tag(node) {
            "script" => warnings.left_out("scripts"),
            name if name == "set" || name.starts_with("animate") => warnings.left_out("animation"),
            _ => {}
        }
    }
    let unit = options.unit.unwrap_or(LengthUnit::Pixel);
    let style = cascade.style_in_place(root);
    let background = style.properties.colour_of(style.properties.background, &warnings);
    let mut reader = Reader {
        cascade: &cascade,
        circular: copies::check(root, &cascade, limits)?,
        frame: Frame::new(root, &style, unit, &warnings)?,
        painted_only: options.painted_only,
        limits,
        dashes: 0,
        gradients: Gradients::default(),
        clip_paths: ClipPaths::new(&cascade, limits, options.clips),
        tasks: Vec::new(),
        drawing: Drawing::default(),
    };
    reader.root(root, style)?;
    while let Some(task) = reader.tasks.pop() {
        reader.run(task)?;
    }
    let page = Page {
        names: xml::names(root),
        background: background.filter(|colour| colour.alpha > 0.0),
        definitions: reader.gradients.markup,
        ..reader.frame.page(&reader.drawing.curves)
    };
    Ok(Drawing { warnings: warnings.take(), unit: Some(unit), page: Some(page), ..reader.drawing })
}

/// Whether a viewer in English, with no extensions, would show it.
fn meets_conditions(node: Node) -> bool {
    let is_english = |language: &str| language.trim().split('-').next() == Some("en");
    xml::attribute(node, "requiredExtensions").is_none()
        && xml::attribute(node, "systemLanguage").is_none_or(|list| list.split(',').any(is_english))
}

impl<'a> Reader<'a> {
    fn root(&mut self, root: Node<'a>, style: Style<'a>) -> Result<()> {
        let Viewport { size, fit, content_size } = self.frame.viewport;
        // Its own transform is in pixels, and by default about its middle.
        let pixel = self.frame.pixel();
        let size = size.map(|side| side / pixel);
        let has_origin = style.properties.transform_origin.is_some();
        let has_transform = style.properties.transform != Affine::IDENTITY;
        let mut context = Context {
            style,
            markers: self.cascade.markers_in_place(root),
            paints: ContextPaints::default(),
            map: Affine::scaling(pixel, pixel),
            viewport: content_size,
            clips: Vec::new(),
            clip: None,
            layer: None,
            copied_for: None,
            is_copy: false,
            is_transparent: false,
            used_size: None,
        };
        context.transform(size.map(|side| if has_origin { 0.0 } else { side / 2.0 }), size);
        let to_pixels = Affine::scaling(pixel.recip(), pixel.recip());
        context.map = if has_transform { fit.then(to_pixels).then(context.map) } else { fit };
        if context.style.properties.is_displayed {
            context.style.properties.warn_of_effects(self.cascade.warnings);
            context.narrow(&mut self.clip_paths, None)?;
            self.group(None, root.children(), context);
        }
        Ok(())
    }

    fn run(&mut self, task: Task<'a>) -> Result<()> {
        match task {
            Task::Element(node, outer) => return self.element(node, &outer),
            Task::Marker(node, viewport, place, context) => {
                let mut context = Context::clone(&context);
                context.enter(viewport, place, self.clip_paths.are_kept)?;
                context.narrow(&mut self.clip_paths, None)?;
                self.group(None, node.children(), context);
            }
            Task::Shape(mut shape, curves) => {
                let start = self.drawing.curves.len();
                shape.curves = start..start + curves.len();
                self.drawing.curves.extend(curves);
                self.drawing.items.push(Item::Shape(shape));
            }
            Task::CloseGroup => self.drawing.items.push(Item::CloseGroup),
        }
        Ok(())
    }

    /// Opens a group that ends after the tasks which are added next.
    fn open_group(&mut self, names: Names, compositing: Compositing) {
        self.drawing.items.push(Item::OpenGroup(names, compositing));
        self.tasks.push(Task::CloseGroup);
    }

    /// Without names, the children get a group only if their look needs one.
    fn group(
        &mut self,
        names: Option<Names>,
        children: impl DoubleEndedIterator<Item = Node<'a>>,
        mut context: Context<'a>,
    ) {
        let compositing = context.style.properties.compositing();
        if names.is_some() || compositing != Compositing::NORMAL {
            self.open_group(names.unwrap_or_default(), compositing);
        }
        context.is_transparent |= compositing.opacity == 0.0;
        let is_used = context.used_size.is_some();
        let is_shown =
            |child: &Node| shapes::is_drawn(*child) || is_used && xml::tag(*child) == "symbol";
        let context = Rc::new(context);
        let tasks =
            children.rev().filter(is_shown).map(|child| Task::Element(child, Rc::clone(&context)));
        self.tasks.extend(tasks);
    }

    fn element(&mut self, node: Node<'a>, outer: &Context<'a>) -> Result<()> {
        let (cascade, tag) = (self.cascade, xml::tag(node));
        let mut context = Context {
            style: cascade.style(node, &outer.style),
            markers: cascade.markers(node, outer.markers),
            used_size: None,
            ..outer.clone()
        };
        let style = &context.style.properties;
        if !(style.is_displayed || tag == "symbol") || !meets_conditions(node) {
            return Ok(());
        }
        if let Some(what) = shapes::left_out(node) {
            cascade.warnings.left_out(what);
            return Ok(());
        }
        style.warn_of_effects(cascade.warnings);
        if shapes::is_shape(node) {
            let line = || node.document().text_pos_at(node.range().start).row;
            let about =
                |error: crate::Error| error.about(format_args!("the {tag} on line {}", line()));
            return self.shape(node, context).map_err(about);
        }
        if style.transform_box != "view-box" && style.transform != Affine::IDENTITY {
            cascade.warnings.left_out("transform-box on a group");
        }
        context.transform([0.0; 2], context.viewport);
        self.container(node, context, outer.used_size.unwrap_or_default())
    }

    fn container(
        &mut self,
        node: Node<'a>,
        mut context: Context<'a>,
        used_size: [Option<Length>; 2],
    ) -> Result<()> {
        let (cascade, tag) = (self.cascade, xml::tag(node));
        let names = Arc::new(xml::names(node));
        let is_top = node.parent_element().is_some_and(|parent| parent.parent_element().is_none());
        let is_kept = !context.is_copy && (tag == "g" || *names != Names::default());
        if is_kept && tag == "g" && (is_top || names.get(Names::MODE) == Some("layer")) {
            context.layer = names.label().or(names.get(Names::ID)).map(Arc::from);
        }
        let kept = is_kept.then(|| Names::clone(&names));
        // That of a `<use>` moves with its x and y.
        if tag != "use" {
            context.narrow(&mut self.clip_paths, None)?;
        }
        let style = &context.style.properties;
        let ruler = context.style.ruler(context.viewport);
        let [x, y] = ruler.pair([style.x, style.y]);
        let size = [style.width, style.height];
        match tag {
            "use" => {
                let target = cascade.ids.linked(node);
                let target =
                    target.filter(|target| !self.circular.contains(&(node.id(), target.id())));
                if target.is_none() {
                    cascade.warnings.left_out("a <use> of itself, or of what is not in the file");
                }
                let painted = Painted { cascade, style, ruler, context: &context.paints };
                let paints = painted.paints(&mut self.gradients);
                context.start_copy(&names, paints);
                context.map = Affine::translation(x, y).then(context.map);
                context.narrow(&mut self.clip_paths, None)?;
                self.group(kept, target.into_iter(), Context { used_size: Some(size), ..context });
            }
            "svg" | "symbol" => {
                let size = [0, 1].map(|axis| {
                    let given = used_size[axis].or(size[axis]);
                    given.map_or(context.viewport[axis], |length| ruler.along(axis, length))
                });
                if size.iter().all(|side| *side > 0.0) {
                    context.enter(
                        Viewport::new(node, size, cascade.warnings),
                        Affine::translation(x, y),
                        self.clip_paths.are_kept,
                    )?;
                    self.group(kept, node.children(), context);
                }
            }
            "switch" => {
                let is_foreign = |child: &Node| xml::tag(*child) == "foreignObject";
                let mut suited = node
                    .children()
                    .filter(|child| shapes::is_drawn(*child) && meets_conditions(*child));
                // A foreign object gets its warning, and then what stands in for it is drawn.
                let first = suited.next();
                let stand_in =
                    first.filter(is_foreign).and_then(|_| suited.find(|child| !is_foreign(child)));
                let chosen = first.into_iter().chain(stand_in);
                self.group(kept, chosen, context);
            }
            _ => self.group(kept, node.children(), context),
        }
        Ok(())
    }

    fn shape(&mut self, node: Node<'a>, mut context: Context<'a>) -> Result<()> {
        let cascade = self.cascade;
        let ruler = context.style.ruler(context.viewport);
        let outline = shapes::outline(node, &context.style.properties, ruler, cascade.warnings)?;
        if context.style.properties.transform_box == "view-box" || outline.curves.is_empty() {
            context.transform([0.0; 2], context.viewport);
        } else {
            let [low, high] = outline.bounds();
            context.transform(low, [high[0] - low[0], high[1] - low[1]]);
        }
        if context.style.properties.clip_path.is_some() && !outline.curves.is_empty() {
            context.narrow(&mut self.clip_paths, Some(outline.bounds()))?;
        }
        let (style, map) = (&context.style.properties, context.map);
        let is_flattened = map.is_finite() && map.inverse().is_err();
        if style.visibility != "visible" || is_flattened || outline.curves.is_empty() {
            return Ok(());
        }
        let painted = Painted { cascade, style, ruler, context: &context.paints };
        let paints = painted.paints(&mut self.gradients);
        let mut appearance = painted.appearance(node, paints.clone(), map, self.frame.pixel());
        let dashes = appearance.stroke.as_ref().and_then(|stroke| stroke.dashes.as_ref());
        self.dashes += dashes.map_or(0, |dashes| dashes.lengths.len());
        self.limits.check_copies("its dash arrays", (self.dashes / 4) as f64)?;
        let is_wanted = !self.painted_only || appearance.is_painted() && !context.is_transparent;
        let names = context.copied_for.clone().unwrap_or_else(|| Arc::new(xml::names(node)));

        let mut markers = self.markers(node, &outline, &context, &names, paints);
        if !markers.is_empty() && appearance.compositing != Compositing::NORMAL {
            let compositing = std::mem::replace(&mut appearance.compositing, Compositing::NORMAL);
            self.open_group(Names::default(), compositing);
        }
        let order = style.paint_order.order;
        if !markers.is_empty()
            && order[1] == PaintOrderKind::Markers
            && appearance.paints().count() == 2
        {
            cascade.warnings.left_out("the order of markers between fill and stroke");
        }
        let lie_under = order[0] == PaintOrderKind::Markers
            || order[1] == PaintOrderKind::Markers
                && if appearance.strokes_first {
                    appearance.stroke.is_none()
                } else {
                    appearance.fill.is_none()
                };
        if !lie_under {
            self.tasks.extend(markers.drain(..).rev());
        }
        if is_wanted {
            let curves = clip_paths::placed(outline.curves, map)?;
            if context.clips.iter().any(|clip| !holds(clip, &curves, &appearance)) {
                cascade
                    .warnings
                    .left_out("clipping to a marker, a symbol or an inner svg (see --clip)");
            }
            let Context { is_copy, layer, clip, .. } = context;
            let shape =
                Shape { curves: 0..0, names, is_copy, layer, appearance: Some(appearance), clip };
            self.tasks.push(Task::Shape(Box::new(shape), curves));
        }
        self.tasks.extend(markers.into_iter().rev());
        Ok(())
    }

    /// A task for each marker of a shape, in order.
    fn markers(
        &self,
        node: Node,
        outline: &Outline,
        shape: &Context<'a>,
        names: &Arc<Names>,
        paints: ContextPaints,
    ) -> Vec<Task<'a>> {
        let ruler = shape.style.ruler(shape.viewport);
        let mut stroke_width = ruler.diagonal(shape.style.properties.stroke_width);
        if shape.style.properties.has_non_scaling_stroke() {
            // Markers follow the stroke as drawn. Chromium takes a stretch's root mean square.
            let [[a, b, _], [c, d, _]] = shape.map.rows;
            let scale = a.hypot(c).hypot(b.hypot(d)) / std::f64::consts::SQRT_2;
            stroke_width *= self.frame.pixel() / scale;
        }
        let last = outline.vertices.len() - 1;
        let mut tasks = Vec::new();
        for (found, places) in shape.markers.into_iter().zip([0..1, 1..last, last..last + 1]) {
            let found = found.filter(|found| !self.circular.contains(&(node.id(), found.id())));
            let Some(found) = found else { continue };
            let Some(marker) = Marker::new(found, ruler, stroke_width, self.cascade.warnings)
            else {
                continue;
            };
            let mut context = Context {
                style: self.cascade.style_in_place(found),
                markers: self.cascade.markers_in_place(found),
                is_transparent: shape.is_transparent || shape.style.properties.opacity == 0.0,
                ..shape.clone()
            };
            context.start_copy(names, paints.clone());
            context.style.properties.warn_of_effects(self.cascade.warnings);
            let context = Rc::new(context);
            tasks.extend(places.map(|index| {
                let place = marker.place(outline.vertices[index], index == 0);
                Task::Marker(found, marker.viewport, place, Rc::clone(&context))
            }));
        }
        tasks
    }
}

/// Whether a viewport leaves a shape whole, as far as a few points on each span show.
fn holds(clip: &Clip, curves: &[Curve], appearance: &Appearance) -> bool {
    const STEPS: usize = 8;
    let reach = appearance.stroke.as_ref().map_or(0.0, |stroke| stroke.width / 2.0)
        * appearance.stroke_scale();
    curves.iter().all(|curve| {
        let steps = STEPS * curve.spans();
        let mut points = (0..=steps).map(|step| curve.point(step as f64 / steps as f64));
        points.all(|[x, y, _]| clip.holds([x, y], reach))
    })
}
