//! The exact and the modelled subgrid fluxes of scalars. Each is held as the normal part of a stress, and so scored
//! like one.

use super::exact::{ExactTerm, TermKind};
use super::filtering::Filtering;
use crate::engine::closure::{Flux, Geometry, Model, Prepared, STRESS};
use crate::engine::solver::spectral::PeriodicGrid;
use crate::gpu::fft::transfer::derivative;
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape};

/// The filtered scalars, with a lane for each.
pub struct FilteredScalars {
    values: Array,
    /// The derivatives along x, y and z.
    slopes: [Array; 3],
    /// For each scalar, its exact flux.
    exact: Vec<ExactTerm>,
}

/// The part of `apriori/flux.wgsl` that has this flag, for the scalar with this index.
fn flux_kernel(flag: &'static str, index: usize) -> Kernel {
    Kernel::new("studies/apriori/flux").named(&flag.to_lowercase()).flag(flag, true).words(&[index as u32])
}

/// The filtered uθ of so many scalars, which must come before the velocity is filtered.
pub fn filtered_products(
    recorder: &mut Recorder,
    filtering: Filtering,
    velocity: &Array,
    values: &Array,
    scalar_count: usize,
) -> Vec<Array> {
    let points = filtering.geometry.points;
    let mut products = Vec::new();
    for index in 0..scalar_count {
        let product = filtering.product(recorder, [velocity, values], |recorder, [velocity, values]| {
            let flux = recorder.scratch_fields(points, STRESS);
            let kernel = flux_kernel("PRODUCTS", index)
                .reads("velocity", velocity)
                .reads("values", values)
                .writes("flux", &flux);
            recorder.dispatch(kernel, Domain::planes(points, 1));
            flux
        });
        products.push(product);
    }
    products
}

impl FilteredScalars {
    /// Filters `values` in place, and turns each of the `products` into the exact flux q = ⟨uθ⟩ − ⟨u⟩⟨θ⟩, where ⟨·⟩ is
    /// the filter. The velocity and the products have been filtered.
    pub fn new(
        recorder: &mut Recorder,
        filtering: Filtering,
        velocity: &Array,
        values: &Array,
        products: Vec<Array>,
    ) -> Self {
        let geometry = filtering.geometry;
        filtering.apply(recorder, values);
        let mut exact = Vec::new();
        for (index, flux) in products.into_iter().enumerate() {
            let carried = recorder.scratch(Shape::new(geometry.points, 1));
            let kernel = flux_kernel("EXACT", index)
                .reads("velocity", velocity)
                .reads("values", values)
                .updates("flux", &flux)
                .writes("carried", &carried);
            recorder.dispatch(kernel, Domain::planes(geometry.points, 1));
            exact.push(ExactTerm::new(recorder, geometry, TermKind::Flux, flux, carried));
        }
        let slopes = [0, 1, 2].map(|axis| derivative(recorder, values, axis, geometry.steps[axis]));
        Self { values: values.clone(), slopes, exact }
    }

    /// The scalars as a closure takes them: each as one quad, with its value and its gradient.
    pub fn at_points(&self, recorder: &mut Recorder, geometry: &Geometry, model: &Model) -> Array {
        let scalars = recorder.scratch_fields(geometry.points, model.scalar_fields());
        for index in 0..model.fluxes.len() {
            let kernel = flux_kernel("GATHER", index)
                .reads("along_x", &self.slopes[0])
                .reads("along_y", &self.slopes[1])
                .reads("along_z", &self.slopes[2])
                .reads("values", &self.values)
                .updates("scalars", &scalars);
            recorder.dispatch(kernel, Domain::planes(geometry.points, 1));
        }
        scalars
    }

    /// The index of each scalar that has a flux, with the moments of that flux. `scalars` are those of `at_points`.
    pub fn compare(
        &self,
        recorder: &mut Recorder,
        grid: &PeriodicGrid,
        [flow, scalars]: [&Array; 2],
        model: &Model,
        closure: Prepared,
    ) -> Vec<(usize, Array)> {
        let geometry = &grid.geometry;
        let points = Domain::planes(geometry.points, 1);
        let closure = model.mix(recorder, grid, [flow, scalars], closure);
        let fluxes = model.store_fluxes(recorder, &closure, scalars);

        let mut moments = Vec::new();
        for (index, exact) in self.exact.iter().enumerate() {
            if model.fluxes[index] == Flux::None {
                continue;
            }
            let flux = recorder.scratch_fields(geometry.points, STRESS);
            recorder.dispatch(flux_kernel("MODELLED", index).reads("fluxes", &fluxes).writes("flux", &flux), points);
            moments.push((index, exact.compare(recorder, geometry, &flux)));
        }
        moments
    }
}
