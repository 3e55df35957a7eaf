//! Whether a simulation is diverging, and why.

use super::Member;
use super::history::mean;
use crate::engine::closure::Flux;
use crate::engine::control::DIFFUSION_NUMBER;
use crate::engine::measurement::history::ENERGY;

impl Member {
    /// Whether these totals are not finite, or show that a box without forcing or buoyancy has doubled its energy.
    pub fn has_blown_up(&self, totals: &[f64]) -> bool {
        let first = self.history.first(ENERGY.name) - (1.0 - 1e-12) * self.frame_energy();
        let ceiling = if self.spec.has_averages() || self.spec.is_buoyant() { f64::INFINITY } else { 2.0 * first };
        totals.iter().any(|total| !total.is_finite())
            || mean(totals, ENERGY) * self.record.velocity_unit.powi(2) > ceiling
    }

    /// Whether the flow still changes as slowly as a sound one does.
    pub fn is_sound(&self) -> bool {
        let clock = self.clock();
        let cfl = f64::from(clock.advection) * self.duration(clock.fixed) / self.time_unit();
        !self.has_diverged() && (clock.advection <= 1.5 * clock.steady_advection || cfl <= self.spec.stable_cfl())
    }

    /// When the member diverged, the likely cause, and the cure.
    pub fn divergence_message(&self) -> String {
        let (spec, clock, closure) = (&self.spec, self.clock(), self.spec.model.closure);
        let [advection, diffusion] =
            [clock.steady_advection, clock.steady_diffusion].map(|rate| f64::from(rate) / self.time_unit());
        let stable = spec.stable_cfl();
        let safe = 0.8 * (stable / advection).min(DIFFUSION_NUMBER / diffusion);
        let runaway = self.record.runaway.map(|index| &spec.scalars[index]);
        let cause = match (spec.time.dt, spec.time.cfl) {
            (Some(dt), _) if dt * advection > stable => {
                format!("The CFL number was {:.3}, and up to {stable} is stable. Set time.dt to {safe:.1e} or less, or use time.cfl", dt * advection)
            }
            (Some(dt), _) if dt * diffusion > DIFFUSION_NUMBER => {
                format!("The step is too long for diffusion, though the CFL number was {:.3}. Set time.dt to {safe:.1e} or less, or use time.cfl", dt * advection)
            }
            (_, Some(cfl)) if cfl > stable && !spec.time.capped => format!("The CFL number is {cfl}, and up to {stable} is stable. Lower time.cfl, for a dt of about {safe:.1e}"),
            _ if self.record.runaway.is_some_and(|index| spec.model.fluxes[index] == Flux::Custom) => "Its flux may give NaN, or run up the gradient. Check `fn scalar_flux`".to_owned(),
            _ if runaway.is_some() => "The grid may be too coarse for its diffusivity and flux. Refine it, choose a `flux` that mixes more, or lower time.cfl".to_owned(),
            _ if closure.unstable_alone => format!("`{}` is unstable alone. Use `mixed`", closure.name),
            _ if self.spec.model.user.is_some() => "The closure may give NaN, or feed energy to the flow. Check its formula".to_owned(),
            _ => "The grid may be too coarse for this viscosity and closure. Refine it, choose a closure that dissipates more, or lower time.cfl".to_owned(),
        };
        let subject = runaway.map_or(String::new(), |scalar| format!("the scalar `{}` ", scalar.name));
        format!("{subject}diverged at time {:.6}, step {}. {cause}", self.time(), clock.step)
    }
}
