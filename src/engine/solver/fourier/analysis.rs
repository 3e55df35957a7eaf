//! Forms the terms at the points, inside the kernel that takes them back to modes.

use std::ops::Range;

use super::flow::{
    Evaluated, FlowModes, Fusion, MOMENTUM_SLOTS, ScalarSource, TAKING_HOOKS, differentiated_along_y, with_scalar_rows,
};
use crate::engine::solver::{Setup, scalar_names, terms};
use crate::gpu::fft::real::RealTransform;
use crate::gpu::fft::{Phase, can_hold};
use crate::gpu::{Array, Fields, Kernel, Recorder};

/// What is formed at each point.
pub struct PointTerms {
    /// Defines `fn terms_here`, which forms two quads, and `fn scalar_terms_here`, which forms one for a scalar.
    pub kernel: Kernel,
    /// The advective flux, if it is formed at these points. The subgrid one follows from the flow.
    pub advection: Option<Kernel>,
    /// The weight of a kept stress in each stage.
    pub kept_weights: [f64; 3],
    /// The lanes of the two quads.
    pub fields: Fields,
    /// How many lanes of a scalar's quad are used.
    pub scalar_lanes: u32,
}

/// The terms on their way to modes. Those of the scalars follow the others.
pub enum TermModes {
    /// After the pass along x.
    Rows(Array),
    /// After that along y too.
    Planes(Array),
}

/// The names of the fields of so many scalars with so many lanes. The first is `FIRST_SCALAR`.
pub fn lane_names(scalar_count: u32, lanes: u32) -> impl Iterator<Item = String> {
    scalar_names(scalar_count * lanes)
}

/// The array of `Prepared::keep` as a term at points, with this weight in each stage.
pub fn kept_flux(kept: &Array, weights: [f64; 3]) -> Kernel {
    Kernel::new("engine/solver/fourier/terms/kept").reads("kept", kept).reals("KEPT_WEIGHTS", weights)
}

/// The subgrid stress and flux as a term at points. Unless they are kept, the closure's formula joins the kernel.
fn subgrid_flux(evaluated: &Evaluated, kept_weights: [f64; 3]) -> Option<Kernel> {
    if let Some(kept) = &evaluated.kept {
        return Some(kept_flux(kept, kept_weights));
    }
    Some(Kernel::new("engine/solver/fourier/terms/stress").include(&evaluated.closure.as_ref()?.part))
}

/// Takes the terms to modes along x, or under `Fusion::Planes` along y too. It frees all that was evaluated.
pub fn analyse_terms(
    recorder: &mut Recorder,
    setup: Setup,
    transform: &RealTransform,
    terms: PointTerms,
    evaluated: Evaluated,
) -> TermModes {
    let scalar_count = if evaluated.scalars.is_some() { setup.scalar_count() } else { 0 };
    // A flow that is formed on the chip first fills a slot for each of its quads.
    let first_scalar_slot = if evaluated.modes.is_some() { evaluated.flow.shape.fields } else { MOMENTUM_SLOTS };
    let slots = first_scalar_slot + scalar_count;
    let together = can_hold(transform.points[0], slots, &recorder.target());
    let mut phases = if together {
        phases_for_all_quads(transform, &evaluated, first_scalar_slot..slots)
    } else {
        phases_for_each_quad(transform, scalar_count)
    };
    phases.push(Phase::Once("report_limits"));

    let fluxes = [terms.advection, subgrid_flux(&evaluated, terms.kept_weights)];
    let mut kernel = terms::with_fluxes(terms.kernel, &fluxes)
        .import("engine/solver/fourier/analyse")
        .flag("TOGETHER", together)
        .uint("FIELDS", terms.fields.count())
        .uint("FIRST_SCALAR_SLOT", first_scalar_slot)
        .unrolled("SLOTS", slots);
    if let Some(scalars) = &evaluated.scalars {
        kernel = terms::with_transports(kernel, &fluxes).uint("SCALAR_LANES", terms.scalar_lanes);
        kernel = match scalars {
            ScalarSource::Points(points) => kernel.reads("scalars", points),
            ScalarSource::Rows(source) => with_scalar_rows(kernel, source).flag("ON_CHIP", true),
        };
    }
    if let Some(FlowModes { fusion, array }) = &evaluated.modes {
        kernel = kernel.import("engine/solver/fourier/flow_modes").flag("FLOW_ON_CHIP", true);
        if *fusion == Fusion::Planes {
            let slopes = differentiated_along_y(0);
            return TermModes::Planes(transform.whole_planes(recorder, kernel, &phases, array, &slopes, terms.fields));
        }
        kernel = kernel.reads("source", array);
    }

    let fields = terms.fields.and(lane_names(scalar_count, terms.scalar_lanes));
    let rows = transform.forward_rows(recorder, fields);
    kernel = setup.with_scalars(kernel, &rows).writes("result", &rows);
    transform.rows(recorder, kernel, &[&phases]);
    TermModes::Rows(rows)
}

/// Takes what comes as modes to the points in its own slots, forms all terms of a line at once, and then transforms
/// the slots of the terms. A flow or scalars come as modes only where all slots fit on the chip.
fn phases_for_all_quads(transform: &RealTransform, evaluated: &Evaluated, scalar_slots: Range<u32>) -> Vec<Phase> {
    let mut phases = Vec::new();
    let mut given = scalar_slots.end..scalar_slots.end;
    if matches!(evaluated.scalars, Some(ScalarSource::Rows(_))) {
        given.start = scalar_slots.start;
        for slot in scalar_slots.clone() {
            phases.extend(transform.synthesis(slot, "take_scalar"));
        }
    }
    if evaluated.modes.is_some() {
        given.start = 0;
        for (slot, hook) in (0..scalar_slots.start).zip(TAKING_HOOKS) {
            phases.extend(transform.synthesis(slot, hook));
        }
    }
    // A closure is long, and so is compiled once, in a loop.
    if evaluated.closure.is_some() && evaluated.kept.is_none() {
        phases.push(Phase::Rework { hook: "terms_at", given });
    } else {
        phases.push(Phase::Each("form_terms", transform.points[0], 1));
    }
    for slot in (0..MOMENTUM_SLOTS).chain(scalar_slots) {
        phases.extend(transform.analysis(slot, "give"));
    }
    phases
}

/// Forms and transforms one quad after the other, which needs only one slot.
fn phases_for_each_quad(transform: &RealTransform, scalar_count: u32) -> Vec<Phase> {
    let one_quad = |take, give| {
        let mut phases = vec![Phase::Load(take)];
        phases.extend(transform.analysis(0, give));
        phases
    };
    let mut phases = one_quad("take_first", "give");
    phases.extend(one_quad("take_second", "give_second"));
    if scalar_count > 0 {
        phases.push(Phase::Repeat(scalar_count, one_quad("take_scalar", "give_scalar")));
    }
    phases
}
