//! The memory of a program. Scratch arrays that are never in use together share theirs.

use std::cmp::Reverse;
use std::sync::{Arc, Weak};

/// Scratch memory is in use for as long as any clone of its lease lives.
pub(super) type Lease = Arc<()>;

/// The memory of one array: one buffer, or one for each slab.
pub(super) struct Storage {
    /// The size of each buffer.
    pub bytes: u64,
    pub buffers: u32,
    /// What it holds when the program is loaded, if not zeros.
    pub contents: Option<Vec<u8>>,
    /// The storage whose memory it shares, once the pool is packed.
    pub host: Option<usize>,
    pub is_scratch: bool,
    /// For scratch memory, the other scratch storages that are in use at some moment when it is.
    rivals: Vec<usize>,
}

/// A scratch storage that may still be in use.
struct Loan {
    storage: usize,
    lease: Weak<()>,
}

/// Which of the memories that are free a scratch storage takes.
#[derive(Clone, Copy)]
enum HostChoice {
    Largest,
    Smallest,
}

#[derive(Default)]
pub(super) struct MemoryPool {
    pub storages: Vec<Storage>,
    loans: Vec<Loan>,
}

impl MemoryPool {
    /// Adds a storage that shares its memory with no other, and returns its index.
    pub fn lasting(&mut self, bytes: u64, buffers: u32) -> usize {
        let rivals = Vec::new();
        self.storages.push(Storage { bytes, buffers, contents: None, host: None, is_scratch: false, rivals });
        self.storages.len() - 1
    }

    /// Equal contents share one storage.
    pub fn constant(&mut self, bytes: u64, contents: Vec<u8>) -> usize {
        let is_twin = |storage: &Storage| storage.contents.as_ref() == Some(&contents);
        if let Some(twin) = self.storages.iter().position(is_twin) {
            return twin;
        }
        let index = self.lasting(bytes, 1);
        self.storages[index].contents = Some(contents);
        index
    }

    /// Adds a scratch storage, and returns its index and its lease.
    pub fn lend(&mut self, bytes: u64, buffers: u32) -> (usize, Lease) {
        let index = self.lasting(bytes, buffers);
        self.storages[index].is_scratch = true;
        self.loans.retain(|loan| loan.lease.strong_count() > 0);
        for loan in &self.loans {
            self.storages[loan.storage].rivals.push(index);
            self.storages[index].rivals.push(loan.storage);
        }
        let lease = Lease::new(());
        self.loans.push(Loan { storage: index, lease: Arc::downgrade(&lease) });
        (index, lease)
    }

    /// The scratch storages that are in use now.
    pub fn on_loan(&self) -> Vec<usize> {
        self.loans.iter().filter(|loan| loan.lease.strong_count() > 0).map(|loan| loan.storage).collect()
    }

    /// The storage whose memory this one lies in, which may be itself.
    pub fn owner_of(&self, storage: usize) -> usize {
        self.storages[storage].host.unwrap_or(storage)
    }

    /// The scratch storages that have memory of their own.
    pub fn scratch_owners(&self) -> impl Iterator<Item = usize> {
        (0..self.storages.len()).filter(|&index| self.storages[index].is_scratch && self.owner_of(index) == index)
    }

    /// Adds a scratch storage to a pool that has been packed, and returns its index.
    pub fn add_packed(&mut self, bytes: u64, buffers: u32, host: Option<usize>) -> usize {
        let index = self.lasting(bytes, buffers);
        self.storages[index].is_scratch = true;
        self.storages[index].host = host;
        index
    }

    /// Lets scratch storages share memory. Neither choice is always the better, and they differ by up to a fifth.
    pub fn pack(&mut self) {
        let in_largest = self.hosts(HostChoice::Largest);
        let in_smallest = self.hosts(HostChoice::Smallest);
        let hosts = std::cmp::min_by_key(in_largest, in_smallest, |hosts| self.bytes_with(hosts));
        for (storage, host) in self.storages.iter_mut().zip(hosts) {
            storage.host = host;
        }
    }

    /// The host of each storage. From the largest down, each scratch storage moves into the memory of an earlier one
    /// that none of its rivals uses. If there is none, it gets memory of its own.
    fn hosts(&self, choice: HostChoice) -> Vec<Option<usize>> {
        let storages = &self.storages;
        let mut largest_first: Vec<usize> = (0..storages.len()).filter(|&index| storages[index].is_scratch).collect();
        largest_first.sort_by_key(|&index| Reverse(storages[index].bytes));

        let mut hosts = vec![None; storages.len()];
        let mut owners: Vec<usize> = Vec::new();
        for index in largest_first {
            let guest = &storages[index];
            let taken: Vec<usize> = guest.rivals.iter().map(|&rival| hosts[rival].unwrap_or(rival)).collect();
            let mut free = owners.iter().copied().filter(|owner| {
                let host = &storages[*owner];
                host.buffers == guest.buffers && !taken.contains(owner)
            });
            hosts[index] = match choice {
                HostChoice::Largest => free.next(),
                HostChoice::Smallest => free.next_back(),
            };
            if hosts[index].is_none() {
                owners.push(index);
            }
        }
        hosts
    }

    /// The memory that the pool would take with these hosts.
    fn bytes_with(&self, hosts: &[Option<usize>]) -> u128 {
        let owners = self.storages.iter().zip(hosts).filter(|(_, host)| host.is_none());
        owners.map(|(storage, _)| u128::from(storage.bytes) * u128::from(storage.buffers)).sum()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::collection::vec;

    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::testing::properties(64))]

        /// Each step borrows so many bytes, and then gives back the loan at some place, if it holds one there.
        #[test]
        fn arrays_in_use_together_never_share_memory(steps in vec((1u64..100, 0usize..8), 1..60)) {
            let mut pool = MemoryPool::default();
            let mut held = Vec::new();
            let mut moments: Vec<Vec<usize>> = Vec::new();
            for (bytes, given_back) in steps {
                held.push(pool.lend(bytes, 1));
                moments.push(held.iter().map(|(index, _)| *index).collect());
                if given_back < held.len() {
                    held.remove(given_back);
                }
            }
            pool.pack();
            let host = |index: usize| pool.storages[index].host.unwrap_or(index);
            for in_use in moments {
                let hosts: HashSet<usize> = in_use.iter().map(|&index| host(index)).collect();
                assert_eq!(hosts.len(), in_use.len());
                assert!(in_use.iter().all(|&index| pool.storages[host(index)].bytes >= pool.storages[index].bytes));
            }
        }
    }
}
