//! The flow itself, with its viscosity, its units, its driving and its step.

use super::{Cells, Part, layout_of};
use crate::engine::control::{DataLayout, TICKS_A_LEG};
use crate::engine::measurement::history::*;
use crate::engine::member::{CEILING, Member, Totals};
use crate::engine::shared_struct::{reals_of, shared_struct};
use crate::engine::spec::{Driving, Forcing, Spec};

/// The CFL number of the step that a stiff eddy viscosity falls back to, which is the default between resolved walls.
const CAUTIOUS_CFL: f64 = 0.8;

shared_struct! {
    FlowData {
        viscosity: f64,
        length_unit: f64,
        velocity_unit: f64,
        /// The power, the pressure gradient or the bulk velocity.
        drive: f64,
        cfl: f64,
        /// The inverse of the CFL number of the fastest stream, or 0 if the step is not capped.
        inverse_cap: f64,
        /// One over the step that a stiff eddy viscosity falls back to, or 0 if the step is never longer than that.
        cautious_rate: f64,
        /// The duration of the leg.
        leg: f64,
        /// The advection rate at which the member counts as diverged.
        ceiling: f64,
        /// The periods by which the frame has moved at the end of the leg, and during the leg.
        drift: [f64; 3],
        leg_drift: [f64; 3],
        /// The kernels set this member, and all that follow.
        dt: f64,
        /// The speed along x of the frame in which a channel takes its step.
        frame: f64,
        /// The mean square of the velocity gradient in this step.
        gradient_square: f64,
        /// Σ E/k over the shells, which the clock puts in its lane of the totals.
        inverse_moment: f64,
    }
}

/// What drives a member, in the device's units.
struct Drive {
    strength: f64,
    /// The fastest flow that it can make before the end.
    top_speed: f64,
}

fn drive(member: &Member) -> Drive {
    let spec = &member.spec;
    let speed = member.record.velocity_unit;
    let length = spec.length_unit();
    let end = spec.time.end / member.time_unit();
    // A steady push speeds the flow up until the run ends, or between walls until it is laminar.
    let laminar_time = 0.5 * spec.solver.depth().powi(2) / member.viscosity();
    let pushing_time = if spec.solver.wall_count() > 0 { laminar_time.min(end) } else { end };
    let (strength, top_speed) = match spec.driving {
        Some(Driving::PressureGradient(gradient)) => {
            let strength = gradient * length / (speed * speed);
            (strength, strength.abs() * pushing_time)
        }
        Some(Driving::BulkVelocity(bulk)) => (bulk / speed, 1.5),
        // That is a local force.
        Some(Driving::Geostrophic(_)) => (0.0, 0.0),
        None => {
            let power = spec.forcing.and_then(Forcing::power).map_or(0.0, |power| power * length / speed.powi(3));
            (power, (2.0 * power * end).sqrt())
        }
    };
    let of_formulas = spec.largest_force() * length / (speed * speed) * pushing_time;
    Drive { strength, top_speed: top_speed.max(of_formulas).max(member.buoyant_speed()) }
}

/// Whether anything would set the flow going from rest. A forcing that holds the energy would not.
fn is_driven(member: &Member) -> bool {
    let spec = &member.spec;
    let holds_energy = matches!(spec.forcing, Some(Forcing::Linear { energy: Some(_), .. }));
    spec.driven_speed() > 0.0 && !holds_energy
}

/// That of a stream along x at the unit speed, if the case lets its step follow slower eddies.
fn cautious_rate(spec: &Spec) -> f64 {
    let follows_eddies = spec.time.least_speed.is_some_and(|share| share < 1.0);
    if follows_eddies { 1.0 / (CAUTIOUS_CFL * spec.mesh().spacing()[0]) } else { 0.0 }
}

pub struct FlowPart;

impl Part for FlowPart {
    fn layout(&self) -> DataLayout {
        layout_of!(FlowData)
    }

    fn data(&self, member: &Member) -> Vec<f64> {
        let Member { spec, record, .. } = member;
        let drive = drive(member);
        let leg = member.duration(TICKS_A_LEG);
        let rate_at_unit_speed: f64 = spec.mesh().spacing().iter().map(|side| side.recip()).sum();
        let fastest = record.starting_peak.max(drive.top_speed).max(1.0);
        let periods_in = |span: f64| [0, 1, 2].map(|axis| record.frame[axis] * span / spec.domain[axis]);
        reals_of(&FlowData {
            viscosity: member.viscosity(),
            length_unit: spec.length_unit(),
            velocity_unit: record.velocity_unit,
            drive: drive.strength,
            cfl: member.cfl(),
            inverse_cap: f64::from(spec.time.capped) / spec.stable_cfl(),
            cautious_rate: cautious_rate(spec),
            leg: leg / member.time_unit(),
            ceiling: (CEILING * fastest * rate_at_unit_speed).min(1e30),
            drift: periods_in(record.leg[1]).map(f64::fract),
            leg_drift: periods_in(leg),
            ..FlowData::default()
        })
    }

    /// A driven flow that is still at rest steps as if it had its least speed. The local forces limit the step
    /// together.
    fn least_rate(&self, member: &Member) -> f64 {
        let spec = &member.spec;
        let least_speed = spec.time.least_speed.unwrap_or(1.0);
        let driven = if is_driven(member) { least_speed / spec.mesh().spacing()[0] } else { 0.0 };
        let force_rate: f64 = spec.forces.iter().map(|force| force.rate).sum();
        driven.max(force_rate * member.time_unit() * member.cfl() / crate::engine::control::FORCING_NUMBER)
    }

    fn measure(&self, member: &Member, totals: &Totals) -> Cells {
        let solver = member.spec.solver;
        let mut columns = vec![TIME, STEP, DT, ENERGY, DISSIPATION, DIVERGENCE];
        if !solver.is_channel() {
            columns.extend([KOLMOGOROV_LENGTH, TAYLOR_REYNOLDS, INTEGRAL_SCALE]);
            columns.extend([DERIVATIVE_SKEWNESS, DERIVATIVE_FLATNESS]);
        }
        if solver.is_compact() {
            columns.extend([PRESSURE_ITERATIONS, PRESSURE_RESIDUAL]);
        }
        if solver.explicit_filter().is_some() {
            columns.push(FILTER_DISSIPATION);
        }
        member.cells(&columns, totals)
    }
}
