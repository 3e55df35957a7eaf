//! What the solvers reduce on the device: the history's totals, shell spectra, time averages and ParaView's fields.

use super::Setup;
use crate::engine::closure::{DiagnosticQuads, Geometry, Prepared};
use crate::engine::control::{Control, MEASURED_QUADS, gate};
use crate::engine::measurement::scalar_lanes;
use crate::engine::measurement::viewed::ALL as VIEWED;
use crate::engine::measurement::{self, history};
use crate::engine::structure::{Sampling, Solver, Structure, Truncation, ViewLayout};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, reduce};

pub const TOTALS: &str = "totals";
pub const SHELLS: &str = "shells";
pub const SUBGRID_SPECTRUM: &str = "subgrid_spectrum";
pub const PROFILES: &str = "profiles";
pub const FURTHER_PROFILES: &str = "further_profiles";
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
/// The volume means of a closure's diagnostics, and their means in each plane times its share of the volume.
pub const DIAGNOSTICS: &str = "diagnostics";
pub const DIAGNOSTIC_PROFILES: &str = "diagnostic_profiles";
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
    /// The last quads of a row of the history: the flow at each probe, and then the closure's diagnostics.
    pub row_ending: Option<Array>,
}

/// What the moments of the scalars are formed from.
pub(super) struct ScalarsAtPoints<'a> {
    pub flow: &'a Array,
    pub scalars: &'a Array,
    pub closure: Option<&'a Prepared>,
}

impl Observer {
    pub fn sample(&self, name: &str) -> Option<&Array> {
        self.samples.iter().find(|(known, _)| *known == name).map(|(_, array)| array)
    }

    /// Records the volume means of `engine/solver/measure.wgsl`, with a kernel that defines `fn resolved`.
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

    /// Records the means of `engine/solver/scalar_moments.wgsl`. `kernel` is of that file.
    pub(super) fn measure_scalars(
        &mut self,
        recorder: &mut Recorder,
        setup: Setup,
        geometry: &Geometry,
        mut kernel: Kernel,
        points: ScalarsAtPoints,
    ) {
        let moment_quads = scalar_lanes::QUADS as u32;
        let fluxes = points.closure.map(|closure| setup.model.store_fluxes(recorder, closure, points.scalars));
        if let Some(fluxes) = &fluxes {
            kernel = kernel.flag("CLOSED", true).reads("fluxes", fluxes);
        }
        let kernel = setup
            .control
            .with_settings(geometry.with_flow(kernel, points.flow))
            .reads("scalars", points.scalars)
            .lanes_of("Moments", scalar_lanes::MEMBERS)
            .uint("MOMENT_QUADS", moment_quads)
            .unrolled("SCALAR_COUNT", setup.scalar_count());
        let planes = geometry.plane_means(recorder, kernel, setup.scalar_count() * moment_quads);
        self.samples.push((SCALAR_TOTALS, volume_mean(recorder, geometry, &planes)));
        if geometry.has_walls() {
            self.samples.push((SCALAR_PROFILES, planes));
        }
    }

    /// Records the means of a closure's diagnostics, and adds them to the row's ending.
    pub(super) fn measure_diagnostics(
        &mut self,
        recorder: &mut Recorder,
        geometry: &Geometry,
        quads: &DiagnosticQuads,
    ) {
        let kernel = Kernel::new("engine/solver/diagnostics");
        let summing = kernel
            .clone()
            .uint("FIRST_DIAGNOSTIC", quads.first)
            .reads("weights", &geometry.share_table(recorder))
            .reads("formed", &quads.array);
        let planes = geometry.plane_means(recorder, summing, quads.count);
        let mut ending = reduce::sum_along(recorder, &planes, 2, 1.0);
        self.samples.push((DIAGNOSTICS, ending.clone()));
        if geometry.has_walls() {
            self.samples.push((DIAGNOSTIC_PROFILES, planes));
        }
        if let Some(probes) = &self.row_ending {
            let joined = recorder.small_scratch(Shape::new([1; 3], probes.shape.fields + quads.count));
            let joining = kernel
                .named("join")
                .flag("JOINS", true)
                .uint("PROBE_QUADS", probes.shape.fields)
                .reads("probes", probes)
                .reads("means", &ending)
                .writes("result", &joined);
            recorder.dispatch(joining, Domain::planes([1; 3], joined.shape.fields));
            ending = joined;
        }
        self.row_ending = Some(ending);
    }

    /// Records the spectra, with a kernel that defines `fn energy_at` for these modes. The history needs only the
    /// energy's, so the others are formed only for a sample.
    pub(super) fn shells(&mut self, recorder: &mut Recorder, setup: Setup, kernel: Kernel, modes: &Array) {
        let structure = setup.structure;
        let size = modes.shape.size();
        let shells = self.sum_shells(recorder, structure, SHELLS, kernel.clone(), size);
        record_inverse_moment(recorder, setup.control, &shells);
        recorder.gated(gate::SAMPLE, |recorder| {
            if setup.has_scalars() {
                let of_scalars = setup.with_scalars(kernel.clone().named("scalars"), modes);
                self.sum_shells(recorder, structure, SCALAR_SHELLS, of_scalars, size);
            }
            if structure.is_anisotropic {
                let horizontal = kernel.named("horizontal").flag("HORIZONTAL", true);
                let planes = shells_of_planes(recorder, structure, horizontal, size);
                self.samples.push((HORIZONTAL_SHELLS, reduce::sum_along(recorder, &planes, 2, 1.0)));
                self.samples.push((PLANE_ENERGIES, reduce::sum_along(recorder, &planes, 0, 1.0)));
            }
        });
    }

    /// Records as a sample the sum over each shell of a kernel's `fn energy_at`, for an array of modes of `size`.
    pub(super) fn sum_shells(
        &mut self,
        recorder: &mut Recorder,
        structure: &Structure,
        name: &'static str,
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
        if let Some(sums) = setup.model.record_spectrum(recorder, geometry, stress) {
            self.samples.push((SUBGRID_SPECTRUM, sums));
        }
    }

    /// Records the adding of each sample to its time average.
    pub(super) fn accumulate(&mut self, recorder: &mut Recorder, control: &Control) {
        for (name, sample) in &self.samples {
            self.averages.push((name, batch_sums(recorder, control, Some(sample))));
        }
        let mut weights: Vec<&str> = self.samples.iter().filter_map(|(name, _)| Sampling::weights_of(name)).collect();
        weights.dedup();
        for name in [WEIGHTS].into_iter().chain(weights) {
            self.averages.push((name, batch_sums(recorder, control, None)));
        }
    }
}

/// The sums over each batch of a sample, or without one of 1. Their rounding error follows the last batch.
fn batch_sums(recorder: &mut Recorder, control: &Control, sample: Option<&Array>) -> Array {
    let shape = sample.map_or(Shape::new([1; 3], 1), |array| array.shape);
    let sums = recorder.small(Shape { fields: shape.fields * (BATCHES + 1), ..shape });
    let mut kernel = control.with_clock(Kernel::new("engine/solver/accumulate")).uint("BATCHES", BATCHES);
    if let Some(sample) = sample {
        kernel = kernel.flag("SAMPLE", true).reads("sample", sample);
    }
    recorder.dispatch(kernel.updates("sums", &sums), Domain::planes(shape.size(), shape.fields));
    sums
}

/// Records Σ E/k, from which the integral scale follows.
fn record_inverse_moment(recorder: &mut Recorder, control: &Control, shells: &Array) {
    let kernel = control
        .with_settings(Kernel::new("engine/solver/inverse_moment"))
        .uint("SHELLS", shells.shape.width)
        .reads("shells", shells);
    recorder.dispatch(kernel, Domain::items(1));
}

/// The part of each shell's sum that lies in each plane of modes.
fn shells_of_planes(recorder: &mut Recorder, structure: &Structure, kernel: Kernel, size: [u32; 3]) -> Array {
    let shells = [shell_count(structure), 1, size[2]];
    let planes = recorder.small_scratch(Shape::new(shells, 1));
    let kernel = kernel
        .import("engine/solver/shells")
        .writes("shells", &planes)
        .uints("STORED", size)
        .uints("GRID", structure.mesh.counts)
        .reals("LOWEST", structure.mesh.lowest_wavenumbers())
        .real("SHELL_OFFSET", SHELL_OFFSET);
    recorder.dispatch(kernel, Domain::planes(shells, 1));
    planes
}

/// The shells that hold a mode of the box, counting the mean as shell 0.
fn shell_count(structure: &Structure) -> u32 {
    let lowest = structure.mesh.lowest_wavenumbers();
    // The wavenumber along each axis that lies so many modes below Nyquist's.
    let below_nyquist =
        |modes: f64| [0, 1, 2].map(|axis| (f64::from(structure.mesh.counts[axis]) / 2.0 - modes) * lowest[axis]);
    let length = |wavevector: [f64; 3]| wavevector.iter().map(|k| k * k).sum::<f64>().sqrt();
    let highest = match structure.solver {
        Solver::Spectral { truncation: Truncation::Spherical, .. } => {
            below_nyquist(0.5).into_iter().fold(0.0, f64::max)
        }
        Solver::Spectral { .. } => length(below_nyquist(1.0)),
        _ => length(below_nyquist(0.0)),
    };
    (highest + SHELL_OFFSET) as u32 + 1
}

/// From plane means, which between walls have been weighted already.
fn volume_mean(recorder: &mut Recorder, geometry: &Geometry, planes: &Array) -> Array {
    let weight = if geometry.has_walls() { 1.0 } else { geometry.weights[0] };
    reduce::sum_along(recorder, planes, 2, weight)
}

/// Gives a kernel the subgrid stress and the flag CLOSED, if there is a stress.
pub(super) fn with_stress(kernel: Kernel, stress: Option<&Array>) -> Kernel {
    match stress {
        Some(stress) => kernel.flag("CLOSED", true).reads("stress", stress),
        None => kernel,
    }
}

/// What a view is formed from. The flow must hold the vorticity.
pub(super) struct ViewSources<'a> {
    pub flow: &'a Array,
    pub stress: Option<&'a Array>,
    pub diagnostics: Option<DiagnosticQuads>,
    /// The closure's own fields at the same points, if it has any.
    pub memory: Option<&'a Array>,
}

/// Records `engine/solver/view.wgsl`, with a kernel that defines `fn pressure_here`.
pub(super) fn view(
    recorder: &mut Recorder,
    layout: &ViewLayout,
    geometry: &Geometry,
    kernel: Kernel,
    sources: ViewSources,
) -> Array {
    let view = recorder.scratch(Shape::new(geometry.points, layout.quads() as u32));
    let mut kernel = geometry.with_flow(kernel.import("engine/solver/view"), sources.flow);
    if let Some(DiagnosticQuads { array, first, count }) = &sources.diagnostics {
        kernel = kernel
            .flag("DIAGNOSTICS", true)
            .uint("FIRST_DIAGNOSTIC", *first)
            .unrolled("DIAGNOSTIC_QUADS", *count)
            .reads("formed", array);
    }
    if layout.has_stress {
        kernel = kernel.flag("SHOWS_STRESS", true).uint("FIRST_OF_STRESS", layout.first_of_stress() as u32);
    }
    if layout.has_gradient {
        kernel = kernel.flag("SHOWS_GRADIENT", true).uint("FIRST_OF_GRADIENT", layout.first_of_gradient() as u32);
    }
    let kernel = with_stress(kernel, sources.stress)
        .lanes_of("View", &measurement::lanes(VIEWED))
        .uint("VIEW_QUADS", ViewLayout::FIRST_OF_DIAGNOSTICS as u32)
        .writes("view", &view);
    recorder.dispatch(kernel, Domain::planes(geometry.points, 1));

    if let Some(memory) = sources.memory.filter(|_| layout.memory_quads > 0) {
        let kernel = Kernel::new("engine/solver/view_memory")
            .uint("FIRST_OF_MEMORY", layout.first_of_memory() as u32)
            .reads("memory", memory)
            .updates("view", &view);
        recorder.dispatch(kernel, Domain::planes(geometry.points, layout.memory_quads as u32));
    }
    view
}
