//! Fits a case to a device: how many slabs it takes, how many members run together, or why it cannot run.

mod custom;
#[cfg(test)]
mod tests;

use crate::engine::solver::{self, Plan};
use crate::engine::spec::{Initial, Spec};
use crate::error::marks::MEMORY;
use crate::error::{Error, Result};
use crate::gpu::fft::sizes;
use crate::gpu::host;
use crate::gpu::{Program, Target, human_bytes};
use custom::check_custom_closure;

/// Each member holds a lock file open, and more than this fill any GPU.
const MOST_MEMBERS: u64 = 1024;
/// Above this many points, memory is estimated before anything is planned.
const PLANNED_AT_ONCE: u64 = 1 << 24;
const MOST_SLABS: u32 = 512;
/// More memory than any one GPU has.
const LARGEST_DEVICE: u64 = 1 << 42;
/// The longest side of the grid from which the memory of a large one is estimated.
const SAMPLE_SIDE: u32 = 128;
/// The search for a grid that fits goes no lower than this along any axis.
const SHORTEST_SIDE: u32 = 9;
/// The host's bytes for each point of a given velocity, whose three components may be in f64.
const GIVEN_VELOCITY_BYTES: u64 = 24;

/// Plans one member.
pub fn plan(spec: &Spec, target: Target) -> Result<(Program, Plan)> {
    let (program, plan) = in_slabs(target, spec.grid[2], |target| solver::plan(&spec.structure(), target))?;
    check_custom_closure(spec, &program)?;
    Ok((program, plan))
}

/// Records work on fields of this many planes in as few slabs as the device's bindings allow.
pub fn in_slabs<T>(
    mut target: Target,
    planes: u32,
    record: impl Fn(Target) -> Result<(Program, T)>,
) -> Result<(Program, T)> {
    loop {
        let (program, plan) = record(target)?;
        if program.fits_bindings() {
            return Ok((program, plan));
        }
        let excess = program.largest_buffer() as f64 / target.binding_bytes as f64;
        target.slabs = ((f64::from(target.slabs) * excess).ceil() as u32).max(target.slabs + 1);
        if target.slabs > MOST_SLABS.min(planes) {
            let binding = human_bytes(target.binding_bytes);
            return Err(Error::device(format!(
                "the planes of this grid are too large for the device's bindings of {binding}. Choose a smaller grid"
            )));
        }
    }
}

/// The refusal of a closure whose loops a software adapter has cut short.
pub fn cut_loops_error(spec: &Spec) -> Error {
    Error::input(format!(
        "{}: its loops take more turns than this software adapter allows, which is 65,535 for all the cells of a line \
         together. Check that each loop ends, and otherwise use a GPU or Mesa 26",
        spec.closure_name
    ))
}

fn with_grid(spec: &Spec, grid: [u32; 3]) -> Spec {
    Spec { grid, ..spec.clone() }
}

/// The case on a grid that is quick to plan.
fn sample_of(spec: &Spec) -> Spec {
    with_grid(spec, spec.grid.map(|count| count.min(SAMPLE_SIDE)))
}

/// Refuses a user's closure that does not compile. It needs no device.
pub fn check_closure(spec: &Spec) -> Result<()> {
    plan(&sample_of(spec), Target::discrete_gpu(spec.precision))?;
    Ok(())
}

/// The device memory of a large grid, scaled from a small one's. It is low, since slabs take more.
fn least_bytes(spec: &Spec, target: Target) -> Result<u64> {
    let small = sample_of(spec);
    let (program, _) = plan(&small, target)?;
    let bytes = program.device_bytes();
    Ok((bytes as f64 * (spec.points() as f64 / small.points() as f64)) as u64)
}

/// Plans one member in `usable` bytes. The inner error is the memory that it needs.
fn attempt(spec: &Spec, target: Target, usable: u64) -> Result<std::result::Result<(Program, Plan), u64>> {
    if spec.points() > PLANNED_AT_ONCE {
        let least = least_bytes(spec, target)?;
        // Only a grid that is far too large is refused by the estimate alone.
        if least / 4 > usable {
            return Ok(Err(least));
        }
    }
    let (program, plan) = plan(spec, target)?;
    Ok(if program.device_bytes() > usable { Err(program.device_bytes()) } else { Ok((program, plan)) })
}

/// The case's grid with each side scaled, and rounded down to a size that the transforms support.
fn scaled_grid(spec: &Spec, scale: f64) -> [u32; 3] {
    [0, 1, 2].map(|axis| {
        let count = ((f64::from(spec.grid[axis]) * scale) as u32).max(SHORTEST_SIDE);
        if spec.period(axis).is_none() { count } else { sizes::neighbours(count + 1).0 }
    })
}

/// Names the largest grid of the case's shape, from `scale` times its own down, whose plan fits.
fn largest_grid(spec: &Spec, target: Target, usable: u64, mut scale: f64) -> String {
    const SMALL_STEP: f64 = 0.97;
    const LARGE_STEP: f64 = 0.7;
    let mut tried = spec.grid;
    loop {
        let grid = scaled_grid(spec, scale);
        let mut step = SMALL_STEP;
        if grid != tried {
            tried = grid;
            match attempt(&with_grid(spec, grid), target, usable) {
                Ok(Ok(_)) => return format!("The largest grid of this shape that fits is {grid:?}"),
                Ok(Err(_)) => {}
                // A grid that cannot be planned at all is far too large, and slow to try.
                Err(_) => step = LARGE_STEP,
            }
        }
        if grid.iter().all(|&count| count <= SHORTEST_SIDE) {
            return "No grid fits".to_owned();
        }
        scale *= step;
    }
}

/// Plans one member, or refuses a case that needs more than `usable` bytes or that the device cannot hold at all.
pub fn alone(spec: &Spec, target: Target, usable: u64) -> Result<(Program, Plan)> {
    let needed = match attempt(spec, target, usable)? {
        Ok(planned) => return Ok(planned),
        Err(needed) => needed,
    };
    // Memory goes with the cube of the side. The search begins a little above what that gives.
    let scale = (usable as f64 / needed as f64).cbrt() * 1.05;
    let smaller = largest_grid(spec, target, usable, scale);
    Err(Error::device(format!(
        "a grid of {:?} needs {} of device memory, and {} can be used. {smaller}; {MEMORY} overrides the estimate",
        spec.grid,
        human_bytes(needed),
        human_bytes(usable)
    )))
}

/// The device memory that a case takes on a discrete GPU. A grid that none could hold is refused without its plan.
pub fn bytes_on_any_gpu(spec: &Spec) -> Result<u64> {
    let target = Target::discrete_gpu(spec.precision);
    let least = if spec.points() > PLANNED_AT_ONCE { least_bytes(spec, target)? } else { 0 };
    if least > LARGEST_DEVICE {
        return Err(Error::device(format!(
            "a grid of {:?} needs about {} of device memory, which is more than any GPU has. Choose a smaller grid",
            spec.grid,
            human_bytes(least)
        )));
    }
    Ok(plan(spec, target)?.0.device_bytes())
}

/// The host's memory for one member at its peak, and for each further member of a batch.
pub fn host_bytes(spec: &Spec) -> [u64; 2] {
    // One field or snapshot at a time, and one more component while a start is resampled.
    let whole =
        (4 + spec.scalars.len() + spec.model.own_fields().len().next_multiple_of(4)) as u64 * spec.precision.bytes();
    // Each further member keeps its last sound state, and at first the field that it was given.
    let given = if matches!(spec.initial, Initial::Field | Initial::Formula) { GIVEN_VELOCITY_BYTES } else { 0 };
    [whole, whole + given].map(|bytes| bytes.saturating_mul(spec.points()))
}

/// How many members like `spec` fit into `available` bytes of the host's.
fn host_capacity(spec: &Spec, available: Option<u64>) -> Result<u64> {
    let [first, further] = host_bytes(spec);
    let available = available.unwrap_or(u64::MAX);
    if available < first {
        return Err(Error::device(format!(
            "a grid of {:?} needs {} of the computer's own memory, and {} is left. Ask for more, as with Slurm's \
             --mem, or choose a smaller grid",
            spec.grid,
            human_bytes(first),
            human_bytes(available)
        )));
    }
    Ok(1 + (available - first) / further)
}

/// Refuses a case for which the host has too little memory.
pub fn check_host(spec: &Spec) -> Result<()> {
    host_capacity(spec, host::available_bytes())?;
    Ok(())
}

/// How many members like `spec` fit together, on one of so many `devices` that share the host: in one batch, and in
/// each of two.
pub fn capacity(spec: &Spec, target: Target, usable: u64, devices: usize) -> Result<[usize; 2]> {
    let (program, _) = alone(spec, target, usable)?;
    let bindable = if program.target.slabs > 1 { 1 } else { target.binding_bytes / program.largest_buffer() };
    let hosted = host_capacity(spec, host::available_bytes())? / devices as u64;
    let room = (usable / program.device_bytes()).min(hosted).max(1);
    let batch_size = |room: u64| room.min(bindable).min(MOST_MEMBERS) as usize;
    Ok([batch_size(room), batch_size(room / 2)])
}

/// Plans `members` like `spec`, which are no more than its capacity.
pub fn together(spec: &Spec, target: Target, usable: u64, members: usize) -> Result<(Program, Plan)> {
    if members == 1 {
        let planned = alone(spec, target, usable)?;
        check_host(spec)?;
        return Ok(planned);
    }
    let (program, plan) = solver::plan(&spec.structure(), Target { members: members as u32, ..target })?;
    if !program.fits_bindings() {
        return Err(Error::device("the batch is too large for the device"));
    }
    Ok((program, plan))
}
