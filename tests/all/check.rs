//! `respline check`.

use crate::support::command::{Folder, finish};
use serde_json::Value;

fn jobs(report: &Value) -> &[Value] {
    report["jobs"].as_array().unwrap()
}

#[test]
fn every_family_passes_on_the_gpu_and_is_timed() {
    let ran = Folder::new().run("check --quick --json");
    let report: Value = serde_json::from_str(&ran.says(0, &[]).out).unwrap();
    assert!(!report["adapter"].as_str().unwrap().is_empty() && report["passed"] == true);
    assert!(report["start_up_ms"].as_f64().unwrap() > 0.0);
    let name = |job: &Value| job["name"].as_str().unwrap().to_owned();
    for family in
        ["resize", "warp", "mips", "model", "network", "signal", "curves", "strokes", "paint"]
    {
        assert!(jobs(&report).iter().any(|job| name(job).starts_with(family)), "{family}");
    }
    for job in jobs(&report) {
        let number = |key: &str| job[key].as_f64().unwrap_or_else(|| panic!("{key}: {job}"));
        // No difference at all would mean that nothing was compared.
        assert!(0.0 < number("difference") && number("difference") <= number("bound"), "{job}");
        assert!(
            ["device_ms", "total_ms", "compile_ms", "copy_share"]
                .map(number)
                .iter()
                .all(|x| *x > 0.0)
        );
        assert_eq!(job["cpu_ms"].is_null(), name(job).starts_with("paint"), "{job}");
    }
}

#[cfg(feature = "self-test")]
#[test]
fn a_fault_on_the_gpu_gives_status_1_and_names_its_job() {
    let run = |words: &str, fault: &str| {
        finish(Folder::new().command(words).env("RESPLINE_FAULT", fault))
    };
    let wrong_sum = "total += sum;=>total += sum * 1.001;";
    let ran = run("check --quick --only signal", wrong_sum);
    ran.says(1, &["error: signal-sinc: largest difference"]);
    let row = |name: &str| ran.out.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(
        row("signal-sinc").contains("FAILED") && row("signal-cubic").contains(" ok "),
        "{}",
        ran.out
    );
    assert!(!ran.messages.contains("signal-cubic") && ran.out.contains("Failed: 1 of 2"));

    // A shader that the driver refuses fails its own job, and the others still run.
    let ran = run("check --quick --only signal --json", "const SPAN =>const \"SPAN ");
    let report: Value =
        serde_json::from_str(&ran.says(1, &["error: signal-cubic: GPU error"]).out).unwrap();
    let [refused, next] = jobs(&report) else { panic!("{report}") };
    assert!(
        refused["passed"] == false
            && refused["error"].is_string()
            && refused["difference"].is_null()
    );
    assert!(next["passed"] == true && report["passed"] == false);
}

#[test]
fn a_wrong_job_or_adapter_is_named() {
    let folder = Folder::new();
    folder.run("check --only teapot").says(2, &["'teapot'", "model-best"]);
    folder.run("check --adapter teapot").says(1, &["no adapter matches 'teapot'"]);
    finish(folder.command("check").env("WGPU_BACKEND", "none")).says(1, &["no GPU adapter"]);
}
