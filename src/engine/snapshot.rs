//! All that a member needs to go on, with an entry for each group of fields that its solver declares.

use std::ops::Range;

use super::member::Member;
use crate::engine::solver::Plan;
use crate::engine::structure::Sampling;
use crate::error::Result;
use crate::gpu::{Array, Machine, Shape};

const AVERAGES: &str = "averages/";

pub struct Snapshot {
    pub member: Member,
    /// The name, the shape and the bytes of each entry.
    pub arrays: Vec<(String, Shape, Vec<u8>)>,
}

/// The place of a snapshot's entry in an array on the device.
struct EntryPlace {
    name: String,
    fields: Range<u32>,
}

/// An array on the device that a snapshot keeps, with its entries.
struct KeptArray<'a> {
    array: &'a Array,
    entries: Vec<EntryPlace>,
}

/// The arrays of the state, with an entry for each group of fields, and then those of the averages.
fn kept_arrays(plan: &Plan) -> Vec<KeptArray<'_>> {
    let mut kept = Vec::new();
    for array in &plan.sequences.state {
        let entries = array.names.groups().map(|(name, fields)| EntryPlace { name: format!("state/{name}"), fields });
        kept.push(KeptArray { array, entries: entries.collect() });
    }
    for (name, array) in &plan.sequences.observer.averages {
        let entry = EntryPlace { name: format!("{AVERAGES}{name}"), fields: 0..array.shape.fields };
        kept.push(KeptArray { array, entries: vec![entry] });
    }
    kept
}

/// Where some fields lie in each row of the bytes of some planes.
fn spans(shape: Shape, planes: usize, bytes: usize, fields: Range<u32>) -> impl Iterator<Item = Range<usize>> {
    let row_bytes = bytes / (planes * shape.rows as usize);
    let field_bytes = row_bytes / shape.fields as usize;
    let start = field_bytes * fields.start as usize;
    let end = field_bytes * fields.end as usize;
    (0..bytes).step_by(row_bytes).map(move |row| row + start..row + end)
}

impl Snapshot {
    /// One whose entries have room for their bytes, and none yet.
    fn empty(member: &Member, kept: &[KeptArray], quad_bytes: u64) -> Self {
        let mut arrays = Vec::new();
        for KeptArray { array, entries } in kept {
            for entry in entries {
                let shape = Shape { fields: entry.fields.len() as u32, ..array.shape };
                let bytes = Vec::with_capacity((shape.quads() * quad_bytes) as usize);
                arrays.push((entry.name.clone(), shape, bytes));
            }
        }
        Self { member: member.clone(), arrays }
    }

    /// Reads the arrays of the members with these indices.
    pub async fn take(machine: &Machine, plan: &Plan, members: &[Member], indices: &[usize]) -> Result<Vec<Self>> {
        let quad_bytes = machine.program.target.quad_bytes();
        let kept = kept_arrays(plan);
        let arrays: Vec<&Array> = kept.iter().map(|kept| kept.array).collect();
        let mut snapshots: Vec<Self> =
            indices.iter().map(|&index| Self::empty(&members[index], &kept, quad_bytes)).collect();
        machine
            .read_planes(&arrays, indices, |(array, member), planes, bytes| {
                let first_entry = kept[..array].iter().map(|earlier| earlier.entries.len()).sum();
                let stored = &mut snapshots[member].arrays[first_entry..];
                for (entry, (_, _, stored_bytes)) in kept[array].entries.iter().zip(stored) {
                    for span in spans(arrays[array].shape, planes.len(), bytes.len(), entry.fields.clone()) {
                        stored_bytes.extend_from_slice(&bytes[span]);
                    }
                }
            })
            .await?;
        Ok(snapshots)
    }

    /// The entry for some fields of `array`. Averages may have fewer, if a measurement has been added since.
    fn entry(&self, array: &Array, place: &EntryPlace, quad_bytes: u64) -> Option<(Shape, &[u8])> {
        let (_, shape, bytes) = self.arrays.iter().find(|(name, ..)| *name == place.name)?;
        let most_fields = place.fields.len();
        let least_fields = if place.name.starts_with(AVERAGES) { 1 } else { most_fields };
        let fits = shape.size() == array.shape.size()
            && (least_fields..=most_fields).contains(&(shape.fields as usize))
            && bytes.len() as u64 == shape.quads() * quad_bytes;
        fits.then_some((*shape, bytes))
    }

    /// Drops the sums of each optional statistic that its case now takes otherwise, and returns the keys of those.
    pub fn drop_changed_statistics(&mut self) -> Vec<String> {
        let marks = self.member.spec.sampling_marks();
        let mut former = std::mem::replace(&mut self.member.record.sampling_marks, marks.clone());
        former.retain(|key, mark| marks.get(key) != Some(mark));
        for key in former.keys() {
            self.arrays.retain(|(name, ..)| !name.starts_with(&format!("{AVERAGES}{key}/")));
        }
        former.into_keys().filter(|key| marks.contains_key(key)).collect()
    }

    /// Whether it has the state that this plan needs. Notes if its averages lack a measurement that was added since.
    pub fn fits(&mut self, machine: &Machine, plan: &Plan) -> bool {
        let quad_bytes = machine.program.target.quad_bytes();
        let mut is_short = false;
        for KeptArray { array, entries } in kept_arrays(plan) {
            for place in &entries {
                let is_absent = self.arrays.iter().all(|(name, ..)| *name != place.name);
                match self.entry(array, place, quad_bytes) {
                    Some((shape, _)) => is_short |= shape.fields < place.fields.len() as u32,
                    // An optional statistic has weights of its own, and so may begin later than the others.
                    None if is_absent && place.name.starts_with(AVERAGES) => {
                        is_short |= Sampling::weights_of(&place.name[AVERAGES.len()..]).is_none();
                    }
                    None => return false,
                }
            }
        }
        self.member.record.has_short_averages |= is_short && self.member.clock().samples > 0;
        true
    }

    /// Puts its arrays on the device, for the member with this index.
    pub async fn restore(&self, machine: &Machine, plan: &Plan, index: usize) -> Result<()> {
        let quad_bytes = machine.program.target.quad_bytes();
        for KeptArray { array, entries } in kept_arrays(plan) {
            machine
                .write_planes(array, index, |planes, whole| {
                    for place in &entries {
                        let Some((shape, bytes)) = self.entry(array, place, quad_bytes) else { continue };
                        let row_bytes = bytes.len() / (shape.planes as usize * shape.rows as usize);
                        let rows = bytes.chunks(row_bytes).skip(planes.start * shape.rows as usize);
                        let fields = place.fields.start..place.fields.start + shape.fields;
                        for (span, row) in spans(array.shape, planes.len(), whole.len(), fields).zip(rows) {
                            whole[span].copy_from_slice(row);
                        }
                    }
                })
                .await?;
        }
        Ok(())
    }

    /// Discards the averages if the case now starts them at another time, and says whether it did.
    pub fn restart_averages(&mut self) -> bool {
        let member = &mut self.member;
        let has_moved = member.record.statistics_start != member.spec.statistics.start;
        member.record.statistics_start = member.spec.statistics.start;
        if !has_moved || !member.spec.has_averages() {
            return false;
        }
        member.record.clock.samples = 0;
        member.record.averaging_since = member.time();
        member.record.has_short_averages = false;
        member.set_clock();
        for (name, _, bytes) in &mut self.arrays {
            if name.starts_with(AVERAGES) {
                bytes.fill(0);
            }
        }
        true
    }
}
