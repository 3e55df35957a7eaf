//! Whether a start gives the forcing anything to amplify.

use crate::engine::control::FORCING_NUMBER;
use crate::engine::field::{Field, LowModes};
use crate::engine::numerics::digits::rounded;
use crate::engine::remarks::Remarks;
use crate::engine::spec::{Forcing, Spec};
use crate::error::{Error, Result};

/// The share of a flow's mean square that round-off alone may put into the band.
const ROUND_OFF: f64 = 1e-12;

/// ⟨u·u⟩ of the solenoidal part of the forced modes.
fn mean_square(spec: &Spec, field: &Field, edge: f64) -> f64 {
    let lowest = spec.mesh().lowest_wavenumbers();
    let modes = LowModes::of(field, lowest.map(|step| (edge / step) as usize));
    let solenoidal = |(mode, velocity): ([i64; 3], [rustfft::num_complex::Complex64; 3])| {
        let k = [0, 1, 2].map(|axis| mode[axis] as f64 * lowest[axis]);
        let square: f64 = k.iter().map(|part| part * part).sum();
        let across =
            (0..3).map(|axis| (k[axis] * velocity[(axis + 1) % 3] - k[(axis + 1) % 3] * velocity[axis]).norm_sqr());
        (square > 0.0 && square <= edge * edge).then(|| across.sum::<f64>() / square)
    };
    modes.each().filter_map(solenoidal).sum()
}

pub fn check_field(spec: &Spec, field: &Field, remarks: &mut Remarks) -> Result<()> {
    check(spec, |edge| [mean_square(spec, field, edge), field.speeds().rms.powi(2)], remarks)
}

/// Refuses a start with no energy in the band, and warns of a fixed step that is too long for the force on it.
/// `squares` gives ⟨u·u⟩ of a band that ends at some wavenumber, and of the whole flow.
pub fn check(spec: &Spec, squares: impl Fn(f64) -> [f64; 2], remarks: &mut Remarks) -> Result<()> {
    let forcing = spec.forcing.filter(|forcing| forcing.power() > Some(0.0));
    let (Some(Forcing::Band { power, k_max }), Some(edge)) = (forcing, spec.amplified_edge()) else {
        return Ok(());
    };
    let [square, whole] = squares(edge);
    if square <= ROUND_OFF * whole {
        let message = format!(
            "the start has no energy in the forced band, 0 < |k| ≤ {k_max}, and the force only amplifies what is there. Raise \
             `forcing.k_max`, or start from a spectrum"
        );
        return Err(Error::of_key("forcing.k_max", message));
    }
    let longest = FORCING_NUMBER * square / power;
    if let Some(dt) = spec.time.dt.filter(|&dt| dt > 2.0 * longest) {
        remarks.warn(format!(
            "`time.dt` = {dt} is too long for the force on so weak a start, and will inject more than its power. Set it to {} \
             or less, or use time.cfl",
            rounded(longest, 2)
        ));
    }
    Ok(())
}
