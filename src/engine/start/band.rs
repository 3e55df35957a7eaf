//! Whether a start gives the forcing anything to amplify.

use crate::engine::control::FORCING_NUMBER;
use crate::engine::field::{Field, LowModes};
use crate::engine::numerics::digits::rounded;
use crate::engine::remarks::Remarks;
use crate::engine::spec::{Forcing, Spec};
use crate::error::{Error, Result};

/// The share of a flow's mean square that round-off alone may put into the band.
const ROUND_OFF: f64 = 1e-12;

/// ⟨u·u⟩ of the solenoidal part of the modes up to the wavenumber `edge`, which is the sum of |k × û|²/k².
fn solenoidal_square(spec: &Spec, field: &Field, edge: f64) -> f64 {
    let lowest = spec.mesh().lowest_wavenumbers();
    let modes = LowModes::of(field, lowest.map(|step| (edge / step) as usize));
    let mut sum = 0.0;
    for (mode, velocity) in modes.each() {
        let k = [0, 1, 2].map(|axis| mode[axis] as f64 * lowest[axis]);
        let k_square: f64 = k.iter().map(|part| part * part).sum();
        if k_square > 0.0 && k_square <= edge * edge {
            let curl_square = |axis: usize| {
                let next = (axis + 1) % 3;
                (k[axis] * velocity[next] - k[next] * velocity[axis]).norm_sqr()
            };
            sum += (0..3).map(curl_square).sum::<f64>() / k_square;
        }
    }
    sum
}

/// The power and `k_max` of a forcing that amplifies a band, unless it does nothing. One that holds the band's energy
/// begins gently, and counts as having no power.
fn band_forcing(spec: &Spec) -> Option<(f64, f64)> {
    match spec.forcing? {
        Forcing::Band { power, k_max } | Forcing::Linear { power: Some(power), k_max: Some(k_max), .. } => {
            (power > 0.0).then_some((power, k_max))
        }
        Forcing::Linear { k_max: Some(k_max), .. } => Some((0.0, k_max)),
        _ => None,
    }
}

/// As `check_squares`, for a start at the points.
pub fn check_field(spec: &Spec, field: &Field, remarks: &mut Remarks) -> Result<()> {
    let (Some(_), Some(edge)) = (band_forcing(spec), spec.amplified_edge()) else { return Ok(()) };
    check_squares(spec, solenoidal_square(spec, field, edge), field.speeds().rms.powi(2), remarks)
}

/// Refuses a start with no energy in the band, and warns of a fixed step that is too long for the force on it.
/// The two squares are ⟨u·u⟩ of the band and of the whole flow.
pub fn check_squares(spec: &Spec, band_square: f64, whole_square: f64, remarks: &mut Remarks) -> Result<()> {
    let Some((power, k_max)) = band_forcing(spec) else { return Ok(()) };
    if band_square <= ROUND_OFF * whole_square {
        let message = format!(
            "the start has no energy in the forced band, 0 < |k| ≤ {k_max}, and the force only amplifies what is \
             there. Raise `forcing.k_max`, or start from a spectrum"
        );
        return Err(Error::of_key("forcing.k_max", message));
    }
    let longest = FORCING_NUMBER * band_square / power;
    if let Some(dt) = spec.time.dt
        && dt > 2.0 * longest
    {
        remarks.warn(format!(
            "`time.dt` = {dt} is too long for the force on so weak a start, and will inject more than its power. \
             Set it to {} or less, or use time.cfl",
            rounded(longest, 2)
        ));
    }
    Ok(())
}
