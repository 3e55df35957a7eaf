//! Moves a closure's own fields to and from the device. They lie at the structure's working points.

use super::Batch;
use crate::engine::field::{Field, Volume};
use crate::engine::transfer;
use crate::error::Result;

/// A field that is moved on by some cells. If it was nowhere negative, it stays so.
fn drifted(values: Volume, cells: [f64; 3]) -> Volume {
    let least = values.least();
    let moved = values.drifted(cells);
    if least >= 0.0 && moved.least() < 0.0 { moved.at_least(0.0) } else { moved }
}

impl Batch {
    /// The fields of one member as the device holds them, in the order of `Model::own_fields`.
    async fn held_closure_fields(&self, index: usize) -> Result<Vec<Volume>> {
        let Some(array) = &self.plan.parts.closure.memory else { return Ok(Vec::new()) };
        let lanes = 0..self.members[index].spec.model.own_fields().len();
        Ok(transfer::download(&self.machine, array, &[(index, 1.0)], lanes).await?.concat())
    }

    /// The same in the frame of the box.
    pub async fn closure_fields(&self, index: usize) -> Result<Vec<Volume>> {
        let drift = self.members[index].drift();
        Ok(self.held_closure_fields(index).await?.into_iter().map(|values| drifted(values, drift)).collect())
    }

    /// Replaces those fields of a member at time 0 that are `given`.
    pub async fn start_closure_fields(&self, index: usize, given: Vec<Option<Volume>>) -> Result<()> {
        let Some(array) = self.plan.parts.closure.memory.as_ref().filter(|_| given.iter().any(Option::is_some)) else {
            return Ok(());
        };
        let held = self.held_closure_fields(index).await?;
        let fields = given.into_iter().zip(held).map(|(given, held)| given.unwrap_or(held));
        transfer::upload(&self.machine, array, index, &Field::new(fields.collect()), 1.0).await
    }
}
