//! The Fourier-Galerkin box of Voelkl et al. (2000), section III A.
//!
//! Time advances by Williamson's low-storage RK3 with an integrating factor for viscosity. A flux is five fields,
//! (T11 − T33, T22 − T33, T12, T13, T23), since its trace goes into the pressure.

use std::f64::consts::PI;

use super::control::gate;
use super::observe::{self, Observer};
use super::{Band, Method, Setup, fourier};
use crate::case::{Solver, Spec, Truncation};
use crate::closure::{Geometry, Resolved};
use crate::fft::real::Pick::{Derivative, Value};
use crate::fft::real::RealTransform;
use crate::fft::{Phase, sizes, transfer};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, reduce};

/// A periodic grid with spectral derivatives.
pub struct PeriodicGrid<'a> {
    pub transform: RealTransform,
    pub geometry: Geometry,
    pub control: &'a super::control::Control,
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
    pub fn new(spec: &Spec, control: &'a super::control::Control, reach: u32) -> Self {
        let spherical = matches!(spec.solver, Solver::Spectral { truncation: Truncation::Spherical, .. });
        let (modes, units) = (spec.grid, spec.lowest_wavenumbers());
        let transform = RealTransform { modes, points: modes, units, spherical, periodic_z: true };
        Self { transform, geometry: Geometry::periodic(spec.grid, spec.scaled_domain(), reach, PI), control }
    }

    /// The flow at points, from the modes of the velocity.
    pub fn flow(&self, recorder: &mut Recorder, velocity: &Array, fields: u32) -> Array {
        let picks = [Value(0), Value(1), Value(2), Derivative(0), Derivative(1)];
        let planes = self.transform.inverse(recorder, 2, velocity, &picks);
        fourier::flow(recorder, &self.transform, planes, fields)
    }
}

pub(super) struct Spectral<'a> {
    setup: Setup<'a>,
    grid: PeriodicGrid<'a>,
    padded: RealTransform,
    velocity: Array,
    increment: Array,
}

pub(super) struct Fluxes {
    advective: Array,
    subgrid: Option<Array>,
}

impl<'a> Spectral<'a> {
    pub fn new(recorder: &mut Recorder, setup: Setup<'a>) -> Self {
        let grid = PeriodicGrid::new(setup.spec, setup.control, 1);
        let padded = RealTransform { points: setup.spec.grid.map(sizes::padded), ..grid.transform };
        let shape = Shape::new(padded.spectral_size(), 3);
        Self { setup, grid, padded, velocity: recorder.lasting(shape), increment: recorder.lasting(shape) }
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

    /// The de-aliased modes of u u. A sixth field is T33.
    fn advective_flux(&self, recorder: &mut Recorder, stage: u32, fields: u32) -> Array {
        let (padded, picks) = (&self.padded, [Value(0), Value(1), Value(2)]);
        let planes = padded.inverse(recorder, 2, &self.velocity, &picks);
        let rows = padded.inverse(recorder, 1, &planes, &picks);
        drop(planes);
        let products = recorder.scratch(padded.rows_shape(fields));
        let kernel = (self.setup.control.with_settings(Kernel::new("solver/spectral/advect")))
            .reals("INVERSE_SPACING", self.setup.spec.scaled_spacing().map(f64::recip))
            .flag("TRACE", fields == 6)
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
        padded.finish_forward(recorder, products, fields)
    }

    fn subgrid_flux(&self, recorder: &mut Recorder, stress: Array, fields: u32) -> Array {
        let kernel = Kernel::new("solver/spectral/stress").reads("stress", &stress);
        let rows = fourier::analyse_terms(recorder, &self.grid.transform, kernel, fields);
        drop(stress);
        self.grid.transform.finish_forward(recorder, rows, fields)
    }

    /// Gives a kernel `fn flux` of `solver/spectral/flux.wgsl`.
    fn with_fluxes(&self, kernel: Kernel, fluxes: &Fluxes) -> Kernel {
        let filter = self.setup.spec.explicit_filter();
        let widths = self.setup.spec.scaled_spacing().map(|side| side * filter.unwrap_or(0.0));
        let kernel =
            kernel.reads("advective", &fluxes.advective).flag("FILTERED", filter.is_some()).reals("FILTER", widths);
        fluxes.subgrid.iter().fold(kernel, |kernel, subgrid| kernel.flag("CLOSED", true).reads("subgrid", subgrid))
    }

    fn observe(&self, recorder: &mut Recorder, observer: &mut Observer, closed: Option<(&Array, &Array)>) {
        let (geometry, stress) = (&self.grid.geometry, closed.map(|(_, stress)| stress));
        recorder.gated(gate::MEASURE, |recorder| {
            let flow = closed.map_or_else(|| self.grid.flow(recorder, &self.velocity, 2), |(flow, _)| flow.clone());
            let divergence =
                self.scalar_at_points(recorder, self.kernel("divergence").reads("velocity", &self.velocity));
            observer.measure(recorder, geometry, fourier::measuring(self.setup, geometry, &flow, &divergence), stress);
        });
        recorder.gated(gate::SAMPLE, |recorder| {
            let kernel = Kernel::new("solver/spectral/shells").reads("velocity", &self.velocity);
            observer.shells(recorder, self.setup.spec, kernel, self.padded.spectral_size());
            stress.into_iter().for_each(|stress| observer.subgrid_spectrum(recorder, self.setup, geometry, stress));
        });
    }

    /// The highest forced mode along each axis.
    fn band_reach(&self, k_max: f64) -> [u32; 3] {
        [0, 1, 2].map(|axis| ((k_max / self.padded.units[axis]) as u32).min(self.padded.modes[axis] / 2 - 1))
    }

    /// Gives a kernel the functions of `solver/spectral/band.wgsl`.
    fn with_band(&self, kernel: Kernel, k_max: f64) -> Kernel {
        kernel.import("solver/spectral/band").uints("BAND", self.band_reach(k_max)).real("K_MAX", k_max)
    }

    /// Gathers the forced modes into one small array.
    fn band(&self, recorder: &mut Recorder, k_max: f64) -> Band {
        let reach = self.band_reach(k_max);
        let size = [reach[0] / 2 + 1, 2 * reach[1] + 1, 2 * reach[2] + 1];
        let band = recorder.small_scratch(Shape::new(size, 3));
        let describe = |kernel: Kernel| self.with_band(kernel, k_max);
        let gather =
            describe(self.kernel("band").named("gather").flag("GATHER", true)).reads("velocity", &self.velocity);
        let [_, rows, planes] = self.padded.spectral_size();
        recorder.dispatch(
            gather.writes("band", &band).traffic(2 * band.shape.quads()),
            Domain::planes([size[0], rows, planes], 1),
        );
        let squares = describe(self.kernel("band").named("energy").flag("ENERGY", true)).reads("band", &band);
        Band { square: reduce::total(recorder, squares, size, 1.0), velocity: band }
    }
}

impl Method for Spectral<'_> {
    type Tendency = (Fluxes, Option<Band>);

    fn state(&self) -> Vec<(&'static str, Array)> {
        vec![("velocity", self.velocity.clone())]
    }

    fn tendency(&self, recorder: &mut Recorder, stage: u32, observer: Option<&mut Observer>) -> Self::Tendency {
        let model = self.setup.model;
        let flow = (!model.is_none()).then(|| self.grid.flow(recorder, &self.velocity, model.flow_fields()));
        let stress = flow.as_ref().and_then(|flow| model.record(recorder, &self.grid, flow, stage == 0));
        if let Some(observer) = observer {
            self.observe(recorder, observer, flow.as_ref().zip(stress.as_ref()));
        }
        drop(flow);
        let subgrid = stress.map(|stress| self.subgrid_flux(recorder, stress, 5));
        let fluxes = Fluxes { advective: self.advective_flux(recorder, stage, 5), subgrid };
        (fluxes, self.setup.spec.band().map(|k_max| self.band(recorder, k_max)))
    }

    fn band_square((_, band): &Self::Tendency) -> Option<&Array> {
        band.as_ref().map(|band| &band.square)
    }

    fn advance(&self, recorder: &mut Recorder, stage: u32, (fluxes, band): Self::Tendency) {
        let mut kernel = self.with_fluxes(self.setup.control.with_settings(self.kernel("update")), &fluxes);
        if let (Some(band), Some(k_max)) = (&band, self.setup.spec.band()) {
            kernel = band.bind(self.with_band(kernel, k_max).flag("FORCED", true));
        }
        let kernel = kernel.updates("velocity", &self.velocity).updates("increment", &self.increment);
        self.each_mode(recorder, kernel.words(&[stage]));
    }

    fn load(&self, recorder: &mut Recorder, velocity: &Array) {
        let modes = self.grid.transform.to_modes(recorder, velocity, 3);
        self.each_mode(recorder, self.kernel("load").reads("source", &modes).updates("velocity", &self.velocity));
    }

    fn unload(&self, recorder: &mut Recorder) -> Array {
        self.grid.transform.to_points(recorder, &self.velocity, 3)
    }

    fn view(&self, recorder: &mut Recorder) -> Array {
        let flow = self.grid.flow(recorder, &self.velocity, 3);
        let stress = self.setup.model.record(recorder, &self.grid, &flow, false);
        let subgrid = stress.clone().map(|stress| self.subgrid_flux(recorder, stress, 6));
        let fluxes = Fluxes { advective: self.advective_flux(recorder, 1, 6), subgrid };
        let pressure = self.scalar_at_points(recorder, self.with_fluxes(self.kernel("pressure"), &fluxes));
        drop(fluxes);
        let kernel = Kernel::new("solver/spectral/view").reads("pressure", &pressure);
        observe::view(recorder, &self.grid.geometry, kernel, &flow, stress.as_ref())
    }
}
