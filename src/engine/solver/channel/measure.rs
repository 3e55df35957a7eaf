//! What the channel measures at the start of a step.

use super::ChannelSolver;
use super::grid::ChannelGrid;
use crate::engine::control::gate;
use crate::engine::measurement::{further_lanes, profile_lanes};
use crate::engine::solver::Stage;
use crate::engine::solver::fourier::{self, Evaluated};
use crate::engine::solver::observe::{self, Observer, ScalarsAtPoints};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// The profiles need the pressure, which follows from the explicit terms. So these are kept until those are known.
pub struct MeasuredFlow {
    flow: Array,
    stress: Option<Array>,
}

impl ChannelSolver<'_> {
    /// In the first stage, measures the spectra along x and along y in each plane.
    pub(super) fn observe_line_spectra(&self, recorder: &mut Recorder, stage: &mut Stage, planes: &Array) {
        stage.observe(recorder, gate::SAMPLE, |recorder, observer| {
            let [x, y, _] = self.setup.structure.mesh.counts;
            let Shape { width: columns, planes: plane_count, .. } = planes.shape;
            let spectra = recorder.small_scratch(Shape::new([x / 2 + y / 2, 1, plane_count], 1));
            let kernel = self.working.kernel("line_spectra").uint("COLUMNS", columns);
            let kernel = kernel.reads("planes", planes).writes("spectra", &spectra);
            recorder.dispatch(kernel, Domain::planes([columns + y / 2, 1, plane_count], 1));
            observer.samples.push((observe::LINE_SPECTRA, spectra));
        });
    }

    /// In the first stage, measures the volume means, and returns what the profiles will need.
    pub(super) fn observe_flow(
        &self,
        recorder: &mut Recorder,
        stage: &mut Stage,
        evaluated: &Evaluated,
    ) -> Option<MeasuredFlow> {
        stage.observe(recorder, gate::MEASURE, |recorder, observer| {
            self.measure_scalars(recorder, observer, evaluated);
            let stress = evaluated.store_stress(recorder);
            self.measure_means(recorder, observer, &evaluated.flow, stress.as_ref());
            MeasuredFlow { flow: evaluated.flow.clone(), stress }
        })
    }

    /// In the first stage, measures the means of each plane, and frees the flow that was kept for them.
    pub(super) fn observe_profiles(
        &self,
        recorder: &mut Recorder,
        stage: &mut Stage,
        measured: Option<MeasuredFlow>,
        tests: &Array,
    ) {
        let Some(MeasuredFlow { flow, stress }) = measured else { return };
        stage.observe(recorder, gate::SAMPLE, |recorder, observer| {
            let pressure = self.working.pressure(recorder, &self.state, tests);
            let profiles = self.working.profiles(recorder, &flow, stress.as_ref(), &pressure);
            observer.samples.push((observe::PROFILES, profiles));
            if self.setup.structure.solver.is_general_channel() {
                let further = self.working.further_profiles(recorder, &flow, stress.as_ref());
                observer.samples.push((observe::FURTHER_PROFILES, further));
            }
        });
    }

    fn measure_means(&self, recorder: &mut Recorder, observer: &mut Observer, flow: &Array, stress: Option<&Array>) {
        let geometry = &self.working.geometry;
        let divergence = self.working.divergence(recorder, &self.state);
        let weights = recorder.table(&plane_weights(&geometry.weights, geometry.are_walls));
        let kernel =
            fourier::measuring(self.setup, geometry, flow, &divergence).reads("gradient", &self.pressure_gradient);
        let kernel = self.with_wall_count(kernel).reads("plane_weights", &weights);
        observer.measure(recorder, geometry, kernel, stress);
    }

    fn measure_scalars(&self, recorder: &mut Recorder, observer: &mut Observer, evaluated: &Evaluated) {
        let Some(scalars) = evaluated.scalars.clone() else { return };
        let grid = &self.working;
        let scalars = scalars.into_points(recorder, self.setup, &grid.transform);
        let shares_and_heights = grid.geometry.weights.iter().zip(&grid.bases.grid.nodes);
        let levels: Vec<[f64; 4]> = shares_and_heights.map(|(&share, &z)| [share, z, 0.0, 0.0]).collect();
        let kernel = Kernel::new("engine/solver/scalar_moments").reads("levels", &recorder.table(&levels));
        let kernel = kernel.flag("OPEN_ENDED", grid.bases.is_open_ended());
        let points = ScalarsAtPoints { flow: &evaluated.flow, scalars: &scalars, closure: evaluated.closure.as_ref() };
        observer.measure_scalars(recorder, self.setup, &grid.geometry, kernel, points);
    }
}

/// For each plane its share of the volume, and the factor that turns a volume mean of the shear into the mean of the
/// walls' shears.
fn plane_weights(shares: &[f64], are_walls: [bool; 2]) -> Vec<[f64; 4]> {
    let mut weights: Vec<[f64; 4]> = shares.iter().map(|&share| [share, 0.0, 0.0, 0.0]).collect();
    let top = shares.len() - 1;
    let [lower, upper] = are_walls.map(f64::from);
    let walls = (lower + upper).max(1.0);
    weights[0][1] = lower / walls / shares[0];
    weights[top][1] = -upper / walls / shares[top];
    weights
}

impl ChannelGrid<'_> {
    /// The divergence at points, which is only round-off.
    fn divergence(&self, recorder: &mut Recorder, state: &Array) -> Array {
        let size = self.modes(self.bases.degree + 1);
        let coefficients = recorder.scratch(Shape::new(size, 1));
        let kernel = self.expanding("divergence").reads("state", state).writes("result", &coefficients);
        recorder.dispatch(kernel, Domain::columns(size, 1));
        self.series_at_points(recorder, coefficients)
    }

    /// The plane means of `engine/solver/channel/profiles.wgsl`.
    pub fn profiles(&self, recorder: &mut Recorder, flow: &Array, stress: Option<&Array>, pressure: &Array) -> Array {
        let means = self.geometry.flow_means(recorder, flow);
        let mut kernel = Kernel::new("engine/solver/channel/profiles");
        kernel = self.geometry.with_flow(kernel, flow).reads("means", &means);
        kernel = observe::with_stress(kernel, stress);
        kernel = kernel.reads("pressure", pressure).lanes_of("Profile", profile_lanes::MEMBERS);
        if self.bases.slips {
            kernel = self.setup.control.with_settings(kernel);
        }
        self.geometry.plane_means(recorder, kernel, profile_lanes::QUADS as u32)
    }

    /// The plane means of `engine/solver/channel/further_profiles.wgsl`.
    fn further_profiles(&self, recorder: &mut Recorder, flow: &Array, stress: Option<&Array>) -> Array {
        let means = self.geometry.flow_means(recorder, flow);
        let mut kernel = self.setup.control.with_settings(Kernel::new("engine/solver/channel/further_profiles"));
        kernel = observe::with_stress(self.geometry.with_flow(kernel, flow), stress).reads("means", &means);
        if let Some(formula) = self.formula_term(recorder) {
            kernel = kernel.include(&formula).flag("FORMULAS", true);
        }
        let kernel = kernel.lanes_of("Further", further_lanes::MEMBERS).words(&[0]);
        self.geometry.plane_means(recorder, kernel, further_lanes::ALL_QUADS as u32)
    }
}
