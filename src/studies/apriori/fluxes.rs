//! The exact and the modelled subgrid fluxes of scalars. Each is held as the normal part of a stress, and so scored
//! like one.

use super::exact::{Counterpart, ExactTerm, TermKind};
use super::filtering::Filtering;
use crate::engine::closure::{Flux, Geometry, Model, Prepared, Resolved, STRESS};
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
    let points = filtering.points;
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

/// Turns each of the filtered `products` into the exact flux q = ⟨uθ⟩ − ⟨u⟩⟨θ⟩, where ⟨·⟩ is the filter. The velocity
/// and the values have been filtered.
pub fn subtract_resolved(recorder: &mut Recorder, velocity: &Array, values: &Array, products: &[Array]) {
    for (index, flux) in products.iter().enumerate() {
        let kernel = flux_kernel("EXACT", index).reads("velocity", velocity).reads("values", values);
        recorder.dispatch(kernel.updates("flux", flux), Domain::planes(flux.shape.size(), 1));
    }
}

fn with_slopes(kernel: Kernel, [along_x, along_y, along_z]: &[Array; 3]) -> Kernel {
    kernel.flag("DIFFERENTIATED", true).reads("along_x", along_x).reads("along_y", along_y).reads("along_z", along_z)
}

impl FilteredScalars {
    /// From the filtered scalars and their exact fluxes.
    pub fn new(recorder: &mut Recorder, grid: &dyn Resolved, values: &Array, fluxes: Vec<Array>) -> Self {
        let points = grid.geometry().points;
        let slopes = [0, 1, 2].map(|axis| grid.derivative(recorder, values, axis));
        let mut exact = Vec::new();
        for (index, flux) in fluxes.into_iter().enumerate() {
            let array = recorder.scratch(Shape::new(points, 1));
            let (kernel, counterpart) = if grid.geometry().has_walls() {
                (with_slopes(flux_kernel("SLOPES", index), &slopes), Counterpart::Slopes(array.clone(), index))
            } else {
                (flux_kernel("CARRIED", index).reads("values", values), Counterpart::Carried(array.clone()))
            };
            recorder.dispatch(kernel.writes("counterpart", &array), Domain::planes(points, 1));
            exact.push(ExactTerm::new(recorder, grid, TermKind::Flux, flux, counterpart));
        }
        Self { values: values.clone(), slopes, exact }
    }

    /// The scalars as a closure takes them: each as one quad, with its value and its gradient.
    pub fn at_points(&self, recorder: &mut Recorder, geometry: &Geometry, model: &Model) -> Array {
        let scalars = recorder.scratch_fields(geometry.points, model.scalar_fields());
        for index in 0..model.fluxes.len() {
            let kernel = with_slopes(flux_kernel("GATHER", index), &self.slopes)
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
        grid: &dyn Resolved,
        [flow, scalars]: [&Array; 2],
        model: &Model,
        closure: Prepared,
    ) -> Vec<(usize, Array)> {
        let geometry = grid.geometry();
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
            moments.push((index, exact.compare(recorder, grid, &flux)));
        }
        moments
    }
}
