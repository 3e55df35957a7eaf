//! What a program can read of an ensemble's members.

use pollster::block_on;

use super::{Ensemble, Seat};
use crate::engine::batch::Batch;
use crate::engine::field::{Field, Volume};
use crate::engine::results::{Results, Status, Table};
use crate::engine::statistics;
use crate::error::{Result, with_flags};

fn field_of(parts: Vec<Volume>) -> Option<Field> {
    (!parts.is_empty()).then(|| Field::new(parts))
}

impl Ensemble {
    /// One row with a member's columns of the history, as they were measured when it came to its present time.
    pub fn present(&self, member: usize) -> Result<&Table> {
        Ok(&self.member(member)?.latest)
    }

    /// A member's volume means against time, so far.
    pub fn history(&self, member: usize) -> Result<&Table> {
        Ok(&self.member(member)?.history)
    }

    /// If a member has diverged, when and why it did.
    pub fn divergence(&self, member: usize) -> Result<Option<String>> {
        let member = self.member(member)?;
        Ok(member.has_diverged().then(|| with_flags(&member.divergence_message())))
    }

    /// A member's history, its present spectra, and its time averages so far.
    pub fn results(&self, member: usize) -> Result<Results> {
        block_on(self.results_async(member))
    }

    /// As `results`, as a future.
    pub async fn results_async(&self, member: usize) -> Result<Results> {
        let Seat { batch, index } = self.seat(member)?;
        let batch = &self.batches[batch];
        let running = &batch.members[index];
        let readings = batch.readings(&[index], true).await?.remove(0);
        let status = if running.time() < self.cases[member].spec.time.end { Status::Stopped } else { Status::Done };
        let (mut results, _) = batch.results(index, &readings, status);
        for row in statistics::present_rows(running, &readings) {
            results.spectra.push(row);
        }
        Ok(results)
    }

    /// Copies a member's velocity from the device.
    pub fn velocity(&mut self, member: usize) -> Result<Field> {
        block_on(self.velocity_async(member))
    }

    /// As `velocity`, as a future.
    pub async fn velocity_async(&mut self, member: usize) -> Result<Field> {
        let index = self.seat(member)?.index;
        let batch = self.batch_mut(member)?;
        batch.unload()?;
        Ok(batch.velocities(&[index]).await?.remove(0))
    }

    /// Copies a member's scalars from the device, as the components of one field and in the order of their names. None
    /// if it has no scalars.
    pub fn scalars(&mut self, member: usize) -> Result<Option<Field>> {
        block_on(self.scalars_async(member))
    }

    /// As `scalars`, as a future.
    pub async fn scalars_async(&mut self, member: usize) -> Result<Option<Field>> {
        let index = self.seat(member)?.index;
        let batch = self.batch_mut(member)?;
        batch.unload()?;
        Ok(field_of(batch.scalars(&[index]).await?.remove(0)))
    }

    /// One value for each member, in their order. `read` gives those of a whole batch, from all its indices.
    fn of_all<T>(&mut self, read: impl Fn(&mut Batch, &[usize]) -> Result<Vec<T>>) -> Result<Vec<T>> {
        let mut of_batches = Vec::new();
        for batch in &mut self.batches {
            let indices = Vec::from_iter(0..batch.members.len());
            of_batches.push(read(batch, &indices)?.into_iter());
        }
        // A batch has its members in the order of their numbers.
        Ok(self.seats.iter().filter_map(|seat| of_batches[seat.batch].next()).collect())
    }

    /// The present spectra of every member, with the columns of `spectra.csv`. They come in one transfer.
    pub fn all_spectra(&mut self) -> Result<Vec<Table>> {
        self.of_all(|batch, indices| {
            let mut tables = Vec::new();
            for (member, readings) in batch.members.iter().zip(block_on(batch.readings(indices, false))?) {
                let mut table = Table::default();
                for row in statistics::present_rows(member, &readings) {
                    table.push(row);
                }
                tables.push(table);
            }
            Ok(tables)
        })
    }

    /// As `velocity`, for every member and in one transfer.
    pub fn all_velocities(&mut self) -> Result<Vec<Field>> {
        self.of_all(|batch, indices| {
            batch.unload()?;
            block_on(batch.velocities(indices))
        })
    }

    /// As `scalars`, for every member and in one transfer.
    pub fn all_scalars(&mut self) -> Result<Vec<Option<Field>>> {
        self.of_all(|batch, indices| {
            batch.unload()?;
            Ok(block_on(batch.scalars(indices))?.into_iter().map(field_of).collect())
        })
    }

    /// For every member, its closure's own fields as the components of one field, if it has any.
    pub fn all_closure_fields(&mut self) -> Result<Vec<Option<Field>>> {
        self.of_all(|batch, indices| Ok(block_on(batch.closure_fields(indices))?.into_iter().map(field_of).collect()))
    }
}
