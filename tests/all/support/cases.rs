//! Random resizes, and checking them against the reference.

use super::{Unit, noise, runner};
use proptest::prelude::*;
use proptest::sample::select;
use respline::*;

pub fn kernels() -> Vec<Kernel> {
    let names = "nearest box linear quadratic catmull-rom mitchell b-spline keys:-0.75 duff:0.5 mitchell:0.2,0.4 \
                 lanczos2 lanczos3 lanczos4 spline3 area-spline";
    let lopsided =
        Kernel::custom(2.5, |t| (1.0 - (t / 2.5).powi(2)).powi(3) * (1.0 + 0.2 * t)).unwrap();
    names.split_whitespace().map(|name| name.parse().unwrap()).chain([lopsided]).collect()
}

pub const EDGES: [Edge; 7] = [
    Edge::Clamp,
    Edge::Reflect,
    Edge::Mirror,
    Edge::Wrap,
    Edge::Constant(0.0),
    Edge::Constant(1.0),
    Edge::Renormalize,
];

pub fn filters(kernels: Vec<Kernel>) -> impl Strategy<Value = Filter> {
    let alpha = select(&[Alpha::Straight, Alpha::Straight, Alpha::Premultiplied, Alpha::None][..]);
    let light = select(&[Light::Encoded, Light::Encoded, Light::Linear, Light::Sigmoid][..]);
    let transfer = select(vec![
        Transfer::SRGB,
        Transfer::gamma(2.2).unwrap(),
        Transfer::from_fn(|x| x * x).unwrap(),
    ]);
    (select(kernels), select(&EDGES[..]), alpha, light, transfer, select(&[0.0, 0.0, 0.6, 1.0][..]))
        .prop_map(|(kernel, edge, alpha, light, transfer, pull)| {
            Filter::new(kernel)
                .edge(edge)
                .alpha(alpha)
                .light(light)
                .transfer(transfer)
                .anti_ringing(pull)
        })
}

#[derive(Clone, Debug)]
pub struct Case {
    pub size: [u32; 2],
    pub channels: usize,
    pub depth: u8,
    pub resize: Resize,
}

pub fn cases(
    sides: &'static [u32],
    filters: impl Strategy<Value = Filter>,
) -> impl Strategy<Value = Case> {
    let crop = proptest::option::weighted(0.3, [0.0..0.5, 0.0..0.5, 0.05..0.5, 0.05..0.5]);
    let fit = select(&[Fit::Stretch, Fit::Stretch, Fit::Contain, Fit::Cover][..]);
    (prop::array::uniform4(select(sides)), 1..=4_usize, 0..3_u8, crop, fit, filters).prop_map(
        |([w, h, width, height], channels, depth, crop, fit, filter)| {
            let mut resize = Resize::to(width, height).fit(fit).filter(filter);
            if let Some([x, y, cw, ch]) = crop {
                let [w, h] = [w, h].map(f64::from);
                resize = resize.crop(x * w, y * h, cw * w, ch * h);
            }
            Case { size: [w, h], channels, depth, resize }
        },
    )
}

pub fn check<T: Unit>(engine: &Engine, source: &Image<T>, resize: &Resize) -> Result<Difference> {
    let plan = engine.plan_resize(source.width(), source.height(), source.channels(), resize)?;
    plan.compare(source.view(), plan.run(source.view())?.view())?.check()
}

pub fn check_cases(engines: &[Engine], count: u32, cases: impl Strategy<Value = Case>) {
    let run = |Case { size: [w, h], channels, depth, resize }| {
        for engine in engines {
            let result = match depth {
                0 => check(engine, &noise::<u8>(w, h, channels, 1), &resize),
                1 => check(engine, &noise::<u16>(w, h, channels, 2), &resize),
                _ => check(engine, &noise::<f32>(w, h, channels, 3), &resize),
            };
            prop_assert!(result.is_ok(), "{engine}: {result:?}");
        }
        Ok(())
    };
    runner(count).run(&cases, run).unwrap();
}
