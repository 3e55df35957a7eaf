//! Fits a case to a device: how many slabs it takes, how many members run together, or why it cannot run.

use crate::engine::closure::Model;
use crate::engine::solver::{self, Plan};
use crate::engine::spec::{Initial, Spec};
use crate::error::marks::{MEMORY, SET};
use crate::error::{Error, Result};
use crate::gpu::fft::sizes;
use crate::gpu::host;
use crate::gpu::{Program, Target, human_bytes, taken_name, translate};

/// Each member holds a lock file open, and more than this fill any GPU.
const MOST_MEMBERS: u64 = 1024;
/// Above this many points, memory is estimated before anything is planned.
const PLANNED_AT_ONCE: u64 = 1 << 24;
/// The most arrays that a message lists.
const MOST_NAMES: usize = 8;
const MOST_SLABS: u32 = 512;
/// More memory than any one GPU has.
const LARGEST_DEVICE: u64 = 1 << 42;

/// Plans one member.
pub fn plan(spec: &Spec, target: Target) -> Result<(Program, Plan)> {
    let (program, plan) = in_slabs(target, spec.grid[2], |target| solver::plan(&spec.structure(), target))?;
    check_custom_closure(spec, &program).map(|()| (program, plan))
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

/// What to do about the compiler's message on a custom closure.
fn cure(model: &Model, message: &str) -> String {
    let name_after = |start: &str| message.strip_prefix(start).and_then(|rest| rest.split('`').next());
    let is_read = |name: &&str| model.source().iter().any(|text| text.contains(&format!("parameters.{name}")));
    if let Some(name) = name_after("invalid field accessor `").filter(is_read) {
        return format!("Give `parameters.{name}` a value, with {SET} model.parameters.{name}=VALUE");
    }
    match (
        name_after("no definition in scope for identifier: `data_"),
        model.user.as_ref().and_then(|user| user.data.as_ref()),
    ) {
        (Some(_), Some(data)) => format!(
            "The arrays of `model.data` are named {}",
            data.names()[..data.names().len().min(MOST_NAMES)].join(", ")
        ),
        (Some(_), None) => "Set `model.data` to an .npz file that has this array".to_owned(),
        (None, _) => "Correct it; `whorls models` lists what a closure can use".to_owned(),
    }
}

fn check_custom_closure(spec: &Spec, program: &Program) -> Result<()> {
    translate::check_user_code(program).map_err(|mistake| {
        let path = &spec.closure_name;
        let lines = spec.model.source().unwrap_or_default().lines().count();
        let source = spec.model.source().unwrap_or_default();
        if let Some(taken) = program.sources().find_map(|kernel| taken_name(source, kernel)) {
            return Error::input(format!(
                "{path}, line {}: the name `{}` is taken by WGSL itself. Choose another",
                taken.line, taken.name
            ));
        }
        let cure = cure(&spec.model, &mistake.message);
        Error::input(match mistake.place.filter(|(line, _)| *line <= lines) {
            Some((line, _)) => format!("{path}, line {line}: {}. {cure}", mistake.message),
            None => format!(
                "{path}: {}. It must define `fn closure(cell: Cell) -> Stress`, and close every brace",
                mistake.message
            ),
        })
    })
}

fn with_grid(spec: &Spec, grid: [u32; 3]) -> Spec {
    let mut other = spec.clone();
    other.grid = grid;
    other
}

/// The device memory of a large grid, scaled from a small one's. It is low, since slabs take more.
fn least_bytes(spec: &Spec, target: Target) -> Result<u64> {
    let small = with_grid(spec, spec.grid.map(|count| count.min(128)));
    let bytes = plan(&small, target)?.0.device_bytes();
    Ok((bytes as f64 * (spec.points() as f64 / small.points() as f64)) as u64)
}

/// Plans one member in `usable` bytes. The inner error is the memory that it needs.
fn attempt(spec: &Spec, target: Target, usable: u64) -> Result<std::result::Result<(Program, Plan), u64>> {
    if spec.points() > PLANNED_AT_ONCE {
        let least = least_bytes(spec, target)?;
        if least / 4 > usable {
            return Ok(Err(least));
        }
    }
    let (program, plan) = plan(spec, target)?;
    Ok(if program.device_bytes() > usable { Err(program.device_bytes()) } else { Ok((program, plan)) })
}

/// Names the largest grid of the case's shape, from `scale` times its own down, whose plan fits.
fn largest_grid(spec: &Spec, target: Target, usable: u64, mut scale: f64) -> String {
    let mut tried = spec.grid;
    loop {
        let shrink = |axis: usize| {
            let count = ((f64::from(spec.grid[axis]) * scale) as u32).max(9);
            if spec.period(axis).is_none() { count } else { sizes::neighbours(count + 1).0 }
        };
        let grid = [0, 1, 2].map(shrink);
        let is_new = std::mem::replace(&mut tried, grid) != grid;
        scale *= match is_new.then(|| attempt(&with_grid(spec, grid), target, usable)) {
            Some(Ok(Ok(_))) => return format!("The largest grid of this shape that fits is {grid:?}"),
            _ if grid.iter().all(|&count| count <= 9) => return "No grid fits".to_owned(),
            // A grid that cannot be planned at all is far too large, and slow to try.
            Some(Err(_)) => 0.7,
            _ => 0.97,
        };
    }
}

/// Plans one member, or refuses a case that needs more than `usable` bytes or that the device cannot hold at all.
pub fn alone(spec: &Spec, target: Target, usable: u64) -> Result<(Program, Plan)> {
    attempt(spec, target, usable)?.map_err(|needed| {
        let smaller = largest_grid(spec, target, usable, (usable as f64 / needed as f64).cbrt() * 1.05);
        let (grid, needed, usable) = (spec.grid, human_bytes(needed), human_bytes(usable));
        Error::device(format!(
            "a grid of {grid:?} needs {needed} of device memory, and {usable} can be used. {smaller}; {MEMORY} overrides the estimate"
        ))
    })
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
    let whole = (4 + spec.scalars.len() as u64) * spec.precision.bytes();
    // Each further member keeps its last sound state, and at first the field that it was given.
    let given = if matches!(spec.initial, Initial::Field) { 24 } else { 0 };
    [whole, whole + given].map(|bytes| bytes.saturating_mul(spec.points()))
}

/// How many members like `spec` fit into `available` bytes of the host's.
fn host_capacity(spec: &Spec, available: Option<u64>) -> Result<u64> {
    let ([first, further], available) = (host_bytes(spec), available.unwrap_or(u64::MAX));
    available.checked_sub(first).map(|rest| 1 + rest / further).ok_or_else(|| {
        Error::device(format!(
            "a grid of {:?} needs {} of the computer's own memory, and {} is left. Ask for more, as with Slurm's --mem, or choose a smaller grid",
            spec.grid,
            human_bytes(first),
            human_bytes(available)
        ))
    })
}

pub fn check_host(spec: &Spec) -> Result<()> {
    host_capacity(spec, host::available_bytes()).map(drop)
}

/// How many members like `spec` fit together, on one of so many `devices` that share the host: in one batch, and in each
/// of two.
pub fn capacity(spec: &Spec, target: Target, usable: u64, devices: usize) -> Result<[usize; 2]> {
    let (program, _) = alone(spec, target, usable)?;
    let bindable = if program.target.slabs > 1 { 1 } else { target.binding_bytes / program.largest_buffer() };
    let hosted = host_capacity(&spec, host::available_bytes())? / devices as u64;
    let room = (usable / program.device_bytes()).min(hosted).max(1);
    Ok([room, room / 2].map(|room| room.min(bindable).min(MOST_MEMBERS) as usize))
}

/// Plans `members` like `spec`, which are no more than its capacity.
pub fn together(spec: &Spec, target: Target, usable: u64, members: usize) -> Result<(Program, Plan)> {
    if members == 1 {
        return alone(spec, target, usable).and_then(|planned| check_host(&spec).map(|()| planned));
    }
    let (program, plan) = solver::plan(&spec.structure(), Target { members: members as u32, ..target })?;
    if program.fits_bindings() {
        Ok((program, plan))
    } else {
        Err(Error::device("the batch is too large for the device"))
    }
}

#[cfg(test)]
#[test]
fn the_grid_that_is_offered_fits_and_the_host_is_budgeted() {
    let (target, usable) = (Target::discrete_gpu(crate::gpu::precision::Precision::F32), 300 << 20);
    let spec = crate::Case::built_in("cbc").unwrap().with(&[("grid", "160")]).unwrap().spec;
    let message = alone(&spec, target, usable).err().unwrap().to_string();
    let side: u32 = message.split("fits is [").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
    let bytes = |side: u32| plan(&with_grid(&spec, [side; 3]), target).unwrap().0.device_bytes();
    assert!(side > 100 && bytes(side) <= usable && bytes(sizes::neighbours(side * 21 / 20).1) > usable, "{message}");
    let [first, further] = host_bytes(&spec);
    assert_eq!(host_capacity(&spec, Some(first + 2 * further)).unwrap(), 3);
    assert!(host_capacity(&spec, Some(first - 1)).unwrap_err().to_string().contains("--mem"));
}

#[cfg(test)]
#[test]
fn a_grid_that_no_gpu_holds_is_refused_by_its_estimate() {
    for grid in ["4096", "16384", "65536"] {
        let spec = crate::Case::built_in("cbc").unwrap().with(&[("grid", grid)]).unwrap().spec;
        assert!(bytes_on_any_gpu(&spec).unwrap_err().to_string().contains("more than any GPU has"));
    }
}
