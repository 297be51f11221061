//! SVG in, through usvg. Its paints are kept as markup, to go around the polylines.

use super::subpaths::subpaths;
use crate::error::invalid;
use crate::files::drawings::drawing::{Drawing, Hole, Markup, ReadingError};
use crate::files::text::Number;
use crate::{Affine, Curve, Result};
use std::collections::BTreeSet;
use usvg::{Node, Paint, roxmltree};

/// The encoding that an XML declaration names.
pub(in crate::files::drawings) fn declared_encoding(
    bytes: &[u8],
) -> Option<&'static encoding_rs::Encoding> {
    let head =
        String::from_utf8_lossy(bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?);
    encoding_rs::Encoding::for_label(
        head.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.as_bytes(),
    )
}

fn affine(t: usvg::Transform) -> Affine {
    Affine::from_rows([[t.sx, t.kx, t.tx], [t.ky, t.sy, t.ty]].map(|row| row.map(f64::from)))
}

fn matrix(map: Affine) -> String {
    let [[a, c, e], [b, d, f]] = map.rows.map(|row| row.map(Number));
    format!("matrix({a} {b} {c} {d} {e} {f})")
}

fn hex(colour: usvg::Color) -> String {
    format!("#{:02x}{:02x}{:02x}", colour.red, colour.green, colour.blue)
}

#[derive(Default)]
struct SvgReader {
    curves: Vec<Curve>,
    markup: Markup,
    left_out: BTreeSet<&'static str>,
    gradients: usize,
    has_arcs: bool,
    reading_error: ReadingError,
}

#[allow(clippy::field_reassign_with_default, reason = "usvg's features add fields")]
pub(in crate::files::drawings) fn read(text: &str) -> Result<Drawing> {
    let not_svg = |error: &dyn std::fmt::Display| invalid!("not valid SVG: {error}");
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document =
        roxmltree::Document::parse_with_options(text, options).map_err(|error| not_svg(&error))?;
    let mut reader = SvgReader::default();
    for node in document.descendants() {
        reader.has_arcs |= match node.tag_name().name() {
            "circle" | "ellipse" => true,
            "rect" => node.has_attribute("rx") || node.has_attribute("ry"),
            _ => node.attribute("d").is_some_and(|data| data.contains(['a', 'A'])),
        };
        match node.tag_name().name() {
            "text" => reader.left_out.insert("text (convert it to paths first)"),
            "image" => reader.left_out.insert("images"),
            "foreignObject" => reader.left_out.insert("foreign objects"),
            "path" => {
                svgtypes::PathParser::from(node.attribute("d").unwrap_or_default())
                    .any(|segment| segment.is_err())
                    && reader.left_out.insert("path data after an error in it")
            }
            _ => false,
        };
    }
    // No image is needed, so no other file is read.
    let mut resolvers = usvg::Resolvers::default();
    resolvers.image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| None),
        resolve_string: Box::new(|_, _, _| None),
    };
    let tree = usvg::Tree::from_xmltree(&document, &usvg::Options::default(), &resolvers)
        .map_err(|error| not_svg(&error))?;
    let (width, height) = (tree.size().width(), tree.size().height());
    reader.markup.tail = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    ) + "\n";
    reader.group(tree.root(), Affine::IDENTITY)?;
    reader.markup.tail += "</svg>\n";
    let warnings = reader.left_out.iter().map(|what| format!("left out: {what}")).collect();
    Ok(Drawing {
        curves: reader.curves,
        warnings,
        markup: Some(reader.markup),
        reading_error: reader.reading_error,
    })
}

impl SvgReader {
    fn group(&mut self, group: &usvg::Group, outer: Affine) -> Result<()> {
        let effects = [
            (group.clip_path().is_some(), "clipping"),
            (group.mask().is_some(), "masks"),
            (!group.filters().is_empty(), "filters"),
            (group.blend_mode() != usvg::BlendMode::Normal, "blend modes"),
        ];
        self.left_out.extend(effects.iter().filter(|(is_used, _)| *is_used).map(|(_, what)| what));
        let map = affine(group.transform()).then(outer);
        let opacity = group.opacity().get();
        if opacity < 1.0 {
            self.markup.tail += &format!("<g opacity=\"{opacity}\">\n");
        }
        for child in group.children() {
            match child {
                Node::Group(group) => self.group(group, map)?,
                Node::Path(path) => self.path(path, map)?,
                Node::Image(_) | Node::Text(_) => {}
            }
        }
        if opacity < 1.0 {
            self.markup.tail += "</g>\n";
        }
        Ok(())
    }

    /// A paint's value, after defining its gradient if it has one.
    fn paint(&mut self, paint: &Paint, map: Affine) -> String {
        let (element, place, base): (_, _, &usvg::BaseGradient) = match paint {
            Paint::Color(colour) => return hex(*colour),
            Paint::Pattern(_) => {
                self.left_out.insert("patterns, which are painted grey");
                return "#808080".into();
            }
            Paint::LinearGradient(g) => (
                "linearGradient",
                format!(r#"x1="{}" y1="{}" x2="{}" y2="{}""#, g.x1(), g.y1(), g.x2(), g.y2()),
                g,
            ),
            Paint::RadialGradient(g) => (
                "radialGradient",
                format!(
                    r#"cx="{}" cy="{}" r="{}" fx="{}" fy="{}""#,
                    g.cx(),
                    g.cy(),
                    g.r().get(),
                    g.fx(),
                    g.fy()
                ),
                g,
            ),
        };
        self.gradients += 1;
        let id = self.gradients;
        let transform = matrix(affine(base.transform()).then(map));
        let spread = format!("{:?}", base.spread_method()).to_lowercase();
        let stop = |stop: &usvg::Stop| {
            format!(
                r#"<stop offset="{}" stop-color="{}" stop-opacity="{}"/>"#,
                stop.offset().get(),
                hex(stop.color()),
                stop.opacity().get()
            )
        };
        let stops: String = base.stops().iter().map(stop).collect();
        self.markup.tail += &format!(
            r#"<{element} id="g{id}" gradientUnits="userSpaceOnUse" gradientTransform="{transform}" spreadMethod="{spread}" {place}>{stops}</{element}>"#
        );
        format!("url(#g{id})")
    }

    /// The attributes that paint a path, for one that is drawn after `map`, which keeps shapes.
    fn style(&mut self, path: &usvg::Path, map: Affine) -> String {
        let mut style = match path.fill() {
            Some(fill) => {
                let rule = format!("{:?}", fill.rule()).to_lowercase();
                format!(
                    r#"fill="{}" fill-opacity="{}" fill-rule="{rule}""#,
                    self.paint(fill.paint(), map),
                    fill.opacity().get()
                )
            }
            None => r#"fill="none""#.into(),
        };
        if let Some(stroke) = path.stroke() {
            let scaled = |length: f32| {
                Number(f64::from(length) * map.rows[0][0].hypot(map.rows[1][0])).to_string()
            };
            let [cap, join] =
                [format!("{:?}", stroke.linecap()), format!("{:?}", stroke.linejoin())]
                    .map(|name| name.to_lowercase().replace("clip", "-clip"));
            let paint = self.paint(stroke.paint(), map);
            let opacity = stroke.opacity().get();
            let width = scaled(stroke.width().get());
            let limit = stroke.miterlimit().get();
            style += &format!(
                r#" stroke="{paint}" stroke-opacity="{opacity}" stroke-width="{width}" stroke-linecap="{cap}" stroke-linejoin="{join}" stroke-miterlimit="{limit}""#
            );
            if let Some(dashes) = stroke.dasharray() {
                let dashes: Vec<String> = dashes.iter().map(|dash| scaled(*dash)).collect();
                style += &format!(
                    r#" stroke-dasharray="{}" stroke-dashoffset="{}""#,
                    dashes.join(" "),
                    scaled(stroke.dashoffset())
                );
            }
        }
        if path.paint_order() == usvg::PaintOrder::StrokeAndFill {
            style += r#" paint-order="stroke""#;
        }
        if path.is_visible() { style } else { style + r#" visibility="hidden""# }
    }

    fn note_misreading(&mut self, path: &usvg::Path, map: Affine, curves: &[Curve]) {
        let [[a, b, _], [c, d, _]] = map.rows;
        let bounds = path.data().bounds();
        let scale = (a.abs() + b.abs()).max(c.abs() + d.abs());
        let size = [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()]
            .into_iter()
            .map(f32::abs)
            .fold(0.0, f32::max);
        self.reading_error.rounding =
            self.reading_error.rounding.max(scale * f64::from(size * f32::EPSILON));
        // usvg does not say which cubics were arcs. Each is within 0.1 of its own units, and, being
        // at most a quarter turn, within this share of its longer handle.
        let spans = curves
            .iter()
            .flat_map(|curve| (0..curve.spans()).filter_map(|span| curve.span_points(span)));
        for p in spans.filter(|points| self.has_arcs && points.len() == 4) {
            let handle =
                |from: usize| (p[from + 1][0] - p[from][0]).hypot(p[from + 1][1] - p[from][1]);
            self.reading_error.arcs =
                self.reading_error.arcs.max((5.2e-4 * handle(0).max(handle(2))).min(0.1 * scale));
        }
    }

    fn path(&mut self, path: &usvg::Path, map: Affine) -> Result<()> {
        let curves = subpaths(path.data(), map).map_err(|error| {
            error.about(format_args!("the path after curve {}", self.curves.len()))
        })?;
        if curves.is_empty() {
            return Ok(());
        }
        self.note_misreading(path, map, &curves);
        // A stretched stroke has no width in the viewport, so it is drawn in its own space.
        let [[a, b, _], [c, d, _]] = map.rows;
        let stretches =
            (a * b + c * d).abs() + (a * a + c * c - b * b - d * d).abs() > 1e-4 * (a * a + c * c);
        let back = map.inverse().ok().filter(|_| stretches && path.stroke().is_some());
        let style = self.style(path, if back.is_some() { Affine::IDENTITY } else { map });
        let transform =
            back.map(|_| format!(r#" transform="{}""#, matrix(map))).unwrap_or_default();
        self.markup.tail += &format!(r#"<path {style}{transform} d=""#);
        for curve in curves {
            self.markup.holes.push(Hole {
                before: std::mem::take(&mut self.markup.tail),
                map: back.unwrap_or(Affine::IDENTITY),
            });
            self.curves.push(curve);
        }
        self.markup.tail += "\"/>\n";
        Ok(())
    }
}
