use super::{SOLVERS, every_model, small, velocity_at};
use crate::case::Case;
use crate::engine::control::Control;
use crate::engine::field::Field;
use crate::engine::fit;
use crate::engine::numerics::legendre::{Lobatto, dot};
use crate::engine::solver::observe::{BATCHES, Observer};
use crate::gpu::precision::Precision;
use crate::gpu::{Domain, Kernel, Machine, Recorder, Shape, Target};
use crate::studies::simulation::Simulation;
use crate::testing::{device, mismatch};

/// The energy lost by `end`, over the energy at the start.
fn loss(case: &Case, end: f64) -> f64 {
    let mut simulation = Simulation::new(case, &device()).unwrap();
    let start = simulation.statistics().energy;
    1.0 - simulation.advance_to(end).unwrap().energy / start
}

#[test]
fn without_viscosity_or_closure_energy_is_conserved_up_to_the_time_error() {
    for (solver, form) in
        [("spectral", ("solver.truncation", "spherical")), ("compact", ("solver.advection", "skew-symmetric"))]
    {
        let inviscid = |dt| loss(&small(solver, &[form, ("model", "none"), ("viscosity", "0"), ("time.dt", dt)]), 2.0);
        let (coarse, fine, finest) = (inviscid("0.1"), inviscid("0.05"), inviscid("0.0125"));
        assert!(
            (6.5..9.5).contains(&(coarse / fine)) && finest.abs() < 2e-6,
            "{solver}: {coarse:e}, {fine:e}, {finest:e}"
        );
    }
}

#[test]
fn the_energy_lost_is_what_is_dissipated_and_the_divergence_is_round_off() {
    let forcing = ("forcing", r#"{"power": 0.3, "k_max": 2}"#);
    let runs: [(&str, &[_], f64); 7] = [
        ("spectral", &[], 0.0),
        ("spectral", &[forcing], 0.3),
        ("compact", &[("solver.advection", "skew-symmetric")], 0.0),
        ("compact", &[("solver.advection", "skew-symmetric"), forcing], 0.3),
        ("channel", &[], 0.0),
        ("channel", &[("solver.bulk_velocity", "10")], 0.0),
        ("channel", &[("solver.dealias", "true")], 0.0),
    ];
    let device = device();
    for (solver, settings, power) in runs {
        let (dt, end) = if solver == "channel" { ("1e-3", 0.08) } else { ("0.01", 0.6) };
        let mut simulation = Simulation::new(
            &small(solver, &[settings, &[("time.dt", dt), ("output.history_steps", "1")]].concat()),
            &device,
        )
        .unwrap();
        simulation.advance_to(end).unwrap();
        let history = &simulation.member().history;
        let [time, energy, viscous, subgrid, gradient, bulk] =
            ["time", "energy", "dissipation", "subgrid_dissipation", "pressure_gradient", "bulk_velocity"]
                .map(|name| history.column(name));
        // The first steps of a channel build its viscous layers faster than the trapezoidal rule can follow.
        let (first, last) = (20, time.len() - 1);
        let integral =
            |rate: &dyn Fn(usize) -> f64| (first..last).map(|row| rate(row) * (time[row + 1] - time[row])).sum::<f64>();
        let closure = integral(&|row| 0.5 * (subgrid[row] + subgrid[row + 1]));
        let lost = closure + integral(&|row| 0.5 * (viscous[row] + viscous[row + 1]));
        let supplied = integral(&|row| if solver == "channel" { gradient[row + 1] * bulk[row + 1] } else { power });
        let imbalance = (energy[first] + supplied - lost - energy[last]) / lost;
        assert!(
            imbalance.abs() < 1e-3 && closure > 0.02 * lost,
            "{solver} {settings:?}: {imbalance:e}, with {closure} of {lost}"
        );
        let limit = if solver == "compact" { 1e-5 } else { 1e-6 };
        assert!(history.column("divergence").iter().all(|&divergence| divergence < limit), "{solver}");
    }
}

#[test]
fn a_channel_has_no_slip_and_no_divergence() {
    let case = small("channel", &[]);
    let (field, slope) = (velocity_at(&device(), &case, 0.05), Lobatto::new(17).differentiation());
    // A shift of a tiny part of the period gives the derivative.
    let along = |axis: usize| {
        [1e-6, -1e-6].map(|shift| field.clone().fourier_map(axis, 8, shift / case.spec.domain[axis], |_| 1.0))
    };
    let (shifted, mut largest) = ([along(0), along(1)], 0.0f64);
    for (x, y) in (0..64).map(|index| (index / 8, index % 8)) {
        assert!((0..3).all(|part| field.at(part, [x, y, 0]) == 0.0 && field.at(part, [x, y, 16]) == 0.0));
        let normal: Vec<f64> = (0..17).map(|z| field.at(2, [x, y, z])).collect();
        for (z, row) in slope.iter().enumerate() {
            let planar: f64 = (0..2)
                .map(|axis| (shifted[axis][0].at(axis, [x, y, z]) - shifted[axis][1].at(axis, [x, y, z])) / 2e-6)
                .sum();
            assert!((planar + dot(row, &normal)).abs() < 1e-4);
            largest = largest.max(planar.abs());
        }
    }
    assert!(largest > 3.0);
}

#[test]
fn a_spectrum_start_has_its_shell_energies_and_every_form_keeps_the_momentum() {
    let device = device();
    for (solver, settings) in
        [("spectral", vec![]), ("compact", vec![]), ("compact", vec![("solver.advection", "skew-symmetric")])]
    {
        let case = small(solver, &settings);
        let mut simulation = Simulation::new(&case, &device).unwrap();
        let shells = simulation.spectrum().unwrap();
        let exact =
            |&(k, _): &(f64, f64)| if k < 3.5 { case.spectrum.as_ref().unwrap().spectrum.energy(k) } else { 0.0 };
        assert!(
            mismatch(
                &shells.iter().map(|shell| shell.1).collect::<Vec<_>>(),
                &shells.iter().map(exact).collect::<Vec<_>>()
            ) < 1e-6,
            "{solver}"
        );
        assert!((shells.iter().map(|shell| shell.1).sum::<f64>() / simulation.statistics().energy - 1.0).abs() < 1e-6);
        let (still, drift) = (simulation.velocity().unwrap(), [0.5, -0.25, 0.125]);
        let mut moving = Simulation::from_field(
            &case,
            &device,
            &Field::from_fn(still.size, |part, at| still.at(part, at) + drift[part]),
        )
        .unwrap();
        moving.advance_to(2.0).unwrap();
        let means: Vec<f64> =
            moving.velocity().unwrap().values().chunks(512).map(|part| part.iter().sum::<f64>() / 512.0).collect();
        assert!(mismatch(&means, &drift) < 2e-6, "{solver} {settings:?}: {means:?}");
    }
}

#[test]
fn the_pressure_iteration_converges_fivefold_to_the_direct_solution() {
    let device = device();
    let first_step = |tolerance: &str| {
        let mut simulation =
            Simulation::new(&small("compact", &[("solver.tolerance", tolerance), ("time.dt", "0.2")]), &device)
                .unwrap();
        simulation.advance_to(0.2).unwrap();
        let clock = *simulation.member().clock();
        assert!(clock.misses == 0 && f64::from(clock.residual) <= tolerance.parse().unwrap());
        (clock.iterations as i32, f64::from(clock.residual))
    };
    let ((few, rough), (many, fine)) = (first_step("0.5"), first_step("5e-4"));
    assert!(
        many >= few + 2 && rough / fine >= 5f64.powi(many - few),
        "{few} iterations leave {rough:e}, and {many} leave {fine:e}"
    );
    assert_eq!(first_step("5e-6").0, 4);
    let [iterative, direct] = ["iterative", "direct"]
        .map(|form| velocity_at(&device, &small("compact", &[("solver.pressure", form), ("time.dt", "0.1")]), 1.0));
    assert!(direct.relative_difference(&iterative) < 8e-6);
}

#[test]
fn units_do_not_matter_and_a_run_repeats_its_bits() {
    let device = device();
    for solver in SOLVERS {
        let run = |metre: f64, second: f64| {
            let (plain, speed) = (small(solver, &[]), metre / second);
            let [domain, viscosity, gradient] = [
                format!("{:?}", plain.spec.domain.map(|side| side * metre)),
                (plain.spec.viscosity * metre * speed).to_string(),
                (speed / second).to_string(),
            ];
            let settings = [("domain", &*domain), ("viscosity", &viscosity), ("solver.pressure_gradient", &gradient)];
            let field = velocity_at(&device, &plain, 0.0).scaled(speed, [0.0; 3]);
            let mut simulation = Simulation::from_field(
                &plain.with(&settings[..if solver == "channel" { 3 } else { 2 }]).unwrap(),
                &device,
                &field,
            )
            .unwrap();
            simulation.advance_to(second * if solver == "channel" { 0.05 } else { 1.0 }).unwrap();
            simulation.velocity().unwrap().values().iter().map(|value| value / speed).collect::<Vec<f64>>()
        };
        let plain = run(1.0, 1.0);
        assert_eq!(run(1.0, 1.0), plain);
        for (metre, second) in [(1e6, 1.0), (1e-6, 1e6), (1e-6, 1e-6)] {
            assert!(mismatch(&run(metre, second), &plain) < 1e-5, "{solver} in units of {metre}, {second}");
        }
    }
}

/// The energy changes by the work of the driving less the two dissipations, which tests the stress that acts against the
/// one that is measured.
fn every_closure_steps_and_resumes(solver: &str) {
    let (device, time) = (device(), if solver == "channel" { 0.01 } else { 0.2 });
    for model in every_model() {
        let step = (time / 4.0).to_string();
        let settings =
            [("model", &*model), ("statistics.start", "50"), ("time.dt", &step), ("output.history_steps", "1")];
        let form = [("solver.advection", "skew-symmetric")];
        let case = small(solver, &[&settings, &form[..usize::from(solver == "compact")]].concat());
        let mut simulation = Simulation::new(&case, &device).unwrap();
        simulation.advance_to(time).unwrap();
        let snapshot = pollster::block_on(simulation.batch().snapshots(&[0])).unwrap().remove(0);
        let (end, field) = (simulation.advance_to(2.0 * time).unwrap(), simulation.velocity().unwrap());
        let history = &simulation.member().history;
        let integral =
            |name: &str| history.column(name).windows(2).map(|pair| (pair[0] + pair[1]) * time / 8.0).sum::<f64>();
        let work = if solver == "channel" { integral("bulk_velocity") } else { 0.0 };
        let (viscous, subgrid) = (integral("dissipation"), integral("subgrid_dissipation"));
        let imbalance = end.energy - history.column("energy")[0] - work + viscous + subgrid;
        assert!(imbalance.abs() < 1e-3 * (viscous + subgrid.abs()), "{model} on {solver}: {imbalance:e}");
        pollster::block_on(simulation.batch().restore(0, &snapshot)).unwrap();
        simulation.batch().members[0] = snapshot.member;
        let again = (simulation.advance_to(2.0 * time).unwrap(), simulation.velocity().unwrap());
        assert_eq!(again, (end, field), "{model} on {solver}");
    }
}

#[test]
fn every_closure_steps_and_resumes_in_the_spectral_box() {
    every_closure_steps_and_resumes("spectral");
}

#[test]
fn every_closure_steps_and_resumes_in_the_compact_box() {
    every_closure_steps_and_resumes("compact");
}

#[test]
fn every_closure_steps_and_resumes_in_the_channel() {
    every_closure_steps_and_resumes("channel");
}

#[test]
fn averages_keep_their_digits() {
    const SAMPLES: usize = 40_000;
    let device = device();
    let mut recorder = Recorder::new(device.target(Precision::F32).unwrap());
    let (control, sample) = (
        crate::testing::control(&mut recorder, &Case::built_in("cbc").unwrap()),
        recorder.small(Shape::new([1; 3], 1)),
    );
    let mut observer = Observer { samples: vec![("constant", sample.clone())], averages: Vec::new(), probes: None };
    let (sequence, ()) = recorder.sequence(|recorder| {
        recorder.dispatch(
            control.with_clock(Kernel::new("gpu/prelude")).code("fn run() { clocks[0].samples++; }"),
            Domain::items(1),
        );
        observer.accumulate(recorder, &control);
    });
    let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();
    machine.write(&sample, 0, &[0.1, 17.3, -3.7, 1e-3]).unwrap();
    machine.write_raw(&control.settings, 0, &control.settings_with(&[("dt", &[1.0])], Precision::F32));
    (0..SAMPLES / 500).for_each(|_| machine.repeat(&sequence, &[0; 500]).unwrap());
    let sums = machine.read(&observer.averages[0].1, 0).unwrap();
    for (lane, value) in [0.1, 17.3, -3.7, 1e-3].into_iter().enumerate() {
        let mean = sums.iter().skip(lane).step_by(4).take(BATCHES as usize).sum::<f64>() / SAMPLES as f64;
        assert!((mean / value - 1.0).abs() < 2e-7, "{mean} for {value}");
    }
}

#[test]
fn the_budgets_of_dispatches_and_memory_hold() {
    let target = Target::discrete_gpu(Precision::F32);
    let dispatches = |members: usize| {
        let (program, plan) = fit::together(&Case::built_in("cbc").unwrap().spec, target, u64::MAX, members).unwrap();
        program.dispatch_count(&plan.sequences.step, crate::engine::batch::Batch::TYPICAL_STEP)
    };
    assert!(dispatches(1) <= 15 * 3 && dispatches(64) == dispatches(1));
    for name in ["cbc", "cbc-compact"] {
        let case = Case::built_in(name).unwrap().with(&[("grid", "128")]).unwrap();
        let bytes = fit::plan(&case.spec, target).unwrap().0.device_bytes() as f64 / case.spec.points() as f64;
        assert!(bytes <= 160.0, "{name} takes {bytes} bytes a point");
    }
}

#[test]
fn the_spiral_vortex_ignores_a_channels_mean_shear_and_its_spectrum_holds_its_energy() {
    let device = device();
    let (case, nodes) = (small("channel", &[("model", "spiral-vortex")]), Lobatto::new(17).nodes);
    let laminar = Field::from_fn([8, 8, 17], |part, [.., z]| f64::from(part == 0) * (1.0 - nodes[z].powi(2)));
    let energy = |simulation: Simulation| simulation.statistics().subgrid_energy.unwrap();
    assert!(energy(Simulation::from_field(&case, &device, &laminar).unwrap()) < 1e-10);
    assert!(energy(Simulation::new(&case, &device).unwrap()) > 1e-3);
    let mut simulation = Simulation::new(&small("spectral", &[("model", "spiral-vortex")]), &device).unwrap();
    let readings = pollster::block_on(simulation.batch().readings(&[0], false)).unwrap();
    let mut rows = crate::engine::statistics::present_spectrum(&simulation.member(), &readings[0]);
    rows.retain(|[.., part]| *part == 1.0);
    let integral: f64 = rows.windows(2).map(|pair| 0.5 * (pair[0][1] + pair[1][1]) * (pair[1][0] - pair[0][0])).sum();
    assert!((integral / energy(simulation) - 1.0).abs() < 0.01, "{integral}");
}
