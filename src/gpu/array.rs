//! Handles to device arrays, and the pool in which scratch arrays share memory.

use std::cmp::Reverse;
use std::sync::{Arc, Weak};

use super::fields::Fields;

/// The extent of one member's part of an array of quads (four reals), laid out as [plane][row][field][column].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub width: u32,
    pub rows: u32,
    pub planes: u32,
    pub fields: u32,
}

impl Shape {
    pub fn new([width, rows, planes]: [u32; 3], fields: u32) -> Self {
        Self { width, rows, planes, fields }
    }

    pub fn size(self) -> [u32; 3] {
        [self.width, self.rows, self.planes]
    }

    pub fn plane_quads(self) -> u64 {
        u64::from(self.width) * u64::from(self.fields) * u64::from(self.rows)
    }

    pub fn quads(self) -> u64 {
        self.plane_quads() * u64::from(self.planes)
    }

    /// Where a quad begins in the reals that a member's part is read or written as.
    pub fn offset(self, [x, y, z]: [usize; 3], field: usize) -> usize {
        4 * (((z * self.rows as usize + y) * self.fields as usize + field) * self.width as usize + x)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// Cut along z into the program's slabs, one buffer each.
    Slabs,
    /// Small enough for one binding, so any kernel reaches all of it.
    Whole,
    /// Constant quads that all members share.
    Table,
    /// A table so short that it is written into the kernel, as this expression.
    Inline(String),
    /// Indexed by the kernel itself, as an array of this WGSL type.
    Raw(&'static str),
}

#[derive(Clone, Debug)]
pub struct Array {
    pub shape: Shape,
    /// Empty where kernels take its fields by number, or it has only one.
    pub names: Fields,
    pub(super) storage: usize,
    pub(super) layout: Layout,
    /// Keeps scratch memory from being lent again.
    pub(super) _lease: Option<Arc<()>>,
}

impl Array {
    pub(super) fn new(shape: Shape, storage: usize, layout: Layout, lease: Option<Arc<()>>) -> Self {
        Self { shape, names: Fields::default(), storage, layout, _lease: lease }
    }

    /// Names its fields.
    pub fn named(self, names: impl Into<Fields>) -> Self {
        let names = names.into();
        assert!(names.count() <= self.shape.fields, "{names:?} are more than the array's fields");
        Self { names, ..self }
    }

    /// A handle for the host that lets the pool reuse the memory. What it points to is valid only straight after the
    /// sequence that wrote it, or when written straight before the sequence that reads it.
    pub fn released(self) -> Self {
        Self { _lease: None, ..self }
    }

    pub fn is(&self, other: &Array) -> bool {
        self.storage == other.storage
    }
}

/// One buffer, or one for each slab.
pub(super) struct Storage {
    pub bytes: u64,
    pub buffers: u32,
    pub texture: bool,
    pub contents: Option<Vec<u8>>,
    /// For scratch memory, the others that are in use at some moment when it is.
    rivals: Option<Vec<usize>>,
    /// The storage whose memory it shares, once the pool is packed.
    pub host: Option<usize>,
}

#[derive(Default)]
pub(super) struct Pool {
    pub storages: Vec<Storage>,
    /// Scratch memory is in use while a handle holds its lease.
    leases: Vec<(usize, Weak<()>)>,
}

impl Pool {
    pub fn lasting(&mut self, bytes: u64, buffers: u32, texture: bool) -> usize {
        self.storages.push(Storage { bytes, buffers, texture, contents: None, rivals: None, host: None });
        self.storages.len() - 1
    }

    /// Equal contents share one storage.
    pub fn constant(&mut self, bytes: u64, texture: bool, contents: Vec<u8>) -> usize {
        let twin = self
            .storages
            .iter()
            .position(|storage| storage.texture == texture && storage.contents.as_ref() == Some(&contents));
        let index = twin.unwrap_or_else(|| self.lasting(bytes, 1, texture));
        self.storages[index].contents = Some(contents);
        index
    }

    pub fn lend(&mut self, bytes: u64, buffers: u32, texture: bool) -> (usize, Arc<()>) {
        let (index, lease) = (self.lasting(bytes, buffers, texture), Arc::new(()));
        self.leases.retain(|(_, lease)| lease.strong_count() > 0);
        for &(other, _) in &self.leases {
            self.storages[other].rivals.iter_mut().for_each(|rivals| rivals.push(index));
        }
        self.storages[index].rivals = Some(self.leases.iter().map(|&(other, _)| other).collect());
        self.leases.push((index, Arc::downgrade(&lease)));
        (index, lease)
    }

    /// The host of each storage, if from the largest down each scratch one takes the largest, or else the smallest, memory that none
    /// of its rivals has.
    fn packing(&self, takes_largest: bool) -> Vec<Option<usize>> {
        let (storages, mut hosts, mut memories) =
            (&self.storages, vec![None; self.storages.len()], Vec::<usize>::new());
        let mut order: Vec<usize> = (0..storages.len()).filter(|&index| storages[index].rivals.is_some()).collect();
        order.sort_by_key(|&index| Reverse(storages[index].bytes));
        for index in order {
            let own = &storages[index];
            let taken: Vec<usize> = own.rivals.iter().flatten().map(|&rival| hosts[rival].unwrap_or(rival)).collect();
            let suits = |host: &usize| {
                (storages[*host].buffers, storages[*host].texture) == (own.buffers, own.texture)
                    && !taken.contains(host)
            };
            let mut free = memories.iter().copied().filter(suits);
            hosts[index] = if takes_largest { free.next() } else { free.next_back() };
            memories.extend(hosts[index].is_none().then_some(index));
        }
        hosts
    }

    /// Lets scratch storages share memory. Neither way is always the better, and they differ by up to a fifth.
    pub fn pack(&mut self) {
        let bytes = |hosts: &Vec<Option<usize>>| -> u128 {
            let owners = self.storages.iter().zip(hosts).filter(|(_, host)| host.is_none());
            owners.map(|(storage, _)| u128::from(storage.bytes) * u128::from(storage.buffers)).sum()
        };
        let hosts = std::cmp::min_by_key(self.packing(true), self.packing(false), bytes);
        self.storages.iter_mut().zip(hosts).for_each(|(storage, host)| storage.host = host);
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::testing::properties(64))]
    #[test]
    fn arrays_in_use_together_never_share_memory(steps in proptest::collection::vec((1u64..100, 0usize..8), 1..60)) {
        let (mut pool, mut held, mut moments) = (Pool::default(), Vec::new(), Vec::new());
        for (bytes, dropped) in steps {
            held.push(pool.lend(bytes, 1, false));
            moments.push(Vec::from_iter(held.iter().map(|(index, _)| *index)));
            held = held.into_iter().enumerate().filter(|(place, _)| *place != dropped).map(|(_, own)| own).collect();
        }
        pool.pack();
        let host = |index: usize| pool.storages[index].host.unwrap_or(index);
        for moment in moments {
            let hosts = std::collections::HashSet::<usize>::from_iter(moment.iter().map(|&index| host(index)));
            assert_eq!(hosts.len(), moment.len());
            assert!(moment.iter().all(|&index| pool.storages[host(index)].bytes >= pool.storages[index].bytes));
        }
    }
}
