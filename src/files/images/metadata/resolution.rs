//! How large the pixels are, or only their shape.

const INCH_IN_METRES: f64 = 0.0254;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolution {
    /// Pixels in one unit, across and down.
    pub density: [f64; 2],
    /// Otherwise the unit is unknown.
    pub is_per_inch: bool,
}

impl Resolution {
    /// None if it says nothing. `unit` is in metres.
    pub fn new(density: [f64; 2], unit: Option<f64>) -> Option<Self> {
        let per_inch = |density: f64, unit: f64| {
            let exact = density * INCH_IN_METRES / unit;
            // 11,811 to the metre stands for 300 to the inch.
            let stands_for_whole = (exact.round() - exact).abs() <= 0.51 * INCH_IN_METRES;
            if unit != INCH_IN_METRES && stands_for_whole { exact.round() } else { exact }
        };
        let density = density.map(|density| unit.map_or(density, |unit| per_inch(density, unit)));
        let is_valid = density.iter().all(|density| *density > 0.0 && density.is_finite());
        (is_valid && (unit.is_some() || density[0] != density[1]))
            .then_some(Self { density, is_per_inch: unit.is_some() })
    }

    pub fn per_inch(density: [f64; 2]) -> Option<Self> {
        Self::new(density, Some(INCH_IN_METRES))
    }

    /// `unit` is TIFF's code, which is one more than JFIF's.
    pub fn from_tiff([x, y]: [Option<f64>; 2], unit: Option<u64>) -> Option<Self> {
        let density = [x.or(y)?, y.or(x)?];
        match unit {
            None | Some(2) => Self::per_inch(density),
            Some(3) => Self::new(density, Some(0.01)),
            _ => Self::new(density, None),
        }
    }

    /// A pixel's width over its height.
    pub fn pixel_shape(&self) -> f64 {
        self.density[1] / self.density[0]
    }

    /// To within what rounding a density does.
    pub fn is_square(&self) -> bool {
        (self.pixel_shape() - 1.0).abs() < 0.01
    }

    /// Whole numbers from 1 to `most`, for a unit of so many metres. A bare shape fills the range
    /// if it has fractions.
    pub fn whole(&self, unit: f64, most: u32) -> [u32; 2] {
        let [x, y] = self.density;
        let scale = match self.is_per_inch {
            true => unit / INCH_IN_METRES,
            false if x.fract() == 0.0 && y.fract() == 0.0 && x.max(y) <= most.into() => 1.0,
            false => 60_000.0 / x.max(y),
        };
        self.density.map(|density| ((density * scale).round() as u32).clamp(1, most))
    }

    pub fn whole_per_inch(&self, most: u32) -> [u32; 2] {
        self.whole(INCH_IN_METRES, most)
    }
}
