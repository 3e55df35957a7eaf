//! All that a member needs to go on, with an entry for each group of fields that its solver declares.

use std::ops::Range;

use super::member::Member;
use crate::engine::solver::Plan;
use crate::error::Result;
use crate::gpu::{Array, Machine, Shape};

const AVERAGES: &str = "averages/";

pub struct Snapshot {
    pub member: Member,
    /// The name, the shape and the bytes of each entry.
    pub arrays: Vec<(String, Shape, Vec<u8>)>,
}

/// An entry's name, and its fields in an array on the device.
type Entry = (String, Range<u32>);

fn kept(plan: &Plan) -> impl Iterator<Item = (&Array, Vec<Entry>)> {
    let state =
        plan.sequences.state.iter().map(|array| {
            (array, array.names.groups().map(|(name, fields)| (format!("state/{name}"), fields)).collect())
        });
    let averages = plan.sequences.observer.averages.iter();
    state.chain(averages.map(|(name, array)| (array, vec![(format!("{AVERAGES}{name}"), 0..array.shape.fields)])))
}

/// Where some fields lie in each row of the bytes of some planes.
fn spans(shape: Shape, planes: usize, bytes: usize, fields: Range<u32>) -> impl Iterator<Item = Range<usize>> {
    let row = bytes / (planes * shape.rows as usize);
    let [start, end] = [fields.start, fields.end].map(|field| row / shape.fields as usize * field as usize);
    (0..bytes).step_by(row).map(move |first| first + start..first + end)
}

impl Snapshot {
    /// Reads the arrays of the members with these indices.
    pub async fn take(machine: &Machine, plan: &Plan, members: &[Member], indices: &[usize]) -> Result<Vec<Self>> {
        let (arrays, entries): (Vec<&Array>, Vec<Vec<Entry>>) = kept(plan).unzip();
        let empty = |(array, (name, fields)): (&Array, &Entry)| {
            let shape = Shape { fields: fields.len() as u32, ..array.shape };
            (name.clone(), shape, Vec::with_capacity((shape.quads() * machine.program.target.quad_bytes()) as usize))
        };
        let all = || arrays.iter().zip(&entries).flat_map(|(array, own)| own.iter().map(move |entry| (*array, entry)));
        let mut snapshots: Vec<Self> = indices
            .iter()
            .map(|&index| Self { member: members[index].clone(), arrays: all().map(empty).collect() })
            .collect();
        machine
            .read_planes(&arrays, indices, |(array, member), planes, bytes| {
                let first = entries[..array].iter().map(Vec::len).sum();
                for ((_, fields), (.., own)) in entries[array].iter().zip(&mut snapshots[member].arrays[first..]) {
                    spans(arrays[array].shape, planes.len(), bytes.len(), fields.clone())
                        .for_each(|span| own.extend_from_slice(&bytes[span]));
                }
            })
            .await?;
        Ok(snapshots)
    }

    /// The entry for some fields of `array`. Averages may have fewer, if a measurement has been added since.
    fn entry(&self, array: &Array, (name, fields): &Entry, quad_bytes: u64) -> Option<(Shape, &[u8])> {
        let (_, shape, bytes) = self.arrays.iter().find(|(known, ..)| known == name)?;
        let least = if name.starts_with(AVERAGES) { 1 } else { fields.len() };
        let fits = shape.size() == array.shape.size() && (least..=fields.len()).contains(&(shape.fields as usize));
        (fits && bytes.len() as u64 == shape.quads() * quad_bytes).then_some((*shape, bytes))
    }

    /// Whether it has the state that this plan needs. Notes if its averages lack a measurement that has been added since.
    pub fn fits(&mut self, machine: &Machine, plan: &Plan) -> bool {
        let (quad_bytes, mut is_short) = (machine.program.target.quad_bytes(), false);
        for (array, entry) in
            kept(plan).flat_map(|(array, entries)| entries.into_iter().map(move |entry| (array, entry)))
        {
            let is_new = entry.0.starts_with(AVERAGES) && self.arrays.iter().all(|(name, ..)| *name != entry.0);
            match self.entry(array, &entry, quad_bytes) {
                Some((shape, _)) => is_short |= shape.fields < entry.1.len() as u32,
                None if is_new => is_short = true,
                None => return false,
            }
        }
        self.member.record.has_short_averages |= is_short && self.member.clock().samples > 0;
        true
    }

    /// Puts its arrays on the device, for the member with this index.
    pub async fn restore(&self, machine: &Machine, plan: &Plan, index: usize) -> Result<()> {
        let quad_bytes = machine.program.target.quad_bytes();
        for (array, entries) in kept(plan) {
            machine
                .write_planes(array, index, |planes, whole| {
                    for (entry, (shape, bytes)) in
                        entries.iter().filter_map(|entry| Some((entry, self.entry(array, entry, quad_bytes)?)))
                    {
                        let rows = bytes.chunks(bytes.len() / (shape.planes as usize * shape.rows as usize));
                        spans(array.shape, planes.len(), whole.len(), entry.1.start..entry.1.start + shape.fields)
                            .zip(rows.skip(planes.start * shape.rows as usize))
                            .for_each(|(span, row)| whole[span].copy_from_slice(row));
                    }
                })
                .await?;
        }
        Ok(())
    }

    /// Discards the averages if the case now starts them at another time, and says whether it did.
    pub fn restart_averages(&mut self) -> bool {
        let (start, time) = (self.member.spec.statistics.start, self.member.time());
        let record = &mut self.member.record;
        if std::mem::replace(&mut record.statistics_start, start) == start || !self.member.spec.has_averages() {
            return false;
        }
        (record.clock.samples, record.averaging_since, record.has_short_averages) = (0, time, false);
        self.arrays.iter_mut().filter(|(name, ..)| name.starts_with(AVERAGES)).for_each(|(_, _, bytes)| bytes.fill(0));
        self.member.set_clock();
        true
    }
}
