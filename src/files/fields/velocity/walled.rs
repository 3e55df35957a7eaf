//! Finds the orientation and the planes under which the field of a channel is solenoidal.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::interpretation::{Interpretation, LayoutHints};
use super::ranking::{Ranking, undecided};
use crate::case::{FieldSource, Heights, Spacing};
use crate::engine::field::{Field, LowModes};
use crate::engine::numerics::legendre::Lobatto;
use crate::engine::remarks::Remarks;
use crate::engine::spec::Spec;
use crate::error::{Error, Result};
use crate::files::fields::edges::{self, SampledPlanes};
use crate::files::fields::flaw::Flaw;
use crate::files::fields::heights::HeightSource;
use crate::files::fields::order::AxisOrder;
use crate::files::fields::orientation::Orientation;
use crate::files::fields::planes::Planes;

/// The modes along each periodic axis that are judged.
const REACH: usize = 4;
/// The divergence of a field that is solenoidal to the round-off of f32, with a margin.
const EXACT: f64 = 2e-3;
/// The terms of a divergence vanish if their squares are below this share of those under the presumed reading.
const VANISHING: f64 = 1e-4;
/// The divergence here weighs the smallest eddies, and so reads about this much higher than the projection's change.
const DIVERGENCE_PER_FLAW: f64 = 5.0;
const MOST_PLANES: usize = 2049;

/// The `orientations` all have their walls at one place, and the likeliest is the first.
pub fn interpret(
    field: &Field,
    source: &FieldSource,
    hints: &LayoutHints,
    orientations: &[Orientation],
    heights: &HeightSource,
    spec: &Spec,
    remarks: &mut Remarks,
) -> Result<Interpretation> {
    let wall = orientations[0].wall_place();
    let count = field.size[wall];
    if count > MOST_PLANES {
        return Err(Error::input(format!("it has more than the limit of {MOST_PLANES} planes. Check `initial.axes`")));
    }
    let ends_in_walls = SampledPlanes::along(field, wall).ends_in_walls();
    let possible_planes = heights.possible_planes(count, ends_in_walls, spec)?;
    let stagger = hints.known_stagger.unwrap_or([hints.likely_stagger; 3]);

    let sums = measure_all(field, stagger, orientations, &possible_planes, spec);
    let plane_rankings = rank_planes(&sums, hints.order.is_some());
    let orientation_ranking = Ranking::new(0..orientations.len(), |index| plane_rankings[index].least_divergence());
    let orientation_index = if hints.order.is_some() {
        orientation_ranking.first_unless_overruled()
    } else {
        let is_usual = |index: usize| orientations[index].order.is_usual();
        let field_under = |index: usize| orientations[index].apply(field);
        orientation_ranking.clear_winner(is_usual, spec.size(), field_under).ok_or_else(undecided)?
    };
    let orientation = orientations[orientation_index];
    let plane_ranking = &plane_rankings[orientation_index];
    let planes_index = plane_ranking.first_unless_overruled();
    let planes = possible_planes[planes_index].clone();
    let divergence = plane_ranking.readings[planes_index].divergence;

    remark_on_orientation(orientation, hints.order, source, remarks);
    remark_on_planes(&planes, heights, ends_in_walls, divergence, spec, remarks);
    if planes.descending && possible_planes.len() > 1 {
        remarks
            .warn("it is solenoidal only if it begins at the upper wall. A list in `initial.heights` overrules this");
    }
    Ok(Interpretation {
        field: orientation.apply(field),
        our_axes: orientation.our_axes(),
        stagger: orientation.our_axes().arrange(stagger),
        planes: Some(planes),
        flaw: remaining_flaw(field, orientation, divergence),
    })
}

/// Sums of squares over a channel.
struct DivergenceSums {
    /// That of ∂u/∂x + ∂v/∂y + ∂w/∂z.
    divergence: f64,
    /// That of the three terms, each by itself.
    terms: f64,
}

/// The sums for each orientation, and in it for each of the possible planes. `stagger` is along the file's axes.
fn measure_all(
    field: &Field,
    stagger: [f64; 3],
    orientations: &[Orientation],
    possible_planes: &[Planes],
    spec: &Spec,
) -> Vec<Vec<DivergenceSums>> {
    let mut reach = [Some(REACH); 3];
    reach[orientations[0].wall_place()] = None;
    let coarse = field.coarsened(reach);
    let mut sums = Vec::new();
    for orientation in orientations {
        let turned = orientation.apply(&coarse);
        let stagger = orientation.our_axes().arrange(stagger);
        let fine_size = orientation.our_axes().arrange(field.size);
        let measure_at = |planes: &Planes| measure(&turned, planes, stagger, fine_size, spec.domain);
        sums.push(possible_planes.iter().map(measure_at).collect());
    }
    sums
}

/// The sums for a coarsened field with our axes. Its stagger is in the cells of the grid that it had before.
fn measure(
    coarse: &Field,
    planes: &Planes,
    stagger: [f64; 3],
    fine_size: [usize; 3],
    domain: [f64; 3],
) -> DivergenceSums {
    let count = coarse.size[2];
    let grid = Lobatto::new(count);
    let differentiation = grid.differentiation();
    let on_grid = planes.interpolate(coarse.clone(), stagger[2], &grid.nodes);
    let modes = LowModes::in_planes(&on_grid, REACH);
    // The derivative of a mode is i k times it. The phase takes a staggered component back to the points.
    let derivative_factor = |axis: usize, mode: i64| {
        let angle = TAU * mode as f64;
        Complex64::I * Complex64::from_polar(angle / domain[axis], -angle / fine_size[axis] as f64 * stagger[axis])
    };

    let mut sums = DivergenceSums { divergence: 0.0, terms: modes.noise / domain[2].powi(2) };
    let all_modes: Vec<_> = modes.each().collect();
    // A column holds one mode along x and y, in every plane.
    for column in all_modes.chunks(count) {
        let (mode, _) = column[0];
        let along_x = derivative_factor(0, mode[0]);
        let along_y = derivative_factor(1, mode[1]);
        for (plane, (_, [u, v, _])) in column.iter().enumerate() {
            let row = &differentiation[plane];
            let w_slope: Complex64 = row.iter().zip(column).map(|(factor, (_, [_, _, w]))| factor * w).sum();
            let terms = [along_x * u, along_y * v, w_slope * 2.0 / domain[2]];
            sums.divergence += grid.weights[plane] * terms.iter().sum::<Complex64>().norm_sqr();
            sums.terms += grid.weights[plane] * terms.iter().map(Complex64::norm_sqr).sum::<f64>();
        }
    }
    sums
}

/// For each orientation, the ranking of the possible planes by their indices.
fn rank_planes(sums: &[Vec<DivergenceSums>], is_first_presumed: bool) -> Vec<Ranking<usize>> {
    let first_terms = sums[0][0].terms;
    let relative_divergence = |sums: &DivergenceSums| {
        // Terms that vanish one by one, as those of a wave made by hand may, prove nothing against a presumed order.
        let proves_nothing = is_first_presumed && sums.terms < VANISHING * first_terms;
        if proves_nothing { 1.0 } else { (sums.divergence / sums.terms).sqrt() }
    };
    sums.iter().map(|row| Ranking::new(0..row.len(), |index| relative_divergence(&row[index]))).collect()
}

fn remark_on_orientation(
    orientation: Orientation,
    presumed: Option<AxisOrder>,
    source: &FieldSource,
    remarks: &mut Remarks,
) {
    if source.axes.is_none() && orientation.order != presumed.unwrap_or(AxisOrder::XYZ) {
        let letters = orientation.order.letters();
        remarks.warn(format!(
            "by its walls and its divergence, its axes are taken in the order {letters}. `initial.axes` overrules this"
        ));
    }
    if source.wall_normal.is_none() && orientation.y_is_normal {
        remarks.warn(
            "its y is normal to the walls, so its y and z are exchanged, and so are v and w. `initial.wall_normal` \
             overrules this",
        );
    }
}

fn remark_on_planes(
    planes: &Planes,
    heights: &HeightSource,
    ends_in_walls: bool,
    divergence: f64,
    spec: &Spec,
    remarks: &mut Remarks,
) {
    let points = planes.describe(ends_in_walls);
    let are_legendre = planes.spacing == Some(Spacing::Legendre);
    match heights {
        HeightSource::Key(Heights::Named(Spacing::Chebyshev | Spacing::Uniform)) if !ends_in_walls => {
            remarks.note(format!("its end planes move, so they are taken to lie off the walls, at {points}"));
        }
        HeightSource::Key(_) => {}
        HeightSource::File(heights) => {
            remarks.note(format!("its heights are taken from {}. `initial.heights` overrules this", heights.name));
        }
        HeightSource::Unknown if planes.slips || (are_legendre && !spec.has_resolved_walls()) => {
            remarks.note(format!("its planes are assumed to lie at {points}. If they do not, set `initial.heights`"));
        }
        HeightSource::Unknown if are_legendre && divergence > EXACT => remarks.warn(format!(
            "its planes are assumed to lie at {points}, but it is not quite solenoidal there. If its grid is another, \
             set `initial.heights`"
        )),
        HeightSource::Unknown if are_legendre => remarks.note(format!(
            "its planes are assumed to lie at {points}, as the solver's do. If they do not, set `initial.heights`"
        )),
        HeightSource::Unknown => remarks
            .warn(format!("it is solenoidal only if its planes lie at {points}. `initial.heights` overrules this")),
    }
}

/// `field` still has the file's axes.
fn remaining_flaw(field: &Field, orientation: Orientation, divergence: f64) -> Flaw {
    let flaw = Flaw { share: divergence / DIVERGENCE_PER_FLAW, cause: None };
    // An unusual order that is not even solenoidal was likely forced on the field by a wrong key.
    let is_forced = !orientation.order.is_usual() && flaw.is_worth_a_warning();
    let has_walls_elsewhere = edges::wall_axis(field).is_some_and(|seen| seen != orientation.wall_place());
    if is_forced || has_walls_elsewhere {
        let cause = "Its walls seem to end another axis. Check `initial.wall_normal` and `initial.axes`";
        return Flaw { share: 1.0, cause: Some(cause.to_owned()) };
    }
    flaw
}
