//! What drives a box and what else acts on it: its forcing, rotation and buoyancy.

use crate::case::syntax::keys::{Key, Kind};
use crate::engine::parts::forces::{Force, Switch};
use crate::engine::spec::{Forcing, Initial, LocalForce, Spec};

const POWER: Key = Key::new("power", Kind::NonNegative, "Power a unit mass");
const K_MAX: Key = Key::new("k_max", Kind::Positive, "The band's upper wavenumber, in the case's units").required();

pub const FORCINGS: [(&str, &str, &[Key]); 3] = [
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
];

/// The key and the message of a rule that the forces break.
pub(super) fn broken_rule(spec: &Spec) -> Option<(&'static str, String)> {
    for LocalForce { name, values, .. } in &spec.forces {
        let force = Force::named(name);
        if spec.is_channel() && !force.acts_in_channel && !matches!(force.switch, Switch::Implied(_)) {
            return Some((name, format!("`{name}` is for the box solvers. Remove it, or choose spectral or compact")));
        } else if values.iter().any(|value| value.abs() > 1e30) {
            return Some((name, format!("`{name}` is beyond 1e30. Check its units")));
        }
    }
    let lowest = 1.0 / spec.length_unit();
    let resolved = (0..3)
        .map(|axis| f64::from(spec.grid[axis] / 2 - 1) * spec.mesh().lowest_wavenumbers()[axis] * lowest)
        .fold(f64::INFINITY, f64::min);
    let (key, message) = match spec.forcing {
        Some(_) if spec.is_channel() => ("forcing", "`forcing` is for the box solvers. Remove it: a channel has its own driving".into()),
        Some(Forcing::Linear { power: None, energy: None }) => ("forcing", "a linear `forcing` needs `forcing.power` or `forcing.energy`. Add one".into()),
        Some(Forcing::Band { .. } | Forcing::Linear { .. }) if matches!(spec.initial, Initial::Rest) => {
            ("forcing", "this `forcing` amplifies motion, so it cannot start from rest. Start from a spectrum, or choose the kind random".into())
        }
        Some(Forcing::Band { k_max, .. } | Forcing::Random { k_max, .. }) if k_max < lowest * (1.0 - 1e-6) => {
            ("forcing.k_max", format!("`forcing.k_max` is below the box's smallest wavenumber, so the band holds no modes. Raise it to {lowest:.6} or more"))
        }
        Some(Forcing::Random { k_max, .. }) if k_max > resolved * (1.0 + 1e-6) => {
            ("forcing.k_max", format!("`forcing.k_max` is beyond what every axis resolves. Lower it to {resolved:.6} or less, or add points"))
        }
        Some(Forcing::Random { k_min, k_max, .. }) if spec.random_modes() == 0 => {
            ("forcing.k_min", format!("the band from {k_min} to {k_max} holds no modes. Widen it: the box's wavenumbers begin at {lowest:.6}"))
        }
        _ => return None,
    };
    Some((key, message))
}

pub(super) fn warnings(spec: &Spec) -> Option<String> {
    let (Some(Forcing::Random { time_scale, .. }), Some(dt)) = (spec.forcing, spec.time.dt) else { return None };
    (dt > time_scale).then(|| {
        format!("`time.dt` = {dt} is longer than `forcing.time_scale`, so the force will put in more than its power. Shorten the step, or use time.cfl")
    })
}
