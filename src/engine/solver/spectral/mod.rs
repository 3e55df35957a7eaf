//! The Fourier-Galerkin box of Voelkl et al. (2000), section III A.
//!
//! Time advances by Williamson's low-storage RK3 with an integrating factor for viscosity.

mod fluxes;
mod forcing;
mod grid;
mod shifts;
mod transfer;

use super::fourier::{self, Evaluated};
use super::observe::{self, Observer};
use super::{FIRST_SCALAR, Method, Setup, Stage, VELOCITY, place_of, terms};
use crate::engine::closure::FLOW;
use crate::engine::control::gate;
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::sizes;
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder, Shape};
use fluxes::{Fluxes, GATHERED_QUADS, Purpose};
pub use grid::PeriodicGrid;
use shifts::Shifts;

pub(super) struct Spectral<'a> {
    setup: Setup<'a>,
    grid: PeriodicGrid<'a>,
    padded: RealTransform,
    shifts: Option<Shifts>,
    state: Array,
    increment: Array,
}

impl<'a> Spectral<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let (structure, grid) = (setup.structure, PeriodicGrid::new(setup.structure, setup.control, 1));
        let shifts = structure.solver.shifts_phases().then(|| Shifts::new(recorder, grid.transform));
        let padded = RealTransform { points: structure.mesh.counts.map(sizes::padded), ..grid.transform };
        let (size, unknowns) = (padded.spectral_size(), setup.unknowns(VELOCITY));
        let state = recorder.lasting_fields(size, unknowns.clone());
        let increment = recorder.lasting_fields(size, unknowns.and(structure.is_buoyant.then(|| "lift".to_owned())));
        Self { setup, grid, padded, shifts, state, increment }
    }

    fn kernel(&self, file: &str) -> Kernel {
        self.padded.with_modes(Kernel::new(&format!("engine/solver/spectral/{file}")))
    }

    fn each_mode(&self, recorder: &mut Recorder, kernel: Kernel) {
        recorder.dispatch(kernel, Domain::planes(self.padded.spectral_size(), 1));
    }

    /// Runs a kernel that stores the modes of up to four fields, and takes those to the lanes of one quad at each point.
    fn modes_at_points(&self, recorder: &mut Recorder, kernel: Kernel, fields: u32) -> Array {
        let modes = recorder.scratch(Shape::new(self.padded.spectral_size(), fields));
        self.each_mode(recorder, kernel.writes("result", &modes));
        self.grid.transform.into_points(recorder, modes, fields)
    }

    /// The flow with these fields at points, with so many scalars and the closure.
    fn evaluate(&self, recorder: &mut Recorder, fields: Fields, scalars: u32, shift: Option<&Kernel>) -> Evaluated {
        let planes = self.grid.planes(recorder, &self.state, scalars, shift);
        fourier::evaluate(recorder, (self.setup, &self.grid), &self.grid.transform, planes, fields)
    }

    /// What the closure needs, unless it is idle.
    fn close(&self, recorder: &mut Recorder, shift: Option<&Kernel>) -> Option<Evaluated> {
        let (model, scalars) = (self.setup.model, self.setup.scalars());
        (!model.is_idle()).then(|| self.evaluate(recorder, model.flow_fields(), scalars, shift))
    }

    fn observe(&self, recorder: &mut Recorder, stage: &mut Stage, closed: Option<&Evaluated>) {
        stage.observe(recorder, gate::MEASURE, |recorder, observer| {
            let stress = self.measure(recorder, observer, closed);
            if self.setup.structure.solver.explicit_filter().is_some() {
                transfer::observe_drain(recorder, observer);
            }
            observer.shells(
                recorder,
                self.setup,
                Kernel::new("engine/solver/spectral/shells").reads("state", &self.state),
                &self.state,
            );
            if let Some(stress) = stress {
                recorder.gated(gate::SAMPLE, |recorder| {
                    observer.subgrid_spectrum(recorder, self.setup, &self.grid.geometry, &stress)
                });
            }
        });
    }

    /// Returns the stress, which only measurements need as an array.
    fn measure(&self, recorder: &mut Recorder, observer: &mut Observer, closed: Option<&Evaluated>) -> Option<Array> {
        let (setup, geometry) = (self.setup, &self.grid.geometry);
        let own = || self.evaluate(recorder, Fields::from(FLOW).first(2), setup.scalars(), None);
        let Evaluated { flow, scalars, closure } = closed.cloned().unwrap_or_else(own);
        if let Some(scalars) = scalars.map(|scalars| scalars.at_points(recorder, setup, &self.grid.transform)) {
            let kernel = Kernel::new("engine/solver/scalar_moments");
            observer.measure_scalars(recorder, (setup, geometry), kernel, [&flow, &scalars], closure.as_ref());
        }
        let is_shifted = self.shifts.is_some() && closed.is_some();
        let kernel = self.kernel("divergence").flag("SLOPES", is_shifted).reads("state", &self.state);
        let divergence = self.modes_at_points(recorder, kernel, if is_shifted { 4 } else { 1 });
        let stress = closure.map(|closure| closure.store(recorder));
        let kernel = fourier::measuring(setup, geometry, &flow, &divergence).flag("SLOPES", is_shifted);
        observer.measure(recorder, geometry, kernel, stress.as_ref());
        stress
    }

    /// Runs `solver/spectral/move_scalars.wgsl`, with its arrays bound.
    fn move_scalars(&self, recorder: &mut Recorder, kernel: Kernel) {
        let kernel = kernel.uint("FIRST_SCALAR", place_of(&self.state, FIRST_SCALAR));
        recorder.dispatch(kernel, Domain::planes(self.padded.spectral_size(), self.setup.scalars()));
    }

    /// Adds the divergence of the fluxes and the forces to the state, projected and damped by diffusion.
    fn update(&self, recorder: &mut Recorder, stage: u32, shift: Option<&Kernel>, fluxes: Fluxes, forces: &[Kernel]) {
        let kernel = shift.into_iter().fold(self.setup.control.with_settings(self.kernel("update")), Kernel::include);
        let kernel = terms::with_forces(terms::with_fluxes(kernel, &fluxes.terms), forces)
            .flag("BUOYANT", self.setup.structure.is_buoyant);
        let kernel = terms::with_transports(self.setup.with_scalars(kernel, &self.state), &fluxes.terms);
        let kernel = fluxes.planes.iter().fold(kernel, |kernel, planes| kernel.reads("source", planes));
        let kernel = kernel.updates("state", &self.state).updates("increment", &self.increment);
        match &fluxes.planes {
            Some(planes) => {
                let kernel = kernel.import("engine/solver/spectral/gather").words(&[stage]);
                self.products(shift).gather(recorder, kernel, (planes, 2), self.gathered_groups(), GATHERED_QUADS)
            }
            None => self.each_mode(recorder, kernel.words(&[stage])),
        }
    }
}

impl Method for Spectral<'_> {
    fn state(&self) -> Vec<Array> {
        [self.state.clone()].into_iter().collect()
    }

    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage) {
        let shift = self.shifts.as_ref().map(|shifts| shifts.of_stage(recorder, self.setup, stage.index));
        // With a flow of its own, which it can free early, this needs no more memory than a stage.
        let is_filtered = self.setup.structure.solver.explicit_filter().is_some();
        let transfer_gate = if is_filtered { gate::MEASURE } else { gate::SAMPLE };
        stage.observe(recorder, transfer_gate, |recorder, observer| self.observe_transfer(recorder, observer));
        let closed = self.close(recorder, shift.as_ref());
        self.observe(recorder, stage, closed.as_ref());
        let fluxes = self.fluxes(recorder, closed, Purpose::Stage(stage.index, shift.as_ref()));
        let forces = self.forces(recorder, stage);
        stage.choose_step(recorder, self.setup.parts.forcing.limits());
        if stage.is_first() {
            self.setup.parts.forcing.draw(recorder, self.setup.control, true);
        }
        self.update(recorder, stage.index, shift.as_ref(), fluxes, &forces);
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        let modes = self.grid.transform.to_modes(recorder, velocity, 3).named(VELOCITY);
        self.load_modes(recorder, self.grid.transform, &modes);
    }

    fn load_modes(&self, recorder: &mut Recorder, _: RealTransform, modes: &Array) {
        self.each_mode(recorder, self.kernel("load").reads("source", modes).updates("state", &self.state));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        self.grid.transform.to_points(recorder, &self.state, 3)
    }

    fn load_scalars(&self, recorder: &mut Recorder, scalars: &Array) {
        let modes = self.grid.transform.to_modes(recorder, scalars, self.setup.scalars());
        let kernel = self.kernel("move_scalars").flag("LOAD", true).reads("modes", &modes);
        self.move_scalars(recorder, kernel.updates("state", &self.state));
    }

    fn unload_scalars(&self, recorder: &mut Recorder) -> Array {
        let modes = recorder.scratch(Shape::new(self.padded.spectral_size(), self.setup.scalars()));
        self.move_scalars(recorder, self.kernel("move_scalars").reads("state", &self.state).writes("modes", &modes));
        self.grid.transform.into_points(recorder, modes, self.setup.scalars())
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        let evaluated = self.evaluate(recorder, FLOW.into(), 0, None);
        let (flow, stress) =
            (evaluated.flow.clone(), evaluated.closure.as_ref().map(|closure| closure.store(recorder)));
        let fluxes =
            self.fluxes(recorder, Some(evaluated).filter(|own| own.closure.is_some()), Purpose::Pressure).terms;
        let kernel =
            terms::with_forces(terms::with_fluxes(self.kernel("pressure"), &fluxes), &self.setup.parts.local_terms());
        let pressure =
            self.modes_at_points(recorder, self.setup.with_lift(kernel.reads("state", &self.state), &self.state), 1);
        drop(fluxes);
        let kernel = Kernel::new("engine/solver/spectral/view").reads("pressure", &pressure);
        observe::view(recorder, &self.grid.geometry, kernel, &flow, stress.as_ref())
    }
}
