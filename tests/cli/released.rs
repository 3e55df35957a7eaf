//! The folders of `tests/data/0.2.0`, which that release wrote.

use super::{Desk, assert_close, copy_folder, project};

const BOX: &str = "forced --set grid=8 --set viscosity=0.005 --set time.end=0.3 --set forcing=null";

fn with_released_folders() -> Desk {
    let desk = Desk::new();
    copy_folder(&project("tests/data/0.2.0"), &desk.path("."));
    desk
}

#[test]
fn runs_with_scalars_forces_and_a_wall_model_go_on_as_if_unbroken() {
    let desk = with_released_folders();
    for run in ["scalars", "random", "held", "wall"] {
        let end = desk.figure(run, "time");
        let earlier_energies = desk.column(&format!("{run}/history.csv"), "energy");
        let longer = format!("run {run}/case.json --set time.end={}", 2.0 * end);
        desk.ok(&format!("report {run}"));
        desk.ok(&format!("{longer} --set output.times=[{end}] -o whole --force"));
        desk.ok(&format!("{longer} -o {run} --resume"));

        let energies = desk.column(&format!("{run}/history.csv"), "energy");
        assert!(energies.len() > earlier_energies.len() && energies.starts_with(&earlier_energies), "{run}");
        desk.assert_fields_agree([run, "whole"], 1e-4);
        let kept_figure = match run {
            "scalars" => "heat_variance",
            "wall" => "bulk_velocity_plus",
            _ => "mean_power",
        };
        assert_close(&[desk.figure(run, kept_figure)], &[desk.figure("whole", kept_figure)], 1e-3);
    }
}

#[test]
fn a_dynamic_closure_goes_on_with_the_test_filter_that_it_had() {
    let desk = with_released_folders();
    let longer = format!("{BOX} --set model=dynamic-smagorinsky --set time.end=0.6");
    let former = "--set solver.dealias=padding --set output.times=[0.3]";
    desk.ok(&format!("run {longer} -o dynamic --resume"));
    desk.ok(&format!("run {longer} {former} --set model.test_filter=trapezoid -o whole"));
    assert_eq!(desk.json("dynamic/case.json")["model"]["test_filter"], "trapezoid");
    assert!(desk.figure("dynamic", "subgrid_dissipation") > 0.0);
    desk.assert_fields_agree(["dynamic", "whole"], 1e-4);
}

#[test]
fn a_pool_opens_and_its_members_go_on() {
    let desk = with_released_folders();
    desk.ok("report pool");
    let longer = format!("sweep {BOX} --vary initial.seed=0..2 --set time.end=0.6");
    desk.ok(&format!("{longer} -o pool --resume"));
    // The built-in case had the papers' methods then.
    let former = "--set solver.dealias=padding --set model.refresh=stage";
    desk.ok(&format!("{longer} {former} --set output.times=[0.3] -o whole"));
    assert_close(&desk.column("pool/results.csv", "energy"), &desk.column("whole/results.csv", "energy"), 1e-4);
    assert_close(&[desk.figure("pool/pooled/0", "energy")], &[desk.figure("whole/pooled/0", "energy")], 1e-4);
}

#[test]
fn a_scoring_is_resumed_to_the_error_that_it_had() {
    let desk = with_released_folders();
    let errors = desk.column("scoring/flows.csv", "error");
    desk.ok("score smagorinsky --flows decay --set grid=8 --vary initial.seed=0..2 -o scoring --resume");
    assert_close(&desk.column("scoring/flows.csv", "error"), &errors, 1e-12);
}

#[test]
fn a_calibration_is_resumed_to_the_fit_that_it_had() {
    let desk = with_released_folders();
    let values = desk.column("calibration/fit.csv", "value");
    let fit = "--target pool/members/0 --fit model.constant=0.05:0.4 --trials 3 --generations 1";
    desk.ok(&format!("calibrate {BOX} --set model=smagorinsky {fit} -o calibration --resume"));
    assert_close(&desk.column("calibration/fit.csv", "value"), &values, 1e-12);
}
