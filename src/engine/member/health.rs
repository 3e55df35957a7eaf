//! Whether a simulation is diverging, and why.

use super::Member;
use super::history::mean;
use crate::engine::closure::Flux;
use crate::engine::control::{self, Clock};
use crate::engine::measurement::history::ENERGY;

/// A flow is steady while its rate of advection stays below this multiple of the recent one.
const STEADY_GROWTH: f32 = 1.5;
/// The share of the longest stable step that a message recommends.
const SAFE_SHARE: f64 = 0.8;
/// So much of the frame's energy is left in the first energy, to cover the round-off of subtracting it.
const ROUND_OFF: f64 = 1e-12;
/// The share of its first energy down to which f16 holds the products of a flow.
const LEAST_SHARE_IN_F16: f64 = 1e-3;

/// Whether the fastest advection has not leapt, as it does just before a flow blows up.
pub fn is_steady(clock: &Clock) -> bool {
    clock.advection <= STEADY_GROWTH * clock.steady_advection
}

impl Member {
    /// Whether these totals are not finite, or show that a box without forcing or buoyancy has doubled its energy.
    pub fn has_blown_up(&self, totals: &[f64]) -> bool {
        if totals.iter().any(|total| !total.is_finite()) {
            return true;
        }
        if self.spec.has_averages() || self.spec.is_buoyant() {
            return false;
        }
        // Before the first row of the history there is nothing to compare with.
        let Some(first) = self.history.first_value(ENERGY) else { return false };
        let first_in_frame = first - (1.0 - ROUND_OFF) * self.frame_energy();
        mean(totals, ENERGY) * self.record.velocity_unit.powi(2) > 2.0 * first_in_frame
    }

    /// Whether the flow still changes as slowly as a sound one does.
    pub fn is_sound(&self) -> bool {
        let clock = self.clock();
        let cfl = f64::from(clock.advection) * self.duration(clock.fixed) / self.time_unit();
        !self.has_diverged() && (is_steady(clock) || cfl <= self.spec.stable_cfl())
    }

    /// A warning, if the flow has decayed too far for scratch in f16.
    pub fn doubt_of_precision(&self) -> Option<String> {
        let energy = self.latest.last_value(ENERGY)? - self.frame_energy();
        let first_energy = self.history.first_value(ENERGY)? - self.frame_energy();
        let has_faded = energy < LEAST_SHARE_IN_F16 * first_energy;
        (self.spec.halves_scratch && has_faded).then(|| {
            "the energy has fallen below a thousandth of its first value, where scratch in f16 loses the small scales. \
             Set `precision` to f32"
                .to_owned()
        })
    }

    /// When the member diverged, the likely cause, and the cure.
    pub fn divergence_message(&self) -> String {
        let subject = match self.record.runaway {
            Some(index) => format!("the scalar `{}` ", self.spec.scalars[index].name),
            None => String::new(),
        };
        let cause = self.fault_of_step().unwrap_or_else(|| self.fault_of_model());
        let mut message = format!("{subject}diverged at time {:.6}, step {}. {cause}", self.time(), self.clock().step);
        if self.spec.halves_scratch {
            message += ". The scratch in f16 may also have overflowed, which a new run with `precision` f32 cures";
        }
        message
    }

    /// Says how the step was too long for the flow while that was still sound, if it was.
    fn fault_of_step(&self) -> Option<String> {
        let time = self.spec.time;
        let advection = f64::from(self.clock().steady_advection) / self.time_unit();
        let diffusion = f64::from(self.clock().steady_diffusion) / self.time_unit();
        let stable = self.spec.stable_cfl();
        let diffusion_number = control::diffusion_number(&self.spec.model);
        let safe = SAFE_SHARE * (stable / advection).min(diffusion_number / diffusion);

        if let Some(dt) = time.dt {
            let cfl = dt * advection;
            let cure = format!("Set time.dt to {safe:.1e} or less, or use time.cfl");
            if cfl > stable {
                return Some(format!("The CFL number was {cfl:.3}, and up to {stable} is stable. {cure}"));
            }
            if dt * diffusion > diffusion_number {
                return Some(format!("The step is too long for diffusion, though the CFL number was {cfl:.3}. {cure}"));
            }
        }
        let cfl = time.cfl?;
        if cfl > stable && !time.capped {
            return Some(format!(
                "The CFL number is {cfl}, and up to {stable} is stable. Lower time.cfl, for a dt of about {safe:.1e}"
            ));
        }
        None
    }

    /// The likely cause where the step was short enough.
    fn fault_of_model(&self) -> String {
        let model = &self.spec.model;
        let cause = match self.record.runaway {
            Some(index) if model.fluxes[index] == Flux::Custom => {
                "Its flux may give NaN, or run up the gradient. Check `fn scalar_flux`"
            }
            Some(_) => {
                "The grid may be too coarse for its diffusivity and flux. Refine it, choose a `flux` that mixes more, \
                 or lower time.cfl"
            }
            None if model.closure.unstable_alone => {
                return format!("`{}` is unstable alone. Use `mixed`", model.closure.name);
            }
            None if model.source().is_some() => {
                "The closure may give NaN, or feed energy to the flow. Check its formula"
            }
            None => {
                "The grid may be too coarse for this viscosity and closure. Refine it, choose a closure that \
                 dissipates more, or lower time.cfl"
            }
        };
        cause.to_owned()
    }
}
