//! Runs an a-priori test on a device, for one filter.

use std::path::Path;

use pollster::block_on;
use serde_json::Value;

use super::exact::MOMENT_QUADS;
use super::filtering::Filtering;
use super::inputs::{AprioriInputs, ClosureCase};
use super::recording::{AprioriWork, GivenFields, RecordedClosure};
use super::score::AprioriScore;
use super::training;
use crate::engine::closure::Filter;
use crate::engine::field::Field;
use crate::engine::member::Member;
use crate::engine::spec::Spec;
use crate::engine::{control, fit, transfer};
use crate::error::marks::{SET, WIDTH};
use crate::error::{Error, Result};
use crate::files::results::files;
use crate::gpu::{Device, Machine, Program, Target, human_bytes};

/// The fewest widths of the filter that must fit into the box along each axis.
const LEAST_FILTERED_CELLS: u32 = 4;

/// A field with the closures that are to be scored on it.
pub struct Study {
    pub(super) inputs: AprioriInputs,
}

impl Study {
    /// Reads a field or a run's folder. `settings` change the case that each of `models` is put into.
    pub fn new(path: &Path, models: &[Value], settings: &[(String, Value)]) -> Result<Self> {
        Ok(Self { inputs: AprioriInputs::read(path, models, settings)? })
    }

    /// The score of each closure under a filter that is `width` grid spacings wide. Those of the stress come first, and
    /// then those of each scalar's flux. `save` is the file for training data.
    pub fn score(&self, device: &Device, filter: Filter, width: u32, save: Option<&Path>) -> Result<Vec<AprioriScore>> {
        let spec = self.inputs.spec();
        check_width(spec, width)?;
        let filtering = Filtering::new(spec, filter, [width.into(); 3])?;
        let record = |target| AprioriWork::record(&self.inputs, target, filtering, width, save.is_some());
        let (mut machine, work) = load_within_memory(device, spec, record)?;
        let member = upload(&machine, &self.inputs, &work.given)?;
        machine.run(&work.filtering)?;

        let [_, _, planes] = spec.coordinates();
        let heights = if spec.is_channel() { planes.into_iter().map(Some).collect() } else { vec![None] };
        let mut scores = Vec::new();
        for (closure, recorded) in self.inputs.closures.iter().zip(&work.closures) {
            run_closure(&mut machine, &work, &member, closure, recorded)?;
            for moments in &recorded.moments {
                let means = machine.read(&moments.means, 0)?;
                for (quads, &height) in means.as_chunks().0.chunks(MOMENT_QUADS as usize).zip(&heights) {
                    scores.push(AprioriScore { height, ..AprioriScore::new(closure, moments.scalar, width, quads) });
                }
            }
        }
        if let Some(path) = save
            && let Some(recorded) = &work.training
        {
            machine.run(&recorded.sequence)?;
            files::create_parent(path)?;
            training::save(path, &machine, recorded, spec, member.record.velocity_unit, width)?;
        }
        scores.sort_by_key(|score| score.flux.as_ref().map(|flux| flux.scalar.clone()));
        Ok(scores)
    }
}

/// Puts on the device a program that `record` makes for the grid of `spec`, with the handles that it returns.
pub(super) fn load_within_memory<Handles>(
    device: &Device,
    spec: &Spec,
    record: impl Fn(Target) -> Result<(Program, Handles)>,
) -> Result<(Machine, Handles)> {
    let (program, handles) = fit::in_slabs(device.target(spec.precision)?, spec.grid[2], record)?;
    if program.device_bytes() > device.usable_bytes {
        let needed = human_bytes(program.device_bytes());
        return Err(Error::device(format!(
            "this field needs {needed} of device memory. Resample it with {SET} grid=…, or use a larger device"
        )));
    }
    Ok((Machine::load(device, program)?, handles))
}

/// Puts the fields on the device, and returns a member that knows their units there.
pub(super) fn upload(machine: &Machine, inputs: &AprioriInputs, given: &GivenFields) -> Result<Member> {
    let spec = inputs.spec();
    let mut member = Member::new(spec, inputs.velocity.speeds(), [0.0; 3]);
    let scalars = member.adopt_scalars(inputs.scalars.clone());
    let unit = member.record.velocity_unit;
    block_on(transfer::upload(machine, &given.velocity, 0, &inputs.velocity, unit))?;
    let means = Field::from_fn([1, 1, spec.size()[2]], |axis, [.., plane]| inputs.means[axis][plane]);
    block_on(transfer::upload(machine, &given.means, 0, &means, unit))?;
    if let Some(array) = &given.scalars {
        block_on(transfer::upload(machine, array, 0, &Field::new(scalars), 1.0))?;
    }
    Ok(member)
}

fn check_width(spec: &Spec, width: u32) -> Result<()> {
    let widest = spec.grid[..spec.periodic_axes()].iter().min().unwrap_or(&0) / LEAST_FILTERED_CELLS;
    if !(1..=widest).contains(&width) {
        return Err(Error::input(format!(
            "a width of {width} does not suit a grid of {:?}. Choose {WIDTH} from 1 to {widest}",
            spec.grid
        )));
    }
    Ok(())
}

/// Gives the device a closure's constants, in the units of `member`, and compares that closure with the exact terms.
fn run_closure(
    machine: &mut Machine,
    work: &AprioriWork,
    member: &Member,
    closure: &ClosureCase,
    recorded: &RecordedClosure,
) -> Result<()> {
    let spec = &closure.case.spec;
    let settings = work.parts.settings(&Member::with_record(spec, member.record.clone()));
    machine.write_raw(&work.control.settings, 0, &settings);
    machine.run(&recorded.sequence)?;
    let settings_after = machine.fetch(&[(&work.control.settings, 0..settings.len() as u64)]).wait()?;
    if control::tell_of_cut_loops(&settings_after[0]) {
        return Err(fit::cut_loops_error(spec));
    }
    Ok(())
}
