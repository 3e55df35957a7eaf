//! Probes and planes, which interpolate the flow at any solver's points as its own bases do.

use super::{Method, Setup};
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
    fn new(recorder: &mut Recorder, method: &impl Method, setup: Setup, places: &[[f64; 3]]) -> Self {
        let (structure, count) = (setup.structure, places.len() as u32);
        let shares: Vec<[f64; 4]> = places.iter().map(|own| [0, 1, 2, 2].map(|axis| own[axis])).collect();
        let weights = recorder.small_scratch(Shape::new([structure.mesh.counts.iter().sum(), 1, 1], count));
        let mut kernel = setup
            .control
            .with_clock(Kernel::new("engine/solver/probes/weights"))
            .reads("places", &recorder.table(&shares));
        if structure.solver.is_channel() {
            let column = structure.solver.column(structure.mesh.counts[2] as usize);
            let along_z = |own: &[f64; 4]| {
                let [even, odd] = [false, true].map(|is_odd| column.interpolation(2.0 * own[2] - 1.0, is_odd));
                even.into_iter().zip(odd).map(|(even, odd)| [even, even, odd, even])
            };
            kernel = kernel
                .flag("WALLS", true)
                .reads("along_z", &recorder.table(&Vec::from_iter(shares.iter().flat_map(along_z))));
        }
        let kernel = kernel
            .uints("GRID", structure.mesh.counts)
            .real("STAGGER", structure.solver.stagger())
            .writes("weights", &weights);
        recorder.dispatch(kernel, Domain::planes(weights.shape.size(), count));
        let velocity = method.unload(recorder);
        Self {
            velocity,
            scalars: (setup.scalars() > 0).then(|| method.unload_scalars(recorder)),
            weights,
            grid: structure.mesh.counts,
        }
    }

    /// Sums along `axis` for so many places from the first, with a field for the velocity and one for any scalars of each.
    fn contract(&self, recorder: &mut Recorder, axis: usize, [first, count]: [u32; 2], at_point: bool) -> Array {
        let (mut size, quads) = (self.grid, 1 + u32::from(self.scalars.is_some()));
        size[axis] = 1;
        let sums = recorder.small_scratch(Shape::new(size, count * quads));
        let kernel = Kernel::new("engine/solver/probes/contract").flag("AT_POINT", at_point).words(&[first]);
        let kernel = self.scalars.iter().fold(kernel, |kernel, own| kernel.flag("SCALARS", true).reads("scalars", own));
        let kernel = kernel.uints("GRID", self.grid).uint("AXIS", axis as u32).uint("QUADS", quads);
        let kernel = kernel.reads("velocity", &self.velocity).reads("weights", &self.weights).updates("sums", &sums);
        recorder.dispatch(kernel, Domain::lines(axis, self.grid, count * quads));
        sums
    }
}

/// The quads of each probe, if the case has any.
pub fn probe(recorder: &mut Recorder, method: &impl Method, setup: Setup) -> Option<Array> {
    let places: Vec<[f64; 3]> = setup.structure.probes.iter().map(|place| place.map(|share| share.0)).collect();
    let places = Some(&places).filter(|places| !places.is_empty())?;
    let partial =
        Interpolation::new(recorder, method, setup, places).contract(recorder, 1, [0, places.len() as u32], true);
    let planes = reduce::sum_along(recorder, &partial, 0, 1.0);
    Some(reduce::sum_along(recorder, &planes, 2, 1.0))
}

/// An array for each plane of the case.
pub fn cut(recorder: &mut Recorder, method: &impl Method, setup: Setup) -> Vec<Array> {
    let planes: Vec<_> = setup.structure.cuts.iter().map(|cut| (cut.normal, cut.share.0)).collect();
    let places: Vec<[f64; 3]> =
        planes.iter().map(|&(axis, place)| [0, 1, 2].map(|own| if own == axis { place } else { 0.0 })).collect();
    let interpolation = Interpolation::new(recorder, method, setup, &places);
    let sums: Vec<Array> =
        (0..).zip(planes).map(|(index, (axis, _))| interpolation.contract(recorder, axis, [index, 1], false)).collect();
    sums.into_iter().map(Array::released).collect()
}
