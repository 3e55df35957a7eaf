//! The Fourier-Galerkin box of Voelkl et al. (2000), section III A.
//!
//! Time advances by Williamson's low-storage RK3 with an integrating factor for viscosity.

use std::f64::consts::PI;

use super::control::{Control, Limits, gate};
use super::observe::{self, Observer};
use super::terms::{self, Band};
use super::{Method, Setup, Stage, VELOCITY, fourier};
use crate::case::Spec;
use crate::closure::{FLOW, Geometry, Resolved};
use crate::fft::real::RealTransform;
use crate::fft::{Phase, sizes, transfer};
use crate::gpu::{Array, Domain, Fields, Kernel, Recorder, Shape, reduce};

/// The modes of a flux T. Its trace goes into the pressure, so xx is T11 − T33 and yy is T22 − T33.
const FLUX: &str = "normal(xx yy) shear(xy xz yz)";

/// Only the pressure needs T33.
fn flux_fields(with_trace: bool) -> Fields {
    Fields::from(FLUX).and(with_trace.then(|| "zz".to_owned()))
}

/// A periodic grid with spectral derivatives.
pub struct PeriodicGrid<'a> {
    pub transform: RealTransform,
    pub geometry: Geometry,
    pub control: &'a Control,
}

impl Resolved for PeriodicGrid<'_> {
    fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    fn with_settings(&self, kernel: Kernel) -> Kernel {
        self.control.with_settings(kernel)
    }

    fn derivative(&self, recorder: &mut Recorder, field: &Array, axis: usize) -> Array {
        transfer::derivative(recorder, field, axis, self.geometry.steps[axis])
    }
}

impl<'a> PeriodicGrid<'a> {
    /// The grid of `spec`, with filter cells that are `reach` points wide.
    pub fn new(spec: &Spec, control: &'a Control, reach: u32) -> Self {
        let spherical = spec.is_spherical();
        let (modes, units) = (spec.grid, spec.lowest_wavenumbers());
        let transform = RealTransform { modes, points: modes, units, spherical, periodic_z: true };
        Self { transform, geometry: Geometry::periodic(spec.grid, spec.scaled_domain(), reach, PI), control }
    }

    /// The flow at points, from the modes of the velocity.
    pub fn flow(&self, recorder: &mut Recorder, velocity: &Array, fields: Fields) -> Array {
        let planes = self.transform.inverse(recorder, 2, velocity, 3, &["u", "v"]);
        fourier::flow(recorder, &self.transform, planes, fields)
    }
}

pub(super) struct Spectral<'a> {
    setup: Setup<'a>,
    grid: PeriodicGrid<'a>,
    padded: RealTransform,
    state: Array,
    increment: Array,
}

impl<'a> Spectral<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let grid = PeriodicGrid::new(setup.spec, setup.control, 1);
        let padded = RealTransform { points: setup.spec.grid.map(sizes::padded), ..grid.transform };
        let [state, increment] =
            [(); 2].map(|()| recorder.lasting_fields(padded.spectral_size(), setup.unknowns(VELOCITY)));
        Self { setup, grid, padded, state, increment }
    }

    fn kernel(&self, file: &str) -> Kernel {
        self.padded.with_modes(Kernel::new(&format!("solver/spectral/{file}")))
    }

    fn each_mode(&self, recorder: &mut Recorder, kernel: Kernel) {
        recorder.dispatch(kernel, Domain::planes(self.padded.spectral_size(), 1));
    }

    /// Runs a kernel that stores the modes of one field, and takes that field to points.
    fn scalar_at_points(&self, recorder: &mut Recorder, kernel: Kernel) -> Array {
        let modes = recorder.scratch(Shape::new(self.padded.spectral_size(), 1));
        self.each_mode(recorder, kernel.writes("result", &modes));
        self.grid.transform.to_points(recorder, &modes, 1)
    }

    /// The flow at points and its subgrid stress, if there is a closure.
    fn close(&self, recorder: &mut Recorder, limits_step: bool) -> Option<(Array, Array)> {
        let model = self.setup.model;
        let flow = (!model.is_none()).then(|| self.grid.flow(recorder, &self.state, model.flow_fields()))?;
        model.record(recorder, &self.grid, &flow, limits_step).map(|stress| (flow, stress))
    }

    /// The flux u u, de-aliased.
    fn advection(&self, recorder: &mut Recorder, stage: u32, with_trace: bool) -> Kernel {
        let (padded, fields) = (&self.padded, flux_fields(with_trace));
        let planes = padded.inverse(recorder, 2, &self.state, 3, &[]);
        let rows = padded.inverse(recorder, 1, &planes, 3, &[]);
        drop(planes);
        let products = recorder.scratch(padded.rows_shape(fields.count())).named(fields.clone());
        let kernel = (self.setup.control.with_settings(Kernel::new("solver/spectral/advect")))
            .reals("INVERSE_SPACING", self.setup.spec.scaled_spacing().map(f64::recip))
            .flag("TRACE", with_trace)
            .words(&[stage]);
        let multiply = [Phase::Each("multiply", padded.points[0]), Phase::Once("report")];
        let phases = [
            &padded.synthesis("take")[..],
            &multiply,
            &padded.analysis(0, "give_first"),
            &padded.analysis(1, "give_second"),
        ];
        padded.rows(recorder, kernel.reads("source", &rows).writes("result", &products), &phases);
        drop(rows);
        let filter = self.setup.spec.explicit_filter();
        (Kernel::new("solver/spectral/terms/advection").flag("TRACE", with_trace).flag("FILTERED", filter.is_some()))
            .reals("FILTER", self.setup.spec.scaled_spacing().map(|side| side * filter.unwrap_or(0.0)))
            .reads("advective", &padded.finish_forward(recorder, products, fields.count()))
    }

    /// The subgrid stress as a flux.
    fn stress(&self, recorder: &mut Recorder, stress: Array, with_trace: bool) -> Kernel {
        let (transform, fields) = (&self.grid.transform, flux_fields(with_trace));
        let kernel = Kernel::new("solver/spectral/stress").flag("TRACE", with_trace).reads("stress", &stress);
        let rows = fourier::analyse_terms(recorder, transform, kernel, fields.clone());
        drop(stress);
        Kernel::new("solver/spectral/terms/stress")
            .reads("subgrid", &transform.finish_forward(recorder, rows, fields.count()))
    }

    fn measure(&self, recorder: &mut Recorder, observer: &mut Observer, closed: Option<&(Array, Array)>) {
        let (geometry, stress) = (&self.grid.geometry, closed.map(|(_, stress)| stress));
        let flow = closed.map_or_else(
            || self.grid.flow(recorder, &self.state, Fields::from(FLOW).first(2)),
            |(flow, _)| flow.clone(),
        );
        let divergence = self.scalar_at_points(recorder, self.kernel("divergence").reads("state", &self.state));
        observer.measure(recorder, geometry, fourier::measuring(self.setup, geometry, &flow, &divergence), stress);
    }

    fn sample(&self, recorder: &mut Recorder, observer: &mut Observer, closed: Option<&(Array, Array)>) {
        let kernel = Kernel::new("solver/spectral/shells").reads("state", &self.state);
        observer.shells(recorder, self.setup.spec, kernel, self.padded.spectral_size());
        closed
            .into_iter()
            .for_each(|(_, stress)| observer.subgrid_spectrum(recorder, self.setup, &self.grid.geometry, stress));
    }

    /// Gathers the forced modes into one small array, if the case has a band.
    fn band(&self, recorder: &mut Recorder) -> Option<Band> {
        let k_max = self.setup.spec.band()?;
        let reach =
            [0, 1, 2].map(|axis| ((k_max / self.padded.units[axis]) as u32).min(self.padded.modes[axis] / 2 - 1));
        let size = [reach[0] / 2 + 1, 2 * reach[1] + 1, 2 * reach[2] + 1];
        let band = recorder.small_scratch(Shape::new(size, 3)).named(VELOCITY);
        let describe = |kernel: Kernel| kernel.uints("BAND", reach).real("K_MAX", k_max);
        let gather = describe(self.kernel("band").named("gather").flag("GATHER", true)).reads("state", &self.state);
        let [_, rows, planes] = self.padded.spectral_size();
        recorder.dispatch(
            gather.writes("band", &band).traffic(2 * band.shape.quads()),
            Domain::planes([size[0], rows, planes], 1),
        );
        let squares = describe(self.kernel("band").named("energy").flag("ENERGY", true)).reads("band", &band);
        let mean_square = reduce::total(recorder, squares, size, 1.0);
        Some(Band { velocity: describe(Kernel::new("solver/spectral/band")).reads("band", &band), mean_square })
    }

    /// Adds the divergence of the fluxes and the forces to the velocity, projected and damped by viscosity.
    fn update(&self, recorder: &mut Recorder, stage: u32, fluxes: &[Option<Kernel>], forces: &[Kernel]) {
        let kernel = terms::with_fluxes(self.setup.control.with_settings(self.kernel("update")), fluxes);
        let kernel =
            terms::with_forces(kernel, forces).updates("state", &self.state).updates("increment", &self.increment);
        self.each_mode(recorder, kernel.words(&[stage]));
    }
}

impl Method for Spectral<'_> {
    fn state(&self) -> Vec<Array> {
        vec![self.state.clone()]
    }

    fn stage(&self, recorder: &mut Recorder, stage: &mut Stage) {
        let closed = self.close(recorder, stage.is_first());
        stage.observe(recorder, gate::MEASURE, |recorder, observer| self.measure(recorder, observer, closed.as_ref()));
        stage.observe(recorder, gate::SAMPLE, |recorder, observer| self.sample(recorder, observer, closed.as_ref()));
        let stress = closed.map(|(_, stress)| stress).map(|stress| self.stress(recorder, stress, false));
        let fluxes = [Some(self.advection(recorder, stage.index, false)), stress];
        let band = self.band(recorder);
        let forces = terms::forces(self.setup.case, band.as_ref());
        stage.choose_step(
            recorder,
            Limits { band_square: band.as_ref().map(|band| &band.mean_square), ..Limits::default() },
        );
        self.update(recorder, stage.index, &fluxes, &forces);
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        let modes = self.grid.transform.to_modes(recorder, velocity, 3).named(VELOCITY);
        self.each_mode(recorder, self.kernel("load").reads("source", &modes).updates("state", &self.state));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        self.grid.transform.to_points(recorder, &self.state, 3)
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        let flow = self.grid.flow(recorder, &self.state, FLOW.into());
        let stress = self.setup.model.record(recorder, &self.grid, &flow, false);
        let subgrid = stress.clone().map(|stress| self.stress(recorder, stress, true));
        let fluxes = [Some(self.advection(recorder, 1, true)), subgrid];
        let pressure = self.scalar_at_points(recorder, terms::with_fluxes(self.kernel("pressure"), &fluxes));
        drop(fluxes);
        let kernel = Kernel::new("solver/spectral/view").reads("pressure", &pressure);
        observe::view(recorder, &self.grid.geometry, kernel, &flow, stress.as_ref())
    }
}
