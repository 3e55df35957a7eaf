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
    /// The fields of these members as the device holds them, in the order of `Model::own_fields`.
    async fn held_closure_fields(&self, indices: &[usize]) -> Result<Vec<Vec<Volume>>> {
        let Some(array) = &self.plan.parts.closure.memory else { return Ok(vec![Vec::new(); indices.len()]) };
        let lanes = 0..self.members[0].spec.model.own_fields().len();
        let members: Vec<_> = indices.iter().map(|&index| (index, 1.0)).collect();
        transfer::download(&self.machine, array, &members, lanes).await
    }

    /// The same in the frame of the box.
    pub async fn closure_fields(&self, indices: &[usize]) -> Result<Vec<Vec<Volume>>> {
        let mut fields = Vec::new();
        for (held, &index) in self.held_closure_fields(indices).await?.into_iter().zip(indices) {
            let drift = self.members[index].drift();
            fields.push(held.into_iter().map(|values| drifted(values, drift)).collect());
        }
        Ok(fields)
    }

    /// For each member with such an index, replaces those of its fields that are given in the frame of the box.
    pub async fn set_closure_fields(&self, mut given: Vec<(usize, Vec<Option<Volume>>)>) -> Result<()> {
        let Some(array) = &self.plan.parts.closure.memory else { return Ok(()) };
        given.retain(|(_, fields)| fields.iter().any(Option::is_some));
        let lacks_some = |fields: &[Option<Volume>]| fields.iter().any(Option::is_none);
        let partial: Vec<usize> =
            given.iter().filter(|(_, fields)| lacks_some(fields)).map(|(index, _)| *index).collect();
        let mut all_held = self.held_closure_fields(&partial).await?.into_iter();

        for (index, fields) in given {
            let held = if lacks_some(&fields) { all_held.next().unwrap_or_default() } else { Vec::new() };
            let back = self.members[index].drift().map(|cells| -cells);
            let lanes = fields.into_iter().enumerate().map(|(lane, values)| match values {
                Some(values) => drifted(values, back),
                None => held[lane].clone(),
            });
            transfer::upload(&self.machine, array, index, &Field::new(lanes.collect()), 1.0).await?;
        }
        Ok(())
    }
}
