//! Choosing a file's built-in model.
//!
//! The limits are where `jpeg` and `best` score alike at 2× and 4×, on scikit-image's sample photos
//! and some of the training pictures.

use crate::files::images::codec::{Encoding, jpeg_data_bytes};
use crate::files::images::loss::{Loss, LossyCodec};
use crate::files::images::picture::{Content, Frame};
use crate::files::images::warnings::Warnings;
use crate::raster::{Geometry, Learned};
use crate::{Model, Resize, Result};

/// Between libjpeg's qualities 86 and 87.
const COARSE_STEP: f64 = 12.5;

/// The share of a JPEG's bytes at quality 90, under which this codec has lost much of the same picture.
fn coarse_share(codec: LossyCodec) -> f64 {
    match codec {
        LossyCodec::Vp8 => 0.44,
        LossyCodec::Av1 => 0.40,
        LossyCodec::Hevc => 0.25,
        LossyCodec::JpegXl => 0.54,
    }
}

/// Whether it was compressed so hard that `best` would sharpen the damage.
pub(super) fn is_coarse(loss: Loss, content: &Content) -> Result<bool> {
    Ok(match (loss, content) {
        (Loss::Quantised { step }, _) => step > COARSE_STEP,
        (
            Loss::Coded { codec, bytes },
            Content::Held(pixels) | Content::Animation { first: Frame { pixels, .. }, .. },
        ) => {
            let encoding = Encoding { quality: Some(90), ..Encoding::default() };
            let as_jpeg = jpeg_data_bytes(pixels, &encoding)?;
            (bytes as f64) < coarse_share(codec) * as_jpeg as f64
        }
        _ => false,
    })
}

/// The built-in model that runs, which is never `Auto`.
pub(super) fn choose_model(
    resize: &Resize,
    geometry: &Geometry,
    is_coarse: impl FnOnce() -> Result<bool>,
    warnings: &Warnings,
) -> Result<Option<Model>> {
    let Some(Learned::Model(model)) = resize.learned else { return Ok(None) };
    if !geometry.enlarges() {
        warnings.add(format!("the model '{model}' is not used, since neither side grows"));
        return Ok(None);
    }
    Ok(Some(match model {
        Model::Auto if is_coarse()? => Model::Jpeg,
        Model::Auto => Model::Best,
        named => named,
    }))
}
