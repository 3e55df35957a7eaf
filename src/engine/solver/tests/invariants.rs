use super::{SOLVERS, run_to, small, velocity_at};
use crate::case::Case;
use crate::engine::batch::Batch;
use crate::engine::field::Field;
use crate::engine::numerics::legendre::{Lobatto, dot};
use crate::engine::solver::observe::{BATCHES, Observer};
use crate::engine::{fit, statistics};
use crate::gpu::precision::Precision;
use crate::gpu::{Device, Domain, Kernel, Machine, Recorder, Shape, Target};
use crate::studies::simulation::Simulation;
use crate::testing::{self, device, mismatch};

/// The derivative of a small case's velocity along x or y, from shifts by a tiny part of the period.
fn derivative_along(case: &Case, velocity: &Field, axis: usize) -> Field {
    const SHIFT: f64 = 1e-6;
    let shifted = |distance: f64| velocity.clone().fourier_map(axis, 8, distance / case.spec.domain[axis], |_| 1.0);
    let ahead = shifted(SHIFT);
    let behind = shifted(-SHIFT);
    Field::from_fn(velocity.size, |part, at| (ahead.at(part, at) - behind.at(part, at)) / (2.0 * SHIFT))
}

#[test]
fn a_channel_has_no_slip_and_no_divergence() {
    let case = small("channel", &[]);
    let velocity = velocity_at(&device(), &case, 0.05);
    let along_x = derivative_along(&case, &velocity, 0);
    let along_y = derivative_along(&case, &velocity, 1);
    let along_z = Lobatto::new(17).differentiation();
    let mut largest: f64 = 0.0;
    for x in 0..8 {
        for y in 0..8 {
            for wall in [0, 16] {
                assert!((0..3).all(|part| velocity.at(part, [x, y, wall]) == 0.0));
            }
            let w: Vec<f64> = (0..17).map(|z| velocity.at(2, [x, y, z])).collect();
            for (z, row) in along_z.iter().enumerate() {
                let planar = along_x.at(0, [x, y, z]) + along_y.at(1, [x, y, z]);
                assert!((planar + dot(row, &w)).abs() < 1e-4);
                largest = largest.max(planar.abs());
            }
        }
    }
    assert!(largest > 3.0);
}

#[test]
fn the_pressure_iteration_converges_fivefold_to_the_direct_solution() {
    let device = device();
    let iterations_and_residual = |tolerance: &str| {
        let case = small("compact", &[("solver.tolerance", tolerance), ("time.dt", "0.2")]);
        let clock = *run_to(&device, &case, 0.2).member().clock();
        let residual = f64::from(clock.residual);
        assert!(clock.misses == 0 && residual <= tolerance.parse().unwrap());
        (clock.iterations as i32, residual)
    };
    let (few, rough) = iterations_and_residual("0.5");
    let (many, fine) = iterations_and_residual("5e-4");
    assert!(
        many >= few + 2 && rough / fine >= f64::powi(5.0, many - few),
        "{few} iterations leave {rough:e}, and {many} leave {fine:e}"
    );
    let (most, _) = iterations_and_residual("5e-6");
    assert_eq!(most, 4);

    let velocity =
        |form| velocity_at(&device, &small("compact", &[("solver.pressure", form), ("time.dt", "0.1")]), 1.0);
    assert!(velocity("direct").relative_difference(&velocity("iterative")) < 8e-6);
}

/// Runs the small case in units in which its own length and time have these sizes, and converts its velocity back.
fn velocity_in_units(device: &Device, solver: &str, metre: f64, second: f64) -> Vec<f64> {
    let plain = small(solver, &[]);
    let speed = metre / second;
    let domain = format!("{:?}", plain.spec.domain.map(|side| side * metre));
    let viscosity = (plain.spec.viscosity * metre * speed).to_string();
    let gradient = (speed / second).to_string();
    let mut settings = vec![("domain", domain.as_str()), ("viscosity", &viscosity)];
    if solver == "channel" {
        settings.push(("solver.pressure_gradient", &gradient));
    }
    let start = velocity_at(device, &plain, 0.0).scaled(speed, [0.0; 3]);
    let mut simulation = Simulation::from_field(&plain.with(&settings).unwrap(), device, &start).unwrap();
    let end = if solver == "channel" { 0.05 } else { 1.0 };
    simulation.advance_to(second * end).unwrap();
    simulation.velocity().unwrap().values().iter().map(|value| value / speed).collect()
}

#[test]
fn units_do_not_matter_and_a_run_repeats_its_bits() {
    let device = device();
    for solver in SOLVERS {
        let plain = velocity_in_units(&device, solver, 1.0, 1.0);
        assert_eq!(velocity_in_units(&device, solver, 1.0, 1.0), plain);
        for (metre, second) in [(1e6, 1.0), (1e-6, 1e6), (1e-6, 1e-6)] {
            let converted = velocity_in_units(&device, solver, metre, second);
            assert!(mismatch(&converted, &plain) < 1e-5, "{solver} in units of {metre}, {second}");
        }
    }
}

#[test]
fn averages_keep_their_digits() {
    const SAMPLES: usize = 40_000;
    const SAMPLES_A_SUBMISSION: usize = 500;
    const VALUES: [f64; 4] = [0.1, 17.3, -3.7, 1e-3];
    let device = device();
    let mut recorder = Recorder::new(device.target(Precision::F32).unwrap());
    let control = testing::control(&mut recorder, &Case::built_in("cbc").unwrap());
    let sample = recorder.small(Shape::new([1; 3], 1));
    let mut observer = Observer { samples: vec![("constant", sample.clone())], ..Observer::default() };
    let (sequence, ()) = recorder.sequence(|recorder| {
        let count = control.with_clock(Kernel::new("gpu/prelude")).code("fn run() { clocks[0].samples++; }");
        recorder.dispatch(count, Domain::items(1));
        observer.accumulate(recorder, &control);
    });

    let mut machine = Machine::load(&device, recorder.finish().unwrap()).unwrap();
    machine.write(&sample, 0, &VALUES).unwrap();
    machine.write_raw(&control.settings, 0, &control.settings_with(&[("dt", &[1.0])], Precision::F32));
    for _ in 0..SAMPLES / SAMPLES_A_SUBMISSION {
        machine.repeat(&sequence, &[0; SAMPLES_A_SUBMISSION]).unwrap();
    }

    let (_, average) = &observer.averages[0];
    let sums = machine.read(average, 0).unwrap();
    for (lane, value) in VALUES.into_iter().enumerate() {
        let total: f64 = sums.chunks(4).take(BATCHES as usize).map(|batch| batch[lane]).sum();
        let mean = total / SAMPLES as f64;
        assert!((mean / value - 1.0).abs() < 2e-7, "{mean} for {value}");
    }
}

#[test]
fn the_budgets_of_dispatches_and_memory_hold() {
    let target = Target::discrete_gpu(Precision::F32);
    let dispatches = |members: usize| {
        let (program, plan) = fit::together(&Case::built_in("cbc").unwrap().spec, target, u64::MAX, members).unwrap();
        program.dispatch_count(&plan.sequences.step, Batch::TYPICAL_STEP)
    };
    assert!(dispatches(1) <= 15 * 3);
    assert_eq!(dispatches(64), dispatches(1));
    for name in ["cbc", "cbc-compact"] {
        let case = Case::built_in(name).unwrap().with(&[("grid", "128")]).unwrap();
        let (program, _) = fit::plan(&case.spec, target).unwrap();
        let bytes = program.device_bytes() as f64 / case.spec.points() as f64;
        assert!(bytes <= 160.0, "{name} takes {bytes} bytes a point");
    }
}

#[test]
fn the_spiral_vortex_ignores_a_channels_mean_shear_and_its_spectrum_holds_its_energy() {
    let device = device();
    let subgrid_energy = |simulation: Simulation| simulation.statistics().subgrid_energy.unwrap();
    let channel = small("channel", &[("model", "spiral-vortex")]);
    let heights = Lobatto::new(17).nodes;
    let laminar = Field::from_fn([8, 8, 17], |part, [_, _, z]| if part == 0 { 1.0 - heights[z].powi(2) } else { 0.0 });
    assert!(subgrid_energy(Simulation::from_field(&channel, &device, &laminar).unwrap()) < 1e-10);
    assert!(subgrid_energy(Simulation::new(&channel, &device).unwrap()) > 1e-3);

    let mut simulation = Simulation::new(&small("spectral", &[("model", "spiral-vortex")]), &device).unwrap();
    let readings = pollster::block_on(simulation.batch().readings(&[0], false)).unwrap();
    let mut rows = statistics::present_spectrum(simulation.member(), &readings[0]);
    // Each row has k, the energy there, and last a 1 if that lies beyond the cutoff.
    rows.retain(|[.., part]| *part == 1.0);
    let integral: f64 = rows.windows(2).map(|pair| 0.5 * (pair[0][1] + pair[1][1]) * (pair[1][0] - pair[0][0])).sum();
    assert!((integral / subgrid_energy(simulation) - 1.0).abs() < 0.01, "{integral}");
}
