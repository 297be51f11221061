//! How hard a file was compressed, which decides what `Model::Auto` is for it.

/// What a decoder knows of its codec's loss.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Loss {
    #[default]
    None,
    /// JPEG's tables state it. This is the geometric mean of the first component's quantisers.
    Quantised { step: f64 },
    /// The newer codecs change their quantisers from block to block, so the size of the first
    /// frame's data stands for them.
    Coded { codec: LossyCodec, bytes: usize },
}

#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "some of the codecs are features")]
pub(super) enum LossyCodec {
    Vp8,
    Av1,
    Hevc,
    JpegXl,
}
