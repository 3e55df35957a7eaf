//! Counts how a dispatch meets a GPU's memory, from the addresses that its kernel's own code computes.
//!
//! Only arrays of fields count as device memory. The caches hold the tables and the settings.

mod cache_model;
mod follower;
#[cfg(test)]
mod tests;
mod tracer;
mod value;

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use rayon::prelude::*;

use super::program::{Dispatch, Program, Sequence, hash_of};
use super::translate;
use crate::error::Result;
use tracer::Tracer;

/// The bytes of a cache line, and of one word from each of the 32 banks of workgroup memory.
pub const LINE_BYTES: u32 = 128;

/// What one member of a dispatch loads from one of its buffers, or stores there.
#[derive(Clone, Debug, PartialEq)]
struct BufferTraffic {
    buffer: usize,
    is_store: bool,
    bytes: f64,
}

/// How one dispatch meets a GPU's memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Conduct {
    pub name: String,
    /// Whether it is queued only in case it is needed.
    pub is_optional: bool,
    /// The bytes that it loads and stores. A field that it loads again and again counts once.
    pub bytes: f64,
    /// The same with every repeat, which the caches must serve.
    pub requested_bytes: f64,
    /// Of the bytes in the cache lines that one load or store of a warp touches, the share that it uses.
    pub line_share: f64,
    /// The most words that one access to workgroup memory wants from one bank.
    pub bank_conflict: u32,
    buffers: Vec<BufferTraffic>,
}

impl Conduct {
    /// Its bytes on average, if this share of the optional dispatches is launched.
    pub fn bytes_when(&self, launched: f64) -> f64 {
        if self.is_optional { launched * self.bytes } else { self.bytes }
    }
}

impl Program {
    /// The conduct of each dispatch of `sequence` that is queued when the gates in `open` are. A foreign kernel has
    /// none.
    pub fn conducts(&self, sequence: &Sequence, open: u32) -> Result<Vec<Conduct>> {
        let dispatches: Vec<&Dispatch> = self.queued(sequence, open).map(|index| &self.dispatches[index]).collect();
        translate::with_enough_stack(self, || {
            dispatches.into_par_iter().filter_map(|dispatch| self.conduct(dispatch).transpose()).collect()
        })
    }

    /// The bytes of those that are not optional.
    pub fn traffic(&self, sequence: &Sequence, open: u32) -> Result<f64> {
        let conducts = self.conducts(sequence, open)?;
        Ok(conducts.iter().map(|conduct| conduct.bytes_when(0.0)).sum())
    }

    /// Stages and cases share most of their dispatches, so each is traced once.
    fn conduct(&self, dispatch: &Dispatch) -> Result<Option<Conduct>> {
        static KNOWN: LazyLock<Mutex<HashMap<u64, Conduct>>> = LazyLock::new(Mutex::default);
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);

        let Some(text) = self.shaders[dispatch.shader].code.wgsl() else { return Ok(None) };
        let key = hash_of((text, dispatch.job.encoded(), dispatch.groups, dispatch.launch_slot.is_some()));
        if let Some(conduct) = known().get(&key) {
            return Ok(Some(conduct.clone()));
        }
        let conduct = self.trace(dispatch, text)?;
        known().insert(key, conduct.clone());
        Ok(Some(conduct))
    }

    fn trace(&self, dispatch: &Dispatch, text: &str) -> Result<Conduct> {
        let name = &self.shaders[dispatch.shader].name;
        let kernel = translate::parse_ours(name, text)?;
        let mut tracer = Tracer::new(&kernel, dispatch);
        // Only one member is followed, since all do the same.
        let members = f64::from(self.target.members);
        let stored_bytes: Vec<f64> =
            dispatch.buffers.iter().map(|buffer| self.pool.storages[buffer.storage].bytes as f64 / members).collect();
        let warps = tracer.follow_warps();
        let traffic = tracer.follow_invocations(&stored_bytes);
        Ok(Conduct {
            name: name.clone(),
            is_optional: dispatch.launch_slot.is_some(),
            bytes: members * traffic.buffers.iter().map(|buffer| buffer.bytes).sum::<f64>(),
            requested_bytes: members * traffic.with_repeats,
            line_share: warps.line_share,
            bank_conflict: warps.bank_conflict,
            buffers: traffic.buffers,
        })
    }
}
