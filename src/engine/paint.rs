//! The reference's picture of a scene.

use crate::{Image, PaintTarget, Result, Scene, View, reference};

impl Scene {
    /// Paints the scene on the CPU, slowly and in f64, to check a [`Painter`](crate::Painter) by.
    ///
    /// The result is premultiplied RGBA over nothing, in the numbers that such a target blends: linear
    /// light for sRGB and float formats. The coverage is the painter's, but of the true curves. So
    /// the two differ at an edge by about the view's tolerance.
    pub fn reference(&self, view: &View, format: wgpu::TextureFormat) -> Result<Image<f32>> {
        if view.has_camera() {
            self.check_for_camera()?;
        }
        let projections = self.projections(view)?;
        let encoding = PaintTarget::new(format).encoding()?;
        let mut picture = Image::new(view.size[0], view.size[1], 4)?;
        reference::paint::paint(self, &projections, encoding, &mut picture);
        Ok(picture)
    }
}
