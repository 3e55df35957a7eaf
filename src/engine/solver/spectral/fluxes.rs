//! The fluxes of the spectral box, from the points at which they are formed back to their modes.

use std::ops::Range;

use super::SpectralSolver;
use super::grid::inverse_along_z;
use crate::engine::solver::fourier::{self, Evaluated, PointTerms, TermModes};
use crate::engine::solver::scalar_names;
use crate::engine::solver::stage::{KEPT_STRESS_WEIGHTS, SILENT_STAGE};
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::{Phase, can_gather};
use crate::gpu::{Array, Fields, Kernel, Recorder};

/// The fields of a flux T. Its trace goes into the pressure, so xx is T11 − T33 and yy is T22 − T33.
const FLUX: &str = "normal(xx yy) shear(xy xz yz)";
/// The fields of a scalar's flux before the pass along y.
const SCALAR_FIELDS_IN_ROWS: u32 = 3;
/// The same after that pass, which sums those along x and y as `engine/solver/spectral/combine.wgsl` says.
const SCALAR_FIELDS_IN_PLANES: u32 = 2;
/// The slots that the products of `engine/solver/spectral/advect.wgsl` fill.
const PRODUCT_SLOTS: u32 = 2;

/// The quads of k_j T_ij, to which `engine/solver/spectral/gather.wgsl` sums a flux.
pub const GATHERED_QUADS: u32 = 3;

/// What the fluxes are formed for, with the shift of the grid if there is one.
#[derive(Clone, Copy)]
pub enum FluxPurpose<'a> {
    Stage {
        index: u32,
        shift: Option<&'a Kernel>,
    },
    /// The spectral flux of energy.
    Transfer {
        shift: Option<&'a Kernel>,
    },
    /// Only the pressure needs T33.
    Pressure,
}

impl<'a> FluxPurpose<'a> {
    fn shift(self) -> Option<&'a Kernel> {
        match self {
            Self::Stage { shift, .. } | Self::Transfer { shift } => shift,
            Self::Pressure => None,
        }
    }

    fn is_pressure(self) -> bool {
        matches!(self, Self::Pressure)
    }

    fn kernel(self, file: &str) -> Kernel {
        let stage = if let Self::Stage { index, .. } = self { index } else { SILENT_STAGE };
        Kernel::new(&format!("engine/solver/spectral/{file}")).flag("TRACE", self.is_pressure()).words(&[stage])
    }

    fn fields(self) -> Fields {
        let fields = Fields::from(FLUX);
        if self.is_pressure() { fields.and(["zz".to_owned()]) } else { fields }
    }
}

/// The subgrid part of the fluxes.
pub enum Subgrid {
    /// The closure is idle, or earlier stages have applied all of it.
    None,
    Evaluated(Box<Evaluated>),
    /// What the first stage has kept: points where the stress is combined with the advective flux, and otherwise modes.
    Kept(Array),
}

/// The fluxes as terms of the kernel that sums them.
pub struct SpectralFluxes {
    pub advection: Kernel,
    /// None if the closure is idle, or if its stress has been added to the advective flux at the points.
    pub stress: Option<Kernel>,
    /// The array that `stress` reads.
    pub stress_modes: Option<Array>,
    /// The advective flux before its pass along z, if the kernel that sums the terms is to make that pass itself.
    pub planes: Option<Array>,
}

impl SpectralSolver<'_> {
    /// The advective and the subgrid fluxes.
    pub(super) fn fluxes(&self, recorder: &mut Recorder, subgrid: Subgrid, purpose: FluxPurpose) -> SpectralFluxes {
        let transform = self.product_transform(purpose.shift());
        let gathers = self.gathers(recorder, purpose);
        let are_combined = self.combines_fluxes(purpose.shift());

        let mut stress_modes = None;
        let terms = match subgrid {
            Subgrid::Evaluated(evaluated) if are_combined => {
                let products = Kernel::new("engine/solver/fourier/terms/products");
                let products = self.grid.geometry.with_flow(products, &evaluated.flow);
                self.subgrid_terms(recorder, *evaluated, Some(products), purpose)
            }
            Subgrid::Kept(points) if are_combined => self.advective_terms(recorder, Some(points), purpose),
            Subgrid::Evaluated(evaluated) => {
                stress_modes = Some(self.stress_modes(recorder, *evaluated, gathers, purpose));
                self.advective_terms(recorder, None, purpose)
            }
            Subgrid::Kept(modes) => {
                stress_modes = Some(modes);
                self.advective_terms(recorder, None, purpose)
            }
            Subgrid::None => self.advective_terms(recorder, None, purpose),
        };
        let planes = self.forward_along_y(recorder, transform, terms, purpose);

        let advection = self.advection_term(purpose);
        let stress = stress_modes.as_ref().map(|modes| self.stress_term(modes, purpose));
        if gathers {
            let advection = advection.flag("GATHERS", true);
            return SpectralFluxes { advection, stress, stress_modes, planes: Some(planes) };
        }
        let modes = transform.forward(recorder, 2, planes);
        SpectralFluxes { advection: advection.reads("advective", &modes), stress, stress_modes, planes: None }
    }

    /// The transform to the points at which u u is formed. The pressure belongs to one instant, so it has no shift and
    /// is always padded.
    pub(super) fn product_transform(&self, shift: Option<&Kernel>) -> &RealTransform {
        if shift.is_some() { &self.grid.transform } else { &self.padded }
    }

    /// The fields of a flux that `engine/solver/spectral/gather.wgsl` sums: those of each scalar, and last the
    /// momentum's.
    pub(super) fn gathered_groups(&self) -> Vec<Range<u32>> {
        let momentum_fields = Fields::from(FLUX).count();
        let mut groups = Vec::new();
        for index in 0..self.setup.scalar_count() {
            let first = momentum_fields + SCALAR_FIELDS_IN_PLANES * index;
            groups.push(first..first + SCALAR_FIELDS_IN_PLANES);
        }
        groups.push(0..momentum_fields);
        groups
    }

    /// Whether the pass along z sums k_j T_ij on the chip, so that the modes of T are never stored.
    fn gathers(&self, recorder: &Recorder, purpose: FluxPurpose) -> bool {
        let FluxPurpose::Stage { shift, .. } = purpose else { return false };
        // A shifted update with a stress of its own would bind too many arrays.
        if shift.is_some() && !self.combines_fluxes(shift) {
            return false;
        }
        // So would one with both a forcing and sources from formulas.
        if self.setup.structure.stirring.is_some() && self.setup.structure.formulas.has_sources {
            return false;
        }
        let has_room = |transform: &RealTransform| can_gather(transform.points[2], GATHERED_QUADS, &recorder.target());
        has_room(self.product_transform(shift)) && has_room(&self.grid.transform)
    }

    /// How many scalars have their fluxes formed.
    fn carried_scalars(&self, purpose: FluxPurpose) -> u32 {
        if purpose.is_pressure() { 0 } else { self.setup.scalar_count() }
    }

    /// Gives a kernel what it needs to report the limits on the step.
    fn with_spacing(&self, kernel: Kernel) -> Kernel {
        let inverse_spacing = self.setup.structure.mesh.spacing().map(f64::recip);
        self.setup.control.with_settings(kernel).reals("INVERSE_SPACING", inverse_spacing)
    }

    /// The term of the advective flux, with any explicit filter, but as yet without its modes.
    fn advection_term(&self, purpose: FluxPurpose) -> Kernel {
        let structure = self.setup.structure;
        let filter = structure.solver.explicit_filter();
        let widths = structure.mesh.spacing().map(|side| side * filter.unwrap_or(0.0));
        purpose.kernel("terms/advection").flag("FILTERED", filter.is_some()).reals("FILTER", widths)
    }

    /// The term of the subgrid fluxes, where they have modes of their own.
    fn stress_term(&self, modes: &Array, purpose: FluxPurpose) -> Kernel {
        let is_unmoved = purpose.shift().is_some() && self.closure_shift(purpose.shift()).is_none();
        let term = purpose.kernel("terms/stress").flag("UNMOVED", is_unmoved).reads("subgrid", modes);
        if self.setup.model.is_kept() && matches!(purpose, FluxPurpose::Stage { .. }) {
            return term.flag("KEPT_STRESS", true).reals("KEPT_WEIGHTS", KEPT_STRESS_WEIGHTS);
        }
        term
    }

    /// u u and uθ, with any subgrid fluxes that are `kept` at the same points. Neither factor leaves the chip there.
    fn advective_terms(&self, recorder: &mut Recorder, kept: Option<Array>, purpose: FluxPurpose) -> TermModes {
        let transform = self.product_transform(purpose.shift());
        let scalar_count = self.carried_scalars(purpose);
        let phases = advection_phases(transform, scalar_count);
        let mut kernel = self.with_spacing(purpose.kernel("advect"));
        if let Some(kept) = kept {
            kernel = kernel.flag("KEPT_STRESS", true).include(&fourier::kept_flux(&kept, KEPT_STRESS_WEIGHTS));
        }

        let unknowns = 3 + scalar_count;
        let planes = inverse_along_z(recorder, transform, &self.state, unknowns, &[], purpose.shift());
        if scalar_count == 0 && transform.can_hold_plane(PRODUCT_SLOTS, &recorder.target()) {
            return TermModes::Planes(transform.whole_planes(
                recorder,
                kernel,
                &phases,
                &planes,
                &[],
                purpose.fields(),
            ));
        }
        let rows = transform.inverse(recorder, 1, &planes, unknowns, &[]);
        drop(planes);

        let fields = purpose.fields().and(fourier::lane_names(scalar_count, SCALAR_FIELDS_IN_ROWS));
        let products = transform.forward_rows(recorder, fields);
        let kernel = self.setup.with_scalars(kernel, &products).reads("source", &rows).writes("result", &products);
        transform.rows(recorder, kernel, &[&phases]);
        TermModes::Rows(products)
    }

    /// The subgrid fluxes, or with the term of the `products` their sum with the advective ones.
    fn subgrid_terms(
        &self,
        recorder: &mut Recorder,
        evaluated: Evaluated,
        products: Option<Kernel>,
        purpose: FluxPurpose,
    ) -> TermModes {
        let terms = PointTerms {
            kernel: self.with_spacing(purpose.kernel("at_points")).named(self.setup.model.closure.name),
            advection: products,
            kept_weights: KEPT_STRESS_WEIGHTS,
            fields: purpose.fields(),
            scalar_lanes: SCALAR_FIELDS_IN_ROWS,
        };
        fourier::analyse_terms(recorder, self.setup, &self.grid.transform, terms, evaluated)
    }

    /// The modes of the subgrid fluxes alone.
    fn stress_modes(
        &self,
        recorder: &mut Recorder,
        evaluated: Evaluated,
        gathers: bool,
        purpose: FluxPurpose,
    ) -> Array {
        let transform = &self.grid.transform;
        let terms = self.subgrid_terms(recorder, evaluated, None, purpose);
        let planes = self.forward_along_y(recorder, transform, terms, purpose);
        if gathers { self.gather_along_z(recorder, planes) } else { transform.forward(recorder, 2, planes) }
    }

    fn forward_along_y(
        &self,
        recorder: &mut Recorder,
        transform: &RealTransform,
        terms: TermModes,
        purpose: FluxPurpose,
    ) -> Array {
        let rows = match terms {
            TermModes::Rows(rows) => rows,
            TermModes::Planes(planes) => return planes,
        };
        let scalar_count = self.carried_scalars(purpose);
        let momentum_fields = purpose.fields().count();
        let fields = purpose.fields().and(fourier::lane_names(scalar_count, SCALAR_FIELDS_IN_PLANES));
        let planes = transform.forward_first(recorder, 1, &rows, [momentum_fields, fields.count()]).named(fields);
        if scalar_count == 0 {
            return planes;
        }
        // A scalar's fluxes along x and y become one field, and that along z stays another.
        let mut groups = Vec::new();
        for index in 0..scalar_count {
            let along_x = momentum_fields + SCALAR_FIELDS_IN_ROWS * index;
            let along_z = along_x + 2;
            groups.push(along_x..along_z);
            groups.push(along_z..along_z + 1);
        }
        let kernel = Kernel::new("engine/solver/spectral/combine").reads("source", &rows).updates("result", &planes);
        transform.gather(recorder, kernel, (&rows, 1), groups, 1);
        planes
    }

    /// The pass along z of the subgrid fluxes, which keeps only k_j τ_ij and the like of each scalar.
    fn gather_along_z(&self, recorder: &mut Recorder, planes: Array) -> Array {
        let transform = &self.grid.transform;
        let fields = Fields::from("flux(x y z)").and(scalar_names(self.setup.scalar_count()));
        let gathered = recorder.scratch_fields(transform.spectral_size(), fields);
        let kernel =
            Kernel::new("engine/solver/spectral/gather").import("engine/solver/spectral/keep").reads("source", &planes);
        let kernel = self.setup.model.with_scalars(kernel).writes("result", &gathered);
        transform.gather(recorder, kernel, (&planes, 2), self.gathered_groups(), GATHERED_QUADS);
        gathered
    }
}

/// What `engine/solver/spectral/advect.wgsl` does with a line. The velocity stays in slot 0 while each scalar passes
/// through slot 1, and then its own products fill both.
fn advection_phases(transform: &RealTransform, scalar_count: u32) -> Vec<Phase> {
    let at_each_point = |hook| Phase::Each(hook, transform.points[0], 1);
    let mut phases = transform.synthesis(0, "take").to_vec();
    if scalar_count > 0 {
        let mut each_scalar = transform.synthesis(1, "take_scalar").to_vec();
        each_scalar.push(at_each_point("carry"));
        each_scalar.extend(transform.analysis(1, "give_scalar"));
        phases.push(Phase::Repeat(scalar_count, each_scalar));
    }
    phases.push(at_each_point("multiply"));
    phases.push(Phase::Once("report_limits"));
    phases.extend(transform.analysis(0, "give_first"));
    phases.extend(transform.analysis(1, "give_second"));
    phases
}
