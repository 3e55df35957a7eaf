//! The way to a closure: the flow goes to the centres, where the stress is formed.

use super::CompactSolver;
use super::lines::{LineJob, Partner, Store};
use super::means::{centring_job, stretch_job};
use super::work::{WorkArray, moved, spin};
use crate::engine::closure::{ClosureInputs, Moment, Prepared, Reach};
use crate::engine::control::gate;
use crate::engine::solver::FlowAtPoints;
use crate::gpu::{Array, Fields, Kernel, Recorder, Style};

/// The packed quads whose stress one workgroup of a GPU forms, with an invocation for each point.
const QUADS_A_GROUP: u32 = 32;

/// The jobs along the axis b that complete the shear and the vorticity in its plane with an earlier axis a.
///
/// Operators along different axes commute. So ∂u_b/∂x_a has been formed in the pass along a, where u_a has also gone to
/// the centres. The derivative of that along b lies where the former does, and one mean takes their sum to the centres.
fn plane_jobs(a: u32, b: u32, has_vorticity: bool) -> Vec<LineJob> {
    let joining = |to: u32, weight: f64, own_weight: f64| {
        let partner = Partner { field: moved(a, b), weight, own_weight };
        LineJob::collocated(moved(a, a), to).within_result().joined_by(partner)
    };
    let mut jobs = vec![joining(moved(b, a), 0.5, 0.5)];
    if has_vorticity {
        // ωz = ∂v/∂x − ∂u/∂y and ωx = ∂w/∂y − ∂v/∂z, but ωy = ∂u/∂z − ∂w/∂x.
        let sign = if b == a + 1 { 1.0 } else { -1.0 };
        jobs.push(joining(spin(a, b), sign, -sign));
    }
    jobs
}

impl CompactSolver<'_> {
    /// Leaves in `work` the flow, the stress and the subgrid fluxes at the centres. The closure must not be idle.
    /// Returns what it has stored at points, which a closure that looks no further than its plane does not need.
    pub(super) fn close(&self, recorder: &mut Recorder, work: &WorkArray, stage: u32) -> Option<FlowAtPoints> {
        let model = self.setup.model;
        let scalar_count = self.setup.scalar_count();
        let reach = model.reach(&self.geometry);
        if reach == Reach::Whole {
            let centred = self.centred_flow(recorder, work, model.needs_stored_scalars(), Moment::Stage(stage));
            self.store_stress(recorder, work, &centred.closure.as_ref()?.part, scalar_count, stage);
            return Some(centred);
        }
        let fields = model.flow_fields();
        self.take_to_centres(recorder, work, &fields);
        let closure = self.prepare_closure(recorder, &ClosureInputs::of_flow(&Array::formed(fields)))?;
        let part = closure.part.import("engine/solver/compact/formed_flow");
        let part = part.flag("FORMED", true).flag("NEIGHBOURS", reach == Reach::Plane);
        self.store_stress(recorder, work, &part, scalar_count, stage);
        None
    }

    /// Stores these fields of the flow at points, and with `stores_scalars` the scalars too.
    pub(super) fn stored_inputs(
        &self,
        recorder: &mut Recorder,
        work: &WorkArray,
        fields: Fields,
        stores_scalars: bool,
    ) -> ClosureInputs {
        let flow = self.flow(recorder, work, fields);
        let scalars = stores_scalars.then(|| self.scalars_at_points(recorder, work));
        ClosureInputs { flow, scalars, memory: self.setup.parts.closure.memory.clone(), moment: Moment::BetweenSteps }
    }

    /// As `stored_inputs`, and prepares the closure on them.
    pub(super) fn centred_flow(
        &self,
        recorder: &mut Recorder,
        work: &WorkArray,
        stores_scalars: bool,
        moment: Moment,
    ) -> FlowAtPoints {
        let mut inputs = self.stored_inputs(recorder, work, self.setup.model.flow_fields(), stores_scalars);
        inputs.moment = moment;
        let closure = self.prepare_closure(recorder, &inputs);
        FlowAtPoints { flow: inputs.flow, scalars: inputs.scalars, closure }
    }

    /// The closure with any scalars' fluxes, unless it is idle.
    fn prepare_closure(&self, recorder: &mut Recorder, inputs: &ClosureInputs) -> Option<Prepared> {
        let model = self.setup.model;
        let closure = model.prepare(recorder, self, inputs)?;
        if !self.setup.has_scalars() {
            return Some(closure);
        }
        let ClosureInputs { flow, scalars, .. } = inputs;
        Some(model.mix(recorder, self, [flow, scalars.as_ref().unwrap_or(flow)], closure))
    }

    /// The flow of `engine/closure/flow.wgsl` at points. It is left in `work` too.
    fn flow(&self, recorder: &mut Recorder, work: &WorkArray, fields: Fields) -> Array {
        self.take_to_centres(recorder, work, &fields);
        let kernel = self.kernel("flow").flag("VORTICITY", fields.find("vorticity").is_some());
        let flow = recorder.scratch_fields(self.geometry.points, fields);
        self.scatter(recorder, kernel.reads("work", &work.array), &flow);
        flow
    }

    /// Leaves in `work` these fields of the flow and the scalars' gradients, all at the centres.
    fn take_to_centres(&self, recorder: &mut Recorder, work: &WorkArray, fields: &Fields) {
        let has_vorticity = fields.find("vorticity").is_some();
        for axis in 0..3 {
            let mut jobs = vec![centring_job(axis), stretch_job(axis)];
            for earlier in 0..axis {
                jobs.extend(plane_jobs(earlier, axis, has_vorticity));
            }
            for later in axis + 1..3 {
                jobs.push(LineJob::collocated(later, moved(axis, later)));
            }
            for scalar in 0..self.setup.scalar_count() {
                jobs.push(LineJob::collocated(self.scalar_field(scalar), work.face_value(scalar, axis)));
            }
            self.lines.apply(recorder, axis as usize, &self.state, &work.array, &jobs, Store::Set);
        }
    }

    /// Evaluates the part of a prepared closure into `work`, with the subgrid fluxes of so many scalars.
    pub(super) fn store_stress(
        &self,
        recorder: &mut Recorder,
        work: &WorkArray,
        closure: &Kernel,
        scalar_count: u32,
        stage: u32,
    ) {
        let kernel = self.kernel("stress").named(self.setup.model.closure.name).include(closure);
        let mut kernel = work
            .with_places(kernel)
            .updates("work", &work.array)
            .unrolled("RESULTS", 2 + scalar_count)
            .uint("MEASURE", gate::MEASURE)
            .words(&[stage]);
        if recorder.target().style == Style::Gpu {
            let statements = "    run_in_team(locate(item), rank, lane);\n".to_owned();
            kernel = kernel.flag("TEAMS", true).uint("QUADS_A_GROUP", QUADS_A_GROUP);
            kernel = kernel.entry(QUADS_A_GROUP, 4, statements).ranks_first();
        }
        self.each_quad(recorder, kernel);
    }
}
