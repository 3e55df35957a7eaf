use super::small;
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::numerics::wall_laws::kader;
use crate::gpu::Style;
use crate::studies::simulation::Simulation;
use crate::testing::{device, mismatch, styled};

fn last(simulation: &Simulation, column: &str) -> f64 {
    simulation.member().latest.last(column)
}

/// u_τ of this speed at the height 0.25, by bisection.
fn friction(speed: f64, viscosity: f64, roughness: f64) -> f64 {
    let law = |own: f64| own * (0.25 / (roughness + (-0.384f64 * 4.27).exp() * viscosity / own)).ln() / 0.384;
    let halve = |[low, high]: [f64; 2], _| {
        if law(0.5 * (low + high)) < speed { [0.5 * (low + high), high] } else { [low, 0.5 * (low + high)] }
    };
    (0..80).fold([speed / 1e3, speed], halve)[0]
}

#[test]
fn a_uniform_stream_loses_the_momentum_and_the_scalar_that_the_laws_give() {
    let device = device();
    for (viscosity, roughness, top) in
        [(1e-3, 0.0, "wall"), (1e-7, 0.0, "wall"), (1e-5, 1e-3, "wall"), (1e-5, 1e-3, "free-slip")]
    {
        let numbers = [viscosity, roughness].map(|value: f64| value.to_string());
        let own = [
            ("viscosity", &*numbers[0]),
            ("solver.wall.roughness", &numbers[1]),
            ("solver.top", top),
            ("solver.pressure_gradient", "0"),
        ];
        let scalar = ("scalars.heat", r#"{"prandtl": 0.71, "walls": [2, 2], "initial": "zero"}"#);
        let case = small("wall", &[&own[..], &[scalar, ("time.dt", "1e-3")]].concat());
        let stream = Field::from_fn(case.spec.size(), |component, _| [16.0, 12.0, 0.0][component]);
        let mut simulation = Simulation::from_field(&case, &device, &stream).unwrap();
        let (speed, depth) = (friction(20.0, viscosity, roughness), case.spec.depth());
        assert!(mismatch(&[last(&simulation, "wall_stress")], &[0.8 * speed * speed]) < 2e-6, "{own:?}");
        simulation.advance_to(2e-3).unwrap();
        let z_plus = 0.25 / (viscosity / speed + roughness * (0.384f64 * 4.27).exp());
        let rates = [0.8 * speed * speed, 2.0 * speed / kader(z_plus, 0.25 / depth, 0.71)].map(|flux| flux / depth);
        let changes = [16.0 - last(&simulation, "bulk_velocity"), last(&simulation, "heat_mean")];
        assert!(
            (0..2).all(|own| (changes[own] / (2e-3 * rates[own]) - 1.0).abs() < 5e-3),
            "{own:?}: {changes:?} {rates:?}"
        );
    }
}

/// The vortex has no mean flow and so no friction, and its planes of symmetry are walls along which it slips.
#[test]
fn the_taylor_green_vortex_between_slipping_walls_is_that_of_the_box() {
    let (device, step) = (device(), [("time.dt", "0.025"), ("model", "none"), ("viscosity", "1e-9")]);
    let periodic = Case::built_in("taylor-green")
        .unwrap()
        .with(&[("grid", "[8, 8, 16]"), ("solver.truncation", "cubic")])
        .unwrap();
    let mut whole = Simulation::new(&periodic.with(&step).unwrap(), &device).unwrap();
    let lower_half = |whole: &mut Simulation| {
        let centred = whole.velocity().unwrap().map_parts(|_, part| part.interpolated(2, 16, 1.0 / 32.0, |_| 1.0));
        centred.cut(&[0..8, 0..8, 0..8])
    };
    let walls = [
        ("grid", "8"),
        ("domain", r#"["2pi", "2pi", "pi"]"#),
        ("solver.dealias", "true"),
        ("solver.pressure_gradient", "0"),
    ];
    let mut half =
        Simulation::from_field(&small("wall", &[&walls[..], &step].concat()), &device, &lower_half(&mut whole))
            .unwrap();
    whole.advance_to(2.0).unwrap();
    assert!(half.advance_to(2.0).unwrap().divergence < 1e-5);
    let error = lower_half(&mut whole).relative_difference(&half.velocity().unwrap());
    assert!(error < 1e-5, "{error:e}");
}

#[test]
fn the_plans_for_a_gpu_and_f64_agree_between_modelled_walls() {
    let settings =
        [("time.dt", "0.002"), ("scalars.heat", r#"{"prandtl": 1, "walls": [0, 1], "initial": "turbulent-channel"}"#)];
    let run = |device: &crate::Device, precision: &str| {
        let mut simulation =
            Simulation::new(&small("wall", &[settings[0], settings[1], ("precision", precision)]), device).unwrap();
        simulation.advance_to(0.01).unwrap();
        [simulation.velocity().unwrap(), Field::new(simulation.scalars().unwrap())]
    };
    let plain = run(&styled(Style::Cpu), "f32");
    let card = styled(Style::Gpu);
    for other in [Some(run(&card, "f32")), card.supports_f64().then(|| run(&device(), "f64"))].into_iter().flatten() {
        assert!((0..2).all(|part| plain[part].relative_difference(&other[part]) < 1e-5));
    }
}
