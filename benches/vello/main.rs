//! Whole frames of the painter against Vello's: a kept scene under a moving view, until the device is idle.
//!
//! `cargo bench --workspace --features vello --bench vello -- [WORD...] [--json]` runs the cases whose names hold every word.

#[path = "../common/mod.rs"]
mod common;
mod scenes;
mod with_painter;
mod with_vello;

use common::{Report, Timed, device, medians, wall};
use std::cell::RefCell;
use vello::AaConfig;
use with_painter::WithPainter;
use with_vello::WithVello;

const SETTINGS: [AaConfig; 3] = [AaConfig::Area, AaConfig::Msaa8, AaConfig::Msaa16];

/// Times one frame after another.
fn frames<'a>(mut paint: impl FnMut(u32) + 'a) -> Timed<'a> {
    let mut frame = 0;
    wall(move || {
        paint(frame % 8);
        frame += 1;
    })
}

/// In 8-bit codes. It shows that both painted the scene: Vello leaves out a frame that it has no room for.
fn mean_difference(ours: &[u8], theirs: &[u8]) -> f64 {
    let sum: f64 = ours.iter().zip(theirs).map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
    sum / ours.len() as f64
}

fn main() {
    let mut report = Report::from_arguments();
    let Some(gpu) = device::open(&report) else { return };
    let adapter = gpu.device().adapter_info();
    let vello = &RefCell::new(WithVello::new(&adapter.name, adapter.backend.to_str()));
    for (name, make) in scenes::CASES {
        if !report.wants("vello", name) {
            continue;
        }
        let Some(shapes) = make() else {
            report.note(&format!("{name} is left out: ../shared/data/svg does not have it"));
            continue;
        };
        let mut painter = WithPainter::new(&gpu, &shapes);
        vello.borrow_mut().keep(&shapes);
        painter.paint(0);
        SETTINGS.into_iter().rev().for_each(|setting| vello.borrow_mut().paint(0, setting));
        let difference = mean_difference(&painter.pixels(), &vello.borrow().pixels());

        let mut contenders = vec![frames(|frame| painter.paint(frame))];
        let of_vello = |setting| frames(move |frame| vello.borrow_mut().paint(frame, setting));
        contenders.extend(SETTINGS.map(of_vello));
        let times = medians(&mut contenders);
        let best = SETTINGS.iter().zip(&times[1..]).min_by(|a, b| a.1.total_cmp(b.1));
        let (setting, theirs) = best.expect("there are settings");
        let remark = format!("the pictures differ by {difference:.1} codes in the mean");
        report.compare("vello", name, &format!("Vello, {setting:?}"), [times[0], *theirs], &remark);
    }
    report.summarise();
}
