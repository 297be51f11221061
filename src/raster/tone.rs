//! The curve between stored and working values, and its fast approximations.

use super::light::{STEEPEST, sigmoid};
use super::{Light, SampleType, Transfer};
use crate::kernel::fit_polynomial;
use crate::parallel::lock;
use std::sync::{Arc, Mutex};

/// A transfer curve with an optional sigmoid, in both directions.
#[derive(Debug)]
pub(crate) struct Tone {
    curve: ToneCurve,
    pub decoder: ToneMap,
    pub encoder: ToneMap,
}

#[derive(Clone, Debug, PartialEq)]
struct ToneCurve {
    transfer: Transfer,
    sigmoid: bool,
    sample_type: SampleType,
    /// Whether the decoder's table is read at a device's rough decoding of an sRGB code.
    takes_device_light: bool,
}

/// One direction of a [`Tone`], as data.
#[derive(Debug)]
pub(crate) struct ToneMap {
    pub lookup: Lookup,
    /// A form that needs no memory access, where one is exact enough.
    pub octaves: Option<Octaves>,
}

/// A function on [0, 1] as straight pieces that are finer near 0, with straight ends beyond.
///
/// The piece of `x` is told by the leading bits of the float `x + OFFSET`.
#[derive(Debug)]
pub(crate) struct Lookup {
    /// Each piece's value at its start, and its slope.
    pub pieces: Vec<[f32; 2]>,
    /// How many of the float's bits lie within a piece.
    pub shift: u32,
    /// The slopes below 0 and above 1.
    pub ends: [f32; 2],
}

/// A function on [0, 1] as a straight toe, then one polynomial for each octave of
/// `x·SCALE + OFFSET`. Eight coefficients fit in a register, so that a shuffle picks them.
#[derive(Debug)]
pub(crate) struct Octaves {
    pub knee: f32,
    pub toe: f32,
    /// From the highest power down, each indexed by the low three bits of the float's exponent.
    /// The variable is the float's significand, less 1.5.
    pub coefficients: Vec<[f32; 8]>,
}

impl Tone {
    /// The tone for these settings, or none if samples are filtered as they are.
    pub fn new(light: Light, transfer: &Transfer, sample_type: SampleType) -> Option<Arc<Self>> {
        let transfer = if sample_type.is_float() { Transfer::LINEAR } else { transfer.clone() };
        if light == Light::Encoded || (light == Light::Linear && transfer == Transfer::LINEAR) {
            return None;
        }
        let sigmoid = light == Light::Sigmoid;
        Some(Self::of(ToneCurve { transfer, sigmoid, sample_type, takes_device_light: false }))
    }

    /// This tone, for a shader that reads an sRGB texture. The device decodes those only roughly, so
    /// the table has a step for each code, which holds that code's exact working value.
    pub fn for_device_light(&self) -> Arc<Self> {
        Self::of(ToneCurve { takes_device_light: true, ..self.curve.clone() })
    }

    pub fn takes_device_light(&self) -> bool {
        self.curve.takes_device_light
    }

    fn of(curve: ToneCurve) -> Arc<Self> {
        // A batch asks for the same few tones over and over, and one takes milliseconds to build.
        static RECENT: Mutex<Vec<Arc<Tone>>> = Mutex::new(Vec::new());
        let mut recent = lock(&RECENT);
        let known = recent.iter().position(|tone| tone.curve == curve);
        let tone = known.map_or_else(|| Arc::new(curve.build()), |i| recent.remove(i));
        recent.insert(0, tone.clone());
        recent.truncate(8);
        tone
    }

    /// The working value of a sample, both scaled to 1.
    pub fn decode(&self, sample: f64) -> f64 {
        self.curve.decode(sample)
    }

    /// The sample of a working value, both scaled to 1.
    pub fn encode(&self, value: f64) -> f64 {
        self.curve.encode(value)
    }

    /// The most that encoding magnifies an error.
    pub const GAIN: f64 = STEEPEST;
}

impl ToneCurve {
    fn clip(&self, x: f64) -> f64 {
        if self.sample_type.is_float() { x } else { x.clamp(0.0, 1.0) }
    }

    fn decode(&self, sample: f64) -> f64 {
        let light = if self.sample_type.is_float() {
            sample
        } else {
            self.transfer.decode(self.clip(sample))
        };
        if self.sigmoid { sigmoid::from_light(light) } else { light }
    }

    fn encode(&self, value: f64) -> f64 {
        let light = if self.sigmoid { sigmoid::to_light(value) } else { value };
        if self.sample_type.is_float() { light } else { self.transfer.encode(self.clip(light)) }
    }

    fn build(self) -> Tone {
        let ends =
            if self.sample_type.is_float() { [0.0, 1.0].map(sigmoid::slope) } else { [0.0; 2] };
        let inverse_ends = ends.map(|slope| if slope == 0.0 { 0.0 } else { 1.0 / slope });
        let knee = self.transfer.knee().filter(|_| !self.sigmoid);
        let slack = self.sample_type.slack();
        // An error in a bright sample can reach a dark result, where encoding magnifies it. Only
        // a kernel's negative lobes can bring that about, and they sum to less than ½.
        let decoder_slack = knee.map_or(0.0, |knee| 2.0 * slack * self.decode(knee) / knee);
        let nearest_code = |light: f64| (Transfer::SRGB.encode(light) * 255.0).round() / 255.0;
        let decoder = ToneMap {
            lookup: match self.takes_device_light {
                true => Lookup::steps(|light| self.decode(nearest_code(light))),
                false => Lookup::new(|x| self.decode(x), self.sample_type, inverse_ends),
            },
            octaves: knee.and_then(|knee| Octaves::new(|x| self.decode(x), knee, decoder_slack)),
        };
        let encoder = ToneMap {
            lookup: Lookup::new(|x| self.encode(x), self.sample_type, ends),
            octaves: knee
                .and_then(|knee| Octaves::new(|x| self.encode(x), self.decode(knee), slack)),
        };
        Tone { curve: self, decoder, encoder }
    }
}

impl Lookup {
    pub const OFFSET: f32 = 1.0 / 512.0;

    fn new(f: impl Fn(f64) -> f64, sample_type: SampleType, ends: [f64; 2]) -> Self {
        let shift = if sample_type == SampleType::U8 { 15 } else { 11 };
        let line = |a: f64, b: f64| [f(a), if b > a { (f(b) - f(a)) / (b - a) } else { 0.0 }];
        Self::of_pieces(shift, line, ends)
    }

    /// Level pieces, each at most a twelfth of an sRGB code wide.
    fn steps(f: impl Fn(f64) -> f64) -> Self {
        Self::of_pieces(13, |a, b| [f((a + b) / 2.0), 0.0], [0.0; 2])
    }

    /// `piece` is given each one's start and end.
    fn of_pieces(shift: u32, piece: impl Fn(f64, f64) -> [f64; 2], ends: [f64; 2]) -> Self {
        let start = |i: u32| {
            f64::from(f32::from_bits(Self::OFFSET.to_bits() + (i << shift)) - Self::OFFSET)
        };
        let count = (((1.0 + Self::OFFSET).to_bits() - Self::OFFSET.to_bits()) >> shift) + 1;
        let piece = |i: u32| piece(start(i), start(i + 1).min(1.0)).map(|x| x as f32);
        Self {
            pieces: (0..count).map(piece).collect(),
            shift,
            ends: ends.map(|slope| slope as f32),
        }
    }
}

impl Octaves {
    pub const OFFSET: f32 = 1.0 / 256.0;
    /// Keeps 1 inside the eighth octave.
    pub const SCALE: f32 = 1.0 - Self::OFFSET - 1.0 / 65536.0;

    /// The lowest degree that is within `error`, if any is.
    fn new(f: impl Fn(f64) -> f64, knee: f64, error: f64) -> Option<Self> {
        (3..=6).find_map(|degree| {
            let mut coefficients = vec![[0.0; 8]; degree + 1];
            for octave in 0..8 {
                let offset = f64::from(Self::OFFSET);
                let scale = f64::from(Self::SCALE);
                let low = offset * f64::from(1 << octave);
                let variable = |x: f64| (x * scale + offset) / low - 1.5;
                let range = variable(knee).max(-0.5)..variable(1.0).min(0.5);
                if range.is_empty() {
                    continue;
                }
                let (fit, worst) =
                    fit_polynomial(|v| f(((v + 1.5) * low - offset) / scale), range, degree);
                if worst > error {
                    return None;
                }
                let lane = ((low as f32).to_bits() >> 23) as usize % 8;
                coefficients
                    .iter_mut()
                    .zip(fit.iter().rev())
                    .for_each(|(row, c)| row[lane] = *c as f32);
            }
            Some(Self { knee: knee as f32, toe: (f(knee) / knee) as f32, coefficients })
        })
    }
}
