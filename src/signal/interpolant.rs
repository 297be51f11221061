//! A function through the points of a table.

use crate::curve::knot_slopes;
use crate::error::{ensure, invalid};
use crate::{Edge, Kernel, Result};
use std::str::FromStr;

/// How a table is read between its points.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Method {
    /// The natural cubic spline: the smoothest, but it may overshoot.
    #[default]
    Natural,
    /// PCHIP, which never overshoots.
    Monotone,
    /// Cubics with the slope from each point's one neighbour to its other.
    CatmullRom,
    /// Straight lines.
    Linear,
    /// Convolution with a kernel. The points must be evenly spaced.
    Kernel(Kernel, Edge),
}

impl FromStr for Method {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "natural" => Ok(Self::Natural),
            "monotone" => Ok(Self::Monotone),
            "catmull-rom" => Ok(Self::CatmullRom),
            "linear" => Ok(Self::Linear),
            _ => Err(invalid!(
                "unknown method '{text}'; use natural, monotone, catmull-rom or linear"
            )),
        }
    }
}

/// What an x outside the data gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outside {
    /// An error.
    #[default]
    Error,
    /// The value at the nearer end.
    Clamp,
    /// The straight line that the curve ends with; for a kernel, what its edge rule gives.
    Extend,
}

impl FromStr for Outside {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "error" => Ok(Self::Error),
            "clamp" => Ok(Self::Clamp),
            "extend" => Ok(Self::Extend),
            _ => Err(invalid!("unknown rule '{text}' for outside; use error, clamp or extend")),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Scheme {
    /// Hermite cubics with these slopes at the points.
    Cubics(Vec<f64>),
    Lines,
    Convolution(Kernel, Edge),
}

/// A value as a point's y, and a weighted sum that is added to it.
pub(crate) struct WeightedTerms {
    pub level: f64,
    pub terms: [f64; 3],
    pub weights: [f64; 3],
}

/// A function through points (x, y), for [`Engine::interpolate`](crate::Engine::interpolate).
///
/// ```
/// use respline::{Backend, Engine, Interpolant, Method};
/// let spline = Interpolant::new(&[0.0, 1.0, 3.0, 4.0], &[0.0, 2.0, 1.0, 3.0], &Method::Natural)?;
/// assert_eq!(Engine::new(Backend::Reference)?.interpolate(&spline, &[0.5, 2.0])?, [1.234375, 1.5]);
/// # Ok::<(), respline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interpolant {
    pub(crate) x: Vec<f64>,
    pub(crate) y: Vec<f64>,
    pub(crate) scheme: Scheme,
    outside: Outside,
}

impl Interpolant {
    /// The function through two or more finite points, in any order, with no x repeated.
    pub fn new(x: &[f64], y: &[f64], method: &Method) -> Result<Self> {
        ensure!(x.len() == y.len(), "there are {} values of x, but {} of y", x.len(), y.len());
        ensure!(x.len() >= 2, "at least 2 points are needed, not {}", x.len());
        for (i, (x, y)) in x.iter().zip(y).enumerate() {
            ensure!(
                x.abs() <= 1e300 && y.abs() <= 1e300,
                "point {i} is ({x}, {y}); points must be finite"
            );
        }
        let mut order: Vec<usize> = (0..x.len()).collect();
        order.sort_by(|a, b| x[*a].total_cmp(&x[*b]));
        for pair in order.windows(2) {
            ensure!(
                x[pair[0]] != x[pair[1]],
                "points {} and {} both have x = {}",
                pair[0],
                pair[1],
                x[pair[0]]
            );
        }
        let (x, y): (Vec<f64>, Vec<f64>) = order.iter().map(|i| (x[*i], y[*i])).unzip();
        let scheme = match method {
            Method::Natural => Scheme::Cubics(knot_slopes::natural(&x, &y)),
            Method::Monotone => Scheme::Cubics(knot_slopes::monotone(&x, &y)),
            Method::CatmullRom => Scheme::Cubics(knot_slopes::catmull_rom(&x, &y)),
            Method::Linear => Scheme::Lines,
            Method::Kernel(kernel, edge) => {
                edge.check().and_then(|()| check_spacing(&x))?;
                Scheme::Convolution(kernel.clone(), *edge)
            }
        };
        if let Scheme::Cubics(slopes) = &scheme {
            ensure!(
                slopes.iter().all(|slope| slope.is_finite()),
                "the slopes between the points are too steep to compute"
            );
        }
        Ok(Self { x, y, scheme, outside: Outside::default() })
    }

    /// Sets what an x outside the data gives.
    #[must_use]
    pub fn outside(self, outside: Outside) -> Self {
        Self { outside, ..self }
    }

    /// The least and the greatest x of the data.
    pub fn range(&self) -> (f64, f64) {
        (self.x[0], self.x[self.x.len() - 1])
    }

    /// The x that the query at this index is read at.
    pub(crate) fn admit(&self, index: usize, x: f64) -> Result<f64> {
        let (low, high) = self.range();
        ensure!(x.is_finite(), "position {index} is {x}; positions must be finite");
        match self.outside {
            Outside::Error if x < low || x > high => Err(invalid!(
                "x = {x} is outside the data, which runs from {low} to {high}; use --outside clamp or --outside extend"
            )),
            Outside::Clamp => Ok(x.clamp(low, high)),
            _ => Ok(x),
        }
    }

    /// The interval that holds `x` or is nearest it, and how far along it `x` is.
    pub(crate) fn locate(&self, x: f64) -> (usize, f64) {
        let i = self.x.partition_point(|knot| *knot <= x).clamp(1, self.x.len() - 1) - 1;
        (i, (x - self.x[i]) / (self.x[i + 1] - self.x[i]))
    }

    /// The value at `x`.
    pub(crate) fn terms(&self, x: f64) -> WeightedTerms {
        let (i, t) = self.locate(x);
        let width = self.x[i + 1] - self.x[i];
        let rise = self.y[i + 1] - self.y[i];
        let [start, end] = if let Scheme::Cubics(slopes) = &self.scheme {
            [slopes[i], slopes[i + 1]].map(|slope| slope * width)
        } else {
            [rise; 2]
        };
        match t {
            ..=0.0 => WeightedTerms {
                level: self.y[i],
                terms: [start * t, 0.0, 0.0],
                weights: [1.0, 0.0, 0.0],
            },
            1.0.. => WeightedTerms {
                level: self.y[i + 1],
                terms: [end * (t - 1.0), 0.0, 0.0],
                weights: [1.0, 0.0, 0.0],
            },
            // A line, and the cubic's departure from it.
            _ => WeightedTerms {
                level: self.y[i],
                terms: [rise, start - rise, rise - end],
                weights: [t, t * (1.0 - t) * (1.0 - t), t * t * (1.0 - t)],
            },
        }
    }
}

/// Rounded decimals such as 0.333, 0.667 still pass as even.
fn check_spacing(x: &[f64]) -> Result<()> {
    let (first, last) = (x[0], x[x.len() - 1]);
    let step = (last - first) / (x.len() - 1) as f64;
    let slack = 2e-3 * step + 4.0 * f64::EPSILON * first.abs().max(last.abs());
    let is_even = x.iter().zip(0..).all(|(x, i)| (x - first - f64::from(i) * step).abs() <= slack);
    let oddest = x
        .windows(2)
        .max_by(|a, b| (a[1] - a[0] - step).abs().total_cmp(&(b[1] - b[0] - step).abs()))
        .unwrap_or(x);
    ensure!(
        is_even,
        "a kernel needs evenly spaced x, but the step from {} to {} is not the mean step, {step}",
        oddest[0],
        oddest[1]
    );
    Ok(())
}
