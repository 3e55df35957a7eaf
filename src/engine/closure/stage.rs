//! Records one evaluation of a closure.

use super::options::{Average, Damping, Strain};
use super::{Geometry, Model, Plane, Resolved};
use crate::gpu::{Array, Domain, Kernel, Recorder};

pub struct Stage<'a> {
    pub recorder: &'a mut Recorder,
    pub model: &'a Model,
    pub solver: &'a dyn Resolved,
    pub geometry: &'a Geometry,
    flow: &'a Array,
    means: Option<Array>,
}

impl<'a> Stage<'a> {
    pub fn new(recorder: &'a mut Recorder, model: &'a Model, solver: &'a dyn Resolved, flow: &'a Array) -> Self {
        Self { recorder, model, solver, geometry: solver.geometry(), flow, means: None }
    }

    /// A kernel from `shaders/engine/closure/{file}.wgsl` that can read the flow.
    pub fn kernel(&self, file: &str) -> Kernel {
        self.geometry.with_flow(Kernel::new(&format!("engine/closure/{file}")), self.flow)
    }

    /// The whole of a pointwise closure: the file that has its name.
    pub fn pointwise(&mut self) -> Kernel {
        self.kernel(self.model.closure.name)
    }

    /// The homogeneous averages of `closure/means.wgsl`. Once asked for, `fn closure` can read them too.
    pub fn means(&mut self) -> Array {
        self.means.get_or_insert_with(|| self.geometry.flow_means(self.recorder, self.flow)).clone()
    }

    /// Gives a kernel the distances to a point's neighbours: STEPS along x and y, and the table `gaps`, with those to the planes
    /// above and below. In a wall both are 0.
    pub fn with_gaps(&mut self, kernel: Kernel) -> Kernel {
        let gaps = |&Plane { gaps: [above, below], .. }: &Plane| {
            if above.is_finite() { [above, below, 0.0, 0.0] } else { [0.0; 4] }
        };
        let gaps = self.recorder.table(&self.geometry.planes.iter().map(gaps).collect::<Vec<_>>());
        kernel
            .reads("gaps", &gaps)
            .reals("STEPS", self.geometry.steps.map(|step| step * f64::from(self.geometry.reach)))
    }

    /// Runs a kernel that stores these quads at each point into `formed`.
    pub fn form(&mut self, kernel: Kernel, fields: &str) -> Array {
        let formed = self.recorder.scratch_fields(self.geometry.points, fields);
        self.recorder.dispatch(kernel.writes("formed", &formed), Domain::planes(self.geometry.points, 1));
        formed
    }

    /// Records what the closure needs first, and gives the part of a kernel that defines `fn stress_here`.
    pub fn prepare(mut self) -> Kernel {
        let (model, geometry) = (self.model, self.geometry);
        let mut kernel = (model.closure.prepare)(&mut self).import("engine/closure/evaluate");
        let (averaged, fluctuating) =
            (model.options.average == Average::Homogeneous, model.options.strain == Strain::Fluctuating);
        let damped = geometry.has_walls() && model.options.damping == Damping::VanDriest;
        let friction = damped || geometry.has_walls() && model.user.is_some();
        if averaged || fluctuating || friction && !geometry.slips || self.means.is_some() {
            kernel = kernel.reads("means", &self.means());
        }
        let entry = |plane: &Plane| {
            [plane.spacing[2], model.width(plane.spacing), plane.wall_distance, geometry.stiffness(plane.spacing)]
        };
        let planes = self.recorder.table(&geometry.planes.iter().map(entry).collect::<Vec<_>>());
        (self.solver.with_settings(kernel).reads("planes", &planes))
            .flag("AVERAGED", averaged)
            .flag("FLUCTUATING", fluctuating)
            .flag("FRICTION", friction)
            .flag("DAMPED", damped)
            .flag("DIFFUSIVE", model.is_diffusive())
            .reals("SPACING", geometry.planes[0].spacing)
    }
}
