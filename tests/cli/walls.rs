//! Channels whose walls are modelled.

use super::{CHANNEL, Desk, assert_close};

const WALL: &str = "wall-1e6 --set grid=[8,8,12] --set domain=[2,1,2] --set solver.wall.height=0.25 \
                    --set time.end=0.2 --set statistics.start=0";

#[test]
fn a_sweep_over_the_reynolds_number_and_the_law_is_one_batch_that_resumes() {
    let desk = Desk::new();
    let case = format!("{WALL} --set output.every=0.1");
    desk.ok(&format!("sweep {case} --vary viscosity=1e-3,1e-7 --vary solver.wall.roughness=0,1e-4 -o sweep"));
    let lone = format!("run {case} --set viscosity=1e-7 --set solver.wall.roughness=1e-4 -o lone");
    desk.ok(&format!("{lone} --set time.end=0.1"));
    desk.ok(&format!("{lone} --resume"));
    desk.assert_same(["lone", "sweep/members/3"], &["final.npy", "history.csv", "profiles.csv"]);
    desk.assert_one_batch_of_four("sweep", "lone");
    let friction = desk.column("sweep/results.csv", "skin_friction");
    assert!(friction[2] < friction[3] && friction[3] < friction[0] && friction[0] < friction[1], "{friction:?}");
    let report = desk.text("sweep/report.html");
    for words in ["Skin friction against the Reynolds number", "Log-law diagnostic", "modelled layer"] {
        assert!(report.contains(words), "{words}");
    }
    desk.exits(2, &format!("{lone} --set solver.wall.kappa=0.41 --resume")).says("solver.wall.kappa");
}

#[test]
fn a_steady_flow_carries_a_linear_stress_and_flux_under_either_top() {
    let desk = Desk::new();
    let flow = "--set initial=rest --set model=none --set viscosity=1 --set solver.pressure_gradient=2 \
                --set time.end=40 --set statistics.start=38 --set time.dt=0.04";
    let heat = "--set scalars.heat.diffusivity=1 --set scalars.heat.source=1 --set scalars.heat.walls=[3,3]";
    for (top, depth) in [("wall", 1.0f64), ("free-slip", 2.0)] {
        desk.ok(&format!("run {WALL} {flow} {heat} --set solver.top={top} -o out --force"));
        let column = |name: &str| desk.column("out/profiles.csv", name);
        let z = column("z");
        let count = 6.0 * depth;
        let cell_centres: Vec<f64> = (0..count as u32).map(|row| (f64::from(row) + 0.5) / count).collect();
        assert_close(&z, &cell_centres, 1e-12);
        assert_close(&[desk.figure("out", "re_tau")], &[(2.0 * depth).sqrt() * depth], 1e-5);
        let linear: Vec<f64> = z.iter().map(|z| 1.0 - z).collect();
        assert_close(&column("total_shear_stress"), &linear, 1e-4);
        assert_close(&column("heat_total_flux"), &linear, 1e-4);
        // With Pr = 1 the scalar obeys the velocity's equation.
        assert_close(&column("heat_plus"), &column("u_plus"), 1e-4);
        // The modelled stress falls as a parabola from the wall to `solver.wall.height`.
        let carried: Vec<f64> = z.iter().map(|z| -(1.0 - z * depth / 0.25).max(0.0).powi(2)).collect();
        assert_close(&column("uw_modelled"), &carried, 0.06);
        assert!(!desk.warnings("out").contains("converged"));
    }
}

#[test]
fn a_scalar_starts_between_its_walls_values_unless_it_was_begun_from_zero() {
    let desk = Desk::new();
    let case = |walls: &str| format!("{WALL} --set scalars.heat.prandtl=0.71 --set scalars.heat.walls={walls}");
    desk.ok(&format!("run {} -o kelvin", case("[305,295]")));
    desk.ok(&format!("run {} -o centred", case("[5,-5]")));
    desk.ok(&format!("run {} --set scalars.heat.initial=300 -o stated", case("[305,295]")));
    assert_close(&[desk.figure("kelvin", "heat_nusselt")], &[desk.figure("centred", "heat_nusselt")], 1e-4);
    desk.assert_same(["kelvin", "stated"], &["final-heat.npy"]);
    // Earlier versions stored what these two commands do.
    let lone = format!("run {} -o lone", case("[1,3]"));
    let sweep = format!("sweep {} --set model.refresh=stage --vary initial.seed=0,1 -o sweep", case("[1,3]"));
    for command in [&lone, &sweep] {
        desk.ok(&format!("{command} --set scalars.heat.initial=zero --set time.end=0.1"));
    }
    desk.write("sweep/sweep.json", desk.text("sweep/sweep.json").replace(r#""defaults": 4"#, r#""defaults": 2"#));
    std::fs::remove_dir_all(desk.path("sweep/members/1")).unwrap();
    for command in [&lone, &sweep] {
        desk.ok(&format!("{command} --resume"));
    }
    for folder in ["lone", "sweep/members/0", "sweep/members/1"] {
        assert!(desk.column(&format!("{folder}/history.csv"), "heat_mean")[0].abs() < 1e-5, "{folder}");
    }
}

#[test]
fn it_starts_from_a_resolved_channel_from_its_own_folder_and_from_its_own_file() {
    let desk = Desk::new();
    desk.ok(&format!("run {CHANNEL} -o resolved"));
    let from = |path: &str| format!("run {WALL} --set initial=field --set initial.path={path}");
    desk.ok(&format!("{} --set output.fields=true -o first", from("resolved")));
    assert_close(&desk.column("first/history.csv", "bulk_velocity")[..1], &[38.0], 1e-5);
    assert_close(&desk.column("first/history.csv", "wall_stress")[..1], &[1.0], 0.3);
    for path in ["first", "first/final.npy", "first/fields/field-00001.vtr"] {
        desk.ok(&format!("{} --set time.end=0 -o again --force", from(path)));
        desk.assert_fields_agree(["first", "again"], 1e-6);
        assert_eq!(desk.warnings("again").matches("its ").count(), 0, "{}", desk.warnings("again"));
    }
    desk.ok(&format!("{} --set solver.top=free-slip --set time.end=0 -o open", from("first")));
    let profile = desk.column("open/profiles.csv", "u_plus");
    assert!(profile[0] < profile[5] && profile[5] < profile[11], "{profile:?}");
    desk.exits(2, &from("open")).says("free-slip end cannot start");
}

#[test]
fn check_knows_where_the_log_layer_lies_and_what_cannot_work() {
    let desk = Desk::new();
    assert!(desk.ok("check wall-2000").says("matched at z⁺ = 40").says("\"height\": 0.2").err.is_empty());
    desk.ok("check wall-2000 --set model=smagorinsky").says("\"damping\": \"none\"");
    for (settings, words) in [
        ("--set viscosity=0.01", "below the log layer"),
        ("--set grid=[32,32,12]", "above the log layer"),
        ("--set solver.wall.roughness=0.02", "among the roughness elements"),
        ("--set solver.wall.height=0.05", "too few to resolve"),
        ("--set solver.wall=no-slip", "setting `solver.wall` to log-law"),
    ] {
        desk.ok(&format!("check wall-2000 {settings}")).says(words);
    }
    for (settings, words) in [
        ("wall-2000 --set solver.wall.height=1", "below δ"),
        ("wall-2000 --set solver.wall.roughness=0.1", "within the roughness"),
        ("wall-2000 --set solver.wall.kappa=41", "between 0.05 and 2"),
        ("wall-2000 --set solver.wall.kapa=0.4", "Did you mean `kappa`"),
        ("wall-2000 --set viscosity=0", "positive `viscosity`"),
        ("channel-180 --set solver.wall.roughness=0.01", "log-law"),
        ("cbc --set solver.wall=log-law", "channel"),
        ("rough-layer --set scalars.heat.prandtl=1 --set scalars.heat.walls=[0,1]", "Give that end a flux"),
    ] {
        desk.exits(2, &format!("check {settings}")).says(words);
    }
    assert_eq!(
        desk.ok("check channel-180 --set solver.wall=no-slip --set solver.top=wall").out,
        desk.ok("check channel-180").out
    );
}

/// The speed at `height`, interpolated linearly in the logarithm of the height.
fn speed_at(height: f64, heights: &[f64], speeds: &[f64]) -> f64 {
    let above = heights.partition_point(|&known| known < height).min(heights.len() - 1);
    let below = above - 1;
    let share = (height / heights[below]).ln() / (heights[above] / heights[below]).ln();
    speeds[below] * (1.0 - share) + speeds[above] * share
}

/// This run has a quarter of the planes' area, at the usual spacing, and lasts a fifth of the usual time.
#[test]
fn a_short_turbulent_channel_has_the_friction_and_the_profile_of_lee_and_moser() {
    let desk = Desk::new();
    let small = r#"--set grid=[16,16,24] --set domain=["pi","0.5pi",2] --set time.end=6 --set statistics.start=2"#;
    desk.ok(&format!("run wall-2000 {small} -o out"));
    // The flow rate is theirs, so their Re_τ is a result.
    assert_close(&[desk.figure("out", "re_tau")], &[1994.8], 0.03);
    let column = |name: &str| desk.column("out/profiles.csv", name);
    let heights = column("z_plus");
    let speeds = column("u_plus");
    let table = include_str!("../../data/lee-moser2015-2000.csv");
    desk.write("published.csv", &table[table.find("z,z_plus").unwrap()..]);
    let known_heights = desk.column("published.csv", "z_plus");
    let known_speeds = desk.column("published.csv", "u_plus");
    let mut compared = 0;
    for row in (0..heights.len()).filter(|&row| column("z")[row] > 0.2) {
        assert_close(&[speeds[row]], &[speed_at(heights[row], &known_heights, &known_speeds)], 0.05);
        compared += 1;
    }
    assert_eq!(compared, 10);
    // Half way to the centre the eddies carry the stress, and not the closure.
    assert!(column("uw_resolved")[5] < 4.0 * column("uw_modelled")[5] && column("uw_resolved")[5] < -0.3);
}
