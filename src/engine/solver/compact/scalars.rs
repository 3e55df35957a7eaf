//! The scalars of the compact box, which lie at the centres. Their fluxes lie on the faces.
//!
//! Their advection is always skew-symmetric, so that it neither makes nor destroys variance.

use super::lines::Operator::{DerivativeUp, MeanDown, MeanUp};
use super::lines::{Job, Store};
use super::{Compact, with_gradients};
use crate::engine::closure::{Prepared, Resolved};
use crate::engine::solver::observe::Observer;
use crate::engine::solver::{FIRST_SCALAR, place_of};
use crate::gpu::{Access, Array, Fields, Kernel, Recorder, Shape};

/// In an array of gradients, the first field of the scalars. Each has its slope on the faces, and then its value there. The
/// flux and the convective term take their places.
pub const ON_FACES: u32 = 4;
/// In the array of the stress, the first field of the scalars' fluxes, of which each has three.
pub const SUBGRID_FLUXES: u32 = 6;

impl Compact<'_> {
    /// For each scalar: its field in the state, and the first of its two in an array of gradients.
    pub(super) fn scalar_places(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..self.setup.scalars()).map(|index| (place_of(&self.state, FIRST_SCALAR) + index, ON_FACES + 2 * index))
    }

    pub(super) fn to_faces(&self) -> impl Iterator<Item = Job> {
        self.scalar_places().flat_map(|(own, face)| [(DerivativeUp, own, face), (MeanUp, own, face + 1)])
    }

    /// Moves each scalar's subgrid flux along `axis` from the centres to the faces.
    pub(super) fn fluxes_to_faces(&self, axis: u32) -> impl Iterator<Item = Job> {
        (0..self.setup.scalars())
            .map(move |index| SUBGRID_FLUXES + 3 * index + axis)
            .map(|field| (MeanUp, field, field))
    }

    fn scalar_kernel(&self, file: &str) -> Kernel {
        let kernel = self.kernel(file).uint("FIRST_SCALAR", place_of(&self.state, FIRST_SCALAR));
        kernel.unrolled("SCALAR_COUNT", self.setup.scalars()).uint("ON_FACES", ON_FACES)
    }

    /// The scalars and their gradients at the centres, with the fields of `Model::scalar_fields`. None if there are none.
    pub(super) fn scalars_at_points(&self, recorder: &mut Recorder, gradients: &[Array; 3]) -> Option<Array> {
        let count = Some(self.setup.scalars()).filter(|&count| count > 0)?;
        let slopes = recorder.scratch(self.lines.packed.shape(3 * count));
        for (axis, along) in gradients.iter().enumerate() {
            let job = |(index, (_, face)): (u32, _)| (MeanDown, face, 3 * index + axis as u32);
            let jobs: Vec<Job> = (0..).zip(self.scalar_places()).map(job).collect();
            self.lines.apply(recorder, axis, [along, &slopes], &jobs, Store::Set);
        }
        let points = recorder.scratch_fields(self.geometry.points, self.setup.model.scalar_fields());
        let kernel = self.scalar_kernel("scalars").reads("state", &self.state).reads("slopes", &slopes);
        self.each_quad(recorder, kernel.writes("scalars", &points));
        Some(points)
    }

    /// Turns the scalars' slopes and values on the faces into their fluxes and convective terms, in place.
    pub(super) fn scalar_fluxes(&self, recorder: &mut Recorder, along: &[Array; 3], stress: Option<&Array>) {
        let kernel = with_gradients(self.with_settings(self.scalar_kernel("scalar_flux")), along, Access::Update);
        let closed = |kernel: Kernel, stress| kernel.flag("CLOSED", true).reads("stress", stress);
        let kernel = stress.into_iter().fold(kernel, closed).uint("SUBGRID_FLUXES", SUBGRID_FLUXES);
        self.each_quad(recorder, kernel.reads("state", &self.state));
    }

    /// `closed` is the flow at the centres, its scalars and its closure, where a stage has formed those.
    pub(super) fn measure_scalars(
        &self,
        recorder: &mut Recorder,
        observer: &mut Observer,
        gradients: &[Array; 3],
        closed: Option<(&Array, &Array, &Prepared)>,
    ) {
        let Some(scalars) = closed.map(|own| own.1.clone()).or_else(|| self.scalars_at_points(recorder, gradients))
        else {
            return;
        };
        let fields = Fields::from(crate::engine::closure::FLOW).first(2);
        let flow = closed.map_or_else(|| self.flow(recorder, gradients, fields), |own| own.0.clone());
        let squares = recorder.scratch(Shape::new(self.geometry.points, 1));
        let kernel = with_gradients(self.scalar_kernel("scalar_squares"), gradients, Access::Read);
        self.each_quad(recorder, kernel.writes("squares", &squares));
        let kernel = Kernel::new("engine/solver/scalar_moments").flag("STAGGERED", true).reads("squares", &squares);
        let closure = closed.map(|own| own.2);
        observer.measure_scalars(recorder, (self.setup, &self.geometry), kernel, [&flow, &scalars], closure);
    }

    pub(super) fn pack_scalars(&self, recorder: &mut Recorder, scalars: &Array) {
        let kernel = self.scalar_kernel("pack").named("scalars").flag("SCALARS", true).reads("source", scalars);
        self.each_quad(recorder, kernel.updates("result", &self.state));
    }

    pub(super) fn unpack_scalars(&self, recorder: &mut Recorder) -> Array {
        let points = recorder.scratch(Shape::new(self.geometry.points, 1));
        let kernel = self.scalar_kernel("unpack").named("scalars").flag("SCALARS", true).reads("state", &self.state);
        self.each_quad(recorder, kernel.writes("flow", &points));
        points
    }
}
