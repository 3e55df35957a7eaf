//! The rows of the probes: at the times of the history's rows, or interpolated to even times.

use serde::{Deserialize, Serialize};

use super::Member;
use crate::engine::control::Clock;
use crate::engine::measurement::{ColumnName, probes};
use crate::engine::numerics::digits::tidy;

/// So many steps fix a cubic in time, which is of a higher order than the steps themselves.
const INTERPOLATED_STEPS: usize = 4;
/// The shortest time between two of them, as a share of the longest.
const LEAST_GAP: f64 = 0.1;

/// The quads of all probes at the start of one step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ProbedStep {
    step: u32,
    time: f64,
    quads: Vec<f64>,
}

/// Lagrange's polynomial through these steps. At the time of one of them it gives that one's very values.
fn interpolated(steps: &[ProbedStep], time: f64) -> Vec<f64> {
    let mut values = vec![0.0; steps[0].quads.len()];
    for own in steps {
        let others = steps.iter().filter(|other| other.time != own.time);
        let weight: f64 = others.map(|other| (time - other.time) / (own.time - other.time)).product();
        for (value, known) in values.iter_mut().zip(&own.quads) {
            *value += weight * known;
        }
    }
    values
}

/// Of two steps that lie far closer together than the others, drops one, since a polynomial through both would magnify
/// their round-off. The first and the last step stay.
fn drop_crowded_step(steps: &mut Vec<ProbedStep>) {
    let gaps: Vec<f64> = steps.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    let widest = gaps.iter().copied().fold(0.0, f64::max);
    if let Some(earlier) = gaps.iter().position(|&gap| gap < LEAST_GAP * widest) {
        steps.remove(earlier.max(1));
    }
}

impl Member {
    /// Adds a row for each probe, from their quads at this time.
    pub fn record_probes(&mut self, quads: &[f64], time: f64) {
        // The velocity has one quad, and all scalars share a second.
        let lanes_a_probe = if self.spec.scalars.is_empty() { 4 } else { 8 };
        for (index, (point, values)) in self.spec.output.probes.iter().zip(quads.chunks(lanes_a_probe)).enumerate() {
            let mut row: Vec<(ColumnName, f64)> = Vec::new();
            row.push((probes::TIME.into(), time));
            row.push((probes::PROBE.into(), index as f64));
            for (axis, column) in [probes::U, probes::V, probes::W].into_iter().enumerate() {
                row.push((column.into(), values[axis] * self.record.velocity_unit + self.record.frame[axis]));
            }
            for (lane, scalar) in self.spec.scalars.iter().enumerate() {
                let value = self.restore_value(lane, values[4 + lane], point[2], time);
                row.push((ColumnName::new(&scalar.name), value));
            }
            self.probes.push(row);
        }
    }

    /// Takes in the probes' quads of one more step, and adds the rows of the multiples of `every` that it has passed.
    pub fn record_probes_evenly(&mut self, quads: &[f64], clock: &Clock, every: f64) {
        let time = self.time_of(clock);
        let recent = &mut self.record.probed_steps;
        // A step may be measured twice, and a resume may have added a probe or left out some steps.
        recent.retain(|known| known.step != clock.step && known.time < time);
        if recent.last().is_some_and(|last| last.step.wrapping_add(1) != clock.step || last.quads.len() != quads.len())
        {
            recent.clear();
        }
        recent.push(ProbedStep { step: clock.step, time, quads: quads.to_vec() });
        drop_crowded_step(recent);
        if recent.len() > INTERPOLATED_STEPS {
            recent.remove(0);
        }
        // The first rows wait for enough steps, unless the member stops before it has taken those.
        if recent.len() < INTERPOLATED_STEPS && clock.remaining > 0 {
            return;
        }

        let recent = recent.clone();
        let last_row = self.probes.last_value(probes::TIME).unwrap_or(f64::NEG_INFINITY);
        let first_multiple = (last_row.max(recent[0].time) / every).floor() as u64;
        let even_times = (first_multiple..).map(|multiple| tidy(multiple as f64 * every));
        for even in even_times.take_while(|&even| even <= time) {
            if even > last_row && even >= recent[0].time {
                self.record_probes(&interpolated(&recent, even), even);
            }
        }
    }
}
