//! Transfer curves, and the light that filtering happens in.

use crate::Result;
use crate::error::{ensure, invalid};
use std::str::FromStr;
use std::sync::Arc;

/// The values that are filtered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Light {
    /// The samples as they are stored.
    #[default]
    Encoded,
    /// Linear light, which keeps the brightness of fine detail. Best for reducing.
    Linear,
    /// A sigmoid of linear light (centre 0.75, slope 6.5), which tames halos when enlarging.
    Sigmoid,
}

impl FromStr for Light {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "encoded" => Ok(Self::Encoded),
            "linear" => Ok(Self::Linear),
            "sigmoid" => Ok(Self::Sigmoid),
            _ => Err(invalid!("unknown light '{text}'; use encoded, linear or sigmoid")),
        }
    }
}

/// How whole-number samples encode light: a rising curve from (0, 0) to (1, 1).
///
/// No curve is flatter than a slope of 1/32. A pure power is flat at black, where its inverse
/// would magnify f32 rounding without limit, so it gets a short straight toe.
#[derive(Clone, Debug, PartialEq)]
pub struct Transfer(TransferCurve);

#[derive(Clone, Debug, PartialEq)]
enum TransferCurve {
    /// `x/toe` up to `knee`, then `((x + offset)/(1 + offset))^gamma`.
    Power { gamma: f64, offset: f64, toe: f64, knee: f64 },
    /// Straight lines between evenly spaced values.
    Sampled(Arc<[f64]>),
}

/// The steepest that the inverse of any curve gets.
pub(super) const STEEPEST: f64 = 32.0;

impl Transfer {
    /// The curve of sRGB and Display P3. The knee is where its two parts meet exactly.
    pub const SRGB: Self = Self(TransferCurve::Power {
        gamma: 2.4,
        offset: 0.055,
        toe: 12.92,
        knee: 0.040_448_236_277_108_2,
    });
    /// Samples that are proportional to light already.
    pub const LINEAR: Self =
        Self(TransferCurve::Power { gamma: 1.0, offset: 0.0, toe: 1.0, knee: 1.0 });

    /// Light is the sample to the power `gamma`, such as 2.2 for Adobe RGB. Fails outside 0.1 to 10.
    pub fn gamma(gamma: f64) -> Result<Self> {
        ensure!((0.1..=10.0).contains(&gamma), "gamma must be from 0.1 to 10, not {gamma}");
        if gamma == 1.0 {
            return Ok(Self::LINEAR);
        }
        if gamma < 1.0 {
            return Self::from_fn(|x| x.powf(gamma));
        }
        let knee = STEEPEST.powf(1.0 / (1.0 - gamma));
        Ok(Self(TransferCurve::Power { gamma, offset: 0.0, toe: STEEPEST, knee }))
    }

    /// Any curve from sample to light on [0, 1]. It is read at 256 points and scaled to run from 0
    /// to 1. Fails unless it is finite and ends above its start.
    pub fn from_fn(light: impl Fn(f64) -> f64) -> Result<Self> {
        const STEPS: usize = 255;
        let values: Vec<f64> = (0..=STEPS).map(|i| light(i as f64 / STEPS as f64)).collect();
        let rise = values[STEPS] - values[0];
        ensure!(
            rise > 0.0 && values.iter().all(|v| v.is_finite()),
            "a transfer curve must be finite and rise"
        );
        let mut curve = vec![0.0];
        for (i, value) in values[1..].iter().enumerate() {
            curve
                .push(((value - values[0]) / rise).max(curve[i] + 1.0 / (STEEPEST * STEPS as f64)));
        }
        Ok(Self(TransferCurve::Sampled(curve.iter().map(|value| value / curve[STEPS]).collect())))
    }

    /// The light of a sample in [0, 1].
    pub(crate) fn decode(&self, x: f64) -> f64 {
        match &self.0 {
            TransferCurve::Power { toe, knee, .. } if x <= *knee => x / toe,
            TransferCurve::Power { gamma, offset, .. } => {
                ((x + offset) / (1.0 + offset)).powf(*gamma)
            }
            TransferCurve::Sampled(curve) => {
                let at = x * (curve.len() - 1) as f64;
                let i = (at as usize).min(curve.len() - 2);
                curve[i] + (at - i as f64) * (curve[i + 1] - curve[i])
            }
        }
    }

    /// The sample of a light in [0, 1].
    pub(crate) fn encode(&self, light: f64) -> f64 {
        match &self.0 {
            TransferCurve::Power { toe, knee, .. } if light * toe <= *knee => light * toe,
            TransferCurve::Power { gamma, offset, .. } => {
                light.powf(1.0 / gamma) * (1.0 + offset) - offset
            }
            TransferCurve::Sampled(curve) => {
                let i =
                    curve.partition_point(|value| *value <= light).clamp(1, curve.len() - 1) - 1;
                (i as f64 + (light - curve[i]) / (curve[i + 1] - curve[i]))
                    / (curve.len() - 1) as f64
            }
        }
    }

    /// The sample at which the straight toe ends, for a curve that is smooth from there on.
    pub(super) fn knee(&self) -> Option<f64> {
        if let TransferCurve::Power { knee, .. } = self.0 { Some(knee) } else { None }
    }
}

impl Default for Transfer {
    fn default() -> Self {
        Self::SRGB
    }
}

/// The logistic curve from filtered values to light, scaled to pass through (0, 0) and (1, 1).
/// Beyond those it goes on straight, so that floats keep their range.
pub(super) mod sigmoid {
    const CENTRE: f64 = 0.75;
    const SLOPE: f64 = 6.5;

    fn logistic(x: f64) -> f64 {
        1.0 / (1.0 + (SLOPE * (CENTRE - x)).exp())
    }

    pub fn slope(x: f64) -> f64 {
        SLOPE * logistic(x) * (1.0 - logistic(x)) / (logistic(1.0) - logistic(0.0))
    }

    pub fn to_light(x: f64) -> f64 {
        let inside = x.clamp(0.0, 1.0);
        (logistic(inside) - logistic(0.0)) / (logistic(1.0) - logistic(0.0))
            + (x - inside) * slope(inside)
    }

    pub fn from_light(light: f64) -> f64 {
        let inside = light.clamp(0.0, 1.0);
        let y = logistic(0.0) + inside * (logistic(1.0) - logistic(0.0));
        CENTRE - (1.0 / y - 1.0).ln() / SLOPE + (light - inside) / slope(inside)
    }
}
