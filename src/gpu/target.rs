//! What work is planned for.

use super::tuning::{Style, Tuning};
use crate::gpu::precision::Precision;

/// The largest workgroup that fits every vendor's cards, when each invocation has 128 registers.
pub const MOST_INVOCATIONS: u32 = 256;

#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub precision: Precision,
    pub style: Style,
    /// Whether arrays are kept in textures, as `memory.rs` explains.
    pub textures: bool,
    pub members: u32,
    pub slabs: u32,
    pub workgroup_bytes: u32,
    pub binding_bytes: u64,
    /// The most invocations of a workgroup, and the most buffers of a kernel.
    pub invocations: u32,
    pub buffers: u32,
    pub tuning: Tuning,
}

impl Target {
    /// One member on a typical graphics card. The limits are Metal's, which are the lowest.
    pub fn discrete_gpu(precision: Precision) -> Self {
        let binding_bytes = (1 << 31) - 256;
        Self {
            precision,
            style: Style::Gpu,
            textures: false,
            members: 1,
            slabs: 1,
            workgroup_bytes: 32_768,
            binding_bytes,
            invocations: MOST_INVOCATIONS,
            buffers: 29,
            tuning: Tuning::usual(Style::Gpu),
        }
    }

    pub fn quad_bytes(&self) -> u64 {
        4 * self.precision.bytes()
    }
}
