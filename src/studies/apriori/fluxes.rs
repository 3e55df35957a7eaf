//! The exact and the modelled subgrid fluxes of scalars. Each is held as the normal part of a stress, and so scored like one.

use super::Subject;
use super::filtering::Filtering;
use crate::engine::closure::{Flux, Geometry, Model, Prepared, STRESS};
use crate::engine::solver::spectral::PeriodicGrid;
use crate::gpu::fft::transfer::derivative;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// The filtered scalars, with a lane for each.
pub struct Filtered {
    values: Array,
    slopes: [Array; 3],
    /// For each scalar, its exact flux.
    exact: Vec<Subject>,
}

fn run(
    recorder: &mut Recorder,
    geometry: &Geometry,
    (job, index): (&'static str, usize),
    bind: impl FnOnce(Kernel) -> Kernel,
) {
    let kernel = Kernel::new("studies/apriori/flux").named(&job.to_lowercase()).flag(job, true).words(&[index as u32]);
    recorder.dispatch(bind(kernel), Domain::planes(geometry.points, 1));
}

/// The filtered uθ of so many scalars, which must come before the velocity is filtered.
pub fn products(recorder: &mut Recorder, filtering: Filtering, factors: [&Array; 2], count: usize) -> Vec<Array> {
    let product = |index: usize| {
        filtering.product(recorder, factors, |recorder, [velocity, values]| {
            let flux = recorder.scratch_fields(filtering.geometry.points, STRESS);
            run(recorder, filtering.geometry, ("PRODUCTS", index), |kernel| {
                kernel.reads("velocity", velocity).reads("values", values).writes("flux", &flux)
            });
            flux
        })
    };
    (0..count).map(product).collect()
}

impl Filtered {
    /// Filters `values` in place. The velocity and the `products` have been filtered.
    pub fn new(
        recorder: &mut Recorder,
        filtering: Filtering,
        [velocity, values]: [&Array; 2],
        products: Vec<Array>,
    ) -> Self {
        let geometry = filtering.geometry;
        filtering.apply(recorder, values);
        let exact = |(index, flux): (usize, Array)| {
            let carried = recorder.scratch(Shape::new(geometry.points, 1));
            run(recorder, geometry, ("EXACT", index), |kernel| {
                kernel
                    .reads("velocity", velocity)
                    .reads("values", values)
                    .updates("flux", &flux)
                    .writes("carried", &carried)
            });
            Subject::new(recorder, geometry, flux, carried, true)
        };
        let exact = products.into_iter().enumerate().map(exact).collect();
        Self {
            exact,
            slopes: [0, 1, 2].map(|axis| derivative(recorder, values, axis, geometry.steps[axis])),
            values: values.clone(),
        }
    }

    /// The moments of each scalar that has a flux, with its index.
    pub fn compare(
        &self,
        recorder: &mut Recorder,
        (grid, flow): (&PeriodicGrid, &Array),
        model: &Model,
        closure: Prepared,
    ) -> Vec<(usize, Array)> {
        let geometry = &grid.geometry;
        let scalars = recorder.scratch_fields(geometry.points, model.scalar_fields());
        for index in 0..model.fluxes.len() {
            let slopes = ["along_x", "along_y", "along_z"].into_iter().zip(&self.slopes);
            run(recorder, geometry, ("GATHER", index), |kernel| {
                slopes
                    .fold(kernel, |kernel, (name, own)| kernel.reads(name, own))
                    .reads("values", &self.values)
                    .updates("scalars", &scalars)
            });
        }
        let closure = model.mix(recorder, grid, [flow, &scalars], closure);
        let fluxes = model.store_fluxes(recorder, &closure, &scalars);
        let compare = |(index, exact): (usize, &Subject)| {
            let flux = recorder.scratch_fields(geometry.points, STRESS);
            run(recorder, geometry, ("MODELLED", index), |kernel| {
                kernel.reads("fluxes", &fluxes).writes("flux", &flux)
            });
            (index, exact.compare(recorder, geometry, &flux))
        };
        self.exact.iter().enumerate().filter(|(index, _)| model.fluxes[*index] != Flux::None).map(compare).collect()
    }
}
