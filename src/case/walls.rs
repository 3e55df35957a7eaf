//! The walls of a channel: whether they are resolved or modelled, and the flow that their laws give.

use crate::case::syntax::keys::{Key, Kind};
use crate::engine::spec::{LogLaw, Spec};

/// The default matching height, in cells.
pub const MATCHING_CELLS: f64 = 2.4;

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
        ],
    ),
];

/// The key and the message of a rule that the walls break.
pub(super) fn broken_rule(spec: &Spec) -> Option<(&'static str, String)> {
    let (key, message) = match spec.wall_law {
        None if spec.solver.is_open() => ("solver.top", "a free-slip `solver.top` needs the wall model. Set `solver.wall` to log-law".to_owned()),
        None => return None,
        Some(_) if spec.viscosity == 0.0 => (
            "viscosity",
            "wall units need a positive `viscosity`. Give the fluid's own: over a rough wall a small one changes nothing".to_owned(),
        ),
        Some(law) if law.height >= spec.depth() => (
            "solver.wall.height",
            format!("`solver.wall.height` must lie below δ = {}. Lower it, or remove it to get {MATCHING_CELLS} Δz", spec.depth()),
        ),
        Some(law) if law.height <= std::f64::consts::E * law.roughness => (
            "solver.wall.roughness",
            format!("the law is matched at the height {:.4}, within the roughness. `solver.wall.roughness` is the length z0, about a thirtieth of the grains' size. Lower it, or raise `solver.wall.height`", law.height),
        ),
        Some(law) if !(0.05..=2.0).contains(&law.kappa) || law.intercept.abs() > 30.0 => (
            "solver.wall",
            "`solver.wall.kappa` must lie between 0.05 and 2, and `solver.wall.intercept` between −30 and 30. They are near 0.4 and 5".to_owned(),
        ),
        Some(_) => return None,
    };
    Some((key, message))
}

/// Where the matching height lies outside the logarithmic layer.
pub(super) fn law_warnings(spec: &Spec, law: LogLaw) -> Vec<String> {
    let plus = law.height * spec.friction_velocity().unwrap_or_default() / spec.viscosity;
    let (share, cells) = (law.height / spec.depth(), law.height / spec.spacing()[2]);
    let faults = [
        (
            plus < 50.0,
            format!(
                "lies at z⁺ = {plus:.0}, below the log layer, which begins near 50. Raise `solver.wall.height`, or resolve the wall with no-slip"
            ),
        ),
        (
            share > 0.25,
            format!(
                "lies at {share:.2} δ, above the log layer, which ends near 0.25 δ. Add points along z, or lower `solver.wall.height`"
            ),
        ),
        (
            law.height < 30.0 * law.roughness,
            format!(
                "is only {:.0} times the roughness length, and so among the roughness elements. Raise `solver.wall.height` to 30 times or more",
                law.height / law.roughness
            ),
        ),
        (
            cells < 1.5,
            format!(
                "lies {cells:.1} cells from the wall, too few to resolve the wall's force. Raise `solver.wall.height` to about {MATCHING_CELLS} Δz"
            ),
        ),
    ];
    faults.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| format!("the matching height {text}")).collect()
}

/// The spacings are those above the coarsest of Table I, and the box is the minimal one of Jiménez & Moin (1991).
pub(super) fn resolved_warnings(spec: &Spec, plus: f64) -> Vec<String> {
    let [x, y, _] = spec.spacing().map(|spacing| spacing * plus);
    // The first Legendre point lies at about 7.34/N² of the half-height.
    let first = 7.34 / f64::from(spec.grid[2] * (spec.grid[2] - 1)) * spec.length_unit() * plus;
    let [length, width, height] = spec.domain.map(|side| side * plus);
    let mut found = Vec::new();
    let is_far_off = (x > 340.0 || y > 110.0 || first > 4.0) && spec.depth() * plus > 500.0;
    let cure = if is_far_off {
        "Model the wall by setting `solver.wall` to log-law, or add many points"
    } else {
        "Add points"
    };
    if x > 170.0 || y > 55.0 || first > 2.0 {
        found.push(format!(
            "the grid is too coarse for a wall-resolved run: Δx⁺ = {x:.0}, Δy⁺ = {y:.0} and the first z⁺ = {first:.1}, \
             against at most 170, 55 and 2. {cure}"
        ));
    }
    if length < 300.0 || width < 100.0 || height < 120.0 {
        found.push(format!(
            "the box is too small to sustain turbulence: it is {length:.0} × {width:.0} × {height:.0} in wall units, \
             against at least 300 × 100 × 120. Enlarge `domain`, or lower `viscosity`"
        ));
    }
    found
}
