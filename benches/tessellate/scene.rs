//! The plain arrays of control points that every contender starts from.

use crate::common;
use rayon::prelude::*;
use respline::{Curve, Curves, Limits, files::Drawing};
use std::path::Path;

pub type Point = [f32; 2];

#[derive(Default)]
pub struct Scene {
    pub name: &'static str,
    pub quadratics: Vec<[Point; 3]>,
    pub cubics: Vec<[Point; 4]>,
}

/// Consecutive curves of a scene.
#[derive(Clone, Copy)]
pub struct Share<'a> {
    pub quadratics: &'a [[Point; 3]],
    pub cubics: &'a [[Point; 4]],
}

impl Scene {
    pub const NAMES: [&str; 6] = [
        "10,000 cubics of 30 pixels",
        "10,000 cubics of 300 pixels",
        "Ghostscript_Tiger.svg",
        "fonts-12.svg",
        "nehab_waves.svg",
        "a million cubics of 1,000 pixels",
    ];

    pub fn named(name: &'static str) -> Option<Self> {
        let scene = match Self::NAMES.iter().position(|known| *known == name)? {
            0 => Self::random(10_000, |_| 30.0),
            1 => Self::random(10_000, |_| 300.0),
            5 => Self::random(1_000_000, |_| 1000.0),
            _ => Self::drawing(name)?,
        };
        Some(Self { name, ..scene })
    }

    /// Cubics with their control points anywhere in a square, whose side `size` gives for each.
    pub fn random(count: usize, size: impl Fn(usize) -> f64) -> Self {
        let mut random = common::random(2);
        let cubic = |i: usize| [[0; 2]; 4].map(|point| point.map(|_| (random() * size(i)) as f32));
        Self { cubics: (0..count).map(cubic).collect(), ..Self::default() }
    }

    /// A drawing's curved spans, each as a curve of its own.
    fn drawing(name: &str) -> Option<Self> {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/svg").join(name);
        let drawing = Drawing::read(&path, &Limits::default()).ok()?;
        let narrow = |[x, y, _]: [f64; 3]| [x as f32, y as f32];
        let mut scene = Self::default();
        for curve in drawing.curves() {
            for points in (0..curve.spans()).filter_map(|span| curve.span_points(span)) {
                match *points {
                    [a, b, c] => scene.quadratics.push([a, b, c].map(narrow)),
                    [a, b, c, d] => scene.cubics.push([a, b, c, d].map(narrow)),
                    _ => {}
                }
            }
        }
        Some(scene)
    }

    pub fn len(&self) -> usize {
        self.quadratics.len() + self.cubics.len()
    }

    /// Replaces a batch's curves with these, by the calls that take slices.
    pub fn fill(&self, curves: &mut Curves) {
        curves.clear();
        curves.push_quadratics(&self.quadratics).expect("valid curves");
        curves.push_cubics(&self.cubics).expect("valid curves");
    }

    /// Each as a [`Curve`].
    pub fn curves(&self) -> impl Iterator<Item = Curve> {
        fn curve<const N: usize>(points: &[Point; N]) -> Curve {
            Curve::bezier(&points.map(|point| point.map(f64::from))).expect("a valid curve")
        }
        self.quadratics.iter().map(curve).chain(self.cubics.iter().map(curve))
    }

    /// Has a peer fill each part from a share of the curves: on all threads, unless there is one part.
    /// The parts are never joined.
    pub fn share_among<P: Send>(&self, parts: &mut [P], fill: impl Fn(&mut P, Share) + Sync) {
        fn share<T>(items: &[T], index: usize, count: usize) -> &[T] {
            &items[items.len() * index / count..items.len() * (index + 1) / count]
        }
        let count = parts.len();
        let fill = |(i, part): (usize, &mut P)| {
            let quadratics = share(&self.quadratics, i, count);
            fill(part, Share { quadratics, cubics: share(&self.cubics, i, count) });
        };
        if let [part] = parts {
            fill((0, part))
        } else {
            parts.par_iter_mut().enumerate().for_each(fill)
        }
    }
}

/// Enough parts for a peer to keep all threads busy.
pub fn parts<P: Default>() -> Vec<P> {
    (0..4 * rayon::current_num_threads()).map(|_| P::default()).collect()
}
