//! The reference against Pillow and SciPy. `scripts/make_expected.py` made the values.

use crate::support::expected::{EXPECTED, assert_close, numbers};
use crate::support::*;
use respline::*;
use serde_json::Value;

fn image() -> Image<f32> {
    Image::from_vec(
        numbers(&EXPECTED["image"]).iter().map(|&value| value as f32).collect(),
        9,
        7,
        1,
    )
    .unwrap()
}

/// Checks `run` on each case of a group, with the case's kernel and edge.
fn each_case(group: &str, run: impl Fn(&Value, Kernel, Edge) -> Vec<f32>) {
    let cases = EXPECTED[group].as_array().unwrap();
    assert!(cases.len() >= 25);
    for case in cases {
        let [kernel, edge] = ["kernel", "edge"].map(|key| case[key].as_str().unwrap());
        let got = run(case, kernel.parse().unwrap(), edge.parse().unwrap());
        assert_close(
            &got,
            &numbers(&case["values"]),
            1e-6,
            format!("{group} {kernel} {edge} {}", case["size"]),
        );
    }
}

#[test]
fn the_reference_resizes_as_pillow_and_scipy_do() {
    each_case("resize", |case, kernel, edge| {
        let size = numbers(&case["size"]);
        let mut resize =
            Resize::to(size[0] as u32, size[1] as u32).filter(Filter::new(kernel).edge(edge));
        if let Some(crop) = case.get("crop").map(numbers) {
            resize = resize.crop(crop[0], crop[1], crop[2], crop[3]);
        }
        reference().resize(image().view(), &resize).unwrap().into_vec()
    });
}

#[test]
fn area_spline_is_the_rise_of_scipys_spline_through_the_running_sum() {
    let image = image();
    for case in EXPECTED["area-spline"].as_array().unwrap() {
        let resize =
            Resize::to(case["width"].as_u64().unwrap() as u32, 1).filter(Kernel::AREA_SPLINE);
        let row = reference()
            .resize(ImageView::new(&image.samples()[..9], 9, 1, 1).unwrap(), &resize)
            .unwrap();
        assert_close(row.samples(), &numbers(&case["values"]), 1e-6, "area-spline");
    }
}

#[test]
fn the_cubic_families_have_their_written_values() {
    let keys = |a: f64, x: f64| {
        if x <= 1.0 {
            (a + 2.0) * x.powi(3) - (a + 3.0) * x * x + 1.0
        } else {
            a * (x.powi(3) - 5.0 * x * x + 8.0 * x - 4.0)
        }
    };
    for x in [0.0, 0.3, 1.0, 1.6] {
        assert_close(
            &["keys:-0.75".parse::<Kernel>().unwrap().weight(-x)],
            &[keys(-0.75, x)],
            1e-14,
            "keys",
        );
    }
    assert_close(
        &[0.0, 1.0].map(|x| Kernel::MITCHELL.weight(x)),
        &[8.0 / 9.0, 1.0 / 18.0],
        1e-14,
        "mitchell",
    );
    assert_close(
        &[0.0, 1.0].map(|x| Kernel::duff(0.6).unwrap().weight(x)),
        &[0.8, 0.1],
        1e-14,
        "duff",
    );
}

#[test]
fn points_and_positions_are_read_as_scipys_map_coordinates_reads_them() {
    for engine in [reference(), cpu()] {
        each_case("points", |case, kernel, edge| {
            engine
                .read_image(
                    image().view(),
                    numbers(&case["at"]).as_chunks().0,
                    Filter::new(kernel).edge(edge),
                )
                .unwrap()
        });
        each_case("positions", |case, kernel, edge| {
            engine
                .read_signal(
                    Signal::mono(&image().samples()[..9]),
                    &numbers(&case["at"]),
                    &kernel,
                    edge,
                )
                .unwrap()
        });
    }
}

#[test]
fn the_reference_warps_as_scipys_affine_transform_does() {
    each_case("affine", |case, kernel, edge| {
        let map = Affine::from_rows(numbers(&case["map"]).as_chunks().0.try_into().unwrap());
        reference()
            .warp(image().view(), &Warp::new(map, 6, 5).filter(Filter::new(kernel).edge(edge)))
            .unwrap()
            .into_vec()
    });
}

#[test]
fn tables_are_interpolated_as_scipy_does() {
    let table = &EXPECTED["curves"]["table"];
    let [x, y, at] = ["x", "y", "at"].map(|key| numbers(&table[key]));
    for (name, engine) in ["natural", "monotone", "catmull-rom", "linear"]
        .iter()
        .flat_map(|name| engines().into_iter().map(move |engine| (name, engine)))
    {
        let values = engine
            .interpolate(&Interpolant::new(&x, &y, &name.parse().unwrap()).unwrap(), &at)
            .unwrap();
        assert_close(
            &values,
            &numbers(&table[name]),
            if engine.backend() == Backend::Reference { 1e-8 } else { 1e-5 },
            name,
        );
    }
}

#[test]
fn sinc_is_scipys_kaiser_low_pass() {
    let weights: Vec<f64> = (0..13).map(|i| Kernel::SINC.weight(3.5 * f64::from(i))).collect();
    assert_close(&weights, &numbers(&EXPECTED["sinc"]), 1e-9, "sinc");
}

#[test]
fn the_radial_kernel_has_scipys_bessel_values() {
    let expected = numbers(&EXPECTED["ewa-lanczos"]);
    assert_close(
        &(0..expected.len())
            .map(|i| Kernel::EWA_LANCZOS.weight(0.1 + 0.3 * i as f64))
            .collect::<Vec<_>>(),
        &expected,
        1e-9,
        "jinc",
    );
}
