//! The right-hand side: gradients, fluxes and forcing.

use super::Compact;
use super::lines::Operator::{self, DerivativeDown, DerivativeUp, MeanDown, MeanUp};
use super::lines::{Job, Store};
use crate::closure::Resolved;
use crate::gpu::{Access, Array, Domain, Kernel, Recorder, Shape, reduce};
use crate::solver::{Band, observe};

/// Of the edge fields (12, 13, 23), those that are staggered along each axis.
const EDGES_ALONG: [[u32; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

pub struct Fluxes {
    /// For each axis, the flux of each component along it.
    along: [Array; 3],
    /// Skew-symmetric form: ½ u_a ∂u_c/∂x_a as field 3a + c, where the flux lies.
    convective: Option<Array>,
}

pub fn with_gradients(kernel: Kernel, along: &[Array; 3], access: Access) -> Kernel {
    let named = ["along_x", "along_y", "along_z"].into_iter().zip(along);
    named.fold(kernel, |kernel, (name, array)| kernel.bind(name, array, access))
}

/// One job for each component, which takes `own` if it points along `axis` and `other` if not.
fn component_jobs(axis: usize, [own, other]: [Operator; 2], first: u32) -> Vec<Job> {
    (0..3).map(|part| (if part == axis as u32 { own } else { other }, first + part, part)).collect()
}

impl Compact<'_> {
    /// For each axis a: ∂u/∂x_a, ∂v/∂x_a and ∂w/∂x_a where their fluxes lie, and u_a at the centre.
    pub(super) fn gradients(&self, recorder: &mut Recorder) -> [Array; 3] {
        [0, 1, 2].map(|axis| {
            let (result, mut jobs) =
                (self.scratch(recorder, 4), component_jobs(axis, [DerivativeDown, DerivativeUp], 0));
            jobs.push((MeanDown, axis as u32, 3));
            self.lines.apply(recorder, axis, [&self.velocity, &result], &jobs, Store::Set);
            result
        })
    }

    /// Moves each triple (12, 13, 23) of `fields` between edges and centres, in place.
    fn shift_shears(&self, recorder: &mut Recorder, fields: &Array, mean: Operator) {
        for (axis, edges) in EDGES_ALONG.iter().enumerate() {
            let triples = (0..fields.shape.fields).step_by(3);
            let jobs: Vec<Job> =
                triples.flat_map(|first| edges.map(|edge| (mean, first + edge, first + edge))).collect();
            self.lines.apply(recorder, axis, [fields, fields], &jobs, Store::Set);
        }
    }

    /// The flow of `closure/flow.wgsl` at the centres.
    pub(super) fn flow(&self, recorder: &mut Recorder, gradients: &[Array; 3], fields: u32) -> Array {
        let shears = self.scratch(recorder, 3 * (fields - 1));
        let kernel =
            |file: &str| with_gradients(self.kernel(file), gradients, Access::Read).flag("VORTICITY", fields > 2);
        self.each_quad(recorder, kernel("shears").writes("shears", &shears).traffic(self.quads(3 + 3 * fields)));
        self.shift_shears(recorder, &shears, MeanDown);
        let flow = recorder.scratch(Shape::new(self.geometry.points, fields));
        let traffic = self.quads(2 + 7 * fields);
        self.each_quad(recorder, kernel("flow").reads("shears", &shears).writes("flow", &flow).traffic(traffic));
        flow
    }

    /// Turns the gradients into fluxes, in place. `pressure` is the guess that they include.
    pub(super) fn fluxes(
        &self,
        recorder: &mut Recorder,
        along: [Array; 3],
        stress: Option<Array>,
        pressure: Option<&Array>,
        stage: u32,
    ) -> Fluxes {
        let convective = self.skew_symmetric.then(|| self.scratch(recorder, 9));
        let kernel = |file: &str| {
            let kernel = with_gradients(self.with_settings(self.kernel(file)), &along, Access::Update);
            convective.iter().fold(kernel, |kernel, array| kernel.flag("SKEW", true).updates("convective", array))
        };
        let extra =
            |closed: u32, skew: u32| u32::from(stress.is_some()) * closed + u32::from(self.skew_symmetric) * skew;
        let (normal_quads, shear_quads) = (self.quads(11 + extra(4, 3)), self.quads(18 + extra(3, 6)));
        let normal = observe::with_stress(kernel("normal_flux"), stress.as_ref());
        let normal = pressure.iter().fold(normal, |kernel, array| kernel.flag("GUESS", true).reads("pressure", array));
        let normal = normal.reals("INVERSE_SPACING", self.lines.spacing.map(f64::recip)).words(&[stage]);
        self.each_quad(recorder, normal.traffic(normal_quads));
        let shear_stress = stress.map(|stress| {
            let shears = self.scratch(recorder, 3);
            let pack = self.kernel("pack").named("stress").uint("PART", 1).reads("source", &stress);
            self.each_quad(recorder, pack.writes("result", &shears).traffic(self.quads(7)));
            self.shift_shears(recorder, &shears, MeanUp);
            shears
        });
        // Fields 2a and 2a + 1 are the two other components, moved along a to the edges.
        let edges = self.scratch(recorder, 6);
        for axis in 0..3 {
            let jobs: Vec<Job> =
                (0..3).filter(|&part| part != axis).zip(2 * axis..).map(|(from, to)| (MeanUp, from, to)).collect();
            self.lines.apply(recorder, axis as usize, [&self.velocity, &edges], &jobs, Store::Set);
        }
        let shear = observe::with_stress(kernel("shear_flux").reads("edges", &edges), shear_stress.as_ref());
        self.each_quad(recorder, shear.traffic(shear_quads));
        Fluxes { along, convective }
    }

    /// Subtracts the divergence of the fluxes from `result`, or from zero if `afresh`.
    pub(super) fn subtract_divergence(&self, recorder: &mut Recorder, fluxes: Fluxes, result: &Array, afresh: bool) {
        for (axis, flux) in fluxes.along.iter().enumerate() {
            let store = if afresh && axis == 0 { Store::SetNegative } else { Store::Subtract };
            self.lines.apply(
                recorder,
                axis,
                [flux, result],
                &component_jobs(axis, [DerivativeUp, DerivativeDown], 0),
                store,
            );
            if let Some(convective) = &fluxes.convective {
                let jobs = component_jobs(axis, [MeanUp, MeanDown], 3 * axis as u32);
                self.lines.apply(recorder, axis, [convective, result], &jobs, Store::Subtract);
            }
        }
    }

    pub(super) fn band(&self, recorder: &mut Recorder, k_max: f64) -> Band {
        let band = self.scratch(recorder, 3);
        let select = |kernel: Kernel| kernel.flag("BAND", true).real("K_MAX", k_max);
        self.weigh_modes(recorder, [&self.velocity, &band], |phase| phase * phase, select);
        let squares = self.kernel("force").named("energy").flag("ENERGY", true).reads("band", &band);
        let square = reduce::total(recorder, squares, self.lines.packed.size(), 1.0 / self.setup.spec.points() as f64);
        Band { velocity: band, square }
    }

    /// Adds the forcing to `result`.
    pub(super) fn force(&self, recorder: &mut Recorder, band: &Band, result: &Array) {
        let kernel = band.bind(self.with_settings(self.kernel("force")));
        recorder.dispatch(kernel.updates("result", result), Domain::planes(self.lines.packed.size(), 3));
    }
}
