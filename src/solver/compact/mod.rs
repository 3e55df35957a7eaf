//! The compact fourth-order staggered solver of Voelkl et al. (2000), section III A.
//!
//! Component c of the velocity lies half a cell along axis c from the cell's centre, where the pressure and the
//! subgrid stress lie. The flux of c along a lies at the centre if a = c, and otherwise on the edge half a cell along
//! both. Fields are packed: a quad holds four neighbours along x.

mod lines;
mod pressure;
mod terms;
#[cfg(test)]
mod tests;

use super::control::gate;
use super::observe::{self, Observer};
use super::{Band, Method, Setup};
use crate::case::{Advection, Pressure, Solver};
use crate::closure::{Geometry, Resolved};
use crate::fft::hartley::Packed;
use crate::gpu::{Access, Array, Domain, Kernel, Recorder, Shape};
use lines::Lines;
pub use lines::modified_phase;
use pressure::Iteration;
pub use pressure::queued_iterations;
use terms::{Fluxes, with_gradients};

/// The largest modified wavenumber, times the spacing.
pub const HIGHEST_PHASE: f64 = 2.4;

pub(super) struct Compact<'a> {
    setup: Setup<'a>,
    geometry: Geometry,
    lines: Lines,
    skew_symmetric: bool,
    velocity: Array,
    increment: Array,
    iteration: Option<Iteration>,
}

impl Resolved for Compact<'_> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn with_settings(&self, kernel: Kernel) -> Kernel {
        self.setup.control.with_settings(kernel)
    }

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        self.lines.collocated_derivative(recorder, field, axis)
    }
}

impl<'a> Compact<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let Solver::Compact { advection, pressure, tolerance } = setup.spec.solver else {
            unreachable!("the caller has matched it")
        };
        let packed = Packed { points: setup.spec.grid };
        let iterate =
            || Iteration { tolerance, pressure: recorder.lasting(packed.shape(2)), gradient: Default::default() };
        Self {
            iteration: (pressure == Pressure::Iterative).then(iterate),
            setup,
            geometry: Geometry::periodic(packed.points, setup.spec.scaled_domain(), 1, HIGHEST_PHASE),
            lines: Lines { packed, spacing: setup.spec.scaled_spacing() },
            skew_symmetric: advection == Advection::SkewSymmetric,
            velocity: recorder.lasting(packed.shape(3)),
            increment: recorder.lasting(packed.shape(3)),
        }
    }

    fn kernel(&self, file: &str) -> Kernel {
        Kernel::new(&format!("solver/compact/{file}")).uint("ROW_POINTS", self.lines.packed.points[0])
    }

    fn each_quad(&self, recorder: &mut Recorder, kernel: Kernel) {
        recorder.dispatch(kernel, Domain::planes(self.lines.packed.size(), 1));
    }

    fn scratch(&self, recorder: &mut Recorder, fields: u32) -> Array {
        recorder.scratch(self.lines.packed.shape(fields))
    }

    /// The quads in this many scalar fields.
    fn quads(&self, fields: u32) -> u64 {
        self.lines.packed.shape(fields).quads()
    }

    fn observe(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        gradients: &[Array; 3],
        closed: Option<(&Array, &Array)>,
    ) {
        let stress = closed.map(|(_, stress)| stress);
        recorder.gated(gate::MEASURE, |recorder| {
            let kernel =
                with_gradients(self.kernel("measure"), gradients, Access::Read).reads("velocity", &self.velocity);
            let kernel = closed.iter().fold(kernel, |kernel, (flow, _)| self.geometry.with_flow(kernel, flow));
            observer.measure(recorder, &self.geometry, kernel, stress);
        });
        recorder.gated(gate::SAMPLE, |recorder| {
            stress
                .into_iter()
                .for_each(|stress| observer.subgrid_spectrum(recorder, self.setup, &self.geometry, stress));
        });
    }

    fn observe_shells(&self, recorder: &mut Recorder, observer: &mut Observer) {
        let (packed, modes) = (self.lines.packed, self.scratch(recorder, 3));
        (0..3).for_each(|axis| packed.pass(recorder, if axis == 0 { &self.velocity } else { &modes }, &modes, axis));
        let kernel =
            self.kernel("shells").reads("modes", &modes).real("NORMALISATION", 1.0 / self.setup.spec.points() as f64);
        observer.shells(recorder, self.setup.spec, kernel, packed.size());
    }
}

impl Method for Compact<'_> {
    type Tendency = (Fluxes, Option<Band>);

    fn state(&self) -> Vec<(&'static str, Array)> {
        let pressure = self.iteration.iter().map(|iteration| ("pressure", iteration.pressure.clone()));
        [("velocity", self.velocity.clone())].into_iter().chain(pressure).collect()
    }

    fn tendency(&self, recorder: &mut Recorder, stage: u32, mut observer: Option<&mut Observer>) -> Self::Tendency {
        let model = self.setup.model;
        if let Some(observer) = observer.as_deref_mut() {
            recorder.gated(gate::SAMPLE, |recorder| self.observe_shells(recorder, observer));
        }
        let gradients = self.gradients(recorder);
        let flow = (!model.is_none()).then(|| self.flow(recorder, &gradients, model.flow_fields()));
        let stress = flow.as_ref().and_then(|flow| model.record(recorder, self, flow, stage == 0));
        if let Some(observer) = observer {
            self.observe(recorder, observer, &gradients, flow.as_ref().zip(stress.as_ref()));
        }
        drop(flow);
        if let Some(iteration) = &self.iteration {
            iteration.gradient.get_or_init(|| self.mean_square_gradient(recorder, &gradients));
        }
        let guess = self.iteration.as_ref().map(|iteration| &iteration.pressure);
        let fluxes = self.fluxes(recorder, gradients, stress, guess, stage);
        (fluxes, self.setup.spec.band().map(|k_max| self.band(recorder, k_max)))
    }

    fn band_square((_, band): &Self::Tendency) -> Option<&Array> {
        band.as_ref().map(|band| &band.square)
    }

    fn advance(&self, recorder: &mut Recorder, stage: u32, (fluxes, band): Self::Tendency) {
        self.subtract_divergence(recorder, fluxes, &self.increment, stage == 0);
        band.into_iter().for_each(|band| self.force(recorder, &band, &self.increment));
        let kernel = self.with_settings(self.kernel("update")).words(&[stage]);
        let kernel = kernel.updates("velocity", &self.velocity).updates("increment", &self.increment);
        match &self.iteration {
            Some(iteration) => {
                self.each_quad(recorder, kernel.flag("GUESS", true).updates("pressure", &iteration.pressure));
                self.project_iteratively(recorder, iteration, stage);
            }
            None => {
                self.each_quad(recorder, kernel);
                self.project_directly(recorder);
            }
        }
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        self.each_quad(
            recorder,
            self.kernel("pack").uint("PART", 0).reads("source", velocity).writes("result", &self.velocity),
        );
        // The second pass removes what rounding left of a large first correction.
        (0..2).for_each(|_| self.project_directly(recorder));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        let points = recorder.scratch(Shape::new(self.geometry.points, 1));
        self.each_quad(recorder, self.kernel("unpack").reads("velocity", &self.velocity).writes("flow", &points));
        points
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        let gradients = self.gradients(recorder);
        let flow = self.flow(recorder, &gradients, 3);
        let stress = self.setup.model.record(recorder, self, &flow, false);
        let fluxes = self.fluxes(recorder, gradients, stress.clone(), None, 1);
        // Between steps the increment holds nothing.
        self.subtract_divergence(recorder, fluxes, &self.increment, true);
        let pressure = self.potential(recorder, &self.increment);
        observe::view(
            recorder,
            &self.geometry,
            self.kernel("view").reads("pressure", &pressure),
            &flow,
            stress.as_ref(),
        )
    }
}
