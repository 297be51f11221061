//! An element's computed style.

use super::css::{Declaration, Substitution, Variables};
use super::lengths::{Length, Ruler, Unit};
use super::values::{self, DashList, PaintValue, PlainPaint, is_not, keyword, or_auto};
use super::warnings::Warnings;
use crate::Affine;
use crate::files::drawings::colour::Colour;
use crate::files::drawings::contents::Compositing;
use std::rc::Rc;
use svgtypes::{PaintOrder, TransformOrigin};

/// Makes [`Properties`] from rows of: its names in CSS => field: type = initial value, parser.
macro_rules! properties {
    ($($inherits:literal { $($($name:literal)|+ => $field:ident: $kind:ty = $initial:expr, $parse:expr;)* })*) => {
        #[derive(Clone)]
        pub(super) struct Properties {
            $($(pub $field: $kind,)*)*
        }

        impl Properties {
            pub const NAMES: &[&str] = &[$($($($name,)+)*)*];

            fn initial() -> Self {
                Self { $($($field: $initial,)*)* }
            }

            /// Those of a child that declares nothing.
            fn inherited(&self) -> Self {
                Self { $($($field: if $inherits { Clone::clone(&self.$field) } else { $initial },)*)* }
            }

            pub fn is_known(name: &str) -> bool {
                matches!(name, $($($($name)|+)|*)|*)
            }

            /// None if the value is not understood.
            fn set(&mut self, name: &str, value: &str) -> Option<()> {
                match name {
                    $($($($name)|+ => self.$field = ($parse as fn(&str) -> Option<$kind>)(value)?,)*)*
                    _ => {}
                }
                Some(())
            }

            fn copy(&mut self, name: &str, from: &Self) {
                match name {
                    $($($($name)|+ => self.$field = Clone::clone(&from.$field),)*)*
                    _ => {}
                }
            }
        }
    };
}

const BLEND_MODES: [&str; 17] = [
    "normal",
    "multiply",
    "screen",
    "overlay",
    "darken",
    "lighten",
    "color-dodge",
    "color-burn",
    "hard-light",
    "soft-light",
    "difference",
    "exclusion",
    "hue",
    "saturation",
    "color",
    "luminosity",
    "plus-lighter",
];

properties! {
    // Inherited.
    true {
        "clip-rule" => clip_rule: &'static str = "nonzero", |text| keyword(text, &["nonzero", "evenodd"]);
        "color" => colour: Colour = Colour::BLACK, Colour::parse;
        "color-scheme" => is_dark: bool = false, |text| Some(text.contains("dark") && !text.contains("light"));
        "color-interpolation" => is_linear: bool = false, |text| is_not(text, &["auto", "srgb"]);
        "fill" => fill: PaintValue = PaintValue::Plain(PlainPaint::Colour(Colour::BLACK)), values::paint;
        "fill-opacity" => fill_opacity: f32 = 1.0, values::share;
        "fill-rule" => fill_rule: &'static str = "nonzero", |text| keyword(text, &["nonzero", "evenodd"]);
        "paint-order" => paint_order: PaintOrder = PaintOrder::default(), |text| text.parse().ok();
        "shape-rendering" => shape_rendering: &'static str = "auto",
            |text| keyword(text, &["auto", "optimizeSpeed", "crispEdges", "geometricPrecision"]);
        "stroke" => stroke: PaintValue = PaintValue::Plain(PlainPaint::None), values::paint;
        "stroke-dasharray" => dashes: Option<DashList> = None, values::dashes;
        "stroke-dashoffset" => dash_offset: Length = Length::zero(), values::length;
        "stroke-linecap" => cap: &'static str = "butt", |text| keyword(text, &["butt", "round", "square"]);
        "stroke-linejoin" => join: &'static str = "miter",
            |text| keyword(text, &["miter", "miter-clip", "round", "bevel", "arcs"]);
        "stroke-miterlimit" => miter_limit: f64 = 4.0, |text| values::number(text).map(|limit| limit.max(1.0));
        "stroke-opacity" => stroke_opacity: f32 = 1.0, values::share;
        "stroke-width" => stroke_width: Length = Length::new_number(1.0), values::size;
        "visibility" => visibility: &'static str = "visible", |text| keyword(text, &["visible", "hidden", "collapse"]);
    }
    // Not inherited.
    false {
        "background" | "background-color" => background: PlainPaint = PlainPaint::None, values::plain_paint;
        "display" => is_displayed: bool = true, values::display;
        "font" | "font-size" => declared_font_size: Length = Length::new(1.0, Unit::Em), values::font_size;
        "isolation" => isolation: &'static str = "auto", |text| keyword(text, &["auto", "isolate"]);
        "mix-blend-mode" => blend_mode: &'static str = "normal", |text| keyword(text, &BLEND_MODES);
        "opacity" => opacity: f32 = 1.0, values::share;
        "overflow" => clips_viewport: bool = true, |text| is_not(text, &["visible", "auto"]);
        "stop-color" => stop_colour: PlainPaint = PlainPaint::Colour(Colour::BLACK), values::plain_paint;
        "stop-opacity" => stop_opacity: f32 = 1.0, values::share;
        "transform" => transform: Affine = Affine::IDENTITY, values::transform;
        "transform-box" => transform_box: &'static str = "view-box",
            |text| keyword(text, &["view-box", "fill-box", "content-box"]);
        "transform-origin" => transform_origin: Option<TransformOrigin> = None, |text| text.parse().ok().map(Some);
        "vector-effect" => vector_effect: &'static str = "none", |text| keyword(text, &["none", "non-scaling-stroke"]);

        "x" => x: Option<Length> = None, |text| values::length(text).map(Some);
        "y" => y: Option<Length> = None, |text| values::length(text).map(Some);
        "cx" => cx: Option<Length> = None, |text| values::length(text).map(Some);
        "cy" => cy: Option<Length> = None, |text| values::length(text).map(Some);
        "r" => r: Length = Length::zero(), values::size;
        "rx" => rx: Option<Length> = None, |text| or_auto(text, values::size);
        "ry" => ry: Option<Length> = None, |text| or_auto(text, values::size);
        "width" => width: Option<Length> = None, |text| or_auto(text, values::size);
        "height" => height: Option<Length> = None, |text| or_auto(text, values::size);

        "animation" | "animation-name" => is_animated: bool = false, |text| is_not(text, &["none"]);
        "background-image" => has_image: bool = false, |text| is_not(text, &["none"]);
        "clip-path" => clip_path: Option<Rc<str>> = None, |text| Some(is_not(text, &["none"])?.then(|| text.into()));
        "d" => has_path_in_css: bool = false, |_| Some(true);
        "filter" => is_filtered: bool = false, |text| is_not(text, &["none"]);
        "mask" | "mask-image" => is_masked: bool = false, |text| is_not(text, &["none"]);
        "translate" | "rotate" | "scale" | "offset-path" => is_moved: bool = false, |text| is_not(text, &["none"]);
    }
}

/// The properties that no attribute sets, though there may be one of the same name.
pub(super) const ONLY_IN_CSS: [&str; 10] = [
    "background",
    "d",
    "font",
    "isolation",
    "marker",
    "mix-blend-mode",
    "rotate",
    "scale",
    "transform-box",
    "translate",
];

#[derive(Clone)]
pub(super) struct Style<'a> {
    pub properties: Properties,
    font_size: f64,
    variables: Rc<Variables<'a>>,
}

impl<'a> Style<'a> {
    /// What the root inherits.
    pub fn initial() -> Self {
        Self { properties: Properties::initial(), font_size: 16.0, variables: Rc::default() }
    }

    /// The style of a child with these declarations, the weakest first. Where a value is not
    /// understood, the one before it counts.
    pub fn child(&self, declarations: &[Declaration<'a>], warnings: &Warnings) -> Self {
        let is_variable = |declaration: &&Declaration| declaration.name.starts_with("--");
        let own: Vec<Declaration> = declarations.iter().filter(is_variable).copied().collect();
        let outer = Rc::clone(&self.variables);
        let variables =
            if own.is_empty() { outer } else { Rc::new(Variables { own, outer: Some(outer) }) };
        let mut style = Self { properties: self.properties.inherited(), variables, ..*self };
        // `light-dark()` needs the scheme, wherever that is declared.
        let scheme = declarations.iter().filter(|declaration| declaration.name == "color-scheme");
        for Declaration { name, value, .. } in scheme.chain(declarations) {
            let is_understood =
                !Properties::is_known(name) || style.declare(name, value, self).is_some();
            // Fonts are nearly always meant for text, which has its own warning.
            if !is_understood && !name.starts_with("font") {
                warnings.not_understood(name, value);
            }
        }
        let size = style.properties.declared_font_size;
        Self { font_size: self.ruler([0.0; 2]).of(size, self.font_size), ..style }
    }

    fn declare(&mut self, name: &str, value: &str, parent: &Self) -> Option<()> {
        let has_variable = Substitution::has_function(value, "var");
        if !has_variable && !Substitution::has_function(value, "light-dark") {
            return self.set(name, value, parent);
        }
        let value = Substitution::new(self.properties.is_dark).apply(value, &self.variables);
        let result = value.and_then(|value| self.set(name, value.trim(), parent));
        // CSS has dropped the earlier values by the time that it looks for a variable.
        if result.is_none() && has_variable {
            self.set(name, "unset", parent);
        }
        result
    }

    fn set(&mut self, name: &str, value: &str, parent: &Self) -> Option<()> {
        let is_own_colour = name == "color" && value.eq_ignore_ascii_case("currentcolor");
        match keyword(value, &["inherit", "initial", "unset", "revert", "revert-layer"]) {
            None if !is_own_colour => return self.properties.set(name, value),
            Some("inherit") if !name.starts_with("font") => {
                self.properties.copy(name, &parent.properties)
            }
            Some("initial") => self.properties.copy(name, &Properties::initial()),
            _ => self.properties.copy(name, &parent.properties.inherited()),
        }
        Some(())
    }

    pub fn ruler(&self, viewport: [f64; 2]) -> Ruler {
        Ruler { viewport, font_size: self.font_size }
    }
}

impl Properties {
    pub fn colour_of(&self, paint: PlainPaint, warnings: &Warnings) -> Option<Colour> {
        let colour = match paint {
            PlainPaint::None => return None,
            PlainPaint::CurrentColour => self.colour,
            PlainPaint::Colour(colour) => colour,
        };
        if colour.is_clipped {
            warnings.left_out("colours outside sRGB, which get the nearest inside it");
        }
        Some(colour)
    }

    pub fn has_non_scaling_stroke(&self) -> bool {
        self.vector_effect == "non-scaling-stroke"
    }

    pub fn compositing(&self) -> Compositing {
        let is_isolated = self.isolation == "isolate";
        Compositing { opacity: self.opacity, blend_mode: self.blend_mode, is_isolated }
    }

    /// Warns of each that changes the look, and that a drawing does not hold.
    pub fn warn_of_effects(&self, warnings: &Warnings) {
        let effects = [
            (self.is_animated, "animation"),
            (self.has_image, "images"),
            (self.is_filtered, "filters"),
            (self.is_masked, "masks"),
            (self.has_path_in_css, "path data in CSS"),
            (self.is_moved, "the properties translate, rotate, scale and offset-path"),
        ];
        effects
            .iter()
            .filter(|(is_used, _)| *is_used)
            .for_each(|(_, what)| warnings.left_out(what));
    }
}
