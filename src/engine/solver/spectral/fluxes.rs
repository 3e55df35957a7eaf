//! The fluxes of the spectral box, from the points at which they are formed back to their modes.

use std::ops::Range;

use super::Spectral;
use super::grid::along_z;
use crate::engine::solver::fourier::{self, Evaluated, Terms};
use crate::engine::solver::scalar_names;
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::{Phase, can_gather};
use crate::gpu::{Array, Fields, Kernel, Recorder};

/// The fields of a flux T. Its trace goes into the pressure, so xx is T11 − T33 and yy is T22 − T33.
const FLUX: &str = "normal(xx yy) shear(xy xz yz)";

/// The quads of k_j T_ij, to which `solver/spectral/gather.wgsl` sums a flux.
pub const GATHERED_QUADS: u32 = 3;

/// What the fluxes are formed for.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// A stage, with its shift of the grid if it has one.
    Stage(u32, Option<&'a Kernel>),
    /// The spectral flux of energy, with a shift of the grid if there is one.
    Transfer(Option<&'a Kernel>),
    /// Only the pressure needs T33.
    Pressure,
}

impl<'a> Purpose<'a> {
    fn shift(self) -> Option<&'a Kernel> {
        if let Self::Stage(_, shift) | Self::Transfer(shift) = self { shift } else { None }
    }

    fn kernel(self, file: &str) -> Kernel {
        let stage = if let Self::Stage(stage, _) = self { stage } else { 1 };
        Kernel::new(&format!("engine/solver/spectral/{file}"))
            .flag("TRACE", matches!(self, Self::Pressure))
            .words(&[stage])
    }

    fn fields(self) -> Fields {
        Fields::from(FLUX).and(matches!(self, Self::Pressure).then(|| "zz".to_owned()))
    }
}

pub struct Fluxes {
    pub terms: [Option<Kernel>; 2],
    /// The advective flux before its pass along z, if the kernel that sums the terms is to make that pass itself.
    pub planes: Option<Array>,
}

impl Spectral<'_> {
    /// The advective and the subgrid fluxes. Under a shift they are formed together, unless a filter acts on the first alone.
    pub(super) fn fluxes(&self, recorder: &mut Recorder, closure: Option<Evaluated>, purpose: Purpose) -> Fluxes {
        let (structure, target) = (self.setup.structure, recorder.target());
        let (filter, is_shifted) = (structure.solver.explicit_filter(), purpose.shift().is_some());
        let products = self.products(purpose.shift());
        let has_room =
            [products, &self.grid.transform].iter().all(|own| can_gather(own.points[2], GATHERED_QUADS, &target));
        // A filtered and shifted update would bind too many arrays.
        let gathers = has_room && matches!(purpose, Purpose::Stage(..)) && !(is_shifted && filter.is_some());
        let (rows, stress) = match closure {
            Some(closure) if is_shifted && filter.is_none() => (self.at_points(recorder, closure, true, purpose), None),
            closure => {
                let stress = closure.map(|closure| self.stress(recorder, closure, gathers, purpose));
                (self.advection(recorder, purpose), stress)
            }
        };
        let planes = self.along_y(recorder, products, rows, purpose);
        let advection = (purpose.kernel("terms/advection").flag("FILTERED", filter.is_some()))
            .reals("FILTER", structure.mesh.spacing().map(|side| side * filter.unwrap_or(0.0)));
        if gathers {
            return Fluxes { terms: [Some(advection.flag("GATHERS", true)), stress], planes: Some(planes) };
        }
        let advection = advection.reads("advective", &products.forward(recorder, 2, planes));
        Fluxes { terms: [Some(advection), stress], planes: None }
    }

    /// The transform to the points at which u u is formed. The pressure belongs to one instant, so it is always padded.
    pub(super) fn products(&self, shift: Option<&Kernel>) -> &RealTransform {
        if shift.is_some() { &self.grid.transform } else { &self.padded }
    }

    /// How many scalars have their fluxes formed.
    fn carried(&self, purpose: Purpose) -> u32 {
        if matches!(purpose, Purpose::Pressure) { 0 } else { self.setup.scalars() }
    }

    /// The pass along y. It sums the three fields of each scalar's flux to two, as `solver/spectral/combine.wgsl` says.
    fn along_y(&self, recorder: &mut Recorder, transform: &RealTransform, rows: Array, purpose: Purpose) -> Array {
        let (scalars, first) = (self.carried(purpose), purpose.fields().count());
        let fields = purpose.fields().and(fourier::lane_names(scalars, 2));
        let planes = transform.forward_first(recorder, 1, &rows, [first, fields.count()]).named(fields);
        if scalars > 0 {
            let groups = (0..scalars).map(|index| first + 3 * index).flat_map(|x| [x..x + 2, x + 2..x + 3]).collect();
            let kernel =
                Kernel::new("engine/solver/spectral/combine").reads("source", &rows).updates("result", &planes);
            transform.gather(recorder, kernel, (&rows, 1), groups, 1);
        }
        planes
    }

    /// The fields of a flux that `solver/spectral/gather.wgsl` sums: those of each scalar, and last the momentum's.
    pub(super) fn gathered_groups(&self) -> Vec<Range<u32>> {
        let first = Fields::from(FLUX).count();
        let scalars = (0..self.setup.scalars()).map(|index| first + 2 * index..first + 2 * index + 2);
        scalars.chain(std::iter::once(0..first)).collect()
    }

    fn with_spacing(&self, kernel: Kernel) -> Kernel {
        self.setup
            .control
            .with_settings(kernel)
            .reals("INVERSE_SPACING", self.setup.structure.mesh.spacing().map(f64::recip))
    }

    /// The modes along x of u u and uθ. Neither factor leaves the chip at the points.
    fn advection(&self, recorder: &mut Recorder, purpose: Purpose) -> Array {
        let (transform, scalars) = (self.products(purpose.shift()), self.carried(purpose));
        let planes = along_z(recorder, transform, &self.state, (3 + scalars, &[]), purpose.shift());
        let rows = transform.inverse(recorder, 1, &planes, 3 + scalars, &[]);
        drop(planes);
        let fields = purpose.fields().and(fourier::lane_names(scalars, 3));
        let products = recorder.scratch(transform.rows_shape(fields.count())).named(fields);
        let each = |hook| [Phase::Each(hook, transform.points[0], 1)];
        let carry = [&transform.synthesis(1, "take_scalar")[..], &each("carry"), &transform.analysis(1, "give_scalar")];
        let carry = (scalars > 0).then(|| Phase::Repeat(scalars, carry.concat()));
        let analyses = [transform.analysis(0, "give_first"), transform.analysis(1, "give_second")].concat();
        let kernel = self.setup.with_scalars(self.with_spacing(purpose.kernel("advect")), &products);
        let phases = [
            &transform.synthesis(0, "take")[..],
            carry.as_slice(),
            &each("multiply"),
            &[Phase::Once("report_limits")],
            &analyses,
        ];
        transform.rows(recorder, kernel.reads("source", &rows).writes("result", &products), &phases);
        products
    }

    /// The modes along x of the subgrid fluxes, or of their sum with the advective ones.
    fn at_points(&self, recorder: &mut Recorder, closed: Evaluated, with_products: bool, purpose: Purpose) -> Array {
        let products = with_products.then(|| Kernel::new("engine/solver/fourier/terms/products"));
        let terms = Terms {
            kernel: self.with_spacing(purpose.kernel("at_points")).named(self.setup.model.closure.name),
            fluxes: &[products, closed.closure.as_ref().map(fourier::stress_flux)],
            fields: purpose.fields(),
            scalar_lanes: 3,
            is_costly: true,
        };
        let scalars = closed.scalars;
        drop((closed.flow, closed.closure));
        fourier::analyse_terms(recorder, (self.setup, &self.grid.transform), terms, scalars.as_ref())
    }

    /// The subgrid fluxes as a term of their own.
    fn stress(&self, recorder: &mut Recorder, closed: Evaluated, gathers: bool, purpose: Purpose) -> Kernel {
        let (transform, term) = (&self.grid.transform, purpose.kernel("terms/stress"));
        let rows = self.at_points(recorder, closed, false, purpose);
        let planes = self.along_y(recorder, transform, rows, purpose);
        if !gathers {
            return term.reads("subgrid", &transform.forward(recorder, 2, planes));
        }
        let fields = Fields::from("flux(x y z)").and(scalar_names(self.setup.scalars()));
        let flux = recorder.scratch_fields(transform.spectral_size(), fields);
        let kernel =
            Kernel::new("engine/solver/spectral/gather").import("engine/solver/spectral/keep").reads("source", &planes);
        let kernel = self.setup.model.with_scalars(kernel).writes("result", &flux);
        transform.gather(recorder, kernel, (&planes, 2), self.gathered_groups(), GATHERED_QUADS);
        term.reads("subgrid", &flux)
    }
}
