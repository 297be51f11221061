//! The reference's picture of a scene, and the measurement of a painter's against it.

use crate::error::ensure;
use crate::raster::{Format, SampleType};
use crate::{
    Difference, Edge, Image, ImageView, PaintTarget, Result, Sample, Scene, Transfer, View,
    reference,
};
use wgpu::TextureFormat;

impl Scene {
    /// Paints the scene on the CPU, slowly and in f64, to check a [`Painter`](crate::Painter) by.
    ///
    /// The result is premultiplied RGBA over nothing, in the numbers that such a target blends: linear
    /// light for sRGB and float formats. Each pixel is the mean colour of the true geometry along 64
    /// level lines, so it is within 1/128 of the area's at each edge.
    pub fn reference(&self, view: &View, format: wgpu::TextureFormat) -> Result<Image<f32>> {
        if view.has_camera() {
            self.check_for_camera()?;
        }
        let projections = self.projections(view)?;
        let encoding = PaintTarget::new(format).encoding()?;
        let mut picture = Image::new(view.size[0], view.size[1], 4)?;
        reference::paint::paint(self, &projections, encoding, &mut picture)?;
        Ok(picture)
    }

    /// Measures a painted picture against [`reference`](Self::reference). `painted` is what a
    /// transparent target of this format holds afterwards, as it is stored: BGRA stays BGRA, and sRGB
    /// stays encoded.
    ///
    /// The difference is in 255ths of the numbers that the target blends, and its bound is
    /// 35 + 362 × the view's tolerance. An edge that is off by the tolerance changes a pixel by up to √2
    /// times that. The painter's 64 samples may miscount each side of a thin line by 4, and three
    /// roundings to 8 bits may add to it.
    pub fn compare<T: Sample>(
        &self,
        view: &View,
        format: TextureFormat,
        painted: ImageView<T>,
    ) -> Result<Difference> {
        let [width, height] = view.size;
        ensure!(
            ([painted.width(), painted.height()], painted.channels()) == (view.size, 4),
            "the picture is {}×{} with {} channels, but the view is {width}×{height} with 4",
            painted.width(),
            painted.height(),
            painted.channels()
        );
        let right = self.reference(view, format)?;
        let painted = painted.source(&Format::plain(SampleType::of::<T>(), 4), Edge::Clamp);
        let plain = format.remove_srgb_suffix();
        let bound = 35.0 + 1.42 * 255.0 * view.tolerance;
        let mut worst = Difference::new(0.0, bound);
        for (right, i) in right.samples().chunks(4).zip(0..) {
            let mut got =
                reference::pixels::read(&painted, i % i64::from(width), i / i64::from(width));
            if plain == TextureFormat::Bgra8Unorm {
                got.swap(0, 2);
            }
            if plain != format {
                got[..3].iter_mut().for_each(|x| *x = Transfer::SRGB.decode(*x));
            }
            for (got, right) in got.into_iter().zip(right) {
                worst =
                    worst.worse(Difference::between(255.0 * got, 255.0 * f64::from(*right), bound));
            }
        }
        Ok(worst)
    }
}
