//! What the solvers reduce on the device: the history's totals, shell spectra, time averages and ParaView's fields.

use super::Setup;
use crate::engine::closure::{Geometry, Prepared};
use crate::engine::control::{Control, MEASURED_QUADS, gate};
use crate::engine::measurement::scalar_lanes;
use crate::engine::measurement::viewed::ALL as VIEWED;
use crate::engine::measurement::{self, history};
use crate::engine::structure::{Solver, Structure, Truncation};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, reduce};

pub const TOTALS: &str = "totals";
pub const SHELLS: &str = "shells";
pub const SUBGRID_SPECTRUM: &str = "subgrid_spectrum";
pub const PROFILES: &str = "profiles";
pub const LINE_SPECTRA: &str = "line_spectra";
pub const SCALAR_TOTALS: &str = "scalar_totals";
pub const SCALAR_SHELLS: &str = "scalar_shells";
/// The moments of the scalars in each plane, times the plane's share of the volume.
pub const SCALAR_PROFILES: &str = "scalar_profiles";
/// The rates at which each shell gains energy by advection and by the closure.
pub const TRANSFERS: &str = "transfers";
/// The energy of each shell of horizontal wavenumbers, and that of each plane of modes.
pub const HORIZONTAL_SHELLS: &str = "horizontal_shells";
pub const PLANE_ENERGIES: &str = "plane_energies";
/// The average of 1, which holds the duration of each batch.
pub const WEIGHTS: &str = "weights";
/// Samples are summed in up to this many batches of equal count, for standard errors.
pub const BATCHES: u32 = 32;
/// Moves a mode that lies exactly between two shells into the upper one, whatever the round-off.
pub const SHELL_OFFSET: f64 = 0.5001;

#[derive(Default)]
pub struct Observer {
    /// Small arrays that describe the flow at the start of a step.
    pub samples: Vec<(&'static str, Array)>,
    /// For each sample, its sums over each batch and their rounding error.
    pub averages: Vec<(&'static str, Array)>,
    /// The flow at each probe, which only the history keeps.
    pub probes: Option<Array>,
}

impl Observer {
    pub fn sample(&self, name: &str) -> Option<&Array> {
        self.samples.iter().find(|(known, _)| *known == name).map(|(_, array)| array)
    }

    /// Records the volume means of `solver/measure.wgsl`, with a kernel that defines `fn resolved`.
    pub(super) fn measure(
        &mut self,
        recorder: &mut Recorder,
        geometry: &Geometry,
        kernel: Kernel,
        stress: Option<&Array>,
    ) {
        let kernel = with_stress(kernel.import("engine/solver/measure"), stress)
            .lanes_of("Totals", &measurement::lanes(history::ALL));
        let planes = geometry.plane_means(recorder, kernel, MEASURED_QUADS as u32);
        self.samples.push((TOTALS, volume_mean(recorder, geometry, &planes)));
    }

    /// Records the means of `solver/scalar_moments.wgsl`, from the flow and the scalars at points. `kernel` is of that file.
    pub(super) fn measure_scalars(
        &mut self,
        recorder: &mut Recorder,
        (setup, geometry): (Setup, &Geometry),
        kernel: Kernel,
        [flow, scalars]: [&Array; 2],
        closure: Option<&Prepared>,
    ) {
        let fluxes = closure.map(|closure| setup.model.store_fluxes(recorder, closure, scalars));
        let kernel = fluxes.iter().fold(kernel, |kernel, fluxes| kernel.flag("CLOSED", true).reads("fluxes", fluxes));
        let kernel = setup.control.with_settings(geometry.with_flow(kernel, flow)).reads("scalars", scalars);
        let kernel = kernel.lanes_of("Moments", scalar_lanes::MEMBERS).uint("MOMENT_QUADS", scalar_lanes::QUADS as u32);
        let kernel = kernel.unrolled("SCALAR_COUNT", setup.scalars());
        let planes = geometry.plane_means(recorder, kernel, setup.scalars() * scalar_lanes::QUADS as u32);
        self.samples.push((SCALAR_TOTALS, volume_mean(recorder, geometry, &planes)));
        self.samples.extend(geometry.has_walls().then_some((SCALAR_PROFILES, planes)));
    }

    /// Records the spectra, with a kernel that defines `fn energy_at` for these modes. The history needs only the energy's.
    pub(super) fn shells(&mut self, recorder: &mut Recorder, setup: Setup, kernel: Kernel, modes: &Array) {
        let (structure, size) = (setup.structure, modes.shape.size());
        let shells = self.sum_shells(recorder, (structure, SHELLS), kernel.clone(), size);
        let moment =
            setup.control.with_settings(Kernel::new("engine/solver/inverse_moment")).uint("SHELLS", shells.shape.width);
        recorder.dispatch(moment.reads("shells", &shells), Domain::items(1));
        recorder.gated(gate::SAMPLE, |recorder| {
            if setup.scalars() > 0 {
                self.sum_shells(
                    recorder,
                    (structure, SCALAR_SHELLS),
                    setup.with_scalars(kernel.clone().named("scalars"), modes),
                    size,
                );
            }
            if structure.is_anisotropic {
                let planes =
                    shells_of_planes(recorder, structure, kernel.named("horizontal").flag("HORIZONTAL", true), size);
                let sums = [(HORIZONTAL_SHELLS, 2), (PLANE_ENERGIES, 0)];
                self.samples.extend(sums.map(|(name, axis)| (name, reduce::sum_along(recorder, &planes, axis, 1.0))));
            }
        });
    }

    /// Records as a sample the sum over each shell of a kernel's `fn energy_at`, for an array of modes of `size`.
    pub(super) fn sum_shells(
        &mut self,
        recorder: &mut Recorder,
        (structure, name): (&Structure, &'static str),
        kernel: Kernel,
        size: [u32; 3],
    ) -> Array {
        let planes = shells_of_planes(recorder, structure, kernel, size);
        let shells = reduce::sum_along(recorder, &planes, 2, 1.0);
        self.samples.push((name, shells.clone()));
        shells
    }

    /// Records the spectrum beyond the cutoff, if the closure has one.
    pub(super) fn subgrid_spectrum(
        &mut self,
        recorder: &mut Recorder,
        setup: Setup,
        geometry: &Geometry,
        stress: &Array,
    ) {
        self.samples
            .extend(setup.model.record_spectrum(recorder, geometry, stress).map(|sums| (SUBGRID_SPECTRUM, sums)));
    }

    pub(super) fn accumulate(&mut self, recorder: &mut Recorder, control: &Control) {
        let samples = self.samples.iter().map(|(name, array)| (*name, Some(array)));
        for (name, sample) in samples.chain([(WEIGHTS, None)]) {
            let shape = sample.map_or(Shape::new([1; 3], 1), |array| array.shape);
            let sums = recorder.small(Shape { fields: shape.fields * (BATCHES + 1), ..shape });
            let kernel = control.with_clock(Kernel::new("engine/solver/accumulate")).uint("BATCHES", BATCHES);
            let kernel = sample.iter().fold(kernel, |kernel, array| kernel.flag("SAMPLE", true).reads("sample", array));
            recorder.dispatch(kernel.updates("sums", &sums), Domain::planes(shape.size(), shape.fields));
            self.averages.push((name, sums));
        }
    }
}

fn shells_of_planes(recorder: &mut Recorder, structure: &Structure, kernel: Kernel, size: [u32; 3]) -> Array {
    let shells = [shell_count(structure), 1, size[2]];
    let planes = recorder.small_scratch(Shape::new(shells, 1));
    let kernel = (kernel.import("engine/solver/shells").writes("shells", &planes))
        .uints("STORED", size)
        .uints("GRID", structure.mesh.counts)
        .reals("LOWEST", structure.mesh.lowest_wavenumbers())
        .real("SHELL_OFFSET", SHELL_OFFSET);
    recorder.dispatch(kernel, Domain::planes(shells, 1));
    planes
}

/// From plane means, which between walls have been weighted already.
fn volume_mean(recorder: &mut Recorder, geometry: &Geometry, planes: &Array) -> Array {
    reduce::sum_along(recorder, planes, 2, if geometry.has_walls() { 1.0 } else { geometry.weights[0] })
}

/// Gives a kernel what `solver/stress.wgsl` needs.
pub(super) fn with_stress(kernel: Kernel, stress: Option<&Array>) -> Kernel {
    stress.iter().fold(kernel, |kernel, stress| kernel.flag("CLOSED", true).reads("stress", stress))
}

/// The shells that hold a mode of the box, counting the mean as shell 0.
fn shell_count(structure: &Structure) -> u32 {
    let lowest = structure.mesh.lowest_wavenumbers();
    let reach = |less: f64| [0, 1, 2].map(|axis| (f64::from(structure.mesh.counts[axis]) / 2.0 - less) * lowest[axis]);
    let corner = |less: f64| reach(less).iter().map(|k| k * k).sum::<f64>().sqrt();
    let highest = match structure.solver {
        Solver::Spectral { truncation: Truncation::Spherical, .. } => reach(0.5).into_iter().fold(0.0, f64::max),
        Solver::Spectral { .. } => corner(1.0),
        _ => corner(0.0),
    };
    (highest + SHELL_OFFSET) as u32 + 1
}

/// Records `solver/view.wgsl`, with a kernel that defines `fn pressure_here`. The flow must hold the vorticity.
pub(super) fn view(
    recorder: &mut Recorder,
    geometry: &Geometry,
    kernel: Kernel,
    flow: &Array,
    stress: Option<&Array>,
) -> Array {
    let view = recorder.scratch(Shape::new(geometry.points, measurement::quads(VIEWED) as u32));
    let kernel = with_stress(geometry.with_flow(kernel.import("engine/solver/view"), flow), stress);
    let kernel = kernel.lanes_of("View", &measurement::lanes(VIEWED)).uint("VIEW_QUADS", view.shape.fields);
    recorder.dispatch(kernel.writes("view", &view), Domain::planes(geometry.points, 1));
    view
}
