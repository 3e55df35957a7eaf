//! The way to a closure and back: the flow goes to the centres, and the subgrid stress to where the fluxes lie.

use super::lines::Operator::{MeanDown, MeanUp};
use super::lines::{LineJob, Operator, Store};
use super::scalars::SUBGRID_FLUXES;
use super::{CompactSolver, with_gradients};
use crate::engine::closure::Prepared;
use crate::engine::solver::scalar_names;
use crate::gpu::{Access, Array, Fields, Kernel, Recorder};

/// Of the edge fields (12, 13, 23), those that are staggered along each axis.
const EDGES_ALONG: [[u32; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// What a stage forms at the centres for a closure.
pub struct CentredFlow {
    pub flow: Array,
    pub scalars: Option<Array>,
    pub closure: Prepared,
}

impl CompactSolver<'_> {
    /// The flow at the centres and its closure, unless that is idle.
    pub(super) fn close(&self, recorder: &mut Recorder, gradients: &[Array; 3]) -> Option<CentredFlow> {
        let model = self.setup.model;
        if model.is_idle() {
            return None;
        }
        let flow = self.flow(recorder, gradients, model.flow_fields());
        let scalars = self.scalars_at_points(recorder, gradients);
        let mut closure = model.prepare(recorder, self, &flow)?;
        if let Some(scalars) = &scalars {
            closure = model.mix(recorder, self, [&flow, scalars], closure);
        }
        Some(CentredFlow { flow, scalars, closure })
    }

    /// The flow of `engine/closure/flow.wgsl` at the centres.
    pub(super) fn flow(&self, recorder: &mut Recorder, gradients: &[Array; 3], fields: Fields) -> Array {
        let has_vorticity = fields.find("vorticity").is_some();
        let kernel = |file: &str| -> Kernel {
            with_gradients(self.kernel(file), gradients, Access::Read).flag("VORTICITY", has_vorticity)
        };
        // Each quad of the flow but the velocity has three parts that are formed on the edges.
        let triples = fields.count() - 1;
        let shears = self.scratch(recorder, Fields::from("strain(xy xz yz) spin(z y x)").first(3 * triples));
        self.each_quad(recorder, kernel("shears").writes("shears", &shears));
        self.move_shears(recorder, &shears, triples, MeanDown);
        let flow = recorder.scratch_fields(self.geometry.points, fields);
        self.each_quad(recorder, kernel("flow").reads("shears", &shears).writes("flow", &flow));
        flow
    }

    /// As `staggered_stress`, and frees all that was formed at the centres.
    pub(super) fn subgrid_stress(&self, recorder: &mut Recorder, closed: CentredFlow, stage: u32) -> Array {
        drop(closed.flow);
        self.staggered_stress(recorder, closed.closure, closed.scalars, stage)
    }

    /// The subgrid stress: its shears on the edges, and its normal parts at the centres. With `scalars` at points,
    /// their subgrid fluxes on the faces follow.
    pub(super) fn staggered_stress(
        &self,
        recorder: &mut Recorder,
        closure: Prepared,
        scalars: Option<Array>,
        stage: u32,
    ) -> Array {
        let mut fields = Fields::from("shear(xy xz yz) normal(xx yy zz)");
        let mut kernel = self.kernel("stress").named(self.setup.model.closure.name).include(&closure.part);
        if let Some(scalars) = &scalars {
            fields = fields.and(scalar_names(3 * self.setup.scalar_count()));
            kernel = kernel.reads("scalars", scalars).uint("SUBGRID_FLUXES", SUBGRID_FLUXES);
        }
        let stress = self.scratch(recorder, fields);
        self.each_quad(recorder, kernel.writes("result", &stress).words(&[stage]));
        self.move_shears(recorder, &stress, 1, MeanUp);
        stress
    }

    /// Moves the first `triples` of an array's fields, each (12, 13, 23), between edges and centres, in place. Any
    /// scalars' fluxes in it go to the faces.
    fn move_shears(&self, recorder: &mut Recorder, array: &Array, triples: u32, mean: Operator) {
        let has_scalar_fluxes = array.shape.fields > SUBGRID_FLUXES;
        for (axis, edges) in EDGES_ALONG.into_iter().enumerate() {
            let mut jobs = Vec::new();
            for triple in 0..triples {
                for edge in edges {
                    jobs.push(LineJob::in_place(mean, 3 * triple + edge));
                }
            }
            if has_scalar_fluxes {
                for scalar in 0..self.setup.scalar_count() {
                    jobs.push(LineJob::in_place(MeanUp, SUBGRID_FLUXES + 3 * scalar + axis as u32));
                }
            }
            self.lines.apply(recorder, axis, array, array, &jobs, Store::Set);
        }
    }
}
