//! The size that an HEVC sequence parameter set states (H.265, 7.3.2.2).

/// The bits of a unit, without the bytes that keep it from looking like a start code.
struct Bits {
    bytes: Vec<u8>,
    position: usize,
}

impl Bits {
    fn new(unit: &[u8]) -> Self {
        let is_data = |at: &usize| !unit[..=*at].ends_with(&[0, 0, 3]);
        Self { bytes: (2..unit.len()).filter(is_data).map(|at| unit[at]).collect(), position: 0 }
    }

    fn flag(&mut self) -> Option<bool> {
        self.position += 1;
        Some(self.bytes.get((self.position - 1) / 8)? >> (7 - (self.position - 1) % 8) & 1 == 1)
    }

    /// The last 32 of so many bits.
    fn fixed(&mut self, len: u32) -> Option<u32> {
        (0..len).try_fold(0, |value, _| Some(value << 1 | u32::from(self.flag()?)))
    }

    /// In the exponential Golomb code.
    fn number(&mut self) -> Option<u32> {
        let zeros = (0..32).find(|_| self.flag() != Some(false))?;
        Some((1 << zeros) - 1 + self.fixed(zeros)?)
    }

    fn skip_profile(&mut self, layers: u32) -> Option<()> {
        self.fixed(96)?;
        let present = if layers > 0 { self.fixed(16)? >> (16 - 2 * layers) } else { 0 };
        self.fixed(88 * (present & 0xaaaa).count_ones() + 8 * (present & 0x5555).count_ones())
            .map(drop)
    }
}

/// Before any crop.
pub(super) fn size(unit: &[u8]) -> Option<[u32; 2]> {
    let mut bits = Bits::new(unit);
    let layers = bits.fixed(8)? >> 1 & 7;
    bits.skip_profile(layers)?;
    bits.number()?;
    let is_full_colour = bits.number()? == 3;
    bits.fixed(is_full_colour.into())?;
    Some([bits.number()?, bits.number()?])
}
