//! The Rust API, as a program meets it.

// The front ends compile here, outside the crate, and so they can reach nothing private.
#[allow(dead_code, unused_imports)]
#[path = "../src/cli/mod.rs"]
mod cli;
#[cfg(feature = "python")]
#[allow(dead_code)]
#[path = "../src/python/mod.rs"]
mod python;

use std::pin::pin;
use std::sync::LazyLock;
use std::task::{Context, Poll, Waker};

use whorls::columns::{figures, history, profiles, scalars, spectra};
use whorls::{Case, ColumnName, Device, Ensemble, ErrorKind, Field, Simulation, Status};

static DEVICE: LazyLock<Device> = LazyLock::new(|| Device::best().unwrap());

fn small_box(settings: &[(&str, &str)]) -> Case {
    let small = [("grid", "8"), ("forcing", "null"), ("viscosity", "0.005"), ("time.end", "1")];
    Case::load("forced").unwrap().with(&[&small, settings].concat()).unwrap()
}

fn energy(ensemble: &Ensemble, member: usize) -> f64 {
    ensemble.present(member).unwrap().last_value(history::ENERGY).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found} against {expected}");
}

/// u = sin 2y, an exact solution whose energy is ¼ exp(−8νt).
fn shear_wave(case: &Case) -> Field {
    let [_, y, _] = case.coordinates();
    Field::from_fn([8; 3], |component, [_, j, _]| if component == 0 { (2.0 * y[j]).sin() } else { 0.0 })
}

fn viscous(viscosity: &str) -> Case {
    small_box(&[("model", "none"), ("viscosity", viscosity), ("time.dt", "0.05")])
}

#[test]
fn a_programs_own_field_decays_exactly_under_each_viscosity_that_is_set() {
    let cases = [viscous("0.01"), viscous("0.02")];
    let fields = cases.each_ref().map(shear_wave);
    let mut ensemble = Ensemble::from_fields(&cases, &fields, &DEVICE).unwrap();
    ensemble.advance_to(1.0).unwrap();
    ensemble.set(1, &[("viscosity", "0.05")]).unwrap();
    ensemble.advance_to(2.0).unwrap();

    for (member, viscosity_integral) in [(0, 0.02), (1, 0.07)] {
        let exact = 0.25 * f64::exp(-8.0 * viscosity_integral);
        assert_near(energy(&ensemble, member), exact, 1e-5);
        let results = ensemble.results(member).unwrap();
        assert_eq!(results.status(), Status::Done);
        assert_near(results.history.first_value(history::ENERGY).unwrap(), 0.25, 1e-6);
        assert_near(results.figures().get(history::ENERGY).unwrap(), exact, 1e-5);
        let shell = results.spectra.rows_where(spectra::K, 2.0);
        assert_near(shell.last_value(spectra::ENERGY).unwrap(), exact, 1e-5);
        // The point j = 1 lies at y = π/4.
        assert_near(ensemble.velocity(member).unwrap().values()[8], 2.0 * exact.sqrt(), 1e-5);
    }
}

#[test]
fn members_of_different_structures_keep_their_order_and_agree_with_lone_runs() {
    let cases = [
        small_box(&[("model", "smagorinsky"), ("model.constant", "0.1")]),
        small_box(&[("model", "none")]),
        small_box(&[("model", "smagorinsky"), ("model.constant", "0.3")]),
    ];
    let mut ensemble = Ensemble::new(&cases, &DEVICE).unwrap();
    ensemble.advance_to(0.5).unwrap();
    for (member, case) in cases.iter().enumerate() {
        let alone = Simulation::new(case, &DEVICE).unwrap().advance_to(0.5).unwrap();
        assert_near(energy(&ensemble, member), alone.energy, 1e-6);
        assert_eq!(ensemble.results(member).unwrap().status(), Status::Stopped);
    }
    assert!(energy(&ensemble, 1) > energy(&ensemble, 0) && energy(&ensemble, 0) > energy(&ensemble, 2));
}

#[test]
fn a_closures_constant_that_is_set_acts_as_if_the_case_had_it() {
    let with_constant = |constant| small_box(&[("model", "smagorinsky"), ("model.constant", constant)]);
    let mut ensemble = Ensemble::new(&[with_constant("0.1"), with_constant("0.3")], &DEVICE).unwrap();
    ensemble.set(0, &[("model.constant", "0.3")]).unwrap();
    ensemble.advance_to(0.5).unwrap();
    assert_eq!(ensemble.velocity(0).unwrap(), ensemble.velocity(1).unwrap());
}

#[test]
fn a_member_that_diverges_is_marked_and_the_others_go_on() {
    let with_step = |dt| small_box(&[("model", "none"), ("time.dt", dt), ("time.end", "40")]);
    let mut ensemble = Ensemble::new(&[with_step("4"), with_step("0.1")], &DEVICE).unwrap();
    ensemble.advance_to(40.0).unwrap();
    let diverged = ensemble.results(0).unwrap();
    assert_eq!(diverged.status(), Status::Diverged);
    assert!(diverged.message().unwrap().contains("time.dt"));
    assert_eq!(ensemble.results(1).unwrap().status(), Status::Done);
}

#[test]
fn a_channel_gives_its_profiles_and_its_scalar() {
    let settings = [
        ("grid", "[8, 8, 17]"),
        ("domain", "[2, 1, 2]"),
        ("viscosity", "0.02"),
        ("model", "smagorinsky"),
        ("statistics.start", "0"),
        ("scalars.heat", r#"{"prandtl": 1, "source": 1}"#),
    ];
    let case = Case::load("channel-180").unwrap().with(&settings).unwrap();
    let mut ensemble = Ensemble::new(&[case], &DEVICE).unwrap();
    ensemble.advance_to(0.2).unwrap();
    let results = ensemble.results(0).unwrap();
    // In the viscous sublayer U⁺ = z⁺.
    let [height, speed] = results.profiles.points(profiles::Z_PLUS, profiles::U_PLUS)[1];
    assert_near(speed, height, 0.05);
    assert!(results.figures().get(figures::RE_TAU).unwrap() > 0.0);
    assert!(results.profiles.has(scalars::PLUS.of("heat")));
    assert_eq!(results.profiles.values(ColumnName::new("absent")), None);
    assert_eq!(ensemble.scalars(0).unwrap().unwrap().values().len(), 8 * 8 * 17);
}

/// Polls a future by hand, as a browser would. Returns its value, and how often it was not ready.
fn polled<T>(future: impl Future<Output = T>) -> (T, usize) {
    let mut future = pin!(future);
    let mut context = Context::from_waker(Waker::noop());
    for waits in 0.. {
        if let Poll::Ready(value) = future.as_mut().poll(&mut context) {
            return (value, waits);
        }
        std::thread::yield_now();
    }
    unreachable!()
}

#[test]
fn a_polled_device_hands_back_its_thread_and_gives_the_same_bits() {
    let cases = [small_box(&[("model", "smagorinsky")])];
    let device = DEVICE.polled();
    let mut ensemble = polled(Ensemble::new_async(&cases, &device)).0.unwrap();
    let (advanced, waits) = polled(ensemble.advance_to_async(1.0));
    advanced.unwrap();
    assert!(waits > 0);

    let mut blocking = Ensemble::new(&cases, &DEVICE).unwrap();
    blocking.advance_to(1.0).unwrap();
    assert_eq!(polled(ensemble.velocity_async(0)).0.unwrap(), blocking.velocity(0).unwrap());
}

#[test]
fn mistakes_are_refused_with_their_cure_and_change_nothing() {
    #[track_caller]
    fn assert_refused<T>(outcome: whorls::Result<T>, words: &str) {
        let error = outcome.err().unwrap();
        assert_eq!(error.kind(), ErrorKind::BadInput);
        assert!(error.to_string().contains(words), "{error}");
    }
    let cases = [viscous("0.01")];
    let start = |field: Field| Ensemble::from_fields(&cases, &[field], &DEVICE);
    assert_refused(Ensemble::from_fields(&cases, &[], &DEVICE), "one field for each case");
    assert_refused(start(Field::from_fn([8, 8, 4], |_, _| 0.0)), "the case's `grid`");
    assert_refused(start(Field::from_fn([0, 8, 0], |_, _| 0.0)), "the case's `grid`");
    assert_refused(start(Field::from_fn([8; 3], |_, _| f64::NAN)), "not finite");

    let mut ensemble = start(shear_wave(&cases[0])).unwrap();
    ensemble.advance_to(0.5).unwrap();
    assert_refused(ensemble.advance_to(0.2), "later time");
    assert_refused(ensemble.advance_to(f64::NAN), "later time");
    assert_refused(ensemble.results(1), "no member 1");
    assert_refused(ensemble.set(0, &[("viscosity", "-1")]), "viscosity");
    for setting in [("grid", "16"), ("model", "smagorinsky"), ("domain", "3")] {
        assert_refused(ensemble.set(0, &[setting]), "start a new ensemble");
    }
    ensemble.advance_to(1.0).unwrap();
    assert_near(energy(&ensemble, 0), 0.25 * f64::exp(-0.08), 1e-5);
}

#[test]
fn the_public_types_can_cross_threads() {
    fn across<T: Send + Sync>(value: T) -> T {
        std::thread::scope(|scope| scope.spawn(|| value).join().unwrap())
    }
    let case = across(viscous("0.01"));
    let mut simulation = across(Simulation::new(&case, &across(DEVICE.clone())).unwrap());
    assert_eq!(across(simulation.velocity().unwrap()).size(), [8; 3]);
    assert_eq!(across(simulation.results().unwrap()).status(), Status::Stopped);
}
