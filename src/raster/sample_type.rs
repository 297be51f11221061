//! The types that samples are stored as.

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SampleType {
    U8,
    U16,
    /// Only in images on the device, so the host never reads or writes one.
    F16,
    F32,
}

impl SampleType {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::F16 => 2,
            Self::F32 => 4,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32)
    }

    /// The stored value that stands for 1.
    pub fn one(self) -> f64 {
        match self {
            Self::U8 => 255.0,
            Self::U16 => 65535.0,
            Self::F16 | Self::F32 => 1.0,
        }
    }

    /// The share of the range that one approximation in a fast path may cost. Several together
    /// stay within the room that rounding leaves under the bound.
    pub fn slack(self) -> f64 {
        match self {
            Self::U8 | Self::F16 => 0.025 / 255.0,
            Self::U16 | Self::F32 => 1.7e-6,
        }
    }

    pub fn read(self, bytes: &[u8]) -> f64 {
        match self {
            Self::U8 => bytes[0].into(),
            Self::U16 => bytemuck::pod_read_unaligned::<u16>(&bytes[..2]).into(),
            Self::F16 | Self::F32 => bytemuck::pod_read_unaligned::<f32>(&bytes[..4]).into(),
        }
    }

    /// Stores `value`, rounded and clipped.
    pub fn write(self, value: f64, bytes: &mut [u8]) {
        match self {
            Self::U8 => bytes[0] = value.round() as u8,
            Self::U16 => bytes[..2].copy_from_slice(&(value.round() as u16).to_ne_bytes()),
            Self::F16 | Self::F32 => bytes[..4].copy_from_slice(&(value as f32).to_ne_bytes()),
        }
    }
}
