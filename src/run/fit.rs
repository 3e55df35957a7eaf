//! Fits a case to a device: how many slabs it takes, how many members run together, or why it cannot run.

use crate::case::Case;
use crate::error::{Error, Result};
use crate::fft::sizes;
use crate::gpu::{Program, Target, human_bytes, translate};
use crate::solver::{self, Plan};

/// Each member holds a lock file open, and more than this fill any GPU.
const MOST_MEMBERS: u64 = 1024;
/// Above this many points, memory is estimated before anything is planned.
const PLANNED_AT_ONCE: u64 = 1 << 24;
const MOST_SLABS: u32 = 512;

/// Plans one member.
pub fn plan(case: &Case, target: Target) -> Result<(Program, Plan)> {
    let (program, plan) = in_slabs(target, case.spec.grid[2], |target| solver::plan(case, target))?;
    check_custom_closure(case, &program).map(|()| (program, plan))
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

fn check_custom_closure(case: &Case, program: &Program) -> Result<()> {
    translate::check_user_code(program).map_err(|mistake| {
        let (path, lines) = (
            case.model.options["path"].as_str().unwrap_or_default(),
            case.model.source.iter().flat_map(|text| text.lines()).count(),
        );
        Error::input(match mistake.place.filter(|(line, _)| *line <= lines) {
            Some((line, _)) => format!(
                "{path}, line {line}: {}. Correct it; `whorls models` lists what a closure can use",
                mistake.message
            ),
            None => format!(
                "{path}: {}. It must define `fn closure(cell: Cell) -> Stress`, and close every brace",
                mistake.message
            ),
        })
    })
}

fn with_grid(case: &Case, grid: [u32; 3]) -> Case {
    let mut other = case.clone();
    other.spec.grid = grid;
    other
}

/// The device memory of one member. That of a large grid is scaled from a small one's.
pub fn bytes_needed(case: &Case, target: Target) -> Result<u64> {
    let shrink = |count: u32| if case.spec.points() > PLANNED_AT_ONCE { count.min(128) } else { count };
    let small = with_grid(case, case.spec.grid.map(shrink));
    let bytes = plan(&small, target)?.0.device_bytes();
    Ok((bytes as f64 * (case.spec.points() as f64 / small.spec.points() as f64)) as u64)
}

fn too_large(case: &Case, target: Target, needed: u64, usable: u64) -> Error {
    let mut scale = (usable as f64 / needed as f64).cbrt();
    let smaller = loop {
        let shrink = |axis: usize| {
            let count = ((f64::from(case.spec.grid[axis]) * scale) as u32).max(9);
            if axis == 2 && case.spec.is_channel() { count } else { sizes::neighbours(count + 1).0 }
        };
        let grid = [0, 1, 2].map(shrink);
        if bytes_needed(&with_grid(case, grid), target).is_ok_and(|bytes| bytes <= usable) {
            break format!("The largest grid of this shape that fits is {grid:?}");
        } else if grid.iter().all(|&count| count <= 9) {
            break "No grid fits".to_owned();
        }
        scale *= 0.95;
    };
    let (grid, needed, usable) = (case.spec.grid, human_bytes(needed), human_bytes(usable));
    Error::device(format!(
        "a grid of {grid:?} needs {needed} of device memory, and {usable} can be used. {smaller}; --memory overrides the estimate"
    ))
}

/// Plans one member, or refuses a case that needs more than `usable` bytes.
pub fn alone(case: &Case, target: Target, usable: u64) -> Result<(Program, Plan)> {
    if case.spec.points() > PLANNED_AT_ONCE {
        let needed = bytes_needed(case, target)?;
        // The estimate is only good to a few per cent, so the plan decides what is near the limit.
        if needed / 5 * 4 > usable {
            return Err(too_large(case, target, needed, usable));
        }
    }
    let (program, plan) = plan(case, target)?;
    if program.device_bytes() > usable {
        Err(too_large(case, target, program.device_bytes(), usable))
    } else {
        Ok((program, plan))
    }
}

/// How many members like `case` fit together.
pub fn capacity(case: &Case, target: Target, usable: u64) -> Result<usize> {
    let (program, _) = alone(case, target, usable)?;
    let bindable = if program.target.slabs > 1 { 1 } else { target.binding_bytes / program.largest_buffer() };
    Ok((usable / program.device_bytes()).min(bindable).clamp(1, MOST_MEMBERS) as usize)
}

/// Plans `members` like `case`, which are no more than its capacity.
pub fn together(case: &Case, target: Target, usable: u64, members: usize) -> Result<(Program, Plan)> {
    if members == 1 {
        return alone(case, target, usable);
    }
    let (program, plan) = solver::plan(case, Target { members: members as u32, ..target })?;
    if program.fits_bindings() {
        Ok((program, plan))
    } else {
        Err(Error::device("the batch is too large for the device"))
    }
}
