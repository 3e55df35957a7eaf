//! Runs with scalars.

use std::f64::consts::PI;

use super::{BOX, CHANNEL, Desk, assert_close, project};

const HEAT: &str = "--set scalars.heat.prandtl=0.7 --set scalars.heat.gradient=[0,0,1]";
const FORCED: &str = "--set forcing.power=0.1 --set forcing.k_max=2";

#[test]
fn a_sweep_over_the_prandtl_number_shares_its_dispatches_pools_and_resumes() {
    let desk = Desk::new();
    let case = format!("{BOX} {HEAT} {FORCED} --set statistics.start=0 --set output.every=0.5");
    desk.ok(&format!("sweep {case} --vary scalars.heat.prandtl=0.1,2 --vary initial.seed=0..2 -o sweep"));
    desk.ok(&format!("run {case} --set scalars.heat.prandtl=2 --set time.end=0.5 -o lone"));
    desk.ok(&format!("run {case} --set scalars.heat.prandtl=2 -o lone --resume"));
    desk.assert_same(
        ["lone", "sweep/members/2"],
        &["final-heat.npy", "history.csv", "spectra.csv", "mean_spectrum.csv"],
    );
    desk.assert_one_batch_of_four("sweep", "lone");
    let variances = desk.column("sweep/results.csv", "heat_variance");
    assert!(variances[0] < variances[2] && variances[1] < variances[3]);
    assert_close(&desk.column("sweep/pooled.csv", "heat_variance")[..1], &[0.5 * (variances[0] + variances[1])], 1e-12);
    assert!(desk.column("sweep/pooled/1/history.csv", "heat_dissipation_error").last().unwrap() > &0.0);
    let report = desk.text("sweep/report.html");
    assert!(
        report.contains("heat: last spectrum") && report.contains("mean_heat_variance against scalars.heat.prandtl")
    );
    desk.exits(2, &format!("run {case} -o lone --resume")).says("scalars.heat.prandtl");
}

#[test]
fn the_history_and_the_spectrum_hold_the_variance_of_the_field_whatever_the_units() {
    for solver in ["spectral", "compact"] {
        let desk = Desk::new();
        desk.ok(&format!("run {BOX} {HEAT} --set solver.kind={solver} --set scalars.heat.source=0.25 -o out"));
        let field = desk.array("out/final-heat.npy");
        let variance = field.iter().map(|value| (value - 0.25).powi(2)).sum::<f64>() / 512.0;
        let rows = desk.column("out/spectra.csv", "time").into_iter().zip(desk.cells("out/spectra.csv", "heat"));
        let spectrum: f64 =
            rows.filter(|(time, _)| *time == 1.0).filter_map(|(_, cell)| cell.parse::<f64>().ok()).sum();
        let last = |folder: &str, column: &str| desk.column(&format!("{folder}/history.csv"), column).pop().unwrap();
        assert_close(&[last("out", "heat_variance"), spectrum], &[variance; 2], 1e-5);
        assert_close(&[last("out", "heat_mean"), field.iter().sum::<f64>() / 512.0], &[0.25; 2], 1e-6);
        let start = "--set initial=field --set initial.path=out --set scalars.heat.initial=field \
                     --set scalars.heat.initial.path=out";
        let again = format!("run {BOX} {HEAT} --set solver.kind={solver} {start} --set time.end=0.3");
        desk.ok(&format!("{again} -o again"));
        assert_close(&desk.column("again/history.csv", "heat_variance")[..1], &[variance], 1e-5);
        let units = "--set domain=200pi --set viscosity=5 --set initial.scale=10 --set time.end=3";
        desk.ok(&format!(
            "{again} {units} --set scalars.heat.initial.scale=1e-9 --set scalars.heat.gradient=[0,0,1e-11] -o scaled"
        ));
        for (column, factor) in [
            ("variance", 1.0),
            ("subgrid_variance", 1.0),
            ("subgrid_dissipation", 0.1),
            ("dissipation", 0.1),
            ("production", 0.1),
        ] {
            let column = format!("heat_{column}");
            assert_close(&[last("scaled", &column)], &[1e-18 * factor * last("again", &column)], 1e-4);
        }
        desk.exits(2, &format!("{again} --set initial=taylor-green -o out --force")).says("`initial.path`");
    }
}

#[test]
fn a_laminar_channel_conducts_and_has_the_exact_nusselt_number() {
    let desk = Desk::new();
    let flow = "--set initial=rest --set model=none --set viscosity=1 --set time.end=16 \
                --set statistics.start=14 --set time.dt=0.05";
    let scalars =
        r#"--set scalars={"heat":{"diffusivity":0.5,"source":-3,"walls":[300,300]},"gap":{"prandtl":1,"walls":[2,1]}}"#;
    desk.ok(&format!("run {CHANNEL} {flow} {scalars} --set scalars.heat.initial=turbulent-channel -o out"));
    assert_eq!(desk.warnings("out"), "");
    // θ and u are both parabolas, so θ_b is 4/5 of the peak.
    assert_close(&["heat_nusselt", "gap_nusselt"].map(|name| desk.figure("out", name)), &[5.0, 2.0], 1e-4);
    let z = desk.column("out/profiles.csv", "z");
    let heat = desk.column("out/profiles.csv", "heat_plus");
    let gap = desk.column("out/profiles.csv", "gap_plus");
    let flux = desk.column("out/profiles.csv", "heat_total_flux");
    assert_close(&heat, &z.iter().map(|z| z * (2.0 - z)).collect::<Vec<_>>(), 1e-4);
    assert_close(&gap, &z, 1e-4);
    assert_close(&flux, &z.iter().map(|z| 1.0 - z).collect::<Vec<_>>(), 1e-4);
    let wall_to_wall = &desk.array("out/final-heat.npy")[..17];
    assert_close(&[wall_to_wall[0], wall_to_wall[8], wall_to_wall[16]], &[300.0, 297.0, 300.0], 1e-6);
    assert!(desk.text("out/report.html").contains("heat: wall-normal flux"));
    let early = "--set time.cfl=0.8 --set solver.pressure_gradient=0 --set time.end=0.5 --set statistics.start=0.4";
    desk.ok(&format!("run {CHANNEL} {flow} {scalars} {early} --set scalars.gap.initial=zero -o early"))
        .says("`gap` have not converged");
    // These are the first two terms of the series at the centre, for walls at a mean of 1.5.
    let wave = |n: f64| 4.0 / (n * PI) * (-0.5 * (n * PI / 2.0).powi(2)).exp();
    assert_close(&desk.array("early/final-gap.npy")[8..9], &[1.5 * (1.0 - wave(1.0) + wave(3.0))], 1e-3);
}

#[test]
fn a_custom_flux_equals_the_built_in_one_and_a_scalar_that_diverges_is_named() {
    let desk = Desk::new();
    let source = std::fs::read_to_string(project("examples/scalar-flux.wgsl")).unwrap();
    desk.write("own.wgsl", source);
    let case = format!("run {BOX} --set scalars.dye.prandtl=1 --set scalars.dye.gradient=[0,50,0] --set time.dt=0.05");
    let custom = format!("{case} --set model=custom --set model.path=own.wgsl");
    desk.ok(&format!("{case} --set model=smagorinsky --set scalars.dye.flux.prandtl=0.4 -o eddy"));
    desk.ok(&format!("{custom} --set model.parameters.prandtl=0.4 -o own"));
    assert_eq!(desk.json("own/case.json")["scalars"]["dye"]["flux"]["kind"], "custom");
    assert_close(&desk.array("own/final-dye.npy"), &desk.array("eddy/final-dye.npy"), 1e-5);
    desk.ok("check own/case.json --set scalars=null");
    desk.ok("check own/case.json --set scalars.dye.flux={}").says("\"flux\": {\n        \"kind\": \"custom");
    desk.exits(3, &format!("{custom} --set model.parameters.prandtl=-0.1 --set time.end=10 -o wild"))
        .says("the scalar `dye` diverged")
        .says("scalar_flux");
    assert!(desk.array("wild/final-dye.npy").iter().all(|value| value.is_finite()));
    let stiff = format!("run {BOX} {HEAT} --set solver=compact --set scalars.heat.diffusivity=20 -o stiff");
    desk.exits(3, &format!("{stiff} --set time.dt=0.05"))
        .says("the scalar `heat` diverged")
        .says("too long for diffusion");
    desk.ok(&format!("{stiff} --set time.end=0.1 --resume"));
}

#[test]
fn names_and_keys_that_cannot_work_are_refused_with_the_reason() {
    let desk = Desk::new();
    let named =
        |name: &str| format!(r#"check {BOX} --set scalars={{"heat":{{"prandtl":1}},"{name}":{{"prandtl":1}}}}"#);
    for (name, reason) in [
        ("energy", "column `energy`"),
        ("subgrid", "column `subgrid_dissipation`"),
        ("pressure", "column `pressure`"),
        ("u", "column `u"),
        ("heat_subgrid", "so would `heat`"),
        ("Heat", "ignores case"),
        ("../up", "cannot hold '/'"),
        ("a:b", "file's name"),
        ("", "empty"),
        ("=1+1", "formula"),
        ("my_error", "standard error"),
    ] {
        desk.exits(2, &named(name)).says(reason).says("Choose another name");
    }
    // With the heat, these make five scalars.
    let four_more: String = (0..4).map(|index| format!(" --set scalars.s{index}.prandtl=1")).collect();
    for (case, settings, words) in [
        (BOX, four_more.as_str(), "at most 4"),
        (BOX, "--set scalars.prandtl=1", "needs a name"),
        (BOX, "--set scalars.heat.prandtl=null", "needs `prandtl` or `diffusivity`"),
        (BOX, "--set scalars.heat.walls=[0,1]", "is for a channel"),
        (BOX, "--set scalars.heat.gradient=1", "three numbers"),
        (BOX, "--set scalars.heat.gradeint=[0,0,1]", "Did you mean `gradient`"),
        (BOX, "--set scalars.heat.flux=eddy", "eddy viscosity"),
        (BOX, "--set scalars.heat.flux=vortex --set model=wale", "a vortex closure"),
        (BOX, "--set scalars.heat.flux=custom", "fn scalar_flux"),
        (BOX, "--set scalars.heat.initial=turbulent-channel", "needs the channel"),
        (BOX, "--set scalars.heat.initial=field --set scalars.heat.initial.path=gone.npy", "the scalar `heat`"),
        (CHANNEL, "", "is for a box"),
        (CHANNEL, "--set scalars.heat.diffusivity=0", "must be positive"),
    ] {
        desk.exits(2, &format!("check {case} {HEAT} {settings}")).says(words);
    }
    desk.ok(&format!("check {BOX} --set scalars.heat.prandtl=1")).says("will stay zero");
    desk.ok(&format!("check {BOX} {HEAT} --set model=amd --set model.constant=0.123 --set scalars.heat.diffusivity=1"))
        .says("\"kind\": \"amd\",\n        \"constant\": 0.123");
}

#[test]
fn a_name_stays_text_and_only_our_own_files_are_replaced() {
    let desk = Desk::new();
    let name = "θ,R&D's_0.7";
    desk.write(
        "case.json",
        format!(
            r#"{{"grid": 8, "domain": "2pi", "viscosity": 0.005, "initial": "taylor-green", "time": {{"end": 0.1}},
        "scalars": {{"{name}": {{"prandtl": 1, "gradient": [1, 0, 0]}}}}}}"#
        ),
    );
    desk.ok(&format!("run case.json --set scalars.{name}.diffusivity=0.5 --set output.fields=true -o out"));
    assert_eq!(desk.json("out/case.json")["scalars"][name]["diffusivity"], 0.5);
    assert!(desk.column("out/history.csv", &format!("{name}_variance"))[1] > 0.0);
    let escaped = "θ,R&amp;D&#39;s_0.7";
    assert!(desk.text("out/report.html").contains(escaped) && !desk.text("out/report.html").contains("R&D"));
    assert!(String::from_utf8_lossy(&desk.bytes("out/fields/field-00001.vtr")).contains(escaped));
    desk.write("out/final-heat.npy", "mine");
    desk.exits(2, &format!("run {BOX} {HEAT} -o out --force")).says("final-heat.npy that whorls did not write");
    desk.ok("run case.json --set output.keep=tables -o out --force");
    assert_eq!(desk.names("out").iter().filter(|name| name.ends_with(".npy")).collect::<Vec<_>>(), ["final-heat.npy"]);
}
