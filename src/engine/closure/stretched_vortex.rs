//! The physical-space stretched-vortex model of Voelkl, Pullin & Chan (2000).
//!
//! The paper leaves open which σ two vortices have. F2 is linear in the orientation's distribution, so Q is the
//! weighted mean of the two vortices' own.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::{LazyLock, Mutex, PoisonError};

use super::options::{Alignment, Average, Integral};
use super::{ClosureStage, Geometry, Model, Plane, structure_integral};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// The exact Q is tabulated as this many cubic pieces.
const EXACT_PIECES: u32 = 64;

/// The separation r of the structure function in one plane: the geometric mean of the distances that it spans.
fn separation(geometry: &Geometry, plane: &Plane, is_spherical: bool) -> f64 {
    let [x, y, _] = geometry.neighbour_distances();
    if is_spherical { (x * y * plane.spacing[2]).cbrt() } else { (x * y).sqrt() }
}

/// The weights in F2(r) of each neighbour along x, of each along y, of the one above and of the one below.
fn neighbour_weights(geometry: &Geometry, plane: &Plane, r: f64, is_spherical: bool) -> [f64; 4] {
    let [x, y, _] = geometry.neighbour_distances();
    let [above, below] = plane.gaps;
    let neighbours = if is_spherical { 6.0 } else { 4.0 };
    // Kolmogorov's two-thirds law takes each squared difference from its own distance to r.
    [x, y, above, below].map(|distance| (r / distance).powf(2.0 / 3.0) / neighbours)
}

/// Every stage of every sequence asks for the same pieces, so they are kept.
fn exact_pieces(d: f64) -> Vec<[f64; 4]> {
    type PiecesBySeparation = HashMap<u64, Vec<[f64; 4]>>;
    static KNOWN: LazyLock<Mutex<PiecesBySeparation>> = LazyLock::new(Mutex::default);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.entry(d.to_bits()).or_insert_with(|| structure_integral::cubic_pieces(d, EXACT_PIECES)).clone()
}

/// Gives a kernel the options and the table of `shaders/engine/closure/vortex_model.wgsl`, for planes with these
/// (Δ, r, weights). It also returns the table.
pub fn with_model(
    recorder: &mut Recorder,
    kernel: Kernel,
    model: &Model,
    planes: &[(f64, f64, [f64; 4])],
) -> (Kernel, Array) {
    let is_spherical = model.options.average == Average::Spherical;
    let is_exact = model.options.q == Integral::Exact && !is_spherical;
    let mut quads = Vec::new();
    for &(delta, r, weights) in planes {
        let cutoff = PI / delta;
        let d = r / delta;
        let integral = if is_spherical { structure_integral::spherical(d) } else { 0.0 };
        quads.push([cutoff.powf(2.0 / 3.0), d * d, d.powf(4.0 / 3.0), integral]);
        quads.push(weights);
        if is_exact {
            quads.extend(exact_pieces(d));
        }
    }
    let table = recorder.table(&quads);
    let kernel = kernel
        .reads("vortex_table", &table)
        .uint("Q_PIECES", if is_exact { EXACT_PIECES } else { 0 })
        .flag("SPHERICAL", is_spherical)
        .flag("EXACT_Q", is_exact)
        .flag("TWO_VORTICES", model.options.alignment == Alignment::E2AndE3)
        .flag("FINITE_J", !model.options.has_infinite_constant)
        .real("LARGE_D_FACTOR", PI * structure_integral::large_d_constant())
        .real("SMALL_D_FACTOR", 3.0 * PI.powf(7.0 / 3.0) / 16.0);
    (kernel, table)
}

/// The kernels take J^(−2/3).
pub(super) fn constants(parameters: &[f64]) -> Vec<f64> {
    vec![parameters[0].powf(-2.0 / 3.0)]
}

pub(super) fn prepare(stage: &mut ClosureStage) -> Kernel {
    let geometry = stage.geometry;
    let is_spherical = stage.model.options.average == Average::Spherical;
    let mut planes = Vec::new();
    for plane in &geometry.planes {
        let r = separation(geometry, plane, is_spherical);
        planes.push((plane.spacing[2], r, neighbour_weights(geometry, plane, r, is_spherical)));
    }
    let kernel = stage.pointwise();
    let (kernel, table) = with_model(stage.recorder, kernel, stage.model, &planes);
    if !is_spherical {
        return kernel;
    }

    // The neighbours above and below lie in other planes, so a kernel that runs along columns forms their part of F2.
    let along_z = stage.recorder.scratch(Shape::new(geometry.points, 1));
    let forming =
        stage.kernel("vortex_along_z").reads("vortex_table", &table).uint("Q_PIECES", 0).writes("formed", &along_z);
    stage.recorder.dispatch(forming, Domain::columns(geometry.points, 1));
    kernel.reads("along_z", &along_z)
}
