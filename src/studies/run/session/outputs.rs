//! What a batch writes: fields and planes at its output times, periodic checkpoints, and each member's results.

use std::sync::Arc;
use std::time::Instant;

use pollster::block_on;
use rayon::prelude::*;

use super::handover::Handover;
use super::{Activity, Session};
use crate::engine::batch::Batch;
use crate::engine::member::Member;
use crate::engine::results::Status;
use crate::error::Result;
use crate::files::delivery::{self, LastFields};
use crate::files::results::{Run, planes, vtk};

/// Whether a member asks for a ParaView file, and has none of its present time.
fn lacks_field(member: &Member) -> bool {
    member.spec.output.fields && member.record.field_times.last() != Some(&member.time())
}

fn lacks_planes(member: &Member) -> bool {
    !member.spec.output.planes.is_empty() && member.record.plane_times.last() != Some(&member.time())
}

impl Session<'_> {
    /// Writes the ParaView files that these members ask for and lack.
    pub(super) fn write_fields(&mut self, indices: &[usize]) -> Result<()> {
        let lacking = self.select(indices, lacks_field);
        if !lacking.is_empty() {
            self.batch.form_views()?;
        }
        for index in lacking {
            let time = self.batch.members[index].time();
            self.batch.members[index].record.field_times.push(time);
            let member = &self.batch.members[index];
            let fields = member.spec.written_fields();
            let arrays: Vec<_> = fields.iter().map(|first| (first.field_name(), first.field.components())).collect();
            let fetch = |array: usize| block_on(self.batch.view(index, fields[array].field));
            let folder = &self.slots[index].folder.path;
            let spec = &member.spec;
            vtk::write(folder, &member.record.field_times, &spec.coordinates(), &arrays, spec.precision, fetch)?;
        }
        Ok(())
    }

    /// As `write_fields`, for the planes.
    pub(super) fn write_planes(&mut self, indices: &[usize]) -> Result<()> {
        let lacking = self.select(indices, lacks_planes);
        if !lacking.is_empty() {
            self.batch.cut_planes()?;
        }
        for index in lacking {
            let time = self.batch.members[index].time();
            self.batch.members[index].record.plane_times.push(time);
            let Member { spec, record, .. } = &self.batch.members[index];
            let folder = &self.slots[index].folder.path;
            for plane in 0..spec.output.planes.len() {
                let parts = block_on(self.batch.plane(index, plane))?;
                planes::write(folder, [plane, record.plane_times.len() - 1], &parts, spec.precision)?;
            }
            planes::write_index(folder, &spec.output.planes, &record.plane_times)?;
        }
        Ok(())
    }

    pub(super) fn wait_for_writer(&mut self) -> Result<()> {
        for (index, remarks) in self.writer.wait()? {
            self.slots[index].hear(remarks);
        }
        Ok(())
    }

    /// Frees the states of members that are about to have newer ones, so that the host never holds both.
    pub(super) fn drop_states(&mut self, indices: &[usize]) -> Result<()> {
        if indices.is_empty() {
            return Ok(());
        }
        for &index in indices {
            self.slots[index].sound_state = None;
        }
        // The writer may hold them too.
        self.wait_for_writer()
    }

    /// Copies the present states of these members to the host, as their last sound ones.
    pub(super) fn keep_states(&mut self, indices: &[usize]) -> Result<()> {
        self.drop_states(indices)?;
        let snapshots = block_on(self.batch.snapshots(indices))?;
        for (&index, snapshot) in indices.iter().zip(snapshots) {
            self.slots[index].sound_state = Some(Arc::new(snapshot));
        }
        Ok(())
    }

    /// Starts the periodic checkpoint of those of these members that are sound, with their tables so far.
    pub(super) fn start_checkpoints(&mut self, indices: &[usize]) -> Result<()> {
        self.measure(indices)?;
        self.charge(Activity::Stepping);
        self.wait_for_writer()?;

        let began = Instant::now();
        let sound = self.select(indices, Member::is_sound);
        self.keep_states(&sound)?;
        let all_readings = block_on(self.batch.readings(&sound, true))?;
        let mut tasks = Vec::new();
        for (&index, readings) in sound.iter().zip(all_readings) {
            let slot = &mut self.slots[index];
            let checkpoint = slot.checkpoint().expect("its state has just been kept");
            let run = slot.results(&self.batch, index, &readings, Status::Stopped);
            tasks.push((index, checkpoint, run));
            slot.drop_state_if_lean();
        }
        self.writer.start(began, move || {
            let mut written = Vec::new();
            for (index, checkpoint, run) in tasks {
                let mut remarks = checkpoint.write()?;
                remarks.join(delivery::progress(&run)?);
                written.push((index, remarks));
            }
            Ok(written)
        });
        self.charge(Activity::Writing);
        Ok(())
    }

    /// Ends these members, and writes their results.
    pub(super) fn end(&mut self, indices: &[usize], status: Status) -> Result<()> {
        if indices.is_empty() {
            return Ok(());
        }
        if status == Status::Stopped {
            self.measure(indices)?;
        }
        self.charge(if status == Status::Done { Activity::Writing } else { Activity::Stepping });
        self.wait_for_writer()?;

        // A member that has diverged leaves its last sound state.
        for index in self.select(indices, Member::has_diverged) {
            if let Some(state) = &self.slots[index].sound_state {
                block_on(self.batch.restore(index, state))?;
            }
        }
        let readings = block_on(self.batch.readings(indices, true))?;
        if !self.keeping_fields(indices).is_empty() {
            self.batch.unload()?;
        }
        if indices.len() == self.running().len() {
            // No step is left, so another batch may have the device while these files are written.
            self.stepping_lock = None;
        }

        // The host holds the fields of only a few members at a time.
        let at_once = Batch::at_once(&self.slots[0].job.case.spec);
        for (group, readings) in indices.chunks(at_once).zip(readings.chunks(at_once)) {
            self.write_last_checkpoints(group, status)?;
            let mut runs = Vec::new();
            for (&index, readings) in group.iter().zip(readings) {
                runs.push(self.slots[index].results(&self.batch, index, readings, status));
                self.slots[index].sound_state = None;
            }
            self.deliver(group, runs)?;
        }
        Ok(())
    }

    fn write_last_checkpoints(&mut self, indices: &[usize], status: Status) -> Result<()> {
        let to_keep = match status {
            Status::Done => self.keeping_fields(indices),
            _ => self.select(indices, Member::is_sound),
        };
        self.keep_states(&to_keep)?;
        let mut checkpoints = Vec::new();
        for &index in indices {
            checkpoints.extend(self.slots[index].checkpoint().map(|checkpoint| (index, checkpoint)));
        }
        let outcomes: Vec<_> = checkpoints.into_par_iter().map(|(index, pending)| (index, pending.write())).collect();
        for (index, outcome) in outcomes {
            self.slots[index].hear(outcome?);
        }
        self.charge(Activity::Writing);
        Ok(())
    }

    /// Writes the last fields, the tables, the reports and the summaries of these members, side by side.
    fn deliver(&mut self, indices: &[usize], runs: Vec<Run>) -> Result<()> {
        let with_fields = self.keeping_fields(indices);
        let velocities = block_on(self.batch.velocities(&with_fields))?;
        let scalars = block_on(self.batch.scalars(&with_fields))?;
        let of_closures = block_on(self.batch.closure_fields(&with_fields))?;
        let mut fields = Vec::new();
        for ((velocity, scalars), of_closure) in velocities.into_iter().zip(scalars).zip(of_closures) {
            fields.push(LastFields { velocity, scalars, of_closure });
        }
        let mut fields = fields.into_iter();
        let fetching_seconds = self.charged_until.elapsed().as_secs_f64() / indices.len() as f64;

        let mut deliveries = Vec::new();
        for (&index, mut run) in indices.iter().zip(runs) {
            run.summary.charge_writing(fetching_seconds);
            let field = if run.spec.output.is_lean() { None } else { fields.next() };
            deliveries.push((self.slots[index].job, run, field));
        }
        let writers = rayon::current_num_threads().min(indices.len());
        let outcomes: Vec<Result<_>> = deliveries
            .into_par_iter()
            .map(|(job, mut run, field)| {
                let remarks = delivery::finish(&mut run, field, writers)?;
                Ok((Handover::of_run(job, run), remarks))
            })
            .collect();

        for (&index, outcome) in indices.iter().zip(outcomes) {
            let (handover, remarks) = outcome?;
            let slot = &mut self.slots[index];
            slot.hear(remarks);
            if slot.is_lean() && handover.summary.status != Status::Stopped {
                slot.folder.prune()?;
            }
            slot.handover = Some(handover);
        }
        // Each summary has been charged its own writing.
        self.charged_until = Instant::now();
        Ok(())
    }
}
