//! Checks a case without a device, and tells its spacings and its memory.

use std::fmt;

use crate::case::{self, Case};
use crate::engine::fit;
use crate::engine::numerics::digits::rounded;
use crate::engine::spec::Spec;
use crate::error::Result;
use crate::gpu::human_bytes;
use crate::studies::run::console::Console;
use crate::studies::run::job::InputChecks;

/// The memory that a case needs. `Display` gives a line on its grid's spacings, and one on each kind of memory.
#[derive(Clone, Debug)]
pub struct CaseNeeds {
    /// The bytes of device memory, on any GPU.
    pub device_bytes: u64,
    /// The bytes of the computer's own memory, at the peak.
    pub host_bytes: u64,
    points: u64,
    spacings: String,
}

impl CaseNeeds {
    fn describe_memory(&self, bytes: u64) -> String {
        format!("{}, or {} bytes a point", human_bytes(bytes), bytes / self.points)
    }
}

impl fmt::Display for CaseNeeds {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{}", self.spacings)?;
        writeln!(formatter, "device memory: {}", self.describe_memory(self.device_bytes))?;
        write!(formatter, "host memory: {}", self.describe_memory(self.host_bytes))
    }
}

/// Plans a case and reads its inputs, without a device. It tells the console of all that is doubtful about the case.
pub fn check(case: &Case, console: &Console) -> Result<CaseNeeds> {
    let spec = &case.spec;
    let device_bytes = fit::bytes_on_any_gpu(spec)?;
    let input_remarks = InputChecks::default().check(case, true)?;
    console.remark(&case::remarks(case));
    console.remark(&input_remarks);
    // This is no error, since the case may be meant for another computer.
    if let Err(error) = fit::check_host(spec) {
        console.warn(error.message());
    }
    let spacings = match spec.friction_velocity().filter(|&friction| friction > 0.0) {
        Some(friction_velocity) => spacings_in_wall_units(spec, friction_velocity),
        None => plain_spacings(spec),
    };
    Ok(CaseNeeds { device_bytes, host_bytes: fit::host_bytes(spec)[0], points: spec.points(), spacings })
}

fn plain_spacings(spec: &Spec) -> String {
    let [x, y, z] = spec.spacing().map(|spacing| rounded(spacing, 5));
    if !spec.has_resolved_walls() {
        return format!("spacing: Δx = {x}, Δy = {y}, Δz = {z}");
    }
    let [at_end, at_centre] = legendre_gaps(spec).map(|gap| rounded(gap, 4));
    format!("spacing: Δx = {x}, Δy = {y}, Δz = {at_end} at the ends and {at_centre} at the centre")
}

/// The distance between Legendre's points at the ends, and at the centre.
fn legendre_gaps(spec: &Spec) -> [f64; 2] {
    let [_, _, heights] = spec.coordinates();
    let gaps: Vec<f64> = heights.windows(2).map(|pair| pair[1] - pair[0]).collect();
    [gaps[0], gaps[gaps.len() / 2]]
}

fn spacings_in_wall_units(spec: &Spec, friction_velocity: f64) -> String {
    let in_wall_units = |length: f64| rounded(length * friction_velocity / spec.viscosity, 4);
    let [x, y, z] = spec.spacing().map(in_wall_units);
    // Between modelled walls the points are evenly spaced, and between resolved ones they crowd towards the walls.
    let normal = if let Some(law) = spec.wall_law {
        format!("{z}, and the law is matched at z⁺ = {}", in_wall_units(law.height))
    } else {
        let [at_wall, at_centre] = legendre_gaps(spec).map(in_wall_units);
        format!("{at_wall} at the wall and {at_centre} at the centre")
    };
    let re_tau = in_wall_units(spec.depth());
    format!("spacing in wall units, for Re_τ ≈ {re_tau}: Δx⁺ = {x}, Δy⁺ = {y}, Δz⁺ = {normal}")
}
