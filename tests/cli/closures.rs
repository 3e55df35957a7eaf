//! Closures that users write, and the damping of closures near a wall.

use super::{BOX, CHANNEL, Desk, assert_close, project};

#[test]
fn a_custom_smagorinsky_equals_the_built_in_one_and_its_mistakes_have_lines() {
    let desk = Desk::new();
    let source = std::fs::read_to_string(project("examples/smagorinsky.wgsl")).unwrap();
    desk.write("mine.wgsl", &source);
    let custom = "--set model=custom --set model.path=mine.wgsl";
    desk.ok(&format!("sweep {BOX} {custom} --vary model.parameters.c=0.3,0.17 -o custom"));
    desk.ok(&format!("run {BOX} --set model=smagorinsky -o built-in"));
    desk.assert_fields_agree(["custom/members/1", "built-in"], 1e-6);
    assert!(
        desk.column("custom/results.csv", "energy").is_sorted_by(|a, b| a < b)
            && desk.text("custom/members/0/closure.wgsl") == source
    );

    let doubled = r#"{"kind":"custom","path":"mine.wgsl","parameters":{"c":0.34}}"#;
    desk.ok(&format!("apriori built-in --width 2 --model smagorinsky,similarity --model {doubled} -o scores.csv"));
    let tensor = desk.column("scores.csv", "tensor");
    let ratio = desk.column("scores.csv", "dissipation_ratio");
    // Twice the constant gives the same correlation and four times the dissipation.
    assert!((tensor[2] - tensor[0]).abs() < 1e-5 && (ratio[2] / ratio[0] - 4.0).abs() < 1e-4, "{tensor:?} {ratio:?}");
    assert!(tensor[1] > 0.9 && tensor[0] < 0.5, "{tensor:?}");
    desk.ok("apriori built-in --width 2 --model similarity --set model=smagorinsky -o set.csv");
    assert_eq!(desk.column("set.csv", "tensor"), [tensor[1], tensor[0]]);

    desk.ok(&format!("run {CHANNEL} {custom} --set model.parameters.c=0.17 --set model.damping=van-driest -o damped"));
    assert_eq!(desk.column("damped/profiles.csv", "eddy_viscosity_plus")[0], 0.0);

    let line = source.lines().position(|line| line.contains("cell.width")).unwrap() + 1;
    desk.write("mine.wgsl", source.replace("cell.width", "cell.widht"));
    desk.exits(2, &format!("run {BOX} {custom} --set model.parameters.c=0.1"))
        .says(&format!("mine.wgsl, line {line}:"))
        .says("widht");
    desk.write("sound.wgsl", &source);
    let models =
        ["sound", "mine"].map(|name| format!(r#"{{"kind":"custom","path":"{name}.wgsl","parameters":{{"c":1}}}}"#));
    desk.exits(2, &format!("apriori built-in --width 2 --model {}", models.join(" --model "))).says("mine.wgsl, line");
    desk.write("mine.wgsl", "");
    desk.exits(2, &format!("check {BOX} {custom}")).says("fn closure");
}

#[test]
fn damping_scales_an_eddy_viscosity_by_van_driests_factor() {
    let desk = Desk::new();
    let instant = "--set time.end=1e-6 --set statistics.start=0";
    desk.ok(&format!("sweep {CHANNEL} --set model=rq {instant} --vary model.damping=none,van-driest -o out"));
    let profile = |member: usize, name: &str| desk.column(&format!("out/members/{member}/profiles.csv"), name);
    let plain = profile(0, "eddy_viscosity_plus");
    let damped = profile(1, "eddy_viscosity_plus");
    for (plane, height) in profile(0, "z_plus").into_iter().enumerate().skip(1) {
        let factor = (1.0 - (-height / 25.0).exp()).powi(2);
        assert!((damped[plane] / plain[plane] / factor - 1.0).abs() < 1e-2, "z⁺ = {height}");
    }
}

#[test]
fn a_custom_closure_may_build_its_stress_itself_and_take_any_free_name() {
    let desk = Desk::new();
    let source = "const Subgrid = 2.0;
        fn gather(cell: Cell) -> real { return squared(0.17 * cell.width) * cell.strain_rate; }
        fn load_flow_strain(cell: Cell) -> Matrix { return cell.strain; }
        fn closure(cell: Cell) -> Stress {
            var stress = Stress(load_flow_strain(cell) * (-Subgrid * gather(cell)), gather(cell), gather(cell), 0.0);
            stress.note = 1.0;
            return stress;
        }";
    desk.write("mine.wgsl", source);
    desk.ok(&format!("run {BOX} --set model=custom --set model.path=mine.wgsl -o custom"));
    desk.ok(&format!("run {BOX} --set model=smagorinsky -o built-in"));
    desk.assert_fields_agree(["custom", "built-in"], 1e-6);
}

#[test]
fn a_file_or_a_named_section_is_a_closure_in_every_command() {
    let desk = Desk::with_inputs();
    desk.write("mine.wgsl", include_str!("../../examples/smagorinsky.wgsl").replace("parameters.c *", "0.17 *"));
    let named = r#"--set model={"kind":"smagorinsky","name":"usual"}"#;
    desk.ok(&format!("run {BOX} --set model=mine.wgsl -o mine"));
    desk.ok(&format!("run {BOX} {named} -o named"));
    desk.assert_fields_agree(["mine", "named"], 1e-5);
    desk.ok(&format!("apriori box-xyz.npy --width 2 --model mine.wgsl {named} -o scores.csv"));
    assert_eq!(desk.cells("scores.csv", "model"), ["mine.wgsl", "usual"]);
}

#[test]
fn a_deep_closure_is_translated_up_to_its_limit_and_refused_beyond() {
    let desk = Desk::new();
    let write = |body: String| {
        let source =
            format!("fn closure(cell: Cell) -> Stress {{ var a = 0.0; {body} return eddy_stress(cell, 1e-9 * a); }}");
        desk.write("deep.wgsl", source);
    };
    let sum = |terms: usize| format!("a = {};", vec!["cell.width"; terms].join(" + "));
    let branches = |count: usize| format!("if a > 1.0 {{}} {}", "else if a > 2.0 {}".repeat(count));
    for body in [sum(2990), branches(1000)] {
        write(body);
        desk.ok(&format!("check {BOX} --set model=deep.wgsl"));
    }
    write(sum(2990));
    desk.ok(&format!("run {BOX} --set model=deep.wgsl --set time.end=0"));
    for body in [sum(20_000), branches(20_000)] {
        write(body);
        desk.exits(2, &format!("run {BOX} --set model=deep.wgsl")).says("deep.wgsl").says("limit of");
    }
}

#[test]
fn a_name_of_wgsls_own_is_refused_by_its_line() {
    let desk = Desk::new();
    desk.write("mine.wgsl", "\nconst max = 0.01;\nfn closure(cell: Cell) -> Stress { return eddy_stress(cell, max); }");
    desk.exits(2, &format!("check {BOX} --set model=mine.wgsl")).says("mine.wgsl, line 2: the name `max` is taken");
}

/// The viscosity is 0.01 if the loop takes all its turns.
fn looping(turns: u32) -> String {
    format!(
        "fn closure(cell: Cell) -> Stress {{
            var sum = 0.0;
            for (var turn = 0u; turn < {turns}u; turn++) {{ sum += f32(cell.width > f32(turn) * 1e-30); }}
            return eddy_stress(cell, 0.01 * sum / {turns}.0);
        }}"
    )
}

#[test]
fn a_long_loop_gives_its_sum_or_a_refusal() {
    let desk = Desk::with_inputs();
    let run = format!("run {BOX} --set model=mine.wgsl --set time.end=0.01 --force");
    // Debian's own driver limits the turns of loops. The shorter loop passes that limit only in a kernel that takes a
    // whole line of cells.
    let with_system_driver = |arguments: &str| {
        let mut command = desk.command(arguments);
        command.env_remove("VK_DRIVER_FILES").env_remove("VK_ICD_FILENAMES").output().unwrap()
    };
    desk.write("mine.wgsl", looping(10));
    assert!(with_system_driver(&format!("{run} -o out")).status.success());
    let expected = desk.field("out");
    for turns in [10_000, 131_072] {
        desk.write("mine.wgsl", looping(turns));
        let outcome = with_system_driver(&format!("{run} -o out"));
        let said = String::from_utf8_lossy(&outcome.stderr);
        assert!(outcome.status.success() || outcome.status.code() == Some(2) && said.contains("65,535"), "{said}");
        assert_close(&desk.field("out"), &expected, 1e-6);
    }
}

#[cfg(unix)]
#[test]
fn an_endless_loop_is_named_and_a_second_signal_ends_it() {
    use std::io::Read;
    let desk = Desk::new();
    desk.write("endless.wgsl", looping(1).replace("turn < 1u", "cell.width > 0.0"));
    let mut command = desk.command(&format!("run {BOX} --set model=endless.wgsl -o out"));
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        // The handlers are in place once there is a folder.
        if desk.path("out").exists() {
            super::interruptions::send("-TERM", &child);
        }
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
    let mut said = String::new();
    child.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert!(said.contains("endless.wgsl") && said.contains("each loop"), "{said}");
}
