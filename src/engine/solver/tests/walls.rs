use super::{run_to, small};
use crate::case::Case;
use crate::engine::field::Field;
use crate::engine::measurement::{ColumnName, history, scalars};
use crate::engine::numerics::wall_laws::kader;
use crate::gpu::{Device, Style};
use crate::studies::simulation::Simulation;
use crate::testing::{device, mismatch, styled};

/// The constants of the logarithmic law.
const KAPPA: f64 = 0.384;
const INTERCEPT: f64 = 4.27;
/// The height at which the small case matches that law.
const HEIGHT: f64 = 0.25;

fn latest(simulation: &Simulation, column: impl Into<ColumnName>) -> f64 {
    simulation.member().latest.last_value(column).unwrap()
}

/// u_τ of this speed at the matching height, by bisection.
fn friction_velocity(speed: f64, viscosity: f64, roughness: f64) -> f64 {
    let mut low = speed / 1e3;
    let mut high = speed;
    for _ in 0..80 {
        let middle = 0.5 * (low + high);
        let origin = roughness + (-KAPPA * INTERCEPT).exp() * viscosity / middle;
        if middle * (HEIGHT / origin).ln() / KAPPA < speed {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

fn assert_losses_follow_the_laws(device: &Device, viscosity: f64, roughness: f64, top: &str) {
    const END: f64 = 2e-3;
    let label = format!("viscosity {viscosity}, roughness {roughness}, top {top}");
    let case = small(
        "wall",
        &[
            ("viscosity", &viscosity.to_string()),
            ("solver.wall.roughness", &roughness.to_string()),
            ("solver.top", top),
            ("solver.pressure_gradient", "0"),
            ("scalars.heat", r#"{"prandtl": 0.71, "walls": [2, 2], "initial": "zero"}"#),
            ("time.dt", "1e-3"),
        ],
    );
    // The stream has the speed 20, of which 0.8 is along x.
    let stream = Field::from_fn(case.spec.size(), |component, _| [16.0, 12.0, 0.0][component]);
    let friction = friction_velocity(20.0, viscosity, roughness);
    let stress = 0.8 * friction * friction;
    let mut simulation = Simulation::from_field(&case, device, &stream).unwrap();
    assert!(mismatch(&[latest(&simulation, history::WALL_STRESS)], &[stress]) < 2e-6, "{label}");

    simulation.advance_to(END).unwrap();
    let depth = case.spec.depth();
    let z_plus = HEIGHT / (viscosity / friction + roughness * (KAPPA * INTERCEPT).exp());
    let heat_flux = 2.0 * friction / kader(z_plus, HEIGHT / depth, 0.71);
    let slowing = 16.0 - latest(&simulation, history::BULK_VELOCITY);
    let warming = latest(&simulation, scalars::MEAN.of("heat"));
    for (change, flux) in [(slowing, stress), (warming, heat_flux)] {
        let expected = END * flux / depth;
        assert!((change / expected - 1.0).abs() < 5e-3, "{label}: {change} for {expected}");
    }
}

#[test]
fn a_uniform_stream_loses_the_momentum_and_the_scalar_that_the_laws_give() {
    let device = device();
    assert_losses_follow_the_laws(&device, 1e-3, 0.0, "wall");
    assert_losses_follow_the_laws(&device, 1e-7, 0.0, "wall");
    assert_losses_follow_the_laws(&device, 1e-5, 1e-3, "wall");
    assert_losses_follow_the_laws(&device, 1e-5, 1e-3, "free-slip");
}

/// The lower half of a box's velocity, moved by half a cell to where the planes between modelled walls lie.
fn lower_half(periodic: &mut Simulation) -> Field {
    let centred = periodic.velocity().unwrap().map_parts(|_, part| part.interpolated(2, 16, 1.0 / 32.0, |_| 1.0));
    centred.cut(&[0..8, 0..8, 0..8])
}

/// The vortex has no mean flow and so no friction, and its planes of symmetry are walls along which it slips.
#[test]
fn the_taylor_green_vortex_between_slipping_walls_is_that_of_the_box() {
    let device = device();
    let inviscid = [("time.dt", "0.025"), ("model", "none"), ("viscosity", "1e-9")];
    let cubic = [("grid", "[8, 8, 16]"), ("solver.truncation", "cubic")];
    let periodic = Case::built_in("taylor-green").unwrap().with(&cubic).unwrap().with(&inviscid).unwrap();
    let walls = [
        ("grid", "8"),
        ("domain", r#"["2pi", "2pi", "pi"]"#),
        ("solver.dealias", "true"),
        ("solver.pressure_gradient", "0"),
    ];
    let walled = small("wall", &[&walls[..], &inviscid].concat());

    let mut whole = Simulation::new(&periodic, &device).unwrap();
    let mut half = Simulation::from_field(&walled, &device, &lower_half(&mut whole)).unwrap();
    whole.advance_to(2.0).unwrap();
    assert!(half.advance_to(2.0).unwrap().divergence < 1e-5);
    let error = lower_half(&mut whole).relative_difference(&half.velocity().unwrap());
    assert!(error < 1e-5, "{error:e}");
}

#[test]
fn the_plans_for_a_gpu_and_f64_agree_between_modelled_walls() {
    let heat = ("scalars.heat", r#"{"prandtl": 1, "walls": [0, 1], "initial": "turbulent-channel"}"#);
    let velocity_and_heat = |device: &Device, precision: &str| {
        let case = small("wall", &[("time.dt", "0.002"), heat, ("precision", precision)]);
        let mut simulation = run_to(device, &case, 0.01);
        (simulation.velocity().unwrap(), Field::new(simulation.scalars().unwrap()))
    };
    let (expected_velocity, expected_heat) = velocity_and_heat(&styled(Style::Cpu), "f32");
    let assert_agrees = |device: &Device, precision: &str| {
        let (velocity, heat) = velocity_and_heat(device, precision);
        assert!(expected_velocity.relative_difference(&velocity) < 1e-5);
        assert!(expected_heat.relative_difference(&heat) < 1e-5);
    };
    let card = styled(Style::Gpu);
    assert_agrees(&card, "f32");
    if card.supports_f64() {
        assert_agrees(&device(), "f64");
    }
}
