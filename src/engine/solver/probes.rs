//! Probes and planes, which interpolate the flow at any solver's points as its own bases do.

use std::ops::Range;

use super::{Method, Setup};
use crate::engine::structure::Structure;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, reduce};

/// The velocity and any scalars at the points, and the weights that interpolate them at some places.
struct Interpolation {
    velocity: Array,
    scalars: Option<Array>,
    /// For each place, a field with the weights along x, then y, then z. The lanes are for u, v, w and a scalar.
    weights: Array,
    grid: [u32; 3],
}

impl Interpolation {
    /// `places` are shares of the sides.
    fn new(recorder: &mut Recorder, method: &dyn Method, setup: Setup, places: &[[f64; 3]]) -> Self {
        let weights = record_weights(recorder, setup, places);
        let velocity = method.unload(recorder);
        let scalars = setup.has_scalars().then(|| method.unload_scalars(recorder));
        Self { velocity, scalars, weights, grid: setup.structure.mesh.counts }
    }

    /// The weighted sums along `axis`. Each place has a field for the velocity and one for any scalars. With
    /// `at_point` the weights along the other axes are applied too, so that plain sums along those finish the work.
    fn contract(&self, recorder: &mut Recorder, axis: usize, places: Range<u32>, at_point: bool) -> Array {
        let quads_a_place = if self.scalars.is_some() { 2 } else { 1 };
        let fields = places.len() as u32 * quads_a_place;
        let mut size = self.grid;
        size[axis] = 1;
        let sums = recorder.small_scratch(Shape::new(size, fields));
        let mut kernel = Kernel::new("engine/solver/probes/contract").flag("AT_POINT", at_point).words(&[places.start]);
        if let Some(scalars) = &self.scalars {
            kernel = kernel.flag("SCALARS", true).reads("scalars", scalars);
        }
        let kernel = kernel
            .uints("GRID", self.grid)
            .uint("AXIS", axis as u32)
            .uint("QUADS", quads_a_place)
            .reads("velocity", &self.velocity)
            .reads("weights", &self.weights)
            .updates("sums", &sums);
        recorder.dispatch(kernel, Domain::lines(axis, self.grid, fields));
        sums
    }
}

/// The device forms the weights along periodic axes, and takes those between walls from a table.
fn record_weights(recorder: &mut Recorder, setup: Setup, places: &[[f64; 3]]) -> Array {
    let structure = setup.structure;
    let place_count = places.len() as u32;
    let weights = recorder.small_scratch(Shape::new([structure.mesh.counts.iter().sum(), 1, 1], place_count));
    let shares: Vec<[f64; 4]> = places.iter().map(|&[x, y, z]| [x, y, z, z]).collect();
    let mut kernel =
        setup.control.with_clock(Kernel::new("engine/solver/probes/weights")).reads("places", &recorder.table(&shares));
    if structure.solver.is_channel() {
        let along_z = recorder.table(&weights_between_walls(structure, places));
        kernel = kernel.flag("WALLS", true).reads("along_z", &along_z);
    }
    let kernel = kernel
        .uints("GRID", structure.mesh.counts)
        .real("STAGGER", structure.solver.stagger())
        .writes("weights", &weights);
    recorder.dispatch(kernel, Domain::planes(weights.shape.size(), place_count));
    weights
}

/// The weight of each plane for each place. Where the fluid slips, w is odd about a wall and all else is even.
fn weights_between_walls(structure: &Structure, places: &[[f64; 3]]) -> Vec<[f64; 4]> {
    let column = structure.solver.column(structure.mesh.counts[2] as usize);
    let mut weights = Vec::new();
    for place in places {
        let z = 2.0 * place[2] - 1.0;
        let even_weights = column.interpolation(z, false);
        let odd_weights = column.interpolation(z, true);
        for (even, odd) in even_weights.into_iter().zip(odd_weights) {
            weights.push([even, even, odd, even]);
        }
    }
    weights
}

/// The quads of each probe, if the case has any.
pub fn probe(recorder: &mut Recorder, method: &dyn Method, setup: Setup) -> Option<Array> {
    let places: Vec<[f64; 3]> = setup.structure.probes.iter().map(|place| place.map(|share| share.0)).collect();
    if places.is_empty() {
        return None;
    }
    let interpolation = Interpolation::new(recorder, method, setup, &places);
    let summed_along_y = interpolation.contract(recorder, 1, 0..places.len() as u32, true);
    drop(interpolation);
    let summed_in_planes = reduce::sum_along(recorder, &summed_along_y, 0, 1.0);
    Some(reduce::sum_along(recorder, &summed_in_planes, 2, 1.0))
}

/// An array for each plane of the case.
pub fn cut(recorder: &mut Recorder, method: &dyn Method, setup: Setup) -> Vec<Array> {
    let cuts = &setup.structure.cuts;
    let mut places = Vec::new();
    for cut in cuts {
        let mut place = [0.0; 3];
        place[cut.normal] = cut.share.0;
        places.push(place);
    }
    let interpolation = Interpolation::new(recorder, method, setup, &places);
    let mut planes = Vec::new();
    for (index, cut) in (0..).zip(cuts) {
        planes.push(interpolation.contract(recorder, cut.normal, index..index + 1, false));
    }
    // None is released before all are formed, or they would share their memory.
    planes.into_iter().map(Array::released).collect()
}
