//! The walls of a channel: whether they are resolved or modelled, and the flow that their laws give.

use std::f64::consts::E;

use serde_json::json;

use super::broken_rule::{LARGEST_NUMBER, RuleCheck, broken};
use crate::case::syntax::keys::{Form, Key, Kind, PAIR};
use crate::engine::closure::options::Damping;
use crate::engine::spec::{Driving, LogLaw, Spec};

/// The default matching height, in cells.
pub const MATCHING_CELLS: f64 = 2.4;
/// The default `time.cfl` between modelled walls, where no budget at a resolved wall asks for a shorter step.
pub const MODELLED_CFL: f64 = 1.2;
/// The default `time.least_speed` there. The frame moves with the stream, so the step need only follow the eddies,
/// and this merely keeps it finite until there are any.
pub const MODELLED_LEAST_SPEED: f64 = 0.25;

pub const WALLS: [(&str, &str, &[Key]); 2] = [
    ("no-slip", "The walls are resolved, on Gauss-Lobatto-Legendre points", &[]),
    (
        "log-law",
        "The fluid slips, and the log law gives the wall's stress; `grid[2]` counts evenly spaced cell centres",
        &[
            Key::new("height", Kind::Positive, "The height at which the law is matched; by default 2.4 Δz"),
            Key::new("kappa", Kind::Positive, "Von Kármán's constant κ").default("0.384"),
            Key::new("intercept", Kind::Real, "B of a smooth wall's U⁺ = ln(z⁺)/κ + B").default("4.27"),
            Key::new("roughness", Kind::NonNegative, "The roughness length z0").default("0"),
            Key::new(
                "heat_roughness",
                Kind::Positive,
                "The scalars' roughness length; by default z0 where one is buoyant, and otherwise Kader's law holds",
            ),
            Key::new("stable", Kind::Special(&PAIR), "The slopes of φ_m and φ_h in stable air; by default [4.8, 7.8]"),
        ],
    ),
];

pub const WALL_VELOCITY: Form = Form {
    expectation: "(u, v) of the lower and of the upper wall, such as [[-1, 0], [1, 0]]",
    schema: || json!({ "type": "array", "items": (PAIR.schema)(), "minItems": 2, "maxItems": 2 }),
    read: |value| value.as_array().filter(|walls| walls.len() == 2)?.iter().map(PAIR.read).collect(),
};

pub const SPONGE: &[Key] = &[
    Key::new("from", Kind::NonNegative, "The height above which it acts").required(),
    Key::new("rate", Kind::NonNegative, "Its rate at the top, to which it rises as sin²").required(),
];

pub(super) fn check(spec: &Spec) -> RuleCheck {
    if !spec.is_channel() {
        return Ok(());
    }
    check_ends(spec)?;
    check_wind(spec)?;
    if let Some(sponge) = spec.sponge
        && (sponge.from >= spec.domain[2] || sponge.rate > LARGEST_NUMBER)
    {
        let message = format!(
            "`solver.sponge.from` must lie below the top at {}, and its `rate` below 1e30. Check their units",
            spec.domain[2]
        );
        return broken("solver.sponge", message);
    }
    spec.wall_law.map_or(Ok(()), |law| check_law(spec, law))
}

fn check_ends(spec: &Spec) -> RuleCheck {
    let velocities = spec.wall_velocity.unwrap_or_default().into_iter().zip(spec.solver.are_walls());
    for ((velocity, is_wall), end) in velocities.zip(["bottom", "top"]) {
        if !is_wall && velocity != [0.0; 2] {
            let message = format!("a free-slip `solver.{end}` drags nothing along. Give it the velocity [0, 0]");
            return broken("solver.wall_velocity", message);
        }
    }
    if spec.wall_speed() > LARGEST_NUMBER {
        return broken("solver.wall_velocity", "`solver.wall_velocity` is beyond 1e30. Check its units");
    }
    if spec.solver.wall_count() > 0 {
        return Ok(());
    }
    if spec.wall_law.is_some() {
        return broken("solver.wall", "both ends are free-slip, so there is no wall to model. Remove `solver.wall`");
    }
    if spec.model.options.damping == Damping::VanDriest {
        return broken(
            "model.damping",
            "both ends are free-slip, so there is no wall to damp at. Remove `model.damping`",
        );
    }
    Ok(())
}

fn check_wind(spec: &Spec) -> RuleCheck {
    let Some(Driving::Geostrophic(wind)) = spec.driving else { return Ok(()) };
    if wind.iter().any(|part| part.abs() > LARGEST_NUMBER) {
        return broken("solver.geostrophic_wind", "`solver.geostrophic_wind` is beyond 1e30. Check its units");
    }
    if spec.forces.iter().all(|force| force.name != "rotation") {
        let message = "a geostrophic wind drives nothing without rotation. Add `rotation` as [0, 0, f/2], where f is \
                       the Coriolis parameter";
        return broken("solver.geostrophic_wind", message);
    }
    Ok(())
}

fn check_law(spec: &Spec, law: LogLaw) -> RuleCheck {
    if spec.viscosity == 0.0 {
        let message = "wall units need a positive `viscosity`. Give the fluid's own: over a rough wall a small one \
                       changes nothing";
        return broken("viscosity", message);
    }
    if law.height >= spec.depth() {
        let message = format!(
            "`solver.wall.height` must lie below δ = {}. Lower it, or remove it to get {MATCHING_CELLS} Δz",
            spec.depth()
        );
        return broken("solver.wall.height", message);
    }
    if law.height <= E * law.roughness {
        let message = format!(
            "the law is matched at the height {:.4}, within the roughness. `solver.wall.roughness` is the length z0, \
             about a thirtieth of the grains' size. Lower it, or raise `solver.wall.height`",
            law.height
        );
        return broken("solver.wall.roughness", message);
    }
    if law.heat_roughness.is_some_and(|length| law.height <= E * length || length < 1e-30 * law.height) {
        let message = format!(
            "`solver.wall.heat_roughness` must lie well below the matching height {:.4}, and above 1e-30 of it. It is \
             a length, and seldom more than z0",
            law.height
        );
        return broken("solver.wall.heat_roughness", message);
    }
    if law.stable.iter().any(|slope| !(0.0..=100.0).contains(slope)) {
        return broken(
            "solver.wall.stable",
            "the slopes in `solver.wall.stable` must lie between 0 and 100. They are near 5",
        );
    }
    if !(0.05..=2.0).contains(&law.kappa) || law.intercept.abs() > 30.0 {
        let message = "`solver.wall.kappa` must lie between 0.05 and 2, and `solver.wall.intercept` between −30 and \
                       30. They are near 0.4 and 5";
        return broken("solver.wall", message);
    }
    Ok(())
}

/// Where the matching height lies outside the logarithmic layer.
pub(super) fn law_warnings(spec: &Spec, law: LogLaw) -> Vec<String> {
    let mut found = Vec::new();
    let z_plus = law.height * spec.friction_velocity().unwrap_or_default() / spec.viscosity;
    if z_plus < 50.0 && (spec.drives_mean_flow() || !spec.is_buoyant()) {
        found.push(format!(
            "the matching height lies at z⁺ = {z_plus:.0}, below the log layer, which begins near 50. Raise \
             `solver.wall.height`, or resolve the wall with no-slip"
        ));
    }
    let share = law.height / spec.depth();
    if share > 0.25 {
        found.push(format!(
            "the matching height lies at {share:.2} δ, above the log layer, which ends near 0.25 δ. Add points along \
             z, or lower `solver.wall.height`"
        ));
    }
    if law.height < 30.0 * law.roughness {
        found.push(format!(
            "the matching height is only {:.0} times the roughness length, and so among the roughness elements. \
             Raise `solver.wall.height` to 30 times or more",
            law.height / law.roughness
        ));
    }
    let cells = law.height / spec.spacing()[2];
    if cells < 1.5 {
        found.push(format!(
            "the matching height lies {cells:.1} cells from the wall, too few to resolve the wall's force. Raise \
             `solver.wall.height` to about {MATCHING_CELLS} Δz"
        ));
    }
    found
}

/// Where the grid or the box is too small for a resolved channel. `plus` is u_τ/ν, which turns lengths to wall units.
pub(super) fn resolved_warnings(spec: &Spec, plus: f64) -> Vec<String> {
    let mut found = Vec::new();
    let [x, y, _] = spec.spacing().map(|spacing| spacing * plus);
    // The first Legendre point lies at about 7.34/N² of the half-height.
    let first = 7.34 / f64::from(spec.grid[2] * (spec.grid[2] - 1)) * spec.length_unit() * plus;
    // These spacings lie just above the coarsest of Table I.
    let exceeds = |factor: f64| x > 170.0 * factor || y > 55.0 * factor || first > 2.0 * factor;
    if exceeds(1.0) {
        // A wall model needs a log layer, and so a high Re_τ.
        let cure = if exceeds(2.0) && spec.depth() * plus > 500.0 {
            "Model the wall by setting `solver.wall` to log-law, or add many points"
        } else {
            "Add points"
        };
        found.push(format!(
            "the grid is too coarse for a wall-resolved run: Δx⁺ = {x:.0}, Δy⁺ = {y:.0} and the first z⁺ = {first:.1}, \
             against at most 170, 55 and 2. {cure}"
        ));
    }
    // This is the minimal box of Jiménez & Moin (1991).
    let [length, width, height] = spec.domain.map(|side| side * plus);
    if length < 300.0 || width < 100.0 || height < 120.0 {
        found.push(format!(
            "the box is too small to sustain turbulence: it is {length:.0} × {width:.0} × {height:.0} in wall units, \
             against at least 300 × 100 × 120. Enlarge `domain`, or lower `viscosity`"
        ));
    }
    found
}
