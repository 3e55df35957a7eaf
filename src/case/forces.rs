//! What drives a box and what else acts on it: its forcing, rotation and buoyancy.

use super::broken_rule::{LARGEST_NUMBER, RuleCheck, broken};
use super::formula_keys::FORCE_KEYS;
use crate::case::syntax::keys::{Key, Kind};
use crate::engine::parts::forces::{Force, Switch};
use crate::engine::spec::{Forcing, Initial, LocalForce, Spec};

const POWER: Key = Key::new("power", Kind::NonNegative, "Power a unit mass");
const K_MAX: Key = Key::new("k_max", Kind::Positive, "The band's upper wavenumber, in the case's units").required();

pub const FORCINGS: [(&str, &str, &[Key]); 4] = [
    (
        "band",
        "A force along the velocity of the modes with 0 < |k| ≤ k_max, at constant power",
        &[POWER.required(), K_MAX],
    ),
    (
        "linear",
        "A force in proportion to the velocity, at constant power or constant energy",
        &[
            POWER,
            Key::new(
                "energy",
                Kind::Positive,
                "The kinetic energy to hold, less that of any mean flow; excludes `power`",
            ),
            Key::new(
                "k_max",
                Kind::Positive,
                "It then acts on the modes with 0 < |k| ≤ k_max alone, and holds their energy",
            ),
        ],
    ),
    (
        "random",
        "An Ornstein-Uhlenbeck force on the modes with k_min ≤ |k| ≤ k_max, which can start from rest",
        &[
            Key::new("power", Kind::NonNegative, "⟨f·f⟩ times `time_scale`, which is the power if that time is short")
                .required(),
            Key::new("k_min", Kind::NonNegative, "The band's lower wavenumber").default("0"),
            K_MAX,
            Key::new(
                "time_scale",
                Kind::Positive,
                "The force's correlation time; by default a tenth of (power k_max²)^(−1/3)",
            ),
            Key::new("seed", Kind::Whole(0), "Seed of the random force").default("0"),
        ],
    ),
    ("formula", "A formula in x, y, z and t for each component, on any solver", FORCE_KEYS),
];

pub(super) fn check(spec: &Spec) -> RuleCheck {
    for LocalForce { name, values, .. } in &spec.forces {
        let force = Force::named(name);
        if spec.is_channel() && !force.acts_in_channel && !matches!(force.switch, Switch::Implied(_)) {
            return broken(name, format!("`{name}` is for the box solvers. Remove it, or choose spectral or compact"));
        }
        if values.iter().any(|value| value.abs() > LARGEST_NUMBER) {
            return broken(name, format!("`{name}` is beyond 1e30. Check its units"));
        }
    }
    let Some(forcing) = spec.forcing else { return Ok(()) };
    check_kind(spec, forcing)?;
    check_band(spec, forcing)
}

/// Checks that the kind of forcing suits the solver and the start.
fn check_kind(spec: &Spec, forcing: Forcing) -> RuleCheck {
    if spec.is_channel() && !matches!(forcing, Forcing::Formula) {
        let message = "this `forcing` is for the box solvers. Remove it, since a channel has its own driving, or \
                       choose the kind formula";
        return broken("forcing", message);
    }
    match forcing {
        Forcing::Linear { power: None, energy: None, .. } => {
            broken("forcing", "a linear `forcing` needs `forcing.power` or `forcing.energy`. Add one")
        }
        Forcing::Band { .. } | Forcing::Linear { .. } if matches!(spec.initial, Initial::Rest) => broken(
            "forcing",
            "this `forcing` amplifies motion, so it cannot start from rest. Start from a spectrum, or choose the kind \
             random",
        ),
        _ => Ok(()),
    }
}

/// Checks that a forcing's band holds modes of the grid.
fn check_band(spec: &Spec, forcing: Forcing) -> RuleCheck {
    // The messages round wavenumbers to six digits, and one that is copied from them must pass.
    const MARGIN: f64 = 1e-6;
    let (Forcing::Band { k_max, .. } | Forcing::Linear { k_max: Some(k_max), .. } | Forcing::Random { k_max, .. }) =
        forcing
    else {
        return Ok(());
    };
    let lowest = 1.0 / spec.length_unit();
    if k_max < lowest * (1.0 - MARGIN) {
        let message = format!(
            "`forcing.k_max` is below the box's smallest wavenumber, so the band holds no modes. Raise it to \
             {lowest:.6} or more"
        );
        return broken("forcing.k_max", message);
    }

    let Forcing::Random { k_min, .. } = forcing else { return Ok(()) };
    let highest = |axis: usize| f64::from(spec.grid[axis] / 2 - 1) * spec.mesh().lowest_wavenumbers()[axis] * lowest;
    let resolved = (0..3).map(highest).fold(f64::INFINITY, f64::min);
    if k_max > resolved * (1.0 + MARGIN) {
        let message = format!(
            "`forcing.k_max` is beyond what every axis resolves. Lower it to {resolved:.6} or less, or add points"
        );
        return broken("forcing.k_max", message);
    }
    if spec.random_modes() == 0 {
        let message = format!(
            "the band from {k_min} to {k_max} holds no modes. Widen it: the box's wavenumbers begin at {lowest:.6}"
        );
        return broken("forcing.k_min", message);
    }
    Ok(())
}

/// Warns of a fixed step that is longer than a random force stays correlated.
pub(super) fn warning(spec: &Spec) -> Option<String> {
    let Forcing::Random { time_scale, .. } = spec.forcing? else { return None };
    let dt = spec.time.dt?;
    (dt > time_scale).then(|| {
        format!(
            "`time.dt` = {dt} is longer than `forcing.time_scale`, so the force will put in more than its power. \
             Shorten the step, or use time.cfl"
        )
    })
}
