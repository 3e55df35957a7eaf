//! A closure that is evaluated once a step, and the kernels into which a closure is fused.

use super::{KeyValue, PADDED, SHIFTED, assert_resumes, has_walls, run_to, small, velocity_at};
use crate::case::Case;
use crate::engine::control::gate::PLAIN_STEP;
use crate::engine::field::Field;
use crate::engine::fit;
use crate::gpu::Target;
use crate::gpu::precision::Precision;
use crate::testing::device;

const ONCE_A_STEP: KeyValue = ("model.refresh", "step");

/// The velocity and the scalar after so many equal steps.
fn fields_after(solver: &str, settings: &[KeyValue], steps: u32) -> [Field; 2] {
    let end = if has_walls(solver) { 0.02 } else { 0.4 };
    let dt = (end / f64::from(steps)).to_string();
    let heat = if has_walls(solver) {
        r#"{"prandtl": 0.7, "walls": [0, 1], "source": 1, "initial": "turbulent-channel"}"#
    } else {
        r#"{"prandtl": 0.7, "gradient": [0.5, 0, 1]}"#
    };
    let case = small(solver, &[&[("time.dt", dt.as_str()), ("scalars.heat", heat)], settings].concat());
    let mut simulation = run_to(&device(), &case, end / 2.0);
    assert_resumes(&mut simulation, end, solver);
    let velocity = simulation.velocity().unwrap();
    let batch = simulation.batch();
    batch.unload().unwrap();
    [velocity, Field::new(pollster::block_on(batch.scalars(&[0])).unwrap().remove(0))]
}

#[test]
fn a_stress_that_is_kept_for_a_step_converges_to_that_of_each_stage_and_resumes() {
    let forms: [(&str, &[KeyValue]); 5] =
        [("spectral", &[PADDED]), ("spectral", &[SHIFTED]), ("compact", &[]), ("channel", &[]), ("wall", &[])];
    for (solver, form) in forms {
        let errors = |steps: u32| {
            let in_each_stage = fields_after(solver, form, steps);
            let once_a_step = fields_after(solver, &[form, &[ONCE_A_STEP]].concat(), steps);
            [0, 1].map(|part| in_each_stage[part].relative_difference(&once_a_step[part]))
        };
        // A stress or a flux with a wrong weight would leave an error that does not shrink with the step.
        for (coarse, fine) in errors(8).into_iter().zip(errors(32)) {
            let order = (coarse / fine).log(4.0);
            assert!(coarse < 0.02 && (0.8..1.3).contains(&order), "{solver} {form:?}: {coarse:e}, {fine:e}");
        }
    }
}

#[test]
fn the_compact_closure_finds_the_same_neighbours_in_packed_fields_as_at_points() {
    // Rows of ten points end in half a quad.
    let case = small("compact", &[("grid", "[10, 8, 8]"), ("time.dt", "0.1")]);
    // A dynamic flux needs the flow at points, and a passive scalar leaves the velocity alone.
    let at_points = case.with(&[("scalars.heat", r#"{"prandtl": 1, "flux": "dynamic", "gradient": [1, 0, 0]}"#)]);
    let expected = velocity_at(&device(), &at_points.unwrap(), 0.5);
    let error = expected.relative_difference(&velocity_at(&device(), &case, 0.5));
    assert!(error < 1e-5, "{error:e}");
}

/// The names of the kernels of a plain step on a GPU.
fn kernels_of_a_step(settings: &[KeyValue]) -> Vec<String> {
    let case = Case::built_in("cbc").unwrap().with(&[&[SHIFTED], settings].concat()).unwrap();
    let (program, plan) = fit::plan(&case.spec, Target::discrete_gpu(Precision::F32)).unwrap();
    program.conducts(&plan.sequences.step, PLAIN_STEP).unwrap().into_iter().map(|conduct| conduct.name).collect()
}

#[test]
fn a_closure_joins_as_many_passes_as_its_reach_allows() {
    let stored_flows =
        |settings: &[KeyValue]| kernels_of_a_step(settings).into_iter().filter(|name| name == "fourier-flow-x").count();
    let wide = ("grid", "[64, 32, 8]");
    assert_eq!(kernels_of_a_step(&[]).len(), 11);
    assert_eq!(stored_flows(&[wide]), 3);
    assert_eq!(stored_flows(&[wide, ONCE_A_STEP]), 1);
    assert_eq!(stored_flows(&[wide, ("model", "smagorinsky")]), 0);
    assert_eq!(stored_flows(&[("model.average", "spherical")]), 3);
}
