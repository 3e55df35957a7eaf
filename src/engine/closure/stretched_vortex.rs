//! The physical-space stretched-vortex model of Voelkl, Pullin & Chan (2000).
//!
//! The paper leaves open which σ two vortices have. F2 is linear in the orientation's distribution, so Q is the
//! weighted mean of the two vortices' own.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::{LazyLock, Mutex, PoisonError};

use super::options::{Alignment, Average, Integral};
use super::{Geometry, Model, Plane, Stage, structure_integral};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

const EXACT_PIECES: u32 = 64;

/// The separation r of the structure function in one plane, and the weight of each pair or single neighbour.
fn separation(geometry: &Geometry, plane: &Plane, spherical: bool) -> (f64, [f64; 4]) {
    let [x, y] = [0, 1].map(|axis| geometry.steps[axis] * f64::from(geometry.reach));
    let (r, count) = if spherical { ((x * y * plane.spacing[2]).cbrt(), 6.0) } else { ((x * y).sqrt(), 4.0) };
    (r, [x, y, plane.gaps[0], plane.gaps[1]].map(|gap| (r / gap).powf(2.0 / 3.0) / count))
}

/// Every stage of every sequence asks for the same pieces.
fn exact_pieces(d: f64) -> Vec<[f64; 4]> {
    type Pieces = HashMap<u64, Vec<[f64; 4]>>;
    static KNOWN: LazyLock<Mutex<Pieces>> = LazyLock::new(Mutex::default);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.entry(d.to_bits()).or_insert_with(|| structure_integral::cubic_pieces(d, EXACT_PIECES)).clone()
}

/// Gives a kernel `closure/vortex_model.wgsl`'s options and table, for planes with these (Δ, r, weights). It also
/// returns the table.
pub fn with_model(
    recorder: &mut Recorder,
    kernel: Kernel,
    model: &Model,
    planes: &[(f64, f64, [f64; 4])],
) -> (Kernel, Array) {
    let spherical = model.options.average == Average::Spherical;
    let exact = model.options.q == Integral::Exact && !spherical;
    let mut table = Vec::new();
    for &(delta, r, weights) in planes {
        let d = r / delta;
        let integral = if spherical { structure_integral::spherical(d) } else { 0.0 };
        table.extend([[(PI / delta).powf(2.0 / 3.0), d * d, d.powf(4.0 / 3.0), integral], weights]);
        table.extend(if exact { exact_pieces(d) } else { Vec::new() });
    }
    let table = recorder.table(&table);
    let kernel = (kernel.reads("vortex_table", &table).uint("Q_PIECES", if exact { EXACT_PIECES } else { 0 }))
        .flag("SPHERICAL", spherical)
        .flag("EXACT_Q", exact)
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

pub(super) fn prepare(stage: &mut Stage) -> Kernel {
    let (geometry, spherical) = (stage.geometry, stage.model.options.average == Average::Spherical);
    let describe = |plane: &Plane| {
        let (r, weights) = separation(geometry, plane, spherical);
        (plane.spacing[2], r, weights)
    };
    let planes: Vec<_> = geometry.planes.iter().map(describe).collect();
    let kernel = stage.pointwise();
    let (kernel, table) = with_model(stage.recorder, kernel, stage.model, &planes);
    if !spherical {
        return kernel;
    }
    let along_z = stage.recorder.scratch(Shape::new(geometry.points, 1));
    let forming =
        stage.kernel("vortex_along_z").reads("vortex_table", &table).uint("Q_PIECES", 0).writes("formed", &along_z);
    stage.recorder.dispatch(forming, Domain::columns(geometry.points, 1));
    kernel.reads("along_z", &along_z)
}
