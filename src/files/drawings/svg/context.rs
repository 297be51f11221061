//! Where an element stands, and what it inherits.

use super::appearance::ContextPaints;
use super::cascade::Markers;
use super::clip_paths::{self, ClipPaths, Clipped};
use super::lengths::Length;
use super::style::Style;
use super::values;
use super::viewport::{Clip, Viewport};
use crate::files::drawings::contents::Names;
use crate::{Affine, Result};
use std::sync::Arc;

/// What an element takes from those around it, and hands on to those inside.
#[derive(Clone)]
pub(super) struct Context<'a> {
    pub style: Style<'a>,
    pub markers: Markers<'a>,
    pub paints: ContextPaints,
    /// To the drawing's space.
    pub map: Affine,
    /// The size that percentages refer to.
    pub viewport: [f64; 2],
    /// The viewports around it, if clips are not kept; and else its clip.
    pub clips: Vec<Clip>,
    pub clip: clip_paths::Clip,
    pub layer: Option<Arc<str>>,
    /// Inside a copy, the names of the outermost `<use>` or marked shape that has an id, if any has.
    pub copied_for: Option<Arc<Names>>,
    pub is_copy: bool,
    /// Whether a group around it has no opacity.
    pub is_transparent: bool,
    /// For the target of a `<use>`, the width and the height that it is given.
    pub used_size: Option<[Option<Length>; 2]>,
}

impl Context<'_> {
    /// Moves into a viewport. `place` leads from its space to the present one.
    pub fn enter(&mut self, viewport: Viewport, place: Affine, keeps_clips: bool) -> Result<()> {
        let outer = place.then(self.map);
        match outer.inverse().ok().filter(|_| self.style.properties.clips_viewport) {
            Some(_) if keeps_clips => {
                self.clip = clip_paths::with_viewport(self.clip.take(), viewport.size, outer)?;
            }
            inverse => self.clips.extend(inverse.map(|map| Clip { map, size: viewport.size })),
        }
        self.map = viewport.fit.then(outer);
        self.viewport = viewport.content_size;
        Ok(())
    }

    /// Applies the element's clip path, once it has been transformed. A shape gives the box around it.
    pub fn narrow(&mut self, paths: &mut ClipPaths, bounds: Option<[[f64; 2]; 2]>) -> Result<()> {
        let element = Clipped { map: self.map, viewport: self.viewport, bounds };
        self.clip = paths.narrowed(self.clip.take(), &self.style, element)?;
        Ok(())
    }

    pub fn start_copy(&mut self, names: &Arc<Names>, paints: ContextPaints) {
        if self.copied_for.is_none() && names.get(Names::ID).is_some() {
            self.copied_for = Some(Arc::clone(names));
        }
        self.is_copy = true;
        self.paints = paints;
    }

    /// Applies the element's transform, whose origin is measured in the box of this corner and size.
    pub fn transform(&mut self, corner: [f64; 2], size: [f64; 2]) {
        let style = &self.style.properties;
        let origin =
            style.transform_origin.map(|origin| [origin.x_offset, origin.y_offset].map(Some));
        let [x, y] = self.style.ruler(size).pair(origin.unwrap_or_default());
        if style.transform != Affine::IDENTITY {
            self.map =
                values::about([corner[0] + x, corner[1] + y], style.transform).then(self.map);
        }
    }
}
