//! Records one evaluation of a closure.

use super::options::{Average, Damping, Strain};
use super::{Geometry, Model, Plane, Resolved};
use crate::gpu::{Array, Domain, Kernel, Recorder};

/// All that a closure has at hand while it records the work that comes before its stress.
pub struct ClosureStage<'a> {
    pub recorder: &'a mut Recorder,
    pub model: &'a Model,
    pub solver: &'a dyn Resolved,
    pub geometry: &'a Geometry,
    flow: &'a Array,
    /// The homogeneous averages, once they have been asked for.
    means: Option<Array>,
}

/// A plane's entry in the table `gaps`.
fn gaps_quad(plane: &Plane) -> [f64; 4] {
    let [above, below] = plane.gaps;
    if above.is_finite() { [above, below, 0.0, 0.0] } else { [0.0; 4] }
}

impl<'a> ClosureStage<'a> {
    pub fn new(recorder: &'a mut Recorder, model: &'a Model, solver: &'a dyn Resolved, flow: &'a Array) -> Self {
        Self { recorder, model, solver, geometry: solver.geometry(), flow, means: None }
    }

    /// A kernel from `shaders/engine/closure/{file}.wgsl` that can read the flow.
    pub fn kernel(&self, file: &str) -> Kernel {
        self.geometry.with_flow(Kernel::new(&format!("engine/closure/{file}")), self.flow)
    }

    /// The whole of a pointwise closure: the file that has its name.
    pub fn pointwise(&self) -> Kernel {
        self.kernel(self.model.closure.name)
    }

    /// The averages of `shaders/engine/closure/means.wgsl`. Once asked for, `fn closure` can read them too.
    pub fn means(&mut self) -> Array {
        self.means.get_or_insert_with(|| self.geometry.flow_means(self.recorder, self.flow)).clone()
    }

    /// Gives a kernel the distances to a point's neighbours: STEPS along x and y, and the table `gaps`, with those to
    /// the planes above and below. In a wall both are 0.
    pub fn with_gaps(&mut self, kernel: Kernel) -> Kernel {
        let quads: Vec<[f64; 4]> = self.geometry.planes.iter().map(gaps_quad).collect();
        let gaps = self.recorder.table(&quads);
        kernel.reads("gaps", &gaps).reals("STEPS", self.geometry.neighbour_distances())
    }

    /// Runs a kernel that stores these quads at each point into `formed`.
    pub fn form(&mut self, kernel: Kernel, fields: &str) -> Array {
        let formed = self.recorder.scratch_fields(self.geometry.points, fields);
        self.recorder.dispatch(kernel.writes("formed", &formed), Domain::planes(self.geometry.points, 1));
        formed
    }

    /// The table `planes`: each plane's height of a cell, Δ, distance from the wall and largest squared wavenumber.
    fn plane_table(&mut self) -> Array {
        let mut quads = Vec::new();
        for plane in &self.geometry.planes {
            let width = self.model.width(plane.spacing);
            let stiffness = self.geometry.stiffness(plane.spacing);
            quads.push([plane.spacing[2], width, plane.wall_distance, stiffness]);
        }
        self.recorder.table(&quads)
    }

    /// Gives a kernel `fn gather` and `fn stress_here`, with a cell that has no more than the flow and the grid.
    pub fn with_plain_cell(&mut self, kernel: Kernel) -> Kernel {
        let planes = self.plane_table();
        self.solver
            .with_settings(kernel.import("engine/closure/evaluate"))
            .reads("planes", &planes)
            .flag("DIFFUSIVE", self.model.is_diffusive())
            .reals("SPACING", self.geometry.planes[0].spacing)
    }

    /// As `with_plain_cell`, with all that the closure's options ask for. `averages` stand in for the flow's means, and
    /// must begin with those if they are needed.
    pub fn with_cell(&mut self, mut kernel: Kernel, averages: Option<&Array>) -> Kernel {
        let model = self.model;
        let geometry = self.geometry;
        if let Some(averages) = averages {
            kernel = kernel.reads("means", averages);
        } else if model.needs_means(geometry) || self.means.is_some() {
            kernel = kernel.reads("means", &self.means());
        }
        self.with_plain_cell(kernel)
            .flag("AVERAGED", model.options.average == Average::Homogeneous)
            .flag("FLUCTUATING", model.options.strain == Strain::Fluctuating)
            .flag("FREE_END", geometry.has_free_end())
            .flag("FRICTION", model.needs_friction(geometry))
            .flag("DAMPED", geometry.has_walls() && model.options.damping == Damping::VanDriest)
    }
}
