//! What drives a box and what else acts on it: its forcing, rotation and buoyancy.

use super::spec::{Forcing, Initial, Spec};
use crate::case::syntax::keys::{Key, Kind};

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

impl Forcing {
    /// The power that it aims at, if it does.
    pub fn power(self) -> Option<f64> {
        match self {
            Self::Band { power, .. } | Self::Random { power, .. } => Some(power),
            Self::Linear { power, .. } => power,
        }
    }
}

impl Spec {
    /// The edges of the forced band in the device's units, a little wide so that they hold a mode on them.
    pub fn band_edges(&self) -> Option<[f64; 2]> {
        let (low, high) = match self.forcing? {
            Forcing::Band { k_max, .. } => (0.0, k_max),
            Forcing::Random { k_min, k_max, .. } => (k_min, k_max),
            Forcing::Linear { .. } => return None,
        };
        Some([low * (1.0 - 1e-5), high * (1.0 + 1e-5)].map(|k| (k * self.length_unit()).min(1e9)))
    }

    /// The upper edge of the band that a forcing amplifies.
    pub fn band(&self) -> Option<f64> {
        self.band_edges().filter(|_| matches!(self.forcing, Some(Forcing::Band { .. }))).map(|[_, high]| high)
    }

    /// The highest index along each axis of a mode up to this wavenumber.
    pub fn reach(&self, wavenumber: f64) -> [u32; 3] {
        [0, 1, 2].map(|axis| ((wavenumber / self.lowest_wavenumbers()[axis]) as u32).min(self.grid[axis] / 2 - 1))
    }

    /// How many modes a band holds, counting both of each conjugate pair.
    pub fn band_modes(&self) -> u64 {
        let Some([low, high]) = self.band_edges() else { return 0 };
        let ([x, y, z], [a, b, c]) = (self.reach(high).map(i64::from), self.lowest_wavenumbers());
        let along_z = |across: f64| {
            let below = |edge: f64| {
                if edge * edge >= across { 2 * z.min(((edge * edge - across).sqrt() / c) as i64) + 1 } else { 0 }
            };
            below(high) - below(low)
        };
        let lines = (-x..=x).flat_map(|x| (-y..=y).map(move |y| (x as f64 * a).powi(2) + (y as f64 * b).powi(2)));
        lines.map(along_z).sum::<i64>().max(0) as u64
    }

    pub fn is_buoyant(&self) -> bool {
        self.scalars.iter().any(|scalar| scalar.buoyancy.is_some())
    }

    /// Whether rotation or buoyancy singles out a direction.
    pub fn is_anisotropic(&self) -> bool {
        self.rotation.is_some() || self.is_buoyant()
    }
}

/// The key and the message of a rule that the forces break.
pub(super) fn broken_rule(spec: &Spec) -> Option<(&'static str, String)> {
    let lowest = 1.0 / spec.length_unit();
    let resolved = (0..3)
        .map(|axis| f64::from(spec.grid[axis] / 2 - 1) * spec.lowest_wavenumbers()[axis] * lowest)
        .fold(f64::INFINITY, f64::min);
    let (key, message) = match spec.forcing {
        _ if spec.is_channel() && spec.rotation.is_some() => ("rotation", "`rotation` is for the box solvers. Remove it, or choose spectral or compact".into()),
        _ if spec.rotation.iter().flatten().any(|part| part.abs() > 1e30) => ("rotation", "`rotation` is beyond 1e30. Check its units".into()),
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
        Some(Forcing::Random { k_min, k_max, .. }) if spec.band_modes() == 0 => {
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
